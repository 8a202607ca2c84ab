"""Find the sections whose inputs have changed since they were checked."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer

from ..engine.errors import InputError
from ..engine.results.layer import Row
from ..engine.results.rows import run_row
from ..processing.labels import tr
from .sites import Request, Sites
from .state import State
from .tasks import Lane


class Freshness(QObject):
    """Tells ``found`` the row of ``runs`` that today's inputs would make, or None if they cannot be read.

    ``state`` gives None while there is no section to compare.
    """

    def __init__(
        self, project: QgsProject, sites: Sites, state: Callable[[], State | None], found: Callable[[Row | None], None]
    ) -> None:
        super().__init__()
        self._project, self._sites, self._state, self._found = project, sites, state, found
        self.lane = Lane(lambda: None)
        self._settle = QTimer(self, singleShot=True, interval=300, timeout=self._compare)

    def soon(self, *_: object) -> None:
        """Compare once the changes have paused. A comparison that is under way is of the earlier inputs."""
        self.lane.cancel()
        self._settle.start()

    def close(self) -> None:
        """Compare no more, and wait for the worker."""
        self._settle.stop()
        self.lane.close()

    def _compare(self) -> None:
        state = self._state()
        if state is None:
            return
        try:
            work = self._sites.lend(Request(self._project, state), lambda _, site: run_row(site))
        except InputError:
            self._found(None)
        else:
            self.lane.start(tr("Comparing the inputs"), work, self._found, lambda _: self._found(None))
