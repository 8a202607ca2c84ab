"""The dock's Materials tab: an editor with units and look-ups, so that no table need be prepared."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..engine.errors import InputError
from ..engine.rock.lookups import choices
from ..engine.tables.material_sheet import MODELS, fillable
from ..engine.units import unit_size
from ..processing.labels import tr
from .containers import group
from .fields import ChoiceField, NumberField
from .material_fields import TEXTS, UNITS, MaterialField, groups, hidden_for, lacking, starting_row, still_to_do
from .snapshot import materials_in_force
from .study import Study


def set_material_values(study: Study, number: int, values: dict[str, Any]) -> None:
    """Edits are kept in the project. The user's own table is never changed."""
    with study.reporting():
        materials = materials_in_force(study.project, study.state) or [{"name": tr("rock"), "model": "hoek_brown"}]
        materials[number].update(values)
        is_complete = not any(lacking(row, fillable(study.state.layers)) for row in materials)
        study.change(materials=materials, recompute=is_complete)


def _source_in_words(has_table: bool, is_edited: bool, has_materials: bool) -> str:
    if has_table and not is_edited:
        return tr("From the materials table. Changes made here are kept in the project, and leave the table alone.")
    if has_materials:
        return tr("Kept in this project.")
    return tr("No rock is described yet. Type its values below, or choose a table under Inputs. For a first look:")


