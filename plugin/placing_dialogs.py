"""The dialogs in which a joint station and a fault are described before they are kept."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection
from typing import NamedTuple

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.results.layer import Row
from ..processing.labels import tr
from .placed_layers import Copy
from .placed_readings import TraceFit, check_fault, check_station, fit_trace
from .planes_table import PlanesTable
from .study import Study
from .typed_values import north_in_words, plane_values

#: The result of a dialog that was closed so that more of the trace can be drawn.
DRAW_MORE = 2


class Placing(NamedTuple):
    """What is being put on the map, or changed there.

    ``points`` are in the DEM's CRS, and ``rows`` is empty for a new thing. ``taken`` has the names of the others.
    ``keep`` is given the rows as they are to be, or none to remove it, and may raise InputError.
    """

    study: Study
    points: Array
    rows: list[Row]
    taken: Collection[str]
    copy: Copy | None
    keep: Callable[[list[Row]], None]


def _label(name: str, text: str = "", bold: bool = False) -> QLabel:
    label = QLabel(text, objectName=name, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setStyleSheet("font-weight: bold" if bold else "")
    return label


class _PlacingDialog(QDialog):
    """It stays open, with all that was typed, until that has been kept or the user cancels."""

    def __init__(self, placing: Placing, name_field: str, prefix: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._placing = placing
        free = next(name for number in itertools.count(1) if (name := f"{prefix}{number}") not in placing.taken)
        self._first_name = (placing.rows[0].get(name_field) or "") if placing.rows else None
        self._name = QLineEdit(free if self._first_name is None else self._first_name, objectName="highwallPlacedName")
        self._form = QFormLayout()
        self._form.addRow(tr("Name"), self._name)
        self._message = _label("highwallPlacedMessage", bold=True)
        kinds = QDialogButtonBox.StandardButton
        self._buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        keep = self._buttons.button(kinds.Ok)
        keep.setObjectName("highwallKeepPlaced")
        keep.setText(tr("Copy and keep") if placing.copy else tr("Keep"))

    def _add_button(self, name: str, text: str, pressed: Callable[[], None]) -> None:
        button = QPushButton(text, objectName=name, autoDefault=False, clicked=lambda: pressed())
        self._buttons.addButton(button, QDialogButtonBox.ButtonRole.ResetRole)

    def _lay_out(self, *widgets: QWidget) -> None:
        layout = QVBoxLayout(self)
        layout.addLayout(self._form)
        for widget in widgets:
            layout.addWidget(widget)
        if self._placing.copy:
            layout.addWidget(_label("highwallCopyNotice", _copy_in_words(self._placing.copy)))
        layout.addWidget(self._message)
        layout.addWidget(self._buttons)
        self._message.hide()

    def _typed_name(self) -> str:
        name = str(self._name.text().strip())
        if name != self._first_name and (not name or name in self._placing.taken):
            raise InputError(tr("Give it a name that no other has."))
        return name

    def _rows(self) -> list[Row]:
        """As typed, and checked by the reader that a run uses."""
        raise NotImplementedError

    def _keep(self, rows: Callable[[], list[Row]]) -> None:
        try:
            self._placing.keep(rows())
        except InputError as error:
            self._message.setText(str(error))
            self._message.show()
        else:
            super().accept()

    def _remove(self) -> None:
        """Nothing brings it back, so it takes a second click."""
        question = tr("Click Remove again to remove it for good.")
        if self._message.text() == question:
            self._keep(list)
        else:
            self._message.setText(question)
            self._message.show()

    def accept(self) -> None:
        self._keep(self._rows)


def _copy_in_words(copy: Copy) -> str:
    words = tr(
        "The input is your own layer “{0}”, which Highwall never changes. Its {1} row(s) will be copied, with this, "
        "into a new layer that becomes the input. Later changes to “{0}” will not reach the copy."
    ).format(copy.title, len(copy.rows))
    if copy.left_out:
        words += " " + tr("{} more row(s), which a run leaves out, will not be copied.").format(copy.left_out)
    return words


class StationDialog(_PlacingDialog):
    """A station's name and its readings."""

    def __init__(self, placing: Placing, parent: QWidget) -> None:
        super().__init__(placing, "station", "S", parent)
        self.setObjectName("highwallStationDialog")
        self.setWindowTitle(tr("Joint station"))
        values = plane_values("dip", "dip_direction", "set", "spacing", "length", "friction_angle", "cohesion")
        self._table = PlanesTable("highwallReadings", values)
        self._table.put(placing.rows)
        about = tr("Type a reading to a row, or paste them from a spreadsheet. Only dip and direction are needed.")
        north = north_in_words(placing.study.state.settings.get("north"))
        if placing.rows:
            self._add_button("highwallRemovePlaced", tr("Remove"), self._remove)
        self._lay_out(_label("", f"{about} {north}"), self._table)
        self.resize(500, 440)
        self._table.setCurrentCell(len(placing.rows), 0)
        self._table.setFocus()

    def _rows(self) -> list[Row]:
        self._name.setFocus()  # which ends the typing of a cell
        name = self._typed_name()
        rows = [{**row, "station": name or None} for row in self._table.planes()]
        check_station(self._placing.points[0], rows)
        return rows


