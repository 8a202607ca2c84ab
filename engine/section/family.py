"""A joint set, or one structure alone: its mean, its readings, and draws from them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ..arrays import Array
from ..joints.orientation import line, normal, plane_of
from ..rock.joint_strength import JointStrength
from ..sampling import EvenDraws
from ..settings.settings import Settings

#: Degrees. No friction angle is taken above this, near which its tangent runs away.
STEEPEST_FRICTION = 85.0
#: The top of Barton's scale of roughness.
_ROUGHEST = 20
#: The variation of the spacing from draw to draw: that of the mean of eight spacings, each exponential as field
#: spacings are (Priest 1993), since about so many columns at the toe decide whether a slope topples.
_SPACING_CV = 8**-0.5
#: Columns of random numbers that one set may use.
_COLUMNS = 8


@dataclass(frozen=True, eq=False)
class Readings:
    """One value for each. ``count`` is how many a row stands for, and ``weight`` that with Terzaghi's correction."""

    dip: Array
    dip_direction: Array
    strength: JointStrength
    length: Array
    position: Array
    count: Array
    weight: Array

    @classmethod
    def one(cls, dip: float, direction: float, strength: JointStrength, length: float) -> Readings:
        """With no position."""
        ones, places = np.ones(1), np.full((1, 2), np.nan)
        strength = JointStrength(*(value * ones for value in vars(strength).values()))
        return cls(dip * ones, direction * ones, strength, length * ones, places, ones, ones)

    def __getitem__(self, rows: object) -> Readings:
        return Readings(*(values[rows] for values in vars(self).values()))

    def __len__(self) -> int:
        return len(self.dip)


@dataclass(frozen=True, eq=False)
class Draws:
    """One value for each draw. ``reading`` numbers the one that it came from.

    ``offsets`` are its pole's angles from the set's mean, down the dip and along the strike, over their variance.
    """

    normals: Array
    dip: Array
    dip_direction: Array
    strength: JointStrength
    length: Array
    spacing: Array
    reading: Array
    offsets: Array

    def __getitem__(self, rows: object) -> Draws:
        return Draws(*(values[rows] for values in vars(self).values()))

    def inputs(self, family: Family) -> dict[str, Array]:
        """By name, for their rank correlation with FS."""
        values = {"dip": self.dip, "dip direction": (self.dip_direction - family.dip_direction + 180) % 360}
        values.update(friction=self.strength.friction_angle, cohesion=self.strength.cohesion, JRC=self.strength.jrc)
        return {f"{family.name} {name}": each for name, each in values.items()}


@dataclass(frozen=True, eq=False)
class Family:
    """``length`` is the mean of its joints' under the statistical rule, and otherwise the longest."""

    name: str
    dip: float
    dip_direction: float
    spacing: float | None
    length: float
    readings: Readings
    #: Joints of no set that lie nearest to it. They are drawn with it, but do not move its mean.
    strays: Readings | None = None
    #: Degrees of the 95% confidence cone on the mean.
    cone: float = 0.0
    #: The set that it was taken from, where it is one row of a few.
    parent: str = ""

    @classmethod
    def alone(cls, name: str, readings: Readings, spacing: float | None = None, parent: str = "") -> Family:
        dip, direction, length = (float(each[0]) for each in (readings.dip, readings.dip_direction, readings.length))
        return cls(name, dip, direction, spacing, length, readings, parent=parent)

    @property
    def mean_length(self) -> float:
        return float(np.average(self.readings.length, weights=self.readings.count))

    @cached_property
    def strength(self) -> JointStrength:
        """The mean. Barton's parameters count only where every member has them."""
        members, weights = self.readings.strength, self.readings.count
        means = JointStrength(*(float(np.average(values, weights=weights)) for values in vars(members).values()))
        return means if np.all(members.jrc) else replace(means, jrc=0.0)

    @cached_property
    def drawn_from(self) -> Readings:
        """With its strays, in an order that does not depend on the sheet's."""
        pool = self.readings
        if self.strays is not None:
            parts = [
                {**vars(each), "strength": np.array(list(vars(each.strength).values())).T}
                for each in (pool, self.strays)
            ]
            joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
            pool = Readings(**{**joined, "strength": JointStrength(*joined["strength"].T)})
        return pool[np.lexsort([pool.length, pool.strength.friction_angle, pool.dip_direction, pool.dip])]

    def draw(self, count: int, number: int, settings: Settings) -> Draws:
        """Readings by their weights, each with its own length, widened to the least deviation of dip and direction.

        A strength is the reading's own where three or more differ, and otherwise normal. ``number`` keeps the draws
        of different sets independent.
        """
        cube, pool = EvenDraws(count, settings.seed, _COLUMNS * number), self.drawn_from
        shares = np.cumsum(pool.weight) / pool.weight.sum()
        reading = np.minimum(np.searchsorted(shares, cube.uniform()), len(pool) - 1)
        mean = normal(self.dip, self.dip_direction)
        axes = np.array([line(self.dip, self.dip_direction), line(0.0, self.dip_direction + 90)])
        poles = normal(pool.dip, pool.dip_direction)
        poles *= np.where(poles @ mean < 0, -1, 1)[:, None]
        own = np.average((poles @ axes.T) ** 2, axis=0, weights=pool.weight)
        least = math.radians(settings.orientation_sd) * np.array([1, math.sin(math.radians(self.dip))])
        lacking = np.maximum(least**2 - own, 0.0)
        scores = special.ndtri(np.column_stack([cube.uniform(), cube.uniform()]))
        normals = poles[reading] + (np.sqrt(lacking) * scores) @ axes
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        offsets = normals @ axes.T / np.maximum(own + lacking, 1e-9)

        def values(name: str, default: float, high: float) -> Array:
            found = getattr(pool.strength, name)
            scattered = cube.bounded(name, getattr(self.strength, name), default, 0, high)
            return found[reading] if len(found) > 2 and np.ptp(found) > 0 else scattered

        ones, strength = np.ones(count), self.strength
        drawn = JointStrength(
            values("friction_angle", settings.friction_sd, STEEPEST_FRICTION),
            values("cohesion", settings.cohesion_cv * float(strength.cohesion), np.inf),
            strength.roughness_angle * ones,
            values("jrc", 0, _ROUGHEST) if strength.jrc else 0 * ones,
            strength.jcs * ones,
        )
        spread = math.sqrt(math.log1p(_SPACING_CV**2))
        spacing = (self.spacing or 0.0) * np.exp(spread * special.ndtri(cube.uniform()) - spread**2 / 2)
        normals *= np.where(normals[:, 2:] < 0, -1, 1)
        return Draws(normals, *plane_of(normals), drawn, pool.length[reading], spacing, reading, offsets)
