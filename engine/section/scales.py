"""Bench, inter-ramp and overall scale, on a measured wall.

Scale goes by height. A mechanism that takes two thirds of the wall's height is overall. One that undercuts the middle
of at most one face, and is no more than 30 m high, is a bench. Any other is inter-ramp. A mechanism may be both a bench
and overall, as on a wall of one face, and is then held to both criteria.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array, Values
from ..blocks.rigid import taken, vectors_of
from ..joints.orientation import normal
from ..slices.model import Window
from ..terrain.coordinates import bearing_of, heading
from ..terrain.wall import Wall

#: The share of a wall's height from which a mechanism is overall, less a hundredth for the survey's error.
OVERALL_SHARE = 2 / 3 - 0.01
#: A face at the toe that is lower than this share of the tallest is a step.
_STEP_SHARE = 0.4
#: Metres: the highest bench, with half a metre for the survey's error.
HIGHEST_BENCH = 30.5
#: A wedge or a column that is lower than this share of a slope of several faces lies within one of them.
_LEAST_SHARE = 0.5
#: Ground outside the faces that rises by this share of the wall's height is searched as a slope of its own.
_OUTER_SLOPE = 0.2
#: The upper part of a face is a slope of its own if it is this many degrees steeper than the whole, and is at least
#: this share of the face and this many cells high.
_STEEPER, _STEEP_SHARE, _STEEP_CELLS = 5, 0.4, 3
#: The ground behind a crest is fitted with a line at these shares of its width.
_FITTED_AT = np.linspace(0, 1, 12)[1:-1]
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Slope:
    """Faces ``first`` to ``last`` (from 0) as one plane, with the ground behind as another.

    ``width`` is how far that ground runs before the next face. A mechanism in it that is lower than ``least_height``
    belongs to a smaller scale.
    """

    first: int
    last: int
    toe: tuple[float, float]
    height: float
    angle: float
    direction: float
    width: float
    upper_angle: float
    least_height: float = 0.0


@dataclass(frozen=True, eq=False)
class Slopes:
    """The values of a ``Slope`` for each row of a batch, with its upward ``normal`` and the level way ``inward``."""

    toe_x: Array
    toe_y: Array
    height: Array
    angle: Array
    direction: Array
    width: Array
    upper_angle: Array
    least_height: Array
    normal: Array
    inward: Array

    @classmethod
    def of(cls, slopes: Sequence[Slope]) -> Slopes:
        rows = [(*s.toe, s.height, s.angle, s.direction, s.width, s.upper_angle, s.least_height) for s in slopes]
        toe_x, toe_y, height, angle, direction, width, upper, least = np.array(rows).reshape(-1, 8).T
        inward = vectors_of(-np.sin(np.radians(direction)), -np.cos(np.radians(direction)), np.zeros(len(rows)))
        return cls(toe_x, toe_y, height, angle, direction, width, upper, least, normal(angle, direction), inward)

    def __getitem__(self, rows: Array) -> Slopes:
        return Slopes(*[taken(values, rows) for values in vars(self).values()])


def kept_with_wall(find: Callable[[Wall, str], _Found]) -> Callable[[Wall, str], _Found]:
    """What is found of a wall at one scale serves every mode and load case, for as long as the wall is in use."""
    kept: WeakKeyDictionary[Wall, dict[str, _Found]] = WeakKeyDictionary()

    @wraps(find)
    def once(wall: Wall, scale: str) -> _Found:
        found = kept.setdefault(wall, {})
        if scale not in found:
            found[scale] = find(wall, scale)
        return found[scale]

    return once


def without_toe_steps(heights: Sequence[float]) -> int:
    """The first face that counts in a wall's height. A small step at the toe changes the scale of nothing above it."""
    return next(number for number, height in enumerate(heights) if height >= _STEP_SHARE * max(heights))


def overall_height(wall: Wall) -> float:
    """Metres from which a mechanism is overall."""
    first = without_toe_steps([face.height for face in wall.faces])
    return OVERALL_SHARE * (wall.faces[-1].crest[1] - wall.faces[first].toe[1])


