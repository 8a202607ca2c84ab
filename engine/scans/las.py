"""LAS 1.0 to 1.4, and the header of its compressed form, LAZ, of which COPC is a kind."""

from __future__ import annotations

import os
import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from ..arrays import Array
from .reading import cut_short, damaged, no_points, opened, refuse_far
from .scan import CHUNK, Chunk, Cloud
from .stated_crs import Stated, known, not_understood, of_keys

#: The bytes in a record of each point format, before any extra ones.
_RECORD_BYTES = (20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67)
_HEADER_BYTES = (227, 227, 227, 235, 375)
_MOST_BYTES = 40_000_000
_COMPRESSION, _WKT, _KEYS, _DOUBLES, _TEXTS = 22204, 2112, 34735, 34736, 34737
#: The bit of the global encoding that says that the CRS is WKT.
WKT_BIT = 16


@dataclass(frozen=True, eq=False)
class LasHeader:
    """The points begin at the byte ``start``, and ``size`` is the bytes in the record of one."""

    path: str
    minor: int
    point_format: int
    is_compressed: bool
    start: int
    size: int
    count: int
    scale: Array
    offset: Array
    low: Array
    high: Array
    stated: Stated

    @property
    def batch(self) -> int:
        """The records to read at a time."""
        return min(CHUNK, _MOST_BYTES // self.size)


#: Gives the points of a LAZ file, which takes a library or a program that the engine lacks.
Decompress = Callable[[LasHeader], Iterator[Chunk]]


def read_las(path: str, decompress: Decompress) -> Cloud:
    """Points that are marked as withheld are left out."""
    header = read_header(path)
    chunks = partial(decompress if header.is_compressed else plain_chunks, header)
    return Cloud(path, chunks, count=header.count, **header.stated._asdict())


def read_header(path: str) -> LasHeader:
    with opened(path) as file:
        top, length = file.read(375), os.fstat(file.fileno()).st_size
        if len(top) < 227:
            raise cut_short(path, "it ends within its header")
        encoding, major, minor = struct.unpack_from("<H16xBB", top, 6)
        header_size, start, records, form, size, count = struct.unpack_from("<HIIBHI", top, 94)
        if major != 1 or minor >= len(_HEADER_BYTES):
            raise damaged(path, f"it claims to be LAS {major}.{minor}, where 1.0 to 1.4 are read")
        if length < max(start, header_size):
            raise cut_short(path, "it ends before its points start")
        is_compressed, form = form >= 64, form & 63
        if not 227 <= header_size <= start or form >= len(_RECORD_BYTES) or size < _RECORD_BYTES[form]:
            raise damaged(path, "its header does not describe its points")
        waveforms = struct.unpack_from("<Q", top, 227)[0] if minor >= 3 and header_size >= 235 and encoding & 2 else 0
        later, later_records = 0, 0
        if minor == 4 and header_size >= 375:
            later, later_records, long_count = struct.unpack_from("<QIQ", top, 235)
            count = long_count or count
        ends = [length, *(at for at in (waveforms, later if later_records else 0) if at >= start)]
        if not is_compressed:
            _check_count(path, count, min(ends) - start, size)
        elif not count:
            raise no_points(path)
        found = _records(path, file, header_size, records, start, "<2x16sHH32x")
        found.update(_records(path, file, later, later_records, length, "<2x16sHQ32x"))
        if is_compressed:
            _check_chunks(path, file, found.get(_COMPRESSION, b""), start, length, count)
    numbers = np.frombuffer(top, "<f8", 12, 131)
    refuse_far(path, numbers[:6])
    scale, offset, high, low = numbers[:3], numbers[3:6], numbers[6::2], numbers[7::2]
    if (np.abs(scale) < 1e-20).any():
        raise damaged(path, "its scale is zero")
    stated = _stated(path, found, bool(encoding & WKT_BIT))
    return LasHeader(path, minor, form, is_compressed, start, size, count, scale, offset, low, high, stated)


def _check_count(path: str, count: int, room: int, size: int) -> None:
    held = room // size
    if held < count:
        raise cut_short(path, f"it holds {held:,} of its {count:,} points")
    if held > count:
        raise damaged(path, f"its header counts {count:,} points, but it has room for {held:,}")
    if not count:
        raise no_points(path)


def _check_chunks(path: str, file: BinaryIO, compression: bytes, start: int, length: int, count: int) -> None:
    """The table that follows a LAZ file's points, which a decompressor would trust."""
    if len(compression) < 16:
        raise damaged(path, "it does not say how it was compressed")
    method, points_in_chunk = struct.unpack_from("<H10xI", compression)
    if method < 2:  # the oldest has no chunks
        return
    file.seek(start)
    table = int.from_bytes(file.read(8), "little", signed=True)
    if table == -1:  # it was written as a stream, and gives the place at its end
        file.seek(length - 8)
        table = int.from_bytes(file.read(8), "little", signed=True)
    if not start < table <= length - 8:
        raise cut_short(path, "it ends before its points do")
    file.seek(table + 4)
    chunks = int.from_bytes(file.read(4), "little")
    is_fixed = 0 < points_in_chunk < 2**32 - 1
    if chunks > table - start or (is_fixed and not (chunks - 2) * points_in_chunk < count <= chunks * points_in_chunk):
        raise damaged(path, f"its header counts {count:,} points, which is not what it holds")


def _records(path: str, file: BinaryIO, at: int, count: int, end: int, form: str) -> dict[int, bytes]:
    """Those that give its CRS and its compression, by number."""
    found, size = {}, struct.calcsize(form)
    for _ in range(count):
        if at + size > end:
            raise cut_short(path, "some of the records that describe it are missing")
        file.seek(at)
        owner, number, length = struct.unpack(form, file.read(size))
        at += size + length
        if at > end:
            raise cut_short(path, "some of the records that describe it are missing")
        if owner.split(b"\0")[0] in (b"LASF_Projection", b"laszip encoded"):
            found[number] = file.read(min(length, _MOST_BYTES))
    return found


def _stated(path: str, records: dict[int, bytes], prefers_wkt: bool) -> Stated:
    text = records.get(_WKT, b"").split(b"\0")[0].decode(errors="replace").strip()
    wkt = known(text)
    if wkt and prefers_wkt:
        return Stated(wkt)
    keyed = of_keys(path, _keys(records))
    if keyed.crs:
        return keyed
    if wkt:
        return Stated(wkt, height_unit=keyed.height_unit)
    return keyed._replace(notes=not_understood(path)) if text.strip("'\"") else keyed


def _keys(records: dict[int, bytes]) -> dict[int, Any]:
    directory, doubles, texts = (records.get(number, b"") for number in (_KEYS, _DOUBLES, _TEXTS))
    keys: dict[int, Any] = {}
    for key, place, count, value in struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8]):
        if place == 0:
            keys[key] = value
        elif place == _DOUBLES and 8 * value + 8 <= len(doubles):
            keys[key] = struct.unpack_from("<d", doubles, 8 * value)[0]
        elif place == _TEXTS:
            keys[key] = texts[value : value + count].decode(errors="replace")
    return keys


