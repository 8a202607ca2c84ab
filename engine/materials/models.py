"""The envelopes of a row of the materials table whose blanks have been filled."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..rock import editions
from ..rock.envelopes import Envelope, MohrCoulomb, PowerLaw
from ..rock.equivalent import LINES, regression, slope_confinement
from ..rock.hoek_brown import HoekBrown
from ..rock.post_peak import Residual
from ..rock.rock_bridges import EXAMPLE_EXPONENT, EXAMPLE_RATIO, RockBridges, intact_share
from ..tables.material_sheet import MaterialRow

# The rows here hold every value that their model needs, which no annotation can say.
Filled = Any


def curve_of(row: Filled) -> HoekBrown | None:
    """The peak Hoek-Brown curve, for the models that have one."""
    if not row.is_hoek_brown:
        return None
    if row.mb is not None:
        return HoekBrown(row.ucs, row.mb, row.s or 0.0, row.a or 0.5)
    if row.model == "hoek_brown_1988":
        return editions.edition_1988(row.ucs, row.mi, row.gsi, disturbed=bool(row.disturbance))
    if row.model == "hoek_brown_1992":
        return editions.edition_1992(row.ucs, row.mi, row.structure, row.surface)
    if row.model == "hoek_brown_1995":
        return editions.edition_1995(row.ucs, row.mi, row.gsi)
    return HoekBrown.from_gsi(row.ucs, row.mi, row.gsi, row.disturbance or 0.0)


def fitting_stress(row: Filled, curve: HoekBrown, height: float) -> float:
    """The stress for a straight line: the row's own, or that in a wall this high."""
    return slope_confinement(curve, row.unit_weight, height) if row.equivalent_stress is None else row.equivalent_stress


def envelope_of(row: Filled, height: float) -> Envelope:
    """What the method of slices uses, in a wall ``height`` metres high."""
    curve = curve_of(row)
    if curve is not None and row.model == "joseph_barron":
        return Residual.of(curve, row.base_friction_angle, row.residual_ucs)
    if curve is not None:
        return LINES[row.equivalent](curve, fitting_stress(row, curve, height)) if row.equivalent else curve
    if row.model == "power_law":
        return PowerLaw(row.coefficient, row.exponent)
    if row.model == "rock_bridges":
        angle = row.joint_friction_angle + (row.joint_roughness_angle or 0.0)
        return bridges_of(row, row.joint_length, row.joint_spacing, row.joint_cohesion or 0.0, min(angle, 85))
    return MohrCoulomb(row.cohesion, row.friction_angle)


def intact_line(row: MaterialRow) -> MohrCoulomb | None:
    """The strength of a rock bridge. Hoek-Brown's is fitted up to a quarter of the UCS, which it keeps."""
    if row.intact_cohesion is not None and row.intact_friction_angle is not None:
        return MohrCoulomb(row.intact_cohesion, row.intact_friction_angle)
    if row.ucs is not None and (row.mi or row.mb):
        return regression(HoekBrown(row.ucs, row.mi or row.mb or 0.0, 1.0), row.ucs / 4, fixed_intercept=True)
    return MohrCoulomb(row.cohesion or 0.0, row.friction_angle or 0.0) if row.model == "mohr_coulomb" else None


def bridges_of(row: Filled, length: Any, spacing: Any, joint_cohesion: Any, joint_angle: Any) -> RockBridges:
    """Along joints of this mean length and spacing, in a material that has an ``intact_line``."""
    intact: Any = intact_line(row)
    ratio, exponent = row.bridge_ratio or EXAMPLE_RATIO, row.bridge_exponent or EXAMPLE_EXPONENT
    share = intact_share(length, spacing)
    return RockBridges.of(share, intact, joint_cohesion, joint_angle, ratio, exponent, row.bridge_least_share or 0.0)


def residual_row(row: MaterialRow, kind: str) -> MaterialRow | str:
    """The material after its peak, or what it lacks for that. ``kind`` is the setting ``residual``."""
    if row.residual_friction_angle is not None:
        cohesion, angle = row.residual_cohesion or 0.0, row.residual_friction_angle
        return replace(row, model="mohr_coulomb", cohesion=cohesion, friction_angle=angle)
    if row.model == "joseph_barron":
        return row
    if not row.is_hoek_brown:
        return "residual_friction_angle"
    if kind == "joseph_barron":
        curve: Any = curve_of(row)
        direct = replace(row, model=kind, equivalent="", mb=curve.mb, s=curve.s, a=curve.a)
        return "base_friction_angle" if row.base_friction_angle is None else direct
    if row.mb is not None or row.gsi is None:
        return "mi and gsi in place of mb and s"
    return replace(row, model="hoek_brown" if row.model == "hoek_brown" else "hoek_brown_1988", disturbance=1.0)
