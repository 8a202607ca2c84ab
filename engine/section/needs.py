"""What a pass needs beyond its checks, and the defaults that any verdict leans on."""

from __future__ import annotations

import numpy as np

from ..arrays import runs
from ..joints.survey import Survey
from ..materials.wall_material import WallMaterial
from ..site.site import Site
from ..terrain.benches import STEEPEST_LOOSE
from ..terrain.overhang import unchecked_overhang
from ..terrain.profile import simplified
from ..terrain.wall import Wall
from ..terrain.whole_wall import ends_on_a_bench
from ..units import length_unit_name
from .fabric import NO_FRICTION, NO_JOINTS, Fabric
from .field_data import attach
from .geology import Geology

#: Degrees between which tipped rock and soil come to rest, with a little for the survey's error.
_REPOSE = (29.0, 41.0)
#: Degrees. With no steeper face under it, a slope above this is taken to have been cut so.
_STEEPEST_LONE_TIP = 39.0
#: A need that is met, or missed, by less than this share or these degrees leaves the verdict marginal.
SLACK, _REPOSE_LEEWAY = 0.15, 1.5
#: A heap against a face is muck, not a tip, while it is lower than this share of the rock that stands above it.
_MUCK_SHARE = 0.75
#: A heap is at least this many cells high, or it may be only a step that the grid has blurred.
_LEAST_CELLS = 3
#: kPa. Under the first normal stress, no loose material is as strong as the second: it takes 45 degrees and 50 kPa.
_SHALLOW_STRESS, _STRONGEST_LOOSE = np.array(50.0), 100.0


def lacks(site: Site, wall: Wall, geology: Geology, fabric: Fabric, is_surveyed: bool, slack: float = 0.0) -> list[str]:
    """What a pass needs and it has not. With ``slack`` each need is stricter by that share, or if negative laxer."""
    found = too_few_joints(site, fabric.survey, fabric.reviewed_count, slack)
    return (
        [
            *found,
            *unseen_wall(wall, slack),
            *unchecked_overhang(wall, slack),
            *tips_with_no_material(site, wall, geology, slack),
        ]
        if is_surveyed
        else found
    )


def without_materials(site: Site, wall: Wall) -> list[str]:
    """All that a verdict needs, where the rock is not yet described."""
    joints = attach(site, wall).joints
    found = ["the rock is not described; give its unit weight, UCS, mi and GSI, or its cohesion and friction angle"]
    count = float(joints.readings[~joints.is_unreviewed].sum())
    found += too_few_joints(site, joints, count, 0.0) if len(joints) else [NO_JOINTS]
    if not np.isfinite(joints.friction_angle).any():
        found.append(NO_FRICTION)
    return [*found, *unseen_wall(wall, 0.0), *unchecked_overhang(wall)]


def too_few_joints(site: Site, survey: Survey, count: float, slack: float) -> list[str]:
    """``count`` is of those that are reviewed, with the major structures. Rows with no position are the engineer's
    design sets, and suffice.
    """
    least, reviewed = site.settings.least_joints, survey[~survey.is_unreviewed]
    if not len(survey) or np.isnan(reviewed.position).any() or (len(reviewed) and count >= least * (1 + slack)):
        return []
    if survey.is_unreviewed.any():
        return [
            f"{survey.is_unreviewed.sum()} of its joints are facets that nobody has reviewed, and a pass needs "
            f"{max(least, 1)} reviewed; review the facets, and add any set that the face could hide"
        ]
    return [f"only {count:g} joint reading(s) are attached, and a pass needs {least}; map more, or give design sets"]


def unseen_wall(wall: Wall, slack: float) -> list[str]:
    """The line has already been carried on as far as the DEM goes."""
    places = ("in front of the lowest toe", "behind the top crest")
    return [
        f"the DEM stops too close {place} to show that the wall ends there; extend the survey"
        for place, is_short in zip(places, ends_on_a_bench(wall, 1 + slack))
        if is_short
    ]


def tips_with_no_material(site: Site, wall: Wall, geology: Geology, slack: float) -> list[str]:
    """Ground at the angle of repose, on the wall or within its height behind, that would be checked as rock."""
    x = np.unique(np.clip(wall.ground[:, 0], wall.faces[0].toe[0], wall.faces[-1].crest[0] + wall.height))
    outline = simplified(x, wall.ground_at(x), max(0.5 * wall.cell, 0.4))
    run, rise = np.diff(outline, axis=0).T
    angles = np.degrees(np.arctan2(rise, run))
    leeway = _REPOSE_LEEWAY * np.sign(slack)
    is_rock = angles > leeway + (_REPOSE[1] if (rise[angles > STEEPEST_LOOSE] > 1).any() else _STEEPEST_LONE_TIP)
    middles = outline[:-1, 0] + run / 2
    rocks = {geology.material_under(at, 0.5).row for at in middles[is_rock & (rise > 1)]}
    found = []
    for start, end in runs((angles >= _REPOSE[0] - leeway) & ~is_rock):
        height = float(rise[start:end].sum())
        above = rise[end:][np.cumsum(~is_rock[end:]) == 0].sum()
        if height * (1 + slack) < max(site.metres("min_face_height"), _LEAST_CELLS * wall.cell, _MUCK_SHARE * above):
            continue
        material = geology.material_under(float(outline[[start, end], 0].mean()), height / 4)
        if _is_rock(material) and (material.row in rocks or not _was_put_there(site, material)):
            size = f"{height / site.system.height:.0f} {length_unit_name(site.system.height)}"
            found.append(
                f"{size} of ground stands at the angle of repose, like a tip, and would be checked as "
                f"{material.row.name}; give it a material of its own, by a domain or a band"
            )
    return found[:1]


def _is_rock(material: WallMaterial) -> bool:
    return bool(material.envelope.shear_strength(_SHALLOW_STRESS) > _STRONGEST_LOOSE)


def _was_put_there(site: Site, material: WallMaterial) -> bool:
    row = material.row
    claimed = {name.lower() for each in site.domains for name in (each.name, each.material)}
    return row.is_band or bool(row.domain) or row.name.lower() in claimed


def assumptions(site: Site, fabric: Fabric, materials: list[WallMaterial], has_water: bool) -> list[str]:
    """One short phrase for each."""
    families, found = [*fabric.families, *fabric.majors], []
    if any(not np.all(each.readings.strength.cohesion + each.readings.strength.jrc) for each in families):
        found.append("no cohesion on joints")
    if not has_water and not any(each.row.ru for each in materials):
        found.append("no water table" if site.settings.wet_fill else "dry")
    rock = [each.row for each in materials if each.row.takes_disturbance]
    if rock and not any(row.disturbance for row in rock):
        found.append("no blast damage")
    if any(np.isinf(each.length) for each in families):
        found.append("persistent joints")
    if site.settings.stand_off is not None and site.settings.required_retention is not None:
        found.append("nobody on the benches or within the stand-off")
    if not site.settings.kh:
        found.append("no shaking")
    if not site.faults and not fabric.majors:
        found.append("no faults")
    if any(np.isinf(fault.length) for fault in site.faults):
        found.append("faults run through the whole pit")
    if unmeasured := [fault.name for fault in site.faults if np.isnan(fault.strength.friction_angle)]:
        found.append(f"the joints' friction on {', '.join(unmeasured)}")
    return found
