"""The attached joints of one section with their strengths: its fabric, singly and as sets, and its major structures."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from ..joints.kinematics import Kinematics
from ..joints.major import outstanding
from ..joints.orientation import normal
from ..joints.overlooked import with_overlooked
from ..joints.sets import describe_sets, mean_axis, with_sets
from ..joints.survey import Survey
from ..rock.joint_strength import JointStrength
from ..settings.settings import Settings
from ..site.design_sets import DESIGN_SET
from ..tables.material_sheet import MaterialRow
from .family import USUAL_DRAWS, Draws, Family, Readings

#: So few rows are each a set of their own. Under the worst-reading rule, so are this many that belong to no set.
_FEW = 12
#: Among more, a set needs this many readings, or this share of those attached. Fewer are strays.
_LEAST_READINGS, _LEAST_SHARE = 3, 0.1
#: The mean resultant of a set's poles below which it is split: that of Fisher's K = 8, or 29 degrees of scatter.
_TIGHT_ENOUGH = 0.875
#: Degrees from a tighter set's mean, beyond which a cluster of its own is looked for.
_FAR_OUT = 25.0
#: Blank lengths are taken to be like a set's measured ones if there are this many of those, or this share.
_ENOUGH_LENGTHS, _ENOUGH_SHARE = 5, 0.1
#: kPa: the normal stress, as under 8 m of rock, at which strengths are compared.
RANKING_STRESS = np.array(200.0)
_PARAMETERS = ("friction_angle", "cohesion", "roughness_angle", "jrc", "jcs")
NO_JOINTS = "no joints are attached; map them on this wall, or give design sets"
NO_FRICTION = "the joints have no friction angle; give joint_friction_angle in the materials"


class Fabric:
    """``missing`` says why the joints cannot be assessed, and is empty when they can.

    ``named_sets`` are all the sets, however small, and ``families`` those that are judged.
    """

    def __init__(self, joints: Survey, materials: list[MaterialRow], settings: Settings, face_height: float) -> None:
        """The first of ``materials`` that has a joint friction angle fills the joints' blanks."""
        material = next((each for each in materials if each.joint_friction_angle is not None), materials[0])
        self.material = material
        joints, is_major = _named_apart(joints), joints.is_major.copy()
        for part in (joints.is_unreviewed, ~joints.is_unreviewed):
            is_major[part] |= outstanding(joints[part], face_height, material.joint_length)
        #: The readings that count towards a pass: of the fabric, and of major structures.
        self.reviewed_count = float(joints.readings[~joints.is_unreviewed].sum())
        self.survey = survey = _filled(joints[~is_major], material, settings)
        self._settings = settings
        self._draws: dict[tuple[Family, int], Draws] = {}
        self.cautions: list[Caution] = []
        self.named_sets: list[Family] = []
        self.families: list[Family] = []
        #: Each alone, with nothing borrowed from a set.
        self.majors = self._majors(joints[is_major], material)
        self.missing = ""
        if not len(survey):
            self.missing = NO_JOINTS.replace(";", ", only major structures;") if is_major.any() else NO_JOINTS
            return
        blank = np.isnan(survey.friction_angle)
        if blank.all():
            self.missing = NO_FRICTION
            return
        if blank.any():
            words = f"{blank.sum()} joint(s) have no friction angle and took the lowest of the others."
            self.cautions.append(Caution(Concern.ASSUMED_VALUE, words))
        if ((survey.jrc > 0) & ~(survey.jcs > 0)).any():
            words = "Some joints have a JRC but no JCS, so their roughness is not counted."
            self.cautions.append(Caution(Concern.DATA_LEFT_OUT, words))
        if np.isnan(survey.length).any():
            words = "Joints of unknown length are assumed to persist through the wall."
            self.cautions.append(Caution(Concern.ASSUMED_VALUE, words))
        self.readings = _readings(survey, float(np.nanmin(survey.friction_angle)))
        # Apart, so that many facets that nobody has reviewed cannot thin out an adverse set that was mapped.
        for rows in filter(len, (np.flatnonzero(~survey.is_unreviewed), np.flatnonzero(survey.is_unreviewed))):
            sets = self._sets(rows, survey.set_name[rows])
            self.named_sets += sets
            self.families += (
                self._as_distributions(rows, sets)
                if settings.is_statistical
                else [*sets, *self._weakest_alone(rows, sets)]
            )

    @cached_property
    def kinematics(self) -> Kinematics:
        """Made when first needed, so that its many pairs are a worker's job."""
        return Kinematics(self.survey, self.readings.strength.friction_angle, self._settings.lateral_limit)

    def draws(self, family: Family, count: int | None = None) -> Draws:
        """The first ``count``, or all. They are the same for every scale and load case."""
        total = self._settings.trial_count or USUAL_DRAWS
        key = family, min(count or total, total)
        if key not in self._draws:
            self._draws[key] = family.draw(key[1], 1 + self.families.index(family), self._settings)
        return self._draws[key]

    def forget_draws(self) -> None:
        """So that they do not travel back from a worker with the results."""
        self._draws.clear()

    def label(self, row: int) -> str:
        """Such as "J2 (54/135)"."""
        survey = self.survey
        plane = f"{survey.dip[row]:.0f}/{survey.dip_direction[row]:03.0f}"
        return f"{survey.set_name[row]} ({plane})" if survey.set_name[row] else f"joint {plane}"

    def _majors(self, survey: Survey, material: MaterialRow) -> list[Family]:
        """With no friction of its own, one takes that of the material's joints, but not their cohesion or roughness."""
        readings = _readings(survey, material.joint_friction_angle or np.nan)
        rows_of: dict[tuple[str, object], list[int]] = {}
        for row in range(len(survey)):
            plane = f"{survey.dip[row]:.0f}/{survey.dip_direction[row]:03.0f}"
            name = f"{survey.kind[row] if survey.is_major[row] else 'long joint'} {plane}"
            if np.isnan(readings.strength[row].friction_angle):
                raise InputError(f"the {name} has no friction angle; give it one")
            if np.isnan(survey.friction_angle[row]):
                words = f"The {name} has no friction angle, and took the joints'. It may be far weaker."
                self.cautions.append(Caution(Concern.ASSUMED_VALUE, words))
            one = readings[row]
            rows_of.setdefault((name, (one.dip, one.dip_direction, one.length, one.strength)), []).append(row)
        return [Family.alone(name, readings[rows]) for (name, _), rows in rows_of.items()]

    def _sets(self, rows: Array, names: Array) -> dict[Family, Array]:
        """Those that some rows make under these names, each with its own rows."""
        sets = {}
        for each in describe_sets(replace(self.survey[rows], set_name=names)):
            readings = self.readings[rows[names == each.name]]
            mean = np.average(readings.length, weights=readings.count)
            length = float(mean if self._settings.is_statistical else readings.length.max())
            plane = each.name, each.dip, each.dip_direction
            sets[Family(*plane, each.spacing, length, readings, cone=each.cone or 0.0)] = rows[names == each.name]
        return sets

    def _parts(self, family: Family, rows: Array) -> dict[Family, Array]:
        """A name that was given to joints of very different orientations stands for several sets.

        So it does where a few of them lie close together, and far outside the scatter of the rest.
        """
        normals, counts = self.survey.normals[rows], family.readings.count
        mean, tightness = mean_axis(normals, family.readings.weight)
        if tightness > _TIGHT_ENOUGH:
            labels = np.zeros(len(rows), int)
            if counts[np.abs(normals @ mean) < np.cos(np.radians(_FAR_OUT))].sum() >= _LEAST_READINGS:
                labels = with_overlooked(normals, counts, labels)
            names = np.array([f"{family.name}.{label + 1}" for label in labels], dtype=object)
            return self._sets(rows, names) if labels.any() else {family: rows}
        names = with_sets(replace(self.survey[rows], set_name=np.full(len(rows), "", dtype=object))).set_name
        return self._sets(rows, np.array([name and f"{family.name}.{name[1:]}" for name in names], dtype=object))

    def _alone(self, row: int) -> Family:
        spacing = None if np.isnan(self.survey.spacing[row]) else float(self.survey.spacing[row])
        return Family.alone(self.label(row), self.readings[[row]], spacing, self.survey.set_name[row])

    def _as_distributions(self, among: Array, sets: dict[Family, Array]) -> list[Family]:
        """A few rows with no position are design sets, each its own. Otherwise strays join the nearest set."""
        survey = self.survey
        if len(among) <= _FEW:
            typed = {each.name for each in sets if each.cone and np.isnan(each.readings.position).all()}
            alone = [row for row in among if not survey.set_name[row] or survey.set_name[row] in typed]
            return [*(each for each in sets if each.name not in typed), *map(self._alone, alone)]
        least, is_designed = min(_LEAST_READINGS, _LEAST_SHARE * survey.readings[among].sum()), _design_rows(survey)
        parts = {part: own for each, rows in sets.items() for part, own in self._parts(each, rows).items()}
        kept = [
            each for each, rows in parts.items() if each.readings.count.sum() >= least and not is_designed[rows].all()
        ]
        if not kept:
            return [*sets, *self._weakest_alone(among, sets)]
        strays = np.setdiff1d(among[~is_designed[among]], np.concatenate([parts[each] for each in kept]))
        means = np.array([normal(each.dip, each.dip_direction) for each in kept])
        nearest = np.abs(survey.normals[strays] @ means.T).argmax(axis=1)
        joined = [replace(each, strays=self.readings[strays[nearest == n]]) for n, each in enumerate(kept)]
        return [*joined, *map(self._alone, among[is_designed[among]])]

    def _weakest_alone(self, among: Array, sets: Iterable[Family]) -> list[Family]:
        """The joints of no set, and among few the members of every set that scatters."""
        scattered = {each.name for each in sets if each.cone} if len(among) <= _FEW else set()
        alone = [row for row, name in zip(among, self.survey.set_name[among]) if not name or name in scattered]
        if len(alone) > _FEW:
            words = f"{len(alone)} joints belong to no set; wedges and toppling were tried on the {_FEW} weakest."
            self.cautions.append(Caution(Concern.DATA_LEFT_OUT, words))
        strengths = self.readings.strength.shear_strength(RANKING_STRESS)
        return [self._alone(row) for row in sorted(alone, key=strengths.__getitem__)[:_FEW]]


