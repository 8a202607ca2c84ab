"""The cubes of space that a cloud's points fall in. They grow with the ground's area, not with the points."""

from __future__ import annotations

import itertools

import numpy as np

from ..arrays import Array

#: A key holds a cube's row, column and level in this many bits each, and then its lowest point's height within it.
_BITS, _FINE = 19, 6
_MASK, _MIDDLE = (1 << _BITS) - 1, 1 << (_BITS - 1)
#: What a step north, east and up adds to a cube's number.
NORTH, EAST, UP = 1 << (2 * _BITS), 1 << _BITS, 1
#: The steps to the 26 cubes round one.
AROUND = tuple(a * NORTH + b * EAST + c * UP for a, b, c in itertools.product((-1, 0, 1), repeat=3) if a or b or c)


class Voxels:
    """Cubes ``size`` metres wide, counted from ``origin``, in order of row, column and level."""

    def __init__(self, origin: Array, size: float, keys: Array | None = None, counts: Array | None = None) -> None:
        self.origin, self.size = origin, size
        self.keys = np.empty(0, dtype=np.int64) if keys is None else keys
        #: The points in each.
        self.counts = np.empty(0, dtype=np.int32) if counts is None else counts
        self._waiting: list[tuple[Array, Array]] = []

    def __len__(self) -> int:
        return len(self.keys)

    def add(self, points: Array) -> int:
        """Call ``settle`` after the last. Returns the number of points that lie too far off to be held."""
        places = (points - self.origin) / self.size + _MIDDLE
        if len(places) and not 2 < places.min() <= places.max() < _MASK - 2:
            places = places[((places > 2) & (places < _MASK - 2)).all(axis=1)]
        plan = places[:, 1].astype(np.int64) * NORTH + places[:, 0].astype(np.int64) * EAST
        keys = np.sort((plan << _FINE) + (places[:, 2] * (1 << _FINE)).astype(np.int64))
        self._waiting.append(_one_each(keys, np.ones(len(keys), dtype=np.int32)))
        if sum(len(keys) for keys, _ in self._waiting) > len(self) / 2:
            self.settle()
        return len(points) - len(places)

    def settle(self) -> None:
        keys, counts = (np.concatenate(each) for each in zip((self.keys, self.counts), *self._waiting))
        self._waiting, self.keys, self.counts = [], keys, counts
        order = np.argsort(keys, kind="stable")
        keys[:], counts[:] = keys[order], counts[order]
        del order
        self.keys, self.counts = _one_each(keys, counts)

    def joined(self, other: Voxels) -> Voxels:
        if not len(self) or not len(other):
            return self if len(self) else other
        both = Voxels(self.origin, self.size, self.keys, self.counts)
        both._waiting.append((other.keys, other.counts))
        both.settle()
        return both

    def only(self, kept: Array) -> Voxels:
        return Voxels(self.origin, self.size, self.keys[kept], self.counts[kept])

    def _halved(self) -> Array:
        """The key of each in cubes twice as wide."""
        keys = (self.keys & (EAST << _FINE) - 1) // 2 + (_MIDDLE // 2 << _FINE)
        for shift in (_BITS + _FINE, 2 * _BITS + _FINE):
            keys += ((self.keys >> shift & _MASK) // 2 + _MIDDLE // 2) << shift
        return keys

    def coarser(self) -> Voxels:
        """In cubes twice as wide."""
        self.settle()
        coarse = Voxels(self.origin, 2 * self.size, self._halved(), self.counts)
        coarse.settle()
        return coarse

    def within(self, coarse: Voxels) -> Array:
        """The place of each among those of ``coarser``."""
        return np.searchsorted(coarse.numbers, self._halved() >> _FINE)

    @property
    def numbers(self) -> Array:
        return self.keys >> _FINE

    @property
    def heights(self) -> Array:
        """Of the lowest point in each."""
        return ((self.keys & (EAST << _FINE) - 1) / (1 << _FINE) - _MIDDLE) * self.size + self.origin[2]

    def along(self, axis: int) -> Array:
        """The x (0) or y (1) of each one's middle."""
        return ((self.keys >> (_FINE + (axis + 1) * _BITS) & _MASK) + (0.5 - _MIDDLE)) * self.size + self.origin[axis]

    @property
    def places(self) -> Array:
        return np.column_stack([self.along(0), self.along(1), self.heights])

    @property
    def stacks(self) -> Array:
        """The place of the lowest cube in each vertical stack."""
        return _firsts(self.keys >> (_FINE + _BITS))

    @property
    def usual_count(self) -> float:
        """The median number of points in a stack."""
        return float(np.median(np.add.reduceat(self.counts, self.stacks)))


def place_among(numbers: Array, sought: Array) -> Array:
    """The place of each sought number among the sorted ``numbers``, or -1."""
    at = np.minimum(np.searchsorted(numbers, sought), len(numbers) - 1)
    return np.where(numbers[at] == sought, at, -1)


def _firsts(values: Array) -> Array:
    return np.flatnonzero(np.append(True, values[1:] != values[:-1])[: len(values)])


def _one_each(keys: Array, counts: Array) -> tuple[Array, Array]:
    firsts = _firsts(keys >> _FINE)
    return keys[firsts], np.add.reduceat(counts, firsts, dtype=np.int32) if len(keys) else counts
