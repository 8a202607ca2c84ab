"""The pull of bolts and anchors on trial surfaces, for all the anchors of a model at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, clamp
from .model import Anchor


@dataclass(frozen=True, eq=False)
class Anchors:
    """One value for each. ``x`` and ``y`` are its head, and it pulls along ``unit_x`` and ``unit_y``."""

    x: Array
    y: Array
    unit_x: Array
    unit_y: Array
    length: Array
    force: Array
    passive: Array
    bond_length: Array

    @classmethod
    def of(cls, anchors: Sequence[Anchor]) -> Anchors:
        rows = [(*a.head, *a.direction, a.length, a.force, a.passive, a.bond_length) for a in anchors]
        return cls(*np.array(rows, dtype=float).reshape(-1, 8).T)

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: object) -> Anchors:
        return Anchors(*(values[rows] for values in vars(self).values()))

    def held(self, reach: Array) -> Array:
        """The force of each where it is cut ``reach`` metres from its head."""
        if not self.bond_length.any():
            return self.force * ((reach > 0) & (reach < self.length))
        return self.force * (reach > 0) * clamp((self.length - reach) / np.maximum(self.bond_length, 1e-9), 0, 1)

    def on_crack(self, exit_x: Array, x: Array, y: Array) -> tuple[Array, Array]:
        """Along a new last axis: the force of each that leaves a mass through a crack, and its height there.

        The mass starts at ``exit_x``, and the crack has its foot at (x, y).
        """
        reach = (x[..., None] - self.x) / np.maximum(self.unit_x, 1e-9)
        height = self.y + reach * self.unit_y
        return self.held(reach) * ((height > y[..., None]) & (self.x >= exit_x[..., None])), height

    def resolved(self, force: Array, sin: Array, cos: Array) -> tuple[Array, Array, Array]:
        """What each adds to the downward and outward loads on a base, and to its strength."""
        force_x, force_y = force * self.unit_x, force * self.unit_y
        bond = (force_x * cos + force_y * sin) * self.passive
        return bond * sin - force_y, bond * cos - force_x, bond

    def totals(self, force: Array, sin: Array, cos: Array) -> tuple[Array, Array, Array]:
        """The same, summed over the last axis of ``force``."""
        force_x, force_y = force @ self.unit_x, force @ self.unit_y
        bond = force @ (self.unit_x * self.passive) * cos + force @ (self.unit_y * self.passive) * sin
        return bond * sin - force_y, bond * cos - force_x, bond

    def crossings(self, x: Array, y: Array) -> Iterator[tuple[tuple[Array, Array], Anchors, Array, Array]]:
        """Where anchors leave a mass through its base, whose points are surfaces x edges.

        For each direction of anchor: the surface and slice, the anchor, the share of the base before it, and its force.
        """
        ways = np.round(np.arctan2(self.unit_y, self.unit_x), 9)
        for way in np.unique(ways):
            own = self[ways == way]
            unit_x, unit_y = own.unit_x[0], own.unit_y[0]
            # Walking up the surface, an anchor is crossed from its right to its left where it leaves the mass.
            heads, side = unit_x * own.y - unit_y * own.x, unit_x * y - unit_y * x
            order = np.argsort(heads, kind="stable")
            passed = np.searchsorted(heads[order], side, side="right")
            rows, columns = np.nonzero(passed[:, 1:] > passed[:, :-1])
            counts = passed[rows, columns + 1] - passed[rows, columns]
            rows, columns = rows.repeat(counts), columns.repeat(counts)
            numbers = order[passed[rows, columns] + np.arange(len(rows)) - (counts.cumsum() - counts).repeat(counts)]
            crossed, left, right = own[numbers], (rows, columns), (rows, columns + 1)
            share = (heads[numbers] - side[left]) / (side[right] - side[left])
            place_x, place_y = (values[left] + share * (values[right] - values[left]) for values in (x, y))
            reach = unit_x * (place_x - crossed.x) + unit_y * (place_y - crossed.y)
            is_on_the_mass = (x[rows, 0] <= crossed.x) & (x[rows, -1] >= crossed.x)
            yield left, crossed, share, crossed.held(reach) * is_on_the_mass
