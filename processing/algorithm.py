"""What every Highwall algorithm shares: parameters made from the engine's, and errors as messages."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsFeedback,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingUtils,
    QgsTask,
)
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtXml import QDomDocument

from ..engine.errors import Cancelled, InputError
from ..engine.passwords import without_password
from ..engine.results.layer import Layer, Row
from ..engine.results.styles import style_of
from ..engine.settings.options import Option
from ..engine.settings.settings import OPTIONS, Settings
from ..engine.site.inputs import ALL_SLOTS, Inputs, Slot
from ..engine.site.site import Site
from ..engine.tables.sheet import Sheet
from ..engine.terrain.grid import Raster
from . import sources
from .destinations import check_destinations, is_whole_file
from .labels import icon, tr
from .loading import after_loading
from .manual import help_url
from .own_layers import mark, refuse_result
from .parameters import arranged, input_parameters, picking, sink_parameter, with_help
from .sinks import write_whole
from .threads import on_python_thread
from .writing import qgis_features, qgis_fields, qgis_shape_type

Parameters = dict[str, Any]


@contextmanager
def _as_message() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise QgsProcessingException(str(error)) from None


@dataclass(frozen=True)
class Sink:
    """Rows for a feature sink, which must be made on Processing's own thread."""

    layer: Layer
    rows: list[Row]
    crs: str | None
    styled: bool = True


