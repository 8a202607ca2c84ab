"""The walls that a line crosses, each as a profile square to it that rises from left to right.

A line at a skew s from square stretches every horizontal distance by 1 / cos(s), so that

    tan(apparent angle) = tan(true angle) cos(s).

Each leg of the line is shortened by cos(s) to undo that. The limits here are our own.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Values
from ..cautions import Caution, Concern
from ..errors import InputError
from ..joints.orientation import bearing_gap
from .coordinates import bearing_of, heading
from .faces import (
    CREST,
    DISTANCE,
    HEIGHT,
    TOE,
    face_directions,
    marked_faces,
    middles,
    rises,
    rising_faces,
    steep_angle,
    with_corners,
)
from .grid import Grid
from .profile import GAP_END, GAP_START, Path, Profile, simplified

#: The columns of ``Wall.knots``.
KNOT_X, KNOT_DISTANCE = 0, 1

#: Degrees off square: the first draws a warning, and beyond the second nothing is assessed.
SKEW_WARNED, SKEW_REFUSED = 20.0, 70.0
#: Degrees by which a face may look flatter than it is, and be left so.
_FLATTENED = 0.5
#: Multiples of the least face: below the first there is no slope, and below the second a lesser rise is no wall.
_LEAST_RELIEF, _LEAST_WALL_IN_FACES = 0.05, 2
#: Share of the highest wall. A berm or a hummock that is lower, and faces the other way, is not a wall of its own.
_LEAST_WALL_SHARE = 0.2
#: A leg that runs along a bench keeps this share of its length, so that x still rises.
_LEAST_COSINE = 0.05
#: The ground is simplified to within these metres, or this share of the relief if that is less.
_GROUND_TOLERANCE, _GROUND_TOLERANCE_SHARE = 0.15, 0.003
#: Cells. Interpolation spreads even a vertical face over about three, so a narrower one may be steeper than it looks.
_NARROW_FACE = 3.2


@dataclass(frozen=True)
class Face:
    """Toe and crest are (x, height) on the wall's profile; ``angle`` is its true dip, towards ``direction``."""

    toe: tuple[float, float]
    crest: tuple[float, float]
    angle: float
    direction: float

    @property
    def height(self) -> float:
        """Metres from toe to crest."""
        return self.crest[1] - self.toe[1]


@dataclass(frozen=True, eq=False)
class Wall:
    """``ground`` holds (x, height) in metres, where x is measured square to the wall.

    ``knots`` holds (x, distance along ``path``) at the ends and bends of the line, and round any face that is
    turned from the wall. ``direction`` is the dip direction and ``skew`` the line's angle from square, in degrees.
    ``cell`` is the DEM's, in metres, and ``gaps`` counts the holes that were bridged.
    ``overhang`` is the depth in metres of the deepest that the DEM maps there.
    """

    path: Path
    knots: Array
    ground: Array
    faces: tuple[Face, ...]
    direction: float
    skew: float
    cell: float
    gaps: int
    cautions: tuple[Caution, ...]
    overhang: float = 0.0

    @property
    def height(self) -> float:
        """Metres from the lowest toe to the highest crest."""
        return self.faces[-1].crest[1] - self.faces[0].toe[1]

    @property
    def overall_angle(self) -> float:
        """Degrees from the horizontal, of the line from the lowest toe to the highest crest."""
        (toe_x, _), (crest_x, _) = self.faces[0].toe, self.faces[-1].crest
        return math.degrees(math.atan2(self.height, crest_x - toe_x))

    def ground_at(self, x: Values) -> Array:
        """The height of the ground at each x."""
        return np.interp(x, self.ground[:, 0], self.ground[:, 1])

    def toe_and_crest(self) -> Array:
        """The lowest toe and the top crest in plan, as rows of metres on the ground of the path's locality."""
        return self.path.locality.to_ground(self.map_points(np.array([self.faces[0].toe[0], self.faces[-1].crest[0]])))

    def map_points(self, x: Array) -> Array:
        """The map point on the line at each x."""
        return self.path.map_points(np.interp(x, self.knots[:, KNOT_X], self.knots[:, KNOT_DISTANCE]))

    @property
    def line(self) -> Array:
        """Map points of the part of the line that it lies under."""
        return self.path.map_points(self.path.between(*self.knots[[0, -1], KNOT_DISTANCE]))

    def x_of(self, distance: Array) -> Array:
        """The x at each distance along the path."""
        return np.interp(distance, self.knots[:, KNOT_DISTANCE], self.knots[:, KNOT_X])

    def width_above(self, number: int) -> float | None:
        """Metres of bench above a face, counted from 0; None for the top one."""
        if number + 1 >= len(self.faces):
            return None
        (crest_x, _), (toe_x, _) = self.faces[number].crest, self.faces[number + 1].toe
        return toe_x - crest_x


