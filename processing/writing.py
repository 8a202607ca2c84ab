"""Write rasters through GDAL, and result rows through OGR or into a Processing sink."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr, osr
from qgis.core import Qgis, QgsFeature, QgsFeedback, QgsField, QgsFields, QgsGeometry, QgsWkbTypes
from qgis.PyQt.QtCore import QMetaType, QVariant

from ..engine.arrays import Array
from ..engine.errors import Cancelled
from ..engine.results.geotiff import OPTIONS, Image, Window, save_geotiff
from ..engine.results.layer import Layer, Row

_OGR_FIELDS = {"text": ogr.OFTString, "real": ogr.OFTReal, "integer": ogr.OFTInteger64}
_OGR_SHAPES = {
    None: ogr.wkbNone,
    "Point": ogr.wkbPoint,
    "MultiPoint": ogr.wkbMultiPoint,
    "LineString": ogr.wkbLineString,
    "LineStringZ": ogr.wkbLineString25D,
    "Polygon": ogr.wkbPolygon,
}


def spatial_reference(wkt: str | None) -> Any:
    return osr.SpatialReference(wkt) if wkt else None


def write_layer(path: Path, layer: Layer, rows: list[Row], crs: str | None) -> None:
    """Add the layer to a GeoPackage, or replace it."""
    write_layers(path, [(layer, rows)], crs)


def write_layers(path: Path, layers: list[tuple[Layer, list[Row]]], crs: str | None) -> None:
    """To a GeoPackage or a workbook. Whether GDAL raises is a global setting, so both ways are met."""
    is_package = path.suffix.lower() == ".gpkg"
    try:
        reference = spatial_reference(crs)
        driver = ogr.GetDriverByName("GPKG" if is_package else "XLSX")
        file = (
            ogr.Open(str(path), 1)
            if path.exists()
            else driver.CreateDataSource(str(path), ["VERSION=1.2"] * is_package)
        )
        if file is None or (is_package and file.StartTransaction()):
            raise OSError(gdal.GetLastErrorMsg())
        for layer, rows in layers:
            shape, options = _OGR_SHAPES[layer.geometry], ["OVERWRITE=YES"] * is_package
            table = file.CreateLayer(layer.name, reference if layer.geometry else None, shape, options)
            if table is None:
                raise OSError(gdal.GetLastErrorMsg())
            errors = [table.CreateField(ogr.FieldDefn(each.name, _OGR_FIELDS[each.kind])) for each in layer.fields]
            if any([*errors, *add_rows(table, layer, rows), table.SyncToDisk()]):
                raise OSError(gdal.GetLastErrorMsg())
        if is_package and file.CommitTransaction():
            raise OSError(gdal.GetLastErrorMsg())
        table = file = None  # which closes it
        if not is_package:  # a workbook is written only as it closes, and a failure then is only logged
            with zipfile.ZipFile(path) as archive:
                if archive.testzip():
                    raise OSError("it was cut short; the disk may be full")
    except (RuntimeError, zipfile.BadZipFile) as error:
        raise OSError(str(error)) from error


def write_geotiff(path: str, image: Image, feedback: QgsFeedback) -> None:
    def progress(done: int, total: int) -> None:
        feedback.setProgress(100 * done / total)
        if feedback.isCanceled():
            raise Cancelled

    save_geotiff(path, image, _write_image, _read_image, progress)


def _write_image(path: Path, image: Image, windows: Iterator[Window]) -> None:
    options, file = [f"{name}={value}" for name, value in OPTIONS.items()], None
    try:
        driver = gdal.GetDriverByName("GTiff")
        file = driver.Create(str(path), image.columns, image.rows, len(image.bands), gdal.GDT_Float32, options)
        if file is None:
            raise OSError(gdal.GetLastErrorMsg())
        file.SetGeoTransform(image.transform)
        if image.crs:
            file.SetSpatialRef(spatial_reference(image.crs))
        for number, name in enumerate(image.bands, 1):
            file.GetRasterBand(number).SetDescription(name)
            file.GetRasterBand(number).SetNoDataValue(image.nodata)
            file.GetRasterBand(number).SetUnitType(image.unit)
        for row, column, bands in windows:
            if any(file.GetRasterBand(number).WriteArray(band, column, row) for number, band in enumerate(bands, 1)):
                raise OSError(gdal.GetLastErrorMsg())
            file.FlushCache()
    except RuntimeError as error:
        raise OSError(str(error)) from error
    finally:
        del file  # which closes it


def _read_image(path: Path, places: list[tuple[int, int, int, int]]) -> Iterator[Array]:
    try:
        file = gdal.Open(str(path))
        for place in places:
            values = None if file is None else file.ReadAsArray(*place)
            if values is None:
                raise OSError("it was cut short; the disk may be full")
            yield values
    except RuntimeError as error:
        raise OSError(str(error)) from error


def add_rows(table: Any, layer: Layer, rows: list[Row]) -> list[int]:
    """Add to an OGR layer, and return its error codes."""
    return [add_row(table, layer, row) for row in rows]


def add_row(table: Any, layer: Layer, row: Row, number: int | None = None) -> int:
    """Under the feature id ``number``, or else the next. Returns OGR's error code."""
    feature = ogr.Feature(table.GetLayerDefn())
    if number is not None:
        feature.SetFID(number)
    for each in layer.fields:
        if row[each.name] is not None:
            feature.SetField(feature.GetFieldIndex(each.name), row[each.name])
    if row.get("geometry") is not None:
        feature.SetGeometry(ogr.CreateGeometryFromWkb(row["geometry"].wkb))
    return int(table.CreateFeature(feature))


def qgis_fields(layer: Layer) -> QgsFields:
    if Qgis.QGIS_VERSION_INT >= 33800:
        kinds = {"text": QMetaType.Type.QString, "real": QMetaType.Type.Double, "integer": QMetaType.Type.LongLong}
    else:
        kinds = {"text": QVariant.String, "real": QVariant.Double, "integer": QVariant.LongLong}  # noqa: QGS402
    fields = QgsFields()
    for each in layer.fields:
        fields.append(QgsField(each.name, kinds[each.kind]))
    return fields


def qgis_shape_type(layer: Layer) -> Any:
    return getattr(QgsWkbTypes.Type, layer.geometry or "NoGeometry")


def qgis_features(layer: Layer, rows: list[Row]) -> list[QgsFeature]:
    fields, features = qgis_fields(layer), []
    for row in map(layer.complete, rows):
        features.append(QgsFeature(fields))
        features[-1].setAttributes([row[each.name] for each in layer.fields])
        if row.get("geometry") is not None:
            features[-1].setGeometry(QgsGeometry.fromWkt(row["geometry"].wkt))
    return features
