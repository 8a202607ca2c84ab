"""How the located structures of a site meet one section: as lines to follow, as traces to draw, and as blocks."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from shapely.geometry import Polygon

from ..arrays import Array, runs
from ..blocks.candidates import Plane
from ..joints.orientation import apparent_dip, bearing_gap, plane_of
from ..site.site import Site
from ..site.zones import covered_by
from ..slices.along_seam import Seam
from ..tables.places import parts
from ..terrain.coordinates import heading
from ..terrain.noses import Noses
from ..terrain.profile import simplified
from ..terrain.wall import Wall
from .family import Family, Readings
from .major_structures import fault_planes
from .pit_blocks import Block, PitBlocks

#: Degrees added to the lateral limit for a major structure, which is wavy and is known from few readings.
MAJOR_MARGIN = 10.0
#: Degrees of dip below which a major structure is followed whichever way it dips, since shaking or water can drive it.
GENTLE_DIP = 15.0
#: Metres under a designed wall within which a fault is taken to come out of it, since neither is placed more exactly.
_NEAR_THE_FACE = 2.0
#: Points along a section at which a plane is placed.
_POINTS = 600


@dataclass(frozen=True, eq=False)
class Trace:
    """A fault where a section cuts it: ``lines`` of (x, height), under the ground."""

    name: str
    dip: float
    dip_direction: float
    lines: list[Array]


@dataclass(frozen=True, eq=False)
class TouchingBlock:
    """``surface`` is its floor as (x, height), and ``reach`` the furthest x of its part in the section's stretch."""

    block: Block
    surface: Array
    reach: float


class Located:
    """``seams`` are the faults that run along the wall. ``unplaced`` stand in for blocks where the wall is a design."""

    def __init__(self, site: Site, wall: Wall, noses: Noses, found: PitBlocks | None) -> None:
        """``found`` is None where the wall is a design."""
        self.traces: list[Trace] = []
        self.seams: list[Seam] = []
        self.unplaced: list[Family] = []
        self.blocks: list[TouchingBlock] = []
        self.is_complete = found is None or found.is_complete
        if not site.faults and not (found and found.blocks):
            return
        x = np.linspace(*wall.ground[[0, -1], 0], _POINTS)
        places = site.centre.to_ground(wall.map_points(x))
        ground = np.column_stack([places, wall.ground_at(x)])
        for plane in fault_planes(site):
            self._add_fault(site, wall, noses, plane, x, ground, found is not None)
        if found is not None:
            touching = (_touching(site, wall, block, x, ground) for block in found.blocks)
            self.blocks = [each for each in touching if each is not None]

    def _add_fault(
        self, site: Site, wall: Wall, noses: Noses, plane: Plane, x: Array, ground: Array, is_surveyed: bool
    ) -> None:
        dip, direction = (float(each) for each in plane_of(plane.normal))
        bottom = wall.ground[:, 1].min() - max(wall.height, 5.0)
        if lines := _trace(plane, x, ground, bottom):
            self.traces.append(Trace(plane.name, dip, direction, lines))
        toe, crest = wall.faces[0].toe[0], wall.faces[-1].crest[0]
        on_wall = ground[(x >= toe) & (x <= crest + wall.height / 2)]
        if not is_surveyed and _comes_out(plane, on_wall, wall.direction, site.metres("spacing")):
            readings = Readings.one(dip, direction, plane.strength, plane.length)
            self.unplaced.append(Family.alone(plane.name, readings))

        depth = np.array(wall.height / math.tan(math.radians(max(dip, 1))) - (crest - toe))
        is_free = noses.frees(0, len(wall.faces) - 1, np.array(direction), depth)
        gap, limit = bearing_gap(direction, wall.direction), site.settings.lateral_limit + MAJOR_MARGIN
        if gap <= limit or is_free:
            angle = min(dip, 89.0)
        elif dip < GENTLE_DIP or (gap >= 180 - limit and dip < 2 * GENTLE_DIP):
            angle = float(apparent_dip(dip, direction, wall.direction))
        else:
            return
        # The plane is turned to the section about the first place, from the toe on, where it lies under the ground.
        above = plane.height(ground)
        under = np.flatnonzero((above > 0) & (x >= toe))
        if not len(under):
            return
        pivot = max(toe, np.interp(0, above[under[0] - 1 : under[0] + 1], x[under[0] - 1 : under[0] + 1]))
        place = site.centre.to_ground(wall.map_points(np.array(pivot)))
        point = np.append(place, 0.0)
        point[2] = -plane.height(point) / max(plane.normal[2], 1e-6)
        along = np.array([*-heading(direction if angle == dip else wall.direction), math.tan(math.radians(angle))])
        steps = np.linspace(x[0], x[-1], 8 * _POINTS) - pivot
        points = point + steps[:, None] * along
        is_there = (np.linalg.norm(points - plane.point, axis=1) <= plane.length) & (points[:, 2] > bottom)
        for start, end in runs(is_there & (points[:, 2] < wall.ground[:, 1].max() + wall.height)):
            line = np.column_stack([pivot + steps, points[:, 2]])[[start, end - 1]]
            strength = plane.strength.at_scale(min(plane.length, wall.height / math.sin(math.radians(max(dip, 30)))))
            self.seams.append(Seam(plane.name, line, strength, plane.length))


