"""Bench, inter-ramp and overall scale, on a measured wall.

A mechanism's scale is set by how many faces it undercuts, counted at their middles: one or none is a
bench, all of them the overall wall, and anything between is inter-ramp. A wall of one face is held
to both the bench and the overall criterion, and a wall of two has no inter-ramp scale.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..slices.model import Window
from ..terrain.coordinates import bearing_of, heading
from ..terrain.wall import Wall

#: Ground outside the faces that rises by this share of the wall's height is searched as a slope of its own.
_OUTER_SLOPE = 0.2
#: The upper part of a face is a slope of its own if it is this many degrees steeper than the whole, and is at least
#: this share of the face and this many cells high.
_STEEPER, _STEEP_SHARE, _STEEP_CELLS = 5, 0.4, 3


@dataclass(frozen=True)
class Slope:
    """Faces ``first`` to ``last`` (from 0) as one plane, with the ground behind as another.

    ``width`` is how far that ground runs before the next face.
    """

    first: int
    last: int
    toe: tuple[float, float]
    height: float
    angle: float
    direction: float
    width: float
    upper_angle: float


def scales_of(wall: Wall) -> list[str]:
    """The scales that a wall has."""
    return ["bench", "inter_ramp", "overall"] if len(wall.faces) > 2 else ["bench", "overall"]


def middles(wall: Wall) -> Array:
    """The x of the middle of each face."""
    return np.array([(face.toe[0] + face.crest[0]) / 2 for face in wall.faces])


def _pairs(wall: Wall, scale: str) -> list[tuple[int, int]]:
    count = len(wall.faces)
    if scale == "inter_ramp":
        return [(i, j) for i in range(count) for j in range(i + 1, count) if (i, j) != (0, count - 1)]
    return [(0, count - 1)] if scale == "overall" else [(i, i) for i in range(count)]


def faces_undercut(wall: Wall, start: float, end: float) -> tuple[int, int]:
    """The first and last face of a mechanism between two x; the nearest face if it undercuts none."""
    inside = np.flatnonzero((middles(wall) >= start - 1e-3) & (middles(wall) <= end + 1e-3))
    nearest = int(np.abs(middles(wall) - (start + end) / 2).argmin())
    return (int(inside[0]), int(inside[-1])) if len(inside) else (nearest, nearest)


def windows(wall: Wall, scale: str) -> tuple[Window, ...]:
    """Together the scales cover every exit and entry on the profile."""
    edges = [float(wall.ground[0, 0]), *middles(wall).tolist(), float(wall.ground[-1, 0])]
    if scale == "bench" or len(wall.faces) == 1:
        return tuple(Window((start, end), (start, end)) for start, end in zip(edges, edges[2:]))
    found = [Window((edges[i], edges[i + 1]), (edges[j + 1], edges[j + 2])) for i, j in _pairs(wall, scale)]
    if scale == "overall":  # slopes too gentle to be faces, below and above the wall, are not benches
        outside = [(edges[0], wall.faces[0].toe[0]), (wall.faces[-1].crest[0], edges[-1])]
        found += [
            Window(span, span)
            for span in outside
            if span[1] > span[0] and np.diff(wall.ground_at(np.array(span)))[0] > _OUTER_SLOPE * wall.height
        ]
    return tuple(found)


def slopes(wall: Wall, scale: str) -> list[Slope]:
    """The plane slopes that stand for the wall at one scale."""
    found = []
    for first, last in _pairs(wall, scale):
        faces = wall.faces[first : last + 1]
        toe, crest = faces[0].toe, faces[-1].crest
        if crest[1] <= toe[1]:
            continue
        angle = faces[0].angle if first == last else math.degrees(math.atan2(crest[1] - toe[1], crest[0] - toe[0]))
        direction = float(bearing_of(np.sum([face.height * heading(face.direction) for face in faces], axis=0)))
        width = wall.width_above(last)
        x = np.linspace(crest[0], min(crest[0] + min(width or np.inf, crest[1] - toe[1]), wall.ground[-1, 0]), 12)[1:-1]
        upper = (
            math.degrees(math.atan(np.polyfit(x - x[0], wall.ground_at(x), 1)[0])) if np.ptp(x) > 2 * wall.cell else 0.0
        )
        found.append(
            Slope(
                first,
                last,
                toe,
                crest[1] - toe[1],
                angle,
                direction,
                np.inf if width is None else width,
                min(upper, angle / 2),
            )
        )
        if scale == "bench" and (part := _steep_part(wall, found[-1])) is not None:
            found.append(part)
    return found


def _steep_part(wall: Wall, slope: Slope) -> Slope | None:
    """The upper part of a face that is much steeper than the whole, as above a pile of rubble."""
    face = wall.faces[slope.first]
    x = np.linspace(face.toe[0], face.crest[0], 40)[1:-1]
    rise = face.crest[1] - wall.ground_at(x)
    stretch = math.tan(math.radians(face.angle)) * (face.crest[0] - face.toe[0]) / face.height
    tall = rise > max(_STEEP_SHARE * face.height, _STEEP_CELLS * wall.cell)
    angles = np.where(tall, np.degrees(np.arctan2(rise * stretch, face.crest[0] - x)), 0.0)
    best = int(angles.argmax())
    if angles[best] < face.angle + _STEEPER:
        return None
    toe = (float(x[best]), float(face.crest[1] - rise[best]))
    return Slope(
        slope.first,
        slope.last,
        toe,
        float(rise[best]),
        float(angles[best]),
        slope.direction,
        slope.width,
        slope.upper_angle,
    )
