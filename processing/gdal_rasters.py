"""Files as the engine's rasters, through GDAL, chosen and read as the command does."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from osgeo import gdal

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.passwords import without_password
from ..engine.terrain.bands import Band, height_band, settled_band
from ..engine.terrain.grid import CACHE_BYTES, Raster
from ..engine.terrain.raster_source import name_and_band, no_band_error, raster_file


def raster_of_file(
    source: str, holes: Callable[[int], Sequence[tuple[float, float]]] | None = None, drawn: int | None = None
) -> Raster:
    """With a GDAL handle of its own, for one thread at a time.

    ``holes`` gives a band's further ranges of nodata. ``drawn`` is the band to read if their names do not settle it.
    """
    name, asked = name_and_band(source)
    label = name if os.path.exists(raster_file(name)) else without_password(name)
    try:
        dataset = gdal.Open(name)
    except RuntimeError:
        dataset = None
    if dataset is None:
        raise InputError(f"{label}: is missing, or is not a raster of heights.")
    if not dataset.RasterCount:
        raise no_band_error(label, [without_password(part) for part, _ in dataset.GetSubDatasets()])
    bands = [_described(dataset.GetRasterBand(at + 1)) for at in range(dataset.RasterCount)]
    if not asked and drawn and settled_band(bands) is None:
        asked = str(drawn)
    chosen = height_band(label, bands, asked)
    ranges = holes(chosen.number) if holes else ()
    cached = [gdal.GetCacheUsed()]

    def read(row: int, column: int, rows: int, columns: int) -> Array:
        # The limit of GDAL's cache is shared with the rest of QGIS, so we drop our own blocks and leave it alone.
        if gdal.GetCacheUsed() > cached[0] + CACHE_BYTES:
            dataset.GetRasterBand(chosen.number).GetMaskBand().FlushCache()
            dataset.FlushCache()
            cached[0] = gdal.GetCacheUsed()
        return chosen.values(
            lambda number: _window(
                dataset.GetRasterBand(number), (column, row, columns, rows), ranges if number == chosen.number else ()
            )
        )

    def overhang(row: int, column: int, rows: int, columns: int) -> Array:
        return _window(dataset.GetRasterBand(chosen.overhang), (column, row, columns, rows), ())

    band = dataset.GetRasterBand(chosen.number)
    return Raster(
        f"{label}|band={asked}" if asked else label,
        dataset.RasterXSize,
        dataset.RasterYSize,
        dataset.GetGeoTransform(),
        read,
        dataset.GetProjection() or None,
        band.GetUnitType(),
        band.GetScale() or 1.0,
        band.GetOffset() or 0.0,
        chosen.notes,
        overhang if chosen.overhang else None,
    )


def _described(band: Any) -> Band:
    colour = gdal.GetColorInterpretationName(band.GetColorInterpretation())
    return Band(band.GetDescription(), colour, band.GetNoDataValue())


def _window(band: Any, window: tuple[int, int, int, int], holes: Sequence[tuple[float, float]]) -> Array:
    try:
        values = band.ReadAsArray(*window)
        whole = band.GetMaskFlags() == gdal.GMF_ALL_VALID
        mask = np.ones((window[3], window[2])) if whole else band.GetMaskBand().ReadAsArray(*window)
    except RuntimeError as error:
        raise OSError(without_password(str(error))) from error
    if values is None or mask is None:
        raise OSError(without_password(gdal.GetLastErrorMsg()))
    for low, high in holes:
        mask[~((values < low) | (values > high))] = 0
    return np.where(mask == 0, np.nan, values.astype(float))
