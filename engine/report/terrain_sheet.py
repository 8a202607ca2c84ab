"""The ground on a printed map: a round scale, a hillshade and round contour intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pyproj
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..errors import InputError
from ..tables.places import converted, moved
from ..terrain.coordinates import MapSystem
from ..terrain.grid import Grid
from ..terrain.overview import blurred, fill_holes

_MOST_CELLS = 1600
#: Times a power of ten: metres to a millimetre, or feet to an inch.
_METRIC_SCALES, _IMPERIAL_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5), (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def round_up(value: float, steps: tuple[float, ...] = (1, 2, 5)) -> float:
    """The first of ``steps``, times a power of ten, that is not below the value.

    >>> round_up(9.4), round_up(230), round_up(0.3)
    (10.0, 500.0, 0.5)
    """
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (*steps, 10) if step * power >= value * (1 - 1e-9))


def round_scale(least: float, feet: bool) -> tuple[float, str]:
    """The denominator of a usual scale, and the scale in words.

    >>> round_scale(2100, feet=True), round_scale(2100, feet=False)
    ((2400.0, '1:2,400 (1 in = 200 ft)'), (2500.0, '1:2,500'))
    """
    scale = 12 * round_up(least / 12, _IMPERIAL_SCALES) if feet else round_up(least, _METRIC_SCALES)
    return scale, f"1:{scale:,.0f} (1 in = {scale / 12:,g} ft)" if feet else f"1:{scale:,.0f}"


def contour_intervals(relief: float, feet: bool) -> tuple[float, float]:
    """In the pit, and round it. Red Canyon's 320 ft give its 10 ft and 30 ft.

    >>> contour_intervals(320, feet=True), contour_intervals(70, feet=False)
    ((10.0, 30.0), (2.0, 10.0))
    """
    fine = round_up(max(relief, 1) / 40)
    return fine, fine * (3 if feet else 5)


class Projection:
    """The map's CRS: the DEM's own where that is true to scale, and otherwise the local UTM zone."""

    def __init__(self, system: MapSystem, x: float, y: float) -> None:
        self.wkt, self.unit, self._transformer = system.wkt, system.length, None
        self.name = "Local grid" if system.crs is None else system.crs.name
        sides = np.linalg.norm(system.around(x, y).matrix, axis=0) / system.length
        if system.crs is not None and np.abs(sides - 1).max() > 0.01:
            longitude, latitude = pyproj.Transformer.from_crs(system.crs, 4326, always_xy=True).transform(x, y)
            zone = pyproj.CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6))
            self.wkt, self.unit, self.name = zone.to_wkt(), 1.0, zone.name
            self._transformer = pyproj.Transformer.from_crs(system.crs, zone, always_xy=True)

    def shape(self, shape: BaseGeometry) -> BaseGeometry:
        if self._transformer is None:
            return shape
        return converted(
            shape, lambda points: np.column_stack([moved(points[:, :2], self._transformer), points[:, 2:]])
        )

    def to_dem(self, points: Array) -> Array:
        return (
            points
            if self._transformer is None
            else np.stack(self._transformer.transform(points[..., 0], points[..., 1], direction="INVERSE"), axis=-1)
        )


@dataclass(frozen=True, eq=False)
class TerrainSheet:
    """Heights in metres over ``bounds`` (west, south, east, north) of the map, with row 0 at the north."""

    heights: Array
    bounds: tuple[float, float, float, float]
    step: float
    metres_a_step: float

    @classmethod
    def of(cls, grid: Grid, projection: Projection, bounds: tuple[float, float, float, float]) -> TerrainSheet:
        west, south, east, north = bounds
        cell = grid.cell_size(grid.system.around(*grid.outline.mean(axis=0))) / projection.unit
        step = max(cell / 2, max(east - west, north - south) / _MOST_CELLS)
        x, y = np.arange(west, east, step) + step / 2, np.arange(north, south, -step) - step / 2
        rows = [
            grid.heights(projection.to_dem(np.stack(np.meshgrid(x, part), axis=-1)))
            for part in np.array_split(y, -(-len(y) // 100))
        ]
        heights = fill_holes(np.vstack(rows), 7.5 / (step * projection.unit))
        if np.isnan(heights).all():
            raise InputError(
                f"{grid.raster.source}: does not cover these results; choose the DEM that they were made from."
            )
        return cls(
            blurred(heights, max(0.5 * cell / step, 0.6)),
            (west, north - step * len(y), west + step * len(x), north),
            step,
            step * projection.unit,
        )

    @property
    def transform(self) -> tuple[float, ...]:
        return self.bounds[0], self.step, 0.0, self.bounds[3], 0.0, -self.step

    def shade(self) -> Array:
        """Grey from 0 to 255, lit from the north-west and pale enough to print under text. Holes are white."""
        south, east = np.gradient(self.heights, self.metres_a_step)
        light = (0.82 + 0.41 * (east + south)) / np.sqrt(1 + east**2 + south**2)
        return np.nan_to_num(170 + 85 * np.clip(light, 0, 1), nan=255).astype(np.uint8)

    def place(self, row: int, column: int) -> tuple[float, float]:
        return self.bounds[0] + (column + 0.5) * self.step, self.bounds[3] - (row + 0.5) * self.step
