"""Rocks as points in flight, bouncing and rolling over a section, all moved at once from one event to the next.

Each event is solved in closed form, so there is no time step. No event adds energy: ``contact.py`` has the bounce,
and friction only brakes.

    flight:   x = x0 + vx t,  y = y0 + vy t - g t^2 / 2
    rolling:  v^2 = v0^2 - 2 g s (sin beta + tan phi cos beta cos gamma), over a length s that climbs at beta

The wall is taken to run on unchanged to each side, and a rock has a speed along it too. Friction acts against a rock's
own way, which is at gamma to the section as it enters a segment. That is exact on level ground and down the dip.
Lengths are metres and times seconds. Shape, spin and breakage are not modelled.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, clamp
from ..units import GRAVITY
from .contact import LIFTS, NOISES, SETTLES, Contacts, bounce, rolling_friction
from .course import Course

#: m/s. A slower rock rests in a hollow.
_RESTS = 0.2
#: Metres. A rock that leaves from a vertex may be this far under it by rounding alone.
_TOUCHING = 1e-9
#: A rock that still moves after this many flights and rolls is counted as never stopping.
MOST_EVENTS = 2000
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
    #: The speed along the wall.
    side: Array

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
    ``events`` are rows of (rock, x, y, vx, vy, seconds of flight that follow, speed along the wall), for those watched.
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
        _, x, y, vx, vy, seconds, _ = self.events[number == rock].T[..., None]
        t = seconds * np.linspace(0, 1, points, endpoint=False)
        used = np.broadcast_to((seconds > _SHORT_FLIGHT) | (np.arange(points) == 0), t.shape)
        return np.column_stack([(x + vx * t)[used], (y + vy * t - GRAVITY * t * t / 2)[used]])


def fall(
    course: Course, starts: Array, mass: float, zone_edges: Array, watched: Array, rng: np.random.Generator
) -> Falls:
    """``starts`` are rows of (x, y, vx, vy), on or above the ground. ``mass`` is kg; ``watched`` flags rocks.

    With no scatter, a rock that rolls off at 5 m/s over level ground with a friction angle of 45 degrees
    stops after v^2 / (2 g) = 1.275 m:

    >>> from .contact import Surface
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
        self._grip = rng.standard_normal(count)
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
            events=np.empty((0, 7)),
        )
        segment = np.where(vx > 0, np.searchsorted(course.x, x, "right"), np.searchsorted(course.x, x, "left")) - 1
        self._flying = [_Rocks(np.arange(count), clamp(segment, 0, self._last), x, y, vx, vy, np.zeros(count))]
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
            values = (rocks.number, rocks.x, rocks.y, rocks.vx, rocks.vy, seconds + 0 * rocks.x, rocks.side)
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
        number, segment, x, y, vx, vy, aside = rocks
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
                energy = (vx.take(rows) ** 2 + aside.take(rows) ** 2 + (rising - GRAVITY * t) ** 2) / 2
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
        moved = _Rocks(number, within, x + vx * t, y + t * (vy - GRAVITY / 2 * t), vx, vy - GRAVITY * t, aside)
        if not ended.any():
            return moved
        self._end(moved.where(ended), held[ended])
        return moved.where(~ended)

    def _land(self, rocks: _Rocks) -> None:
        """Bounce off a plane that roughness has tilted, or settle into rolling."""
        number, segment, x, y, vx, vy, side = rocks
        sin, cos = self._sin.take(segment), self._cos.take(segment)
        closing, along = vx * sin - vy * cos, vx * cos + vy * sin
        cell = number * self._falls.energy.shape[1] + self._zone.take(segment)
        self._falls.energy.put(cell, np.maximum(self._falls.energy.take(cell), (vx * vx + vy * vy + side * side) / 2))
        out, side, hard = np.zeros(len(x)), side.copy(), np.flatnonzero(closing > SETTLES)
        if len(hard):
            ground = Contacts(*(values.take(segment.take(hard)) for values in self._surfaces))
            speed = np.hypot(along[hard], side[hard])
            ahead, aside = (
                np.where(speed > 0, along[hard], -1.0) / (speed + (speed == 0)),
                side[hard] / (speed + 1e-300),
            )
            noise = self._rng.standard_normal((NOISES, len(hard)), dtype=np.float32)
            out[hard], onwards, left = bounce(closing[hard], speed, ground, noise)
            along[hard], side[hard] = onwards * ahead - left * aside, onwards * aside + left * ahead
        leaves = out > 1e-6
        out *= leaves
        moved = _Rocks(number, segment, x, y, along * cos - out * sin, along * sin + out * cos, side)
        rise = leaves * np.maximum(moved.vy, 0) ** 2 / (2 * GRAVITY)
        self._falls.rebound.put(cell, np.maximum(self._falls.rebound.take(cell), rise))
        self._flying.append(moved.where(leaves))
        self._rolling.append(moved.where(~leaves))

    def _roll(self, rocks: _Rocks) -> _Rocks:
        """To a stop or to the end of the segment. Returns those that run into the next one."""
        self._note(rocks)
        number, segment, x, _, vx, vy, aside = rocks
        sin, cos = self._sin.take(segment), self._cos.take(segment)
        angle, scatter = self._surfaces.friction_angle.take(segment), self._surfaces.friction_scatter.take(segment)
        friction = rolling_friction(angle, scatter, self._grip.take(number)) * cos
        ahead = np.where(vx == 0, sin < 0, vx > 0).astype(np.intp)
        side = 2 * ahead - 1
        vertex = segment + ahead
        squared = vx * vx + vy * vy
        skew = aside * aside / (squared + aside * aside + 1e-300)  # the square of sin gamma
        # Where gravity draws a rock round to the dip, it soon takes the whole of the friction there.
        share = np.maximum(np.sqrt(1 - skew), clamp(-side * sin / (friction + 1e-9), 0, 1))
        braking = 2 * GRAVITY * (side * sin + friction * share)
        length = np.abs(self._x.take(vertex) - x) / cos
        left = squared - braking * length
        arrives = (left > 0) | (length < 1e-9)
        x = np.where(arrives, self._x.take(vertex), x + side * cos * squared / np.maximum(braking, 1e-12))
        speed = np.sqrt(np.maximum(left, 0))
        beyond = clamp(segment + side, 0, self._last)
        y = self._y.take(segment) + self._slope.take(segment) * (x - self._x.take(segment))
        seconds = 2 * length / (np.sqrt(squared) + speed + 1e-300)
        aside = np.sign(aside) * np.maximum(np.abs(aside) - GRAVITY * friction * np.sqrt(skew) * seconds, 0) * arrives
        bend = side * (self._angle.take(beyond) - self._angle.take(segment))
        lifts = arrives & (speed * np.sin(-np.maximum(bend, -np.pi / 2)) > LIFTS)
        # One that creeps over a ridge sharper than a right angle has no speed down the far side, and starts from rest.
        onwards = side * speed * (lifts | (bend > -np.pi / 2))
        moved = _Rocks(number, np.where(arrives, beyond, segment), x, y, onwards * cos, onwards * sin, aside)
        gone = arrives & (beyond == segment)
        rests = np.where(arrives, (speed < _RESTS) & (side * self._sin.take(beyond) > 0), np.abs(sin) <= friction)
        if self._top.any():
            met = arrives & (self._fence[vertex] >= 0)
            energy = (speed**2 + aside**2) / 2
            self._at_fences(number[met], vertex[met], 0 * x[met], energy[met])
            rests |= met & (energy <= self._holds[vertex])
        self._end(moved.where(rests | gone), ~gone[rests | gone])
        going = ~(rests | gone)
        self._flying.append(moved.where(going & lifts))
        return moved.where(going & ~lifts)
