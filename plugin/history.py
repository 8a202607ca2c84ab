"""What the dock has changed, kept so that it can be put back."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from ..engine.results import schema
from ..engine.results.geopackage import results_stamp
from ..engine.results.rows import Tables
from ..processing.results_file import ResultsFile

#: Each step of a whole run holds all of its rows, so the steps are limited.
_MOST_STEPS = 30
#: Only mapping them again changes the layers of rockfall in 3D, and that is not undone.
_KEPT = tuple(layer for layer in schema.LAYERS if layer not in schema.RUNOUT)


@dataclass
class Step:
    """How things stood before one change."""

    title: str
    #: The section that was on show.
    current: str | None
    #: Fields of the state.
    values: dict[str, Any] = field(default_factory=dict)
    #: The sections that the change wrote or removed. ``tables`` has no rows for one that it added.
    names: frozenset[str] = frozenset()
    tables: Tables = field(default_factory=dict)

    def keep_rows(self, results: ResultsFile, names: Collection[str]) -> None:
        """Take the named sections' rows as they now are, and those that are of the whole pit."""
        self.names = frozenset(names)
        if names and results.exists:
            self.tables = results.tables(_KEPT, names)

    def put_back(self, results: ResultsFile) -> None:
        """Write those rows again, each section under the run that made it."""
        if not self.names:
            return
        tables = self.tables or results.tables(_KEPT, ())  # the file was made by this change
        made: dict[int, set[str]] = {}
        for row in tables["sections"]:
            made.setdefault(row["run"], set()).add(row["name"])
        runs = [run for run in tables["runs"] if run["run"] in made] or tables["runs"][-1:]
        removed = self.names - {name for run in runs for name in made.get(run["run"], ())}
        for run in runs:
            results.put({**_only(tables, made.get(run["run"], ())), "runs": [run]}, results.crs() or None, removed)


def _only(tables: Tables, names: Collection[str]) -> Tables:
    return {
        layer.name: [row for row in tables[layer.name] if not layer.section_field or row[layer.section_field] in names]
        for layer in _KEPT
    }


class History:
    """The steps that can be undone and redone, the latest last."""

    def __init__(self) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self._stamp: str | None = None

    def clear(self) -> None:
        """Forget every step."""
        self.done, self.undone, self._stamp = [], [], None

    def add(self, step: Step) -> None:
        """A new change, after which nothing can be redone."""
        if not any(each is step for each in self.done):
            self.done = [*self.done, step][-_MOST_STEPS:]
        self.undone = []

    def keep_rows(self, step: Step, results: ResultsFile, names: Collection[str]) -> None:
        """Before the named sections are written. A step that already holds rows keeps those."""
        if self.forget_if_overwritten(results) or not step.names:
            step.keep_rows(results, {*step.names, *names})
        step.names |= set(names)
        self.wrote(results)

    def wrote(self, results: ResultsFile) -> None:
        """Note how the dock has left the file."""
        self._stamp = results_stamp(results.path)

    def forget_if_overwritten(self, results: ResultsFile) -> bool:
        """Old rows must not be put over the results of another program. Returns whether there are such results."""
        is_overwritten = self._stamp is not None and self._stamp != results_stamp(results.path)
        if is_overwritten:
            self.clear()
        return is_overwritten
