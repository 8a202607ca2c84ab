"""The remedy of proving a greater strength: what a test of the joints, a fault or a material would have to show."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..blocks.candidates import Plane
from ..checks.assessment import Assessment
from ..checks.check import Check, governing
from ..checks.remedy import Remedy
from ..checks.rock_mass import ROCK_MASS
from ..checks.rockfall import ROCKFALL
from ..materials.wall_material import WallMaterial
from ..rock.joint_strength import JointStrength
from ..section.major_structures import fault_planes
from ..section.section import Section
from .least_change import Search, round_numbers
from .workings import Workings

#: Beyond these no test is to be expected to go: friction in degrees, cohesion in kPa, GSI, and UCS in MPa.
_MOST = {"friction_angle": 45.0, "cohesion": 2000.0, "gsi": 90.0, "ucs": 300.0}
_WORDS = {
    "friction_angle": ("a friction angle of at least {:g}°", "degrees", "shear tests"),
    "cohesion": ("a cohesion of at least {:g} kPa", "kPa", "shear tests"),
    "gsi": ("a GSI of at least {:g}", "GSI", "mapping"),
    "ucs": ("a UCS of at least {:g} MPa", "MPa", "tests"),
}


@dataclass(frozen=True, eq=False)
class _Lever:
    """One ``quantity`` of one thing, from its ``present`` value. ``apply`` raises it to at least another."""

    thing: str
    quantity: str
    applies_to: str
    present: float
    apply: Callable[[float], Section]

    @property
    def rungs(self) -> list[float]:
        most = _MOST[self.quantity]
        if self.quantity in ("cohesion", "ucs"):
            return round_numbers(max(self.present, 0.99), most)
        step = 0.5 if self.quantity == "friction_angle" else 1.0
        return np.arange(math.floor(self.present) + step, most + step / 2, step).tolist()


def strengthening(failed: Assessment, workings: Workings, checkpoint: Callable[[], None]) -> list[Remedy]:
    """Of what the governing mechanism moves on. Friction is tried before cohesion, since it is surer in a wall."""
    worst, obstacle = governing(failed.checks), ""
    moving_on = " ".join(each.finding.joints for each in failed.checks if each.verdict == "fail")
    has_faults = any(each.name in moving_on for each in workings.site.faults)
    for lever in _levers(worst, workings, has_faults) if worst else ():
        search = Search(failed, lever.rungs, lever.apply, checkpoint)
        if proof := search.least(top_first=True):
            amount, unit, means = _WORDS[lever.quantity]
            words = f"Show by {means} that {lever.thing} {amount.format(proof.rung)}."
            return [proof.remedy("strength", words, proof.rung, unit, lever.applies_to)]
        if search.obstacle and not obstacle:
            greatest = _WORDS[lever.quantity][0].format(lever.rungs[-1]).replace("at least ", "")
            obstacle = f" With {greatest}: {search.obstacle}."
    return [Remedy("strength", f"No one strength that a test could show makes it pass.{obstacle}")]


def _levers(check: Check, workings: Workings, has_faults: bool) -> Iterator[_Lever]:
    section, finding = workings.section, check.finding
    if check.mode is ROCK_MASS and finding.slices is not None:
        crossed = [row.material for row in finding.slices.slices]
        yield from _of_material(workings, max(section.materials, key=lambda each: crossed.count(each.name)))
        return
    for material in section.materials:
        if material.row.is_band and material.row.name in finding.joints:
            yield from _of_material(workings, material)
    if check.mode is not ROCKFALL:
        if has_faults:
            yield from _of_joints(workings, with_faults=True, with_fabric=False)
        yield from _of_joints(workings, with_faults=has_faults, with_fabric=True)


def _of_material(workings: Workings, material: WallMaterial) -> Iterator[_Lever]:
    site, row = workings.site, material.row
    for quantity in (each for each in _MOST if each in row.needs):
        size = 1e3 if quantity == "ucs" else 1.0

        def apply(value: float, quantity: str = quantity, size: float = size) -> Section:
            raised: dict[str, Any] = {quantity: value * size}
            key = row.name, row.domain
            rows = [replace(each, **raised) if (each.name, each.domain) == key else each for each in site.materials]

            def changed(plane: Plane) -> Plane:
                is_own = plane.name == row.name
                return replace(plane, strength=_at_least(plane.strength, quantity, value)) if is_own else plane

            return workings.again(site.changed(materials=rows, evidence=site.evidence.with_rows(rows)), changed)

        yield _Lever(f"{row.name} has", quantity, f"materials: {quantity}", getattr(row, quantity) / size, apply)


def _of_joints(workings: Workings, *, with_faults: bool, with_fabric: bool) -> Iterator[_Lever]:
    """The located faults, every row of the joint sheet, or both. Those that are stronger keep their own."""
    site, section = workings.site, workings.section
    majors = [each.readings for each in section.fabric.majors]
    is_major = np.isin(
        site.joints.dip + 1j * site.joints.dip_direction, [each.dip[0] + 1j * each.dip_direction[0] for each in majors]
    )
    faults = {plane.name: plane.strength for plane in fault_planes(site) if with_faults}
    strengths = [*faults.values()]
    if with_fabric:
        strengths += [each.readings.strength for each in (*section.fabric.families, *section.fabric.majors)]
    for quantity in ("friction_angle", "cohesion") if strengths else ():

        def apply(value: float, quantity: str = quantity) -> Section:
            own, usual = getattr(site.joints, quantity), getattr(section.fabric.material, f"joint_{quantity}") or 0.0
            blank = np.where(is_major & (quantity == "cohesion"), 0.0, usual)
            joints = replace(site.joints, **{quantity: np.maximum(np.where(np.isnan(own), blank, own), value)})
            raised = [
                replace(each, strength=_at_least(faults[each.name], quantity, value)) for each in site.faults if faults
            ]

            def changed(plane: Plane) -> Plane:
                is_raised = plane.name in faults or (with_fabric and not plane.is_located)
                return replace(plane, strength=_at_least(plane.strength, quantity, value)) if is_raised else plane

            return workings.again(
                site.changed(joints=joints if with_fabric else site.joints, faults=raised or site.faults), changed
            )

        inputs = [name for name, is_raised in (("joints", with_fabric), ("faults", bool(faults))) if is_raised]
        present = min(float(np.min(getattr(each, quantity))) for each in strengths)
        yield _Lever(
            f"the {' and the '.join(inputs)} have", quantity, f"{', '.join(inputs)}: {quantity}", present, apply
        )


def _at_least(strength: JointStrength, quantity: str, value: float) -> JointStrength:
    return replace(strength, **{quantity: max(getattr(strength, quantity), value)})
