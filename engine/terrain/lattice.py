"""Square cells in plan, for the arrays from which a DEM is made."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Array


@dataclass(frozen=True)
class PlanLattice:
    """Cells ``size`` metres wide. Row 0 is the southmost, and its first cell's corner is at (``west``, ``south``)."""

    west: float
    south: float
    size: float
    rows: int
    columns: int

    @classmethod
    def round(cls, low: Array, high: Array, size: float) -> PlanLattice:
        """Over a box, with its lines at whole multiples of ``size``."""
        first = np.floor(low[:2] / size + 1e-6)
        columns, rows = np.maximum(np.ceil(high[:2] / size - 1e-6) - first, 2)
        return cls(float(first[0] * size), float(first[1] * size), size, int(rows), int(columns))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    def in_cells(self, points: Array) -> Array:
        """(x, y, z) rows with x and y counted in cells from the corner."""
        return (points - [self.west, self.south, 0.0]) / [self.size, self.size, 1.0]

    def numbers(self, points: Array) -> Array:
        """The cell that holds each point, counted row by row; -1 outside."""
        x, y = (points[:, 0] - self.west) / self.size, (points[:, 1] - self.south) / self.size
        inside = (x >= 0) & (x < self.columns) & (y >= 0) & (y < self.rows)
        return np.where(inside, np.floor(y) * self.columns + np.floor(x), -1).astype(np.int64)

    def centres(self, numbers: Array) -> Array:
        rows, columns = np.divmod(numbers, self.columns)
        return np.column_stack([self.west + (columns + 0.5) * self.size, self.south + (rows + 0.5) * self.size])

    def taken_from(self, other: PlanLattice, values: Array) -> Array:
        """Values of 0 or more on another lattice, as the greatest in each cell of this one."""
        rows = np.floor((self.south - other.south + (np.arange(self.rows) + 0.5) * self.size) / other.size)
        columns = np.floor((self.west - other.west + (np.arange(self.columns) + 0.5) * self.size) / other.size)
        at = np.ix_(
            np.clip(rows + 1, 0, other.rows + 1).astype(int), np.clip(columns + 1, 0, other.columns + 1).astype(int)
        )
        taken = np.pad(values, 1)[at]
        marked = np.flatnonzero(values)
        numbers = self.numbers(other.centres(marked))
        np.maximum.at(taken.reshape(-1), numbers[numbers >= 0], values.ravel()[marked[numbers >= 0]])
        return taken

    def tiles(self, side: int) -> Iterator[tuple[slice, slice]]:
        for row in range(0, self.rows, side):
            for column in range(0, self.columns, side):
                yield slice(row, min(row + side, self.rows)), slice(column, min(column + side, self.columns))


def highest_near(values: Array, reach: int = 1) -> Array:
    """The greatest value within ``reach`` cells each way. NaN is passed over, and stays where there is no other."""
    found = ndimage.maximum_filter(np.where(np.isnan(values), -np.inf, values), 2 * reach + 1, mode="nearest")
    found[found == -np.inf] = np.nan
    return found


def lowest_near(values: Array, reach: int = 1) -> Array:
    return -highest_near(-values, reach)


def grown(mask: Array, reach: int = 1) -> Array:
    """The cells within ``reach`` of a marked one, each way."""
    return ndimage.maximum_filter(mask, 2 * reach + 1, mode="constant")


def patches(mask: Array, margin: int = 0) -> Iterator[tuple[tuple[slice, slice], Array]]:
    """Each group of marked cells that touch: a window with a margin round it, and its own cells in that window."""
    labels = ndimage.label(mask, np.ones((3, 3)))[0]
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        window = widened(box, margin)
        yield window, labels[window] == number


def widened(window: tuple[slice, slice], margin: int) -> tuple[slice, slice]:
    rows, columns = (slice(max(each.start - margin, 0), each.stop + margin) for each in window)
    return rows, columns


def length_of(patch: Array) -> float:
    """The cells from end to end of a patch, whichever way it runs."""
    places = np.argwhere(patch)
    turns = np.radians(np.arange(0, 180, 22.5))
    return float(np.ptp(places[:, :1] * np.cos(turns) + places[:, 1:] * np.sin(turns), axis=0).max()) + 1
