"""Read a results file, and change the rows of some of its sections in one transaction."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import zip_longest
from typing import Any

from osgeo import gdal, ogr, osr
from shapely import wkb

from ..engine.errors import InputError
from ..engine.report.findings import SOURCES, findings_of
from ..engine.results import schema
from ..engine.results.geopackage import (
    AllAtOnce,
    bring_up_to_date,
    check_output,
    check_results,
    flush_log,
    holds_results,
    is_up_to_date,
    read_tables,
    write_results,
)
from ..engine.results.layer import Layer, Row
from ..engine.results.rows import Tables, run_signature, system_of
from ..engine.results.setback_line import setback_rows, standoff_rows
from ..engine.site.site import spacing_in_metres
from ..engine.terrain.coordinates import MapSystem
from .writing import add_row, add_rows, write_layer, write_layers

#: The layers that join neighbouring sections.
_JOINED = (schema.SETBACKS, schema.STANDOFFS, schema.FINDINGS)
_GETTERS = {
    "text": ogr.Feature.GetFieldAsString,
    "real": ogr.Feature.GetFieldAsDouble,
    "integer": ogr.Feature.GetFieldAsInteger64,
}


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
        return self.tables([layer])[layer.name]

    def tables(self, layers: Iterable[Layer], names: Collection[str] | None = None) -> Tables:
        """With ``names``, only those sections' rows of a layer that is by section."""
        try:
            return read_tables(self.path, layers, names, _shape)
        except RuntimeError as error:
            raise InputError(f"{self.path}: cannot be read ({error}).") from error

    def crs(self) -> str:
        with self._opened() as file:
            return _crs_of(file)

    def put(self, tables: Tables, crs: str | None, replacing: Collection[str] = ()) -> set[str]:
        """Add a run's rows, in place of those of the same sections and of the sections named.

        Like the other changes, it writes only rows that differ, and returns the names of their layers.
        """
        if not self.exists:
            write_results(self.path, tables, AllAtOnce(partial(write_layers, crs=crs)))
            return {layer.name for layer in schema.LAYERS}
        check_output(self.path)
        changed: set[str] = set()
        if not is_up_to_date(self.path):
            own = self.crs()
            self._refuse_another_crs(own, crs)
            changed = bring_up_to_date(self.path, partial(write_layer, crs=own))
        names, (run,) = {*replacing, *(row["name"] for row in tables["sections"])}, tables["runs"]
        with self._opened(update=True) as file:
            self._refuse_another_crs(_crs_of(file), crs)
            runs = list(_stored(file.GetLayerByName(schema.RUNS.name), schema.RUNS).values())
            same = [
                each["run"]
                for each in runs
                if all(each[name] == run[name] for name in ("product_version", "settings", "inputs", "materials"))
            ]
            number = same[-1] if same else max((each["run"] for each in runs), default=0) + 1
            if not same:
                _succeed(*add_rows(file.GetLayerByName(schema.RUNS.name), schema.RUNS, [{**run, "run": number}]))
                changed.add(schema.RUNS.name)
            for layer in schema.LAYERS:
                is_idle = layer in schema.RUNOUT and not tables.get(schema.RUNOUT_ZONES.name)
                if not is_idle and layer is not schema.RUNS and layer not in _JOINED:
                    rows = [layer.taken_from({**row, "run": number}) for row in tables[layer.name]]
                    changed |= _rewrite(file.GetLayerByName(layer.name), layer, rows, names)
            return changed | _join_neighbours(file)

    def _refuse_another_crs(self, own: str, crs: str | None) -> None:
        if own and crs and not _is_same_crs(own, crs):
            raise InputError(f"{self.path}: holds results in another CRS than this DEM's; choose another results file.")

    def delete(self, name: str) -> set[str]:
        with self._opened(update=True) as file:
            changed: set[str] = set()
            for layer in schema.LAYERS:
                if layer.section_field and layer not in _JOINED:
                    changed |= _rewrite(_table(file, layer), layer, [], {name})
            return changed | _join_neighbours(file)

    def mark_stale(self, current: Row | None) -> set[str]:
        """Flag the sections that were not made as the run ``current`` would be."""
        signature = current and run_signature(current)
        stored = self.tables([schema.RUNS, schema.SECTIONS, schema.RUNOUT_ZONES])
        fresh = {run["run"] for run in stored["runs"] if run_signature(run) == signature}
        changes = {
            row["name"]: int(row["run"] not in fresh)
            for row in stored["sections"]
            if row["stale"] != int(row["run"] not in fresh)
        }
        if not changes and all(row["stale"] == int(row["run"] not in fresh) for row in stored["runout_zones"]):
            return set()
        with self._opened(update=True) as file:
            for feature in list(_table(file, schema.RUNOUT_ZONES) or ()):
                feature["stale"] = int(feature["run"] not in fresh)
                _succeed(file.GetLayerByName(schema.RUNOUT_ZONES.name).SetFeature(feature))
            for layer in (schema.SECTIONS, schema.STRETCHES):
                _set(file.GetLayerByName(layer.name), layer, "stale", changes)
            return {schema.RUNOUT_ZONES.name, schema.SECTIONS.name, schema.STRETCHES.name, *_join_neighbours(file)}


