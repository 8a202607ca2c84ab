"""The dock's Findings tab: the pit wall by wall, the most urgent first."""

from __future__ import annotations

import html
import math

import numpy as np
from qgis.PyQt.QtCore import QModelIndex, QRect, QSize, Qt
from qgis.PyQt.QtGui import QAbstractTextDocumentLayout, QColor, QPainter, QPalette, QTextDocument
from qgis.PyQt.QtWidgets import (
    QApplication,
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from ..engine.figures.palette import VERDICT_COLOURS
from ..engine.report.wording import tally
from ..engine.results.layer import Row
from ..processing.labels import tr
from .check_words import verdict_title
from .containers import plain_label
from .study import Study
from .tables import Table

#: Pixels: the verdict's stripe, and the margin round the words.
_STRIPE, _MARGIN = 7, 5


class _Cards(QStyledItemDelegate):
    """Draws the whole of a finding in its first cell. The other columns are hidden, and are there to be copied."""

    def __init__(self, table: Table, findings: list[Row]) -> None:
        super().__init__(table)
        self._table, self._findings = table, findings
        self.is_brief = False

    def _words(self, down: int) -> QTextDocument:
        number, name, verdict, cause, sure, advice = (
            html.escape(self._table.item(down, across).text()) for across in range(6)
        )
        lines = [f"<b>{number}. {name}: {verdict}</b>", cause]
        if not self.is_brief:
            lines += [
                f"<i>{title}</i> {text}" for title, text in ((tr("How sure:"), sure), (tr("Next:"), advice)) if text
            ]
        document = QTextDocument()
        document.setDefaultFont(self._table.font())
        document.setDocumentMargin(_MARGIN)
        document.setHtml("".join(f'<p style="margin: 0 0 2px 0">{line}</p>' for line in lines if line))
        document.setTextWidth(self._table.columnWidth(0) - _STRIPE)
        return document

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        if index.column() or self._table.item(index.row(), 5) is None:
            return QSize(0, 0)
        return QSize(0, math.ceil(self._words(index.row()).size().height()))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        row, box = self._findings[index.row()], option.rect
        painter.save()
        painter.fillRect(box, option.palette.base())  # the view's own mark of a selection is too dark to read on
        if option.state & QStyle.StateFlag.State_Selected:
            tint = QColor(option.palette.highlight().color())
            tint.setAlpha(45)
            painter.fillRect(box, tint)
        colour = "#909090" if row["stale"] else VERDICT_COLOURS.get(row["verdict"], "#909090")
        painter.fillRect(QRect(box.x(), box.y(), _STRIPE, box.height()), QColor(colour))
        painter.translate(box.x() + _STRIPE, box.y())
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette.setColor(QPalette.ColorRole.Text, option.palette.text().color())
        words = self._words(index.row())
        words.documentLayout().draw(painter, context)
        painter.restore()


class FindingsPanel(QWidget):
    """A click on a finding zooms the map to it and turns to its worst section. The arrow keys only zoom."""

    def __init__(self, study: Study) -> None:
        super().__init__(objectName="highwallFindingsTab")
        self._study = study
        self._findings: list[Row] = []
        self._tally = plain_label("highwallTally")
        self._all = QPushButton(tr("Find all remedies"), objectName="highwallFindAllRemedies")
        self._all.setToolTip(tr("For every failing section. The findings then name them."))
        self._all.clicked.connect(lambda: study.find_remedies(self._failing()))
        self._zones = QPushButton(tr("Map rockfall"), objectName="highwallMapRockfall")
        self._zones.setToolTip(tr("Drop rocks on the terrain in 3D, and show the zones that hold them."))
        self._zones.clicked.connect(lambda: study.map_rockfall())
        self._table = Table("highwallFindings", wraps=True)
        self._cards = _Cards(self._table, self._findings)
        self._table.setItemDelegate(self._cards)
        brief = QCheckBox(tr("Causes only"), objectName="highwallCausesOnly", toggled=self._shorten)
        self._table.horizontalHeader().hide()
        self._table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self._table.currentCellChanged.connect(lambda down, *_: self._choose(down, quietly=True))
        self._table.cellClicked.connect(
            lambda down, _: self._choose(down, quietly=bool(QApplication.keyboardModifiers()))
        )
        self._table.cellActivated.connect(lambda down, _: self._choose(down, quietly=False))
        bottom = QHBoxLayout()
        bottom.addWidget(brief, 1)
        bottom.addWidget(self._zones)
        bottom.addWidget(self._all)
        layout = QVBoxLayout(self, spacing=4)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self._tally)
        layout.addWidget(self._table, 1)
        layout.addLayout(bottom)
        study.results_changed.connect(self._show)
        study.busy_changed.connect(self._show_button)

    def _shorten(self, is_brief: bool) -> None:
        self._cards.is_brief = is_brief
        self._table.resizeRowsToContents()

    def _failing(self) -> list[str]:
        return [name for name, row in self._study.sections.items() if row["verdict"] == "fail"]

    def _show_button(self) -> None:
        self._all.setVisible(bool(self._failing()))
        self._all.setEnabled(not self._study.is_busy)
        self._zones.setEnabled(bool(self._study.sections) and not self._study.is_busy)

    def _show(self) -> None:
        study = self._study
        none = tr("There are no findings yet. Draw a section, or choose Run all.")
        self._tally.setText(tally(list(study.sections.values())) if study.sections else none)
        self._show_button()
        before = [_cells(row) for row in self._findings]
        self._findings[:] = study.findings
        if before != (cells := [_cells(row) for row in self._findings]):
            header = [tr("No."), tr("Finding"), tr("Verdict"), tr("Cause"), tr("How sure"), tr("Next"), tr("Sections")]
            self._table.fill(header, cells)
            for across in range(1, len(header)):
                self._table.hideColumn(across)
            self._table.resizeRowsToContents()

    def _choose(self, down: int, *, quietly: bool) -> None:
        if not 0 <= down < len(self._findings):
            return
        row = self._findings[down]
        if row["worst_section"] in self._study.sections:
            shape = row["geometry"] or self._study.sections[row["worst_section"]]["geometry"]
            if shape is not None:
                self._study.sought.emit(np.reshape(shape.bounds, (2, 2)))
            self._study.open(row["worst_section"], quietly=quietly)


def _cells(row: Row) -> list[str]:
    words = (row[name] or "" for name in ("cause", "confidence", "advice", "sections"))
    return [str(row["number"]), row["name"] or "", verdict_title(row), *words]