class _Flight(NamedTuple):
    """Faces in a row that rise along the line (``sense`` +1) or against it (-1), from the lowest, as seen that way."""

    sense: int
    faces: Array


def find_walls(
    grid: Grid, profile: Profile, least_height: float, marks: list[tuple[float, str]] | None = None
) -> list[Wall]:
    """Each wall, in order along the line. A line across a pit or a ridge has two.

    ``marks`` are the distances at which it crosses the user's toe and crest lines, if there are any such.
    """
    relief = float(np.ptp(profile.height))
    if relief < _LEAST_RELIEF * least_height:
        raise InputError("the line crosses no slope")
    least_height = min(least_height, relief / 3)
    steep, total = steep_angle(profile, least_height), profile.path.distances[-1]
    views = {1: profile, -1: profile.reversed()}
    rising = {sense: rising_faces(view, least_height, steep) for sense, view in views.items()}
    if marks is not None:
        seen = {1: marks, -1: [(total - distance, kind) for distance, kind in marks]}
        unmarked = 0
        for sense, view in views.items():
            rising[sense], kept = marked_faces(view, seen[sense], rising[sense], least_height)
            unmarked += kept
        if unmarked:
            words = f"The bench lines miss {unmarked} face(s), which were taken from the DEM."
            missed = Caution(Concern.BENCH_LINES_MISS, words)
            views = {sense: replace(view, cautions=(*view.cautions, missed)) for sense, view in views.items()}
    flights = _flights(rising, total, least_height)

    walls = []
    for number, (sense, faces) in enumerate(flights):
        # On both sides a wall's profile runs to the next wall's toe: across the floor, or over a ridge.
        view = views[sense]
        limits = [view.distance[0], view.distance[-1]]
        for side, other in enumerate((number - sense, number + sense)):
            if 0 <= other < len(flights):
                limits[side] = total - flights[other].faces[0, TOE, DISTANCE]
        start = min(limits[0], faces[0, TOE, DISTANCE])
        end = max(limits[1], faces[-1, CREST, DISTANCE])
        walls.append(_wall(grid, view, faces, start, end))
    return walls


def _flights(rising: dict[int, Array], total: float, least_height: float) -> list[_Flight]:
    """The faces that rise each way on a line ``total`` metres long, gathered into walls in order along it."""
    found = [(sense, face) for sense, faces in rising.items() for face in faces]
    if not found:
        raise InputError("the line crosses no face")

    def position(item: tuple[int, Array]) -> float:
        sense, face = item
        distances = face[:, DISTANCE] if sense > 0 else total - face[:, DISTANCE]
        return distances.mean()

    def grouped(items: list[tuple[int, Array]]) -> list[_Flight]:
        return [
            _Flight(sense, np.array([face for _, face in group][::sense]))
            for sense, group in itertools.groupby(items, lambda item: item[0])
        ]

    flights = grouped(sorted(found, key=position))
    heights = [float(rises(flight.faces).sum()) for flight in flights]
    highest = max(heights)
    least_wall = min(max(_LEAST_WALL_IN_FACES * least_height, _LEAST_WALL_SHARE * highest), highest)
    walls = [flight for flight, height in zip(flights, heights) if height >= least_wall]
    return grouped([(sense, face) for sense, faces in walls for face in faces[::sense]])


def _cosine(facing: Array, line_heading: Array) -> Array:
    """cos(skew) between vectors out of faces and unit vectors along the line."""
    return np.abs((facing * line_heading).sum(axis=-1)) / np.linalg.norm(facing, axis=-1)


def _wall(grid: Grid, profile: Profile, faces: Array, start: float, end: float) -> Wall:
    """The wall of these faces, between two distances along the profile."""
    path = profile.path
    legs = path.leg(middles(faces))
    directions = face_directions(grid, profile, faces)
    known = np.isfinite(directions)
    outward = np.array(
        [heading(each) if sure else -path.headings[leg] for each, sure, leg in zip(directions, known, legs)]
    )
    # A face counts towards the wall's direction by its height, and one of unknown direction only if all are so.
    weighted = outward * rises(faces)[:, None] * np.where(known, 1.0, 1e-6)[:, None]
    knots, skew = _square_knots(path, legs, weighted, start, end)
    if skew > SKEW_REFUSED:
        raise InputError(f"the line is {skew:.0f}° off square and runs along the wall; draw it across")

    apparent_runs = faces[:, CREST, DISTANCE] - faces[:, TOE, DISTANCE]
    runs = apparent_runs * np.maximum(_cosine(outward, path.headings[legs]), math.cos(math.radians(SKEW_REFUSED)))
    angles = np.degrees(np.arctan2(rises(faces), runs))
    knots = _with_true_faces(knots, faces, runs)
    along, heights = with_corners(profile, faces, start, end).T
    tolerance = min(_GROUND_TOLERANCE, _GROUND_TOLERANCE_SHARE * np.ptp(heights))
    ground = simplified(_x_of(knots, along), heights, tolerance)

    true_faces = []
    for face, angle, facing in zip(faces, angles, outward):
        toe, crest = zip(_x_of(knots, face[:, DISTANCE]).tolist(), face[:, HEIGHT].tolist())
        true_faces.append(Face(toe, crest, float(angle), float(bearing_of(facing))))
    direction = float(bearing_of(weighted.sum(axis=0)))
    gaps = int(((profile.gaps[:, GAP_END] > start) & (profile.gaps[:, GAP_START] < end)).sum())
    wall = Wall(path, knots, ground, tuple(true_faces), direction, skew, profile.cell, gaps, ())
    return replace(wall, cautions=(*profile.cautions, *_cautions(wall, profile, faces, runs, known)))


