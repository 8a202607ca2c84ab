"""The dip picks of a televiewer or dipmeter log in LAS 2.0, as the cells of an ordinary sheet."""

from __future__ import annotations

import re

from ..errors import InputError
from .notation import number

#: A mnemonic, its unit, its value and its description.
_ENTRY = re.compile(r"([^.]*)\.(\S*)(.*?)(?::([^:]*))?")
_DIPS = {"DPTR", "TDIP", "DIPT", "DIP_TRU", "DIP_TRUE", "TRUE_DIP", "TRUEDIP"}
_DIRECTIONS = {"DPAZ", "TAZI", "TAZM", "AZIT", "DAZI", "DDIR", "AZI_TRU", "AZIM_TRU", "AZI_TRUE", "TRUE_AZI"}
_OF_THE_WELL = {
    "WELL": "station",
    **dict.fromkeys(("X", "XCOORD", "XWELL", "EAST"), "x"),
    **dict.fromkeys(("Y", "YCOORD", "YWELL", "NORTH"), "y"),
    **dict.fromkeys(("LAT", "LATI"), "latitude"),
    **dict.fromkeys(("LON", "LONG"), "longitude"),
}


def is_well_log(text: str) -> bool:
    lines = (line.strip() for line in text[:20_000].split("\n"))
    return next((line for line in lines if line and line[0] != "#"), "").upper().startswith("~V")


def _heading(mnemonic: str, unit: str, description: str) -> str:
    """A curve's description counts for more than its mnemonic, which each logger chooses."""
    words, name = description.lower(), mnemonic
    if re.search(r"\bapp|relative|hole (az|dev|dip|inc|dir)|deviat|\btool|\bpad\b|quality", words):
        name = f"{mnemonic} of the log"
    elif mnemonic in _DIRECTIONS or re.search(r"dip.*(azim|direc)|(azim|direc).*dip", words):
        name = "dip direction"
    elif mnemonic in _DIPS or re.search(r"true dip|dip (angle|magnitude)|dip.*true", words):
        name = "dip"
    unit = "deg" if unit.lower() == "dega" else unit
    return f"{name} ({unit})" if unit else name


def well_log_cells(text: str, path: str) -> list[list[str]]:
    """Each pick keeps its line of the file, so that a message names the right one."""
    lines = text.split("\n")
    cells: list[list[str]] = [[] for _ in lines]
    section, start = "", 0
    curves: list[str] = []
    well: dict[str, tuple[str, str]] = {}
    for at, line in enumerate(map(str.strip, lines)):
        if line.startswith("~"):
            section = line[1:2].upper()
        elif not line or line[0] == "#":
            continue
        elif section == "A":
            is_wrapped = well.get("WRAP", ("", ""))[0].upper() == "YES"
            if not (is_wrapped and 0 < len(cells[start]) < len(curves)):
                start = at
            cells[start] += [each.strip('"') for each in re.findall(r'"[^"]*"|[^\s,]+', line)]
        elif entry := _ENTRY.fullmatch(line[:500]):
            mnemonic, unit, value, description = (each.strip() for each in entry.groups(""))
            if section == "C":
                curves.append(_heading(mnemonic.upper(), unit, description))
            elif section in ("V", "W", "P") and value:
                well[mnemonic.upper()] = (value, unit)
    null = number(well.get("NULL", ("-999.25", ""))[0])
    if number(well.get("VERS", ("2", ""))[0]) >= 3 or not curves:
        raise InputError(f"{path}: is not a LAS 2.0 log with curves; export the picks as LAS 2.0 or CSV.")
    known = {_OF_THE_WELL[key]: each for key, each in well.items() if key in _OF_THE_WELL and number(each[0]) != null}
    for at, row in enumerate(cells):
        if row and len(row) != len(curves):
            raise InputError(f"{path}, row {at + 1}: has {len(row)} values for {len(curves)} curves.")
        if row:
            cells[at] = ["" if number(each) == null else each for each in row] + [value for value, _ in known.values()]
    cells[0] = curves + [f"{name} ({unit})" if unit else name for name, (_, unit) in known.items()]
    return cells
