"""Files of joints that are not plain tables, as ordinary sheets whose rows keep their places."""

from __future__ import annotations

from dataclasses import replace

from ..errors import InputError
from .ags import _places, _records, is_ags
from .headings import cell_text, plain
from .notation import number
from .sheet import Sheet

#: The headings of the group DISC, their columns, and the format's usual units.
_DISCONTINUITIES = {
    "LOCA_ID": ("station", ""),
    "FRAC_SET": ("set", ""),
    "DISC_TYPE": ("type", ""),
    "DISC_DIP": ("dip", "deg"),
    "DISC_DIR": ("dip direction", "deg"),
    "DISC_JRC": ("jrc", ""),
    "DISC_PERS": ("length", "m"),
    "DISC_STR": ("jcs", "MPa"),
}
#: What Stereonet writes for no longitude and no latitude.
_NOWHERE = (999, 99)


def as_plain_sheet(sheet: Sheet) -> Sheet:
    """The sheet itself, unless it is an AGS file or Stereonet's export."""
    if is_ags(sheet):
        return _of_ags(sheet)
    header = [plain(cell_text(cell)) for row in sheet.cells[:1] for cell in row]
    if "trdstrk" not in header or "longitude" not in header:
        return sheet
    at = header.index("longitude")
    cells = [
        [*row[:at], "", "", *row[at + 2 :]]
        if tuple(number(cell_text(cell)) for cell in row[at : at + 2]) == _NOWHERE
        else row
        for row in sheet.cells
    ]
    return replace(sheet, cells=cells)


def _of_ags(sheet: Sheet) -> Sheet:
    """Each discontinuity lies at its hole's place, and its type is spelt out as the file's ABBR group has it."""
    records = list(_records(sheet))
    found = [(at, values, units) for at, group, values, units in records if group == "DISC"]
    if not found:
        raise InputError(f"{sheet.source}: has no discontinuities (the group DISC); ask for them, or give a table.")
    kinds = {
        values.get("ABBR_CODE"): values.get("ABBR_DESC", "")
        for _, group, values, _ in records
        if group == "ABBR" and values.get("ABBR_HDNG") == "DISC_TYPE"
    }
    position, places = _places(sheet)
    _, first, units = found[0]
    used = {key: each for key, each in _DISCONTINUITIES.items() if key in first}
    cells: list[list[str]] = [[] for _ in sheet.cells]
    for at, values, _ in found:
        if len(values) != len(first) or (
            len(sheet.cells[at]) > len(values) + 1 and any(sheet.cells[at][len(values) + 1 :])
        ):
            raise InputError(f"{sheet.source}, row {at + 1}: has not one value for each heading of DISC.")
        spelt = {**values, "DISC_TYPE": kinds.get(values.get("DISC_TYPE")) or values.get("DISC_TYPE", "")}
        cells[at] = [*(spelt.get(key, "") for key in used), *places.get(values.get("LOCA_ID", ""), ("", ""))]
    cells[0] = [f"{name} ({units.get(key) or unit})" if unit else name for key, (name, unit) in used.items()] + position
    return Sheet(sheet.source, cells, crs=sheet.crs, delimiter=",", is_legacy=sheet.is_legacy)
