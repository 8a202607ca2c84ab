"""A table in which planes are typed or pasted, one to a row."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem

from ..engine.errors import InputError
from ..processing.labels import tr
from .keys import KeyClaim
from .typed_values import Value

_CLEARING = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)


class PlanesTable(QTableWidget):
    """There is always a blank row at the end. Delete clears cells, and a row with nothing in it is no plane."""

    #: The user has changed something.
    edited = pyqtSignal()

    def __init__(self, name: str, values: list[Value]) -> None:
        super().__init__(0, len(values))
        self.setObjectName(name)
        self._values = values
        #: What each row was given as, which may hold more than is shown.
        self._given: list[dict[str, Any]] = []
        self._is_filling = False
        for place, value in enumerate(values):
            heading = QTableWidgetItem(f"{value.label}\n({value.unit})" if value.unit else value.label)
            if value.name == "dip_direction":
                heading.setText(f"{tr('Direction')}\n({value.unit})")
            heading.setToolTip(tr("{}. Blank: {}.").format(value.label, value.blank) if value.blank else value.label)
            self.setHorizontalHeaderItem(place, heading)
        header = self.horizontalHeader()
        header.setMinimumSectionSize(44)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode([each.name for each in values].index("set"), QHeaderView.ResizeMode.Stretch)
        header.setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.itemChanged.connect(self._item_changed)
        self._keys = KeyClaim(self, _is_ours, self._pressed)
        self.put([])

    def put(self, rows: list[dict[str, Any]]) -> None:
        """Show these without emitting ``edited``."""
        self._given, self._is_filling = [dict(row) for row in rows], True
        self.clearContents()
        self.setRowCount(len(rows) + 1)
        for number, row in enumerate(rows):
            for place, value in enumerate(self._values):
                self.setItem(number, place, QTableWidgetItem(value.shown(row.get(value.name))))
        self._is_filling = False

    def planes(self) -> list[dict[str, Any]]:
        """The rows that hold anything, in engine units. Raises InputError for a cell that cannot be read."""
        found = []
        for number in filter(self._is_filled, range(self.rowCount())):
            row = dict(self._given[number]) if number < len(self._given) else {}
            for place, value in enumerate(self._values):
                text = self._text(number, place)
                try:  # an untouched value keeps all its figures
                    is_untouched = text == value.shown(row.get(value.name))
                    row[value.name] = row.get(value.name) if is_untouched else value.read(text)
                except InputError as error:
                    raise InputError(tr("Row {}: {}").format(number + 1, error)) from None
            found.append(row)
        return found

    def remove_chosen(self) -> None:
        """Take out each row that has a selected cell."""
        for number in sorted({index.row() for index in self.selectedIndexes()}, reverse=True):
            self.removeRow(number)
            del self._given[number : number + 1]
        self._item_changed()

    def full_height(self) -> int:
        """Pixels that show every row, and a scroll bar where the columns need one."""
        bar = self.horizontalScrollBar()
        rest = 2 * self.frameWidth() + (bar.sizeHint().height() if bar.maximum() else 0)
        return int(self.horizontalHeader().sizeHint().height() + self.verticalHeader().length() + rest)

    def _text(self, number: int, place: int) -> str:
        item = self.item(number, place)
        return "" if item is None else str(item.text())

    def _is_filled(self, number: int) -> bool:
        return any(self._text(number, place).strip() for place in range(self.columnCount()))

    def _item_changed(self, *_: object) -> None:
        if not self._is_filling:
            if not self.rowCount() or self._is_filled(self.rowCount() - 1):
                self.insertRow(self.rowCount())
            self.edited.emit()

    def _fill(self, texts: dict[tuple[int, int], str]) -> None:
        """As one edit."""
        self._is_filling = True
        for (number, place), text in texts.items():
            self.setRowCount(max(self.rowCount(), number + 1))
            self.setItem(number, place, QTableWidgetItem(text))
        self._is_filling = False
        self._item_changed()

    def _paste(self) -> None:
        """Cells of a spreadsheet, from the current cell. Those that overrun a row stay in its last cell, to be seen."""
        top, left = max(self.currentRow(), 0), max(self.currentColumn(), 0)
        lines = [line.rstrip("\t ") for line in QApplication.clipboard().text().splitlines() if line.strip()]
        self._fill(
            {
                (top + down, left + across): text
                for down, line in enumerate(lines)
                for across, text in enumerate(line.split("\t", self.columnCount() - left - 1))
            }
        )

    def _pressed(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.key() in _CLEARING:
            self._fill({(index.row(), index.column()): "" for index in self.selectedIndexes()})


def _is_ours(event: QKeyEvent) -> bool:
    return event.key() in _CLEARING or bool(event.matches(QKeySequence.StandardKey.Paste))
