"""What a lab sheet says: each test, statistics by site and material, and fitted envelopes. Stresses are MPa."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..cautions import words_of
from ..errors import InputError, require_range
from ..plausibility import ROCK_STRENGTHS
from ..rock.fits import Fit, broken_fit, intact_fit, shear_fits
from ..tables.lab_sheet import LabSheet
from ..tables.sample_sheet import optional


def lab_summary(lab: LabSheet, sigma_ci: float | None = None) -> dict[str, Any]:
    """Given the ``sigma_ci`` of its pieces, the rock is taken as broken, and m and s are fitted."""
    if sigma_ci is not None:
        require_range("sigma_ci", sigma_ci, 0, round(ROCK_STRENGTHS[1] / 1e3), above=True)
    everything = np.ones(len(lab.sample), dtype=bool)
    groups = [("all", "", everything)]
    groups += [
        (kind, name, values == name)
        for kind, values in (("site", lab.site), ("material", lab.material))
        for name in dict.fromkeys(values)
        if name
    ]
    results = {name: values / 1e3 for name, values in lab.results.items()}
    notes = list(lab.notes)
    # Tests on different rocks do not lie on one envelope.
    has_stresses = np.isfinite([each.sum(axis=1) for each in (lab.triaxial, lab.shear, lab.residual_shear)]).any(axis=0)
    materials = list(dict.fromkeys(lab.material[has_stresses]))
    fits: list[dict[str, Any]] = [
        {"material": name or None, **_fit_content(fit)}
        for name in materials
        for fit in _fits(lab, lab.material == name, sigma_ci, notes)
    ]

    summary: dict[str, Any] = {}
    if np.isfinite(results["ucs"]).any():
        summary["ucs_median"] = float(np.nanmedian(results["ucs"]))
    intact = [fit for fit in fits if fit["model"] == "hoek_brown_intact"]
    if len(intact) == 1:
        summary.update(intact[0]["parameters"], r2=intact[0]["r2"])
    tests = [
        {
            "sample": lab.sample[row],
            "site": lab.site[row] or None,
            "material": lab.material[row] or None,
            "structural": bool(lab.structural[row]),
            "direction": str(lab.direction[row]) or None,
            **{name: optional(values[row]) for name, values in results.items()},
        }
        for row in np.flatnonzero(np.isfinite(np.array(list(results.values()))).any(axis=0))
    ]
    statistics = [
        {
            "group_kind": kind,
            "group_name": name or None,
            "quantity": quantity,
            **_statistics(lab, values, rows & np.isfinite(values)),
        }
        for kind, name, rows in groups
        for quantity, values in results.items()
        if (rows & np.isfinite(values)).any()
    ]
    return {**summary, "tests": tests, "statistics": statistics, "fits": fits, "notes": notes}


def _statistics(lab: LabSheet, values: Array, rows: Array) -> dict[str, float | None]:
    """Anisotropy is the mean across the foliation over the mean along it."""
    found = values[rows]
    intact = values[rows & ~lab.structural]
    across, along = (values[rows & (lab.direction == each)] for each in ("perpendicular", "parallel"))
    return {
        "count": len(found),
        "median": float(np.median(found)),
        "mean": float(found.mean()),
        "deviation": float(found.std(ddof=1)) if len(found) > 1 else None,
        "least": float(found.min()),
        "greatest": float(found.max()),
        "structural": len(found) - len(intact),
        "median_intact": float(np.median(intact)) if len(intact) else None,
        "anisotropy": float(across.mean() / along.mean()) if len(across) and along.any() else None,
    }


def _fits(lab: LabSheet, rows: Array, sigma_ci: float | None, notes: list[str]) -> list[Fit]:
    """Every envelope that these rows give. What was left out, and why, is added to ``notes``."""
    fits: list[Fit] = []
    triaxial, shear = (
        tests[kept & np.isfinite(tests.sum(axis=1))] / 1e3
        for tests, kept in ((lab.triaxial, rows & ~lab.structural), (lab.shear, rows))
    )
    left_out = int((rows & lab.structural & np.isfinite(lab.triaxial.sum(axis=1))).sum())
    if left_out:
        notes.append(f"{lab.source}: {left_out} structural failure(s) were left out of the triaxial fit.")
    for tests in (triaxial, shear):
        x, y = tests.T
        try:
            if len(tests) and tests is shear:
                fits += shear_fits(x, y, sigma_ci)
            elif len(tests):
                fits.append(intact_fit(x, y) if sigma_ci is None else broken_fit(x, y, sigma_ci))
        except InputError as reason:
            notes.append(f"{lab.source}: no envelope was fitted, since {reason}.")
    normal, residual = lab.residual_shear[rows & np.isfinite(lab.residual_shear.sum(axis=1))].T / 1e3
    try:
        if len(normal):
            fits.append(replace(shear_fits(normal, residual)[0], model="mohr_coulomb_residual"))
    except InputError as reason:
        notes.append(f"{lab.source}: no residual envelope was fitted, since {reason}.")
    return fits


def fit_in_words(fit: dict[str, Any]) -> str:
    """One of a summary's ``fits`` as a sentence, with its warnings."""
    values = ", ".join(f"{name} {value:.4g}" for name, value in fit["parameters"].items())
    subject = f"{fit['model']} of {fit['material']}" if fit["material"] else fit["model"]
    sentence = f"{subject}: {values}; r2 {fit['r2']:.3f} from {fit['count']} tests."
    return " ".join([sentence, *fit["warnings"]])


def _fit_content(fit: Fit) -> dict[str, object]:
    content = {"model": fit.model, "parameters": fit.parameters, "r2": fit.r2, "count": fit.count}
    return {**content, "warnings": words_of(fit.cautions)}
