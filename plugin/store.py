"""Changes to the results file, one at a time: each is written, noted for undo and shown in the project's layers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal

from ..engine.errors import InputError
from ..engine.results import schema
from ..engine.results.geopackage import stored_fields
from ..engine.results.layer import Layer, Row
from ..processing.labels import tr
from ..processing.loading import lacking_layers, load_layer, loaded_layers, refresh
from ..processing.results_file import ResultsFile
from .checking import Checked
from .history import History, Step
from .stored import Overview, overview_of
from .tasks import before_workers

#: Milliseconds between turns, so that what one has left to be drawn is drawn before the next.
_BREATH = 2


class _Written(NamedTuple):
    changed: set[str]
    #: The layers that the file had before.
    had: Collection[str]
    overview: Overview


@dataclass
class _Write:
    path: str
    outcome: Future[_Written]
    done: Callable[[Overview], None]
    has_shown_sections: bool = False


class Store(QObject):
    """``put`` writes on a thread. Whatever else touches the file or the history calls ``settle`` first."""

    busy_changed = pyqtSignal()
    problem = pyqtSignal(str)
    _written = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        self.history = History()
        #: Whether the layer that the project is now being given is one of ours.
        self.is_adding = False
        self._thread = ThreadPoolExecutor(1, "highwall")
        self._write: _Write | None = None
        self._waiting: list[Callable[[], object]] = []
        self._next_turn = QTimer(self, singleShot=True, interval=_BREATH, timeout=self._take_turn)
        self._written.connect(self._show_sections, Qt.ConnectionType.QueuedConnection)

    @property
    def is_writing(self) -> bool:
        """Whether the file may be ahead of what is on show."""
        return self._write is not None

    @property
    def is_busy(self) -> bool:
        """Whether any rows or layers are still on their way to the project."""
        return self.is_writing or bool(self._waiting)

    def put(
        self,
        results: ResultsFile,
        checked: Checked,
        replacing: Collection[str],
        step: Step | None,
        done: Callable[[Overview], None],
    ) -> None:
        """Once begun it is never cancelled. With no ``step`` it cannot be undone."""
        names = {*replacing, *(row["name"] for row in checked.tables["sections"])}

        def write() -> _Written:
            had = stored_fields(results.path) if results.exists else {}
            with self._undoable(results, step, names):
                changed = results.put(checked.tables, checked.crs, replacing)
            return _Written(changed, had, overview_of(results))

        self.settle()
        self._refuse_if_edited(results)
        self._write = _Write(results.path, self._thread.submit(write), done)
        self._write.outcome.add_done_callback(lambda _: self._written.emit())

    def _show_sections(self) -> None:
        """The verdict goes on the map at once, and the rest follows in later turns."""
        write = self._write
        if write is None or not write.outcome.done():
            return
        if write.outcome.exception() is None:
            with self._reporting():
                self._load_sections(write)
        self._later(self._settle_if_written, is_urgent=True)

    def _settle_if_written(self) -> None:
        if self._write is not None and self._write.outcome.done():
            self.settle()

    def _load_sections(self, write: _Write) -> None:
        """Layers that the user has removed stay out, unless the sections went too."""
        if write.has_shown_sections:
            return
        write.has_shown_sections = True
        (changed, had, _), path, name = write.outcome.result(), write.path, schema.SECTIONS.name
        is_loaded = schema.SECTIONS not in refresh(self._project, path, {name} & changed)
        self._later(partial(refresh, self._project, path, changed - {name}))
        for layer in lacking_layers(self._project, path, had if is_loaded else ()):
            if layer is schema.SECTIONS:
                self._load(path, layer)
            else:
                self._later(partial(self._load, path, layer))

    def settle(self) -> None:
        """Wait for a write that is under way, and show what it wrote."""
        write, self._write = self._write, None
        if write is None:
            return
        try:
            with self._reporting():
                self._load_sections(write)
                write.done(write.outcome.result().overview)
        finally:
            self.busy_changed.emit()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            with before_workers():
                yield
        except InputError as error:
            self.problem.emit(str(error))

    def _load(self, path: str, layer: Layer) -> None:
        self.is_adding = True
        try:
            load_layer(self._project, path, layer)
        finally:
            self.is_adding = False

    def _later(self, action: Callable[[], object], *, is_urgent: bool = False) -> None:
        """One is done in each turn of the event loop, since all at once would hold the window for a second."""
        self._waiting.insert(0 if is_urgent else len(self._waiting), action)
        self._next_turn.start()

    def _take_turn(self) -> None:
        if not self._waiting:
            return
        try:
            with self._reporting():
                self._waiting.pop(0)()
        finally:
            if self._waiting:
                self._next_turn.start()
            else:
                self.busy_changed.emit()

    def leave(self) -> None:
        """The project is going. A write that is under way is finished, but nothing more is shown."""
        was_busy, write, self._write, self._waiting = self.is_busy, self._write, None, []
        if write is not None and (error := write.outcome.exception()) is not None:
            self.problem.emit(str(error))
        self.history.clear()
        if was_busy:
            self.busy_changed.emit()

    def close(self) -> None:
        """Leave, and end the thread."""
        self.leave()
        self._thread.shutdown()

    def delete(self, results: ResultsFile, name: str, step: Step) -> None:
        """Remove a section and all its rows."""
        self.settle()
        self._refuse_if_edited(results)
        with self._undoable(results, step, [name]):
            changed = results.delete(name)
        refresh(self._project, results.path, changed)

    def mark_stale(self, results: ResultsFile, run: Row | None) -> None:
        """Flag the sections that were not made as ``run`` would be."""
        self.settle()
        if results.exists and (changed := results.mark_stale(run)):
            refresh(self._project, results.path, changed)

    def go_back(self, results: ResultsFile, steps: list[Step], opposite: list[Step], now: Step) -> None:
        """Put back the rows of the last of ``steps``. ``now`` takes today's, and joins the ``opposite`` steps."""
        self._refuse_if_edited(results)
        if self.history.forget_if_overwritten(results):
            raise InputError(tr("The results file has been changed outside the dock, so nothing can be undone."))
        now.keep_rows(results, steps[-1].names)
        try:
            steps[-1].put_back(results)
        finally:
            self.history.wrote(results)
        steps.pop()
        opposite.append(now)
        refresh(self._project, results.path)

    @contextmanager
    def _undoable(self, results: ResultsFile, step: Step | None, names: Collection[str]) -> Iterator[None]:
        """Round a write of the named sections."""
        if step is None:
            self.history.forget_if_overwritten(results)
        else:
            self.history.keep_rows(step, results, names)
        yield
        if step is not None:
            self.history.add(step)
        self.history.wrote(results)

    def _refuse_if_edited(self, results: ResultsFile) -> None:
        loaded = loaded_layers(self._project, results.path)
        if any(each.isModified() for layer in schema.LAYERS for each in loaded.get(layer.name, ())):
            raise InputError(tr("A result layer has unsaved edits. Save or discard them, then try again."))