def scale_by_height(height: float, wall_height: float, faces: int) -> str:
    """The largest scale of a mechanism that undercuts so many faces.

    >>> scale_by_height(60, 63.5, 1), scale_by_height(35, 90, 1), scale_by_height(15, 60, 1)
    ('overall', 'inter_ramp', 'bench')
    """
    if height >= OVERALL_SHARE * wall_height:
        return "overall"
    return "bench" if faces <= 1 and height <= HIGHEST_BENCH else "inter_ramp"


def scales_of(wall: Wall) -> list[str]:
    """The scales that a wall has. With no inter-ramp scale, all that is not a bench is overall."""
    has_tall_face = min(max(face.height for face in wall.faces), overall_height(wall)) > HIGHEST_BENCH
    return ["bench", "inter_ramp", "overall"] if len(wall.faces) > 2 or has_tall_face else ["bench", "overall"]


def belongs(wall: Wall, scale: str, start: Values, end: Values) -> Array:
    """Whether mechanisms that leave the ground at one x, and enter it at another, are of a scale."""
    height = wall.ground_at(end) - wall.ground_at(start)
    undercut = np.searchsorted(middles(wall), end, "right") - np.searchsorted(middles(wall), start)
    is_bench, is_overall = (undercut <= 1) & (height <= HIGHEST_BENCH), height >= overall_height(wall)
    if "inter_ramp" not in scales_of(wall):
        is_overall = is_overall | ~is_bench
    return {"bench": is_bench, "inter_ramp": ~is_bench & ~is_overall, "overall": is_overall}[scale]


def x_at_height(wall: Wall, start: float, height: float) -> float:
    """Where the ground has first risen so far from an x; the end of the profile if it never does."""
    return float(each_x_at_height(wall, np.array([start]), height)[0])


def each_x_at_height(wall: Wall, starts: Array, height: float) -> Array:
    """``x_at_height`` from each of many."""
    x, level = wall.ground[:, 0], wall.ground_at(starts)
    rise = wall.ground_at(x) - level[:, None]
    risen = (x > starts[:, None]) & (rise >= height)
    rows, after = np.arange(len(starts)), risen.argmax(axis=1)
    is_first = (after == 0) | (x[after - 1] <= starts)
    from_x, from_rise = np.where(is_first, starts, x[after - 1]), np.where(is_first, 0, rise[rows, after - 1])
    run = (x[after] - from_x) / np.maximum(rise[rows, after] - from_rise, 1e-12)
    return np.where(risen[rows, after] & (height > 0), run * (height - from_rise) + from_x, x[-1])


def middles(wall: Wall) -> Array:
    """The x of the middle of each face."""
    return np.array([(face.toe[0] + face.crest[0]) / 2 for face in wall.faces])


def _pairs(wall: Wall, scale: str) -> list[tuple[int, int]]:
    """The runs of faces, from the first to the last, in which mechanisms of a scale are sought."""
    faces, count = wall.faces, len(wall.faces)
    if scale == "bench":
        return [(i, i) for i in range(count)]
    heights = {(i, j): faces[j].crest[1] - faces[i].toe[1] for i in range(count) for j in range(i, count)}
    larger = [(i, j) for (i, j), height in heights.items() if j > i or height > HIGHEST_BENCH]
    least = overall_height(wall)
    overall = [pair for pair, height in heights.items() if height >= least]
    if scale == "overall":
        return overall if "inter_ramp" in scales_of(wall) else sorted({*overall, *larger})
    # A tall face holds mechanisms of every scale. So may two of three equal faces, which are just overall.
    smaller = [(i, j) for i, j in larger if (i, j) not in overall or i == j]
    return smaller or [(i, j) for i, j in larger if j == i + 1]


def faces_undercut(wall: Wall, start: float, end: float) -> tuple[int, int]:
    """The first and last face of a mechanism between two x; the nearest face if it undercuts none."""
    inside = np.flatnonzero((middles(wall) >= start - 1e-3) & (middles(wall) <= end + 1e-3))
    nearest = int(np.abs(middles(wall) - (start + end) / 2).argmin())
    return (int(inside[0]), int(inside[-1])) if len(inside) else (nearest, nearest)


