"""Keys that mean one thing to QGIS and must mean another in our map tools and our dock."""

from __future__ import annotations

from collections.abc import Callable

from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QAction, QWidget

#: QGIS's actions that change the features of the layer being edited. The user may have given them any key.
_EDITS = (
    "mActionDeleteSelected", "mActionCutFeatures", "mActionPasteFeatures", "mActionUndo", "mActionRedo",
    "mActionRollbackEdits", "mActionRollbackAllEdits", "mActionCancelEdits", "mActionCancelAllEdits",
)  # fmt: skip
#: The canvas has shortcuts of its own for these.
_CLIPBOARD = (QKeySequence.StandardKey.Cut, QKeySequence.StandardKey.Paste)


def _sequence(event: QKeyEvent) -> QKeySequence:
    if hasattr(event, "keyCombination"):  # Qt 6
        return QKeySequence(event.keyCombination())
    return QKeySequence(int(event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier) | event.key())


def _takes_back(event: QKeyEvent) -> bool:
    return event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete) or bool(
        event.matches(QKeySequence.StandardKey.Undo)
    )


class KeyClaim(QObject):
    """Takes some keys that are pressed in a widget, before the widget or any shortcut of QGIS has them."""

    def __init__(
        self, widget: QWidget, is_ours: Callable[[QKeyEvent], bool], pressed: Callable[[QKeyEvent], None]
    ) -> None:
        super().__init__(widget)
        self._is_ours, self._pressed = is_ours, pressed
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress) or not self._is_ours(event):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._pressed(event)
        return True

    def remove(self) -> None:
        """Give the keys back."""
        self.parent().removeEventFilter(self)
        self.deleteLater()


class SketchTool(QgsMapTool):
    """A map tool in which no key changes the user's features.

    Backspace, Delete and Undo take back a point, and Esc cancels. Cut, Paste and Redo do nothing. A tool's own
    ``keyPressEvent`` would not serve: shortcuts never reach it, nor does any key while a mouse button is down.
    """

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._claim = KeyClaim(canvas, self._is_ours, self._pressed)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def reset(self) -> None:
        """Drop what is being drawn."""

    def take_back(self) -> None:
        """Drop the last point of what is being drawn."""

    def remove(self) -> None:
        """Take the tool off the canvas."""
        self.canvas().unsetMapTool(self)
        self._claim.remove()

    def activate(self) -> None:
        super().activate()
        self.canvas().setFocus()  # or the first keys would go to the list of layers

    def deactivate(self) -> None:
        self.reset()
        super().deactivate()

    def _is_ours(self, event: QKeyEvent) -> bool:
        if self.canvas().mapTool() is not self:
            return False
        if _takes_back(event) or event.key() == Qt.Key.Key_Escape or any(map(event.matches, _CLIPBOARD)):
            return True
        actions = filter(None, (self.canvas().window().findChild(QAction, name) for name in _EDITS))
        return any(_sequence(event) in action.shortcuts() for action in actions)

    def _pressed(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.reset()
        elif _takes_back(event):
            self.take_back()
