"""The dock's Section tab: the verdict in words, the values most often tried, and the views."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QInputDialog,
    QLabel,
    QMessageBox,
    QPlainTextEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.figures.palette import VERDICT_COLOURS
from ..engine.report.wording import bench_table, design_in_words, earlier_checks, leans_on, rockfall_in_words
from ..engine.results import schema
from ..engine.results.geopackage import stored_section
from ..engine.results.layer import Row
from ..engine.results.stored_model import StoredSection
from ..engine.tables.material_sheet import MaterialRow
from ..engine.terrain.grid import Grid
from ..engine.terrain.profile import cut_profile
from ..engine.units import length_unit_name
from ..processing.labels import tr
from .fields import ChoiceField, NumberField, setting_field
from .materials_panel import set_material_values
from .section_views import SectionViews
from .snapshot import dem_grid, materials_in_force
from .study import Study

#: Background and text, which stay legible in any theme.
_BANNERS = {
    "fail": ("#B34700", "white"),
    "incomplete": (VERDICT_COLOURS["incomplete"], "black"),
    "pass": (VERDICT_COLOURS["pass"], "white"),
    "": ("#5F5F5F", "white"),
}


class SectionPanel(QWidget):
    """Shows the study's current section, and follows it as it changes."""

    def __init__(self, study: Study) -> None:
        super().__init__()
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

        self._verdict = QLabel(
            objectName="highwallVerdict", wordWrap=True, textFormat=Qt.TextFormat.PlainText, margin=6
        )
        self._verdict.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 14)  # so that the plot keeps its size
        self._warnings = QPlainTextEdit(objectName="highwallWarnings", readOnly=True)
        self._warnings.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 12)
        self._gsi = NumberField(0, 100, 0, 5, self._set_gsi, "-")
        self._gsi.setObjectName("highwall_gsi")
        self._gsi.setShowClearButton(False)
        self._gsi.setToolTip(tr("The GSI of this wall's main material, for every section."))
        quick = QHBoxLayout()
        for label, field, width in (
            ("GSI", self._gsi, 2),
            (tr("Water depth"), setting_field(study, "water_depth"), 3),
            ("kh", setting_field(study, "kh"), 2),
        ):
            quick.addWidget(QLabel(label))
            quick.addWidget(field, width)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self._verdict)
        layout.addWidget(self._warnings)
        layout.addLayout(quick)
        layout.addWidget(self.views, 1)
        study.results_changed.connect(self._show)
        study.busy_changed.connect(self._show_verdict)

    def sketch(self, points: Array | None) -> None:
        """Follow a line that is being drawn, at most once in each tick of a timer."""
        self._sketched = points
        if points is None:
            self._grid = None
            self.views.sketch(None)
        elif not self._follow.isActive():
            self._follow.start()

    def _show_sketch(self) -> None:
        with suppress(InputError):  # the line is not yet on the DEM
            if self._sketched is not None:
                self._grid = self._grid or dem_grid(self._study.project, self._study.state)
                profile = cut_profile(self._grid, self._sketched, 1e9)
                length = self._grid.system.length
                self.views.sketch((profile.distance / length, profile.height / length, length_unit_name(length)))

    def _material_number(self) -> tuple[int, float | None] | None:
        """The place and GSI of the main material of the section on show, if it has a GSI."""
        row = self._study.sections.get(self._study.current or "", {})
        try:
            materials = materials_in_force(self._study.project, self._study.state)
            rocks = [
                number
                for number, each in enumerate(materials)
                if "gsi" in MaterialRow(**each).needs and row.get("material") in (None, each["name"])
            ]
        except InputError:
            return None
        if not rocks:
            return None
        domain = (row.get("domain") or "").lower()
        in_domain = [number for number in rocks if (materials[number].get("domain") or "").lower() == domain]
        number = (in_domain or rocks)[0]
        given = materials[number].get("gsi")
        return number, row.get("gsi") if given is None else given

    def _set_gsi(self, value: float | None) -> None:
        found = self._material_number()
        if found is not None and value is not None:
            set_material_values(self._study, found[0], {"gsi": value})

    def _on_current(self, action: Callable[[str], None]) -> None:
        if self._study.current:
            action(self._study.current)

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
        titles = {"fail": tr("Fails"), "incomplete": tr("Incomplete"), "pass": tr("Passes")}
        if study.is_checking_one:
            kind, text = "", tr("Checking…")
        elif row is None or row["verdict"] not in titles:
            kind = ""
            text = tr("Choose Draw section. Click a wall and right-click, or click along a line and right-click.")
        elif row["stale"]:
            kind, text = "", tr("Stale: the inputs have changed. It was: {}").format(row["summary"])
        else:
            design = "" if row["design_angle"] is None else tr(" (a design, not the surveyed wall)")
            marginal = tr(" (marginal)") if row["marginal"] else ""
            kind, text = row["verdict"], f"{titles[row['verdict']]}{marginal}{design}. {row['summary']}"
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
        found = self._material_number()
        self._gsi.setEnabled(found is not None)
        self._gsi.put(found[1] if found else None)
        self._show_verdict()

        row = study.sections.get(study.current or "", {})
        warnings = (row.get("warnings") or "").splitlines()
        remarks = list(filter(None, [leans_on(row), earlier_checks([row])])) if row else []
        self._warnings.setVisible(bool(warnings or remarks))
        line = row.get("geometry")
        shown = (study.state.results, {**row, "stale": None, "geometry": line.wkb if line else None})
        if shown != self._shown:
            self._shown = shown
            numbered = [tr("Warning {} of {}: {}").format(n, len(warnings), text) for n, text in enumerate(warnings, 1)]
            self._warnings.setPlainText("\n".join([*remarks, *numbered]))
            self._warnings.setToolTip(
                Qt.convertFromPlainText("\n\n".join([*remarks, *warnings]), Qt.WhiteSpaceMode.WhiteSpaceNormal)
            )
            self._show_views(row)

    def _show_views(self, row: Row) -> None:
        tables: dict[str, list[Row]] = {}
        study = self._study
        stored = None
        layers = (schema.CHECKS, schema.STRENGTHS, schema.BENCHES, schema.ROCKFALL, schema.HAZARDS, schema.RUNS)
        with study.reporting():
            if row.get("status") == "ok":
                tables = study.results.section_rows(row["name"], layers)
                stored = StoredSection(stored_section(study.state.results, row["name"]))
        checks = tables.get("checks", [])
        self.views.show_sources(tables.get("strengths", []))
        run = next((each for each in tables.get("runs", []) if each["run"] == row["run"]), None)
        if run is None:
            self.views.show_benches("", [], [])
        else:
            text = f"{design_in_words(row, run)} {rockfall_in_words(row, tables['hazards'], run)}".strip()
            self.views.show_benches(text, *bench_table(tables["benches"], tables["rockfall"], run))
        self.views.show_section(stored if stored and len(stored.mechanisms) == len(checks) else None, checks)
