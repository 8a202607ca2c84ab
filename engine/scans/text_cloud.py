"""A cloud as lines of text: XYZ, PTS, CSV and the like. Any table that is not plainly one is left as a sheet."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..tables.headings import Column, name_and_unit, spellings
from ..tables.numerals import decimal_marks
from ..tables.places import ELEVATION_COLUMNS, POSITION_COLUMNS
from ..tables.sheet import MOST_BYTES, MOST_ROWS, TEXT_SUFFIXES, TOP_ROWS
from ..terrain.grid import HOLE_VALUES
from ..units import HEIGHT_UNITS, unit_size
from .reading import blocks, cut_short, damaged, ending_notes, finite_chunk, no_points, opened
from .scan import Chunk, Cloud

#: Nobody surveys more points than this one by one, so they come from a scanner or a drone, strays and all.
MOST_SPOT_HEIGHTS = 50_000
#: A shorter table of four or five bare columns is more likely a surveyor's list, which may start with anything.
_FEWEST_BARE_ROWS = 1_000
_SAMPLE_BYTES = 200_000
_NAMES = spellings(
    {
        "x": Column(f"{POSITION_COLUMNS['x'].aliases} e"),
        "y": Column(f"{POSITION_COLUMNS['y'].aliases} n"),
        "z": Column(f"{ELEVATION_COLUMNS['elevation'].aliases} elevation height"),
        "classification": Column("scalarclassification"),
        "latitude": POSITION_COLUMNS["latitude"],
    }
)
_NUMBER = r"(?:[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?|-?(?i:nan))"
_COUNT = re.compile(rb"\s*\d{1,12}\s*")


@dataclass(frozen=True)
class _Layout:
    """The points start at the byte ``start``, after ``lines`` lines. ``places`` are those of x, y, z and any class."""

    start: int
    lines: int
    delimiter: str | None
    has_decimal_commas: bool
    width: int
    places: tuple[int, ...]
    is_headed: bool
    height_unit: float | None
    #: A line with one number, as in PTS, counts the points that follow it.
    count: int | None


def read_text_cloud(path: str, prefers_table: bool = False) -> Cloud | None:
    """None for a table. With ``prefers_table``, that is any file that the reader of tables takes."""
    with opened(path) as file:
        sample, rows = file.read(_SAMPLE_BYTES), 0
        file.seek(0)
        while rows <= MOST_ROWS and (block := file.read(4_000_000)):
            rows += block.count(b"\n")
    if re.match(rb"(?i)\s*ncols\s", sample):
        raise InputError(f"{path}: is a DEM already, not a survey's points; give it as the DEM.")
    is_large = rows > MOST_ROWS or os.path.getsize(path) > MOST_BYTES
    may_be_table = not is_large and Path(path).suffix.lower() in TEXT_SUFFIXES
    layout = _layout(sample, rows >= _FEWEST_BARE_ROWS or not may_be_table)
    if layout is None:
        if may_be_table:
            return None
        raise InputError(
            f"{path}: its columns are not plainly those of a point cloud; give it a first line that names each "
            "column, with x, y and z among them, or export it as LAS."
        )
    may_be_table &= layout.count is None and (layout.is_headed or layout.width == 3)
    if may_be_table and (prefers_table or rows <= MOST_SPOT_HEIGHTS):
        return None
    notes = (
        () if layout.is_headed else (f"{path}: has no header, so its first three columns were taken as x, y and z.",)
    )
    cloud = partial(Cloud, path, height_unit=layout.height_unit, notes=notes + ending_notes(path))
    if is_large:
        return cloud(partial(_chunks, path, layout))
    try:
        chunks = list(_chunks(path, layout))
    except InputError:
        if may_be_table:  # which copes with footers, blanks and words
            return None
        raise
    return cloud(lambda: iter(chunks), count=sum(len(each.points) for each in chunks))


def _cells(line: str, delimiter: str | None) -> list[str]:
    return [cell.strip() for cell in line.split(delimiter)]


def _delimiter(line: str) -> str | None:
    """None for blanks."""
    if ";" in line:
        return ";"
    numbers = [word for word in line.split() if re.fullmatch(_NUMBER, word) and word[0] != "," != word[-1]]
    if "," in line and len(numbers) < 3:
        return ","
    return "\t" if line.strip().count("\t") > 1 else None


def _layout(sample: bytes, is_long: bool) -> _Layout | None:
    raw = sample.removeprefix(b"\xef\xbb\xbf").split(b"\n")[: -1 if len(sample) == _SAMPLE_BYTES else None]
    lines = [line.decode(errors="replace").rstrip("\r") for line in raw]
    numeric = (sum(bool(re.fullmatch(_NUMBER, cell)) for cell in _cells(line, _delimiter(line))) for line in lines)
    first = next((at for at, cells in zip(range(TOP_ROWS), numeric) if cells >= 3 and lines[at][0] not in "#/"), None)
    if first is None or b"\0" in sample or '"' in lines[first]:
        return None
    delimiter = _delimiter(lines[first])
    rows = [_cells(line, delimiter) for line in lines[first : first + 500] if line.strip()]
    rows = [row for row in rows if len(row) == len(rows[0])]
    above = [line for line in lines[:first] if line.strip()]
    count = int(above.pop()) if above and _COUNT.fullmatch(above[-1].encode()) else None
    named = _named(above[-1], delimiter, len(rows[0])) if above else None
    # A remark that names an axis may be a header that was not understood.
    is_remark = (re.match(r"\s*(#|//)(?!.*(?i:\b([xyzen]|north\w*|east\w*|lat\w*)\b))", line) for line in above)
    if named is None and not (all(is_remark) and _starts_with_position(rows, is_long or count is not None)):
        return None
    places, height_unit = named or ((0, 1, 2), None)
    marks = decimal_marks(row[at] for row in rows for at in places[:3])
    if len(marks) > 1:
        return None
    start = sum(len(line) + 1 for line in raw[:first]) + 3 * sample.startswith(b"\xef\xbb\xbf")
    return _Layout(start, first, delimiter, "," in marks, len(rows[0]), places, bool(named), height_unit, count)


def _named(line: str, delimiter: str | None, width: int) -> tuple[tuple[int, ...], float | None] | None:
    """The places of the columns, and the unit of height. None unless the line names x, y and z, once each."""
    line = re.sub(r"\s+(?=[(\[])", "", line.strip(" #/").replace('"', ""))
    headings = next((cells for mark in (delimiter, ",", None) if len(cells := _cells(line, mark)) == width), [])
    found = [name_and_unit(heading, _NAMES) for heading in headings]
    names = [name for name, _ in found]
    if any(names.count(name) != 1 for name in "xyz") or "latitude" in names:
        return None
    places = tuple(names.index(name) for name in (*"xyz", "classification") if name in names)
    units = [found[at][1] for at in places[:3]]
    sizes = [unit_size("length", unit) if unit else None for unit in units]
    if any(unit and size not in HEIGHT_UNITS.values() for unit, size in zip(units, sizes)):
        return None
    return None if {*sizes[:2]} - {None, sizes[2]} else (places, sizes[2])


def _starts_with_position(rows: list[list[str]], is_long: bool) -> bool:
    """Whether bare columns start with x, y and z, and not with a point's number or time."""
    cells = [[cell for cell in row if cell] for row in rows]
    if not all(re.fullmatch(_NUMBER, cell) for row in cells for cell in row) or min(map(len, cells)) < 3:
        return False
    if len(rows[0]) == 3:
        return True
    is_whole = [all(row[at].lstrip("+-").isdigit() for row in cells) for at in range(3)]
    firsts = np.array([float(row[0].replace(",", ".")) for row in cells])
    only_rises = len(rows) > 20 and bool((firsts[1:] > firsts[:-1]).all())
    # Along a scan line x may only rise too, but then what follows z is a colour or an intensity.
    is_counter = only_rises and not all(row[3].lstrip("+-").isdigit() for row in cells if len(row) > 3)
    return not is_whole[0] and not is_counter and (is_long or len(cells[0]) >= 6)


