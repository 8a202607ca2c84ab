"""PLY, as text or binary: a mesh where it has faces, and otherwise a cloud."""

from __future__ import annotations

import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .polygons import mesh_of
from .reading import cut_short, damaged, ending_notes, finite_chunk, no_points, opened, rounding_notes
from .scan import CHUNK, Chunk, Cloud, Scan
from .stated_crs import known, not_understood

_TYPES = {
    **dict(zip(("char", "uchar", "short", "ushort", "int", "uint", "float", "double"), "bBhHiIfd")),
    **dict(zip(("int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"), "bBhHiIqQ")),
    **{"float32": "f", "float64": "d"},
}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CLASSES = ("classification", "scalar_classification", "class")
_CORNERS = ("vertex_indices", "vertex_index")
_MOST_HEADER_BYTES, _MOST_BYTES, _LINES = 1_000_000, 40_000_000, 100_000


class _Property(NamedTuple):
    """``kind`` is a code of ``struct``. A list also has the code of its ``length``."""

    name: str
    kind: str
    length: str = ""


@dataclass
class _Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)

    def place(self, *names: str) -> int | None:
        """Of the first of these properties that it has."""
        own = [each.name for each in self.properties]
        return next((own.index(name) for name in names if name in own), None)


#: For each property that was asked for, by its place: its values, and the length of each list.
_Batch = dict[int, tuple[Array, Array]]


def read_ply(path: str) -> Scan:
    with opened(path) as file:
        order, elements, comments = _header(path, file)
        start, length = file.tell(), os.fstat(file.fileno()).st_size
    named = {each.name: each for each in elements if each.count}
    if "vertex" not in named:
        raise no_points(path)
    if "tristrips" in named:
        raise InputError(f"{path}: holds its faces as strips; export it as triangles.")
    vertex, face = named["vertex"], named.get("face")
    axes = [at for name in "xyz" if (at := vertex.place(name)) is not None and not vertex.properties[at].length]
    corners = face.place(*_CORNERS) if face else None
    if len(axes) < 3 or (face and (corners is None or not face.properties[corners].length)):
        raise damaged(path, "its points have no x, y and z, or its faces no corners")
    if start + sum(each.count * _least_bytes(each, order) for each in elements) > length + 1:
        raise cut_short(path, f"it is too small for its {vertex.count:,} points")
    classes = vertex.place(*_CLASSES)
    classes = None if classes is None or vertex.properties[classes].length else classes
    wanted = {"vertex": axes if classes is None else [*axes, classes], "face": [] if corners is None else [corners]}

    def batches() -> Iterator[tuple[_Element, _Batch]]:
        with opened(path) as file:
            file.seek(start)
            for each in elements:
                places = wanted.get(each.name, [])
                read = _binary(path, file, each, places, order) if order else _text(path, file, each, places)
                yield from ((each, batch) for batch in read)
            if file.read(4096).strip(b"\0\x1a \t\r\n"):
                raise damaged(path, "it holds more than its header counts")

    def points(batch: _Batch) -> Array:
        with np.errstate(invalid="ignore"):
            return np.column_stack([batch[at][0].astype(float) for at in axes])

    def chunks() -> Iterator[Chunk]:
        for each, batch in batches():
            if each is vertex:
                yield finite_chunk(path, points(batch), None if classes is None else batch[classes][0])

    crs, notes = _commented(path, comments)
    if order and any(vertex.properties[at].kind == "f" for at in axes):
        notes += rounding_notes(path, next(chunks()).points)
    notes += () if order else ending_notes(path)
    if corners is None:
        return Cloud(path, chunks, crs, count=vertex.count, notes=notes)
    vertices, faces = [], []
    for each, batch in batches():
        if each is vertex:
            vertices.append(points(batch))
        elif each is face:
            faces.append(batch[corners])
    numbers, sizes = (np.concatenate(part) for part in zip(*faces))
    if not (np.abs(numbers) <= vertex.count).all() or (numbers % 1).any():
        raise damaged(path, "a face names a point that the file lacks")
    return mesh_of(path, np.concatenate(vertices), numbers, sizes, crs=crs, notes=notes)


def _header(path: str, file: BinaryIO) -> tuple[str, list[_Element], list[str]]:
    order, elements, comments = None, list[_Element](), []
    file.readline(100)
    while (line := file.readline(_MOST_HEADER_BYTES).decode(errors="replace")).strip() != "end_header":
        if not line or file.tell() > _MOST_HEADER_BYTES:
            raise cut_short(path, "its header has no end")
        word, *rest = line.lower().split() or ["comment"]
        try:
            if word == "format":
                order = _ORDERS[rest[0]]
            elif word == "element":
                elements.append(_Element(rest[0], int(rest[1])))
            elif word == "property" and rest[0] == "list":
                elements[-1].properties.append(_Property(rest[3], _TYPES[rest[2]], _TYPES[rest[1]]))
            elif word == "property":
                elements[-1].properties.append(_Property(rest[1], _TYPES[rest[0]]))
            else:
                comments.append(line.strip())
        except (LookupError, ValueError) as error:
            raise damaged(path, f"its header has the line {line.strip()[:60]!r}") from error
    is_odd = any(each.count < 0 or any(own.length in ("f", "d") for own in each.properties) for each in elements)
    if order is None or is_odd or len({each.name for each in elements}) < len(elements):
        raise damaged(path, "its header does not describe its points")
    return order, [each for each in elements if each.properties], comments


