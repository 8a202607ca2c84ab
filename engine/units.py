"""Units that users write, and their size in the engine's metres, kN and kPa."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from .errors import InputError

#: Metres, both by definition.
FOOT = 0.3048
US_SURVEY_FOOT = 1200 / 3937
#: Standard gravity, in m/s2.
GRAVITY = 9.80665
#: kN: the weight of the avoirdupois pound under standard gravity.
POUND_FORCE = 0.45359237 * GRAVITY / 1000
#: A pound on a square foot and on a square inch, in kPa.
PSF = POUND_FORCE / FOOT**2
PSI = 144 * PSF
#: A pound in a cubic foot, in kN/m3.
PCF = POUND_FORCE / FOOT**3
#: kN/m3, of fresh water.
WATER_UNIT_WEIGHT = 9.81

#: The names that ``--z-unit`` takes.
HEIGHT_UNITS = {"m": 1.0, "ft": FOOT, "ftUS": US_SURVEY_FOOT}


def _spellings(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


_SIZES = {
    "length": _spellings(
        {
            "m meter meters metre metres": 1.0,
            "cm": 0.01,
            "mm": 0.001,
            "ft foot feet internationalfoot": FOOT,
            "ftus usft us-ft footus ussurveyfoot ussurveyfeet": US_SURVEY_FOOT,
            "in inch inches": FOOT / 12,
        }
    ),
    "stress": _spellings(
        {
            "pa n/m2": 0.001,
            "kpa kn/m2": 1.0,
            "mpa mn/m2 n/mm2": 1e3,
            "gpa": 1e6,
            "bar": 100.0,
            "psi lb/in2 lbf/in2": PSI,
            "ksi": 1000 * PSI,
            "psf lb/ft2 lbf/ft2": PSF,
            "ksf": 1000 * PSF,
            "tsf": 2000 * PSF,
            "t/m2": GRAVITY,
            "kg/cm2 kgf/cm2": 10 * GRAVITY,
        }
    ),
    "unit_weight": _spellings(
        {
            "kn/m3": 1.0,
            "n/m3": 0.001,
            "mn/m3": 1000.0,
            "pcf lb/ft3 lbs/ft3 lbf/ft3 lb/cuft": PCF,
            "kg/m3": GRAVITY / 1000,
            "t/m3 g/cm3 g/cc mg/m3 sg": GRAVITY,
        }
    ),
    "force": _spellings(
        {
            "n": 0.001,
            "kn": 1.0,
            "mn": 1e3,
            "lb lbs lbf": POUND_FORCE,
            "kip kips": 1000 * POUND_FORCE,
            "kgf": GRAVITY / 1000,
        }
    ),
    "angle": _spellings({"deg degree degrees ° o grados degs": 1.0, "rad radians": 57.29577951308232, "gon gons": 0.9}),
    "speed": _spellings({"m/s": 1.0, "km/h kmh kph km/hr": 1 / 3.6, "mph mi/h": 5280 * FOOT / 3600}),
    "energy": _spellings({"j": 0.001, "kj": 1.0, "mj": 1e3, "ft-ton ft-tons": 2000 * POUND_FORCE * FOOT}),
    "volume": _spellings({"m3": 1.0, "ft3 cuft": FOOT**3, "yd3 cuyd cy": 27 * FOOT**3}),
    "number": _spellings({"-": 1.0}),
}


def unit_size(quantity: str, unit: str) -> float | None:
    """Size of a unit in engine units, or None if it is no unit of that quantity.

    >>> round(unit_size("unit_weight", "lb/ft³"), 4)
    0.1571
    """
    key = re.sub(r"[\s^_.*]", "", unicodedata.normalize("NFKC", unit).lower())
    return _SIZES[quantity].get(key)


def is_unit(text: str) -> bool:
    """Whether the text is a unit of any quantity."""
    return any(unit_size(quantity, text) is not None for quantity in _SIZES)


def length_unit_name(size: float) -> str:
    """The name of the length unit that is ``size`` metres long."""
    for name, known in HEIGHT_UNITS.items():
        if abs(size / known - 1) < 1e-7:
            return name
    return f"{size:g} m"


def unit_in_words(size: float) -> str:
    """As people write it: any foot is "ft"."""
    return length_unit_name(size).replace("ftUS", "ft")


@dataclass(frozen=True)
class UnitSystem:
    """A consistent set of units for a section file, as sizes in metres and kN."""

    name: str
    length: float
    force: float
    length_name: str
    stress_name: str
    unit_weight_name: str
    line_force_name: str

    @property
    def stress(self) -> float:
        """The unit of stress, in kPa."""
        return self.force / self.length**2

    @property
    def unit_weight(self) -> float:
        """The unit of unit weight, in kN/m3."""
        return self.force / self.length**3

    @property
    def line_force(self) -> float:
        """Force on a unit width of wall."""
        return self.force / self.length


METRIC = UnitSystem("m-kN", 1.0, 1.0, "m", "kPa", "kN/m3", "kN/m")
IMPERIAL = UnitSystem("ft-lb", FOOT, POUND_FORCE, "ft", "psf", "lb/ft3", "lb/ft")


def unit_system(name: object) -> UnitSystem:
    """The system with this name."""
    for system in (METRIC, IMPERIAL):
        if system.name == name:
            return system
    raise InputError(f'units is {name!r}; write "m-kN" or "ft-lb".')
