"""A point cloud or a mesh, whichever front end opened it. Coordinates are float64, and in the file's own units."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Union

from ..arrays import Array

#: Points in a chunk, at most: 12 MB of coordinates.
CHUNK = 500_000


class Chunk(NamedTuple):
    """Finite (x, y, z) rows, with their ASPRS classes where the file has any."""

    points: Array
    classes: Array | None = None


@dataclass(frozen=True, eq=False)
class Cloud:
    """Each call of ``chunks`` reads it again from the start, on any thread, and may raise InputError.

    ``crs`` may be compound. ``unit`` and ``height_unit`` are the metres in one unit of x and y, and of z, where the
    file states them apart from its CRS.
    """

    source: str
    chunks: Callable[[], Iterator[Chunk]]
    crs: str | None = None
    unit: float | None = None
    height_unit: float | None = None
    #: As its header says, where it has one.
    count: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Mesh:
    """``triangles`` are rows of three numbers of ``vertices``, wound either way. The rest is as for a cloud."""

    source: str
    vertices: Array
    triangles: Array
    crs: str | None = None
    unit: float | None = None
    height_unit: float | None = None
    notes: tuple[str, ...] = ()


Scan = Union[Cloud, Mesh]
