"""Work off the main thread, where the newest request wins."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal

from ..engine.errors import Cancelled, InputError
from ..processing.labels import tr
from ..processing.threads import on_python_thread

#: The most seconds for which a worker stands aside, in case the main thread is itself waiting for that worker.
_PATIENCE = 0.25
_window_is_idle = threading.Event()
_window_is_idle.set()


@contextmanager
def before_workers() -> Iterator[None]:
    """Round work on the main thread, for which the workers wait at their next checkpoint.

    Each call into QGIS gives up Python's lock, and takes 5 ms to win it back from a worker that is running.
    """
    was_idle = _window_is_idle.is_set()
    _window_is_idle.clear()
    try:
        yield
    finally:
        if was_idle:
            _window_is_idle.set()


class Task(QgsTask):
    """What a lane's work is given, to report through."""

    _told = pyqtSignal(object, object)

    def __init__(self, title: str, work: Callable[[Task], Any], ended: Callable[[Task], None]) -> None:
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
        # From QGIS 3.26, a task need not announce that it has ended. The dock shows it.
        super().__init__(title, flags | getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel))
        self._work, self._ended = work, ended
        self.outcome: Any = None
        self.problem = ""
        self._told.connect(self._hear, Qt.ConnectionType.QueuedConnection)

    def checkpoint(self) -> None:
        """Raises ``Cancelled`` once the task has been."""
        _window_is_idle.wait(_PATIENCE)
        if self.isCanceled():
            raise Cancelled

    def tell(self, action: Callable[[], None]) -> None:
        """Have the main thread do something, unless the task is cancelled first, and give it time to draw."""
        heard = threading.Event()
        self._told.emit(action, heard)
        heard.wait(_PATIENCE)

    def _hear(self, action: Callable[[], None], heard: threading.Event) -> None:
        try:
            if not self.isCanceled():
                action()
        finally:
            QTimer.singleShot(0, heard.set)

    def run(self) -> bool:
        """On the worker thread: it touches no widget, project or layer."""
        try:
            self.outcome = on_python_thread(lambda: self._work(self))
        except Cancelled:
            return False
        except InputError as error:
            self.problem = str(error)
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), "Highwall", Qgis.MessageLevel.Critical, False)
            self.problem = tr("An internal error stopped the work ({}). The log has the details.").format(error)
        finally:
            del self._work  # and with it the open rasters
        return True

    def finished(self, result: bool) -> None:
        self._ended(self)


class Lane:
    """One request at a time. Starting another cancels the last, whose outcome is then never delivered."""

    def __init__(self, busy_changed: Callable[[], None]) -> None:
        self._busy_changed = busy_changed
        self._newest: Task | None = None
        #: QGIS does not keep the Python side of a task alive.
        self._running: set[Task] = set()

    @property
    def is_busy(self) -> bool:
        """Whether an outcome is still awaited."""
        return self._newest is not None

    def start(
        self, title: str, work: Callable[[Task], Any], done: Callable[[Any], None], failed: Callable[[str], None]
    ) -> None:
        """Run ``work`` on a worker; then, on the main thread, ``done`` with its outcome or ``failed`` with words."""

        def ended(task: Task) -> None:
            self._running.discard(task)
            if task is not self._newest:
                return
            self._newest = None
            try:
                if task.isCanceled():
                    return
                if task.problem:
                    failed(task.problem)
                else:
                    done(task.outcome)
            finally:
                self._busy_changed()

        self.cancel()
        self._newest = task = Task(title, work, ended)
        self._running.add(task)
        self._busy_changed()
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        """Ask the work to stop, without waiting for it."""
        task, self._newest = self._newest, None
        if task is not None:
            task.cancel()
            self._busy_changed()

    def close(self) -> None:
        """Wait for the threads, which stop within a batch of surfaces, so that the plugin can be unloaded."""
        self.cancel()
        for task in list(self._running):
            task.waitForFinished(20_000)
