"""What a solver needs to know of a strength model, and the two simplest models."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array
from ..errors import require_range

#: Degrees. Our own limit, which keeps tan(phi) finite.
STEEPEST_FRICTION = 89


class Envelope(Protocol):
    """Shear strength against effective normal stress, both in kPa."""

    def shear_strength(self, normal_stress: Array) -> Array: ...


@dataclass(frozen=True)
class MohrCoulomb:
    """tau = c + sigma tan(phi), with c in kPa and phi from 0 to 89 degrees.

    >>> float(MohrCoulomb(10, 45).shear_strength(np.array(90.0)).round(6))
    100.0
    """

    cohesion: float
    friction_angle: float

    def __post_init__(self) -> None:
        require_range("cohesion", self.cohesion, 0)
        require_range("friction_angle", self.friction_angle, 0, STEEPEST_FRICTION)

    @property
    def friction(self) -> float:
        """tan(phi)."""
        return math.tan(math.radians(self.friction_angle))

    def shear_strength(self, normal_stress: Array) -> Array:
        """In kPa. In tension the line carries on down."""
        return self.cohesion + np.asarray(normal_stress) * self.friction


@dataclass(frozen=True)
class PowerLaw:
    """tau = A sigma^b with both in MPa, for b from 0.3 to 1, over the stresses that were tested (Jaeger 1971).

    >>> float(PowerLaw(1.18, 0.8).shear_strength(np.array(1000.0)))
    1180.0
    """

    coefficient: float
    exponent: float

    def __post_init__(self) -> None:
        require_range("coefficient", self.coefficient, 0, 100, above=True)
        require_range("exponent", self.exponent, 0.3, 1)

    def shear_strength(self, normal_stress: Array) -> Array:
        """In kPa, at a stress in kPa. Tension counts as zero stress."""
        return 1e3 * self.coefficient * (np.maximum(normal_stress, 0.0) / 1e3) ** self.exponent
