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
from . import notation
from .orientations import ORIENTATION_COLUMNS, PlaneReader, plane_reader, with_header
from .places import ELEVATION_COLUMNS, POSITION_COLUMNS, Elevations, elevations, positions
from .sheet import Sheet
from .table import Column, Table, some_rows

_MEASURES = {
    "friction_angle": Column(
        "phi friction jointfrictionangle jointfriction residualfrictionangle phir angleoffriction",
        "angle",
        "deg",
        0,
        89,
    ),
    "cohesion": Column("c jointcohesion", "stress", "kPa", 0),
    "roughness_angle": Column("dilationangle asperityangle", "angle", "deg", 0, 60),
    "jrc": Column("jointroughnesscoefficient", "number", low=0, high=20),
    "jcs": Column("jointcompressivestrength jointwallstrength", "stress", "MPa", 0, 1e6),
    "spacing": Column("jointspacing espaciamiento espaciado", "length", "m", 0),
    "length": Column("persistence tracelength jointlength persistencia", "length", "m", 0),
    "scanline_trend": Column("scanline scanlineazimuth scanlinebearing traversetrend", "angle", "deg", 0, 360),
    "scanline_plunge": Column("traverseplunge", "angle", "deg", -90, 90),
}
JOINT_COLUMNS = {
    **POSITION_COLUMNS,
    **_MEASURES,
    **ORIENTATION_COLUMNS,
    "type": Column(
        "planetype featuretype structure structuretype discontinuitytype jointtype defecttype kind tipo typ"
    ),
    "count": Column("quantity qty readings numberofreadings cantidad anzahl", "number", low=0, high=1e6),
    "station": Column("site locality localityname location window outcrop estacion spotname"),
    "set": Column("jointset setname setid family familia"),
    "basic_friction_angle": Column("phib", "angle", "deg", 0, 60),
    "rebound": Column("weatheredrebound schmidt", "number", low=1, high=100),
    "fresh_rebound": Column("reboundfresh", "number", low=1, high=100),
}
#: Swapped columns, or a strike taken for a direction, still give a few planes that look right. So a sheet is refused
#: where more than this share of its planes, and more than one, are out of range. The figure is our own.
_MOST_WRONG_SHARE = 0.3
_LINEATION = re.compile("lineation|slickenline|stria|fold ?axis|^line(ar)?$")
#: Words that only describe a plane, as in "fault with striae".
_ON_A_PLANE = re.compile(r"striated|(?<=\w)\s*(\b(with|con|mit|avec)\b|w/|[(,;+]).*")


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
    return Table(with_header(sheet)[0], JOINT_COLUMNS, ELEVATION_COLUMNS)


def read_joints(
    sheet: Sheet, system: MapSystem | None = None, convention: str | None = None
) -> tuple[Survey, list[str]]:
    """The planes, and notes on how they were read and which rows were left out."""
    read = read_joint_sheet(sheet, system, convention)
    return read.survey, read.notes


def read_joint_sheet(sheet: Sheet, system: MapSystem | None = None, convention: str | None = None) -> JointSheet:
    """The planes with an account of every row. Bearings are from the sheet's own north."""
    sheet, added_rows = with_header(sheet)
    table = Table(sheet, JOINT_COLUMNS, ELEVATION_COLUMNS)
    lines = [line - added_rows for line in table.lines]
    read, how = plane_reader(table, convention)
    planes, left_out = _planes(table, read, lines)
    rows = list(planes)
    notes = [f"{sheet.source}: {len(rows)} planes read as {how}."]
    if left_out:
        notes.append(f"{sheet.source}: rows left out: {_reasons(left_out)}.")
    notes += table.notes

    measures = {name: values[rows] for name, values in measures_of(table).items()}
    stations = np.array(table.texts("station"), dtype=object)
    points = _station_positions(stations, positions(table, system))
    nowhere = int(np.isnan(points[rows, 0]).sum())
    if 0 < nowhere < len(rows):
        notes.append(f"{sheet.source}: {nowhere} of the planes have no position, so they apply to the whole site.")
    heights = _station_elevations(stations, points, elevations(table, notes))[rows]
    dip, dip_direction = np.array(list(planes.values())).T
    kinds = np.array(table.texts("type"), dtype=object)[rows]
    major_kinds = sorted(filter(names_major_structure, set(kinds)))
    is_major = np.array([kind in major_kinds for kind in kinds])
    if major_kinds:
        listed = ", ".join(major_kinds)[:200]
        notes.append(f"{sheet.source}: {is_major.sum()} of the planes are major structures, by their type ({listed}).")
    survey = Survey(
        dip=dip,
        dip_direction=dip_direction,
        position=points[rows],
        elevation=heights.metres(system),
        station=stations[rows],
        set_name=np.where(is_major, "", np.array(table.texts("set"), dtype=object)[rows]),
        kind=kinds,
        is_major=is_major,
        count=table.numbers("count")[rows],
        **measures,
    )
    not_planes = [(line, reason) for reason, its_lines in left_out.items() for line in its_lines]
    return JointSheet(survey, notes, [lines[row] for row in rows], sorted(table.left_out + not_planes), table, heights)


def _planes(
    table: Table, read: PlaneReader, lines: list[int]
) -> tuple[dict[int, tuple[float, float]], dict[str, list[int]]]:
    """The dip and dip direction of each row that has them, and the file's other rows by the reason."""
    planes = {}
    left_out: dict[str, list[int]] = {}
    for row, (kind, count) in enumerate(zip(table.texts("type"), table.numbers("count"))):
        try:
            if _LINEATION.search(_ON_A_PLANE.sub("", kind.lower())):
                raise notation.NotationError("a lineation, not a plane")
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
    measures = {name: table.numbers(name) for name in _MEASURES}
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
