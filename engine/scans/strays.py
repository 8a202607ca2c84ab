"""Points that belong to no surface: dust, birds, reflections, and slips of the position. The limits are our own."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..arrays import Array, batches
from .voxels import AROUND, EAST, UP, Voxels, place_among

#: A cube and those round it hold about nine stacks' points on a surface. With under this share of one, it is adrift.
_LEAST_SUPPORT = 0.25
#: A cube just over or under one with this many times its points is only the fringe of that surface.
_FRINGE = 12
#: An island is a clump of strays if it has fewer double cubes than this (about 5 m square), and is under this share
#: of the largest.
_LEAST_ISLAND, _ISLAND_SHARE = 30, 0.1
#: An island under this share of the survey, or these double cubes (about 20 m square), may be a slip of the position.
_FAR_SHARE, _FAR_ISLAND = 0.02, 400
#: It is one if it lies beyond the survey's own width, and these metres, from the rest.
_FAR = 100.0
#: The neighbours from which a point's scatter is judged.
_NEIGHBOURS = 16
#: A surface, even a rough one, scatters less than this. Foliage and strays scatter 0.15 or more.
SURFACE_SCATTER = 0.08
#: Cubes. Thinly surveyed ground has its neighbours within this.
_THIN_REACH = 40


def local_planes(points: Array, asked: Array) -> tuple[Array, Array, Array]:
    """Round each point ``asked``: the scatter, the normal, and the distance to the farthest neighbour used.

    Scatter is the least variance of the neighbours over the sum of all three: 0 on a plane, and at most 1/3.
    """
    tree, found = cKDTree(points, balanced_tree=False), []
    for batch in batches(asked, 50_000):
        distances, nearest = tree.query(batch, list(range(1, min(_NEIGHBOURS, len(points)) + 1)))
        offsets = points[nearest] - points[nearest].mean(axis=1, keepdims=True)
        variances, axes = np.linalg.eigh(np.einsum("nki,nkj->nij", offsets, offsets))
        found.append((variances[:, 0] / (variances.sum(axis=1) + 1e-30), axes[:, :, 0], distances[:, -1]))
    scatter, normals, reach = (np.concatenate(each) for each in zip(*found))
    return scatter, normals, reach


def on_a_surface(voxels: Voxels) -> Array:
    """Which cubes hold more than strays."""
    kept = ~_adrift(voxels)
    if not kept.any():
        return ~kept
    kept[kept] = _on_the_mainland(voxels.only(kept))
    # Where the survey thins out, points lie far apart and yet on one surface, with no other over or under them.
    loose = np.flatnonzero(~kept)
    stacks = voxels.numbers // EAST
    loose = loose[place_among(stacks[kept], stacks[loose]) < 0]
    if len(loose) >= _NEIGHBOURS:
        places = voxels.only(loose).places
        scatter, _, reach = local_planes(places, places)
        is_ground = (scatter < SURFACE_SCATTER) & (reach < _THIN_REACH * voxels.size)
        if is_ground.mean() > 0.5:
            kept[loose[is_ground & ~_far_off(places, voxels.only(kept), is_ground.sum() / kept.sum())]] = True
    return kept


def _adrift(voxels: Voxels) -> Array:
    numbers, counts = voxels.numbers, np.append(voxels.counts, 0)
    least = max(_LEAST_SUPPORT * voxels.usual_count, 2)
    few = np.flatnonzero(voxels.counts < least)
    support, is_fringe = counts[few], np.zeros(len(few), dtype=bool)
    for step in (-2 * UP, -UP, UP, 2 * UP):
        is_fringe |= counts[place_among(numbers, numbers[few] + step)] >= _FRINGE * counts[few]
    adrift = np.zeros(len(numbers), dtype=bool)
    adrift[few[is_fringe]] = True
    for step in AROUND:
        support = support + counts[place_among(numbers, numbers[few] + step)]
        few, support = few[support < least], support[support < least]
    adrift[few] = True
    return adrift


def _on_the_mainland(voxels: Voxels) -> Array:
    coarse = voxels.coarser()
    numbers, islands = coarse.numbers, np.arange(len(coarse))
    for step in AROUND[len(AROUND) // 2 :]:
        beside = place_among(numbers, numbers + step)
        pairs = islands[beside >= 0], islands[beside[beside >= 0]]
        links = coo_matrix((np.ones(len(pairs[0]), dtype=bool), pairs), (islands.max() + 1,) * 2)
        islands = connected_components(links, directed=False)[1][islands]
    sizes = np.bincount(islands)[islands]
    kept = sizes >= min(_LEAST_ISLAND, _ISLAND_SHARE * sizes.max())
    minor = sizes < min(max(_FAR_SHARE * len(sizes), _FAR_ISLAND), sizes.max())
    kept[minor] &= ~_far_off(coarse.only(minor).places, coarse.only(~minor), (minor & kept).mean())
    return kept[voxels.within(coarse)]


def _far_off(places: Array, main: Voxels, share: float) -> Array:
    """Which of some places, that make ``share`` of the survey, lie far from its ``main`` part."""
    low, high = box_of(main)
    reach = max(float((high - low).max()), _FAR)
    return ((places < low - reach) | (places > high + reach)).any(axis=1) & (share < _ISLAND_SHARE)


def box_of(voxels: Voxels) -> tuple[Array, Array]:
    """The least and the greatest (x, y, z) of the cubes."""
    ranges = [(each.min(), each.max()) for each in (voxels.along(0), voxels.along(1), voxels.heights)]
    low, high = np.transpose(ranges)
    return low - voxels.size / 2, high + np.array([0.5, 0.5, 1]) * voxels.size
