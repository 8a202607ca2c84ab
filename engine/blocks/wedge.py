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
from .rigid import Movement, cross, dot, level_directions, move, size, unit, vectors_of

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

    def scaled(self, share: Array) -> Wedges:
        """The same shapes, with every length multiplied by ``share``."""
        (a, b, c), (first, second, crack), square = self.corners, self.areas, share * share
        return Wedges(
            exists=self.exists,
            corners=(a * _column(share), b * _column(share), c * _column(share)),
            normals=self.normals,
            areas=(first * square, second * square, crack * square),
            volume=self.volume * square * share,
            kept=self.kept,
            crack_depth=self.crack_depth * share,
            crest_loss=self.crest_loss * share,
        )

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
    if not first.shape == second.shape == face.shape == upper.shape:
        first, second, face, upper = np.broadcast_arrays(first, second, face, upper)
    # The three edges from the toe, as unit vectors: each joint's trace on the face, then the line of intersection.
    edges, climbs, exists = [], [], np.ones(first.shape[:-1], dtype=bool)
    for edge in (cross(first, face), cross(second, face), cross(first, second)):
        length, climb = np.maximum(size(edge), 1e-12), dot(edge, upper)
        edges.append(edge / np.copysign(length, climb)[..., None])
        climbs.append(np.abs(climb) / length)
        exists &= (length > 1e-6) & (climbs[-1] > 1e-4)
    exists &= (edges[0][..., 2] > 1e-4) & (dot(edges[2], face) < -1e-9) & (edges[2][..., 2] > 0)
    level = height * climbs[0] / np.maximum(edges[0][..., 2], 1e-4)
    # Each edge ends on the upper slope: a and b at the crest, and c at the far corner.
    a, b, c = (edge * _column(level / np.maximum(climb, 1e-4)) for edge, climb in zip(edges, climbs))

    # The crack cuts off the far corner: a share of each of the three edges that meet there.
    outward = unit(vectors_of(face[..., 0], face[..., 1], np.zeros(exists.shape)))
    depth_a, depth_b, far = -dot(a, outward), -dot(b, outward), -dot(c, outward)
    crest = np.maximum(depth_a, depth_b)
    beyond = np.maximum(far - crest - crack, 0)
    cut_line, cut_a, cut_b = (beyond / np.maximum(far - start, 1e-12) for start in (0, depth_a, depth_b))
    crack_area = crack_depth = np.zeros(beyond.shape)
    if np.count_nonzero(beyond):
        # From the crack's foot, on the line of intersection, to its two top corners.
        back = c * _column(cut_line)
        up_a, up_b = back + (a - c) * _column(cut_a), back + (b - c) * _column(cut_b)
        crack_area, crack_depth = size(cross(up_a, up_b)) / 2, (up_a[..., 2] + up_b[..., 2]) / 2

    first_side, second_side = cross(a, c), cross(b, c)
    return Wedges(
        exists=exists,
        corners=(a, b, c),
        normals=(first * _column(np.sign(dot(first, b))), second * _column(np.sign(dot(second, a))), outward),
        areas=(
            size(first_side) / 2 * (1 - cut_line * cut_a),
            size(second_side) / 2 * (1 - cut_line * cut_b),
            crack_area,
        ),
        volume=np.abs(dot(first_side, b)) / 6 * (1 - cut_line * cut_a * cut_b),
        kept=1 - cut_line,
        crack_depth=crack_depth,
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
    weight = unit_weight * wedge.volume
    down = np.asarray(weight + surcharge)
    load = vectors_of(np.zeros(down.shape), np.zeros(down.shape), -down)
    for pressure, area, normal in zip(pressures, wedge.areas, wedge.normals):
        load = load + _column(pressure * area) * normal if np.count_nonzero(pressure) else load
    scaled = list(strengths)
    if any(np.count_nonzero(each.jrc) for each in strengths):
        scaled = [strength.at_scale(length) for strength, length in zip(strengths, wedge.joint_lengths())]

    def resistance(joint: int, normal_force: Array) -> Array:
        area = np.maximum(wedge.areas[joint], 1e-12)
        return scaled[joint].shear_strength(normal_force / area) * area

    if np.count_nonzero(kh):
        down_dips = [unit(normal * [1, 1, 0] * np.sign(normal[..., 2:])) for normal in wedge.normals[:2]]
        directions = np.concatenate([level_directions(-wedge.corners[2], _SHAKEN_AT), down_dips])
        shaken = load + _column(weight * kh) * vectors_of(*np.moveaxis(directions, -1, 0))
        found = move(wedge.normals[:2], resistance, shaken, force, passive_force).worst()
    else:
        found = move(wedge.normals[:2], resistance, load, force, passive_force)
    return Movement(np.where(wedge.exists, found.fos, np.inf), found.contact, found.driving)
