"""Match the headings of a sheet to known columns, and find the units in them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..units import is_unit

_SYMBOLS = str.maketrans({"σ": "sigma", "φ": "phi", "γ": "gamma", "τ": "tau", "ρ": "rho"})
#: The letters that a shapefile keeps of a field's name.
_SHORTENED = 10
_DIGIT_FIRST = re.compile(r"[-+]?[.,]?\d")
_SCALE = re.compile(
    r"[(\[]?(?:0{1,3}|0{0,2}1|-90)\s*[°º]?\s*(?:[-–—÷…]|\.\.\.?|to|bis|[aà])\s*\+?(0?90|180|359|360|400|20|100)"
    r"\s*(?:[°º%]|deg\w*)?[)\]]?"
)


@dataclass(frozen=True)
class Column:
    """``aliases`` are other spellings, as plain lower-case letters. ``low`` and ``high`` are in engine units."""

    aliases: str = ""
    quantity: str = "text"
    unit: str = "-"
    low: float = -math.inf
    high: float = math.inf


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case letters and digits alone, for matching.

    >>> plain("Dirección de buzamiento"), plain("σci")
    ('direcciondebuzamiento', 'sigmaci')
    """
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).lower().translate(_SYMBOLS))


def cell_text(cell: Any) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).replace("\u200b", "").replace("\xa0", " ").strip()


def some_rows(lines: Sequence[int]) -> str:
    """The first few of a file's rows, for a note.

    >>> some_rows([2, 3, 5, 8, 13, 21])
    'row 2, 3, 5, 8, 13, ...'
    """
    listed = ", ".join(map(str, lines[:5]))
    return f"row {listed}, ..." if len(lines) > 5 else f"row {listed}"


def spellings(columns: Mapping[str, Column]) -> dict[str, str]:
    """The column that each plain spelling stands for."""
    shortened = [(plain(name[:_SHORTENED]), name) for name in columns if len(name) > _SHORTENED]
    return {
        **{short: name for short, name in shortened if sum(other == short for other, _ in shortened) == 1},
        **{plain(alias): name for name, column in columns.items() for alias in column.aliases.split()},
        **{plain(name): name for name in columns},
    }


def _name(words: str, names: Mapping[str, str]) -> str | None:
    """The column that the words name, once or twice over as in "friction angle, phi"."""
    if re.fullmatch(r"\s*dip\s*/\s*dir(ection)?\.?\s*", words, re.IGNORECASE):  # two values, unlike "dip direction"
        words = "dip/dip direction"
    if plain(words) in names:
        return names[plain(words)]
    for cut in re.finditer(r"[\s,(\[]+", words):
        name = names.get(plain(words[: cut.start()]))
        if name and name == names.get(plain(words[cut.end() :])):
            return name
    return None


def name_and_unit(heading: str, names: Mapping[str, str]) -> tuple[str | None, str | None]:
    """The column that a heading names, and the unit or remark after the name.

    >>> names = {"cohesion": "cohesion", "c": "cohesion"}
    >>> name_and_unit("Cohesion, c' (psf)", names), name_and_unit("cohesion in MPa", names)
    (('cohesion', 'psf'), ('cohesion', 'MPa'))
    """
    heading = unicodedata.normalize("NFKC", heading[:200])
    bracketed = re.fullmatch(r"(.*)[(\[]([^()\[\]]*)[)\]][\s*:]*", heading, re.DOTALL)
    if bracketed:
        words, unit = bracketed.group(1), bracketed.group(2).strip()
        whole = None if is_unit(unit) or not plain(unit) else _name(heading, names)
        if whole:
            return whole, None
        name, inner = name_and_unit(words, names)
        return name, " ".join(filter(None, (inner, unit))) or None
    cut_short = re.fullmatch(r"([^(\[]*)([(\[][^)\]]*)", heading)
    if cut_short:  # by a shapefile, which leaves an unknown unit rather than none
        return _name(cut_short.group(1), names), cut_short.group(2)
    if _name(heading, names):
        return _name(heading, names), None
    for cut in re.finditer(r"[\s_,/]+(in[\s_]+(?=\w))?", heading):
        for unit in (heading[cut.end() :], heading[cut.end() :].replace("_", "/")):
            if is_unit(unit) and _name(heading[: cut.start()], names):
                return _name(heading[: cut.start()], names), unit
    return None, None


def joined(words: Sequence[str], names: Mapping[str, str], width: int) -> list[str]:
    """A header that was split at spaces, with headings such as "dip direction" put together until it fits the data."""
    words = list(words[1:] if len(words) > width and words[0] == "#" else words)
    at = 0
    while len(words) > width and at < len(words) - 1:
        pair = f"{words[at]} {words[at + 1]}"
        if plain(words[at]) and name_and_unit(pair, names)[0]:
            words[at : at + 2] = [pair]
        else:
            at += 1
    return words


def starts_as_number(text: str) -> bool:
    return bool(_DIGIT_FIRST.match(text))


def is_scale(text: str) -> bool:
    """Whether it is the whole span that a column can have, such as 0-360."""
    return bool(_SCALE.fullmatch(text))


def is_units_row(texts: Sequence[str]) -> bool:
    """Whether some cells of a row are units or the spans of angles, and none is a number.

    >>> is_units_row(["0-90", "0-360"]), is_units_row(["0-20", "cm"]), is_units_row(["0-20", "N"])
    (True, True, False)
    """
    numbers = [text for text in texts if starts_as_number(text)]
    if not all(map(is_scale, numbers)):
        return False
    units = [text for text in texts if (is_unit(text.strip("()[]")) and text != "-") or text[:1] in ("(", "[")]
    if numbers:  # beside a range of dip, N and O are north and west
        return any(re.search("90|180|359|360|400", text) for text in numbers) or bool(set(units) - set("NOno"))
    return bool(units)
