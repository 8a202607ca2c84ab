"""Block toppling of columns on a stepped base (Goodman and Bray 1976).

Column 1 is at the toe. Heights are measured along the columns, and widths along their bases.

From the top down, a column of weight W, height y and width dx, on a base that dips at psi, takes the thrust P from
above at a height M. It needs from below, at a height L, the greater of

    to stop it toppling:  (P (M - dx tan phi) + W (y sin psi - dx cos psi) / 2) / L
    to stop it sliding:   P - W (cos psi tan phi - sin psi) / (1 - tan^2 phi)

or nothing, if both are negative. Water, cohesion, bolts and a seismic force add their own terms. The slope stands if
column 1 needs nothing. Forces are kN for a metre of wall, lengths metres and angles degrees. It holds for rigid columns
that are already free at their bases, and so not for flexural toppling.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Values, clamp
from ..units import WATER_UNIT_WEIGHT

#: Thinner columns are lumped to this many. FS has all but reached its limit for thin columns by then.
MOST_COLUMNS = 150
#: The range in which FS is sought. Each level of the search cuts its logarithm into this many rungs.
_LEAST_FOS, _GREATEST_FOS = 0.05, 100.0
_RUNGS, _LEVELS = 12, 4
#: Degrees by which the upper slope is kept flatter than the stepped base, so that the two meet. Our own limit.
_LEAST_CLOSURE = 5
#: The least height at which a column bears on the one below, as a share of its own. Ours, to keep the thrust finite.
_LEAST_BEARING = 0.05
#: kN a metre, for a column that no force below it could hold.
_UNLIMITED = 1e12
#: How many numbers are worked on at once.
_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Columns:
    """Slopes x columns: the level of each top and base above the plane through the toe.

    ``width`` and ``base_dip`` (degrees) have one value for each slope. Unused columns have no height.
    """

    top: Array
    base: Array
    width: Array
    base_dip: Array

    @classmethod
    def in_slope(
        cls,
        height: Values,
        face_angle: Values,
        upper_angle: Values,
        joint_dip: Values,
        step_angle: Values,
        spacing: Values,
        depth: Values = np.inf,
        length: Values = np.inf,
        most: int = MOST_COLUMNS,
    ) -> Columns:
        """The columns above a stepped base that rises at ``step_angle``, to ``depth`` behind the crest.

        None is taller than the ``length`` of its joints. Thinner ones are lumped, so that there are ``most``.
        """
        given = height, face_angle, upper_angle, joint_dip, step_angle, spacing, depth
        zeros = np.zeros(np.broadcast(*given).size)
        height, face, upper, joint_dip, step, spacing, depth = (zeros + each for each in given)
        base_dip = 90 - joint_dip
        upper = np.minimum(upper, step - _LEAST_CLOSURE)
        # The gradients of the face, the upper slope and the steps, and distances, are all along the columns' bases.
        front, back, stairs = (np.tan(np.radians(angle - base_dip)) for angle in (face, upper, step))
        crest = height / np.sin(np.radians(face)) * np.cos(np.radians(face - base_dip))
        to_outcrop = crest * np.maximum(front - stairs, 0) / (stairs - back)
        end = crest + np.minimum(to_outcrop, depth * np.cos(np.radians(base_dip)))
        width = np.maximum(spacing, end / most)
        along = width[:, None] * np.arange(1, max(int((end / width).max()), 1) + 1)
        base = along * stairs[:, None]
        top = np.minimum(along * front[:, None], (crest * front)[:, None] + (along - crest[:, None]) * back[:, None])
        base = np.maximum(base, top - np.reshape(length, (-1, 1)))
        used = along <= end[:, None] * (1 + 1e-9)
        return cls(np.where(used, np.maximum(top, base), base), base, width, base_dip)

    @cached_property
    def heights(self) -> Array:
        """Of each column, in metres."""
        return self.top - self.base

    @property
    def area(self) -> Array:
        """Of each slope's columns together, in square metres."""
        return self.heights.sum(axis=1) * self.width


class Thrusts(NamedTuple):
    """kN a metre: on the column below each one, and the further toe force that would hold column 1."""

    on_column_below: Array
    toppling: Array
    toe_force: Array


