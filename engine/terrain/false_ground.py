"""Cells that hold a number but no ground: holes filled with one value, and stray spikes.

A fill is told from a level floor or a sea by its rim. Ground rises from a floor through the heights between, or by a
face of a likely height. It stands over a fill by a sheer step that no wall has. The limits are our own.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..arrays import Array

#: Metres in one step between cells. No wall is sheer for so far, all along a dead level floor.
_IMPOSSIBLE_STEP = 150.0
#: Metres. Enough where the level is a usual fill, such as 0, and the DEM has another wall to show.
_UNLIKELY_STEP = 75.0
#: Metres. Less is no face, by the default of ``min_face_height``.
_LEAST_STEP = 3.0
#: A step is sheer if it is this many cells high, which is 79 degrees.
_SHEER = 5.0
#: The share of a rim that must be sheer, or of a patch that must be a shaft. The rest allows for ragged edges.
_MOST = 0.9
#: A seam between tiles is at most this many cells wide.
_SEAM_CELLS = 4
#: Cells read round a window, to see the far side of a patch that its edge cuts.
_MARGIN = 64
#: The whole DEM is known from this many blocks each way, of this many cells a side.
_BLOCKS, _BLOCK_CELLS = 6, 16
#: A file may hold a few different fills, from the programs that it went through.
_MOST_FILLS = 4
#: Stored values above 0 that programs fill holes with.
_HIGH_FILLS = (255.0, 999.0, 9999.0, 99999.0)
#: Cells from a spike to the ring of ground that it is judged against, so that it may be up to this many wide.
SPIKE_REACH = 3
#: Metres that a spike stands clear of all that ring. Bushes, blocks and machines stand less.
_LEAST_SPIKE = 5.0


class Fills:
    """Finds the filled holes of a raster of ``shape`` (rows, columns).

    ``read(row, column, rows, columns)`` gives metres, ``stored`` turns them back to the file's value, and ``cell``
    gives the metres in a cell's side.
    """

    def __init__(
        self,
        read: Callable[[int, int, int, int], Array],
        shape: tuple[int, int],
        stored: Callable[[float], float],
        cell: Callable[[], float],
    ) -> None:
        self._read, self._shape, self._stored, self._cell = read, shape, stored, cell

    def window(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Heights with NaN for the fills. Only the lowest, the highest and 0 can be one."""
        heights = self._read(row, column, rows, columns)
        for _ in range(_MOST_FILLS if heights.size else 0):
            low, high = float(np.fmin.reduce(heights, axis=None)), float(np.fmax.reduce(heights, axis=None))
            if np.isnan(low):
                break
            levels = sorted({low, high, min(max(low, 0.0), high)}, key=lambda level: (not self._is_usual(level), level))
            holes = next((found for each in levels if (found := self._holes(heights, each, row, column)).any()), None)
            if holes is None:
                break
            heights[holes] = np.nan
        return heights

    def _is_usual(self, level: float) -> bool:
        value = round(self._stored(level), 3)
        return value == 0 or level <= 0 or value in _HIGH_FILLS

    def _holes(self, heights: Array, level: float, row: int, column: int) -> Array:
        patch, none = heights == level, np.zeros(0, dtype=bool)
        steps = np.abs(_rim(heights, patch) - level)
        if len(steps) and steps.max() < _LEAST_STEP:
            return none
        is_usual = self._is_usual(level)
        if not len(steps) and patch.any() and (is_usual or patch.sum() > _BLOCK_CELLS**2):
            steps = self._steps_beyond(level, np.argwhere(patch)[0] + (row, column))
        if not len(steps) or steps.max() < (_LEAST_STEP if is_usual else _IMPOSSIBLE_STEP):
            return none
        sheer = max(_LEAST_STEP, _SHEER * self._cell())
        if np.quantile(steps, 1 - _MOST) > sheer and self._is_fill(heights, level, float(np.median(steps))):
            return patch
        return self._shafts(level, row, column, patch.shape) & patch if is_usual and steps.max() > sheer else none

    def _is_fill(self, heights: Array, level: float, step: float) -> bool:
        if step > _IMPOSSIBLE_STEP and self._is_usual(level):
            return True
        if step <= _UNLIKELY_STEP:
            return False
        others = np.concatenate([heights.ravel(), self._sample[:, 2]])
        others = others[np.isfinite(others) & (others != level)]
        if np.ptp(others) < _LEAST_STEP:  # the step is the only wall that there is
            return False
        return self._is_usual(level) or bool(np.abs(others - level).min() > _IMPOSSIBLE_STEP)

    @cached_property
    def _sample(self) -> Array:
        """Rows of (row, column, height) from all over the raster."""
        rows, columns = (min(_BLOCK_CELLS, size) for size in self._shape)
        found = []
        for row in np.unique(np.linspace(0, self._shape[0] - rows, _BLOCKS).astype(int)).tolist():
            for column in np.unique(np.linspace(0, self._shape[1] - columns, _BLOCKS).astype(int)).tolist():
                block = self._read(row, column, rows, columns)
                known = np.isfinite(block)
                found.append(np.column_stack([np.argwhere(known) + np.array([row, column]), block[known]]))
        return np.concatenate(found)

    def _steps_beyond(self, level: float, start: Array) -> Array:
        """The steps at the rim of a patch that fills its window, found by halving the way to other ground."""
        others = self._sample[self._sample[:, 2] != level]
        if not len(others) or np.median(np.abs(others[:, 2] - level)) <= _UNLIKELY_STEP:
            return np.empty(0)
        steps = []
        for *place, height in others[np.linspace(0, len(others) - 1, _BLOCKS).astype(int)]:
            inside, outside = start, np.array(place, dtype=int)
            while np.abs(outside - inside).max() > 1:
                middle = (inside + outside) // 2
                found = self._read(int(middle[0]), int(middle[1]), 1, 1)[0, 0]
                inside, outside, height = (middle, outside, height) if found == level else (inside, middle, found)
            if abs(height - level) < _LEAST_STEP:  # it meets the ground, so it is ground
                return np.empty(0)
            steps.append(abs(height - level))
        return np.array(steps)[np.isfinite(steps)]

    def _shafts(self, level: float, row: int, column: int, shape: tuple[int, ...]) -> Array:
        """The cells in seams; or all at that level, if they lie between sheer sides, deeper than they are wide."""
        top, left = max(row - _MARGIN, 0), max(column - _MARGIN, 0)
        bottom, right = min(row + shape[0] + _MARGIN, self._shape[0]), min(column + shape[1] + _MARGIN, self._shape[1])
        depths = self._read(top, left, bottom - top, right - left) - level
        cell = self._cell()
        shafts, seams = np.zeros((2, *depths.shape), dtype=bool)
        for width, depth in (_runs(depths), [each.T for each in _runs(depths.T)]):
            is_sheer = depth > max(_LEAST_STEP, _SHEER * cell)
            shafts |= is_sheer & (depth > width * cell)
            seams |= is_sheer & (width <= _SEAM_CELLS)
        found = depths == 0 if shafts.sum() >= _MOST * (depths == 0).sum() else seams
        return found[row - top :, column - left :][: shape[0], : shape[1]]