class MaterialsPanel(QWidget):
    """Edits one material at a time, showing only the fields that its strength model uses."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self._fields: dict[str, tuple[NumberField, str | None, list[QWidget]]] = {}
        self._which = ChoiceField([], lambda _: self._show())
        self._units = ChoiceField([(tr("metric"), "metric"), (tr("US customary"), "customary")], lambda _: self._show())
        self._model = ChoiceField([(tr(title), name) for name, title in MODELS.items()], partial(self._set, "model"))
        self._texts = {name: QLineEdit(objectName=f"highwall_material_{name}") for name in ("name", *TEXTS)}
        for name, edit in self._texts.items():
            edit.editingFinished.connect(partial(self._text_edited, name))
        self._source = QLabel(wordWrap=True)
        self._source.setObjectName("highwallMaterialSource")
        self._to_do = QLabel(objectName="highwallMaterialToDo", wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._to_do.setStyleSheet("font-weight: bold")
        self._start = QPushButton(tr("Start from assumed values"), objectName="highwallStartMaterial")
        self._start.clicked.connect(lambda: study.change(materials=[starting_row(fillable(study.state.layers))]))
        self._revert = QPushButton(tr("Use the table again"), clicked=lambda: study.change(materials=None))
        top = QHBoxLayout()
        top.addWidget(self._which, 1)
        top.addWidget(QPushButton(tr("Add"), objectName="highwallAddMaterial", clicked=self._add))
        self._remove = QPushButton(tr("Remove"), objectName="highwallRemoveMaterial", clicked=self._delete)
        top.addWidget(self._remove)
        head = QFormLayout()
        for label, widget in (
            (tr("Name"), self._texts["name"]),
            (tr("Strength model"), self._model),
            (tr("Show units"), self._units),
        ):
            head.addRow(label, widget)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self._source)
        for widget in (self._start, self._revert, self._to_do):
            layout.addWidget(widget)
        layout.addLayout(head)
        for number, (title, rows) in enumerate(groups().items()):
            form = QFormLayout()
            for row in rows:
                self._add_row(form, row)
            for name, (place, label) in TEXTS.items():
                if place == number:
                    form.insertRow(0, tr(label), self._texts[name])
            layout.addWidget(group(title, form, collapsed=number >= 2))
        layout.addStretch()
        study.state_changed.connect(self._show)

    def _add_row(self, form: QFormLayout, row: MaterialField) -> None:
        def edited(value: float | None) -> None:
            _, size = self._unit(row.unit)
            self._set(name, None if value is None else value * size)

        name = row.name
        low = -row.greatest if name in ("top", "bottom") else 0
        step = 0.1 if row.greatest == 1 else 1
        field = NumberField(low, row.greatest, row.decimals, step, edited, row.blank)
        field.setObjectName(f"highwall_material_{name}")
        holder, title = QWidget(), QLabel(row.label)
        line = QHBoxLayout(holder)
        line.setContentsMargins(0, 0, 0, 0)
        line.addWidget(field, 1)
        if name in choices():
            button = QToolButton(
                text=tr("Look up"),
                popupMode=QToolButton.ToolButtonPopupMode.InstantPopup,
                objectName=f"highwall_lookup_{name}",
            )
            button.setMenu(self._lookup(name, QMenu(button)))
            line.addWidget(button)
        form.addRow(title, holder)
        self._fields[name] = field, row.unit, [title, holder]

    def _lookup(self, name: str, menu: QMenu) -> QMenu:
        parts = {"": menu}
        for heading, label, values in choices()[name]:
            parts[heading] = parts.get(heading) or menu.addMenu(tr(heading))
            text = tr(label) if label.endswith(")") else f"{tr(label)}: {values[name]:g}"
            parts[heading].addAction(text, partial(self._set_all, values))
        return menu

    def _unit(self, kind: str | None) -> tuple[str, float]:
        """The name of the unit on show, and its size in the engine's units."""
        if kind is None:
            return "", 1.0
        units = UNITS[kind]
        name = units.metric if self._units.currentData() == "metric" else units.customary
        return name, unit_size(units.quantity, name) or 1.0

    def _materials(self) -> list[dict[str, Any]]:
        with suppress(InputError):  # a check of a section will name the fault
            return materials_in_force(self._study.project, self._study.state)
        return []

    def _set(self, name: str, value: Any) -> None:
        self._set_all({name: value})

    def _set_all(self, values: dict[str, Any]) -> None:
        set_material_values(self._study, max(self._which.currentIndex(), 0), values)

    def _text_edited(self, name: str) -> None:
        if self._texts[name].isModified():
            self._texts[name].setModified(False)
            self._set(name, self._texts[name].text().strip())

    def _add(self) -> None:
        materials = self._materials()
        self._study.change(
            materials=[*materials, {"name": tr("material {}").format(len(materials) + 1), "model": "hoek_brown"}],
            recompute=False,
        )
        self._which.setCurrentIndex(len(materials))
        self._show()

    def _delete(self) -> None:
        kept = [row for number, row in enumerate(self._materials()) if number != self._which.currentIndex()]
        self._study.change(materials=kept or None)

    def _show(self) -> None:
        state, materials = self._study.state, self._materials()
        rows = materials or [{"name": tr("rock"), "model": "hoek_brown"}]
        number = min(max(self._which.currentIndex(), 0), len(rows) - 1)
        self._which.clear()
        self._which.addItems([row["name"] for row in rows])
        self._which.setCurrentIndex(number)
        has_table = bool(state.layers.get("materials"))
        edited = state.materials is not None
        self._remove.setEnabled(len(materials) > (1 if has_table else 0))
        self._source.setText(_source_in_words(has_table, edited, bool(materials)))
        self._start.setVisible(not materials and not has_table)
        self._revert.setVisible(edited and has_table)
        row = rows[number]
        self._to_do.setText(still_to_do(row, fillable(state.layers)) if materials else "")
        self._to_do.setVisible(bool(self._to_do.text()))
        self._model.put(row["model"])
        for name, edit in self._texts.items():
            if not edit.isModified():
                edit.setText(row.get(name) or "")
        hidden, needed = hidden_for(row["model"]), lacking(row, fillable(state.layers))
        blanks = {each.name: each.blank for fields in groups().values() for each in fields}
        for name, (field, kind, widgets) in self._fields.items():
            unit, size = self._unit(kind)
            field.setSuffix(f" {unit}".rstrip())
            field.setSpecialValueText(tr("needed") if name in needed else blanks[name])
            field.put(None if row.get(name) is None else row[name] / size)
            for widget in widgets:
                widget.setVisible(name not in hidden)
