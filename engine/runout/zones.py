"""The ground within which a share of some rocks stays, from release to rest.

The paths are counted on a grid and smoothed. Each rock is then rated by the least travelled ground that it crosses, and
a zone is all the ground that is travelled enough to hold the whole paths of that share of the rocks.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Array
from ..terrain.relief import contour_lines

SHARES = (0.5, 0.9, 0.99)
#: The paths are smoothed over this share of the median distance that the rocks go, and at least these metres.
#: Less would leave a zone in the shape of single paths. The figures are our own.
_SMOOTHING_SHARE, _LEAST_SMOOTHING = 0.05, 0.5
#: Cells of the grid in that width, and the most along a side.
_CELLS_ACROSS, _MOST_CELLS = 5, 800


def zones_of(
    numbers: Array, places: Array, distances: Array, has_stopped: Array, step: float
) -> list[tuple[BaseGeometry, bool]]:
    """For each share: the zone, and whether it is open because too many rocks never stopped.

    ``places`` are (east, north) rows along each path in turn, at most ``step`` metres apart, of the rocks ``numbers``.
    The last two arrays have a value for each rock.
    """
    low, high = (np.array([limit(each) for each in places.T]) for limit in (np.min, np.max))
    width = max(_SMOOTHING_SHARE * float(np.median(distances)), _LEAST_SMOOTHING, step)
    cell = max(width / _CELLS_ACROSS, float((high - low).max()) / _MOST_CELLS)
    rim = 3 * _CELLS_ACROSS
    shape = tuple(((high - low) / cell).astype(int) + 2 * rim + 1)
    cells = np.ravel_multi_index(
        [((each - first) / cell).astype(np.intp) + rim for each, first in zip(places.T, low)], shape
    )
    # A rock counts once in a cell, however slowly it rolls there.
    is_new = np.diff(cells, prepend=-1) != 0
    counts = np.bincount(cells[is_new], minlength=math.prod(shape)).reshape(shape).astype(float)
    # Smoothing fills the ground between paths, but must not carry a zone beyond the outermost.
    is_near = ndimage.distance_transform_edt(counts == 0) <= 2 * _CELLS_ACROSS
    is_visited = ndimage.distance_transform_edt(is_near) > 2 * _CELLS_ACROSS - 1
    density = ndimage.gaussian_filter(counts, width / cell, truncate=2.5) * is_visited
    ratings = np.minimum.reduceat(density.take(cells), np.flatnonzero(np.diff(numbers, prepend=-1)))

    zones = []
    for share in SHARES:
        needed = math.ceil(share * len(ratings) - 1e-9)
        is_open = has_stopped.sum() < needed
        level = np.sort(ratings if is_open else ratings[has_stopped])[-needed]
        # A level just above 0 takes in the whole of each cell.
        rings = contour_lines(ndimage.binary_fill_holes(density >= level).astype(float), 0.02)
        outlines = (Polygon(low + cell * (ring - rim + 0.5)).buffer(0) for ring in rings if len(ring) > 3)
        zones.append((unary_union([each.simplify(cell / 8) for each in outlines]), bool(is_open)))
    return zones
