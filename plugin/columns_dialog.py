"""The dialog that shows how a table is read, and lets the meaning and unit of its columns be set."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..engine.errors import InputError
from ..engine.settings.settings import Settings
from ..engine.site.inputs import Slot
from ..engine.site.meanings import meanings
from ..engine.site.preview import Preview, as_typed, preview
from ..engine.tables.corrected_sheet import TypedHeader, units_of
from ..engine.tables.corrections import IGNORE, Correction, parse_corrections, with_corrections
from ..engine.tables.headings import plain, spellings
from ..processing.labels import tr
from ..processing.sources import sheet_of_layer
from .fields import ChoiceField
from .snapshot import dem_raster, layers_for
from .study import Study

#: The rows of the upper table that hold the choices, above the sheet's own.
_MEANING_ROW, _UNIT_ROW = 0, 1
#: Pixels, which fit a meaning's name.
_COLUMN_WIDTH = 165


def _table(name: str) -> QTableWidget:
    table = QTableWidget(objectName=name)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.horizontalHeader().setDefaultSectionSize(_COLUMN_WIDTH)
    return table


def _fill(table: QTableWidget, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table.clear()
    table.setColumnCount(len(headings))
    table.setRowCount(len(rows))
    table.setHorizontalHeaderLabels(headings)
    for row, texts in enumerate(rows):
        for place, text in enumerate(texts[: len(headings)]):
            table.setItem(row, place, QTableWidgetItem(text))


class ColumnsDialog(QDialog):
    """OK puts the choices in the setting ``columns``. Raises InputError if the layer cannot be opened."""

    def __init__(self, study: Study, slot: Slot, parent: QWidget | None = None) -> None:
        state, self._study, self._name = study.state, study, slot.name
        self._sheet = sheet_of_layer(layers_for(study.project, state, slot.name)[0])
        self._dem = dem_raster(study.project, state) if state.layers.get("dem") else None
        stored = [each for each in parse_corrections(state.settings.get("columns")) if each.table == slot.name]
        typed = as_typed(slot.name, self._sheet, stored)
        self._header = TypedHeader(0, typed.headings)
        #: By column. Those whose heading or meaning has gone are dropped, so that OK mends the setting.
        self._chosen: dict[int, Correction] = {}
        names = {**spellings(meanings(slot.name)), IGNORE: IGNORE}
        for each in stored:
            places, meaning = self._header.places(each.column), names.get(plain(each.meaning))
            if len(places) == 1 and meaning:
                self._chosen[places[0]] = Correction(slot.name, each.column, meaning, each.unit)
        self._understood = typed.understood

        super().__init__(parent, objectName="highwallColumns")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Columns of {}").format(tr(slot.label)))
        self.resize(900, 680)
        self._typed, self._read = _table("highwallTyped"), _table("highwallRead")
        self._message = QPlainTextEdit(objectName="highwallReadingNotes", readOnly=True)
        self._status = QLabel(objectName="highwallReadingStatus")
        headings = [heading or f"#{number}" for number, heading in enumerate(typed.headings, 1)]
        _fill(self._typed, headings, [[], [], *typed.rows])
        self._typed.setVerticalHeaderLabels([tr("Meaning"), tr("Unit"), *([""] * len(typed.rows))])
        for place in range(len(headings)):
            self._typed.setCellWidget(_MEANING_ROW, place, ChoiceField([], partial(self._set_meaning, place)))
            self._typed.setCellWidget(_UNIT_ROW, place, ChoiceField([], partial(self._set_unit, place)))
        self._lay_out(has_edits=slot.name == "materials" and bool(state.materials))
        self._show()

    def _lay_out(self, has_edits: bool) -> None:
        text = tr("The first rows. Over each column is how it is read; what you set by hand is in bold.")
        if not self._header.headings:
            text = tr("This format fixes the meaning of its columns.")
        if has_edits:
            text += " " + tr("Your edits under Materials take this table's place until you choose it again.")
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel | kinds.Reset)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(kinds.Reset).clicked.connect(self._reset)
        layout = QVBoxLayout(self)
        layout.addWidget(QLabel(text, wordWrap=True))
        for widget, share in ((self._typed, 5), (self._status, 0), (self._read, 4), (self._message, 2), (buttons, 0)):
            layout.addWidget(widget, share)
        self._typed.setVisible(bool(self._header.headings))

    def _corrections(self) -> list[Correction]:
        return [self._chosen[place] for place in sorted(self._chosen)]

    def _settings(self) -> dict[str, object]:
        settings = self._study.state.settings
        return {**settings, "columns": with_corrections(settings.get("columns"), self._name, self._corrections())}

    def _choose(self, place: int, meaning: str, unit: str) -> None:
        """A column goes by its heading, which outlasts a change of order, unless that is blank or shared."""
        heading = self._header.headings[place]
        column: str | int = heading if self._header.places(heading) == [place] else place + 1
        self._chosen = {at: each for at, each in self._chosen.items() if meaning == IGNORE or each.meaning != meaning}
        self._chosen[place] = Correction(self._name, column, meaning, unit)

    def _set_meaning(self, place: int, meaning: str) -> None:
        earlier = self._chosen.pop(place, None)
        if meaning:
            is_kept = earlier is not None and earlier.unit in units_of(meaning, meanings(self._name))
            self._choose(place, meaning, earlier.unit if earlier and is_kept else "")
        self._show()

    def _set_unit(self, place: int, unit: str) -> None:
        if place in self._chosen or unit:
            self._choose(place, self._meaning(place), unit)
        self._show()

    def _reset(self) -> None:
        self._chosen = {}
        self._show()

    def _meaning(self, place: int) -> str:
        return self._chosen[place].meaning if place in self._chosen else self._understood[place][0]

    def _show(self) -> None:
        self._understood = as_typed(self._name, self._sheet, self._corrections()).understood
        for place in range(len(self._header.headings)):
            self._show_choices(place)
        try:
            found = preview(self._name, self._sheet, Settings.of(self._settings()), self._dem)
        except InputError as error:  # in some other setting
            found = Preview([], [], [], str(error))
        _fill(self._read, found.headings, found.rows)
        self._read.resizeColumnsToContents()
        self._read.verticalHeader().hide()
        self._read.setVisible(not found.error)
        self._status.setText(tr("<b>It cannot be read yet:</b>") if found.error else tr("As they are understood:"))
        text = found.error or "\n".join(found.notes)
        self._message.setPlainText(text.replace(self._sheet.source, tr("The table")))

    def _show_choices(self, place: int) -> None:
        columns, chosen, meaning = meanings(self._name), self._chosen.get(place), self._meaning(place)
        automatic = tr("automatic") if chosen else meaning.replace("_", " ") or tr("not used")
        others = [(tr("ignore"), IGNORE), *((name.replace("_", " "), name) for name in sorted(columns))]
        self._offer(_MEANING_ROW, place, [(automatic, ""), *others], chosen.meaning if chosen else "")

        units, unit = units_of(meaning, columns), chosen.unit if chosen else ""
        usual = ""
        if units:
            default = {"orientation": "deg", "number": "", "unit_weight": ""}.get(columns[meaning].quantity)
            default = columns[meaning].unit if default is None else default
            assumed = tr("{} (assumed)").format(default) if default and meaning not in ("top", "bottom") else ""
            usual = tr("automatic") if unit else self._understood[place][1] or assumed or tr("automatic")
        offered = dict.fromkeys(filter(None, (*units, unit)))
        self._offer(_UNIT_ROW, place, [(usual, ""), *((each, each) for each in offered)], unit)

    def _offer(self, row: int, place: int, choices: list[tuple[str, str]], value: str) -> None:
        """The first choice leaves it to the reader, and shows what that makes of it."""
        field = self._typed.cellWidget(row, place)
        field.clear()
        for label, each in choices:
            field.addItem(label, each)
        field.put(value)
        field.setEnabled(len(choices) > 1)
        font = field.font()
        font.setBold(bool(value))
        field.setFont(font)

    def accept(self) -> None:
        settings = self._settings()
        if settings["columns"] != self._study.state.settings.get("columns"):
            self._study.change(settings=settings)
        super().accept()
