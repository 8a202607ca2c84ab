"""Put results into a GeoPackage whole or not at all, beside any layers of the user's own.

The front ends write the layers, each with its own library, into a copy. This module guards the original, and
moves those layers alone into it, with their styles, in one transaction.
"""

from __future__ import annotations

import os
import re
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..files import check_writable, put_in_place, scratch_beside
from .damage import check_runs, reading
from .graft import columns_of, graft, selection
from .journal import discard_journal
from .layer import Layer, Row
from .rows import Tables
from .schema import FORMAT_VERSION, LAYERS
from .stored_model import StoredSection
from .styles import has_style, style_of

#: Writes or replaces one layer of a GeoPackage, given its path, the layer and its rows.
LayerWriter = Callable[[Path, Layer, list[Row]], None]


class AllAtOnce(NamedTuple):
    """In the place of a ``LayerWriter``, for a library that can write every layer without closing the file."""

    write: Callable[[Path, list[tuple[Layer, list[Row]]]], None]


#: Seconds to wait for another program's lock: briefly as a rule, and longer where finished work is at stake.
_WAIT, _WAIT_TO_WRITE = 3, 30
#: pyogrio and fiona read a path as an address, and so open another file where it has one of these.
_ADDRESS_MARKS = re.compile(r"[!?#;]")
#: The bytes before the shape in a GeoPackage's geometry, by the kind of envelope that its flags name.
_HEADER_BYTES = (8, 40, 56, 56, 72)
_REPLACED = "These results replaced others that were written to the same file after this run began."

_STYLES = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""


@contextmanager
def _opened(path: str | Path, shown: str | Path | None = None, wait: float = _WAIT) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=wait)) as connection:
            yield connection
    except sqlite3.Error as error:
        mend = "close the program that is editing it" if "locked" in str(error) else "choose another file"
        raise InputError(f"{shown or path}: cannot be used as a GeoPackage ({error}); {mend}.") from error


def _exists(path: str | Path) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _format_version(connection: sqlite3.Connection) -> int | None:
    if not any(column[1] == "product_version" for column in connection.execute("PRAGMA table_info(runs)")):
        return None
    query = "SELECT max(CAST(format_version AS INTEGER)) FROM runs"
    return int(connection.execute(query).fetchone()[0] or FORMAT_VERSION)


def _refuse_newer(path: str | Path, version: int | None) -> None:
    if version is not None and version > FORMAT_VERSION:
        raise InputError(f"{path}: was written by a newer Highwall (format {version}); update Highwall to use it.")


def check_results(path: str | Path) -> None:
    """Refuse a file that does not hold results that this version can read."""
    with _results(path):
        pass


@contextmanager
def _results(path: str | Path) -> Iterator[sqlite3.Connection]:
    if not _exists(path):
        raise InputError(f"{path}: does not exist.")
    with _opened(path) as connection:
        version = _format_version(connection)
        if version is None:
            raise InputError(f"{path}: holds no Highwall results; choose the output of a pit run.")
        _refuse_newer(path, version)
        columns = columns_of(connection, "runs")
        check_runs(path, [dict(zip(columns, row)) for row in connection.execute("SELECT * FROM runs").fetchall()])
        yield connection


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
    _check_file(path)
    if _exists(path):
        with _opened(path) as connection:
            _refuse_own_layers(path, connection)


def _refuse_own_layers(path: str | Path, connection: sqlite3.Connection) -> None:
    has_results = _format_version(connection) is not None
    for layer in LAYERS:
        columns = columns_of(connection, layer.name)
        if columns and not (has_results and layer.matches(columns)):
            raise InputError(
                f"{path}: has a layer of yours named {layer.name!r}, which results would replace; "
                "rename it, or choose another file."
            )


def stored_fields(path: str | Path) -> dict[str, list[str]]:
    """The columns of each result layer that a file has. One from an earlier release lacks some of both."""
    with _opened(path) as connection:
        columns = {layer: columns_of(connection, layer.name) for layer in LAYERS}
    return {layer.name: names for layer, names in columns.items() if layer.matches(names)}


def is_up_to_date(path: str | Path) -> bool:
    """Whether it has every layer and field of today's results."""
    stored = stored_fields(path)
    return all({each.name for each in layer.fields} <= set(stored.get(layer.name, ())) for layer in LAYERS)


