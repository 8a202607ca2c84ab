"""The layers of the survey map, written to a folder so that the layout opens without the plugin."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from pathlib import Path

import numpy as np
from qgis.core import QgsMapLayer, QgsVectorLayer
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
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
from .map_terrain import contours, hillshade_layer

_CONTOURS = Layer(
    "contours", "Contours", "LineString", "", (Field("level", "real", ""), Field("coarse", "integer", ""))
)
#: Markers that look smaller than others of their size.
_SLENDER = ("star", "diamond")
_BROWN = "#6B5030"
#: With more sections than this, their lines and markers are drawn smaller.
_CROWDED = 50
#: The hull of fewer stretches of wall than this says little of the pit's outline.
_ENOUGH_STRETCHES = 8


def _points(name: str, title: str) -> Layer:
    return Layer(name, title, "Point", "", (Field("text", "text", ""),))


def _governs(mode: Mode, scale: float) -> Rule:
    """A black marker would be lost among the lines, so it is drawn hollow."""
    size = (3.2 if mode.marker in _SLENDER else 2.2) * scale
    colour = "#FFFFFF" if mode.colour == "#000000" else mode.colour
    return f""""text" = '{mode.name}'""", f"{mode.title} governs", [marker(mode.marker, size, colour)]


def _united(rows: list[Row]) -> BaseGeometry:
    return unary_union([row["geometry"].buffer(0) for row in rows])


def mapped_area(exhibit: Exhibit) -> BaseGeometry:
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
        self._exhibit = exhibit
        self._terrain = terrain
        self._path = folder / "map.gpkg"
        self._scale = scale
        self._millimetre = units_a_millimetre
        self._crowding = 0.65 if len(exhibit.sections) > _CROWDED else 1.0
        self.layers: list[QgsMapLayer] = []
        folder.mkdir(exist_ok=True)
        self._add_section_ends()
        self._add_field_data()
        self._add_modes()
        self._add_spots()
        self._add_lines()
        self._add_benches()
        self._add_contours()
        self._add_verdicts()
        self.layers.append(hillshade_layer(terrain, exhibit.projection.wkt, folder / "hillshade.tif"))

    def _add_labelled(
        self, layer: Layer, rows: list[Row], rule: Rule, points: float, priority: int, bold: bool = True
    ) -> None:
        """Points with their text around them."""
        text = labels('"text"', points, bold=bold, priority=priority, placement=0, dist=0.8 * self._scale)
        self._add(layer, rows, style("marker", [rule], text))

    def _add_section_ends(self) -> None:
        rule: Rule = ("", "", [marker("circle", 0.7 * self._scale)])
        points = 6.5 * self._scale * self._crowding**0.5
        self._add_labelled(_points("ends", "Section ends"), self._ends(), rule, points, priority=10)

    def _add_field_data(self) -> None:
        scale = self._scale
        self._add(schema.JOINT_SETS, self._of("joint_sets"), styles.strike_and_dip(0.8 * scale))
        station: Rule = ("", "Joint station", [marker("circle", 1.5 * scale, "#009E73")])
        self._add_labelled(_points("stations", "Joint stations"), self._stations(), station, 6 * scale, priority=7)
        sample: Rule = ("", "Sample", [marker("triangle", 2.6 * scale, styles.INCOMPLETE)])
        self._add_labelled(_points("samples", "Samples"), self._samples(), sample, 5.5 * scale, priority=7)

    def _add_modes(self) -> None:
        centres = [
            {**row, "text": row["mode"], "geometry": row["geometry"].centroid}
            for row in self._exhibit.tables["stretches"]
            if row["mode"] and row["verdict"] != "incomplete"
        ]
        governing = {row["text"] for row in centres}
        rules = [_governs(mode, self._scale * self._crowding) for mode in MODES.values() if mode.name in governing]
        qml = style("marker", rules, labels("NULL", 5, placement=0))
        self._add(_points("modes", "Governing modes"), self._moved(centres), qml)

    def _add_spots(self) -> None:
        rule: Rule = ("", f"Spot elevation ({self._exhibit.unit_name})", [marker("cross2", 1.2 * self._scale)])
        layer = _points("spots", "Spot elevations")
        self._add_labelled(layer, self._spots(), rule, 5.5 * self._scale, priority=6, bold=False)

    def _add_lines(self) -> None:
        """The sections, and the layers that print in the style that they have on screen."""
        rule: Rule = ("", "Section, with its bearing", [line("#000000", 0.25 * self._scale * self._crowding)])
        self._add(schema.SECTIONS, self._of("sections"), style("line", [rule]))
        for layer in (
            schema.HAZARDS,
            schema.FAULTS,
            schema.STATIONS,
            schema.SETBACKS,
            schema.STANDOFFS,
            schema.BOUNDARY,
            schema.CHANGES,
            schema.BLOCKS,
        ):
            self._add(layer, self._of(layer.name), styles.style_of(layer))

    def _add_benches(self) -> None:
        short = [
            {"geometry": Point(row["geometry"].coords[-1][:2])}
            for row in self._of("benches")
            if row["narrow"] or row["conforms"] == 0
        ]
        flag = marker("equilateral_triangle", 1.7 * self._scale, OFF_DESIGN, 0.05)
        qml = style("marker", [("", "Narrow or off-design bench", [flag])])
        self._add(_points("short_benches", "Benches"), short, qml)
        self._add(schema.BENCH_LINES, self._of("bench_lines"), styles.style_of(schema.BENCH_LINES))

    def _add_verdicts(self) -> None:
        tables = self._exhibit.tables
        verdicts = styles.by_verdict(
            [fill(styles.FAIL, 175)],
            [fill(styles.INCOMPLETE, 110), hatch("#303030"), line("#303030", 0.15)],
            [fill(styles.PASS, 45), line(styles.PASS, 0.3)],
            [hatch("#606060"), hatch("#606060", 135)],
        )
        used = {"stale" if row["stale"] else row["verdict"] for row in tables["stretches"]}
        rules = [rule for rule, kind in zip(verdicts, ("fail", "incomplete", "pass", "stale")) if kind in used]
        # Neighbouring strips overlap, which would print as darker bands, so each kind is one shape.
        merged = self._merged(tables["stretches"], lambda row: (row["verdict"], row["stale"]))
        marginal = [row for row in tables["stretches"] if row["marginal"] and not row["stale"]]
        outline = Layer("marginal", "Marginal verdicts", "Polygon", "", (Field("text", "text", ""),))
        self._add(outline, self._merged(marginal, lambda _: 0), style("fill", [("", *styles.MARGINAL[1:])]))
        self._add(schema.STRETCHES, merged, style("fill", rules))
        self._add(schema.ZONES, self._merged(tables["failure_zones"], lambda _: 0), styles.style_of(schema.ZONES))

    def _moved(self, rows: list[Row]) -> list[Row]:
        return [
            {**row, "geometry": self._exhibit.projection.shape(row["geometry"])}
            for row in rows
            if row["geometry"] is not None
        ]

    def _of(self, name: str) -> list[Row]:
        return self._moved(self._exhibit.tables[name])

    def _merged(self, rows: list[Row], kind: Callable[[Row], Hashable]) -> list[Row]:
        groups = defaultdict(list)
        for row in self._moved(rows):
            groups[kind(row)].append(row)
        return [
            {**group[0], "section": None, "fos": None, "summary": None, "geometry": part}
            for group in groups.values()
            for part in parts(_united(group))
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
            {"geometry": Point(place), "text": f"{first} +{len(others)}" if others else first}
            for place, (first, *others) in sites.items()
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

    def _pit(self) -> BaseGeometry:
        """Where the fine contours are drawn: round the walls, or with few of those the permit area."""
        walls = self._of("stretches")
        if len(walls) < _ENOUGH_STRETCHES and self._exhibit.tables["used_boundary"]:
            return _united(self._of("used_boundary") or walls)
        return _united(walls).convex_hull.buffer(3 * self._millimetre)

    def _add_contours(self) -> None:
        exhibit, terrain, scale = self._exhibit, self._terrain, self._scale
        levels = [
            row[name] * exhibit.system.height
            for row in exhibit.tables["benches"]
            for name in ("toe_elevation", "crest_elevation")
        ]
        relief = np.ptp(levels) if levels else np.nanmax(terrain.heights) - np.nanmin(terrain.heights)
        fine, coarse = contour_intervals(relief / exhibit.unit, exhibit.feet)
        pit = self._pit()
        rows = []
        for level, contour in contours(terrain, exhibit.unit, fine):
            shape = contour.simplify(self._millimetre / 20)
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
