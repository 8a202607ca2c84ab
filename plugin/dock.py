"""The Highwall dock."""

from __future__ import annotations

import os
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QPushButton, QTabWidget, QVBoxLayout, QWidget

from ..engine.files import file_stem
from ..processing.labels import tr
from ..processing.layouts.algorithms import stored_titles
from ..processing.parameters import FIGURE_FILTER
from .containers import scrolled
from .inputs_panel import inputs_panel
from .materials_panel import MaterialsPanel
from .section_panel import SectionPanel
from .settings_panels import benches_panel, criteria_panel
from .snapshot import materials_layer
from .study import Study


class HighwallDock(QgsDockWidget):
    """The five tabs, over the buttons that run, export and print."""

    def __init__(self, study: Study) -> None:
        super().__init__("Highwall")
        self.setObjectName("highwallDock")
        self.study = study
        self.section = SectionPanel(study)
        self.tabs = QTabWidget(objectName="highwallTabs")
        self.tabs.addTab(self.section, tr("Section"))
        for panel, title in (
            (inputs_panel(study), tr("Inputs")),
            (MaterialsPanel(study), tr("Materials")),
            (criteria_panel(study), tr("Criteria")),
            (benches_panel(study, self._open_job), tr("Benches")),
        ):
            self.tabs.addTab(scrolled(panel), title)
        self._run = QPushButton(objectName="highwallRunAll", clicked=self._run_or_cancel)
        self._export = QPushButton(tr("Export figure"), objectName="highwallExportFigure", clicked=self._export_figure)
        self._buttons = QHBoxLayout()
        self._buttons.addWidget(self._run)
        self._buttons.addWidget(self._export)
        self._printing = [
            QPushButton(
                tr("Survey map"), objectName="highwallSurveyMap", clicked=lambda: self._print("surveymap", "map")
            ),
            QPushButton(tr("Report"), objectName="highwallReport", clicked=lambda: self._print("report", "report")),
        ]
        for button in self._printing:
            self._buttons.addWidget(button)
        self.setWidget(QWidget())
        layout = QVBoxLayout(self.widget())
        layout.setContentsMargins(2, 2, 2, 2)
        layout.addWidget(self.tabs, 1)
        layout.addLayout(self._buttons)
        study.busy_changed.connect(self._show_buttons)
        study.results_changed.connect(self._show_buttons)

    def _run_or_cancel(self) -> None:
        if self.study.is_busy:
            self.study.cancel()
        else:
            self.study.run_all()

    def _show_buttons(self) -> None:
        self._run.setText(tr("Cancel") if self.study.is_busy else tr("Run all"))
        for button in self._printing:
            button.setEnabled(bool(self.study.sections) and not self.study.is_busy)
        self._export.setEnabled(self.section.views.stored is not None)

    def _dialog(self, algorithm: str, parameters: dict[str, Any]) -> dict[str, Any]:
        """An algorithm's own dialog, filled in. Returns its outputs."""
        try:
            from processing import execAlgorithmDialog
        except ImportError:
            self.study.problem.emit(tr("Switch on the Processing plugin under Plugins, then try again."))
            return {}
        return dict(execAlgorithmDialog(f"highwall:{algorithm}", parameters))

    def _print(self, algorithm: str, ending: str) -> None:
        state = self.study.state
        output = f"{os.path.splitext(state.results)[0]}_{ending}.pdf"
        files = {"RESULTS": state.results, "DEM": state.layers.get("dem"), "OUTPUT": output}
        made = self._dialog(algorithm, {**files, **stored_titles(self.study.project)})
        if made.get("OUTPUT"):
            self.study.noted.emit(tr("Saved {}").format(made["OUTPUT"]))

    def _open_job(self, algorithm: str) -> None:
        """With the dock's layers and settings. Materials that were edited here go as a layer of their own."""
        state = self.study.state
        given = {name.upper(): value for name, value in {**state.layers, **state.settings}.items() if value is not None}
        if state.materials and algorithm == "designwall":
            given["MATERIALS"] = materials_layer(self.study.project, state.materials).id()
        self._dialog(algorithm, given)

    def _export_figure(self) -> None:
        from ..engine.figures.canvas import save_figure
        from ..engine.report.drawing import section_figure

        stored, chosen = self.section.views.stored, self.section.views.chosen
        if stored is None:
            return
        suggested = os.path.join(os.path.dirname(self.study.state.results), f"{file_stem(stored.file.name)}.png")
        path, kind = QFileDialog.getSaveFileName(self, tr("Export figure"), suggested, FIGURE_FILTER)
        if path:
            if not os.path.splitext(path)[1]:
                path += f".{kind[:3].lower() or 'png'}"
            with self.study.reporting():
                save_figure(section_figure(stored, chosen), path)
                self.study.noted.emit(tr("Saved {}").format(path))
