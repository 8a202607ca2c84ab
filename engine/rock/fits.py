"""Envelopes fitted to tests. Stresses are in any one unit, and the results are in the same."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from .hoek_brown import mohr_envelope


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
    r2 = 1 - float(((found - fitted) ** 2).sum() / max(((found - found.mean()) ** 2).sum(), 1e-300))
    found_wanting = list(doubts)
    if len(found) < 5:
        found_wanting.append("Fewer than five tests were fitted.")
    if r2 < 0.9:
        found_wanting.append(f"The tests scatter widely (r2 {r2:.2f}).")
    return Fit(model, parameters, r2, len(found), tuple(Caution(Concern.POOR_FIT, words) for words in found_wanting))


def _narrow(stress: Array, least: float, what: str) -> list[str]:
    return [f"The range is too narrow: {what}."] * bool(len(stress) and np.ptp(stress) < least)


def intact_fit(sigma3: Array, sigma1: Array) -> Fit:
    """(sigma1 - sigma3)^2 = mi sigma_ci sigma3 + sigma_ci^2, by regression (Hoek and Brown 1980).

    Published values of mi come from confinements between zero and half of sigma_ci.
    """
    squares = (sigma1 - sigma3) ** 2
    slope, intercept = _line(sigma3, squares)
    if min(slope, intercept) <= 0:
        raise InputError(
            "the triaxial tests give no positive sigma_ci and mi; "
            "add unconfined tests, or give sigma_ci if the rock is broken"
        )
    sigma_ci = math.sqrt(intercept)
    narrow = _narrow(sigma3, 0.4 * sigma_ci, "sigma3 should run from zero to about half of sigma_ci")
    return _fit(
        "hoek_brown_intact",
        {"sigma_ci": sigma_ci, "mi": slope / sigma_ci},
        squares,
        slope * sigma3 + intercept,
        *narrow,
    )


def broken_fit(sigma3: Array, sigma1: Array, sigma_ci: float) -> Fit:
    """m and s of broken rock whose pieces have ``sigma_ci``. A negative s becomes zero (Hoek and Brown 1988)."""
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
    friction, cohesion = _line(normal, shear)
    if cohesion < 0:  # no joint has less than none
        friction, cohesion = float(normal @ shear / (normal @ normal)), 0.0
    angle = math.degrees(math.atan(friction))
    fits = [
        _fit(
            "mohr_coulomb",
            {"cohesion": cohesion, "friction_angle": angle},
            shear,
            cohesion + friction * normal,
            *narrow,
        )
    ]
    loaded = (normal > 0) & (shear > 0)
    if len(set(normal[loaded])) > 1:
        power, log_a = _line(np.log(normal[loaded]), np.log(shear[loaded]))
        fits.append(
            _fit(
                "power_law",
                {"a": math.exp(log_a), "b": power},
                shear[loaded],
                math.exp(log_a) * normal[loaded] ** power,
                *narrow,
            )
        )
    if sigma_ci is not None:
        from scipy.optimize import least_squares

        def envelope(values: Array) -> Array:
            return mohr_envelope(normal, sigma_ci, math.exp(values[0]), values[1] ** 2, 0.5)

        best = least_squares(
            lambda values: (envelope(values) - shear) / shear.max(),
            [0.0, 0.1],
            bounds=([-10, 0], [4.6, 1]),
            diff_step=1e-5,
        ).x
        fits.append(
            _fit(
                "hoek_brown_shear",
                {"sigma_ci": sigma_ci, "m": math.exp(best[0]), "s": float(best[1] ** 2)},
                shear,
                envelope(best),
                *narrow,
            )
        )
    return fits
