"""Plane sliding on every attached joint that faces the wall's way, cut through the measured profile."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, batches
from ..blocks.planar import PlaneBlocks, daylight
from ..blocks.support import force_needed
from ..cautions import Caution, Concern
from ..figures.palette import PLANAR_COLOUR
from ..joints.orientation import apparent_dip, bearing_gap, plane_of
from ..materials.models import intact_line
from ..rock.rock_bridges import EXAMPLE_RATIO, FITTED_RATIOS
from ..sampling import Hypercube
from ..section.anisotropy import Bridged, directions
from ..section.fabric import Family
from ..section.located import GENTLE_DIP, MAJOR_MARGIN
from ..section.scales import faces_undercut
from .finding import Finding, State, weakest
from .mode import Mode
from .on_joints import finite, stacked, without_joints, worst, worst_risk
from .plane_trials import Exits, PathStrength, can_slide, exits_at, trial_blocks
from .scenario import Scenario

METHOD, BRIDGED = "hoek_bray", "ryan_bridges"
#: Planes solved in one batch, which then stays in the processor's cache.
_ROWS_AT_ONCE = 400
#: Support is worked out for this many of the blocks that fall furthest short, since each takes a search.
_NEEDIEST = 60
_RUNS_OFF = Caution(
    Concern.SECTION_TOO_SHORT, "The block runs off the end of the section before its plane daylights; extend the line."
)


@dataclass(frozen=True, eq=False)
class _Planes:
    """Those that are tried, each with its name and the lateral limit that they share."""

    dip: Array
    direction: Array
    length: Array
    strength: PathStrength
    name: Callable[[int], str]
    limit: float


def _check(scenario: Scenario) -> list[Finding]:
    exits = exits_at(scenario.wall, scenario.scale)
    of_fabric = without_joints(scenario) if scenario.fabric.missing else _of_fabric(scenario, exits)
    if not scenario.section.majors:
        return [of_fabric]
    return [replace(weakest([_of_majors(scenario, exits), of_fabric], scenario.required), risk=of_fabric.risk)]


def _of_majors(scenario: Scenario, exits: Exits) -> Finding:
    """A gentle one is tried at its apparent dip whichever way it dips, since shaking or water can drive it."""
    majors, wall = scenario.section.majors, scenario.wall
    dip, direction, length, strength = stacked(majors)
    limit = scenario.settings.lateral_limit + MAJOR_MARGIN
    is_turned = (dip < GENTLE_DIP) & (bearing_gap(direction, wall.direction) > limit)
    dip = np.where(is_turned, apparent_dip(dip, direction, wall.direction), dip)
    direction = np.where(is_turned, wall.direction, direction)
    planes = _Planes(dip, direction, length, strength, lambda row: majors[row].name, limit)
    return _worst_plane(scenario, exits, planes, np.arange(len(majors)))


def _of_fabric(scenario: Scenario, exits: Exits) -> Finding:
    fabric, survey = scenario.fabric, scenario.fabric.survey
    limit = scenario.settings.lateral_limit
    planes = _Planes(survey.dip, survey.dip_direction, fabric.lengths, fabric.strength, fabric.label, limit)
    found = _worst_plane(scenario, exits, planes, np.arange(len(survey)))
    if scenario.scale != "bench":
        found = _with_bridges(scenario, exits, planes, found)
    if not len(exits.x):
        return found
    toe = found.surface[0, 0] if len(found.surface) else exits.x[0]
    start = exits[[np.abs(exits.x - toe).argmin()]]

    def trials(family: Family, cube: Hypercube, fill: Array) -> Array:
        return _trials(scenario, start, family, cube, fill)

    return replace(found, risk=worst_risk(scenario, fabric.families, trials))


def _with_bridges(scenario: Scenario, exits: Exits, planes: _Planes, found: Finding) -> Finding:
    """Joints too short for the wall may still carry it away, on a path that steps through the rock between them."""
    fabric, wall, material = scenario.fabric, scenario.wall, scenario.section.main.row
    survey = fabric.survey
    length, spacing = np.full((2, len(survey)), np.nan)
    if intact_line(material):
        for each in directions(fabric, wall.direction, scenario.settings.lateral_limit):
            length[each.rows], spacing[each.rows] = each.length or np.nan, each.spacing or np.nan
    short = fabric.lengths * np.sin(np.radians(survey.dip)) < wall.height
    measured, endless = np.isfinite(length), replace(planes, length=np.full(len(survey), np.inf))

    if (short & measured).any():
        strength = Bridged.of(
            material, fabric.strength, np.nan_to_num(length, nan=1.0), np.nan_to_num(spacing, nan=1.0)
        )
        stepped = _worst_plane(scenario, exits, replace(endless, strength=strength), np.flatnonzero(short & measured))
        if stepped.fos is not None:
            outward = short & (bearing_gap(survey.dip_direction, wall.direction) < 90)
            cautions = (*stepped.cautions, *_bridge_cautions(material.bridge_ratio, (length / spacing)[outward]))
            stepped = replace(stepped, method=BRIDGED, joints=f"{stepped.joints} with rock bridges", cautions=cautions)
            found = weakest([found, stepped], scenario.required)

    if not found.is_below(scenario.required):
        # With no measure of the bridges, a wall that would stand on continuous joints stands.
        bound = _worst_plane(scenario, exits, endless, np.flatnonzero(short & ~measured))
        if bound.is_below(scenario.required):
            need = "spacing to the joints"
            if not intact_line(material):
                need = f"intact_cohesion and intact_friction_angle to {material.name}"
            reason = f"{bound.joints} could step through rock bridges; add {need}"
            return Finding(BRIDGED, State.NOT_ASSESSED, reason=reason)
    return found


def _bridge_cautions(ratio: float | None, lengths_over_spacings: Array) -> list[Caution]:
    low, high = FITTED_RATIOS
    cautions = []
    if ratio is None:
        words = f"The rock bridges take R = {EXAMPLE_RATIO} from Ryan's example; give bridge_ratio."
        cautions.append(Caution(Concern.ASSUMED_VALUE, words))
    if ((lengths_over_spacings < low) | (lengths_over_spacings > high)).any():
        words = f"Some joints' length over spacing is outside Ryan's fit ({low} to {high})."
        cautions.append(Caution(Concern.OUTSIDE_THE_METHOD, words))
    return cautions


def _worst_plane(scenario: Scenario, exits: Exits, planes: _Planes, tried: Array) -> Finding:
    """Of the planes in the rows ``tried``, each from every exit that it can slide out of."""
    facing = can_slide(scenario, exits, planes.dip[tried], planes.direction[tried], planes.length[tried], planes.limit)
    exit_rows, joint_rows = np.nonzero(facing)
    # In a section, joints that differ only in their direction give the same block.
    own = planes.strength.joint if isinstance(planes.strength, Bridged) else planes.strength
    properties = np.column_stack([planes.dip, planes.length, *vars(own).values()])[tried]
    kinds = np.unique(properties, axis=0, return_inverse=True)[1].ravel()
    distinct = np.unique(exit_rows * len(planes.dip) + kinds[joint_rows], return_index=True)[1]

    reason = f"no joint dips within {planes.limit:g}° of the face's direction"
    if facing.any():
        reason = "no joint that faces this way daylights"
    found = Finding(METHOD, State.NO_MECHANISM, reason=reason)
    support, reach, cohesion = 0.0, -np.inf, -np.inf
    for rows in batches(distinct, _ROWS_AT_ONCE):
        starts, joints = exits[exit_rows[rows]], tried[joint_rows[rows]]
        strength, fill = planes.strength[joints], scenario.load_case.fill
        blocks, fos = trial_blocks(scenario, starts, planes.dip[joints], planes.length[joints], strength, fill)
        row, crack = np.unravel_index(worst(fos, blocks.area), fos.shape)
        if np.isinf(fos[row, crack]):
            continue
        support = max(support, _support(scenario, blocks, fos, strength))
        reach = max(reach, blocks.x[fos < scenario.required].max(initial=-np.inf) + scenario.wall.ground[0, 0])
        needed = own[joints, None].cohesion + (1 - np.minimum(fos, 1)) * blocks.driving / np.maximum(
            blocks.length, 1e-9
        )
        cohesion = max(cohesion, needed[fos < 1].max(initial=-np.inf))
        rank = round(fos[row, crack], 6), -blocks.area[row, crack]
        if found.fos is None or rank < (round(found.fos, 6), -(found.volume or 0)):
            joint = int(joints[row])
            found = _finding(scenario, starts[[row]], blocks[row, crack], float(fos[row, crack]), planes, joint)
    support_force = None if found.fos is None else finite(support)
    return replace(found, support_force=support_force, failing_reach=finite(reach), least_cohesion=finite(cohesion))


def _support(scenario: Scenario, blocks: PlaneBlocks, fos: Array, strength: PathStrength) -> float:
    """What the neediest block takes, which is seldom the one with the lowest FS."""
    required = scenario.required
    shortfall = np.where(fos < required, (required - np.minimum(fos, required)) * blocks.driving, 0)
    neediest = np.argsort(-shortfall, axis=None)[: min(_NEEDIEST, np.count_nonzero(shortfall))]
    if not len(neediest):
        return 0.0
    rows, cracks = np.unravel_index(neediest, fos.shape)
    needy, needy_strength = blocks[rows, cracks], strength[rows]

    def fos_with(force: Array) -> Array:
        return needy.factor_of_safety(needy_strength, force, scenario.settings.bolt_plunge)

    return float(force_needed(fos_with, required, needy.driving + np.abs(needy.normal)).max())


def _finding(scenario: Scenario, start: Exits, block: PlaneBlocks, fos: float, planes: _Planes, joint: int) -> Finding:
    frame, wall, exit_x = scenario.frame, scenario.wall, start.x[0]
    foot = frame.to_model(np.array([block.x, block.y]))
    points = [[exit_x, wall.ground_at(exit_x)], foot]
    if block.crack_depth > frame.strata.tolerance:
        points.append(foot + np.array([0, block.crack_depth]))
    faces = faces_undercut(wall, exit_x, foot[0])
    outcrop = daylight(frame, start.x - wall.ground[0, 0], np.array([block.dip]))[0]
    could_go_on = start.furthest_crack[0] >= wall.ground[-1, 0] and planes.length[joint] > block.length * 1.01
    return Finding(
        METHOD,
        fos=fos,
        joints=planes.name(joint),
        faces=faces,
        surface=np.array(points, dtype=float),
        volume=float(block.area),
        crest_loss=max(float(foot[0] - wall.faces[faces[1]].crest[0]), 0.0),
        cautions=(_RUNS_OFF,) if outcrop >= frame.ground_x[-1] and could_go_on else (),
    )


def _trials(scenario: Scenario, start: Exits, family: Family, cube: Hypercube, fill: Array) -> Array:
    """The FS of each draw from one exit: on a single joint, or on a stepped path where that is weaker."""
    normals, strength = family.draw(cube, scenario.settings)
    dip, direction = plane_of(normals)
    material = scenario.section.main.row
    paths: list[tuple[float, PathStrength]] = [(family.length, strength)]
    if scenario.scale != "bench" and np.isfinite(family.length) and family.spacing and intact_line(material):
        paths.append((np.inf, Bridged.of(material, strength, family.mean_length, family.spacing)))
    fos = np.full(cube.trials, np.inf)
    lengths = np.full(cube.trials, family.length)
    facing = np.flatnonzero(can_slide(scenario, start, dip, direction, lengths, scenario.settings.lateral_limit)[0])
    for rows in batches(facing, _ROWS_AT_ONCE):
        starts = start[np.zeros(len(rows), dtype=int)]
        for length, path in paths:
            on_path = trial_blocks(scenario, starts, dip[rows], length, path[rows], fill[rows])[1]
            fos[rows] = np.minimum(fos[rows], on_path.min(axis=1))
    return fos


PLANAR = Mode(
    "planar",
    "Plane slide",
    PLANAR_COLOUR,
    _check,
    marker="square",
    method="Plane sliding (Hoek and Bray 1981): every attached joint within the lateral limit, at its true dip, "
    "through the measured profile, with the worst tension crack.",
)