def _named_apart(joints: Survey) -> Survey:
    """Where only part of a set is reviewed, the rest is a set of its own."""
    reviewed = set(joints.set_name[~joints.is_unreviewed]) - {""}
    names = joints.set_name.copy()
    for name in reviewed & set(names[joints.is_unreviewed]):
        names[joints.is_unreviewed & (names == name)] = f"{name} (not reviewed)"
    return replace(joints, set_name=names)


def _design_rows(survey: Survey) -> Array:
    """The design sets, and any other rows with no position, where those are few."""
    is_set = survey.kind == DESIGN_SET
    nowhere = np.isnan(survey.position[:, 0]) & ~is_set
    return is_set | (nowhere & (nowhere.sum() <= _FEW))


def _readings(survey: Survey, blank_friction: float) -> Readings:
    """A joint with no length persists."""
    friction = np.where(np.isnan(survey.friction_angle), blank_friction, survey.friction_angle)
    cohesion, roughness, jrc, jcs = (np.nan_to_num(getattr(survey, name)) for name in _PARAMETERS[1:])
    strength = JointStrength(friction, cohesion, roughness, np.where(jcs > 0, jrc, 0.0), jcs)
    length = np.where(np.isnan(survey.length), np.inf, survey.length)
    return Readings(
        survey.dip, survey.dip_direction, strength, length, survey.position, survey.readings, survey.weights
    )


def _filled(survey: Survey, row: MaterialRow, settings: Settings) -> Survey:
    """Blanks take their set's mean spacing and length, then the values of the wall's material.

    Under the worst-reading rule they take its longest length. A design set borrows none from mapped joints.
    """
    values = {name: getattr(survey, name).copy() for name in (*_PARAMETERS, "spacing", "length")}
    usual_length = np.nanmean if settings.is_statistical else np.nanmax
    stands_apart = _design_rows(survey) & np.isfinite(survey.position).any()
    for name in set(survey.set_name) - {""}:
        rows = survey.set_name == name
        spacing, length = values["spacing"], values["length"]
        if np.isfinite(spacing[rows]).any():
            spacing[rows & np.isnan(spacing)] = np.nanmean(spacing[rows])
        if np.isfinite(length[rows]).sum() >= min(_ENOUGH_LENGTHS, _ENOUGH_SHARE * rows.sum()):
            length[rows & np.isnan(length) & ~stands_apart] = usual_length(length[rows])
    for name, column in values.items():
        default = getattr(row, f"joint_{name}")
        column[np.isnan(column)] = np.nan if default is None else default
    return replace(survey, **values)
