"""Acceptance criteria as cited data: those that come with Highwall, and the user's own."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

from ..errors import InputError
from ..sample import RESOURCES
from ..tables.sample_sheet import optional
from ..tables.sheet import Sheet, read_text_sheet
from ..tables.table import Column, Table

#: The settings that each column stands for. A later column overrides an earlier one.
_SETTINGS = {
    "static": ("required_inter_ramp", "required_overall", "required_inter_ramp_wet", "required_overall_wet"),
    "inter_ramp": ("required_inter_ramp", "required_inter_ramp_wet"),
    "overall": ("required_overall", "required_overall_wet"),
    "seismic": ("required_inter_ramp_seismic", "required_overall_seismic"),
    "inter_ramp_seismic": ("required_inter_ramp_seismic",),
    "overall_seismic": ("required_overall_seismic",),
    "wet": ("required_inter_ramp_wet", "required_overall_wet"),
    "bench": ("required_bench", "required_bench_wet"),
    "bench_seismic": ("required_bench_seismic",),
    "probability": ("allowed_probability",),
    "probability_bench": ("allowed_probability_bench",),
    "probability_inter_ramp": ("allowed_probability_inter_ramp",),
    "probability_overall": ("allowed_probability_overall",),
    "retention": ("required_retention",),
    "reliability": ("required_reliability",),
}


def _column(name: str) -> Column:
    if name.startswith(("probability", "retention", "reliability")):
        scale = name.partition("_")[2].replace("_", "")
        return Column(f"allowedprobability{scale} {scale}probability" if scale else "", "number", low=0, high=1)
    return Column("", "number", low=0 if name == "bench_seismic" else 0.5, high=10)


_COLUMNS = {
    "name": Column(), "source": Column("citation reference"), "near_structures": Column(),
    **{name: _column(name) for name in _SETTINGS},
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Criterion:
    """``values`` replace the settings of those names; any that it lacks stay as set."""

    name: str
    source: str
    values: dict[str, Any]
    near_structures: str = ""

    def over(self, settings: dict[str, Any]) -> Criterion:
        """With every value filled in."""
        names = dict.fromkeys(name for names in _SETTINGS.values() for name in names)
        return Criterion(self.name, self.source, {name: self.values.get(name, settings[name]) for name in names})

    def tightened(self, other: Criterion) -> Criterion:
        """The stricter of each value, under the other's name."""
        values = dict(self.values)
        for name, value in other.values.items():
            values[name] = (
                value if values[name] is None else (min if name.startswith("allowed") else max)(values[name], value)
            )
        return Criterion(other.name, other.source, values)


def read_criteria(sheet: Sheet) -> dict[str, Criterion]:
    table = Table(sheet, _COLUMNS)
    table.require("name", "overall" if "overall" in table else "static")
    numbers = {name: table.numbers(name) for name in _SETTINGS}
    found = {}
    for row, (name, source, stricter) in enumerate(zip(*map(table.texts, ("name", "source", "near_structures")))):
        if not name or name in found:
            raise table.error(row, "give each criterion a name of its own.")
        values = {
            setting: value
            for column, settings in _SETTINGS.items()
            for setting in settings
            if (value := optional(numbers[column][row])) is not None
        }
        found[name] = Criterion(name, source or sheet.source, values, stricter)
    if not found:
        raise InputError(f"{sheet.source}: has no criteria; add a row under the header.")
    return found


@cache
def built_in() -> dict[str, Criterion]:
    return read_criteria(read_text_sheet(RESOURCES / "criteria" / "criteria.csv"))


def choose_criteria(settings: dict[str, Any], own: Sheet | None) -> tuple[Criterion, Criterion]:
    """The criterion for most sections, and the one for sections near a structure."""
    table = read_criteria(own) if own else {}
    known = {**built_in(), **table}
    as_set = Criterion("as set", "The required factors of safety in the settings", {}, "hoek_permanent")
    usual = known[settings["criteria"]] if settings["criteria"] else next(iter(table.values()), as_set)
    name = settings["structure_criteria"] or usual.near_structures or as_set.near_structures
    if name not in known:
        raise InputError(f"The criterion {usual.name} names {name!r} for near_structures, but none has that name.")
    return usual.over(settings), usual.over(settings).tightened(known[name])
