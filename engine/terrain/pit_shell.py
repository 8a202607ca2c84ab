"""A designed pit: benches rising from a floor outline, cut into a DEM.

Points in plan are complex numbers, east + i north, in metres.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely.geometry import LinearRing, Point
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient
from shapely.ops import unary_union

from ..arrays import Array
from ..errors import InputError
from .coordinates import Locality
from .grid import Grid, Raster
from .template import Template, distance_to, rise_at

#: The plan angle, as a slope, at which the top of a wall may swing from one template to the next.
_SWING = math.tan(math.radians(12))
_DENSE = 2.0


def rings_of(area: BaseGeometry) -> list[LinearRing]:
    """With the area on their left."""
    polygons = [
        orient(part) for part in getattr(area, "geoms", [area]) if part.geom_type == "Polygon" and not part.is_empty
    ]
    return [ring for part in polygons for ring in (part.exterior, *part.interiors)]


def _dense(ring: LinearRing, step: float) -> Array:
    """Its own vertices and more between them, without the last, which is the first."""
    corners = np.array(ring.coords)[:, :2] @ [1, 1j]
    sides = [(a, b) for a, b in zip(corners, corners[1:]) if abs(b - a) > 1e-6]
    return np.concatenate([np.linspace(a, b, math.ceil(abs(b - a) / step), endpoint=False) for a, b in sides])


def pairs(places: Array) -> Array:
    return np.stack([places.real, places.imag], axis=-1)


class _Edge:
    """The edge of an area, as points a short way apart."""

    def __init__(self, area: BaseGeometry) -> None:
        from scipy.spatial import cKDTree

        rings = [_dense(ring, _DENSE) for ring in rings_of(area)]
        self.points = np.concatenate(rings)
        self._before, self._after = (np.concatenate([np.roll(ring, turn) for ring in rings]) for turn in (1, -1))
        self._tree = cKDTree(pairs(self.points))

    def distances(self, places: Array) -> tuple[Array, Array]:
        """Metres outside the area (negative inside it), and the number of the nearest point."""
        nearest = self._tree.query(pairs(places))[1]
        point, distance = self.points[nearest], np.full(places.shape, np.inf)
        sides = point - self._before[nearest], self._after[nearest] - point
        normals = [-1j * side / np.abs(side) for side in sides]
        for side, normal in zip((-sides[0], sides[1]), normals):
            share = np.clip(((places - point) / side).real, 0, 1)
            gap = places - point - share * side
            outward = np.where(share > 0, normal, normals[0] + normals[1])
            signed = np.abs(gap) * np.where((gap * outward.conj()).real < 0, -1, 1)
            distance = np.where(np.abs(signed) < np.abs(distance), signed, distance)
        return distance, nearest


class Shell:
    """``controls`` give the template near places on the floor's edge. Between two, the gentler reaches further."""

    def __init__(
        self,
        floor: BaseGeometry,
        level: float,
        relief: float,
        controls: Sequence[tuple[complex, Template]],
        reach: float,
    ) -> None:
        self.floor, self.level, self.height, self._edge = floor, level, controls[0][1].height, _Edge(floor)
        self._limit: _Edge | None = None
        places = np.array([place for place, _ in controls])
        beyond = np.maximum(np.abs(self._edge.points[:, None] - places) - reach, 0)
        # Every point has at least the template of its nearest control.
        slack = (beyond - beyond.min(axis=1, keepdims=True)) * _SWING / 2 / max(relief / self.height, 1)
        self._run, self._width = (
            (np.array([getattr(each, name) for _, each in controls]) - slack).max(axis=1) for name in ("run", "width")
        )
        self.spread = float(distance_to(np.array(relief), self.height, self._run.max(), self._width.max())) + _DENSE

    @classmethod
    def inside(
        cls,
        crest: BaseGeometry,
        ground: LocalDem,
        level: float,
        controls: Sequence[tuple[complex, Template]],
        reach: float,
    ) -> Shell:
        """The largest pit whose wall reaches the surface within an outline."""
        limit = _Edge(crest)
        rim, heights = limit.points, ground.at(limit.points)
        if np.isnan(heights).mean() > 0.2:
            raise InputError("The crest outline runs off the DEM; draw it inside the survey.")
        rim, rise = rim[np.isfinite(heights)], heights[np.isfinite(heights)] - level
        steepest = min(each.run for _, each in controls), min(each.width for _, each in controls)
        radius = distance_to(rise, controls[0][1].height, *steepest)
        for _ in range(12):
            discs = [
                Point(place.real, place.imag).buffer(size * 1.002, 16) for place, size in zip(rim, radius) if size > 0
            ]
            floor = crest.difference(unary_union(discs)).simplify(0.05).buffer(-1).buffer(1, 4)
            if floor.is_empty:
                raise InputError("The walls meet above the floor level; raise it, or widen the crest outline.")
            shell = cls(floor, level, float(rise.max()), controls, reach)
            shell._limit, (distance, nearest) = limit, shell._edge.distances(rim)
            short = distance_to(rise, shell.height, shell._run[nearest], shell._width[nearest]) - distance
            if short[rise > 0].max(initial=0) < 0.1:
                break
            radius = np.where(short > 0.1, np.maximum(radius, distance) + short, radius)
        return shell

    def as_cut(self, place: complex) -> tuple[float, float]:
        """The face angle and bench width at the nearest point of the floor's edge."""
        nearest = np.abs(self._edge.points - place).argmin()
        return math.degrees(math.atan2(self.height, self._run[nearest])), float(self._width[nearest])

    def heights(self, places: Array) -> Array:
        """Of the design. Far from the pit they are infinite."""
        west, south, east, north = self.floor.bounds
        near = (np.abs(places.real - (west + east) / 2) < (east - west) / 2 + self.spread) & (
            np.abs(places.imag - (south + north) / 2) < (north - south) / 2 + self.spread
        )
        found = np.full(places.shape, np.inf)
        if near.any():
            distance, nearest = self._edge.distances(places[near])
            heights = self.level + rise_at(distance, self.height, self._run[nearest], self._width[nearest])
            # A level bench that has reached the surface would cut into rising ground again.
            beyond = self._limit is not None and self._limit.distances(places[near])[0] > 0
            found[near] = np.where(beyond, np.inf, heights)
        return found


class LocalDem:
    """A DEM round one place."""

    def __init__(self, grid: Grid, locality: Locality) -> None:
        self.grid, self.locality = grid, locality
        self.cell_area = abs(float(np.linalg.det(grid.cell_sides(locality))))

    def at(self, places: Array) -> Array:
        return self.grid.heights(self.locality.to_map(pairs(places)))

    def window(self, shell: Shell, row: int, column: int, rows: int, columns: int) -> tuple[Array, Array, Array]:
        """The places of some cells, and their heights before and after the cut. Nothing is filled, and holes stay."""
        cells = np.stack(np.meshgrid(column + 0.5 + np.arange(columns), row + 0.5 + np.arange(rows)), axis=-1)
        east, north = np.moveaxis(self.locality.to_ground(self.grid.to_map(cells)), -1, 0)
        before = self.grid.window(row, column, rows, columns)
        return east + 1j * north, before, np.minimum(before, shell.heights(east + 1j * north))

    def cut(self, shell: Shell) -> Raster:
        """As a file of 32-bit floats would give it back."""

        def read(row: int, column: int, rows: int, columns: int) -> Array:
            return (self.window(shell, row, column, rows, columns)[2] / self.grid.system.height).astype(np.float32)

        return replace(self.grid.raster, read=read, scale=1.0, offset=0.0, overhang=None)
