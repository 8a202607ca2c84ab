"""Numbers as people type them: decimal commas, thousands marks, and degrees with minutes and seconds."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

NOT_A_NUMBER = "which is not a number; write a number alone, with its unit in the heading"
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "?"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    point: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group}]\d{{2,3}})*[{group}]\d{{3}}([{point}]\d*)?")
    for point, group in ((".", ","), (",", "."))
}
_SEXAGESIMAL = re.compile(
    r"([nsewo]?)\s*(-?)(\d+(?:[.,]\d+)?)(?:[°º:d\s]+(\d+(?:[.,]\d+)?)(?:['′’:\s]+(\d+(?:[.,]\d+)?))?)?"
    r"[°º'′’\"″”\s]*([nsewo]?)"
)


class NumeralError(ValueError):
    """Its text follows the value in a message."""


def is_blank(typed: str) -> bool:
    return typed.lower() in _BLANKS


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.rstrip("°º ")).replace("−", "-").lstrip("'")
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", text)


def _value(text: str, point: str) -> float | None:
    """None unless it is a number with that decimal mark."""
    group = "," if point == "." else "."
    if _GROUPED[point].fullmatch(text):
        text = text.replace(group, "")
    if group in text or not _NUMBER.fullmatch(text.replace(point, ".")):
        return None
    return float(text.replace(point, "."))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that these numbers show to be decimal. A number such as 1,234 shows none."""
    marks: set[str] = set()
    for text in map(_tidy, set(texts)):
        fits = [point for point in ".," if _value(text, point) is not None]
        marks.update(fits if len(fits) == 1 else ())
    return marks


def number(typed: str, point: str | None) -> float:
    """NaN for a blank. ``point`` is the decimal mark, if known, for a number that could have either.

    >>> number("1.234,5", None), number("12 466", None), number("1,234", "."), number("1,234", ",")
    (1234.5, 12466.0, 1234.0, 1.234)
    """
    if is_blank(typed):
        return math.nan
    text = _tidy(typed)
    if point is None and _EITHER.fullmatch(text):
        mark = "comma" if "," in text else "point"
        raise NumeralError(
            f"where the {mark} may mark thousands or decimals; write it without the {mark}, or add a 0 to its decimals"
        )
    for each in (point or ".", ".", ","):
        value = _value(text, each)
        if value is not None and math.isfinite(value):
            return value
    raise NumeralError(NOT_A_NUMBER)


def degrees(typed: str, hemispheres: str) -> float | None:
    """A latitude ("ns") or longitude ("ew") in degrees, with or without minutes, seconds and a letter.

    >>> degrees("105°13'30\\" W", "ew"), degrees("-0:30:00", "ns"), degrees("45,125", "ns")
    (-105.225, -0.5, 45.125)
    """
    found = _SEXAGESIMAL.fullmatch(typed.lower().replace("−", "-"))
    if not found:
        return None
    before, sign, *texts, after = found.groups()
    letter = (before + after).replace("o", "w")  # O is west in Spanish and French
    parts = [float(text.replace(",", ".")) for text in texts if text]
    if letter not in ("", *hemispheres) or (sign and letter == hemispheres[0]):
        return None
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    return (
        sum(part * 60 ** (2 - place) for place, part in enumerate(parts))
        / 3600
        * (-1 if sign or letter == hemispheres[1] else 1)
    )
