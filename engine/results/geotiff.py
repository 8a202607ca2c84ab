"""Put a raster into a GeoTIFF whole or not at all. The front ends write it, each with its own library."""

from __future__ import annotations

import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files import refuse_overwriting, replacing

OPTIONS = {"TILED": "YES", "COMPRESS": "DEFLATE", "BIGTIFF": "IF_SAFER"}

#: The first row and column of some cells, and their values as (band, row, column).
Window = tuple[int, int, Array]


class Windows(Protocol):
    """The cells of an image, worked out a window at a time. It is iterated once."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Window]: ...


@dataclass(frozen=True, eq=False)
class Image:
    """Bands of 32-bit floats."""

    columns: int
    rows: int
    transform: tuple[float, ...]
    crs: str | None
    bands: tuple[str, ...]
    nodata: float
    windows: Windows
    unit: str = ""


def check_geotiff(path: str, inputs: Iterable[str]) -> None:
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"{path}: the output is a GeoTIFF; give a file name that ends in .tif.")
    refuse_overwriting(path, inputs)


def _digest(values: Array) -> int:
    return zlib.crc32(np.ascontiguousarray(values, dtype=np.float32).tobytes())


def save_geotiff(
    path: str,
    image: Image,
    write: Callable[[Path, Image, Iterator[Window]], None],
    read: Callable[[Path, list[tuple[int, int, int, int]]], Iterator[Array]],
    progress: Callable[[int, int], None],
) -> None:
    """``read`` gives the bands in each (column, row, columns, rows).

    The file is read back before it replaces an earlier one, since GDAL may only log a full disk as it closes.
    """
    written: dict[tuple[int, int, int, int], int] = {}

    def windows() -> Iterator[Window]:
        for done, (row, column, bands) in enumerate(image.windows, 1):
            written[column, row, bands.shape[2], bands.shape[1]] = _digest(bands)
            yield row, column, bands
            progress(done, len(image.windows))

    with replacing(path) as scratch:
        write(scratch, image, windows())
        if [_digest(bands) for bands in read(scratch, list(written))] != list(written.values()):
            raise OSError("it was cut short; the disk may be full")
    for ending in (".aux.xml", ".ovr"):  # the earlier file's statistics and overviews
        for name in (path, os.path.realpath(path)):
            with suppress(OSError):
                Path(name + ending).unlink()
