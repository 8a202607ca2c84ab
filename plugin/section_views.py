"""The views of one section: its profile, stereonet, strength, slices and trials, over its table of checks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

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
from ..engine.report.wording import check_need, check_value
from ..engine.results.layer import Row
from ..engine.results.stored_model import Mechanism, StoredSection
from ..engine.section_file.result_content import slice_heading, slice_table
from ..processing.labels import tr
from .plots import Plot, message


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
    #: The map point under the cursor in the profile, or None.
    hovered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.stored: StoredSection | None = None
        self.chosen: Mechanism | None = None
        self._order: list[int] = []
        self._sketching = False
        self.profile, self._net, self._strength, self._trials = Plot(), Plot(), Plot(), Plot()
        self._slices, self.checks, self.tabs = (
            _table("highwallSlices"),
            _table("highwallChecks"),
            QTabWidget(objectName="highwallViews"),
        )
        self._tests, self._sources, chain = Plot(), _table("highwallSources"), QSplitter(Qt.Orientation.Vertical)
        self._sources.verticalHeader().hide()
        self._sources.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        chain.addWidget(self._tests)
        chain.addWidget(self._sources)
        self._paths, self._benches, falls = Plot(), _table("highwallBenches"), QWidget()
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
        self.stored, self.chosen = stored, stored.governing if stored else None
        rank = {"fail": 0, "not_converged": 1, "not_assessed": 1, "pass": 2, "no_mechanism": 3}
        self._order = sorted(
            range(len(checks)),
            key=lambda n: (rank[checks[n]["verdict"]], (checks[n]["fos"] or 0) / checks[n]["required"]),
        )
        listed = [checks[number] for number in self._order]
        self.checks.blockSignals(True)
        _fill(
            self.checks,
            [tr("Mode"), tr("Scale"), tr("Case"), tr("FS"), tr("Needs"), tr("Verdict")],
            [_check_cells(row) for row in listed],
        )
        for down, row in enumerate(listed):
            colour = VERDICT_COLOURS.get("incomplete" if rank[row["verdict"]] == 1 else row["verdict"])
            self.checks.item(down, 5).setData(Qt.ItemDataRole.DecorationRole, QColor(colour or "transparent"))
            for across in range(6):
                self.checks.item(down, across).setToolTip(
                    Qt.convertFromPlainText("\n".join(filter(None, (row["summary"], row["warnings"]))))
                )
            if stored is not None and stored.mechanisms[self._order[down]] is self.chosen:
                self.checks.selectRow(down)
        self.checks.blockSignals(False)
        self._redraw()

    def show_sources(self, steps: list[Row]) -> None:
        several = len({row["material"] for row in steps}) > 1
        cells = [
            [
                f"{row['material']}: " * several + row["quantity"].replace("_", " "),
                f"{row['value']:.4g} {row['unit']}",
                row["source"],
            ]
            for row in steps
        ]
        _fill(self._sources, [tr("Quantity"), tr("Value"), tr("Source")], cells)

    def show_benches(self, text: str, header: list[str], cells: list[list[str]]) -> None:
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
        stored = None if self._sketching else self.stored
        self.hovered.emit(
            None if x is None or stored is None else stored.map_points(np.array(x * stored.file.units.length))
        )

    def _redraw(self) -> None:
        stored, chosen, self._sketching = self.stored, self.chosen, False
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
        slices = chosen.slices if chosen is not None and chosen.slices else slips[0].slices if slips else ()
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
        self._net.plot(
            (lambda figure: draw_kinematics(figure.add_subplot(), stored, chosen))
            if len(stored.joints)
            else message(tr("No joints are attached."))
        )
        loaded = (
            stored.variant(chosen.scale, "residual")[0] if chosen and chosen.load_case == "residual" else stored.file
        )
        self._strength.plot(lambda figure: draw_envelopes(figure.add_subplot(), loaded, slices, stored.friction))
        fallen = stored.rockfall
        self._paths.plot(
            (lambda figure: draw_rockfall(figure.add_subplot(), stored, fallen))
            if fallen
            else message(tr("No rocks were dropped.\nSet their number under Benches."))
        )
        self._tests.plot(lambda figure: draw_strength(figure, stored.strength))
        self._trials.plot(
            (lambda figure: draw_histogram(figure.add_subplot(), counts))
            if counts
            else message(tr("This check has no probability trials.\nSet their number under Criteria."))
        )
        rows = slice_table(slices, stored.file.units)
        header = [
            slice_heading(name, stored.file.units).replace("_", " ").replace(" (", "\n(")
            for name in (rows[0] if rows else ())
        ]
        _fill(self._slices, header, [[_number(value) for value in row.values()] for row in rows])


def _number(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else f"{value:,.1f}"


def _check_cells(row: Row) -> list[str]:
    return [
        tr(MODES[row["mode"]].title),
        tr(row["scale"].replace("_", "-")),
        tr(row["load_case"]),
        check_value(row),
        check_need(row),
        tr(row["verdict"].replace("_", " ")),
    ]
