"""Textbook factors of safety for random walls, in the wall's frame: uphill of the toe, along it, and up.

Planes are Hoek and Bray's (1981), on any profile. Blocks are resolved by vectors (Warburton 1981).
"""

from itertools import combinations
from math import atan, cos, inf, pi, radians, sin, tan

import numpy as np

WATER, UNIT_WEIGHT = 9.81, 26.0


def on_face(corners, height):
    """How far uphill the wall reaches a height."""
    for (near, low), (far, high) in zip(corners, corners[1:]):
        if low <= height < high:
            return near + (far - near) * (height - low) / (high - low)
    return corners[-1][0]


def plane_fos(corners, exit_height, dip, cohesion, friction, crack=None, fill=0.0, kh=0.0):
    """FS of the slab on a plane that leaves the face at a height; infinite where there is no slab.

    ``crack`` is the place of a vertical crack. The slab ends there, or where the plane first meets the ground.
    """
    dip, start = radians(dip), on_face(corners, exit_height)
    end = start + (corners[-1][1] - exit_height) / tan(dip) if crack is None else crack
    area, place, depth = 0.0, start, 0.0
    for far in [*(each for each, _ in corners if start < each < end), end]:
        next_depth = float(np.interp(far, *zip(*corners))) - exit_height - (far - start) * tan(dip)
        if next_depth < 0:
            far, next_depth = place + (far - place) * depth / (depth - next_depth), 0.0
        area, place, depth = area + (depth + next_depth) / 2 * (far - place), far, next_depth
        if depth == 0:
            break
    if area <= 0:
        return inf
    weight, length, head = UNIT_WEIGHT * area, (place - start) / cos(dip), fill * depth
    thrust = WATER * head**2 / 2 + kh * weight
    normal = weight * cos(dip) - WATER * head * length / 2 - thrust * sin(dip)
    return (cohesion * length + max(normal, 0) * tan(radians(friction))) / (weight * sin(dip) + thrust * cos(dip))


def worst_plane_fos(corners, dip, cohesion, friction, **loads):
    """The least FS over the toes of all faces and over cracks, in the faces too."""
    return min(
        plane_fos(corners, height, dip, cohesion, friction, crack, **loads)
        for toe, height in corners[::2]
        for crack in [
            *np.linspace(toe, toe + (corners[-1][1] - height) / tan(radians(dip)), 40)[1:],
            *(crest for crest, _ in corners[1::2] if crest > toe),
        ]
    )


def culmann_fos(corners, cohesion, friction):
    """The least FS of planes through the toe: an upper bound on that of the rock mass."""
    return min(plane_fos(corners, 0.0, dip, cohesion, friction) for dip in range(15, 75))


def standing_cohesion(height, friction, fos):
    """The cohesion at which even a vertical cut with no tensile strength has this FS: a lower bound."""
    return fos * UNIT_WEIGHT * height / (2 * tan(pi / 4 + atan(tan(radians(friction)) / fos) / 2))


def upward_normal(dip, turn):
    """For a plane that dips ``turn`` degrees clockwise from the way that the wall faces."""
    dip, turn = radians(dip), radians(turn)
    return np.array([-sin(dip) * cos(turn), sin(dip) * sin(turn), cos(dip)])


def block_fos(orientations, friction, kh=0.0):
    """FS of a block that lies above planes with no cohesion, and how many of them it slides on."""
    normals, force = [upward_normal(*each) for each in orientations], np.array([-kh, 0.0, -1.0])
    for count in (1, 2):
        for touched in combinations(normals, count):
            basis = np.transpose(touched)
            reactions = np.linalg.solve(basis.T @ basis, -basis.T @ force)
            driving = force + basis @ reactions
            if reactions.min() > 0 and all(driving @ normal > -1e-9 for normal in normals):
                return float(reactions.sum() * tan(radians(friction)) / np.linalg.norm(driving)), count
    return inf, 0
