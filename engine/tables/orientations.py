"""Work out which columns of a sheet hold its planes, and in which convention."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..joints.orientation import bearing_gap
from . import notation
from .angles import Angles, turns
from .dip_letters import dip_sides, only_letters
from .headings import spellings
from .indirect_planes import follows_holes, of_core, of_normals, of_poles
from .joint_columns import ORIENTATION_COLUMNS, PAIRS, note_use, spare_columns
from .notation import NotationError, PlaneReader
from .sheet import Sheet
from .table import Table, cell_text, plain

_BEARINGS = ("dip_direction", "strike", "left_hand_strike", "direction", "azimuth")
#: How a cell may name its own row's convention.
_ROW_CONVENTIONS = {
    **dict.fromkeys(("rhr", "righthand", "righthandrule", "strikedip", "strikedipright", "strikediprhr"), "right"),
    **dict.fromkeys(("lhr", "lefthand", "lefthandrule", "strikedipleft", "strikediplhr"), "left"),
    **dict.fromkeys(("dipdir", "dipdirection", "dipdipdir", "dipdipdirection", "dipdirdip", "dipdirectiondip"), "dip"),
    "strike": "right",
    **dict.fromkeys(("pole", "poles", "polo"), "pole"),
}
#: Degrees by which a strike may be off square to its dip direction: two rough readings, but not another line.
_OFF_SQUARE = 30.0


def with_header(sheet: Sheet) -> tuple[Sheet, int]:
    """Give a header to a sheet that is only orientations, one to a line. Also returns the rows added."""

    def line(row: Sequence[object]) -> str:
        return " ".join(filter(None, map(cell_text, row)))

    data = [row for row in map(line, sheet.cells[:50]) if row and not row.startswith("#")]
    paired = Counter(_is_pair(row) for row in data)
    if sheet.geometries is not None or not data or not _is_pair(data[0]) or paired[False] > paired[True]:
        return sheet, 0
    names = spellings(ORIENTATION_COLUMNS)
    for row in sheet.cells[:50]:  # a header that is marked as a comment is still a header
        if line(row).startswith("#") and names.get(plain(line(row))) in PAIRS:
            heading = names[plain(line(row))]
            break
    else:
        heading = "orientation"
    cells = [[heading], *([("" if row.startswith("#") else row)] for row in map(line, sheet.cells))]
    return replace(sheet, cells=cells, delimiter=None), 1


def _is_pair(text: str) -> bool:
    try:
        return bool(notation.split_pair(text))
    except notation.NotationError:
        return False


def _is_left_handed(table: Table, name: str) -> bool:
    return name == "left_hand_strike" or bool(re.search("lhr|left", table.unit(name).lower()))


def holds_planes(table: Table) -> bool:
    others = ("orientation", "first_angle", "pole_plunge", "alpha", "normal_z")
    return any(name in table for name in ("dip", *PAIRS, *others))


def plane_reader(table: Table, convention: str | None) -> tuple[PlaneReader, str]:
    """The reader, and in words how it reads. Notes on the reading are added to the table's."""
    turn = turns(table)
    read, how = _reader(table, Angles(table), convention)

    def turned(row: int) -> tuple[float, float]:
        dip, direction = read(row)
        return dip, float(direction + turn[row]) % 360

    return turned, how


def _has_worked_planes(table: Table, angles: Angles) -> bool:
    """Whether a core log's dip and dip direction are its joints', rather than blank or its hole's."""
    if not any(angles["dip"]) or not any(name in table for name in _BEARINGS[:3]):
        return False
    if "hole_dip" in table or "dip_direction" not in table:
        return True
    dips, directions = angles.numbers("dip"), angles.numbers("dip_direction")
    is_varied = len(set(angles["alpha"]) - {""}) > len(set(zip(angles["dip"], angles["dip_direction"])))
    return not (is_varied and follows_holes(table, directions, dips))


