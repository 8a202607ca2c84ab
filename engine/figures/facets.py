"""The stereonet of measured facets, with the orientations that their face could not have shown."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Array
from ..joints.orientation import plane_of
from ..joints.survey import Survey
from .canvas import new_figure
from .stereonet import draw_stereonet, shade_poles


def facets_figure(joints: Survey, faces: Sequence[Array], edge_on: float) -> Figure:
    """``faces`` are normals, the main one first. Poles within ``edge_on`` degrees of its great circle are shaded."""
    figure = new_figure(8.5, 4.8)
    axes = figure.add_subplot()
    face = None
    if faces:
        dip, direction = plane_of(faces[0])
        face, limit = (float(dip), float(direction)), np.sin(np.radians(edge_on))
        shade_poles(axes, lambda poles: limit - np.abs(poles @ faces[0]), "May be hidden (poles)")
    draw_stereonet(axes, joints, face)
    return figure
