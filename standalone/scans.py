"""Open a survey as a cloud, a mesh or a sheet, with laspy for what is compressed."""

from __future__ import annotations

from collections.abc import Iterator

from ..engine.errors import InputError
from ..engine.scans.las import LasHeader, chunks_of
from ..engine.scans.opening import open_survey
from ..engine.scans.reading import damaged
from ..engine.scans.scan import Scan
from ..engine.tables.sheet import Sheet
from .files import read_sheet


def read_survey(source: str, role: str = "", prefers_table: bool = False) -> Scan | Sheet:
    """``role``, the input's name, helps to choose a layer."""
    return open_survey(source, lambda header: chunks_of(header, _records(header)), prefers_table) or read_sheet(
        source, role
    )


def _records(header: LasHeader) -> Iterator[bytes]:
    """Those of a LAZ file, uncompressed."""
    try:
        import laspy
        import lazrs  # noqa: F401
    except ImportError as error:
        raise InputError(
            f"{header.path}: is compressed; install laspy[lazrs] with pip, or export it as LAS."
        ) from error
    try:
        with laspy.open(header.path, laz_backend=laspy.LazBackend.Lazrs, read_evlrs=False) as reader:
            for points in reader.chunk_iterator(header.batch):
                yield points.array.tobytes()
    except (GeneratorExit, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in lazrs is no Exception
        raise damaged(header.path, "its points cannot be decompressed, so it may be cut short") from error
