"""How far a crest breaks back when the blocks under it slide, and how far their debris spills (Ryan and Pryor 2000).

Joints come out of a face at random, at their mean spacing. A block that starts h below the crest takes b h of it, where
for a plane b = cot d - cot a. A wedge takes a triangle, w h wide. The blocks that take more than x at one point of the
crest are then a Poisson number, with the mean

    planes:  sum of rate (h1 - h0)
    wedges:  sum of rate w ((h1 - x / b)^2 - (h0 - x / b)^2) / 2

over the draws that fail, where h1 is the highest block that the face and the joints allow, and h0 the greater of x / b
and the lowest that fails. The chance of losing no more than x is exp(-mean). Lengths are metres, and angles degrees.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Values

#: Broken rock takes this many times its volume, and rests at these degrees (Gibson, de Bruyn and Walker 2006).
SWELL, REPOSE = 1.5, 38.0
_STEPS = 100


def _spread(face_angle: float) -> float:
    return max(1 / math.tan(math.radians(REPOSE)) - 1 / math.tan(math.radians(face_angle)), 0.0)


def wedge_spill(volume: Values, face_angle: float) -> Array:
    """The radius of the cone of debris at the toe: (6 K V (cot r - cot a) / pi)^(1/3).

    >>> round(float(wedge_spill(100, 70)), 2)
    6.4
    """
    return np.cbrt(6 * SWELL * volume * _spread(face_angle) / math.pi)


def plane_spill(area: Values, face_angle: float) -> Array:
    """The width of the bank of debris along the toe, from a block of this section: (2 K A (cot r - cot a))^(1/2)."""
    return np.sqrt(2 * SWELL * area * _spread(face_angle))


@dataclass(frozen=True, eq=False)
class Losses:
    """The failing draws of one set or pair, out of ``draws``. ``loss``, ``spill`` and ``width`` are for a metre of h.

    ``rate`` is how many joints, or crossings, lie in a metre of the face's height and length. With no spacing it is
    0, and one block is taken, at the toe. Planes have no ``width``.
    """

    draws: int
    rate: Array
    lowest: Array
    highest: Array
    loss: Array
    spill: Array
    width: Array | None = None

    def kept(self, name: str, distance: Array) -> Array:
        """The chance that its ``loss``, or its ``spill``, is no more than each distance."""
        needed = distance[:, None] / np.maximum(getattr(self, name), 1e-9)
        if not self.rate.any():
            return 1 - (needed < self.highest).sum(axis=1) / self.draws
        start = np.minimum(np.maximum(needed, self.lowest), self.highest)
        if self.width is None:
            covering = self.highest - start
        else:
            tip = needed if name == "loss" else 0.0
            covering = self.width * ((self.highest - tip) ** 2 - (start - tip) ** 2) / 2
        return np.exp(-(covering * self.rate).sum(axis=1) / self.draws)


def chance_within(losses: Sequence[Losses], name: str, distance: Array) -> Array:
    """That no block of any set goes further than each distance."""
    return np.prod([np.ones(len(distance)), *(each.kept(name, distance) for each in losses)], axis=0)


def mean_of(losses: Sequence[Losses], name: str, most: float = np.inf) -> float:
    """Of the ``loss`` or the ``spill`` along the crest, up to ``most``: the integral of the chance of more.

    A face of 12 m at 75 degrees loses 12 (cot 55 - cot 75) to close joints that dip 55:

    >>> one, b = np.ones(1), 1 / math.tan(math.radians(55)) - 1 / math.tan(math.radians(75))
    >>> round(mean_of([Losses(1, 1e6 * one, 0 * one, 12 * one, b * one, one)], "loss"), 2)
    5.19
    """
    furthest = min(max((float((getattr(each, name) * each.highest).max()) for each in losses), default=0.0), most)
    middles = furthest * (np.arange(_STEPS) + 0.5) / _STEPS
    return furthest * float(1 - chance_within(losses, name, middles).mean())
