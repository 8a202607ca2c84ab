"""What the readers of clouds and meshes share: their refusals, and checks on what they read."""

from __future__ import annotations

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


@contextmanager
def opened(path: str) -> Iterator[BinaryIO]:
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from error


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


def rounding_notes(path: str, points: Array) -> tuple[str, ...]:
    """For coordinates that were stored in single precision.

    >>> rounding_notes("a.stl", np.array([[500_000.0, 4_000_000.0, 400.0]]))[0][:61]
    'a.stl: stores single precision, which rounds its coordinates '
    """
    step = float(np.spacing(np.float32(np.abs(points).max(initial=0))))
    if step <= _COARSEST_STEP:
        return ()
    return (
        f"{path}: stores single precision, which rounds its coordinates to steps of {step:.2g}, and so bends faces "
        "and joints. Export it as LAS, or as PLY in double precision.",
    )