def _reader(table: Table, angles: Angles, convention: str | None) -> tuple[PlaneReader, str]:
    order = convention if convention in notation.ORDERS else None
    if "alpha" in table and "beta" in table and not _has_worked_planes(table, angles):
        return of_core(table, angles, convention)
    if "dip" in table and any(name in table for name in _BEARINGS):
        return _of_columns(table, angles, order)
    name = next((name for name in (*PAIRS, "orientation") if name in table), None)
    if name is None and "dip_direction" in table and "/" in table.heading("dip_direction"):
        name = "dip_direction"  # as in "Direction/Pendage"
    if name:
        return _of_pairs(table, angles, name, convention)
    if "pole_trend" in table or "pole_plunge" in table:
        table.require("pole_trend", "pole_plunge")
        return of_poles(angles["pole_trend"], angles["pole_plunge"]), "the trend and plunge of poles"
    if "first_angle" in table and "second_angle" in table:
        return _of_pairs(table, angles, "first_angle", convention)
    if "normal_z" in table:
        return of_normals(table), "normals (east, north, up)"
    trend = "trend" if "trend" in table else "azimuth"
    if trend not in table or "plunge" not in table:
        table.require("dip", "dip_direction")
    remarks = {table.unit(trend), table.unit("plunge")}
    if convention == "poles" or "pole" in str(remarks).lower() or set(_row_conventions(table)) == {"pole"}:
        return of_poles(angles[trend], angles["plunge"]), "the trend and plunge of poles"
    if convention not in ("dip-dipdir", "dipdir-dip"):
        raise InputError(
            f"{table.source}: are {table.heading(trend)!r} and {table.heading('plunge')!r} the poles of planes, or "
            "lines? For poles, head them 'pole trend' and 'pole plunge', or set the convention (--convention) to "
            "poles; for lines of dip, set it to dip-dipdir. Other lines are not joints."
        )
    return lambda row: notation.plane(angles["plunge"][row], angles[trend][row], "dip-dipdir"), "lines of dip"


def _row_conventions(table: Table) -> list[str]:
    """Right, left, dip or pole where a column names a row's convention, and elsewhere empty text."""
    for _, heading, texts in spare_columns(table):
        words = {text: _ROW_CONVENTIONS.get(plain(text), "") for text in set(texts)}
        is_headed = re.fullmatch(r"(strike|orientation)?(convention|notation|rule|hand)", plain(heading))
        words.update({text: text.lower() for text in words if is_headed and text.lower() in ("left", "right")})
        unknown = [text for text, word in words.items() if text and not word]
        if unknown and (is_headed or any(words.values())) and re.search("conv|nota|rule|hand|format", plain(heading)):
            raise table.error(
                texts.index(min(unknown)), f"{heading} is {min(unknown)[:60]!r}; write RHR, LHR, dip direction or pole."
            )
        if not unknown:
            note_use(table, heading, "each row's convention")
            return [words[text] for text in texts]
    return ["pole" if plain(text) in ("pole", "poles", "polo") else "" for text in table.texts("type")]


def _by_own_convention(word: str, bearing: str, dip: str, side: str = "") -> tuple[float, float]:
    if word == "pole":
        return notation.from_pole(bearing, dip)
    if word == "dip":
        return notation.plane(dip, bearing, "dip-dipdir")
    return notation.from_strike(bearing, dip, side, left_hand=word == "left")


def _of_pairs(table: Table, angles: Angles, name: str, convention: str | None) -> tuple[PlaneReader, str]:
    if name == "first_angle":
        texts = [f"{first}/{second}" for first, second in zip(angles[name], angles["second_angle"])]
        sizes = np.ones(len(table))
    else:
        texts, sizes = angles.without_ranges(name), angles.sizes(name)
    left, own = _is_left_handed(table, name), set(_row_conventions(table)) - {""}
    remarked = spellings(ORIENTATION_COLUMNS).get(plain(table.unit(name).replace("/dir", "/dip dir")), "")
    lettered = any(re.search(r"\d[nsewo]", plain(text.replace("º", ""))) for text in texts if _is_pair(text))
    given = convention if convention in (*notation.ORDERS, "poles") else None
    if len(own) > 1:
        raise InputError(f"{table.source}: mixes conventions in {table.heading(name)!r}; give its angles two columns.")
    stated = {"left": "strike-dip", "right": "strike-dip", "pole": "poles"}.get(min(own, default=""))
    chosen = PAIRS.get(name) or PAIRS.get(remarked) or stated or given or ("strike-dip" if lettered else None)
    order, left = chosen or _only_convention(table, texts), left or own == {"left"}

    def read(row: int) -> tuple[float, float]:
        first, second = (notation.in_degrees(half, sizes[row]) for half in notation.split_pair(texts[row]))
        if order == "strike-dip":
            return notation.from_strike(first, second, left_hand=left)
        return notation.from_pole(first, second) if order == "poles" else notation.plane(first, second, order)

    return read, order + (" (left-hand rule)" if left else "")


