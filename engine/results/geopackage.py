"""Put results into a GeoPackage whole or not at all, beside any layers of the user's own.

The front ends write the layers, each with its own library, into a copy. This module guards the
original, adds the styles, and swaps the copy in.
"""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from ..errors import InputError
from ..files import check_writable, scratch_beside
from .journal import discard_journal
from .layer import Layer, Row
from .rows import Tables
from .schema import FORMAT_VERSION, LAYERS
from .styles import has_style, style_of

#: Writes or replaces one layer of a GeoPackage, given its path, the layer and its rows.
LayerWriter = Callable[[Path, Layer, list[Row]], None]

_STYLES = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""


@contextmanager
def _opened(path: str | Path, shown: str | Path | None = None) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=3)) as connection:
            yield connection
    except sqlite3.Error as error:
        mend = "close the program that is editing it" if "locked" in str(error) else "choose another file"
        raise InputError(f"{shown or path}: cannot be used as a GeoPackage ({error}); {mend}.") from error


def _exists(path: str | Path) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _format_version(connection: sqlite3.Connection) -> int | None:
    if not any(column[1] == "product_version" for column in connection.execute("PRAGMA table_info(runs)")):
        return None
    return int(connection.execute("SELECT max(format_version) FROM runs").fetchone()[0] or FORMAT_VERSION)


def _refuse_newer(path: str | Path, version: int | None) -> None:
    if version is not None and version > FORMAT_VERSION:
        raise InputError(f"{path}: was written by a newer Highwall (format {version}); update Highwall to use it.")


def check_results(path: str | Path) -> None:
    """Refuse a file that does not hold results that this version can read."""
    if not _exists(path):
        raise InputError(f"{path}: does not exist.")
    with _opened(path) as connection:
        version = _format_version(connection)
    if version is None:
        raise InputError(f"{path}: holds no Highwall results; choose the output of a pit run.")
    _refuse_newer(path, version)


def _check_file(path: str | Path) -> int | None:
    """Refuse a file that cannot be written as a GeoPackage. Returns the format of any results in it."""
    if Path(path).suffix.lower() != ".gpkg" or os.path.isdir(path):
        raise InputError(f"{path}: results are a GeoPackage; give a file name that ends in .gpkg.")
    check_writable(path)
    if not _exists(path):
        return None
    with _opened(path) as connection:
        connection.execute("SELECT count(*) FROM gpkg_contents")
        version = _format_version(connection)
        connection.execute("BEGIN IMMEDIATE")
        connection.rollback()
    _refuse_newer(path, version)
    return version


def check_output(path: str | Path) -> None:
    """Refuse, before any work is done, an output that could not be written or would harm the user's layers."""
    has_results = _check_file(path) is not None
    if not _exists(path):
        return
    with _opened(path) as connection:
        for layer in LAYERS:
            columns = _columns(connection, layer)
            if columns and not (has_results and layer.matches(columns)):
                raise InputError(
                    f"{path}: has a layer of yours named {layer.name!r}, which results would replace; "
                    "rename it, or choose another file."
                )


