"""Write coloured points as LAS 1.4."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from datetime import date

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files import refuse_overwriting, replacing
from ..terrain.coordinates import parse_crs
from .las import WKT_BIT

_SCALE = 0.001
_HEADER_BYTES, _POINT_FORMAT = 375, 7
_RECORD = np.dtype(
    {
        "names": ["xyz", "returns", "user_data", "rgb"],
        "formats": [("<i4", 3), "u1", "u1", ("<u2", 3)],
        "offsets": [0, 14, 17, 30],
        "itemsize": 36,
    }
)
_ONLY_RETURN = 0x11


def check_las(path: str, inputs: Iterable[str]) -> None:
    """Refuse, before the work starts, a name that ``write_las`` should not be given."""
    if not path.lower().endswith(".las"):
        raise InputError(f"{path}: the cloud is written as LAS; give a name that ends in .las.")
    refuse_overwriting(path, inputs)


def write_las(path: str, chunks: Iterable[tuple[Array, Array, Array]], crs: str | None) -> None:
    """Each chunk is (x, y, z) rows, their (red, green, blue) to 255, and a byte for each that goes in ``user_data``."""
    projection = _projection_record(crs)
    count, offset, bounds = 0, np.zeros(3), np.zeros((0, 3))
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(bytes(_HEADER_BYTES) + projection)
        for points, colours, numbers in chunks:
            if not len(points):
                continue
            if not count:
                offset = np.round(points[0], -2)
            steps = np.rint((points - offset) / _SCALE)
            if not np.abs(steps).max() < 2**31:
                raise InputError(f"{path}: the points lie too far apart for one LAS file; remove the strays.")
            records = np.zeros(len(points), _RECORD)
            records["xyz"], records["returns"], records["user_data"] = steps, _ONLY_RETURN, numbers
            records["rgb"] = np.asarray(colours, dtype=np.uint16) * 257
            file.write(records.tobytes())
            count += len(points)
            bounds = np.vstack([bounds, steps.max(axis=0), steps.min(axis=0)])
        extent = np.column_stack([bounds.max(axis=0), bounds.min(axis=0)]) if count else np.zeros((3, 2))
        file.seek(0)
        file.write(_header(count, offset, extent * _SCALE + offset[:, None], len(projection)))


def _projection_record(crs: str | None) -> bytes:
    parsed = parse_crs(crs)
    if parsed is None:
        return b""
    try:
        wkt = parsed.to_wkt("WKT1_GDAL")  # which the standard asks for, but which cannot hold every CRS
    except RuntimeError:
        wkt = None
    text = (wkt or parsed.to_wkt()).encode() + b"\0"
    return struct.pack("<2x16sHH32s", b"LASF_Projection", 2112, len(text), b"OGC WKT") + text


def _header(count: int, offset: Array, extent: Array, projection_bytes: int) -> bytes:
    today = date.today().timetuple()
    start, records = _HEADER_BYTES + projection_bytes, int(projection_bytes > 0)
    return b"".join(
        [
            struct.pack("<4s2xH16xBB32s32s", b"LASF", WKT_BIT, 1, 4, b"OTHER", b"Highwall"),
            struct.pack("<HHHII", today.tm_yday, today.tm_year, _HEADER_BYTES, start, records),
            struct.pack("<BH24x12d", _POINT_FORMAT, _RECORD.itemsize, *[_SCALE] * 3, *offset, *extent.ravel()),
            struct.pack("<20xQQ112x", count, count),
        ]
    )
