"""The points of a face in the colours of their joint sets, for a 3D view."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, batches
from ..facets.measuring import Measured
from ..facets.surface import PointSurface
from ..figures.palette import FAULT, SET_COLOURS
from ..terrain.coordinates import MapSystem
from .face_points import FacePoints
from .scan import CHUNK

#: Of the points that are on no joint, and on a joint in no set.
_GREY, _LONE = "#B4B4B4", "#F0E442"


def coloured(
    surface: PointSurface, found: Measured, face: FacePoints, system: MapSystem
) -> Iterator[tuple[Array, Array, Array]]:
    """Each point in the colour of its set, as on the stereonet, and with the set's number or 0."""
    numbers = np.append(found.set_number, -1) + 1
    colours = [SET_COLOURS[(number - 1) % len(SET_COLOURS)] if number else _GREY for number in numbers]
    for at in np.flatnonzero(found.is_joint & (found.set_number < 0)):
        colours[at] = FAULT if found.may_be_a_fault[at] else _LONE
    channels = np.array([list(bytes.fromhex(each[1:])) for each in colours], dtype=np.uint8)
    for rows in batches(np.arange(len(surface.points)), CHUNK):
        labels = found.labels[rows]
        yield face.on_the_map(surface.points[rows], system), channels[labels], numbers[labels].astype(np.uint8)
