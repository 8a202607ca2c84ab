"""Toes and crests on a profile, and the way each face really looks.

An array of ``faces`` is faces x (TOE, CREST) x (DISTANCE, HEIGHT), in metres. The rules and limits are our own.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .coordinates import bearing_of
from .grid import Grid
from .profile import GAP_END, GAP_START, Profile, simplified

TOE, CREST = 0, 1
DISTANCE, HEIGHT = 0, 1

#: Degrees. Ground steeper than rubble stands is always a face; on a gentle slope less will do.
_ALWAYS_STEEP, _NEVER_STEEP = 38.0, 8.0
#: A profile's typical angle is that below which this share of its rise is made, so that benches count for little.
_TYPICAL_RISE = 0.7
#: Share of the typical angle that parts faces from benches: about half way between them.
_FACE_SHARE = 0.55
#: Metres of roughness that the outline ignores, and the most it may ignore as shares of the least face and the relief.
_ROUGHNESS, _ROUGHNESS_OF_FACE, _ROUGHNESS_OF_RELIEF = 0.4, 0.25, 0.04
#: A ledge too narrow to catch anything (metres), or for the DEM to show (cells), does not part two faces.
_LEDGE_WIDTH, _LEDGE_CELLS = 2.0, 1.5
#: Metres. Where faces lower than this are sought, the ledge narrows in proportion.
_LEDGE_FACE_HEIGHT = 3
#: Shares of a face's height between which its line is fitted, clear of the rounded corners.
_ABOVE_TOE, _BELOW_CREST = 0.15, 0.85
#: Ground with more than this share of the face's gradient meets it at too fine an angle to fix a corner.
_MOST_PARALLEL = 0.5
#: Ground beyond a corner is fitted from clear of the rounding, for at least three cells and up to a narrow bench (m).
_ROUNDED_CELLS, _FITTED_CELLS, _FITTED_WIDTH = 0.9, 3.1, 3.5
#: It is straight if no height is further from the line than this many deviations of noise, or these metres.
_STRAIGHT_DEVIATIONS, _STRAIGHT_WITHIN = 3.5, 0.02
#: A fitted rise of fewer deviations than this could be noise alone, and is not carried on to the corner.
_LEVEL_DEVIATIONS = 4
#: Gradients: ground beyond a corner is no bench above the first (31 degrees), and a marked face is a bench below the
#: second (22 degrees).
_STEEPEST_BENCH, _FLATTEST_MARKED_FACE = 0.6, 0.4
#: Share of a face's height that the user's marks must take in to stand for it.
_MARKED_SHARE = 0.6
#: Cells from a sharp corner within which the grid's rounded heights are dropped.
_FILLET_CELLS = 1.2
#: A direction is measured this share of the height to each side, within these metres: wider than blast
#: roughness, and narrower than a bend in the wall.
_REACH_SHARE, _LEAST_REACH, _GREATEST_REACH = 0.6, 4, 15
#: Shares of a face's height at which its contours are followed, and the fewest pairs of crossings that will do.
_CONTOURS, _FEWEST_PAIRS = (0.3, 0.5, 0.7), 6
#: The lines beside a section, and the pairs of them that are three or more apart.
_LINES = 11
_PAIRS = np.triu_indices(_LINES, 3)


def rises(faces: Array) -> Array:
    """The height of each face."""
    return faces[:, CREST, HEIGHT] - faces[:, TOE, HEIGHT]


def middles(faces: Array) -> Array:
    """The distance to the middle of each face."""
    return faces[:, :, DISTANCE].mean(axis=1)


def sideways_reach(height: float, cell: float) -> float:
    """Metres to each side of a line over which the direction of a face or wall is measured."""
    return max(np.clip(_REACH_SHARE * height, _LEAST_REACH, _GREATEST_REACH), 3 * cell)


def _outline(profile: Profile, least_height: float) -> Array:
    """Rows of (distance, height) that keep the profile's faces and drop its roughness."""
    roughness = max(0.5 * profile.cell, _ROUGHNESS)
    tolerance = min(roughness, _ROUGHNESS_OF_FACE * least_height, _ROUGHNESS_OF_RELIEF * np.ptp(profile.height))
    return simplified(profile.distance, profile.height, tolerance)


def steep_angle(profile: Profile, least_height: float) -> float:
    """The angle in degrees above which ground on this profile counts as a face."""
    run, rise = np.abs(np.diff(_outline(profile, least_height), axis=0)).T
    angles = np.degrees(np.arctan2(rise, run))
    order = np.argsort(angles)
    typical = angles[order][np.searchsorted(np.cumsum(rise[order]), _TYPICAL_RISE * rise.sum())]
    return float(np.clip(_FACE_SHARE * typical, _NEVER_STEEP, _ALWAYS_STEEP))


