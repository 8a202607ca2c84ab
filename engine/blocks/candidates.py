"""Where located planes may cut a block that is bounded and free to move, found without cutting any.

A block on two or three planes has an edge inside the rock, along a line where two of them meet. We call a buried
stretch of such a line a spine. Only spines that come out of the ground, or end on a third plane, can edge a block.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Array, runs
from ..rock.joint_strength import JointStrength
from ..terrain.relief import Relief, contour_lines
from .carving import BEYOND_THE_DEM, Bounds
from .rigid import ALONG, UP, dot, unit

#: Cells a side on which a plane's outcrop is sought.
_OUTCROP_CELLS = 1400
#: Cells. A smaller ring of outcrop is the survey's noise.
_LEAST_OUTCROP = 4
#: The sine of the least angle between two planes that meet in a line worth following (half a degree).
_LEAST_SINE = 0.009


@dataclass(frozen=True, eq=False)
class Plane:
    """Its upward ``normal``, and a point on it in ground metres.

    ``length`` is the greatest distance between two of its points, of which ``point`` is one where it ``is_located``.
    A joint of a set is not: it was put where it does most harm.
    """

    name: str
    normal: Array
    point: Array
    length: float
    strength: JointStrength
    is_located: bool = True

    def height(self, points: Array) -> Array:
        """How far above the plane points lie, square to it."""
        return dot(points - self.point, self.normal)


@dataclass(frozen=True, eq=False)
class Candidate:
    """The block lies above each plane whose sign is 1, and below the others. ``seeds`` are points along its edges."""

    planes: tuple[Plane, ...]
    signs: tuple[float, ...]
    seeds: Array

    @property
    def sides(self) -> Bounds:
        normals = np.array([sign * plane.normal for sign, plane in zip(self.signs, self.planes)])
        return Bounds(normals, np.array([plane.point for plane in self.planes]))


@dataclass(frozen=True, eq=False)
class Spine:
    """From its lower end to its upper. An end that is not ``closed`` never comes out of the ground."""

    ends: Array
    closed: tuple[bool, bool]
    deepest: Array

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def seeds(self) -> Array:
        return np.vstack([self.deepest, self.ends])


def spines(surface: Relief, first: Plane, second: Plane) -> list[Spine]:
    """The buried stretches of the line where two planes meet."""
    line = np.cross(first.normal, second.normal)
    if np.linalg.norm(line) < _LEAST_SINE:
        return []
    line = unit(line) * (1 if line[2] >= 0 else -1)
    levels = [dot(first.normal, first.point), dot(second.normal, second.point), dot(line, first.point)]
    origin = np.linalg.solve(np.array([first.normal, second.normal, line]), levels)
    cover = surface.cover
    box = [
        [*surface.low - BEYOND_THE_DEM, surface.lowest - 3 * cover],
        [*surface.high + BEYOND_THE_DEM, surface.highest],
    ]
    limits = np.sort((box - origin) / np.where(np.abs(line) > 1e-12, line, 1e-12), axis=0)
    start, end = limits[0].max(), limits[1].min()
    if end <= start:
        return []
    points = origin + np.arange(start, end + surface.cell, surface.cell / 2)[:, None] * line
    depth = surface.at(points) - points[:, 2]
    return [
        Spine(points[[low, high - 1]], (low > 0, high < len(points)), points[low + depth[low:high].argmax()])
        for low, high in runs(depth > cover)
    ]


def sides_of(count: int) -> Iterator[tuple[float, ...]]:
    """Every choice of a side of each plane."""
    return itertools.product((1.0, -1.0), repeat=count)


def _depths(surface: Relief, plane: Plane) -> tuple[Array, int]:
    """The plane's depth under every so many cells, and that number."""
    thinning = math.ceil(max(surface.heights.shape) / _OUTCROP_CELLS)
    heights = surface.heights[::thinning, ::thinning]
    corner, down, across = surface.places(np.array([0, thinning, 0]), np.array([0, 0, thinning]))
    gradient = -plane.normal[:2] / max(plane.normal[2], 1e-4)
    rows, columns = (np.arange(count, dtype=np.float32) for count in heights.shape)
    depth = heights - np.float32(plane.point[2] + gradient @ (corner - plane.point[:2]))
    depth -= rows[:, None] * np.float32(gradient @ (down - corner)) + columns * np.float32(gradient @ (across - corner))
    return depth, thinning


def outcrop(surface: Relief, plane: Plane) -> list[Array]:
    """The lines along which a plane meets the surveyed ground, within its length, as rows of (east, north, up)."""
    depth, thinning = _depths(surface, plane)
    lines = []
    for cells in contour_lines(depth, 0.0):
        if np.ptp(cells, axis=0).max() < _LEAST_OUTCROP:
            continue
        places = surface.places(*(cells * thinning).T)
        points = np.column_stack([places, surface.at(places)])
        kept = surface.is_surveyed(places) & (np.linalg.norm(points - plane.point, axis=1) <= plane.length)
        lines += [points[start:end] for start, end in runs(kept) if end - start > 1]
    return lines


