"""The dock's Section tab: the verdict in words, the views, and under them what follows from it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QInputDialog, QMessageBox, QToolButton, QVBoxLayout, QWidget

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.figures.palette import VERDICT_COLOURS
from ..engine.report.wording import bench_table, design_in_words, earlier_checks, rockfall_in_words
from ..engine.results.layer import Row
from ..engine.terrain.grid import Grid
from ..processing.labels import tr
from .check_words import verdict_title
from .checking import ground_under
from .containers import plain_label
from .fields import ChoiceField
from .next_steps import NextSteps
from .section_views import SectionViews
from .snapshot import dem_grid
from .stored import Shown, shown_section
from .study import Study
from .tasks import before_workers
from .what_if import WhatIf
from .what_if_panel import WhatIfPanel, WhatIfStrip

#: Background and text, which stay legible in any theme.
_BANNERS = {
    "fail": ("#B34700", "white"),
    "incomplete": (VERDICT_COLOURS["incomplete"], "black"),
    "pass": (VERDICT_COLOURS["pass"], "white"),
    "": ("#5F5F5F", "white"),
}


class SectionPanel(QWidget):
    """Shows the study's current section, and follows it as it changes."""

    #: A line is being drawn, and its profile is on show here.
    sketching = pyqtSignal()

    def __init__(self, study: Study) -> None:
        super().__init__(objectName="highwallSectionTab")
        self._study = study
        self.views = SectionViews()
        #: The results file and the row that the views were last drawn from.
        self._shown: tuple[str, Row] | None = None
        self._grid: Grid | None = None
        self._sketched: Array | None = None
        self._follow = QTimer(self, singleShot=True, interval=60, timeout=self._show_sketch)
        self._names = ChoiceField([], study.open)
        self._names.setObjectName("highwallSections")
        top = QHBoxLayout()
        top.addWidget(self._names, 1)
        self._buttons = []
        for name, text, picture, action in (
            ("ZoomTo", tr("Zoom the map to it"), "/mActionZoomToSelected.svg", self._zoom),
            ("Recompute", tr("Recompute"), "/mActionRefresh.svg", study.recompute),
            ("Rename", tr("Rename"), "/mActionToggleEditing.svg", self._rename),
            ("Flip", tr("Flip"), "/mActionReverseLine.svg", self._flip),
            ("Delete", tr("Delete"), "/mActionDeleteSelected.svg", self._delete),
        ):
            button = QToolButton(
                icon=QgsApplication.getThemeIcon(picture),
                text=text,
                toolTip=text,
                autoRaise=True,
                objectName=f"highwall{name}",
            )
            button.clicked.connect(lambda _, action=action: self._on_current(action))
            top.addWidget(button)
            self._buttons.append(button)

        self._verdict = plain_label("highwallVerdict")
        self._verdict.setMargin(4)
        self._verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.what_if = WhatIf(study)
        self._steps = NextSteps(study, self.views.details)
        self._trying = WhatIfPanel(study, self.what_if)
        self.views.details.addTab(self._trying, tr("What if"))
        self.views.details.currentChanged.connect(self._make_room)

        layout = QVBoxLayout(self, spacing=3)
        layout.setContentsMargins(3, 3, 3, 3)
        layout.addLayout(top)
        layout.addWidget(self._verdict)
        layout.addWidget(WhatIfStrip(self.what_if))
        layout.addWidget(self.views, 1)
        study.results_changed.connect(self._show)
        study.busy_changed.connect(self._show_verdict)
        study.busy_changed.connect(self._end_sketch)
        study.ground_cut.connect(self.views.sketch)
        self.what_if.changed.connect(lambda: self.views.show_trial(self.what_if.outcome and self.what_if.outcome.model))

    def _make_room(self) -> None:
        """The two cases of a what-if, and a list of sentences, need more than the first few checks do."""
        page = self.views.details.currentWidget()
        is_long = page is self._trying or (page is not self.views.checks and page.rowCount() > 2)
        self.views.make_room(is_long=is_long)

    def sketch(self, points: Array | None) -> None:
        """Follow a line that is being drawn, at most once in each tick of a timer."""
        self._sketched = points
        if points is None:
            self._grid = None
            self._end_sketch()
        elif not self._follow.isActive():
            self._follow.start()

    def _end_sketch(self) -> None:
        if self._sketched is None and not self._study.is_checking_one:
            self.views.sketch(None)

    def _show_sketch(self) -> None:
        with suppress(InputError), before_workers():  # the line may not yet be on the DEM
            if self._sketched is not None:
                self._grid = self._grid or dem_grid(self._study.project, self._study.state)
                ground = ground_under(self._grid, self._sketched)
                self.sketching.emit()
                self.views.sketch(ground)

    def _on_current(self, action: Callable[[str], None]) -> None:
        if self._study.current:
            action(self._study.current)

    def _zoom(self, name: str) -> None:
        self._study.sought.emit(self._study.points_of(name))

    def _flip(self, name: str) -> None:
        self._study.recompute(name, self._study.points_of(name)[::-1])

    def _rename(self, name: str) -> None:
        new_name, accepted = QInputDialog.getText(self, tr("Rename section"), tr("Name"), text=name)
        if accepted and name in self._study.sections:
            self._study.rename(name, new_name)

    def _delete(self, name: str) -> None:
        buttons = QMessageBox.StandardButton
        box = QMessageBox(
            QMessageBox.Icon.Question,
            tr("Delete section"),
            tr("Delete {} and its results?").format(name),
            buttons.Yes | buttons.No,
            self,
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        if box.exec() == buttons.Yes:
            self._study.delete(name)

    def _show_verdict(self) -> None:
        study = self._study
        row = study.sections.get(study.current or "")
        if study.is_checking_one:
            kind, text = "", tr("Checking…")
        elif row is None or row["verdict"] not in VERDICT_COLOURS:
            kind = ""
            text = tr("Choose Draw section. Click a wall and right-click, or click along a line and right-click.")
        elif row["stale"]:
            kind, text = "", tr("Stale: the inputs have changed. It was: {}").format(row["summary"])
        else:
            design = "" if row["design_angle"] is None else tr(" (a design, not the surveyed wall)")
            kind, text = row["verdict"], f"{verdict_title(row)}{design}. {row['summary']}"
        if row is not None and row["material"] and not study.is_checking_one:
            text = "\n".join(filter(None, [text, earlier_checks([row])]))
        # It keeps its size until the verdict comes, since the plot would have to be drawn again for each change.
        least = 2 * self.fontMetrics().lineSpacing() + 10
        self._verdict.setMinimumHeight(max(least, self._verdict.height()) if study.is_checking_one and row else least)
        self._verdict.setText(text)
        self._verdict.setStyleSheet(
            "QLabel {{ background: {}; color: {}; font-weight: bold; border-radius: 3px }}".format(*_BANNERS[kind])
        )

    def _show(self) -> None:
        study = self._study
        self._names.clear()
        for name, each in study.sections.items():
            self._names.addItem(f"{name}  ({tr('stale') if each['stale'] else tr(each['verdict'] or '')})", name)
        self._names.put(study.current)
        for button in self._buttons:
            button.setEnabled(study.current is not None)
        self._show_verdict()

        row = study.sections.get(study.current or "", {})
        line = row.get("geometry")
        shown = (study.state.results, {**row, "stale": None, "geometry": line.wkb if line else None})
        if shown != self._shown:
            self._shown = shown
            self._show_views(row)

    def _show_views(self, row: Row) -> None:
        found = Shown({}, None, None, None)
        with self._study.reporting():
            if row.get("status") == "ok":
                found = shown_section(self._study.results, row)
        tables, run, views = found.tables, found.run, self.views
        checks, remedies = tables.get("checks", []), tables.get("remedies", [])
        views.show_sources(tables.get("strengths", []))
        if run is None:
            views.show_benches("", [], [])
        else:
            text = f"{design_in_words(row, run)} {rockfall_in_words(row, tables['hazards'], run)}".strip()
            views.show_benches(text, *bench_table(tables["benches"], tables["rockfall"], run))
        views.show_section(found.model, checks, found.bare)
        self._trying.show_checks(checks)
        self._steps.show_section(row, remedies)
        if views.details.currentWidget() is not self._trying:
            is_lacking = row.get("verdict") == "incomplete" and row["needs"]
            first = self._steps.remedies if remedies else self._steps.needs if is_lacking else views.checks
            views.details.setCurrentWidget(first)
            if remedies or is_lacking:
                self._make_room()