def rising_faces(profile: Profile, least_height: float, steep: float) -> Array:
    """The faces that rise along the profile by ``least_height`` metres or more, at ``steep`` degrees or more."""
    points = _outline(profile, least_height)
    run, rise = np.diff(points, axis=0).T
    angles = np.degrees(np.arctan2(rise, run))
    ledge = max(_LEDGE_WIDTH, _LEDGE_CELLS * profile.cell) * min(1, least_height / _LEDGE_FACE_HEIGHT)
    spans: list[list[int]] = []
    for start in np.flatnonzero(angles >= steep):
        if spans and points[start, DISTANCE] - points[spans[-1][CREST], DISTANCE] <= ledge:
            spans[-1][CREST] = start + 1
        else:
            spans.append([start, start + 1])
    rounded = points[np.array(spans, dtype=int).reshape(-1, 2)]
    faces = [_sharpened(profile, face) for face in rounded[rises(rounded) >= least_height]]
    return np.array(faces).reshape(-1, 2, 2)


def _fitted_line(x: Array, y: Array) -> tuple[float, float]:
    """The slope of the line of least squares, and its y where x is 0."""
    mean_x, mean_y = x.sum() / len(x), y.sum() / len(y)
    slope = (x - mean_x) @ (y - mean_y) / ((x - mean_x) @ (x - mean_x))
    return slope, mean_y - slope * mean_x


def _sharpened(profile: Profile, face: Array) -> Array:
    """A grid rounds corners off, so put them where the face's line meets the ground beyond it."""
    x, y = profile.distance, profile.height
    (toe_x, toe_y), (crest_x, crest_y) = face
    share = (y - toe_y) / (crest_y - toe_y)
    middle = (x >= toe_x) & (x <= crest_x) & (share > _ABOVE_TOE) & (share < _BELOW_CREST)
    if middle.sum() < 3 or np.ptp(y[middle]) == 0:
        return face
    lean, foot = _fitted_line(y[middle], x[middle])  # x = foot + lean y, which suits a vertical face
    blur = max(profile.cell, 10 * profile.noise)  # a corner moves no further than the survey could have blurred it
    sharp = face.copy()
    for end, side in ((TOE, -1), (CREST, 1)):
        old_x, old_y = face[end]
        slope, level = _ground_beyond(profile, old_x, side)
        if abs(slope * lean) < _MOST_PARALLEL:
            new_y = (level + slope * (foot - old_x)) / (1 - slope * lean)
            new_x = foot + lean * new_y
            if abs(new_x - old_x) < 1.5 * blur and abs(new_y - old_y) < 2 * blur:
                sharp[end] = new_x, new_y
    return sharp if (sharp[CREST] > sharp[TOE]).all() else face


