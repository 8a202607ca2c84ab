"""The orientations that a face could not have shown (Terzaghi 1965; Sturzenegger and Stead 2009).

A plane that stands square to a face meets it edge-on. It shows as a line, with no facet to measure.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..joints.sets import mean_axis
from .patches import cos

#: Degrees from square to the face within which a plane may be only a trace.
EDGE_ON = 15.0
#: A face is the ground within these degrees of one orientation, if that is this share of all of it.
_ONE_FACE, _LEAST_SHARE = 35.0, 0.12
_MOST_NORMALS = 1000


def main_faces(walls: Array) -> list[Array]:
    """The normals of the survey's few main faces, the largest first, from those of all its ground off the floors."""
    walls = walls[:: -(-len(walls) // _MOST_NORMALS) or 1]
    faces, least = [], _LEAST_SHARE * len(walls)
    while len(walls):
        near = np.abs(walls @ walls.T) > cos(_ONE_FACE)
        own = near[near.sum(axis=1).argmax()]
        if own.sum() < least:
            break
        faces.append(mean_axis(walls[own], np.ones(own.sum()))[0])
        walls = walls[~own]
    return faces


def edge_on_to(face: Array) -> Array:
    """The normals of four planes, 45 degrees apart, that are square to a face. The first shares its strike.

    >>> edge_on_to(np.array([1.0, 0, 0])).round(2)[[0, 2]].tolist() == [[0, 0, 1], [0, 1, 0]]
    True
    """
    strike = np.cross([0, 0, 1], face) if abs(face[2]) < 1 - 1e-9 else np.array([1.0, 0, 0])
    strike /= np.linalg.norm(strike)
    turns = np.radians([0, 45, 90, 135])[:, None]
    return np.cos(turns) * np.cross(face, strike) + np.sin(turns) * strike
