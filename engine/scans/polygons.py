"""From a file's vertices and faces to a mesh of triangles."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from .reading import damaged, finite_chunk, no_points, refuse_far
from .scan import CHUNK, Cloud, Mesh

#: Of a face that is not convex, which takes the cube of this to cut up at worst.
_MOST_CORNERS = 500


def cloud_of(path: str, points: Array, **stated: Any) -> Cloud:
    """Of points that are already in memory. ``stated`` are a cloud's other fields."""
    points = finite_chunk(path, points).points
    if not len(points):
        raise no_points(path)
    parts = [finite_chunk(path, points[start : start + CHUNK]) for start in range(0, len(points), CHUNK)]
    return Cloud(path, lambda: iter(parts), count=len(points), **stated)


def mesh_of(path: str, vertices: Array, corners: Array, sizes: Array | None = None, **stated: Any) -> Mesh:
    """``corners`` numbers the vertices from 0, face after face, and ``sizes`` counts those of each: three by default.

    Vertices that no face uses are left out.
    """
    corners = np.asarray(corners, dtype=np.int64).ravel()
    if not len(corners):
        raise no_points(path)
    if corners.min() < 0 or corners.max() >= len(vertices):
        raise damaged(path, "a face names a point that the file lacks")
    used = np.zeros(len(vertices), dtype=bool)
    used[corners] = True
    if not used.all():
        vertices, corners = vertices[used], (np.cumsum(used) - 1)[corners]
    refuse_far(path, vertices)
    if sizes is None or (sizes == 3).all():
        return Mesh(path, vertices, corners.reshape(-1, 3), **stated)
    if sizes.min() < 3:
        raise damaged(path, "a face has fewer than three corners")
    starts = np.cumsum(sizes) - sizes
    alike = (corners[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes))
    return Mesh(path, vertices, np.concatenate([_triangles(path, vertices, faces) for faces in alike]), **stated)


def _triangles(path: str, vertices: Array, faces: Array) -> Array:
    """Of faces with one number of corners: a fan from the first, unless that would reach outside the face."""
    fans = np.stack([np.broadcast_to(faces[:, :1], faces[:, 2:].shape), faces[:, 1:-1], faces[:, 2:]], axis=2)
    if faces.shape[1] == 3:
        return faces
    spokes = vertices[faces[:, 1:]] - vertices[faces[:, :1]]
    areas = np.cross(spokes[:, :-1], spokes[:, 1:])
    normals = areas.sum(axis=1)
    is_folded = (np.einsum("ijk,ik->ij", areas, normals) < 0).any(axis=1)
    for at in np.flatnonzero(is_folded):
        fans[at] = faces[at][_ears(path, vertices[faces[at]], normals[at])]
    return fans.reshape(-1, 3)


def _ears(path: str, ring: Array, normal: Array) -> list[list[int]]:
    """Cut off, one by one, each corner that turns the face's way and holds no other."""
    if len(ring) > _MOST_CORNERS:
        raise damaged(path, f"a face has {len(ring):,} corners, where triangles are expected")
    ring, left, ears = ring - ring[0], list(range(len(ring))), []
    while len(left) > 3:
        for at in range(len(left)):
            ear = [left[at - 2], left[at - 1], left[at]]
            corners = ring[ear]
            inwards = np.cross(normal, np.roll(corners, -1, axis=0) - corners)
            depths = np.einsum("ijk,jk->ij", ring[left][:, None] - corners, inwards)
            is_own = (ring[left][:, None] == corners).all(axis=2).any(axis=1)
            if (corners[2] - corners[0]) @ inwards[0] >= 0 and not (depths[~is_own] >= 0).all(axis=1).any():
                break
        else:
            raise damaged(path, "a face crosses itself")
        ears.append(ear)
        left.remove(ear[1])
    return [*ears, left]
