"""A block that slides on one plane cut through a measured profile (Hoek and Bray 1981).

For a metre of wall, with weight W on a plane of length A that dips at psi, uplift U, the thrust V of water in
the crack and an active support T that plunges at theta:

    N = W (cos psi - kh sin psi) - U - V sin psi + T sin(psi + theta)
    S = W (sin psi + kh cos psi) + V cos psi - T cos(psi + theta)
    FS = tau(N / A) A / S

Forces are kN, lengths metres and angles degrees. It holds for a plane that daylights, strikes near the face and is
free at both ends. All forces pass through the centroid, so moments are not checked.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array, Values
from ..rock.envelopes import Envelope
from ..slices.cutting import load_slices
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
        """Index every array."""
        return PlaneBlocks(*(values[index] for values in vars(self).values()))

    def factor_of_safety(self, strength: PlaneStrength, support: Values = 0.0, plunge: float = 0.0) -> Array:
        """With an added active ``support`` at ``plunge`` degrees. Zero if the block floats, infinite if held.

        A dry block with no cohesion has tan(phi) / tan(psi), whatever its size. Here it is 1 / tan(30 degrees):

        >>> from ..rock.envelopes import MohrCoulomb
        >>> from ..rock.joint_strength import JointStrength
        >>> from ..slices.model import Material, Model, Region
        >>> ground = np.array([[0.0, 0], [5, 10], [50, 10]])
        >>> rock = Region(0, np.vstack([ground, [[50, -10], [0, -10]]]))
        >>> frame = Frame(Model(ground, (Material("rock", 26, MohrCoulomb(0, 0)),), (rock,)), 1)
        >>> blocks = plane_blocks(frame, dip=np.array([30.0]), x=np.array([[0.0, 5, 10]]))
        >>> blocks.factor_of_safety(JointStrength(45)).round(3).tolist()
        [[1.732, 1.732]]
        """
        normal, driving = self.normal, self.driving
        if np.ndim(support) or support:
            turn = np.radians(self.dip + plunge)
            normal, driving = normal + support * np.sin(turn), driving - support * np.cos(turn)
        length = np.maximum(self.length, 1e-9)
        shear_strength = strength.at_scale(length).shear_strength(normal / length)
        resisting = shear_strength * length * (normal >= 0) + self.bond
        return np.where(driving > 1e-9, np.maximum(resisting, 0) / np.maximum(driving, 1e-9), np.inf)


def daylight(frame: Frame, exit_x: Array, dip: Array) -> Array:
    """The x at which each plane from the ground at ``exit_x`` comes out again, or the section's end."""
    run = frame.ground_x - exit_x[:, None]
    depth = frame.ground_y - frame.ground_at(exit_x)[:, None] - run * np.tan(np.radians(dip))[:, None]
    out = (run > 1e-9) & (depth < 0)
    # The plane comes out between the first vertex that lies under it and the vertex before.
    rows = np.arange(len(dip))
    after = np.maximum(out.argmax(axis=1), 1)
    before_run = np.maximum(run[rows, after - 1], 0)
    before_depth = np.where(run[rows, after - 1] > 1e-9, depth[rows, after - 1], 0)
    thinning = np.maximum(before_depth - depth[rows, after], 1e-12)
    crossing = before_run + (run[rows, after] - before_run) * before_depth / thinning
    return np.where(out.any(axis=1), exit_x + crossing, frame.ground_x[-1])


def steepest_planes(frame: Frame, exit_x: Array, reach: Array) -> Array:
    """The greatest tan(dip) of a plane that leaves the ground at ``exit_x`` and stays under it to beyond ``reach``."""
    run = frame.ground_x - exit_x[:, None]
    ahead = run > 1e-9
    gradients = (frame.ground_y - frame.ground_at(exit_x)[:, None]) / np.where(ahead, run, 1)
    is_passed = ahead & ((frame.ground_x <= reach[:, None]) | (ahead.cumsum(axis=1) == 1))
    return np.where(is_passed, gradients, np.inf).min(axis=1)


