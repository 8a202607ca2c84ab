"""The values of a plane that can be typed, and how typed text is read."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..engine.errors import InputError
from ..engine.units import unit_size
from ..processing.labels import tr

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(\D*)", re.IGNORECASE)


class Value(NamedTuple):
    """``quantity`` is as ``unit_size`` names it, or empty for text. ``blank`` says what no value means."""

    name: str
    label: str
    quantity: str = ""
    unit: str = ""
    greatest: float = math.inf
    blank: str = ""

    def shown(self, value: float | str | None) -> str:
        return "" if value is None else value if isinstance(value, str) else f"{value:.6g}"

    def read(self, text: str) -> float | str | None:
        """In the engine's unit. Raises InputError.

        >>> [Value("length", "Length", "length", "m").read(text) for text in ("2,5", "10 ft", " ")]
        [2.5, 3.048, None]
        """
        text = text.strip()
        if not text or not self.quantity:
            return text or None
        found = _NUMBER.fullmatch(text)
        size = found and (1.0 if found[2] in ("", self.unit) else unit_size(self.quantity, found[2]))
        if found is None or not size:
            raise InputError(tr("{} is “{}”; type one number, in {}.").format(self.label, text[:40], self.unit_name))
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", found[1]):
            raise InputError(
                tr("{} is “{}”, which can be read two ways; leave out the comma, or use a point.").format(
                    self.label, text
                )
            )
        number = float(found[1].replace(",", ".")) * size
        if not 0 <= number <= self.greatest:
            raise InputError(
                tr("{} is {}; it must be from 0 to {:g} {}.").format(
                    self.label, text[:40], self.greatest, self.unit_name
                )
            )
        if number == 0 and self.quantity == "length":
            raise InputError(tr("{} is 0; leave it blank if it is not known.").format(self.label))
        return number

    @property
    def unit_name(self) -> str:
        return tr("degrees") if self.unit == "°" else self.unit


def plane_values(*names: str) -> list[Value]:
    """Those named, in the user's language."""
    known = (
        Value("set", tr("Set")),
        Value("dip", tr("Dip"), "angle", "°", 90),
        Value("dip_direction", tr("Dip direction"), "angle", "°", 360),
        Value("spacing", tr("Spacing"), "length", "m", 1e4, tr("the material's, or unknown")),
        Value("length", tr("Length"), "length", "m", 1e5, tr("the material's, or persistent")),
        Value("friction_angle", tr("Friction"), "angle", "°", 89, tr("that of the material's joints")),
        Value("cohesion", tr("Cohesion"), "stress", "kPa", 1e5, tr("that of the material's joints, or none")),
    )
    return [each for name in names for each in known if each.name == name]


def north_in_words(north: str | None) -> str:
    """Typed bearings are from the same north as the mapped joints'."""
    names = {"grid": tr("grid north"), "magnetic": tr("magnetic north")}
    return tr("Bearings are from {}.").format(names.get(north or "", tr("true north")))
