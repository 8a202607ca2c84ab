"""A joint set, or one structure alone: its mean, its readings, and draws from them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Array
from ..blocks.rigid import vectors_of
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
#: Draws of each set, unless ``trials`` gives their number.
USUAL_DRAWS = 2048
#: Neighbouring sections attach the same joints, so this many of the latest lots of draws are kept for them.
_LOTS_KEPT = 64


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

    @staticmethod
    def joined(lots: Sequence[Draws]) -> Draws:
        """One lot after another."""
        return lots[0] if len(lots) == 1 else _joined(tuple(lots))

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

    @cached_property
    def mean_length(self) -> float:
        return float(np.average(self.readings.length, weights=self.readings.count))

    @cached_property
    def strength(self) -> JointStrength:
        """The mean. Barton's parameters count only where every member has them."""
        members, weights = self.readings.strength, self.readings.count
        total = weights.sum()
        means = JointStrength(*(float((values * weights).sum() / total) for values in vars(members).values()))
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
        pool = self.drawn_from
        table = np.array([pool.dip, pool.dip_direction, pool.length, pool.weight, *vars(pool.strength).values()], float)
        mean = self.dip, self.dip_direction, self.spacing or 0.0, self.strength
        scatter = settings.orientation_sd, settings.friction_sd, settings.cohesion_cv
        draw = _draw if count <= USUAL_DRAWS else _draw.__wrapped__
        return draw(table.tobytes(), mean, scatter, count, settings.seed, number)


@lru_cache(_LOTS_KEPT)
def _draw(
    table: bytes,
    mean: tuple[float, float, float, JointStrength],
    scatter: tuple[float, float, float],
    count: int,
    seed: int,
    number: int,
) -> Draws:
    """It sees nothing but these values, so draws that were kept are the very ones that it would make again."""
    dips, directions, lengths, weights, *parameters = np.frombuffer(table).reshape(9, -1)
    (dip, direction, spacing, strength), (orientation_sd, friction_sd, cohesion_cv) = mean, scatter
    cube, strengths = EvenDraws(count, seed, _COLUMNS * number), JointStrength(*parameters)
    reading = np.minimum(np.searchsorted(np.cumsum(weights) / weights.sum(), cube.uniform()), len(dips) - 1)
    axes = np.array([line(dip, direction), line(0.0, direction + 90)])
    poles = normal(dips, directions)
    poles *= np.where(poles @ normal(dip, direction) < 0, -1, 1)[:, None]
    own = np.average((poles @ axes.T) ** 2, axis=0, weights=weights)
    least = math.radians(orientation_sd) * np.array([1, math.sin(math.radians(dip))])
    lacking = np.maximum(least**2 - own, 0.0)
    scores = special.ndtri(np.column_stack([cube.uniform(), cube.uniform()]))
    normals = poles[reading] + (np.sqrt(lacking) * scores) @ axes
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    offsets = normals @ axes.T / np.maximum(own + lacking, 1e-9)

    def values(name: str, default: float, high: float) -> Array:
        found = getattr(strengths, name)
        scattered = cube.bounded(name, getattr(strength, name), default, 0, high)
        return found[reading] if len(found) > 2 and np.ptp(found) > 0 else scattered

    ones = np.ones(count)
    drawn = JointStrength(
        values("friction_angle", friction_sd, STEEPEST_FRICTION),
        values("cohesion", cohesion_cv * float(strength.cohesion), np.inf),
        strength.roughness_angle * ones,
        values("jrc", 0, _ROUGHEST) if strength.jrc else 0 * ones,
        strength.jcs * ones,
    )
    spread = math.sqrt(math.log1p(_SPACING_CV**2))
    spacings = spacing * np.exp(spread * special.ndtri(cube.uniform()) - spread**2 / 2)
    normals = vectors_of(*normals.T * np.where(normals[:, 2] < 0, -1, 1))
    return _read_only(Draws(normals, *plane_of(normals), drawn, lengths[reading], spacings, reading, offsets))


@lru_cache(_LOTS_KEPT // 4)
def _joined(lots: tuple[Draws, ...]) -> Draws:
    def join(parts: Sequence[object]) -> dict[str, Any]:
        names = [name for name in vars(parts[0]) if name != "strength"]
        return {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}

    return _read_only(Draws(**join(lots), strength=JointStrength(**join([lot.strength for lot in lots]))))


def _read_only(draws: Draws) -> Draws:
    """Since other sections share them."""
    for values in (*vars(draws).values(), *vars(draws.strength).values()):
        if isinstance(values, np.ndarray):
            values.flags.writeable = False
    return draws