def on_one_plane(surface: Relief, plane: Plane) -> Iterator[Candidate]:
    """Each patch of ground that stands above the plane, such as a nose."""
    depth, thinning = _depths(surface, plane)
    gradient = math.hypot(*plane.normal[:2]) / max(plane.normal[2], 1e-4)
    cover = surface.cover + (thinning - 1) * surface.cell * gradient
    labels, _ = ndimage.label(depth > cover)
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        depths = np.where(labels[box] == label, depth[box], 0)
        if depths.max() < surface.highest - surface.lowest + 2 * cover:
            row, column = np.add(np.unravel_index(depths.argmax(), depths.shape), [box[0].start, box[1].start])
            cells = [(row, column), *itertools.product((box[0].start, box[0].stop), (box[1].start, box[1].stop))]
            yield Candidate((plane,), (1.0,), surface.places(*np.transpose(cells) * thinning))


class Meetings:
    """The spines of every pair of some planes, and the candidates along them."""

    def __init__(self, surface: Relief, planes: Sequence[Plane], checkpoint: Callable[[], None]) -> None:
        self._surface, self.planes, self._checkpoint = surface, planes, checkpoint
        self.spines: dict[tuple[int, int], list[Spine]] = {}
        for i, j in itertools.combinations(range(len(planes)), 2):
            checkpoint()
            if found := spines(surface, planes[i], planes[j]):
                self.spines[i, j] = found

    def _closed(self) -> Iterator[tuple[int, int, Spine]]:
        for (i, j), found in self.spines.items():
            for spine in found:
                if all(spine.closed) and spine.length <= min(self.planes[i].length, self.planes[j].length):
                    yield i, j, spine

    def wedges(self) -> Iterator[Candidate]:
        """On two planes, round a spine that comes out at both ends."""
        for i, j, spine in self._closed():
            for signs in sides_of(2):
                yield Candidate((self.planes[i], self.planes[j]), signs, spine.seeds)

    def prisms(self) -> Iterator[Candidate]:
        """On a base between two sides that do not meet in the rock: two spines with buried base between them."""
        on_base = defaultdict(list)
        for i, j, spine in self._closed():
            on_base[i].append((j, spine))
            on_base[j].append((i, spine))
        shares = np.linspace(0, 1, 16)[:, None, None]
        for base, found in on_base.items():
            for (i, first), (j, second) in itertools.combinations(found, 2):
                self._checkpoint()
                heights = self.planes[i].height(second.ends), self.planes[j].height(first.ends)
                if i == j or any(each[0] * each[1] <= 0 for each in heights):
                    continue
                starts, ends = (np.vstack([each.deepest, np.linspace(*each.ends, 5)[1:-1]]) for each in (first, second))
                between = starts + shares * (ends - starts)
                if (self._surface.at(between) > between[..., 2]).all(axis=0).any():
                    planes = self.planes[base], self.planes[i], self.planes[j]
                    sides = tuple(float(np.sign(each[0])) for each in heights)
                    for sign in (1.0, -1.0):
                        yield Candidate(planes, (sign, *sides), np.vstack([first.seeds, second.seeds]))

    def corners(self) -> Iterator[Candidate]:
        """On three planes that meet at a buried point, from which all three edges come out."""
        normals, points = (np.array([getattr(each, name) for each in self.planes]) for name in ("normal", "point"))
        exits: dict[tuple[int, ...], dict[int, tuple[Spine, Array]]] = defaultdict(dict)
        for (i, j), found in self.spines.items():
            self._checkpoint()
            for spine in (each for each in found if any(each.closed)):
                heights = dot(spine.ends[:, None] - points, normals)
                for k in set(np.flatnonzero(heights[0] * heights[1] < 0).tolist()) - {i, j}:
                    exits[tuple(sorted((i, j, k)))][k] = spine, heights[:, k]
        for numbers, edges in exits.items():
            if len(edges) < 3:
                continue
            spine, (below, above) = edges[numbers[0]]
            corner = spine.ends[0] + (spine.ends[1] - spine.ends[0]) * below / (below - above)
            ways = [
                [(float(np.sign(heights[end])), spine.ends[end]) for end in (0, 1) if spine.closed[end]]
                for spine, heights in (edges[number] for number in numbers)
            ]
            planes = tuple(self.planes[number] for number in numbers)
            for way in itertools.product(*ways):
                signs, ends = zip(*way)
                yield Candidate(planes, signs, np.vstack([0.9 * corner + 0.1 * np.mean(ends, axis=0), *ends]))


def steepest_way_out(normals: Array) -> tuple[float, Array]:
    """The sine of the plunge of the steepest direction in which a block parts from no plane the wrong way, and that
    direction. The sine is negative where the block could only climb, and -1 where it has no floor or cannot move.
    """
    ways = [normal[2] * normal - UP + np.array([1e-9, 0, 0]) for normal in normals]
    for first, second in itertools.combinations(normals, 2):
        line = np.cross(first, second)
        ways += [line, -line] if np.abs(line).max() > 1e-6 else []
    directions = unit(np.array(ways))
    plunges = np.where((dot(directions[:, None], normals) >= -ALONG).all(axis=1), -directions[:, 2], -1.0)
    has_floor = normals[:, 2].max() > _LEAST_SINE
    return float(plunges.max()) if has_floor else -1.0, directions[plunges.argmax()]
