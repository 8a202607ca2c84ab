"""Follow a wall beyond the ends of its line, so that one drawn from a bench still checks all of it."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..joints.orientation import bearing_gap
from .benches import ritchie_width
from .coordinates import bearing_of, heading
from .faces import CREST, DISTANCE, HEIGHT, TOE, rises, rising_faces, steep_angle
from .grid import Grid
from .placement import BACK_HEIGHTS, FLOOR_HEIGHTS, LEAST_BACK, LEAST_FLOOR, WIDEST_BENCH
from .profile import Profile
from .wall import KNOT_DISTANCE, Wall

#: A line that ends within these many wall heights of the toe, or of the crest, leaves too little room for a mechanism.
_ROOM_IN_FRONT, _ROOM_BEHIND = 0.1, 1.0
#: Degrees off square within which a line is carried straight on. Otherwise it turns square to the wall.
_STRAIGHT_ON = 45.0
#: Metres that are looked ahead at first, and at most.
_FIRST_LOOK, _LONGEST_LOOK = 150.0, 2400.0
#: Ground is known to be more than a bench if it is wider than a catch bench, up to these metres; than this many times
#: the wall's own benches; and behind the crest than this share of the wall's height.
_WIDEST_CATCH, _OWN_BENCHES, _BEHIND_SHARE = 10.0, 1.1, 0.25


def whole_line(
    grid: Grid, line: Array, profile: Profile, walls: list[Wall], least_height: float, longest_gap: float
) -> Array:
    """The line of map points, carried on at either end where its wall goes on or it leaves too little room."""
    steep, locality = steep_angle(profile, least_height), profile.path.locality
    ends: list[list[Array]] = []
    for wall, end, forward in ((walls[0], 0, -profile.path.headings[0]), (walls[-1], -1, profile.path.headings[-1])):
        start = profile.path.vertices[end]
        reaches = wall.path.ground_points(wall.knots[[0, -1], KNOT_DISTANCE]) - start
        is_behind = bool(np.hypot(*reaches[1]) < np.hypot(*reaches[0]))
        square = heading(wall.direction) * (-1 if is_behind else 1)
        way = forward if bearing_gap(bearing_of(forward), bearing_of(square)) < _STRAIGHT_ON else square
        room = rooms(wall)[is_behind]
        if room >= max(WIDEST_BENCH, (_ROOM_BEHIND if is_behind else _ROOM_IN_FRONT) * wall.height):
            ends.append([])
            continue
        ahead = _look(grid, profile, start, way, is_behind, longest_gap, least_height, steep, room)
        further = 0.0 if ahead is None else _further(wall, *ahead, is_behind, room, least_height, steep, way @ square)
        ends.append([locality.to_map(start + further * way)] if further > 2 * profile.cell else [])
    return np.vstack([*ends[0], line, *ends[1]])


def rooms(wall: Wall) -> tuple[float, float]:
    """Metres of profile in front of the toe, and behind the crest."""
    return wall.faces[0].toe[0] - wall.ground[0, 0], wall.ground[-1, 0] - wall.faces[-1].crest[0]


def _look(
    grid: Grid,
    profile: Profile,
    start: Array,
    way: Array,
    is_behind: bool,
    longest_gap: float,
    least_height: float,
    steep: float,
    room: float,
) -> tuple[Profile, Array] | None:
    """The surveyed ground ahead, turned over in front of a toe so that the wall rises; and its further faces."""
    length = _FIRST_LOOK
    while True:
        distance = np.arange(0, length, profile.cell / 2)
        heights = grid.heights(profile.path.locality.to_map(start + distance[:, None] * way))
        known = np.flatnonzero(np.isfinite(heights))
        known = known[np.cumsum(np.diff(distance[known], prepend=0) > longest_gap) == 0]
        if len(known) < 8:
            return None
        distance = distance[: known[-1] + 1]
        rising = np.interp(distance, distance[known], heights[known]) * (1 if is_behind else -1)
        ahead = Profile(profile.path, distance, rising, profile.cell, np.empty((0, 2)))
        faces = rising_faces(ahead, least_height, steep) if np.ptp(rising) > least_height else np.empty((0, 2, 2))
        benches = faces[:, TOE, DISTANCE] - np.append(-room, faces[:-1, CREST, DISTANCE])[: len(faces)]
        faces = faces[np.cumsum(benches > WIDEST_BENCH) == 0]
        needed = faces[-1, CREST, DISTANCE] + BACK_HEIGHTS * rises(faces).sum() if len(faces) else 0.0
        if needed + WIDEST_BENCH < length or distance[-1] < length - profile.cell or length >= _LONGEST_LOOK:
            return ahead, faces
        length *= 2


def _further(
    wall: Wall,
    ahead: Profile,
    faces: Array,
    is_behind: bool,
    room: float,
    least_height: float,
    steep: float,
    cosine: float,
) -> float:
    """Metres to carry the line on: past the last face by a placed section's room, but not up or down another wall."""
    fall = np.maximum.accumulate(ahead.height) - ahead.height
    opposed = ahead.distance[fall > least_height].min(initial=np.inf)
    faces = faces[faces[:, TOE, DISTANCE] < opposed]
    is_cramped = room < (_ROOM_BEHIND if is_behind else _ROOM_IN_FRONT) * wall.height
    if not len(faces) and not is_cramped and not ends_on_a_bench(wall)[is_behind]:
        return 0.0
    height = wall.height + (faces[-1, CREST, HEIGHT] - ahead.height[0] if len(faces) else 0.0)
    wanted = max(LEAST_BACK, BACK_HEIGHTS * height) if is_behind else max(LEAST_FLOOR, FLOOR_HEIGHTS * height)
    last = faces[-1, CREST, DISTANCE] if len(faces) else -room / cosine
    # The first face of the next wall up, beyond a wide bench, would be taken for part of this one.
    rise = ahead.height - np.interp(last + WIDEST_BENCH, ahead.distance, ahead.height)
    others = rising_faces(ahead, least_height, steep) if rise.max() > least_height else faces[:0]
    next_wall = others[others[:, TOE, DISTANCE] > last + WIDEST_BENCH, TOE, DISTANCE].min(initial=np.inf)
    return float(min(last + wanted / cosine, opposed, next_wall, ahead.distance[-1]))


def ends_on_a_bench(wall: Wall, times: float = 1.0) -> tuple[bool, bool]:
    """Whether the ground in front of the toe, and that behind the crest, is too narrow to be known for the last."""
    widths = [wall.width_above(number) or 0.0 for number in range(len(wall.faces) - 1)]
    own = min(_OWN_BENCHES * float(np.median(widths)), 2 * _WIDEST_CATCH) if widths else 0.0
    front, back = (max(min(ritchie_width(wall.faces[end].height), _WIDEST_CATCH), own) for end in (0, -1))
    in_front, behind = rooms(wall)
    return in_front < times * front, behind < times * max(back, _BEHIND_SHARE * wall.height)
