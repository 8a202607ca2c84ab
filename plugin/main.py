"""The object that QGIS loads: the provider, and in the desktop program the toolbar, the map tool and the dock."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication

from ..processing.provider import HighwallProvider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .window import Window


class HighwallPlugin:
    """QGIS calls these methods by name."""

    def __init__(self, iface: QgisInterface | None) -> None:
        self._iface = iface
        self._provider: HighwallProvider | None = None
        self._window: Window | None = None

    def initProcessing(self) -> None:
        """Under qgis_process this is all that is called, with no interface and no project."""
        if self._provider is None:
            self._provider = HighwallProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Called in the desktop program alone."""
        from .window import Window

        self.initProcessing()
        self._window = Window(self._iface)

    def unload(self) -> None:
        """Leave nothing behind, so that the plugin can be upgraded without a restart."""
        if self._window is not None:
            self._window.remove()
            self._window = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
