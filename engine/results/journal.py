"""Keep each finished line's rows beside the output, so that a stopped run goes on where it left off.

A row is reused only under the same key, which covers the engine's own code, the settings, every input and the ground
under the line. Each row has a checksum. The journal is a convenience: a row that is damaged, or a file that cannot be
read or written, is passed over.
"""

from __future__ import annotations

import hashlib
import json
import os
import sqlite3
import zlib
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from shapely import wkb

from ..site.lines import Cut
from ..site.site import Site
from ..tables.sheet import Sheet
from ..terrain.grid import Grid
from ..terrain.raster_source import raster_file
from .graft import columns_of
from .rows import Tables

_APPLICATION_ID = 0x48574A31


@lru_cache(maxsize=1)
def engine_digest() -> str:
    """Changes with any of the engine's code, which its version number need not."""
    folder = Path(__file__).parent.parent
    files = sorted(folder.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256(b"".join(file.read_bytes().replace(b"\r", b"") for file in files)).hexdigest()


def _journal_of(output: str) -> Path:
    return Path(f"{output}.resume")


def _is_ours(path: Path) -> bool:
    """By the mark in SQLite's header, which outlasts damage to the rest. A kill may also leave an empty file."""
    with path.open("rb") as file:
        header = file.read(72)
    return not header or header[68:] == _APPLICATION_ID.to_bytes(4, "big")


def discard_journal(output: str) -> None:
    """Once the results are safely written."""
    with suppress(OSError):
        if _is_ours(_journal_of(output)):
            _journal_of(output).unlink()


def _checksum(key: str, content: bytes) -> str:
    return hashlib.sha256(f"{key}".encode() + content).hexdigest()


def _other_grids(site: Site) -> list[Grid]:
    return [grid for grid in (site.water, *site.contacts.values()) if grid is not None]


@dataclass(frozen=True)
class LineKeys:
    """Makes the key of each line, in any process. ``run`` stands for all that the lines share."""

    run: bytes

    @classmethod
    def of(cls, site: Site) -> LineKeys:
        # A large raster's fingerprint samples only parts of it, so its time of change counts too.
        rasters = [
            (
                os.path.isfile(file := raster_file(grid.raster.source)) and os.stat(file).st_mtime_ns,
                [value for name, value in vars(grid.raster).items() if name not in ("read", "overhang", "source")],
            )
            for grid in (site.grid, *_other_grids(site))
        ]
        inputs = [(each["input"], each["fingerprint"]) for each in site.inputs.fingerprints()]
        sheets = [(each.source, each.crs) for each in vars(site.inputs).values() if isinstance(each, Sheet)]
        run = [engine_digest(), site.settings, inputs, rasters, sheets, site.criterion, site.structure_criterion]
        return cls(repr(run).encode())

    def key(self, site: Site, cuts: list[Cut]) -> str:
        """The heights themselves count, since a raster may only point to the files that hold them."""
        digest = hashlib.sha256(self.run)
        for cut in cuts:
            digest.update(repr((cut.name, cut.origin, cut.status, cut.points.tolist())).encode())
            if cut.wall is not None:
                wall = cut.wall
                along = wall.map_points(np.linspace(*wall.ground[[0, -1], 0], 200))
                directions = np.array([face.direction for face in wall.faces])
                for values in (wall.ground, directions, *(grid.heights(along) for grid in _other_grids(site))):
                    digest.update(values.tobytes())
        return digest.hexdigest()


class KeptLine(NamedTuple):
    """A line's rows as the journal stores them: compressed JSON."""

    key: str
    content: bytes
    checksum: str


def entry_of(key: str, tables: Tables) -> KeptLine:
    content = zlib.compress(json.dumps(tables, default=lambda shape: shape.wkb_hex).encode(), 1)
    return KeptLine(key, content, _checksum(key, content))


def tables_of(entry: KeptLine) -> Tables:
    tables: Tables = json.loads(zlib.decompress(entry.content))
    for row in (row for rows in tables.values() for row in rows if row.get("geometry")):
        row["geometry"] = wkb.loads(row["geometry"], hex=True)
    return tables


class Journal:
    """A context, at whose end the file is closed."""

    def __init__(self, output: str) -> None:
        self._path = _journal_of(output)
        self._connection: sqlite3.Connection | None = None

    def __enter__(self) -> Journal:
        return self

    def __exit__(self, *_: object) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = None

    def entries(self) -> dict[str, KeptLine]:
        """Those that are whole, by key."""
        found: dict[str, KeptLine] = {}
        if self._path.is_file():
            with suppress(sqlite3.Error, ValueError), closing(sqlite3.connect(self._path, timeout=1)) as connection:
                connection.text_factory = lambda text: text.decode(errors="replace")
                for key, content, checksum in connection.execute("SELECT key, content, checksum FROM lines"):
                    if isinstance(content, bytes) and checksum == _checksum(key, content):
                        found[key] = KeptLine(key, content, checksum)
        return found

    def put(self, entry: KeptLine) -> None:
        with suppress(sqlite3.Error, OSError, ValueError):
            if connection := self._connection or self._open():
                with connection:
                    connection.execute("INSERT OR REPLACE INTO lines VALUES (?, ?, ?)", entry)

    def _open(self) -> sqlite3.Connection | None:
        if self._path.exists() and not _is_ours(self._path):
            return None
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as on_failure:
            connection = on_failure.enter_context(closing(sqlite3.connect(self._path, timeout=1)))
            # No wait for the disk at each line. The checksums find what a power cut spoils.
            connection.execute("PRAGMA synchronous = OFF")
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            if "checksum" not in columns_of(connection, "lines"):
                connection.execute("DROP TABLE IF EXISTS lines")
                connection.execute("CREATE TABLE lines (key TEXT PRIMARY KEY, content BLOB, checksum TEXT)")
            on_failure.pop_all()
        self._connection = connection
        return connection
