"""Read lab samples from a sheet or layer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..plausibility import UNIT_WEIGHTS, likely_weight_unit
from ..terrain.coordinates import MapSystem
from ..units import unit_size
from .ags import ags_sheet, is_ags
from .lab_columns import LOAD_COLUMNS, SPECIMEN_COLUMNS
from .lab_results import lab_results
from .places import POSITION_COLUMNS, positions
from .rock_names import rocks_of
from .rock_questions import OF_TESTS, ask_about_unread
from .sheet import Sheet
from .stress_units import Stresses
from .table import Table

SAMPLE_COLUMNS = {**POSITION_COLUMNS, **SPECIMEN_COLUMNS}


@dataclass(frozen=True)
class Sample:
    """Strengths in kPa and unit weight in kN/m3. With no ``position`` it counts for the site alone."""

    name: str
    position: tuple[float, float] | None
    ucs: float | None
    unit_weight: float | None
    tensile_strength: float | None
    material: str


def optional(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


@dataclass(frozen=True, eq=False)
class SampleSheet:
    """``rows`` are the samples' rows in the file; ``left_out`` has the row and the reason of each other one."""

    samples: list[Sample]
    notes: list[str]
    rows: list[int]
    left_out: list[tuple[int, str]]


def sample_table(sheet: Sheet) -> Table:
    """Loads and sizes are read only where the strengths depend on them, since a "length" may be anything."""
    if is_ags(sheet):
        return Table(ags_sheet(sheet, located=True), SAMPLE_COLUMNS)
    table = Table(sheet, SAMPLE_COLUMNS, LOAD_COLUMNS)
    if "load" in table and "diameter" in table and "ucs" not in table:
        return Table(sheet, {**SAMPLE_COLUMNS, **LOAD_COLUMNS})
    names_tests = "test" in table or "type" in table
    return Table(sheet, SAMPLE_COLUMNS, {"is50": LOAD_COLUMNS["is50"]} if names_tests else None)


def read_samples(sheet: Sheet, system: MapSystem | None = None) -> tuple[list[Sample], list[str]]:
    read = read_sample_table(sample_table(sheet), system)
    return read.samples, read.notes


def read_sample_table(
    table: Table, system: MapSystem | None = None, worked: Mapping[str, Array] | None = None
) -> SampleSheet:
    """``worked`` gives each row's ucs and tensile_strength in place of the table's own."""
    notes: list[str] = []
    if worked is None:
        ask_about_unread(table, {**SAMPLE_COLUMNS, **LOAD_COLUMNS}, OF_TESTS)
        if not any(name in table for name in ("density", "load", "strength", "sigma1", "deviator_stress")):
            table.require("ucs")
        stresses = Stresses(table)
        worked = vars(lab_results(table, stresses, notes))
        notes += stresses.notes
    if "density" in table and not table.has_unit("density") and np.isfinite(table.numbers("density")).any():
        # The usual ranges of the units do not overlap, so a bare density names its own.
        unit = likely_weight_unit(float(np.nanmedian(table.numbers("density")))) or "kN/m3"
        weights = unit_weights(table, "density", unit_size("unit_weight", unit))
        notes.append(f"{table.source}: {table.heading('density')} has no unit and was read as {unit}.")
    else:
        weights = unit_weights(table, "density")
    columns = zip(
        table.lines,
        table.texts("sample"),
        positions(table, system),
        worked["ucs"],
        weights,
        worked["tensile_strength"],
        rocks_of(table),
    )
    samples = {
        line: Sample(
            name or f"row {line}",
            None if np.isnan(x) else (float(x), float(y)),
            optional(ucs),
            optional(weight),
            optional(tensile),
            material,
        )
        for line, name, (x, y), ucs, weight, tensile, material in columns
        if np.isfinite([ucs, weight, tensile]).any()
    }
    if not samples:
        raise InputError(f"{table.source}: has no row with a UCS or a density; give confined tests as lab.")
    empty = [line for line in table.lines if line not in samples]
    if empty:
        notes.append(
            f"{table.source}: {len(empty)} row(s) with no UCS, density or tensile strength were left out "
            f"(row {', '.join(map(str, empty[:5]))}{', ...' * (len(empty) > 5)})."
        )
    left_out = sorted([*table.left_out, *((line, "no UCS, density or tensile strength") for line in empty)])
    return SampleSheet(list(samples.values()), [*table.notes, *notes], list(samples), left_out)


def unit_weights(table: Table, name: str, default_size: float | None = None) -> Array:
    """A column of unit weights in kN/m3, refused where it can only be in another unit."""
    values = table.numbers(name, default_size)
    for row in np.flatnonzero((values < UNIT_WEIGHTS[0]) | (values > UNIT_WEIGHTS[1]))[:1]:
        typed = table.parse(table.raw(name)[row], row, name)
        likely = likely_weight_unit(typed)
        mend = f"it looks like {likely}, so head the column '{name} ({likely})'" if likely else "correct it"
        raise table.error(row, f"{table.heading(name)} is {typed:g}, which is no ground's unit weight; {mend}.")
    return values