def _comes_out(plane: Plane, on_wall: Array, direction: float, spacing: float) -> bool:
    """Whether a plane cuts a straight wall with this profile, within a spacing of it and within its own length."""
    heights = plane.height(on_wall)
    aside = spacing * abs(float(plane.normal[:2] @ heading(direction + 90)))
    return bool(np.abs(heights).min() < min(aside + _NEAR_THE_FACE, plane.length))


def _trace(plane: Plane, x: Array, ground: Array, bottom: float) -> list[Array]:
    """Where a plane cuts the rock under a line, within its length. A steep one is followed down, not along."""
    at_ground = plane.height(ground)
    at_bottom = plane.height(np.column_stack([ground[:, :2], np.full(len(x), bottom)]))
    # It passes between two neighbours if the top of either is above it and the foot of either is not.
    is_over, is_under = at_ground > 0, at_bottom <= 0
    lines = []
    for start, end in runs((is_over[:-1] | is_over[1:]) & (is_under[:-1] | is_under[1:])):
        rows = np.arange(start, end + 1)
        share = np.clip(at_ground[rows] / np.maximum(at_ground[rows] - at_bottom[rows], 1e-12), 0, 1)
        levels = ground[rows, 2] + share * (bottom - ground[rows, 2])
        line = (
            np.linspace([x[start], levels[0]], [x[end], levels[-1]], 100)
            if len(rows) < 20
            else np.column_stack([x[rows], levels])
        )
        points = np.column_stack([*(np.interp(line[:, 0], x, ground[:, axis]) for axis in (0, 1)), line[:, 1]])
        near = np.linalg.norm(points - plane.point, axis=1) <= plane.length
        lines += [line[[first, (first + last) // 2, last - 1]] for first, last in runs(near) if last - first > 1]
    return lines


def _touching(site: Site, wall: Wall, block: Block, x: Array, ground: Array) -> TouchingBlock | None:
    """None unless the block touches the section's stretch of wall, which is one spacing wide."""
    toe_x, crest_x = wall.faces[0].toe[0], wall.faces[-1].crest[0]
    toe, crest = (np.array([np.interp(at, x, ground[:, axis]) for axis in (0, 1)]) for at in (toe_x, crest_x))
    side, uphill = heading(wall.direction + 90) * site.metres("spacing") / 2, -heading(wall.direction)
    if not block.outline.intersects(Polygon([toe - side, toe + side, crest + side, crest - side])):
        return None
    far = crest + uphill * block.outline.length
    strip = Polygon([toe - side, toe + side, crest + side, far + side, far - side, crest - side]).buffer(0)
    own_part = block.outline.buffer(0.01, 1).intersection(strip)
    corners = np.vstack([crest, *(part.exterior.coords for part in parts(own_part) if part.area)])

    def x_of(places: Array) -> Array:
        return crest_x + (places - crest) @ uphill

    floor, roof = block.sides.floor_and_roof(ground[:, :2])
    inside = (floor < np.minimum(roof, ground[:, 2])) & covered_by(block.outline, ground[:, :2])
    surface = np.column_stack([x_of(block.ends[:, :2]), block.ends[:, 2]])
    if inside.sum() > 2:
        rows = np.flatnonzero(inside)
        surface = simplified(x[rows], floor[rows], 0.05)
        surface = np.vstack([[x[rows[0]], ground[rows[0], 2]], surface, [x[rows[-1]], ground[rows[-1], 2]]])
    return TouchingBlock(block, surface[np.argsort(surface[:, 0], kind="stable")], float(x_of(corners).max()))
