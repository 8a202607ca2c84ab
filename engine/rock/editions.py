"""Hoek-Brown's constants from a rating, in each edition that reports have used.

Ratings are for dry rock with no adjustment for orientation, since the analysis takes both itself.
sigma_ci is in kPa.
"""

from __future__ import annotations

import math

from ..errors import InputError, require_range
from .hoek_brown import HoekBrown
from .lookups import MODIFIED_1992, STRUCTURES, SURFACES

#: The GSI at and below which the 1995 edition gives a mass no tensile strength.
_POOR_GSI = 25


def edition_1988(sigma_ci: float, mi: float, rmr: float, disturbed: bool) -> HoekBrown:
    """Hoek and Brown (1988), from the RMR of Bieniawski (1976), 0 to 100. They class slopes as disturbed.

    Undisturbed:  m = mi exp((RMR - 100) / 28),  s = exp((RMR - 100) / 9)
    Disturbed:    m = mi exp((RMR - 100) / 14),  s = exp((RMR - 100) / 6)

    Their table 1, for very good granite:

    >>> rock = edition_1988(100e3, 25, 85, disturbed=False)
    >>> round(rock.mb, 2), round(rock.s, 3)
    (14.63, 0.189)
    """
    require_range("rmr", rmr, 0, 100)
    m_scale, s_scale = (14, 6) if disturbed else (28, 9)
    return HoekBrown(sigma_ci, mi * math.exp((rmr - 100) / m_scale), math.exp((rmr - 100) / s_scale))


def edition_1992(sigma_ci: float, mi: float, structure: str, surface: str) -> HoekBrown:
    """Hoek, Wood and Shah (1992), for jointed masses only: s is 0, and mb and a come from their table."""
    cell = MODIFIED_1992[list(STRUCTURES).index(structure)][list(SURFACES).index(surface)]
    if cell is None:
        raise InputError(f"the 1992 table here has no entry for {structure} rock with {surface} joints; give mb and a")
    share_of_mi, exponent = cell
    return HoekBrown(sigma_ci, mi * share_of_mi, 0.0, exponent)


def edition_1995(sigma_ci: float, mi: float, gsi: float) -> HoekBrown:
    """Hoek, Kaiser and Bawden (1995), for undisturbed rock with GSI from 0 to 100.

    mb = mi exp((GSI - 100) / 28). Above a GSI of 25, s = exp((GSI - 100) / 9) and a = 0.5.
    At 25 and below, s = 0 and a = 0.65 - GSI / 200.

    >>> rock = edition_1995(100e3, 10, gsi=20)
    >>> rock.s, round(rock.a, 2)
    (0.0, 0.55)
    """
    rock = edition_1988(sigma_ci, mi, gsi, disturbed=False)
    return rock if gsi > _POOR_GSI else HoekBrown(sigma_ci, rock.mb, 0.0, 0.65 - gsi / 200)
