"""The text of the setting ``columns``, in which the user says what a sheet's columns hold."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import InputError

#: The meaning of a column that is not to be read.
IGNORE = "ignore"

_ENTRY = re.compile(
    r'(?:(?P<table>\w+)[ \t]*:[ \t]*)?(?:"(?P<quoted>(?:[^"]|"")*)"[ \t]*|(?P<bare>[^";=\n][^;=\n]*))'
    r"=(?P<meaning>[^;=()\n]*)(?:\((?P<unit>[^;()\n]*)\)[ \t]*)?(?=[;\r\n]|$)"
)
_BETWEEN = re.compile(r"[\s;]*")


@dataclass(frozen=True)
class Correction:
    """``table`` names an input, or is empty. ``column`` is a heading, or a number counting from 1."""

    table: str
    column: str | int
    meaning: str
    unit: str = ""

    def __str__(self) -> str:
        column = f"#{self.column}" if isinstance(self.column, int) else _quoted(self.column)
        table, unit = f"{self.table}: " if self.table else "", f" ({self.unit})" if self.unit else ""
        return f"{table}{column} = {self.meaning}{unit}"


def _quoted(heading: str) -> str:
    return '"' + heading.replace('"', '""') + '"' if re.search(r'[;=:"\n]|^[#\s]|\s$|^$', heading) else heading


def parse_corrections(text: str | None) -> list[Correction]:
    """Entries of ``INPUT: HEADING = MEANING (UNIT)``, parted by semicolons or new lines.

    >>> [str(each) for each in parse_corrections('joints:Neigung=Dip(gon); #3 = ignore; "L:D" = ignore')]
    ['joints: Neigung = dip (gon)', '#3 = ignore', '"L:D" = ignore']
    """
    if text is not None and not isinstance(text, str):
        raise InputError(f"columns is {text!r}; give text such as 'joints: Neigung = dip (gon)'.")
    found, rest = [], text or ""
    while rest := _BETWEEN.sub("", rest, count=1):
        entry = _ENTRY.match(rest)
        if entry is None or not entry["meaning"].strip():
            raise InputError(
                f"columns cannot be read from {rest[:60]!r}; write INPUT: HEADING = MEANING (UNIT), with semicolons "
                "between entries, and double quotation marks round a heading that holds any of ; = or :."
            )
        bare = (entry["bare"] or "").strip()
        column: str | int = bare if entry["quoted"] is None else entry["quoted"].replace('""', '"')
        if re.fullmatch(r"#[0-9]{1,6}", bare):
            column = int(bare[1:])
        meaning = re.sub(r"[\s-]+", "_", entry["meaning"].strip().lower())
        found.append(Correction((entry["table"] or "").lower(), column, meaning, (entry["unit"] or "").strip()))
        rest = rest[entry.end() :]
    return found


def corrections_text(corrections: Iterable[Correction]) -> str | None:
    """The setting that holds them, which is None for none."""
    return "; ".join(map(str, corrections)) or None


def with_corrections(text: str | None, table: str, corrections: Iterable[Correction]) -> str | None:
    """The setting with one input's entries replaced."""
    return corrections_text([*(each for each in parse_corrections(text) if each.table != table), *corrections])
