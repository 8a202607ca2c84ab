"""Lumped-mass rocks in flight, bouncing and rolling, all moved at once from one event to the next.

Each event is solved in closed form, so there is no time step. No event adds energy: a bounce
scales the two parts of the velocity by at most 1, and friction only brakes.

    flight:   x = x0 + vx t,  y = y0 + vy t - g t^2 / 2
    bounce:   vn' = -Rn vn,  vt' = Rt vt, square to and along the ground
    rolling:  v^2 = v0^2 - 2 g s (sin beta + tan phi cos beta), over a length s that climbs at beta

Lengths are metres and times seconds. These are the mechanics of a point, with the restitutions Rn and Rt of Pfeiffer
and Bowen (1989) but without their spin or their scaling by speed. Shape and breakage are not modelled.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, clamp
from ..units import GRAVITY
from .course import Course

#: m/s. A rock that meets the ground more slowly than the first rolls on; one slower than the second rests in a hollow.
SETTLES, _RESTS = 0.5, 0.2
#: m/s square to the ground, below which a rolling rock keeps to it over a bump.
_LIFTS = 0.1
#: Metres. A rock that leaves from a vertex may be this far under it by rounding alone.
_TOUCHING = 1e-9
#: A rock that still moves after this many flights and rolls is counted as never stopping.
MOST_EVENTS = 2000
#: Degrees. Our own limit on a rock's drawn friction angle, which keeps its tangent finite.
_GREATEST_FRICTION = 80
#: Seconds. A shorter flight is drawn as a straight line.
_SHORT_FLIGHT = 0.25


class _Rocks(NamedTuple):
    """Those that are still moving, each over the segment of that number."""

    number: Array
    segment: Array
    x: Array
    y: Array
    vx: Array
    vy: Array

    def where(self, rows: Array) -> _Rocks:
        index = np.flatnonzero(rows)
        return _Rocks(*(values.take(index) for values in self))


def _joined(groups: list[_Rocks]) -> _Rocks:
    return groups[0] if len(groups) == 1 else _Rocks(*map(np.concatenate, zip(*groups)))


@dataclass(eq=False)
class Falls:
    """An entry for each rock. Energies are for a unit mass, in J/kg.

    ``energy`` and ``rebound`` (the rise after a bounce) are the greatest in each zone, and the two
    ``fence_`` arrays the greatest at each fence, with -1 for one that the rock never came to.
    ``events`` are rows of (rock, x, y, vx, vy, seconds of flight that follow), for the rocks watched.
    """

    end: Array
    reach: Array
    stopped: Array
    energy: Array
    rebound: Array
    fence_energy: Array
    fence_height: Array
    events: Array

    def path(self, rock: int, points: int = 8) -> Array:
        """(x, y) rows along a watched rock's way."""
        number = self.events[:, 0]
        _, x, y, vx, vy, seconds = self.events[number == rock].T[..., None]
        t = seconds * np.linspace(0, 1, points, endpoint=False)
        used = np.broadcast_to((seconds > _SHORT_FLIGHT) | (np.arange(points) == 0), t.shape)
        return np.column_stack([(x + vx * t)[used], (y + vy * t - GRAVITY * t * t / 2)[used]])


def fall(
    course: Course, starts: Array, mass: float, zone_edges: Array, watched: Array, rng: np.random.Generator
) -> Falls:
    """``starts`` are rows of (x, y, vx, vy), on or above the ground. ``mass`` is kg; ``watched`` flags rocks.

    With no scatter, a rock that rolls off at 5 m/s over level ground with a friction angle of 45 degrees
    stops after v^2 / (2 g) = 1.275 m:

    >>> from .course import Surface
    >>> floor = Surface(0.3, 0.8, friction_angle=45, roughness=0, scatter=0, friction_scatter=0)
    >>> course = Course.of(np.array([[-10.0, 0], [10, 0]]), floor, floor)
    >>> falls = fall(course, np.array([[0.0, 0, -5, 0]]), 100, np.empty(0), np.array([False]), np.random.default_rng(0))
    >>> falls.end.round(3).tolist()
    [-1.275]
    """
    return _Simulation(course, starts, mass, zone_edges, watched, rng).run()


