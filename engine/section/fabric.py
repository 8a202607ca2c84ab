"""The attached joints of one section with their strengths: its fabric, singly and as sets, and its major structures."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from ..joints.kinematics import Kinematics
from ..joints.major import outstanding
from ..joints.orientation import normal, scattered
from ..joints.sets import describe_sets
from ..joints.survey import Survey
from ..rock.joint_strength import JointStrength
from ..sampling import Hypercube
from ..settings.settings import Settings
from ..tables.material_sheet import MaterialRow

#: So few joints are each tried on their own, as are this many that belong to no set.
_FEW = 12
#: Degrees. No friction angle is taken above this, near which its tangent runs away.
STEEPEST_FRICTION = 85.0
#: The top of Barton's scale of roughness.
_ROUGHEST = 20
#: kPa: the normal stress, as under 8 m of rock, at which joints are compared to find the weakest.
_RANKING_STRESS = 200.0
_PARAMETERS = ("friction_angle", "cohesion", "roughness_angle", "jrc", "jcs")


@dataclass(frozen=True, eq=False)
class Family:
    """A set by its mean plane and strength and its longest joint, or one joint alone."""

    name: str
    dip: float
    dip_direction: float
    fisher_k: float | None
    spacing: float | None
    length: float
    mean_length: float
    members: JointStrength
    #: Degrees of the 95% confidence cone on the mean.
    cone: float = 0.0
    #: Where its joints were mapped, with NaN for those that hold for the whole site.
    positions: Array = field(default_factory=lambda: np.full((1, 2), np.nan))

    @cached_property
    def strength(self) -> JointStrength:
        """Barton's parameters count only where every member has them."""
        means = JointStrength(*(float(np.mean(getattr(self.members, name))) for name in _PARAMETERS))
        return means if np.all(self.members.jrc) else replace(means, jrc=0.0)

    def draw(self, cube: Hypercube, settings: Settings) -> tuple[Array, JointStrength]:
        """Trial normals and strengths. Scatter is the members' own where three or more differ."""

        def values(name: str, label: str, default: float, high: float) -> Array:
            found = np.asarray(getattr(self.members, name))
            deviation = float(found.std(ddof=1)) if len(found) > 2 and np.ptp(found) > 0 else default
            return cube.bounded(f"{self.name} {label}", getattr(self.strength, name), deviation, 0, high)

        mean, strength = normal(self.dip, self.dip_direction), self.strength
        normals = np.tile(mean, (cube.trials, 1))
        if self.fisher_k is not None and np.size(self.members.jrc) > 2:
            normals = scattered(mean, self.fisher_k, cube.uniform(), cube.uniform())
            cube.inputs[f"{self.name} dip"] = np.arccos(np.clip(normals[:, 2], -1, 1))
            turn = np.arctan2(normals[:, 0], normals[:, 1]) - np.radians(self.dip_direction)
            cube.inputs[f"{self.name} dip direction"] = np.angle(np.exp(1j * turn))
        friction = values("friction_angle", "friction", settings.friction_sd, STEEPEST_FRICTION)
        cohesion = values("cohesion", "cohesion", settings.cohesion_cv * float(strength.cohesion), np.inf)
        jrc = values("jrc", "JRC", 0, _ROUGHEST) if strength.jrc else 0.0
        return normals * np.where(normals[:, 2:] < 0, -1, 1), replace(
            strength, friction_angle=friction, cohesion=cohesion, jrc=jrc
        )


