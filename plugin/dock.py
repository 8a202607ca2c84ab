"""The Highwall dock."""

from __future__ import annotations

import itertools
import os
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from ..engine.files import file_stem
from ..processing.labels import tr
from ..processing.layouts.algorithms import stored_titles
from ..processing.parameters import FIGURE_FILTER
from .all_sections_panel import AllSectionsPanel
from .containers import scrolled, tight_tabs
from .findings_panel import FindingsPanel
from .inputs_panel import inputs_panel
from .keys import KeyClaim
from .materials_panel import MaterialsPanel
from .section_panel import SectionPanel
from .settings_panels import benches_panel, criteria_panel
from .snapshot import typed_parameters
from .study import Study
from .tables import tip_of


class HighwallDock(QgsDockWidget):
    """The tabs of results and of inputs, over the buttons that undo, run, export and print."""

    def __init__(self, study: Study) -> None:
        super().__init__("Highwall")
        self.setObjectName("highwallDock")
        self.study = study
        self.section = SectionPanel(study)
        self.findings, self._table = FindingsPanel(study), AllSectionsPanel(study)
        self.tabs = tight_tabs("highwallTabs")
        self.tabs.addTab(self.findings, tr("Findings"))
        self.tabs.addTab(self._table, tr("Table"))
        self.tabs.addTab(self.section, tr("Section"))
        self.tabs.setCurrentWidget(self.section)
        for panel, title in (
            (inputs_panel(study), tr("Inputs")),
            (MaterialsPanel(study), tr("Materials")),
            (criteria_panel(study), tr("Criteria")),
            (benches_panel(study, self._open_job), tr("Benches")),
        ):
            self.tabs.addTab(scrolled(panel), title)
        self._run = QPushButton(objectName="highwallRunAll", clicked=self._run_or_cancel)
        self._export = QPushButton(tr("Export figure"), objectName="highwallExportFigure", clicked=self._export_figure)
        self._buttons = QHBoxLayout(spacing=3)
        self._undo = QToolButton(objectName="highwallUndo", text=tr("Undo"), clicked=lambda: study.undo())
        self._redo = QToolButton(objectName="highwallRedo", text=tr("Redo"), clicked=lambda: study.redo())
        for arrow, picture in ((self._undo, "/mActionUndo.svg"), (self._redo, "/mActionRedo.svg")):
            arrow.setIcon(QgsApplication.getThemeIcon(picture))
            self._buttons.addWidget(arrow)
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
        layout = QVBoxLayout(self.widget(), spacing=3)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.addWidget(self.tabs, 1)
        layout.addLayout(self._buttons)
        study.busy_changed.connect(self._show_buttons)
        study.results_changed.connect(self._show_buttons)
        # While the dock has the keyboard, undo is its own and not that of the layer that is being edited.
        KeyClaim(self, lambda event: event.matches(QKeySequence.StandardKey.Undo), lambda _: study.undo())
        KeyClaim(self, lambda event: event.matches(QKeySequence.StandardKey.Redo), lambda _: study.redo())
        study.renewed.connect(self._open_at_the_start)
        study.asked_for.connect(self.turn_to_section)
        self.section.sketching.connect(self.turn_to_section)

    def _open_at_the_start(self) -> None:
        """With the findings, where there are several sections. Someone who is choosing inputs is left there."""
        if self._shows_results() or self.study.history.done:
            self.tabs.setCurrentWidget(self.findings if len(self.study.sections) > 1 else self.section)

    def _shows_results(self) -> bool:
        return self.tabs.currentWidget() in (self.findings, self._table, self.section)

    def turn_to_section(self) -> None:
        """From the findings or the table."""
        if self._shows_results():
            self.tabs.setCurrentWidget(self.section)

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
        history = self.study.history
        for arrow, steps, words in (
            (self._undo, history.done, tr("Undo {}")),
            (self._redo, history.undone, tr("Redo {}")),
        ):
            arrow.setEnabled(bool(steps))
            arrow.setToolTip(tip_of(words.format(steps[-1].title if steps else "")))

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
        stem = f"{os.path.splitext(state.results)[0]}_{ending}"
        files = {"RESULTS": state.results, "DEM": state.layers.get("dem"), "OUTPUT": f"{stem}.pdf"}
        if algorithm == "report":
            # The engineer may have worked on the last one, so it is never written over.
            names = (f"{stem}{f'_{number}' * (number > 1)}.odt" for number in itertools.count(1))
            files["DOCUMENT"] = next(name for name in names if not os.path.exists(name))
        made = self._dialog(algorithm, {**files, **stored_titles(self.study.project)})
        if made.get("OUTPUT"):
            self.study.noted.emit(tr("Saved {}").format(made["OUTPUT"]))

    def _open_job(self, algorithm: str) -> None:
        """With the dock's layers and settings. Materials and joint sets that were typed go as layers."""
        state = self.study.state
        given = {name.upper(): value for name, value in {**state.layers, **state.settings}.items() if value is not None}
        with self.study.reporting():
            self._dialog(algorithm, {**given, **typed_parameters(self.study.project, state, algorithm)})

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
