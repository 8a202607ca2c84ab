"""How a section's joints weaken its rock by direction: weak sets, rock bridges, and where Hoek-Brown fails to fit."""

from __future__ import annotations

import re
import statistics
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Values
from ..cautions import Caution, Concern
from ..errors import InputError
from ..joints.orientation import apparent_dip, bearing_gap
from ..materials.models import bridges_of, intact_line
from ..materials.wall_material import WallMaterial
from ..rock.envelopes import Envelope
from ..rock.foliation import WeakPlane
from ..rock.joint_strength import JointStrength
from ..rock.rock_bridges import RockBridges, intact_share
from ..tables.material_sheet import MaterialRow
from ..terrain.wall import Wall
from .fabric import Fabric
from .family import STEEPEST_FRICTION

#: Degrees of dip in each of Ryan's classes.
_STEP = 10
#: Joints count as closely spaced where this many cross the wall's height.
_CLOSE = 10
#: Hoek and Brown ask for this many sets or more.
_ENOUGH_SETS = 3
#: A set with less than this share of the others' median strength is much weaker than they are.
_MUCH_WEAKER = 2 / 3
#: Degrees: a set that dips more than the first, and within the second of along the wall, strikes across it.
_GENTLE_DIP, _ACROSS = 20, 45


@dataclass(frozen=True)
class Bridged:
    """A path of joints and rock bridges, which is never weaker than one continuous joint."""

    bridges: RockBridges
    joint: JointStrength

    @classmethod
    def of(cls, row: MaterialRow, joint: JointStrength, length: Values, spacing: Values) -> Bridged:
        # Barton's roughness and Patton's cohesion depend on stress, so only the continuous joint has them.
        plain = np.asarray(joint.jrc) + joint.roughness_angle == 0
        angle = np.minimum(
            joint.friction_angle + joint.roughness_angle * (np.asarray(joint.jrc) == 0), STEEPEST_FRICTION
        )
        return cls(bridges_of(row, length, spacing, joint.cohesion * plain, angle), joint.at_scale(length))

    def shear_strength(self, normal_stress: Array) -> Array:
        return np.maximum(self.bridges.shear_strength(normal_stress), self.joint.shear_strength(normal_stress))

    def at_scale(self, length: Values) -> Bridged:
        return self

    def __getitem__(self, index: object) -> Bridged:
        return Bridged(self.bridges[index], self.joint[index])


@dataclass(frozen=True, eq=False)
class Direction:
    """The joints (``rows``) that strike along a wall and dip from ``dip`` to ten degrees more.

    ``length`` and ``spacing`` are their means in metres; None where none of them has both.
    """

    dip: int
    outward: bool
    rows: Array
    length: float | None
    spacing: float | None

    @property
    def intact_share(self) -> float | None:
        return None if self.length is None or self.spacing is None else float(intact_share(self.length, self.spacing))


def directions(fabric: Fabric, wall_direction: float, lateral_limit: float) -> list[Direction]:
    """Ryan's (2005) weakest-direction analysis. The weakest has the least intact rock."""
    survey, found = fabric.survey, []
    gap, classes = bearing_gap(survey.dip_direction, wall_direction), np.minimum(survey.dip, 89.9) // _STEP
    measured = np.isfinite(survey.length + survey.spacing)
    for outward, along in ((True, gap <= lateral_limit), (False, gap >= 180 - lateral_limit)):
        for number in np.unique(classes[along]):
            rows = np.flatnonzero(along & (classes == number))
            # Facets that nobody has reviewed lend no rock bridges to joints that were mapped.
            is_trusted = ~survey.is_unreviewed[rows] | survey.is_unreviewed[rows].all()
            known = rows[measured[rows] & is_trusted]
            length, spacing = (
                float(each[known].mean()) if len(known) else None for each in (survey.length, survey.spacing)
            )
            found.append(Direction(int(number * _STEP), outward, rows, length, spacing))
    return found


def with_weak_planes(material: WallMaterial, fabric: Fabric, wall: Wall, cautions: list[Caution]) -> WallMaterial:
    """The sets that the material names, at their apparent dips. One that is missing would be a check not made."""
    names = {name.strip().lower() for name in re.split("[;,]", material.row.weak_sets)} - {""}
    if fabric.missing:
        raise InputError(f"{material.name} is weak along joint sets, but {fabric.missing}")
    families = [each for each in fabric.named_sets if "all" in names or each.name.lower() in names]
    absent = names - {"all", *(each.name.lower() for each in families)}
    if absent:
        raise InputError(f"{material.name} is weak along the set {min(absent)}, but no joint of that set is attached")
    planes = []
    for each in families:
        envelope: Envelope = each.strength.at_scale(min(each.length, wall.height))
        if material.row.bridge_ratio and each.spacing and each.length < wall.height and intact_line(material.row):
            envelope = Bridged.of(material.row, each.strength, each.mean_length, each.spacing).bridges
        planes.append(
            (each.name, WeakPlane(float(apparent_dip(each.dip, each.dip_direction, wall.direction)), envelope))
        )
        if each.dip > _GENTLE_DIP and abs(bearing_gap(each.dip_direction, wall.direction) - 90) < _ACROSS:
            cautions.append(
                Caution(
                    Concern.OUTSIDE_THE_METHOD,
                    f"{each.name} strikes across the wall, so its apparent dip "
                    f"understates the strength of {material.name}.",
                )
            )
    return replace(material, weak_planes=tuple(planes))


def hoek_brown_cautions(material: WallMaterial, fabric: Fabric, wall: Wall) -> list[Caution]:
    """Hoek and Brown (1988) ask for many close sets, none much weaker than the rest. The bars here are ours."""
    if fabric.missing or not material.row.is_hoek_brown:
        return []
    sets = [each for each in fabric.families if each.name in fabric.survey.set_name]
    reasons = []
    if 0 < len(sets) < _ENOUGH_SETS:
        reasons.append(f"only {len(sets)} joint set(s) are attached")
    spacings = [each.spacing for each in sets if each.spacing]
    if spacings and min(spacings) * _CLOSE > wall.height:
        reasons.append(f"every set is spaced wider than 1/{_CLOSE} of the wall's height")
    stress = np.array(material.unit_weight.value * wall.height / 4)
    strengths = sorted((float(each.strength.shear_strength(stress)), each.name) for each in sets)
    if len(sets) > 1:
        (least, weakest), others = strengths[0], statistics.median(strength for strength, _ in strengths[1:])
        if least < _MUCH_WEAKER * others and weakest not in dict(material.weak_planes):
            reasons.append(f"{weakest} is much weaker than the other sets")
    advice = "Rely on the joint checks, or name the weak sets in the materials."
    words = f"Hoek-Brown may not apply to {material.row.name}: {'; '.join(reasons)}. {advice}"
    return [Caution(Concern.OUTSIDE_THE_METHOD, words)] if reasons else []
