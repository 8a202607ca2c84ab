"""A block that slides on one plane cut through a measured profile (Hoek and Bray 1981)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array, Values
from ..rock.envelopes import Envelope
from ..slices.cutting import load_slices, pull_on_crack, resolve
from ..slices.frame import Frame


class PlaneStrength(Protocol):
    """A strength that may depend on the length of the plane, as Barton and Bandis's does."""

    def at_scale(self, length: Values) -> Envelope: ...


@dataclass(frozen=True, eq=False)
class PlaneBlocks:
    """Arrays of planes x crack positions in the frame's coordinates; forces in kN a metre of wall.

    ``driving`` and ``normal`` are the loads along and square to the plane, less the water's uplift.
    """

    x: Array
    y: Array
    dip: Array
    length: Array
    area: Array
    crack_depth: Array
    driving: Array
    normal: Array
    bond: Array

    def __getitem__(self, index: object) -> PlaneBlocks:
        return PlaneBlocks(*(values[index] for values in vars(self).values()))

    def factor_of_safety(self, strength: PlaneStrength, support: Values = 0.0, plunge: float = 0.0) -> Array:
        """With an added active ``support`` at ``plunge`` degrees. Zero if the block floats, infinite if held."""
        turn = np.radians(self.dip + plunge)
        normal, driving = self.normal + support * np.sin(turn), self.driving - support * np.cos(turn)
        length = np.maximum(self.length, 1e-9)
        resisting = (
            np.where(normal >= 0, strength.at_scale(length).shear_strength(normal / length) * length, 0) + self.bond
        )
        return np.where(driving > 1e-9, np.maximum(resisting, 0) / np.maximum(driving, 1e-9), np.inf)


def daylight(frame: Frame, exit_x: Array, dip: Array) -> Array:
    """The x at which each plane from the ground at ``exit_x`` comes out again, or the section's end."""
    run = frame.ground_x - exit_x[:, None]
    depth = frame.ground_y - frame.ground_at(exit_x)[:, None] - run * np.tan(np.radians(dip))[:, None]
    out = (run > 1e-9) & (depth < 0)
    rows, after = np.arange(len(dip)), np.maximum(out.argmax(axis=1), 1)
    before_run, before_depth = (
        np.maximum(run[rows, after - 1], 0),
        np.where(run[rows, after - 1] > 1e-9, depth[rows, after - 1], 0),
    )
    crossing = before_run + (run[rows, after] - before_run) * before_depth / np.maximum(
        before_depth - depth[rows, after], 1e-12
    )
    return np.where(out.any(axis=1), exit_x + crossing, frame.ground_x[-1])


def plane_blocks(frame: Frame, dip: Array, x: Array, fill: Values = 0.0) -> PlaneBlocks:
    """The blocks on planes that leave the ground at ``x[:, 0]``, with a vertical crack at each later x.

    Water is the frame's, or where that is worse the crack filled to the share ``fill``, draining
    linearly to the exit. With no crack, pressure peaks half way up the filled part of the plane.
    """
    sin, cos = np.sin(np.radians(dip))[:, None], np.cos(np.radians(dip))[:, None]
    y = frame.ground_at(x[:, :1]) + (x - x[:, :1]) * sin / cos
    slices = load_slices(frame, x, y, (x[:, 0], y[:, 0]), closed=False)
    length, area, down, outward, uplift, bond = (
        np.cumsum(values, axis=1)
        for values in (
            slices.length,
            slices.area,
            slices.down,
            slices.outward,
            slices.pore_pressure * slices.length,
            slices.bond,
        )
    )
    for anchor in frame.anchors:
        pulls = resolve(anchor, pull_on_crack(anchor, x[:, :1], x[:, 1:], y[:, 1:])[0], sin, cos)
        down, outward, bond = (total + pull for total, pull in zip((down, outward, bond), pulls))
    x, rise, y = x[:, 1:], y[:, 1:] - y[:, :1], y[:, 1:]
    depth = np.maximum(frame.ground_at(x) - y, 0)
    water, fill = frame.model.water_unit_weight, np.reshape(fill, (-1, 1))
    head = np.maximum(frame.water_at(x) - y, fill * depth)
    wet = np.minimum(head, depth)
    outward = outward + water * wet * (head - wet / 2)
    uncracked = water * (fill * rise) ** 2 / (4 * np.maximum(sin, 1e-9))
    uplift = np.maximum(uplift, np.where(depth > frame.strata.tolerance, water * fill * depth * length / 2, uncracked))
    dips = np.broadcast_to(dip[:, None], x.shape)
    return PlaneBlocks(
        x, y, dips, length, area, depth, down * sin + outward * cos, down * cos - outward * sin - uplift, bond
    )
