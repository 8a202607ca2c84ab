"""The widgets of the toolbox's dialogs: pickers that open on the right layer and hide results, and headings.

``processing/parameters.py`` names ``Widget`` in a parameter's metadata, and Processing loads it for a dialog alone.
"""

from __future__ import annotations

import html
from typing import Any

from qgis.core import (
    Qgis,
    QgsMapLayer,
    QgsMapLayerProxyModel,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QWidget

from ..processing.own_layers import made_by_highwall
from .toolbox_inputs import opening_file, opening_layer, opening_scan


class Widget:
    """Makes QGIS's own widget for a parameter, and wraps it except in the model designer."""

    def __new__(
        cls, parameter: QgsProcessingParameterDefinition, dialog: QWidget, row: int = 0, column: int = 0, **how: Any
    ) -> Any:
        from processing.gui.wrappers import WidgetWrapperFactory

        plain = parameter.clone()
        plain.setMetadata({"widget_wrapper": how})
        inner = WidgetWrapperFactory.create_wrapper(plain, dialog, row, column)
        inner.kept_parameter = plain  # QGIS holds only a pointer to it
        if not isinstance(inner, QgsAbstractProcessingParameterWidgetWrapper):
            return inner
        return _Wrapper(parameter, inner, *(how.get(key, "") for key in ("role", "opens", "heading", "takes")))


def layer_box(widget: QWidget) -> QgsMapLayerComboBox | None:
    """The list of layers in a picker. Python sees one that QGIS made only as a plain combo box."""
    box = widget.findChild(QComboBox)
    return sip.cast(box, QgsMapLayerComboBox) if box is not None and box.inherits("QgsMapLayerComboBox") else None


def _list_scans(box: QgsMapLayerComboBox) -> None:
    kinds = getattr(Qgis, "LayerFilter", None) or QgsMapLayerProxyModel.Filter
    box.setFilters(box.filters() | kinds.MeshLayer | kinds.PointCloudLayer)


class _Offered(QObject):
    """Keeps results out of a list of layers, including those that are loaded while it is open."""

    def __init__(self, box: QgsMapLayerComboBox, role: str) -> None:
        super().__init__(box)
        self._box, self._role = box, role
        #: Layers that a script or the history asked for, which must be shown.
        self.asked_for: set[str] = set()
        # An output is marked only after it has been added.
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self.update)
        QgsProject.instance().layersAdded.connect(self._added)
        self.update()

    def _added(self, _: list[QgsMapLayer]) -> None:
        self._later.start(0)

    def update(self) -> None:
        layers = QgsProject.instance().mapLayers()
        self._box.setExceptedLayerList(
            [
                layers[key]
                for key, made in made_by_highwall(layers.values()).items()
                if not made.is_offered_as(self._role) and key not in self.asked_for
            ]
        )


class _Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """``role`` is the input that it picks, if any. ``opens`` is for ``opening_layer``, or empty to open on none.

    Where it ``takes`` scans, it lists point clouds and meshes too.
    """

    def __init__(
        self, parameter: QgsProcessingParameterDefinition, inner: Any, role: str, opens: str, heading: str, takes: str
    ) -> None:
        super().__init__(parameter, inner.type())
        self._inner, self._role, self._opens, self._heading = inner, role, opens, heading
        self._takes = takes
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self._box: Any = None
        self._is_new = True
        inner.widgetValueHasChanged.connect(self._changed)

    def _changed(self, _: object) -> None:
        self.widgetValueHasChanged.emit(self)

    def setWidgetContext(self, context: Any) -> None:
        super().setWidgetContext(context)
        self._inner.setWidgetContext(context)

    def registerProcessingContextGenerator(self, generator: Any) -> None:
        super().registerProcessingContextGenerator(generator)
        self._inner.registerProcessingContextGenerator(generator)

    def createWidget(self) -> QWidget:
        widget = self._inner.createWrappedWidget(self._context)
        self._box = layer_box(widget) if self._role else None
        if self._box is not None:
            self._box.setAllowEmptyLayer(True)
            if self._takes:
                _list_scans(self._box)
            self._offered = _Offered(self._box, self._role)
        return widget

    def createLabel(self) -> QLabel | None:
        label = self._inner.createWrappedLabel()
        if not self._heading:
            return label
        label = label or QLabel()
        below = f"<p style='margin:6px 0 0 0'>{html.escape(label.text())}</p>" if label.text() else ""
        label.setText(f"<h3 style='margin:0'>{html.escape(self._heading)}</h3>{below}")
        label.setContentsMargins(0, 12, 0, 0)
        return label

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        """QGIS's first call gives the default."""
        project, is_new, self._is_new = QgsProject.instance(), self._is_new, False
        if is_new and self._opens and not value:
            value = (opening_file if self._box is None else opening_layer)(project, self._role, self._opens)
        if is_new and self._opens and self._takes and not value:
            value = opening_scan(project)
        if self._box is not None:
            self._box.setCurrentIndex(0)
            self._show(value, project)
        self._inner.setParameterValue(value, context)

    def _show(self, value: Any, project: QgsProject) -> None:
        if hasattr(value, "selectedFeaturesOnly"):
            value = value.source.staticValue()
        for key, layer in project.mapLayers().items():
            if value is layer or (isinstance(value, str) and value in (key, layer.source(), layer.name())):
                self._offered.asked_for.add(key)
                self._offered.update()

    def widgetValue(self) -> Any:
        return self._inner.parameterValue()
