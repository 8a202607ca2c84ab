"""Thin a cloud to one point in each small cube, which evens its density and averages its noise."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..arrays import Array

#: Metres. A finer cube shows roughness, and no more joints.
FINEST = 0.02
#: Points that are kept, at most. A larger survey gets larger cubes.
MOST_POINTS = 12_000_000
#: Each larger cube is this much wider than the last.
GROWTH = 1.5
#: Cubes each way from the origin whose three numbers fit in one integer. At the finest that is 20 km.
_REACH = 2**20 - 1


def cube_numbers(points: Array, side: float) -> tuple[Array, int]:
    """The cube of each point, numbered from 0 so that neighbours are mostly close in the order; and their count."""
    keys = np.zeros(len(points), dtype=np.int64)
    for axis in points.T:
        keys = (keys << 21) + np.clip(np.floor(axis / side), -_REACH, _REACH).astype(np.int64) + _REACH
    found, numbers = np.unique(keys, return_inverse=True)
    return numbers, len(found)


def in_cubes(points: Array, side: float) -> Array:
    """The mean of the points in each cube.

    >>> in_cubes(np.array([[0.25, 0, 0], [0.75, 0, 0], [1.5, 0, 0]]), 1.0).tolist()
    [[0.5, 0.0, 0.0], [1.5, 0.0, 0.0]]
    """
    numbers, _ = cube_numbers(points, side)
    return np.column_stack([np.bincount(numbers, axis) for axis in points.T]) / np.bincount(numbers)[:, None]


def thinned(chunks: Iterable[Array], most: int = MOST_POINTS) -> tuple[Array, float]:
    """At most ``most`` points, and the side of their cubes. Memory does not grow with the size of the survey."""
    parts, side = [np.empty((0, 3))], FINEST

    def gathered() -> Array:
        nonlocal side
        points = np.concatenate(parts)
        parts.clear()
        points = in_cubes(points, side)
        while len(points) > most:
            side *= GROWTH
            points = in_cubes(points, side)
        return points

    for chunk in chunks:
        parts.append(in_cubes(chunk, side))
        if sum(map(len, parts)) > 1.5 * most:
            parts.append(gathered())
    return gathered(), side