def _columns(connection: sqlite3.Connection, layer: Layer) -> list[str]:
    return [name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", (layer.name,))]


def stored_fields(path: str | Path) -> dict[str, list[str]]:
    """The columns of each result layer that a file has. One from an earlier release lacks some of both."""
    with _opened(path) as connection:
        columns = {layer: _columns(connection, layer) for layer in LAYERS}
    return {layer.name: names for layer, names in columns.items() if layer.matches(names)}


def bring_up_to_date(path: str | Path, write_layer: LayerWriter) -> None:
    """Give an earlier release's results the layers and fields that have been added since, empty. No row changes."""
    stored = stored_fields(path)
    if lacking := [layer for layer in LAYERS if layer.name not in stored]:
        write_package(path, lacking, {layer.name: [] for layer in lacking}, write_layer)
    with _opened(path) as connection, connection:
        for layer in LAYERS:
            for each in layer.fields:
                if layer.name in stored and each.name not in stored[layer.name]:
                    connection.execute(f'ALTER TABLE "{layer.name}" ADD COLUMN "{each.name}" {each.kind.upper()}')


def check_package(path: str | Path, layers: Sequence[Layer]) -> None:
    """Refuse an output for one of the smaller jobs that holds anything but that job's own layers."""
    _check_file(path)
    others = sorted(set(table_names(path)) - {layer.name for layer in layers})
    if others:
        raise InputError(f"{path}: has the layer {others[0]!r}, which is not this job's; choose another file.")


def write_results(path: str | Path, tables: Tables, write_layer: LayerWriter) -> None:
    check_output(path)
    write_package(path, LAYERS, tables, write_layer)
    discard_journal(str(path))


def write_package(path: str | Path, layers: Sequence[Layer], tables: Tables, write_layer: LayerWriter) -> None:
    with scratch_beside(path) as scratch:
        if _exists(path):
            _copy(path, scratch, path)
        for layer in layers:
            write_layer(scratch, layer, tables[layer.name])
        with _opened(scratch, path) as connection, connection:
            _store_styles(connection, layers)
        if _exists(path):
            # In one transaction, so that programs that have the file open see all of it or none.
            _copy(scratch, path, path)
            flush_log(path)
        else:
            for ending in ("-wal", "-shm", "-journal"):  # of a deleted file, which SQLite would play into this one
                Path(f"{path}{ending}").unlink(missing_ok=True)
            os.replace(scratch, path)


def _copy(source: str | Path, target: str | Path, shown: str | Path) -> None:
    def stop_if_locked(status: int, *_: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, on which the backup would wait for ever
            raise sqlite3.OperationalError("database is locked")

    with _opened(source, shown) as reading, _opened(target, shown) as writing:
        reading.backup(writing, progress=stop_if_locked)


def flush_log(path: str | Path) -> None:
    """Once QGIS has edited a GeoPackage, changes wait in a log beside it, which a copy of the file would lack."""
    with _opened(path) as connection:
        connection.execute("PRAGMA wal_checkpoint(PASSIVE)")


def _store_styles(connection: sqlite3.Connection, layers: Sequence[Layer]) -> None:
    """As each layer's default, unless the user has saved a default of their own."""
    connection.execute(_STYLES)
    connection.execute(
        "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, "
        "srs_id) VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    connection.executemany(
        "DELETE FROM layer_styles WHERE styleName = 'Highwall' AND f_table_name = ?", [(each.name,) for each in layers]
    )
    columns = dict(connection.execute("SELECT table_name, column_name FROM gpkg_geometry_columns").fetchall())
    styled = {name for (name,) in connection.execute("SELECT f_table_name FROM layer_styles WHERE useAsDefault")}
    connection.executemany(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
        "styleName, styleQML, useAsDefault) VALUES ('', '', ?, ?, 'Highwall', ?, ?)",
        [
            (layer.name, columns[layer.name], style_of(layer), layer.name not in styled)
            for layer in layers
            if has_style(layer)
        ],
    )


def stored_section(path: str | Path, name: str) -> str:
    """The content of one section's row in ``section_models``."""
    check_results(path)
    with _opened(path) as connection:
        row = connection.execute("SELECT content FROM section_models WHERE section = ?", (name,)).fetchone()
        if row is None:
            names = [each for (each,) in connection.execute("SELECT section FROM section_models LIMIT 12")]
            raise InputError(f"{path}: has no analysed section named {name!r}; it has {', '.join(names) or 'none'}.")
    return str(row[0])


def table_names(path: str | Path) -> list[str]:
    """The layers and tables of a GeoPackage, if it exists."""
    if not _exists(path):
        return []
    with _opened(path) as connection:
        return [
            name for (name,) in connection.execute("SELECT table_name FROM gpkg_contents") if name != "layer_styles"
        ]


def holds_results(path: str | Path) -> bool:
    if not _exists(path):
        return False
    with _opened(path) as connection:
        return _format_version(connection) is not None
