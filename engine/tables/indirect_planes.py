"""Planes that a sheet gives by their poles, by their normals, or by two angles on oriented core."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..joints.orientation import line, plane_of
from . import notation
from .angles import Angles
from .headings import plain
from .joint_columns import note_use, spare_columns
from .notation import NotationError, PlaneReader
from .table import Table

_SIDES = {
    **dict.fromkeys(("bottom", "bot", "b", "boh", "bottomofhole", "bottomofcore", "low", "lowside", "keel"), "bottom"),
    **dict.fromkeys(("top", "t", "toh", "topofhole", "topofcore", "high", "highside"), "top"),
}
_HOLE_BEARINGS = ("hole_azimuth", "azimuth", "trend", "direction", "dip_direction")
#: Degrees. No hole bends more than this between two joints, so a bare dip that does is the joints' own.
_SHARPEST_BEND = 10.0
#: Degrees. An inclination that is never below zero and is under this may well be from the vertical.
_FLATTEST_USUAL_HOLE = 45.0


def _plane(normal: Array) -> tuple[float, float]:
    dip, direction = np.round(plane_of(normal), 9).tolist()
    return dip, direction % 360


def of_poles(trends: list[str], plunges: list[str]) -> PlaneReader:
    """A plunge below zero points upwards."""

    def read(row: int) -> tuple[float, float]:
        return notation.from_pole(trends[row], plunges[row])

    return read


def of_normals(table: Table) -> PlaneReader:
    """The normal's parts are east, north and up."""
    names = ("normal_x", "normal_y", "normal_z")
    table.require(*names)
    normals = np.array([[notation.number(text) for text in table.texts(name)] for name in names]).T

    def read(row: int) -> tuple[float, float]:
        if not np.isfinite(normals[row]).all() or not normals[row].any():
            raise NotationError("no normal")
        return _plane(normals[row])

    return read


def of_core(table: Table, angles: Angles, convention: str | None) -> tuple[PlaneReader, str]:
    """Alpha is between the plane and the core's axis.

    Beta runs clockwise, looking down the hole, from the reference line to the end of the ellipse that is further down.
    """
    trends, plunges, sign = _holes(table, angles)
    sides, alphas, betas = _reference_lines(table, convention), angles.numbers("alpha"), angles.numbers("beta")
    is_anticlockwise = bool(re.search("anti|counter|ccw", table.unit("beta").lower()))

    def read(row: int) -> tuple[float, float]:
        alpha, beta = alphas[row], 0.0 if alphas[row] == 90 else betas[row]
        if np.isnan([alpha, beta]).any():
            raise NotationError("no alpha" if np.isnan(alpha) else "no beta")
        if np.isnan([trends[row], plunges[row]]).any():
            raise NotationError("no direction of the hole")
        if not (0 <= alpha <= 90 and abs(beta) <= 360 and abs(plunges[row]) <= 90 and 0 <= trends[row] <= 360):
            raise NotationError("an angle outside its range")
        if alpha < 90 and (abs(plunges[row]) == 90 or not sides[row]):
            raise NotationError("no reference line" if not sides[row] else "a vertical hole, which has no bottom line")
        axis, bottom = line(plunges[row], trends[row]), line(plunges[row] + 90, trends[row])
        turn = np.radians((-beta if is_anticlockwise else beta) + (180 if sides[row] == "top" else 0))
        lower_end = bottom * np.cos(turn) + np.cross(axis, bottom) * np.sin(turn)
        return _plane(axis * np.sin(np.radians(alpha)) - lower_end * np.cos(np.radians(alpha)))

    used = " or ".join(sorted(set(filter(None, sides))))
    way = "anticlockwise" if is_anticlockwise else "clockwise"
    return read, f"alpha and beta ({way} from the {used} line to the ellipse's lower end; {sign})"


def follows_holes(table: Table, trends: Array, slopes: Array) -> bool:
    """Whether the angles hardly change from one row of a hole to the next."""
    axes, stations = line(slopes, trends), np.array(table.texts("station"), dtype=object)
    is_bent = (axes[1:] * axes[:-1]).sum(axis=1) < np.cos(np.radians(_SHARPEST_BEND))
    return not (is_bent & (stations[1:] == stations[:-1])).any()


def _holes(table: Table, angles: Angles) -> tuple[Array, Array, str]:
    """The hole's trend and its plunge below the horizontal at each row, and how its sign was taken."""
    bearing = next((name for name in _HOLE_BEARINGS if name in table), "hole_azimuth")
    slope = next((name for name in ("hole_dip", "dip", "plunge") if name in table), "hole_dip")
    table.require(bearing, slope)
    holes = np.column_stack([angles.numbers(bearing), angles.numbers(slope)])
    stations = table.texts("station")
    for row in range(1, len(table)):  # a log may give them on a hole's first row only
        if stations[row] in ("", stations[row - 1]) and not (angles[bearing][row] or angles[slope][row]):
            holes[row] = holes[row - 1]
    trends, slopes = holes.T
    if slope != "hole_dip" and not follows_holes(table, trends, slopes):
        raise InputError(
            f"{table.source}: is {table.heading(slope)!r} the hole's or the joint's? Head the hole's columns 'hole "
            "azimuth' and 'hole dip' and name each hole, or head the joint's 'dip' and 'dip direction'."
        )
    heading, remark = table.heading(slope), table.unit(slope).lower()
    if "vertical" in remark:
        return trends, 90 - slopes, "holes are measured from the vertical"
    if "plunge" in heading.lower() and not (slopes <= 0).all():
        return trends, slopes, "a hole's plunge is positive downwards"
    if (slopes < 0).any() or re.search(r"\bup", remark):
        return trends, -slopes, "a hole's dip is negative downwards"
    if (slopes < _FLATTEST_USUAL_HOLE).any() and not re.search("down|horizontal", remark):
        raise InputError(
            f"{table.source}: does {heading!r} point down or up? Write it below zero for a hole that goes down, or "
            "head it 'hole dip (down)', 'hole dip (up)' or 'hole dip (from vertical)'."
        )
    return trends, slopes, "the holes go down"


def _side(text: str) -> str:
    return _SIDES.get(plain(text).removeprefix("from").removesuffix("line"), "")


def _reference_lines(table: Table, convention: str | None) -> list[str]:
    """Top or bottom for each row, or empty text where it is not known."""
    texts = table.texts("reference_line")
    for _, heading, cells in spare_columns(table) if "reference_line" not in table else ():
        if all(len(text) > 1 and _side(text) for text in cells if text):
            texts = cells
            note_use(table, heading, "the reference line")
    for row, text in enumerate(texts):
        if plain(text) and not _side(text):
            raise table.error(row, f"the reference line is {text[:60]!r}; write top or bottom.")
    remarked = next(filter(None, map(_side, re.findall(r"\w{3,}", table.unit("beta")))), "")
    given = set(map(_side, texts)) - {""}
    usual = remarked or _side((convention or "").removeprefix("core-")) or (min(given) if len(given) == 1 else "")
    if not usual and not given:
        raise InputError(
            f"{table.source}: is {table.heading('beta')!r} measured from the bottom of the core or from its top? Add "
            "a column 'reference line', or set the convention (--convention) to core-bottom or core-top."
        )
    return [_side(text) or usual for text in texts]
