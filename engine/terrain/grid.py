"""Heights from a raster, read a tile at a time as they are needed."""

from __future__ import annotations

import itertools
from collections import OrderedDict
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, clamp
from ..errors import InputError
from .coordinates import Locality, MapSystem, stated_height_unit, times
from .false_ground import Fills, spike_heights

_TILE = 256
_MOST_TILES = 96
#: The most that a front end should let GDAL keep of the blocks that it has read.
CACHE_BYTES = 200_000_000
#: Written for holes by programs that then declare no nodata value.
HOLE_VALUES = (-999.0, -9999.0, -32767.0, -32768.0, -99999.0, 32767.0, 65535.0)


@dataclass(frozen=True, eq=False)
class Raster:
    """A front end's view of one band.

    ``transform`` is GDAL's six numbers. ``read(row, column, rows, columns)`` gives the stored values,
    with NaN where they are masked; heights are those times ``scale`` plus ``offset``.
    ``source`` opens the same band again, and ``notes`` say how that was chosen.
    ``overhang`` reads the band of overhangs' depths, in the unit of the heights, where there is one.
    """

    source: str
    columns: int
    rows: int
    transform: tuple[float, ...]
    read: Callable[[int, int, int, int], Array]
    crs: str | None = None
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    notes: tuple[str, ...] = ()
    overhang: Callable[[int, int, int, int], Array] | None = None


def _no_heights(_row: int, _column: int, rows: int, columns: int) -> Array:
    return np.full((rows, columns), np.nan)


