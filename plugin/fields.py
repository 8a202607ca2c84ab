"""Editors for single values, and the forms of settings that are made from them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QSizePolicy, QWidget

from ..engine.settings.options import Option
from ..engine.settings.settings import OPTIONS
from ..processing.labels import tr
from .study import Study

_OPTIONS = {option.name: option for option in OPTIONS}


class NumberField(QgsDoubleSpinBox):
    """Calls ``edited`` only for the user's changes. With ``blank`` text, it may be cleared to None."""

    def __init__(
        self,
        low: float,
        high: float,
        decimals: int,
        step: float,
        edited: Callable[[float | None], None],
        blank: str = "",
    ) -> None:
        super().__init__()
        self._blank = bool(blank)
        self._edited = edited
        self._putting = False
        self.setDecimals(decimals)
        self.setRange(low - (10**-decimals if blank else 0), high)
        self.setSingleStep(step)
        self.setKeyboardTracking(False)
        self.setShowClearButton(self._blank)
        if blank:
            self.setClearValueMode(QgsDoubleSpinBox.ClearValueMode.MinimumValue, blank)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(62)
        self.valueChanged.connect(self._changed)

    def _changed(self, value: float) -> None:
        if not self._putting:
            self._edited(None if self._blank and value == self.minimum() else value)

    def put(self, value: float | None) -> None:
        """Show a value without calling ``edited``."""
        value = self.minimum() if value is None else value
        if abs(value - self.value()) > 10 ** -self.decimals() / 2:  # so that typing is not disturbed
            # With its signals blocked it would keep a stale clear button, on which a change of theme crashes QGIS.
            self._putting = True
            self.setValue(value)
            self._putting = False

    def stepBy(self, steps: int) -> None:
        if self._blank and self.value() == self.minimum() and steps > 0:
            self.setValue(max(self.minimum() + 10 ** -self.decimals(), 0))
        else:
            super().stepBy(steps)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a form must not change a strength on the way past."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class ChoiceField(QComboBox):
    """A list of (label, value). Calls ``edited`` with the value that the user picks."""

    def __init__(self, choices: Iterable[tuple[str, Any]], edited: Callable[[Any], None]) -> None:
        super().__init__()
        for label, value in choices:
            self.addItem(label, value)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.activated.connect(lambda index: edited(self.itemData(index)))

    def put(self, value: Any) -> None:
        """Show a value, or else the first, without calling ``edited``."""
        self.setCurrentIndex(max(self.findData(value), 0))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class _FlagField(QCheckBox):
    def put(self, value: bool) -> None:
        self.setChecked(value)


def setting_field(study: Study, name: str) -> QWidget:
    """An editor that shows one setting and changes it."""
    option = _OPTIONS[name]

    def edited(value: Any) -> None:
        value = int(value) if option.kind == "integer" and value is not None else value
        study.change(settings={**study.state.settings, name: value})

    def show() -> None:
        field.put(study.state.settings.get(name, option.default))

    field = _field(option, edited)
    field.setObjectName(f"highwall_{name}")
    field.setToolTip(f"{tr(option.label)}. {tr(option.help)}")
    study.state_changed.connect(show)
    return field


def _field(option: Option, edited: Callable[[Any], None]) -> NumberField | ChoiceField | _FlagField:
    if option.kind == "choice":
        choices: list[tuple[str, str | None]] = [(each.replace("_", " "), each) for each in option.choices]
        if option.default is None:
            choices.insert(0, (tr("default"), None))
        return ChoiceField(choices, edited)
    if option.kind == "flag":
        box = _FlagField()
        box.clicked.connect(edited)
        return box
    decimals, step = _decimals_and_step(option)
    blank = ""
    if option.default is None:
        blank = tr("default") if "Default" in option.help else tr("none")
    return NumberField(option.low, option.high, decimals, step, edited, blank)


def _decimals_and_step(option: Option) -> tuple[int, float]:
    if option.kind == "integer":
        return 0, 1.0
    if option.high <= 1:
        return 3, 0.05
    if option.high <= 10:
        return 2, 0.05
    return 1, 1.0


def settings_form(study: Study, names: Iterable[str]) -> QFormLayout:
    """A labelled editor for each named setting."""
    form = QFormLayout()
    for name in names:
        form.addRow(tr(_OPTIONS[name].label), setting_field(study, name))
    return form