def _rim(heights: Array, patch: Array) -> Array:
    """The known heights beside a patch."""
    beside = np.zeros_like(patch)
    beside[1:] |= patch[:-1]
    beside[:-1] |= patch[1:]
    beside[:, 1:] |= patch[:, :-1]
    beside[:, :-1] |= patch[:, 1:]
    rim = heights[beside & ~patch]
    return rim[np.isfinite(rim)]


def _runs(depths: Array) -> tuple[Array, Array]:
    """For each cell of 0, the length of its run along the row, and the lesser step at its ends. NaN if one is open."""
    padded = np.pad(depths, ((0, 0), (1, 1)), constant_values=np.nan)
    places = np.arange(padded.shape[1])
    before = np.maximum.accumulate(np.where(padded != 0, places, 0), axis=1)
    after = np.minimum.accumulate(np.where(padded != 0, places, places[-1])[:, ::-1], axis=1)[:, ::-1]
    first, last = (np.take_along_axis(padded, each, axis=1) for each in (before, after))
    depth = np.where((padded == 0) & (first * last > 0), np.minimum(np.abs(first), np.abs(last)), np.nan)
    return (after - before - 1)[:, 1:-1], depth[:, 1:-1]


def spike_heights(cells: Array, heights_at: Callable[[Array], Array], cell: float) -> Array:
    """How far each of the (column, row) cells stands over the ground all round it, or under. 0 if it is no spike."""
    span = np.arange(-SPIKE_REACH, SPIKE_REACH + 1)
    ring = np.array([(a, b) for a in span for b in span if max(abs(a), abs(b)) == SPIKE_REACH])
    rises = heights_at(cells)[:, None] - heights_at(cells[:, None] + ring)
    known = np.isfinite(rises).sum(axis=1)
    # One cell of the ring may be another spike. A rib or a slot crosses it twice.
    over, under = np.sort(rises, axis=1)[:, 1], np.sort(-rises, axis=1)[:, 1]
    is_spike = (known > len(ring) / 2) & (np.maximum(over, under) > max(_LEAST_SPIKE, 2 * _SHEER * cell))
    return np.where(is_spike, np.where(over > under, over, -under), 0.0)
