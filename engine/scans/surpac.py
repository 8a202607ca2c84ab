"""Surpac's text files: strings (.str), and the triangles on their points (.dtm). Northing comes before easting."""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

import numpy as np
from shapely.geometry import LineString

from ..arrays import Array
from ..errors import InputError
from ..tables.sheet import Sheet
from .linework import sheet_of_runs
from .polygons import mesh_of
from .reading import cut_short, damaged, opened, refuse_far
from .scan import Mesh

#: The string in which programs put a surface's loose points.
_LOOSE = 32000
#: Spot heights are stored as a string too. One is taken for them if it has this many points, crosses itself, and
#: turns by over 60 degrees at most of them, as no crest, toe or contour does.
_FEWEST_SPOTS, _SHARP_TURN = 10, 0.5


def read_strings(path: str) -> Sheet:
    """Each segment of each string is a breakline."""
    numbers, points = _records(path)
    starts = np.flatnonzero(np.diff(numbers, prepend=-1))
    runs: list[Array] = []
    for number, run in zip(numbers[starts], np.split(points, starts[1:])):
        if number:
            runs.extend(run[:, None] if number == _LOOSE or _is_scattered(run[:, :2]) else [run])
    return sheet_of_runs(path, runs)


def read_dtm(path: str) -> Mesh:
    """Points are numbered from the record after the axis, and the records that end segments count."""
    lines = _lines(path)
    named = next(lines, (0, [b""]))[1][0].split(b";")[0].decode(errors="replace").strip()
    corners, is_whole = array("q"), False
    for number, cells in lines:
        word = cells[0].strip().upper()
        is_whole = word == b"END"
        try:
            if word not in (b"END", b"OBJECT", b"TRISOLATION", b"0"):
                _, *triangle = (int(cells[at]) for at in range(4))
                corners.extend(triangle)
        except (ValueError, IndexError, OverflowError) as error:
            raise damaged(path, f"line {number:,} is not a whole triangle") from error
    if not is_whole:
        raise cut_short(path, "it does not end with END")
    strings = _partner(Path(path), PureWindowsPath(named).name)
    numbers, points = _records(strings)
    places = np.array(corners, dtype=np.int64)
    if not np.isin(places, np.flatnonzero(numbers) + 1).all():
        raise InputError(f"{path}: names points that {strings} lacks; save the two again together.")
    return mesh_of(path, points, places - 1, notes=(f"{path}: its points are from {Path(strings).name}.",))


def _partner(path: Path, named: str) -> str:
    """The strings of its own name, as a pair that was renamed has them, else those that it names."""
    for name in (f"{path.stem}.str", f"{path.stem}.STR", named):
        if name.lower().endswith(".str") and os.path.isfile(path.parent / name):
            return str(path.parent / name)
    raise InputError(f"{path}: needs its points, which are in {path.stem}.str; put that file beside it.")


def _lines(path: str) -> Iterator[tuple[int, list[bytes]]]:
    with opened(path) as file:
        for number, line in enumerate(file, 1):
            if b"\0" in line:
                raise InputError(f"{path}: is not text; in Surpac, save it with the format set to text, not binary.")
            if line.strip(b"\x1a \t\r\n") or number == 1:
                yield number, line.split(b",")


def _records(path: str) -> tuple[Array, Array]:
    """The string number and the (x, y, z) of each record after the title and the axis."""
    values, is_whole = array("d"), False
    for place, (number, cells) in enumerate(_lines(path)):
        if place == 1 and cells[0].strip() != b"0":
            raise damaged(path, "its second line is not the axis of a Surpac string file")
        if place < 2:
            continue
        try:
            string = int(cells[0])
            values.extend((string, float(cells[2]), float(cells[1]), float(cells[3])) if string else (0, 0, 0, 0))
        except (ValueError, IndexError, OverflowError) as error:
            raise damaged(path, f"line {number:,} is not a string number, northing, easting and height") from error
        is_whole = not string and any(cell.strip().upper() == b"END" for cell in cells)
    if not is_whole:
        raise cut_short(path, "it does not end with END")
    records = np.array(values).reshape(-1, 4)
    refuse_far(path, records)
    return np.abs(records[:, 0]), records[:, 1:]


def _is_scattered(plan: Array) -> bool:
    if len(plan) < _FEWEST_SPOTS:
        return False
    steps = np.diff(plan, axis=0)
    lengths = np.hypot(*steps.T)
    is_sharp = (steps[1:] * steps[:-1]).sum(axis=1) < _SHARP_TURN * lengths[1:] * lengths[:-1]
    return bool(is_sharp.mean() > 0.5 and not LineString(plan).is_simple)
