"""Where the vertical through each cell's centre crosses flat triangles."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array

#: Triangles, rows of cells or cells that are worked on at once.
_BATCH = 250_000
#: Cells. A centre so near an edge is inside, so that rounding opens no crack between two triangles.
_ON_EDGE = 1e-7


def crossings(vertices: Array, triangles: Array, shape: tuple[int, int]) -> Iterator[tuple[Array, Array, Array]]:
    """Batches of the cell's number, the height and the triangle's number. x and y are in cells from the corner.

    Each triangle is cut into rows and each row into cells, so a long thin one costs no more than it covers.

    >>> corners = np.array([[0.0, 0, 0], [2, 0, 4], [0, 1.5, 0]])
    >>> [(cells.tolist(), heights.tolist()) for cells, heights, _ in crossings(corners, np.array([[0, 1, 2]]), (2, 2))]
    [([0], [1.0])]
    """
    for start in range(0, len(triangles), _BATCH):
        x, y, z = (vertices[:, axis][triangles[start : start + _BATCH].T] for axis in range(3))
        first, counts = _centres_between(y.min(axis=0), y.max(axis=0), shape[0])
        (ax, bx), (ay, by), (az, bz) = x[1:] - x[0], y[1:] - y[0], z[1:] - z[0]
        area = ax * by - bx * ay
        is_upright = ~(np.abs(area) > 1e-12)
        counts[is_upright | (_centres_between(x.min(axis=0), x.max(axis=0), shape[1])[1] == 0)] = 0
        area[is_upright] = 1.0
        east, north = (az * by - bz * ay) / area, (ax * bz - bx * az) / area
        lowest, highest = z.min(axis=0), z.max(axis=0)
        for own, step in _spread(counts):
            rows = first[own] + step
            left, widths = _centres_between(*_span(x[:, own], y[:, own], rows + 0.5), shape[1])
            for line, along in _spread(widths):
                at, row, column = own[line], rows[line], left[line] + along
                heights = z[0, at] + east[at] * (column + 0.5 - x[0, at]) + north[at] * (row + 0.5 - y[0, at])
                yield row * shape[1] + column, np.clip(heights, lowest[at], highest[at]), at + start


def keep_greatest(held: Array, numbers: Array, values: Array) -> None:
    """As ``np.fmax.at`` on a flat array, which is slow before NumPy 1.25."""
    values = values.astype(held.dtype, copy=False)
    for _ in range(2):  # of several values for one place, an assignment keeps any one
        is_greater = ~(values <= held[numbers])
        numbers, values = numbers[is_greater], values[is_greater]
        held[numbers] = values
    is_greater = values > held[numbers]
    np.maximum.at(held, numbers[is_greater], values[is_greater])


def _centres_between(low: Array, high: Array, count: int) -> tuple[Array, Array]:
    """The first cell whose centre lies in each range, and how many do."""
    first = np.clip(np.ceil(low - 0.5 - _ON_EDGE), 0, count)
    last = np.clip(np.floor(high - 0.5 + _ON_EDGE), -1, count - 1)
    return first.astype(np.int64), np.maximum(last - first + 1, 0).astype(np.int64)


def _span(x: Array, y: Array, level: Array) -> tuple[Array, Array]:
    """The least and greatest x at which each triangle's edges meet the line y = ``level``."""
    next_x, next_y = np.roll(x, 1, axis=0), np.roll(y, 1, axis=0)
    meets = (np.minimum(y, next_y) - 2 * _ON_EDGE <= level) & (level <= np.maximum(y, next_y) + 2 * _ON_EDGE)
    at = x + (next_x - x) * np.clip((level - y) / np.where(next_y == y, np.inf, next_y - y), 0, 1)
    return np.where(meets, at, np.inf).min(axis=0), np.where(meets, at, -np.inf).max(axis=0)


def _spread(counts: Array) -> Iterator[tuple[Array, Array]]:
    """In batches, each index as many times as its count, with 0, 1, 2 ... beside it."""
    ends = np.cumsum(counts)
    cuts = np.searchsorted(ends, np.arange(0, ends[-1], _BATCH), side="right")
    for start, stop in zip(cuts, [*cuts[1:], len(counts)]):
        if stop > start:
            own = np.repeat(np.arange(start, stop), counts[start:stop])
            yield own, np.arange(ends[start] - counts[start], ends[stop - 1]) - (ends[own] - counts[own])
