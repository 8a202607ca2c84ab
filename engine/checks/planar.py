"""Plane sliding on the joints and major structures that face the wall's way, cut through the measured profile."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ..arrays import Array, batches
from ..blocks.planar import PlaneBlocks, daylight
from ..blocks.support import force_needed
from ..cautions import Caution, Concern
from ..figures.palette import PLANAR_COLOUR
from ..joints.orientation import apparent_dip, bearing_gap
from ..materials.models import intact_line
from ..rock.joint_strength import JointStrength
from ..rock.rock_bridges import EXAMPLE_RATIO, FITTED_RATIOS
from ..section.anisotropy import Bridged, directions
from ..section.fabric import RANKING_STRESS
from ..section.family import Family
from ..section.located import GENTLE_DIP, MAJOR_MARGIN
from ..section.scales import faces_undercut
from .finding import STEEP_PART, Finding, State, weakest
from .mode import Mode
from .on_joints import finite, stacked, with_chance, with_majors, without_joints, worst
from .plane_draws import has_bridges, plane_chance
from .plane_trials import Exits, PathStrength, can_slide, exits_at, may_form, trial_blocks
from .scenario import Scenario

METHOD, BRIDGED = "hoek_bray", "ryan_bridges"
#: Planes solved in one batch, which then stays in the processor's cache.
_ROWS_AT_ONCE = 400
#: Support is worked out for this many of the blocks that fall furthest short, since each takes a search.
_NEEDIEST = 60
#: Up to this many readings that face the wall's way are each tried.
_MANY_READINGS = 200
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
    kind: str = "joint"


def _check(scenario: Scenario) -> list[Finding]:
    exits = exits_at(scenario.wall, scenario.scale)
    found = without_joints(scenario) if scenario.fabric.missing else _of_fabric(scenario, exits)
    return [with_majors(scenario, found, _of_majors(scenario, exits)) if scenario.section.majors else found]


def _of_majors(scenario: Scenario, exits: Exits) -> Finding:
    """A gentle one is tried at its apparent dip whichever way it dips, since shaking or water can drive it."""
    majors, wall = scenario.section.majors, scenario.wall
    dip, direction, length, strength = stacked(majors)
    limit = scenario.settings.lateral_limit + MAJOR_MARGIN
    is_turned = (dip < GENTLE_DIP) & (bearing_gap(direction, wall.direction) > limit)
    dip = np.where(is_turned, apparent_dip(dip, direction, wall.direction), dip)
    direction = np.where(is_turned, wall.direction, direction)
    planes = _Planes(dip, direction, length, strength, lambda row: majors[row].name, limit, "major structure")
    return _worst_plane(scenario, exits, planes, np.arange(len(majors)))


def _of_fabric(scenario: Scenario, exits: Exits) -> Finding:
    fabric, settings = scenario.fabric, scenario.settings
    sliding: list[str] = []
    if settings.is_statistical:
        found, worst_fos = _of_means(scenario, exits), None
        if scenario.wants_reach:
            worst_fos, sliding = _worst_readings(scenario, exits)
    else:
        found, worst_fos = _of_readings(scenario, exits), None
    if not scenario.wants_reach and found.is_below(scenario.required):
        return found
    found = with_chance(scenario, found, plane_chance(scenario, exits, found.joints), worst_fos, sliding)
    if settings.is_statistical and not found.is_below(scenario.required):
        unbridged = [each for each in fabric.families if _is_short(scenario, each) and not has_bridges(scenario, each)]
        bound = plane_chance(scenario, exits, "", unbridged) if unbridged else None
        is_likely = found.risk is not None and found.risk.probability > settings.allowed(scenario.scale)
        allowed = settings.allowed(scenario.scale)
        if bound and bound.risk.probability > allowed and not is_likely:
            found = replace(_unmeasured(scenario, bound.joints), risk=bound.risk, worst_fos=found.worst_fos)
            return replace(found, chance=replace(bound, is_bound=True))
    return found


def _is_short(scenario: Scenario, family: Family) -> bool:
    """Whether its joints are too short to cut the whole wall, at a scale where a path could step between them."""
    return scenario.scale != "bench" and family.length * np.sin(np.radians(family.dip)) < scenario.wall.height


def _of_means(scenario: Scenario, exits: Exits) -> Finding:
    families = scenario.fabric.families
    planes = _Planes(*stacked(families), lambda row: families[row].name, scenario.settings.lateral_limit, "set's mean")
    length, spacing = np.array([(each.mean_length, each.spacing or np.nan) for each in families]).T
    return _with_bridges(scenario, exits, planes, length, spacing)


def _planes_of_readings(scenario: Scenario) -> _Planes:
    fabric, readings = scenario.fabric, scenario.fabric.readings
    limit = scenario.settings.lateral_limit
    return _Planes(readings.dip, readings.dip_direction, readings.length, readings.strength, fabric.label, limit)


def _of_readings(scenario: Scenario, exits: Exits) -> Finding:
    """Rock bridges go by the mean length and spacing of each class of dip."""
    length, spacing = np.full((2, len(scenario.fabric.survey)), np.nan)
    for each in directions(scenario.fabric, scenario.wall.direction, scenario.settings.lateral_limit):
        length[each.rows], spacing[each.rows] = each.length or np.nan, each.spacing or np.nan
    return _with_bridges(scenario, exits, _planes_of_readings(scenario), length, spacing)


def _worst_readings(scenario: Scenario, exits: Exits) -> tuple[float | None, list[str]]:
    """The least FS of any one reading, and the names of those that are below 1.

    Among very many, only the weakest for its dip and the longest are tried in each half degree of dip.
    """
    planes = _planes_of_readings(scenario)
    facing = can_slide(scenario, exits, planes.dip, planes.direction, planes.length, planes.limit)
    tried = np.flatnonzero(facing.any(axis=0))
    if len(tried) > _MANY_READINGS:
        classes, strengths = np.rint(2 * planes.dip[tried]), planes.strength[tried].shear_strength(RANKING_STRESS)
        orders = (
            np.lexsort([-planes.dip[tried], -planes.length[tried], strengths]),
            np.lexsort([strengths, -planes.length[tried]]),
        )
        tried = np.unique([tried[order][np.unique(classes[order], return_index=True)[1]] for order in orders])
    least = np.full(len(planes.dip), np.inf)
    exit_rows, columns = (
        facing[:, tried] & may_form(scenario, exits, planes.dip[tried], planes.length[tried])
    ).nonzero()
    for rows in batches(np.arange(len(columns)), _ROWS_AT_ONCE):
        joints = tried[columns[rows]]
        values = planes.dip[joints], planes.length[joints], planes.strength[joints], scenario.load_case.fill
        np.minimum.at(least, joints, trial_blocks(scenario, exits[exit_rows[rows]], *values)[1].min(axis=1))
    sliding = np.argsort(least)[: np.count_nonzero(least < 1)]
    return finite(least.min()), list(dict.fromkeys(map(planes.name, sliding)))


def _with_bridges(scenario: Scenario, exits: Exits, planes: _Planes, length: Array, spacing: Array) -> Finding:
    """Joints too short for the wall may still carry it away, on a path that steps through the rock between them."""
    wall, material = scenario.wall, scenario.section.main.row
    found = _worst_plane(scenario, exits, planes, np.arange(len(planes.dip)))
    short = planes.length * np.sin(np.radians(np.maximum(planes.dip, 0.01))) < wall.height
    if scenario.scale == "bench" or not short.any():
        return found
    measured = np.isfinite(length + spacing) & (intact_line(material) is not None)
    endless = replace(planes, length=np.full(len(planes.dip), np.inf))

    if (short & measured).any():
        own = cast("JointStrength", planes.strength)
        strength = Bridged.of(material, own, np.where(measured, length, 1.0), np.where(measured, spacing, 1.0))
        stepped = _worst_plane(scenario, exits, replace(endless, strength=strength), np.flatnonzero(short & measured))
        if stepped.fos is not None:
            outward = short & measured & (bearing_gap(planes.direction, wall.direction) < 90)
            cautions = (*stepped.cautions, *_bridge_cautions(material.bridge_ratio, (length / spacing)[outward]))
            stepped = replace(stepped, method=BRIDGED, joints=f"{stepped.joints} with rock bridges", cautions=cautions)
            found = weakest([found, stepped], scenario.required)

    if not found.is_below(scenario.required):
        # With no measure of the bridges, a wall that would stand on continuous joints stands.
        bound = _worst_plane(scenario, exits, endless, np.flatnonzero(short & ~measured))
        if bound.is_below(scenario.required):
            return _unmeasured(scenario, bound.joints)
    return found


def _unmeasured(scenario: Scenario, joints: str) -> Finding:
    material, need = scenario.section.main.row, "spacing to the joints"
    if not intact_line(material):
        need = f"intact_cohesion and intact_friction_angle to {material.name}"
    return Finding(BRIDGED, State.NOT_ASSESSED, reason=f"{joints} could step through rock bridges; add {need}")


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
    dip, length = planes.dip[tried], planes.length[tried]
    facing = can_slide(scenario, exits, dip, planes.direction[tried], length, planes.limit)
    if not facing.any():
        reason = f"no {planes.kind} dips within {planes.limit:g}° of the face's direction"
        return Finding(METHOD, State.NO_MECHANISM, reason=reason)
    found = Finding(METHOD, State.NO_MECHANISM, reason=f"no {planes.kind} that faces this way daylights")
    exit_rows, joint_rows = facing.nonzero()
    forms = may_form(scenario, exits, dip, length)[exit_rows, joint_rows]
    if not forms.any():
        return found
    # In a section, joints that differ only in their direction give the same block.
    own = planes.strength.joint if isinstance(planes.strength, Bridged) else planes.strength
    properties = [*map(tuple, np.array([planes.dip, planes.length, *vars(own).values()]).T[tried].tolist())]
    numbers = {kind: number for number, kind in enumerate(sorted(set(properties)))}
    kinds = np.array([numbers[kind] for kind in properties])
    distinct = np.unique(exit_rows * len(planes.dip) + kinds[joint_rows], return_index=True)[1]

    support, reach, cohesion = 0.0, -np.inf, -np.inf
    for rows in filter(len, (batch[forms[batch]] for batch in batches(distinct, _ROWS_AT_ONCE))):
        starts, joints = exits[exit_rows[rows]], tried[joint_rows[rows]]
        strength, fill = planes.strength[joints], scenario.load_case.fill
        blocks, fos = trial_blocks(scenario, starts, planes.dip[joints], planes.length[joints], strength, fill)
        row, crack = np.unravel_index(worst(fos, blocks.area), fos.shape)
        if np.isinf(fos[row, crack]):
            continue
        if scenario.wants_reach:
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
    cautions = [_RUNS_OFF] if outcrop >= frame.ground_x[-1] and could_go_on else []
    face = wall.faces[faces[0]]
    if block.dip >= face.angle:
        x = np.linspace(exit_x, foot[0], 20)[1:]
        steepest = np.degrees(np.arctan2(wall.ground_at(x) - wall.ground_at(exit_x), x - exit_x)).max()
        words = (
            f"The face stands at {face.angle:.0f}° from toe to crest, but the part that the {block.dip:.0f}° plane "
            f"comes out of stands at {steepest:.0f}°."
        )
        cautions.append(Caution(Concern.STEEP_PART, words))
    return Finding(
        METHOD,
        fos=fos,
        reason=STEEP_PART if block.dip >= face.angle else "",
        joints=planes.name(joint),
        faces=faces,
        surface=np.array(points, dtype=float),
        volume=float(block.area),
        crest_loss=max(float(foot[0] - wall.faces[faces[1]].crest[0]), 0.0),
        cautions=tuple(cautions),
    )


PLANAR = Mode(
    "planar",
    "Plane slide",
    PLANAR_COLOUR,
    _check,
    marker="square",
    method="Plane sliding (Hoek and Bray 1981): joints within the lateral limit, or free on a nose, at their true "
    "dip, through the measured profile, with the worst tension crack.",
    on_fabric="Planes",
)
