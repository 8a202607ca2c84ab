"""Textbook factors of safety for many draws at once, in the frame of ``wall_forms``: uphill, along and up.

Poles are rows of unit vectors. A draw that forms no block has an infinite FS.
"""

import numpy as np
from scipy import stats
from wall_forms import UNIT_WEIGHT, upward_normal

FRICTION_SD, COHESION_CV, LATERAL_LIMIT = 3.0, 0.3, 20.0


def fisher_poles(rng, dip, turn, fisher_k, count):
    """Upward poles, by the inverse of Fisher's distribution."""
    mean, first = upward_normal(dip, turn), upward_normal(dip + 90, turn)
    cosine = 1 + np.log1p(rng.random((count, 1)) * np.expm1(-2 * fisher_k)) / fisher_k
    spin = rng.uniform(0, 2 * np.pi, (count, 1))
    poles = cosine * mean + np.sqrt(1 - cosine**2) * (np.cos(spin) * first + np.sin(spin) * np.cross(mean, first))
    return poles * np.sign(poles[:, 2:])


def poles_of(dips, turns):
    dips, turns = np.radians(dips), np.radians(turns)
    return np.column_stack([-np.sin(dips) * np.cos(turns), np.sin(dips) * np.sin(turns), np.cos(dips)])


def dips_and_turns(poles):
    return np.degrees(np.arccos(poles[:, 2])), np.degrees(np.arctan2(poles[:, 1], -poles[:, 0]))


def strengths(rng, friction, cohesion, count):
    """Friction and cohesion, each normal and cut at three standard deviations."""
    first, second = stats.norm.ppf(rng.uniform(*stats.norm.cdf([-3, 3]), (2, count)))
    return friction + FRICTION_SD * first, cohesion * (1 + COHESION_CV * second)


def planes_fos(height, face, poles, friction, cohesion, kh=0.0, limit=LATERAL_LIMIT, daylight=None):
    """Hoek and Bray's (1981) plane with its worst dry crack. It must be flatter than ``daylight``, or the face."""
    dips, turns = np.radians(dips_and_turns(poles))
    slope = np.tan(np.radians(face))
    free = (np.abs(turns) <= np.radians(limit)) & (np.tan(dips) < np.tan(np.radians(daylight or face)))
    with np.errstate(all="ignore"):
        crack = 1 - np.sqrt(np.tan(dips) / slope)
        area = height * (1 - crack) / np.sin(dips)
        weight = UNIT_WEIGHT * height**2 / 2 * ((1 - crack**2) / np.tan(dips) - 1 / slope)
        normal = np.maximum(np.cos(dips) - kh * np.sin(dips), 0)
        fos = (cohesion * area / weight + normal * np.tan(np.radians(friction))) / (np.sin(dips) + kh * np.cos(dips))
    return np.where(free, fos, np.inf)


def wedges_fos(height, face, poles, frictions, cohesions, daylight=None):
    """FS of the tetrahedron between two joints, the face and a level top, and the number of joints it slides on."""
    outward = upward_normal(face, 0)

    def dot(first, second):
        return np.sum(first * second, axis=-1)

    def at_top(lines):
        return lines * height / lines[:, 2:]

    with np.errstate(all="ignore"):
        back = at_top(np.cross(*poles))
        corners = [at_top(np.cross(each, outward)) for each in poles]
        weight = UNIT_WEIGHT * np.abs(dot(back, np.cross(*corners))) / 6
        bonds = [c * np.linalg.norm(np.cross(back, at), axis=1) / 2 / weight for c, at in zip(cohesions, corners)]
        # Each normal points into the block, which may lie under one of its joints.
        normals = [each * np.sign(dot(each, at))[:, None] for each, at in zip(poles, corners[::-1])]
        between, alone = dot(*normals), [each[:, 2] for each in normals]
        shared = [(alone[side] - between * alone[1 - side]) / (1 - between**2) for side in (0, 1)]
        tangents = [np.tan(np.radians(each)) for each in frictions]
        both = (shared[0] > 0) & (shared[1] > 0)
        resisting = sum(bonds) + shared[0] * tangents[0] + shared[1] * tangents[1]
        fos = np.where(both, resisting * np.linalg.norm(back, axis=1) / height, 0.0)
        for side in (0, 1):
            single = (bonds[side] + alone[side] * tangents[side]) / np.sqrt(1 - alone[side] ** 2)
            fos = np.where((alone[side] > 0) & (shared[1 - side] <= 0), single, fos)
    free = back[:, 0] > height / np.tan(np.radians(daylight or face))
    return np.where(free, fos, np.inf), np.where(free, 1 + both, 0)
