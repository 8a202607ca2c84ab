"""The rows of an AGS3 file, under the names that AGS4 gives their groups and headings."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..errors import InputError
from .headings import cell_text
from .sheet import TOP_ROWS, Sheet

Record = dict[str, str]

_GROUP = re.compile(r"\*\*\??([A-Z0-9]{3,4})")
#: The one group of rock tests became four. For each: its headings, and the old ones.
_ROCK_TESTS = {
    "RUCS": {"RUCS_UCS": "ROCK_UCS"},
    "RPLT": {"RPLT_PLSI": "ROCK_PLSI"},
    "RTEN": {"RTEN_TENS": "ROCK_BRAZ"},
    "RDEN": {"RDEN_BDEN": "ROCK_BDEN"},
}
#: The units of AGS3's dictionary, for a file that gives none.
_USUAL_UNITS = {"ROCK_BDEN": "Mg/m3"}
#: A row of another group that does not fit its headings does no harm.
_READ = ("ROCK", "HOLE", "GEOL", "DISC")


def is_ags3(sheet: Sheet) -> bool:
    firsts = [cell_text(row[0]) for row in sheet.cells[:TOP_ROWS] if len(row) and cell_text(row[0])]
    return bool(firsts and _GROUP.fullmatch(firsts[0]))


def ags3_records(sheet: Sheet) -> Iterator[tuple[int, str, Record, Record]]:
    """The place in the file, the group, the values and their units, for each row of data."""
    for at, group, headings, cells, stated in _rows(sheet):
        values = dict(zip(headings, cells))
        units = {**_USUAL_UNITS, **{name: unit for name, unit in zip(headings, stated) if unit}}
        if group != "ROCK":
            yield at, "LOCA" if group == "HOLE" else group, values, units
            continue
        for test, names in _ROCK_TESTS.items():
            own, own_units = ({new: each.get(old, "") for new, old in names.items()} for each in (values, units))
            yield at, test, {**values, **own}, {**units, **own_units}


def _rows(sheet: Sheet) -> list[tuple[int, str, list[str], list[str], list[str]]]:
    """Headings and units may run on after a comma, and values in a row that starts with <CONT>."""
    rows: list[tuple[int, str, list[str], list[str], list[str]]] = []
    group, has_data = "", False
    headings: list[str] = []
    units: list[str] = []
    for at, row in enumerate(sheet.cells):
        cells = [cell_text(cell) for cell in row]
        if not any(cells) and not (units and cells):
            continue
        started = _GROUP.fullmatch(cells[0])
        if started:
            group, headings, units, has_data = started.group(1), [], [], False
        elif cells[0].startswith("*") and not has_data:
            headings += [re.sub("^HOLE_", "LOCA_", cell.lstrip("*?")) for cell in cells if cell]
        elif cells[0] == "<UNITS>":
            units = ["", *cells[1:]]
        elif units and not has_data and len(cells) < len(headings) and len(units) + len(cells) <= len(headings) + 2:
            units = [*units[:-1], *cells]
        elif cells[0] == "<CONT>" and has_data:
            earlier = rows[-1][3]
            for place, more in enumerate(cells[1 : len(earlier)], 1):
                is_word = re.search(r"[^\d.]", earlier[place] + more)
                earlier[place] = (" " if is_word else "").join(filter(None, (earlier[place], more)))
        elif any(cells):
            if group in _READ and (len(cells) < len(headings) or any(cells[len(headings) :])):
                raise InputError(f"{sheet.source}, row {at + 1}: has {len(cells)} values for {len(headings)} headings.")
            rows.append((at, group, headings, cells, units))
            has_data = True
    return rows
