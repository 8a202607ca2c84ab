"""The top of a mesh's own triangles, and where they overhang."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Array
from ..terrain.lattice import PlanLattice
from ..terrain.triangles import crossings, keep_greatest
from .overhangs import LEAST_HEADROOM, depths, overhanging
from .scan import Mesh

#: Metres. Crossings closer than this are one, as on an edge that two triangles share.
_SAME_HEIGHT = 0.005
#: Metres. Two surfaces that overlap by more are two surveys or a design, and no overhang.
_DEEPEST = 10.0


def _crossings(mesh: Mesh, lattice: PlanLattice, progress: Callable[[int, int], None]) -> Iterator[tuple[Array, Array]]:
    for cells, heights, own in crossings(lattice.in_cells(mesh.vertices), mesh.triangles, lattice.shape):
        progress(int(own[-1]), len(mesh.triangles))
        yield cells, heights


def top_of(mesh: Mesh, lattice: PlanLattice, progress: Callable[[int, int], None]) -> Array:
    """The highest triangle over each cell's centre. The mesh is in metres."""
    top = np.full(lattice.shape, np.nan, dtype=np.float32)
    for cells, heights in _crossings(mesh, lattice, progress):
        keep_greatest(top.reshape(-1), cells, heights)
    return top


def overhang_of(mesh: Mesh, lattice: PlanLattice, top: Array, progress: Callable[[int, int], None]) -> Array:
    """The depth in metres, at each cell.

    A vertical line through an overhang meets the top, the underside and then the ground. It meets only two of them
    where the scanner missed the top or the ground, but so it does all over a closed solid, at its top and its base.
    """
    second = _next_under(top, mesh, lattice, progress)
    if np.isnan(second).all():
        return np.zeros(lattice.shape, dtype=np.float32)
    third = _next_under(second, mesh, lattice, progress)
    depth = depths(overhanging(top - third >= LEAST_HEADROOM, top, third, lattice.size), lattice.size)
    if np.isfinite(second).sum() < np.isfinite(top).sum() / 2:
        partial = depths(overhanging(top - second >= LEAST_HEADROOM, top, second, lattice.size), lattice.size)
        if partial.max() <= _DEEPEST:
            depth = np.maximum(depth, partial)
    return depth


def _next_under(above: Array, mesh: Mesh, lattice: PlanLattice, progress: Callable[[int, int], None]) -> Array:
    layer = np.full(lattice.shape, np.nan, dtype=np.float32)
    for cells, heights in _crossings(mesh, lattice, progress):
        is_lower = heights < above.reshape(-1)[cells] - _SAME_HEIGHT
        keep_greatest(layer.reshape(-1), cells[is_lower], heights[is_lower])
    return layer


def usual_side(mesh: Mesh) -> float:
    """The median length of the triangles' longest sides."""
    corners = mesh.vertices[mesh.triangles[:: len(mesh.triangles) // 10_000 + 1]]
    return float(np.median(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)))
