"""Changes to the results file, one at a time: each is written, noted for undo and shown in the project's layers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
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


class _Written(NamedTuple):
    changed: Collection[str]
    #: The layers that the file had before.
    had: Collection[str]
    overview: Overview


class _Write(NamedTuple):
    path: str
    outcome: Future[_Written]
    done: Callable[[Overview], None]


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
        self._to_load: list[tuple[str, Layer]] = []
        self._next_turn = QTimer(self, singleShot=True, interval=0, timeout=self._load_next)
        self._written.connect(self._settle_if_written, Qt.ConnectionType.QueuedConnection)

    @property
    def is_writing(self) -> bool:
        """Whether the file may be ahead of what is on show."""
        return self._write is not None

    @property
    def is_busy(self) -> bool:
        """Whether any rows or layers are still on their way to the project."""
        return self.is_writing or bool(self._to_load)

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

    def _settle_if_written(self) -> None:
        if self._write is not None and self._write.outcome.done():
            self.settle()

    def settle(self) -> None:
        """Wait for a write that is under way, and show what it wrote."""
        write, self._write = self._write, None
        if write is None:
            return
        try:
            changed, had, overview = write.outcome.result()
            with before_workers():
                self._show(write.path, changed, had)
                write.done(overview)
        except InputError as error:
            self.problem.emit(str(error))
        finally:
            self.busy_changed.emit()

    def _show(self, path: str, changed: Collection[str], had: Collection[str]) -> None:
        """A layer that the user has removed stays out, unless the sections went too."""
        loaded = loaded_layers(self._project, path)
        refresh(self._project, path, changed)
        for layer in lacking_layers(self._project, path, had if schema.SECTIONS.name in loaded else ()):
            if layer is schema.SECTIONS:
                self._load(path, layer)
            else:
                self._to_load.append((path, layer))
                self._next_turn.start()

    def _load(self, path: str, layer: Layer) -> None:
        self.is_adding = True
        try:
            load_layer(self._project, path, layer)
        finally:
            self.is_adding = False

    def _load_next(self) -> None:
        """One in each turn of the event loop, since all at once would hold the window for a second."""
        if not self._to_load:
            return
        path, layer = self._to_load.pop(0)
        try:
            with before_workers():
                self._load(path, layer)
        except InputError as error:
            self._to_load = []
            self.problem.emit(str(error))
        finally:
            if self._to_load:
                self._next_turn.start()
            else:
                self.busy_changed.emit()

    def leave(self) -> None:
        """The project is going. A write that is under way is finished, but nothing more is shown."""
        was_busy, write, self._write, self._to_load = self.is_busy, self._write, None, []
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
