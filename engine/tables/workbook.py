"""Make readable a workbook whose borders or colours run on far beyond its values."""

from __future__ import annotations

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

#: Unpacked bytes. A table at the limit of rows is about this large.
_MOST_BYTES = 500_000_000
_BLANK_CELL = re.compile(rb'<(?:\w+:)?c (?=[^<>]*\br=")[^<>]*(?:/>|(?<!/)>\s*</(?:\w+:)?c>)')
_BLANK_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\br=")[^<>]*(?:/>|(?<!/)>\s*</(?:\w+:)?row>)')
#: From row 10,000 or column AAA, near where GDAL gives up.
_FAR = re.compile(rb' r="(?:[A-Z]*\d{5}|[A-Z]{3})')


@contextmanager
def without_blank_cells(path: str) -> Iterator[str]:
    """The path itself, or for the block that of a copy with only the cells that hold something, each in its place."""
    members = _trimmed(path) if Path(path).suffix.lower() in (".xlsx", ".xlsm") else None
    if members is None:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "workbook.xlsx")
        with zipfile.ZipFile(copy, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        yield str(copy)


def _trimmed(path: str) -> dict[str, bytes] | None:
    """None if there is no need, or if the file is no workbook, which the reader will then say."""
    try:
        with zipfile.ZipFile(path) as archive:
            parts = [each for each in archive.infolist() if each.filename.endswith((".xml", ".rels"))]
            if sum(each.file_size for each in parts) > _MOST_BYTES:
                raise InputError(f"{path}: unpacks to over {_MOST_BYTES // 10**6} MB; save the table as CSV.")
            members = {each.filename: archive.read(each) for each in parts}
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    far = [name for name, content in members.items() if "worksheets/" in name and _FAR.search(content)]
    for name in far:
        members[name] = _BLANK_ROW.sub(b"", _BLANK_CELL.sub(b"", members[name]))
    return members if far else None
