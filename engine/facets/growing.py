"""Grow facets from flat points: small patches, joined while they stay one plane (Feng et al. 2014)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches
from .patches import Patches, cos, cosines
from .surface import PointSurface

#: Degrees between the normals of two points, or of two patches, that can be one facet. Natural joints wave this much.
_BEND = 12.0
#: A patch joins a plane if it lies within this many times the larger of their misfits, or within these metres.
_MISFITS, _CLOSE = 2.0, 0.002
#: A facet has at least this many flat points, and is at least this many metres, and misfits, wide.
_FEWEST_POINTS, _LEAST_WIDTH, _WIDTH_IN_MISFITS = 15, 0.08, 10.0
#: A point at a facet's edge belongs to it within this many misfits. The edge is about this many points wide.
_EDGE_MISFITS, _EDGE_POINTS = 2.5, 3
_BATCH = 200_000


@dataclass(frozen=True, eq=False)
class Grown:
    """``labels`` has each point's facet, or -1. ``borders`` are rows of two facets that touch."""

    facets: Patches
    area: Array
    labels: Array
    borders: Array


def grow_facets(surface: PointSurface, checkpoint: Callable[[], None]) -> Grown:
    """Each plane is fitted to its flat points alone, since those at an edge belong partly to the next facet."""
    labels = _seeds(surface)
    flat = np.flatnonzero(labels >= 0)
    groups = join_while(_patches(surface, labels), touching(surface, labels), _one_plane, checkpoint)
    labels[flat] = groups[labels[flat]]
    facets = _fitted(surface, labels)
    is_kept = (facets.weight >= _FEWEST_POINTS) & (
        facets.width > np.maximum(_LEAST_WIDTH, _WIDTH_IN_MISFITS * facets.misfit)
    )
    labels, facets = renumbered(labels, is_kept), facets[is_kept]
    for _ in range(_EDGE_POINTS):
        checkpoint()
        _widen(surface, labels, facets)
    area = np.bincount(labels + 1, surface.areas, len(facets) + 1)[1:]
    return Grown(facets, area, labels, touching(surface, labels))


def renumbered(labels: Array, is_kept: Array) -> Array:
    """With -1 for those that are not kept, and the rest counted from 0."""
    return np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1).astype(np.int32)[labels]


def _seeds(surface: PointSurface) -> Array:
    """Each flat point follows its flattest like neighbour. Those that end at the same point are one patch."""
    leader = np.arange(len(surface.points), dtype=np.int32)
    for rows in batches(np.flatnonzero(surface.is_flat), _BATCH):
        near = np.column_stack([rows, surface.links[rows]])
        is_like = surface.is_flat[near] & (cosines(surface.normal[near], surface.normal[rows, None]) > cos(_BEND / 2))
        leader[rows] = near[np.arange(len(rows)), np.where(is_like, surface.misfit[near], np.inf).argmin(axis=1)]
    while not np.array_equal(further := leader[leader], leader):
        leader = further
    return renumbered(leader, surface.is_flat & (leader == np.arange(len(leader))))


def _fitted(surface: PointSurface, labels: Array) -> Patches:
    rows = np.flatnonzero(labels >= 0)
    return Patches.of_points(surface.points[rows], labels[rows], labels.max() + 1)


def _patches(surface: PointSurface, labels: Array) -> Patches:
    """A patch of a few points fixes no plane alone, so the discs round its points are added to its spread."""
    patches = _fitted(surface, labels)
    for rows in batches(np.flatnonzero(labels >= 0), _BATCH):
        found, groups = np.unique(labels[rows], return_inverse=True)
        discs = surface.round_each(rows).joined(groups, apart=True)
        patches.spread[found] += discs.spread * (discs.weight / patches.weight[found])[:, None, None]
    return patches


