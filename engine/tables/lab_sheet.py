"""Read a lab's sheet of tests: strengths as reported, or from loads and sizes."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..plausibility import ROCK_STRENGTHS
from ..rock import lab_tests
from .ags import ags_sheet, is_ags
from .sample_sheet import SAMPLE_COLUMNS, strengths
from .sheet import Sheet
from .table import Column, Table, plain

_COLUMNS = {
    **SAMPLE_COLUMNS,
    "site": Column("location station borehole locaid"),
    "test": Column("testtype type"),
    "failure": Column("failuretype failuremode notes mode"),
    "direction": Column("loaddirection"),
    "load": Column("failureload peakload force", "force", "kN", 0),
    "diameter": Column("averagediameter d", "length", "mm", 0.005, 0.5),
    "length": Column("averagelength height thickness l", "length", "mm", 0.002, 1.5),
    "is50": Column("pointload pointloadindex", "stress", "MPa", 0, 5e4),
    "sigma1": Column("sig1 s1 peakstress", "stress", "MPa", 0),
    "sigma2": Column("sig2 s2", "stress", "MPa"),
    "sigma3": Column("sig3 s3 confiningpressure confiningstress cellpressure", "stress", "MPa"),
    "residual_sigma1": Column("sigma1r sig1r residualstress residualstrength", "stress", "MPa", 0),
    "peak_strain": Column("ep", "number", low=0),
    "residual_strain": Column("er", "number", low=0),
    "tilt_angle": Column("tilt", "angle", "deg", 5, 55),
    "normal_stress": Column("sigman sign normal", "stress", "MPa", 0),
    "shear_stress": Column("tau shear shearstrength", "stress", "MPa", 0),
}
_TESTS = {"ucs": "ucs|uniax|unconf|compress", "brazilian": "braz|tens|bts", "point_load": "point|plt"}


@dataclass(frozen=True, eq=False)
class LabSheet:
    """An entry for each row, with NaN for what it does not hold. Strengths and stresses are kPa."""

    source: str
    sample: Array
    site: Array
    material: Array
    #: Whether it failed on a joint or on foliation, rather than through intact rock.
    structural: Array
    #: To the foliation: parallel, perpendicular or empty.
    direction: Array
    #: ucs, ucs_50mm, tensile_strength and is50.
    results: dict[str, Array]
    #: Rows of (sigma3, sigma1), and of (normal stress, shear stress).
    triaxial: Array
    shear: Array
    #: sigma1 after the peak; rows of strain at the peak and there; and degrees at which a core slid on two others.
    residual: Array
    strains: Array
    tilt: Array
    #: Rows of the specimen's diameter and length, in metres.
    sizes: Array
    notes: list[str]


def read_lab(sheet: Sheet) -> LabSheet:
    table = Table(ags_sheet(sheet) if is_ags(sheet) else sheet, _COLUMNS)
    diameter, notes = table.numbers("diameter"), list(table.notes)
    results = {
        "ucs": strengths(table, "ucs"),
        "tensile_strength": table.numbers("tensile_strength"),
        "is50": table.numbers("is50"),
    }
    _from_loads(table, results, diameter, notes)
    results["ucs_50mm"] = lab_tests.at_standard_size(results["ucs"], diameter)

    triaxial, shear = (
        np.column_stack([table.numbers(name) for name in pair])
        for pair in (("sigma3", "sigma1"), ("normal_stress", "shear_stress"))
    )
    for row in np.flatnonzero(triaxial[:, 1] <= triaxial[:, 0])[:1]:
        raise table.error(row, "sigma1 is not above sigma3; check that the columns are the right way round.")
    true_triaxial = np.abs(table.numbers("sigma2") - triaxial[:, 0]) > 1e-6
    if true_triaxial.any():
        notes.append(f"{table.source}: {true_triaxial.sum()} tests with sigma2 above sigma3 were left out of the fit.")
    triaxial[true_triaxial] = np.nan
    unconfined = (triaxial[:, 0] == 0) & np.isnan(results["ucs"])
    results["ucs"][unconfined] = triaxial[unconfined, 1]
    if not any(np.isfinite(values).any() for values in (*results.values(), triaxial.sum(axis=1), shear.sum(axis=1))):
        raise InputError(
            f"{table.source}: holds no test results. Give ucs, tensile_strength or is50; "
            "or load, diameter and length; or sigma3 and sigma1; or normal_stress and shear_stress."
        )

    def texts(name: str) -> Array:
        return np.array(table.texts(name), dtype=object)

    structural = np.array(
        [
            bool(re.search(r"(?<!non)structur|foliat|joint|bedding", plain(failure)) or "joint" in plain(test))
            for failure, test in zip(texts("failure"), texts("test"))
        ]
    )
    residual = table.numbers("residual_sigma1")
    for row in np.flatnonzero((residual > triaxial[:, 1]) | (residual < triaxial[:, 0]))[:1]:
        raise table.error(row, "residual_sigma1 must lie between sigma3 and sigma1.")
    direction = np.array(
        [
            next((each for each in ("parallel", "perpendicular") if plain(text).startswith(each[:3])), "")
            for text in texts("direction")
        ]
    )
    names = np.array([name or f"row {line}" for name, line in zip(texts("sample"), table.lines)], dtype=object)
    after = residual, _strains(table), table.numbers("tilt_angle"), np.column_stack([diameter, table.numbers("length")])
    return LabSheet(
        table.source,
        names,
        texts("site"),
        texts("material"),
        structural,
        direction,
        results,
        triaxial,
        shear,
        *after,
        notes,
    )


def _strains(table: Table) -> Array:
    """As fractions. No rock peaks at a strain of 0.1, so one that seems to is in per cent."""
    names = ("peak_strain", "residual_strain")
    strains = np.column_stack([table.numbers(name) / (100 if "%" in table.unit(name) else 1) for name in names])
    for row in np.flatnonzero((strains > [0.1, 0.3]).any(axis=1))[:1]:
        raise table.error(
            row, "its strain looks like a percentage; head the column 'peak_strain (%)', or give a fraction."
        )
    return strains


def _from_loads(table: Table, results: dict[str, Array], diameter: Array, notes: list[str]) -> None:
    """Fill in the rows that have a load and no reported strength. With no test named, a disc is a Brazilian test."""
    load, length = table.numbers("load"), table.numbers("length")
    rows = np.flatnonzero(np.isfinite(load) & np.isnan(np.array(list(results.values()))).all(axis=0))
    if len(rows) and not table.has_unit("load"):
        notes.append(f"{table.source}: {table.heading('load')} has no unit and was read as kN.")
    named = table.texts("test")
    for row in rows:
        kind = next((kind for kind, pattern in _TESTS.items() if re.search(pattern, plain(named[row]))), None)
        if named[row] and kind is None:
            raise table.error(row, f"test is {named[row]!r}; write ucs, brazilian or point load.")
        kind = kind or ("brazilian" if length[row] < diameter[row] else "ucs")
        if np.isnan(diameter[row]) or (kind != "point_load" and np.isnan(length[row])):
            raise table.error(row, "has a load but not the specimen's diameter and length; fill them in.")
        if kind == "point_load":
            results["is50"][row] = lab_tests.point_load_index(load[row], diameter[row])
        elif kind == "brazilian":
            results["tensile_strength"][row] = lab_tests.brazilian_strength(load[row], diameter[row], length[row])
        else:
            results["ucs"][row] = lab_tests.uniaxial_strength(load[row], diameter[row], length[row])
            if results["ucs"][row] > ROCK_STRENGTHS[1]:
                raise table.error(
                    row,
                    "its load and size give no rock's strength; put their units in the headings, as in 'load (lbf)'.",
                )
