"""The project's study: what the dock and the map tool ask for, and the results that they show."""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsGeometry, QgsProject, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.report.wording import run_in_words
from ..engine.results import schema
from ..engine.results.journal import discard_journal
from ..engine.results.layer import Row
from ..engine.results.rows import Tables, run_row
from ..engine.run.pit_run import pit_lines, run_pit
from ..engine.site.lines import Line, free_names, line_at
from ..engine.site.site import Site
from ..processing.algorithm import checkpoint_of
from ..processing.labels import tr
from ..processing.loading import load_results, loaded_layers, refresh
from ..processing.results_file import ResultsFile
from ..processing.sources import shape_of
from .guess import guess_layers, guess_results
from .layer_watch import LayerWatch, Link
from .snapshot import snapshot
from .state import State
from .tasks import Lane

#: Finds the lines to check, on the worker thread.
LineMaker = Callable[[Site, Callable[[], None]], list[Line]]


def data_folder() -> str:
    """For files that have no saved project to lie beside. Unlike a temporary folder, it outlives QGIS."""
    return os.path.join(QgsApplication.qgisSettingsDirPath(), "highwall")


def _name_order(name: str) -> tuple[int, str]:
    """Z-Z' comes before AA-AA', and a numbered wall such as "A-A' (2)" stays with its line."""
    line_name = name.split(" (")[0]
    return len(line_name), name


