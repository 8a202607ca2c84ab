"""Tight clusters of poles that are too small a share of a large survey to show among its sets.

Forty parallel joints are a set whether they were mapped among fifty others or five thousand. A cluster counts if it
holds far more poles than an even background and the sets that were found, as Fisher (1953) distributions, would give.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from ..arrays import Array, batches

#: Degrees: the cone in which poles are counted, and that within which they then join the new set.
_CONE, _MEMBERS = 10.0, 20.0
#: A cluster needs this many readings, this many times those expected, and less than this chance of arising by itself.
_FEWEST, _TIMES_EXPECTED, _BY_CHANCE = 5, 4.0, 1e-6
#: The poles that are tried as a centre, from the least expected; and the most sets that are added.
_MOST_CENTRES, _MOST_ADDED = 600, 8
_CONE_SHARE = 1 - math.cos(math.radians(_CONE))


def with_overlooked(normals: Array, counts: Array, labels: Array) -> Array:
    """``labels`` number each pole's set, or are -1. ``counts`` are the readings that each stands for."""
    labels = labels.copy()
    for _ in range(_MOST_ADDED):
        expected = _expected(normals, counts, labels)
        centres = np.argsort(expected, kind="stable")[:_MOST_CENTRES]
        near = (np.abs(normals[rows] @ normals.T) > 1 - _CONE_SHARE for rows in batches(centres, 50))
        found, due = np.concatenate([each @ counts for each in near]), expected[centres]
        stands_out = (found >= np.maximum(_FEWEST, _TIMES_EXPECTED * due)) & (special.gammainc(found, due) < _BY_CHANCE)
        if not stands_out.any():
            break
        best = np.where(stands_out, found - due, 0).argmax()
        cosine = np.abs(normals @ normals[centres[best]])
        own = found[best] * np.exp((cosine - 1) / _CONE_SHARE)
        labels[(cosine > math.cos(math.radians(_MEMBERS))) & (own > expected)] = labels.max() + 1
    return labels


def _expected(normals: Array, counts: Array, labels: Array) -> Array:
    """The readings that the sets and the background put in a cone round each pole."""
    total = np.full(len(normals), max(counts[labels < 0].sum(), 1) * 2 * _CONE_SHARE)
    for label in np.unique(labels[labels >= 0]):
        members, weights = normals[labels == label], counts[labels == label]
        axis = np.linalg.eigh((members * weights[:, None]).T @ members)[1][:, -1]
        # Half of a Fisher set lies within 1 - cos = ln 2 / K, which a few strays do not sway.
        spread = np.median(1 - np.abs(members @ axis)) / math.log(2) + _CONE_SHARE / 2
        total += weights.sum() * min(_CONE_SHARE / spread, 1) * np.exp((np.abs(normals @ axis) - 1) / spread)
    return total
