"""The blocks that are tried for plane sliding: where their planes leave the wall, and where their cracks stand."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..arrays import Array, Values
from ..blocks.planar import PlaneBlocks, daylight, plane_blocks
from ..joints.orientation import bearing_gap
from ..rock.joint_strength import JointStrength
from ..section.anisotropy import Bridged
from ..section.scales import HIGHEST_BENCH, middles, overall_height, scales_of, x_at_height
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
        return Exits(*(values[rows] for values in vars(self).values()))


def exits_at(wall: Wall, scale: str) -> Exits:
    """From each toe, and from points up each face."""
    rows, end = [], float(wall.ground[-1, 0])
    edges, has_inter_ramp = [*middles(wall), end, end], "inter_ramp" in scales_of(wall)
    run, rise = np.diff(wall.ground, axis=0).T
    bends, turns = wall.ground[1:-1, 0], np.diff(np.arctan2(rise, run))
    for number, face in enumerate(wall.faces):
        toe, crest = face.toe[0], face.crest[0]
        concave = np.flatnonzero((bends > toe - wall.cell) & (bends < crest) & (turns > 0))
        hollows = bends[concave[np.argsort(-turns[concave])[:_HOLLOWS]]]
        for x in np.union1d(hollows, toe + (crest - toe) * _UP_THE_FACE):
            first = number + int(x > edges[number])  # the first face whose middle the block undercuts
            bench = min(edges[first + 1], x_at_height(wall, x, HIGHEST_BENCH))
            overall = x_at_height(wall, x, overall_height(wall))
            overall = overall if has_inter_ramp else min(overall, bench)
            near, far = {"bench": (x, bench), "inter_ramp": (bench, overall), "overall": (overall, end)}[scale]
            if far > near:
                rows.append((x, near, far, face.direction if scale == "bench" else wall.direction, number))
    return Exits(*np.array(rows).reshape(-1, 5).T)


def can_slide(scenario: Scenario, exits: Exits, dip: Array, direction: Array, length: Array, limit: float) -> Array:
    """Exits x planes: whether a block is free at its sides, within the lateral limit or else on a nose."""
    wall, noses = scenario.wall, scenario.section.noses
    free = bearing_gap(direction, exits.direction[:, None]) <= limit
    angle = np.radians(np.clip(dip, *_DIPS))
    for first in np.unique(exits.face).astype(int):
        last = first if scenario.scale == "bench" else len(wall.faces) - 1
        run, height = np.subtract(wall.faces[last].crest, wall.faces[first].toe)
        depth = np.minimum(height / np.tan(angle) - run, length * np.cos(angle))
        free[exits.face == first] |= noses.frees(first, last, direction, depth)
    return free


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
    dip = np.where(dip < 0, dip, np.clip(dip, *_DIPS))
    joint_end = exit_x + length * np.cos(np.radians(dip))
    furthest = np.minimum(np.minimum(furthest, daylight(frame, exit_x, dip)), joint_end)
    forms = furthest > nearest
    nearest = np.minimum(nearest, furthest)

    in_front = np.linspace(exit_x, nearest, cracks // _CRACKS_A_SLICE, axis=1)[:, :-1]
    x = np.hstack([in_front, np.linspace(nearest, furthest, cracks, axis=1)])
    for face in scenario.wall.faces:  # a flooded crack is often worst just at a crest, so the nearest trial moves there
        crest = face.crest[0] - origin
        closest = np.abs(x - crest).argmin(axis=1)
        rows = np.flatnonzero((closest > x.shape[1] - cracks) & (closest < x.shape[1] - 1))
        x[rows, closest[rows]] = crest
    blocks = plane_blocks(frame, dip, x, fill)

    # Slivers of the size of the survey's own error are not blocks.
    tall = blocks.y + blocks.crack_depth - frame.ground_at(exit_x)[:, None] >= (limits.min_depth or 0)
    thick = blocks.area > limits.min_thickness / 2 * blocks.length
    real = forms[:, None] & (blocks.x >= nearest[:, None]) & tall & thick
    return blocks, np.where(real, blocks.factor_of_safety(strength[:, None]), np.inf)
