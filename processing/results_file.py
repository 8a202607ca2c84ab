"""Read a results file, and change the rows of some of its sections in one transaction."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from osgeo import gdal, ogr, osr
from shapely import wkb

from ..engine.errors import InputError
from ..engine.report.findings import SOURCES, findings_of
from ..engine.results import schema
from ..engine.results.geopackage import (
    bring_up_to_date,
    check_output,
    check_results,
    flush_log,
    holds_results,
    write_results,
)
from ..engine.results.layer import Layer, Row
from ..engine.results.rows import Tables, run_signature, system_of
from ..engine.results.setback_line import setback_rows, standoff_rows
from ..engine.site.site import spacing_in_metres
from .writing import add_rows, write_layer


class ResultsFile:
    def __init__(self, path: str) -> None:
        self.path = path

    @property
    def exists(self) -> bool:
        return os.path.isfile(self.path) and holds_results(self.path)

    @contextmanager
    def _opened(self, *, update: bool = False) -> Iterator[Any]:
        check_results(self.path)
        try:
            file = ogr.GetDriverByName("GPKG").Open(self.path, int(update))
            if file is None or file.GetLayerByName(schema.SECTIONS.name) is None:
                raise RuntimeError(gdal.GetLastErrorMsg() or "a result layer is missing")
            if update:
                _succeed(file.StartTransaction())
            try:
                yield file
            except BaseException:
                if update:
                    file.RollbackTransaction()
                raise
            if update:
                _succeed(file.CommitTransaction())
                flush_log(self.path)
        except RuntimeError as error:
            raise InputError(f"{self.path}: cannot be {'written' if update else 'read'} ({error}).") from error

    def rows(self, layer: Layer) -> list[Row]:
        """There are none in a layer that was added since the file was written."""
        with self._opened() as file:
            return [_row(layer, feature) for feature in _table(file, layer) or ()]

    def section_rows(self, name: str, layers: Iterable[Layer]) -> Tables:
        """One section's rows of each layer, or all the rows of one that is not by section."""
        with self._opened() as file:
            return {
                layer.name: [_row(layer, each) for each in _features(_table(file, layer), layer, {name})]
                for layer in layers
            }

    def crs(self) -> str:
        with self._opened() as file:
            return _crs_of(file)

    def put(self, tables: Tables, crs: str | None, replacing: Collection[str] = ()) -> None:
        """Add a run's rows, in place of those of the same sections and of the sections named."""
        if not self.exists:
            write_results(self.path, tables, partial(write_layer, crs=crs))
            return
        check_output(self.path)
        own = self.crs()
        if (
            own
            and crs
            and not osr.SpatialReference(own).IsSame(
                osr.SpatialReference(crs), ["CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS"]
            )
        ):
            raise InputError(f"{self.path}: holds results in another CRS than this DEM's; choose another results file.")
        bring_up_to_date(self.path, partial(write_layer, crs=own))
        runs, (run,) = self.rows(schema.RUNS), tables["runs"]
        same = [
            each["run"]
            for each in runs
            if all(each[name] == run[name] for name in ("product_version", "settings", "inputs", "materials"))
        ]
        number = same[-1] if same else max((each["run"] for each in runs), default=0) + 1
        names = {*replacing, *(row["name"] for row in tables["sections"])}
        with self._opened(update=True) as file:
            for layer in schema.LAYERS:
                if layer in schema.RUNOUT and not tables.get(schema.RUNOUT_ZONES.name):
                    continue
                table = file.GetLayerByName(layer.name)
                if layer is not schema.RUNS:
                    _delete(table, layer, names)
                if layer is not schema.RUNS or not same:
                    _succeed(*add_rows(table, layer, [{**row, "run": number} for row in tables[layer.name]]))
            self._join_neighbours(file)

    def _join_neighbours(self, file: Any) -> None:
        """The findings, and each part of the two lines, depend on their neighbours, so they are drawn again."""
        tables = {
            layer.name: [_row(layer, feature) for feature in _table(file, layer) or ()]
            for layer in (*SOURCES, schema.BOUNDARY)
        }
        sections, boundary, runs = (tables[layer.name] for layer in (schema.SECTIONS, schema.BOUNDARY, schema.RUNS))
        system = system_of(runs[-1], _crs_of(file))
        spacing = spacing_in_metres(json.loads(runs[-1]["settings"])["spacing"], system)
        for layer, rows in (
            (schema.SETBACKS, setback_rows(sections, boundary, system, spacing)),
            (schema.STANDOFFS, standoff_rows(sections, system, spacing)),
            (schema.FINDINGS, findings_of(tables, system)),
        ):
            if (table := _table(file, layer)) is not None:
                _succeed(*map(table.DeleteFeature, [feature.GetFID() for feature in table]))
                _succeed(*add_rows(table, layer, rows))

    def delete(self, name: str) -> None:
        with self._opened(update=True) as file:
            for layer in schema.LAYERS:
                if layer.section_field:
                    _delete(_table(file, layer), layer, {name})
            self._join_neighbours(file)

    def mark_stale(self, current: Row | None) -> bool:
        """Flag the sections that were not made as the run ``current`` would be. Returns whether any flag changed."""
        signature = current and run_signature(current)
        fresh = {run["run"] for run in self.rows(schema.RUNS) if run_signature(run) == signature}
        changes = {
            row["name"]: int(row["run"] not in fresh)
            for row in self.rows(schema.SECTIONS)
            if row["stale"] != int(row["run"] not in fresh)
        }
        zones = [row for row in self.rows(schema.RUNOUT_ZONES) if row["stale"] != int(row["run"] not in fresh)]
        if changes or zones:
            with self._opened(update=True) as file:
                for feature in list(_table(file, schema.RUNOUT_ZONES) or ()):
                    feature["stale"] = int(feature["run"] not in fresh)
                    _succeed(file.GetLayerByName(schema.RUNOUT_ZONES.name).SetFeature(feature))
                for layer in (schema.SECTIONS, schema.STRETCHES):
                    _set(file.GetLayerByName(layer.name), layer, "stale", changes)
                self._join_neighbours(file)
        return bool(changes or zones)


