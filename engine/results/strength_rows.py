"""Where strengths came from, as rows of the results and as the content of their figure."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np
from shapely.geometry import Point

from ..arrays import Array
from ..materials.models import curve_of, envelope_of, fitting_stress
from ..materials.strength_chain import chain
from ..materials.wall_material import WallMaterial
from ..rock.foliation import axial_strength
from ..rock.hoek_brown import HoekBrown
from ..rock.post_peak import Residual
from ..section.anisotropy import directions
from ..section.section import Section
from ..settings.settings import Settings
from ..tables.station_sheet import Station
from .layer import Row

_MOST_TESTS, _POINTS = 150, 25


def strength_rows(materials: list[WallMaterial], *, every_line: bool = False) -> list[Row]:
    return [
        {"material": material.name, **asdict(step)}
        for material in materials
        for step in chain(material, every_line=every_line)
    ]


def direction_rows(section: Section, settings: Settings) -> list[Row]:
    found = directions(section.fabric, section.wall.direction, settings.lateral_limit)
    least = min((each.intact_share for each in found if each.intact_share is not None), default=-1)
    return [
        {
            "dip": each.dip,
            "outward": each.outward,
            "length": each.length,
            "spacing": each.spacing,
            "count": len(each.rows),
            "intact_share": each.intact_share,
            "weakest": each.intact_share == least,
        }
        for each in found
    ]


def station_rows(stations: list[Station]) -> list[Row]:
    rows = [asdict(each) for each in stations]
    for row in rows:
        position = row.pop("position")
        row["geometry"] = position and Point(position)
    return rows


def _in_mpa(*columns: Array) -> list[list[float]]:
    return [[float(f"{value / 1e3:.4g}") for value in row] for row in np.column_stack(columns).tolist()]


def chart_content(material: WallMaterial, residual: str) -> dict[str, Any]:
    """What ``figures.envelope.draw_strength`` draws: tests and curves as rows in MPa, and degrees for "angled"."""
    row, curve, shares = material.row, curve_of(material.row), np.linspace(0, 1, _POINTS) ** 2
    principal, shear = (tests[:: -(-len(tests) // _MOST_TESTS) or 1] for tests in material.tests)
    after = material.at_residual(residual) if residual != "none" else ""
    normal = shares * max(material.unit_weight.value * material.height, 1.1 * shear[:, 0].max(initial=0))
    envelopes = {"Used in the checks": envelope_of(row, material.height)}
    envelopes.update({} if isinstance(after, str) else {"Residual": envelope_of(after.row, material.height)})
    envelopes.update({f"Along {name}": plane.envelope for name, plane in material.weak_planes})
    content: dict[str, Any] = {
        "name": material.name,
        "shear": {name: _in_mpa(normal, each.shear_strength(normal)) for name, each in envelopes.items()},
        "shear_tests": _in_mpa(shear),
    }
    if curve is not None:
        sigma3 = shares * (1.1 * principal[:, 0].max(initial=0) or curve.sigma_ci / 4)
        curves: dict[str, Any] = {"Intact rock": HoekBrown(curve.sigma_ci, row.mi, 1.0)} if row.mi else {}
        curves["Rock mass"] = curve
        if row.base_friction_angle is not None:
            curves["Rock mass, residual"] = Residual.of(curve, row.base_friction_angle, row.residual_ucs)
        content["principal"] = {name: _in_mpa(sigma3, each.major_stress(sigma3)) for name, each in curves.items()}
        content["principal_tests"] = _in_mpa(principal)
        angles, confinement = np.linspace(0, 90, 46), fitting_stress(row, curve, material.height)
        content["angled"] = {
            f"{name}, σ3 {confinement / 1e3:.2g} MPa": _in_mpa(
                1e3 * angles, axial_strength(curve, plane.envelope, confinement, angles)
            )
            for name, plane in material.weak_planes
        }
    return content
