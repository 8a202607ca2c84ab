"""A cloud or a mesh as evenly thinned points, in metres east, north and up from its middle."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..facets.surface import SPARSEST
from ..facets.thinning import FINEST, thinned
from ..terrain.coordinates import Locality, MapSystem
from .scan import CHUNK, Mesh, Scan

#: The ASPRS classes of low noise, water and high noise. Vegetation stays: classifiers put steep rock in it too.
_NO_ROCK = (7, 9, 18)
#: A mesh is covered with about this many points, or one for each triangle; but no closer than these metres.
_MESH_POINTS, _CLOSEST = 1_500_000, 1.5 * FINEST


@dataclass(frozen=True, eq=False)
class FacePoints:
    """``points`` are one to a cube of this ``side``, with heights from ``level``."""

    points: Array
    side: float
    locality: Locality
    level: float
    notes: list[str]

    def on_the_map(self, points: Array, system: MapSystem) -> Array:
        return np.column_stack([self.locality.to_map(points[:, :2]), (points[:, 2] + self.level) / system.height])


def face_points(scan: Scan, system: MapSystem, checkpoint: Callable[[], None]) -> FacePoints:
    """``scan`` is in ``system``. North is true north, where that has a CRS."""
    if isinstance(scan, Mesh):
        parts = iter([scan.vertices])
    else:
        parts = (
            each.points if each.classes is None else each.points[~np.isin(each.classes, _NO_ROCK)]
            for each in scan.chunks()
        )
    parts = (each for each in parts if len(each))
    first = next(parts, None)
    if first is None:
        raise InputError(f"{scan.source}: holds no points of the ground; export it again.")
    middle = np.median(first, axis=0)
    locality, level = system.around(*middle[:2]), float(middle[2] * system.height)
    notes: list[str] = []

    def in_metres(points: Array) -> Array:
        checkpoint()
        return np.column_stack([locality.to_ground(points[:, :2]), points[:, 2] * system.height - level])

    if isinstance(scan, Mesh):
        points, side = thinned(_covering(in_metres(first), scan, notes))
    else:
        points, side = thinned(map(in_metres, itertools.chain([first], parts)))
    if side > FINEST:
        notes.append(f"it is so large that it was thinned to {side:.2f} m. Clip it to one wall to see smaller joints.")
    return FacePoints(points, side, locality, level, notes)


def _covering(vertices: Array, mesh: Mesh, notes: list[str]) -> Iterator[Array]:
    """Points at random on its triangles, as many on each as its area is due."""
    first, second, third = mesh.triangles.T
    areas = np.linalg.norm(np.cross(vertices[second] - vertices[first], vertices[third] - vertices[first]), axis=1) / 2
    running, rng = np.cumsum(areas), np.random.default_rng(0)
    if not areas.any():
        raise InputError(f"{mesh.source}: its triangles have no area; export it again.")
    count = int(min(max(_MESH_POINTS, len(areas)), running[-1] / _CLOSEST**2))
    usual_side = float(np.sqrt(2 * np.average(areas, weights=areas)))
    if usual_side > SPARSEST:
        notes.append(
            f"its triangles are about {usual_side:.1f} m across. Unless they were drawn on the joints, the facets are "
            "only its triangles: use the cloud that it was made from."
        )
    for start in range(0, count, CHUNK):
        due = (np.arange(start, min(start + CHUNK, count)) + 0.5) * running[-1] / count
        corners = vertices[mesh.triangles[np.searchsorted(running, due)]]
        yield np.einsum("nk,nki->ni", rng.dirichlet(np.ones(3), len(due)), corners)
