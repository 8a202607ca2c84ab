"""Write an algorithm's layer to a file whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import QgsProcessingException

from ..engine.files import put_in_place, scratch_beside

#: Files that describe an earlier layer, by the ending of the layer's own file.
_STALE = {".shp": (".shp", ".shx", ".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg"), ".gpkg": (".gpkg-wal", ".gpkg-shm")}
#: GDAL reads these up to wherever they were cut, so their last mark is looked for.
_LAST_MARKS = {".csv": b"\n", ".dbf": b"\x1a", ".geojson": b"}", ".geojsonl": b"}\n"}


def write_whole(path: str, features: list[Any], open_sink: Callable[[str], Any]) -> None:
    """The file is read back before it replaces an earlier one, since QGIS reports no error met as it closes."""
    with scratch_beside(path) as scratch:
        try:
            sink = open_sink(str(scratch))
        except QgsProcessingException as error:
            raise OSError(str(error)) from error
        written = sink is not None and sink.addFeatures(features)
        del sink  # which closes it
        if not written or (features and not _is_whole(scratch, len(features))):
            raise OSError("it was cut short; the disk may be full, or the format may not hold this layer")
        for ending in _STALE.get(scratch.suffix.lower(), ()):
            if not scratch.with_suffix(ending).exists():
                Path(os.path.realpath(path)).with_suffix(ending).unlink(missing_ok=True)
        for part in sorted(scratch.parent.iterdir(), key=lambda each: each == scratch):
            put_in_place(part, Path(path).with_name(part.name))


def _is_whole(path: Path, rows: int) -> bool:
    if path.suffix.lower() == ".shp":
        for part in filter(Path.exists, (path, path.with_suffix(".shx"))):
            content = part.read_bytes()
            if len(content) < 100 or 2 * int.from_bytes(content[24:28], "big") != len(content):  # as its header states
                return False
        path = path.with_suffix(".dbf")
    mark = _LAST_MARKS.get(path.suffix.lower())
    if mark and not path.read_bytes().endswith((mark, mark + b"\n", mark + b"\r\n")):
        return False
    try:
        file = ogr.Open(str(path))
        return file is not None and sum(1 for table in file for _ in table) >= rows
    except RuntimeError:
        return False
