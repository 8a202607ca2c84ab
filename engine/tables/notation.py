"""The ways geologists write the orientation of a plane."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable

#: The orders of a dip and a bearing.
ORDERS = ("dip-dipdir", "dipdir-dip", "strike-dip")
CONVENTIONS = (*ORDERS, "poles", "core-bottom", "core-top")
#: Gives the dip and dip direction of a table's row, or raises NotationError.
PlaneReader = Callable[[int], tuple[float, float]]
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {name: 22.5 * number for number, name in enumerate(_POINTS.split())}
_ANGLE = r"-?\d+(?:\.\d+)?"
_BEARING = rf"[ns]\s*{_ANGLE}\s*[ew](?![a-z])|n?\s*{_ANGLE}"
_DIP = rf"({_ANGLE})\s*([nsew]{{1,3}})?"
_WORDS = {
    "north|norte|norden|nord|noord|nor": "n",
    "south|suden|sud|sur|sul|zuid": "s",
    "west|westen|ouest|oeste|ovest": "w",
    "east|osten|oost|ost|leste|este|est": "e",
}
_LETTER_OF = {word: letter for words, letter in _WORDS.items() for word in words.split("|")}
_WORD = re.compile("|".join(sorted(_LETTER_OF, key=len, reverse=True)))
_RANGE = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)\s*°?\s*(?:[-–—~÷]|\.\.+|to|bis|a|à)\s*(\d+(?:[.,]\d+)?)")
_ROUGH = re.compile(r"^(~|≈|ca?\.?|approx\.?)\s*(?=\d)|(?<=[\d°])\s*(\?|(±|\+/?-)\s*\d+(?:[.,]\d+)?°?)")
#: Degrees. Two numbers further apart are no range of one plane, and may be a bearing and a dip.
_WIDEST_RANGE = 60.0


class NotationError(ValueError):
    """Its text is the reason under which the row is counted."""


def _clean(text: str) -> str:
    # O is west in Spanish and French.
    return re.sub(r"[°º˚'\"]", "", text.lower()).replace("o", "w").replace("−", "-").strip()


def in_english(text: str, *, o_is_east: bool = False) -> str:
    """With compass words as letters, and with E for the O of German or the L of Portuguese.

    >>> in_english("Sud-Ouest"), in_english("70 NO", o_is_east=True), in_english("vertical")
    ('sw', '70 ne', '90')
    """
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.lower()))
    if re.fullmatch(r"vert(ical|icale|ikal|\.)?|hori[zs](ontal|ontale|\.)?", text):
        return "90" if text[0] == "v" else "0"
    if _WORD.search(text):
        text = re.sub(r"(?<=[nsew])[\s-]+(?=[nsew])", "", _WORD.sub(lambda found: _LETTER_OF[found.group()], text))
    letters = str.maketrans("olz", "ees" if o_is_east else "wes")
    return re.sub(r"(?<![a-z])[nsewolz]{1,3}(?![a-z])", lambda found: found.group().translate(letters), text)


def middle(text: str, *, is_strike: bool = False) -> str:
    """With the middle in place of each range. A strike may be written by both its ends.

    >>> middle("60-70se"), middle("350 to 020"), middle("~45"), middle("040-220", is_strike=True)
    ('65se', '5', '45', '40')
    """

    def of_range(found: re.Match[str]) -> str:
        first, last = (number(each) for each in found.groups())
        gap = (last - first + 180) % 360 - 180
        if is_strike and gap == -180:
            return f"{first:g}"
        is_range = abs(gap) <= _WIDEST_RANGE and max(first, last) <= 360
        return f"{(first + gap / 2) % 360:g}" if is_range else found.group()

    return _RANGE.sub(of_range, _ROUGH.sub("", text))


def number(text: str) -> float:
    """A plain number with either decimal mark, or NaN."""
    text = _clean(text).replace(",", ".")
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d\d?)?", text) else math.nan


def bearing(text: str) -> float:
    """Degrees from an azimuth, a quadrant bearing or a compass point.

    >>> bearing("N30W"), bearing("s 10 e"), bearing("360"), bearing("NE")
    (330.0, 170.0, 0.0, 45.0)
    """
    text = _clean(text).replace(",", ".")
    if text in _COMPASS or text in ("n-s", "ns", "e-w", "ew"):
        return _COMPASS.get(text, _COMPASS[text[0]])
    quadrant = re.fullmatch(rf"([ns])\s*({_ANGLE})\s*([ew])", text)
    if quadrant and 0 <= float(quadrant.group(2)) <= 90:
        turn = float(quadrant.group(2)) * (1 if quadrant.group(1) + quadrant.group(3) in ("ne", "sw") else -1)
        return (_COMPASS[quadrant.group(1)] + turn) % 360
    from_north = re.fullmatch(r"n\s*(\d+(?:\.\d+)?)\s*e?", text)  # N120 and N120E, as in France and Italy
    text = from_north.group(1) if from_north else text
    if not re.fullmatch(_ANGLE, text):
        raise NotationError("unreadable direction" if text else "no direction")
    if not 0 <= float(text) <= 360:
        raise NotationError("direction outside 0 to 360")
    return float(text) % 360


def dip_and_side(text: str) -> tuple[float, str | None]:
    """A dip, and the compass letters after it."""
    found = re.fullmatch(_DIP, _clean(text).replace(",", "."))
    if not found:
        raise NotationError("unreadable dip" if text.strip() else "no dip")
    if not 0 <= float(found.group(1)) <= 90:
        raise NotationError("dip outside 0 to 90")
    return float(found.group(1)), found.group(2)


def is_compass_point(text: str) -> bool:
    return _clean(text) in _COMPASS


def apart(direction: float, letters: str) -> float:
    """Degrees between a bearing and a compass point."""
    if letters not in _COMPASS:
        raise NotationError("unreadable dip letters")
    return abs((direction - _COMPASS[letters] + 180) % 360 - 180)


def from_strike(strike: str, dip: str, side: str = "", *, left_hand: bool = False) -> tuple[float, float]:
    """Dip and dip direction. Letters say which side the plane dips to; without them, it is the hand's.

    >>> from_strike("N30E", "80NW"), from_strike("030", "80")
    ((80.0, 300.0), (80.0, 120.0))
    """
    (angle, letters), direction = dip_and_side(dip), (bearing(strike) + (270 if left_hand else 90)) % 360
    letters = letters or (_clean(side) if 0 < angle < 90 or is_compass_point(side) else "")
    if not letters:
        if re.search("[a-z]", re.sub(r"^n(?=[\s\d.,]+$)", "", _clean(strike))) and 0 < angle < 90:
            raise NotationError("a quadrant strike with no dip letters")
        return angle, direction
    gap = apart(direction, letters)
    if abs(gap - 90) < 1 and 0 < angle < 90:
        raise NotationError("dip letters along the strike")
    return angle, direction if gap <= 90 else (direction + 180) % 360


def from_pole(trend: str, plunge: str) -> tuple[float, float]:
    """The plane of a pole. A plunge below zero points upwards.

    >>> from_pole("298", "26"), from_pole("118", "-26")
    ((64.0, 118.0), (64.0, 118.0))
    """
    angle = number(plunge)
    if not abs(angle) <= 90:
        raise NotationError("no plunge" if math.isnan(angle) else "plunge outside -90 to 90")
    return 90 - abs(angle), (bearing(trend) + (180 if angle >= 0 else 0)) % 360


def split_pair(text: str) -> tuple[str, str]:
    """The two halves of an orientation written in one cell.

    >>> split_pair("N30E 80NW"), split_pair("80/300")
    (('n30e', '80nw'), ('80', '300'))
    """
    for cleaned in (_clean(text), re.sub(r"(?<=\d),(?=\d)", ".", _clean(text))):  # a comma parts them, or is decimal
        found = re.fullmatch(rf"({_BEARING})\s*(?:[/\s,;:]|->|→)\s*({_ANGLE}\s*[nsew]{{0,3}})", cleaned)
        if found:
            return found.group(1), found.group(2)
    raise NotationError("unreadable orientation" if text.strip() else "no dip")


def plane(first: str, second: str, convention: str) -> tuple[float, float]:
    """Dip and dip direction from two values in the order of a convention."""
    if convention == "strike-dip":
        return from_strike(first, second)
    dip, direction = (first, second) if convention == "dip-dipdir" else (second, first)
    (angle, letters), towards = dip_and_side(dip), bearing(direction)
    if letters and 0 < angle < 90 and apart(towards, letters) > 60:
        raise NotationError("dip letters that disagree with the dip direction")
    return angle, towards


def in_degrees(text: str, size: float) -> str:
    """An angle written in a unit of ``size`` degrees, with any letters kept."""
    return re.sub(r"\d+(?:[.,]\d+)?", lambda found: f"{float(found.group().replace(',', '.')) * size:.6f}", text)
