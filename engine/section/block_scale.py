"""The scale of a block that was cut from the DEM, which has no section to go by."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, runs
from ..blocks.carving import Shape
from ..blocks.rigid import unit
from ..terrain.placement import WIDEST_BENCH
from ..terrain.relief import Relief
from .block_forces import STEEP_GROUND
from .scales import scale_by_height, without_toe_steps

#: Metres: how far from a block the faces of its wall are sought, and the least rise that is one.
_FURTHEST_FACE, _LEAST_FACE = 800.0, 2.0


def scale_of(surface: Relief, shape: Shape, way: Array) -> tuple[str, float]:
    """And the height of its wall. ``way`` is the direction in which it can move."""
    low, high = _levels(surface, shape, way)
    wall_height, faces = _wall_at(surface, shape.values("places"), low, high)
    return scale_by_height(high - low, wall_height, faces), wall_height


def _levels(surface: Relief, shape: Shape, way: Array) -> tuple[float, float]:
    """Its lowest and highest, with any block that it joins where its floor passes just under a toe."""
    floor, ground = shape.values("floor"), shape.values("ground")
    low, high, deepest = float(ground.min()), float(shape.values("top").max()), (ground - floor).argmax()
    for sense in (1, -1):
        steps = sense * np.arange(0, _FURTHEST_FACE, surface.cell / 2)[:, None]
        points = np.append(shape.values("places")[deepest], floor[deepest]) + steps * way
        depth = surface.at(points) - points[:, 2]
        is_joined = np.cumsum((depth < 0) | (shape.sides.clearance(points) < -surface.cell).any(axis=1)) == 0
        levels = points[is_joined & (depth < surface.cover), 2]
        low, high = levels.min(initial=low), levels.max(initial=high)
    return low, high


def _wall_at(surface: Relief, places: Array, low: float, high: float) -> tuple[float, int]:
    """The height of the wall that holds a block, and how many of its faces have their middles within the block."""
    places = places[:: len(places) // 500 + 1]
    uphill = unit(surface.gradient(places).sum(axis=0))
    distance = np.arange(-_FURTHEST_FACE, _FURTHEST_FACE, max(surface.cell, 1.0))
    heights = surface.at(places.mean(axis=0) + distance[:, None] * uphill)
    faces = np.array(runs(np.diff(heights) > STEEP_GROUND * np.diff(distance)), dtype=int).reshape(-1, 2)
    faces = faces[np.diff(heights[faces]).ravel() > _LEAST_FACE]
    if not len(faces):
        return high - low, 1
    walls = np.cumsum(np.append(0, distance[faces[1:, 0]] - distance[faces[:-1, 1]] > WIDEST_BENCH))
    levels = heights[faces[walls == walls[np.abs(distance[faces]).min(axis=1).argmin()]]]
    levels = levels[without_toe_steps(np.diff(levels).ravel().tolist()) :]
    middles = levels.mean(axis=1)
    return float(np.ptp(levels)), int(((middles > low) & (middles < high)).sum())
