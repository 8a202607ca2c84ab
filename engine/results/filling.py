"""Put rows into a GeoPackage's empty layer in SQL, which is quicker than a library's features one by one."""

from __future__ import annotations

import sqlite3
import struct
from contextlib import closing
from functools import partial
from pathlib import Path

from shapely import wkb
from shapely.geometry.base import BaseGeometry

from .graft import insertion
from .layer import Layer, Row

#: A geometry starts with its mark, version and flags, the number of its CRS, and the box round it (OGC 12-128).
_HEADER = struct.Struct("<2sBBi4d")
_LITTLE_ENDIAN_WITH_BOX = 0b11
#: In the order of that box. The triggers of the spatial index call these.
_SIDES = ("ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY")
#: The standard's code of a line with heights, where Shapely writes PostGIS's.
_LINE_WITH_Z = struct.pack("<BI", 1, 1002)
_EXTENT = "UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? WHERE table_name = ?"


def fill_layer(path: Path, layer: Layer, rows: list[Row]) -> None:
    """The layer must exist, with its fields and its CRS."""
    names = [each.name for each in layer.fields]
    values = [[row[name] for name in names] for row in rows]
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("PRAGMA synchronous = OFF")  # it is a draft, which is synced as it takes its place
        if layer.geometry:
            query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
            column, system = connection.execute(query, (layer.name,)).fetchone()
            blobs = [_blob(row["geometry"], system, layer.geometry == "LineStringZ") for row in rows]
            names, values = [*names, column], [[*each, blob] for each, blob in zip(values, blobs)]
            connection.create_function("ST_IsEmpty", 1, lambda _: 0)
            for number, name in enumerate(_SIDES):
                connection.create_function(name, 1, partial(_side, number))
            if any(blobs):
                sides = zip(*(_HEADER.unpack_from(blob)[4:] for blob in blobs if blob))
                extent = [most(side) for most, side in zip((min, max, min, max), sides)]
                connection.execute(_EXTENT, (*extent, layer.name))
        connection.executemany(insertion(layer.name, names), values)


def _side(number: int, blob: bytes) -> float:
    return float(_HEADER.unpack_from(blob)[4 + number])


def _blob(shape: BaseGeometry | None, system: int, keeps_heights: bool) -> bytes | None:
    if shape is None or not (box := shape.bounds) or box[0] != box[0]:  # an empty one has no box, or one of NaN
        return None
    header = _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN_WITH_BOX, system, box[0], box[2], box[1], box[3])
    if not shape.has_z:
        return header + bytes(shape.wkb)
    return header + bytes(_LINE_WITH_Z + shape.wkb[5:] if keeps_heights else wkb.dumps(shape, output_dimension=2))
