"""Block toppling on each set that dips steeply into the wall, in each slope of one scale."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, Values, batches
from ..blocks.toppling import Columns, Toppling
from ..cautions import Caution, Concern
from ..figures.palette import TOPPLING_COLOUR
from ..joints.kinematics import flexural_angles
from ..joints.orientation import bearing_gap, plane_of
from ..rock.joint_strength import JointStrength
from ..sampling import Hypercube
from ..section.fabric import Family
from ..section.scales import Slope, slopes
from .finding import Finding, State
from .mode import Mode
from .on_joints import finite, rests_on_means, with_scatter_caution, without_joints, worst, worst_risk
from .scenario import Scenario

METHOD = "goodman_bray"
#: Degrees by which the stepped base is steeper than the columns' own bases (Wyllie and Mah 2004).
_STEPS = (10.0, 20.0, 30.0)
#: Degrees of dip from which a set makes columns whatever its friction. Goodman and Bray's own example dips at 60.
_STEEP = 55.0
#: Degrees by which a steep set's cross joints must be flatter than the face, to daylight in it.
_DAYLIGHT = 2.0
#: Degrees added to the lateral limit, since columns topple at up to 30 degrees to the face (Goodman 1989).
_WIDER = 10.0
#: Degrees of doubt in a set's mean: the most that its cone counts for, and how near a miss draws a warning.
_NEARLY = 10.0
#: Degrees by which the base may be steeper than half way between the cross joints and the face, and by which it
#: must be flatter than the face. A steeper base would leave no columns above it.
_ABOVE_HALF_WAY, _BELOW_THE_FACE = 10, 1
#: Slope heights behind the crest within which columns are taken. Further back they are too short to push.
_DEEPEST = 2
#: Joints cut a slope of several faces into columns only if they are at least this share of its height long.
_LEAST_SHARE = 0.5
#: kN a metre. A greater toe force stands for columns that no force there could hold.
_BEYOND_SUPPORT = 1e10
_TRIALS_AT_ONCE = 2000


def _overturned(family: Family) -> Family | None:
    """A set whose 95% cone reaches past the vertical may as well lean the other way."""
    if family.dip == 90 or family.dip + min(family.cone, _NEARLY) <= 90:
        return None
    dip = max(family.dip, 180 - family.dip - min(family.cone, _NEARLY))
    return replace(family, dip=dip, dip_direction=(family.dip_direction + 180) % 360)


def _leans_out(scenario: Scenario, slope: Slope, dip: Values, direction: Values, friction: Values) -> Array:
    """Whether a set cuts the slope into columns: it is steep, or passes Goodman's test for slip between layers.

    That test alone is not enough. Goodman and Bray's own example fails it, and topples.
    """
    angles = flexural_angles(dip, direction, 0.0, slope.direction, scenario.settings.lateral_limit + _WIDER)
    return angles + np.where(np.asarray(dip) >= _STEEP, _DAYLIGHT, friction) < slope.angle


def _toppling(
    scenario: Scenario,
    cases: list[tuple[Slope, float]],
    family: Family,
    dip: Values,
    strength: JointStrength,
    fill: Values,
) -> Toppling:
    """For (slope, step) cases; or for one case with arrays of trial values."""
    toe_x, toe_y, height, angle, upper, width, step = np.array(
        [(*s.toe, s.height, s.angle, s.upper_angle, s.width, step) for s, step in cases]
    ).T
    cross_dip = 90 - dip
    stairs = np.minimum(cross_dip + step, (cross_dip + angle) / 2 + _ABOVE_HALF_WAY)
    base_angle, depth = np.minimum(stairs, angle - _BELOW_THE_FACE), np.minimum(width, _DEEPEST * height)
    columns = Columns.in_slope(height, angle, upper, dip, base_angle, family.spacing or 0.0, depth)
    unit_weight = scenario.section.main.unit_weight.value
    # A curved envelope gives its secant under the mean column; a straight one is used as it is.
    stress = np.maximum(unit_weight * columns.heights.max(axis=1) / 2, 1.0)
    cohesion = np.where(np.asarray(strength.jrc) + strength.roughness_angle > 0, 0.0, strength.cohesion)
    friction = (
        strength.at_scale(np.maximum(columns.heights.max(axis=1), 0.1)).shear_strength(stress) - cohesion
    ) / stress
    table = np.clip((scenario.water_level(toe_x + height / np.tan(np.radians(angle))) - toe_y) / height, 0, 1)

    anchors, bolts = scenario.section.model.anchors, np.zeros(columns.top.shape)
    cos, sin = np.cos(np.radians(columns.base_dip)), np.sin(np.radians(columns.base_dip))
    rows = np.arange(len(bolts))
    for anchor in anchors:
        column = (((anchor.head[0] - toe_x) * cos + (anchor.head[1] - toe_y) * sin) // columns.width).astype(int)
        holds = (
            (anchor.end[1] - toe_y < (anchor.end[0] - toe_x) * np.tan(np.radians(stairs)))
            & (column >= 0)
            & (column < bolts.shape[1])
            & (anchor.head[1] <= toe_y + height)
        )
        bolts[rows[holds], column[holds]] += anchor.force
    return Toppling(
        columns,
        unit_weight,
        friction,
        cohesion,
        scenario.load_case.kh,
        np.maximum(fill, table),
        0.0,
        scenario.settings.bolt_plunge,
        bolts,
        any(anchor.passive for anchor in anchors),
    )


def _slopes_for(scenario: Scenario, family: Family, candidates: list[Slope]) -> list[Slope]:
    """Those that the set's joints are long enough to cut into columns."""
    return [slope for slope in candidates if slope.first == slope.last or family.length >= _LEAST_SHARE * slope.height]


