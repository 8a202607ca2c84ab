"""The Joseph-Barron method (Joseph 2000): rock after its peak. Stresses are kPa and angles degrees.

It was drawn from triaxial tests, and holds from no confinement to the brittle-ductile transition.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, Values
from ..errors import InputError, require_range
from .hoek_brown import HoekBrown

#: Joseph's assumed share of its UCS that intact rock keeps when it has broken.
_KEPT = 0.2
#: The s of a coal mass (Barron and Tao, in Joseph 2000, section 7.2).
COAL_MASS = 0.028
#: Metres. A wider specimen of coal is as weak as the mass (the same section).
_WIDEST_COAL = 1.625
#: Degrees. Our own limits on the base friction angle. A fit that ends within the margin of either has found none.
_LEAST_BASE, _GREATEST_BASE, _MARGIN = 5, 60, 0.1


def base_friction_from_tilt(tilt: Values) -> Array:
    """From the tilt at which one core slides on two others (Stimpson 1981, as Joseph's equation 5.2).

    tan(phi) = tan(tilt) / cos(30 degrees).

    >>> round(float(base_friction_from_tilt(30)), 1)
    33.7
    """
    return np.degrees(np.arctan(np.tan(np.radians(tilt)) / math.cos(math.radians(30))))


def coal_s(width: Values, height: Values) -> Array:
    """s = (0.086 + 0.104 sqrt(b) / h)^2 for a coal specimen b metres wide and h high (equation 7.2).

    It runs from 0.028 for the mass to 1 for intact coal.

    >>> round(float(coal_s(0.025, 0.051)), 2)
    0.17
    """
    s = np.clip((0.086 + 0.104 * np.sqrt(width) / height) ** 2, COAL_MASS, 1)
    return np.where(np.asarray(width) > _WIDEST_COAL, COAL_MASS, s)


@dataclass(frozen=True)
class Residual:
    """sigma1 = D sigma3^2 + F sigma3 + ``uniaxial``, which touches the peak curve at the transition.

    The transition is where the peak curve meets sliding at ``base_friction_angle`` (5 to 60).

    Joseph's average intact rock turns ductile at 174 MPa:

    >>> round(Residual.of(HoekBrown(80e3, 12, 1), 33).transition / 1e3)
    174
    """

    peak: HoekBrown
    base_friction_angle: float
    uniaxial: float

    def __post_init__(self) -> None:
        require_range("base_friction_angle", self.base_friction_angle, _LEAST_BASE, _GREATEST_BASE)
        require_range("The residual UCS", self.uniaxial, 0, self.peak.uniaxial_strength * (1 + 1e-9))

    @classmethod
    def of(cls, peak: HoekBrown, base_friction_angle: float, uniaxial: float | None = None) -> Residual:
        """Unconfined, intact rock keeps a fifth of its strength, and rock that is already broken keeps it all."""
        assumed = peak.uniaxial_strength * (_KEPT if peak.s == 1 else 1)
        return cls(peak, base_friction_angle, assumed if uniaxial is None else min(uniaxial, peak.uniaxial_strength))

    @classmethod
    def fitted(cls, peak: HoekBrown, sigma3: Array, sigma1: Array) -> Residual:
        """To residual strengths. Their straight line gives the intercept; least squares does Joseph's refinement."""
        from scipy.optimize import minimize_scalar

        if len(np.unique(sigma3)) < 3:
            raise InputError("residual strengths are needed at three or more confinements")
        uniaxial = max(float(np.polyfit(sigma3, sigma1, 1)[1]), 0.0)
        angle = minimize_scalar(
            lambda angle: ((cls.of(peak, angle, uniaxial).major_stress(sigma3) - sigma1) ** 2).sum(),
            bounds=(_LEAST_BASE, _GREATEST_BASE),
            method="bounded",
        ).x
        if not _LEAST_BASE + _MARGIN < angle < _GREATEST_BASE - _MARGIN:
            raise InputError("the residual strengths fit no base friction angle from 5 to 60 degrees")
        return cls.of(peak, float(angle), uniaxial)

    @cached_property
    def transition(self) -> float:
        """sigma3 at which the peak sigma1 = sigma3 tan^2(45 + phi_b / 2) (equation 3.24, for any a)."""
        slope = math.tan(math.radians(45 + self.base_friction_angle / 2)) ** 2
        sigma3 = 1e3 * self.peak.sigma_ci
        for _ in range(60):  # Newton's method, which from above never overshoots a concave curve
            at = np.array(sigma3)
            sigma3 -= float((self.peak.major_stress(at) - slope * at) / (self.peak.steepness(at) - slope))
        return sigma3

    @cached_property
    def coefficients(self) -> tuple[float, float]:
        """D = (k - h) / sigma3t, in 1 / kPa, and F = 2 h - k (equations 3.4 and 3.5).

        k is the slope of the peak curve at the transition sigma3t, and h that of the chord to there from ``uniaxial``.
        """
        at = np.array(self.transition)
        tangent = float(self.peak.steepness(at))
        chord = float((self.peak.major_stress(at) - self.uniaxial) / at)
        return (tangent - chord) / self.transition, 2 * chord - tangent

    def major_stress(self, sigma3: Array) -> Array:
        """Beyond the transition the rock is ductile, and keeps its peak strength."""
        d, f = self.coefficients
        return np.where(
            sigma3 < self.transition, (d * sigma3 + f) * sigma3 + self.uniaxial, self.peak.major_stress(sigma3)
        )

    def steepness(self, sigma3: Array) -> Array:
        """d sigma1 / d sigma3."""
        d, f = self.coefficients
        return np.where(
            sigma3 < self.transition, 2 * d * sigma3 + f, self.peak.steepness(np.maximum(sigma3, self.transition))
        )

    def shear_strength(self, normal_stress: Array) -> Array:
        """The Mohr envelope (Balmer 1952), and never more than the peak's.

        Rock that has failed carries no tension, so at low stress the envelope is its unconfined Mohr circle.
        """
        stress = np.maximum(normal_stress, 0.0)
        low, high = np.zeros(np.shape(stress)), stress + 0.0
        for _ in range(50):
            sigma3 = (low + high) / 2
            slope = self.steepness(sigma3)
            offset = (self.major_stress(sigma3) - sigma3) / (1 + slope)
            beyond = sigma3 + offset > stress
            low, high = np.where(beyond, low, sigma3), np.where(beyond, sigma3, high)
        circle = np.sqrt(np.maximum(stress * (self.uniaxial - stress), 0))
        residual = np.where(stress < offset, circle, offset * np.sqrt(slope))
        return np.minimum(residual, self.peak.shear_strength(stress))

    def failure_angle(self, sigma3: Array) -> Array:
        """2 theta in radians, where tan^2(theta) = d sigma1 / d sigma3 (equations 3.14 and 6.15).

        The slope is the peak curve's for intact rock, and otherwise the residual one's.
        """
        curve = self.peak if self.peak.s == 1 else self
        return 2 * np.arctan(np.sqrt(curve.steepness(sigma3)))


def effective_friction(sigma3: Array, sigma1: Array, failure_angle: Array) -> Array:
    """atan(tau / sigma) on the failure plane, in degrees (equation 3.16). ``failure_angle`` is 2 theta in radians.

    2 tau = (sigma1 - sigma3) sin(2 theta), and 2 sigma = sigma1 + sigma3 + (sigma1 - sigma3) cos(2 theta).
    """
    deviator = sigma1 - sigma3
    return np.degrees(np.arctan2(deviator * np.sin(failure_angle), sigma1 + sigma3 + deviator * np.cos(failure_angle)))


@dataclass(frozen=True)
class Softening:
    """Effective friction falls along a parabola, from its unconfined peak to the base angle (equation 3.13)."""

    peak_angle: float
    base_angle: float
    peak_strain: float
    base_strain: float

    @classmethod
    def fitted(cls, residual: Residual, strain: Array, friction: Array, peak_strain: float) -> Softening:
        """To effective friction at strains; ``peak_strain`` is that of the unconfined peak (3.17 and 3.18)."""
        peak_angle = math.degrees(float(residual.failure_angle(np.array(0.0)))) / 2
        base = residual.base_friction_angle
        share = np.sqrt(np.maximum(friction - base, 0) / (peak_angle - base))
        slope = np.polyfit(strain, share, 1)[0] if np.ptp(strain) > 0 else 0.0
        if slope >= 0:
            raise InputError("effective friction does not fall with strain")
        return cls(peak_angle, base, peak_strain, peak_strain - 1 / float(slope))

    @property
    def coefficients(self) -> tuple[float, float, float]:
        """R, S and T of friction = R + S e + T e^2 (equations 3.10 to 3.12)."""
        t = (self.peak_angle - self.base_angle) / (self.base_strain - self.peak_strain) ** 2
        return self.base_angle + t * self.base_strain**2, -2 * t * self.base_strain, t

    def friction(self, strain: Array) -> Array:
        """phi_b + T (base strain - strain)^2, in degrees. Beyond the base strain it stays at phi_b."""
        return self.base_angle + self.coefficients[2] * np.maximum(self.base_strain - strain, 0) ** 2

    def curve(self, residual: Residual, sigma3: float, failure_angle: float, points: int = 21) -> Array:
        """Rows of (strain, sigma1, post-peak modulus) from peak to residual, at a sigma3 above zero.

        The modulus is the curve's own slope (equation 3.19, with its angles in radians), and negative.
        Times area over height, it is the stiffness of a specimen or pillar.
        """
        at = np.array(sigma3)
        sigma1 = np.linspace(residual.peak.major_stress(at), residual.major_stress(at), points)
        friction = np.maximum(effective_friction(at, sigma1, np.array(failure_angle)), self.base_angle)
        short = np.sqrt((friction - self.base_angle) / self.coefficients[2])
        modulus = (
            -math.sin(failure_angle) * (sigma1 - sigma3) ** 2 / (np.sin(np.radians(friction)) ** 2 * sigma3)
        ) * np.radians(self.coefficients[2] * short)
        return np.column_stack([self.base_strain - short, sigma1, modulus])