class Fabric:
    """``missing`` says why the joints cannot be assessed, and is empty when they can."""

    def __init__(self, joints: Survey, materials: list[MaterialRow], settings: Settings, face_height: float) -> None:
        """The first of ``materials`` that has a joint friction angle fills the joints' blanks."""
        material = next((each for each in materials if each.joint_friction_angle is not None), materials[0])
        is_major = joints.is_major | outstanding(joints, face_height, material.joint_length)
        self.survey = survey = _filled(joints[~is_major], material)
        self.cautions: list[Caution] = []
        self.families: list[Family] = []
        #: Each alone, with nothing borrowed from a set.
        self.majors = self._majors(joints[is_major], material)
        self.missing = ""
        if not len(survey):
            self.missing = (
                "only major structures are attached, and no joints" if is_major.any() else "no joints are attached"
            )
            return
        blank = np.isnan(survey.friction_angle)
        if blank.all():
            self.missing = "the joints have no friction angle; give joint_friction_angle in the materials"
            return
        if blank.any():
            self.cautions.append(
                Caution(
                    Concern.ASSUMED_VALUE,
                    f"{blank.sum()} joint(s) have no friction angle and took the lowest of the others.",
                )
            )
        if ((survey.jrc > 0) & ~(survey.jcs > 0)).any():
            self.cautions.append(
                Caution(Concern.DATA_LEFT_OUT, "Some joints have a JRC but no JCS, so their roughness is not counted.")
            )
        if np.isnan(survey.length).any():
            self.cautions.append(
                Caution(Concern.ASSUMED_VALUE, "Joints of unknown length are assumed to persist through the wall.")
            )
        friction = np.where(blank, np.nanmin(survey.friction_angle), survey.friction_angle)
        cohesion, roughness, jrc, jcs = (np.nan_to_num(getattr(survey, name)) for name in _PARAMETERS[1:])
        self.strength = JointStrength(friction, cohesion, roughness, np.where(jcs > 0, jrc, 0.0), jcs)
        self.lengths = np.where(np.isnan(survey.length), np.inf, survey.length)
        self._lateral_limit, self.families = settings.lateral_limit, self._families()

    @cached_property
    def kinematics(self) -> Kinematics:
        """Made when first needed, so that its many pairs are a worker's job."""
        return Kinematics(self.survey, self.strength.friction_angle, self._lateral_limit)

    def label(self, row: int) -> str:
        """Such as "J2 (54/135)"."""
        survey = self.survey
        plane = f"{survey.dip[row]:.0f}/{survey.dip_direction[row]:03.0f}"
        return f"{survey.set_name[row]} ({plane})" if survey.set_name[row] else f"joint {plane}"

    def _majors(self, survey: Survey, material: MaterialRow) -> list[Family]:
        """With no friction of its own, one takes that of the material's joints, but not their cohesion or roughness."""
        majors: dict[tuple[float, ...], Family] = {}
        for row in range(len(survey)):
            dip, direction = float(survey.dip[row]), float(survey.dip_direction[row])
            name = f"{survey.kind[row] if survey.is_major[row] else 'long joint'} {dip:.0f}/{direction:03.0f}"
            friction, (cohesion, roughness, jrc, jcs) = (
                survey.friction_angle[row],
                np.nan_to_num([getattr(survey, each)[row] for each in _PARAMETERS[1:]]),
            )
            if np.isnan(friction):
                if material.joint_friction_angle is None:
                    raise InputError(f"the {name} has no friction angle; give it one")
                friction = material.joint_friction_angle
                words = f"The {name} has no friction angle, and took the joints' {friction:g}°. It may be far weaker."
                self.cautions.append(Caution(Concern.ASSUMED_VALUE, words))
            values = friction, cohesion, roughness, jrc if jcs else 0.0, jcs
            length, strength = (
                float(np.nan_to_num(survey.length[row], nan=np.inf)),
                JointStrength(*np.array(values)[:, None]),
            )
            key = dip, direction, length, *values
            positions = (
                np.vstack([survey.position[[row]], majors[key].positions]) if key in majors else survey.position[[row]]
            )
            majors[key] = Family(name, dip, direction, None, None, length, length, strength, positions=positions)
        return list(majors.values())

    def _families(self) -> list[Family]:
        survey, families = self.survey, []
        for each in describe_sets(survey):
            rows = survey.set_name == each.name
            families.append(
                Family(
                    each.name,
                    each.dip,
                    each.dip_direction,
                    each.fisher_k,
                    each.spacing,
                    float(self.lengths[rows].max()),
                    float(self.lengths[rows].mean()),
                    self.strength[rows],
                    each.cone or 0.0,
                    survey.position[rows],
                )
            )
        scattered_sets = {family.name for family in families if family.fisher_k is not None}
        alone = [
            row
            for row, name in enumerate(survey.set_name)
            if not name or (len(survey) <= _FEW and name in scattered_sets)
        ]
        if len(alone) > _FEW:
            self.cautions.append(
                Caution(
                    Concern.DATA_LEFT_OUT,
                    f"{len(alone)} joints belong to no set; wedges and toppling were tried on the {_FEW} weakest.",
                )
            )
        for row in sorted(alone, key=lambda row: float(self.strength[row].shear_strength(np.array(_RANKING_STRESS))))[
            :_FEW
        ]:
            spacing = None if np.isnan(survey.spacing[row]) else float(survey.spacing[row])
            families.append(
                Family(
                    self.label(row),
                    float(survey.dip[row]),
                    float(survey.dip_direction[row]),
                    None,
                    spacing,
                    float(self.lengths[row]),
                    float(self.lengths[row]),
                    self.strength[[row]],
                    positions=survey.position[[row]],
                )
            )
        return families


def _filled(survey: Survey, row: MaterialRow) -> Survey:
    """Blanks take their set's mean spacing or longest length, then the values of the wall's material."""
    values = {name: getattr(survey, name).copy() for name in (*_PARAMETERS, "spacing", "length")}
    for name in set(survey.set_name) - {""}:
        for column, typical in ((values["spacing"], np.nanmean), (values["length"], np.nanmax)):
            rows = survey.set_name == name
            if np.isfinite(column[rows]).any():
                column[rows & np.isnan(column)] = typical(column[rows])
    for name, column in values.items():
        default = getattr(row, f"joint_{name}")
        column[np.isnan(column)] = np.nan if default is None else default
    return replace(survey, **values)
