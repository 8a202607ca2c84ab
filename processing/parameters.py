"""Processing's parameters, made from the engine's inputs and settings."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..engine.jobs.job import Subject
from ..engine.results.layer import Layer
from ..engine.settings.options import Option
from ..engine.settings.settings import OPTIONS
from ..engine.settings.subjects import SUBJECTS
from ..engine.site.inputs import ALL_SLOTS, SLOTS, Slot
from .labels import tr

FIGURE_FILTER = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg)"

#: How a picker opens: on the dock's layer or its guess; or, being among the first, on any layer that looks right.
AS_THE_DOCK, ON_SIGHT = "as the dock", "on sight"
#: By name, since only a dialog loads it.
_WIDGET = f"{__name__.rsplit('.', 2)[0]}.plugin.toolbox_widgets.Widget"
#: More advanced parameters than this are put under headings.
_MOST_WITHOUT_HEADINGS = 8

_SOURCE = QgsProcessing.SourceType
_SOURCE_TYPES = {
    "table": [_SOURCE.TypeVector],
    "shapes": [_SOURCE.TypeVectorAnyGeometry],
    "lines": [_SOURCE.TypeVectorLine],
    "areas": [_SOURCE.TypeVectorPolygon, _SOURCE.TypeVectorLine],
}


def _shown(parameter: Parameter, **how: str) -> Parameter:
    before = parameter.metadata().get("widget_wrapper", {})
    parameter.setMetadata({"widget_wrapper": {**before, "class": _WIDGET, **how}})
    return parameter


def picking(parameter: Parameter, role: str, opens: str = ON_SIGHT) -> Parameter:
    """Have a dialog offer it only the layers that suit the input ``role``, and open it on the likely layer or file."""
    return _shown(parameter, role=role, opens=opens)


def with_help(parameter: Parameter, text: str) -> Parameter:
    parameter.setHelp(tr(text))
    return parameter


def arranged(parameters: Iterable[Parameter], first: Sequence[str]) -> list[Parameter]:
    """Those named ``first``, and then the rest as advanced: an algorithm's own, and then the shared by subject."""
    rest = {each.name(): each for each in parameters}
    found = [rest.pop(name.upper()) for name in first]
    has_headings = len(rest) > _MOST_WITHOUT_HEADINGS
    for each in rest.values():
        each.setFlags(each.flags() | Parameter.Flag.FlagAdvanced)
        if each.metadata().get("widget_wrapper", {}).get("opens"):
            _shown(each, opens=AS_THE_DOCK)
    groups = {
        subject: [rest.pop(name.upper()) for name in names if name.upper() in rest]
        for subject, names in SUBJECTS.items()
    }
    found += rest.values()
    for subject, group in groups.items():
        if group and has_headings:
            _shown(group[0], heading=tr(subject))
        found += group
    return found


def input_parameters(
    required: Collection[str], optional: Collection[str] | None = None, blank: Collection[str] = ()
) -> list[Parameter]:
    """For the inputs named; with no ``optional``, for every input of a pit run. Those in ``blank`` open on no layer."""
    slots = SLOTS if optional is None else [slot for slot in ALL_SLOTS if slot.name in (*required, *optional)]
    found = []
    for slot in slots:
        parameter = with_help(_input_parameter(slot, slot.name not in required), slot.help)
        opens = "" if slot.name in blank else ON_SIGHT
        found.append(parameter if slot.kind == "rasters" else picking(parameter, slot.name, opens))
    return found


def setting_parameters(names: Collection[str] | None = None) -> list[Parameter]:
    """For the settings named, or for them all."""
    return [setting_parameter(option) for option in OPTIONS if names is None or option.name in names]


def choice_parameter(
    name: str, label: str, choices: Collection[str], default: str | None
) -> QgsProcessingParameterEnum:
    """A list to pick from, which is optional where it has no default."""
    return QgsProcessingParameterEnum(
        name, tr(label), list(choices), False, default, default is None, usesStaticStrings=True
    )


def _input_parameter(slot: Slot, optional: bool) -> Parameter:
    """A picker of the layers that suit an input."""
    name, label = slot.name.upper(), tr(slot.label)
    if slot.kind == "raster":
        return QgsProcessingParameterRasterLayer(name, label, optional=optional)
    if slot.kind == "rasters":
        return QgsProcessingParameterMultipleLayers(name, label, _SOURCE.TypeRaster, optional=optional)
    return QgsProcessingParameterFeatureSource(
        name, label, _SOURCE_TYPES["table" if slot.name == "roads" else slot.kind], optional=optional
    )


def subject_parameters(subject: Subject) -> list[Parameter]:
    """Pickers for what a job is about. All but the first are optional."""
    parameters = []
    for place, (name, label) in enumerate(subject.parameters.items()):
        if subject.kind in ("layer", "survey"):
            picker = QgsProcessingParameterFeatureSource(name, tr(label), _SOURCE_TYPES["table"], optional=place > 0)
        else:
            picker = QgsProcessingParameterFile(name, tr(label), optional=place > 0)
        if subject.kind == "survey":
            _shown(picker, takes="scans")
        parameters.append(picking(with_help(picker, subject.help), subject.name, "" if place else ON_SIGHT))
    return parameters


def setting_parameter(option: Option, name: str = "") -> Parameter:
    """For a setting or a job's option, under its own name in capitals unless another is given."""
    return with_help(_value_parameter(option, name or option.name.upper()), option.help)


def _value_parameter(option: Option, name: str) -> Parameter:
    label = tr(option.label)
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


def sink_parameter(name: str, title: str, layer: Layer) -> Parameter:
    """A destination for the rows of a layer."""
    kinds = {None: _SOURCE.TypeVector, "Point": _SOURCE.TypeVectorPoint, "Polygon": _SOURCE.TypeVectorPolygon}
    return QgsProcessingParameterFeatureSink(name, tr(title), kinds.get(layer.geometry, _SOURCE.TypeVectorLine))
