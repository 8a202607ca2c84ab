"""Strength along a set of joints that do not join up (Ryan 2005). Stresses are kPa and angles degrees.

It was back-analysed from 16 pit slopes in closely jointed porphyry, all with RMR below 50.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Array, Values
from .envelopes import MohrCoulomb

#: The ratios of mean length to mean spacing that the fit was made over.
FITTED_RATIOS = (1.8, 14.6)
#: R and m of the paper's one example, a very closely jointed arkose. Sounder rock interlocks sooner.
EXAMPLE_RATIO, EXAMPLE_EXPONENT = 2.5, 0.8
#: The share of full interlock that is still lacking at the transition stress.
_UNLOCKED_AT_TRANSITION = 0.01


def intact_share(length: Values, spacing: Values) -> Array:
    """The most of a path that is intact rock: 0.315 (L / S)^-1.094, and no more than at the fit's least L / S.

    >>> round(100 * float(intact_share(5.6, 0.51)), 1)
    2.3
    """
    return 0.315 * np.maximum(np.divide(length, spacing), FITTED_RATIOS[0]) ** -1.094


@dataclass(frozen=True)
class RockBridges:
    """tau = (Cf - Cm) (1 - exp(-b sigma^m)) + Cm + sigma tan(phi). Parameters may be arrays.

    ``cohesion`` Cf and ``friction_angle`` are those of full interlock, which is 99% reached at the
    ``transition`` stress. ``least_cohesion`` Cm acts at zero stress. ``exponent`` m is that of the
    joints' power law, from 0.6 to 0.95.
    """

    cohesion: Values
    friction_angle: Values
    transition: Values
    exponent: Values = EXAMPLE_EXPONENT
    least_cohesion: Values = 0.0

    @classmethod
    def of(
        cls,
        share: Values,
        intact: MohrCoulomb,
        joint_cohesion: Values,
        joint_angle: Values,
        ratio: float = EXAMPLE_RATIO,
        exponent: float = EXAMPLE_EXPONENT,
        least_share: float = 0.0,
    ) -> RockBridges:
        """For a path of which ``share`` p is intact rock, and the rest joint.

        Cf = p c_intact + (1 - p) c_joint, and tan(phi) is weighted likewise. The transition stress is
        R x 2 Cf tan(45 + phi / 2). ``joint_angle`` includes roughness. ``ratio`` R and ``least_share``
        Cm / Cf are from Ryan's charts. His arkose has 0.23 MPa and a tan(phi) of 0.63:

        >>> arkose = RockBridges.of(intact_share(11, 1), MohrCoulomb(8300, 46), 40, 32)
        >>> round(float(arkose.cohesion) / 1e3, 2), round(float(np.tan(np.radians(arkose.friction_angle))), 2)
        (0.23, 0.63)
        """
        cohesion = share * intact.cohesion + (1 - share) * joint_cohesion
        friction = share * intact.friction + (1 - share) * np.tan(np.radians(joint_angle))
        angle = np.degrees(np.arctan(friction))
        mass_strength = 2 * cohesion * np.tan(np.radians(45 + angle / 2))
        return cls(cohesion, angle, ratio * mass_strength, exponent, least_share * cohesion)

    def shear_strength(self, normal_stress: Array) -> Array:
        """Tension counts as zero stress."""
        stress = np.maximum(normal_stress, 0.0)
        unlocked = _UNLOCKED_AT_TRANSITION ** ((stress / np.maximum(self.transition, 1e-9)) ** self.exponent)
        return (
            self.cohesion
            - (self.cohesion - self.least_cohesion) * unlocked
            + stress * np.tan(np.radians(self.friction_angle))
        )

    def __getitem__(self, index: object) -> RockBridges:
        """Index every parameter that is an array."""
        values = (getattr(self, field.name) for field in fields(self))
        return RockBridges(*(value[index] if np.ndim(value) else value for value in values))
