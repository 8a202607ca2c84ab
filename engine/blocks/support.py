"""The support force that lifts a block to a required factor of safety."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Array

#: The first force tried, as a share of the scale, and how often it may double: up to 64 times the scale.
_FIRST_SHARE, _DOUBLINGS = 1 / 16, 10
#: Halvings of the bracket, and the share of what is left that is added to be on the safe side.
_HALVINGS, _SPARE = 6, 0.005


def force_needed(fos_with: Callable[[Array], Array], required: float, scale: Array) -> Array:
    """The least force for each block, or infinity. ``scale`` is a force of the order of its weight.

    A block that resists with 100 kN and is driven by 100 kN needs 20 kN of pull for an FS of 1.25:

    >>> force_needed(lambda force: 100 / (100 - force), 1.25, np.array([100.0])).round(2).tolist()
    [20.0]
    """
    low = np.zeros_like(scale, dtype=float)
    at_low = fos_with(low)
    high = np.where(at_low >= required, 0.0, np.abs(scale) * _FIRST_SHARE)
    at_high = fos_with(high)
    for _ in range(_DOUBLINGS):
        short = at_high < required
        if not short.any():
            break
        low, high = np.where(short, high, low), np.where(short, 2 * high, high)
        at_low, at_high = np.where(short, at_high, at_low), fos_with(high)
    reached = at_high >= required
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fos = fos_with(middle)
        short = fos < required
        low, high = np.where(short, middle, low), np.where(short, high, middle)
        at_low, at_high = np.where(short, fos, at_low), np.where(short, at_high, fos)
    # Over what is left of the bracket, 1 / FS falls in a straight line unless the block changes the way that it moves.
    first, last = 1 / np.maximum(at_low, 1e-9), 1 / np.maximum(at_high, 1e-9)
    between = low + (high - low) * np.clip((first - 1 / required) / np.maximum(first - last, 1e-12) + _SPARE, 0, 1)
    return np.where(reached, np.where(fos_with(between) >= required, between, high), np.inf)
