"""The views of one section: its profile, stereonet, strength, slices and trials, over its table of checks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLabel,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..engine.arrays import Array
from ..engine.checks.modes import MODES
from ..engine.figures.palette import VERDICT_COLOURS
from ..engine.report.wording import check_chance, check_need, check_value
from ..engine.results.layer import Row
from ..engine.results.stored_model import Mechanism, StoredSection
from ..engine.section_file.result_content import slice_heading, slice_table
from ..processing.labels import tr
from .plots import Plot, message

#: The order of the table of checks. Those with no answer share a place.
_RANKS = {"fail": 0, "not_converged": 1, "not_assessed": 1, "pass": 2, "no_mechanism": 3}
_UNANSWERED = ("not_converged", "not_assessed")


def _table(name: str) -> QTableWidget:
    table = QTableWidget(objectName=name)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 4)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.setWordWrap(False)
    return table


def _fill(table: QTableWidget, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table.clear()
    table.setColumnCount(len(header))
    table.setRowCount(len(rows))
    table.setHorizontalHeaderLabels(header)
    for down, row in enumerate(rows):
        for across, text in enumerate(row):
            table.setItem(down, across, QTableWidgetItem(text))


class SectionViews(QSplitter):
    """``stored`` is the section on show, and ``chosen`` the mechanism of the selected check."""

    #: The map point under the cursor in the profile, or None.
    hovered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.stored: StoredSection | None = None
        self.chosen: Mechanism | None = None
        self._order: list[int] = []
        self._sketching = False
        self.profile, self._net, self._strength, self._trials = Plot(), Plot(), Plot(), Plot()
        self._slices = _table("highwallSlices")
        self.checks = _table("highwallChecks")
        self.tabs = QTabWidget(objectName="highwallViews")
        self._tests = Plot()
        self._sources = _table("highwallSources")
        chain = QSplitter(Qt.Orientation.Vertical)
        self._sources.verticalHeader().hide()
        self._sources.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        chain.addWidget(self._tests)
        chain.addWidget(self._sources)
        self._paths = Plot()
        self._benches = _table("highwallBenches")
        falls = QWidget()
        self._benches.verticalHeader().hide()
        self._rockfall = QLabel(
            objectName="highwallRockfall", wordWrap=True, textFormat=Qt.TextFormat.PlainText, margin=3
        )
        column = QVBoxLayout(falls, spacing=0)
        column.setContentsMargins(0, 0, 0, 0)
        for part, stretch in ((self._paths, 4), (self._rockfall, 0), (self._benches, 3)):
            column.addWidget(part, stretch)
        self.tabs.setStyleSheet("QTabBar::tab { padding: 4px 5px; }")
        for widget, title in (
            (self.profile, tr("Profile")),
            (self._net, tr("Stereonet")),
            (falls, tr("Benches")),
            (self._strength, tr("Strength")),
            (chain, tr("Sources")),
            (self._slices, tr("Slices")),
            (self._trials, tr("Trials")),
        ):
            self.tabs.addTab(widget, title)
        # Those two tabs have tables of their own, and need the room.
        self.tabs.currentChanged.connect(
            lambda _: self.checks.setVisible(self.tabs.currentWidget() not in (chain, falls))
        )
        self.checks.verticalHeader().hide()
        self.checks.horizontalHeader().setStretchLastSection(True)
        self.checks.itemSelectionChanged.connect(self._row_chosen)
        self.profile.hovered.connect(self._hover)
        self.addWidget(self.tabs)
        self.addWidget(self.checks)
        self.setSizes([720, 280])
        self.setChildrenCollapsible(False)
        self.show_section(None, [])

    def show_section(self, stored: StoredSection | None, checks: list[Row]) -> None:
        """``checks`` are in the order of the stored mechanisms. The worst are listed first."""
        self.stored = stored
        self.chosen = stored.governing if stored else None
        self._order = sorted(range(len(checks)), key=lambda number: _rank(checks[number]))
        listed = [checks[number] for number in self._order]
        self.checks.blockSignals(True)
        header = [tr("Mode"), tr("Scale"), tr("Case"), tr("FS"), tr("Needs"), tr("Fails / allowed"), tr("Verdict")]
        _fill(self.checks, header, [_check_cells(row) for row in listed])
        for down, row in enumerate(listed):
            items = [self.checks.item(down, across) for across in range(len(header))]
            colour = VERDICT_COLOURS.get("incomplete" if row["verdict"] in _UNANSWERED else row["verdict"])
            items[-1].setData(Qt.ItemDataRole.DecorationRole, QColor(colour or "transparent"))
            tip = "\n".join(filter(None, (row["summary"], row["warnings"])))
            for item in items:
                item.setToolTip(Qt.convertFromPlainText(tip))
            if stored is not None and stored.mechanisms[self._order[down]] is self.chosen:
                self.checks.selectRow(down)
        self.checks.blockSignals(False)
        self._redraw()

    def show_sources(self, steps: list[Row]) -> None:
        """The rows of the strengths table: how each value was arrived at."""
        several = len({row["material"] for row in steps}) > 1
        cells = []
        for row in steps:
            quantity = row["quantity"].replace("_", " ")
            if several:
                quantity = f"{row['material']}: {quantity}"
            cells.append([quantity, f"{row['value']:.4g} {row['unit']}", row["source"]])
        _fill(self._sources, [tr("Quantity"), tr("Value"), tr("Source")], cells)

    def show_benches(self, text: str, header: list[str], cells: list[list[str]]) -> None:
        """A line of words over a table of the faces."""
        self._rockfall.setText(text)
        _fill(self._benches, [tr(title).replace(" (", "\n(") for title in header], cells)

    def sketch(self, profile: tuple[Array, Array, str] | None) -> None:
        """Show distances and heights under a line that is being drawn, or with None go back to the section."""
        if profile is not None:
            from ..engine.figures.section import draw_ground

            self._sketching = True
            self.tabs.setCurrentWidget(self.profile)
            self.profile.plot(lambda figure: draw_ground(figure.add_subplot(), *profile))
        elif self._sketching:
            self._redraw()

    def _row_chosen(self) -> None:
        rows = self.checks.selectionModel().selectedRows()
        if self.stored is not None and rows:
            self.chosen = self.stored.mechanisms[self._order[rows[0].row()]]
            self._redraw()

    def _hover(self, x: float | None) -> None:
        if x is None or self.stored is None or self._sketching:
            self.hovered.emit(None)
        else:
            metres = x * self.stored.file.units.length
            self.hovered.emit(self.stored.map_points(np.array(metres)))

    def _redraw(self) -> None:
        stored, chosen = self.stored, self.chosen
        self._sketching = False
        if stored is None:
            for plot in (self.profile, self._net, self._paths, self._strength, self._tests, self._trials):
                plot.plot(message(tr("No section to show.")))
            _fill(self._slices, [], [])
            return
        from ..engine.figures.envelope import draw_envelopes, draw_strength
        from ..engine.figures.histogram import draw_histogram
        from ..engine.report.drawing import draw_kinematics, draw_rockfall, draw_section

        # Only a slip through the rock mass has slices, so another mechanism shows those of its scale and case.
        slips = [
            each
            for each in stored.mechanisms
            if each.slices and (chosen is None or (each.scale, each.load_case) == (chosen.scale, chosen.load_case))
        ]
        if chosen is not None and chosen.slices:
            slips = [chosen]
        slices = slips[0].slices if slips else ()
        counts = chosen.histogram if chosen else None
        self.profile.plot(
            lambda figure: draw_section(
                figure.add_subplot(),
                stored,
                chosen,
                legend_columns=1 if self.profile.width() > 1.9 * self.profile.height() else 3,
                brief=True,
            )
        )
        if len(stored.joints) or stored.majors:
            self._net.plot(lambda figure: draw_kinematics(figure.add_subplot(), stored, chosen))
        else:
            self._net.plot(message(tr("No joints are attached.")))
        loaded = stored.file
        if chosen and chosen.load_case == "residual":
            loaded = stored.variant(chosen.scale, "residual")[0]
        self._strength.plot(lambda figure: draw_envelopes(figure.add_subplot(), loaded, slices, stored.friction))
        if fallen := stored.rockfall:
            self._paths.plot(lambda figure: draw_rockfall(figure.add_subplot(), stored, fallen))
        else:
            self._paths.plot(message(tr("No rocks were dropped.\nSet their number under Benches.")))
        self._tests.plot(lambda figure: draw_strength(figure, stored.strength))
        if counts:
            self._trials.plot(lambda figure: draw_histogram(figure.add_subplot(), counts))
        else:
            self._trials.plot(message(tr("This check has no draws.\nFor the rock mass, set trials under Criteria.")))
        rows = slice_table(slices, stored.file.units)
        names = list(rows[0]) if rows else []
        header = [slice_heading(name, stored.file.units).replace("_", " ").replace(" (", "\n(") for name in names]
        _fill(self._slices, header, [[_number(value) for value in row.values()] for row in rows])


def _rank(check: Row) -> tuple[int, float]:
    return _RANKS[check["verdict"]], (check["fos"] or 0) / check["required"]


def _number(value: float | str | None) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:,.1f}"


def _check_cells(row: Row) -> list[str]:
    return [
        tr(MODES[row["mode"]].title),
        tr(row["scale"].replace("_", "-")),
        tr(row["load_case"]),
        check_value(row),
        check_need(row),
        check_chance(row),
        tr(row["verdict"].replace("_", " ")),
    ]
