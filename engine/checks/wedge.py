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
from ..section.scales import slopes
from .finding import Finding, State
from .mode import Mode
from .on_joints import SAME_FOS, finite, stacked, with_chance, with_majors, without_joints, worst
from .scenario import Scenario
from .wedge_draws import pairs_of, wedge_chance, worst_readings
from .wedge_loads import LoadedWedges, load_wedges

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
    dips, directions, lengths, strengths = zip(*(stacked([pair[side] for pair in pairs]) for side in (0, 1)))
    normals = normal(dips[0], directions[0]), normal(dips[1], directions[1])
    candidates = slopes(scenario.wall, scenario.scale)
    found = Finding(
        METHOD, State.NO_MECHANISM, reason="no two sets meet in a line that daylights, within their lengths"
    )
    support, reach, cohesion = 0.0, -np.inf, -np.inf
    for slope in candidates:
        for crack in _CRACKS if scenario.settings.wedge_crack else [1.0]:
            loaded = load_wedges(scenario, slope, normals, lengths, strengths, scenario.load_case.fill, crack)
            if not loaded.shapes.exists.any():
                break
            sliding = loaded.slide()
            row = worst(sliding.fos, loaded.shapes.volume)
            if scenario.wants_reach and sliding.fos[row] < scenario.required:
                support = max(support, loaded.support_needed())
                backs = loaded.toes[0] + loaded.shapes.corners[2] @ loaded.inward * loaded.shapes.kept
                reach = max(reach, backs[sliding.fos < scenario.required].max())
                cohesion = max(cohesion, loaded.least_cohesion(sliding))
            if sliding.fos[row] < (np.inf if found.fos is None else found.fos * (1 - SAME_FOS)):
                found = _finding(loaded, sliding, row, pairs[row])
    support_force = None if found.fos is None else finite(support)
    return replace(found, support_force=support_force, failing_reach=finite(reach), least_cohesion=finite(cohesion))


def _finding(loaded: LoadedWedges, sliding: Movement, row: int, pair: tuple[Family, Family]) -> Finding:
    shapes, slope = loaded.shapes, loaded.slope
    foot = shapes.corners[2][row] * shapes.kept[row]
    points = [(0.0, 0.0), (foot @ loaded.inward, foot[2])]
    if shapes.kept[row] < 1:
        points.append((foot @ loaded.inward, foot[2] + shapes.crack_depth[row]))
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
        surface=np.array(points) + np.array(loaded.toes)[:, row],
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