def needs_slices(frame: Frame) -> bool:
    """A block of one dry rock, with no load or bolt, is weighed exactly by its area alone."""
    is_dry = frame.water is None and not frame.ru.any()
    return not (is_dry and frame.strata.only_material is not None and frame.loads is None and not frame.anchors)


def _sliced(frame: Frame, x: Array, y: Array, sin: Array, cos: Array) -> list[Array]:
    """From each exit to each crack: the length and area, the forces down and outward, the uplift and the bond."""
    slices = load_slices(frame, x, y, (x[:, 0], y[:, 0]), closed=False)
    each = slices.length, slices.area, slices.down, slices.outward, slices.pore_pressure * slices.length, slices.bond
    length, area, down, outward, uplift, bond = (np.cumsum(values, axis=1) for values in each)
    if frame.anchors:
        anchors = frame.anchors[(frame.anchors.x >= x.min(initial=np.inf)) & (frame.anchors.x < x.max(initial=0))]
        pulls = anchors.totals(anchors.on_crack(x[:, :1], x[:, 1:], y[:, 1:])[0], sin, cos)
        down, outward, bond = (total + pull for total, pull in zip((down, outward, bond), pulls))
    return [length, area, down, outward, uplift, bond]


def _whole(frame: Frame, x: Array, y: Array, cos: Array) -> list[Array]:
    """The same where no slices are needed. The area is that under the ground, less that under the plane."""
    run, under_ground = x[:, 1:] - x[:, :1], frame.ground_area(x.T).T
    area = under_ground[:, 1:] - under_ground[:, :1] - run * (y[:, 1:] + y[:, :1]) / 2
    weight, nothing = frame.model.materials[frame.strata.only_material or 0].unit_weight * area, np.zeros_like(area)
    return [run / cos, area, weight, frame.kh * weight, nothing, nothing]


def plane_blocks(frame: Frame, dip: Array, x: Array, fill: Values = 0.0) -> PlaneBlocks:
    """The blocks on planes that leave the ground at ``x[:, 0]``, with a vertical crack at each later x.

    Water is the frame's, or where that is worse the crack filled to the share ``fill``, draining
    linearly to the exit. With no crack, pressure peaks half way up the filled part of the plane.

    With water z deep in the crack, V = gamma_w z^2 / 2 and U = gamma_w z A / 2. With no crack, and the plane filled to
    a height H, U = gamma_w H^2 / (4 sin psi) (Hoek and Bray 1981).
    """
    sin, cos = np.sin(np.radians(dip))[:, None], np.cos(np.radians(dip))[:, None]
    y = frame.ground_at(x[:, :1]) + (x - x[:, :1]) * (sin / cos)
    totals = _sliced(frame, x, y, sin, cos) if needs_slices(frame) else _whole(frame, x, y, cos)
    length, area, down, outward, uplift, bond = totals
    exit_y, x, y = y[:, :1], x[:, 1:], y[:, 1:]
    depth = np.maximum(frame.ground_at(x.T).T - y, 0)

    if frame.water is not None or np.count_nonzero(fill):
        water, fill = frame.model.water_unit_weight, np.reshape(fill, (-1, 1))
        head = np.maximum(frame.water_at(x.T).T - y, fill * depth)
        wet = np.minimum(head, depth)
        outward = outward + water * wet * (head - wet / 2)
        cracked = water * fill * depth * length / 2
        uncracked = water * (fill * (y - exit_y)) ** 2 / (4 * np.maximum(sin, 1e-9))
        uplift = np.maximum(uplift, np.where(depth > frame.strata.tolerance, cracked, uncracked))
    else:
        uplift = np.maximum(uplift, 0)

    driving = down * sin + outward * cos
    normal = down * cos - outward * sin - uplift
    dips = np.broadcast_to(dip[:, None], x.shape)
    return PlaneBlocks(x, y, dips, length, area, depth, driving, normal, bond)
