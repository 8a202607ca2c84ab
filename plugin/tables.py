"""The dock's read-only table, which can be copied into a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QColor, QContextMenuEvent, QIcon, QKeyEvent, QKeySequence, QPixmap
from qgis.PyQt.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QMenu, QTableWidget, QTableWidgetItem

from ..engine.figures.palette import VERDICT_COLOURS
from ..processing.labels import tr
from .keys import KeyClaim

_NUMBER = re.compile(r"-?(\d+|\d{1,3}(,\d{3})+)(\.\d+)?%?")
#: A spreadsheet reads what follows one of these as a formula, or as a quoted cell that may hold one.
_ACTIVE = ("=", "+", "-", "@", '"')
_COLOURS = {**VERDICT_COLOURS, **dict.fromkeys(("not_converged", "not_assessed"), VERDICT_COLOURS["incomplete"])}


def spreadsheet_text(rows: Iterable[Sequence[str]]) -> str:
    """Cells parted by tabs. Numbers lose their commas, and no text can become a formula or spill into another cell."""

    def safe(text: str) -> str:
        text = " ".join(text.split())
        if _NUMBER.fullmatch(text):
            return text.replace(",", "")
        return f"'{text}" if text.startswith(_ACTIVE) else text

    return "".join("\t".join(map(safe, row)) + "\n" for row in rows)


def tip_of(text: str) -> str:
    """A tool tip that wraps, and in which a user's text is never markup."""
    return str(Qt.convertFromPlainText(text, Qt.WhiteSpaceMode.WhiteSpaceNormal)) if text else ""


def swatch(verdict: str | None) -> QIcon:
    """A square of the verdict's colour, which it keeps in a selected row."""
    square = QPixmap(10, 10)
    square.fill(QColor(_COLOURS.get(verdict or "", "transparent")))
    picture = QIcon(square)
    picture.addPixmap(square, QIcon.Mode.Selected)
    return picture


class Table(QTableWidget):
    """With ``wraps``, the last column takes the width that is left and its rows grow to hold their text."""

    def __init__(self, name: str, *, wraps: bool = False) -> None:
        super().__init__(objectName=name)
        self._wrapped_at = 0, 0
        # The last column takes its width only once Qt has laid the table out.
        self._rewrap = QTimer(self, singleShot=True, interval=0, timeout=self.resizeRowsToContents)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(wraps)
        self.setMinimumHeight(2 * self.fontMetrics().height())
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self.fontMetrics().height() + 4)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        # QGIS would take these keys for the features of the active layer.
        keys = QKeySequence.StandardKey.Copy, QKeySequence.StandardKey.SelectAll
        KeyClaim(self, lambda event: any(map(event.matches, keys)), self._pressed)
        if wraps:
            self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fill(self, header: Sequence[str], rows: Sequence[Sequence[str]], tips: Sequence[str] = ()) -> None:
        """Replace all the cells, with no signal. ``tips`` has one for each row."""
        was_blocked = self.blockSignals(True)
        self.clear()
        self.setColumnCount(len(header))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(header)
        for down, row in enumerate(rows):
            for across, text in enumerate(row):
                item = QTableWidgetItem(text)
                if tips:
                    item.setToolTip(tip_of(tips[down]))
                self.setItem(down, across, item)
        if self.wordWrap() and header:
            self.setColumnWidth(len(header) - 1, 0)  # so that it stretches afresh, and may be narrower than it was
        self.blockSignals(was_blocked)
        self.fit()

    def fit(self) -> None:
        """Size the columns to what they hold."""
        for across in range(self.columnCount() - int(self.wordWrap())):
            if self.horizontalHeader().sectionResizeMode(across) != QHeaderView.ResizeMode.Stretch:
                self.resizeColumnToContents(across)
        if self.wordWrap():
            self.resizeRowsToContents()
            self._rewrap.start()

    def updateGeometries(self) -> None:
        width = self.horizontalHeader().length()
        super().updateGeometries()
        if self.wordWrap() and self._wrapped_at != (width, self.viewport().width()):
            self._wrapped_at = width, self.viewport().width()
            self._rewrap.start()

    def mark(self, across: int, verdicts: Sequence[str | None]) -> None:
        """Put each row's colour in one column."""
        icons = {verdict: swatch(verdict) for verdict in set(verdicts)}
        for down, verdict in enumerate(verdicts):
            self.item(down, across).setIcon(icons[verdict])
        self.fit()

    def choose(self, down: int) -> None:
        """Make one row the current and selected one, with no signal."""
        was_blocked = self.blockSignals(True)
        self.setCurrentCell(down, max(self.currentColumn(), 0), self.selectionModel().SelectionFlag.Clear)
        flags = self.selectionModel().SelectionFlag
        self.selectionModel().select(self.model().index(down, 0), flags.ClearAndSelect | flags.Rows)
        self.blockSignals(was_blocked)

    def copy(self, *, whole: bool) -> None:
        """The headings, and the selected rows or else all of them."""
        chosen = [] if whole else sorted({index.row() for index in self.selectedIndexes()})
        columns = range(self.columnCount())
        rows = [[self.item(down, across).text() for across in columns] for down in chosen or range(self.rowCount())]
        header = [self.horizontalHeaderItem(across).text() for across in columns]
        QApplication.clipboard().setText(spreadsheet_text([header, *rows]))

    def _pressed(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy(whole=False)
        else:
            self.selectAll()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self, objectName="highwallTableMenu")
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        selected = menu.addAction(tr("Copy the selected rows") + "\tCtrl+C", lambda: self.copy(whole=False))
        selected.setEnabled(bool(self.selectedIndexes()))
        menu.addAction(tr("Copy the whole table"), lambda: self.copy(whole=True)).setEnabled(self.rowCount() > 0)
        menu.popup(event.globalPos())
