"""A tetrahedral wedge on two joints, by vectors (Hoek, Bray and Boyd 1973; Goodman and Shi 1985).

Vectors are (east, north, up) along the last axis, from the wedge's toe. Moments are not checked.

``rigid`` gives the equations of its balance. Forces are kN, lengths metres and pressures kPa. It holds for a rigid
wedge on plane joints whose line of intersection daylights.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Values
from ..rock.joint_strength import JointStrength
from .rigid import UP, Movement, cross, dot, level_directions, move, size, unit

#: By ``Movement.contact``.
CONTACTS = ("neither joint", "the first joint", "the second joint", "both joints")
#: Degrees from the line of intersection at which a seismic force is tried. The worst lies within 0.3% of one of them.
_SHAKEN_AT = np.arange(-90.0, 91, 15)


def _column(values: Values) -> Array:
    return np.asarray(values, dtype=float)[..., None]


@dataclass(frozen=True, eq=False)
class Wedges:
    """``corners`` are where each joint meets the crest and where both meet the upper slope.

    ``normals`` (of the two joints and the crack) point into the wedge, and ``areas`` are theirs.
    ``kept`` is the share of the line of intersection that lies in front of the crack.
    """

    exists: Array
    corners: tuple[Array, Array, Array]
    normals: tuple[Array, Array, Array]
    areas: tuple[Array, Array, Array]
    volume: Array
    kept: Array
    crack_depth: Array
    crest_loss: Array

    def joint_lengths(self) -> tuple[Array, Array]:
        """How long each joint must be: the longer of its trace on the face and its run into the wall."""
        line = size(self.corners[2]) * self.kept
        first, second = (np.maximum(size(corner), line) for corner in self.corners[:2])
        return first, second

    def filled_pressures(self, fill: Values, water_unit_weight: float) -> tuple[Array, Array, Array]:
        """Mean water pressure on each joint and on the crack, in kPa (Hoek and Bray 1981).

        Full, with a crack z deep, it is gamma_w z / 3: a third of the pressure at the crack's foot. With no crack it
        peaks half way up a line of intersection H high, and its mean is gamma_w H / 6. A ``fill`` below 1 scales the
        depth of water, and spreads its force over the whole of each face.
        """
        cracked = water_unit_weight * fill * self.crack_depth / 3
        joints = np.where(self.kept < 1, cracked, water_unit_weight * fill**3 * self.corners[2][..., 2] / 6)
        return joints, joints, cracked * fill**2


def wedges(first: Array, second: Array, face: Array, upper: Array, height: Values, crack: Values = np.inf) -> Wedges:
    """From the upward normals of the four planes.

    ``height`` is the rise from the toe to the crest on the first joint. A vertical crack, parallel
    to the face's strike, stands ``crack`` metres behind the crest.
    """
    first, second, face, upper = np.broadcast_arrays(first, second, face, upper)
    # The three edges from the toe: each joint's trace on the face, then the line of intersection.
    edges = [cross(first, face), cross(second, face), cross(first, second)]
    sizes = [size(edge) for edge in edges]
    edges = [unit(edge) * _column(np.where(dot(edge, upper) < 0, -1, 1)) for edge in edges]
    climbs = [dot(edge, upper) for edge in edges]
    exists = (np.min(sizes, axis=0) > 1e-6) & (np.min(climbs, axis=0) > 1e-4) & (edges[0][..., 2] > 1e-4)
    exists &= (dot(edges[2], face) < -1e-9) & (edges[2][..., 2] > 0)
    level = height * climbs[0] / np.maximum(edges[0][..., 2], 1e-4)
    # Each edge ends on the upper slope: a and b at the crest, and c at the far corner.
    a, b, c = (edge * _column(level / np.maximum(climb, 1e-4)) for edge, climb in zip(edges, climbs))

    # The crack cuts off the far corner: a share of each of the three edges that meet there.
    inward = unit(face * [-1, -1, 0])
    crest = np.maximum(dot(a, inward), dot(b, inward))
    far = dot(c, inward)
    beyond = np.maximum(far - crest - crack, 0)
    cut_line, cut_a, cut_b = (beyond / np.maximum(far - start, 1e-12) for start in (0, dot(a, inward), dot(b, inward)))
    foot = c * _column(1 - cut_line)
    top_a = c + (a - c) * _column(cut_a)
    top_b = c + (b - c) * _column(cut_b)

    def area(one: Array, other: Array) -> Array:
        return size(cross(one, other)) / 2

    return Wedges(
        exists=exists,
        corners=(a, b, c),
        normals=(first * _column(np.sign(dot(first, b))), second * _column(np.sign(dot(second, a))), -inward),
        areas=(
            area(a, c) * (1 - cut_line * cut_a),
            area(b, c) * (1 - cut_line * cut_b),
            area(top_a - foot, top_b - foot),
        ),
        volume=np.abs(dot(cross(a, b), c)) / 6 * (1 - cut_line * cut_a * cut_b),
        kept=1 - cut_line,
        crack_depth=(top_a + top_b)[..., 2] / 2 - foot[..., 2],
        crest_loss=np.maximum(far - beyond - crest, 0),
    )


def slide(
    wedge: Wedges,
    strengths: tuple[JointStrength, JointStrength],
    unit_weight: Values,
    *,
    pressures: tuple[Values, Values, Values] = (0.0, 0.0, 0.0),
    kh: Values = 0.0,
    surcharge: Values = 0.0,
    force: Values = 0.0,
    passive_force: Values = 0.0,
) -> Movement:
    """``kh`` acts in the worst level direction. Forces are kN; a passive one adds to the strength.

    The dry wedge of Kumsar, Aydan and Ulusay (2000), for which SWedge is reported to give 0.712:

    >>> from ..joints.orientation import normal
    >>> wedge = wedges(normal(45, 195), normal(70, 105), face=normal(70, 160), upper=normal(0, 180), height=10)
    >>> round(float(slide(wedge, (JointStrength(30), JointStrength(30)), unit_weight=26).fos), 2)
    0.71
    """
    weight = _column(unit_weight * wedge.volume)
    load = -(weight + _column(surcharge)) * UP
    for pressure, area, normal in zip(pressures, wedge.areas, wedge.normals):
        load = load + _column(pressure * area) * normal if np.any(pressure) else load
    scaled = list(strengths)
    if any(np.any(each.jrc) for each in strengths):
        scaled = [strength.at_scale(length) for strength, length in zip(strengths, wedge.joint_lengths())]

    def resistance(joint: int, normal_force: Array) -> Array:
        area = np.maximum(wedge.areas[joint], 1e-12)
        return scaled[joint].shear_strength(normal_force / area) * area

    directions = np.zeros((1, *load.shape))
    if np.any(kh):
        down_dips = [unit(normal * [1, 1, 0] * np.sign(normal[..., 2:])) for normal in wedge.normals[:2]]
        directions = np.concatenate([level_directions(-wedge.corners[2], _SHAKEN_AT), down_dips])
    found = move(wedge.normals[:2], resistance, load + weight * _column(kh) * directions, force, passive_force).worst()
    return found._replace(fos=np.where(wedge.exists, found.fos, np.inf))
