"""The height at each cell's centre, from the points nearest to it.

A mean, a least or a greatest height in the cell would move a face or round its crest. So each quarter of a cell keeps
only its point nearest to the centre, and the height is read from a flat triangle of such points round the centre.
That is exact on any plane however the points crowd, and a crest is as sharp as their spacing.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay

from ..arrays import Array
from ..terrain.lattice import PlanLattice, grown, widened
from ..terrain.triangles import crossings, keep_greatest

#: A point is packed in 63 bits: its nearness to the centre, its x and y in the cell, and its height.
_NEAR_BITS, _PLAN_BITS, _HEIGHT_BITS = 13, 13, 24
_PLAN, _HEIGHT = (1 << _PLAN_BITS) - 1, (1 << _HEIGHT_BITS) - 1
#: Cells in the side of a tile, and in the margin that is triangulated with it.
_TILE, _MARGIN = 256, 16
#: Cells within which the nearest points are sought, and the quarters of cells in one quadrant, from the nearest.
_REACH = 6
_OUTWARDS = sorted(itertools.product(range(2 * _REACH), repeat=2), key=lambda step: math.hypot(*step))
#: So few points are triangulated all at once.
_FEW = 50_000


class Gaps(NamedTuple):
    """The longest side of a triangle that is filled, in metres: on gentle ground, and where it rises over ``step``."""

    gentle: float
    steep: float
    step: float


class NearestPoints:
    """``add`` all the points, in metres and with heights from ``low`` to ``high``, and then ``fill`` a grid."""

    def __init__(self, lattice: PlanLattice, low: float, high: float) -> None:
        self._lattice, self._low, self._step = lattice, low, max(high - low, 1.0) / _HEIGHT
        self._packed = np.zeros((*lattice.shape, 4), dtype=np.int64)
        self._is_held = np.zeros(lattice.shape, dtype=bool)
        #: The metres across the widest gap that was filled, and the cells between points that were not.
        self.widest, self.unfilled = 0.0, np.zeros(lattice.shape, dtype=bool)

    def add(self, points: Array) -> None:
        x, y, z = self._lattice.in_cells(points).T
        rows, columns = self._lattice.shape
        column, row = np.clip(np.floor(x), 0, columns - 1), np.clip(np.floor(y), 0, rows - 1)
        x, y = np.clip(x - column, 0, 1), np.clip(y - row, 0, 1)
        packed = ((1 - np.hypot(x - 0.5, y - 0.5)) * ((1 << _NEAR_BITS) - 1)).astype(np.int64)
        packed = packed << _HEIGHT_BITS | np.clip(np.rint((z - self._low) / self._step), 0, _HEIGHT).astype(np.int64)
        for share in (x, y):  # in an even number of steps, so that the centre is one of them
            packed = packed << _PLAN_BITS | np.rint(share * (_PLAN - 1)).astype(np.int64)
        cells = (row * columns + column).astype(np.int64)
        self._is_held.reshape(-1)[cells] = True
        keep_greatest(self._packed.reshape(-1), 4 * cells + (x >= 0.5) + 2 * (y >= 0.5), packed)

    def fill(self, heights: Array, gaps: Gaps, is_left: Array, progress: Callable[[int, int], None]) -> None:
        """Give heights to the cells between the points, but not in their wider gaps, nor to those marked as left."""
        lattice = self._lattice
        whole = (slice(0, lattice.rows), slice(0, lattice.columns))
        if self._is_held.sum() <= _FEW / 4:
            self._triangulate(heights, whole, ~is_left, self._is_held, gaps)
            return
        tiles = [tile for tile in lattice.tiles(_TILE) if self._is_held[tile].any()]
        # The circle through a small triangle lies within the margin, so the next tile would draw it alike.
        short = min(_MARGIN / 2 * lattice.size, gaps.gentle)
        for done, tile in enumerate(tiles, 1):
            found = self._between_nearest(tile, min(gaps.gentle, gaps.steep) / lattice.size)
            heights[tile] = np.where(is_left[tile], heights[tile], found)
            window = widened(tile, _MARGIN)
            wanted = np.zeros(heights[window].shape, dtype=bool)
            inner = tuple(slice(a.start - b.start, a.stop - b.start) for a, b in zip(tile, window))
            wanted[inner] = np.isnan(heights[tile]) & ~is_left[tile]
            self._triangulate(
                heights, window, wanted, grown(wanted, _MARGIN // 4), Gaps(short, min(short, gaps.steep), gaps.step)
            )
            progress(done, len(tiles))
        wanted = np.isnan(heights) & ~is_left
        self.unfilled[:] = False
        self._triangulate(heights, whole, wanted, grown(wanted, 2), gaps)

    def highest(self) -> Array:
        """The highest of the points kept in each cell, for a face so sheer that no centre lies on it."""
        return np.fmax.reduce(self._unpacked(self._packed)[2], axis=-1)

    def _unpacked(self, packed: Array) -> tuple[Array, Array, Array]:
        """x and y in cells from the centre, and the height. Where there is no point, x is far off and z is NaN."""
        x, y = (((packed >> shift & _PLAN) / (_PLAN - 1) - 0.5).astype(np.float32) for shift in (_PLAN_BITS, 0))
        z = (packed >> 2 * _PLAN_BITS & _HEIGHT) * self._step + self._low
        x[packed == 0], z[packed == 0] = 1e6, np.nan
        return x, y, z

    def _between_nearest(self, tile: tuple[slice, slice], longest: float) -> Array:
        """Heights where there is a point within ``_REACH`` in each quarter round the centre."""
        window = widened(tile, _REACH)
        pads = [
            (_REACH - (own.start - wide.start), max(wide.stop - count, 0))
            for own, wide, count in zip(tile, window, self._lattice.shape)
        ]
        packed = np.pad(self._packed[window], [*pads, (0, 0)])
        x, y, z = (each.ravel() for each in self._unpacked(packed))
        is_near = grown(packed.any(axis=2), _REACH // 2)[_REACH:-_REACH, _REACH:-_REACH]
        rows, columns = np.nonzero(is_near)
        own = 4 * ((rows + _REACH) * packed.shape[1] + columns + _REACH)
        corners = []
        for east, north in ((0, 0), (1, 0), (1, 1), (0, 1)):
            best, nearest = np.full((3, len(own)), np.nan), np.full(len(own), float(_REACH**2))
            seeking = np.arange(len(own))
            for across, up in _OUTWARDS:
                seeking = seeking[nearest[seeking] > (across**2 + up**2) / 4]
                if not len(seeking):
                    break
                column, right = divmod(1 + across if east else -across, 2)
                row, upper = divmod(1 + up if north else -up, 2)
                at = own[seeking] + (4 * (row * packed.shape[1] + column) + right + 2 * upper)
                squared = (x[at] + column) ** 2 + (y[at] + row) ** 2
                is_nearer = np.flatnonzero(squared < nearest[seeking])
                found, at = seeking[is_nearer], at[is_nearer]
                nearest[found], best[:, found] = squared[is_nearer], (x[at] + column, y[at] + row, z[at])
            corners.append(best)
        heights = np.full(is_near.shape, np.nan)
        heights[rows, columns] = _in_quadrilateral(corners, longest)
        return heights

    def _triangulate(self, heights: Array, window: tuple[slice, slice], wanted: Array, near: Array, gaps: Gaps) -> None:
        """Fill the ``wanted`` cells of a window from the points in those ``near``."""
        rows, columns = np.nonzero(near & self._is_held[window])
        x, y, z = self._unpacked(self._packed[window][rows, columns])
        points = np.stack([x + columns[:, None] + 0.5, y + rows[:, None] + 0.5, z], axis=-1)[~np.isnan(z)]
        if len(points) < 3 or not wanted.any():
            return
        try:
            triangles = Delaunay(points[:, :2]).simplices
        except RuntimeError:  # they lie on one line
            return
        sides, radii = (each * self._lattice.size for each in _sides_and_radii(points, triangles))
        rises = np.ptp(points[triangles, 2], axis=1)
        is_short = sides <= np.where(rises > gaps.step, gaps.steep, gaps.gentle)
        # A sliver along the survey's edge would cut across the crests and toes that end there.
        is_sliver = radii > gaps.gentle
        is_short &= ~is_sliver | (rises <= gaps.step / 4)
        for cells, found, own in crossings(points, triangles, wanted.shape):
            is_wanted = wanted.ravel()[cells]
            filled, left = is_wanted & is_short[own], is_wanted & ~is_short[own]
            heights[window][np.divmod(cells[filled], wanted.shape[1])] = found[filled]
            self.unfilled[window][np.divmod(cells[left], wanted.shape[1])] = True
            self.widest = max(self.widest, float(sides[own[filled & ~is_sliver[own]]].max(initial=0)))


def _sides_and_radii(points: Array, triangles: Array) -> tuple[Array, Array]:
    """In plan, each triangle's longest side, and the radius of the circle through its corners: abc / (4 area)."""
    runs = [points[triangles[:, at], :2] - points[triangles[:, at - 1], :2] for at in range(3)]
    a, b, c = (np.hypot(*run.T) for run in runs)
    doubled_area = np.abs(runs[0][:, 0] * runs[1][:, 1] - runs[0][:, 1] * runs[1][:, 0])
    return np.maximum.reduce([a, b, c]), a * b * c / (2 * doubled_area + 1e-12)


def _in_quadrilateral(corners: list[Array], longest: float) -> Array:
    """The height at (0, 0) within four corners (x, y, z), which go anticlockwise round it.

    It is split along the more nearly level diagonal, which follows a crest where the other would cut across it.
    """
    is_turned = np.abs(corners[0][2] - corners[2][2]) > np.abs(corners[1][2] - corners[3][2])
    a, b, c, d = (np.where(is_turned, corners[(at + 1) % 4], corners[at]) for at in range(4))
    b = np.where(a[0] * c[1] - a[1] * c[0] <= 0, b, d)
    pairs = ((b, c), (c, a), (a, b))
    weights = [np.abs(p[0] * q[1] - p[1] * q[0]) for p, q in pairs]
    is_short = np.maximum.reduce([np.hypot(p[0] - q[0], p[1] - q[1]) for p, q in pairs]) <= longest
    total = np.where(is_short & (sum(weights) > 0) & ~np.isnan(sum(corners)[2]), sum(weights), np.nan)
    return sum(weight * corner[2] for weight, corner in zip(weights, (a, b, c))) / total