class FaultDialog(_PlacingDialog):
    """A fault's name, plane and strength. For a trace it shows the fitted plane, or why there is none."""

    def __init__(self, placing: Placing, parent: QWidget) -> None:
        super().__init__(placing, "name", "F", parent)
        self.setObjectName("highwallFaultDialog")
        self.setWindowTitle(tr("Fault"))
        self._given = placing.rows[0] if placing.rows else {}
        self._values = plane_values("dip", "dip_direction", "friction_angle", "cohesion", "length")
        self._fitted = QCheckBox(tr("Use the fitted plane"), objectName="highwallUseFit")
        self._fit = fit_trace(placing.study, placing.points) if len(placing.points) > 1 else TraceFit(None, "")
        if len(placing.points) > 1:
            self._form.addRow(_label("highwallFit", self._fit.words, bold=True))
        if self._fit.plane is not None:
            self._form.addRow(self._fitted)
        blanks = {"length": tr("through the whole pit"), "cohesion": tr("none")}
        self._edits = {}
        for value in self._values:
            edit = QLineEdit(value.shown(self._given.get(value.name)), objectName=f"highwall_fault_{value.name}")
            edit.setPlaceholderText(blanks.get(value.name, value.blank))
            self._form.addRow(f"{value.label} ({value.unit})", edit)
            self._edits[value.name] = edit
        self._fitted.toggled.connect(self._use_fit)
        self._fitted.setChecked(self._fit.plane is not None and self._given.get("dip") is None)
        if placing.rows:
            self._add_button("highwallRemovePlaced", tr("Remove"), self._remove)
        elif len(placing.points) > 1:
            self._add_button("highwallDrawMore", tr("Draw more"), lambda: self.done(DRAW_MORE))
        self._lay_out(_label("", north_in_words(placing.study.state.settings.get("north"))))
        self.setMinimumWidth(460)
        self._edits["friction_angle" if self._fitted.isChecked() else "dip"].setFocus()

    def _use_fit(self, is_used: bool) -> None:
        for name, angle in zip(("dip", "dip_direction"), self._fit.plane or ()):
            self._edits[name].setEnabled(not is_used)
            if is_used:
                self._edits[name].setText(f"{angle:.0f}")

    def _rows(self) -> list[Row]:
        row = {**self._given, "name": self._typed_name()}
        for value in self._values:
            text = self._edits[value.name].text()
            if text != value.shown(self._given.get(value.name)):
                row[value.name] = value.read(text)
        if self._fitted.isChecked():  # so that it is fitted again when the trace is moved
            row.update(dip=None, dip_direction=None)
        elif row.get("dip") is None or row.get("dip_direction") is None:
            raise InputError(tr("Type the fault's dip and dip direction."))
        check_fault(self._placing.study, self._placing.points, row)
        return [row]
