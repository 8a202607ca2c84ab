"""The ground under the survey map: contours and a hillshade, made with GDAL."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsBilinearRasterResampler, QgsContrastEnhancement, QgsRasterLayer, QgsSingleBandGrayRenderer
from shapely import wkb
from shapely.geometry.base import BaseGeometry

from ...engine.arrays import Array
from ...engine.report.terrain_sheet import TerrainSheet

_NO_DATA = -1e9
#: Contours lie this share of their interval above the round level, since one exactly on a level bench would wander.
_LIFT = 0.004


def contours(terrain: TerrainSheet, unit: float, interval: float) -> Iterator[tuple[float, BaseGeometry]]:
    """Each contour's level and line. Levels and ``interval`` are in a unit of ``unit`` metres."""
    heights = np.nan_to_num(terrain.heights / unit, nan=_NO_DATA)
    source = _raster("MEM", "", heights, terrain.transform, gdal.GDT_Float64)
    band = source.GetRasterBand(1)
    band.SetNoDataValue(_NO_DATA)
    driver = "MEM" if int(gdal.VersionInfo()) >= 3_11_00_00 else "Memory"  # GDAL 3.11 merged the two
    memory = ogr.GetDriverByName(driver).CreateDataSource("")
    found = memory.CreateLayer("contours", geom_type=ogr.wkbLineString)
    found.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
    gdal.ContourGenerate(band, interval, _LIFT * interval, [], 1, _NO_DATA, found, -1, 0)
    for feature in found:
        level = interval * round(feature["level"] / interval)
        yield level, wkb.loads(bytes(feature.GetGeometryRef().ExportToWkb()))


def hillshade_layer(terrain: TerrainSheet, crs: str | None, path: Path) -> QgsRasterLayer:
    """Write the shaded relief as a GeoTIFF, and open it in its own greys."""
    raster = _raster("GTiff", str(path), terrain.shade(), terrain.transform, gdal.GDT_Byte)
    raster.SetProjection(crs or "")
    del raster  # which closes it
    layer = QgsRasterLayer(str(path), "Hillshade")
    stretch = QgsContrastEnhancement()
    stretch.setMinimumValue(0)
    stretch.setMaximumValue(255)
    renderer = QgsSingleBandGrayRenderer(layer.dataProvider(), 1)
    renderer.setContrastEnhancement(stretch)
    layer.setRenderer(renderer)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    return layer


def _raster(driver: str, path: str, values: Array, transform: tuple[float, ...], kind: int) -> gdal.Dataset:
    rows, columns = values.shape
    dataset = gdal.GetDriverByName(driver).Create(path, columns, rows, 1, kind)
    if dataset is None:
        raise OSError(gdal.GetLastErrorMsg())
    dataset.SetGeoTransform(transform)
    dataset.GetRasterBand(1).WriteArray(values)
    return dataset
