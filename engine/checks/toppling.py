"""Block toppling on each set that dips steeply into the wall, in each slope of one scale."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, Values
from ..blocks.toppling import Columns, Toppling
from ..cautions import Caution, Concern
from ..joints.kinematics import flexural_angles
from ..joints.orientation import bearing_gap, plane_of
from ..rock.joint_strength import JointStrength
from ..sampling import Hypercube
from ..section.fabric import Family
from ..section.scales import Slope, slopes
from .block_case import BlockCase, finite, worst
from .check import Finding, State

METHOD = "goodman_bray"
#: Degrees by which the stepped base is steeper than the columns' own bases (Wyllie and Mah 2004).
_STEPS = (10.0, 20.0, 30.0)
_STEEP = 55.0
#: Degrees added to the lateral limit, since columns topple at up to 30 degrees to the face (Goodman 1989).
_WIDER = 10.0
#: Degrees of doubt in a set's mean: the most that its cone counts for, and how near a miss draws a warning.
_NEARLY = 10.0


def _overturned(family: Family) -> Family | None:
    """A set whose 95% cone reaches past the vertical may as well lean the other way."""
    if family.dip == 90 or family.dip + min(family.cone, _NEARLY) <= 90:
        return None
    dip = max(family.dip, 180 - family.dip - min(family.cone, _NEARLY))
    return replace(family, dip=dip, dip_direction=(family.dip_direction + 180) % 360)


def _leans_out(job: BlockCase, slope: Slope, dip: Values, direction: Values, friction: Values) -> Array:
    """Whether a set cuts the slope into columns: it is steep, or passes Goodman's test for slip between layers.

    That test alone is not enough. Goodman and Bray's own example fails it, and topples.
    """
    angles = flexural_angles(dip, direction, 0.0, slope.direction, job.settings.lateral_limit + _WIDER)
    return angles + np.where(np.asarray(dip) >= _STEEP, 2.0, friction) < slope.angle


def _toppling(
    job: BlockCase, cases: list[tuple[Slope, float]], family: Family, dip: Values, strength: JointStrength, fill: Values
) -> Toppling:
    """For (slope, step) cases; or for one case with arrays of trial values."""
    toe_x, toe_y, height, angle, upper, width, step = np.array(
        [(*s.toe, s.height, s.angle, s.upper_angle, s.width, step) for s, step in cases]
    ).T
    stairs = np.minimum(90 - dip + step, (90 - dip + angle) / 2 + 10)
    columns = Columns.in_slope(
        height, angle, upper, dip, np.minimum(stairs, angle - 1), family.spacing or 0.0, np.minimum(width, 2 * height)
    )
    unit_weight = job.section.main.unit_weight.value
    # A curved envelope gives its secant under the mean column; a straight one is used as it is.
    stress = np.maximum(unit_weight * columns.heights.max(axis=1) / 2, 1.0)
    cohesion = np.where(np.asarray(strength.jrc) + strength.roughness_angle > 0, 0.0, strength.cohesion)
    friction = (
        strength.at_scale(np.maximum(columns.heights.max(axis=1), 0.1)).shear_strength(stress) - cohesion
    ) / stress
    table = np.clip((job.water_level(toe_x + height / np.tan(np.radians(angle))) - toe_y) / height, 0, 1)

    anchors, bolts = job.section.model.anchors, np.zeros(columns.top.shape)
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
        job.case.kh,
        np.maximum(fill, table),
        0.0,
        job.settings.bolt_plunge,
        bolts,
        any(anchor.passive for anchor in anchors),
    )


def _slopes_for(job: BlockCase, family: Family, candidates: list[Slope]) -> list[Slope]:
    """Joints must be at least half as long as a slope of several faces is high to cut it into columns."""
    return [slope for slope in candidates if slope.first == slope.last or family.length >= slope.height / 2]


def toppling_finding(job: BlockCase) -> Finding:
    candidates, limit = slopes(job.section.wall, job.scale), job.settings.lateral_limit + _WIDER
    families = [*job.fabric.families, *filter(None, map(_overturned, job.fabric.families))]
    found = Finding(METHOD, State.NO_MECHANISM, reason=f"no steep set dips into the wall, within {limit:g}° of square")
    support, reach, unmeasured, near_misses = 0.0, -np.inf, [], []
    critical = (max(candidates, key=lambda slope: slope.angle), _STEPS[1])
    for family in families:
        slopes_cut = _slopes_for(job, family, candidates)
        leaning = [
            each
            for each in slopes_cut
            if _leans_out(job, each, family.dip, family.dip_direction, family.strength.friction_angle)
        ]
        if not leaning:
            steep = family.dip >= _STEEP
            gaps = [bearing_gap(family.dip_direction + 180, each.direction) for each in slopes_cut if steep]
            near_misses += [family.name] * any(limit < gap <= limit + _NEARLY for gap in gaps)
            continue
        cases = [(slope, step) for slope in leaning for step in _STEPS]
        toppling = _toppling(job, cases, family, family.dip, family.strength, job.case.fill)
        fos = toppling.factor_of_safety()
        row = worst(fos, toppling.columns.area)
        if family.spacing is None and fos[row] < job.required:
            # With no spacing the thinnest columns were tried. Had they stood, any would.
            unmeasured.append(family.name)
            continue
        if fos[row] < job.required:
            backs = (
                _outline(cases[each][0], toppling.columns, each)[:, 0].max()
                for each in np.flatnonzero(fos < job.required)
            )
            reach = max(reach, *backs)
            support = max(
                support,
                float(toppling.thrusts(np.full((len(cases), 1), 1 / job.required)).toe_force[fos < job.required].max()),
            )
        if fos[row] < (np.inf if found.fos is None else found.fos):
            critical, found = cases[row], _finding(cases[row][0], toppling.columns, row, float(fos[row]), family)
    if unmeasured and (found.fos is None or found.fos >= job.required):
        reason = (
            f"{', '.join(dict.fromkeys(unmeasured))} could topple, but no spacing is given; add spacing to the joints"
        )
        return Finding(METHOD, State.NOT_ASSESSED, reason=reason)

    def trials(family: Family, cube: Hypercube, fill: Array) -> Array:
        normals, strength = family.draw(cube, job.settings)
        dip, direction = plane_of(normals)
        fos, rows = (
            np.full(cube.trials, np.inf),
            np.flatnonzero(_leans_out(job, critical[0], dip, direction, strength.friction_angle)),
        )
        for part in np.array_split(rows, -(-len(rows) // 2000)) if len(rows) else ():
            fos[part] = _toppling(job, [critical], family, dip[part], strength[part], fill[part]).factor_of_safety()
        return fos

    found = job.with_scatter_note(found, "flexural_toppling", candidates, "joints could topple")
    if near_misses and job.rests_on_means(found):
        names = ", ".join(dict.fromkeys(near_misses))
        note = f"The set means pass, but {names} only just misses the lateral limit; run probability trials."
        found = replace(found, cautions=(*found.cautions, Caution(Concern.SCATTER, note)))
    spaced = [family for family in job.fabric.families if family.spacing and _slopes_for(job, family, [critical[0]])]
    return replace(
        found,
        support_force=None if found.fos is None or support > 1e10 else finite(support),
        failing_reach=finite(reach),
        risk=job.worst_risk(spaced, trials),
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
