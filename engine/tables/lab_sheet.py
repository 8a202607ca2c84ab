"""Read a lab's sheet of tests: strengths as reported, or from loads and sizes."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..rock import lab_tests
from .ags import ags_sheet, is_ags
from .lab_columns import LOAD_COLUMNS, phrases
from .lab_results import is_residual, lab_results, which_unit
from .rock_names import rocks_of
from .rock_questions import OF_STRESSES, OF_TESTS, ask_about_unread
from .sample_sheet import SAMPLE_COLUMNS
from .sheet import Sheet
from .stress_units import Stresses
from .table import Column, Table, plain

_COLUMNS = {
    **SAMPLE_COLUMNS,
    **LOAD_COLUMNS,
    "site": Column("location station borehole locaid bohrung sondeo sondagem sondage sondaggio"),
    "failure": Column("failuretype failuremode notes mode modeoffailure typeoffailure bruchart tipoderotura"),
    "sigma2": Column("sig2 s2", "stress", "MPa"),
    "residual_sigma1": Column("sigma1r sig1r residualstress residualstrength residualaxialstress", "stress", "MPa", 0),
    "peak_strain": Column("ep", "number", low=0),
    "residual_strain": Column("er", "number", low=0),
    "tilt_angle": Column("tilt", "angle", "deg", 5, 55),
    "normal_stress": Column(
        "sigman sign normal effectivenormalstress normalspannung "
        + phrases("esfuerzo tension tensao contrainte tensione sforzo", "normal normale"),
        "stress",
        "MPa",
        0,
    ),
    "shear_stress": Column(
        "tau taup taupeak scherspannung schubspannung scherfestigkeit contraintedecisaillement "
        + phrases("peak max maximum -", "shear", "stress strength -", "atfailure -")
        + phrases("esfuerzo tension tensao", "cortante decorte tangencial cisalhante decisalhamento"),
        "stress",
        "MPa",
        0,
    ),
    "residual_shear_stress": Column(
        "taur taures restscherfestigkeit " + phrases("residualshear", "strength -"), "stress", "MPa", 0
    ),
}
#: kPa. With no unit, normal stresses are taken as MPa unless they pass the first of these, which no test on rock does,
#: or run from the second to beyond the third: a shear box for rock starts lower and seldom goes so far. Our own limits.
_GREATEST_NORMAL, _HIGHEST_FIRST_NORMAL, _SHEAR_BOX_REACH = 1e5, 1e4, 2.5e4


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
    #: Rows of (normal stress, shear stress) after the peak.
    residual_shear: Array
    #: sigma1 after the peak; rows of strain at the peak and there; and degrees at which a core slid on two others.
    residual: Array
    strains: Array
    tilt: Array
    #: Rows of the specimen's diameter and length, in metres.
    sizes: Array
    notes: list[str]


def read_lab(sheet: Sheet) -> LabSheet:
    table = Table(ags_sheet(sheet) if is_ags(sheet) else sheet, _COLUMNS)
    ask_about_unread(table, _COLUMNS, OF_TESTS)
    notes: list[str] = []
    stresses = Stresses(table)
    found, diameter = lab_results(table, stresses, notes), table.numbers("diameter")
    results = {"ucs": found.ucs, "tensile_strength": found.tensile_strength, "is50": found.is50}
    results["ucs_50mm"] = lab_tests.at_standard_size(found.ucs, diameter)

    triaxial = np.column_stack([found.sigma3, found.sigma1])
    residual = stresses.read("residual_sigma1")
    shear, residual_shear = _shear(table, stresses, residual)
    if (found.sigma3 > 0).any() or np.isfinite(shear).any():
        ask_about_unread(table, _COLUMNS, OF_STRESSES)
    true_triaxial = np.abs(stresses.read("sigma2", "sigma3") - found.sigma3) > 1e-6
    found.ucs[true_triaxial & (found.ucs == found.sigma1)] = np.nan
    if true_triaxial.any():
        notes.append(f"{table.source}: {true_triaxial.sum()} tests with sigma2 above sigma3 were left out of the fit.")
    triaxial[true_triaxial] = np.nan
    pairs = (tests.sum(axis=1) for tests in (triaxial, shear, residual_shear))
    if not any(np.isfinite(values).any() for values in (*results.values(), *pairs)):
        raise InputError(
            f"{table.source}: holds no test results. Give ucs, tensile_strength or is50; "
            "or load, diameter and length; or sigma3 and sigma1; or normal_stress and shear_stress."
        )

    def texts(name: str) -> Array:
        return np.array(table.texts(name), dtype=object)

    structural = np.array(
        [
            bool(re.search(r"(?<!non)structur|foliat|joint|bedding", plain(failure)) or "joint" in plain(test + kind))
            for failure, test, kind in zip(texts("failure"), texts("test"), texts("type"))
        ]
    )
    for row in np.flatnonzero((residual > triaxial[:, 1]) | (residual < triaxial[:, 0]))[:1]:
        raise table.error(row, "residual_sigma1 must lie between sigma3 and sigma1.")
    direction = np.array(
        [
            next((each for each in ("parallel", "perpendicular") if plain(text).startswith(each[:3])), "")
            for text in texts("direction" if "direction" in table else "orientation")
        ]
    )
    names = np.array([name or f"row {line}" for name, line in zip(texts("sample"), table.lines)], dtype=object)
    after = residual, _strains(table), table.numbers("tilt_angle"), np.column_stack([diameter, table.numbers("length")])
    return LabSheet(
        table.source,
        names,
        texts("site"),
        np.array(rocks_of(table), dtype=object),
        structural,
        direction,
        results,
        triaxial,
        shear,
        residual_shear,
        *after,
        [*table.notes, *stresses.notes, *notes],
    )


def _shear(table: Table, stresses: Stresses, residual: Array) -> tuple[Array, Array]:
    """Rows of (normal stress, shear stress) at the peak and after it. ``residual`` is a bare "residual strength"."""
    normal, peak = stresses.read("normal_stress", "shear_stress"), stresses.read("shear_stress", "normal_stress")
    after = stresses.read("residual_shear_stress", "shear_stress") if "residual_shear_stress" in table else residual
    tested = normal[np.isfinite(normal)]
    is_stated = stresses.is_stated("normal_stress") or stresses.is_stated("shear_stress")
    reach = _SHEAR_BOX_REACH if (tested >= _HIGHEST_FIRST_NORMAL).all() else _GREATEST_NORMAL
    if not is_stated and (tested > reach).any():
        raise which_unit(table, "normal_stress")
    is_after = is_residual(table) & np.isnan(after)
    return np.column_stack([normal, np.where(is_after, np.nan, peak)]), np.column_stack(
        [normal, np.where(is_after, peak, after)]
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
