"""Batches of slip surfaces, and where their slices begin and end."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Arcs:
    """Circular arcs between two base angles (radians, positive where the base rises to +x)."""

    x: Array
    y: Array
    radius: Array
    first_angle: Array
    last_angle: Array

    @classmethod
    def through(cls, x0: Array, y0: Array, x1: Array, y1: Array, half_angle: Array) -> Arcs:
        """Arcs from exit to entry that turn through twice ``half_angle``."""
        tilt = np.arctan2(y1 - y0, x1 - x0)
        radius = np.hypot(x1 - x0, y1 - y0) / (2 * np.sin(half_angle))
        first = tilt - half_angle
        return cls(x0 - radius * np.sin(first), y0 + radius * np.cos(first), radius, first, tilt + half_angle)

    def __getitem__(self, rows: object) -> Arcs:
        return Arcs(*(values[rows] for values in vars(self).values()))

    def axis(self) -> tuple[Array, Array]:
        return self.x, self.y

    def edges(self, count: int, contacts: Array) -> tuple[Array, Array]:
        """Slice edges at equal angles, which keeps slices short on a steep back, and at contacts."""
        first, last = self.first_angle[:, None], self.last_angle[:, None]
        x, y, radius = self.x[:, None], self.y[:, None], self.radius[:, None]
        sines = np.sin(first + (last - first) * (np.arange(count + 1) / count))
        if len(contacts):
            run, rise = contacts[:, 2] - contacts[:, 0], contacts[:, 3] - contacts[:, 1]
            start_x, start_y = (contacts[:, 0] - x) / radius, (contacts[:, 1] - y) / radius
            run, rise = run / radius, rise / radius
            square = run**2 + rise**2
            nearest = -(start_x * run + start_y * rise) / square
            spread = nearest**2 - (start_x**2 + start_y**2 - 1) / square
            along = nearest + np.sqrt(np.abs(spread)) * np.array([-1, 1])[:, None, None]
            found = start_x + along * run
            hit = (spread > 0) & (along >= 0) & (along <= 1) & (start_y + along * rise < 0)
            sines = np.sort(np.hstack([sines, _inside(np.hstack(found), np.hstack(hit), sines)]), axis=1)
        return x + radius * sines, y - radius * np.sqrt(1 - sines**2)


@dataclass(frozen=True)
class Polylines:
    """Surfaces x vertices, from exit to entry with x rising."""

    x: Array
    y: Array

    def __getitem__(self, rows: object) -> Polylines:
        return Polylines(self.x[rows], self.y[rows])

    def axis(self) -> tuple[Array, Array]:
        """The point for moments: one chord length above the middle of the chord, square to it."""
        x0, y0, x1, y1 = self.x[:, 0], self.y[:, 0], self.x[:, -1], self.y[:, -1]
        return (x0 + x1) / 2 - (y1 - y0), (y0 + y1) / 2 + (x1 - x0)

    def edges(self, count: int, contacts: Array) -> tuple[Array, Array]:
        """Slice edges at equal widths, at the vertices and at contacts."""
        x, y = self.x, self.y
        run, rise = np.diff(x, axis=1), np.diff(y, axis=1)
        parts = [x[:, 1:-1], x[:, :1] + (x[:, -1:] - x[:, :1]) * np.linspace(0, 1, count + 1)]
        if len(contacts):
            x0, y0, x1, y1 = contacts.T[:, :, None, None]
            side = (x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)
            hit = (side[..., 1:] > 0) != (side[..., :-1] > 0)
            share = side[..., :-1] / np.where(hit, side[..., :-1] - side[..., 1:], 1.0)
            found_x, found_y = x[:, :-1] + share * run, y[:, :-1] + share * rise
            hit &= (found_x - x0) * (found_x - x1) + (found_y - y0) * (found_y - y1) <= 0
            parts.append(_inside(np.hstack(found_x), np.hstack(hit), x))
        edges = np.hstack(parts)
        order = np.argsort(edges, axis=1, kind="stable")
        rows = np.arange(len(x))[:, None]
        edges = edges.take(order + rows * edges.shape[1])
        segment = np.cumsum(order < x.shape[1] - 2, axis=1)
        slope = (rise / run).take(segment + rows * run.shape[1])
        segment += rows * x.shape[1]
        return edges, y.take(segment) + slope * (edges - x.take(segment))


Surfaces = Union[Arcs, Polylines]


def _inside(found: Array, hit: Array, span: Array) -> Array:
    """The crossings within each row's span. Rows with fewer are padded with slices of no width."""
    first = span[:, :1]
    hit = hit & (found > first) & (found < span[:, -1:])
    most = int(hit.sum(axis=1).max())
    return np.sort(np.where(hit, found, first), axis=1)[:, found.shape[1] - most :]
