"""The Joseph-Barron method on a lab's tests, or on Hoek-Brown's constants alone."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import Array
from ..cautions import words_of
from ..errors import InputError
from ..results.layer import Row, layer_of
from ..rock.editions import edition_1995
from ..rock.fits import intact_fit
from ..rock.hoek_brown import HoekBrown
from ..rock.post_peak import COAL_MASS, Residual, Softening, base_friction_from_tilt, coal_s, effective_friction
from ..tables.lab_sheet import LabSheet, read_lab
from .job import Job, Outcome, Request, option

STATES = layer_of("post_peak", "Peak and residual", None, "a state of the rock", """
    state text `intact`, `specimen` (coal as tested) or `mass`
    sigma_ci real Of the peak curve (MPa)
    mb real Of the peak curve
    s real Of the peak curve
    a real Of the peak curve
    base_friction_angle real (degrees)
    transition_sigma3 real Where brittle turns ductile (MPa)
    residual_d real D of the residual curve, D sigma3^2 + F sigma3 + its UCS (1/MPa)
    residual_f real F of that curve
    residual_ucs real (MPa)
    peak_friction_angle real Effective friction at the unconfined peak (degrees)
    base_strain real Where it has fallen to the base angle
    friction_r real R of effective friction, R + S e + T e^2 (degrees)
    friction_s real S of the same
    friction_t real T of the same
""")  # fmt: skip

CURVES = layer_of("post_peak_curves", "Curves", None, "a point on a stress-strain curve, from peak to residual", """
    state text As in the first table
    sigma3 real (MPa)
    strain real As a fraction
    sigma1 real (MPa)
    modulus real The curve's slope, which is negative (GPa)
    stiffness real The same times area over height (MN/m)
