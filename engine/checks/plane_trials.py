"""The blocks that are tried for plane sliding: where their planes leave the wall, and where their cracks stand."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..arrays import Array, Values, clamp
from ..blocks.planar import PlaneBlocks, daylight, needs_slices, plane_blocks, steepest_planes
from ..joints.orientation import bearing_gap
from ..rock.joint_strength import JointStrength
from ..section.anisotropy import Bridged
from ..section.scales import HIGHEST_BENCH, each_x_at_height, kept_with_wall, middles, overall_height, scales_of
from ..terrain.wall import Wall
from .scenario import Scenario

#: The strength of one joint, or of a path that steps from joint to joint.
PathStrength = Union[JointStrength, Bridged]

#: Shares of a face's run at which planes leave it. They crowd to the toe, where the blocks are largest.
_UP_THE_FACE = np.array([0, 0.1, 0.3, 0.55, 0.75])
#: Planes also leave from this many of a face's sharpest hollows, where the rock above is steepest.
_HOLLOWS = 4
#: Cracks tried on each plane, and how many of them there are for each slice that weighs the rock in front of the first.
_CRACKS, _CRACKS_A_SLICE = 48, 4
#: Degrees. A plane is kept off the level and the vertical, where its block has no size.
_DIPS = (0.01, 89.9)
#: Metres, or a gradient: far more than any rounding.
_SLACK = 1e-4


@dataclass(frozen=True, eq=False)
class Exits:
    """Places on the profile where a plane may leave the wall, with one value of each array for each.

    A block belongs to the scale while its crack is between ``nearest_crack`` and ``furthest_crack``.
    ``direction`` is the dip direction of the slope that it leaves, and ``face`` the number of its face.
    """

    x: Array
    nearest_crack: Array
    furthest_crack: Array
    direction: Array
    face: Array

    def __getitem__(self, rows: object) -> Exits:
        return Exits(*[values[rows] for values in vars(self).values()])


@kept_with_wall
def exits_at(wall: Wall, scale: str) -> Exits:
    """From each toe, and from points up each face."""
    places, end = [], float(wall.ground[-1, 0])
    run, rise = (wall.ground[1:] - wall.ground[:-1]).T
    bends, turns = wall.ground[1:-1, 0], np.diff(np.arctan2(rise, run))
    for number, face in enumerate(wall.faces):
        toe, crest = face.toe[0], face.crest[0]
        concave = ((bends > toe - wall.cell) & (bends < crest) & (turns > 0)).nonzero()[0]
        hollows = bends[concave[(-turns[concave]).argsort()[:_HOLLOWS]]]
        direction = face.direction if scale == "bench" else wall.direction
        along = {*hollows.tolist(), *(toe + (crest - toe) * _UP_THE_FACE).tolist()}
        places += [(x, direction, number) for x in sorted(along)]
    x, directions, numbers = np.array(places).reshape(-1, 3).T
    edges, faces = np.append(middles(wall), [end, end]), numbers.astype(int)
    first = faces + (x > edges[faces])  # the first face whose middle the block undercuts
    bench = np.minimum(edges[first + 1], each_x_at_height(wall, x, HIGHEST_BENCH))
    near, far = x, bench
    if scale != "bench":
        overall = each_x_at_height(wall, x, overall_height(wall))
        overall = overall if "inter_ramp" in scales_of(wall) else np.minimum(overall, bench)
        near, far = (bench, overall) if scale == "inter_ramp" else (overall, np.full(len(x), end))
    return Exits(x, near, far, directions, faces)[far > near]


def can_slide(scenario: Scenario, exits: Exits, dip: Array, direction: Array, length: Array, limit: float) -> Array:
    """Exits x planes: whether a block is free at its sides, within the lateral limit or else on a nose."""
    wall, noses = scenario.wall, scenario.section.noses
    free = np.zeros((len(exits.x), len(dip)), dtype=bool)
    for way in set(exits.direction.tolist()):
        free[exits.direction == way] = bearing_gap(direction, way) <= limit
    has_tip = np.isfinite(noses.tips).any(axis=1).tolist()
    if not any(has_tip):
        return free
    angle = np.radians(clamp(dip, *_DIPS))
    gradient, reach = np.tan(angle), length * np.cos(angle)
    for first in set(exits.face.tolist()):
        last = first if scenario.scale == "bench" else len(wall.faces) - 1
        if all(has_tip[first : last + 1]):
            run, height = np.subtract(wall.faces[last].crest, wall.faces[first].toe)
            free[exits.face == first] |= noses.frees(first, last, direction, np.minimum(height / gradient - run, reach))
    return free


def may_form(scenario: Scenario, exits: Exits, dip: Array, length: Array) -> Array:
    """Exits x planes. There is no block where a plane comes out again, or its joint ends, before the nearest crack.

    It only spares ``trial_blocks`` the work, so a plane that is on the limit is kept.
    """
    origin, angle = scenario.wall.ground[0, 0], np.radians(np.minimum(dip, _DIPS[1]))
    steepest = steepest_planes(scenario.frame, exits.x - origin, exits.nearest_crack - origin)
    reaches = length * np.cos(angle) + _SLACK > (exits.nearest_crack - exits.x)[:, None]
    return reaches & (np.tan(angle) - _SLACK <= steepest[:, None])


def trial_blocks(
    scenario: Scenario,
    exits: Exits,
    dip: Array,
    length: Values,
    strength: PathStrength,
    fill: Values,
    cracks: int = _CRACKS,
) -> tuple[PlaneBlocks, Array]:
    """Blocks as exits x cracks, on one joint for each exit; and their FS, infinite for those that cannot form.

    A joint with a negative dip falls into the wall.
    """
    frame, limits = scenario.frame, scenario.section.limits
    origin = scenario.wall.ground[0, 0]
    exit_x, nearest, furthest = exits.x - origin, exits.nearest_crack - origin, exits.furthest_crack - origin
    dip = np.where(dip < 0, dip, clamp(dip, *_DIPS))
    joint_end = exit_x + length * np.cos(np.radians(dip))
    furthest = np.minimum(np.minimum(furthest, daylight(frame, exit_x, dip)), joint_end)
    forms = furthest > nearest
    nearest = np.minimum(nearest, furthest)

    # It is built as cracks x exits, so that NumPy's inner loops run along the exits, which are many.
    slices = cracks // _CRACKS_A_SLICE - 1 if needs_slices(frame) else 1
    x = np.empty((slices + cracks, len(dip)))
    x[:slices] = np.arange(slices)[:, None] * ((nearest - exit_x) / slices) + exit_x
    x[slices:] = np.arange(cracks)[:, None] * ((furthest - nearest) / (cracks - 1)) + nearest
    x[-1] = furthest
    for face in scenario.wall.faces:  # a flooded crack is often worst just at a crest, so the nearest trial moves there
        crest = face.crest[0] - origin
        rows = ((nearest < crest) & (crest < furthest)).nonzero()[0]
        if len(rows):
            closest = np.abs(x[slices:].T[rows] - crest).argmin(axis=1)
            is_inner = (closest > 0) & (closest < cracks - 1)
            x[slices + closest[is_inner], rows[is_inner]] = crest
    blocks = plane_blocks(frame, dip, x.T, fill)

    # Slivers of the size of the survey's own error are not blocks.
    tall = blocks.y + blocks.crack_depth - frame.ground_at(exit_x)[:, None] >= (limits.min_depth or 0)
    thick = blocks.area > limits.min_thickness / 2 * blocks.length
    real = forms[:, None] & (blocks.x >= nearest[:, None]) & tall & thick
    return blocks, np.where(real, blocks.factor_of_safety(strength[:, None]), np.inf)
