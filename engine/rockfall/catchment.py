"""What the rocks that fall down a wall add up to: retention, run-out, bounce height and energy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .contact import RELEASE_SCATTER, release_speeds
from .course import Barrier, Course
from .trajectories import Falls, fall

#: The fewest paths that are kept for drawing.
_PATHS = 12
#: The share of rocks that a quoted height or energy covers.
_MOST = 0.95
#: Metres. A rock this near a crest has not crossed it.
_ON_CREST = 1e-3


@dataclass(frozen=True, eq=False)
class Release:
    """``points`` are rows of (x, drop above the ground). Rocks leave outwards, level, at ``speed`` m/s.

    ``scatter`` is the speed's standard deviation, as a share of it. ``mass`` is kg.
    """

    points: Array
    count: int
    speed: float
    mass: float
    seed: int
    scatter: float = RELEASE_SCATTER


@dataclass(frozen=True)
class Catch:
    """The floor (``bench`` 0) or the bench above a face, counted from 1. Heights are metres and energies kJ."""

    bench: int
    arrived: int
    retained: float | None
    bounce_height: float | None
    energy: float | None


@dataclass(frozen=True)
class FenceLoad:
    """Counts of rocks, and the height and energy with which they came."""

    fence: Barrier
    arrived: int
    over: int
    through: int
    height: float | None
    energy: float | None


@dataclass(frozen=True, eq=False)
class Catchment:
    """``standoff`` and ``run_out`` are metres from the toe, and are only least values where ``is_open``."""

    rocks: int
    unstopped: int
    catches: list[Catch]
    fences: list[FenceLoad]
    standoff: float
    run_out: float
    is_open: bool
    paths: list[Array]
    #: For each x that was asked about, the greatest share of any one release point's rocks that got there.
    reaching: list[float | None]
    is_calibrated: bool

    @property
    def worst(self) -> Catch | None:
        """The bench that retains the least."""
        benches = [each for each in self.catches[1:] if each.retained is not None]
        return min(benches, key=lambda each: each.retained or 0.0, default=None)


def _most(values: Array, scale: float = 1.0) -> float | None:
    """The value that ``_MOST`` of these do not exceed."""
    return float(np.quantile(values, _MOST)) * scale if len(values) else None


def catchment(
    course: Course, release: Release, toe: float, crests: Array, standoff_share: float, places: list[float]
) -> Catchment:
    """``crests`` are the x of each face's crest from the floor up; ``places`` are those of roads' edges."""
    rng = np.random.default_rng(release.seed)
    count = max(release.count, len(release.points))
    source = np.arange(count) % len(release.points)
    x, drop = release.points[source].T
    speed = release_speeds(release.speed, rng.standard_normal(count), release.scatter)
    starts = np.column_stack([x, np.interp(x, course.x, course.y) + drop, -speed, np.zeros(count)])
    watched = np.arange(count) < max(_PATHS, len(release.points))
    falls = fall(course, starts, release.mass, crests, watched, rng)

    tonnes = release.mass / 1e3  # which turn J/kg into kJ
    reach = np.where(falls.stopped, falls.reach, -np.inf)
    beyond = np.sort(toe - reach[reach < toe])
    standoff = float(beyond[int(np.ceil(standoff_share * len(beyond))) - 1]) if len(beyond) else 0.0
    edge = toe - float(course.x[0])
    return Catchment(
        rocks=count,
        unstopped=int((~falls.stopped).sum()),
        catches=_catches(course, falls, x, drop, toe, crests, tonnes),
        fences=[_load(falls, number, fence, tonnes) for number, fence in enumerate(course.fences)],
        standoff=min(standoff, edge),
        run_out=min(float(beyond.max(initial=0)), edge),
        is_open=bool(np.isinf(standoff)),
        paths=[falls.path(rock) for rock in np.flatnonzero(watched)],
        reaching=[_share_reaching(place, release, source, reach) for place in places],
        is_calibrated=course.is_calibrated,
    )


def _catches(
    course: Course, falls: Falls, start: Array, drop: Array, toe: float, crests: Array, tonnes: float
) -> list[Catch]:
    """Retention is the rocks that stop on a bench over those that come down to it. ``start`` is each rock's first x."""
    # No bench can be credited with a rock that never stopped.
    end = np.where(falls.stopped, falls.end, -np.inf)
    end_level = np.interp(falls.end, course.x, course.y)
    catches = []
    for bench, (lower, upper) in enumerate(zip([-np.inf, *crests[:-1]], crests)):
        came_down = end < np.minimum(start, upper) - _ON_CREST
        dropped_on = (drop > 0) & (start < upper)
        # One that lodges in the upper half of the face never reached the bench.
        half_way = np.interp([lower if bench else toe, upper], course.x, course.y).mean()
        lodged = falls.stopped & (end >= lower) & (end_level > half_way) & (drop == 0)
        arrived = (start > lower + _ON_CREST) & (came_down | dropped_on) & ~lodged
        kept = (end[arrived] >= lower) & falls.stopped[arrived]
        retained = float(kept.mean()) if len(kept) else None
        bounce = _most(falls.rebound[arrived, bench])
        energy = _most(falls.energy[arrived, bench], tonnes)
        catches.append(Catch(bench, len(kept), retained, bounce, energy))
    return catches


def _share_reaching(place: float, release: Release, source: Array, reach: Array) -> float | None:
    """The greatest share of one release point's rocks that got to this x; None if no point is above it."""
    x, _ = release.points.T
    shares = [float((reach[source == point] <= place).mean()) for point in np.flatnonzero(x > place)]
    return max(shares, default=None)


def _load(falls: Falls, number: int, fence: Barrier, tonnes: float) -> FenceLoad:
    came = falls.fence_energy[:, number] >= 0
    height = falls.fence_height[came, number]
    energy = falls.fence_energy[came, number] * tonnes
    over = height >= fence.height
    through = ~over & (energy > fence.capacity)
    return FenceLoad(fence, len(height), int(over.sum()), int(through.sum()), _most(height), _most(energy))
