"""A study's tasks: starting them, stopping them and storing what they find."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.report.wording import run_in_words
from ..engine.results.journal import discard_journal
from ..engine.site.lines import Line
from ..processing.labels import tr
from ..processing.results_file import ResultsFile
from .checking import Checked, LineMaker, check_many, check_one, prepare
from .history import Step
from .sites import Request, Sites
from .stored import Overview
from .stored_study import StoredStudy
from .tasks import Lane, Task, before_workers


class RunningStudy(StoredStudy):
    """One lane checks the section that will next be on show, and another all the longer work."""

    #: The outcome of a task is in the file and its layers.
    _outcome_stored = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__(project)
        self._sites = Sites()
        #: The lane whose outcome was last handed to the store.
        self._stored_for: Lane | None = None
        #: The sections whose remedies were last asked for; see ``is_finding_remedies``.
        self._remedied: Collection[str] = ()
        self._one = Lane(self.busy_changed.emit)
        self._all = Lane(self.busy_changed.emit)
        self._ahead = Lane(lambda: None)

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

    def _forget_site(self) -> None:
        self._ahead.cancel()
        self._sites.forget()

    def _check_one(self, line: Line, replacing: str, step: Step, *, is_new: bool = False) -> None:
        self._check(self._one, line.name, lambda *_: [line], step, [replacing], is_new=is_new)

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
                self._take(overview)
                self._outcome_stored.emit()
                shown(checked)

            with self.reporting():
                self._store.put(ResultsFile(self._results_path()), checked, replacing, step, stored)
                self._stored_for = lane

        lane.start(f"Highwall: {title}", work, store, self.problem.emit)