@lru_cache(maxsize=4)
def _is_same_crs(one: str, other: str) -> bool:
    criteria = ["CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS"]
    return bool(osr.SpatialReference(one).IsSame(osr.SpatialReference(other), criteria))


@lru_cache(maxsize=4)
def _system(run: tuple[tuple[str, Any], ...], crs: str) -> MapSystem:
    return system_of(dict(run), crs)


def _join_neighbours(file: Any) -> set[str]:
    """The findings, and each part of the two lines, depend on their neighbours, so they are worked out again."""
    tables = {layer.name: list(_stored(_table(file, layer), layer).values()) for layer in (*SOURCES, schema.BOUNDARY)}
    sections, boundary, runs = (tables[layer.name] for layer in (schema.SECTIONS, schema.BOUNDARY, schema.RUNS))
    system = _system(tuple(runs[-1].items()), _crs_of(file))
    spacing = spacing_in_metres(json.loads(runs[-1]["settings"])["spacing"], system)
    return {
        *_rewrite(_table(file, schema.SETBACKS), schema.SETBACKS, setback_rows(sections, boundary, system, spacing)),
        *_rewrite(_table(file, schema.STANDOFFS), schema.STANDOFFS, standoff_rows(sections, system, spacing)),
        *_rewrite(_table(file, schema.FINDINGS), schema.FINDINGS, findings_of(tables, system)),
    }


def _table(file: Any, layer: Layer) -> Any:
    """None if the file lacks the layer, or has one of the user's under that name."""
    table = file.GetLayerByName(layer.name)
    return table if table is not None and layer.matches(_columns(table)) else None


def _columns(table: Any) -> list[str]:
    definition = table.GetLayerDefn()
    return [definition.GetFieldDefn(place).GetName() for place in range(definition.GetFieldCount())]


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


def _shape(geometry: Any) -> Any:
    """From OGR's, or from well-known binary in the ISO form, which an older GEOS cannot read."""
    if isinstance(geometry, bytes):
        geometry = ogr.CreateGeometryFromWkb(geometry)
    return None if geometry is None or geometry.IsEmpty() else wkb.loads(bytes(geometry.ExportToWkb()))


def _stored(table: Any, layer: Layer, names: Collection[str] | None = None) -> dict[int, Row]:
    """By feature id: the named sections' rows, or every row of a layer that is not by section."""
    if table is None:
        return {}
    columns, field = _columns(table), layer.section_field
    if names is None or field is None:
        features = list(table)
    else:  # Names never enter SQL, and reading one field of every row is far quicker than reading them all.
        table.SetIgnoredFields([*(each for each in columns if each != field), "OGR_GEOMETRY"])
        place = columns.index(field)
        numbers = [feature.GetFID() for feature in table if feature.GetFieldAsString(place) in names]
        table.SetIgnoredFields([])
        features = [table.GetFeature(number) for number in numbers]
    getters = [
        (each.name, columns.index(each.name), _GETTERS[each.kind]) for each in layer.fields if each.name in columns
    ]
    return {
        feature.GetFID(): layer.taken_from(
            {
                **{name: get(feature, place) for name, place, get in getters if feature.IsFieldSetAndNotNull(place)},
                "geometry": _shape(feature.GetGeometryRef()) if layer.geometry else None,
            }
        )
        for feature in features
    }


def _rewrite(table: Any, layer: Layer, rows: list[Row], names: Collection[str] | None = None) -> set[str]:
    """Put ``rows``, in their order, in the place of what ``_stored`` finds. Returns the layer's name if any differ."""
    if table is None:
        return set()
    changed = set()
    stored = _stored(table, layer, names)
    for number, row in zip_longest(sorted(stored), rows):
        if number is None or row is None or _plain(stored[number]) != _plain(row):
            changed.add(layer.name)
            if number is not None:
                _succeed(table.DeleteFeature(number))
            if row is not None:
                _succeed(add_row(table, layer, row, number))
    if changed:  # or its extent, count and date would each be written at closing, in transactions of their own
        _succeed(table.SyncToDisk())
    return changed


def _plain(row: Row) -> Row:
    return {**row, "geometry": None if row.get("geometry") is None else row["geometry"].wkb}


def _set(table: Any, layer: Layer, field: str, values: Mapping[str, Any]) -> None:
    for feature in [each for each in table if each[layer.section_field] in values]:
        feature[field] = values[feature[layer.section_field]]
        _succeed(table.SetFeature(feature))
