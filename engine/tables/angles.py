"""The cells of a sheet's columns of angles, as text in degrees with English compass letters."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..units import unit_size
from . import notation
from .headings import plain
from .joint_columns import ORIENTATION_COLUMNS, note_use, spare_columns
from .joint_rows import row_units
from .table import Table, some_rows

#: Headings in German and Dutch, where O is east. In the Romance languages it is west.
_GERMANIC = re.compile("streich|fallen|fallw|fallr|einfall|raumlage|helling|strekking")
_TURNS = re.compile(
    r"(mag(netic)?)?(decl(ination|inacion|inaison|inacao|inazione)?|dec(?<=magdec))(magnetica|magnetique)?|deklination"
    r"|missweisung|(azimuth|bearing|north|compass|beta|core|grid)?(rotation|correction)(angle)?|rotacion|drehung"
    r"|(azimuth|bearing|north|beta)offset"
)
_NORTHS = {
    **dict.fromkeys(("magnetic", "mag", "mn", "magnetico", "magnetique", "magnetisch"), "magnetic"),
    **dict.fromkeys(("true", "tn"), "true"),
    **dict.fromkeys(("grid", "gn"), "grid"),
}
#: Headings that mark an export from FieldMove, which has added its declination already.
_FIELDMOVE = {"dipazimuth", "planetype", "declination"}


class Angles:
    """Reads each column once, and adds to the table's notes where ranges were met."""

    def __init__(self, table: Table) -> None:
        self._table, self._sizes = table, row_units(table)
        self._read: dict[str, list[str]] = {}
        names = [name for name in ORIENTATION_COLUMNS if name in table]
        self._is_germanic = any(_GERMANIC.search(plain(table.heading(name))) for name in names)

    def __getitem__(self, name: str) -> list[str]:
        if name not in self._read:
            self._read[name] = self._column(name)
        return self._read[name]

    def in_english(self, texts: list[str]) -> list[str]:
        """O is east beside German headings, or in a column that has W for west and no E."""
        letters = set("".join(re.findall(r"(?<![a-z])[nsewo]{1,3}(?![a-z])", " ".join(set(texts)).lower())))
        o_is_east = self._is_germanic or ("w" in letters and "e" not in letters)
        english = {text: notation.in_english(text, o_is_east=o_is_east) for text in set(texts)}
        return [english[text] for text in texts]

    def sizes(self, name: str) -> Array:
        """The degrees in each row's unit. Brackets may hold a remark instead, such as 0-360."""
        table = self._table
        words = set(re.findall(r"[^\W\d]+|%", table.unit(name).lower()))
        if {"%", "percent", "grads", "mil", "mils"} & words or ("grad" in words and not self._is_germanic):
            raise InputError(f"{table.source}: cannot tell the unit of {table.heading(name)!r}; use deg or gon.")
        if words & {"apparent", "aparente", "apparente", "app", "scheinbar"}:
            raise InputError(f"{table.source}: {table.heading(name)!r} is apparent; give the true orientations.")
        size = next(filter(None, (unit_size("angle", word.replace("neugrad", "gon")) for word in sorted(words))), 1.0)
        return np.nan_to_num(self._sizes.get(name, np.full(len(table), np.nan)), nan=size)

    def without_ranges(self, name: str) -> list[str]:
        table = self._table
        typed = self.in_english(table.texts(name))
        middles = [notation.middle(text, is_strike="strike" in name) for text in typed]
        lines = [line for line, text, middle in zip(table.lines, typed, middles) if text != middle]
        if lines:
            table.notes.append(
                f"{table.source}: {table.heading(name)} is a range or a rough value in {len(lines)} row(s), "
                f"whose middle was taken ({some_rows(lines)})."
            )
        return middles

    def _column(self, name: str) -> list[str]:
        pairs = zip(self.without_ranges(name), self.sizes(name))
        return [text if size == 1 else notation.in_degrees(text, size) for text, size in pairs]

    def numbers(self, name: str) -> Array:
        """Degrees, with NaN for a blank or for text."""
        return np.array([notation.number(text) for text in self[name]])


def _named_norths(table: Table) -> dict[str, str]:
    """The heading that names each north, in its remark or its cells. A column that mixes them is refused."""
    found = {}
    for _, heading, texts in spare_columns(table):
        if not re.search("north|ref", plain(heading)):
            continue
        norths = {_NORTHS.get(plain(text).removesuffix("north"), "") for text in set(texts) if text}
        if all(norths) and len(norths) > 1:
            raise InputError(
                f"{table.source}: {heading!r} shows bearings from more than one north; bring them to one, "
                "remove that column, and say which with --north."
            )
        if all(norths):
            found[min(norths)] = heading
    for name in ORIENTATION_COLUMNS:
        # "True" in a heading more often means that the angle is not an apparent one.
        norths = {_NORTHS.get(plain(word), "") for word in table.unit(name).split()} - {"", "true"}
        found.update({north: table.heading(name) for north in norths})
    return found


def refuse_another_north(table: Table, north: str) -> None:
    """Bearings that the sheet calls magnetic or grid are not taken as true, unless it gives their correction."""
    for named, heading in _named_norths(table).items():
        if named != north and not turns(table).any():
            raise InputError(
                f"{table.source}: {heading!r} says that its bearings are from {named} north, but north is set to "
                f"{north}; set it (--north) to {named}."
            )


def turns(table: Table) -> Array:
    """The degrees to add to each row's bearings. A declination or a rotation must say whether it is in them yet."""
    _named_norths(table)
    total = np.zeros(len(table))
    if set(map(plain, table.headings)) >= _FIELDMOVE:
        return total
    for _, heading, texts in spare_columns(table):
        name, *remarks = map(plain, re.split(r"[(\[]", heading))
        if not _TURNS.fullmatch(name) or "applied" in remarks:
            continue
        degrees = np.array([_signed(text) if text else 0.0 for text in texts])
        if "toadd" in remarks:
            for row in np.flatnonzero(np.isnan(degrees))[:1]:
                raise table.error(row, f"{heading} is {texts[row][:60]!r}; write degrees, with east positive.")
            total += degrees
            note_use(table, heading, "degrees to add to each bearing")
        elif np.nan_to_num(degrees).any():
            raise InputError(
                f"{table.source}: is {heading!r} in its bearings already? If so, or if --declination gives it, head "
                f"that column '{name} (applied)'. Head it '{name} (to add)' to turn each row clockwise by it."
            )
    return total


def _signed(text: str) -> float:
    """Degrees east.

    >>> _signed("12.5° W"), _signed("-3")
    (-12.5, -3.0)
    """
    return notation.number(text.rstrip("EeWw ")) * (-1 if text[-1] in "Ww" else 1)
