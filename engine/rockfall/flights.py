"""Rocks as points in flight, bouncing and rolling over the terrain in 3D, all moved at once, a cell at a time.

    flight:   along a straight line in plan, both the rock and a bilinear patch are quadratics in time, so the landing
              is the root of one, and no rock passes through the ground
    bounce:   as in ``contact.py``
    rolling:  v^2 = v0^2 - 2 g (dz + s tan phi cos beta), over a length s of ground that slopes at beta, while the part
              of gravity that is square to the rock's way turns it

Lengths are metres and times seconds, and a velocity is (east, north, up). No step adds energy. Shape, spin and breakage
are not modelled.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import never_stop
from ..units import GRAVITY
from . import noise
from .contact import LIFTS, NOISES, SETTLES, Contacts, bounce, rolling_friction
from .fences import Fences
from .terrain import Terrain

#: The rows of a batch of rocks: each one's place in the batch, its bounces so far, its position and its velocity.
NUMBER, BOUNCES, U, V, Z, EAST, NORTH, UP = range(8)
VELOCITY = np.s_[EAST:]
#: How a rock ends. One that is still moving after ``_MOST_STEPS`` is never taken to have stopped.
MOVING, RESTS, HELD, LEFT = range(4)
_MOST_STEPS = 20_000
#: Cells by which a step passes an edge, so that it ends in the next cell.
_PAST = 1e-7
#: Metres: the shortest step of a rolling rock, which lets it follow a gully between two cells.
_SHORTEST_ROLL = 0.04
#: Radians by which gravity may turn a rolling rock in one step.
_MOST_TURN = 0.15
#: m/s. A slower rock is at rest, and sets off again downhill if it can.
_AT_REST = 1e-3


@dataclass(frozen=True, eq=False)
class Fallen:
    """``ends`` holds each rock's last u, v and height, and ``fates`` how it ended.

    ``steps`` holds each path in turn, with the rows number, u, v, height, the greatest height above the ground in the
    step that follows, and the greatest energy in J/kg. ``at_fences`` has number, fence, height above the ground, and
    energy.
    """

    ends: Array
    fates: Array
    steps: Array
    at_fences: Array
    #: The kinds of cell that any rock touched.
    kinds: list[int]


def fall(
    terrain: Terrain,
    starts: Array,
    keys: Array,
    mass: float,
    *,
    contacts: Callable[[Array, Array], Contacts] | None = None,
    keeps_steps: bool = True,
    checkpoint: Callable[[], None] = never_stop,
) -> Fallen:
    """``starts`` has the rows u, v, height, east, north and up. ``keys`` are the rocks' own, from ``noise.py``.

    ``contacts`` gives the surface for some kinds of cell and some rocks, where that is not the terrain's own.
    """
    table = np.array([each.numbers for each in terrain.surfaces]).T
    contacts = contacts or (lambda kinds, _: Contacts(*table.take(kinds, axis=1)))
    terrain.tidy()
    with np.errstate(divide="ignore", invalid="ignore"):
        return _Batch(terrain, keys, Fences(terrain, mass), contacts, keeps_steps).run(starts, checkpoint)


def _dot(first: Array, second: Array) -> Array:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def _normal(east: Array, north: Array) -> Array:
    """Of ground that rises so much in a metre each way."""
    up = 1 / np.sqrt(1 + east * east + north * north)
    return np.array([-east * up, -north * up, up])


def _to_an_edge(share: Array, rate: Array) -> Array:
    """The time, or the length, after which a place that is so far across its cell has just left it."""
    return (np.where(rate > 0, 1 - share, share) + _PAST) / np.abs(rate)


class _Batch:
    def __init__(
        self, terrain: Terrain, keys: Array, fences: Fences, contacts: Callable[[Array, Array], Contacts], keeps: bool
    ) -> None:
        self._terrain, self._keys, self._fences, self._contacts, self._keeps = terrain, keys, fences, contacts, keeps
        self._grip = noise.normal(keys, np.ones(len(keys), dtype=np.intp), 1)[0]
        self._ends, self._fates = np.zeros((3, len(keys))), np.full(len(keys), MOVING)
        self._steps = [np.empty((6, 0), dtype=np.float32)]
        self._touched = np.zeros(len(terrain.surfaces), dtype=bool)
        self._flying: list[Array] = []
        self._rolling: list[Array] = []

    def run(self, starts: Array, checkpoint: Callable[[], None]) -> Fallen:
        # A rock's first two events are its release and its grip.
        self._flying = [np.vstack([np.arange(starts.shape[1]), np.full(starts.shape[1], 2), starts])]
        for step in range(_MOST_STEPS):
            if step % 50 == 0:
                checkpoint()
            moves = [
                (move, groups) for move, groups in ((self._fly, self._flying), (self._roll, self._rolling)) if groups
            ]
            if not moves:
                break
            self._flying, self._rolling = [], []
            landing = np.hstack([move(np.hstack(groups)) for move, groups in moves])
            if landing.size:
                self._land(landing)
        for rocks in (*self._flying, *self._rolling):
            self._end(rocks, MOVING)
        steps = np.hstack(self._steps)
        order = np.argsort(steps[0].astype(np.uint16 if len(self._keys) < 2**16 else np.intp), kind="stable")
        kinds = np.flatnonzero(self._touched).tolist()
        return Fallen(self._ends, self._fates, steps.take(order, axis=1), self._fences.met, kinds)

    def _end(self, rocks: Array, fate: int) -> None:
        numbers = rocks[NUMBER].astype(np.intp)
        self._ends[:, numbers], self._fates[numbers] = rocks[U : Z + 1], fate
        self._note(rocks, np.zeros(len(numbers)), _dot(rocks[VELOCITY], rocks[VELOCITY]) / 2 * (fate != RESTS))

    def _ground(self, cells: Array, numbers: Array) -> Contacts:
        kinds = self._terrain.kinds(cells)
        self._touched[kinds] = True
        return self._contacts(kinds, numbers)

    def _note(self, rocks: Array, height: Array, energy: Array) -> None:
        if self._keeps:
            self._steps.append(np.array([rocks[NUMBER], rocks[U], rocks[V], rocks[Z], height, energy], np.float32))

    def _ended(self, rocks: Array, ends: Array, fate: int) -> Array:
        """Those that go on."""
        if ends.any():
            self._end(rocks[:, ends], fate)
        return ~ends

    def _past_fences(self, before: Array, after: Array, cells: Array, seconds: Array | None) -> Array:
        """Which rocks no fence has stopped on the way. They are in flight if ``seconds`` is given."""
        going = np.ones(len(cells), dtype=bool)
        near = np.flatnonzero(self._terrain.near_a_fence(cells)) if self._terrain.fences else ()
        if len(near):
            sag = np.zeros(len(near)) if seconds is None else GRAVITY * seconds[near] ** 2 / 2
            rows, places = self._fences.stopped(before[NUMBER, near], before[U:, near], after[U:, near], sag)
            going[near[rows]] = False
            self._end(np.vstack([before[:U, near[rows]], places, np.zeros((3, len(rows)))]), HELD)
        return going

    def _fly(self, rocks: Array) -> Array:
        """To the ground, or into the next cell. Returns those that have landed."""
        terrain, (_, _, u, v, z, east, north, up) = self._terrain, rocks
        i, j = np.floor(u), np.floor(v)
        cells, p, q = terrain.cells(i.astype(np.intp), j.astype(np.intp)), u - i, v - j
        h, a, b, c = terrain.patches(cells)
        (ue, un), (ve, vn) = terrain.to_steps
        du, dv, along_u = ue * east + un * north, ve * east + vn * north, a + c * q
        # Its height above the patch is above + opening t - bending t^2.
        above = np.maximum(z - h - along_u * p - b * q, 0)
        opening, bending = up - along_u * du - (b + c * p) * dv, GRAVITY / 2 + c * du * dv
        root = np.sqrt(opening * opening + 4 * bending * above)
        lands_at = np.where(opening < 0, 2 * above / (root - opening), (opening + root) / (2 * np.maximum(bending, 0)))
        edge_at = np.minimum(_to_an_edge(p, du), _to_an_edge(q, dv))
        lands, is_off = lands_at < edge_at, np.isnan(h)
        t = np.where(lands, lands_at, edge_at)
        moved = rocks.copy()
        moved[U], moved[V], moved[Z], moved[UP] = (
            u + du * t,
            v + dv * t,
            z + t * (up - GRAVITY / 2 * t),
            up - GRAVITY * t,
        )
        going = self._ended(rocks, is_off, LEFT)
        if self._keeps:
            top = np.minimum(np.maximum(opening / (2 * bending), 0), t)
            energy = (east * east + north * north + np.maximum(up * up, moved[UP] ** 2)) / 2
            self._note(rocks, np.fmax(above + top * (opening - bending * top), 0), np.fmax(energy, 0))
        going &= self._past_fences(rocks, moved, cells, t)
        flying = moved.compress(going & ~lands, axis=1)
        if flying.size:
            self._flying.append(flying)
        return moved.compress(going & lands, axis=1)

    def _land(self, rocks: Array) -> None:
        """Bounce, or settle into rolling."""
        east, north, cells = self._terrain.struck(rocks[U], rocks[V])
        normal = _normal(east, north)
        closing = -_dot(rocks[VELOCITY], normal)
        is_hard = closing > SETTLES
        if not is_hard.all():
            self._rolling.append(rocks.compress(~is_hard, axis=1))
            rocks, normal, closing, cells = (
                each.compress(is_hard, axis=-1) for each in (rocks, normal, closing, cells)
            )
        if not len(cells):
            return
        numbers, events = rocks[NUMBER].astype(np.intp), rocks[BOUNCES].astype(np.intp)
        way = rocks[VELOCITY] + closing * normal
        along = np.sqrt(_dot(way, way))
        if (is_plumb := along < _AT_REST).any():  # straight down on to level ground, it may go any way
            bearing = 2 * np.pi * noise.uniform(self._keys[numbers[is_plumb]], events[is_plumb], NOISES + 1)[-1]
            way[:, is_plumb] = np.cross(normal[:, is_plumb], [np.sin(bearing), np.cos(bearing), 0 * bearing], axis=0)
        way /= np.sqrt(_dot(way, way))
        ground = self._ground(cells, numbers)
        out, onwards, left = bounce(closing, along, ground, noise.normal(self._keys.take(numbers), events, NOISES))
        leaves, aside = out > 1e-6, normal[[1, 2, 0]] * way[[2, 0, 1]] - normal[[2, 0, 1]] * way[[1, 2, 0]]
        rocks[VELOCITY] = out * leaves * normal + onwards * way + left * aside
        rocks[BOUNCES] += 1
        for groups, own in ((self._flying, leaves), (self._rolling, ~leaves)):
            if own.any():
                groups.append(rocks.compress(own, axis=1))

    def _roll(self, rocks: Array) -> Array:
        """To a stop, or into the next cell. Returns those that go on along the ground."""
        terrain, numbers, (u, v, z) = self._terrain, rocks[NUMBER].astype(np.intp), rocks[U : Z + 1]
        _, east, north, cells = terrain.at(u, v)
        normal, ground = _normal(east, north), self._ground(cells, numbers)
        friction = (
            rolling_friction(ground.friction_angle, ground.friction_scatter, self._grip.take(numbers)) * normal[2]
        )
        way = rocks[VELOCITY] - _dot(rocks[VELOCITY], normal) * normal
        squared = _dot(way, way)
        self._note(rocks, np.zeros(len(u)), np.fmax(squared / 2, 0))
        if (was_still := squared < _AT_REST**2).any():
            # Over half a cell each way, so that it follows a gully and does not run into its other side.
            fall = terrain.downhill(u[was_still], v[was_still], terrain.lattice.cell / 2)
            way[:, was_still] = *fall, fall[0] * east[was_still] + fall[1] * north[was_still]
            squared[was_still] = 0.0
        way /= np.maximum(np.sqrt(_dot(way, way)), 1e-300)
        turning = GRAVITY * (normal[2] * normal + way[2] * way)
        turning[2] -= GRAVITY

        (ue, un), (ve, vn) = terrain.to_steps
        du, dv = ue * way[0] + un * way[1], ve * way[0] + vn * way[1]
        length = np.minimum(_to_an_edge(u - np.floor(u), du), _to_an_edge(v - np.floor(v), dv))
        length = np.fmin(length, _MOST_TURN * squared / np.sqrt(_dot(turning, turning)))
        length = np.where(was_still, _SHORTEST_ROLL, np.maximum(length, _SHORTEST_ROLL))
        braking = 2 * GRAVITY * (way[2] + friction)
        length = np.where(squared < braking * length, squared / braking, length)

        # It goes the way that it has half way through the step.
        chord = way + turning * np.where(was_still, 0.0, np.fmin(length / squared, 1 / GRAVITY) / 2)
        chord *= length / np.maximum(np.sqrt(_dot(chord, chord)), 1e-300)
        moved = rocks.copy()
        moved[U], moved[V] = u + ue * chord[0] + un * chord[1], v + ve * chord[0] + vn * chord[1]
        level, east, north, _ = terrain.at(moved[U], moved[V])
        lifts = np.sqrt(squared) * _dot(way, _normal(east, north)) > LIFTS
        moved[Z] = np.where(lifts, np.maximum(level, z + chord[2]), level)
        spare = squared - 2 * GRAVITY * (moved[Z] - z)
        speed = np.sqrt(np.maximum(spare - 2 * GRAVITY * friction * length, 0))
        mean = (np.sqrt(squared) + speed) / 2
        way += turning * np.where(was_still, 0.0, np.fmin(length / mean**2, 1 / GRAVITY))
        moved[VELOCITY] = way * (speed / np.maximum(np.sqrt(_dot(way, way)), 1e-300))
        if (is_blocked := spare < 0).any():  # by a rise that it has not the energy to climb
            moved[U : Z + 1, is_blocked] = rocks[U : Z + 1, is_blocked]

        going = self._ended(rocks, np.isnan(level), LEFT)
        going &= self._ended(rocks, going & was_still & (speed < _AT_REST), RESTS)
        going &= self._past_fences(rocks, np.where(going, moved, rocks) if terrain.fences else moved, cells, None)
        if (lifts := going & lifts & ~is_blocked).any():
            self._flying.append(moved.compress(lifts, axis=1))
        return moved.compress(going & ~lifts, axis=1)
