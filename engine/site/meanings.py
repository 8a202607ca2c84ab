"""What the columns of each input can mean, and the inputs as the setting ``columns`` corrects them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from ..errors import InputError
from ..scans.scan import Scan
from ..settings import criteria
from ..tables import joint_sheet, lab_sheet, material_sheet, road_sheet, station_sheet, survey_sheet
from ..tables.corrected_sheet import corrected_sheet
from ..tables.corrections import Correction, parse_corrections
from ..tables.headings import Column
from ..tables.places import ELEVATION_COLUMNS, POSITION_COLUMNS
from ..tables.sample_sheet import SAMPLE_COLUMNS
from ..tables.sheet import Sheet
from . import bench_inputs, faults, zones
from .inputs import SLOTS

#: The inputs whose columns can be set. ``survey`` is that of the job that makes a DEM.
CORRECTABLE = (
    "materials", "joints", "samples", "stations", "lab", "faults", "domains", "loads", "supports", "bench_lines",
    "surfaces", "barriers", "releases", "roads", "criteria_table", "survey",
)  # fmt: skip
_TABLES = {slot.name for slot in SLOTS if slot.kind == "table"}


@cache
def meanings(name: str) -> Mapping[str, Column]:
    """The columns that the reader of one of ``CORRECTABLE`` knows."""
    tests = {**SAMPLE_COLUMNS, **lab_sheet._COLUMNS}
    length = Column("", "length", "m")
    known: dict[str, Mapping[str, Column]] = {
        "materials": {**material_sheet._TEXTS, **material_sheet._NUMBERS},
        "joints": {**joint_sheet.JOINT_COLUMNS, **ELEVATION_COLUMNS},
        "samples": tests,
        "stations": station_sheet._COLUMNS,
        "lab": tests,
        "faults": {**faults._COLUMNS, **ELEVATION_COLUMNS},
        "domains": {"name": Column("domain zone sector"), "material": Column()},
        "loads": {"pressure": zones._PRESSURE},
        "supports": {"pressure": zones._PRESSURE, "length": replace(length, aliases="boltlength"), "mode": Column()},
        "bench_lines": {"kind": bench_inputs._KIND},
        "surfaces": {"kind": Column("type surface"), **bench_inputs._SURFACE_COLUMNS},
        "barriers": {
            "name": Column(),
            "kind": bench_inputs._KIND,
            "height": replace(length, aliases="depth"),
            "width": length,
            "capacity": Column("energy", "energy", "kJ"),
        },
        "releases": {**POSITION_COLUMNS, "drop": replace(length, aliases="dropheight")},
        "roads": road_sheet._COLUMNS,
        "criteria_table": criteria._COLUMNS,
        "survey": {**POSITION_COLUMNS, "z": Column(survey_sheet._HEIGHT, "number")},
    }
    return known[name]


def corrected_input(name: str, sheet: Sheet, text: str | None) -> Sheet:
    """One input among several, with the entries of the setting that name it."""
    return corrected_sheet(sheet, [each for each in parse_corrections(text) if each.table == name], meanings(name))[0]


def named_corrections(text: str | None, inputs: Mapping[str, Any]) -> list[Correction]:
    """The setting's entries, each with the name of its input. One with none is for the only table that is given."""
    given = [name for name in CORRECTABLE if inputs.get(name)]
    tables = [name for name in given if name in _TABLES] or given
    found = []
    for each in parse_corrections(text):
        if each.table and each.table not in CORRECTABLE:
            raise InputError(
                f"columns names the input {each.table!r}; choose from {', '.join(CORRECTABLE)}, "
                "or put double quotation marks round a heading that holds a colon."
            )
        if not each.table and len(tables) != 1:
            mend = f"start it with one of {', '.join(f'{name}:' for name in given)}" if given else "give the table"
            raise InputError(f"'{each}' in columns does not say which input it is for; {mend}")
        is_the_lab_sheet = each.table == "lab" and given == ["samples"]  # as the jobs on a lab's sheet call it
        found.append(replace(each, table=tables[0]) if is_the_lab_sheet or not each.table else each)
    return found


def corrected_inputs(inputs: Mapping[str, Any], text: str | None) -> tuple[dict[str, Any], list[str]]:
    """The inputs as they are to be read, and notes on what was set.

    A project has one setting for all its jobs, so entries for an input that is not given are only noted.
    """
    corrections, corrected, notes = named_corrections(text, inputs), dict(inputs), []
    for name in dict.fromkeys(each.table for each in corrections):
        own, given = [each for each in corrections if each.table == name], inputs.get(name)
        if not given:
            notes.append(f"The columns set for {name} were not used, since that input is not given.")
        elif isinstance(given, tuple):
            corrected[name] = tuple(_corrected(name, sheet, own, notes) for sheet in given)
        else:
            corrected[name] = _corrected(name, given, own, notes)
    return corrected, notes


def _corrected(name: str, sheet: Sheet | Scan, corrections: Sequence[Correction], notes: list[str]) -> Sheet | Scan:
    if not isinstance(sheet, Sheet):
        notes.append(f"{sheet.source}: is a cloud or a mesh, so the columns set for {name} were not used on it.")
        return sheet
    if _is_rewritten(sheet):
        notes.append(f"{sheet.source}: was written by Highwall, so the columns set for {name} were not used on it.")
        return sheet
    sheet, told = corrected_sheet(sheet, corrections, meanings(name))
    notes += told
    return sheet


def _is_rewritten(sheet: Sheet) -> bool:
    """Stored faults and edited materials take the place of the user's sheet, and were made from it as corrected."""
    ours = faults.sheet_of_faults([], "", 0), material_sheet.sheet_of_materials([], "")
    return any(list(row) == list(each.cells[0]) for row in sheet.cells[:1] for each in ours)
