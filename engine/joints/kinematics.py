"""Which joints could move out of a face, by the tests of Markland (1972) and Goodman (1980).

Lateral limits are straight lines on the stereonet, as in Dips. Each test gives, for every plane or
line, the face angle above which it is critical; that serves both to count and to find a safe angle.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array, Values
from .orientation import apparent_dip, bearing_gap, line_of
from .survey import Survey

MODES = ("planar", "wedge", "flexural_toppling", "direct_toppling")
#: Intersections grow as the square of the joints, so beyond this many a seeded sample of pairs stands in.
MOST_PAIRS = 40_000
#: Neighbouring sections attach the same joints, so the intersections of this many surveys are kept for them.
_SURVEYS_KEPT = 6
_NEVER = np.inf


@dataclass(frozen=True)
class Exposure:
    """Of ``total`` planes or intersections, ``critical`` could move; ``share`` is that by weight."""

    mode: str
    critical: int
    total: int
    share: float
    safe_angle: float


def _daylight_angle(plunge: Values, gap: Array, counts: Array) -> Array:
    """The face angle whose apparent dip, ``gap`` degrees off its own direction, is a plunge, where it ``counts``."""
    angles = np.full(np.shape(counts), _NEVER)
    if np.count_nonzero(counts):
        plunge, gap = np.radians(_among(plunge, counts)), np.radians(_among(gap, counts))
        angles[counts] = np.degrees(np.arctan2(np.sin(plunge), np.cos(plunge) * np.cos(gap)))
    return angles


def _among(values: Values, counts: Array) -> Array:
    return (np.asarray(values) if np.shape(values) == counts.shape else np.broadcast_to(values, counts.shape))[counts]


def planar_angles(dip: Values, dip_direction: Values, friction: Values, face_direction: Values, limit: float) -> Array:
    """A plane slides if it is steeper than friction, faces the wall's way and daylights."""
    gap = bearing_gap(dip_direction, face_direction)
    return _daylight_angle(dip, gap, (gap <= limit) & (np.asarray(dip) >= friction))


def flexural_angles(
    dip: Values, dip_direction: Values, friction: Values, face_direction: Values, limit: float
) -> Array:
    """Layers that dip into the wall slip on each other if their pole is flatter than the face less friction."""
    gap, is_vertical = bearing_gap(np.asarray(dip_direction) + 180, face_direction), np.asarray(dip) == 90
    if is_vertical.any():
        gap = np.where(is_vertical, 90 - np.abs(90 - bearing_gap(dip_direction, face_direction)), gap)
    return _daylight_angle(90 - np.asarray(dip), gap, (gap <= limit) & np.isfinite(dip)) + friction


def wedge_angles(plunge: Array, trend: Array, friction: Values, face_direction: float) -> Array:
    """A wedge slides if its line daylights and is steeper than friction, or than a plane dipping at friction."""
    gap = bearing_gap(trend, face_direction)
    slides = np.asarray(gap < 90)
    # No apparent dip is above the true one, so only the lines that are flatter than friction need theirs.
    flatter = slides & (plunge < friction + 1e-6)
    slides[flatter] = plunge[flatter] >= apparent_dip(_among(friction, flatter), face_direction, trend[flatter])
    return _daylight_angle(plunge, gap, slides)


def direct_angles(plunge: Array, trend: Array, face_direction: float, limit: float) -> Array:
    """Columns topple if their edges plunge into the wall, nearer the vertical than the face angle."""
    return np.where(bearing_gap(trend + 180, face_direction) <= limit, 90 - plunge, _NEVER)


@lru_cache(_SURVEYS_KEPT)
def _intersections(poles: bytes) -> tuple[Array, Array, Array, Array]:
    """The two planes that meet in each, and its plunge and trend. They are shared, and so cannot be written to."""
    normals = np.frombuffer(poles).reshape(-1, 3)
    count = len(normals)
    if count * (count - 1) // 2 <= MOST_PAIRS:
        first, second = np.triu_indices(count, 1)
    else:
        first, second = np.random.default_rng(0).integers(0, count, (2, MOST_PAIRS))
    lines = np.cross(normals[first], normals[second]).reshape(-1, 3)
    meet = np.linalg.norm(lines, axis=1) > 1e-6
    found = first[meet], second[meet], *line_of(lines[meet])
    for values in found:
        values.flags.writeable = False
    return found


class Kinematics:
    """The planes of a survey and their intersections. ``friction`` has an angle for each plane."""

    def __init__(self, survey: Survey, friction: Array, lateral_limit: float = 20.0) -> None:
        self.survey, self.friction, self.limit = survey, friction, lateral_limit
        self.weights = survey.weights
        first, second, self.plunge, self.trend = _intersections(survey.normals.tobytes())
        self.pair_friction = np.minimum(friction[first], friction[second])
        self.pair_weights = self.weights[first] * self.weights[second]

    def angles(self, mode: str, face_direction: float) -> tuple[Array, Array]:
        """For each plane or intersection, the face angle above which it is critical, and its weight."""
        if mode == "wedge":
            return wedge_angles(self.plunge, self.trend, self.pair_friction, face_direction), self.pair_weights
        if mode == "direct_toppling":
            return direct_angles(self.plunge, self.trend, face_direction, self.limit), self.pair_weights
        test = planar_angles if mode == "planar" else flexural_angles
        return test(self.survey.dip, self.survey.dip_direction, self.friction, face_direction, self.limit), self.weights

    def shares(self, mode: str, face_angles: Array, face_direction: float) -> Array:
        """The weighted share that is critical for each of many face angles."""
        angles, weights = self.angles(mode, face_direction)
        order = np.argsort(angles)
        running = np.append(0.0, np.cumsum(weights[order])) / max(weights.sum(), 1e-300)
        return running[np.searchsorted(angles[order], face_angles)]

    def exposure(self, mode: str, face_angle: float, face_direction: float, tolerated: float = 0.0) -> Exposure:
        """The safe angle is the steepest at which no more than the share ``tolerated`` is critical."""
        angles, weights = self.angles(mode, face_direction)
        total, possible = max(weights.sum(), 1e-300), angles < 90
        limits, own = angles.compress(possible), weights.compress(possible)
        if tolerated:
            order = limits.argsort()
            limits, own = limits[order], own[order].cumsum()
        safe = float(limits[own / total > tolerated].min(initial=90.0))
        critical = angles < face_angle
        return Exposure(
            mode, int(np.count_nonzero(critical)), len(angles), float(weights.compress(critical).sum() / total), safe
        )
