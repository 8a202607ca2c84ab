"""Choose the reader of a survey's file, by its content and then by its suffix."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..tables.sheet import Sheet, source_parts
from .landxml import read_landxml
from .las import Decompress, read_las
from .obj import read_obj
from .ply import read_ply
from .reading import damaged, opened
from .scan import Scan
from .stated_crs import beside, in_unit
from .stl import read_stl
from .surpac import read_dtm, read_strings
from .text_cloud import read_text_cloud

_READERS = {".ply": read_ply, ".obj": read_obj, ".stl": read_stl, ".str": read_strings, ".dtm": read_dtm}
_TEXT = (".xyz", ".txt", ".csv", ".tsv", ".dat", ".pts", ".asc", ".xyzn", ".xyzrgb")
_MISNAMED = "misnamed"
_NOT_READ = (".e57", ".ptx", ".rcp", ".rcs", ".pcd", ".fbx", ".glb", ".gltf", ".00t", ".zlas")


def format_of(source: str) -> str | None:
    """The usual suffix of a file that ``open_survey`` may read, found from its first few bytes."""
    path = source_parts(source)[0]
    if not os.path.isfile(path):
        return None
    with opened(path) as file:
        top = file.read(4096)
    suffix = Path(path).suffix.lower()
    if top.startswith(b"LASF"):
        return ".las"
    if re.match(rb"(?i)ply\s*\n", top):
        return ".ply"
    if re.match(rb"(?s).{0,3}\s*<(.*<)?(\w+:)?LandXML\b", top.replace(b"\0", b"")):
        return ".xml"
    if suffix in (".las", ".laz", ".ply"):
        is_well_log = suffix == ".las" and top and b"\0" not in top
        return None if is_well_log else _MISNAMED
    return suffix if suffix in (*_READERS, *_TEXT, *_NOT_READ) else None


def names_columns(options: Mapping[str, Any], columns: str | None) -> bool:
    """Whether a job's options, or the setting ``columns``, say how to read a survey as only a table can be."""
    field = (options.get("field") or "").strip().lower()
    return bool(field not in ("", "y", "z") or "survey" in (columns or "").lower())


def open_survey(source: str, decompress: Decompress, prefers_table: bool = False) -> Scan | Sheet | None:
    """None for a file that is left to the readers of tables and layers.

    ``tin.xml|layername=Ground`` names a surface. With ``prefers_table``, text is a cloud only if it can be no table.
    """
    kind, (path, options) = format_of(source), source_parts(source)
    if kind is None:
        return None
    if not os.path.getsize(path):
        raise InputError(f"{path}: is empty; copy or export it again.")
    if kind == _MISNAMED:
        raise damaged(path, f"it does not start as a {Path(path).suffix} file does")
    if kind in _NOT_READ:
        raise InputError(f"{path}: {kind} files are not read; export it as LAS, or a mesh as PLY or OBJ.")
    survey: Any
    if kind == ".las":
        survey = read_las(path, decompress)
    elif kind == ".xml":
        survey = read_landxml(path, options.get("layername") or None)
    else:
        survey = read_text_cloud(path, prefers_table) if kind in _TEXT else _READERS[kind](path)
    return survey if survey is None or survey.crs else _with_prj(survey, path)


def _with_prj(survey: Scan | Sheet, path: str) -> Scan | Sheet:
    crs, notes = beside(path)
    if isinstance(survey, Sheet):
        return replace(survey, crs=crs)
    stated = in_unit(path, crs, survey.unit, survey.height_unit)
    return replace(survey, crs=stated.crs, unit=stated.unit, notes=(*survey.notes, *notes, *stated.notes))
