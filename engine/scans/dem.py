"""One DEM from clouds and meshes, with any surveyed points and lines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..errors import InputError, never_stop
from ..tables.survey_sheet import Heights
from ..terrain.coordinates import MapSystem
from ..terrain.grid import HOLE_VALUES
from ..terrain.gridding import BLOCK, MOST_CELLS, NODATA, along_lines, checked_cell, refuse_large_grid
from ..terrain.lattice import PlanLattice, grown
from ..terrain.objects import LONGEST, bridge, objects_in
from ..units import length_unit_name
from .ground import COARSEST, COVER, GROUND, KINDS, NOISE, UNCLASSED, Sieve, sieve_of
from .mesh_heights import overhang_of, top_of, usual_side
from .nearest import Gaps, NearestPoints
from .scan import Cloud, Mesh, Scan

MOST_POINTS = 1_000_000_000
#: Metres. Plant, bushes and overhangs are sought in cells of the DEM's size, but within this range.
_FINEST, _USUAL = 0.25, 0.5
#: Metres. A gap in a cloud is filled up to the first across. Where the ground rises across it by over the third, it may
#: hide a crest or a toe, and is filled only up to the second. A section bridges a wider one, and says so.
_GAPS = Gaps(10.0, 4.0, 2.0)
#: A gap of this many times the usual spacing is chance, and is always filled.
_CHANCE_GAP = 8
#: Metres. A mesh with sides up to this was scanned, and shows plant and bushes. A coarser one was drawn, and has none.
_SCANNED_SIDE = 1.5
#: Heights of exactly 0 are in doubt if they are this share of a cloud, and these metres from every other.
_MANY_ZEROS, _ZEROS_APART = 0.01, 10.0


@dataclass(frozen=True)
class Gridded:
    """What the user asks for. ``cell`` and ``longest_side`` are in the map's unit."""

    cell: float | None = None
    longest_side: float | None = None
    zero_heights: str | None = None
    checkpoint: Callable[[], None] = never_stop
    progress: Callable[[int, int], None] = lambda done, total: None


