"""Wedges on each pair of joint sets and major structures, in each slope of one scale."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..blocks.rigid import Movement
from ..blocks.wedge import CONTACTS
from ..cautions import Caution, Concern
from ..figures.palette import WEDGE_COLOUR
from ..joints.orientation import normal
from ..section.family import Family
from ..section.scales import Slope, Slopes, slopes
from .finding import Finding, State
from .mode import Mode
from .on_joints import SAME_FOS, finite, stacked, with_chance, with_majors, without_joints, worst
from .scenario import Scenario
from .wedge_draws import pairs_of, wedge_chance, worst_readings
from .wedge_loads import JointPairs, LoadedWedges, load_wedges

METHOD = "vector_wedge"
#: A wedge that is wider than this many heights is more like a slab along a wall that must be straight.
_WIDEST = 5
#: With ``wedge_crack``: the shares of a wedge's depth behind the crest at which a crack is tried.
_CRACKS = np.linspace(1, 0.05, 20).tolist()


def _check(scenario: Scenario) -> list[Finding]:
    fabric, majors = scenario.fabric, scenario.section.majors
    found = without_joints(scenario) if fabric.missing else _of_fabric(scenario)
    pairs = [*itertools.combinations(majors, 2), *itertools.product(majors, fabric.families)]
    return [with_majors(scenario, found, _worst_wedge(scenario, pairs)) if pairs else found]


def _of_fabric(scenario: Scenario) -> Finding:
    pairs = pairs_of(scenario)
    if not pairs:
        return with_chance(
            scenario, Finding(METHOD, State.NO_MECHANISM, reason="only one joint set is attached"), None, None
        )
    found = _worst_wedge(scenario, pairs)
    if not scenario.wants_reach and found.is_below(scenario.required):
        return found
    chance = wedge_chance(scenario, found.joints)
    return with_chance(scenario, found, chance, *worst_readings(scenario, chance))


def _worst_wedge(scenario: Scenario, pairs: list[tuple[Family, Family]]) -> Finding:
    """Every pair in every slope is one batch. Of slopes with the same FS, the first is taken."""
    sides = [stacked([pair[side] for pair in pairs]) for side in (0, 1)]
    joints = JointPairs.of(*((normal(dip, direction), length, strength) for dip, direction, length, strength in sides))
    candidates = slopes(scenario.wall, scenario.scale)
    nothing = Finding(
        METHOD, State.NO_MECHANISM, reason="no two sets meet in a line that daylights, within their lengths"
    )
    faces = Slopes.of(candidates)
    slope_rows, pair_rows = joints.may_form(faces)
    if not len(pair_rows):
        return nothing
    faces, joints = faces[slope_rows], joints[pair_rows]
    tried, support, reach, cohesion = [], 0.0, -np.inf, -np.inf
    for crack in _CRACKS if scenario.settings.wedge_crack else [1.0]:
        loaded = load_wedges(scenario, faces, joints, scenario.load_case.fill, crack)
        if not loaded.shapes.exists.any():
            return nothing
        sliding = loaded.slide()
        tried.append((loaded, sliding))
        short = sliding.fos < scenario.required
        if scenario.wants_reach and short.any():
            support = max(support, loaded.support_needed())
            reach = max(reach, loaded.backs[0][short].max())
            cohesion = max(cohesion, loaded.least_cohesion(sliding))
    least, weakest = np.inf, None
    starts = slope_rows.searchsorted(np.arange(len(candidates) + 1)).tolist()
    for start, end in zip(starts, starts[1:]):
        for loaded, sliding in tried if end > start else ():
            row = start + worst(sliding.fos[start:end], loaded.shapes.volume[start:end])
            if sliding.fos[row] < least * (1 - SAME_FOS):
                least, weakest = sliding.fos[row], (loaded, sliding, row)
    if weakest is None:
        return nothing
    found = _finding(*weakest, candidates[slope_rows[weakest[2]]], pairs[pair_rows[weakest[2]]])
    return replace(found, support_force=finite(support), failing_reach=finite(reach), least_cohesion=finite(cohesion))


def _finding(loaded: LoadedWedges, sliding: Movement, row: int, slope: Slope, pair: tuple[Family, Family]) -> Finding:
    shapes, (toe_x, toe_y), (back_x, back_y) = loaded.shapes, loaded.toes, loaded.backs
    points = [(toe_x[row], toe_y[row]), (back_x[row], back_y[row])]
    if shapes.kept[row] < 1:
        points.append((back_x[row], back_y[row] + shapes.crack_depth[row]))
    contact = (
        CONTACTS[sliding.contact[row]]
        .replace("the first joint", pair[0].name)
        .replace("the second joint", pair[1].name)
    )
    spread = float(np.linalg.norm(shapes.corners[0][row] - shapes.corners[1][row]) / shapes.corners[0][row, 2])
    wide = (
        f"The wedge is {spread:.0f} times as wide as it is high; "
        "its volume and support assume a straight wall and joints that long."
    )
    return Finding(
        METHOD,
        cautions=(Caution(Concern.OUTSIDE_THE_METHOD, wide),) if spread > _WIDEST else (),
        fos=float(sliding.fos[row]),
        reason=f"rests on {contact}",
        joints=f"{pair[0].name} and {pair[1].name}",
        faces=(slope.first, slope.last),
        surface=np.array(points),
        volume=float(shapes.volume[row]),
        crest_loss=float(shapes.crest_loss[row]),
    )


WEDGE = Mode(
    "wedge",
    "Wedge",
    WEDGE_COLOUR,
    _check,
    marker="diamond",
    method="Wedges (Hoek, Bray and Boyd 1973): each pair of sets, in three dimensions. Moments are not checked.",
    per_metre=False,
    on_fabric="Wedges",
)
