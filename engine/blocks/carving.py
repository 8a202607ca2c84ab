"""Cut one block out of the ground with one, two or three planes, and measure it.

The block is a connected patch of upright columns. Each runs from the highest plane that the block lies over (its floor)
to the ground, or to the lowest plane that it lies under. Its volume is their sum. The area of each face is summed
in that face's own plane, which suits a vertical one too. Lengths are metres, and points (east, north, up).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..terrain.relief import Relief
from .rigid import UP, dot, unit

#: Columns, and points on a face, along a side of the square that is sampled: to find a block, and to measure it.
_TO_FIND, _TO_MEASURE, _ON_A_FACE = 48, 170, 110
#: Radians by which the samples are turned from a plane's strike, so that no edge of the block runs along their rows.
_ASKEW = math.atan((math.sqrt(5) - 1) / 2)
#: A block may close within this many metres beyond the DEM, if it has thinned to this share where the survey ends.
BEYOND_THE_DEM, _THINNING = 150.0, 0.9
#: The gradient (60 degrees) beyond which a steeper floor needs no more allowance for coarse sampling.
_STEEPEST_FLOOR = 1.73


@dataclass(frozen=True, eq=False)
class Bounds:
    """The planes round a block: for each, a row of ``normals`` that points into the block, and a point on it."""

    normals: Array
    points: Array

    def clearance(self, points: Array) -> Array:
        """How far inside each plane the points lie, on a new last axis."""
        return dot(points[..., None, :] - self.points, self.normals)

    def floor_and_roof(self, places: Array) -> tuple[Array, Array]:
        floor, roof = np.full(places.shape[:-1], -np.inf), np.full(places.shape[:-1], np.inf)
        for normal, point in zip(self.normals, self.points):
            rise = math.copysign(max(abs(normal[2]), 1e-9), normal[2])
            level = (
                point[2] - ((places[..., 0] - point[0]) * normal[0] + (places[..., 1] - point[1]) * normal[1]) / rise
            )
            floor, roof = (np.maximum(floor, level), roof) if rise > 0 else (floor, np.minimum(roof, level))
        return floor, roof


@dataclass(frozen=True, eq=False)
class Lattice:
    """A lattice of columns ``step`` apart. ``axes`` are the rows' and columns' directions, from ``low`` along them."""

    axes: Array
    low: Array
    step: float
    places: Array
    floor: Array
    top: Array
    ground: Array
    #: Which of them are the block.
    inside: Array

    def holds(self, points: Array) -> Array:
        """Whether points lie over the block or next to it."""
        near = np.pad(ndimage.binary_dilation(self.inside, np.ones((3, 3)), iterations=2), 1)
        index = np.rint((dot(points[..., None, :2], self.axes) - self.low) / self.step).astype(int) + 1
        return near[tuple(np.clip(index, 0, np.array(near.shape) - 1).T)]


@dataclass(frozen=True, eq=False)
class Shape:
    """``faces`` holds, for each plane, points spread evenly over the block's face on it."""

    sides: Bounds
    columns: Lattice
    volume: float
    faces: tuple[Array, ...]
    areas: tuple[float, ...]
    #: The share of its volume that lies under surveyed ground.
    surveyed: float

    @property
    def lip(self) -> float:
        """Square metres over which it is still joined to rock that lies within its planes, as under a buried toe."""
        columns = self.columns
        beyond = ndimage.binary_dilation(columns.inside) & ~columns.inside
        return float(np.maximum(columns.top - columns.floor, 0)[beyond].sum()) * columns.step

    def values(self, name: str) -> Array:
        """``places``, ``floor``, ``top`` or ``ground``, for the block's own columns."""
        return getattr(self.columns, name)[self.columns.inside]


def carve(surface: Relief, sides: Bounds, seeds: Array, fineness: float = 1.0) -> Shape | None:
    """The block along ``seeds``, whose first row lies well inside it. None if it is unbounded, or has an idle plane.

    With a ``fineness`` of 1 its volume and areas are good to about 0.5%, and with a half to about 1.5%.
    """
    steepest = sides.normals[np.abs(sides.normals[:, 2]).argmin()]
    turn = math.atan2(steepest[1], steepest[0]) + _ASKEW
    axes = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    spots = dot(seeds[:, None, :2], axes)
    margin = 0.25 * np.ptp(spots, axis=0).max() + 4 * surface.cell
    window = np.array([spots.min(axis=0) - margin, spots.max(axis=0) + margin])
    found = _closed_patch(surface, sides, axes, window, spots[0], _TO_FIND)
    if found is None:
        return None
    cells = np.argwhere(found.inside)
    if len(cells):
        window = found.low + found.step * np.array([cells.min(axis=0) - 3, cells.max(axis=0) + 3])
    columns = _closed_patch(surface, sides, axes, window, spots[0], _TO_MEASURE * fineness)
    if columns is None or not columns.inside.any():
        return None

    heights, places = (columns.top - columns.floor)[columns.inside], columns.places[columns.inside]
    surveyed = surface.is_surveyed(places)
    share = float(heights[surveyed].sum() / heights.sum())
    if (
        heights[~surveyed].max(initial=0) > _THINNING * heights.max()
        or not surveyed[columns.floor[columns.inside].argmin()]
    ):
        return None
    faces, areas = zip(*(_face(surface, sides, columns, number, fineness) for number in range(len(sides.normals))))
    if min(areas) <= 0:
        return None
    return Shape(sides, columns, float(heights.sum()) * columns.step**2, faces, areas, share)