def windows(wall: Wall, scale: str) -> tuple[Window, ...]:
    """Together the scales cover every exit and entry on the profile."""
    edges = [float(wall.ground[0, 0]), *middles(wall).tolist(), float(wall.ground[-1, 0])]
    found = []
    for i, j in _pairs(wall, scale):
        whole = (edges[i], edges[j + 2])
        if i < j:
            found.append(Window((edges[i], edges[i + 1]), (edges[j + 1], edges[j + 2])))
        elif scale != "overall" and wall.faces[i].height > (highest := _highest(wall, scale)):
            # On a tall face, spans of the scale's height, each half way up the last.
            spare = wall.faces[i].height - highest
            for rise in np.linspace(0, spare, math.ceil(2 * spare / highest) + 1):
                start = x_at_height(wall, wall.faces[i].toe[0], rise) if rise else whole[0]
                end = x_at_height(wall, wall.faces[i].toe[0], rise + highest) if rise < spare else whole[1]
                found.append(Window((start, end), (start, end)))
        else:
            found.append(Window(whole, whole))
    if scale == "overall" and len(wall.faces) > 1:  # slopes too gentle to be faces, below and above, are not benches
        outside = [(edges[0], wall.faces[0].toe[0]), (wall.faces[-1].crest[0], edges[-1])]
        found += [
            Window(span, span)
            for span in outside
            if span[1] > span[0] and np.diff(wall.ground_at(np.array(span)))[0] > _OUTER_SLOPE * wall.height
        ]
    return tuple(found)


def _highest(wall: Wall, scale: str) -> float:
    """Metres: the highest mechanism of a scale."""
    return {"bench": HIGHEST_BENCH, "inter_ramp": overall_height(wall), "overall": np.inf}[scale]


@kept_with_wall
def slopes(wall: Wall, scale: str) -> tuple[Slope, ...]:
    """The plane slopes that stand for the wall at one scale. Of a face that is too tall for it, the top part does."""
    found = []
    for first, last in _pairs(wall, scale):
        if wall.faces[last].crest[1] <= wall.faces[first].toe[1]:
            continue
        whole = _slope(wall, first, last)
        for slope in filter(None, (whole, _steep_part(wall, whole) if first == last else None)):
            spare = slope.height - _highest(wall, scale)
            if first == last and spare > 0:
                toe = x_at_height(wall, slope.toe[0], spare), slope.toe[1] + spare
                slope = replace(slope, toe=toe, height=slope.height - spare)
            least = _lowest(wall, scale, slope)
            if slope.height >= least:
                found.append(replace(slope, least_height=least))
    return tuple(found)


def _lowest(wall: Wall, scale: str, slope: Slope) -> float:
    """Metres: the lowest mechanism of a scale in one of its slopes."""
    if scale == "bench":
        return 0.0
    above_a_bench = HIGHEST_BENCH if slope.first == slope.last else min(_LEAST_SHARE * slope.height, HIGHEST_BENCH)
    if scale == "inter_ramp":
        return above_a_bench
    return min(overall_height(wall), np.inf if "inter_ramp" in scales_of(wall) else above_a_bench)


def _slope(wall: Wall, first: int, last: int) -> Slope:
    faces = wall.faces[first : last + 1]
    toe, crest = faces[0].toe, faces[-1].crest
    angle = faces[0].angle if first == last else math.degrees(math.atan2(crest[1] - toe[1], crest[0] - toe[0]))
    direction = float(bearing_of(sum((face.height * heading(face.direction) for face in faces), np.zeros(2))))
    width = wall.width_above(last)
    x = crest[0] + min(width or np.inf, crest[1] - toe[1], wall.ground[-1, 0] - crest[0]) * _FITTED_AT
    upper = 0.0
    if abs(x[-1] - x[0]) > 2 * wall.cell:
        offsets, rises = x - (x[0] + x[-1]) / 2, wall.ground_at(x) - crest[1]
        upper = math.degrees(math.atan(offsets @ rises / (offsets @ offsets)))  # by least squares
    width = np.inf if width is None else width
    return Slope(first, last, toe, crest[1] - toe[1], angle, direction, width, min(upper, angle / 2))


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
    return replace(slope, toe=toe, height=float(rise[best]), angle=float(angles[best]))
