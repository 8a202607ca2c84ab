"""Plane sliding on every attached joint that faces the wall's way, cut through the measured profile."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..arrays import Array, Values
from ..blocks.planar import PlaneBlocks, daylight, plane_blocks
from ..blocks.support import force_needed
from ..cautions import Caution, Concern
from ..joints.orientation import bearing_gap, plane_of
from ..materials.models import intact_line
from ..rock.joint_strength import JointStrength
from ..rock.rock_bridges import EXAMPLE_RATIO, FITTED_RATIOS
from ..sampling import Hypercube
from ..section.anisotropy import Bridged, directions
from ..section.fabric import Family
from ..section.scales import faces_undercut, middles, slopes
from ..terrain.wall import Wall
from .block_case import BlockCase, finite, worst
from .check import Finding, State

METHOD, BRIDGED = "hoek_bray", "ryan_bridges"
_RUNS_OFF = Caution(
    Concern.SECTION_TOO_SHORT, "The block runs off the end of the section before its plane daylights; extend the line."
)
_CRACKS, _ROWS_AT_ONCE = 48, 400


def _starts(wall: Wall, scale: str) -> Array:
    """Rows of (exit, nearest crack, furthest crack, face direction): from each toe and up each face."""
    count, rows = len(wall.faces), []
    edges = [*middles(wall), wall.ground[-1, 0], wall.ground[-1, 0]]
    turns = np.diff(np.arctan2(*np.diff(wall.ground, axis=0).T[::-1]))
    for number, face in enumerate(wall.faces):
        near = np.flatnonzero(
            (wall.ground[1:-1, 0] > face.toe[0] - wall.cell) & (wall.ground[1:-1, 0] < face.crest[0]) & (turns > 0)
        )
        hollows = wall.ground[1:-1, 0][near[np.argsort(-turns[near])[:4]]]
        for x in np.union1d(hollows, face.toe[0] + (face.crest[0] - face.toe[0]) * np.array([0, 0.1, 0.3, 0.55, 0.75])):
            first = number + int(x > edges[number])  # the first face whose middle the block undercuts
            if scale == "bench" or count == 1:
                rows.append((x, x, edges[first + 1], face.direction))
            elif scale == "overall" and first == 0:
                rows.append((x, edges[count - 1], edges[count], wall.direction))
            elif scale == "inter_ramp" and first < count - 1:
                rows.append((x, edges[first + 1], edges[count - 1 if first == 0 else count], wall.direction))
    return np.array(rows).reshape(-1, 4)


def _blocks(
    job: BlockCase, starts: Array, dip: Array, length: Values, strength: Any, fill: Values
) -> tuple[PlaneBlocks, Array]:
    """Blocks for rows of starts and joints, and their FS: infinite for those that cannot form."""
    frame, wall = job.frame, job.section.wall
    exit_x, nearest, furthest = (starts[:, :3] - wall.ground[0, 0]).T
    dip = np.clip(dip, 0.01, 89.9)
    furthest = np.minimum(np.minimum(furthest, daylight(frame, exit_x, dip)), exit_x + length * np.cos(np.radians(dip)))
    forms = furthest > nearest
    nearest = np.minimum(nearest, furthest)
    x = np.hstack([np.linspace(exit_x, nearest, 12, axis=1)[:, :-1], np.linspace(nearest, furthest, _CRACKS, axis=1)])
    for face in wall.faces:  # a flooded crack is often worst just at a crest, so the nearest trial moves there
        crest = face.crest[0] - wall.ground[0, 0]
        at = np.abs(x - crest).argmin(axis=1)
        rows = np.flatnonzero((at > x.shape[1] - _CRACKS) & (at < x.shape[1] - 1))
        x[rows, at[rows]] = crest
    blocks = plane_blocks(frame, dip, x, fill)
    # Slivers of the size of the survey's own error are not blocks.
    limits = job.section.limits
    tall = blocks.y + blocks.crack_depth - frame.ground_at(exit_x)[:, None] >= (limits.min_depth or 0)
    real = (
        forms[:, None]
        & (blocks.x >= nearest[:, None])
        & tall
        & (blocks.area > limits.min_thickness / 2 * blocks.length)
    )
    return blocks, np.where(real, blocks.factor_of_safety(strength[:, None]), np.inf)


def planar_finding(job: BlockCase) -> Finding:
    fabric, starts = job.fabric, _starts(job.section.wall, job.scale)
    everything = np.arange(len(fabric.survey))
    found, critical = _worst_plane(job, starts, everything, fabric.lengths, fabric.strength)
    if job.scale != "bench":
        found, critical = _with_bridges(job, starts, found, critical)
    return replace(
        found,
        risk=job.worst_risk(
            fabric.families, lambda family, cube, fill: _trials(job, starts, critical, family, cube, fill)
        ),
    )


def _with_bridges(
    job: BlockCase, starts: Array, found: Finding, critical: Array | None
) -> tuple[Finding, Array | None]:
    """Joints too short for the wall may still carry it away, on a path that steps through the rock between them."""
    fabric, wall, row = job.fabric, job.section.wall, job.section.main.row
    survey = fabric.survey
    length, spacing = np.full((2, len(survey)), np.nan)
    for each in directions(fabric, wall.direction, job.settings.lateral_limit) if intact_line(row) else ():
        length[each.rows], spacing[each.rows] = each.length or np.nan, each.spacing or np.nan
    short, endless = fabric.lengths * np.sin(np.radians(survey.dip)) < wall.height, np.full(len(survey), np.inf)
    if (short & np.isfinite(length)).any():
        strength = Bridged.of(row, fabric.strength, np.nan_to_num(length, nan=1.0), np.nan_to_num(spacing, nan=1.0))
        stepped, start = _worst_plane(job, starts, np.flatnonzero(short & np.isfinite(length)), endless, strength)
        if stepped.fos is not None:
            if found.fos is not None:
                both = (found, stepped)
                support = (
                    None
                    if any(each.support_force is None for each in both)
                    else max(each.support_force or 0.0 for each in both)
                )
                reach = max((each.failing_reach for each in both if each.failing_reach is not None), default=None)
                found, stepped = (replace(each, support_force=support, failing_reach=reach) for each in both)
            if found.fos is None or (stepped.fos or 0.0) < found.fos * (1 - 1e-6):
                ratios = (length / spacing)[short & (bearing_gap(survey.dip_direction, wall.direction) < 90)]
                cautions = (*stepped.cautions, *_bridge_cautions(row.bridge_ratio, ratios))
                found = replace(
                    stepped, method=BRIDGED, joints=f"{stepped.joints} with rock bridges", cautions=cautions
                )
                critical = start
    if found.fos is None or found.fos >= job.required:
        # With no measure of the bridges, a wall that would stand on continuous joints stands.
        bound = _worst_plane(job, starts, np.flatnonzero(short & np.isnan(length)), endless, fabric.strength)[0]
        if bound.fos is not None and bound.fos < job.required:
            need = (
                "spacing to the joints"
                if intact_line(row)
                else f"intact_cohesion and intact_friction_angle to {row.name}"
            )
            reason = f"{bound.joints} could step through rock bridges; add {need}"
            return Finding(BRIDGED, State.NOT_ASSESSED, reason=reason), None
    return found, critical


def _bridge_cautions(ratio: float | None, lengths_over_spacings: Array) -> list[Caution]:
    low, high = FITTED_RATIOS
    outside = ((lengths_over_spacings < low) | (lengths_over_spacings > high)).any()
    cautions = []
    if ratio is None:
        words = f"The rock bridges take R = {EXAMPLE_RATIO} from Ryan's example; give bridge_ratio."
        cautions.append(Caution(Concern.ASSUMED_VALUE, words))
    if outside:
        words = f"Some joints' length over spacing is outside Ryan's fit ({low} to {high})."
        cautions.append(Caution(Concern.OUTSIDE_THE_METHOD, words))
    return cautions


def _worst_plane(
    job: BlockCase, starts: Array, tried: Array, lengths: Array, strengths: Any
) -> tuple[Finding, Array | None]:
    """Of the joints in the rows ``tried``: the finding, and the start that it comes from."""
    survey = job.fabric.survey
    facing = bearing_gap(survey.dip_direction[tried], starts[:, 3:]) <= job.settings.lateral_limit
    table = np.column_stack([survey.dip, lengths, *vars(job.fabric.strength).values()])[tried]
    kinds = np.unique(table, axis=0, return_inverse=True)[1].ravel()
    start_rows, joint_rows = np.nonzero(facing)
    distinct = np.unique(start_rows * len(survey) + kinds[joint_rows], return_index=True)[1]
    found = Finding(
        METHOD,
        State.NO_MECHANISM,
        reason="no joint that faces this way daylights"
        if facing.any()
        else f"no joint dips within {job.settings.lateral_limit:g}° of the face's direction",
    )
    critical, support, reach = None, 0.0, -np.inf
    for rows in np.array_split(distinct, -(-len(distinct) // _ROWS_AT_ONCE)) if len(distinct) else ():
        at, joints = starts[start_rows[rows]], tried[joint_rows[rows]]
        strength = strengths[joints]
        blocks, fos = _blocks(job, at, survey.dip[joints], lengths[joints], strength, job.case.fill)
        row, crack = np.unravel_index(worst(fos, blocks.area), fos.shape)
        if np.isinf(fos[row, crack]):
            continue
        support = max(support, _support(job, blocks, fos, strength))
        reach = max(reach, blocks.x[fos < job.required].max(initial=-np.inf) + job.section.wall.ground[0, 0])
        rank = round(fos[row, crack], 6), -blocks.area[row, crack]
        if found.fos is None or rank < (round(found.fos, 6), -(found.volume or 0)):
            joint, critical = int(joints[row]), at[row]
            found = _finding(job, at[row], blocks[row, crack], float(fos[row, crack]), joint, lengths[joint])
    return replace(
        found, support_force=None if found.fos is None else finite(support), failing_reach=finite(reach)
    ), critical


def _support(job: BlockCase, blocks: PlaneBlocks, fos: Array, strength: JointStrength) -> float:
    """What the neediest block takes, which is seldom the one with the lowest FS."""
    shortfall = np.where(fos < job.required, (job.required - np.minimum(fos, job.required)) * blocks.driving, 0)
    rows, cracks = np.unravel_index(
        np.argsort(-shortfall, axis=None)[: min(60, np.count_nonzero(shortfall))], fos.shape
    )
    if not len(rows):
        return 0.0
    needy, needy_strength = blocks[rows, cracks], strength[rows]
    return float(
        force_needed(
            lambda force: needy.factor_of_safety(needy_strength, force, job.settings.bolt_plunge),
            job.required,
            needy.driving + np.abs(needy.normal),
        ).max()
    )


def _finding(job: BlockCase, start: Array, block: PlaneBlocks, fos: float, joint: int, length: float) -> Finding:
    frame, wall = job.frame, job.section.wall
    foot = frame.to_model(np.array([block.x, block.y]))
    points = [[start[0], wall.ground_at(start[0])], foot] + [foot + np.array([0, block.crack_depth])] * bool(
        block.crack_depth > frame.strata.tolerance
    )
    faces = faces_undercut(wall, start[0], foot[0])
    reach = daylight(frame, start[:1] - wall.ground[0, 0], np.array([block.dip]))[0]
    runs_off = reach >= frame.ground_x[-1] and start[2] >= wall.ground[-1, 0] and length > block.length * 1.01
    return Finding(
        METHOD,
        fos=fos,
        joints=job.fabric.label(joint),
        faces=faces,
        surface=np.array(points, dtype=float),
        volume=float(block.area),
        crest_loss=max(float(foot[0] - wall.faces[faces[1]].crest[0]), 0.0),
        cautions=(_RUNS_OFF,) if runs_off else (),
    )


def _trials(
    job: BlockCase, starts: Array, critical: Array | None, family: Family, cube: Hypercube, fill: Array
) -> Array:
    """From the critical exit, or where there is none from the toe of the steepest slope."""
    normals, strength = family.draw(cube, job.settings)
    if critical is None:
        toe = max(slopes(job.section.wall, job.scale), key=lambda slope: slope.angle).toe[0]
        critical = starts[np.abs(starts[:, 0] - toe).argmin()]
    dip, direction = plane_of(normals)
    fos, rows = (
        np.full(cube.trials, np.inf),
        np.flatnonzero(bearing_gap(direction, critical[3]) <= job.settings.lateral_limit),
    )
    row, paths = job.section.main.row, [(family.length, cast(Any, strength))]
    if job.scale != "bench" and np.isfinite(family.length) and family.spacing and intact_line(row):
        paths.append((np.inf, Bridged.of(row, strength, family.mean_length, family.spacing)))
    for part in np.array_split(rows, -(-len(rows) // _ROWS_AT_ONCE)) if len(rows) else ():
        at = np.tile(critical, (len(part), 1))
        fos[part] = np.min(
            [_blocks(job, at, dip[part], length, each[part], fill[part])[1] for length, each in paths], axis=(0, 2)
        )
    return fos
