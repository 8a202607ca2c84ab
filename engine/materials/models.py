"""The envelopes of a row of the materials table whose blanks have been filled."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from ..arrays import Values
from ..rock import editions
from ..rock.envelopes import Envelope, MohrCoulomb, PowerLaw
from ..rock.equivalent import LINES, regression, slope_confinement
from ..rock.hoek_brown import HoekBrown
from ..rock.joint_strength import STEEPEST_RIDING
from ..rock.post_peak import Residual
from ..rock.rock_bridges import EXAMPLE_EXPONENT, EXAMPLE_RATIO, RockBridges, intact_share
from ..tables.material_sheet import MaterialRow

#: The share of the UCS up to which the line for intact rock is fitted, as in Hoek and Brown (1997).
_INTACT_RANGE = 1 / 4


def _filled(value: float | None) -> float:
    """A number that the row's model needs. ``Evidence.check`` has refused any row that lacks one."""
    return cast(float, value)


def curve_of(row: MaterialRow) -> HoekBrown | None:
    """The peak Hoek-Brown curve, for the models that have one."""
    return _curve(row) if row.is_hoek_brown else None


def _curve(row: MaterialRow) -> HoekBrown:
    ucs, mi, gsi = _filled(row.ucs), _filled(row.mi), _filled(row.gsi)
    if row.mb is not None:
        return HoekBrown(ucs, row.mb, row.s or 0.0, row.a or 0.5)
    if row.model == "hoek_brown_1988":
        return editions.edition_1988(ucs, mi, gsi, disturbed=bool(row.disturbance))
    if row.model == "hoek_brown_1992":
        return editions.edition_1992(ucs, mi, row.structure, row.surface)
    if row.model == "hoek_brown_1995":
        return editions.edition_1995(ucs, mi, gsi)
    return HoekBrown.from_gsi(ucs, mi, gsi, row.disturbance or 0.0)


def fitting_stress(row: MaterialRow, curve: HoekBrown, height: float) -> float:
    """The stress for a straight line, in kPa: the row's own, or that in a wall this many metres high."""
    if row.equivalent_stress is not None:
        return row.equivalent_stress
    return slope_confinement(curve, _filled(row.unit_weight), height)


def envelope_of(row: MaterialRow, height: float) -> Envelope:
    """What the method of slices uses, in a wall ``height`` metres high."""
    curve = curve_of(row)
    if curve is not None and row.model == "joseph_barron":
        return Residual.of(curve, _filled(row.base_friction_angle), row.residual_ucs)
    if curve is not None:
        return LINES[row.equivalent](curve, fitting_stress(row, curve, height)) if row.equivalent else curve
    if row.model == "power_law":
        return PowerLaw(_filled(row.coefficient), _filled(row.exponent))
    if row.model == "rock_bridges":
        angle = _filled(row.joint_friction_angle) + (row.joint_roughness_angle or 0.0)
        length, spacing = _filled(row.joint_length), _filled(row.joint_spacing)
        return bridges_of(row, length, spacing, row.joint_cohesion or 0.0, min(angle, STEEPEST_RIDING))
    return MohrCoulomb(_filled(row.cohesion), _filled(row.friction_angle))


def intact_line(row: MaterialRow) -> MohrCoulomb | None:
    """The strength of a rock bridge. Hoek-Brown's is fitted up to a quarter of the UCS, which it keeps."""
    if row.intact_cohesion is not None and row.intact_friction_angle is not None:
        return MohrCoulomb(row.intact_cohesion, row.intact_friction_angle)
    mi = row.mi or row.mb
    if row.ucs is not None and mi:
        return regression(HoekBrown(row.ucs, mi, 1.0), row.ucs * _INTACT_RANGE, fixed_intercept=True)
    return MohrCoulomb(row.cohesion or 0.0, row.friction_angle or 0.0) if row.model == "mohr_coulomb" else None


def bridges_of(
    row: MaterialRow, length: Values, spacing: Values, joint_cohesion: Values, joint_angle: Values
) -> RockBridges:
    """Along joints of this mean length and spacing, in a material that has an ``intact_line``."""
    intact = cast(MohrCoulomb, intact_line(row))
    ratio = row.bridge_ratio or EXAMPLE_RATIO
    exponent = row.bridge_exponent or EXAMPLE_EXPONENT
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
        curve = _curve(row)
        direct = replace(row, model=kind, equivalent="", mb=curve.mb, s=curve.s, a=curve.a)
        return "base_friction_angle" if row.base_friction_angle is None else direct
    if row.mb is not None or row.gsi is None:
        return "mi and gsi in place of mb and s"
    # A disturbed mass stands for the residual state (Sjoberg 1997).
    return replace(row, model="hoek_brown" if row.model == "hoek_brown" else "hoek_brown_1988", disturbance=1.0)
