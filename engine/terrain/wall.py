"""The walls that a line crosses, each as a profile square to it that rises from left to right."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from ..joints.orientation import bearing_gap
from .coordinates import bearing_of, heading
from .faces import face_directions, marked_faces, rising_faces, steep_angle, with_corners
from .grid import Grid
from .profile import Path, Profile, simplified

#: Degrees off square: the first draws a warning, and beyond the second nothing is assessed.
SKEW_WARNED, SKEW_REFUSED = 20.0, 70.0
#: Degrees by which a face may look flatter than it is, and be left so.
_FLATTENED = 0.5


@dataclass(frozen=True)
class Face:
    """Toe and crest are (x, height) on the wall's profile; ``angle`` is the true dip of the face."""

    toe: tuple[float, float]
    crest: tuple[float, float]
    angle: float
    direction: float

    @property
    def height(self) -> float:
        return self.crest[1] - self.toe[1]


@dataclass(frozen=True, eq=False)
class Wall:
    """``ground`` holds (x, height) in metres, where x is measured square to the wall.

    ``knots`` holds (x, distance along ``path``) at the ends and bends of the line, and round any face that is
    turned from the wall.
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

    @property
    def height(self) -> float:
        return self.faces[-1].crest[1] - self.faces[0].toe[1]

    @property
    def overall_angle(self) -> float:
        return math.degrees(math.atan2(self.height, self.faces[-1].crest[0] - self.faces[0].toe[0]))

    def ground_at(self, x: Array) -> Array:
        return np.interp(x, self.ground[:, 0], self.ground[:, 1])

    def map_points(self, x: Array) -> Array:
        return self.path.map_points(np.interp(x, self.knots[:, 0], self.knots[:, 1]))

    @property
    def line(self) -> Array:
        """Map points of the part of the line that it lies under."""
        return self.path.map_points(self.path.between(*self.knots[[0, -1], 1]))

    def x_of(self, distance: Array) -> Array:
        return np.interp(distance, self.knots[:, 1], self.knots[:, 0])

    def width_above(self, number: int) -> float | None:
        """Of the bench above a face; None for the top one."""
        return self.faces[number + 1].toe[0] - self.faces[number].crest[0] if number + 1 < len(self.faces) else None


def find_walls(
    grid: Grid, profile: Profile, least_height: float, marks: list[tuple[float, str]] | None = None
) -> list[Wall]:
    """Each wall, in order along the line. A line across a pit or a ridge has two.

    ``marks`` are the distances at which it crosses the user's toe and crest lines, if there are any such.
    """
    relief = float(np.ptp(profile.height))
    if relief < 0.05 * least_height:
        raise InputError("the line crosses no slope")
    least_height = min(least_height, relief / 3)
    steep, total = steep_angle(profile, least_height), profile.path.distances[-1]
    views = {1: profile, -1: profile.reversed()}
    rising = {sense: rising_faces(view, least_height, steep) for sense, view in views.items()}
    if marks is not None:
        turned = {1: marks, -1: [(total - distance, kind) for distance, kind in marks]}
        marked = {
            sense: marked_faces(view, turned[sense], rising[sense], least_height) for sense, view in views.items()
        }
        rising, kept = {sense: faces for sense, (faces, _) in marked.items()}, marked[1][1] + marked[-1][1]
        if kept:
            missed = Caution(
                Concern.BENCH_LINES_MISS, f"The bench lines miss {kept} face(s), which were taken from the DEM."
            )
            views = {sense: replace(view, cautions=(*view.cautions, missed)) for sense, view in views.items()}
    found = [(sense, face) for sense, faces in rising.items() for face in faces]
    if not found:
        raise InputError("the line crosses no face")

    def span(sense: int, face: Array) -> Array:
        return face[:, 0] if sense > 0 else total - face[:, 0]

    def grouped(items: list[tuple[int, Array]]) -> list[tuple[int, Array]]:
        return [
            (sense, np.array([face for _, face in group][::sense]))
            for sense, group in itertools.groupby(items, lambda item: item[0])
        ]

    groups = grouped(sorted(found, key=lambda item: span(*item).mean()))
    heights = [float(np.diff(faces[:, :, 1]).sum()) for _, faces in groups]
    # A berm or a hummock that faces the other way is not a wall of its own.
    bar = min(max(2 * least_height, 0.2 * max(heights)), max(heights))
    groups = grouped(
        [(sense, face) for (sense, faces), height in zip(groups, heights) if height >= bar for face in faces[::sense]]
    )

    walls = []
    for number, (sense, faces) in enumerate(groups):
        # On both sides a wall's profile runs to the next wall's toe: across the floor, or over a ridge.
        limits = [views[sense].distance[0], views[sense].distance[-1]]
        for end, other in enumerate((number - sense, number + sense)):
            if 0 <= other < len(groups):
                limits[end] = total - groups[other][1][0, 0, 0]
        walls.append(_wall(grid, views[sense], faces, min(limits[0], faces[0, 0, 0]), max(limits[1], faces[-1, 1, 0])))
    return walls


def _wall(grid: Grid, profile: Profile, faces: Array, start: float, end: float) -> Wall:
    path, cautions = profile.path, list(profile.cautions)
    legs = path.leg(faces[:, :, 0].mean(axis=1))
    directions = face_directions(grid, profile, faces)
    known = np.isfinite(directions)
    if not known.all():
        cautions.append(
            Caution(
                Concern.SPARSE_DEM,
                "The DEM beside the line is too sparse to give every face's direction; some follow the line.",
            )
        )
    outward = np.array(
        [heading(each) if sure else -path.headings[leg] for each, sure, leg in zip(directions, known, legs)]
    )
    weighted = outward * np.diff(faces[:, :, 1]) * np.where(known, 1.0, 1e-6)[:, None]

    def cosine(facing: Array, leg: Array | int) -> Array:
        return np.abs((facing * path.headings[leg]).sum(axis=-1)) / np.linalg.norm(facing, axis=-1)

    # Each leg is shortened by its skew to the faces on it, which gives the section square to the wall.
    distances = path.between(start, end)
    knot_legs = path.leg((distances[1:] + distances[:-1]) / 2)
    cosines = np.array([cosine(weighted[(legs == leg) | (leg not in legs)].sum(axis=0), leg) for leg in knot_legs])
    skew = math.degrees(math.acos(min(cosines[np.isin(knot_legs, legs)].min(), 1.0)))
    if skew > SKEW_REFUSED:
        raise InputError(f"the line is {skew:.0f}° off square and runs along the wall; draw it across")
    run = np.diff(faces[:, :, 0])[:, 0] * np.maximum(cosine(outward, legs), math.cos(math.radians(SKEW_REFUSED)))
    angles = np.degrees(np.arctan2(np.diff(faces[:, :, 1])[:, 0], run))
    knots = np.column_stack([np.append(0.0, np.cumsum(np.diff(distances) * np.maximum(cosines, 0.05))), distances])
    knots = _with_true_faces(knots, faces, run)
    along, heights = with_corners(profile, faces, start, end).T
    ground = simplified(np.interp(along, knots[:, 1], knots[:, 0]), heights, min(0.15, 0.003 * np.ptp(heights)))

    x = np.interp(faces[:, :, 0], knots[:, 1], knots[:, 0])
    made = tuple(
        Face(
            (float(x[i, 0]), float(faces[i, 0, 1])),
            (float(x[i, 1]), float(faces[i, 1, 1])),
            float(angles[i]),
            float(bearing_of(outward[i])),
        )
        for i in range(len(faces))
    )
    if skew > SKEW_WARNED:
        rise = faces[-1, 1, 1] - faces[0, 0, 1]
        true, apparent = (
            math.degrees(math.atan2(rise, b - a)) for a, b in ((x[0, 0], x[-1, 1]), (faces[0, 0, 0], faces[-1, 1, 0]))
        )
        cautions.append(
            Caution(
                Concern.SKEWED_LINE,
                f"The line is {skew:.0f}° off square (skewed): the wall's true angle is {true:.0f}° and its "
                f"apparent angle {apparent:.0f}°. The profile was projected square to the wall; "
                "a square line would be surer.",
            )
        )
    direction = float(bearing_of(weighted.sum(axis=0)))
    turned = [str(n) for n, face in enumerate(made, 1) if bearing_gap(face.direction, direction) > SKEW_WARNED]
    if turned:
        cautions.append(
            Caution(
                Concern.TURNED_FACE,
                f"Face {', '.join(turned)}: turned over {SKEW_WARNED:.0f}° from the rest of the wall, and drawn at the "
                "true angle. The bench beside it may be narrower than measured; a line square to it would be surer.",
            )
        )
    narrow = int((run <= 3.2 * profile.cell).sum())
    if narrow:
        cautions.append(
            Caution(
                Concern.COARSE_DEM,
                f"The wall has {narrow} face(s) that may be steeper: "
                "at three cells wide or less, the DEM limits the angle.",
            )
        )
    if faces[0, 0, 0] - profile.distance[0] < profile.cell or profile.distance[-1] - faces[-1, 1, 0] < profile.cell:
        cautions.append(
            Caution(
                Concern.ENDS_ON_A_FACE,
                "The line ends on a face, so the wall may be higher than measured; extend the line.",
            )
        )
    gaps = int(((profile.gaps[:, 1] > start) & (profile.gaps[:, 0] < end)).sum())
    return Wall(path, knots, ground, made, direction, skew, profile.cell, gaps, tuple(cautions))


def _with_true_faces(knots: Array, faces: Array, runs: Array) -> Array:
    """A face that is turned from its wall looks flatter, and so safer, than it is. Shorten it to its true run."""
    for (toe, crest), run in zip(faces, runs):
        start, end = np.interp([toe[0], crest[0]], knots[:, 1], knots[:, 0])
        rise = crest[1] - toe[1]
        if math.degrees(math.atan2(rise, run) - math.atan2(rise, end - start)) > _FLATTENED:
            distances = np.union1d(knots[:, 1], np.clip([toe[0], crest[0]], *knots[[0, -1], 1]))
            x = np.interp(distances, knots[:, 1], knots[:, 0])
            knots = np.column_stack([x - np.interp(x, [start, end], [0, end - start - run]), distances])
    return knots