class _Simulation:
    def __init__(
        self, course: Course, starts: Array, mass: float, edges: Array, watched: Array, rng: np.random.Generator
    ) -> None:
        self._x, self._y, self._rng, self._watched = course.x, course.y, rng, watched
        self._angle = np.arctan2(np.diff(course.y), np.diff(course.x))
        self._sin, self._cos, self._slope = np.sin(self._angle), np.cos(self._angle), np.tan(self._angle)
        self._surfaces = course.surfaces
        self._last = len(course.x) - 2
        self._zone = np.searchsorted(edges, (course.x[1:] + course.x[:-1]) / 2)
        #: For each vertex: the number of its fence, its height, and the J/kg that it stops.
        self._fence = np.full(len(course.x), -1)
        self._top = np.zeros(len(course.x))
        self._holds = np.zeros(len(course.x))
        for number, fence in enumerate(course.fences):
            at = np.abs(course.x - fence.x).argmin()
            self._fence[at] = number
            self._top[at] = fence.height
            self._holds[at] = 1e3 * fence.capacity / mass
        count = len(starts)
        x, y, vx, vy = starts.T
        self._grip = rng.standard_normal(count)  # a rock's shape makes it roll well or badly everywhere
        energy, rebound = np.zeros((2, count, len(edges) + 1), np.float32)
        met, height = np.full((2, count, len(course.fences)), -1.0)
        self._falls = Falls(
            end=x.copy(),
            reach=x.copy(),
            stopped=np.zeros(count, dtype=bool),
            energy=energy,
            rebound=rebound,
            fence_energy=met,
            fence_height=height,
            events=np.empty((0, 6)),
        )
        segment = np.where(vx > 0, np.searchsorted(course.x, x, "right"), np.searchsorted(course.x, x, "left")) - 1
        self._flying = [_Rocks(np.arange(count), clamp(segment, 0, self._last), x, y, vx, vy)]
        self._rolling: list[_Rocks] = []
        self._events = [self._falls.events]

    def run(self) -> Falls:
        for _ in range(MOST_EVENTS):
            flying, rolling = self._flying, self._rolling
            self._flying, self._rolling = [], []
            landing = []
            for move, groups in ((self._fly, flying), (self._roll, rolling)):
                if any(len(group.x) for group in groups):
                    landing.append(move(_joined(groups)))
            if not landing:
                break
            self._land(_joined(landing))
        self._falls.events = np.concatenate(self._events)
        return self._falls

    def _note(self, rocks: _Rocks, seconds: Array | float = 0.0) -> None:
        """Record where the rocks are, and for those that are watched the flight that follows."""
        falls = self._falls
        falls.end[rocks.number] = rocks.x
        falls.reach[rocks.number] = np.minimum(falls.reach.take(rocks.number), rocks.x)
        rows = np.flatnonzero(self._watched.take(rocks.number))
        if len(rows):
            values = (rocks.number, rocks.x, rocks.y, rocks.vx, rocks.vy, seconds + 0 * rocks.x)
            self._events.append(np.array([each.take(rows) for each in values]).T)

    def _end(self, rocks: _Rocks, stopped: Array | bool) -> None:
        if len(rocks.x):
            self._note(rocks)
            self._falls.stopped[rocks.number] = stopped

    def _at_fences(self, number: Array, vertex: Array, height: Array, energy: Array) -> None:
        for values, new in ((self._falls.fence_energy, energy), (self._falls.fence_height, height)):
            np.maximum.at(values, (number, self._fence[vertex]), new)

    def _fly(self, rocks: _Rocks) -> _Rocks:
        """To where each meets the ground. A parabola that clears two vertices clears the segment between."""
        number, segment, x, y, vx, vy = rocks
        vx = np.where(np.abs(vx) < 1e-9, -1e-9, vx)
        ahead = (vx > 0).astype(np.intp)
        side = 2 * ahead - 1
        segment = segment.copy()
        held = np.zeros(len(x), dtype=bool)
        fenced = self._top.any()
        # Each pass tries the next ``width`` vertices, for the rocks that have cleared all so far.
        rows, width = np.arange(len(x)), 1
        while len(rows):
            wanted = (segment.take(rows) + ahead.take(rows)) + side.take(rows) * np.arange(width)[:, None]
            vertex = clamp(wanted, 0, self._last + 1)
            t = np.maximum((self._x.take(vertex) - x.take(rows)) / vx.take(rows), 0)
            rising = vy.take(rows)
            height = y.take(rows) + t * (rising - GRAVITY / 2 * t) - self._y.take(vertex)
            clear = passing = (height >= -_TOUCHING) & (wanted == vertex)
            if fenced:
                energy = (vx.take(rows) ** 2 + (rising - GRAVITY * t) ** 2) / 2
                passing = clear & ~((height < self._top[vertex]) & (energy <= self._holds[vertex]))
            crossed = np.logical_and.accumulate(passing).sum(axis=0) if width > 1 else passing[0].astype(np.intp)
            if fenced:
                met = clear & (np.arange(width)[:, None] <= crossed) & (self._fence[vertex] >= 0)
                self._at_fences(np.broadcast_to(number[rows], met.shape)[met], vertex[met], height[met], energy[met])
                held[rows] = (met & ~passing).any(axis=0)
            segment[rows] += side.take(rows) * crossed
            rows, width = rows[crossed == width], min(4 * width, 32)
        gone = (segment < 0) | (segment > self._last)
        within = clamp(segment, 0, self._last)
        slope = self._slope.take(within)
        # The later root of above + closing t - g t^2 / 2 = 0.
        above = y - self._y.take(within) - slope * (x - self._x.take(within))
        closing = vy - slope * vx
        t = np.maximum(closing + np.sqrt(np.maximum(closing**2 + 2 * GRAVITY * above, 0)), 0) / GRAVITY
        ended = held | gone
        to_vertex = np.maximum((self._x.take(within + ahead) - x) / vx, 0)
        t = np.where(ended, to_vertex, np.minimum(t, to_vertex))
        self._note(rocks, t)
        moved = _Rocks(number, within, x + vx * t, y + t * (vy - GRAVITY / 2 * t), vx, vy - GRAVITY * t)
        if not ended.any():
            return moved
        self._end(moved.where(ended), held[ended])
        return moved.where(~ended)

    def _land(self, rocks: _Rocks) -> None:
        """Bounce off a plane that roughness has tilted, or settle into rolling."""
        number, segment, x, y, vx, vy = rocks
        sin, cos, angle = self._sin.take(segment), self._cos.take(segment), self._angle.take(segment)
        normal, tangential = self._surfaces.normal.take(segment), self._surfaces.tangential.take(segment)
        roughness, scatter = self._surfaces.roughness.take(segment), self._surfaces.scatter.take(segment)
        noise = self._rng.standard_normal((3, len(x)), dtype=np.float32)
        tilted = angle + np.radians(roughness) * noise[0]
        tilt_sin, tilt_cos = np.sin(tilted), np.cos(tilted)
        # A rock cannot strike a facet that leans away from it.
        hidden = vx * tilt_sin - vy * tilt_cos <= 0
        tilt_sin, tilt_cos = np.where(hidden, sin, tilt_sin), np.where(hidden, cos, tilt_cos)
        out = (vx * tilt_sin - vy * tilt_cos) * clamp(normal + scatter * noise[1], 0, 1)
        along = (vx * tilt_cos + vy * tilt_sin) * clamp(tangential + scatter * noise[2], 0, 1)
        hard = vx * sin - vy * cos > SETTLES
        new_vx = np.where(hard, along * tilt_cos - out * tilt_sin, vx)
        new_vy = np.where(hard, along * tilt_sin + out * tilt_cos, vy)
        cell = number * self._falls.energy.shape[1] + self._zone.take(segment)
        rise = hard * np.maximum(new_vy, 0) ** 2 / (2 * GRAVITY)
        for values, new in ((self._falls.energy, (vx * vx + vy * vy) / 2), (self._falls.rebound, rise)):
            values.put(cell, np.maximum(values.take(cell), new))
        leaves = hard & (new_vy * cos - new_vx * sin > 1e-6)
        speed = new_vx * cos + new_vy * sin
        self._flying.append(_Rocks(number, segment, x, y, new_vx, new_vy).where(leaves))
        self._rolling.append(_Rocks(number, segment, x, y, speed * cos, speed * sin).where(~leaves))

    def _roll(self, rocks: _Rocks) -> _Rocks:
        """To a stop or to the end of the segment. Returns those that run into the next one."""
        self._note(rocks)
        number, segment, x, _, vx, vy = rocks
        sin, cos = self._sin.take(segment), self._cos.take(segment)
        departure = self._surfaces.friction_scatter.take(segment) * self._grip.take(number)
        angle = self._surfaces.friction_angle.take(segment) + departure
        friction = np.tan(np.radians(clamp(angle, 0, _GREATEST_FRICTION))) * cos
        ahead = np.where(vx == 0, sin < 0, vx > 0).astype(np.intp)
        side = 2 * ahead - 1
        vertex = segment + ahead
        braking = 2 * GRAVITY * (side * sin + friction)
        squared = vx * vx + vy * vy
        length = np.abs(self._x.take(vertex) - x) / cos
        left = squared - braking * length
        arrives = (left > 0) | (length < 1e-9)
        x = np.where(arrives, self._x.take(vertex), x + side * cos * squared / np.maximum(braking, 1e-12))
        speed = np.sqrt(np.maximum(left, 0))
        beyond = clamp(segment + side, 0, self._last)
        y = self._y.take(segment) + self._slope.take(segment) * (x - self._x.take(segment))
        moved = _Rocks(number, np.where(arrives, beyond, segment), x, y, side * speed * cos, side * speed * sin)
        bend = side * (self._angle.take(beyond) - self._angle.take(segment))
        gone = arrives & (beyond == segment)
        rests = np.where(arrives, (speed < _RESTS) & (side * self._sin.take(beyond) > 0), np.abs(sin) <= friction)
        if self._top.any():
            met = arrives & (self._fence[vertex] >= 0)
            self._at_fences(number[met], vertex[met], 0 * x[met], speed[met] ** 2 / 2)
            rests |= met & (speed**2 / 2 <= self._holds[vertex])
        self._end(moved.where(rests | gone), ~gone[rests | gone])
        going = ~(rests | gone)
        lifts = arrives & (speed * np.sin(-np.maximum(bend, -np.pi / 2)) > _LIFTS)
        self._flying.append(moved.where(going & lifts))
        return moved.where(going & ~lifts)
