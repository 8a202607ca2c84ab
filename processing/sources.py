"""QGIS layers as the engine's sheets and rasters."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery, QVariant
from shapely import wkb

from ..engine.errors import InputError
from ..engine.passwords import without_password
from ..engine.tables.layers import DRAWING_SUFFIXES, WORKBOOK_SUFFIXES, units_under
from ..engine.tables.places import placed_by
from ..engine.tables.sheet import TEXT_SUFFIXES, Sheet, read_text_sheet, refuse_too_many, source_parts
from ..engine.terrain.grid import Raster
from .gdal_rasters import raster_of_file
from .ogr_files import compound_crs, sheet_of_file

#: The inputs whose shapes keep their Z.
_WITH_HEIGHTS = ("survey", "joints")


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else None


def file_of(layer: Any) -> str:
    """The file that a layer reads, or empty text."""
    return str(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or "")


def label_of(layer: Any) -> str:
    """What to call a layer in messages and results. Never a database's source, which may hold a password."""
    path = file_of(layer)
    if os.path.exists(path):
        return str(layer.source()) if layer.providerType() in ("ogr", "gdal") else path
    if layer.providerType() != "ogr":
        return without_password(path or layer.name())
    # A layer that was given as text is named after some piece of that text, which may be a piece of the password.
    name, source = layer.name(), without_password(layer.source())
    is_secret = name in layer.source() and name not in source
    return source if is_secret or path.startswith("/vsi") else without_password(name)


def is_text_file(path: object) -> bool:
    return _is_file(path, TEXT_SUFFIXES)


def is_sheet_file(path: object) -> bool:
    """Whether it names a text table, workbook or drawing, which we open ourselves as the command does."""
    return _is_file(path, (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *DRAWING_SUFFIXES))


def _is_file(source: object, suffixes: Sequence[str]) -> bool:
    if not isinstance(source, (str, Path)):
        return False
    path, options = source_parts(source)
    return Path(path).suffix.lower() in suffixes and os.path.isfile(path) and "|" not in "".join(options.values())


def plain_value(value: Any) -> Any:
    """An attribute as Python's own type. A null is a QVariant before QGIS 4."""
    return None if isinstance(value, QVariant) and value.isNull() else value


def shape_of(geometry: QgsGeometry, *, with_heights: bool = False) -> Any:
    """As a shapely geometry, with curves made of straight pieces and no measures."""
    if geometry.isNull() or geometry.isEmpty():
        return None
    plain = (
        geometry.constGet().segmentize()
        if QgsWkbTypes.isCurvedType(geometry.wkbType())
        else geometry.constGet().clone()
    )
    plain.dropMValue()
    if not with_heights:
        plain.dropZValue()
    try:
        return wkb.loads(bytes(plain.asWkb()))
    except Exception:  # such as a line of one point; shapely 1 and 2 raise different errors
        return None


