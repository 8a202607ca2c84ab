"""Files as the engine's sheets, through OGR, chosen and read as the command does."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from shapely import wkb

from ..engine.errors import InputError
from ..engine.passwords import without_password
from ..engine.tables.layers import GDAL_OPTIONS, chosen_sheet
from ..engine.tables.sheet import TEXT_SUFFIXES, Sheet, read_text_sheet, refuse_too_many, source_parts
from ..engine.tables.workbook import without_blank_cells


def sheet_of_file(source: str, role: str = "") -> Sheet:
    """On any thread. ``role`` is the input's name, which helps to choose among several layers."""
    path = source_parts(source)[0]
    if not os.path.exists(path):
        raise InputError(f"{without_password(path)}: no such file.")
    if Path(path).suffix.lower() in TEXT_SUFFIXES:
        return read_text_sheet(source)
    unreadable = InputError(f"{path}: is not a table or layer that can be read; save it as CSV or GeoPackage.")
    for name, value in GDAL_OPTIONS.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        with without_blank_cells(path) as readable:
            file = ogr.Open(readable)
            if file is None:
                raise unreadable
            layers = {layer.GetName(): layer for layer in file}
            try:
                return chosen_sheet(source, role, list(layers), lambda name: _sheet(layers[name], source))
            finally:
                layers.clear()
                file = None  # closed, since Windows cannot delete a copy that is open
    except RuntimeError as error:
        raise unreadable from error
    finally:
        for name in GDAL_OPTIONS:
            gdal.SetThreadLocalConfigOption(name, None)


def compound_crs(path: str, layer_name: str | None) -> str | None:
    """The CRS of a file's named layer, or of its only one, if that has a vertical part."""
    try:
        file = ogr.Open(path) if os.path.isfile(path) else None
    except RuntimeError:
        return None
    layers = [layer for layer in file or () if not layer_name or layer.GetName() == layer_name]
    reference = layers[0].GetSpatialRef() if len(layers) == 1 else None
    return reference.ExportToWkt(["FORMAT=WKT2_2018"]) if reference and reference.IsCompound() else None


def _sheet(layer: Any, source: str) -> Sheet:
    refuse_too_many(source, layer.GetFeatureCount(False))
    fields, rows, shapes = [field.name for field in layer.schema], [], []
    for feature in layer:
        rows.append([feature.GetField(at) for at in range(len(fields))])
        shapes.append(_shape(feature.GetGeometryRef()))
    reference = layer.GetSpatialRef()
    return Sheet.of_layer(source, fields, rows, shapes, reference and reference.ExportToWkt(["FORMAT=WKT2_2018"]))


def _shape(geometry: Any) -> Any:
    if geometry is None or geometry.IsEmpty():
        return None
    plain = geometry.GetLinearGeometry()
    if ogr.GT_Flatten(plain.GetGeometryType()) in (ogr.wkbPolyhedralSurface, ogr.wkbTIN):
        plain = ogr.ForceToMultiPolygon(plain)
    plain.SetMeasured(False)
    try:
        return wkb.loads(bytes(plain.ExportToWkb()))
    except Exception:  # such as a line of one point; shapely 1 and 2 raise different errors
        return None
