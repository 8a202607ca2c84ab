"""Sets among facets: peaks of their poles that stand well above the poles round them, with means weighted by area."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Array
from ..joints.sets import mean_axis
from .patches import cos

#: Degrees: the kernel of pole density, the cones in which a peak is counted, and the ring that it is held against.
_KERNEL, _TIGHT_CONE, CONE, _RING = 7.0, 4.0, 14.0, (18.0, 36.0)
#: The ring is cut into this many sectors. The fullest is left out, since another set may lie in it.
_SECTORS = 6
#: A set has this many planes, this many times the ring's density, and less than this chance of arising by itself.
_FEWEST, _CONTRAST, _BY_CHANCE = 3, 2.0, 1e-4
#: A set takes the poles within this many times their median angle from its mean, but between these degrees.
_MEDIANS, _NARROWEST, _WIDEST = 3.0, 6.0, 20.0
#: Density is summed over at most this many poles, and climbed from at most this many.
_MOST_POLES, _MOST_STARTS = 4000, 400


@dataclass(frozen=True, eq=False)
class Cluster:
    """``scatter`` is the median angle of its members from their mean, and ``cone`` the greatest, in degrees."""

    mean: Array
    scatter: float
    cone: float


def _peaks(normals: Array, weights: Array) -> list[Array]:
    """By mean shift, from the highest down."""
    rng = np.random.default_rng(0)
    rows = rng.permutation(len(normals))[:_MOST_POLES]
    normals, weights, points = normals[rows], weights[rows], normals[rows[:_MOST_STARTS]]
    for _ in range(40):
        cosine = points @ normals.T
        pull = weights * np.exp((np.abs(cosine) - 1) / np.radians(_KERNEL) ** 2)
        points = (np.sign(cosine) * pull) @ normals
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    peaks: list[Array] = []
    for point in points[np.argsort(-pull.sum(axis=1))]:
        if all(abs(point @ each) < cos(CONE) for each in peaks):
            peaks.append(point)
    return peaks


def _stands_out(normals: Array, peak: Array, half_angle: float) -> bool:
    cosine = normals @ peak
    found = np.count_nonzero(np.abs(cosine) > cos(half_angle))
    ring = (normals * np.sign(cosine)[:, None])[(np.abs(cosine) < cos(_RING[0])) & (np.abs(cosine) > cos(_RING[1]))]
    first, second = np.linalg.svd(peak[None])[2][1:]
    sectors = (np.arctan2(ring @ second, ring @ first) / (2 * np.pi) % 1 * _SECTORS).astype(int) % _SECTORS
    counts = np.bincount(sectors, minlength=_SECTORS)
    # A cone of half-angle a takes up 1 - cos a of the net.
    cone, rest = 1 - cos(half_angle), (cos(_RING[0]) - cos(_RING[1])) * (_SECTORS - 1) / _SECTORS
    round_it = counts.sum() - counts.max()
    # The chance that so many of all these fall in the cone, if they are spread evenly over it and the ring.
    chance = special.betainc(found, round_it + 1, cone / (cone + rest))
    return bool(found >= _FEWEST and found / cone > _CONTRAST * round_it / rest and chance < _BY_CHANCE)


def _settled(normals: Array, areas: Array, mean: Array, is_own: Array) -> Cluster:
    cone, scatter = CONE, 0.0
    for _ in range(10):
        angles = np.degrees(np.arccos(np.minimum(np.abs(normals @ mean), 1)))
        members = is_own & (angles <= cone)
        if not members.any():
            break
        scatter = float(np.median(angles[members]))
        cone = float(np.clip(_MEDIANS * scatter, _NARROWEST, _WIDEST))
        members &= angles <= cone
        mean = mean_axis(normals[members], areas[members])[0]
    return Cluster(mean, scatter, cone)


def find_clusters(normals: Array, areas: Array) -> list[Cluster]:
    """A peak is sought with each pole weighted by its facet's width, so that neither one slab nor grit makes one."""
    if len(normals) < _FEWEST:
        return []
    peaks = _peaks(normals, np.sqrt(areas))
    peaks = [each for each in peaks if _stands_out(normals, each, CONE) or _stands_out(normals, each, _TIGHT_CONE)]
    return settled(peaks, normals, areas)


def settled(peaks: list[Array], normals: Array, areas: Array) -> list[Cluster]:
    """The cluster round each peak, unless too few poles are left there."""
    if not peaks:
        return []
    nearest = np.abs(normals @ np.array(peaks).T).argmax(axis=1)
    found = [_settled(normals, areas, peak, nearest == number) for number, peak in enumerate(peaks)]
    counts = np.bincount(members_of(found, normals) + 1, minlength=len(found) + 1)[1:]
    return [each for each, count in zip(found, counts) if count >= _FEWEST]


def members_of(clusters: list[Cluster], normals: Array) -> Array:
    """The number of the nearest cluster that holds each pole, or -1."""
    if not clusters:
        return np.full(len(normals), -1)
    cosine = np.abs(normals @ np.array([each.mean for each in clusters]).T)
    cosine[cosine < [cos(each.cone) for each in clusters]] = 0
    return np.where(cosine.max(axis=1) > 0, cosine.argmax(axis=1), -1)
