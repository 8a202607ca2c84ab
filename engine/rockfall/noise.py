"""Random numbers that belong to one rock and one event, and so do not depend on which rocks share its batch."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..arrays import Array

#: The constants of the SplitMix64 generator.
_GOLDEN, _FIRST, _SECOND = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], dtype=np.uint64)
#: The most numbers that one event may take.
_MOST = 8


def _mixed(values: Array) -> Array:
    values = (values ^ (values >> np.uint64(30))) * _FIRST
    values = (values ^ (values >> np.uint64(27))) * _SECOND
    return values ^ (values >> np.uint64(31))


def keys_of(seed: int, rocks: Array) -> Array:
    """One for each rock's number."""
    return _mixed(_mixed(np.array([seed + 1], dtype=np.uint64) * _GOLDEN) + rocks.astype(np.uint64) * _GOLDEN)


def uniform(keys: Array, events: Array, count: int) -> Array:
    """``count`` x rocks, between 0 and 1."""
    steps = (events * _MOST + np.arange(1, count + 1)[:, None]).astype(np.uint64)
    return ((_mixed(keys + steps * _GOLDEN) >> np.uint64(12)).astype(np.int64) + 0.5) / 2**52


def normal(keys: Array, events: Array, count: int) -> Array:
    return special.ndtri(uniform(keys, events, count))
