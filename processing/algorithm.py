"""What every Highwall algorithm shares: parameters made from the engine's, and errors as messages."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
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
from ..engine.site.inputs import ALL_SLOTS, SLOTS, Inputs, Slot
from ..engine.site.site import Site
from ..engine.tables.sheet import Sheet
from ..engine.terrain.grid import Raster
from . import sources
from .destinations import check_destinations, is_whole_file
from .labels import icon, tr
from .loading import after_loading
from .parameters import input_parameter, setting_parameter, sink_parameter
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

    def icon(self) -> QIcon:
        return icon()

    def add(self, parameter: QgsProcessingParameterDefinition, text: str, basic: bool = True) -> None:
        """Add a parameter with its help. One that is not ``basic`` goes among the advanced ones."""
        parameter.setHelp(tr(text))
        if not basic:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def add_inputs(
        self, required: Collection[str], optional: Collection[str] | None = None, basic: bool = False
    ) -> None:
        """Add the inputs named. With no ``optional``, add every input of a pit run."""
        for slot in SLOTS if optional is None else ALL_SLOTS:
            if optional is None or slot.name in (*required, *optional):
                self.add(
                    input_parameter(slot, slot.name not in required),
                    slot.help,
                    slot.basic or basic or slot.name in required,
                )

    def add_settings(self, names: Collection[str] | None = None, basic: Collection[str] = ()) -> None:
        """Add the settings named, or them all."""
        for option in OPTIONS:
            if names is None or option.name in names:
                self.add(setting_parameter(option), option.help, option.basic or option.name in basic)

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

    def checkParameterValues(self, parameters: Parameters, context: QgsProcessingContext) -> tuple[bool, str]:
        parameters = self._named_choices(parameters)
        for each in self.parameterDefinitions():
            value = parameters.get(each.name(), each.defaultValue())
            # Our own reader takes text tables, and names of layers, that OGR cannot open.
            if not sources.is_sheet_file(value) and not each.checkValueIsAcceptable(value, context):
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
            return tuple(sources.raster_of(layer) for layer in self.parameterAsLayerList(parameters, name, context))
        if slot.kind != "raster":
            return sources.sheet_of_parameter(self, name, parameters, context, slot.name)
        layer = self.parameterAsRasterLayer(parameters, name, context)
        if layer is None:
            source = without_password(str(parameters[name]))
            raise InputError(f"{source}: is not a raster that QGIS can open; choose another for {slot.label}.")
        return sources.raster_of(layer)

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
        if output.styled:
            after_loading(context, destination, lambda loaded: apply_style(loaded, style_of(layer)))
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
