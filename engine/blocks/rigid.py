"""A rigid block on one, two or three planes, by vectors (Warburton 1981; Goodman and Shi 1985).

Vectors are (east, north, up) along the last axis, and forces are kN. The planes' normals n point into the block. With
the resultant R of every force, and p = -R . n for each plane, the block

    lifts off, if no p is above zero;
    slides on one plane, with N = p, along the part of R that lies in it; or
    slides on two, along their line of intersection, with k = n1 . n2 and N1 = (p1 - k p2) / (1 - k^2).

It slides only if every N presses and it parts from its other planes. Then, along the direction s,

    FS = sum of tau(N / A) A over the planes that it rests on / (R . s).

Moments are not checked, so it holds for a block that does not turn.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Values

UP = np.array([0.0, 0.0, 1.0])
#: The shear force that a plane, given by its number, can bear under a normal force.
Resistance = Callable[[int, Array], Array]
#: A direction this close to lying in a plane parts from it, so that a block can slide between parallel sides.
ALONG = 1e-6


def vectors_of(east: Array, north: Array, up: Array) -> Array:
    """From parts of one shape. Each part stays together in memory, where arithmetic on it is fastest."""
    parts = np.array([east, north, up])
    return parts.T if parts.ndim < 3 else parts.transpose(*range(1, parts.ndim), 0)


def taken(values: Array, rows: Array) -> Array:
    """Some rows of a list of numbers or of vectors, laid out as by ``vectors_of``."""
    return values.T.take(rows, axis=-1).T


def dot(first: Array, second: Array) -> Array:
    """Written out, as are ``cross`` and ``size``: on short last axes that is several times as fast as NumPy's own."""
    total = first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]
    return total if first.shape[-1] == 2 else total + first[..., 2] * second[..., 2]


def cross(first: Array, second: Array) -> Array:
    x1, y1, z1 = first[..., 0], first[..., 1], first[..., 2]
    x2, y2, z2 = second[..., 0], second[..., 1], second[..., 2]
    return vectors_of(y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2)


def size(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(size(vectors), 1e-12)[..., None]


class Movement(NamedTuple):
    """Bit i of ``contact`` is set where the block rests on plane i. FS is 0 if it lifts, and infinite if it is held."""

    fos: Array
    contact: Array
    driving: Array

    def worst(self) -> Movement:
        """Along the first axis."""
        lowest = self.fos.argmin(axis=0)[None]
        return Movement(*(np.take_along_axis(values, lowest, axis=0)[0] for values in self))


def move(
    normals: Sequence[Array], resistance: Resistance, load: Array, active: Values = 0.0, passive: Values = 0.0
) -> Movement:
    """``active`` support lessens the drive and ``passive`` adds to the strength. Neither can push the block uphill.

    On one plane at 30 degrees, with a friction of 45, FS is tan 45 / tan 30:

    >>> plane = np.array([0.0, -0.5, 0.75**0.5])
    >>> round(float(move([plane], lambda _, normal_force: normal_force, -100 * UP).fos), 3)
    1.732
    """
    is_bolted, passive = np.count_nonzero(passive) > 0, np.asarray(passive)
    total = load + active if np.ndim(active) or active else load
    held = total + passive if passive.ndim or is_bolted else total
    pressed = [-dot(held, normal) for normal in normals]
    fos = np.where(reduce(np.maximum, pressed) <= 0, 0.0, np.inf)
    contact, drive = np.zeros(fos.shape, dtype=int), np.zeros(fos.shape)

    def slide(forces: dict[int, Array], direction: Array) -> None:
        driving = dot(total, direction)
        slides = (reduce(np.minimum, forces.values()) >= 0) & (driving > 1e-9)
        if total is not load:
            slides &= dot(load, direction) > 0
        for other, normal in enumerate(normals):
            if other not in forces:
                slides &= dot(direction, normal) >= -ALONG
        if not np.count_nonzero(slides):
            return
        resisting = sum(resistance(plane, force) for plane, force in forces.items())
        if is_bolted:
            resisting = resisting - dot(passive, direction)
        found = np.maximum(resisting, 0) / np.maximum(driving, 1e-9)
        slides &= found < fos
        np.copyto(fos, found, where=slides)
        np.copyto(drive, driving, where=slides)
        np.copyto(contact, sum(1 << plane for plane in forces), where=slides)

    for i, j in itertools.combinations(range(len(normals)), 2):
        cosine, line = dot(normals[i], normals[j]), cross(normals[i], normals[j])
        sine_squared = np.maximum(1 - cosine**2, 1e-12)
        forces = {a: (pressed[a] - cosine * pressed[b]) / sine_squared for a, b in ((i, j), (j, i))}
        slide(forces, unit(line) * (np.sign(dot(load, line)) * (sine_squared > 1e-9))[..., None])
    for i, normal in enumerate(normals):
        # Passive bolts decide whether it parts from a second plane, so there they steer it too.
        steer, into = (total, -dot(total, normal)) if len(normals) == 1 else (held, pressed[i])
        slide({i: pressed[i]}, unit(steer + into[..., None] * normal))
    return Movement(fos, contact, drive)


def level_directions(first: Array, turns: Array) -> Array:
    """The level unit vectors that lie each of ``turns`` degrees from the bearing of ``first``, on a new first axis."""
    bearing = np.add.outer(np.radians(turns), np.arctan2(first[..., 0], first[..., 1]))
    return vectors_of(np.sin(bearing), np.cos(bearing), np.zeros_like(bearing))
