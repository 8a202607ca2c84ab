"""Tell whether a file was written to its end. Qt and QGIS report success when the disk is full."""

from __future__ import annotations

import re
import zipfile
import zlib
from pathlib import Path


def _is_whole_pdf(path: Path) -> bool:
    """It ends with the place of its index, which bytes lost on the way would have shifted."""
    content = path.read_bytes()
    ending = re.search(rb"startxref\s+(\d+)\s+%%EOF\s*\Z", content[-100:])
    return ending is not None and re.match(rb"\s*(xref|\d+ \d+ obj)", content[int(ending[1]) :][:40]) is not None


def _is_whole_png(path: Path) -> bool:
    return path.read_bytes().endswith(b"IEND\xaeB`\x82")


def _is_whole_project(path: Path) -> bool:
    """QGIS writes the project in the temporary folder and then zips it, so either may be cut."""
    try:
        with zipfile.ZipFile(path) as archive:
            projects = [archive.read(name) for name in archive.namelist() if name.endswith(".qgs")]
            return archive.testzip() is None and any(each.rstrip().endswith(b"</qgis>") for each in projects)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return False


_TESTS = {".pdf": _is_whole_pdf, ".png": _is_whole_png, ".qgz": _is_whole_project}


def require_whole(path: Path) -> None:
    """Raise OSError for a PDF, PNG or QGIS project that is cut short."""
    if not _TESTS[path.suffix.lower()](path):
        raise OSError("it was cut short; the disk may be full")
