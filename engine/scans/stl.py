"""STL, as text or binary."""

from __future__ import annotations

import os
import re
from typing import BinaryIO

import numpy as np

from ..arrays import Array
from .polygons import mesh_of
from .reading import blocks, cut_short, damaged, no_points, opened, refuse_far, rounding_notes
from .scan import Mesh

_HEADER_BYTES = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])


def read_stl(path: str) -> Mesh:
    """The size tells a binary file from text, since its title too may start with ``solid``."""
    with opened(path) as file:
        top, length = file.read(1000), os.fstat(file.fileno()).st_size
        count = int.from_bytes(top[80:_HEADER_BYTES], "little")
        held = max(length - _HEADER_BYTES, 0) // _FACET.itemsize
        is_text = re.match(rb"(?i)(\xef\xbb\xbf)?\s*solid", top) and b"\0" not in top
        if is_text and (held != count or not count):
            file.seek(0)
            corners = _text(path, file)
            decimals = re.search(rb"(?i)vertex\s+[-+]?\d\.(\d+)e", top)
            notes = rounding_notes(path, corners, len(decimals[1]) + 1) if decimals else ()
        elif length < _HEADER_BYTES or held < count:
            raise cut_short(path, f"it holds {held:,} of its {count:,} triangles")
        elif held > count:
            raise damaged(path, f"its header counts {count:,} triangles, but it has room for {held:,}")
        else:
            file.seek(_HEADER_BYTES)
            facets = np.frombuffer(file.read(count * _FACET.itemsize), _FACET)["corners"]
            if count > 1 and not facets[-2:].view("<u4").any():
                raise cut_short(path, "its last triangles are blank")
            with np.errstate(invalid="ignore"):
                corners = facets.reshape(-1, 3).astype(float)
            refuse_far(path, corners)
            notes = rounding_notes(path, corners)
    if not len(corners):
        raise no_points(path)
    return mesh_of(path, *_shared(corners), notes=notes)


def _text(path: str, file: BinaryIO) -> Array:
    parts, loops, last = [np.empty((0, 3))], 0, b""
    for block in map(bytes.lower, blocks(path, file)):
        loops += len(re.findall(rb"(?m)^[ \t]*endloop", block))
        last = block.rstrip().rpartition(b"\n")[2] or last
        lines = re.findall(rb"(?m)^[ \t]*vertex[ \t]+(\S.*)", block)
        try:
            parts += [np.loadtxt(lines, ndmin=2, comments=None).reshape(len(lines), 3)] if lines else []
        except ValueError as error:
            raise damaged(path, "a vertex does not have three numbers") from error
    corners = np.concatenate(parts)
    if not re.match(rb"\s*end ?solid", last):
        raise cut_short(path, "it does not end with endsolid")
    if len(corners) != 3 * loops:
        raise damaged(path, "a facet does not have three vertices")
    refuse_far(path, corners)
    return corners


def _shared(corners: Array) -> tuple[Array, Array]:
    """Each place once, and the number among those of each corner."""
    order = np.lexsort(corners.T)
    ordered = corners[order]
    is_new = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
    numbers = np.empty(len(corners), dtype=np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return ordered[is_new], numbers