class Algorithm(QgsProcessingAlgorithm):
    """A subclass names itself, declares its parameters, and does its job in ``work`` on a worker thread."""

    ID = TITLE = HELP = GROUP = ""

    def work(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        """Return the outputs by name, with a ``Sink`` for each layer."""
        raise NotImplementedError

    def check_output(self, path: str) -> None:
        """Raise InputError to keep a file that one of its layers would be written to."""

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(self.TITLE)

    def group(self) -> str:
        return tr(self.GROUP)

    def groupId(self) -> str:
        return self.GROUP.lower()

    def shortHelpString(self) -> str:
        return tr(self.HELP)

    def helpUrl(self) -> str:
        return help_url("reference", f"{self.TITLE}: highwall:{self.ID}")

    def icon(self) -> QIcon:
        return icon()

    def add(self, parameter: QgsProcessingParameterDefinition, text: str, basic: bool = True) -> None:
        """Add a parameter with its help. One that is not ``basic`` goes among the advanced ones."""
        if not basic:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(
            with_help(picking(parameter, "results") if parameter.name() == "RESULTS" else parameter, text)
        )

    def add_all(self, parameters: Iterable[QgsProcessingParameterDefinition], first: Sequence[str]) -> None:
        """Add parameters that have their help. All but the ``first`` are advanced."""
        for parameter in arranged(parameters, first):
            self.addParameter(parameter)

    def add_inputs(self, required: Sequence[str], optional: Sequence[str] = ()) -> None:
        """Add a few inputs, none of them advanced."""
        self.add_all(input_parameters(required, optional), (*required, *optional))

    def add_sink(self, name: str, title: str, layer: Layer) -> None:
        """Add a destination for the rows of a layer."""
        self.add(sink_parameter(name, title, layer), f"One row for {layer.row_is}.")

    def is_given(self, parameters: Parameters, name: str) -> bool:
        """Whether this algorithm has the parameter, and it was not left blank."""
        value = sources.plain_value(parameters.get(name))
        return (
            self.parameterDefinition(name) is not None
            and value is not None
            and not (isinstance(value, (str, list)) and not value)
        )

    def _named_choices(self, parameters: Parameters) -> Parameters:
        """A choice may be given by its name or by its place in the list."""
        named = dict(parameters)
        for each in self.parameterDefinitions():
            value = str(parameters.get(each.name()))
            if isinstance(each, QgsProcessingParameterEnum) and value.isdigit() and int(value) < len(each.options()):
                named[each.name()] = each.options()[int(value)]
        return named

    def is_own_value(self, name: str, value: Any, context: QgsProcessingContext) -> bool:
        """Whether our own readers take it, as they do text tables and names of layers that OGR cannot open."""
        return sources.is_sheet_file(value)

    def checkParameterValues(self, parameters: Parameters, context: QgsProcessingContext) -> tuple[bool, str]:
        parameters = self._named_choices(parameters)
        for each in self.parameterDefinitions():
            value = parameters.get(each.name(), each.defaultValue())
            if not self.is_own_value(each.name(), value, context) and not each.checkValueIsAcceptable(value, context):
                return False, tr("{name}: choose a valid value for “{label}”.").format(
                    name=each.name(), label=each.description()
                )
        return True, ""

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Copy from the project's layers here, on the main thread. A bad one is reported by the run itself."""
        parameters, self._refusal = self._named_choices(parameters), None
        try:
            self.settings = Settings.of({each.name: self.value_of(each, parameters, context) for each in OPTIONS})
            self.layers = self.read_layers(parameters, context)
        except InputError as error:
            self._refusal = error
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        try:
            with _as_message():
                if self._refusal is not None:
                    raise self._refusal
                check_destinations(self, parameters, context)
                outputs = on_python_thread(lambda: self.work(self._named_choices(parameters), context, feedback))
                return {
                    name: self._fill(name, each, parameters, context) if isinstance(each, Sink) else each
                    for name, each in outputs.items()
                }
        except Cancelled:
            feedback.pushInfo(tr("Cancelled. Nothing was written."))
            return {}

    def read_layers(self, parameters: Parameters, context: QgsProcessingContext) -> dict[str, Any]:
        """The inputs that were given, as the engine's sheets and rasters. It is called on the main thread."""
        given = [slot for slot in ALL_SLOTS if self.is_given(parameters, slot.name.upper())]
        given = [slot for slot in given if not self.parameterDefinition(slot.name.upper()).isDestination()]
        return {slot.name: self._input(slot, parameters, context) for slot in given}

    def layer_sources(self) -> list[str]:
        """Where each of ``layers`` was read from."""
        groups = [value if isinstance(value, tuple) else (value,) for value in self.layers.values()]
        return [each.source for group in groups for each in group]

    def value_of(self, option: Option, parameters: Parameters, context: QgsProcessingContext, name: str = "") -> Any:
        """None if it was not given. ``name`` is its parameter's, where that is not its own."""
        name = name or option.name.upper()
        if not self.is_given(parameters, name):
            return None
        if option.kind == "crs":
            return sources.crs_text(self.parameterAsCrs(parameters, name, context))
        read: dict[str, Callable[..., Any]] = {
            "choice": self.parameterAsString,
            "text": self.parameterAsString,
            "flag": self.parameterAsBoolean,
            "integer": self.parameterAsInt,
        }
        return (read.get(option.kind) or self.parameterAsDouble)(parameters, name, context)

    def _input(
        self, slot: Slot, parameters: Parameters, context: QgsProcessingContext
    ) -> Sheet | Raster | tuple[Raster, ...]:
        name = slot.name.upper()
        if slot.kind == "rasters":
            layers = self.parameterAsLayerList(parameters, name, context)
            for each in layers:
                refuse_result(each, slot.name, tr(slot.label))
            return tuple(map(sources.raster_of, layers))
        if slot.kind != "raster":
            return self.sheet(name, slot.name, parameters, context)
        layer = self.parameterAsRasterLayer(parameters, name, context)
        if layer is None:
            source = without_password(str(parameters[name]))
            raise InputError(f"{source}: is not a raster that QGIS can open; choose another for {slot.label}.")
        refuse_result(layer, slot.name, tr(slot.label))
        return sources.raster_of(layer)

    def sheet(self, name: str, role: str, parameters: Parameters, context: QgsProcessingContext) -> Sheet:
        """What was given for a parameter, which is the input ``role``. Call it on the main thread."""
        check = partial(refuse_result, role=role, label=self.parameterDefinition(name).description())
        return sources.sheet_of_parameter(self, name, parameters, context, role, check)

    def site(self, feedback: QgsProcessingFeedback, *, needs_strengths: bool = True) -> Site:
        """The inputs, read and checked. Their notes go to the log."""
        if "dem" not in self.layers:
            raise InputError("No DEM is given; choose one.")
        site = Site(Inputs(**self.layers), self.settings, needs_strengths=needs_strengths)
        for note in site.notes:
            feedback.pushInfo(note)
        return site

    def _fill(self, name: str, output: Sink, parameters: Parameters, context: QgsProcessingContext) -> str:
        layer, reference = output.layer, QgsCoordinateReferenceSystem.fromWkt(output.crs or "")
        form, features = (qgis_fields(layer), qgis_shape_type(layer), reference), qgis_features(layer, output.rows)
        if is_whole_file(parameters.get(name), context):
            destination = self.parameterAsOutputLayer(parameters, name, context)
            options = getattr(parameters[name], "createOptions", {})
            write_whole(
                destination,
                features,
                lambda path: QgsProcessingUtils.createFeatureSink(path, context, *form, options)[0],
            )
        else:
            sink, destination = self.parameterAsSink(parameters, name, context, *form)
            if sink is None or not sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
                raise InputError(f"{name} could not be written; choose another destination.")

        def settle(loaded: QgsMapLayer) -> None:
            mark(loaded, layer.name)
            if output.styled:
                apply_style(loaded, style_of(layer))

        after_loading(context, destination, settle)
        return str(destination)


def apply_style(layer: QgsMapLayer, qml: str) -> None:
    """Style a layer from the text of a QML file."""
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document)
    layer.triggerRepaint()


def progress_of(feedback: QgsFeedback) -> Callable[[int, int], None]:
    """Shows the work done out of its total."""
    return lambda done, total: feedback.setProgress(100 * done / total)


def checkpoint_of(feedback: QgsFeedback | QgsTask) -> Callable[[], None]:
    """Raises ``Cancelled`` once the user has cancelled."""

    def checkpoint() -> None:
        if feedback.isCanceled():
            raise Cancelled

    return checkpoint