def bring_up_to_date(path: str | Path, write_layer: LayerWriter) -> set[str]:
    """Give an earlier release's results the layers and fields that have been added since, empty. No row changes.

    Returns the names of the layers that gained a field.
    """
    stored = stored_fields(path)
    if lacking := [layer for layer in LAYERS if layer.name not in stored]:
        write_package(path, lacking, {layer.name: [] for layer in lacking}, write_layer)
    added = [
        (layer.name, each)
        for layer in LAYERS
        for each in layer.fields
        if layer.name in stored and each.name not in stored[layer.name]
    ]
    with _opened(path) as connection, connection:
        for name, each in added:
            connection.execute(f'ALTER TABLE "{name}" ADD COLUMN "{each.name}" {each.kind.upper()}')
    return {name for name, _ in added}


def check_package(path: str | Path, layers: Sequence[Layer]) -> None:
    """Refuse an output for one of the smaller jobs that holds anything but that job's own layers."""
    _check_file(path)
    others = sorted(set(table_names(path)) - {layer.name for layer in layers})
    if others:
        raise InputError(f"{path}: has the layer {others[0]!r}, which is not this job's; choose another file.")


def results_stamp(path: str | Path) -> str:
    """Text that changes whenever results are written to the file. Empty while it has none."""
    if not _exists(path):
        return ""
    with _opened(path) as connection:
        return _stamp(connection)


def _stamp(connection: sqlite3.Connection) -> str:
    if _format_version(connection) is None:
        return ""
    query = "SELECT last_change FROM gpkg_contents WHERE table_name = 'runs'"
    sections = (
        connection.execute("SELECT name, fos FROM sections").fetchall()
        if {"name", "fos"} <= set(columns_of(connection, "sections"))
        else []
    )
    return repr([connection.execute(query).fetchall(), connection.execute("SELECT * FROM runs").fetchall(), sections])


def write_results(
    path: str | Path, tables: Tables, write_layer: LayerWriter | AllAtOnce, stamp: str | None = None
) -> list[str]:
    """``stamp`` is the file's when the run began. Returns any warnings, and adds them to the run's notes."""
    warnings: list[str] = []

    def guard(connection: sqlite3.Connection, made: sqlite3.Connection) -> None:
        _refuse_own_layers(path, connection)
        if stamp is not None and _stamp(connection) not in (stamp, ""):
            warnings.append(_REPLACED)
            made.execute("UPDATE runs SET notes = ltrim(coalesce(notes, '') || char(10) || ?, char(10))", warnings)

    check_output(path)
    warnings += write_package(path, LAYERS, tables, write_layer, guard)
    discard_journal(str(path))
    for run in tables["runs"]:
        run["notes"] = "\n".join(filter(None, [run["notes"], *warnings]))
    return warnings


def write_package(
    path: str | Path,
    layers: Sequence[Layer],
    tables: Tables,
    write_layer: LayerWriter | AllAtOnce,
    guard: Callable[[sqlite3.Connection, sqlite3.Connection], None] | None = None,
) -> list[str]:
    """Returns any warnings. ``guard`` is shown an existing file, once it is locked, and the new layers."""
    with scratch_beside(path) as scratch, _plain_path(scratch.with_name("layers.gpkg")) as draft:
        if _exists(path):  # so that GDAL numbers the CRS, and follows the version, as this file does
            _copy(path, draft, path)
        if isinstance(write_layer, AllAtOnce):
            write_layer.write(draft, [(layer, tables[layer.name]) for layer in layers])
        else:
            for layer in layers:
                write_layer(draft, layer, tables[layer.name])
        if not _exists(path):
            with _opened(draft, path) as connection, connection:
                _store_styles(connection, layers)
            if _place_new(draft, scratch, path):
                return []
        with _opened(draft, path) as made, _opened(path, wait=_WAIT_TO_WRITE) as connection, connection:
            connection.execute("BEGIN IMMEDIATE")
            if guard is not None:
                guard(connection, made)
            graft(made, connection, [layer.name for layer in layers])
            _store_styles(connection, layers)
    if flush_log(path, _WAIT):
        return []
    return [
        f"Another program is reading {path}. Until it closes the file, these results are in {path}-wal, "
        "and a copy of the GeoPackage alone will lack them."
    ]


