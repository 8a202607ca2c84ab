"""Work off the main thread, where the newest request wins."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask

from ..engine.errors import Cancelled, InputError
from ..processing.labels import tr
from ..processing.threads import on_python_thread


class _Task(QgsTask):
    def __init__(self, title: str, work: Callable[[QgsTask], Any], ended: Callable[[_Task], None]) -> None:
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
        # From QGIS 3.26, a task need not announce that it has ended. The dock shows it.
        super().__init__(title, flags | getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel))
        self._work, self._ended = work, ended
        self.outcome: Any = None
        self.problem = ""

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
        self._newest: _Task | None = None
        #: QGIS does not keep the Python side of a task alive.
        self._running: set[_Task] = set()

    @property
    def is_busy(self) -> bool:
        """Whether an outcome is still awaited."""
        return self._newest is not None

    def start(
        self, title: str, work: Callable[[QgsTask], Any], done: Callable[[Any], None], failed: Callable[[str], None]
    ) -> None:
        """Run ``work`` on a worker; then, on the main thread, ``done`` with its outcome or ``failed`` with words."""

        def ended(task: _Task) -> None:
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
        self._newest = task = _Task(title, work, ended)
        self._running.add(task)
        QgsApplication.taskManager().addTask(task)
        self._busy_changed()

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
