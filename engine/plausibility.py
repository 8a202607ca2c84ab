"""Values that are legal but look like another unit. Each check names the likely one."""

from __future__ import annotations

from .units import GRAVITY, PCF, PSF, PSI

#: kN/m3, from peat and coal waste to massive sulphide ore.
UNIT_WEIGHTS = (8.0, 55.0)
#: kPa, from grade R1 (very weak rock) to the strongest rocks tested.
ROCK_STRENGTHS = (1e3, 6e5)

#: kPa, from grade R2 (weak rock) well into R6. Our own limits, narrower than the above so that a guess is a safe one.
_ORDINARY_STRENGTHS = (5e3, 4e5)

_STRENGTH_UNITS = {"psi": PSI, "psf": PSF, "kPa": 1.0, "MPa": 1e3, "Pa": 1e-3}
_WEIGHT_UNITS = {"kN/m3": 1.0, "lb/ft3": PCF, "t/m3": GRAVITY, "kg/m3": GRAVITY / 1000, "MN/m3": 1000.0}


def likely_weight_unit(number: float, usual: tuple[float, float] = UNIT_WEIGHTS) -> str | None:
    """The first unit in which this number would be a usual unit weight.

    >>> likely_weight_unit(165), likely_weight_unit(2.7)
    ('lb/ft3', 't/m3')
    """
    return next((unit for unit, size in _WEIGHT_UNITS.items() if usual[0] <= number * size <= usual[1]), None)


def likely_strength_unit(number: float, units: tuple[str, ...]) -> str | None:
    """The first of ``units`` in which this number would be the strength of an ordinary rock."""
    least, greatest = _ORDINARY_STRENGTHS
    return next((unit for unit in units if least <= number * _STRENGTH_UNITS[unit] <= greatest), None)
