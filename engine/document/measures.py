"""One system of units for a report: SI, or US customary. It converts tables, and the numbers inside sentences."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from ..results import schema
from ..results.layer import Layer, Row
from ..units import FOOT, PCF, POUND_FORCE, PSF, PSI

_KIP = 1000 * POUND_FORCE
#: For each kind of quantity, its SI and its US unit: a name, and a size in metres, kN, kPa, kJ and seconds.
_UNITS = {
    "length": (("m", 1.0), ("ft", FOOT)),
    "thickness": (("mm", 0.001), ("in", FOOT / 12)),
    "area": (("m²", 1.0), ("ft²", FOOT**2)),
    "volume": (("m³", 1.0), ("yd³", 27 * FOOT**3)),
    "stress": (("kPa", 1.0), ("psf", PSF)),
    "strength": (("MPa", 1e3), ("psi", PSI)),
    "modulus": (("GPa", 1e6), ("ksi", 1000 * PSI)),
    "unit_weight": (("kN/m³", 1.0), ("pcf", PCF)),
    "force": (("kN", 1.0), ("kip", _KIP)),
    "line_force": (("kN/m", 1.0), ("kip/ft", _KIP / FOOT)),
    "energy": (("kJ", 1.0), ("kip-ft", _KIP * FOOT)),
    "speed": (("m/s", 1.0), ("ft/s", FOOT)),
}
#: The kind and size of each unit that stored text may name. "in" is far more often a word.
_WRITTEN = {
    **{name: (kind, size) for kind, pair in _UNITS.items() for name, size in pair if name != "in"},
    **dict.fromkeys(("metres", "metre"), ("length", 1.0)),
    **dict.fromkeys(("ftUS", "feet"), ("length", FOOT)),
    **dict.fromkeys(("m3", "cubic m", "cubic metres"), ("volume", 1.0)),
    **dict.fromkeys(("ft3", "ft³", "ftUS3", "cubic ft", "cubic ftUS", "cubic feet"), ("volume", FOOT**3)),
    "cubic yards": ("volume", 27 * FOOT**3),
    "m2": ("area", 1.0),
    "kN/m3": ("unit_weight", 1.0),
    "lb/ft3": ("unit_weight", PCF),
    "kips": ("force", _KIP),
}
_NUMBER = r"(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+)?"
#: A number, or a range or a pair of them, and then a unit.
QUANTITY = re.compile(
    rf"(?<![\w.])(?:({_NUMBER})( to -?| and | by |–))?({_NUMBER}) "
    rf"({'|'.join(map(re.escape, sorted(_WRITTEN, key=len, reverse=True)))})(?![\w/]|-alpha)"
)
_LEAST_FIGURES = 3


def significant(value: float, figures: int = _LEAST_FIGURES) -> str:
    """Whole numbers are never rounded, and no zero trails the point.

    >>> significant(12345.6), significant(0.0012345), significant(2.5)
    ('12,346', '0.00123', '2.5')
    """
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    text = f"{value:,.{max(figures - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@dataclass(frozen=True)
class Measures:
    """``length`` and ``height`` are the metres in the units of the results, and ``force`` the kN in theirs."""

    feet: bool
    length: float = 1.0
    height: float = 1.0
    force: float = 1.0

    def name(self, kind: str) -> str:
        return _UNITS[kind][self.feet][0]

    def of(self, value: float, kind: str, size: float = 1.0) -> float:
        """In the report's unit, from one of this ``size``. US survey feet stay as they are."""
        ratio = size / _UNITS[kind][self.feet][1]
        return value if math.isclose(ratio, 1, rel_tol=1e-5) else value * ratio

    def stated(self, value: float, kind: str, size: float = 1.0, figures: int = _LEAST_FIGURES) -> str:
        """With its unit.

        >>> Measures(feet=True).stated(26, "unit_weight")
        '166 pcf'
        """
        return f"{significant(self.of(value, kind, size), figures)} {self.name(kind)}"

    def restated(self, value: float, unit: str, figures: int = _LEAST_FIGURES) -> str:
        """A value in a unit that is named, which may be degrees or none."""
        if unit in _WRITTEN:
            return self.stated(value, *_WRITTEN[unit], figures)
        return significant(value, figures) + ("°" if unit.startswith("deg") else f" {unit}".rstrip())

    def sentence(self, text: str) -> str:
        """With each quantity in the report's units, to as many figures as it had and at least three.

        >>> Measures(feet=True).sentence("Add 25 kPa over 10 to 12 m, for 2 months.")
        'Add 522 psf over 32.8 to 39.4 ft, for 2 months.'
        """
        return QUANTITY.sub(self._quantity, text)

    def _quantity(self, found: re.Match[str]) -> str:
        first, between, last, unit = found.groups()
        kind, size = _WRITTEN[unit]

        def converted(text: str) -> str:
            if self.of(1.0, kind, size) == 1 and "e" not in text:
                return text
            figures = len(re.sub(r"e.*|\D", "", text).lstrip("0"))
            value = self.of(float(text.replace(",", "")), kind, size)
            if kind == "volume":  # an estimate, whose last zeros are not figures
                return significant(float(f"{value:.{_LEAST_FIGURES}g}"))
            return significant(value, max(figures, _LEAST_FIGURES))

        return f"{converted(first) + between if first else ''}{converted(last)} {self.name(kind)}"

    def rows(self, layer: Layer, rows: list[Row]) -> list[Row]:
        """Copies, with each field whose unit the schema states in the report's unit."""
        units = {each.name: unit for each in layer.fields if (unit := self._unit_of(each.name, each.meaning))}
        return [
            {**row, **{name: self.of(row[name], *unit) for name, unit in units.items() if row[name] is not None}}
            for row in rows
        ]

    def _unit_of(self, name: str, meaning: str) -> tuple[str, float] | None:
        if meaning == "As in `sections`":
            meaning = next(each.meaning for each in schema.SECTIONS.fields if each.name == name)
        known = {
            **_WRITTEN,
            "length unit": ("length", self.length),
            "height unit": ("length", self.height),
            "length unit cubed": ("volume", self.length**3),
            "force unit": ("force", self.force),
        }
        stated = re.search(r"\(([^()]+)\)$", meaning)
        return known.get(stated[1]) if stated else None
