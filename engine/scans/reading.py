"""What the readers of clouds and meshes share: their refusals, and checks on what they read."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .scan import Chunk

#: No coordinate on Earth is greater, even in millimetres.
_FARTHEST = 1e11
#: Coordinates that are rounded more coarsely than this, in their own unit, bend a joint's plane.
_COARSEST_STEP = 0.005
#: Of text at a time. The shortest line of a point has six, so no block holds more than a chunk.
_BLOCK_BYTES = 2_900_000


@contextmanager
def opened(path: str) -> Iterator[BinaryIO]:
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from error


def blocks(path: str, file: BinaryIO) -> Iterator[bytes]:
    """The rest of a text file, in whole lines."""
    while block := file.read(_BLOCK_BYTES):
        rest = file.readline(_BLOCK_BYTES)
        if len(rest) == _BLOCK_BYTES:
            raise damaged(path, "it is not lines of text")
        yield block + rest


def ending_notes(path: str) -> tuple[str, ...]:
    """For text that has no other way to show that it is whole."""
    with opened(path) as file:
        file.seek(-1, os.SEEK_END)
        is_whole = file.read(1) in b"\r\n\x1a"
    return () if is_whole else (f"{path}: its last line has no end, so the file may be cut short; check its extent.",)


def damaged(path: str, why: str) -> InputError:
    return InputError(f"{path}: is damaged ({why}); export it again.")


def cut_short(path: str, why: str) -> InputError:
    return InputError(f"{path}: is cut short ({why}); copy or export it again.")


def no_points(path: str) -> InputError:
    return InputError(f"{path}: holds no points; export it again.")


def refuse_far(path: str, points: Array) -> None:
    if not np.abs(points).max(initial=0) <= _FARTHEST:
        raise damaged(path, "some of its coordinates are not numbers, or are far too large")


def finite_chunk(path: str, points: Array, classes: Array | None = None) -> Chunk:
    """Without the rows of NaN that scanners write where no beam came back."""
    missing = np.isnan(points)
    if missing.any():
        kept = ~missing.any(axis=1)
        points, classes = points[kept], None if classes is None else classes[kept]
    refuse_far(path, points)
    if classes is not None and classes.dtype != np.uint8:
        classes = np.where((classes >= 0) & (classes <= 255), classes, 0).astype(np.uint8)
    return Chunk(points, classes)


def rounding_notes(path: str, points: Array, digits: int | None = None) -> tuple[str, ...]:
    """For coordinates that were stored in single precision, or as text with so many ``digits``.

    >>> rounding_notes("a.stl", np.array([[500_000.0, 4_000_000.0, 400.0]]))[0][:52]
    'a.stl: its format rounds coordinates to steps of 0.2'
    """
    greatest = np.abs(points).max(initial=1)
    step = 10.0 ** (int(np.log10(greatest)) + 1 - digits) if digits else float(np.spacing(np.float32(greatest)))
    if step <= _COARSEST_STEP:
        return ()
    return (
        f"{path}: its format rounds coordinates to steps of {step:.2g}, which bends faces and joints. "
        "Export it as LAS, or as PLY in double precision.",
    )