def _ground_beyond(profile: Profile, distance: float, side: int) -> tuple[float, float]:
    """The slope of the ground just to one side of a corner, and its height at the corner; NaN if it is steep.

    It is fitted for as far as it is straight within the survey's noise.
    """
    offset, cell = side * (profile.distance - distance), profile.cell
    reach = max(_FITTED_CELLS * cell, _FITTED_WIDTH)
    rows = np.flatnonzero((offset > _ROUNDED_CELLS * cell) & (offset < reach))[::side]
    x, y = offset[rows], profile.height[rows]
    least = int((x < _FITTED_CELLS * cell).sum())
    if least < 3:
        return np.nan, np.nan
    for count in sorted({len(x), (2 * len(x) + least) // 3, (len(x) + 2 * least) // 3, least}, reverse=True):
        slope, level = _fitted_line(x[:count], y[:count])
        scatter = np.abs(y[:count] - level - slope * x[:count]).max()
        if scatter < max(_STRAIGHT_DEVIATIONS * profile.noise, _STRAIGHT_WITHIN):
            break
    if abs(slope) * np.ptp(x[:count]) < _LEVEL_DEVIATIONS * profile.noise:
        slope, level = 0.0, y[:count].mean()
    return (side * slope, level) if abs(slope) < _STEEPEST_BENCH else (np.nan, np.nan)


def marked_faces(
    profile: Profile, marks: list[tuple[float, str]], found: Array, least_height: float
) -> tuple[Array, int]:
    """The rising faces between a user's toes and crests, given as distances; and how many were not so marked.

    A face that was ``found`` on the DEM is kept unless one pair of marks takes in most of it and no other, so that
    none goes unchecked.
    """

    marks = sorted(
        (distance, kind) for distance, kind in marks if profile.distance[0] <= distance <= profile.distance[-1]
    )
    found_middles = middles(found)
    candidates = []
    for (low, low_kind), (high, high_kind) in zip(marks, marks[1:]):
        if (low_kind, high_kind) != ("toe", "crest"):
            continue
        toe, crest = _marked_corner(profile, low, -1), _marked_corner(profile, high, 1)
        run, rise = crest[DISTANCE] - toe[DISTANCE], crest[HEIGHT] - toe[HEIGHT]
        # Seen from the other side, a bench also runs from a toe to a crest.
        if rise > max(least_height / 2, _FLATTEST_MARKED_FACE * run):
            candidates.append([toe, crest])

    faces = []
    previous_crest = -np.inf
    for toe, crest in candidates:
        faces_taken_in = ((found_middles > toe[DISTANCE]) & (found_middles < crest[DISTANCE])).sum()
        if toe[DISTANCE] >= previous_crest and faces_taken_in < 2:
            faces.append([toe, crest])
        previous_crest = crest[DISTANCE]

    kept = 0
    for toe, crest in found.tolist():
        within = [
            [low, high] for low, high in faces if low[DISTANCE] < crest[DISTANCE] and high[DISTANCE] > toe[DISTANCE]
        ]
        marked_rise = sum(min(high[HEIGHT], crest[HEIGHT]) - max(low[HEIGHT], toe[HEIGHT]) for low, high in within)
        if marked_rise < _MARKED_SHARE * (crest[HEIGHT] - toe[HEIGHT]):
            faces = [face for face in faces if face not in within]
            faces.append([toe, crest])
            kept += 1
    return np.array(sorted(faces)).reshape(-1, 2, 2), kept


def _marked_corner(profile: Profile, distance: float, side: int) -> list[float]:
    """The distance and height of a marked toe (``side`` -1) or crest (+1)."""
    for gap in profile.gaps[::side]:  # within a hole in the face, the nearest surveyed ground stands for it
        if gap[GAP_START] - profile.cell < distance < gap[GAP_END] + profile.cell:
            distance = gap[GAP_END if side > 0 else GAP_START]
    _, level = _ground_beyond(profile, distance, side)
    if not np.isfinite(level):
        level = float(np.interp(distance, profile.distance, profile.height))
    return [distance, level]


def with_corners(profile: Profile, faces: Array, start: float, end: float) -> Array:
    """The profile between two distances, with sharp toes and crests in place of the grid's rounded ones.

    A rounded toe is a fillet of rock that is not there, and would hold up the blocks behind it.
    """
    corners, x = faces.reshape(-1, 2), profile.distance
    corners = corners[(corners[:, DISTANCE] >= start) & (corners[:, DISTANCE] <= end)]
    near = (np.abs(x[:, None] - corners[:, DISTANCE]) < _FILLET_CELLS * profile.cell).any(axis=1)
    x = np.concatenate([[start], x[~near & (x > start) & (x < end)], [end]])
    points = np.vstack([corners, np.column_stack([x, np.interp(x, profile.distance, profile.height)])])
    _, in_order = np.unique(points[:, DISTANCE], return_index=True)
    return points[in_order]


def face_directions(grid: Grid, profile: Profile, faces: Array) -> Array:
    """The dip direction of each face in degrees, from where its contours cross lines beside the section.

    It is NaN where too little of the face was surveyed. Contours serve on faces that are one cell
    wide or wholly a hole, where the grid's gradient would not.
    """
    directions = np.full(len(faces), np.nan)
    for number, (toe, crest) in enumerate(faces):
        middle = np.array((toe[DISTANCE] + crest[DISTANCE]) / 2)
        run, height = crest - toe
        forward = profile.path.headings[profile.path.leg(middle)]
        right = np.array([forward[1], -forward[0]])
        reach = sideways_reach(height, profile.cell)
        offsets = np.linspace(-reach, reach, _LINES)
        half_length = run / 2 + 3 * reach  # far enough to meet a face that is 70 degrees off square
        steps = int(min(4 * half_length / profile.cell, 1500))
        along = np.linspace(-half_length, half_length, steps + 1)
        points = profile.path.ground_points(middle) + offsets[:, None, None] * right + along[:, None] * forward
        heights = grid.heights(profile.path.locality.to_map(points))

        # The median slope in plan between pairs of lines, three or more apart, is not swayed by a few stray crossings.
        first, second = _PAIRS
        crossings = _crossings(along, heights, toe[HEIGHT] + np.array(_CONTOURS) * height)
        slopes = (crossings[:, second] - crossings[:, first]) / (offsets[second] - offsets[first])
        found = slopes[np.isfinite(slopes)]
        if len(found) >= _FEWEST_PAIRS:
            directions[number] = bearing_of(np.median(found) * right - forward)
    return directions


def _crossings(along: Array, heights: Array, levels: Array) -> Array:
    """Levels x lines: where the ground under each line rises through each level, nearest to the middle; else NaN."""
    # The last surveyed sample before each, so that a hole is stepped over.
    before = np.maximum.accumulate(np.isfinite(heights) * np.arange(len(along)), axis=1)[:, :-1]
    low, high = np.take_along_axis(heights, before, axis=1), heights[:, 1:]
    level, line, step = np.nonzero((low < levels[:, None, None]) & (high >= levels[:, None, None]))
    start, low, high = along[before[line, step]], low[line, step], high[line, step]
    places = start + (levels[level] - low) * (along[step + 1] - start) / (high - low)
    nearest_last = np.argsort(np.abs(places), kind="stable")[::-1]
    found = np.full((len(levels), len(heights)), np.nan)
    found[level[nearest_last], line[nearest_last]] = places[nearest_last]
    return found