def _table(file: Any, layer: Layer) -> Any:
    """None if the file lacks the layer, or has one of the user's under that name."""
    table = file.GetLayerByName(layer.name)
    return table if table is not None and layer.matches([each.name for each in table.schema]) else None


def _crs_of(file: Any) -> str:
    reference = file.GetLayerByName("sections").GetSpatialRef()
    return (
        ""
        if reference is None or (reference.GetName() or "").lower().startswith("undefined")
        else str(reference.ExportToWkt())
    )


def _succeed(*errors: int) -> None:
    if any(errors):
        raise RuntimeError(gdal.GetLastErrorMsg())


def _row(layer: Layer, feature: Any) -> Row:
    shape = feature.GetGeometryRef()
    return layer.taken_from(
        {
            **feature.items(),
            "geometry": None if shape is None or shape.IsEmpty() else wkb.loads(bytes(shape.ExportToWkb())),
        }
    )


def _features(table: Any, layer: Layer, names: Collection[str]) -> list[Any]:
    """The named sections' rows, or every row of a layer that is not by section. Names never enter SQL."""
    field = layer.section_field
    if table is None or field is None:
        return list(table or ())
    # Reading one field of every row is far quicker than reading them all.
    table.SetIgnoredFields([*(each.name for each in table.schema if each.name != field), "OGR_GEOMETRY"])
    numbers = [feature.GetFID() for feature in table if feature.GetField(field) in names]
    table.SetIgnoredFields([])
    return [table.GetFeature(number) for number in numbers]


def _delete(table: Any, layer: Layer, names: Collection[str]) -> None:
    _succeed(*(table.DeleteFeature(feature.GetFID()) for feature in _features(table, layer, names)))


def _set(table: Any, layer: Layer, field: str, values: Mapping[str, Any]) -> None:
    for feature in [each for each in table if each[layer.section_field] in values]:
        feature[field] = values[feature[layer.section_field]]
        _succeed(table.SetFeature(feature))
