"""Files of joints that are not plain tables, as ordinary sheets whose rows keep their places."""

from __future__ import annotations

import math
from dataclasses import replace

from ..errors import InputError
from .ags import Record, ags_depth, ags_places, ags_records, is_ags
from .headings import cell_text, plain
from .notation import number
from .sheet import TOP_ROWS, Sheet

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
_PLANAR = [f"planar orientation {name}" for name in ("dip", "dip direction", "strike", "planar feature type")]
#: What Stereonet writes for no longitude and no latitude.
_NOWHERE = (999, 99)


def as_plain_sheet(sheet: Sheet) -> Sheet:
    """The sheet itself, unless it is an AGS file or an export from Stereonet or StraboSpot."""
    if is_ags(sheet):
        return _of_ags(sheet)
    return _with_tabular_planes(_without_false_places(sheet))


def _with_tabular_planes(sheet: Sheet) -> Sheet:
    """StraboSpot gives veins and zones columns of their own. A row with no other plane takes its tabular one."""
    for top, row in enumerate(sheet.cells[:TOP_ROWS]):
        header = [cell_text(cell).lower() for cell in row]
        if "tabular orientation dip" not in header:
            continue
        header += [name for name in _PLANAR if name not in header]
        cells = [*sheet.cells[:top], [*row, *header[len(row) :]]]
        for each in sheet.cells[top + 1 :]:
            values = [*each, *[None] * (len(header) - len(each))]
            if not cell_text(values[header.index(_PLANAR[0])]):
                for name in _PLANAR:
                    twin = name.replace("planar", "tabular")
                    values[header.index(name)] = values[header.index(twin)] if twin in header else None
            cells.append(values)
        return replace(sheet, cells=cells)
    return sheet


def _without_false_places(sheet: Sheet) -> Sheet:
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


def _collars(records: list[tuple[int, str, Record, Record]]) -> dict[str, float]:
    """The ground level of each place whose depths run straight down: not a traverse, nor an inclined hole."""
    slanted = {
        values.get("LOCA_ID")
        for _, _, values, _ in records
        if values.get("LOCA_ETRV") or abs(number(values.get("HORN_INCL") or values.get("HOLE_INCL", ""))) < 90
    }
    return {
        values.get("LOCA_ID", ""): ags_depth(values, units, "LOCA_GL")
        for _, group, values, units in records
        if group == "LOCA" and values.get("LOCA_ID") not in slanted
    }


def _of_ags(sheet: Sheet) -> Sheet:
    """Each discontinuity lies at its hole's place, and its type is spelt out as the file's ABBR group has it."""
    records = list(ags_records(sheet))
    found = [(at, values, units) for at, group, values, units in records if group == "DISC"]
    if not found:
        raise InputError(f"{sheet.source}: has no discontinuities (the group DISC); ask for them, or give a table.")
    kinds = {
        values.get("ABBR_CODE"): values.get("ABBR_DESC", "")
        for _, group, values, _ in records
        if group == "ABBR" and values.get("ABBR_HDNG") == "DISC_TYPE"
    }
    position, places = ags_places(sheet)
    collars = _collars(records)
    _, first, units = found[0]
    used = {key: each for key, each in _DISCONTINUITIES.items() if key in first}
    cells: list[list[str]] = [[] for _ in sheet.cells]
    for at, values, _ in found:
        if len(values) != len(first) or any(sheet.cells[at][len(values) + 1 :]):
            raise InputError(f"{sheet.source}, row {at + 1}: has not one value for each heading of DISC.")
        spelt = {**values, "DISC_TYPE": kinds.get(values.get("DISC_TYPE")) or values.get("DISC_TYPE", "")}
        cells[at] = [*(spelt.get(key, "") for key in used), *places.get(values.get("LOCA_ID", ""), ("", ""))]
        depths = [ags_depth(values, units, *pair) for pair in (("DISC_TOP", "DISC_BASE"), ("DISC_BASE", "DISC_TOP"))]
        level = collars.get(values.get("LOCA_ID", ""), math.nan) - sum(depths) / 2
        cells[at].append(f"{level:.2f}" if math.isfinite(level) else "")
    cells[0] = [f"{name} ({units.get(key) or unit})" if unit else name for key, (name, unit) in used.items()] + position
    cells[0].append("elevation (m)")
    return Sheet(sheet.source, cells, crs=sheet.crs, delimiter=",", is_legacy=sheet.is_legacy)
