"""What the ground does to a rock that strikes it. The sections and the terrain in 3D share this one law.

A rock meets a facet that roughness has tilted by a normal angle, in the plane of its approach. With vn and vt its
speeds square to and along that facet:

    vn' = -vn Rn / (1 + (vn / 9.14 m/s)^2),    vt' = vt Rt

The fall of Rn with speed is Pfeiffer and Bowen's (1989), for the crushing of a hard impact. Their spin is not modelled.
The rock's way along the ground is then turned by another normal angle. No bounce adds energy.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, clamp

#: m/s (30 ft/s): the speed square to the ground at which the normal restitution has halved.
HALVING_SPEED = 9.14
#: m/s square to the ground. A rock that meets it more slowly than the first rolls on, and one that a bump throws up
#: more slowly than the second keeps to it.
SETTLES, LIFTS = 0.5, 0.1
#: Degrees. Loose rock lies no steeper, so steeper ground is taken as bare face. Our own limit.
BARE = 45.0
#: The normal deviates that one bounce takes.
NOISES = 4
#: Degrees. Our own limit on a rock's drawn friction angle, which keeps its tangent finite.
_GREATEST_FRICTION = 80
#: Our own limits on a rock's release speed, as shares of the mean, so that each one leaves outwards.
_SLOWEST, _FASTEST = 0.1, 1.9
#: The standard deviation of the release speed, as a share of it.
RELEASE_SCATTER = 0.3


@dataclass(frozen=True)
class Surface:
    """Normal and tangential restitution, the friction angle of a rolling rock, and standard deviations.

    ``roughness`` is that of the ground's angle at an impact, ``sideways`` that of the turn at one (by default the
    same), and ``scatter`` that of each restitution. Angles are degrees. ``calibration`` says what it was fitted to.
    """

    normal: float
    tangential: float
    friction_angle: float = 30.0
    roughness: float = 15.0
    scatter: float = 0.04
    friction_scatter: float = 2.0
    sideways: float | None = None
    calibration: str = ""

    @property
    def numbers(self) -> tuple[float, ...]:
        """In the order of ``Contacts``."""
        own = self.normal, self.tangential, self.friction_angle, self.roughness, self.scatter, self.friction_scatter
        return *own, self.roughness if self.sideways is None else self.sideways


class Contacts(NamedTuple):
    """The numbers of a ``Surface``, each with a value for every segment or rock."""

    normal: Array
    tangential: Array
    friction_angle: Array
    roughness: Array
    scatter: Array
    friction_scatter: Array
    sideways: Array


#: Restitutions are the middle of Pfeiffer and Bowen's (1989) ranges, and Hoek's for clean rock, as Rocscience lists
#: them. The roughness stands for a block's corners too, and was chosen with one quarry's tests in view. The rest are
#: our own guesses. None is calibrated to the user's site.
SURFACES = {
    "rock": Surface(0.35, 0.85),
    "clean_rock": Surface(0.53, 0.99),
    "talus": Surface(0.32, 0.85),
    "soil": Surface(0.30, 0.82),
    "vegetated": Surface(0.30, 0.80),
    "paving": Surface(0.40, 0.90, friction_angle=20.0, roughness=5.0),
}


class Cover(NamedTuple):
    """A surface that lies on ``ground`` of one kind, ``face`` or ``bench``, or with none on both."""

    surface: Surface
    ground: str = ""

    def lies_on(self, is_steep: Array) -> Array:
        return is_steep == (self.ground == "face") if self.ground else np.ones_like(is_steep)


def bounce(closing: Array, along: Array, ground: Contacts, noise: Array) -> tuple[Array, Array, Array]:
    """The speeds away from the ground, onwards and to the left, from those into it and along it, in m/s.

    At 9.14 m/s on smooth ground, a rock keeps half of its normal restitution:

    >>> smooth = Contacts(*np.array([Surface(0.4, 0.8, roughness=0, scatter=0).numbers]).T)
    >>> np.round(bounce(np.array([9.14]), np.array([5.0]), smooth, np.ones((NOISES, 1))), 3).ravel().tolist()
    [1.828, 4.0, 0.0]
    """
    tilt = np.radians(ground.roughness) * noise[0]
    sin, cos = np.sin(tilt), np.cos(tilt)
    is_hidden = closing * cos + along * sin <= 0  # a rock cannot strike a facet that leans away from it
    sin, cos = np.where(is_hidden, 0.0, sin), np.where(is_hidden, 1.0, cos)
    square = closing * cos + along * sin
    out = square * clamp(ground.normal + ground.scatter * noise[1], 0, 1) / (1 + (square / HALVING_SPEED) ** 2)
    on = (along * cos - closing * sin) * clamp(ground.tangential + ground.scatter * noise[2], 0, 1)
    onwards, turn = on * cos - out * sin, np.radians(ground.sideways) * noise[3]
    return out * cos + on * sin, onwards * np.cos(turn), onwards * np.sin(turn)


def rolling_friction(angle: Array, scatter: Array, grip: Array) -> Array:
    """Its coefficient. ``grip`` is a normal deviate of each rock's own, since its shape always rolls alike."""
    return np.tan(np.radians(clamp(angle + scatter * grip, 0, _GREATEST_FRICTION)))


def release_speeds(mean: float, noise: Array, scatter: float = RELEASE_SCATTER) -> Array:
    """Level speeds, from normal deviates."""
    return mean * np.clip(1 + scatter * noise, _SLOWEST, _FASTEST)
