"""Envelopes fitted to tests. Stresses are in any one unit, and the results are in the same."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from .hoek_brown import mohr_envelope

#: Hoek (2007) asks for at least five well-spaced tests, and finds r2 above 0.9 in those of high quality.
_FEWEST_TESTS, _LEAST_R2 = 5, 0.9
#: The least range of sigma3, as a share of sigma_ci. Our own allowance on the half that mi was published for.
_LEAST_CONFINEMENT = 0.4
#: The limits of ln(m) in a fit, which keep m under the 100 that the criterion accepts.
_LEAST_LOG_M, _GREATEST_LOG_M = -10, 4.6


@dataclass(frozen=True)
class Fit:
    """``parameters`` by their usual symbols. ``r2`` is of the quantity that was regressed."""

    model: str
    parameters: dict[str, float]
    r2: float
    count: int
    cautions: tuple[Caution, ...]


def _line(x: Array, y: Array) -> tuple[float, float]:
    """Slope and intercept."""
    if len(x) < 2 or np.ptp(x) == 0:
        raise InputError("a fit needs tests at two or more different stresses")
    slope, intercept = np.polyfit(x, y, 1)
    return float(slope), float(intercept)


def _fit(model: str, parameters: dict[str, float], found: Array, fitted: Array, *doubts: str) -> Fit:
    """With r2 = 1 - (sum of squared residuals) / (sum of squares about the mean), and what is to be doubted."""
    unexplained = ((found - fitted) ** 2).sum()
    spread = ((found - found.mean()) ** 2).sum()
    r2 = 1 - float(unexplained / max(spread, 1e-300))
    found_wanting = list(doubts)
    if len(found) < _FEWEST_TESTS:
        found_wanting.append("Fewer than five tests were fitted.")
    if r2 < _LEAST_R2:
        found_wanting.append(f"The tests scatter widely (r2 {r2:.2f}).")
    return Fit(model, parameters, r2, len(found), tuple(Caution(Concern.POOR_FIT, words) for words in found_wanting))


def _narrow(stress: Array, least: float, what: str) -> list[str]:
    """A doubt, if the stresses span less than ``least``."""
    if len(stress) and np.ptp(stress) < least:
        return [f"The range is too narrow: {what}."]
    return []


def intact_fit(sigma3: Array, sigma1: Array) -> Fit:
    """(sigma1 - sigma3)^2 = mi sigma_ci sigma3 + sigma_ci^2, by regression (Hoek and Brown 1980).

    Published values of mi come from confinements between zero and half of sigma_ci.

    The five tests of Hoek (2007), in MPa:

    >>> fit = intact_fit(np.array([0, 5, 7.5, 15, 20]), np.array([38.3, 72.4, 80.5, 115.6, 134.3]))
    >>> round(fit.parameters["sigma_ci"], 1), round(fit.parameters["mi"], 1), round(fit.r2, 3)
    (37.4, 15.5, 0.997)
    """
    squares = (sigma1 - sigma3) ** 2
    slope, intercept = _line(sigma3, squares)
    if min(slope, intercept) <= 0:
        raise InputError(
            "the triaxial tests give no positive sigma_ci and mi; "
            "add unconfined tests, or give sigma_ci if the rock is broken"
        )
    sigma_ci = math.sqrt(intercept)
    narrow = _narrow(sigma3, _LEAST_CONFINEMENT * sigma_ci, "sigma3 should run from zero to about half of sigma_ci")
    return _fit(
        "hoek_brown_intact",
        {"sigma_ci": sigma_ci, "mi": slope / sigma_ci},
        squares,
        slope * sigma3 + intercept,
        *narrow,
    )


def broken_fit(sigma3: Array, sigma1: Array, sigma_ci: float) -> Fit:
    """(sigma1 - sigma3)^2 = m sigma_ci sigma3 + s sigma_ci^2, for broken rock whose pieces have ``sigma_ci``.

    A negative s becomes zero, and m is fitted again (Hoek and Brown 1988).
    """
    squares = (sigma1 - sigma3) ** 2
    slope, intercept = _line(sigma3, squares)
    if intercept < 0:
        slope, intercept = float(squares.sum() / sigma3.sum()), 0.0
    if slope <= 0:
        raise InputError(
            "strength does not rise with confinement; check that sigma1 and sigma3 are the right way round"
        )
    parameters = {"sigma_ci": sigma_ci, "m": slope / sigma_ci, "s": intercept / sigma_ci**2}
    narrow = _narrow(sigma3, sigma3.max() / 2, "the least sigma3 is over half of the greatest")
    return _fit("hoek_brown_broken", parameters, squares, slope * sigma3 + intercept, *narrow)


def shear_fits(normal: Array, shear: Array, sigma_ci: float | None = None) -> list[Fit]:
    """Mohr-Coulomb, the power law tau = a sigma^b, and with ``sigma_ci`` Hoek-Brown's Mohr envelope.

    None of them holds outside the range of normal stress that was tested.
    """
    narrow = _narrow(normal, normal.max(initial=0) / 2, "the least normal stress is over half of the greatest")
    fits = [_mohr_coulomb_fit(normal, shear, narrow)]
    loaded = (normal > 0) & (shear > 0)
    if len(set(normal[loaded])) > 1:
        fits.append(_power_law_fit(normal[loaded], shear[loaded], narrow))
    if sigma_ci is not None:
        fits.append(_mohr_envelope_fit(normal, shear, sigma_ci, narrow))
    return fits


def _mohr_coulomb_fit(normal: Array, shear: Array, doubts: list[str]) -> Fit:
    """tau = c + sigma tan(phi) by least squares, and through the origin where c would be negative."""
    friction, cohesion = _line(normal, shear)
    if cohesion < 0:
        friction, cohesion = float(normal @ shear / (normal @ normal)), 0.0
    parameters = {"cohesion": cohesion, "friction_angle": math.degrees(math.atan(friction))}
    return _fit("mohr_coulomb", parameters, shear, cohesion + friction * normal, *doubts)


def _power_law_fit(normal: Array, shear: Array, doubts: list[str]) -> Fit:
    """ln(tau) = ln(a) + b ln(sigma) by least squares, for positive stresses. a depends on their unit."""
    exponent, log_coefficient = _line(np.log(normal), np.log(shear))
    coefficient = math.exp(log_coefficient)
    return _fit("power_law", {"a": coefficient, "b": exponent}, shear, coefficient * normal**exponent, *doubts)


def _mohr_envelope_fit(normal: Array, shear: Array, sigma_ci: float, doubts: list[str]) -> Fit:
    """Hoek-Brown's m and s with a = 0.5, by least squares on tau. The search is over ln(m) and sqrt(s)."""
    from scipy.optimize import least_squares

    def envelope(unknowns: Array) -> Array:
        log_m, root_s = unknowns
        return mohr_envelope(normal, sigma_ci, math.exp(log_m), root_s**2, 0.5)

    best = least_squares(
        lambda unknowns: (envelope(unknowns) - shear) / shear.max(),
        [0.0, 0.1],
        bounds=([_LEAST_LOG_M, 0], [_GREATEST_LOG_M, 1]),
        diff_step=1e-5,
    ).x
    log_m, root_s = best
    parameters = {"sigma_ci": sigma_ci, "m": math.exp(log_m), "s": float(root_s**2)}
    return _fit("hoek_brown_shear", parameters, shear, envelope(best), *doubts)
