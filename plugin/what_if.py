"""A trial of other values on the section on show. Nothing is written until it is kept."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.errors import InputError
from ..engine.results.layer import Row
from ..engine.results.stored_model import StoredSection
from ..engine.site.lines import Line
from ..engine.tables.material_sheet import MaterialRow
from ..processing.labels import tr
from .checking import Checked, check_many
from .sites import Request
from .snapshot import materials_in_force
from .study import Study
from .tasks import Lane

SETTINGS = ("water_depth", "water_level", "kh")
#: The water table is given in one way or the other.
_RIVALS = {"water_depth": "water_level", "water_level": "water_depth"}


class Tried(NamedTuple):
    """A setting, or a field of the material with this name and domain."""

    field: str
    material: tuple[str, str] | None = None


class Outcome(NamedTuple):
    """The section as the trial found it."""

    row: Row
    checks: list[Row]
    model: StoredSection | None


def _key(material: dict[str, Any]) -> tuple[str, str]:
    return material["name"], material.get("domain") or ""


class WhatIf(QObject):
    """``values`` stay as other sections are opened, and are tried on each in turn."""

    changed = pyqtSignal()

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self.values: dict[Tried, float | None] = {}
        self.outcome: Outcome | None = None
        #: Why there is no outcome.
        self.problem = ""
        self._lane = Lane(self.changed.emit)
        #: What the outcome was found from, apart from the values.
        self._basis = ""
        study.results_changed.connect(self._follow)
        study.inputs_edited.connect(self._run)
        study.closing.connect(self._lane.close)

    @property
    def is_busy(self) -> bool:
        """Whether an outcome is awaited."""
        return self._lane.is_busy

    def materials(self) -> list[dict[str, Any]]:
        """As they are stored; none if they cannot be read."""
        with suppress(InputError):
            return materials_in_force(self._study.project, self._study.state)
        return []

    def target(self, field: str, materials: list[dict[str, Any]]) -> tuple[Tried, float | None] | None:
        """What a field would change at the section on show, and its stored value. None where it has no bearing."""
        study = self._study
        row = study.sections.get(study.current or "")
        if row is None or row["material"] is None:
            return None
        if field in SETTINGS:
            if field in _RIVALS and study.state.layers.get("water"):
                return None
            return Tried(field), study.state.settings.get(field, 0.0 if field == "kh" else None)
        domain = (row["domain"] or "").lower()
        here = [each for each in materials if _key(each)[1].lower() in ("", domain)]
        here.sort(key=lambda each: (each["name"] != row["material"], not each.get("domain")))
        if not here or here[0]["name"] != row["material"]:
            return None
        if field == "gsi":
            given = here[0].get("gsi")
            has_gsi = "gsi" in MaterialRow(**here[0]).needs
            return (Tried(field, _key(here[0])), row["gsi"] if given is None else given) if has_gsi else None
        # As in the checks, the joints take their strength from the first material that has any.
        material = next((each for each in here if each.get("joint_friction_angle") is not None), here[0])
        return Tried(field, _key(material)), material.get(field)

    def set(self, field: str, value: float | None) -> None:
        """Try a value. The stored one takes that field out of the trial."""
        materials = self.materials()
        wanted = {field: value}
        if field in _RIVALS and value is not None:
            wanted[_RIVALS[field]] = None
        for name, each in wanted.items():
            if (found := self.target(name, materials)) is not None:
                self.values[found[0]] = each
                if each == found[1]:
                    del self.values[found[0]]
        self._run()

    def discard(self) -> None:
        """Go back to the stored case."""
        self.values = {}
        self._run()

    def keep(self) -> None:
        """Make the values the project's own, in one change that can be undone."""
        changes = self._changes()
        self.discard()
        if changes:
            self._study.change(title=tr("keeping the what-if"), **changes)

    def _changes(self) -> dict[str, Any]:
        """The fields of the state that would differ."""
        changes: dict[str, Any] = {}
        if settings := {each.field: value for each, value in self.values.items() if each.material is None}:
            changes["settings"] = {**self._study.state.settings, **settings}
        if len(settings) < len(self.values) and (materials := self.materials()):
            changes["materials"] = [
                {**row, **{each.field: value for each, value in self.values.items() if each.material == _key(row)}}
                for row in materials
            ]
        return changes

    def _present_basis(self) -> str:
        study = self._study
        return repr((study.state, study.current, study.current and study.points_of(study.current).tolist()))

    def _follow(self) -> None:
        if self.values and self._present_basis() != self._basis:
            self._run()

    def _run(self) -> None:
        study, name = self._study, self._study.current
        self.outcome, self.problem, self._basis = None, "", self._present_basis()
        if name is None:  # as when another project is opened
            self.values = {}
        self._lane.cancel()
        if name is not None and self.values:
            line = Line(name, study.points_of(name), "drawn")
            try:
                work = check_many(Request(study.project, replace(study.state, **self._changes())), lambda *_: [line])
            except InputError as error:
                self.problem = str(error)
            else:
                self._lane.start(f"Highwall: {tr('What if')}", work, self._done, self._failed)
        self.changed.emit()

    def _failed(self, problem: str) -> None:
        self.problem = problem

    def _done(self, checked: Checked) -> None:
        row = checked.tables["sections"][0]
        checks, models = (
            [each for each in checked.tables[layer] if each["section"] == row["name"]]
            for layer in ("checks", "section_models")
        )
        self.outcome = Outcome(row, checks, StoredSection(models[0]["content"]) if models else None)
