"""Open rasters with rasterio and layers with geopandas, as the engine's rasters and sheets."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.passwords import without_password
from ..engine.results.layer import Layer
from ..engine.results.rows import Tables
from ..engine.site.inputs import ALL_SLOTS
from ..engine.tables.layers import GDAL_OPTIONS, chosen_sheet
from ..engine.tables.sheet import MOST_ROWS, TEXT_SUFFIXES, Sheet, read_text_sheet, source_parts
from ..engine.tables.workbook import without_blank_cells
from ..engine.terrain.bands import Band, height_band
from ..engine.terrain.grid import CACHE_BYTES, Raster
from ..engine.terrain.raster_source import name_and_band, no_band_error, raster_file, with_full_path


def file_of(source: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The file and the layer of a source written as QGIS does: ``site.gpkg|layername=joints``."""
    path, options = source_parts(source)
    if not os.path.exists(path):
        raise InputError(f"{without_password(path)}: no such file.")
    return path, options.get("layername") or None


@contextmanager
def open_raster(source: str | os.PathLike[str]) -> Iterator[Raster]:
    """A file, or a variable in one as GDAL names it. Either may end in ``|band=`` and a number or name."""
    import rasterio
    from rasterio.windows import Window

    source = source_parts(source)[0]
    path, asked = name_and_band(source)
    if file_of(raster_file(source))[0] != path:
        source = with_full_path(source)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dataset = rasterio.open(path)
    except (OSError, rasterio.errors.RasterioError) as error:
        if raster_file(path) != path:
            raise InputError(f"{path}: is not a raster in that file; give the file alone to list them.") from error
        raise InputError(f"{path}: is not a raster that GDAL can read; give a GeoTIFF or an ASCII grid.") from error

    def window(number: int, row: int, column: int, rows: int, columns: int) -> Array:
        try:
            values = dataset.read(number, window=Window(column, row, columns, rows), masked=True)
        except (OSError, rasterio.errors.RasterioError) as error:
            raise OSError(str(error.__cause__ or error)) from error
        return np.ma.filled(values.astype(float), np.nan)

    def read(row: int, column: int, rows: int, columns: int) -> Array:
        return band.values(lambda number: window(number, row, column, rows, columns))

    # GDAL would otherwise keep blocks up to a twentieth of the machine's memory.
    with dataset, rasterio.Env(**({} if "GDAL_CACHEMAX" in os.environ else {"GDAL_CACHEMAX": CACHE_BYTES})):
        if not dataset.count:
            parts = [name for key, name in dataset.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
            raise no_band_error(path, parts)
        described = zip(dataset.descriptions, dataset.colorinterp, dataset.nodatavals)
        band = height_band(path, [Band(name or "", colour.name, nodata) for name, colour, nodata in described], asked)
        crs = dataset.crs.to_wkt() if dataset.crs else None
        yield Raster(
            source,
            dataset.width,
            dataset.height,
            dataset.transform.to_gdal(),
            read,
            crs,
            dataset.units[band.number - 1],
            dataset.scales[band.number - 1],
            dataset.offsets[band.number - 1],
            band.notes,
            partial(window, band.overhang) if band.overhang else None,
        )


def layer_names(path: str) -> list[str]:
    try:
        from pyogrio import list_layers
    except ImportError:
        import fiona

        for driver in ("XLSX", "XLS", "ODS", "KML", "LIBKML"):  # GDAL reads these, but fiona hides them
            fiona.supported_drivers.setdefault(driver, "r")
        return list(fiona.listlayers(path))
    return [name for name, _ in list_layers(path)]


@contextmanager
def _gdal_options() -> Iterator[None]:
    """Through the environment, which GDAL reads whichever library has loaded it."""
    before = {name: os.environ[name] for name in GDAL_OPTIONS if name in os.environ}
    os.environ.update(GDAL_OPTIONS)
    try:
        yield
    finally:
        for name in GDAL_OPTIONS:
            del os.environ[name]
        os.environ.update(before)


def read_sheet(source: str | os.PathLike[str], role: str = "") -> Sheet:
    """A text table, or a layer or workbook that GDAL reads. ``role``, the input's name, helps to choose a layer."""
    path, source = file_of(source)[0], os.fspath(source)
    if Path(path).suffix.lower() in TEXT_SUFFIXES:
        return read_text_sheet(source)
    try:
        with warnings.catch_warnings(), _gdal_options(), without_blank_cells(path) as file:
            warnings.simplefilter("ignore")
            return chosen_sheet(source, role, layer_names(file), lambda name: _layer_sheet(file, name, source))
    except (InputError, ImportError):
        raise
    except Exception as error:  # fiona and pyogrio share no base class of errors
        raise InputError(f"{path}: is not a table or layer that can be read; save it as CSV or GeoPackage.") from error


def _layer_sheet(path: str, layer: str, source: str) -> Sheet:
    import geopandas

    frame = geopandas.read_file(path, layer=layer, rows=MOST_ROWS + 1)
    located = isinstance(frame, geopandas.GeoDataFrame) and "geometry" in frame
    fields = [name for name in frame.columns if name != "geometry"]
    cells = frame[fields].astype(object)
    rows = cells.where(cells.notna(), None).to_numpy().tolist()
    crs = frame.crs.to_wkt() if located and frame.crs else None
    return Sheet.of_layer(source, [str(name) for name in fields], rows, list(frame.geometry) if located else None, crs)


def read_results(path: str, layers: Iterable[Layer]) -> tuple[Tables, str | None]:
    """The rows of some layers of a results file, and its CRS."""
    tables, crs = {}, None
    for layer in layers:
        sheet = read_sheet(f"{path}|layername={layer.name}")
        shapes = sheet.geometries or [None] * len(sheet.cells)
        tables[layer.name] = [
            layer.taken_from({**dict(zip(sheet.cells[0], row)), "geometry": shape})
            for row, shape in zip(sheet.cells[1:], shapes[1:])
        ]
        crs = crs or sheet.crs
    return tables, crs


@contextmanager
def open_inputs(sources: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The inputs named in ``sources``, whose rasters stay open for the block."""
    with ExitStack() as stack:
        opened: dict[str, Any] = {}
        for slot in ALL_SLOTS:
            source = sources.get(slot.name)
            if source is None:
                continue
            if slot.kind == "rasters":
                opened[slot.name] = tuple(stack.enter_context(open_raster(each)) for each in source)
            else:
                opened[slot.name] = (
                    stack.enter_context(open_raster(source)) if slot.kind == "raster" else read_sheet(source, slot.name)
                )
        yield opened
