"""A DEM from scattered heights: flat triangles between them, as a surveyor's model has."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import Delaunay

from ..arrays import Array
from ..errors import InputError, require_range
from ..units import length_unit_name
from .coordinates import MapSystem

MOST_HEIGHTS = 2_000_000
MOST_CELLS = 50_000_000
NODATA = -9999.0
BLOCK = 256


def checked_cell(system: MapSystem, cell: float | None, longest_side: float | None) -> float:
    """The cell's size in the map's unit: as given, else 0.5 m or 2 ft."""
    cell = (2.0 if abs(system.length - 0.3048) < 1e-3 else 0.5) if cell is None else cell
    require_range("cell", cell, 1e-3, 1e4)
    if longest_side is not None:
        require_range("longest_side", longest_side, cell)
    return cell


def refuse_large_grid(columns: float, rows: float, cell: float, system: MapSystem) -> None:
    if columns * rows > MOST_CELLS:
        raise InputError(
            f"The survey spans {columns * cell:,.0f} by {rows * cell:,.0f} {length_unit_name(system.length)}, which is "
            f"over {MOST_CELLS:,} cells of {cell:g}; give a larger cell, or remove any stray point."
        )


class Gridding:
    """Iterate for (row, column, bands) windows, with NODATA outside the survey.

    ``points`` are (x, y, z) rows; where ``joined`` is set, a line runs on to the next. ``cell`` and
    ``longest_side`` are in the map's unit. A triangle with a longer side is left as a hole.
    """

    bands = ("height",)

    def __init__(
        self,
        points: Array,
        joined: Array,
        system: MapSystem,
        cell: float | None = None,
        longest_side: float | None = None,
    ) -> None:
        if not 3 <= len(points) <= MOST_HEIGHTS:
            raise InputError(f"The survey has {len(points):,} heights; a DEM needs from 3 to {MOST_HEIGHTS:,}.")
        if np.ptp(points[:, 2]) == 0:
            raise InputError(f"Every height in the survey is {points[0, 2]:g}; name the field that holds them.")
        self.cell = cell = checked_cell(system, cell, longest_side)
        low, high = np.floor(points[:, :2].min(axis=0) / cell), np.ceil(points[:, :2].max(axis=0) / cell)
        unit, (across, down) = length_unit_name(system.length), np.maximum(high - low, 2).tolist()
        refuse_large_grid(across, down, cell, system)
        self.columns, self.rows = int(across), int(down)
        self.transform = (float(low[0] * cell), cell, 0.0, float(high[1] * cell), 0.0, -cell)
        # From the corner, since triangulation loses digits in coordinates of millions.
        points = points - [self.transform[0], self.transform[3], 0]
        points, clashes = _highest(np.concatenate([points, along_lines(points, joined, cell)]), 0.1 / system.height)
        try:
            self._triangles = Delaunay(points[:, :2])
        except RuntimeError as error:  # Qhull's own class is public only from SciPy 1.8
            raise InputError("The survey's points lie on one line, so they give no surface.") from error
        self._heights, corners = points[:, 2], points[self._triangles.simplices, :2]
        self._sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        self._longest, self._unit = longest_side or np.inf, unit
        self.notes = [
            f"The DEM has {self.columns} by {self.rows} cells of {cell:g} {unit}, and heights from "
            f"{self._heights.min():g} to {self._heights.max():g} {length_unit_name(system.height)}."
        ]
        self.notes += [f"{clashes:,} place(s) have two heights; the higher was used."] * bool(clashes)
        self._widest = 0.0

    def __len__(self) -> int:
        return -(-self.rows // BLOCK) * -(-self.columns // BLOCK)

    def __iter__(self) -> Iterator[tuple[int, int, Array]]:
        filled = 0
        for row in range(0, self.rows, BLOCK):
            for column in range(0, self.columns, BLOCK):
                x = np.arange(column, min(column + BLOCK, self.columns)) + 0.5
                y = np.arange(row, min(row + BLOCK, self.rows)) + 0.5
                heights = self._at(np.stack(np.meshgrid(x, -y), axis=-1).reshape(-1, 2) * self.cell)
                filled += int((heights != NODATA).sum())
                yield row, column, heights.reshape(1, len(y), len(x)).astype(np.float32)
        if not filled:
            raise InputError("No cell lies inside the survey; give a smaller cell or a greater longest side.")
        self.notes.append(
            f"The ground is taken as flat between surveyed points, up to {self._widest:.4g} {self._unit} apart."
        )

    def _at(self, places: Array) -> Array:
        found = self._triangles.find_simplex(places)
        inside = (found >= 0) & (self._sides[found] <= self._longest)
        found, heights = found[inside], np.full(len(places), NODATA)
        self._widest = max(self._widest, float(self._sides[found].max(initial=0)))
        affine = self._triangles.transform[found]
        shares = np.einsum("nij,nj->ni", affine[:, :2], places[inside] - affine[:, 2])
        corners = self._heights[self._triangles.simplices[found]]
        heights[inside] = corners[:, 2] + (shares * (corners[:, :2] - corners[:, 2:])).sum(axis=1)
        return heights


def along_lines(points: Array, joined: Array, cell: float) -> Array:
    """Points half a cell apart on each line, so that no triangle cuts across a crest or a toe."""
    starts = np.flatnonzero(joined)
    runs = points[starts + 1] - points[starts]
    pieces = np.ceil(np.hypot(*runs[:, :2].T) / (cell / 2)).astype(int)
    added = np.maximum(pieces - 1, 0)
    if added.sum() + len(points) > MOST_HEIGHTS:
        raise InputError(f"The survey's lines need over {MOST_HEIGHTS:,} points; give a larger cell, or clip them.")
    line = np.repeat(np.arange(len(starts)), added)
    step = np.arange(len(line)) - np.repeat(np.cumsum(added) - added, added) + 1
    return points[starts[line]] + runs[line] * (step / pieces[line])[:, None]


def _highest(points: Array, tolerance: float) -> tuple[Array, int]:
    """One point at each place, and the number of others that lay more than ``tolerance`` below it."""
    places = np.round(points[:, :2], 4)
    order = np.lexsort((-points[:, 2], *places.T))
    points, repeated = points[order], np.append(False, (np.diff(places[order], axis=0) == 0).all(axis=1))
    return points[~repeated], int((repeated[1:] & (np.diff(points[:, 2]) < -tolerance)).sum())
