"""The ``design_sets`` input: the mean planes of joint sets, which have no place and apply to every section."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..joints.survey import Survey
from ..tables import notation
from ..tables.angles import refuse_another_north
from ..tables.joint_columns import JOINT_COLUMNS
from ..tables.joint_rows import unreviewed
from ..tables.joint_sheet import measures_of
from ..tables.orientations import plane_reader
from ..tables.places import POSITION_COLUMNS
from ..tables.sheet import Sheet
from ..tables.table import Table

#: The ``kind`` of their rows in a survey, by which each stays a set of its own among any number of readings.
DESIGN_SET = "design set"
#: Every pair is tried as a wedge at every section. A longer table is more likely one of single readings.
MOST_DESIGN_SETS = 12
_COLUMNS = {
    **{
        name: each
        for name, each in JOINT_COLUMNS.items()
        if name not in (*POSITION_COLUMNS, "station", "type", "count")
    },
    "set": replace(JOINT_COLUMNS["set"], aliases=f"{JOINT_COLUMNS['set'].aliases} name"),
}
#: The heading of each value that can be typed. The name is last: a row that starts with "Mean" is read as a footer.
_HEADINGS = {
    "dip": "dip",
    "dip_direction": "dip_direction",
    "spacing": "spacing (m)",
    "length": "length (m)",
    "friction_angle": "friction_angle",
    "cohesion": "cohesion (kPa)",
    "set": "set",
}


def sheet_of_design_sets(rows: Sequence[Mapping[str, Any]], source: str) -> Sheet:
    """Typed values, in engine units, as the sheet that reads back as them. Raises InputError if one has no plane."""
    for number, row in enumerate(rows, 1):
        if row.get("dip") is None or row.get("dip_direction") is None:
            raise InputError(
                f"{source}: {row.get('set') or f'row {number}'} needs both a dip and a dip direction; "
                "type them, or remove it."
            )
    return Sheet(source, [list(_HEADINGS.values()), *([row.get(name) for name in _HEADINGS] for row in rows)])


def with_design_sets(
    mapped: Survey, sheet: Sheet, convention: str | None, north: str, turn: float, notes: list[str]
) -> Survey:
    """The mapped joints, already in their sets, and after them a row for each design set.

    ``turn`` takes the sheet's bearings to true north. The two are read apart and share no name, so that neither
    takes a unit, a length or a spacing from the other. A row that cannot be used stops the run.
    """
    table = Table(sheet, _COLUMNS)
    if not 0 < len(table) <= MOST_DESIGN_SETS:
        raise InputError(
            f"{sheet.source}: has {len(table)} design sets; give from 1 to {MOST_DESIGN_SETS}, one to a row. "
            "Give single readings as the joints."
        )
    refuse_another_north(table, north)
    read, how = plane_reader(table, convention)
    planes = []
    for row in range(len(table)):
        try:
            planes.append(read(row))
        except notation.NotationError as reason:
            raise table.error(row, f"the set has no usable orientation ({reason}); correct it.") from None
    names = _names(table.texts("set"), set(mapped.set_name))
    sets = replace(Survey.of(*np.array(planes).T), set_name=np.array(names, dtype=object), **measures_of(table))
    sets.kind[:], sets.is_unreviewed[:] = DESIGN_SET, unreviewed(table)
    notes += table.notes
    notes.append(f"{sheet.source}: {len(sets)} design set(s), read as {how}, apply to every section.")
    if turn:
        notes.append(f"{sheet.source}: bearings were turned by {turn:+.1f}° from {north} to true north.")
    pairs = zip(vars(mapped).values(), vars(sets.turned(turn)).values())
    return Survey(*(np.concatenate(pair) for pair in pairs))


def _names(given: Sequence[str], mapped: Collection[str]) -> list[str]:
    """
    >>> _names(["J1", "", "bedding", "bedding"], {"J1"})
    ['J1 (design)', 'D2', 'bedding', 'bedding #2']
    """
    names: list[str] = []
    for number, text in enumerate(given, 1):
        stem = text or f"D{number}"
        stem = f"{stem} (design)" if stem in mapped else stem
        name, copy = stem, 1
        while name in names or name in mapped:
            copy += 1
            name = f"{stem} #{copy}"
        names.append(name)
    return names
