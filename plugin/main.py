"""The object that QGIS loads: the provider, and in the desktop program the toolbar, the map tools and the dock.

Nothing that needs NumPy or the other libraries is imported until they are known to be there.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProcessingProvider

from .libraries import how_to_get, missing_libraries

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .stand_in import StandIn
    from .window import Window


class HighwallPlugin:
    """QGIS calls these methods by name."""

    def __init__(self, iface: QgisInterface | None) -> None:
        self._iface = iface
        self._provider: QgsProcessingProvider | None = None
        self._window: Window | StandIn | None = None
        self._missing = missing_libraries()
        if self._missing and iface is None and sys.stderr is not None:
            print(*how_to_get(self._missing), sep="\n", file=sys.stderr, flush=True)

    def initProcessing(self) -> None:
        """Under qgis_process this is all that is called, with no interface and no project."""
        if self._provider is None and not self._missing:
            from ..processing.provider import HighwallProvider

            self._provider = HighwallProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Called in the desktop program alone."""
        if self._missing:
            from .stand_in import StandIn

            self._window = StandIn(self._iface, how_to_get(self._missing))
            return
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