class Grid:
    """A raster sampled at points of the DEM's CRS, giving metres."""

    def __init__(self, raster: Raster, system: MapSystem, *, is_dem: bool = True) -> None:
        self.raster, self.system, self.is_dem = raster, system, is_dem
        x0, a, b, y0, d, e = raster.transform
        self._corner, self._cell = np.array([x0, y0]), np.array([[a, b], [d, e]])
        if abs(np.linalg.det(self._cell)) == 0 or min(raster.columns, raster.rows) < 2:
            raise InputError(f"{raster.source}: is not a grid of heights with a size and a position.")
        if tuple(raster.transform) == (0, 1, 0, 0, 0, 1):  # GDAL's answer where the file says nothing
            raise InputError(
                f"{raster.source}: has no position or cell size; put its world file beside it, or georeference it."
            )
        system.notes += [note for note in raster.notes if note not in system.notes]
        self._from_dem = None if is_dem else system.transformer(raster.crs, raster.source)
        own = None if is_dem else stated_height_unit(raster.crs, raster.unit)
        # A unit that the DEM also states was overruled along with the DEM's, if it was.
        self._height = own if own and own != system.stated_height else system.height
        self._tiles: OrderedDict[tuple[int, int], Array] = OrderedDict()
        # Through a twin, since a cycle would keep the file open until it was collected, perhaps after GDAL has closed.
        twin = copy(self)
        fills = Fills(twin._metres, (raster.rows, raster.columns), twin._stored, lambda: twin._own_cell)
        self._window: Callable[[int, int, int, int], Array] = fills.window

    @property
    def outline(self) -> Array:
        """The four corners on the map."""
        columns, rows = self.raster.columns, self.raster.rows
        return self.to_map(np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]]))

    def to_map(self, cells: Array) -> Array:
        """Map coordinates of (column, row) positions."""
        return times(self._cell, cells) + self._corner

    def cell_sides(self, locality: Locality) -> Array:
        """Metres (east, north) of one step along a row and one down a column, as matrix columns."""
        return locality.matrix @ self._cell

    def cell_size(self, locality: Locality) -> float:
        """The longer side of a cell, in metres."""
        return float(np.linalg.norm(self.cell_sides(locality), axis=0).max())

    def window(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Heights in metres, with NaN for holes."""
        return self._window(row, column, rows, columns)

    def spikes(self, points: Array) -> Array:
        """The metres by which a stray cell that bears on each of the DEM's points stands out, or 0."""
        first = np.floor(self._positions(points)[0] - 0.5) + 0.5
        cells = (first[:, None] + np.array([[0, 0], [0, 1], [1, 0], [1, 1]])).reshape(-1, 2)
        found = spike_heights(cells, lambda at: self.heights(self.to_map(at)), self._own_cell).reshape(-1, 4)
        return found[np.arange(len(found)), np.abs(found).argmax(axis=1)]

    @cached_property
    def _own_cell(self) -> float:
        """The longer side of a cell in the middle of the raster, in metres."""
        system = self.system if self._from_dem is None else MapSystem(self.raster.crs)
        return self.cell_size(system.around(*self.outline.mean(axis=0)))

    def _stored(self, metres: float) -> float:
        return (metres / self._height - self.raster.offset) / (self.raster.scale or 1.0)

    def _metres(self, row: int, column: int, rows: int, columns: int) -> Array:
        try:
            values = np.array(self.raster.read(row, column, rows, columns), dtype=float)
        except OSError as error:
            raise InputError(f"{self.raster.source}: is damaged or cut short ({error})") from error
        values[np.isin(values, HOLE_VALUES) | ~np.isfinite(values)] = np.nan
        values = values * self.raster.scale + self.raster.offset
        values[np.abs(values) > 1e5] = np.nan
        return values * self._height

    def _positions(self, points: Array) -> tuple[Array, Array]:
        points = points.reshape(-1, 2)
        if self._from_dem is not None:
            points = np.column_stack(self._from_dem.transform(*points.T, direction="INVERSE"))
        if not np.isfinite(points).all():
            points = np.nan_to_num(points, posinf=1e30)
        cells = times(np.linalg.inv(self._cell), points - self._corner)
        x, y = cells.T
        return cells, (np.minimum(x, y) >= -1e-6) & (x <= self.raster.columns + 1e-6) & (y <= self.raster.rows + 1e-6)

    def covers(self, points: Array) -> Array:
        return self._positions(points)[1].reshape(points.shape[:-1])

    def heights(self, points: Array) -> Array:
        """Bilinear heights at (..., 2) points. NaN off the grid, and where mostly holes surround one."""
        cells, inside = self._positions(points)
        last_column, last_row = self.raster.columns - 1, self.raster.rows - 1
        x, y = clamp(cells[inside, 0] - 0.5, 0, last_column), clamp(cells[inside, 1] - 0.5, 0, last_row)
        column, row = np.minimum(x.astype(np.intp), last_column - 1), np.minimum(y.astype(np.intp), last_row - 1)
        keys, corners = row // _TILE * last_column + column // _TILE, np.empty((4, len(x)))
        for key in keys[:1] if (keys == keys[:1]).all() else np.unique(keys):
            own = np.flatnonzero(keys == key)
            tile = self._tile(*divmod(int(key), last_column)[::-1])
            first = row[own] % _TILE * tile.shape[1] + column[own] % _TILE
            for corner, step in zip(corners, (0, 1, tile.shape[1], tile.shape[1] + 1)):
                corner[own] = tile.take(first + step)
        across, down = x - column, y - row
        weights = np.array([(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down])
        holes = np.isnan(corners)
        weights[holes] = corners[holes] = 0
        total, heights = weights.sum(axis=0), np.full(len(inside), np.nan)
        heights[inside] = np.where(total > 0.45, (corners * weights).sum(axis=0) / np.maximum(total, 0.45), np.nan)
        return heights.reshape(points.shape[:-1])

    def overhangs(self, points: Array) -> Array:
        """The metres by which the face overhangs in the cell of each of (..., 2) points; 0 where none is mapped."""
        cells, inside = self._positions(points)
        depths = np.zeros(len(inside))
        if self.raster.overhang is not None and inside.any():
            cells = np.minimum(cells[inside].astype(np.intp), [self.raster.columns - 1, self.raster.rows - 1])
            (column, row), (columns, rows) = cells.min(axis=0).tolist(), (np.ptp(cells, axis=0) + 1).tolist()
            try:
                values = self.raster.overhang(row, column, rows, columns)[cells[:, 1] - row, cells[:, 0] - column]
            except OSError as error:
                raise InputError(f"{self.raster.source}: is damaged or cut short ({error})") from error
            depths[inside] = np.where(values > 0, values, 0) * self._height
        return depths.reshape(points.shape[:-1])

    def held(self, points: Array) -> Grid:
        """A copy with no file behind it, which can outlast the file. It has heights only in a box round some points."""
        cells, kept = self._positions(points)[0], copy(self)
        last = np.array([self.raster.columns, self.raster.rows]) - 2
        tiles = np.clip(cells - 0.5, 0, last).astype(int) // _TILE
        ranges = (range(each.min(), each.max() + 1) if len(each) else () for each in tiles.T)
        kept._tiles = OrderedDict(((a, b), self._tile(a, b)) for a, b in itertools.product(*ranges))
        kept.raster = replace(self.raster, read=_no_heights, overhang=None)
        kept._window = _no_heights
        return kept

    def _tile(self, across: int, down: int) -> Array:
        """Tiles overlap by one cell, so that all four neighbours of a point lie in the same one."""
        if (across, down) not in self._tiles:
            row, column = down * _TILE, across * _TILE
            rows, columns = min(_TILE + 1, self.raster.rows - row), min(_TILE + 1, self.raster.columns - column)
            self._tiles[across, down] = self.window(row, column, rows, columns)
            if len(self._tiles) > _MOST_TILES:
                self._tiles.popitem(last=False)
        self._tiles.move_to_end((across, down))
        return self._tiles[across, down]