class _Balance(NamedTuple):
    """Columns x 1 x slopes: all that acts on each but strength and thrust. ``upper`` and ``lower`` are M and L."""

    heights: Array
    upper: Array
    lower: Array
    bolts: Array
    moment: Array
    shear: Array
    pressed: Array


@dataclass(frozen=True, eq=False)
class Toppling:
    """Columns with their loads. ``friction`` is tan(phi) on bases and sides; cohesion acts on bases only.

    Water fills the share ``fill`` of each side. ``bolts`` is slopes x columns, a force at the top of
    each that plunges like the toe force.

    The example of Goodman and Bray (1976) is at its limit when tan(phi) is 0.7855:

    >>> heights = np.array([[4.0, 8, 12, 16, 20, 24, 28, 32, 36, 40, 34, 28, 22, 16, 10, 4]])
    >>> steps = np.arange(1.0, 17)[None]
    >>> columns = Columns(steps + heights, steps, width=np.array([10.0]), base_dip=np.array([30.0]))
    >>> Toppling(columns, unit_weight=25, friction=0.7855).factor_of_safety().round(2).tolist()
    [1.0]
    """

    columns: Columns
    unit_weight: float
    friction: Values
    cohesion: Values = 0.0
    kh: Values = 0.0
    fill: Values = 0.0
    toe_force: Values = 0.0
    plunge: float = 0.0
    bolts: Values = 0.0
    passive_bolts: bool = False
    #: Slopes x columns: a vertical force on the middle of each top, which takes no seismic force.
    loads: Values = 0.0

    @cached_property
    def _balance(self) -> _Balance:
        """The columns lie along the first axis, since they are taken one at a time."""
        columns = self.columns
        heights, top, base = (np.ascontiguousarray(each.T) for each in (columns.heights, columns.top, columns.base))
        width, dip = columns.width, np.radians(columns.base_dip)
        # The shares of the weight that act along the base and square to it, with the seismic force.
        sin = np.sin(dip) + self.kh * np.cos(dip)
        cos = np.cos(dip) - self.kh * np.sin(dip)
        weight = self.unit_weight * width * heights
        shear, pressed, moment = weight * sin, weight * cos, weight * (heights * sin - width * cos) / 2
        # M and L: how far up each column its two neighbours reach.
        top_above, top_below = np.concatenate([top[1:], top[-1:]]), np.concatenate([top[:1], top[:-1]])
        upper = np.maximum(np.minimum(top, top_above) - base, 0)
        lower = np.maximum(np.minimum(top, top_below) - base, _LEAST_BEARING * heights + 1e-9)
        wet_upper = self.fill * upper
        wet_lower = clamp(np.concatenate([base[:1], (base + wet_upper)[:-1]]) - base, 0, heights * (self.fill > 0))
        if wet_upper.any() or wet_lower.any():
            water = WATER_UNIT_WEIGHT * np.cos(dip)
            shear = shear + water * (wet_upper**2 - wet_lower**2) / 2
            pressed = pressed - water * width * (wet_upper + wet_lower) / 2
            moment = moment + water * (wet_upper**3 - wet_lower**3 + width**2 * (wet_lower + 2 * wet_upper)) / 6
        zeros = np.zeros(columns.top.shape)
        if np.count_nonzero(self.loads):
            loads = (zeros + self.loads).T
            shear, pressed = shear + loads * np.sin(dip), pressed + loads * np.cos(dip)
            moment = moment + loads * (heights * np.sin(dip) - width * np.cos(dip) / 2)
        bolts = (zeros + self.bolts).T
        return _Balance(*(each[:, None] for each in (heights, upper, lower, bolts, moment, shear, pressed)))

    def thrusts(self, strength_factor: Array) -> Thrusts:
        """With strength multiplied by ``strength_factor``, which is slopes x trials, or one row for all."""
        balance, width = self._balance, self.columns.width
        factor = np.ones(len(width)) * np.ascontiguousarray(strength_factor.T)
        friction, bond = self.friction * factor, self.cohesion * width * factor
        lock = 1 - friction * friction
        # What a unit of support gives against sliding, and against toppling.
        pull = np.radians(self.columns.base_dip + self.plunge)
        grip = friction * np.sin(pull) + np.cos(pull)
        lever = np.cos(pull)
        # From a mobilised friction of 45 degrees, side friction locks a column: it slides with no limit or not at all.
        gain = np.where(lock > 1e-6, 1 / np.maximum(lock, 1e-6), 1e30)
        carried, is_bolted = (lock * gain).ravel(), np.count_nonzero(self.bolts) > 0
        count, ones = len(balance.heights), np.ones(factor.shape)
        forces, topples = np.zeros((count + 1, *factor.shape)), np.empty((count, *factor.shape), dtype=bool)
        above = nothing = forces[count].ravel()
        # All that does not depend on the force from above is worked out for many columns at once.
        step = max(_AT_ONCE // factor.size, 1)
        for end in range(count, 0, -step):
            part = slice(max(end - step, 0), end)
            tall, high, low, bolt, turn, drive, press = (values[part] for values in balance)
            pushes = drive - friction * press - bond
            if is_bolted:
                bolt = bolt * (factor if self.passive_bolts else 1.0)
                turn, pushes = turn - bolt * lever * tall, pushes - bolt * grip
            arms, limits = (high - friction * width) / low, (tall > 0) * _UNLIMITED * ones
            turnings, slidings = np.multiply(turn / low, ones, order="C"), np.multiply(pushes, gain, order="C")
            # Each row of these is a view, so that the thrust from above is added to them in place.
            downwards = (each.reshape(len(tall), -1)[::-1] for each in (arms, turnings, slidings, limits, forces[part]))
            for arm, turning, sliding, limit, force in zip(*downwards):
                turning += above * arm
                sliding += above * carried
                above = np.minimum(np.maximum(np.maximum(turning, sliding), nothing), limit, out=force)
            topples[part] = turnings > slidings
        against_sliding = (forces[1] * lock + pushes[0]) / np.maximum(grip, 1e-6)
        against_toppling = turnings[0] * balance.lower[0] / np.maximum(lever * balance.heights[0], 1e-9)
        needed = np.maximum(against_sliding, against_toppling) - self.toe_force
        return Thrusts(forces[:count].T, topples.T, needed.T)

    def moving(self, fos: Array) -> Array:
        """How many columns from the toe move, with strength divided by ``fos``: up to the last that needs holding."""
        pushes = self.thrusts(1 / np.reshape(fos, (-1, 1))).on_column_below[:, 0] > 0
        return np.where(pushes.any(axis=1), pushes.shape[1] - pushes[:, ::-1].argmax(axis=1), 1)

    def rough_fos(self, ladder: Array) -> Array:
        """Half way between the rungs of a rising ladder of FS that it lies between, or just beyond an end."""
        held = self.thrusts(1 / ladder[None]).toe_force <= 0
        between = np.array([0.9 * ladder[0], *(ladder[1:] + ladder[:-1]) / 2, 1.1 * ladder[-1]])
        return np.where(self.columns.heights[:, 0] > 0, between[np.cumprod(held, axis=1).sum(axis=1)], np.inf)

    def factor_of_safety(self) -> Array:
        """tan(phi) over the tan(phi) needed. Zero where no friction would hold, infinite where none is needed."""
        count = len(self.columns.width)
        low = np.full(count, np.log(1 / _GREATEST_FOS))
        high = np.full(count, np.log(1 / _LEAST_FOS))
        rows = np.arange(count)
        for level in range(_LEVELS):
            ladder = np.linspace(low, high, _RUNGS + 1, axis=1)
            held = self.thrusts(np.exp(ladder)).toe_force <= 0
            if level == 0:
                always = held[:, 0] | (self.columns.heights[:, 0] <= 0)
                never = ~held.any(axis=1)
            first = np.maximum(held.argmax(axis=1), 1)
            low, high = ladder[rows, first - 1], ladder[rows, first]
        return np.where(always, np.inf, np.where(never, 0.0, np.exp(-(low + high) / 2)))
