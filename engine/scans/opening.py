"""Choose the reader of a survey's file, by its content and then by its suffix."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..tables.sheet import Sheet
from .las import Records, read_las
from .ply import read_ply
from .reading import damaged, opened
from .scan import Scan
from .stated_crs import beside, in_unit


def open_survey(path: str, decompress: Records) -> Scan | Sheet | None:
    """None for a file that is left to the readers of tables and layers. ``decompress`` gives the records of a LAZ."""
    if not os.path.isfile(path):
        return None
    survey = _read(path, decompress)
    if survey is None or survey.crs:
        return survey
    crs, notes = beside(path)
    if isinstance(survey, Sheet):
        return replace(survey, crs=crs)
    stated = in_unit(path, crs, survey.unit, survey.height_unit)
    return replace(survey, crs=stated.crs, unit=stated.unit, notes=(*survey.notes, *notes, *stated.notes))


def _read(path: str, decompress: Records) -> Scan | Sheet | None:
    with opened(path) as file:
        top = file.read(4096)
    suffix = Path(path).suffix.lower()
    if not top:
        raise InputError(f"{path}: is empty; copy or export it again.")
    if top.startswith(b"LASF"):
        return read_las(path, decompress)
    if re.match(rb"(?i)ply\s*\n", top):
        return read_ply(path)
    if suffix in (".laz", ".ply") or (suffix == ".las" and b"\0" in top):
        raise damaged(path, f"it does not start as a {suffix} file does")
    return None
