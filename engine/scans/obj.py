"""Wavefront OBJ: a mesh, or a cloud where it has vertices alone."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ..errors import InputError
from .polygons import cloud_of, mesh_of
from .reading import cut_short, damaged, ending_notes, opened
from .scan import Scan

#: How MeshLab and other programs count the whole file in a comment at its top.
_COUNTED = re.compile(rb"(?im)^# *(vertices|faces): *(\d{1,12})\s*$")


def read_obj(path: str) -> Scan:
    numbers, corners, sizes = array("d"), array("q"), array("q")
    with opened(path) as file:
        counted = _COUNTED.findall(file.read(2000))
        file.seek(0)
        for number, words in _statements(path, file):
            try:
                if words[0] == b"v":
                    numbers.extend((float(words[1]), float(words[2]), float(words[3])))
                elif words[0] == b"f":
                    named = [int(word.partition(b"/")[0]) for word in words[1:]]
                    corners.extend([at + len(numbers) // 3 if at < 0 else at - 1 for at in named])
                    sizes.append(len(named))
            except (ValueError, IndexError, OverflowError) as error:
                raise damaged(path, f"line {number:,} is not a whole vertex or face") from error
            if words[0] in (b"surf", b"curv"):
                raise InputError(f"{path}: holds curved surfaces; export it as a mesh of triangles.")
    vertices = np.array(numbers).reshape(-1, 3)
    for name, count in counted:
        held = len(sizes) if name.lower() == b"faces" else len(vertices)
        if held < int(count):
            raise cut_short(path, f"it holds {held:,} of its {int(count):,} {name.decode().lower()}")
    if not sizes:
        return cloud_of(path, vertices, notes=(f"{path}: has no faces, so it was read as points.", *ending_notes(path)))
    return mesh_of(path, vertices, np.array(corners), np.array(sizes), notes=ending_notes(path))


def _statements(path: str, file: BinaryIO) -> Iterator[tuple[int, list[bytes]]]:
    """The words of each, and the number of its last line. A backslash carries one on to the next line."""
    carried: list[bytes] = []
    for number, line in enumerate(file, 1):
        if b"\0" in line:
            raise damaged(path, f"line {number:,} is not text")
        words = line.removeprefix(b"\xef\xbb\xbf").partition(b"#")[0].split()
        if words and words[-1] == b"\\":
            carried += words[:-1]
        elif words or carried:
            yield number, carried + words
            carried = []
    if carried:
        raise cut_short(path, "its last line is not whole")
