"""The top of a mesh's own triangles, and where they overhang."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Array
from ..terrain.lattice import Lattice
from ..terrain.triangles import crossings, keep_greatest
from .overhangs import LEAST_HEADROOM, depths, overhanging
from .scan import Mesh

#: Metres. Crossings closer than this are one, as on an edge that two triangles share.
_SAME_HEIGHT = 0.005


def _crossings(mesh: Mesh, lattice: Lattice, progress: Callable[[int, int], None]) -> Iterator[tuple[Array, Array]]:
    for cells, heights, own in crossings(lattice.in_cells(mesh.vertices), mesh.triangles, lattice.shape):
        progress(int(own[-1]), len(mesh.triangles))
        yield cells, heights


def top_of(mesh: Mesh, lattice: Lattice, progress: Callable[[int, int], None]) -> Array:
    """The highest triangle over each cell's centre. The mesh is in metres."""
    top = np.full(lattice.shape, np.nan, dtype=np.float32)
    for cells, heights in _crossings(mesh, lattice, progress):
        keep_greatest(top.reshape(-1), cells, heights)
    return top


def overhang_of(mesh: Mesh, lattice: Lattice, top: Array, progress: Callable[[int, int], None]) -> Array:
    """The depth in metres, at each cell.

    A vertical line through an overhang meets the top, the underside and then the ground. Through a closed solid with
    none it meets only the top and the base.
    """
    layer = top
    for _ in range(2):
        above, layer = layer.reshape(-1), np.full(lattice.shape, np.nan, dtype=np.float32)
        for cells, heights in _crossings(mesh, lattice, progress):
            is_lower = heights < above[cells] - _SAME_HEIGHT
            keep_greatest(layer.reshape(-1), cells[is_lower], heights[is_lower])
        if np.isnan(layer).all():
            break
    return depths(overhanging(top - layer >= LEAST_HEADROOM, top, layer, lattice.size), lattice.size)


def usual_side(mesh: Mesh) -> float:
    """The median length of the triangles' longest sides."""
    corners = mesh.vertices[mesh.triangles[:: len(mesh.triangles) // 10_000 + 1]]
    return float(np.median(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)))
