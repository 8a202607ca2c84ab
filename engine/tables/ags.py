"""The rock tests of an AGS4 or AGS3 file, as one ordinary sheet."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from ..errors import InputError
from ..units import unit_size
from .ags3 import ags3_records, is_ags3
from .headings import cell_text
from .rock_names import rock_name
from .sheet import Sheet

#: For each group: the heading of its result, the column that takes it, and the format's usual unit.
_RESULTS = {
    "RUCS": ("RUCS_UCS", "ucs", "MPa"),
    "RPLT": ("RPLT_PLSI", "is50", "MPa"),
    "RTEN": ("RTEN_TENS", "tensile_strength", "MPa"),
    "RDEN": ("RDEN_BDEN", "density", "kg/m3"),
}
#: A place on the national grid, in degrees, and on the site's own grid.
_POSITIONS = (("LOCA_NATE", "LOCA_NATN"), ("LOCA_LON", "LOCA_LAT"), ("LOCA_LOCX", "LOCA_LOCY"))

#: The rock of a test that no stratum spans, in a file of several rocks. With no name it would count for them all.
_NOT_LOGGED = "not logged"

Record = dict[str, str]
#: The depths of its top and base in metres, and its rock.
Stratum = tuple[float, float, str]


def is_ags(sheet: Sheet) -> bool:
    """Whether it is an AGS4 or AGS3 file."""
    rows = [[cell_text(cell) for cell in row[:2]] for row in sheet.cells[:40] if len(row)]
    return is_ags3(sheet) or (len(rows) > 1 and rows[0][0] == "GROUP" and rows[1][0] == "HEADING")


def ags_records(sheet: Sheet) -> Iterator[tuple[int, str, Record, Record]]:
    """The place in the file, the group, the values and their units, for each row of data."""
    if is_ags3(sheet):
        yield from ags3_records(sheet)
        return
    group = ""
    headings: list[str] = []
    units: Record = {}
    for at, row in enumerate(sheet.cells):
        kind, *cells = [cell_text(cell) for cell in row] or [""]
        if kind == "GROUP":
            group, headings, units = "".join(cells[:1]), [], {}
        elif kind == "HEADING":
            headings = cells
        elif kind in ("UNIT", "DATA") and group in (*_RESULTS, "LOCA", "GEOL") and len(cells) != len(headings):
            raise InputError(f"{sheet.source}, row {at + 1}: has {len(cells)} values for {len(headings)} headings.")
        elif kind == "UNIT":
            units = dict(zip(headings, cells))
        elif kind == "DATA":
            yield at, group, dict(zip(headings, cells)), units


def ags_places(sheet: Sheet) -> tuple[list[str], dict[str, list[str]]]:
    """The headings of a position, and each place's, in the coordinates that most places have."""
    found = [(values, units) for _, group, values, units in ags_records(sheet) if group == "LOCA"]
    x, y = max(_POSITIONS, key=lambda pair: sum(all(map(values.get, pair)) for values, _ in found))
    places = {values.get("LOCA_ID", ""): [values[x], values[y]] for values, _ in found if values.get(x) and y in values}
    unit = found[0][1].get(x, "") if found else ""
    return ["longitude", "latitude"] if x == "LOCA_LON" else [f"x ({unit})", f"y ({unit})"], places


def ags_depth(values: Record, units: Record, *headings: str) -> float:
    """In metres, from the first of the headings that holds a number; else NaN."""
    for heading in headings:
        with suppress(ValueError):
            return float(values.get(heading, "")) * (unit_size("length", units.get(heading, "")) or 1.0)
    return math.nan


def _strata(sheet: Sheet) -> dict[str, list[Stratum]]:
    """Each hole's log, deepest first, so that a test at a boundary is of the stratum under it."""
    logs: dict[str, list[Stratum]] = {}
    for _, group, values, units in ags_records(sheet):
        if group == "GEOL":
            others = (values.get(f"GEOL_{name}", "") for name in ("FORM", "GEOL", "DESC", "LEG"))
            rock = rock_name(values.get("GEOL_DESC", "")) or next(filter(None, others), "")
            top, base = (ags_depth(values, units, heading) for heading in ("GEOL_TOP", "GEOL_BASE"))
            if not math.isnan(top):
                logs.setdefault(values.get("LOCA_ID", ""), []).append((top, base, rock))
    return {hole: sorted(log, reverse=True) for hole, log in logs.items()}


def _rock(values: Record, units: Record, log: list[Stratum]) -> str:
    """The lab's word for the specimen, where it names a rock; else the log's at that depth."""
    described, depth = values.get("SPEC_DESC", ""), ags_depth(values, units, "SPEC_DPTH", "SAMP_TOP")
    logged = next((rock for top, base, rock in log if top <= depth and not depth > base), "")
    named = rock_name(described)
    if not named:
        return logged or described
    return named if logged else described


def ags_sheet(sheet: Sheet, *, located: bool = False) -> Sheet:
    """Each row keeps its place, so that a message names the right line of the file.

    ``located`` gives the columns of a table of samples, with positions and densities, in place of a lab sheet's.
    """
    results = {group: each for group, each in _RESULTS.items() if located or group != "RDEN"}
    position, places = ags_places(sheet) if located else ([], {})
    rows: list[Record] = [{} for _ in sheet.cells]
    units: Record = {}
    logs = _strata(sheet)
    for at, group, values, stated in ags_records(sheet):
        result, column, usual = results.get(group, ("", "", ""))
        if not column or not values.get(result):
            continue
        for name, unit in ((column, stated.get(result) or usual), ("diameter", stated.get(f"{group}_SDIA"))):
            if unit and units.setdefault(name, unit) != unit:
                raise InputError(f"{sheet.source}, row {at + 1}: gives {name} a second unit, {unit}; keep to one.")
        place = values.get("LOCA_ID", "")
        rows[at] = {
            **rows[at],
            "sample": f"{place} {values.get('SPEC_DPTH') or values.get('SAMP_TOP', '')}".strip(),
            "site": place,
            "material": _rock(values, stated, logs.get(place, [])),
            "failure": values.get(f"{group}_MODE", ""),
            "diameter": values.get(f"{group}_SDIA", ""),
            column: values[result],
            **dict(zip(position, places.get(place, ()))),
        }
    if logs and len({row["material"] for row in rows if row} - {""}) > 1:
        rows = [row and {**row, "material": row["material"] or _NOT_LOGGED} for row in rows]
    names = (
        ["sample", "material", *position, "ucs", "tensile_strength", "density"]
        if located
        else ["sample", "site", "material", "failure", "diameter", "ucs", "is50", "tensile_strength"]
    )
    header = [f"{name} ({units[name]})" if name in units else name for name in names]
    cells = [[row.get(name, "") for name in names] if row else [] for row in rows[1:]]
    return Sheet(sheet.source, [header, *cells], crs=sheet.crs, delimiter=",", is_legacy=sheet.is_legacy)
