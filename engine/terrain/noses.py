"""How far a wall sticks out beside a section, and so where nothing confines a block at its sides.

The lateral limit stands for the rock at a block's sides. A plane that dips off square to a straight wall runs ever
deeper to one side, so its block is held there. On a nose the wall turns away, the plane comes out again, and the block
is free. Seen from the plane's dip direction, the wall then has a tip, and falls back to both sides of it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..joints.orientation import bearing_gap
from .grid import Grid
from .wall import Wall

#: Degrees from the wall's direction, of the rays that trace each face's contour from behind the crest.
_RAYS = np.arange(-150.0, 151, 3)
#: The rays are this many wall heights long, within these metres, and have this many samples.
_REACH_HEIGHTS, _LEAST_REACH, _GREATEST_REACH, _SAMPLES = 4, 60, 400, 60
#: The wall must fall back from a tip by this share of the face's height, and by these metres, as no roughness does.
_PROMINENCE_SHARE, _LEAST_PROMINENCE = 0.25, 3.0
#: Degrees from the wall's direction, for which the tip is sought.
_TURNS = np.arange(-90.0, 91, 2)


@dataclass(frozen=True, eq=False)
class Noses:
    """``tips`` is faces x ``_TURNS``: metres that the wall's tip in that direction lies ahead of the section.

    It is infinite where the wall has no tip that way.
    """

    direction: float
    tips: Array

    @classmethod
    def none(cls, wall: Wall) -> Noses:
        return cls(wall.direction, np.full((len(wall.faces), len(_TURNS)), np.inf))

    @classmethod
    def beside(cls, grid: Grid, wall: Wall) -> Noses:
        locality, top = wall.path.locality, wall.faces[-1]
        behind = np.linspace(top.crest[0], min(top.crest[0] + wall.height / 3, wall.ground[-1, 0]), 6)
        inside = behind[wall.ground_at(behind) > top.crest[1] - top.height / 4]
        origin = locality.to_ground(wall.map_points(np.max(inside, initial=behind[0])))
        bearings = np.radians(wall.direction + _RAYS)
        rays = np.column_stack([np.sin(bearings), np.cos(bearings)])
        reach = (
            np.clip(_REACH_HEIGHTS * wall.height, _LEAST_REACH, _GREATEST_REACH) + top.crest[0] - wall.faces[0].toe[0]
        )
        radii = reach * np.linspace(0, 1, _SAMPLES) ** 1.5
        heights = grid.heights(locality.to_map(origin + rays[:, None] * radii[:, None]))
        turns = np.radians(wall.direction + _TURNS)
        towards = np.column_stack([np.sin(turns), np.cos(turns)])
        tips = []
        for face in wall.faces:
            contour = rays * _radii_at(heights, radii, (face.toe[1] + face.crest[1]) / 2)[:, None]
            east, north = (contour - contour[len(_RAYS) // 2]).T
            ahead = towards[:, :1] * east + towards[:, 1:] * north
            tips.append(_tips(ahead, max(_PROMINENCE_SHARE * face.height, _LEAST_PROMINENCE)))
        return cls(wall.direction, np.array(tips))

    def frees(self, first: int, last: int, dip_direction: Array, depth: Array) -> Array:
        """Whether a block on each plane, through these faces and reaching ``depth`` metres behind the tip of their
        nose, is free at both sides and takes in the section.
        """
        turn = (dip_direction - self.direction + 180) % 360 - 180
        nearest = np.rint(np.interp(turn, _TURNS, np.arange(len(_TURNS)))).astype(int)
        tips = self.tips[first : last + 1].max(axis=0)
        return (bearing_gap(dip_direction, self.direction) < 90) & (tips[nearest] < depth)


def _radii_at(heights: Array, radii: Array, level: float) -> Array:
    """Where the ground under each ray first falls below a level. NaN where it never does."""
    below = heights < level
    after, rays = np.maximum(below.argmax(axis=1), 1), np.arange(len(heights))
    high, low = heights[rays, after - 1], heights[rays, after]
    share = np.nan_to_num((high - level) / np.maximum(high - low, 1e-9), nan=0.5).clip(0, 1)
    return np.where(below.any(axis=1), radii[after - 1] + share * np.diff(radii)[after - 1], np.nan)


def _tips(ahead: Array, prominence: float) -> Array:
    """For each row, which runs along the contour with the section at its middle: the furthest ahead that it gets
    before it falls back, on each side, behind the section and by ``prominence``.
    """
    middle, rows, found = ahead.shape[1] // 2, np.arange(len(ahead)), []
    for side in (ahead[:, middle:], ahead[:, middle::-1]):
        furthest = np.maximum.accumulate(side, axis=1)  # NaN from where the contour is lost
        closed = side < np.minimum(furthest - prominence, 0)
        found.append(np.where(closed.any(axis=1), furthest[rows, closed.argmax(axis=1)], np.inf))
    return np.maximum(*found)
