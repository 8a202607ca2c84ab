"""Deformation moduli of a rock mass, in kPa. They are reported only: no check uses them."""

from __future__ import annotations

import math


def modulus_from_rmr(rmr: float) -> float:
    """10^((RMR - 10) / 40) GPa (Serafim and Pereira 1983), which runs high above an RMR of about 85.

    >>> modulus_from_rmr(50) / 1e6
    10.0
    """
    return 1e6 * 10 ** ((rmr - 10) / 40)


def modulus_1997(sigma_ci: float, gsi: float) -> float:
    """E = sqrt(sigma_ci / 100 MPa) 10^((GSI - 10) / 40) GPa, with the root at most 1 (Hoek and Brown 1997).

    >>> modulus_1997(25e3, 50) / 1e6
    5.0
    """
    return math.sqrt(min(sigma_ci / 1e5, 1)) * modulus_from_rmr(gsi)


def modulus_from_gsi(gsi: float, disturbance: float, intact_modulus: float | None = None) -> float:
    """The two sigmoids of Hoek and Diederichs (2006), for GSI from 0 to 100 and D from 0 to 1.

    From GSI alone:  E = 100 GPa (1 - D / 2) / (1 + exp((75 + 25 D - GSI) / 11))
    From intact rock:  E = Ei (0.02 + (1 - D / 2) / (1 + exp((60 + 15 D - GSI) / 11)))

    The intact modulus Ei is measured, or is the modulus ratio times sigma_ci.

    >>> modulus_from_gsi(75, 0) / 1e6
    50.0
    """
    if intact_modulus is None:
        return 1e8 * (1 - disturbance / 2) / (1 + math.exp((75 + 25 * disturbance - gsi) / 11))
    return intact_modulus * (0.02 + (1 - disturbance / 2) / (1 + math.exp((60 + 15 * disturbance - gsi) / 11)))