def _x_of(knots: Array, distance: Array) -> Array:
    return np.interp(distance, knots[:, KNOT_DISTANCE], knots[:, KNOT_X])


def _square_knots(path: Path, face_legs: Array, facings: Array, start: float, end: float) -> tuple[Array, float]:
    """Knots that shorten each leg by its skew to the faces on it, and the worst such skew in degrees.

    A leg with no face takes its skew from the wall as a whole.
    """
    distances = path.between(start, end)
    legs = path.leg((distances[1:] + distances[:-1]) / 2)
    cosines = np.empty(len(legs))
    for number, leg in enumerate(legs):
        on_leg = facings[face_legs == leg] if leg in face_legs else facings
        cosines[number] = _cosine(on_leg.sum(axis=0), path.headings[leg])
    least_cosine = cosines[np.isin(legs, face_legs)].min()
    skew = math.degrees(math.acos(min(least_cosine, 1.0)))
    lengths = np.diff(distances) * np.maximum(cosines, _LEAST_COSINE)
    return np.column_stack([np.append(0.0, np.cumsum(lengths)), distances]), skew


def _with_true_faces(knots: Array, faces: Array, runs: Array) -> Array:
    """A face that is turned from its wall looks flatter, and so safer, than it is. Shorten it to its true run."""
    for corners, rise, run in zip(faces[:, :, DISTANCE], rises(faces), runs):
        start, end = _x_of(knots, corners)
        if math.degrees(math.atan2(rise, run) - math.atan2(rise, end - start)) > _FLATTENED:
            distances = knots[:, KNOT_DISTANCE]
            distances = np.union1d(distances, np.clip(corners, distances[0], distances[-1]))
            x = _x_of(knots, distances)
            shortening = np.interp(x, [start, end], [0, end - start - run])
            knots = np.column_stack([x - shortening, distances])
    return knots


def _cautions(wall: Wall, profile: Profile, faces: Array, runs: Array, known: Array) -> Iterator[Caution]:
    """Doubts about a wall, given its faces along the line, their true runs, and which have a measured direction."""
    toe, crest = faces[0, TOE, DISTANCE], faces[-1, CREST, DISTANCE]
    if not known.all():
        yield Caution(
            Concern.SPARSE_DEM,
            "The DEM beside the line is too sparse to give every face's direction; some follow the line.",
        )
    if wall.skew > SKEW_WARNED:
        apparent = math.degrees(math.atan2(wall.height, crest - toe))
        yield Caution(
            Concern.SKEWED_LINE,
            f"The line is {wall.skew:.0f}° off square (skewed): the wall's true angle is {wall.overall_angle:.0f}° "
            f"and its apparent angle {apparent:.0f}°. The profile was projected square to the wall; "
            "a square line would be surer.",
        )
    turned = [
        str(number)
        for number, face in enumerate(wall.faces, 1)
        if bearing_gap(face.direction, wall.direction) > SKEW_WARNED
    ]
    if turned:
        yield Caution(
            Concern.TURNED_FACE,
            f"Face {', '.join(turned)}: turned over {SKEW_WARNED:.0f}° from the rest of the wall, and drawn at the "
            "true angle. The bench beside it may be narrower than measured; a line square to it would be surer.",
        )
    narrow = int((runs <= _NARROW_FACE * profile.cell).sum())
    if narrow:
        yield Caution(
            Concern.COARSE_DEM,
            f"The wall has {narrow} face(s) that may be steeper: "
            "at three cells wide or less, the DEM limits the angle.",
        )
    if toe - profile.distance[0] < profile.cell or profile.distance[-1] - crest < profile.cell:
        yield Caution(
            Concern.ENDS_ON_A_FACE, "The line ends on a face, so the wall may be higher than measured; extend the line."
        )
