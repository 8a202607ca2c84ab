"""Where rock stands over air, which a DEM cannot show. The limits are our own."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..terrain.lattice import grown, length_of, patches
from ..terrain.objects import prominence

#: Metres from the ground up to the rock over it. Less is the roughness of a face.
LEAST_HEADROOM = 1.0
#: Metres along the face. A bush on a face, or one block that juts from it, is shorter.
LEAST_LENGTH = 4.0


def overhanging(is_layered: Array, top: Array, under: Array, cell: float) -> Array:
    """Those of the cells with one surface over another that are shaped like an overhang.

    The ``top`` must lead on to ground about as high, as a truck's or a tree's does not. A patch must be two cells
    wide, since the survey's noise on a vertical face fills one.
    """
    found = _two_wide(is_layered)
    if found.any():
        found = _two_wide(found & (prominence(top, cell) < (top - under) / 2))
    for window, own in patches(found):
        if length_of(own) * cell < LEAST_LENGTH:
            found[window] &= ~own
    return found


def depths(found: Array, cell: float) -> Array:
    """The metres from the lip to the back, at each cell: the width of the widest disc in its patch that covers it."""
    depth = np.zeros(found.shape, dtype=np.float32)
    for window, own in patches(found):
        # In half cells, so that a disc may be centred between two.
        fine = np.pad(own.repeat(2, axis=0).repeat(2, axis=1), 1)
        radii = ndimage.distance_transform_edt(fine)[1:-1, 1:-1]
        widths = np.round(radii.reshape(own.shape[0], 2, -1, 2).max(axis=(1, 3)))
        for width in np.unique(widths[own]):
            depth[window][own & grown(widths == width, int(width // 2))] = max(width, 2) * cell
    return depth


def _two_wide(mask: Array) -> Array:
    return ndimage.binary_opening(mask, np.ones((2, 2))) if mask.any() else mask.copy()