def _place_new(draft: Path, scratch: Path, path: str | Path) -> bool:
    """Returns False, and leaves the draft, if another program has made the file meanwhile."""
    target = os.path.realpath(path)
    if draft.parent == scratch.parent:
        scratch = draft
    else:
        shutil.copyfile(draft, scratch)
    with scratch.open("r+b") as file:
        os.fsync(file.fileno())
    if _exists(target):
        return False
    for ending in ("-wal", "-shm", "-journal"):  # of a deleted file, which SQLite would play into this one
        Path(f"{target}{ending}").unlink(missing_ok=True)
    try:
        os.link(scratch, target)  # which, unlike a move, never replaces
    except OSError:
        if _exists(target):
            return False
        put_in_place(scratch, target)  # over an empty file, or on a disk that has no links
    return True


@contextmanager
def _plain_path(wanted: Path) -> Iterator[Path]:
    """``wanted``, or a path in the temporary folder where a library would mistake that for an address."""
    if not _ADDRESS_MARKS.search(str(wanted)):
        yield wanted
        return
    with tempfile.TemporaryDirectory() as folder:
        if _ADDRESS_MARKS.search(folder):
            raise InputError(f"{folder}: has one of ! ? # ; in its name; set TMPDIR to another folder.")
        yield Path(folder) / "layers.gpkg"


@contextmanager
def plainly_named(path: str) -> Iterator[str]:
    """A GeoPackage to read, or a copy of it where a library would mistake its path for an address."""
    with _plain_path(Path(path)) as plain:
        if plain != Path(path):
            _copy(path, plain, path)
        yield str(plain)


def _copy(source: str | Path, target: str | Path, shown: str | Path) -> None:
    def stop_if_locked(status: int, *_: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, on which the backup would wait for ever
            raise sqlite3.OperationalError("database is locked")

    with _opened(source, shown) as original, _opened(target, shown) as writing:
        original.backup(writing, progress=stop_if_locked)


def flush_log(path: str | Path, wait: float = 0) -> bool:
    """Once QGIS has edited a GeoPackage, changes wait in a log beside it, which a copy of the file would lack.

    A reader holds them there. Returns whether all reached the file within ``wait`` seconds.
    """
    deadline = time.monotonic() + wait
    with _opened(path) as connection:
        while True:
            busy, logged, written = connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            if not busy and logged == written:
                return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.05)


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
    with _results(path) as connection:
        row = connection.execute("SELECT content FROM section_models WHERE section = ?", (name,)).fetchone()
        if row is None:
            names = [each for (each,) in connection.execute("SELECT section FROM section_models LIMIT 12")]
            raise InputError(f"{path}: has no analysed section named {name!r}; it has {', '.join(names) or 'none'}.")
    with reading(path, "section_models"):
        StoredSection(row[0])
    return str(row[0])


def read_tables(
    path: str | Path, layers: Iterable[Layer], names: Collection[str] | None, shape_of: Callable[[bytes], Any]
) -> Tables:
    """The rows of some layers as they were at one moment. ``shape_of`` decodes well-known binary.

    With ``names``, a layer that is by section gives only the rows of those.
    """
    with _results(path) as connection:
        connection.text_factory = lambda text: text.decode(errors="replace")
        connection.execute("BEGIN")
        shapes = dict(connection.execute("SELECT table_name, column_name FROM gpkg_geometry_columns").fetchall())
        if "sections" not in shapes:
            raise InputError(f"{path}: cannot be read (a result layer is missing).")
        tables: Tables = {}
        for layer in layers:
            with reading(path, layer.name):
                tables[layer.name] = [
                    layer.taken_from({**row, "geometry": _decoded(row.get(shapes.get(layer.name, "")), shape_of)})
                    for row in _rows_of(connection, layer, names)
                ]
    return tables


def _rows_of(connection: sqlite3.Connection, layer: Layer, names: Collection[str] | None) -> Iterator[Row]:
    field = layer.section_field
    if not layer.matches(columns_of(connection, layer.name)):
        return
    query = selection(layer.name)
    if names is not None and field is not None:
        connection.create_function("is_named", 1, frozenset(names).__contains__)
        query += " WHERE is_named(name)" if field == "name" else " WHERE is_named(section)"
    with closing(connection.execute(f"{query} ORDER BY rowid")) as cursor:
        columns, rows = [each[0] for each in cursor.description], cursor.fetchall()
    yield from (dict(zip(columns, values)) for values in rows)


def _decoded(blob: bytes | None, shape_of: Callable[[bytes], Any]) -> Any:
    return shape_of(blob[_HEADER_BYTES[blob[3] >> 1 & 7] :]) if blob else None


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
