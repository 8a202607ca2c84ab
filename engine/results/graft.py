"""Move some layers from one GeoPackage into another in SQL, and touch no other table."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable

#: The tables in which a GeoPackage describes its layers, by ``table_name``.
_CATALOGUES = (
    "gpkg_contents",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_extensions",
    "gpkg_data_columns",
    "gpkg_metadata_reference",
)
_SYSTEMS = "gpkg_spatial_ref_sys"


def graft(source: sqlite3.Connection, target: sqlite3.Connection, names: Iterable[str]) -> None:
    """Replace the layers named, within the transaction that ``target`` has open."""
    for catalogue in _CATALOGUES:
        if columns_of(source, catalogue) and not columns_of(target, catalogue):
            _create(source, target, catalogue, "table")
    for name in names:
        for table in filter(None, (_spatial_index(target, name), name)):
            target.execute(f"DROP TABLE IF EXISTS {_quoted(table)}")
        for table in filter(None, (name, _spatial_index(source, name))):
            _create(source, target, table, "table")
            _copy_rows(source, target, table)
        # After the rows, since the triggers call functions that only GDAL has.
        for kind in ("index", "trigger"):
            _create(source, target, name, kind)
        _copy_system(source, target, name)
        for catalogue in _CATALOGUES:
            _copy_entries(source, target, catalogue, name)


def columns_of(connection: sqlite3.Connection, table: str) -> list[str]:
    """There are none if the table is absent."""
    return [name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", (table,))]


def selection(table: str, column: str | None = None) -> str:
    """The query for one column of a table, or for all, whatever their names."""
    return " ".join(["SELECT", "*" if column is None else _quoted(column), "FROM", _quoted(table)])


def insertion(table: str, columns: list[str]) -> str:
    """The statement that adds a row of these columns, whatever their names."""
    names, marks = ", ".join(map(_quoted, columns)), ", ".join("?" for _ in columns)
    return f"INSERT INTO {_quoted(table)} ({names}) VALUES ({marks})"  # nosec B608


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _spatial_index(connection: sqlite3.Connection, name: str) -> str | None:
    if not columns_of(connection, "gpkg_geometry_columns"):
        return None
    query = "SELECT column_name FROM gpkg_geometry_columns WHERE lower(table_name) = lower(?)"
    indexes = [f"rtree_{name}_{column}" for (column,) in connection.execute(query, (name,))]
    return next((each for each in indexes if columns_of(connection, each)), None)


def _create(source: sqlite3.Connection, target: sqlite3.Connection, table: str, kind: str) -> None:
    query = "SELECT sql FROM sqlite_master WHERE lower(tbl_name) = lower(?) AND type = ? AND sql IS NOT NULL"
    for (statement,) in source.execute(query, (table, kind)):
        target.execute(statement)


def _copy_rows(
    source: sqlite3.Connection, target: sqlite3.Connection, table: str, where: str = "1", *values: object
) -> None:
    shared = [name for name in columns_of(source, table) if name in columns_of(target, table)]
    names = ", ".join(map(_quoted, shared))
    rows = source.execute(f"SELECT {names} FROM {_quoted(table)} WHERE {where}", values)  # nosec B608
    target.executemany(insertion(table, shared), rows)


def _copy_entries(source: sqlite3.Connection, target: sqlite3.Connection, catalogue: str, name: str) -> None:
    where = "lower(table_name) = lower(?)"
    if columns_of(target, catalogue):
        target.execute(f"DELETE FROM {catalogue} WHERE {where}", (name,))  # nosec B608
    if columns_of(source, catalogue):
        _copy_rows(source, target, catalogue, where, name)


def _copy_system(source: sqlite3.Connection, target: sqlite3.Connection, name: str) -> None:
    """A layer's CRS keeps its number, which is also written in every geometry."""
    query = "SELECT definition FROM gpkg_spatial_ref_sys WHERE srs_id = ?"
    for (number,) in source.execute("SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = ?", (name,)):
        present = target.execute(query, (number,)).fetchone()
        if present is None:
            # GDAL adds columns for a CRS that the first version of WKT cannot hold.
            for column, kind in source.execute("SELECT name, type FROM pragma_table_info(?)", (_SYSTEMS,)):
                if column not in columns_of(target, _SYSTEMS):
                    default = " NOT NULL DEFAULT 'undefined'" if kind == "TEXT" else ""
                    target.execute(f"ALTER TABLE {_SYSTEMS} ADD COLUMN {_quoted(column)} {kind}{default}")
                    _copy_entries(source, target, "gpkg_extensions", _SYSTEMS)
            _copy_rows(source, target, _SYSTEMS, "srs_id = ?", number)
        elif present != source.execute(query, (number,)).fetchone():
            raise OSError("another program added a CRS to it at the same moment; run again")