def distinct_pairs(first: Array, second: Array) -> Array:
    """Rows of (lower, higher), each once, with none of -1 and none of a number with itself."""
    is_pair = (first != second) & (first >= 0) & (second >= 0)
    first, second = first[is_pair].astype(np.int64), second[is_pair].astype(np.int64)
    keys = np.unique((np.minimum(first, second) << 32) + np.maximum(first, second))
    return np.column_stack([keys >> 32, keys & (2**32 - 1)])


def touching(surface: PointSurface, labels: Array) -> Array:
    """The pairs of labels that linked points have."""
    pairs = [
        distinct_pairs(np.repeat(labels[rows], surface.links.shape[1]), labels[surface.links[rows]].ravel())
        for rows in batches(np.flatnonzero(labels >= 0), _BATCH)
    ]
    return distinct_pairs(*np.concatenate([np.empty((0, 2), int), *pairs]).T)


def join_while(
    patches: Patches,
    pairs: Array,
    cost_of: Callable[[Patches, Array, Array], Array],
    checkpoint: Callable[[], None],
    *,
    apart: bool = False,
) -> Array:
    """The group of each patch. In each round a patch joins the larger neighbour of least cost, if that is under 1.

    One that is being joined stays where it is, so that no chain of small steps is taken at once.
    """
    groups = np.arange(len(patches))
    while len(pairs):
        checkpoint()
        is_swapped = patches.weight[pairs[:, 0]] > patches.weight[pairs[:, 1]]
        smaller, larger = np.where(is_swapped, pairs.T[::-1], pairs.T)
        cost = np.concatenate(
            [cost_of(patches, smaller[rows], larger[rows]) for rows in batches(np.arange(len(pairs)), _BATCH)]
        )
        worst_first = np.argsort(-cost, kind="stable")[np.count_nonzero(cost >= 1) :]
        if not len(worst_first):
            break
        target = (own := np.arange(len(patches))).copy()
        target[smaller[worst_first]] = larger[worst_first]
        target[target[target != own]] = target[target != own]
        numbers = np.unique(target, return_inverse=True)[1]
        patches, groups = patches.joined(numbers, apart=apart), numbers[groups]
        pairs = distinct_pairs(*numbers[pairs].T)
    return groups


def _one_plane(patches: Patches, smaller: Array, larger: Array) -> Array:
    """The greater of two shares of what is allowed: the bend between them, and the smaller's distance from the larger.

    The distance is from the plane that passes through their common centre with their mean normal.
    """
    normal, weight = patches.normal, patches.weight
    along = (normal[smaller] * normal[larger]).sum(axis=1)
    share = (weight[smaller] / (weight[smaller] + weight[larger]))[:, None]
    mean = share * np.sign(along)[:, None] * normal[smaller] + (1 - share) * normal[larger]
    mean /= np.maximum(np.linalg.norm(mean, axis=1, keepdims=True), 1e-9)
    centre = share * patches.centre[smaller] + (1 - share) * patches.centre[larger]
    allowed = np.maximum(_MISFITS * np.maximum(patches.misfit[smaller], patches.misfit[larger]), _CLOSE)
    bend = np.sqrt(np.maximum(1 - np.abs(along), 0) / (1 - cos(_BEND)))
    return np.maximum(bend, patches[smaller].distance_from(centre, mean) / allowed)


def _widen(surface: PointSurface, labels: Array, facets: Patches) -> None:
    """Each point with no facet takes that of a neighbour, if it lies on that plane."""
    allowed, before = np.maximum(_EDGE_MISFITS * facets.misfit, _CLOSE), labels.copy()
    for rows in batches(np.flatnonzero(labels < 0), _BATCH // 4) if len(facets) else ():
        near = before[surface.links[rows]]
        is_beside = near.max(axis=1) >= 0
        rows, near = rows[is_beside], near[is_beside]
        off = cosines(surface.points[rows, None] - facets.centre[near], facets.normal[near]) / allowed[near]
        off[near < 0] = np.inf
        best = np.arange(len(rows)), off.argmin(axis=1)
        labels[rows] = np.where(off[best] < 1, near[best], -1)