def plain_chunks(header: LasHeader) -> Iterator[Chunk]:
    """Those of a file that is not compressed."""
    with opened(header.path) as file:
        file.seek(header.start)
        counts = (min(header.batch, header.count - done) for done in range(0, header.count, header.batch))
        yield from chunks_of(header, (file.read(count * header.size) for count in counts))


def chunks_of(header: LasHeader, records: Iterable[bytes]) -> Iterator[Chunk]:
    """From a file's records, uncompressed, a batch at a time."""
    done = 0
    for batch in records:
        data = np.frombuffer(batch, np.uint8)
        rows = data[: len(data) // header.size * header.size].reshape(-1, header.size)
        done += len(rows)
        if len(rows):
            yield _chunk(header, rows)
    if done != header.count:
        raise cut_short(header.path, f"it holds {done:,} of its {header.count:,} points")


def _chunk(header: LasHeader, rows: Array) -> Chunk:
    points = np.ndarray((len(rows), 3), "<i4", rows, strides=(header.size, 4)) * header.scale
    points += header.offset
    refuse_far(header.path, points)
    # A copy that was broken off may have its full length, and end in zeros.
    is_outside = (points[-1] < header.low - 1).any() or (points[-1] > header.high + 1).any()
    if not rows[-1].any() and (is_outside or (len(rows) > 2 and not rows[-3:].any())):
        raise cut_short(header.path, "some of its points are blank")
    flags = rows[:, 15]
    if header.point_format >= 6:
        classes, withheld = rows[:, 16].copy(), flags & 4
    elif header.minor == 0:
        return Chunk(points, flags.copy())
    else:
        classes, withheld = flags & 31, flags & 128
    return Chunk(points[withheld == 0], classes[withheld == 0]) if withheld.any() else Chunk(points, classes)
