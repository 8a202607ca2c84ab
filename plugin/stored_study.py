"""What a study has stored: its state, and the sections and findings of its results file."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.results.layer import Row
from ..engine.site.lines import Line
from ..processing.results_file import ResultsFile
from .state import State
from .store import Store
from .stored import Overview, overview_of


def data_folder() -> str:
    """For files that have no saved project to lie beside. Unlike a temporary folder, it outlives QGIS."""
    return os.path.join(QgsApplication.qgisSettingsDirPath(), "highwall")


class StoredStudy(QObject):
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
        self._told: set[str] = set()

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

    def _mark_stale(self, run: Row | None) -> None:
        with self.reporting():
            self._store.mark_stale(self.results, run)
            overview = overview_of(self.results)
            if overview != (self.sections, self.findings, self.run):
                self._take(overview)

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

    def _tell_notes(self, run: Row) -> None:
        for note in run["notes"].splitlines():
            if note not in self._told and "planes read as dip and dip direction" not in note:
                self._told.add(note)
                source, colon, words = note.partition(": ")
                self.noted.emit(os.path.basename(source) + colon + words if os.path.isabs(source) else note)
