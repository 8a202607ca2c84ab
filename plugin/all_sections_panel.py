"""The dock's table of all sections, which sorts, filters, copies and zooms the map."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ..engine.checks.check import shown_probability
from ..engine.checks.modes import MODES
from ..engine.report.wording import check_value, unit_names, verdict_in_words
from ..engine.results.layer import Row
from ..processing.labels import tr
from .check_words import check_name, rank
from .containers import plain_label
from .fields import ChoiceField
from .stored import name_order
from .study import Study
from .tables import Table


class _Column(NamedTuple):
    """``key`` sorts the rows whose ``text`` is not blank; the blank ones come last either way."""

    title: str
    text: Callable[[Row], str]
    key: Callable[[Row], Any]
    is_number: bool = False


def _number(title: str, field: str, style: str) -> _Column:
    return _Column(
        title, lambda row: "" if row[field] is None else format(row[field], style), lambda row: row[field], True
    )


def _words(title: str, text: Callable[[Row], str]) -> _Column:
    return _Column(title, text, lambda row: text(row).casefold())


def _columns(run: Row | None) -> list[_Column]:
    length, height = (f"\n({unit})" for unit in unit_names(run)) if run else ("", "")
    return [
        _Column(tr("Section"), lambda row: row["name"], lambda row: name_order(row["name"])),
        _Column(tr("Verdict"), lambda row: tr(verdict_in_words(row)), lambda row: (bool(row["stale"]), rank(row))),
        _Column(tr("FS"), check_value, lambda row: row["fos"], True),
        _number(tr("Needs"), "required", ".2f"),
        _words(tr("Governing check"), lambda row: check_name(row) if row["mode"] in MODES else ""),
        _Column(
            tr("Probability"),
            lambda row: "" if row["probability"] is None else shown_probability(row["probability"], 0.0),
            lambda row: row["probability"],
            True,
        ),
        _words(tr("Wall"), lambda row: row["wall"]),
        _number(tr("Height") + height, "height", ",.1f"),
        _number(tr("Angle") + "\n(°)", "overall_angle", ".0f"),
        _number(tr("Dip direction") + "\n(°)", "face_direction", ".0f"),
        _number(tr("Setback") + length, "setback", ",.1f"),
        _number(tr("Stand-off") + length, "standoff", ",.1f"),
        *(
            _number(f"{tr(mode.title)}\n{tr('static FS')}", f"fos_{name}", ".2f")
            for name, mode in MODES.items()
            if mode.has_fos
        ),
        _words(tr("Material"), lambda row: row["material"] or ""),
        _words(tr("Summary"), lambda row: row["summary"] or ""),
    ]


class AllSectionsPanel(QWidget):
    """A click on a row zooms the map to its section, and a double click turns to it."""

    def __init__(self, study: Study) -> None:
        super().__init__(objectName="highwallSectionsTab")
        self._study = study
        self._names: list[str] = []
        self._cells: list[list[str]] = []
        self._filter = QgsFilterLineEdit(
            objectName="highwallFilter", placeholderText=tr("Filter, such as: north wedge")
        )
        self._filter.setShowSearchIcon(True)
        self._filter.textChanged.connect(self._show)
        kinds = {"": tr("Any verdict"), "fail": tr("Fails"), "incomplete": tr("Incomplete"), "pass": tr("Passes")}
        kinds.update(marginal=tr("Marginal"), stale=tr("Stale"))
        self._verdict = ChoiceField([(title, kind) for kind, title in kinds.items()], self._show)
        self._verdict.setObjectName("highwallFilterVerdict")
        self._verdict.setMinimumContentsLength(10)
        self._count = plain_label("highwallSectionCount")
        self._table = Table("highwallSectionTable")
        header = self._table.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._show)
        self._table.currentCellChanged.connect(lambda down, *_: self._choose(down))
        self._table.cellClicked.connect(lambda down, _: self._choose(down))
        self._table.cellActivated.connect(lambda down, _: study.open(self._names[down]))
        top = QHBoxLayout()
        top.addWidget(self._filter, 1)
        top.addWidget(self._verdict)
        layout = QVBoxLayout(self, spacing=4)
        layout.setContentsMargins(4, 4, 4, 0)
        layout.addLayout(top)
        layout.addWidget(self._table, 1)
        layout.addWidget(self._count)
        study.results_changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _is_wanted(self, row: Row, cells: list[str]) -> bool:
        kind, text = self._verdict.currentData(), " ".join(cells).casefold()
        kinds = ("stale",) if row["stale"] else (row["verdict"], "marginal" if row["marginal"] else "")
        return (not kind or kind in kinds) and all(word in text for word in self._filter.text().casefold().split())

    def _show(self, *_: object) -> None:
        if not self.isVisible():
            return
        study, header = self._study, self._table.horizontalHeader()
        columns = _columns(study.run)
        rows = [{**row, "wall": study.wall_of(name)} for name, row in study.sections.items()]
        lines = [(row, cells) for row in rows if self._is_wanted(row, cells := [each.text(row) for each in columns])]
        across = header.sortIndicatorSection()
        ordered = sorted(
            (line for line in lines if line[1][across]),
            key=lambda line: columns[across].key(line[0]),
            reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        ordered += [line for line in lines if not line[1][across]]
        if self._cells != (table := [cells for _, cells in ordered]):
            self._names, self._cells = [row["name"] for row, _ in ordered], table
            self._fill(columns, [row for row, _ in ordered])
        if study.current in self._names and self._table.currentRow() != self._names.index(study.current):
            self._table.choose(self._names.index(study.current))
        self._count.setText(tr("{} of {} sections. Double-click one to open it.").format(len(ordered), len(rows)))

    def _fill(self, columns: list[_Column], rows: list[Row]) -> None:
        table, scrolled = self._table, self._table.horizontalScrollBar().value()
        table.fill([each.title for each in columns], self._cells, [row["summary"] or "" for row in rows])
        table.mark(0, [None if row["stale"] else row["verdict"] for row in rows])
        for across in (number for number, each in enumerate(columns) if each.is_number):
            for down in range(len(rows)):
                table.item(down, across).setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        table.horizontalScrollBar().setValue(scrolled)

    def _choose(self, down: int) -> None:
        if 0 <= down < len(self._names):
            name = self._names[down]
            self._study.sought.emit(self._study.points_of(name))
            self._study.open(name, quietly=True)