def _is_strike(table: Table, angles: Angles, name: str, sides: list[str], convention: str | None) -> bool:
    """Whether a column headed only "direction" or "azimuth" is of strikes."""
    heading, of_dips, remark = plain(table.heading(name)), plain(table.heading("dip")), plain(table.unit(name))
    if "strike" in remark or "rhr" in remark or "lhr" in remark or "dip" in remark:
        return "dip" not in remark
    if heading.startswith("direction") and "dip" in of_dips and not any(sides):
        return False
    if convention:
        return convention == "strike-dip"
    if (heading, of_dips) == ("azi", "inc"):  # as APSG writes them
        return False
    gaps = []
    for text, dip, side in zip(angles[name], angles["dip"], sides):
        try:
            gaps.append(notation.apart(notation.bearing(text), notation.dip_and_side(dip)[1] or side))
        except NotationError:
            continue
    if gaps and max(gaps) < 45:
        return False
    if gaps and (name == "direction" or all(45 <= gap <= 135 for gap in gaps)):
        return True
    # In the Romance languages a direction is a strike. Strikes that stop at 180 follow no hand's rule.
    is_past_south = any(notation.number(text.lstrip("n ")) > 180 for text in angles[name])
    if name == "direction" and "dip" not in of_dips and is_past_south:
        return True
    raise _which(table, "dip-dipdir or strike-dip")


def _of_columns(table: Table, angles: Angles, convention: str | None) -> tuple[PlaneReader, str]:
    dips, own = angles["dip"], _row_conventions(table)
    strike = next((name for name in ("strike", "left_hand_strike") if name in table), "strike")
    direction = "dip_direction" if "dip_direction" in table or strike not in table else "direction"
    sides = dip_sides(table, angles)
    bare = next((name for name in ("direction", "azimuth") if not only_letters(angles[name])), None)
    if bare and strike not in table and only_letters(angles[direction]):
        is_strike = all(own) or _is_strike(table, angles, bare, sides, convention)
        direction, strike = (direction, bare) if is_strike else (bare, strike)
    elif "dip_direction" not in table:
        direction = "direction"
    directions, strikes, left = angles[direction], angles[strike], _is_left_handed(table, strike)
    if direction == strike:
        directions = angles["dip_direction"]

    def read(row: int) -> tuple[float, float]:
        by_strike = strikes[row] and (not plain(directions[row]) or notation.is_compass_point(directions[row]))
        side = sides[row] or (directions[row] if by_strike and plain(directions[row]) else "")
        if own[row] and (by_strike or not strikes[row]):
            return _by_own_convention(own[row], strikes[row] or directions[row], dips[row], side)
        if by_strike:
            return notation.from_strike(strikes[row], dips[row], side, left_hand=left)
        side = side if notation.is_compass_point(side) and dips[row][-1:].isdigit() else ""
        dip, towards = notation.plane(dips[row] + side, directions[row], "dip-dipdir")
        if dip > 0 and abs(bearing_gap(notation.number(strikes[row]), towards) - 90) > _OFF_SQUARE:
            raise NotationError("a strike and a dip direction that disagree")
        return dip, towards

    if any(own):
        return read, "each row's own convention"
    if strike in table and only_letters(directions):
        return read, f"strike and dip ({'left' if left else 'right'}-hand rule unless lettered)"
    return read, "dip and dip direction"


def _which(table: Table, choices: str) -> InputError:
    return InputError(
        f"{table.source}: nothing says whether its bearings are dip direction or strike. "
        f"Which are they? Say so in a header, or set the convention (--convention) to {choices}."
    )


def _only_convention(table: Table, texts: list[str]) -> str:
    pairs = np.array([[float(half) for half in notation.split_pair(text)] for text in texts if _is_pair(text)]).reshape(
        -1, 2
    )
    first_is_dip, second_is_dip = (pairs <= 90).mean(axis=0) > 0.9 if len(pairs) else (True, False)
    if first_is_dip and not second_is_dip:
        return "dip-dipdir"
    raise _which(
        table, "dipdir-dip or strike-dip" if second_is_dip and not first_is_dip else ", ".join(notation.ORDERS)
    )
