"""Measurements that are not one number: ranges, bounds, estimates, and words for a missing result."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .headings import plain

RANGE, ABOVE, BELOW, ABOUT, MISSING, ENDLESS, WITH_UNIT = [
    "range",
    "above",
    "below",
    "about",
    "missing",
    "endless",
    "unit",
]
_NUMBER = r"(\d[\d.,]*|[.,]\d+)"
_UNIT = r"\s*([a-z°º][a-z/²2]{0,7})?"
_FORMS = [
    (kind, re.compile(pattern + _UNIT))
    for kind, pattern in (
        (RANGE, rf"{_NUMBER}\s*[°º]?\s*(?:[-–—−~÷…]|\.\.\.?|to|bis|[aà])\s*{_NUMBER}"),
        (ABOVE, rf"(?:>=?|[≥⩾＞]|over|above|more than|greater than|at least|über|más de|plus de)\s*{_NUMBER}"),
        (ABOVE, rf"{_NUMBER}\s*\+"),
        (BELOW, rf"(?:<=?|[≤⩽＜]|under|below|less than|up to|unter|menos de|moins de)\s*{_NUMBER}"),
        (ABOUT, rf"(?:[~≈]|ca?\.?|circa|about|app?rox\.?|env\.?)\s*{_NUMBER}"),
        (ABOUT, rf"{_NUMBER}\s*(?:±|\+/-)\s*[\d.,]+"),
        (WITH_UNIT, rf"{_NUMBER}(?=\s*[a-z])"),
    )
]
_MISSING = re.compile(
    r"not(tested|testable|measured|measurable|determined|recorded|taken|available|applicable|done|seen|visible)"
    r"|no(test|result|data|sample|value|reading)|untested|unknown|missing|pending|invalid|void|n[tmrd]|tb[cd]|sd|[kn]a"
    r"|nicht(gepruft|gemessen|bestimmt)|no(ensayad|medid|determinad)[oa]|sin(ensayo|datos?)"
    r"|nao(ensaiad|medid|determinad)[oa]|non(testee?|mesuree?|determinee?|(misurat|determinat|eseguit|testat)[oa])"
)
_ENDLESS = re.compile(r"inf(inite|inity)?|continuous|persistent|through(going)?|continu[aeo]?|durchgehend")


@dataclass(frozen=True)
class Inexact:
    """``numbers`` are as typed, and ``unit`` is what follows them, if anything."""

    kind: str
    numbers: tuple[str, ...] = ()
    unit: str = ""


def inexact(typed: str) -> Inexact | None:
    """None for a plain number, and for what is none of these forms.

    >>> inexact("0,2 - 0,6 m"), inexact("1e-3")
    (Inexact(kind='range', numbers=('0,2', '0,6'), unit='m'), None)
    """
    if len(typed) > 60 or not typed.strip("0123456789.,"):
        return None
    for kind, form in _FORMS:
        found = form.fullmatch(typed.lower())
        if found:
            *numbers, unit = found.groups()
            return Inexact(kind, tuple(numbers), unit or "")
    if typed == "∞" or _ENDLESS.fullmatch(plain(typed)):
        return Inexact(ENDLESS)
    return Inexact(MISSING) if _MISSING.fullmatch(plain(typed)) else None