def _chunks(path: str, layout: _Layout) -> Iterator[Chunk]:
    counted, held, done = layout.count or 0, 0, layout.lines
    with opened(path) as file:
        file.seek(layout.start)
        for block in blocks(path, file):
            lines = (block.replace(b",", b".") if layout.has_decimal_commas else block).split(b"\n")
            rows = _rows(lines[:-1] if block.endswith(b"\n") else lines, layout)
            if rows is None:
                filled = [line for line in lines if line.strip(b"\x1a \t\r,;") and not line.startswith((b"#", b"//"))]
                if layout.count is not None:
                    counted += sum(int(line) for line in filled if _COUNT.fullmatch(line))
                    filled = [line for line in filled if not _COUNT.fullmatch(line)]
                rows = _rows(filled, layout)
                if rows is None:
                    number = done + 1 + lines.index(_first_bad(filled, layout))
                    raise damaged(path, f"line {number:,} is cut short, or is not like the lines before it")
            held, done = held + len(rows), done + len(lines) - 1
            rows = rows[~np.isin(rows[:, 2], HOLE_VALUES)]
            yield finite_chunk(path, np.ascontiguousarray(rows[:, :3]), rows[:, 3] if rows.shape[1] > 3 else None)
    if not held:
        raise no_points(path)
    if layout.count is not None and held != counted:
        raise (cut_short if held < counted else damaged)(path, f"it holds {held:,} points, and counts {counted:,}")


def _rows(lines: list[bytes], layout: _Layout) -> Array | None:
    """The columns that matter. None unless every line has them, and is as wide as the first."""
    if not lines:
        return np.empty((0, len(layout.places)))
    if not lines[0].strip():
        return None
    try:
        rows = np.loadtxt(lines, ndmin=2, comments=None, delimiter=layout.delimiter, usecols=layout.places)
    except (ValueError, IndexError):
        return None
    if layout.delimiter is None:
        is_blank = np.frombuffer(b" ".join([b"", *lines]), np.uint8) <= ord(" ")
        return rows if np.count_nonzero(is_blank[:-1] > is_blank[1:]) == len(rows) * layout.width else None
    return rows if b"".join(lines).count(layout.delimiter.encode()) == len(rows) * (layout.width - 1) else None


def _first_bad(lines: list[bytes], layout: _Layout) -> bytes:
    while len(lines) > 1:
        half = len(lines) // 2
        lines = lines[:half] if _rows(lines[:half], layout) is None else lines[half:]
    return lines[0]
