"""What is given as a survey, as a cloud, a mesh or a sheet: a file, or a vector, point cloud or mesh layer."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import (
    QgsMapLayer,
    QgsMesh,
    QgsMeshLayer,
    QgsPointCloudLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ..engine.errors import InputError
from ..engine.passwords import without_password
from ..engine.scans.opening import format_of, open_survey
from ..engine.scans.polygons import mesh_of
from ..engine.scans.scan import Mesh, Scan
from ..engine.tables.sheet import Sheet
from ..engine.terrain.coordinates import stated_height_unit
from .ogr_files import sheet_of_file
from .pdal import Converter, program
from .sources import crs_text, file_of, is_sheet_file

if TYPE_CHECKING:
    from .algorithm import Algorithm

_HINT = QgsProcessingUtils.LayerHint


@dataclass(frozen=True)
class SurveyFile:
    """A file that is yet to be read, off the main thread.

    ``crs`` is that of its layer, which ``is_set`` where the user chose it. ``height_unit`` is as the layer says.
    """

    source: str
    crs: str | None = None
    is_set: bool = False
    height_unit: float | None = None

    def read(self, converter: Converter, prefers_table: bool) -> Scan | Sheet:
        if _needs_pdal(self.source):
            survey: Scan | Sheet | None = converter.cloud(self.source)
        else:
            survey = open_survey(self.source, converter.decompress, prefers_table)
        survey = survey or sheet_of_file(self.source, "survey")
        takes_crs = self.crs and (self.is_set or not survey.crs)
        if isinstance(survey, Sheet):
            return replace(survey, crs=self.crs) if takes_crs else survey
        # QGIS drops the vertical part of a CRS, so the file's unit of height stands unless the layer has its own.
        height_unit = self.height_unit or survey.height_unit or stated_height_unit(survey.crs, None)
        if not takes_crs:
            return replace(survey, height_unit=height_unit)
        notes = (*survey.notes, f"{self.source}: was taken to be in the CRS of its layer.")
        return replace(survey, crs=self.crs, unit=None, height_unit=height_unit, notes=notes)


def _needs_pdal(path: str) -> bool:
    name = Path(path).name.lower()
    return os.path.isfile(path) and (name == "ept.json" or (name.endswith((".e57", ".bpf")) and bool(program("pdal"))))


def is_scan(value: Any, context: QgsProcessingContext) -> bool:
    """Whether it is a file or a layer that Processing would not take as a source of features, but a survey may be."""
    try:
        return _scan_source(value, context) is not None
    except InputError:  # the run reports it
        return True


def _scan_source(value: Any, context: QgsProcessingContext) -> str | QgsMapLayer | None:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        source = _scan_source(value.source, context)
        if source is None or is_sheet_file(source):
            return None
        if value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", ""):
            raise InputError("A selection, limit or filter of features cannot apply to a cloud or a mesh; clear it.")
        return source
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, (str, Path)) and (text := os.fspath(value)):
        if _needs_pdal(text) or format_of(text):
            return text
        value = QgsProcessingUtils.mapLayerFromString(text, context, False)
        is_file = value is None and os.path.isfile(text) and not is_sheet_file(text)
        if is_file and QgsProcessingUtils.mapLayerFromString(text, context, True, _HINT.Vector) is None:
            value = QgsProcessingUtils.mapLayerFromString(text, context, True, _HINT.Mesh)
    return value if isinstance(value, (QgsMeshLayer, QgsPointCloudLayer)) else None


def survey_of_parameter(
    algorithm: Algorithm, name: str, parameters: dict[str, Any], context: QgsProcessingContext
) -> SurveyFile | Mesh | Sheet:
    """Call it on the main thread."""
    source = _scan_source(parameters[name], context)
    if source is None:
        return algorithm.sheet(name, "survey", parameters, context)
    return SurveyFile(source) if isinstance(source, str) else _of_layer(source)


def _of_layer(layer: QgsMeshLayer | QgsPointCloudLayer) -> SurveyFile | Mesh:
    quoted = re.search(r'"(.+)"', layer.source())  # MDAL writes the driver before the file, and the mesh after it
    path = next(filter(os.path.isfile, (file_of(layer), layer.source(), quoted[1] if quoted else "")), "")
    label = path or without_password(layer.name())
    _refuse_altered(layer, label)
    crs, provider = crs_text(layer.crs()), layer.dataProvider()
    vertical = crs_text(layer.verticalCrs()) if hasattr(layer, "verticalCrs") else None
    height_unit = stated_height_unit(vertical, None) or stated_height_unit(crs, None)
    if path and (format_of(path) or _needs_pdal(path)):
        return SurveyFile(path, crs, provider is None or layer.crs() != provider.crs(), height_unit)
    if isinstance(layer, QgsPointCloudLayer):
        raise InputError(f"{label}: is not one point cloud file on this computer; export the layer as LAS.")
    return replace(_mesh(layer, label), crs=crs, height_unit=height_unit)


def _refuse_altered(layer: QgsMeshLayer | QgsPointCloudLayer, label: str) -> None:
    """What the layer shows must be what its file holds. A scale may be a unit or an exaggeration, so none is used."""
    if hasattr(layer, "subsetString") and layer.subsetString():
        raise InputError(f"{label}: its layer has a filter; clear it, or export the filtered points and give those.")
    heights = layer.elevationProperties()
    if heights is not None and (heights.zScale() != 1 or heights.zOffset() != 0):
        raise InputError(
            f"{label}: its layer scales or shifts its heights; reset that under Properties, Elevation. "
            "If the heights are in another unit, give that as the unit of height."
        )
    if layer.isModified():
        raise InputError(f"{label}: its layer has edits that are not saved; save or discard them.")


def _mesh(layer: QgsMeshLayer, label: str) -> Mesh:
    mesh = QgsMesh()
    if layer.isValid():
        layer.dataProvider().populateMesh(mesh)
    faces = [mesh.face(at) for at in range(mesh.faceCount())]
    if not faces:
        raise InputError(f"{label}: is a mesh with no faces; choose a surface.")
    vertices = np.array([(each.x(), each.y(), each.z()) for each in map(mesh.vertex, range(mesh.vertexCount()))])
    if not np.nan_to_num(vertices[:, 2]).any():
        raise InputError(f"{label}: its vertices have no heights; rasterise the dataset that holds them, as the DEM.")
    corners = np.array([corner for face in faces for corner in face])
    return mesh_of(label, vertices, corners, np.array([len(face) for face in faces]))
