"""Facets that lie on one plane are one joint; and the gaps between parallel joints are their spacing."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from .growing import Grown, distinct_pairs, join_while
from .patches import Patches, cos, cosines

#: Degrees between facets that are parallel.
PARALLEL = 6.0
#: Two are coplanar within this many misfits, and this share of the distance between them for the joint's waviness.
_MISFITS, _WAVINESS, _LEAST_MISFIT = 2.0, 0.01, 0.002
#: Parallel facets that are looked at round each, and the most times their sizes that they may be apart.
_NEAREST, _FURTHEST = 12, 4.0
#: A gap over this many times the median is one over joints that do not show.
_WIDEST_GAP = 5.0
#: A spacing needs this many gaps. The next plane is sought among this many of the nearest.
_FEWEST_GAPS, _NEXT_AMONG = 2, 20


def near_and_alike(facets: Patches) -> Array:
    """For each, those nearest in place and orientation together. Ten degrees count as the usual reach of a join."""
    reach = _FURTHEST * 2 * np.median(facets.extent) / (2**0.5 * np.sin(np.radians(10)))
    either_way = (facets.normal[:, :, None] * facets.normal[:, None, :]).reshape(-1, 9)
    places = np.column_stack([facets.centre, reach * either_way])
    return cKDTree(places).query(places, list(range(1, min(_NEAREST + 1, len(places)) + 1)))[1]


def _step_allowed(facets: Patches, first: Array, second: Array, distance: Array) -> Array:
    misfit = np.maximum(facets.misfit, _LEAST_MISFIT)
    return _MISFITS * np.maximum(misfit[first], misfit[second]) + _WAVINESS * distance


def _coplanar(facets: Patches, smaller: Array, larger: Array) -> Array:
    """The greatest share of what is allowed, of their angle, the step between them and their distance."""
    offset = facets.centre[smaller] - facets.centre[larger]
    distance, step = np.linalg.norm(offset, axis=1), cosines(offset, facets.normal[larger])
    angle = (1 - cosines(facets.normal[smaller], facets.normal[larger])) / (1 - cos(PARALLEL))
    reach = _FURTHEST * (facets.extent[smaller] + facets.extent[larger])
    return np.max([angle, step / _step_allowed(facets, smaller, larger, distance), distance / reach], axis=0)


def merged(grown: Grown, checkpoint: Callable[[], None]) -> Grown:
    """Each takes its orientation from its pieces' own, so that a wrong join could not tilt it."""
    if len(grown.facets) < 2:
        return grown
    near = near_and_alike(grown.facets)
    pairs = distinct_pairs(np.repeat(near[:, 0], near.shape[1]), near.ravel())
    groups = join_while(grown.facets, pairs, _coplanar, checkpoint, apart=True)
    return Grown(
        grown.facets.joined(groups, apart=True),
        np.bincount(groups, grown.area),
        np.append(groups, -1).astype(np.int32)[grown.labels],
        distinct_pairs(*groups[grown.borders].T),
    )


def gaps_to_the_next(facets: Patches, normal: Array) -> Array:
    """Along a set's normal, from each of its planes to the next in front and behind; NaN where there is none near."""
    count = len(facets)
    if count < 2:
        return np.full((count, 2), np.nan)
    near = cKDTree(facets.centre).query(facets.centre, min(_NEXT_AMONG + 1, count))[1]
    offsets = facets.centre[near] - facets.centre[:, None]
    gaps, distance = offsets @ normal, np.linalg.norm(offsets, axis=2)
    is_step = np.abs(gaps) > 2 * _step_allowed(facets, np.arange(count)[:, None], near, distance)
    found = np.column_stack([np.where(is_step & (way > 0), way, np.inf).min(axis=1) for way in (gaps, -gaps)])
    return np.where(np.isfinite(found), found, np.nan)


def true_spacing(facets: Patches, normal: Array) -> float | None:
    """The mean gap between a set's planes, square to them (Priest 1993). Each plane counts once, whatever its size."""
    gaps = gaps_to_the_next(facets, normal)
    gaps = gaps[np.isfinite(gaps)]
    return float(gaps[gaps < _WIDEST_GAP * np.median(gaps)].mean()) if len(gaps) >= 2 * _FEWEST_GAPS else None
