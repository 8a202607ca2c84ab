"""What the QGIS window has in Highwall's place while a library is missing: the message, and the manual."""

from __future__ import annotations

from qgis.core import Qgis
from qgis.gui import QgisInterface, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QLabel

from ..processing.labels import icon, tr
from .help_window import Help

MENU = "&Highwall"


class StandIn:
    """Making one shows the message, which stays until it is closed. The menu brings it back."""

    def __init__(self, iface: QgisInterface, lines: list[str]) -> None:
        self._iface, self._lines = iface, lines
        self._item: QgsMessageBarItem | None = None
        self._help = Help(iface.mainWindow())
        self._why = QAction(icon(), tr("Why Highwall cannot start"), iface.mainWindow())
        self._why.setObjectName("highwallMissingLibraries")
        self._why.triggered.connect(self._show)
        for action in (self._why, self._help.action):
            iface.addPluginToMenu(MENU, action)
        self._show()

    def _show(self) -> None:
        self._hide()
        # The bar's own text is one line high, and would hide the mend.
        label = QLabel("\n".join(self._lines), objectName="highwallMissingMessage", wordWrap=True)
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._item = item = self._iface.messageBar().pushWidget(label, Qgis.MessageLevel.Warning, 0)
        item.layout().setStretchFactor(label, 1)

    def _hide(self) -> None:
        if self._item is not None and not sip.isdeleted(self._item):
            self._iface.messageBar().popWidget(self._item)
        self._item = None

    def remove(self) -> None:
        """Take it all out again."""
        self._hide()
        for action in (self._why, self._help.action):
            self._iface.removePluginMenu(MENU, action)
        self._help.remove()
        self._why.setParent(None)
        self._why.deleteLater()
