"""Straight lines that stand for a Hoek-Brown envelope. Stresses are kPa.

Each holds only near the stresses that it was fitted to, and overstates strength far from them.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..errors import require_range
from .envelopes import STEEPEST_FRICTION, MohrCoulomb
from .hoek_brown import HoekBrown

#: Sjoberg does not give his spacing. This many even points reproduce his fixed-intercept tables.
_POINTS = 11


def _from_principal(uniaxial: float, slope: float) -> MohrCoulomb:
    """The line sigma1 = uniaxial + k sigma3, for which c = uniaxial / (2 sqrt(k)) and sin(phi) = (k - 1) / (k + 1)."""
    cohesion = uniaxial / (2 * math.sqrt(slope))
    angle = math.degrees(math.asin((slope - 1) / (slope + 1)))
    return MohrCoulomb(cohesion, min(angle, STEEPEST_FRICTION))


def slope_confinement(rock: HoekBrown, unit_weight: float, height: float) -> float:
    """The greatest sigma3 to fit over, in a slope (Hoek, Carranza-Torres and Corkum 2002).

    sigma3max = 0.72 sigma_cm (sigma_cm / (gamma H))^-0.91, with sigma_cm the global strength, gamma in kN/m3
    and H in metres. It was fitted to Bishop's circular analyses.
    """
    require_range("The slope's height", height, 0, above=True)
    return 0.72 * rock.global_strength * (rock.global_strength / (unit_weight * height)) ** -0.91


def balanced_line(rock: HoekBrown, greatest_sigma3: float) -> MohrCoulomb:
    """Equal areas above and below the curve, from its tensile strength up (Hoek, Carranza-Torres and Corkum 2002).

    With n = sigma3max / sigma_ci, P = (s + mb n)^(a - 1) and Q = (1 + a) (2 + a):

        sin(phi) = 6 a mb P / (2 Q + 6 a mb P)
        c = sigma_ci ((1 + 2 a) s + (1 - a) mb n) P / (Q sqrt(1 + 6 a mb P / Q))

    Their example of a disturbed slope 100 m high has 27.61 degrees and 0.35 MPa:

    >>> rock = HoekBrown.from_gsi(50e3, mi=10, gsi=45, disturbance=1)
    >>> line = balanced_line(rock, slope_confinement(rock, 27, 100))
    >>> round(line.friction_angle, 2), round(line.cohesion / 1e3, 2)
    (27.61, 0.35)
    """
    a = rock.a
    confined = rock.mb * greatest_sigma3 / rock.sigma_ci
    power = (rock.s + confined) ** (a - 1)
    product = (1 + a) * (2 + a)
    uniaxial = 2 * rock.sigma_ci * ((1 + 2 * a) * rock.s + (1 - a) * confined) * power / product
    slope = 1 + 6 * a * rock.mb * power / product
    return _from_principal(uniaxial, slope)


def tangent_at_confinement(rock: HoekBrown, sigma3: float) -> MohrCoulomb:
    """The tangent at one sigma3 of zero or more (Hoek 1990). At zero it has the curve's own uniaxial strength."""
    slope = float(rock.steepness(np.array(sigma3)))
    sigma1 = float(rock.major_stress(np.array(sigma3)))
    return _from_principal(sigma1 - slope * sigma3, slope)


def tangent_at_normal_stress(rock: HoekBrown, normal_stress: float) -> MohrCoulomb:
    """The tangent to the Mohr envelope (Hoek and Brown 1988), at a normal stress of zero or more.

    tan(phi) = d tau / d sigma and c = tau - sigma tan(phi). Their table has 22.30 degrees at 100 MPa:

    >>> round(tangent_at_normal_stress(HoekBrown(100e3, 3.5, 0.1), 100e3).friction_angle, 1)
    22.3
    """
    step = 1e-5 * max(normal_stress, rock.uniaxial_strength, 1.0)
    here, further = rock.shear_strength(np.array([normal_stress, normal_stress + step])).tolist()
    friction = (further - here) / step
    cohesion = max(here - friction * normal_stress, 0.0)
    return MohrCoulomb(cohesion, min(math.degrees(math.atan(friction)), STEEPEST_FRICTION))


def regression(rock: HoekBrown, greatest_sigma3: float, *, fixed_intercept: bool = False) -> MohrCoulomb:
    """Least squares of sigma1 on sigma3 from zero up (Sjoberg 1997, equations 3.16 to 3.20).

    A fixed intercept keeps the curve's uniaxial strength, so it does not overstate cohesion.
    """
    require_range("The greatest sigma3", greatest_sigma3, 0, above=True)
    sigma3 = np.linspace(0, greatest_sigma3, _POINTS)
    sigma1 = rock.major_stress(sigma3)
    if fixed_intercept:
        slope = (sigma1 - sigma1[0]) @ sigma3 / (sigma3 @ sigma3)
        return _from_principal(rock.uniaxial_strength, float(slope))
    slope, intercept = np.polyfit(sigma3, sigma1, 1)
    return _from_principal(float(intercept), float(slope))


#: By the names that users give. Each takes the rock and a stress: the normal stress for ``tangent``, else sigma3.
LINES: dict[str, Callable[[HoekBrown, float], MohrCoulomb]] = {
    "balanced": balanced_line,
    "tangent": tangent_at_normal_stress,
    "tangent_sigma3": tangent_at_confinement,
    "regression": regression,
    "fixed_intercept": lambda rock, stress: regression(rock, stress, fixed_intercept=True),
}
