"""Which material lies at a point, and how much weighs on it, for whole batches of points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, clamp
from ..errors import InputError
from .model import Region


class Borehole(NamedTuple):
    """The ground above a point. ``below`` differs from ``material`` only on a contact."""

    material: Array
    below: Array
    overburden: Array
    surface_unit_weight: Array
    centroid_height: Array


class Strata:
    """The regions cut into vertical strips, each a stack of layers with straight floors.

    Material number ``air`` is where there is no rock: under the lowest region, or in a void.
    """

    def __init__(self, regions: Sequence[Region], unit_weights: Sequence[float], ground: Array) -> None:
        self.air = len(unit_weights)
        self._unit_weights = np.append(unit_weights, 0.0)
        corners = np.concatenate([region.polygon for region in regions])
        self.bottom = float(corners[:, 1].min())
        self._relief = max(float(np.ptp(ground[:, 1])), 1e-9)
        self.tolerance = 1e-4 * self._relief
        knots = np.unique(clamp(corners[:, 0], ground[0, 0], ground[-1, 0]))
        self._knots = knots[np.append(True, np.diff(knots) > self.tolerance)]
        if len(self._knots) < 2:
            raise InputError("The regions do not lie under the ground line.")
        self._middles = (self._knots[1:] + self._knots[:-1]) / 2
        stacks = self._stacks(regions, ground)

        depth = max(len(stack) for stack in stacks)
        self._floor = np.full((depth, len(stacks)), 1e6 * self._relief)
        self._slope = np.zeros_like(self._floor)
        self._material = np.full((len(stacks), depth + 1), self.air)
        for strip, stack in enumerate(stacks):
            for layer, (floor, slope, material) in enumerate(stack):
                self._floor[layer, strip], self._slope[layer, strip] = floor, slope
                self._material[strip, layer + 1 :] = material
        self._weight_steps = np.diff(self._unit_weights[self._material], axis=1).T.copy()
        is_uniform = depth == 1 and np.ptp(self._material[:, 1]) == 0 and np.ptp(self._floor) <= self.tolerance
        #: The one material of a model with a level bottom and no contacts, which needs no look-up.
        self.only_material = int(self._material[0, 1]) if is_uniform and not self._slope.any() else None
        #: Rows of (x0, y0, x1, y1) along which the material changes.
        self.contacts = np.empty((0, 4)) if self.only_material is not None else self._contacts(regions, ground)

    def _stacks(self, regions: Sequence[Region], ground: Array) -> list[list[tuple[float, float, int]]]:
        """For each strip, (floor at its middle, slope of the floor, material) from the bottom up."""
        spans: list[list[tuple[float, float, float, float, int]]] = [[] for _ in self._middles]
        for region in regions:
            start, end = region.polygon, np.roll(region.polygon, -1, axis=0)
            run = end[:, 0] - start[:, 0]
            slope = (end[:, 1] - start[:, 1]) / np.where(run == 0, 1.0, run)
            # Each edge spans a run of strips, so only the pairs that meet are listed.
            first, last = np.searchsorted(self._middles, np.sort([start[:, 0], end[:, 0]], axis=0), side="right")
            crossing: list[list[int]] = [[] for _ in self._middles]
            for edge in np.flatnonzero(last > first).tolist():
                for strip in range(first[edge], last[edge]):
                    crossing[strip].append(edge)
            for strip, (x, listed) in enumerate(zip(self._middles, crossing)):
                edges = np.array(listed, dtype=int)
                cuts = sorted(zip(start[edges, 1] + slope[edges] * (x - start[edges, 0]), slope[edges]))
                spans[strip] += [(*low, *high, region.material) for low, high in zip(cuts[::2], cuts[1::2])]

        slack = 0.005 * self._relief  # for coordinates rounded when they were typed
        stacks = []
        for surface, strip_spans in zip(np.interp(self._middles, ground[:, 0], ground[:, 1]), spans):
            stack: list[tuple[float, float, int]] = []
            roof, roof_slope = -np.inf, 0.0
            for floor, floor_slope, top, top_slope, material in sorted(strip_spans):
                if min(roof, top) - floor > slack * np.hypot(1, floor_slope):
                    raise InputError("Two regions overlap; redraw them so that they only touch.")
                if stack and floor - roof > slack * np.hypot(1, floor_slope):
                    stack.append((roof, roof_slope, self.air))
                if not stack or stack[-1][2] != material:
                    stack.append((floor, floor_slope, material))
                roof, roof_slope = max((roof, roof_slope), (top, top_slope))
            if surface - max(roof, self.bottom) > slack * np.hypot(1, roof_slope):
                raise InputError("The regions stop short of the ground line; extend them up to it.")
            stacks.append(stack)
        return stacks

    def _contacts(self, regions: Sequence[Region], ground: Array) -> Array:
        edges = np.concatenate([np.hstack([r.polygon, np.roll(r.polygon, -1, axis=0)]) for r in regions])
        edges = np.unique(np.where(edges[:, :1] > edges[:, 2:3], edges[:, [2, 3, 0, 1]], edges), axis=0)
        run, rise = edges[:, 2:3] - edges[:, :1], edges[:, 3:] - edges[:, 1:2]
        step = 5 * self.tolerance / np.maximum(np.hypot(run, rise), self.tolerance)
        along = np.linspace(0.02, 0.98, 9)
        sides, inside = [], True
        for sign in (-1, 1):
            x = edges[:, :1] + along * run - sign * step * rise
            y = edges[:, 1:2] + along * rise + sign * step * run
            surface = np.interp(x, ground[:, 0], ground[:, 1])
            sides.append(self.column(x, y, surface).material)
            inside = inside & (y < surface) & (y > self.bottom)
        return edges[((sides[0] != sides[1]) & inside).any(axis=1)]

    def column(self, x: Array, y: Array, surface: Array) -> Borehole:
        """Look up points (x, y) that lie under the ground heights ``surface``."""
        strip = np.searchsorted(self._knots[1:-1], x)
        offset = x - self._middles.take(strip)
        height = surface - y
        above = strip * self._material.shape[1]
        below = above.copy()
        overburden, surface_weight, moment = np.zeros((3, *x.shape))
        for floors, slopes, steps in zip(self._floor, self._slope, self._weight_steps):
            floor = floors.take(strip) + slopes.take(strip) * offset - y
            above += floor < self.tolerance
            below += floor < -self.tolerance
            step = steps.take(strip) * (floor <= height)
            np.maximum(floor, 0, out=floor)
            surface_weight += step
            step *= height - floor
            overburden += step
            moment += step * (height + floor)
        centroid = np.minimum(moment / np.maximum(2 * overburden, 1e-12), np.abs(height))
        return Borehole(self._material.take(above), self._material.take(below), overburden, surface_weight, centroid)
