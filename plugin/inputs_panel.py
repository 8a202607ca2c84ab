"""The dock's Inputs tab."""

from __future__ import annotations

from qgis.core import Qgis, QgsApplication, QgsMapLayerProxyModel, QgsRasterLayer
from qgis.gui import QgsCheckableComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QHBoxLayout, QStackedWidget, QTabWidget, QToolButton, QVBoxLayout, QWidget

from ..engine.settings.settings import JOINT_OPTIONS
from ..engine.site.inputs import SLOTS, Slot
from ..engine.site.meanings import CORRECTABLE
from ..engine.tables.corrections import with_corrections
from ..processing.labels import tr
from .columns_dialog import ColumnsDialog
from .containers import column, group
from .fields import settings_form
from .materials_panel import MaterialsPanel
from .sets_panel import SetsPanel
from .study import Study

if hasattr(Qgis, "LayerFilter"):  # from QGIS 3.34
    _FILTER, _FilterSet = Qgis.LayerFilter, Qgis.LayerFilters
else:
    _FILTER, _FilterSet = QgsMapLayerProxyModel.Filter, QgsMapLayerProxyModel.Filters
_FILTERS = {
    "raster": _FILTER.RasterLayer,
    "table": _FILTER.VectorLayer,
    "shapes": _FILTER.HasGeometry,
    "lines": _FILTER.LineLayer,
    "areas": _FILTER.PolygonLayer | _FILTER.LineLayer,
}


def choose(study: Study, name: str, value: str | list[str] | None) -> None:
    """Make a layer, by its id, an input."""
    layers = {**study.state.layers, name: value}
    settings = dict(study.state.settings)
    if settings.get("columns") and value != study.state.layers.get(name):  # they were set for the earlier table
        with study.reporting():
            settings["columns"] = with_corrections(settings["columns"], name, [])
    if name == "materials" and value:
        study.change(layers=layers, settings=settings, materials=None)  # a newly chosen table replaces edits
    else:
        study.change(layers=layers, settings=settings)


def _layer_picker(study: Study, slot: Slot) -> QWidget:
    picker = QgsMapLayerComboBox()
    picker.setFilters(_FilterSet(_FILTERS[slot.kind]))  # a lone flag would be taken for a deprecated integer
    picker.setAllowEmptyLayer(True)
    picker.setMinimumContentsLength(10)

    def chosen(_: int) -> None:
        layer = picker.currentLayer()
        choose(study, slot.name, None if layer is None else layer.id())

    def show() -> None:
        picker.setLayer(study.project.mapLayer(study.state.layers.get(slot.name) or ""))

    # Only a choice by the user counts: the box also changes by itself as layers come and go.
    picker.activated.connect(chosen)
    study.state_changed.connect(show)
    return picker


def _with_columns_button(study: Study, slot: Slot, picker: QWidget) -> QHBoxLayout:
    button = QToolButton(objectName=f"highwall_{slot.name}_columns", autoRaise=True)
    button.setIcon(QgsApplication.getThemeIcon("/mActionOpenTable.svg"))
    button.setText(tr("Columns…"))
    button.setToolTip(tr("See how this table is read, and set the meaning and unit of its columns."))

    def open_dialog() -> None:
        with study.reporting():
            ColumnsDialog(study, slot, button.window()).open()

    button.clicked.connect(open_dialog)
    study.state_changed.connect(lambda: button.setEnabled(bool(study.state.layers.get(slot.name))))
    row = QHBoxLayout()
    row.setSpacing(0)
    row.addWidget(picker, 1)
    row.addWidget(button)
    return row


def _type_materials_button() -> QToolButton:
    button = QToolButton(objectName="highwallTypeMaterials", text=tr("Type…"))
    button.setToolTip(tr("No table is needed: type the strengths under Materials."))
    button.clicked.connect(lambda: _reveal_beside(button, MaterialsPanel))
    return button


def _reveal_beside(widget: QWidget, kind: type[QWidget]) -> None:
    """Bring to the front the tab that holds the nearest widget of that kind."""
    while widget.findChild(kind) is None:
        widget = widget.parentWidget()
    page = widget.findChild(kind)
    while (holder := page.parentWidget()) is not None:
        if isinstance(holder, QStackedWidget) and isinstance(holder.parentWidget(), QTabWidget):
            holder.parentWidget().setCurrentWidget(page)
        page = holder


def _rasters_picker(study: Study, slot: Slot) -> QWidget:
    picker = QgsCheckableComboBox()

    def show() -> None:
        rasters = [layer for layer in study.project.mapLayers().values() if isinstance(layer, QgsRasterLayer)]
        picker.blockSignals(True)
        if [layer.id() for layer in rasters] != [picker.itemData(row) for row in range(picker.count())]:
            picker.clear()
            for layer in rasters:
                picker.addItem(layer.name(), layer.id())
        for row, layer in enumerate(rasters):
            chosen = layer.id() in (study.state.layers.get(slot.name) or ())
            picker.setItemCheckState(row, Qt.CheckState.Checked if chosen else Qt.CheckState.Unchecked)
        picker.blockSignals(False)

    picker.checkedItemsChanged.connect(lambda _: choose(study, slot.name, list(picker.checkedItemsData())))
    study.state_changed.connect(show)
    return picker


def _results_picker(study: Study) -> QWidget:
    picker = QgsFileWidget()
    picker.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
    picker.setConfirmOverwrite(False)
    picker.setFilter("GeoPackage (*.gpkg)")
    picker.lineEdit().setPlaceholderText(tr("made at the first section"))

    def chosen(path: str) -> None:
        if path != study.state.results and (not path or path.lower().endswith(".gpkg")):
            study.cancel()
            study.change(results=path, recompute=False)

    def show() -> None:
        if picker.filePath() != study.state.results:
            picker.setFilePath(study.state.results)

    picker.fileChanged.connect(chosen)
    study.state_changed.connect(show)
    return picker


def inputs_panel(study: Study) -> QWidget:
    """A picker for each input and the results file, and the settings for reading them."""
    basic, more = QFormLayout(), QFormLayout()
    for slot in (each for each in SLOTS if each.name != "design_sets"):  # which are typed
        picker = _rasters_picker(study, slot) if slot.kind == "rasters" else _layer_picker(study, slot)
        picker.setObjectName(f"highwall_{slot.name}")
        picker.setToolTip(tr(slot.help))
        form = basic if slot.basic else more
        row = _with_columns_button(study, slot, picker) if slot.name in CORRECTABLE else picker
        if slot.name == "materials":
            row.insertWidget(1, _type_materials_button())
        form.addRow(tr(slot.label), row)
    basic.addRow(tr("Results file"), _results_picker(study))
    sets = QVBoxLayout()
    sets.addWidget(SetsPanel(study))
    return column(
        group(tr("Layers"), basic),
        group(tr("Joint sets"), sets),
        group(tr("More layers"), more, collapsed=True),
        group(
            tr("Sections (lengths in the DEM's unit)"),
            settings_form(study, ("spacing", "reach", "z_unit", "min_face_height", "max_gap")),
        ),
        group(
            tr("How joints are read and judged"),
            settings_form(study, (*JOINT_OPTIONS, "least_joints", "lateral_limit", "tolerated_share")),
            collapsed=True,
        ),
    )
