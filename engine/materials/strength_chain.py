"""A material's strength step by step, from its tests and ratings to its envelope, each step with its source."""

from __future__ import annotations

from dataclasses import dataclass

from ..rock import moduli
from ..rock.envelopes import Envelope
from ..rock.equivalent import LINES
from ..rock.hoek_brown import HoekBrown
from ..rock.post_peak import Residual
from ..rock.rock_bridges import RockBridges
from ..tables.material_sheet import MaterialRow
from .models import curve_of, envelope_of, fitting_stress
from .wall_material import WallMaterial

#: The inputs that are shown, in order, with their units.
_INPUTS = {
    "unit_weight": "kN/m3", "ucs": "MPa", "mi": "", "gsi": "", "disturbance": "", "cohesion": "kPa",
    "friction_angle": "deg", "coefficient": "", "exponent": "", "base_friction_angle": "deg",
    "joint_friction_angle": "deg", "joint_cohesion": "kPa",
}  # fmt: skip
_SIZES = {"MPa": 1e3, "GPa": 1e6}
_EDITIONS = {
    "hoek_brown_1988": "Hoek and Brown (1988), with GSI as RMR76",
    "hoek_brown_1992": "Hoek, Wood and Shah (1992)",
    "hoek_brown_1995": "Hoek, Kaiser and Bawden (1995)",
}
_2002 = "Hoek, Carranza-Torres and Corkum (2002)"
_LINE_SOURCES = {
    "balanced": f"{_2002}, to sigma3",
    "tangent": "tangent at the normal stress",
    "tangent_sigma3": "tangent at sigma3",
    "regression": "Sjoberg (1997), free regression to sigma3",
    "fixed_intercept": "Sjoberg (1997), fixed intercept to sigma3",
}


@dataclass(frozen=True)
class Step:
    """One number of the chain, in the unit that it is shown in."""

    quantity: str
    value: float
    unit: str
    source: str


def _step(quantity: str, value: float, unit: str, source: str) -> Step:
    """From a value in the engine's units."""
    return Step(quantity, float(value) / _SIZES.get(unit, 1.0), unit, source)


def chain(ground: WallMaterial, *, every_line: bool = False) -> list[Step]:
    """With ``every_line``, c and phi by each method; otherwise by the one in use, or the 2002 slope formula."""
    row, curve = ground.row, curve_of(ground.row)
    shown = {*row.needs, "joint_friction_angle", "joint_cohesion", "base_friction_angle"}
    if row.takes_disturbance:
        shown.add("disturbance")
    steps = [
        _step(name, ground.values[name].value, unit, ground.values[name].source)
        for name, unit in _INPUTS.items()
        if name in ground.values and name in shown
    ]
    if curve is not None:
        steps += _mass(ground, curve)
        steps += _lines(ground, curve, list(LINES) if every_line else [row.equivalent or "balanced"])
        steps += _after_peak(row, curve)
    steps += _bridges("", envelope_of(row, ground.height))
    for name, plane in ground.weak_planes:
        steps.append(_step("weak_plane", plane.inclination, "deg", f"apparent dip of {name}, positive out of the wall"))
        steps += _bridges(f"along {name}; ", plane.envelope)
    return steps


def _lines(ground: WallMaterial, curve: HoekBrown, methods: list[str]) -> list[Step]:
    stress = fitting_stress(ground.row, curve, ground.height)
    steps = []
    for name in methods:
        line = LINES[name](curve, stress)
        use = "used" if name == ground.row.equivalent else "not used"
        source = f"{_LINE_SOURCES[name]} {stress / 1e3:.3g} MPa; {use} in the checks"
        steps.append(_step(f"cohesion_{name}", line.cohesion, "kPa", source))
        steps.append(_step(f"friction_angle_{name}", line.friction_angle, "deg", source))
    return steps


def _after_peak(row: MaterialRow, curve: HoekBrown) -> list[Step]:
    if row.base_friction_angle is None:
        return []
    residual = Residual.of(curve, row.base_friction_angle, row.residual_ucs)
    source = "Joseph (2000)" if row.residual_ucs is None else "materials table"
    return [
        _step("transition_sigma3", residual.transition, "MPa", "brittle to ductile; Joseph (2000)"),
        _step("residual_ucs", residual.uniaxial, "MPa", source),
    ]


def _bridges(where: str, envelope: Envelope) -> list[Step]:
    if not isinstance(envelope, RockBridges):
        return []
    parts = (("cohesion", "kPa"), ("friction_angle", "deg"), ("transition", "MPa"))
    return [
        _step(f"bridged_{name}", getattr(envelope, name), unit, f"{where}Ryan (2005), at full interlock")
        for name, unit in parts
    ]


def _mass(ground: WallMaterial, curve: HoekBrown) -> list[Step]:
    row = ground.row
    source = "materials table" if row.mb is not None else _EDITIONS.get(row.model, _2002)
    steps = [_step(name, getattr(curve, name), "", source) for name in ("mb", "s", "a")]
    steps += [
        _step("mass_ucs", curve.uniaxial_strength, "MPa", "sigma_ci s^a"),
        _step("mass_tensile_strength", curve.tensile_strength, "MPa", "s sigma_ci / mb"),
        _step("global_strength", curve.global_strength, "MPa", _2002),
    ]
    if row.gsi is None:
        return steps
    if row.model == "hoek_brown_1988":
        return [*steps, _step("modulus", moduli.modulus_from_rmr(row.gsi), "GPa", "Serafim and Pereira (1983)")]
    if row.model == "hoek_brown_1995":
        return [*steps, _step("modulus", moduli.modulus_1997(curve.sigma_ci, row.gsi), "GPa", "Hoek and Brown (1997)")]
    intact = row.intact_modulus or (row.modulus_ratio and row.modulus_ratio * curve.sigma_ci)
    basis = "GSI alone" if intact is None else f"an intact modulus of {intact / 1e6:.3g} GPa"
    modulus = moduli.modulus_from_gsi(row.gsi, row.disturbance or 0.0, intact)
    return [*steps, _step("modulus", modulus, "GPa", f"Hoek and Diederichs, from {basis}")]
