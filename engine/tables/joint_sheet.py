"""Read mapped joints from a sheet or layer."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..joints.major import names_major_structure
from ..joints.survey import Survey
from ..rock.joint_strength import residual_friction_angle
from ..terrain.coordinates import MapSystem
from ..units import unit_size
from . import notation
from .angles import refuse_another_north
from .joint_columns import JOINT_COLUMNS, MEASURES, table_of_joints
from .joint_exports import as_plain_sheet
from .joint_rows import kinds_and_reasons, row_units, set_names, unreviewed
from .orientations import plane_reader, with_header
from .places import Elevations, elevations, positions
from .sheet import Sheet
from .table import Table, some_rows

__all__ = ["JOINT_COLUMNS", "JointSheet", "joint_table", "measures_of", "read_joint_sheet", "read_joints"]

#: Swapped columns, or a strike taken for a direction, still give a few planes that look right. So a sheet is refused
#: where more than this share of its planes, and more than one, are out of range. The figure is our own.
_MOST_WRONG_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class JointSheet:
    """``rows`` are the planes' rows in the file; ``left_out`` has the row and the reason of each other one."""

    survey: Survey
    notes: list[str]
    rows: list[int]
    left_out: list[tuple[int, str]]
    table: Table
    #: The planes' elevations, before the DEM's height unit is given to those with none.
    elevations: Elevations


def joint_table(sheet: Sheet) -> Table:
    """The sheet with its columns matched to those of joints."""
    return table_of_joints(with_header(as_plain_sheet(sheet))[0])


def read_joints(
    sheet: Sheet, system: MapSystem | None = None, convention: str | None = None, north: str | None = None
) -> tuple[Survey, list[str]]:
    """The planes, and notes on how they were read and which rows were left out.

    ``north`` is that which the bearings will be taken from. A sheet that names another is refused.
    """
    read = read_joint_sheet(sheet, system, convention)
    if north:
        refuse_another_north(read.table, north)
    return read.survey, read.notes


def read_joint_sheet(sheet: Sheet, system: MapSystem | None = None, convention: str | None = None) -> JointSheet:
    """The planes with an account of every row. Bearings are from the sheet's own north."""
    sheet, added_rows = with_header(as_plain_sheet(sheet))
    table = table_of_joints(sheet)
    lines = [line - added_rows for line in table.lines]
    read, how = plane_reader(table, convention)
    types, reasons = kinds_and_reasons(table)
    planes, left_out = _planes(table, read, lines, reasons)
    rows = list(planes)
    kinds = np.array(types, dtype=object)[rows]
    major_kinds = sorted(filter(names_major_structure, set(kinds)))
    is_major = np.array([kind in major_kinds for kind in kinds])
    sets = set_names(table, rows, is_major)
    measures = {name: values[rows] for name, values in measures_of(table).items()}
    notes = [f"{sheet.source}: {len(rows)} planes read as {how}."]
    if left_out:
        notes.append(f"{sheet.source}: rows left out: {_reasons(left_out)}.")
    notes += table.notes

    stations = np.array(table.texts("station"), dtype=object)
    points = _station_positions(stations, positions(table, system))
    nowhere = int(np.isnan(points[rows, 0]).sum())
    if 0 < nowhere < len(rows):
        notes.append(f"{sheet.source}: {nowhere} of the planes have no position, so they apply to the whole site.")
    heights = _station_elevations(stations, points, elevations(table, notes))[rows]
    dip, dip_direction = np.array(list(planes.values())).T
    if major_kinds:
        listed = ", ".join(major_kinds)[:200]
        notes.append(f"{sheet.source}: {is_major.sum()} of the planes are major structures, by their type ({listed}).")
    is_unreviewed = unreviewed(table)[rows]
    if is_unreviewed.any():
        notes.append(
            f"{sheet.source}: {is_unreviewed.sum()} of the planes are not reviewed, so they can fail a wall "
            "but do not count towards a pass."
        )
    survey = Survey(
        dip=dip,
        dip_direction=dip_direction,
        position=points[rows],
        elevation=heights.metres(system),
        station=stations[rows],
        set_name=sets,
        kind=kinds,
        is_major=is_major,
        is_unreviewed=is_unreviewed,
        count=table.numbers("count")[rows],
        **measures,
    )
    not_planes = [(line, reason) for reason, its_lines in left_out.items() for line in its_lines]
    return JointSheet(survey, notes, [lines[row] for row in rows], sorted(table.left_out + not_planes), table, heights)


def _planes(
    table: Table, read: notation.PlaneReader, lines: list[int], reasons: list[str]
) -> tuple[dict[int, tuple[float, float]], dict[str, list[int]]]:
    """The dip and dip direction of each row that has them, and the file's other rows by the reason."""
    planes = {}
    left_out: dict[str, list[int]] = {}
    for row, (no_joint, count) in enumerate(zip(reasons, table.numbers("count"))):
        try:
            if no_joint:
                raise notation.NotationError(no_joint)
            if count == 0:
                raise notation.NotationError("a count of 0")
            planes[row] = read(row)
        except notation.NotationError as reason:
            left_out.setdefault(str(reason), []).append(lines[row])
    wrong = sum(len(its_lines) for reason, its_lines in left_out.items() if re.search("outside|disagree", reason))
    if not planes or wrong > max(_MOST_WRONG_SHARE * (len(planes) + wrong), 1):
        why = f" Left out: {_reasons(left_out)}. Are the columns the right way round?" if left_out else ""
        raise InputError(f"{table.source}: has {'too few' if planes else 'no'} usable planes.{why}")
    return planes, left_out


def _reasons(left_out: dict[str, list[int]]) -> str:
    return "; ".join(f"{len(lines)} for {reason} ({some_rows(lines)})" for reason, lines in left_out.items())


def measures_of(table: Table) -> dict[str, Array]:
    """Each row's strength, size and scanline. Schmidt rebounds give a blank friction angle."""
    measures = {name: table.numbers(name) for name in MEASURES}
    for name, sizes in row_units(table).items():
        if name in measures:
            usual = unit_size(MEASURES[name].quantity, MEASURES[name].unit) or 1.0
            measures[name] = measures[name] * np.nan_to_num(sizes / usual, nan=1.0)
    for name in ("spacing", "length"):
        measures[name][measures[name] == 0] = np.nan  # field sheets write 0 for "not measured"
    from_rebounds = residual_friction_angle(
        table.numbers("basic_friction_angle"), table.numbers("rebound"), table.numbers("fresh_rebound")
    )
    given = measures["friction_angle"]
    measures["friction_angle"] = np.where(np.isnan(given), from_rebounds, given)
    return measures


def _station_positions(stations: Array, points: Array) -> Array:
    """Sheets often give a station's position on its first row only, so its other rows take that."""
    located = np.isfinite(points[:, 0])
    firsts = dict(zip(stations[located][::-1], points[located][::-1]))
    filled = points.copy()
    for row in np.flatnonzero(~located & (stations != "")):
        filled[row] = firsts.get(stations[row], np.nan)
    return filled


def _station_elevations(stations: Array, points: Array, given: Elevations) -> Elevations:
    """A row with no elevation takes the first that its station has at the same position."""
    known = np.isfinite(given.values)
    if not known.any():
        return given
    spots = [(station, *point) for station, point in zip(stations, np.nan_to_num(points).tolist())]
    firsts = {spots[row]: row for row in np.flatnonzero(known)[::-1]}
    taken_from = np.arange(len(stations))
    for row in np.flatnonzero(~known & (stations != "")):
        taken_from[row] = firsts.get(spots[row], row)
    return given[taken_from]
