"""From the points of a face to its joints: facets, what each one is, and their sets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..joints.sets import mean_axis
from .clusters import CONE, Cluster, find_clusters, members_of, settled
from .ground import BROAD, FOLLOWS, Ground, cube_side, cut_faces, flatter_than_the_wall, floors
from .growing import Grown, grow_facets
from .patches import Patches, cos, cosines
from .planes import merged, true_spacing
from .surface import PointSurface

#: Degrees. Broken rock stands no steeper.
_STEEPEST_RUBBLE = 42.0
#: Gentler ground is rubble where less than this share of the area of this many facets round about is in any set.
_RUBBLE_SHARE, _ROUND_ABOUT = 0.35, 30
#: Degrees. A cluster that scatters more than this may be only the ground's own roughness.
_TIGHT = 5.0
#: It is, where the like tilts in other directions have this share of its area.
_EVERY_WAY = 0.3
#: A facet in no set is still a joint at this many square metres, and this many times the usual facet.
_LONE_AREA, _LONE_TIMES = 1.0, 3.0
#: But not within these degrees of the ground, if its misfit beyond the noise is over this share of its width.
_BUMP, _TRUE_PLANE = 30.0, 0.005
#: A possible fault has this many square metres, and is larger than nine in ten of the other joints. A member of a set
#: must be this many times as large.
_FAULT_AREA, _FAULT_TIMES = 10.0, 8.0
#: The ground is judged from at most this many points.
_GROUND_POINTS = 2_000_000


class Kind(Enum):
    """What a facet is, in the words of the layer of those that are left out."""

    JOINT = "joint"
    FLOOR = "floor"
    CUT_FACE = "cut face"
    RUBBLE = "rubble"
    NO_SET = "small, and in no set"


@dataclass(frozen=True, eq=False)
class FacetSet:
    """``mean`` is the normal, weighted by ``area``. ``spacing`` is in metres, square to the planes."""

    name: str
    mean: Array
    count: int
    area: float
    spacing: float | None


@dataclass(frozen=True, eq=False)
class Measured:
    """For each facet: its plane, square metres, ``Kind``, and the number of its set or -1.

    ``labels`` has the facet of each of the surface's points, or -1. ``walls`` are normals of the ground off the floors.
    """

    facets: Patches
    area: Array
    kind: Array
    set_number: Array
    may_be_a_fault: Array
    sets: list[FacetSet]
    labels: Array
    walls: Array

    @cached_property
    def is_joint(self) -> Array:
        return self.kind == Kind.JOINT


def measure(surface: PointSurface, checkpoint: Callable[[], None]) -> Measured:
    """Floors go first, and the cut face; then the sets are found, and by them the rubble."""
    grown = merged(grow_facets(surface, checkpoint), checkpoint)
    facets, area = grown.facets, grown.area
    kind, lie, walls = _sorted_by_ground(surface, grown)
    is_slab = (facets.width > BROAD) & flatter_than_the_wall(facets.normal, walls)
    kind[is_slab & (kind == Kind.CUT_FACE)] = Kind.JOINT
    is_gentle = np.abs(lie[:, 2]) > cos(_STEEPEST_RUBBLE)
    checkpoint()

    def numbers_in(clusters: list[Cluster]) -> Array:
        return np.where(kind == Kind.JOINT, members_of(clusters, facets.normal), -1)

    clusters = find_clusters(facets.normal[kind == Kind.JOINT], area[kind == Kind.JOINT])
    numbers, on_walls = numbers_in(clusters), kind != Kind.FLOOR
    clusters = [
        each
        for number, each in enumerate(clusters)
        if (numbers == number).any() and not _is_the_ground(each, grown, numbers == number, on_walls, lie)
    ]
    is_loose = (kind == Kind.JOINT) & is_gentle & (facets.width < BROAD)
    numbers = numbers_in(clusters)
    kind[is_loose & (_share_in_sets(facets, area, on_walls, numbers) < _RUBBLE_SHARE)] = Kind.RUBBLE
    # A scattered cluster that lies mostly in rubble is the way in which its stones have settled.
    peaks = [
        each.mean
        for number, each in enumerate(clusters)
        if each.scatter < _TIGHT or np.mean(kind[numbers == number] == Kind.RUBBLE) < _RUBBLE_SHARE
    ]
    numbers = numbers_in(settled(peaks, facets.normal[kind == Kind.JOINT], area[kind == Kind.JOINT]))

    is_lone = (kind == Kind.JOINT) & (numbers < 0)
    usual = np.median(area[kind == Kind.JOINT]) if (kind == Kind.JOINT).sum() > 2 else 0.0
    kind[is_lone & (area < max(_LONE_AREA, min(_LONE_TIMES * usual, _FAULT_AREA)))] = Kind.NO_SET
    is_bump = (cosines(facets.normal, lie) > cos(_BUMP)) & (facets.misfit > _TRUE_PLANE * facets.width + surface.noise)
    is_bump &= is_lone & (is_gentle | ~is_slab)
    kind[is_bump] = np.where(is_gentle, Kind.RUBBLE, Kind.CUT_FACE)[is_bump]
    numbers, sets = _described(facets, area, numbers)
    return Measured(facets, area, kind, numbers, _outsized(grown, kind, numbers), sets, grown.labels, walls)


def _sorted_by_ground(surface: PointSurface, grown: Grown) -> tuple[Array, Array, Array]:
    """Each facet's kind so far, and the normal of the ground there; and the normals of the ground off the floors."""
    facets, kind = grown.facets, np.full(len(grown.facets), Kind.JOINT, dtype=object)
    if not len(facets):
        return kind, np.empty((0, 3)), np.empty((0, 3))
    every, side = -(-len(surface.points) // _GROUND_POINTS), cube_side(facets)
    points, labels = surface.points[::every], grown.labels[::every]
    ground = Ground(points, side)
    is_floor = floors(grown, ground)
    kind[is_floor] = Kind.FLOOR
    # Without the floors, so that the ground at a toe or a crest is the wall's own.
    on_floor = np.bincount(ground.cubes, np.append(is_floor, False)[labels]) > np.bincount(ground.cubes) / 2
    is_wall = ~np.append(is_floor, False)[labels] & ~(on_floor[ground.cubes] & (labels < 0))
    if is_floor.all() or not is_wall.any():
        return kind, ground.at(facets.centre), np.empty((0, 3))
    walls = Ground(points[is_wall], side)
    cube_labels = np.empty(len(walls.places), int)
    cube_labels[walls.cubes] = labels[is_wall]
    kind[cut_faces(grown, is_floor, walls, cube_labels)] = Kind.CUT_FACE
    return kind, walls.at(facets.centre), walls.normal


def _is_the_ground(cluster: Cluster, grown: Grown, members: Array, on_walls: Array, lie: Array) -> bool:
    """Roughness tilts facets every way from the ground alike, and a set tilts them one way.

    So a scattered cluster is held against the poles a quarter, a half and three quarters of a turn round the ground's.
    A tight one that the face follows is still a set, if its planes stand in steps.
    """
    ground = mean_axis(lie[members], grown.area[members])[0]
    along = float(ground @ cluster.mean)
    if cluster.scatter < _TIGHT:
        return abs(along) > cos(FOLLOWS) and (true_spacing(grown.facets[members], cluster.mean) or np.inf) > BROAD
    tilt, across = cluster.mean - along * ground, np.cross(ground, cluster.mean)
    poles = along * ground + np.array([tilt, across, -tilt, -across])
    own, *others = grown.area[on_walls] @ (np.abs(grown.facets.normal[on_walls] @ poles.T) > cos(CONE))
    return bool(np.median(others) > _EVERY_WAY * own)


def _share_in_sets(facets: Patches, area: Array, on_walls: Array, numbers: Array) -> Array:
    rows, share = np.flatnonzero(on_walls), np.zeros(len(area))
    if len(rows):
        centres = facets.centre[rows]
        near = rows[cKDTree(centres).query(centres, list(range(1, min(_ROUND_ABOUT, len(rows)) + 1)))[1]]
        share[rows] = (area * (numbers >= 0))[near].sum(axis=1) / area[near].sum(axis=1)
    return share


def _described(facets: Patches, area: Array, numbers: Array) -> tuple[Array, list[FacetSet]]:
    """Numbered again, and named PC1, PC2 ... by their area, so as not to be pooled with a mapped J1."""
    totals = np.bincount(numbers + 1, area, 1)[1:]
    ranked, sets = np.full(len(numbers), -1), []
    for rank, number in enumerate(np.argsort(-totals)[: np.count_nonzero(totals)]):
        members = numbers == number
        mean = mean_axis(facets.normal[members], area[members])[0]
        spacing = true_spacing(facets[members], mean)
        sets.append(FacetSet(f"PC{rank + 1}", mean, int(members.sum()), float(totals[number]), spacing))
        ranked[members] = rank
    return ranked, sets


def _outsized(grown: Grown, kind: Array, numbers: Array) -> Array:
    """By the size of its pieces, so that many small ones on one plane do not count. It must stand out in its set."""
    is_joint = kind == Kind.JOINT
    size = np.minimum(grown.area, grown.facets.width * grown.facets.extent)
    rest = np.sort(size[is_joint])[:-1]
    times = np.where(numbers < 0, 1.0, _FAULT_TIMES)
    found = is_joint & (size > np.maximum(_FAULT_AREA, times * np.quantile(rest, 0.9) if len(rest) else 0.0))
    for number in np.unique(numbers[found & (numbers >= 0)]):
        found &= (numbers != number) | (size > _FAULT_TIMES * np.quantile(size[numbers == number], 0.75))
    return found