def _closed_patch(
    surface: Relief, sides: Bounds, axes: Array, window: Array, seed: Array, across: float
) -> Lattice | None:
    """The columns round the seed, in a window that is widened until they close. None if they never do."""
    rises = [math.hypot(east, north) / max(up, 1e-9) for east, north, up in sides.normals if up > 0]
    gradient, least_cover = min([_STEEPEST_FLOOR, *rises]), surface.cover
    window = window.copy()
    while True:
        size = window[1] - window[0]
        step = math.sqrt(size.prod()) / across
        along = [np.arange(low, high + step, step) for low, high in window.T]
        places = along[0][:, None, None] * axes[0] + along[1][:, None] * axes[1]
        ground = surface.at(places)
        floor, roof = sides.floor_and_roof(places)
        top = np.minimum(ground, roof)
        # Between two samples the floor may come out unseen, so coarse ones allow it more cover.
        cover = max(least_cover, least_cover / 2 + step * gradient)
        labels, _ = ndimage.label((top > floor) & (ground - floor > cover))
        own = _label_near(labels, (seed - window[0]) / step)
        core = (labels == own) & (own > 0)
        if own and floor[core].min() < surface.lowest - 2 * cover:
            return None
        is_open = np.array([[core[0].any(), core[:, 0].any()], [core[-1].any(), core[:, -1].any()]])
        if not is_open.any():
            return Lattice(axes, window[0], step, places, floor, top, ground, _with_rim(labels, core, top > floor))
        if ((places[core] < surface.low - BEYOND_THE_DEM) | (places[core] > surface.high + BEYOND_THE_DEM)).any():
            return None
        window += is_open * [[-1], [1]] * size.max() / 2


def _label_near(labels: Array, index: Array, reach: int = 4) -> int:
    """That of the patch nearest to a place, or 0 if none lies within ``reach`` samples."""
    first = np.maximum(np.rint(index).astype(int) - reach, 0)
    part = labels[first[0] : first[0] + 2 * reach + 1, first[1] : first[1] + 2 * reach + 1]
    cells = np.argwhere(part)
    return int(part[tuple(cells[np.hypot(*(cells + first - index).T).argmin()])]) if len(cells) else 0


def _with_rim(labels: Array, core: Array, has_rock: Array) -> Array:
    """The core with its thin edges: all the rock that joins it and is nearer to it than to any other patch."""
    if not core.any():
        return core
    if labels.max() > 1:
        nearest = ndimage.distance_transform_edt(labels == 0, return_distances=False, return_indices=True)
        has_rock = has_rock & core[tuple(nearest)]
    joined, _ = ndimage.label(has_rock)
    return joined == joined[core][0]


def _face(surface: Relief, sides: Bounds, columns: Lattice, number: int, fineness: float) -> tuple[Array, float]:
    """Points over the block's face on one plane, and its area."""
    normal, origin = sides.normals[number], sides.points[number]
    strike = unit(np.cross(normal, UP) + np.array([1e-9, 0, 0]))
    dip = np.cross(normal, strike)
    cos, sin = math.cos(_ASKEW), math.sin(_ASKEW)
    axes = np.array([cos * strike + sin * dip, cos * dip - sin * strike])
    places = columns.places[columns.inside]
    ends = np.vstack([np.column_stack([places, level[columns.inside]]) for level in (columns.floor, columns.top)])
    near = ends[np.abs(dot(ends - origin, normal)) < 2 * columns.step]
    if not len(near):
        return near, 0.0
    spots = dot(near[:, None] - origin, axes)
    margin = 0.03 * np.ptp(spots, axis=0).max() + 2 * columns.step
    low, high = spots.min(axis=0) - margin, spots.max(axis=0) + margin
    step = math.sqrt((high - low).prod()) / (_ON_A_FACE * fineness)
    first, second = (np.arange(start, end, step) for start, end in zip(low, high))
    points = (origin + first[:, None, None] * axes[0] + second[:, None] * axes[1]).reshape(-1, 3)
    points = points[(sides.clearance(points) > -1e-6).all(axis=1)]
    points = points[(points[:, 2] < surface.at(points)) & columns.holds(points)]
    return points, len(points) * step**2


def span(points: Sequence[Array] | Array) -> float:
    """The greatest distance between two of some points: from the furthest of them to the furthest from that."""
    points = np.asarray(points)
    end = points.mean(axis=0)
    for _ in range(3):
        distances = np.linalg.norm(points - end, axis=1)
        end = points[distances.argmax()]
    return float(distances.max())
