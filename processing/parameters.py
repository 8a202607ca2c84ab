"""Processing's parameters, made from the engine's inputs and settings."""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..engine.jobs.job import Subject
from ..engine.results.layer import Layer
from ..engine.settings.options import Option
from ..engine.site.inputs import Slot
from .labels import tr

FIGURE_FILTER = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg)"

_SOURCE = QgsProcessing.SourceType
_SOURCE_TYPES = {
    "table": [_SOURCE.TypeVector],
    "shapes": [_SOURCE.TypeVectorAnyGeometry],
    "lines": [_SOURCE.TypeVectorLine],
    "areas": [_SOURCE.TypeVectorPolygon, _SOURCE.TypeVectorLine],
}


def choice_parameter(
    name: str, label: str, choices: Collection[str], default: str | None
) -> QgsProcessingParameterEnum:
    """A list to pick from, which is optional where it has no default."""
    return QgsProcessingParameterEnum(
        name, tr(label), list(choices), False, default, default is None, usesStaticStrings=True
    )


def input_parameter(slot: Slot, optional: bool) -> QgsProcessingParameterDefinition:
    """A picker of the layers that suit an input."""
    name, label = slot.name.upper(), tr(slot.label)
    if slot.kind == "raster":
        return QgsProcessingParameterRasterLayer(name, label, optional=optional)
    if slot.kind == "rasters":
        return QgsProcessingParameterMultipleLayers(name, label, _SOURCE.TypeRaster, optional=optional)
    return QgsProcessingParameterFeatureSource(
        name, label, _SOURCE_TYPES["table" if slot.name == "roads" else slot.kind], optional=optional
    )


def subject_parameters(subject: Subject) -> list[QgsProcessingParameterDefinition]:
    """Pickers for what a job is about. All but the first are optional."""
    parameters = []
    for place, (name, label) in enumerate(subject.parameters.items()):
        if subject.kind == "layer":
            picker = QgsProcessingParameterFeatureSource(name, tr(label), _SOURCE_TYPES["table"], optional=place > 0)
        else:
            picker = QgsProcessingParameterFile(name, tr(label), optional=place > 0)
        parameters.append(picker)
    return parameters


def setting_parameter(option: Option, name: str = "") -> QgsProcessingParameterDefinition:
    """For a setting or a job's option, under its own name in capitals unless another is given."""
    name, label = name or option.name.upper(), tr(option.label)
    if option.kind == "choice":
        return choice_parameter(name, option.label, option.choices, option.default)
    if option.kind == "flag":
        return QgsProcessingParameterBoolean(name, label, option.default)
    if option.kind == "text":
        return QgsProcessingParameterString(name, label, optional=True)
    if option.kind == "crs":
        return QgsProcessingParameterCrs(name, label, optional=True)
    kind = (
        QgsProcessingParameterNumber.Type.Integer
        if option.kind == "integer"
        else QgsProcessingParameterNumber.Type.Double
    )
    if option.kind == "length":
        label += tr(" (DEM units)")
    parameter = QgsProcessingParameterNumber(
        name, label, kind, option.default, option.default is None, option.low, option.high
    )
    parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    return parameter


def sink_parameter(name: str, title: str, layer: Layer) -> QgsProcessingParameterDefinition:
    """A destination for the rows of a layer."""
    kinds = {None: _SOURCE.TypeVector, "Point": _SOURCE.TypeVectorPoint, "Polygon": _SOURCE.TypeVectorPolygon}
    return QgsProcessingParameterFeatureSink(name, tr(title), kinds.get(layer.geometry, _SOURCE.TypeVectorLine))
