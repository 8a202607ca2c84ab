"""Share a run between worker processes inside QGIS, where that gains time and can be done."""

from __future__ import annotations

import os
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import QThread

from ..engine.run.pool import NoWorkers, in_processes
from ..engine.sharing import Mapper
from .labels import tr

#: Lines that repay the second or so that workers take to start. Each worker has at least a few.
_ENOUGH_LINES, _LINES_EACH = 40, 4
#: Seconds that the tasks of a smaller run must have taken, and have left, before workers join it.
_PATIENCE = 3.0


def _log(words: str) -> None:
    QgsMessageLog.logMessage(words, "Highwall", Qgis.MessageLevel.Info, False)


@contextmanager
def qgis_mapper(lines: int, checkpoint: Callable[[], None], tell: Callable[[str], None] = _log) -> Iterator[Mapper]:
    """A mapper for about so many lines' worth of work. Its workers end with the block, or with QGIS.

    Use it on one thread, and not the main one. ``tell`` is given a line on where the work is done.
    """
    with ExitStack() as stack:
        yield _Sharer(lines, checkpoint, tell, stack)


class _Sharer:
    """Works in this process until workers would gain."""

    def __init__(
        self, lines: int, checkpoint: Callable[[], None], tell: Callable[[str], None], stack: ExitStack
    ) -> None:
        self._lines, self._checkpoint, self._tell, self._stack = lines, checkpoint, tell, stack
        self._pool: Mapper | None = None
        self._cores = allowed_cores()

    def __call__(self, work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        waiting, done, seconds = deque(tasks), 0, 0.0
        while waiting:
            is_slow = seconds > _PATIENCE and seconds / done * len(waiting) > _PATIENCE
            if not self._pool and self._cores > 1 and len(waiting) > 1 and (self._lines >= _ENOUGH_LINES or is_slow):
                self._start(min(self._cores, len(waiting) if is_slow else self._lines // _LINES_EACH))
            if self._pool:
                yield from self._pool(work, waiting)
                return
            self._checkpoint()
            start = time.thread_time()
            result = work(waiting.popleft())
            done, seconds = done + 1, seconds + time.thread_time() - start
            yield result

    def _start(self, count: int) -> None:
        cause = tr("No Python interpreter was found beside QGIS.")
        for python in interpreters(sys.executable, sys.base_exec_prefix):
            with ExitStack() as attempt:
                try:
                    pool = attempt.enter_context(in_processes(count, self._checkpoint, python, _environment()))
                    pool.wait_for_one()
                except NoWorkers as error:
                    cause = str(error)
                    continue
                self._stack.push(attempt.pop_all())
            self._pool = pool
            self._tell(tr("The work is shared between {} processes.").format(count))
            return
        self._cores = 1
        self._tell(f"{cause} {tr('The run stays in one process.')}")


def allowed_cores() -> int:
    """Those of the machine, or fewer if QGIS's options set a maximum of threads."""
    cores, most = max(QThread.idealThreadCount(), 1), QgsApplication.maxThreads()
    return min(cores, most) if most > 0 else cores


def interpreters(program: str, prefix: str) -> list[str]:
    """The Pythons that may be the one inside QGIS, the likeliest first.

    ``program`` is ``sys.executable``, which on Windows and macOS is QGIS itself, and ``prefix`` is Python's own folder.
    """
    version, beside = "python{}.{}".format(*sys.version_info), Path(program).parent
    places = [
        *([Path(program)] if _is_python(program) else []),
        Path(prefix, "python.exe"),  # OSGeo4W's apps/Python3xx, and conda on Windows
        Path(prefix, "bin", version),  # Linux, conda, and the macOS bundles of QGIS 3
        *(folder / name for folder in ([beside, beside / "bin"] if program else []) for name in (version, "python3")),
        *([beside / "python", beside / "python3.exe"] if program else []),
    ]
    return list(dict.fromkeys(str(each) for each in places if each.is_file() and os.access(each, os.X_OK)))


def _is_python(program: str) -> bool:
    return Path(program).name.lower().startswith("python")


def _environment() -> dict[str, str]:
    """A bundle's interpreter may not find its own library, which QGIS was told of."""
    if _is_python(sys.executable) or "PYTHONHOME" in os.environ:
        return {}
    return {"PYTHONHOME": os.pathsep.join(dict.fromkeys([sys.base_prefix, sys.base_exec_prefix]))}
