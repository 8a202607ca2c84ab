"""The whole DEM in memory, in ground metres, for cutting blocks out of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from copy import copy

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..arrays import Array, batches
from ..errors import InputError
from .coordinates import Locality, times
from .grid import Grid

#: Cells a side that are held, in 67 MB. A larger DEM is cropped to the boundary, and then thinned.
MOST_CELLS = 4096
#: Metres round the boundary that are kept when it is cropped.
_MARGIN = 400
#: Cells a side of the copy from which holes are filled, and the cells read at once.
_FILL_CELLS, _READ_AT_ONCE = 1024, 1_000_000
#: A plane under less cover than this many metres, or this many cells, daylights. A grid rounds a toe by about so much,
#: and the lip of rock that is left cannot be relied on. This also parts a block from buried ground in front of its toe.
_DAYLIGHT, _DAYLIGHT_CELLS = 1.0, 1.25
#: Gradients: ground is level below the first (12 degrees), loose below the second (46) and rock above the third (55).
_LEVEL, _LOOSE, _FIRM = 0.21, 1.04, 1.43
#: Metres across the widest pile of muck that is taken away.
_WIDEST_MUCK = 10.0
#: Cells that are kept round a part of it.
_RIM = 4


def daylight_cover(cell: float) -> float:
    """Metres of cover under which a plane counts as coming out of the ground."""
    return max(_DAYLIGHT, _DAYLIGHT_CELLS * cell)


class Relief:
    """Holes, and the ground beyond the DEM, take the nearest surveyed height. Muck against a toe is taken away.

    ``cell`` is in metres, and so is ``cover``, under less than which a plane comes out of the ground.
    """

    def __init__(
        self,
        grid: Grid,
        locality: Locality,
        boundary: BaseGeometry | None,
        longest_gap: float,
        checkpoint: Callable[[], None],
    ) -> None:
        sides, corner = grid.cell_sides(locality), locality.to_ground(grid.outline[0])
        first, last = np.zeros(2, dtype=int), np.array([grid.raster.columns, grid.raster.rows])
        if boundary is not None and last.max() > MOST_CELLS:
            wanted = np.array(locality.shape_on_ground(boundary).envelope.buffer(_MARGIN, 1).exterior.coords)
            cells = times(np.linalg.inv(sides), wanted - corner).astype(int)
            first, last = np.clip(cells.min(axis=0), 0, last - 2), np.clip(cells.max(axis=0), 2, last)
        (column, row), (columns, rows) = first.tolist(), (last - first).tolist()
        #: Every so many cells of the DEM are held.
        self.stride = stride = math.ceil(max(columns, rows) / MOST_CELLS)
        self.heights = np.empty((-(-rows // stride), -(-columns // stride)), dtype=np.float32)
        strip = stride * max(_READ_AT_ONCE // (columns * stride), 1)
        for top in range(0, rows, strip):
            checkpoint()
            values = grid.window(row + top, column, min(strip, rows - top), columns)[::stride, ::stride]
            self.heights[top // stride : top // stride + len(values)] = values
        self._sides, self._first = sides * stride, corner + sides @ (first + 0.5)
        self._to_cells = np.linalg.inv(self._sides)
        self.cell = grid.cell_size(locality) * stride
        self._thinning = math.ceil(max(self.heights.shape) / _FILL_CELLS)
        self._is_surveyed = self._fill_holes(longest_gap, grid.raster.source)
        self.cover = daylight_cover(self.cell)
        self._clear_muck(checkpoint)
        self.lowest, self.highest = float(self.heights.min()), float(self.heights.max())
        corners = self.places(*(np.array([[0, 0, 1, 1], [0, 1, 0, 1]]) * np.array(self.heights.shape)[:, None]))
        #: The south-west and north-east corners of a box round it.
        self.low, self.high = corners.min(axis=0), corners.max(axis=0)

    def _fill_holes(self, longest_gap: float, source: str) -> Array:
        """Returns which cells of the thinned copy lie within half a gap of a surveyed one."""
        step = self._thinning
        thinned = self.heights[::step, ::step]
        if np.isnan(thinned).all():
            raise InputError(f"{source}: has no heights.")
        if not np.isnan(self.heights).any():
            return np.ones(thinned.shape, dtype=bool)
        distance, nearest = ndimage.distance_transform_edt(np.isnan(thinned), return_indices=True)
        filled = thinned[tuple(nearest)]
        for number, values in enumerate(self.heights):
            holes = np.flatnonzero(np.isnan(values))
            values[holes] = filled[number // step, holes // step]
        return distance * step * self.cell <= longest_gap / 2

    def _clear_muck(self, checkpoint: Callable[[], None]) -> None:
        """Loose ground that runs up to rock and down to level ground holds no block, so it is brought to that level."""
        steps, cleared = np.arange(0, _WIDEST_MUCK + 2 * self.cell, self.cell), []
        strip = max(_READ_AT_ONCE // self.heights.shape[1], 3)
        for top in range(0, len(self.heights) - 2, strip):
            checkpoint()
            part = self.heights[top : top + strip + 2]
            rise = np.hypot(part[2:, 1:-1] - part[:-2, 1:-1], part[1:-1, 2:] - part[1:-1, :-2]) / (2 * self.cell)
            is_loose = ndimage.binary_opening((rise > 2 * _LEVEL) & (rise < _LOOSE), np.ones((2, 2)))
            for cells in batches(np.argwhere(is_loose) + np.array([top + 1, 1]), _READ_AT_ONCE // 50):
                places = self.places(*cells.T)
                uphill = self.gradient(places, 1.5 * self.cell)
                uphill = uphill[:, None] * (steps / np.maximum(np.hypot(*uphill.T), 1e-9)[:, None])[..., None]
                above, below = self.at(places[:, None] + uphill), self.at(places[:, None] - uphill)
                climbs, falls = np.diff(above) / self.cell, -np.diff(below) / self.cell
                up, down, rows = (
                    (climbs > _FIRM) | (climbs < _LEVEL),
                    (falls > _FIRM) | (falls < _LEVEL),
                    np.arange(len(cells)),
                )
                is_muck = (climbs[rows, up.argmax(axis=1)] > _FIRM) & (falls[rows, down.argmax(axis=1)] < _LEVEL)
                cleared.append((cells[is_muck], below[rows, down.argmax(axis=1)][is_muck]))
        for cells, levels in cleared:
            self.heights[tuple(cells.T)] = levels

    def around(self, points: Array) -> Relief:
        """A copy that is small enough for a worker, with the same heights and gradients near some points."""
        cells, part = self._cells(points), copy(self)
        first = np.clip(cells.min(axis=1).astype(int) - _RIM, 0, np.array(self.heights.shape) - 1)
        last = np.maximum(cells.max(axis=1).astype(int) + _RIM, first + 1)
        part.heights = self.heights[first[0] : last[0], first[1] : last[1]].copy()
        part._first, part._is_surveyed = self.places(*first), np.ones((1, 1), dtype=bool)
        return part

    def places(self, rows: Array, columns: Array) -> Array:
        """Metres (east, north) of cells' centres."""
        return self._first + times(self._sides, np.stack(np.broadcast_arrays(columns, rows), axis=-1))

    def _cells(self, points: Array) -> Array:
        """(row, column) along the first axis."""
        return np.moveaxis(times(self._to_cells, points[..., :2] - self._first), -1, 0)[::-1]

    def at(self, points: Array) -> Array:
        """Bilinear heights under points, whose last axis begins with east and north."""
        cells = self._cells(points).reshape(2, -1)
        heights = ndimage.map_coordinates(self.heights, cells, output=float, order=1, mode="nearest")
        return heights.reshape(points.shape[:-1])

    def gradient(self, points: Array, reach: float = 0.0) -> Array:
        """The rise in a metre east and in a metre north at (n, 2) points, over a cell or ``reach`` metres each way."""
        reach = max(reach, self.cell)
        steps = reach * np.eye(2)
        return (self.at(points[:, None] + steps) - self.at(points[:, None] - steps)) / (2 * reach)

    def is_surveyed(self, points: Array) -> Array:
        cells = self._cells(points)
        inside = ((cells.T > -1) & (self.heights.shape > cells.T)).all(axis=-1).T
        row, column = np.rint(cells).astype(int) // self._thinning
        rows, columns = self._is_surveyed.shape
        return inside & self._is_surveyed[np.clip(row, 0, rows - 1), np.clip(column, 0, columns - 1)]


def contour_lines(values: Array, level: float) -> list[Array]:
    """Each line at a level through an array, as rows of (row, column)."""
    if not values.min() < level < values.max():
        return []
    try:
        from contourpy import contour_generator
    except ImportError:  # Matplotlib drew its own contours before 3.6
        from matplotlib.figure import Figure

        lines = Figure().add_subplot().contour(values, [level]).allsegs[0]
    else:
        lines = contour_generator(z=values).lines(level)
    return [np.asarray(line)[:, ::-1] for line in lines]
