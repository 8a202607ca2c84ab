"""Rock whose strength depends on direction. Stresses are kPa and angles degrees."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Values
from ..errors import require_range
from .envelopes import Envelope
from .hoek_brown import HoekBrown


def axial_strength(rock: HoekBrown, plane: Envelope, sigma3: float, angle: Array) -> Array:
    """sigma1 at failure with a weak plane at ``angle`` (0 to 90) to it: Jaeger's curve, as in Hoek (1983).

    For a straight envelope it is sigma3 + 2 (c + sigma3 tan phi) / ((1 - tan phi tan beta) sin 2 beta),
    and never more than the rock's own.

    With no cohesion the least is sigma3 tan^2(45 + phi / 2), at 45 - phi / 2:

    >>> from .envelopes import MohrCoulomb
    >>> round(float(axial_strength(HoekBrown(100e3, 10, 1), MohrCoulomb(0, 30), 1000, np.array(30.0))))
    3000
    """
    sin, cos = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    high = np.full(np.shape(angle), float(rock.major_stress(np.array(sigma3))) - sigma3)
    low = np.zeros_like(high)
    for _ in range(50):
        deviator = (low + high) / 2
        slips = deviator * sin * cos > plane.shear_strength(sigma3 + deviator * sin**2)
        low, high = np.where(slips, low, deviator), np.where(slips, deviator, high)
    return sigma3 + high


@dataclass(frozen=True)
class WeakPlane:
    """``inclination`` is the apparent dip in a section, positive for a plane that rises towards +x."""

    inclination: float
    envelope: Envelope

    def __post_init__(self) -> None:
        require_range("inclination", self.inclination, -90, 90)


@dataclass(frozen=True)
class Foliated:
    """A base within ``tolerance`` of a weak plane has the plane's strength, and one beyond ``transition`` the rock's.

    Between them strength runs linearly with the angle. No direction is stronger than the rock.
    The two default angles are our own.
    """

    rock: Envelope
    planes: tuple[WeakPlane, ...]
    tolerance: float = 5.0
    transition: float = 30.0

    def __post_init__(self) -> None:
        require_range("weak_tolerance", self.tolerance, 1, 90)
        require_range("weak_transition", self.transition, self.tolerance, 90)

    def shear_strength(self, normal_stress: Array) -> Array:
        """Across the planes."""
        return self.rock.shear_strength(normal_stress)

    def along(self, inclination: Values, normal_stress: Array) -> Array:
        """On bases at these inclinations, which broadcast against the stresses."""
        planes = [plane.envelope.shear_strength(normal_stress) for plane in self.planes]
        return self.blend(inclination, self.shear_strength(normal_stress), planes)

    def blend(self, inclination: Values, rock: Array, planes: list[Array]) -> Array:
        """The same, from strengths of the rock and of each plane that are already known."""
        strength = rock + np.zeros(np.shape(inclination))
        for plane, weak in zip(self.planes, planes):
            apart = np.abs((inclination - plane.inclination + 90) % 180 - 90)
            share = np.clip((apart - self.tolerance) / max(self.transition - self.tolerance, 1e-9), 0, 1)
            strength = np.minimum(strength, weak + share * (rock - weak))
        return strength
