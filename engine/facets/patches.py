"""Planes of least squares through groups of points, kept as moments so that groups can be joined without them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array

_UPPER = [(row, column) for row in range(3) for column in range(row, 3)]


@dataclass(frozen=True, eq=False)
class Patches:
    """For each: its weight, its centre, and the 3 x 3 covariance of its points about that."""

    weight: Array
    centre: Array
    spread: Array

    @classmethod
    def of_points(cls, points: Array, groups: Array, count: int) -> Patches:
        """``groups`` numbers each point's patch."""
        weight = np.bincount(groups, minlength=count).astype(float)
        share = 1 / np.maximum(weight, 1)
        centre = np.column_stack([np.bincount(groups, axis, count) * share for axis in points.T])
        offsets, spread = points - centre[groups], np.empty((count, 3, 3))
        for row, column in _UPPER:
            products = offsets[:, row] * offsets[:, column]
            spread[:, row, column] = spread[:, column, row] = np.bincount(groups, products, count) * share
        return cls(weight, centre, spread)

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, rows: Array) -> Patches:
        return Patches(self.weight[rows], self.centre[rows], self.spread[rows])

    def joined(self, groups: Array, *, apart: bool = False) -> Patches:
        """One for each group. With ``apart`` each member is first moved to the common centre."""
        weight = np.bincount(groups, self.weight)
        share = self.weight / weight[groups]
        centre = np.column_stack([np.bincount(groups, share * axis) for axis in self.centre.T])
        offsets, spread = (self.centre - centre[groups]) * (not apart), np.empty((len(weight), 3, 3))
        for row, column in _UPPER:
            moments = self.spread[:, row, column] + offsets[:, row] * offsets[:, column]
            spread[:, row, column] = spread[:, column, row] = np.bincount(groups, share * moments)
        return Patches(weight, centre, spread)

    @cached_property
    def _principal(self) -> tuple[Array, Array]:
        variances, axes = np.linalg.eigh(self.spread)
        return np.sqrt(np.maximum(variances, 0)), axes[:, :, 0]

    @property
    def normal(self) -> Array:
        """The direction of least spread, of either sign."""
        return self._principal[1]

    @property
    def misfit(self) -> Array:
        """The root mean square of the points' distances from the plane."""
        return self._principal[0][:, 0]

    @property
    def width(self) -> Array:
        """The shorter side of the rectangle that has the same spread. Its variance is a twelfth of its square."""
        return self._principal[0][:, 1] * 12**0.5

    @property
    def extent(self) -> Array:
        """The longer side of that rectangle."""
        return self._principal[0][:, 2] * 12**0.5

    def distance_from(self, centre: Array, normal: Array) -> Array:
        """The root mean square distance of each one's points from another plane."""
        offset = ((self.centre - centre) * normal).sum(axis=1)
        return np.sqrt(np.maximum(np.einsum("ni,nij,nj->n", normal, self.spread, normal), 0) + offset**2)


def cosines(first: Array, second: Array) -> Array:
    """Of the angles between pairs of planes, from their normals."""
    return np.abs(np.einsum("...i,...i->...", first, second))


def cos(degrees: float) -> float:
    return float(np.cos(np.radians(degrees)))
