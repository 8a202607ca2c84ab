"""The dock's Inputs and Criteria tabs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsRasterLayer
from qgis.gui import QgsCheckableComboBox, QgsCollapsibleGroupBoxBasic, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QGridLayout, QLabel, QLayout, QPushButton, QVBoxLayout, QWidget

from ..engine.jobs.catalogue import JOBS
from ..engine.settings.settings import BENCH_OPTIONS, JOINT_OPTIONS, LOAD_CASES, ROCKFALL_OPTIONS, SCALES
from ..engine.site.inputs import SLOTS, Slot
from ..processing.labels import tr
from .fields import setting_field, settings_form
from .study import Study

_FILTER = QgsMapLayerProxyModel.Filter
_FILTERS = {
    "raster": _FILTER.RasterLayer,
    "table": _FILTER.VectorLayer,
    "shapes": _FILTER.HasGeometry,
    "lines": _FILTER.LineLayer,
    "areas": _FILTER.PolygonLayer | _FILTER.LineLayer,
}


def group(title: str, layout: QLayout, collapsed: bool = False) -> QWidget:
    box = QgsCollapsibleGroupBoxBasic(title)
    box.setLayout(layout)
    box.setCollapsed(collapsed)
    return box


def column(*widgets: QWidget) -> QWidget:
    panel = QWidget()
    layout = QVBoxLayout(panel)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    return panel


def _choose(study: Study, name: str, value: Any) -> None:
    more: dict[str, Any] = (
        {"materials": None} if name == "materials" and value else {}
    )  # a newly chosen table replaces edits
    study.change(layers={**study.state.layers, name: value}, **more)


def _layer_picker(study: Study, slot: Slot) -> QWidget:
    picker = QgsMapLayerComboBox()
    picker.setFilters(_FILTERS[slot.kind])
    picker.setAllowEmptyLayer(True)
    picker.setMinimumContentsLength(10)
    # Only a choice by the user counts: the box also changes by itself as layers come and go.
    picker.activated.connect(lambda _: _choose(study, slot.name, picker.currentLayer() and picker.currentLayer().id()))
    study.state_changed.connect(
        lambda: picker.setLayer(study.project.mapLayer(study.state.layers.get(slot.name) or ""))
    )
    return picker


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

    picker.checkedItemsChanged.connect(lambda _: _choose(study, slot.name, list(picker.checkedItemsData())))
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

    picker.fileChanged.connect(chosen)
    study.state_changed.connect(
        lambda: picker.filePath() == study.state.results or picker.setFilePath(study.state.results)
    )
    return picker


def inputs_panel(study: Study) -> QWidget:
    forms = {True: QFormLayout(), False: QFormLayout()}
    for slot in SLOTS:
        picker = (_rasters_picker if slot.kind == "rasters" else _layer_picker)(study, slot)
        picker.setObjectName(f"highwall_{slot.name}")
        picker.setToolTip(tr(slot.help))
        forms[slot.basic].addRow(tr(slot.label), picker)
    forms[True].addRow(tr("Results file"), _results_picker(study))
    return column(
        group(tr("Layers"), forms[True]),
        group(tr("More layers"), forms[False], collapsed=True),
        group(
            tr("Sections (lengths in the DEM's unit)"),
            settings_form(study, ("spacing", "reach", "z_unit", "min_face_height", "max_gap")),
        ),
        group(tr("Joints"), settings_form(study, (*JOINT_OPTIONS, "lateral_limit", "tolerated_share")), collapsed=True),
    )


def benches_panel(study: Study, open_algorithm: Callable[[str], None]) -> QWidget:
    tools = QGridLayout()
    for number, job in enumerate(each for each in JOBS if each.group in ("Benches", "Design")):
        button = QPushButton(
            tr(job.title) + "…", objectName=f"highwall_{job.algorithm}", toolTip=tr(job.help.split("\n")[0])
        )
        button.clicked.connect(lambda _, name=job.algorithm: open_algorithm(name))
        tools.addWidget(button, number // 2, number % 2)
    design = ("wall", "pushback", "floor_level", "steepest_face", "least_width", "permit_setback")
    return column(
        group(tr("Bench template (lengths in the DEM's unit)"), settings_form(study, BENCH_OPTIONS)),
        group(tr("Rockfall"), settings_form(study, ("required_retention", *ROCKFALL_OPTIONS))),
        group(tr("Design"), settings_form(study, design)),
        group(tr("For the whole pit"), tools),
    )


def criteria_panel(study: Study) -> QWidget:
    grid = QGridLayout()
    for across, title in enumerate((tr("Static"), tr("Seismic"), tr("Wet")), 1):
        grid.addWidget(QLabel(title), 0, across)
    for down, (scale, title) in enumerate(zip(SCALES, (tr("Bench"), tr("Inter-ramp"), tr("Overall"))), 1):
        grid.addWidget(QLabel(title), down, 0)
        for across, case in enumerate(LOAD_CASES[:3], 1):
            grid.addWidget(
                setting_field(study, f"required_{scale}" + ("" if case == "static" else f"_{case}")), down, across
            )
    return column(
        group(tr("Required factor of safety"), grid),
        group(
            tr("Published criteria, which replace those above"),
            settings_form(study, ("criteria", "structure_criteria", "structure_reach")),
        ),
        group(
            tr("Load cases and water"),
            settings_form(
                study, ("kh", "wet_fill", "residual", "required_residual", "water_level", "water_depth", "pond_level")
            ),
        ),
        group(
            tr("Analysis"),
            settings_form(
                study,
                (
                    "method",
                    "search",
                    "slices",
                    "tension_crack",
                    "min_depth",
                    "max_depth",
                    "exit_limit",
                    "entry_limit",
                    "wedge_crack",
                    "bolt_plunge",
                    "seed",
                ),
            ),
            collapsed=True,
        ),
        group(
            tr("Probability"),
            settings_form(
                study, ("trials", "allowed_probability", "friction_sd", "cohesion_cv", "ucs_cv", "gsi_sd", "water_sd")
            ),
            collapsed=True,
        ),
    )
