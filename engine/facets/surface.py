"""The rock's surface at each point: a plane through the point's nearest neighbours."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, batches
from .patches import Patches
from .thinning import GROWTH, in_cubes

NEIGHBOURS = 16
#: The neighbours, by their order of distance, that a point stays linked to.
_LINKED = [1, 2, 3, 4, 6, 8, 11, 15]
#: The misfit of the flattest quarter of the points is the survey's own noise.
_NOISE_QUANTILE = 0.25
#: A neighbourhood is flat if its misfit is under this many times the noise, or under this share of its radius.
_FLAT_NOISE, _FLAT_SHARE = 1.6, 0.1
#: Noise above this share of the radius turns normals by over 2 degrees, so the points are averaged in larger cubes.
_NOISIEST = 0.08
#: A neighbourhood narrower than this share of its length lies along one scan line, and fixes no plane.
_NARROWEST = 0.35
#: Metres between points, beyond which a block's faces hold too few to be seen.
SPARSEST = 0.3
_BATCH, _SAMPLE = 50_000, 5_000


@dataclass(frozen=True, eq=False)
class PointSurface:
    """For each point: its neighbourhood's normal, misfit and radius, and some of its neighbours."""

    points: Array
    normal: Array
    misfit: Array
    radius: Array
    links: Array
    is_flat: Array
    #: Metres.
    noise: float

    @property
    def areas(self) -> Array:
        """The square metres that each point stands for. Its neighbours' circle holds itself, and half of the last."""
        return np.pi * self.radius**2 / (NEIGHBOURS - 1)

    def round_each(self, rows: Array) -> Patches:
        """Each of these points' neighbourhoods, as a disc on its plane."""
        normal = self.normal[rows].astype(float)
        across = normal[:, :, None] * normal[:, None, :]
        along = (self.radius[rows] ** 2 / 4)[:, None, None] * (np.eye(3) - across)
        return Patches(np.ones(len(rows)), self.points[rows], along)


def _neighbourhoods(tree: cKDTree, places: Array) -> tuple[Patches, Array, Array]:
    distances, rows = tree.query(places, NEIGHBOURS)
    near = tree.data[rows]
    centre = near.mean(axis=1)
    near -= centre[:, None]
    return Patches(np.ones(len(near)), centre, near.transpose(0, 2, 1) @ near / NEIGHBOURS), distances[:, -1], rows


def _tree(points: Array) -> cKDTree:
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def _sampled(tree: cKDTree) -> tuple[Patches, Array]:
    return _neighbourhoods(tree, tree.data[:: -(-tree.n // _SAMPLE)])[:2]


def spacing_of(radius: Array) -> float:
    """Metres between the points of a square grid that is as dense as the denser quarter of these."""
    return float(np.quantile(radius, 0.25) * np.sqrt(np.pi / (NEIGHBOURS - 1)))


def _quiet(points: Array, side: float) -> cKDTree:
    """The points, in cubes just large enough that their noise and their scan lines do not sway a normal."""
    tree = _tree(points)
    while True:
        patches, radius = _sampled(tree)
        noisiness = np.where(patches.width < _NARROWEST * patches.extent, 1, patches.misfit / radius)
        side = GROWTH * max(side, spacing_of(radius) / GROWTH**0.5)
        if np.quantile(noisiness, _NOISE_QUANTILE) < _NOISIEST or side > SPARSEST / GROWTH:
            return tree
        fewer = in_cubes(points, side)
        if len(fewer) < 10 * NEIGHBOURS:
            return tree
        tree = _tree(fewer)


def surface_of(points: Array, side: float, step: Callable[[float], None]) -> PointSurface:
    """``points`` are one to a cube of this ``side``. ``step`` is told the share of the work that is done."""
    tree = _quiet(points, side)
    count = tree.n
    normal, (misfit, radius) = np.empty((count, 3), np.float32), np.empty((2, count), np.float32)
    links, is_wide = np.empty((count, len(_LINKED)), np.int32), np.empty(count, bool)
    for rows in batches(np.arange(count), _BATCH):
        step(rows[0] / count)
        patches, radius[rows], near = _neighbourhoods(tree, tree.data[rows])
        normal[rows], misfit[rows], links[rows] = patches.normal, patches.misfit, near[:, _LINKED]
        is_wide[rows] = patches.width > _NARROWEST * patches.extent
    noise = float(np.quantile(misfit, _NOISE_QUANTILE))
    is_flat = is_wide & (misfit < np.maximum(_FLAT_NOISE * noise, _FLAT_SHARE * radius)) & (radius < 3 * SPARSEST)
    return PointSurface(tree.data, normal, misfit, radius, links, is_flat, noise)
