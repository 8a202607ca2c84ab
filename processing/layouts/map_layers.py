"""The layers of the survey map, written to a folder so that the layout opens without the plugin."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import (
    QgsBilinearRasterResampler,
    QgsContrastEnhancement,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
    QgsVectorLayer,
)
from shapely import wkb
from shapely.geometry import Point
from shapely.ops import unary_union

from ...engine.checks.mode import Mode
from ...engine.checks.modes import MODES
from ...engine.figures.palette import OFF_DESIGN
from ...engine.report.terrain_sheet import TerrainSheet, contour_intervals
from ...engine.results import schema, styles
from ...engine.results.layer import Field, Layer, Row
from ...engine.results.qml import Rule, fill, hatch, labels, line, marker, style
from ...engine.tables.places import parts
from ...engine.terrain.coordinates import bearing_of
from ..algorithm import apply_style
from ..writing import write_layer
from .exhibit import Exhibit

_CONTOURS = Layer(
    "contours", "Contours", "LineString", "", (Field("level", "real", ""), Field("coarse", "integer", ""))
)
#: Markers that look smaller than others of their size.
_SLENDER = ("star", "diamond")
_BROWN = "#6B5030"


def _points(name: str, title: str) -> Layer:
    return Layer(name, title, "Point", "", (Field("text", "text", ""),))


def _governs(mode: Mode, scale: float) -> Rule:
    """A black marker would be lost among the lines, so it is drawn hollow."""
    size = (3.2 if mode.marker in _SLENDER else 2.2) * scale
    colour = "#FFFFFF" if mode.colour == "#000000" else mode.colour
    return f""""text" = '{mode.name}'""", f"{mode.title} governs", [marker(mode.marker, size, colour)]


def mapped_area(exhibit: Exhibit) -> Any:
    """All that the map must show, in its CRS."""
    on_dem = [row for row in exhibit.sections if row["status"] == "ok"] or exhibit.sections
    rows = [*on_dem, *(row for name in ("used_boundary", "stretches", "setbacks") for row in exhibit.tables[name])]
    return unary_union(
        [exhibit.projection.shape(row["geometry"]).envelope for row in rows if row["geometry"] is not None]
    )


class MapLayers:
    """``layers`` run from the top of the map down. ``scale`` sizes symbols and text to the paper."""

    def __init__(
        self, exhibit: Exhibit, terrain: TerrainSheet, folder: Path, scale: float, units_a_millimetre: float
    ) -> None:
        self._exhibit, self._terrain, self._path, self._millimetre = (
            exhibit,
            terrain,
            folder / "map.gpkg",
            units_a_millimetre,
        )
        self.layers: list[Any] = []
        folder.mkdir(exist_ok=True)
        tables = exhibit.tables
        around: dict[str, Any] = {"placement": 0, "dist": 0.8 * scale}
        stretches = [
            {**row, "text": row["mode"], "geometry": row["geometry"].centroid}
            for row in tables["stretches"]
            if row["mode"] and row["verdict"] != "incomplete"
        ]
        verdicts = styles.by_verdict(
            [fill(styles.FAIL, 175)],
            [fill(styles.INCOMPLETE, 110), hatch("#303030"), line("#303030", 0.15)],
            [fill(styles.PASS, 45), line(styles.PASS, 0.3)],
            [hatch("#606060"), hatch("#606060", 135)],
        )
        used = {"stale" if row["stale"] else row["verdict"] for row in tables["stretches"]}

        self._add(
            _points("ends", "Section ends"),
            self._ends(),
            style(
                "marker",
                [("", "", [marker("circle", 0.7 * scale)])],
                labels('"text"', 6.5 * scale * self._crowding**0.5, priority=10, **around),
            ),
        )
        self._add(schema.JOINT_SETS, self._of("joint_sets"), styles.strike_and_dip(0.8 * scale))
        self._add(
            _points("stations", "Joint stations"),
            self._stations(),
            style(
                "marker",
                [("", "Joint station", [marker("circle", 1.5 * scale, "#009E73")])],
                labels('"text"', 6 * scale, priority=7, **around),
            ),
        )
        self._add(
            _points("samples", "Samples"),
            self._samples(),
            style(
                "marker",
                [("", "Sample", [marker("triangle", 2.6 * scale, styles.INCOMPLETE)])],
                labels('"text"', 5.5 * scale, priority=7, **around),
            ),
        )
        self._add(
            _points("modes", "Governing modes"),
            self._moved(stretches),
            style(
                "marker",
                [
                    _governs(mode, scale * self._crowding)
                    for mode in MODES.values()
                    if any(row["text"] == mode.name for row in stretches)
                ],
                labels("NULL", 5, placement=0),
            ),
        )
        self._add(
            _points("spots", "Spot elevations"),
            self._spots(),
            style(
                "marker",
                [("", f"Spot elevation ({exhibit.unit_name})", [marker("cross2", 1.2 * scale)])],
                labels('"text"', 5.5 * scale, bold=False, priority=6, **around),
            ),
        )
        self._add(
            schema.SECTIONS,
            self._of("sections"),
            style("line", [("", "Section, with its bearing", [line("#000000", 0.25 * scale * self._crowding)])]),
        )
        for layer in (
            schema.HAZARDS,
            schema.STATIONS,
            schema.SETBACKS,
            schema.STANDOFFS,
            schema.BOUNDARY,
            schema.CHANGES,
        ):
            self._add(layer, self._of(layer.name), styles.style_of(layer))
        short = [
            {"geometry": Point(row["geometry"].coords[-1][:2])}
            for row in self._of("benches")
            if row["narrow"] or row["conforms"] == 0
        ]
        flag = marker("equilateral_triangle", 1.7 * scale, OFF_DESIGN, 0.05)
        self._add(
            _points("short_benches", "Benches"), short, style("marker", [("", "Narrow or off-design bench", [flag])])
        )
        self._add(schema.BENCH_LINES, self._of("bench_lines"), styles.style_of(schema.BENCH_LINES))
        self._add_contours(scale)
        # Neighbouring strips overlap, which would print as darker bands, so each kind is one shape.
        merged = self._merged(tables["stretches"], lambda row: (row["verdict"], row["stale"]))
        self._add(
            schema.STRETCHES,
            merged,
            style(
                "fill", [rule for rule, kind in zip(verdicts, ("fail", "incomplete", "pass", "stale")) if kind in used]
            ),
        )
        self._add(schema.ZONES, self._merged(tables["failure_zones"], lambda _: 0), styles.style_of(schema.ZONES))
        self._add_hillshade(folder / "hillshade.tif")

    @property
    def _crowding(self) -> float:
        return 0.65 if len(self._exhibit.sections) > 50 else 1.0

    def _moved(self, rows: list[Row]) -> list[Row]:
        return [
            {**row, "geometry": self._exhibit.projection.shape(row["geometry"])}
            for row in rows
            if row["geometry"] is not None
        ]

    def _of(self, name: str) -> list[Row]:
        return self._moved(self._exhibit.tables[name])

    def _merged(self, rows: list[Row], kind: Any) -> list[Row]:
        groups = defaultdict(list)
        for row in self._moved(rows):
            groups[kind(row)].append(row)
        return [
            {**group[0], "section": None, "fos": None, "summary": None, "geometry": part}
            for group in groups.values()
            for part in parts(unary_union([row["geometry"].buffer(0) for row in group]))
        ]

    def _add(self, layer: Layer, rows: list[Row], qml: str) -> None:
        if rows:
            write_layer(self._path, layer, [layer.taken_from(row) for row in rows], self._exhibit.projection.wkt)
            self.layers.append(QgsVectorLayer(f"{self._path}|layername={layer.name}", layer.title, "ogr"))
            apply_style(self.layers[-1], qml)

    def _ends(self) -> list[Row]:
        rows = []
        for row in self._exhibit.sections:
            if row["geometry"] is not None:
                ends = np.array(row["geometry"].coords)[[0, -1]]
                bearing = float(bearing_of(self._exhibit.system.around(*ends[0]).to_ground(ends[1])))
                pair = re.fullmatch(r"(\w+)-(\w+['’′])( \(\d\))?", row["name"])
                first, last = (pair[1], pair[2] + (pair[3] or "")) if pair else ("", row["name"])
                rows += [
                    {"geometry": Point(ends[1]), "text": f"{last} {round(bearing) % 360:03}°"},
                    {"geometry": Point(ends[0]), "text": first},
                ]
        return self._moved(rows)

    def _stations(self) -> list[Row]:
        return [
            {**row, "text": row["group_name"]}
            for row in self._of("joint_sets")
            if row["group_kind"] == "station" and row["offset"] == 0
        ]

    def _samples(self) -> list[Row]:
        sites = defaultdict(list)
        for row in self._of("used_samples"):
            sites[row["geometry"].coords[0]].append(row["name"])
        return [
            {"geometry": Point(place), "text": names[0] + f" +{len(names) - 1}" * (len(names) > 1)}
            for place, names in sites.items()
        ]

    def _spots(self) -> list[Row]:
        """The lowest and highest ground, and the crests of about eight sections."""
        exhibit, heights = self._exhibit, self._terrain.heights
        margin = max(min(heights.shape) // 15, 1)
        inner = heights[margin:-margin, margin:-margin]
        cells = [
            np.add(np.unravel_index(pick(inner), inner.shape), margin)
            for pick in (np.nanargmin, np.nanargmax)
            if np.isfinite(inner).any()
        ]
        spots = [(Point(self._terrain.place(*cell)), heights[tuple(cell)]) for cell in cells]
        walls = defaultdict(list)
        for row in self._of("benches"):
            walls[row["section"]].append(row["geometry"])
        for faces in list(walls.values())[:: max(len(walls) // 8, 1)]:
            spots += [(Point(x, y), z * exhibit.system.height) for x, y, z in faces[-1].coords[-1:]]
        return [
            {"geometry": point, "text": f"{height / exhibit.unit:.{0 if exhibit.feet else 1}f}"}
            for point, height in spots
        ]

    def _add_contours(self, scale: float) -> None:
        exhibit, terrain = self._exhibit, self._terrain
        walls = self._of("stretches")
        # With few sections their hull says little of the pit, so the permit area stands for it.
        pit = unary_union(
            [row["geometry"].buffer(0) for row in (walls if len(walls) >= 8 else self._of("used_boundary") or walls)]
        )
        pit = (
            pit.convex_hull.buffer(3 * self._millimetre)
            if len(walls) >= 8 or not exhibit.tables["used_boundary"]
            else pit
        )
        levels = [
            row[name] * exhibit.system.height
            for row in exhibit.tables["benches"]
            for name in ("toe_elevation", "crest_elevation")
        ]
        relief = np.ptp(levels) if levels else np.nanmax(terrain.heights) - np.nanmin(terrain.heights)
        fine, coarse = contour_intervals(relief / exhibit.unit, exhibit.feet)
        source = _raster(
            "MEM", "", np.nan_to_num(terrain.heights / exhibit.unit, nan=-1e9), terrain.transform, gdal.GDT_Float64
        )
        source.GetRasterBand(1).SetNoDataValue(-1e9)
        memory = ogr.GetDriverByName("Memory").CreateDataSource("")
        found = memory.CreateLayer("contours", geom_type=ogr.wkbLineString)
        found.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
        # A hair off the round level, since a contour exactly on a level bench would wander over it.
        gdal.ContourGenerate(source.GetRasterBand(1), fine, 0.004 * fine, [], 1, -1e9, found, -1, 0)
        rows = []
        for feature in found:
            level, shape = (
                fine * round(feature["level"] / fine),
                wkb.loads(bytes(feature.GetGeometryRef().ExportToWkb())).simplify(self._millimetre / 20),
            )
            is_coarse = round(level / fine) % round(coarse / fine) == 0
            rows += [
                {"geometry": part, "level": level, "coarse": is_coarse}
                for part in parts(shape if is_coarse else shape.intersection(pit))
                if part.length > 4 * self._millimetre
            ]
        rules: list[Rule] = [
            ('"coarse" = 0', f"Pit contour, {fine:g} {exhibit.unit_name}", [line(_BROWN, 0.07 * scale)]),
            ('"coarse" = 1', f"Contour, {coarse:g} {exhibit.unit_name}", [line(_BROWN, 0.16 * scale)]),
        ]
        text = labels(
            'if("coarse" = 1, "level", NULL)',
            5 * scale,
            colour=_BROWN,
            bold=False,
            priority=2,
            placement=2,
            placementFlags=9,
            repeatDistance=110 * scale,
            repeatDistanceUnits="MM",
        )
        self._add(_CONTOURS, rows, style("line", rules, text))

    def _add_hillshade(self, path: Path) -> None:
        raster = _raster("GTiff", str(path), self._terrain.shade(), self._terrain.transform, gdal.GDT_Byte)
        raster.SetProjection(self._exhibit.projection.wkt or "")
        del raster  # which closes it
        layer, stretch = QgsRasterLayer(str(path), "Hillshade"), QgsContrastEnhancement()
        renderer = QgsSingleBandGrayRenderer(layer.dataProvider(), 1)
        stretch.setMinimumValue(0)
        stretch.setMaximumValue(255)
        renderer.setContrastEnhancement(stretch)
        layer.setRenderer(renderer)
        layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
        self.layers.append(layer)


def _raster(driver: str, path: str, values: Any, transform: tuple[float, ...], kind: int) -> Any:
    dataset = gdal.GetDriverByName(driver).Create(path, values.shape[1], values.shape[0], 1, kind)
    if dataset is None:
        raise OSError(gdal.GetLastErrorMsg())
    dataset.SetGeoTransform(transform)
    dataset.GetRasterBand(1).WriteArray(values)
    return dataset