""")  # fmt: skip


def _tests(lab: LabSheet | None, material: str | None) -> Array:
    """Rows of sigma3, sigma1, residual sigma1, the two strains, diameter and length."""
    if lab is None:
        return np.empty((0, 7))
    rows = np.isfinite(lab.triaxial.sum(axis=1)) & ~lab.structural
    names = set(lab.material[rows])
    if (material is None and len(names) > 1) or (material is not None and material not in names):
        raise InputError(f"{lab.source}: name the material to use, one of: {', '.join(sorted(names))}.")
    rows &= material is None or lab.material == material
    return np.column_stack([lab.triaxial, lab.residual, lab.strains, lab.sizes])[rows]


def _peaks(tests: Array, options: dict[str, Any], lines: list[str]) -> dict[str, HoekBrown]:
    """By state, with the one that was tested first."""
    s = 1.0
    if options["coal"] and len(tests):
        s = float(np.mean(coal_s(*tests[:, 5:].T)))
        if math.isnan(s):
            raise InputError("Coal's strength depends on its size; give each test's diameter and length.")
    if options["sigma_ci"] and options["mi"]:
        sigma_ci, mi = 1e3 * options["sigma_ci"], options["mi"]
    elif len(tests):
        fit = intact_fit(tests[:, 0], tests[:, 1])
        sigma_ci, mi = fit.parameters["sigma_ci"] / math.sqrt(s), fit.parameters["mi"] / math.sqrt(s)
        lines += [f"The peak curve is fitted to {fit.count} tests, with r2 {fit.r2:.3f}.", *words_of(fit.cautions)]
    else:
        raise InputError("Give lab tests with sigma3 and sigma1, or both sigma_ci and mi.")
    peaks = {"specimen": HoekBrown(sigma_ci, mi * s, s)} if s < 1 else {}
    peaks["intact"] = HoekBrown(sigma_ci, mi, 1.0)
    if options["coal"]:
        peaks["mass"] = HoekBrown(sigma_ci, mi * COAL_MASS, COAL_MASS)
    elif options["gsi"] is not None:
        peaks["mass"] = edition_1995(sigma_ci, mi, options["gsi"])
    return peaks


def _tested(peak: HoekBrown, tests: Array, lab: LabSheet | None, options: dict[str, Any], lines: list[str]) -> Residual:
    after = tests[np.isfinite(tests[:, 2])]
    tilts = [options["tilt"]] if options["tilt"] else [] if lab is None else lab.tilt[np.isfinite(lab.tilt)].tolist()
    if options["base_friction"]:
        return Residual.of(peak, options["base_friction"])
    if len(after) and not options["tilt"]:
        lines.append(f"The base friction angle is fitted to {len(after)} residual strengths.")
        return Residual.fitted(peak, after[:, 0], after[:, 2])
    if not tilts:
        raise InputError("Give residual strengths (residual_sigma1), a tilt angle or the base friction angle.")
    return Residual.of(peak, float(base_friction_from_tilt(np.array(tilts)).mean()))


def _friction_points(tested: Residual, tests: Array, modulus: float | None) -> tuple[Array, float]:
    """Rows of (strain, effective friction), and the strain at the unconfined peak."""
    if np.isfinite(tests[:, 3]).sum() < 2:
        if modulus is None:
            return np.empty((0, 2)), 0.0
        sigma3 = tests[:, 0] if len(tests) else np.linspace(0, tested.peak.sigma_ci / 2, 6)
        sigma1, blank = tests[:, 1] if len(tests) else tested.peak.major_stress(sigma3), np.nan * sigma3
        tests = np.column_stack([sigma3, sigma1, blank, sigma1 / (1e6 * modulus), blank])
    sigma3, angle = tests[:, 0], tested.failure_angle(tests[:, 0])
    points = np.vstack(
        [np.column_stack([tests[:, n + 2], effective_friction(sigma3, tests[:, n], angle)]) for n in (1, 2)]
    )
    # With no confinement, effective friction is the peak's whatever the stress, so a residual says nothing of it.
    points[len(tests) :][sigma3 <= 0] = np.nan
    known = tests[np.isfinite(tests[:, 3])]
    least = known[known[:, 0] == known[:, 0].min()]
    # With no unconfined test, the least confined one gives the modulus.
    strain = least[:, 3] * (1 if least[0, 0] == 0 else tested.peak.uniaxial_strength / least[:, 1])
    return points[np.isfinite(points.sum(axis=1))], float(strain.mean())


def _state_row(state: str, residual: Residual, softening: Softening | None) -> Row:
    row = {**vars(residual.peak), "state": state, "sigma_ci": residual.peak.sigma_ci / 1e3}
    d, f = residual.coefficients
    row.update(base_friction_angle=residual.base_friction_angle, transition_sigma3=residual.transition / 1e3)
    row.update(residual_d=1e3 * d, residual_f=f, residual_ucs=residual.uniaxial / 1e3)
    if softening is not None:
        row.update(zip(("friction_r", "friction_s", "friction_t"), softening.coefficients))
        row.update(peak_friction_angle=softening.peak_angle, base_strain=softening.base_strain)
    return row


def _run(request: Request) -> Outcome:
    options, lab = request.options, read_lab(request.inputs["lab"]) if "lab" in request.inputs else None
    tests, lines = _tests(lab, options["material"]), list(lab.notes if lab else ())
    (first, peak), *others = _peaks(tests, options, lines).items()
    tested = _tested(peak, tests, lab, options, lines)
    states = {first: tested, **{state: Residual.of(each, tested.base_friction_angle) for state, each in others}}
    points, peak_strain = _friction_points(tested, tests, options["modulus"])
    softening = Softening.fitted(tested, points[:, 0], points[:, 1], peak_strain) if len(points) else None
    lines += ["With no strains and no modulus, there are no stress-strain curves."] * (softening is None)
    if softening is not None:
        misfit = float(np.sqrt(np.mean((softening.friction(points[:, 0]) - points[:, 1]) ** 2)))
        lines.append(
            f"Effective friction is fitted to {len(points)} points, which lie {misfit:.1f}° from the curve (rms)."
            + " That is a poor fit, so the curves' strains are a rough guide only." * (misfit > 5)
        )
    sizes = tests[np.isfinite(tests[:, 5:].sum(axis=1)), 5:]
    shape = float(np.mean(np.pi * sizes[:, 0] ** 2 / 4 / sizes[:, 1])) if len(sizes) else None
    shape = options["area"] / options["height"] if options["area"] and options["height"] else shape
    curves, confinements = [], np.unique(tests[:, 0]) if len(tests) else peak.sigma_ci * np.array([0.05, 0.1, 0.2])
    for state, residual in states.items():
        for sigma3 in confinements[(confinements > 0) & (confinements < residual.transition)][:12].tolist():
            # Coal takes the failure angle of the specimens in every state (Joseph's assumption 13).
            angle = float((tested if options["coal"] else residual).failure_angle(np.array(sigma3)))
            curves += [
                {
                    "state": state,
                    "sigma3": sigma3 / 1e3,
                    "strain": strain,
                    "sigma1": sigma1 / 1e3,
                    "modulus": modulus / 1e6,
                }
                | {"stiffness": shape and modulus * shape / 1e3}
                for strain, sigma1, modulus in (softening.curve(residual, sigma3, angle) if softening else ())
            ]
    rows = [_state_row(state, residual, softening) for state, residual in states.items()]
    lines += [
        f"{row['state']}: ductile above sigma3 {row['transition_sigma3']:.3g} MPa; base friction "
        f"{row['base_friction_angle']:.1f}°; residual sigma1 = {row['residual_d']:.3g} sigma3^2 + "
        f"{row['residual_f']:.3g} sigma3 + {row['residual_ucs']:.3g} MPa"
        for row in rows
    ]

    def figure() -> Any:
        from ..figures.post_peak import post_peak_figure

        return post_peak_figure(states, tests[:, :3], softening, points, curves)

    return Outcome({STATES.name: rows, CURVES.name: curves}, lines, figure=figure)


POST_PEAK = Job(
    "post-peak",
    "postpeak",
    "Strength after the peak",
    "Rock",
    "Finds the brittle-ductile transition, the residual envelope, effective friction against strain, and stress-strain "
    "curves with their post-peak modulus and stiffness, by the Joseph-Barron method.\n"
    "It needs triaxial tests, or sigma_ci and mi; and residual strengths, a tilt test or the base friction angle. "
    "The curves also need the tests' strains, or a modulus.",
    _run,
    (STATES, CURVES),
    optional=("lab",),
    options=(
        option("material", "Material", "Whose tests to use, where the sheet has several.", kind="text"),
        option("sigma_ci", "sigma_ci (MPa)", "With mi, in place of a fit to tests.", 0.1, 600),
        option("mi", "mi", "With sigma_ci.", 0.1, 60),
        option("gsi", "GSI", "Adds the rock mass, by the 1995 edition as Joseph has it.", 0, 100),
        option(
            "coal",
            "Coal",
            "Scales the tests by their size to intact coal and to the coal mass.",
            kind="flag",
            default=False,
        ),
        option("tilt", "Tilt angle", "Degrees at which one core slid on two others.", 5, 55),
        option(
            "base_friction", "Base friction angle", "Degrees, in place of residual strengths or a tilt test.", 5, 60
        ),
        option("modulus", "Modulus (GPa)", "Before the peak, for tests with no strains.", 0.01, 300),
        option("area", "Area (m2)", "Of a pillar, for its stiffness. Default: the specimens'.", 1e-6),
        option("height", "Height (m)", "Of that pillar.", 1e-3),
    ),
    first=("lab", "sigma_ci", "mi", "base_friction", "gsi"),
    figure="Envelopes, friction and stress-strain curves",
)
