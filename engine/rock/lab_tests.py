"""Strengths from the load and size of a specimen. Loads are kN, sizes metres and strengths kPa."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

#: Metres: the diameter of the core that strengths are corrected to.
_STANDARD = 0.05
#: A diametral test spans the core's diameter, and the core is longer than that (ISRM 1985). Platens bite in a little.
LEAST_DIAMETRAL_SPAN = 0.9


def axial_stress(load: Array, diameter: Array) -> Array:
    """The load over the core's area."""
    return load / (np.pi * diameter**2 / 4)


def uniaxial_strength(load: Array, diameter: Array, length: Array) -> Array:
    """UCS of a core twice as long as it is wide: stress / (0.88 + 0.222 d/l), for l/d from 1 to 3.

    This is the form used by the Colorado School of Mines (in Azurite 2015).

    Their core of 1.938 by 4.002 inches, which broke at 8,906 psi:

    >>> round(uniaxial_strength(8906 * np.pi * 1.938**2 / 4, 1.938, 4.002))
    9019
    """
    return axial_stress(load, diameter) / (0.88 + 0.222 * diameter / length)


def at_standard_size(ucs: Array, diameter: Array) -> Array:
    """The UCS of a 50 mm core: times (d / 50)^0.18, for d from 10 to 200 mm (Hoek and Brown 1980)."""
    return ucs * (diameter / _STANDARD) ** 0.18


def brazilian_strength(load: Array, diameter: Array, thickness: Array) -> Array:
    """2 P / (pi d t), for a disc about half as thick as it is wide (ISRM 1978).

    >>> round(brazilian_strength(10, 0.05, 0.025))  # 20 kN over 0.003927 m2
    5093
    """
    return 2 * load / (np.pi * diameter * thickness)


def equivalent_diameter(width: float, distance: float) -> float:
    """De^2 = 4 W D / pi, for an axial, block or lump test with its platens D apart, from 0.3 W to W (ISRM 1985).

    >>> round(equivalent_diameter(0.063, 0.030), 4)
    0.0491
    """
    return float(np.sqrt(4 * width * distance / np.pi))


def point_load_index(load: Array, diameter: Array) -> Array:
    """Is(50) = P / De^2 x (De / 50 mm)^0.45, with De the core's or equivalent diameter (ISRM 1985).

    >>> round(point_load_index(10, 0.05))
    4000
    """
    return load / diameter**2 * (diameter / _STANDARD) ** 0.45
