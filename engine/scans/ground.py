"""Which points of a cloud are ground: those between a floor and a ceiling that are set for each cell of a lattice.

Over level ground the ceiling is just above the lowest points, so foliage is left out. On a face it is as high as the
lowest points of the next cell uphill, so the whole face and its crest are kept. The limits are our own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..errors import InputError
from ..terrain.lattice import PlanLattice, grown, highest_near, lowest_near, patches
from ..terrain.objects import LONGEST, objects_in, without_pits
from .overhangs import LEAST_HEADROOM, depths, overhanging
from .strays import SURFACE_SCATTER, box_of, local_planes, on_a_surface
from .voxels import Voxels

#: What a point's class makes it.
GROUND, UNCLASSED, COVER, NOISE = range(4)
#: By ASPRS class. Ground takes in key points, roads, the bed under water and ground ignored near a breakline.
#: Water, overlap and a user's own classes are judged by their shape, as unclassified points are.
KINDS = np.full(256, UNCLASSED, dtype=np.uint8)
KINDS[[2, 8, 11, 20, 40]] = GROUND
KINDS[[3, 4, 5, 6, 10, 13, 14, 15, 16, 17, 19, 21, 22]] = COVER
KINDS[[7, 18]] = NOISE

#: Cubes are doubled until a stack has this many points, so that its lowest means something.
_FEWEST_IN_A_STACK = 3
#: Cubes are also doubled beyond these many, or these many cells, to bound the memory.
_MOST_CUBES, _MOST_CELLS = 8_000_000, 8_000_000
#: Metres. In wider cells the ground's own relief hides a bush.
COARSEST = 2.0
#: Metres of noise and roughness, over and under the lowest points.
_ROUGHNESS = 0.3
#: Cells over which a level top is followed out on to the tip of a nose.
_TIP = 3
#: A gap in a stack is open air if it is this many times the mean step between its points. Chance gives up to four.
_CLEAR_GAP = 6
#: Metres. Points are thinned to this before their scatter is judged, so that the survey's noise does not count.
_THINNED = 0.25

#: Gives (x, y, z) rows in metres, and the kind of each.
Reader = Callable[[], Iterator[tuple[Array, Array]]]


@dataclass(frozen=True, eq=False)
class Sieve:
    """The arrays are on ``lattice``. Unclassified points count only where it ``is_open``.

    ``hidden`` marks the ground under plant and bushes, and ``overhang`` holds depths in metres.
    ``spacing`` is the usual metres between the points in plan, and ``box`` holds all that passes.
    """

    lattice: PlanLattice
    floor: Array
    ceiling: Array
    is_open: Array
    hidden: Array
    overhang: Array
    objects: int
    spacing: float
    box: tuple[Array, Array]

    def passes(self, points: Array, kinds: Array) -> Array:
        cells, heights = self.lattice.numbers(points), points[:, 2]
        is_between = (heights >= self.floor.ravel()[cells]) & (heights <= self.ceiling.ravel()[cells])
        return is_between & (cells >= 0) & ((kinds == GROUND) | ((kinds == UNCLASSED) & self.is_open.ravel()[cells]))


class _Stacks(NamedTuple):
    """For each cell, the lowest points of its lowest and highest cubes, and of the cube over its widest clear gap."""

    low: Array
    high: Array
    roof: Array


def sieve_of(read: Reader, size: float, source: str, checkpoint: Callable[[], None]) -> Sieve:
    """Reads the cloud once, and again if something in it may overhang. ``size`` is the finest cell, in metres."""
    ground, unclassed, cover = _in_cubes(read, size, source)
    while True:
        checkpoint()
        voxels = ground.joined(unclassed)
        if voxels.usual_count >= _FEWEST_IN_A_STACK or len(voxels.stacks) <= 4:
            voxels = voxels.only(on_a_surface(voxels))
            box = box_of(voxels)
            if np.prod((box[1] - box[0])[:2]) <= _MOST_CELLS * voxels.size**2:
                break
        ground, unclassed, cover = ground.coarser(), unclassed.coarser(), cover.coarser()
    size = voxels.size
    columns, rows = np.round((box[1] - box[0])[:2] / size).astype(int).tolist()
    lattice = PlanLattice(box[0][0] - size, box[0][1] - size, size, rows + 2, columns + 2)
    stacks, classed = _stacks(voxels, lattice), _stacks(ground, lattice)
    is_covered = ~np.isnan(_stacks(cover, lattice).low)
    spacing = size / (ground if len(ground) and size > COARSEST else voxels).usual_count ** 0.5
    del voxels, ground, unclassed, cover
    checkpoint()

    has_ground = classed.low <= stacks.high + size
    low, hidden, objects = stacks.low, np.zeros(lattice.shape, dtype=bool), 0
    if size <= COARSEST:
        low = without_pits(low, 1)
        hidden, objects = objects_in(np.where(is_covered & np.isnan(low), lowest_near(low, _TIP), low), size)
        objects = sum(not has_ground[window][own].all() for window, own in patches(hidden)) if objects else 0
        hidden &= ~has_ground
        low[hidden] = np.nan
        hidden |= is_covered & np.isnan(low)
    checkpoint()
    floor, ceiling = lowest_near(low) - _ROUGHNESS, _ceiling(low, stacks, hidden, size)
    is_open = _open_cells(low, has_ground, size)
    # What the classifier calls ground is kept, even where it stands like a bush.
    ceiling = np.where(has_ground & ~is_open, np.fmax(ceiling, np.fmin(classed.high, stacks.high) + size), ceiling)
    found = np.zeros(lattice.shape, dtype=bool)
    if size <= COARSEST:
        is_layered = ~np.isnan(stacks.roof) & grown(stacks.high > ceiling, _TIP) | _is_brow(low, stacks)
        found = _of_rock(overhanging(is_layered, stacks.high, stacks.low, size), stacks, lattice, read)
        if found.any():  # in a thin cloud, chance hides the gap in some stacks
            is_under = stacks.high > highest_near(low) + LEAST_HEADROOM
            found = ndimage.binary_dilation(found, iterations=_TIP, mask=is_under)
        # The DEM is to hold the top, so that the crest lies at the lip.
        floor[found] = np.fmax(stacks.roof, lowest_near(np.where(found, stacks.high, np.nan)) - size)[found]
        ceiling[found], is_open[found], hidden[found] = stacks.high[found] + size, True, False
    ceiling[hidden] = np.nan
    # The cells at the lip and at the back are, on average, only half under the rock.
    overhang = np.maximum(depths(found, size) - size, 0)
    return Sieve(lattice, floor, ceiling, is_open, hidden, overhang, objects, spacing, box)


def _in_cubes(read: Reader, size: float, source: str) -> list[Voxels]:
    """The cubes of ground, of unclassified points and of cover."""
    cubes: list[Voxels] = []
    count = beyond = 0
    for points, kinds in read():
        if not len(points):
            continue
        cubes = cubes or [Voxels(np.round(np.median(points, axis=0) / size) * size, size) for _ in range(NOISE)]
        count += len(points)
        beyond += sum(each.add(points[kinds == kind]) for kind, each in enumerate(cubes))
        if sum(map(len, cubes)) > _MOST_CUBES:
            cubes = [each.coarser() for each in cubes]
    for each in cubes:
        each.settle()
    if beyond > count / 10:
        raise InputError(f"{source}: {beyond:,} of the points lie over 60 km from the rest; check each file's CRS.")
    if not cubes or cubes[GROUND].counts.sum() + cubes[UNCLASSED].counts.sum() < 3:
        raise InputError(f"{source}: has fewer than 3 points that are ground or unclassified, so it gives no DEM.")
    return cubes


def _stacks(voxels: Voxels, lattice: PlanLattice) -> _Stacks:
    stacks = _Stacks(*(np.full(lattice.shape, np.nan, dtype=np.float32) for _ in range(3)))
    if not len(voxels):
        return stacks
    firsts, heights = voxels.stacks, voxels.heights
    lasts = np.append(firsts[1:], len(voxels)) - 1
    cells = lattice.numbers(voxels.only(firsts).places)
    low, high, roof = (each.reshape(-1) for each in stacks)
    low[cells], high[cells] = heights[firsts], heights[lasts]
    gaps = np.diff(heights, prepend=np.inf)
    gaps[firsts] = 0
    over = np.flatnonzero(gaps > max(LEAST_HEADROOM, 2 * voxels.size))
    own = np.searchsorted(firsts, over, side="right") - 1
    step = (heights[lasts[own]] - heights[firsts[own]]) / np.add.reduceat(voxels.counts, firsts)[own]
    clear = np.flatnonzero(gaps[over] > _CLEAR_GAP * step)
    clear = clear[np.argsort(gaps[over[clear]])]
    roof[cells[own[clear]]] = heights[over[clear]]
    for each in (low, high, roof):
        each[-1] = np.nan  # a corner of the margin, which took those outside
    return stacks


def _ceiling(low: Array, stacks: _Stacks, hidden: Array, size: float) -> Array:
    top = stacks.high + size
    if size > COARSEST:
        return top
    uphill = highest_near(low)
    # The spine of a ridge stands above the lowest points of all the cells round it, by more the steeper its sides.
    is_spine = stacks.high <= uphill + _ROUGHNESS + np.minimum((uphill - lowest_near(low)) / 2, 2 * size)
    is_tip = np.abs(stacks.high - highest_near(low, _TIP)) <= _ROUGHNESS
    # Where nothing was seen behind a face, as from a scanner on the floor, no cell uphill shows how high it goes.
    is_unseen = ndimage.binary_opening(np.pad(np.isnan(low) & ~hidden, 1, "edge"), np.ones((2, 2)))[1:-1, 1:-1]
    is_last = grown(is_unseen, 2) & np.isnan(stacks.roof) & ~grown(hidden, 2)
    ceiling = uphill + _ROUGHNESS
    return np.where(is_spine | is_tip | is_last, np.fmax(top, ceiling), ceiling)


def _is_brow(low: Array, stacks: _Stacks) -> Array:
    """Cells with clear air under a top that is level with the ground behind."""
    return ~np.isnan(stacks.roof) & (np.abs(stacks.high - highest_near(low, _TIP)) <= _ROUGHNESS)


def _open_cells(low: Array, has_ground: Array, size: float) -> Array:
    """Where unclassified points may be ground: where nobody classified any, and on faces, which classifiers miss.

    A face that was missed has cells with no ground. It, and a crest missed with it, are no higher than the ground
    nearby.
    """
    if not has_ground.any():
        return np.ones(low.shape, dtype=bool)
    reach = max(round(LONGEST / 2 / size), 3)
    is_bare = ~np.isnan(low) & ~has_ground
    unworked = ndimage.binary_propagation(is_bare & ~grown(has_ground, reach), np.ones((3, 3)), is_bare)
    is_steep = (highest_near(low) - lowest_near(low) > size) & grown(is_bare)
    if size > COARSEST:
        is_steep &= size <= 4 * COARSEST
    else:
        is_steep |= is_bare
    return unworked | (is_steep & (low <= highest_near(np.where(has_ground, low, np.nan), reach) + size))


def _of_rock(found: Array, stacks: _Stacks, lattice: PlanLattice, read: Reader) -> Array:
    """Those patches whose upper points lie on a surface. Foliage is scattered through a volume."""
    if not found.any():
        return found
    roof, kept = np.where(found, stacks.roof, np.inf).ravel(), []
    for points, kinds in read():
        upper = points[(points[:, 2] >= roof[lattice.numbers(points)]) & (kinds <= UNCLASSED)]
        kept.append(_thinned(upper, lattice))
        if len(kept) > 8:
            kept = [_thinned(np.concatenate(kept), lattice)]
    points = _thinned(np.concatenate(kept), lattice)
    asked = points[:: len(points) // 200_000 + 1]
    labels, count = ndimage.label(found, np.ones((3, 3)))
    own = labels.ravel()[lattice.numbers(asked)]
    votes = np.where(local_planes(points, asked)[0] < SURFACE_SCATTER, 1, -1)
    return found & (np.bincount(own, votes, count + 1) > 0)[labels]


def _thinned(points: Array, lattice: PlanLattice) -> Array:
    x, y, z = np.floor((points - [lattice.west, lattice.south, 0]) / _THINNED).astype(np.int64).T
    return points[np.unique((x << 42) + (y << 21) + z, return_index=True)[1]]
