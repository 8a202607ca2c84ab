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
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
from shapely import wkb

from ..site.lines import Cut
from ..site.site import Site
from ..tables.sheet import Sheet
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


def _checksum(key: str, content: str) -> str:
    return hashlib.sha256(f"{key}{content}".encode()).hexdigest()


class Journal:
    def __init__(self, output: str, site: Site) -> None:
        self._path = _journal_of(output)
        self._others = [grid for grid in (site.water, *site.contacts.values()) if grid is not None]
        # A large raster's fingerprint samples only parts of it, so its time of change counts too.
        rasters = [
            (
                os.path.isfile(file := raster_file(grid.raster.source)) and os.stat(file).st_mtime_ns,
                [value for name, value in vars(grid.raster).items() if name not in ("read", "overhang", "source")],
            )
            for grid in (site.grid, *self._others)
        ]
        inputs = [(each["input"], each["fingerprint"]) for each in site.inputs.fingerprints()]
        sheets = [(each.source, each.crs) for each in vars(site.inputs).values() if isinstance(each, Sheet)]
        self._run = repr(
            [engine_digest(), site.settings, inputs, rasters, sheets, site.criterion, site.structure_criterion]
        ).encode()

    def key(self, cuts: list[Cut]) -> str:
        """The heights themselves count, since a raster may only point to the files that hold them."""
        digest = hashlib.sha256(self._run)
        for cut in cuts:
            digest.update(repr((cut.name, cut.origin, cut.status, cut.points.tolist())).encode())
            if cut.wall is not None:
                wall = cut.wall
                along = wall.map_points(np.linspace(*wall.ground[[0, -1], 0], 200))
                directions = np.array([face.direction for face in wall.faces])
                for values in (wall.ground, directions, *(grid.heights(along) for grid in self._others)):
                    digest.update(values.tobytes())
        return digest.hexdigest()

    def get(self, key: str) -> Tables | None:
        if not self._path.is_file():
            return None
        with suppress(sqlite3.Error, ValueError), closing(sqlite3.connect(self._path, timeout=1)) as connection:
            for content, checksum in connection.execute("SELECT content, checksum FROM lines WHERE key = ?", (key,)):
                if not isinstance(content, str) or checksum != _checksum(key, content):
                    return None
                tables: Tables = json.loads(content)
                for row in (row for rows in tables.values() for row in rows if row.get("geometry")):
                    row["geometry"] = wkb.loads(row["geometry"], hex=True)
                return tables
        return None

    def put(self, key: str, tables: Tables) -> None:
        content = json.dumps(tables, default=lambda shape: shape.wkb_hex)
        with suppress(sqlite3.Error, OSError, ValueError):
            if self._path.exists() and not _is_ours(self._path):
                return
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path, timeout=1)) as connection, connection:
                connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                if "checksum" not in columns_of(connection, "lines"):
                    connection.execute("DROP TABLE IF EXISTS lines")
                    connection.execute("CREATE TABLE lines (key TEXT PRIMARY KEY, content TEXT, checksum TEXT)")
                row = (key, content, _checksum(key, content))
                connection.execute("INSERT OR REPLACE INTO lines VALUES (?, ?, ?)", row)