def _check(scenario: Scenario) -> list[Finding]:
    return [without_joints(scenario) if scenario.fabric.missing else _worst_columns(scenario)]


def _worst_columns(scenario: Scenario) -> Finding:
    candidates, limit = slopes(scenario.wall, scenario.scale), scenario.settings.lateral_limit + _WIDER
    if not candidates:
        return Finding(METHOD, State.NO_MECHANISM, reason="no slope is of this scale")
    families = [*scenario.fabric.families, *filter(None, map(_overturned, scenario.fabric.families))]
    found = Finding(METHOD, State.NO_MECHANISM, reason=f"no steep set dips into the wall, within {limit:g}° of square")
    support, reach, unmeasured, near_misses = 0.0, -np.inf, [], []
    critical = (max(candidates, key=lambda slope: slope.angle), _STEPS[1])
    for family in families:
        slopes_cut = _slopes_for(scenario, family, candidates)
        leaning = [
            each
            for each in slopes_cut
            if _leans_out(scenario, each, family.dip, family.dip_direction, family.strength.friction_angle)
        ]
        if not leaning:
            steep = family.dip >= _STEEP
            gaps = [bearing_gap(family.dip_direction + 180, each.direction) for each in slopes_cut if steep]
            if any(limit < gap <= limit + _NEARLY for gap in gaps):
                near_misses.append(family.name)
            continue
        cases = [(slope, step) for slope in leaning for step in _STEPS]
        toppling = _toppling(scenario, cases, family, family.dip, family.strength, scenario.load_case.fill)
        fos = toppling.factor_of_safety()
        row = worst(fos, toppling.columns.area)
        if family.spacing is None and fos[row] < scenario.required:
            # With no spacing the thinnest columns were tried. Had they stood, any would.
            unmeasured.append(family.name)
            continue
        if fos[row] < scenario.required:
            backs = (
                _outline(cases[each][0], toppling.columns, each)[:, 0].max()
                for each in np.flatnonzero(fos < scenario.required)
            )
            reach = max(reach, *backs)
            support = max(
                support,
                float(
                    toppling.thrusts(np.full((len(cases), 1), 1 / scenario.required))
                    .toe_force[fos < scenario.required]
                    .max()
                ),
            )
        if fos[row] < (np.inf if found.fos is None else found.fos):
            critical, found = cases[row], _finding(cases[row][0], toppling.columns, row, float(fos[row]), family)
    if unmeasured and (found.fos is None or found.fos >= scenario.required):
        reason = (
            f"{', '.join(dict.fromkeys(unmeasured))} could topple, but no spacing is given; add spacing to the joints"
        )
        return Finding(METHOD, State.NOT_ASSESSED, reason=reason)

    def trials(family: Family, cube: Hypercube, fill: Array) -> Array:
        normals, strength = family.draw(cube, scenario.settings)
        dip, direction = plane_of(normals)
        fos, rows = (
            np.full(cube.trials, np.inf),
            np.flatnonzero(_leans_out(scenario, critical[0], dip, direction, strength.friction_angle)),
        )
        for part in batches(rows, _TRIALS_AT_ONCE):
            fos[part] = _toppling(
                scenario, [critical], family, dip[part], strength[part], fill[part]
            ).factor_of_safety()
        return fos

    found = with_scatter_caution(scenario, found, "flexural_toppling", candidates, "joints could topple")
    if near_misses and rests_on_means(scenario, found):
        names = ", ".join(dict.fromkeys(near_misses))
        note = f"The set means pass, but {names} only just misses the lateral limit; run probability trials."
        found = replace(found, cautions=(*found.cautions, Caution(Concern.SCATTER, note)))
    spaced = [
        family for family in scenario.fabric.families if family.spacing and _slopes_for(scenario, family, [critical[0]])
    ]
    return replace(
        found,
        support_force=None if found.fos is None or support > _BEYOND_SUPPORT else finite(support),
        failing_reach=finite(reach),
        risk=worst_risk(scenario, spaced, trials),
    )


def _outline(slope: Slope, columns: Columns, row: int) -> Array:
    """Up the stepped base and the back of the last column, on the wall's profile."""
    last = int(np.flatnonzero(columns.heights[row] > 0)[-1])
    along, dip = (last + 1) * columns.width[row], np.radians(columns.base_dip[row])
    turned = np.array([[np.cos(dip), np.sin(dip)], [-np.sin(dip), np.cos(dip)]])
    return np.array([[0, 0], [along, columns.base[row, last]], [along, columns.top[row, last]]]) @ turned + slope.toe


def _finding(slope: Slope, columns: Columns, row: int, fos: float, family: Family) -> Finding:
    surface = _outline(slope, columns, row)
    crest = slope.toe[0] + slope.height / np.tan(np.radians(slope.angle))
    return Finding(
        METHOD,
        fos=fos,
        reason=f"{np.count_nonzero(columns.heights[row])} columns"
        if family.spacing
        else "the thinnest columns, since no spacing is given",
        joints=family.name,
        faces=(slope.first, slope.last),
        surface=surface,
        volume=float(columns.area[row]),
        crest_loss=max(float(surface[-1, 0] - crest), 0.0),
    )


TOPPLING = Mode(
    "toppling",
    "Toppling",
    TOPPLING_COLOUR,
    _check,
    marker="star",
    method="Toppling (Goodman and Bray 1976): columns one spacing wide on a stepped base, for each set that dips "
    "steeply into the wall. Cross joints square to the columns are assumed.",
)