def _commented(path: str, comments: list[str]) -> tuple[str | None, tuple[str, ...]]:
    """The CRS, and notes."""
    crs, notes = None, list[str]()
    for comment in comments:
        found = re.match(r"(?i)\w+\s+(?:(?:crs|srs|projection|wkt)\b[\s:=]*)+(.+)|\w+\s+(epsg\b.*)", comment)
        if found and not crs:
            text = re.sub(r"(?i)^epsg\W*", "EPSG:", found.group(1) or found.group(2))
            zone = re.fullmatch(r"UTM (\d\d?)([NS])", text)
            crs = known(f"EPSG:{(32600 if zone[2] == 'N' else 32700) + int(zone[1])}" if zone else text)
            notes += () if crs else not_understood(path)
        elif re.match(r"(?i)\w+\s+(global.?)?(offset|shift|origin).*[1-9]", comment):
            notes.append(f"{path}: its header says {comment[:80]!r}, which was not applied to its coordinates.")
    return crs, tuple(notes)


def _least_bytes(element: _Element, order: str) -> int:
    return sum(struct.calcsize(order + (each.length or each.kind)) if order else 2 for each in element.properties)


def _binary(path: str, file: BinaryIO, element: _Element, places: list[int], order: str) -> Iterator[_Batch]:
    """A batch is read at once where its lists are all as long as those of its first record."""
    left = element.count
    while left:
        start = file.tell()
        first = _record(path, file, element, order)
        size = file.tell() - start
        count = min(left, CHUNK, max(_MOST_BYTES // size, 1))
        left -= count
        fields: list[tuple] = []
        for at, (each, values) in enumerate(zip(element.properties, first)):
            fields += [(f"length{at}", order + each.length)] if each.length else []
            fields.append((str(at), order + each.kind, (len(values),)))
        file.seek(start)
        data = file.read(count * size)
        rows = np.frombuffer(data, fields, len(data) // size)
        lengths = (rows[name] for name, *_ in fields if name.startswith("length"))
        if len(rows) == count and all((each == each[0]).all() for each in lengths):
            yield {at: (rows[str(at)].ravel(), np.full(count, len(first[at]))) for at in places}
        else:
            file.seek(start)
            yield _batch([_record(path, file, element, order) for _ in range(count)], places)


def _record(path: str, file: BinaryIO, element: _Element, order: str) -> list[tuple[float, ...]]:
    def take(kind: str, count: int) -> tuple:
        if not 0 <= count <= _LINES:
            raise damaged(path, f"it has a list of {count:,} numbers")
        form = f"{order}{count}{kind}"
        try:
            return struct.unpack(form, file.read(struct.calcsize(form)))
        except struct.error as error:
            raise cut_short(path, f"it lacks some of its {element.count:,} {element.name} records") from error

    return [take(each.kind, take(each.length, 1)[0] if each.length else 1) for each in element.properties]


def _batch(records: list[list[tuple[float, ...]]], places: list[int]) -> _Batch:
    return {
        at: (np.array([value for each in records for value in each[at]]), np.array([len(each[at]) for each in records]))
        for at in places
    }


def _text(path: str, file: BinaryIO, element: _Element, places: list[int]) -> Iterator[_Batch]:
    filled = (line for line in file if not line.isspace())
    for done in range(0, element.count, _LINES):
        count = min(_LINES, element.count - done)
        lines = list(islice(filled, count))
        if len(lines) < count:
            raise cut_short(path, f"it holds {done + len(lines):,} of its {element.count:,} {element.name} records")
        try:
            if any(each.length for each in element.properties):
                yield _batch([_line(line, element) for line in lines], places)
                continue
            rows = np.loadtxt(lines, ndmin=2, comments=None).reshape(count, len(element.properties))
        except (ValueError, IndexError) as error:
            raise damaged(path, f"a {element.name} line does not hold the numbers that its header lists") from error
        yield {at: (rows[:, at], np.ones(count, dtype=int)) for at in places}


def _line(line: bytes, element: _Element) -> list[tuple[float, ...]]:
    words, at, record = line.split(), 0, []
    for each in element.properties:
        count = int(words[at]) if each.length else 1
        at += bool(each.length) + max(count, 0)
        record.append(tuple(map(float, words[at - count : at])))
    if at != len(words):
        raise ValueError(line)
    return record
