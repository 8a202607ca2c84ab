"""The layers for benches and rockfall: toe and crest lines, surfaces, barriers and release points."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..errors import InputError
from ..rockfall.contact import SURFACES, Cover
from ..rockfall.course import Barrier
from ..tables import places
from ..tables.road_sheet import read_roads
from ..tables.sample_sheet import optional
from ..tables.sheet import Sheet
from ..tables.table import Column, Table
from ..tables.words import words
from ..terrain.coordinates import MapSystem
from ..terrain.profile import Path

_KIND = Column("type layer")
_NAMED_POINT = {**places.POSITION_COLUMNS, "name": Column("id label")}
_SURFACE_COLUMNS = {
    "normal": Column("rn", "number", low=0, high=1),
    "tangential": Column("rt", "number", low=0, high=1),
    "friction_angle": Column("phi friction", "angle", "deg", 0, 80),
    "roughness": Column("", "angle", "deg", 0, 30),
    "scatter": Column("", "number", low=0, high=0.5),
    "friction_scatter": Column("", "angle", "deg", 0, 20),
    "sideways": Column("", "angle", "deg", 0, 60),
}


@dataclass(frozen=True, eq=False)
class Lines:
    """Lines on the map, each with something that it stands for."""

    shapes: list[BaseGeometry]
    things: list[Any]

    @cached_property
    def _boxes(self) -> list[tuple[float, ...]]:
        return [shape.bounds for shape in self.shapes]

    def crossings(self, path: Path, lead: float = 0.0) -> list[tuple[float, Any]]:
        """Metres along a path at which they cross it, in order. It is first carried back ``lead`` beyond its start."""
        vertices = np.vstack([path.vertices[0] - lead * path.headings[0], path.vertices[1:]])
        on_map, line, found = LineString(path.locality.to_map(vertices)), LineString(vertices), []
        west, south, east, north = on_map.bounds
        for shape, thing, box in zip(self.shapes, self.things, self._boxes):
            if box[0] <= east and box[2] >= west and box[1] <= north and box[3] >= south:
                points = (
                    path.locality.shape_on_ground(part.centroid) for part in places.parts(shape.intersection(on_map))
                )
                found += [(line.project(point) - lead, thing) for point in points]
        return sorted(found, key=lambda pair: pair[0])


def _lines(table: Table, system: MapSystem, things: list[Any]) -> Lines:
    shapes: list[Any] = places.geometries(table, system)
    for row, shape in enumerate(shapes):
        if not places.lines(shape):
            raise table.error(row, "is not a line.")
    return Lines(shapes, things)


def _kinds(table: Table, choices: tuple[str, ...]) -> list[str]:
    table.require("kind")
    kinds = words(table, "kind", choices)
    if "" in kinds:
        raise table.error(kinds.index(""), f"kind is blank; write {' or '.join(choices)}.")
    return kinds


def read_bench_lines(sheet: Sheet, system: MapSystem) -> Lines:
    table = Table(sheet, {"kind": _KIND})
    return _lines(table, system, _kinds(table, ("toe", "crest")))


def read_barriers(sheet: Sheet, system: MapSystem) -> Lines:
    """Each stands for a Barrier whose x is yet to be found."""
    sizes = {"height": Column("depth", "length", "m", 0.01, 50), "width": Column("", "length", "m", 0.1, 200)}
    table = Table(sheet, {"name": Column(), "kind": _KIND, **sizes, "capacity": Column("energy", "energy", "kJ", 0)})
    columns = zip(
        table.texts("name"), _kinds(table, ("berm", "ditch", "fence")), *map(table.numbers, (*sizes, "capacity"))
    )
    barriers = []
    for row, (name, kind, height, width, capacity) in enumerate(columns):
        if math.isnan(height) or (kind == "fence" and math.isnan(capacity)):
            raise table.error(row, f"a {kind} needs its height{' and its capacity in kJ' * (kind == 'fence')}.")
        barriers.append(
            Barrier(name or f"{kind} {row + 1}", kind, 0.0, float(height), optional(width), float(capacity))
        )
    return _lines(table, system, barriers)


def high_enough(barriers: Lines, block_size: float, notes: list[str]) -> Lines:
    """Rocks are points, which any fence would stop. A real block rolls over one that is below its centre."""
    is_low = [each.kind == "fence" and each.height < block_size / 2 for each in barriers.things]
    notes += [
        f"{each.name} is under half as high as a falling block, and is not counted."
        for each in compress(barriers.things, is_low)
    ]
    is_kept = [not each for each in is_low]
    return Lines([*compress(barriers.shapes, is_kept)], [*compress(barriers.things, is_kept)])


def read_road_lines(sheet: Sheet, system: MapSystem, notes: list[str]) -> Lines:
    roads, read = read_roads(sheet, system)
    notes += read
    if any(road.line is None for road in roads):
        raise InputError(f"{sheet.source}: every road needs its centre line, to be rated from a DEM.")
    return Lines([road.line for road in roads], roads)


def read_surfaces(sheet: Sheet, system: MapSystem) -> list[tuple[BaseGeometry, Cover]]:
    """A kind of surface, with any of its numbers replaced; or with no kind, rock with its own restitutions."""
    table = Table(
        sheet, {"kind": Column("type surface"), "lies_on": Column(), "calibration": Column(), **_SURFACE_COLUMNS}
    )
    grounds = words(table, "lies_on", ("face", "bench"))
    numbers, found = {name: table.numbers(name) for name in _SURFACE_COLUMNS}, []
    for row, (kind, area) in enumerate(zip(words(table, "kind", SURFACES), places.areas(table, system))):
        own: dict[str, Any] = {name: float(values[row]) for name, values in numbers.items() if np.isfinite(values[row])}
        if not kind and not {"normal", "tangential"} <= set(own):
            raise table.error(row, f"give its kind ({', '.join(SURFACES)}), or both normal and tangential.")
        surface = replace(SURFACES[kind or "rock"], calibration=table.texts("calibration")[row], **own)
        found.append((area, Cover(surface, grounds[row])))
    return found


def _named_points(table: Table, system: MapSystem, what: str) -> tuple[Array, list[str]]:
    points = places.positions(table, system)
    if not len(points) or np.isnan(points).any():
        raise InputError(f"{table.source}: every {what} needs a position.")
    return points, [name or f"{what} {number}" for number, name in enumerate(table.texts("name"), 1)]


def read_releases(sheet: Sheet, system: MapSystem) -> tuple[Array, list[str]]:
    """Rows of x and y on the map, and metres above the ground; and their names."""
    table = Table(sheet, {**_NAMED_POINT, "drop": Column("dropheight", "length", "m", 0, 500)})
    points, names = _named_points(table, system, "release point")
    return np.column_stack([points, np.nan_to_num(table.numbers("drop"))]), names


def read_stops(sheet: Sheet, system: MapSystem) -> tuple[Array, list[str]]:
    """Where real blocks came to rest, on the map; and their names."""
    return _named_points(Table(sheet, _NAMED_POINT), system, "block")
