"""The Generalised Hoek-Brown criterion (Hoek, Carranza-Torres and Corkum 2002)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Values
from ..errors import require_range


@dataclass(frozen=True)
class HoekBrown:
    """sigma1 = sigma3 + sigma_ci (mb sigma3 / sigma_ci + s)^a, with stresses in kPa.

    It holds for intact rock and for masses so jointed that no one set controls them.
    """

    sigma_ci: float
    mb: float
    s: float
    a: float = 0.5

    def __post_init__(self) -> None:
        require_range("sigma_ci", self.sigma_ci, 0, above=True)
        require_range("mb", self.mb, 0, 100, above=True)
        require_range("s", self.s, 0, 1)
        require_range("a", self.a, 0.3, 0.9)

    @classmethod
    def from_gsi(cls, sigma_ci: float, mi: float, gsi: float, disturbance: float = 0.0) -> HoekBrown:
        """The 2002 edition: GSI from 0 to 100 and D from 0 to 1.

        >>> rock = HoekBrown.from_gsi(100e3, mi=16.3, gsi=75)
        >>> round(rock.mb, 3), round(rock.s, 3), round(rock.a, 3)
        (6.675, 0.062, 0.501)
        """
        require_range("mi", mi, 0, 60, above=True)
        require_range("gsi", gsi, 0, 100)
        require_range("disturbance", disturbance, 0, 1)
        return cls(sigma_ci, *(float(value) for value in mass_constants(mi, gsi, disturbance)))

    def shear_strength(self, normal_stress: Array) -> Array:
        """In kPa, on the Mohr envelope."""
        return mohr_envelope(normal_stress, self.sigma_ci, self.mb, self.s, self.a)

    def major_stress(self, sigma3: Array) -> Array:
        """sigma1 at failure, in kPa. Beyond the tensile strength it is sigma3."""
        return sigma3 + self.sigma_ci * np.maximum(self.mb * sigma3 / self.sigma_ci + self.s, 0) ** self.a

    def steepness(self, sigma3: Array) -> Array:
        """d sigma1 / d sigma3 = 1 + a mb (mb sigma3 / sigma_ci + s)^(a - 1)."""
        return 1 + self.a * self.mb * np.maximum(self.mb * sigma3 / self.sigma_ci + self.s, 1e-30) ** (self.a - 1)

    @property
    def uniaxial_strength(self) -> float:
        """sigma_ci s^a, in kPa."""
        return float(self.sigma_ci * self.s**self.a)

    @property
    def tensile_strength(self) -> float:
        """s sigma_ci / mb, in kPa: under equal tension both ways, as a positive number."""
        return self.s * self.sigma_ci / self.mb

    @property
    def global_strength(self) -> float:
        """The uniaxial strength of the straight line fitted up to a quarter of sigma_ci, as for a pillar.

        sigma_cm = sigma_ci (mb + 4 s - a (mb - 8 s)) (mb / 4 + s)^(a - 1) / (2 (1 + a) (2 + a)), in kPa.
        """
        mb, s, a = self.mb, self.s, self.a
        return float(
            self.sigma_ci * (mb + 4 * s - a * (mb - 8 * s)) * (mb / 4 + s) ** (a - 1) / (2 * (1 + a) * (2 + a))
        )


def mass_constants(mi: Values, gsi: Values, disturbance: Values) -> tuple[Array, Array, Array]:
    """mb, s and a of the 2002 edition, for GSI from 0 to 100 and D from 0 to 1.

    mb = mi exp((GSI - 100) / (28 - 14 D))
    s = exp((GSI - 100) / (9 - 3 D))
    a = 1/2 + (exp(-GSI / 15) - exp(-20 / 3)) / 6
    """
    return (
        mi * np.exp((gsi - 100) / (28 - 14 * disturbance)),
        np.exp((gsi - 100) / (9 - 3 * disturbance)),
        0.5 + (np.exp(-gsi / 15) - np.exp(-20 / 3)) / 6,
    )


def mohr_envelope(normal_stress: Array, sigma_ci: Values, mb: Values, s: Values, a: Values) -> Array:
    """Shear strength in kPa (Balmer 1952). Tension counts as zero stress.

    The table of Hoek and Brown (1988), which is in MPa:

    >>> mohr_envelope(np.array([0.0, 100.0]), 100, 3.5, 0.1, 0.5).round(2).tolist()
    [5.6, 66.18]
    """
    # In units of sigma_ci, with p = mb sigma3 + s, the envelope touches the Mohr circle at
    #   sigma = (p - s) / mb + p^a / (1 + k),  tau = p^a sqrt(k) / (1 + k),  k = 1 + a mb p^(a-1).
    # sigma rises with p and is at least sigma3, which brackets p for a bisection.
    target = np.maximum(normal_stress, 0.0) / sigma_ci
    high = np.maximum(mb * target + s, 1e-200)
    low = np.zeros_like(high)
    for _ in range(40):
        p = (low + high) / 2
        power = p**a
        k = 1 + a * mb * power / p
        beyond = (p - s) / mb + power / (1 + k) > target
        low, high = np.where(beyond, low, p), np.where(beyond, p, high)
    return sigma_ci * power * np.sqrt(k) / (1 + k)
