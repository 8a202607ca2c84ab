"""Write rasters through rasterio, and result layers. Whichever of geopandas's engines is installed makes each layer."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

from ..engine.arrays import Array
from ..engine.results.filling import fill_layer
from ..engine.results.geotiff import OPTIONS, Image, Window, save_geotiff
from ..engine.results.layer import Layer, Row

_PANDAS_TYPES = {"text": "object", "real": "float64", "integer": "Int64"}
_FIONA_TYPES = {"text": "str", "real": "float", "integer": "int"}


def write_layer(path: Path, layer: Layer, rows: list[Row], crs: str | None) -> None:
    """Add the layer to a GeoPackage, or replace it. Its types hold even when it has no rows."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of empty tables, and of a mine grid's lack of a CRS
            (_with_pyogrio if find_spec("pyogrio") else _with_fiona)(path, layer, crs if layer.geometry else None)
        if rows:
            fill_layer(path, layer, rows)
    except Exception as error:  # fiona and pyogrio share no base class of errors
        raise OSError(str(error)) from error


def _with_pyogrio(path: Path, layer: Layer, crs: str | None) -> None:
    import geopandas
    import pandas
    import pyogrio

    frame = pandas.DataFrame({each.name: pandas.Series([], dtype=_PANDAS_TYPES[each.kind]) for each in layer.fields})
    if layer.geometry:
        frame = geopandas.GeoDataFrame(frame, geometry=geopandas.GeoSeries([], crs=crs))
    kind = layer.geometry and layer.geometry.replace("Z", " Z")
    options = {} if path.exists() else {"VERSION": "1.2"}  # QGIS 3.22 warns of later versions
    pyogrio.write_dataframe(frame, path, layer=layer.name, driver="GPKG", geometry_type=kind, dataset_options=options)


def _with_fiona(path: Path, layer: Layer, crs: str | None) -> None:
    import fiona

    kind = "3D LineString" if layer.geometry == "LineStringZ" else layer.geometry or "None"
    schema = {"geometry": kind, "properties": {each.name: _FIONA_TYPES[each.kind] for each in layer.fields}}
    fiona.open(path, "w", driver="GPKG", layer=layer.name, schema=schema, crs_wkt=crs).close()


def write_geotiff(path: str, image: Image, progress: Callable[[int, int], None]) -> None:
    import rasterio

    def write(scratch: Path, image: Image, windows: Iterator[Window]) -> None:
        size, transform = (image.columns, image.rows, len(image.bands)), rasterio.Affine.from_gdal(*image.transform)
        with rasterio.open(
            scratch, "w", "GTiff", *size, image.crs, transform, "float32", image.nodata, **OPTIONS
        ) as file:
            file.descriptions, file.units = image.bands, (image.unit,) * len(image.bands)
            for row, column, bands in windows:
                file.write(bands, window=rasterio.windows.Window(column, row, bands.shape[2], bands.shape[1]))

    def read(scratch: Path, places: list[tuple[int, int, int, int]]) -> Iterator[Array]:
        with rasterio.open(scratch) as file:
            yield from (file.read(window=rasterio.windows.Window(*place)) for place in places)

    save_geotiff(path, image, write, read, progress)
