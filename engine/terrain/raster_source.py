"""The text that names a raster: a file, perhaps a variable within it, and perhaps a band."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ..errors import InputError

#: GDAL's names for one raster of the several in a file.
_PARTS = (
    re.compile(r'(?:NETCDF|HDF5|ZARR|GPKG):"(?P<file>[^"]+)":[^"]+', re.IGNORECASE),
    re.compile(r'(?:NETCDF|HDF5|GPKG):(?P<file>(?:[A-Z]:[\\/])?[^":]+):(?://)?[^":]+', re.IGNORECASE),
    re.compile(r"GTIFF_DIR:\d+:(?P<file>.+)", re.IGNORECASE),
)


def name_and_band(source: str) -> tuple[str, str | None]:
    """What GDAL opens, and the band that is asked for.

    >>> name_and_band("site.tif|band=2")
    ('site.tif', '2')
    """
    name, _, band = source.partition("|band=")
    return name, band or None


def _file_span(source: str) -> tuple[int, int]:
    name = name_and_band(source)[0]
    found = next(filter(None, (pattern.fullmatch(name) for pattern in _PARTS)), None)
    return found.span("file") if found else (0, len(name))


def raster_file(source: str) -> str:
    """The file that holds a raster.

    >>> raster_file('NETCDF:"site.nc":Band1|band=2')
    'site.nc'
    """
    start, end = _file_span(source)
    return source[start:end]


def at_file(source: str, file: str) -> str:
    """The same variable and band, in another file."""
    start, end = _file_span(source)
    return source[:start] + file + source[end:]


def with_full_path(source: str) -> str:
    """The same raster, as it is named from any folder."""
    file = raster_file(source)
    return at_file(source, os.path.abspath(file)) if os.path.exists(file) else source


def no_band_error(source: str, parts: Sequence[str]) -> InputError:
    """For a file that opens with no band. ``parts`` are GDAL's names for the rasters within it."""
    if not parts:
        return InputError(f"{source}: holds no band of heights.")
    names = ", ".join(part.rpartition(":")[2].lstrip("/") for part in parts[:30])
    return InputError(f"{source}: holds several rasters ({names}); name the one of heights, as in '{parts[0]}'.")