def sheet_of_features(source: Any, label: str, *, with_heights: bool = False) -> Sheet:
    """Any feature source, read in full."""
    refuse_too_many(label, source.featureCount())
    if isinstance(source, QgsProcessingFeatureSource):  # the engine names a bad shape better than QGIS's own check
        features = list(
            source.getFeatures(QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
        )
    else:
        features = list(source.getFeatures())
    rows = [[plain_value(value) for value in feature.attributes()] for feature in features]
    shapes = [shape_of(feature.geometry(), with_heights=with_heights) for feature in features]
    names, file = source.fields().names(), label.partition("|subset=")[0]
    # A filter or a selection loses the row of units under a file's header.
    units = units_under(names, sheet_of_file(file)) if _is_file(file, (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)) else []
    return Sheet.of_layer(label, names, [*units, *rows], [None] * len(units) + shapes, crs_text(source.sourceCrs()))


def _is_untouched(layer: QgsVectorLayer) -> bool:
    return not (
        layer.subsetString()
        or layer.isModified()
        or layer.vectorJoins()
        or layer.fields().count() != layer.dataProvider().fields().count()
    )


def _text_sheet(layer: QgsVectorLayer, role: str) -> Sheet | None:
    """The file under a layer of delimited text, since QGIS drops rows that it cannot place and guesses at numbers."""
    query = QUrlQuery(QUrl.fromEncoded(layer.source().encode()))
    x, y, z, encoding = (
        query.queryItemValue(name, QUrl.ComponentFormattingOption.FullyDecoded)
        for name in ("xField", "yField", "zField", "encoding")
    )
    encoding = encoding or layer.dataProvider().encoding()
    sheet = read_text_sheet(file_of(layer), None if encoding.lower() in ("system", "utf-8") else encoding)
    if not layer.isSpatial():
        return sheet
    return placed_by(sheet, x, y, crs_text(layer.crs()), z if role == "joints" else "") if x and y else None


def sheet_of_layer(layer: QgsVectorLayer, role: str = "") -> Sheet:
    """Call it on the main thread. ``role`` is the input's name, which helps to choose among a file's layers."""
    path, sheet = file_of(layer), None
    if _is_untouched(layer) and is_text_file(path):
        sheet = _text_sheet(layer, role)
    elif _is_untouched(layer) and layer.providerType() == "ogr" and os.path.isfile(path):
        # QGIS opens the first layer of a file that was given by its path alone, which need not be the one meant.
        by_path = layer.project() is None and layer.source() == path and layer.crs() == layer.dataProvider().crs()
        if by_path or (_is_file(layer.source(), WORKBOOK_SUFFIXES) and not layer.isSpatial()):
            sheet = sheet_of_file(layer.source(), role)
    return sheet or _sheet_of_source(layer, layer, role)


def _sheet_of_source(source: Any, layer: QgsVectorLayer | None, role: str) -> Sheet:
    """The features of ``source``, which is ``layer`` or a part of it."""
    label = without_password(source.sourceName()) if layer is None else label_of(layer)
    sheet = sheet_of_features(source, label, with_heights=role in _WITH_HEIGHTS)
    has_z = role == "joints" and sheet.geometries is not None and QgsWkbTypes.hasZ(source.wkbType())
    if has_z and layer is not None and layer.providerType() == "ogr" and layer.crs() == layer.dataProvider().crs():
        # QGIS drops the vertical part of a CRS, which gives the unit of Z.
        name = QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("layerName")
        return replace(sheet, crs=compound_crs(file_of(layer), plain_value(name)) or sheet.crs)
    return sheet


def sheet_of_parameter(
    algorithm: Any,
    name: str,
    parameters: dict[str, Any],
    context: Any,
    role: str,
    check: Callable[[Any], None] = lambda layer: None,
) -> Sheet:
    """The file, layer or selection that an algorithm was given. Call it on the main thread.

    ``check`` may refuse the layer before it is read.
    """
    value = parameters[name]
    if is_sheet_file(value):
        return sheet_of_file(os.fspath(value), role)
    partial = isinstance(value, QgsProcessingFeatureSourceDefinition)
    layer = algorithm.parameterAsVectorLayer({name: value.source} if partial else parameters, name, context)
    check(layer)
    if layer is not None and not partial:
        return sheet_of_layer(layer, role)
    source = algorithm.parameterAsSource(parameters, name, context)
    if source is None:
        raise InputError(
            f"{without_password(str(value))}: is not a layer or table that QGIS can open; choose another for {name}."
        )
    return _sheet_of_source(source, layer, role)


def raster_of(layer: QgsRasterLayer) -> Raster:
    """Call it on the main thread."""
    if layer.providerType() != "gdal":
        raise InputError(f"{without_password(layer.name())}: is not a raster file of heights; export it as a GeoTIFF.")
    provider = layer.dataProvider()
    raster = raster_of_file(
        layer.source(),
        lambda band: [(each.min(), each.max()) for each in provider.userNoDataValues(band)],
        _drawn_band(layer),
    )
    # QGIS drops the vertical part of a CRS, so the file's own is used unless the user has set another.
    overridden = layer.crs().isValid() and layer.crs() != layer.dataProvider().crs()
    return replace(raster, crs=crs_text(layer.crs())) if overridden or not raster.crs else raster


def _drawn_band(layer: QgsRasterLayer) -> int | None:
    """The one band that the user has chosen to draw. QGIS starts with the first in grey, which is no choice."""
    renderer = layer.renderer()
    bands = renderer.usesBands() if renderer is not None else []
    return bands[0] if len(bands) == 1 and (bands[0] > 1 or renderer.type() != "singlebandgray") else None