class ScanDem:
    """Iterate for (row, column, bands) windows. The scans and the ``surveyed`` heights are already in ``system``."""

    def __init__(self, scans: Sequence[Scan], surveyed: Heights | None, system: MapSystem, asked: Gridded) -> None:
        self._system, self._asked = system, asked
        self._metres = np.array([system.length, system.length, system.height])
        self._clouds = [each for each in scans if isinstance(each, Cloud)]
        self._stage = self._count = self._percent = 0
        self.notes: list[str] = []
        self.cell = checked_cell(system, asked.cell, asked.longest_side)
        meshes = [self._in_metres(each) for each in scans if isinstance(each, Mesh)]
        self._stages = 3 * bool(self._clouds) + len(meshes) + 1
        size = float(np.clip(self.cell * system.length, _FINEST, _USUAL))
        sieve = sieve_of(self._read, size, scans[0].source, asked.checkpoint) if self._clouds else None
        spots = np.empty((0, 3))
        if surveyed is not None:
            lines = along_lines(surveyed.points, surveyed.joined, self.cell)
            spots = np.concatenate([surveyed.points, lines]) * self._metres
        boxes = [_box(each) for each in (spots, *(mesh.vertices for mesh in meshes)) if len(each)]
        low, high = _box(np.concatenate([*boxes, *([self._extent(sieve)] if sieve else [])]))
        self._lattice = lattice = self._lattice_round(low, high, sieve)

        self._heights = np.full(lattice.shape, np.nan, dtype=np.float32)
        self._overhang = np.zeros(lattice.shape, dtype=np.float32)
        for mesh in meshes:
            self._add_mesh(mesh, size)
        if sieve or len(spots):
            self._add_points(sieve, spots, NearestPoints(lattice, low[2], high[2]))
        if np.isnan(self._heights).all():
            raise InputError("No cell lies inside the survey; give a smaller cell or a greater longest side.")
        self._say_what_was_made(len(meshes), len(spots))
        self._report(100)

        self.rows, self.columns = lattice.shape
        west, north = round(lattice.west / lattice.size), round(lattice.south / lattice.size) + lattice.rows
        self.transform = (west * self.cell, self.cell, 0.0, north * self.cell, 0.0, -self.cell)
        self.bands = ("height", "overhang") if self._overhang.any() else ("height",)

    def __len__(self) -> int:
        return -(-self.rows // BLOCK) * -(-self.columns // BLOCK)

    def __iter__(self) -> Iterator[tuple[int, int, Array]]:
        for tile in self._lattice.tiles(BLOCK):
            bands = np.stack([each[::-1][tile] for each in (self._heights, self._overhang)[: len(self.bands)]])
            bands = np.nan_to_num(bands.astype(float) / self._system.height, nan=NODATA)
            yield tile[0].start, tile[1].start, bands.astype(np.float32)

    def _progress(self, done: int, total: int) -> None:
        self._asked.checkpoint()
        share = min(self._stage + min(done / max(total, 1), 1), self._stages) / self._stages
        self._report(min(int(100 * share), 99))

    def _report(self, percent: int) -> None:
        while self._percent < percent:
            self._percent += 1
            self._asked.progress(self._percent, 100)

    def _length(self, metres: float) -> str:
        length = metres / self._system.length
        return f"{length:{'.2g' if length < 10 else ',.0f'}} {length_unit_name(self._system.length)}"

    def _area(self, cells: int) -> str:
        return f"{cells * self.cell**2:,.0f} square {length_unit_name(self._system.length)}"

    def _has_height(self, heights: Array) -> Array:
        kept = (np.abs(heights) <= 1e5) & ~np.isin(heights, HOLE_VALUES)
        return kept & (heights != 0) if self._asked.zero_heights == "drop" else kept

    def _read(self) -> Iterator[tuple[Array, Array]]:
        """The points of all the clouds in metres, and their kinds."""
        total, done = sum(each.count or 0 for each in self._clouds), 0
        _refuse_many(total)
        for cloud in self._clouds:
            count, zeros, nearest = 0, 0, np.inf
            for points, classes in cloud.chunks():
                done, count, heights = done + len(points), count + len(points), points[:, 2]
                _refuse_many(done)
                self._progress(done, total or done + 10_000_000)
                kinds = np.full(len(points), UNCLASSED) if classes is None else KINDS[classes.astype(np.uint8)]
                zeros += int((heights == 0).sum())
                nearest = min(nearest, np.abs(heights[heights != 0]).min(initial=np.inf))
                kept = self._has_height(heights) & np.isfinite(points[:, 0] + points[:, 1]) & (kinds != NOISE)
                yield (points * self._metres, kinds) if kept.all() else (points[kept] * self._metres, kinds[kept])
            is_apart = _ZEROS_APART < nearest * self._system.height < np.inf
            if zeros > max(_MANY_ZEROS * count, 1) and is_apart and self._asked.zero_heights is None:
                raise InputError(
                    f"{cloud.source}: {zeros:,} of its heights are exactly 0, far from the rest; "
                    "set --zero-heights to drop or keep."
                )
        self._count = done
        self._stage += 1

    def _extent(self, sieve: Sieve) -> Array:
        """The box round the ground. Coarse cubes overstate it, so the cloud is then read again."""
        if sieve.lattice.size <= self.cell * self._system.length * 1.001:
            return np.array(sieve.box) + np.array([[0, 0, -1], [0, 0, 1]])
        self._stages += 1
        passed = (points[sieve.passes(points, kinds)] for points, kinds in self._read())
        return _box(np.concatenate([_box(each) for each in passed if len(each)] or [np.array(sieve.box)]))

    def _lattice_round(self, low: Array, high: Array, sieve: Sieve | None) -> PlanLattice:
        lattice = PlanLattice.round(low, high, self.cell * self._system.length)
        if self._asked.cell is None and sieve and lattice.rows * lattice.columns > MOST_CELLS:
            # A cell of up to an eighth of the points' spacing loses nothing.
            while lattice.rows * lattice.columns > MOST_CELLS / 10 and 2 * lattice.size < sieve.spacing / _CHANCE_GAP:
                self.cell *= 2
                lattice = PlanLattice.round(low, high, self.cell * self._system.length)
            self.notes.append("The cloud is so wide and sparse that a larger cell than usual was taken.")
        refuse_large_grid(lattice.columns, lattice.rows, self.cell, self._system)
        return lattice

    def _in_metres(self, mesh: Mesh) -> Mesh:
        """With only the triangles that are used, and their corners."""
        is_good = self._has_height(mesh.vertices[:, 2]) & np.isfinite(mesh.vertices).all(axis=1)
        triangles = mesh.triangles[is_good[mesh.triangles].all(axis=1)]
        if self._asked.longest_side is not None:
            for corner in range(3):
                runs = mesh.vertices[triangles[:, corner], :2] - mesh.vertices[triangles[:, corner - 1], :2]
                triangles = triangles[np.hypot(*runs.T) <= self._asked.longest_side]
        if not len(triangles):
            raise InputError(
                f"{mesh.source}: has no triangle with heights at its corners, and within the longest side."
            )
        self.notes.append(f"{mesh.source}: the top of its own {len(triangles):,} triangles was used.")
        if left_out := len(mesh.triangles) - len(triangles):
            self.notes.append(
                f"{mesh.source}: {left_out:,} triangle(s) with no height or too long a side were left out."
            )
        is_used = np.zeros(len(mesh.vertices), dtype=bool)
        is_used[triangles] = True
        if not is_used.all():
            triangles = (np.cumsum(is_used) - 1)[triangles]
        return replace(mesh, vertices=mesh.vertices[is_used] * self._metres, triangles=triangles)

    def _add_mesh(self, mesh: Mesh, size: float) -> None:
        lattice = self._lattice
        top = top_of(mesh, lattice, self._progress)
        low, high = _box(mesh.vertices)
        fine = PlanLattice.round(low, high, max(size, float(np.prod((high - low)[:2]) / (MOST_CELLS / 4)) ** 0.5))
        fine_top = top if fine == lattice else top_of(mesh, fine, self._progress)
        overhang = overhang_of(mesh, fine, fine_top, self._progress)
        if overhang.any():
            np.maximum(self._overhang, lattice.taken_from(fine, overhang), out=self._overhang)
        if usual_side(mesh) <= _SCANNED_SIDE and fine.size <= COARSEST:
            hidden, count = objects_in(fine_top, fine.size)
            if count:
                bridge(top, lattice.taken_from(fine, hidden) & ~np.isnan(top), lattice.size)
            self.notes.append(f"{mesh.source}: {_objects_note(count)}")
        np.fmax(self._heights, top, out=self._heights)
        self._stage += 1

    def _add_points(self, sieve: Sieve | None, spots: Array, nearest: NearestPoints) -> None:
        lattice, on_mesh = self._lattice, ~np.isnan(self._heights)
        rim = np.flatnonzero(on_mesh & grown(~on_mesh))
        nearest.add(np.column_stack([lattice.centres(rim), self._heights.ravel()[rim]]))
        nearest.add(spots)
        hidden = np.zeros(lattice.shape, dtype=bool)
        if sieve:
            self._sift(sieve, nearest)
            hidden = lattice.taken_from(sieve.lattice, sieve.hidden) & ~on_mesh
            if sieve.overhang.any():
                np.maximum(self._overhang, lattice.taken_from(sieve.lattice, sieve.overhang), out=self._overhang)
        longest = (self._asked.longest_side or np.inf) * self._system.length
        gaps = Gaps(longest, longest, np.inf)
        if sieve and not len(spots) and self._asked.longest_side is None:
            chance = _CHANCE_GAP * sieve.spacing
            gaps = Gaps(max(_GAPS.gentle, chance), max(_GAPS.steep, chance), _GAPS.step)
        heights = self._heights
        nearest.fill(heights, gaps, np.logical_or(on_mesh, hidden, out=on_mesh), self._progress)
        if sieve and np.isnan(heights).all() and self._asked.longest_side is None:
            heights[:] = nearest.highest()
            self.notes.append("No cell's centre lies on so narrow a survey, so each holds the height of a point in it.")
        if hidden.any():
            bridge(heights, hidden, lattice.size, min(longest, LONGEST))
        if nearest.widest:
            self.notes.append(
                f"The ground is taken as flat between points, up to {self._length(nearest.widest)} apart."
            )
        unseen = np.isnan(heights) & (nearest.unfilled | hidden)
        if holes := int(ndimage.binary_opening(unseen, np.ones((2, 2))).sum()):
            self.notes.append(
                f"No ground was seen on {self._area(holes)} between the points, which is left as holes. "
                "A greater --longest-side fills them with flat triangles."
            )

    def _sift(self, sieve: Sieve, nearest: NearestPoints) -> None:
        """Hand on the points that are ground, and say which those were."""
        used: Counter[int] = Counter()
        covering = 0
        for points, kinds in self._read():
            passes = sieve.passes(points, kinds)
            nearest.add(points[passes])
            used.update({kind: int((kinds[passes] == kind).sum()) for kind in (GROUND, UNCLASSED)})
            covering += int((kinds == COVER).sum())
        names = ", ".join(each.source for each in self._clouds) if len(self._clouds) < 4 else "The clouds"
        count = used[GROUND] + used[UNCLASSED]
        self.notes.append(
            f"{names}: {count:,} of {self._count:,} points were taken as ground, about "
            f"{self._length(sieve.spacing)} apart. The rest are strays, noise or things that stand on it."
        )
        if used[GROUND]:
            self.notes.append(
                f"The ground class was used, with {used[UNCLASSED]:,} unclassified point(s) on faces or where no "
                "ground was classified."
            )
        if covering:
            self.notes.append(f"{covering:,} point(s) classed as vegetation or structures were left out.")
        if sieve.lattice.size <= COARSEST:
            self.notes.append(_objects_note(sieve.objects))
        else:
            self.notes.append(
                "The cloud is too sparse, or too wide, for plant, bushes or overhangs to be found by their shape. "
                "A crest that falls between its points is cut off; add the crest and toe lines."
            )

    def _say_what_was_made(self, meshes: int, spots: int) -> None:
        system, lattice = self._system, self._lattice
        if meshes > 1:
            self.notes.append("Where meshes overlap, the highest was used.")
        if meshes and (self._clouds or spots):
            self.notes.append("Points and lines were used only where there is no mesh.")
        if self._clouds and spots:
            self.notes.append(
                "The surveyed points and lines were added to the cloud's ground, and count where it is thin."
            )
        low, high = np.nanmin(self._heights) / system.height, np.nanmax(self._heights) / system.height
        self.notes.append(
            f"The DEM has {lattice.columns} by {lattice.rows} cells of {self.cell:g} "
            f"{length_unit_name(system.length)}, and heights from {low:g} to {high:g} "
            f"{length_unit_name(system.height)}."
        )
        if self._overhang.any():
            deepest = np.flatnonzero(self._overhang == self._overhang.max())
            x, y = lattice.centres(deepest)[len(deepest) // 2] / system.length
            self.notes.append(
                f"The face overhangs on {self._area(int((self._overhang > 0).sum()))}, by up to "
                f"{self._length(self._overhang.max())} at {x:.0f}, {y:.0f}. The DEM holds the top there. Its second "
                "band, overhang, maps the depth, and sections there are warned."
            )


def _box(points: Array) -> Array:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _refuse_many(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"The survey has over {MOST_POINTS:,} points, which is the limit; thin it, or grid it in parts."
        )


def _objects_note(count: int) -> str:
    return f"{count:,} object(s) like plant or bushes hid the ground and were removed. Any against a face may remain."
