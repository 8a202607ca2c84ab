"""A table or layer as cells, whichever front end opened it, and the reader of text tables."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count
from pathlib import Path
from typing import Any

from ..errors import InputError
from .well_log import is_well_log, well_log_cells

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".tab", ".ags", ".xyz", ".las")
MOST_ROWS = 1_000_000
#: Spreadsheets can save thousands of empty columns. They are dropped from a table that is wider than this.
MOST_COLUMNS = 1_000
MOST_BYTES = 200_000_000
#: The rows at the top of a sheet among which its header is sought.
TOP_ROWS = 40
#: What Python makes of a byte that is not UTF-8.
_STRAY = re.compile(r"[\udc80-\udcff]")


@dataclass(frozen=True, eq=False)
class Sheet:
    """``cells`` includes the header row. ``geometries``, if any, has a shapely geometry or None for each row.

    ``crs`` is that of the geometries or, where there are none, of the columns of positions.
    """

    source: str
    cells: Sequence[Sequence[Any]]
    geometries: Sequence[Any] | None = None
    crs: str | None = None
    delimiter: str | None = None
    #: Whether its encoding had to be guessed.
    is_legacy: bool = False

    @classmethod
    def of_layer(
        cls,
        source: str,
        fields: Sequence[str],
        rows: Sequence[Sequence[Any]],
        geometries: Sequence[Any] | None,
        crs: str | None,
    ) -> Sheet:
        refuse_too_many(source, len(rows))
        located = geometries is not None and any(each is not None for each in geometries)
        return cls(
            source,
            [list(fields), *rows],
            [None, *geometries] if located and geometries else None,
            crs if located else None,
        )


def source_parts(source: str | os.PathLike[str]) -> tuple[str, dict[str, str]]:
    """The file and the options of a source written as QGIS does.

    >>> source_parts("site.gpkg|layername=joints")
    ('site.gpkg', {'layername': 'joints'})
    """
    path, *rest = re.split(r"\|(layername|encoding)=", os.fspath(source))
    return path, dict(zip(rest[::2], rest[1::2]))


def refuse_too_many(source: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{source}: has over {MOST_ROWS:,} rows, which is the limit.")


def read_text_sheet(path: str | Path, encoding: str | None = None) -> Sheet:
    """A delimited text file. ``encoding``, or ``path|encoding=NAME``, is used if it is not Unicode."""
    path, options = source_parts(path)
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    if data.startswith(b"LASF"):
        raise InputError(f"{path}: is a point cloud, not a table or a well log; grid it, or export it as text.")
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: is over {MOST_BYTES // 10**6} MB, which is the limit for a table.")
    text, is_legacy = decoded(data, options.get("encoding") or encoding, path)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: is not a text table; save it as CSV.")
    refuse_too_many(path, text.count("\n") - 1)
    if is_well_log(text):
        return Sheet(path, well_log_cells(text, path), delimiter=",", is_legacy=is_legacy)
    stated = re.match(r'"?sep=([^"\n])"?\n', text)
    try:
        delimiter = stated.group(1) if stated else _delimiter(text)
        cells = _cells(text, delimiter, path)
        if '"' in text:
            _refuse_open_quotes(cells, delimiter, path)
    except csv.Error as error:
        raise InputError(f"{path}: is not a readable table ({error}); check its quotation marks.") from error
    return Sheet(path, cells, delimiter=delimiter, is_legacy=is_legacy)


def decoded(data: bytes, named: str | None, path: str) -> tuple[str, bool]:
    """The text, and whether its encoding was a guess."""
    for mark, encoding in (
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    ):
        if data.startswith(mark):
            return data.decode(encoding, errors="replace"), False
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start:400:2].count(0) > len(data[:400]) / 3:
            return data.decode(encoding, errors="replace"), False
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if strays and named:
        try:
            return data.decode(named), False
        except (LookupError, ValueError) as error:
            raise InputError(f"{path}: is not text in the encoding {named!r}; name one such as cp1250.") from error
    # A code page's letters seldom happen to be UTF-8, so a few stray bytes among many that are do not make it one.
    if 3 * strays > len(text) - len(text.encode("ascii", errors="ignore")):
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"), True
    text = _STRAY.sub(lambda found: bytes([ord(found.group()) & 0xFF]).decode("cp1252", errors="replace"), text)
    return text.replace("\ufeff", ""), bool(strays)


def _refuse_open_quotes(cells: list[list[str]], delimiter: str, path: str) -> None:
    """A lone quotation mark, such as a ditto, makes one cell of the rows that follow it."""
    widths = Counter(len(row) for row in cells if len(row) > 1).most_common(1)
    marks = widths[0][0] - 1 if widths else 0
    for number, row in enumerate(cells, 1):
        lines = delimiter.join(row).split("\n")
        whole = [line for line in lines if line.count(delimiter) >= marks and re.search(r"\d", line)]
        if len(lines) > 1 and len(whole) > 1 and (marks or number > 1):
            raise InputError(
                f"{path}, row {number}: a quotation mark there is not closed, and hides the next row; remove it."
            )


def _cells(text: str, delimiter: str, path: str) -> list[list[str]]:
    cells = []
    for row in _split(text, delimiter):
        if len(row) > MOST_COLUMNS:
            return _without_empty_columns(text, delimiter, path)
        cells.append(row)
    return cells


def _without_empty_columns(text: str, delimiter: str, path: str) -> list[list[str]]:
    """Where every column has a heading, as Excel's tables give them, those with nothing else are dropped."""
    text = re.sub(f"(?m)(?<!{re.escape(delimiter)}){re.escape(delimiter)}{{{MOST_COLUMNS},}}$", "", text)
    filled: Counter[int] = Counter()
    for row in _split(text, delimiter):
        filled.update(compress(count(), row))
    kept = sorted(filled if len(filled) <= MOST_COLUMNS else (at for at, cells in filled.items() if cells > 1))
    if len(kept) > MOST_COLUMNS or (filled and not kept):
        raise InputError(f"{path}: has over {MOST_COLUMNS:,} filled columns, which is the limit; remove some.")
    return [[row[at] if at < len(row) else "" for at in kept] for row in _split(text, delimiter)]


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter != " ":
        return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    # A unit in brackets belongs to the header before it.
    return (
        [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)]
        for line in text.split("\n")
    )


def _delimiter(text: str) -> str:
    """The mark that splits the most lines alike. Commas come late, since they may be decimal."""
    sample = "\n".join(line for line in text[:50_000].split("\n")[:200] if line.strip() and line[0] != "#")
    shares = {}
    for delimiter in "\t;|, ":
        widths = [len(row) for row in _split(sample, delimiter)]
        alike = Counter(width for width in widths if width > 1).most_common(1)
        split = sum(width > 1 for width in widths)
        shares[delimiter] = (
            alike[0][1] + split if split and split >= len(widths) / (2 if delimiter == " " else 100) else 0
        )
    if shares[" "] and not re.search(r"\D,|,\D", sample):
        shares[","] = 0  # every comma is inside a number
    best = max(shares[mark] for mark in "\t;|,")
    if best == 0 or best < 0.3 * shares[" "]:
        return " " if shares[" "] else ","
    return next(mark for mark in "\t;|," if shares[mark] >= 0.8 * best)
