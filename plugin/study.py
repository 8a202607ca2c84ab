"""The project's study: what the dock and the map tool ask for, and the results that they show."""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsGeometry, QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.files import is_same_file
from ..engine.report.wording import run_in_words
from ..engine.results import schema
from ..engine.results.journal import discard_journal
from ..engine.results.layer import Row
from ..engine.run.pit_run import pit_lines
from ..engine.site.lines import Line, free_names
from ..processing.labels import tr
from ..processing.loading import loaded_layers, show_zones
from ..processing.results_file import ResultsFile
from ..processing.sources import shape_of
from .checking import Checked, LineMaker, check_many, check_one, prepare
from .freshness import Freshness
from .guess import guess_layers, guess_results, results_among
from .history import Step
from .layer_watch import LayerWatch, Link
from .sites import Request, Sites
from .state import State
from .store import Store
from .stored import Overview, overview_of
from .tasks import Lane, Task, before_workers


def data_folder() -> str:
    """For files that have no saved project to lie beside. Unlike a temporary folder, it outlives QGIS."""
    return os.path.join(QgsApplication.qgisSettingsDirPath(), "highwall")


def _title_of(changed: Collection[str]) -> str:
    """With no field changed, an input layer was edited, and an undo takes back only the check that followed."""
    titles = {
        "layers": tr("the change of an input"),
        "materials": tr("the change of a material"),
        "design_sets": tr("the change of a joint set"),
        "settings": tr("the change of a setting"),
    }
    return next((title for name, title in titles.items() if name in changed), tr("checking the section again"))


