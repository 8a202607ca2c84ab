"""Cut a batch of surfaces into slices and find the loads on each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Values
from .anchors import Anchors
from .frame import Frame
from .surfaces import Arcs, Surfaces


@dataclass
class Slices:
    """Arrays of surfaces x slices, from the exit to the entry. Forces are kN a metre of wall.

    ``down``, ``outward`` (to -x) and ``moment`` (anticlockwise about the middle of the base) total
    every known load, the weight included. ``bond`` is the pull of passive anchors along the base.
    """

    edge_x: Array
    edge_y: Array
    axis: tuple[Array, Array]
    x: Array
    y: Array
    sin: Array
    cos: Array
    length: Array
    height: Array
    area: Array
    material: Array
    weight: Array
    pore_pressure: Array
    down: Array
    outward: Array
    moment: Array
    bond: Array

    def __getitem__(self, rows: Array) -> Slices:
        values = {name: value[rows] for name, value in vars(self).items() if name != "axis"}
        return Slices(axis=(self.axis[0][rows], self.axis[1][rows]), **values)


class Strips(NamedTuple):
    """The ground above the straight pieces between points. A piece that runs to -x weighs negative."""

    x: Array
    y: Array
    height: Array
    area: Array
    material: Array
    weight: Array
    overburden: Array
    centroid_height: Array
    pore_pressure: Array


def weigh(frame: Frame, edge_x: Array, edge_y: Array) -> Strips:
    """Weight, material and pore pressure for the pieces between points along the last axis."""
    width = edge_x[..., 1:] - edge_x[..., :-1]
    x, y = edge_x[..., :-1] + width / 2, (edge_y[..., 1:] + edge_y[..., :-1]) / 2
    surface = frame.ground_at(x)
    height = surface - y
    area = frame.ground_area.between(edge_x) - width * y
    strata = frame.strata
    if strata.only_material is not None:
        unit_weight = frame.model.materials[strata.only_material].unit_weight
        material = np.where(y < strata.bottom - strata.tolerance, strata.air, strata.only_material)
        weight, overburden, centroid = unit_weight * area, unit_weight * height, height / 2
    else:
        material, below, overburden, surface_unit_weight, centroid = strata.column(x, y, surface)
        # The column at mid-width misses corners of the ground, so the true area corrects it.
        weight = width * overburden + surface_unit_weight * (area - width * height)
        on_contact = (material != below) & (below != strata.air)
        if on_contact.any():
            upper, lower, stress = material[on_contact], below[on_contact], overburden[on_contact]
            weaker = frame.strength.shear_strength(lower, stress) < frame.strength.shear_strength(upper, stress)
            material[on_contact] = np.where(weaker | (upper == strata.air), lower, upper)

    if frame.water is None:
        pore_pressure = np.zeros(x.shape)
    else:
        pore_pressure = frame.model.water_unit_weight * np.maximum(frame.water_at(x) - y, 0)
    if frame.ru.any():
        ru = frame.ru.take(material)
        pore_pressure = np.where(ru > 0, ru * overburden, pore_pressure)
    return Strips(x, y, height, area, material, weight, overburden, centroid, pore_pressure)


def cut(frame: Frame, surfaces: Surfaces, count: int) -> Slices:
    """Cut each surface into ``count`` slices, and more where it bends or crosses a contact."""
    edge_x, edge_y = surfaces.edges(count, frame.strata.contacts)
    return load_slices(frame, edge_x, edge_y, surfaces.axis(), turns=isinstance(surfaces, Arcs))


def load_slices(
    frame: Frame, edge_x: Array, edge_y: Array, axis: tuple[Array, Array], *, closed: bool = True, turns: bool = False
) -> Slices:
    """The slices between given points on each surface, ``closed`` by a crack at the last point.

    ``turns`` says that the surfaces are circles round their ``axis``.
    """
    strips = weigh(frame, edge_x, edge_y)
    width, rise = edge_x[:, 1:] - edge_x[:, :-1], edge_y[:, 1:] - edge_y[:, :-1]
    length = np.sqrt(width * width + rise * rise)
    empty = length < 1e-9 * frame.relief
    material = strips.material
    if empty.any():
        length[empty] = 0.0
        divisor = length + empty
        sin, cos, material[empty] = rise / divisor, width / divisor + empty, frame.strata.air
    else:
        sin, cos = rise / length, width / length

    outward = frame.kh * strips.weight
    moment = np.zeros(outward.shape) if frame.model.seismic_at_base else outward * strips.centroid_height
    down = strips.weight.copy()
    if frame.loads is not None:
        load_down, load_outward = frame.loads.down.between(edge_x), frame.loads.outward.between(edge_x)
        down += load_down
        outward += load_outward
        moment += frame.loads.moment.between(edge_x) + strips.x * load_down - strips.y * load_outward
    if closed:
        thrust, lever = crack_water(frame, edge_x[:, -1], edge_y[:, -1])
        outward[:, -1] += thrust
        moment[:, -1] += thrust * (lever + rise[:, -1] / 2)

    slices = Slices(
        edge_x, edge_y, axis, strips.x, strips.y, sin, cos, length, strips.height, strips.area, material,
        strips.weight, strips.pore_pressure, down, outward, moment, bond=np.zeros(down.shape),
    )  # fmt: skip
    if frame.anchors:
        _add_anchors(slices, frame.anchors)
        if closed:
            _add_anchors_on_crack(slices, frame.anchors, axis[1] if turns else np.inf)
    return slices


def crack_water(frame: Frame, x: Array, y: Array) -> tuple[Array, Array]:
    """Thrust of the water in a vertical crack from (x, y) to the ground, and its height above y."""
    crack = frame.crack
    if frame.water is None and (crack is None or not (crack.water_depth or crack.fill)):
        return np.zeros(x.shape), np.zeros(x.shape)
    depth = np.maximum(frame.ground_at(x) - y, 0)
    head = np.maximum(frame.water_at(x) - y, 0)
    if crack is not None and crack.water_depth is not None:
        head = np.where(head > depth, head, np.minimum(crack.water_depth, depth))  # a pond floods it
    elif crack is not None:
        head = np.maximum(head, crack.fill * depth)
    wet = np.minimum(head, depth)
    thrust = frame.model.water_unit_weight * wet * (head - wet / 2)
    return thrust, wet * (head / 2 - wet / 3) / np.maximum(head - wet / 2, 1e-12)


def _add_anchors(slices: Slices, anchors: Anchors) -> None:
    """Each pulls on the base where it crosses it."""
    for at, crossed, share, force in anchors.crossings(slices.edge_x, slices.edge_y):
        sin, cos, offset = slices.sin[at], slices.cos[at], (share - 0.5) * slices.length[at]
        down, outward, bond = crossed.resolved(force, sin, cos)
        moment, places = offset * (sin * outward - cos * down), np.ravel_multi_index(at, slices.x.shape)
        for total, each in (
            (slices.down, down),
            (slices.outward, outward),
            (slices.bond, bond),
            (slices.moment, moment),
        ):
            total += np.bincount(places, each, total.size).reshape(total.shape)


def _add_anchors_on_crack(slices: Slices, anchors: Anchors, highest: Values) -> None:
    """On the last slice, from those that cross the crack. None acts above the height ``highest``.

    Above a circle's centre a bolt would seem to drive the mass, by turning its top into the crack. The rock behind
    the crack takes that moment, so such a bolt pulls at the centre's height.
    """
    force, height = anchors.on_crack(slices.edge_x[:, 0], slices.edge_x[:, -1], slices.edge_y[:, -1])
    height = np.minimum(height, np.reshape(highest, (-1, 1)))
    down, outward, bond = anchors.resolved(force, slices.sin[:, -1:], slices.cos[:, -1:])
    moment = (height - slices.y[:, -1:]) * outward - (slices.edge_x[:, -1:] - slices.x[:, -1:]) * down
    for total, each in ((slices.down, down), (slices.outward, outward), (slices.bond, bond), (slices.moment, moment)):
        total[:, -1] += each.sum(axis=1)
