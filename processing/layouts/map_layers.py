"""The few layers of the survey map, written to a folder so that the layout opens without the plugin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from qgis.core import QgsMapLayer, QgsVectorLayer
from shapely.geometry import Point, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...engine.checks.rockfall import ROCKFALL
from ...engine.document.exhibit import Exhibit
from ...engine.document.map_marks import callouts, is_crowded, section_marks
from ...engine.document.plain import state_of
from ...engine.report.terrain_sheet import TerrainSheet, contour_intervals
from ...engine.results import schema, styles
from ...engine.results.layer import Field, Layer, Row
from ...engine.results.qml import Rule, labels, line, style
from ...engine.tables.places import converted, parts
from ..algorithm import apply_style
from ..writing import write_layer
from . import map_symbols as symbols
from .map_terrain import contours, hillshade_layer

_CONTOURS = Layer(
    "contours",
    "Contours",
    "LineString",
    "",
    (Field("level", "real", ""), Field("coarse", "integer", ""), Field("labelled", "integer", "")),
)
_BROWN = "#8A7050"
#: The hull of fewer stretches of wall than this says little of the pit's outline.
_ENOUGH_STRETCHES = 8
VERDICTS = "Wall verdicts"

#: A shape, its kind (which picks its symbol) and its label.
Shape = tuple[BaseGeometry, str, str]


def _united(rows: list[Row]) -> BaseGeometry:
    return unary_union([row["geometry"].buffer(0) for row in rows])


def mapped_area(exhibit: Exhibit) -> BaseGeometry:
    """All that the map must show, in its CRS."""
    on_dem = [row for row in exhibit.sections if row["status"] == "ok"] or exhibit.sections
    if is_crowded(exhibit) and exhibit.tables["stretches"]:
        on_dem = []  # their lines are cut to their walls
    rows = [*on_dem, *(row for name in ("used_boundary", "stretches", "setbacks") for row in exhibit.tables[name])]
    return unary_union(
        [exhibit.projection.shape(row["geometry"]).envelope for row in rows if row["geometry"] is not None]
    )


def _shapes(rows: Iterable[Row], kind: str, label: str = "") -> list[Shape]:
    return [(row["geometry"], kind, row[label] if label else "") for row in rows]


class MapLayers:
    """``layers`` run from the top of the map down. ``scale`` sizes symbols and text to the paper.

    On a pit of many sections, whatever would compete with the verdicts is shown only where it matters.
    """

    def __init__(
        self, exhibit: Exhibit, terrain: TerrainSheet, folder: Path, scale: float, units_a_millimetre: float
    ) -> None:
        self._exhibit = exhibit
        self._terrain = terrain
        self._path = folder / "map.gpkg"
        self._scale = scale
        self._millimetre = units_a_millimetre
        self._is_crowded = is_crowded(exhibit)
        self.layers: list[QgsMapLayer] = []
        folder.mkdir(exist_ok=True)

        findings, field_data = self._moved(exhibit.findings), self._field_data()
        sections, names = section_marks(exhibit, units_a_millimetre * scale)
        size = symbols.NUMBER_BOX * scale * units_a_millimetre
        ringed = [shape.buffer(size) for shape, kind, _ in field_data if kind == "station"]
        faults = [row["geometry"] for row in self._of("fault_traces")]
        taken = unary_union([*ringed, *(place for place, _ in names), *(shape for shape, *_ in field_data), *faults])
        numbers = callouts(findings, size, box(*terrain.bounds), taken)
        marks = [(place, "name", text) for place, text in names] + self._marks()
        marks += [(each.place, state_of(each.finding), str(each.finding["number"])) for each in numbers]
        lines = [(each, "section", "") for each in sections] + [(each.leader, "leader", "") for each in numbers]

        self._add_kinds("marks", "Numbers and marks", "Point", marks, *symbols.marks(scale, exhibit.unit_name))
        sets = styles.strike_and_dip((0.55 if self._is_crowded else 0.8) * scale)
        self._add(schema.JOINT_SETS, self._of("joint_sets"), sets)
        self._add_kinds("samples", "Samples", "Point", field_data, *symbols.field_data(scale))
        self._add_kinds("lines", "Sections and limits", "LineString", self._limits() + lines, *symbols.lines(scale))
        self._add_kinds("verdicts", VERDICTS, "Polygon", self._areas(findings), *symbols.areas(scale))
        self._add_contours()
        self.layers.append(hillshade_layer(terrain, exhibit.projection.wkt, folder / "hillshade.tif"))

    def _moved(self, rows: list[Row]) -> list[Row]:
        return [
            {**row, "geometry": self._exhibit.projection.shape(row["geometry"])}
            for row in rows
            if row["geometry"] is not None
        ]

    def _of(self, name: str) -> list[Row]:
        return self._moved(self._exhibit.shown[name])

    def _add(self, layer: Layer, rows: list[Row], qml: str) -> None:
        if rows:
            write_layer(self._path, layer, [layer.taken_from(row) for row in rows], self._exhibit.projection.wkt)
            self.layers.append(QgsVectorLayer(f"{self._path}|layername={layer.name}", layer.title, "ogr"))
            apply_style(self.layers[-1], qml)

    def _add_kinds(
        self, name: str, title: str, geometry: str, shapes: list[Shape], looks: symbols.Looks, labelling: str
    ) -> None:
        """One layer for several kinds of thing, drawn in the order given. Its legend has the kinds that are there."""
        layer = Layer(name, title, geometry, "", (Field("kind", "text", ""), Field("text", "text", "")))
        rows = [
            {"geometry": converted(part, lambda points: points[:, :2]), "kind": kind, "text": text or None}
            for shape, kind, text in shapes
            for part in parts(shape)
            if not part.is_empty
        ]
        used = {row["kind"] for row in rows}
        rules: list[Rule] = [(f""""kind" = '{kind}'""", *look) for kind, look in looks.items() if kind in used]
        self._add(layer, rows, style({"Point": "marker", "LineString": "line"}.get(geometry, "fill"), rules, labelling))

    def _areas(self, findings: list[Row]) -> list[Shape]:
        """The most urgent is drawn last, and so on top."""
        zones = [] if self._is_crowded else self._of("failure_zones")
        found = self._runout(_united(findings)) + ([(_united(zones), "zone", "")] if zones else [])
        # Findings overlap on a nose, which would print darker, so each verdict is filled as one shape.
        for state in reversed(symbols.NUMBER_COLOURS):
            if rows := [row for row in findings if state_of(row) == state]:
                found.append((_united(rows), state, ""))
        found += _shapes(findings, "edge")
        found += _shapes((row for row in findings if row["marginal"] and not row["stale"]), "marginal")
        if failing := [row for row in self._of("blocks") if row["verdict"] == "fail"]:
            found.append((_united(failing), "block", ""))
        return found + [
            (row["geometry"], "changed" if row["changed"] else "retreat", "") for row in self._of("changes")
        ]

    def _runout(self, walls: BaseGeometry) -> list[Shape]:
        """As bands, and only off the walls, where they would hide the verdicts."""
        rows, found, inner = self._moved(self._exhibit.runout_zones), [], walls
        for share in sorted({row["share"] for row in rows}):
            own = [row for row in rows if row["share"] == share]
            band, inner = _united(own).difference(inner), inner.union(_united(own))
            kinds = [f"{share}", "open_runout"] if own[0]["is_open"] else [f"{share}"]
            found += [(part, kind, "") for kind in kinds for part in parts(band) if part.area]
        return found

    def _limits(self) -> list[Shape]:
        # Where a stand-off matters: above a road, or where rockfall fails the wall.
        exposed = {row["section"] for row in self._exhibit.tables["hazards"]}
        exposed |= {
            row["name"] for row in self._exhibit.sections if (row["mode"], row["verdict"]) == (ROCKFALL.name, "fail")
        }
        found = [(row["geometry"], row["kind"], "") for row in self._of("bench_lines")]
        found += [(row["geometry"].boundary, "boundary", "") for row in self._of("used_boundary")]
        for row in self._of("standoffs"):
            if not self._is_crowded or row["section"] in exposed:
                found.append((row["geometry"], "open_standoff" if row["standoff_open"] else "standoff", ""))
        for row in self._of("setbacks"):
            if not self._is_crowded or row["outside_permit"] or row["setback"]:
                found.append((row["geometry"], "outside" if row["outside_permit"] else "setback", ""))
        return found + [
            (row["geometry"], "fault", f"{row['name']} {row['dip']:.0f}/{row['dip_direction']:03.0f}")
            for row in self._of("fault_traces")
        ]

    def _marks(self) -> list[Shape]:
        found = [
            (
                row["geometry"],
                "hazard",
                f"{row['least_rating'] or 0:g}+" if row["rating"] is None else f"{row['rating']:g}",
            )
            for row in self._of("hazards")
        ]
        if not self._is_crowded:
            short = [row for row in self._of("benches") if row["narrow"] or row["conforms"] == 0]
            found += [(Point(row["geometry"].coords[-1][:2]), "bench", "") for row in short]
        return found + self._spots()

    def _field_data(self) -> list[Shape]:
        stations = [row for row in self._of("joint_sets") if row["group_kind"] == "station" and row["offset"] == 0]
        sites = defaultdict(list)
        for row in self._of("used_samples"):
            sites[row["geometry"].coords[0]].append(row["name"])
        samples = [
            (Point(place), "sample", "" if self._is_crowded else f"{first} +{len(others)}" if others else first)
            for place, (first, *others) in sites.items()
        ]
        rated = _shapes(self._of("used_stations"), "rated", "" if self._is_crowded else "name")
        return [*rated, *samples, *_shapes(stations, "station", "group_name")]

    def _spots(self) -> list[Shape]:
        """The lowest and highest ground, and where there is room the crests of the sections."""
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
        for row in [] if self._is_crowded else self._of("benches"):
            walls[row["section"]].append(row["geometry"])
        for faces in walls.values():
            spots += [(Point(x, y), z * exhibit.system.height) for x, y, z in faces[-1].coords[-1:]]
        return [(point, "spot", f"{height / exhibit.unit:.{0 if exhibit.feet else 1}f}") for point, height in spots]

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
        pit, walls = self._pit(), _united(self._moved(exhibit.findings))
        rows = []
        for level, contour in contours(terrain, exhibit.unit, fine):
            shape = contour.simplify(self._millimetre / 20)
            is_coarse = round(level / fine) % round(coarse / fine) == 0
            if shape.length < 4 * self._millimetre:
                continue
            # No level is written over a verdict.
            pieces = (
                [(shape.difference(walls), True), (shape.intersection(walls), False)]
                if is_coarse
                else [(shape.intersection(pit), False)]
            )
            rows += [
                {
                    "geometry": part,
                    "level": level,
                    "coarse": is_coarse,
                    "labelled": is_labelled and part.length > 25 * self._millimetre,
                }
                for piece, is_labelled in pieces
                for part in parts(piece)
                if part.length > (0 if is_coarse else 4 * self._millimetre)
            ]
        rules: list[Rule] = [
            ('"coarse" = 0', f"Pit contour, {fine:g} {exhibit.unit_name}", [line(_BROWN, 0.07 * scale)]),
            ('"coarse" = 1', f"Contour, {coarse:g} {exhibit.unit_name}", [line(_BROWN, 0.16 * scale)]),
        ]
        text = labels(
            'if("labelled" = 1, "level", NULL)',
            5 * scale,
            colour=_BROWN,
            bold=False,
            priority=2,
            placement=2,
            placementFlags=9,
            repeatDistance=160 * scale,
            repeatDistanceUnits="MM",
        )
        self._add(_CONTOURS, rows, style("line", rules, text))
