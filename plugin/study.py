"""The project's study: what the dock and the map tool ask for, and the results that they show."""

from __future__ import annotations

import json
import os
from collections.abc import Collection
from copy import deepcopy
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsMapLayer, QgsProject

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.files import is_same_file
from ..engine.results import schema
from ..engine.run.pit_run import pit_lines
from ..engine.site.lines import Line, free_names
from ..processing.labels import tr
from ..processing.loading import loaded_layers, show_zones
from ..processing.results_file import ResultsFile
from ..processing.sources import shape_of
from .checking import Checked, check_many
from .freshness import Freshness
from .guess import guess_layers, guess_results, results_among
from .history import Step
from .layer_watch import LayerWatch, Link
from .running_study import RunningStudy
from .sites import Request
from .state import State


def _title_of(changed: Collection[str]) -> str:
    """With no field changed, an input layer was edited, and an undo takes back only the check that followed."""
    titles = {
        "layers": tr("the change of an input"),
        "materials": tr("the change of a material"),
        "design_sets": tr("the change of a joint set"),
        "settings": tr("the change of a setting"),
    }
    return next((title for name, title in titles.items() if name in changed), tr("checking the section again"))


class Study(RunningStudy):
    """It follows the project and its layers, and takes the user's changes and requests."""

    def __init__(self, project: QgsProject) -> None:
        super().__init__(project)
        self._freshness = Freshness(
            project, self._sites, lambda: self.state if self.sections else None, self._mark_stale
        )
        self._watch = LayerWatch(project)
        self._outcome_stored.connect(self._watch_layers)
        self._outcome_stored.connect(self._freshness.soon)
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
