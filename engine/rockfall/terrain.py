"""The ground that rocks fall over in 3D: a bilinear patch for each cell, made a tile at a time as rocks come to it.

A place is (u, v), in cells of a lattice that lies along the DEM's rows and columns. Heights are metres.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .contact import BARE, Cover, Surface
from .course import Barrier

#: Cells along a side of a tile, which is 2 to the power of ``_BITS``.
TILE, _BITS = 64, 6
#: Tiles that are kept from one batch of rocks to the next, in 56 MB.
_MOST_TILES = 256
#: Metres. No rock feels a finer grid than the first, and a berm or ditch needs one as fine as the second.
_FINEST, _FOR_WORKS = 0.25, 0.5
#: A toe is a bend of so many degrees within so many of the DEM's cells each way. Within these degrees of the face's
#: angle, a cell is still the face.
_LEAST_BEND, _TOE_CELLS, _AS_STEEP = 35.0, 2, 2.0


@dataclass(frozen=True, eq=False)
class Nodes:
    """``sides`` holds the metres (east, north) of a step in u and of one in v, as columns, from the node ``origin``.

    ``shape`` counts its cells along u and v, and ``step`` is how many of the DEM's make one.
    """

    origin: Array
    sides: Array
    shape: tuple[int, int]
    step: float

    @classmethod
    def on(cls, corner: Array, cell_sides: Array, size: tuple[int, int], *, has_works: bool) -> Nodes:
        """With its nodes on the centres of the DEM's cells, of which there are ``size`` columns and rows."""
        cell = float(np.linalg.norm(cell_sides, axis=0).max())
        step = 1 / math.ceil(cell / _FOR_WORKS - 0.01) if has_works and cell > _FOR_WORKS else max(_FINEST // cell, 1.0)
        across, down = (max(int((each - 1) / step + 1e-9), 1) for each in size)
        return cls(corner + cell_sides.sum(axis=1) / 2, cell_sides * step, (across, down), step)

    @property
    def cell(self) -> float:
        """Its longer side, in metres."""
        return float(np.linalg.norm(self.sides, axis=0).max())

    def to_ground(self, u: Array, v: Array) -> Array:
        """East and north along a new last axis."""
        return np.moveaxis(
            np.array([first + u * by_u + v * by_v for first, (by_u, by_v) in zip(self.origin, self.sides)]), 0, -1
        )

    def to_cells(self, points: Array) -> Array:
        """u and v along the first axis."""
        return np.linalg.solve(self.sides, (points - self.origin).T)


def _bridged(heights: Array, longest: float) -> Array:
    """With each hole of up to so many cells filled by straight lines across it, the shorter way counting for more."""
    total, weight = np.zeros(heights.shape), np.zeros(heights.shape)
    for values, sums, weights in ((heights, total, weight), (heights.T, total.T, weight.T)):
        count = values.shape[1]
        places, known = np.arange(count), np.isfinite(values)
        before = np.maximum.accumulate(np.where(known, places, 0), axis=1)
        after = np.minimum.accumulate(np.where(known, places, count - 1)[:, ::-1], axis=1)[:, ::-1]
        first, last, gap = *(np.take_along_axis(values, each, 1) for each in (before, after)), after - before
        line = first + (last - first) * (places - before) / np.maximum(gap, 1)
        own = np.where(np.isfinite(line) & (gap <= longest + 1), np.maximum(gap, 1.0) ** -4, 0.0)
        sums += np.nan_to_num(line) * own
        weights += own
    return np.where(np.isnan(heights) & (weight > 0), total / np.maximum(weight, 1e-300), heights)


def _floors(rises: Array, to_cells: Array, reach: int) -> Array:
    """For each cell that only rounds off a toe, the rise of the floor in front; otherwise NaN. A rim of ``reach`` is
    lost.

    A grid puts a ramp in the corner, which would throw rocks outwards by as much as the corner's place in its cell
    happened to allow. The sections put their toes back too.
    """
    angles, own = np.degrees(np.arctan(np.linalg.norm(rises, axis=-1))), np.s_[reach:-reach, reach:-reach]
    uphill = np.nan_to_num(rises[own] @ to_cells.T)
    steps = np.rint(reach * uphill / np.maximum(np.abs(uphill).max(axis=-1, keepdims=True), 1e-9)).astype(int)
    places = np.stack(np.indices(angles.shape), axis=-1)[own]
    above, below = (tuple(np.moveaxis(places + way * steps, -1, 0)) for way in (1, -1))
    face, floor = angles[above], angles[below]
    is_toe = (face > BARE) & (face - floor > _LEAST_BEND) & (floor < angles[own]) & (angles[own] < face - _AS_STEEP)
    return np.where(is_toe[..., None], rises[below], np.nan)


def nearest_on(line: Array, points: Array) -> tuple[Array, Array]:
    """The distance of each point from a line of (east, north) rows, and the nearest place on it."""
    distance, nearest = np.full(points.shape[:-1], np.inf), np.zeros(points.shape)
    for start, run in zip(line, np.diff(line, axis=0)):
        foot = start + np.clip((points - start) @ run / max(run @ run, 1e-18), 0, 1)[..., None] * run
        gap = np.linalg.norm(points - foot, axis=-1)
        nearest, distance = np.where((gap < distance)[..., None], foot, nearest), np.minimum(gap, distance)
    return distance, nearest


class Terrain:
    """``heights`` gives the DEM under ground points, and each of ``covers`` tells which of them it holds.

    ``surfaces`` lists that of benches, that of faces and then the covers', and a cell's kind is its place there.
    """

    def __init__(
        self,
        lattice: Nodes,
        heights: Callable[[Array], Array],
        longest_gap: float,
        bench: Surface,
        face: Surface,
        covers: Sequence[tuple[Callable[[Array], Array], Cover]] = (),
        barriers: Sequence[tuple[Array, Barrier]] = (),
    ) -> None:
        self.lattice, self._heights, self._longest_gap = lattice, heights, longest_gap
        self._covers, self._barriers = covers, barriers
        self.surfaces = [bench, face, *(cover.surface for _, cover in covers)]
        self.fences = [(line, each) for line, each in barriers if each.kind == "fence"]
        #: Turns metres (east, north) into steps of u and v.
        self.to_steps = np.linalg.inv(lattice.sides)
        # A rim of tiles stands for all that lies off the DEM.
        self._slots = np.empty([-(-each // TILE) + 2 for each in lattice.shape], dtype=np.intp)
        self._forget()

    def _forget(self) -> None:
        self._slots[:] = 0
        self._slots[1:-1, 1:-1] = -1
        self._patches, self._floors = np.full((TILE * TILE, 4), np.nan), np.full((TILE * TILE, 2), np.nan)
        self._kinds, self._near_fence = np.zeros(TILE * TILE, dtype=np.int32), np.zeros(TILE * TILE, dtype=bool)
        self._count = 1

    def tidy(self) -> None:
        """Between batches: let go of the tiles, if they have grown many."""
        if self._count > _MOST_TILES:
            self._forget()

    def cells(self, i: Array, j: Array) -> Array:
        """Where the cells with these whole u and v are kept."""
        tiles = ((i >> _BITS) + 1) * self._slots.shape[1] + (j >> _BITS) + 1
        slots = self._slots.take(tiles, mode="clip")
        if len(slots) and slots.min() < 0:
            for tile in np.unique(tiles[slots < 0]).tolist():
                self._load(*divmod(tile, self._slots.shape[1]))
            slots = self._slots.take(tiles, mode="clip")
        return (slots << 2 * _BITS) + ((i & (TILE - 1)) << _BITS) + (j & (TILE - 1))

    def patches(self, cells: Array) -> Array:
        """h, a, b and c of each, whose height at (p, q) within it is h + a p + b q + c p q. NaN off the DEM."""
        return self._patches.take(cells, axis=0).T

    def kinds(self, cells: Array) -> Array:
        return self._kinds.take(cells)

    def near_a_fence(self, cells: Array) -> Array:
        return self._near_fence.take(cells)

    def at(self, u: Array, v: Array) -> tuple[Array, Array, Array, Array]:
        """The height, its rise in a metre east and in a metre north, and the cell."""
        i, j = np.floor(u), np.floor(v)
        cells, p, q = self.cells(i.astype(np.intp), j.astype(np.intp)), u - i, v - j
        h, a, b, c = self.patches(cells)
        along_u, along_v, ((ue, un), (ve, vn)) = a + c * q, b + c * p, self.to_steps
        return h + along_u * p + b * q, along_u * ue + along_v * ve, along_u * un + along_v * vn, cells

    def struck(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """The rise east and north of the ground that a rock strikes, and the cell. At a toe it is the floor's."""
        _, east, north, cells = self.at(u, v)
        floor = self._floors.take(cells, axis=0).T
        return np.where(np.isnan(floor[0]), east, floor[0]), np.where(np.isnan(floor[1]), north, floor[1]), cells

    def rises(self, nodes: Array) -> Array:
        """Of each cell between some nodes, in a metre east and in a metre north, along a new last axis."""
        by_u, by_v = np.diff(nodes, axis=0), np.diff(nodes, axis=1)
        return np.stack([by_u[:, 1:] + by_u[:, :-1], by_v[1:] + by_v[:-1]], axis=-1) @ self.to_steps / 2

    def downhill(self, u: Array, v: Array, reach: float) -> tuple[Array, Array]:
        """The fall in a metre east and in a metre north, over ``reach`` metres each way."""
        step = min(reach / self.lattice.cell, TILE / 2)
        along_u, along_v = step * np.array([[0, -1, 0, 1, 0], [0, 0, -1, 0, 1]])[..., None]
        heights = self.at((u + along_u).ravel(), (v + along_v).ravel())[0].reshape(5, -1)
        round_it = np.where(np.isnan(heights[1:]), heights[0], heights[1:])
        east, north = self.to_steps.T @ (round_it[:2] - round_it[2:]) / (2 * step)
        return east, north

    def nodes(self, u: Array, v: Array) -> Array:
        """Heights of the DEM, with small holes bridged, at a run of whole u by a run of whole v."""

        def read(margin: int) -> Array:
            us, vs = (np.arange(each[0] - margin, each[-1] + margin + 1.0) for each in (u, v))
            (across, down), places = self.lattice.shape, self.lattice.to_ground(*np.meshgrid(us, vs, indexing="ij"))
            is_on = ((us >= 0) & (us <= across))[:, None] & (vs >= 0) & (vs <= down)
            return np.where(is_on, self._heights(places), np.nan)

        heights, margin = read(0), min(math.ceil(self._longest_gap / self.lattice.cell) + 1, 2 * TILE)
        if np.isnan(heights).any() and margin > 1:
            return _bridged(read(margin), margin - 1)[margin:-margin, margin:-margin]
        return heights

    def _load(self, across: int, down: int) -> None:
        u, v = ((each - 1) * TILE + np.arange(TILE + 1.0) for each in (across, down))
        reach = math.ceil(_TOE_CELLS / min(self.lattice.step, 1))
        wider = self.nodes(*(np.arange(each[0] - reach, each[-1] + reach + 1) for each in (u, v)))
        z, places = wider[reach:-reach, reach:-reach], self.lattice.to_ground(*np.meshgrid(u, v, indexing="ij"))
        floors, surveyed = _floors(self.rises(wider), self.to_steps * self.lattice.cell, reach), z
        middles, near_fence = (places[1:, 1:] + places[:-1, :-1]) / 2, np.zeros((TILE, TILE), dtype=bool)
        low, high = places.min(axis=(0, 1)), places.max(axis=(0, 1))
        for line, barrier in self._barriers:
            half = 2 * self.lattice.cell if barrier.kind == "fence" else barrier.outline[0][-1]
            if (line.min(axis=0) > high + half).any() or (line.max(axis=0) < low - half).any():
                continue
            if barrier.kind == "fence":
                near_fence |= nearest_on(line, middles)[0] < half
            else:
                distance, nearest = nearest_on(line, places)
                base = self._heights(nearest)
                z = barrier.shaped(z, distance, np.where(np.isnan(base), z, base))
        h, a, b = z[:-1, :-1], z[1:, :-1] - z[:-1, :-1], z[:-1, 1:] - z[:-1, :-1]
        c = z[1:, 1:] - h - a - b
        floors[(z != surveyed)[:-1, :-1]] = np.nan
        rises = np.where(np.isnan(floors), self.rises(z), floors)
        is_steep = (np.linalg.norm(rises, axis=-1) > math.tan(math.radians(BARE))).ravel()
        kinds = is_steep.astype(np.int32)
        for number, (holds, cover) in reversed(list(enumerate(self._covers, 2))):
            kinds[holds(middles.reshape(-1, 2)) & cover.lies_on(is_steep)] = number
        rows = np.s_[self._count * TILE * TILE : (self._count + 1) * TILE * TILE]
        if rows.stop > len(self._kinds):
            self._patches, self._floors, self._kinds, self._near_fence = (
                np.concatenate([each, each]) for each in (self._patches, self._floors, self._kinds, self._near_fence)
            )
        self._floors[rows] = floors.reshape(-1, 2)
        self._patches[rows] = np.stack([h + 0 * c, a, b, c], axis=-1).reshape(-1, 4)
        self._kinds[rows], self._near_fence[rows] = kinds, near_fence.ravel()
        self._slots[across, down], self._count = self._count, self._count + 1