class Study(QObject):
    """``sections`` holds the rows of the results file by name, and ``current`` names the one on show."""

    state_changed = pyqtSignal()
    results_changed = pyqtSignal()
    busy_changed = pyqtSignal()
    problem = pyqtSignal(str)
    noted = pyqtSignal(str)
    #: A layer that is an input has been edited.
    inputs_edited = pyqtSignal()
    #: Another project or results file has been taken up, or the whole pit has been run.
    renewed = pyqtSignal()
    #: The user wants to see the section on show, or the one that is being checked.
    asked_for = pyqtSignal()
    #: The user wants to see these points of the DEM's CRS on the map.
    sought = pyqtSignal(object)
    #: The ``Ground`` under a new line, which is yet to be checked.
    ground_cut = pyqtSignal(object)
    closing = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.project = project
        self.state = State()
        self.sections: dict[str, Row] = {}
        self.current: str | None = None
        self.findings: list[Row] = []
        #: The file's latest row of ``runs``, which names its units.
        self.run: Row | None = None
        self._store = Store(project)
        self._store.busy_changed.connect(self.busy_changed)
        self._store.problem.connect(self.problem)
        self.history = self._store.history
        self._sites = Sites()
        #: The lane whose outcome was last handed to the store.
        self._stored_for: Lane | None = None
        #: The sections whose remedies were last asked for; see ``is_finding_remedies``.
        self._remedied: Collection[str] = ()
        self._one = Lane(self.busy_changed.emit)
        self._all = Lane(self.busy_changed.emit)
        self._ahead = Lane(lambda: None)
        self._freshness = Freshness(
            project, self._sites, lambda: self.state if self.sections else None, self._mark_stale
        )
        self._watch = LayerWatch(project)
        self._told: set[str] = set()
        self.inputs_edited.connect(self._freshness.soon)
        self._links = [
            (project.readProject, self.load),
            (project.cleared, self.load),
            (project.writeProject, self._save_paths),
            (project.layersAdded, self._layers_added),
            (project.layersRemoved, self._layers_removed),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    def close(self) -> None:
        """Let go of the project, and wait for the workers to stop."""
        self.closing.emit()
        for signal, slot in self._links:
            signal.disconnect(slot)
        self._watch.replace([])
        for lane in (self._one, self._all, self._ahead, self._freshness, self._store, self._sites):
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
        """Whether any section is being checked or stored."""
        return self._one.is_busy or self._all.is_busy or self._store.is_busy

    def _is_at_work(self, lane: Lane) -> bool:
        return lane.is_busy or (self._store.is_writing and self._stored_for is lane)

    @property
    def is_checking_one(self) -> bool:
        """Whether the section that will next be on show is being checked."""
        return self._is_at_work(self._one)

    def is_finding_remedies(self, name: str | None = None) -> bool:
        """Whether those of this section, or with None of any, are being worked out."""
        return self._is_at_work(self._all) and (bool(self._remedied) if name is None else name in self._remedied)

    def cancel(self) -> None:
        """Stop all checks. What they had found is not shown, unless it is already being written."""
        self._one.cancel()
        self._all.cancel()
        self._store.settle()

    def prepare(self, point: Array | None = None) -> None:
        """Read the site in the background, since a section is likely, perhaps at ``point``. Errors wait for that."""
        if not (self._one.is_busy or self._all.is_busy or self._ahead.is_busy):
            with suppress(InputError):
                work = prepare(self._sites, Request(self.project, self.state), point)
                self._ahead.start(f"Highwall: {tr('Reading the inputs')}", work, lambda _: None, lambda _: None)

    # The state

    def load(self, *_: object) -> None:
        """Take up the state that the project holds."""
        self._store.leave()
        self.cancel()
        self._forget_site()
        self.state, self.current = State(), None
        with self.reporting():
            self.state = State.of(self.project)
        self._layers_changed()
        self.renewed.emit()

    def change(self, *, recompute: bool = True, title: str = "", **values: Any) -> None:
        """Set fields of the state. The section on show is recomputed, and the others go stale.

        It can be undone, under its ``title``, unless it names another results file.
        """
        self._store.settle()
        before = {name: deepcopy(old) for name, new in values.items() if (old := getattr(self.state, name)) != new}
        step = Step(title or _title_of(before), self.current, before)
        if "results" in before:
            self.history.clear()
            self._set(values)
            self.renewed.emit()
            return
        name = self.current if recompute else None
        if name is not None:  # now, before its rows are marked stale
            with self.reporting():
                self.history.keep_rows(step, self.results, [name])
        if before:
            self.history.add(step)
        self._set(values)
        if name is not None and name in self.sections:
            self._check_one(self._line(name), name, step)

    def _set(self, values: dict[str, Any]) -> None:
        self._store.settle()
        self._ahead.cancel()
        for name, value in values.items():
            setattr(self.state, name, value)
        self.state.save(self.project)
        self._all.cancel()
        self._layers_changed()

    def guess(self) -> None:
        """Fill the inputs that the user has not yet chosen, and take up the results of a toolbox run."""
        guessed = {**guess_layers(self.project), **self.state.layers}
        found = None if self.state.results else guess_results(self.project)
        if found is not None:
            with self.reporting():
                settings = json.loads(ResultsFile(found).rows(schema.RUNS)[-1]["settings"])
                self.change(layers=guessed, results=found, settings={**settings, **self.state.settings})
        elif guessed != self.state.layers:
            self._set({"layers": guessed})

    def _save_paths(self, *_: object) -> None:
        if self.state.results:
            self.state.save(self.project)  # relative to where the project is now being saved

    def _forget_site(self) -> None:
        self._ahead.cancel()
        self._sites.forget()

    def _layers_added(self, layers: list[QgsMapLayer]) -> None:
        if self._store.is_adding:
            return
        self._layers_changed()
        other = results_among(layers)
        if other and self.sections and not is_same_file(other, self.state.results):
            words = tr(
                "The dock, its Report and its Survey map still show {}. For {}, choose it as Results file under Inputs."
            )
            self.noted.emit(words.format(os.path.basename(self.state.results), os.path.basename(other)))

    def _layers_removed(self, *_: object) -> None:
        self._forget_site()  # so that the file of a raster that has gone can be deleted
        self._layers_changed()

    def _layers_changed(self) -> None:
        self._watch_layers()
        self.state_changed.emit()
        self._read_sections()
        self._freshness.soon()

    def _watch_layers(self) -> None:
        links = [
            Link(layer_id, signal, self._inputs_edited)
            for name in self.state.layers
            for layer_id in self.state.layer_ids(name)
            for signal in ("dataChanged", "crsChanged", "layerModified")
        ]
        if self.state.results:
            for layer in loaded_layers(self.project, self.state.results).get("sections", ()):
                links.append(Link(layer.id(), "committedGeometriesChanges", self._lines_edited))
                links.append(Link(layer.id(), "dataChanged", self._freshness.soon))
        self._watch.replace(links)

    def _inputs_edited(self, *_: object) -> None:
        self.inputs_edited.emit()

    def _lines_edited(self, layer_id: str, geometries: dict[int, QgsGeometry]) -> None:
        """Sections moved with QGIS's own vertex tool are recomputed once the edit is saved."""
        self._store.settle()
        layer = self.project.mapLayer(layer_id)
        lines = [
            Line(layer.getFeature(number)["name"], np.array(shape.coords), "drawn")
            for number, moved in geometries.items()
            if (shape := shape_of(moved)) is not None
        ]
        step = Step(tr("moving a section"), self.current)
        # The file has the new lines by now, and so an undo must take the old ones from here.
        before = {line.name: self.sections[line.name]["geometry"] for line in lines if line.name in self.sections}
        with self.reporting():
            self.history.keep_rows(step, self.results, before)
            for row in step.tables.get("sections", ()):
                row["geometry"] = before[row["name"]]
        self._check(self._all, tr("Checking moved sections"), lambda *_: lines, step)

    def _mark_stale(self, run: Row | None) -> None:
        with self.reporting():
            self._store.mark_stale(self.results, run)
            overview = overview_of(self.results)
            if overview != (self.sections, self.findings, self.run):
                self._take(overview)

    # The sections

    def _read_sections(self) -> None:
        if self._store.is_writing:  # they are read when it ends
            return
        overview = Overview({}, [], None)
        with self.reporting():
            overview = overview_of(self.results)
        self._take(overview)

    def _take(self, overview: Overview) -> None:
        self.sections, self.findings, self.run = overview
        if self.current not in self.sections:
            worst = (row["worst_section"] for row in self.findings if row["worst_section"] in self.sections)
            self.current = next(worst, next(iter(self.sections), None))
        self.results_changed.emit()

    def open(self, name: str, *, quietly: bool = False) -> None:
        """Put a section on show. Unless ``quietly``, the dock turns to it."""
        self._store.settle()
        if name not in self.sections:
            return
        self.current = name
        self.results_changed.emit()
        if not quietly:
            self.asked_for.emit()

    def wall_of(self, name: str) -> str:
        """The wall that a section's finding is on, such as "North wall"."""
        return next((row["wall"] or "" for row in self.findings if f", {name}, " in f", {row['sections']}, "), "")

    def points_of(self, name: str) -> Array:
        """A section's vertices, in the DEM's CRS."""
        shape = self.sections[name]["geometry"]
        return np.empty((0, 2)) if shape is None else np.array(shape.coords)

    def _line(self, name: str) -> Line:
        return Line(name, self.points_of(name), self.sections[name]["origin"])

    def draw(self, points: Array) -> None:
        """A new section along points of the DEM's CRS, or square to the wall at a single one."""
        self._store.settle()
        name = next(free_names(self.sections))
        step = Step(tr("drawing {}").format(name), self.current)
        self.asked_for.emit()
        if len(points) == 1:
            self._check(
                self._one, name, lambda site, _: [self._sites.line_at(site, name, *points[0])], step, is_new=True
            )
        else:
            self._check(self._one, name, lambda *_: [Line(name, points, "drawn")], step, is_new=True)

    def recompute(self, name: str, points: Array | None = None, new_name: str | None = None) -> None:
        """With other points or another name, the section becomes the user's own, which Run all keeps."""
        if new_name is not None:
            title, line = tr("renaming {}"), Line(new_name, self.points_of(name), "drawn")
        elif points is not None:
            title, line = tr("moving {}"), Line(name, points, "drawn")
        else:
            title, line = tr("checking {} again"), self._line(name)
        self._check_one(line, name, Step(title.format(name), name), is_new=points is not None)

    def _check_one(self, line: Line, replacing: str, step: Step, *, is_new: bool = False) -> None:
        self._check(self._one, line.name, lambda *_: [line], step, [replacing], is_new=is_new)

    def find_remedies(self, names: Collection[str]) -> None:
        """Check these sections again, and work out what would make each pass. Others can be opened meanwhile."""
        lines, step = [self._line(name) for name in names], Step(tr("working out remedies"), self.current)
        self._check(self._all, tr("Working out remedies"), lambda *_: lines, step, names, remedies=True)

    def map_rockfall(self) -> None:
        """Drop rocks on the terrain, and show their zones. The sections stay as they are."""

        def shown(checked: Checked) -> None:
            show_zones(self.project, self.state.results)
            notes = checked.tables["runs"][0]["notes"].splitlines()
            self.noted.emit(" ".join(line for line in notes if " rocks " in line))

        self.cancel()
        self._remedied = ()
        with self.reporting():
            work = check_many(Request(self.project, self.state, runout=True), lambda *_: [])
            self._start(self._all, tr("Dropping rocks"), work, (), None, shown)

    def rename(self, name: str, new_name: str) -> None:
        """The section is checked again under its new name, which no other may have."""
        new_name = new_name.strip()
        if new_name != name and (not new_name or new_name in self.sections):
            self.problem.emit(tr("Give the section a name that no other has."))
        elif new_name != name:
            self.recompute(name, new_name=new_name)

    def delete(self, name: str) -> None:
        """Remove a section and all its rows from the results file."""
        self.cancel()
        with self.reporting():
            self._store.delete(self.results, name, Step(tr("deleting {}").format(name), name))
            self._read_sections()

    def run_all(self) -> None:
        """The sections that the toolbox would run, and again those that the user drew."""
        self._store.settle()
        drawn = [self._line(name) for name, row in self.sections.items() if row["origin"] == "drawn"]
        taken = [line.name for line in drawn]
        self._one.cancel()
        self._check(
            self._all,
            tr("Checking every section"),
            lambda site, checkpoint: drawn + pit_lines(site, checkpoint, taken),
            Step(tr("Run all"), self.current),
            list(self.sections),
            is_whole=True,
        )

    def _check(
        self,
        lane: Lane,
        title: str,
        make_lines: LineMaker,
        step: Step,
        replacing: Collection[str] = (),
        *,
        remedies: bool = False,
        is_whole: bool = False,
        is_new: bool = False,
    ) -> None:
        """The ground under a line that ``is_new`` is shown at once. Remedies take long, and so wait to be asked for."""

        def shown(checked: Checked) -> None:
            self._tell_notes(checked.tables["runs"][0])
            if is_whole:
                discard_journal(self.state.results)
                self.noted.emit(run_in_words(checked.tables))
                self.renewed.emit()

        if lane is self._one and self._all.is_busy:  # its sections would overwrite this one
            stopped = tr("Working out remedies") if self._remedied else tr("Run all")
            self._all.cancel()
            self.noted.emit(tr("{} was stopped, so that this section could be checked.").format(stopped))
        lane.cancel()
        self._ahead.cancel()
        self._store.settle()
        self._remedied = replacing if remedies else ()
        with self.reporting(), before_workers():
            request = Request(self.project, self.state, remedies=remedies)
            if lane is self._one:
                work = check_one(self._sites, request, make_lines, self.ground_cut.emit if is_new else None)
            else:
                work = check_many(request, make_lines, self._results_path() if is_whole else None)
            self._start(lane, title, work, replacing, step, shown)

    def _start(
        self,
        lane: Lane,
        title: str,
        work: Callable[[Task], Checked],
        replacing: Collection[str],
        step: Step | None,
        shown: Callable[[Checked], None],
    ) -> None:
        """Do the work, store its outcome, and once that is on show tell ``shown``."""

        def store(checked: Checked) -> None:
            def stored(overview: Overview) -> None:
                if lane is self._one:
                    self.current = checked.tables["sections"][0]["name"]
                self._watch_layers()
                self._take(overview)
                self._freshness.soon()
                shown(checked)

            with self.reporting():
                self._store.put(ResultsFile(self._results_path()), checked, replacing, step, stored)
                self._stored_for = lane

        lane.start(f"Highwall: {title}", work, store, self.problem.emit)

    def _results_path(self) -> str:
        """Named when it is first needed, by when the project may have a folder."""
        if not self.state.results:
            beside = self.project.absoluteFilePath()
            if beside:
                self.state.results = f"{os.path.splitext(beside)[0]}_highwall.gpkg"
            else:
                self.state.results = os.path.join(data_folder(), f"results_{uuid.uuid4().hex[:8]}.gpkg")
            self.state.save(self.project)
            self.state_changed.emit()
        return self.state.results

    def _tell_notes(self, run: Row) -> None:
        for note in run["notes"].splitlines():
            if note not in self._told and "planes read as dip and dip direction" not in note:
                self._told.add(note)
                source, colon, words = note.partition(": ")
                self.noted.emit(os.path.basename(source) + colon + words if os.path.isabs(source) else note)

    # Undo

    def undo(self) -> None:
        """Put back the state and the sections as they were before the last change. Nothing is computed."""
        self._store.settle()
        self._go_back(self.history.done, self.history.undone)

    def redo(self) -> None:
        """Take back the last undo."""
        self._store.settle()
        self._go_back(self.history.undone, self.history.done)

    def _go_back(self, steps: list[Step], opposite: list[Step]) -> None:
        if not steps:
            return
        self.cancel()
        step = steps[-1]
        now = Step(step.title, self.current, {name: deepcopy(getattr(self.state, name)) for name in step.values})
        try:
            self._store.go_back(self.results, steps, opposite, now)
        except InputError as error:
            self.problem.emit(str(error))
            self.results_changed.emit()  # the steps may have been forgotten
        else:
            self.current = step.current
            self._set(step.values)
