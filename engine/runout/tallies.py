"""What many rocks add up to, in a memory that does not grow: rasters, and what reaches each target."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..rockfall.terrain import Nodes

#: The most cells along a side of the rasters, and the metres round the sources that they cover.
_MOST_CELLS, _MARGIN = 2000, 500.0
#: The share of rocks that a quoted height or energy covers.
_MOST = 0.95
#: The upper ends of the classes in which heights and energies are counted, each 1% more than the last.
_CLASSES = np.append(0, 0.01 * 1.01 ** np.arange(1900))


def greatest_by(keys: Array, *values: Array) -> tuple[Array, ...]:
    """The keys that occur, in order, and the greatest of each array for each of them."""
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order[firsts]], *(np.maximum.reduceat(each[order], firsts) if len(keys) else each for each in values)


class Rasters:
    """``bands`` holds the rocks that passed over each cell, and their greatest energy and height, by v and then u.

    A cell is ``stride`` of the lattice's a side, and the first has its corner at ``corner``.
    """

    def __init__(self, lattice: Nodes, box: Array) -> None:
        margin = _MARGIN / lattice.cell
        low, high = np.maximum(box[0] - margin, 0) // 1, np.minimum(box[1] + margin, lattice.shape)
        self.stride = math.ceil((high - low + 1).max() / _MOST_CELLS)
        #: Half a cell before a node, so that at full size its cells are the DEM's own.
        self.corner = low - 0.5
        self.bands = np.zeros((3, *((high - self.corner) // self.stride + 1).astype(int)[::-1]), dtype=np.float32)

    def add(self, numbers: Array, u: Array, v: Array, energy: Array, height: Array) -> None:
        """A value for each step of one path after another. A rock that comes back to a cell passes it again."""
        (rows, columns), (passage, *greatest) = self.bands.shape[1:], self.bands.reshape(3, -1)
        column, row = (
            np.floor((each - first) / self.stride).astype(np.intp) for each, first in zip((u, v), self.corner)
        )
        cells = row * columns + column
        is_new = (np.diff(cells, prepend=-1) != 0) | (np.diff(numbers, prepend=-1) != 0)
        if not (is_in := (column >= 0) & (column < columns) & (row >= 0) & (row < rows)).all():
            cells, is_new, energy, height = (each[is_in] for each in (cells, is_new, energy, height))
        counts = np.bincount(cells[is_new] - (first := cells.min()))
        passage[first : first + len(counts)] += counts
        for band, values in zip(greatest, (energy, height)):
            # Of several values for a cell only one is stored at a time, so go on with those that are still greater.
            own = cells
            while len(higher := np.flatnonzero(values > band.take(own))):
                own, values = own.take(higher), values.take(higher)
                band[own] = values

    def touched(self) -> tuple[Array, Array]:
        """The cells that any rock has passed, and their values."""
        values = self.bands.reshape(3, -1)
        cells = np.flatnonzero(values.any(axis=0))
        return cells, values[:, cells]

    def join(self, cells: Array, values: Array) -> None:
        """Add what is ``touched`` in other rasters of the same shape."""
        bands = self.bands.reshape(3, -1)
        bands[0, cells] += values[0]
        bands[1:, cells] = np.maximum(bands[1:, cells], values[1:])


@dataclass(eq=False)
class Target:
    """A road, a structure or a fence, with the rocks that reach it. ``area`` is in ground metres, but for a fence."""

    kind: str
    name: str
    shape: BaseGeometry
    area: BaseGeometry | None = None
    #: Whether some of it lies where rocks that left the DEM may have gone, so that its counts are least values.
    is_open: bool = False
    over: int = 0
    through: int = 0
    _counts: Array = field(default_factory=lambda: np.zeros((2, len(_CLASSES) + 1), dtype=int))

    def add(self, energy: Array, height: Array) -> None:
        """A value for each rock, in kJ and metres."""
        for counts, values in zip(self._counts, (energy, height)):
            counts += np.bincount(np.searchsorted(_CLASSES, values), minlength=len(counts))

    def join(self, other: Target) -> None:
        """Add the rocks of another count of the same target."""
        self.over, self.through = self.over + other.over, self.through + other.through
        self._counts += other._counts

    @property
    def rocks(self) -> int:
        return int(self._counts[0].sum())

    @property
    def usual(self) -> tuple[float | None, float | None]:
        """The energy and the height that 95% of its rocks do not exceed."""
        if not self.rocks:
            return None, None
        energy, height = _CLASSES.take((self._counts.cumsum(axis=1) >= _MOST * self.rocks).argmax(axis=1), mode="clip")
        return float(energy), float(height)