class Study(QObject):
    """``sections`` holds the rows of the results file by name, and ``current`` names the one on show."""

    state_changed = pyqtSignal()
    results_changed = pyqtSignal()
    busy_changed = pyqtSignal()
    problem = pyqtSignal(str)
    noted = pyqtSignal(str)

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.project = project
        self.state = State()
        self.sections: dict[str, Row] = {}
        self.current: str | None = None
        self._one = Lane(self.busy_changed.emit)
        self._all = Lane(self.busy_changed.emit)
        self._freshness = Lane(lambda: None)
        self._watch = LayerWatch(project)
        self._told: set[str] = set()
        self._settle = QTimer(self, singleShot=True, interval=300, timeout=self._check_freshness)
        self._links = [
            (project.readProject, self.load),
            (project.cleared, self.load),
            (project.writeProject, self._save_paths),
            (project.layersAdded, self._layers_changed),
            (project.layersRemoved, self._layers_changed),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    def close(self) -> None:
        """Let go of the project, and wait for the workers to stop."""
        self._settle.stop()
        for signal, slot in self._links:
            signal.disconnect(slot)
        self._watch.replace([])
        for lane in (self._one, self._all, self._freshness):
            lane.close()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """The one place where the user's errors become messages."""
        try:
            yield
        except InputError as error:
            self.problem.emit(str(error))

    @property
    def results(self) -> ResultsFile:
        """The results file, which need not exist yet."""
        return ResultsFile(self.state.results)

    @property
    def is_busy(self) -> bool:
        """Whether any section is being checked."""
        return self._one.is_busy or self._all.is_busy

    @property
    def is_checking_one(self) -> bool:
        """Whether the section that will next be on show is being checked."""
        return self._one.is_busy

    def cancel(self) -> None:
        """Stop all work. What it had found is not shown."""
        for lane in (self._one, self._all, self._freshness):
            lane.cancel()

    # The state

    def load(self, *_: object) -> None:
        """Take up the state that the project holds."""
        self.cancel()
        self.state, self.current = State(), None
        with self.reporting():
            self.state = State.of(self.project)
        self._layers_changed()

    def change(self, *, recompute: bool = True, **values: Any) -> None:
        """Set fields of the state. The section on show is recomputed, and the others go stale."""
        for name, value in values.items():
            setattr(self.state, name, value)
        self.state.save(self.project)
        self._all.cancel()
        self._layers_changed()
        if recompute and self.current is not None:
            self.recompute(self.current)

    def guess(self) -> None:
        """Fill the inputs that the user has not yet chosen, and take up the results of a toolbox run."""
        guessed = {**guess_layers(self.project), **self.state.layers}
        found = None if self.state.results else guess_results(self.project)
        if found is not None:
            with self.reporting():
                settings = json.loads(ResultsFile(found).rows(schema.RUNS)[-1]["settings"])
                self.change(
                    layers=guessed, results=found, settings={**settings, **self.state.settings}, recompute=False
                )
        elif guessed != self.state.layers:
            self.change(layers=guessed, recompute=False)

    def _save_paths(self, *_: object) -> None:
        if self.state.results:
            self.state.save(self.project)  # relative to where the project is now being saved

    def _layers_changed(self, *_: object) -> None:
        links = [
            Link(layer_id, signal, self._inputs_edited)
            for name in self.state.layers
            for layer_id in self.state.layer_ids(name)
            for signal in ("dataChanged", "crsChanged", "layerModified")
        ]
        if self.state.results:
            for layer in loaded_layers(self.project, self.state.results).get("sections", ()):
                links.append(Link(layer.id(), "committedGeometriesChanges", self._lines_edited))
                links.append(Link(layer.id(), "dataChanged", self._inputs_edited))
        self._watch.replace(links)
        self.state_changed.emit()
        self._read_sections()
        self._inputs_edited()

    def _inputs_edited(self, *_: object) -> None:
        self._settle.start()

    def _lines_edited(self, layer_id: str, geometries: dict[int, QgsGeometry]) -> None:
        """Sections moved with QGIS's own vertex tool are recomputed once the edit is saved."""
        layer = self.project.mapLayer(layer_id)
        lines = [
            Line(layer.getFeature(number)["name"], np.array(shape.coords), "drawn")
            for number, moved in geometries.items()
            if (shape := shape_of(moved)) is not None
        ]
        self._check(self._all, tr("Checking moved sections"), lambda *_: lines)

    def _check_freshness(self) -> None:
        def mark(run: Row | None) -> None:
            with self.reporting():
                if self.results.exists and self.results.mark_stale(run):
                    refresh(self.project, self.state.results)
                self._read_sections()

        if self.sections:
            try:
                inputs, settings = snapshot(self.project, self.state)
            except InputError:
                mark(None)
            else:
                self._freshness.start(
                    tr("Comparing the inputs"), lambda _: run_row(Site(inputs, settings)), mark, lambda _: mark(None)
                )

    # The sections

    def _read_sections(self) -> None:
        rows: list[Row] = []
        with self.reporting():
            rows = self.results.rows(schema.SECTIONS) if self.results.exists else []
        named = [row for row in rows if row["name"]]
        named.sort(key=lambda row: _name_order(row["name"]))
        self.sections = {row["name"]: row for row in named}
        if self.current not in self.sections:
            self.current = next(iter(self.sections), None)
        self.results_changed.emit()

    def open(self, name: str) -> None:
        """Put a section on show."""
        self.current = name
        self.results_changed.emit()

    def points_of(self, name: str) -> Array:
        """A section's vertices, in the DEM's CRS."""
        shape = self.sections[name]["geometry"]
        return np.empty((0, 2)) if shape is None else np.array(shape.coords)

    def draw(self, points: Array) -> None:
        """A new section along points of the DEM's CRS, or square to the wall at a single one."""
        name = next(free_names(self.sections))
        if len(points) == 1:
            self._check(self._one, name, lambda site, _: [line_at(site, name, points[0, 0], points[0, 1])])
        else:
            self._check(self._one, name, lambda *_: [Line(name, points, "drawn")])

    def recompute(self, name: str, points: Array | None = None, new_name: str | None = None) -> None:
        """With other points or another name, the section becomes the user's own, which Run all keeps."""
        origin = self.sections[name]["origin"] if points is None and new_name is None else "drawn"
        line = Line(new_name or name, self.points_of(name) if points is None else points, origin)
        self._check(self._one, line.name, lambda *_: [line], replacing=[name])

    def rename(self, name: str, new_name: str) -> None:
        """The section is checked again under its new name, which no other may have."""
        new_name = new_name.strip()
        if new_name != name and (not new_name or new_name in self.sections):
            self.problem.emit(tr("Give the section a name that no other has."))
        elif new_name != name:
            self.recompute(name, new_name=new_name)

    def delete(self, name: str) -> None:
        """Remove a section and all its rows from the results file."""
        self._one.cancel()
        self._all.cancel()
        with self.reporting():
            self._refuse_if_edited()
            self.results.delete(name)
            refresh(self.project, self.state.results)
            self._read_sections()

    def run_all(self) -> None:
        """The sections that the toolbox would run, and again those that the user drew."""
        drawn = [
            Line(name, self.points_of(name), "drawn") for name, row in self.sections.items() if row["origin"] == "drawn"
        ]
        taken = [line.name for line in drawn]
        self._one.cancel()
        self._check(
            self._all,
            tr("Checking every section"),
            lambda site, checkpoint: drawn + pit_lines(site, checkpoint, taken),
            replacing=list(self.sections),
        )

    def _check(self, lane: Lane, title: str, make_lines: LineMaker, replacing: Collection[str] = ()) -> None:
        def work(task: QgsTask) -> tuple[Tables, str | None]:
            def on_line(done: int, _: list[Row]) -> None:
                task.setProgress(100 * done / len(lines))

            site = Site(inputs, settings)
            checkpoint = checkpoint_of(task)
            lines = make_lines(site, checkpoint)
            return run_pit(site, lines, on_line, output=output, checkpoint=checkpoint), site.system.wkt

        if lane is self._one and self._all.is_busy:  # its sections would overwrite this one
            self._all.cancel()
            self.noted.emit(tr("Run all was stopped, so that this section could be checked."))
        lane.cancel()
        with self.reporting():
            inputs, settings = snapshot(self.project, self.state)
            output = self._results_path() if lane is self._all else None
            lane.start(
                f"Highwall: {title}",
                work,
                lambda outcome: self._store(outcome[0], outcome[1], replacing, show=lane is self._one),
                self.problem.emit,
            )

    def _results_path(self) -> str:
        """Named when it is first needed, by when the project may have a folder."""
        if not self.state.results:
            beside = self.project.absoluteFilePath()
            if beside:
                self.state.results = f"{os.path.splitext(beside)[0]}_highwall.gpkg"
            else:
                self.state.results = os.path.join(data_folder(), f"results_{uuid.uuid4().hex[:8]}.gpkg")
            self.state.save(self.project)
        return self.state.results

    def _store(self, tables: Tables, crs: str | None, replacing: Collection[str], show: bool) -> None:
        with self.reporting():
            path = self._results_path()
            self._refuse_if_edited()
            is_shown = "sections" in loaded_layers(self.project, path)
            self.results.put(tables, crs, replacing)
            if show:
                self.current = tables["sections"][0]["name"]
            else:
                discard_journal(path)
            if is_shown:
                refresh(self.project, path)
            else:
                load_results(self.project, path)
            self._layers_changed()
            if not show:
                self.noted.emit(run_in_words(tables))
            for note in tables["runs"][0]["notes"].splitlines():
                if note not in self._told and "planes read as dip and dip direction" not in note:
                    self._told.add(note)
                    self.noted.emit(note)

    def _refuse_if_edited(self) -> None:
        loaded = loaded_layers(self.project, self.state.results)
        if any(each.isModified() for layer in schema.LAYERS for each in loaded.get(layer.name, ())):
            raise InputError(tr("A result layer has unsaved edits. Save or discard them, then try again."))
