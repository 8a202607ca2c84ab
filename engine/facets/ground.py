"""The lie of the ground round each facet, by which floors and the cut face are told from joints."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..joints.orientation import bearing_gap, plane_of
from .growing import Grown
from .patches import Patches, cos, cosines
from .planes import PARALLEL
from .thinning import cube_numbers

#: The ground is a plane through the means of this many cubes, which are at least and at most these metres wide.
_CUBES, _CUBE_SIDES = 30, (1.0, 3.0)
#: Degrees. Haul ramps are built to 12%, or 7 degrees; the rest allows for a floor's unevenness.
_STEEPEST_FLOOR = 12.0
#: Metres. A narrower level plane is a ledge of bedding, and a narrower steep one is no whole face.
BROAD = 2.5
#: Degrees. A facet that meets a floor or the cut face at less than this is a bump on it.
_SOFT_EDGE = 25.0
#: Degrees within which a plane follows the ground.
FOLLOWS = 12.0
#: A broad plane is one step of a set, if parallel planes beside it have this share of its area.
_STEPPED_SHARE = 0.2
#: A wall's own angle is this quantile of the ground that looks within these degrees of each of so many ways.
_STEEPER_GROUND, _SAME_WAY, _WAYS = 0.9, 40.0, 24
#: Degrees. Blasting is no truer than this.
_FLATTER = 6.0


class Ground:
    """Some of a survey's points in large cubes. ``normal`` is that of the ground at each cube."""

    def __init__(self, points: Array, side: float) -> None:
        self.cubes, count = cube_numbers(points, side)
        self.places = Patches.of_points(points, self.cubes, count).centre
        self.tree = cKDTree(self.places)
        near = self.places[self.tree.query(self.places, list(range(1, min(_CUBES, count) + 1)))[1]]
        groups = np.repeat(np.arange(count), near.shape[1])
        self.normal = Patches.of_points(near.reshape(-1, 3), groups, count).normal

    def at(self, places: Array) -> Array:
        return self.normal[self.tree.query(places)[1]]


def cube_side(facets: Patches) -> float:
    """So that the ground is judged over several blocks, however large they are."""
    return float(np.clip(np.median(facets.extent), *_CUBE_SIDES))


def is_level(normals: Array) -> Array:
    return np.abs(normals[:, 2]) > cos(_STEEPEST_FLOOR)


def with_bumps(grown: Grown, is_broad: Array) -> Array:
    """These facets, and the narrow ones that run smoothly into them."""
    facets, found = grown.facets, is_broad.copy()
    for own, other in (grown.borders.T, grown.borders.T[::-1]):
        is_soft = cosines(facets.normal[own], facets.normal[other]) > cos(_SOFT_EDGE)
        found[other[is_broad[own] & is_soft & (facets.width[other] < BROAD)]] = True
    return found


def floors(grown: Grown, ground: Ground) -> Array:
    """Broad level planes, and whatever lies about on level ground."""
    facets = grown.facets
    is_broad = facets.width > BROAD
    return with_bumps(grown, is_broad & is_level(facets.normal)) | (~is_broad & is_level(ground.at(facets.centre)))


def cut_faces(grown: Grown, is_floor: Array, walls: Ground, cube_labels: Array) -> Array:
    """Broad planes that follow the wall round them, or run from one floor to the next, and are no step of a set.

    ``cube_labels`` has a facet in each of the ``walls``' cubes.
    """
    facets, found = grown.facets, np.zeros(len(grown.facets), bool)
    for row in np.flatnonzero((facets.width > BROAD) & ~is_floor):
        near = np.array(walls.tree.query_ball_point(facets.centre[row], 1.5 * facets.extent[row]), dtype=int)
        is_own = cube_labels[near] == row
        others = walls.normal[near[~is_own]]
        wall = np.linalg.eigh(others.T @ others)[1][:, -1]
        follows = 2 * len(others) < is_own.sum() or abs(wall @ facets.normal[row]) > cos(FOLLOWS)
        found[row] = (follows or _joins_two_floors(grown, is_floor, row)) and not _is_a_step(grown, row)
    return with_bumps(grown, found) & ~is_floor


def flatter_than_the_wall(normals: Array, walls: Array) -> Array:
    """Whether each plane is flatter than the steeper ground that looks its way, and so could come out in that.

    A slide leaves its plane as the face. It is a joint, however well it follows the ground round it.
    """
    dips, directions = plane_of(normals)
    wall_dips, wall_directions = plane_of(walls)
    steepest = np.zeros(_WAYS)
    for way in range(_WAYS):
        own = wall_dips[bearing_gap(wall_directions, way * 360 / _WAYS) < _SAME_WAY]
        steepest[way] = np.quantile(own, _STEEPER_GROUND) if len(own) else 0.0
    return dips < steepest[np.rint(directions * _WAYS / 360).astype(int) % _WAYS] - _FLATTER


def _joins_two_floors(grown: Grown, is_floor: Array, row: int) -> bool:
    """And is longer than it is high, as the end wall of a cut is."""
    facets = grown.facets
    beside = grown.borders[(grown.borders == row).any(axis=1)].ravel()
    rises = facets.centre[beside[is_floor[beside]], 2] - facets.centre[row, 2]
    return bool((rises > 0).any() and (rises < 0).any() and facets.extent[row] > 1.5 * np.ptp(rises))


def _is_a_step(grown: Grown, row: int) -> bool:
    facets = grown.facets
    offsets = facets.centre - facets.centre[row]
    step = cosines(offsets, facets.normal[row])
    is_beside = (np.linalg.norm(offsets, axis=1) < facets.extent[row]) & (np.abs(offsets[:, 2]) < facets.width[row])
    is_parallel = cosines(facets.normal, facets.normal[row]) > cos(PARALLEL / 2)
    is_step = is_beside & is_parallel & (step > 5 * facets.misfit[row] + 0.05) & (step < BROAD)
    return bool(grown.area[is_step].sum() > _STEPPED_SHARE * grown.area[row])
