"""A coarse picture of the whole pit in ground metres, for finding its walls."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..arrays import Array
from .coordinates import Locality
from .grid import Grid

_BLOCK, _MOST_ROWS = 128, 1000


def fill_holes(heights: Array, reach: float) -> Array:
    """Holes up to twice ``reach`` cells wide take the nearest height, so that a missing face is a step."""
    holes = np.isnan(heights)
    if holes.all() or not holes.any():
        return heights
    distance, nearest = ndimage.distance_transform_edt(holes, return_indices=True)
    # The rim of a wide hole, or of the survey itself, is not filled.
    rim = ndimage.distance_transform_edt(distance <= reach) <= reach + 1 if distance.max() > reach else False
    return np.where(holes & rim, np.nan, heights[tuple(nearest)])


def blurred(values: Array, sigma: float) -> Array:
    known = np.isfinite(values)
    weight = ndimage.gaussian_filter(known.astype(float), sigma)
    return np.where(
        known, ndimage.gaussian_filter(np.where(known, values, 0), sigma) / np.maximum(weight, 1e-9), np.nan
    )


class Overview:
    """Arrays indexed [east, north] over the box from ``low`` to ``high``."""

    def __init__(
        self,
        grid: Grid,
        locality: Locality,
        low: Array,
        high: Array,
        longest_gap: float,
        checkpoint: Callable[[], None],
        cells_across: int,
        step: float | None = None,
    ) -> None:
        extent = float((high - low).max())
        self.step = step or max(grid.cell_size(locality), extent / cells_across, min(1.0, extent / 300))
        self.low = low
        east, north = (np.arange(a, b + self.step, self.step) for a, b in zip(low, high))
        heights = np.empty((len(east), len(north)))
        # West to east in bands of few enough rows for GDAL's cache, since most files are stored by rows.
        size = int(np.clip(_MOST_ROWS * grid.cell_size(locality) / self.step, 32, _BLOCK))
        for j in range(0, len(north), size):
            checkpoint()
            for i in range(0, len(east), _BLOCK):
                points = np.stack(np.meshgrid(east[i : i + _BLOCK], north[j : j + size], indexing="ij"), axis=-1)
                on_map = locality.to_map(points)
                heights[i : i + _BLOCK, j : j + size] = np.where(grid.covers(on_map), grid.heights(on_map), np.inf)
        off_grid = np.isinf(heights)
        heights = fill_holes(np.where(off_grid, np.nan, heights), longest_gap / 2 / self.step)
        self.heights = blurred(np.where(off_grid, np.nan, heights), 0.8)
        east_slope, north_slope = np.gradient(self.heights, self.step)
        #: The uphill gradient as complex numbers: east + i north.
        self.gradient = np.nan_to_num(east_slope + 1j * north_slope)

    def places(self, mask: Array) -> Array:
        """The cells of a mask, as complex numbers."""
        east, north = (np.argwhere(mask) * self.step + self.low).T
        return east + 1j * north

    def at(self, values: Array, places: Array, outside: complex) -> Array:
        """The nearest cell's value at each place."""
        i = np.rint((places.real - self.low[0]) / self.step).astype(int)
        j = np.rint((places.imag - self.low[1]) / self.step).astype(int)
        inside = (i >= 0) & (j >= 0) & (i < values.shape[0]) & (j < values.shape[1])
        return np.where(inside, values[i * inside, j * inside], outside)
