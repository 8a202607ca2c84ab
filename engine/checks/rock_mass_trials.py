"""The probability of a slip through the rock mass: trials of strength and water on its critical surface."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array, batches
from ..materials.models import envelope_of
from ..materials.wall_material import WallMaterial
from ..rock.foliation import Foliated
from ..rock.tangent_table import TangentTable, table_stresses
from ..sampling import Hypercube, Risk, risk_of
from ..section.family import STEEPEST_FRICTION
from ..section.section import Section
from ..settings.settings import Settings
from ..slices.cutting import cut
from ..slices.equilibrium import solve
from ..slices.frame import Frame
from ..slices.model import Method
from ..slices.surfaces import Surfaces
from ..slices.trials import simpler_method

_TRIALS_AT_ONCE = 500
#: An envelope is worked out at this many values of each input, and interpolated between them.
_KNOTS = 9
#: A drawn strength is at least this share of its mean, since an envelope of no strength has no shape.
_LEAST_SHARE = 0.05
#: Strengths, as trials x stresses, for some trials' numbers and a base's inclination.
Strengths = Callable[[Array, float], Array]


def slip_risk(section: Section, frame: Frame, surface: Surfaces, method: Method, settings: Settings) -> Risk:
    """The surface is held fixed."""
    cube, stress = Hypercube(settings.trial_count, settings.seed), table_stresses(frame.greatest_stress, 48)
    drawn: dict[object, dict[str, Array]] = {}  # a blasted skin and the rock behind it vary together
    strengths = []
    for material in section.materials:
        key = material.row.name, material.row.domain
        if key not in drawn:
            label = f"{material.row.name} " if len(section.materials) > 1 else ""
            drawn[key] = _draw(cube, material, settings, label)
        strengths.append(_strengths(material, drawn[key], stress))
    rise = cube.bounded("water level", 0, 0.0 if frame.water is None else section.water_deviation)
    base, air = cut(frame, surface, settings.slices), len(section.materials)
    angles = np.degrees(np.arcsin(base.sin[0])).round(1)
    # Each trial has a row of the table for each material, and in a foliated one for each inclination.
    keys = [
        (number, angle if number < air and section.materials[number].weak_planes else 0.0)
        for number, angle in zip(base.material[0], angles)
    ]
    kinds = [key for key in dict.fromkeys(keys) if key[0] < air]
    places = np.array([kinds.index(key) if key in kinds else -1 for key in keys])
    method, found = Method.SPENCER if method is Method.SARMA else method, []
    for rows in batches(np.arange(cube.trials), _TRIALS_AT_ONCE):
        values = np.stack([strengths[number](rows, angle) for number, angle in kinds], axis=1)
        table = TangentTable(stress, values.reshape(-1, len(stress)), frame.strength.is_linear)
        slices = base[np.zeros(len(rows), dtype=int)]
        if rise.any():
            water = frame.water_at(slices.x)
            level = np.minimum(water + rise[rows, None], np.maximum(frame.ground_at(slices.x), water))
            wet = frame.model.water_unit_weight * np.maximum(level - slices.y, 0)
            slices.pore_pressure = np.where(frame.ru[slices.material] > 0, slices.pore_pressure, wet)
        slices.material = np.where(
            places < 0, len(kinds) * len(rows), places + len(kinds) * np.arange(len(rows))[:, None]
        )
        fos = solve(slices, table, method, most_passes=40).fos
        if np.isinf(fos).any():
            fos = np.where(np.isinf(fos), solve(slices, table, simpler_method(surface), most_passes=40).fos, fos)
        found.append(np.where(np.isinf(fos), 0.0, fos))  # a trial with no answer counts as a failure
    return risk_of(np.concatenate(found), cube.inputs)


def _draw(cube: Hypercube, material: WallMaterial, settings: Settings, label: str) -> dict[str, Array]:
    """Trial values by field of the row, and by the name of each weak set the change in its friction."""
    row, drawn = material.row, {}

    def vary(name: str, title: str, deviation: float, low: float, high: float = np.inf) -> None:
        own = material.values[name].deviation if name in material.values else None
        drawn[name] = cube.bounded(label + title, getattr(row, name), own or deviation, low, high)

    if row.model == "mohr_coulomb":
        vary("cohesion", "cohesion", settings.cohesion_cv * (row.cohesion or 0), 0)
        vary("friction_angle", "friction", settings.friction_sd if row.friction_angle else 0.0, 0, STEEPEST_FRICTION)
    if row.coefficient and row.model == "power_law":
        vary("coefficient", "coefficient", settings.cohesion_cv * row.coefficient, _LEAST_SHARE * row.coefficient, 100)
    if row.model == "rock_bridges":
        vary("joint_friction_angle", "friction", settings.friction_sd, 0, STEEPEST_FRICTION)
    if row.ucs and "ucs" in row.needs:
        vary("ucs", "UCS", settings.ucs_cv * row.ucs, _LEAST_SHARE * row.ucs)
    if "gsi" in row.needs:
        vary("gsi", "GSI", settings.gsi_sd, 0, 100)
    for name, _ in material.weak_planes:
        drawn[f"along {name}"] = cube.bounded(f"{label}{name} friction", 0, settings.friction_sd)
    return drawn


def _strengths(material: WallMaterial, drawn: dict[str, Array], stress: Array) -> Strengths:
    from scipy.interpolate import RegularGridInterpolator

    varied = {name: values for name, values in drawn.items() if hasattr(material.row, name) and np.ptp(values) > 0}
    knots = [np.linspace(values.min(), values.max(), _KNOTS) for values in varied.values()]
    rows = (replace(material.row, **dict(zip(varied, point))) for point in itertools.product(*knots))
    table = np.array([envelope_of(row, material.height).shear_strength(stress) for row in rows])
    between = RegularGridInterpolator(knots, table.reshape(*map(len, knots), -1)) if varied else None
    foliated = material.envelope

    def strengths(trials: Array, inclination: float) -> Array:
        points = np.transpose([values[trials] for values in varied.values()])
        rock = np.tile(table, (len(trials), 1)) if between is None else between(points)
        if not isinstance(foliated, Foliated):
            return rock
        planes = []
        for name, plane in material.weak_planes:
            weak: Any = plane.envelope
            angles = np.clip(weak.friction_angle + drawn[f"along {name}"][trials, None], 0, STEEPEST_FRICTION)
            planes.append(replace(weak, friction_angle=angles).shear_strength(stress))
        return foliated.blend(inclination, rock, planes)

    return strengths
