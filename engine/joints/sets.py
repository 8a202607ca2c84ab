"""Find joint sets and describe them. Poles are axes, so a near-vertical set stays whole."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .major import A_SET, OUTSTANDING
from .orientation import plane_of
from .overlooked import with_overlooked
from .survey import Survey

#: Degrees. Peaks of pole density under a broad and a narrow kernel bracket the number of sets.
_BROAD, _NARROW = 11.0, 7.0
#: Degrees from its mean beyond which a pole belongs to no set.
_WIDEST_SET = 40.0
#: A set's scatter ends where it would be expected to hold fewer poles than this further out.
_LIKELY_TAIL = 0.05
_MOST_POLES = 1500


@dataclass(frozen=True)
class JointSet:
    """``fisher_k`` and ``cone``, the 95% confidence cone on the mean in degrees, need scatter to exist."""

    name: str
    dip: float
    dip_direction: float
    count: int
    fisher_k: float | None
    cone: float | None
    spacing: float | None
    length: float | None


def mean_axis(normals: Array, weights: Array) -> tuple[Array, float]:
    """The mean pole, and the length of the resultant as a share of the total weight."""
    axis = np.linalg.eigh((normals * weights[:, None]).T @ normals)[1][:, -1]
    resultant = (np.where(normals @ axis < 0, -weights, weights)[:, None] * normals).sum(axis=0)
    length = float(np.linalg.norm(resultant))
    return resultant / length, length / float(weights.sum())


def known_mean(values: Array) -> float | None:
    """Of those that were measured. A joint that runs out of sight has an infinite length."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else None


def describe_sets(survey: Survey) -> list[JointSet]:
    """The statistics of Fisher (1953) for each named set, in order of name."""
    sets, weights = [], survey.weights
    for name in sorted(set(survey.set_name) - {""}, key=lambda name: (len(name), name)):
        rows = survey.set_name == name
        count = round(float(survey.readings[rows].sum()))
        mean, share = mean_axis(survey.normals[rows], weights[rows])
        fisher_k = cone = None
        if count > 1 and share < 1 - 1e-12:
            fisher_k = (count - 1) / (count * (1 - share))
            cone = math.degrees(math.acos(max(1 - (1 - share) / share * (20 ** (1 / (count - 1)) - 1), 0)))
        dip, dip_direction = (float(angle) for angle in plane_of(mean))
        sets.append(
            JointSet(
                name,
                dip,
                dip_direction,
                count,
                fisher_k,
                cone,
                known_mean(survey.spacing[rows]),
                known_mean(survey.length[rows]),
            )
        )
    return sets


def with_sets(survey: Survey, count: int | None = None, taken: Collection[str] = ()) -> Survey:
    """Mapped set names stand, unless a count is asked for. Other joints are named J1, J2 ... by size.

    Names in ``taken`` are passed over. Without a count, a joint that is near no set keeps an empty name,
    as does every major structure.
    """
    rows = np.flatnonzero(((survey.set_name == "") | (count is not None)) & ~survey.is_major)
    if not len(rows):
        return survey
    if count is not None and not 1 <= count <= len(np.unique(survey.normals[rows].round(9), axis=0)):
        raise InputError(f"{count} sets were asked for, but there are {len(rows)} planes and fewer that differ.")
    normals, weights, names = survey.normals[rows], survey.weights[rows], survey.set_name.copy()
    labels = (
        with_overlooked(normals, survey.readings[rows], _find(normals, weights))
        if count is None
        else _find_count(normals, weights, count)
    )
    labels = _with_long_tails(normals, survey.length[rows], labels)
    sizes = np.bincount(labels[labels >= 0], minlength=1)
    taken = {*taken, *(names if count is None else ())}
    free = (name for number in itertools.count(1) if (name := f"J{number}") not in taken)
    for label in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]:
        names[rows[labels == label]] = next(free)
    return replace(survey, set_name=names)


def _with_long_tails(normals: Array, lengths: Array, labels: Array) -> Array:
    """A long joint among short ones goes to a set of joints as long, if it lies within that set's scatter.

    A Fisher (1953) set of N poles holds N exp(-K (1 - cos a)) of them beyond the angle a from its mean.
    """
    known, moved = np.isfinite(lengths), labels.copy()
    sets = [(labels == label) & known for label in np.unique(labels[known & (labels >= 0)])]
    usual = np.zeros(len(labels))
    for members in sets:
        usual[members] = np.median(lengths[members])
    stands_out = known & (lengths >= OUTSTANDING * usual) & (labels >= 0)
    for members in (each for each in sets if each.sum() >= A_SET):
        mean, share = mean_axis(normals[members], np.ones(members.sum()))
        cosine = np.abs(normals @ mean)
        beyond = members.sum() * np.exp((cosine - 1) / max(1 - share, 1e-9))
        is_within = (beyond >= _LIKELY_TAIL) & (cosine >= math.cos(math.radians(_WIDEST_SET)))
        is_as_long = (lengths <= lengths[members].max()) & (lengths < OUTSTANDING * np.median(lengths[members]))
        moved[stands_out & is_within & is_as_long] = labels[members][0]
    return moved


def _peaks(normals: Array, weights: Array, kernel: float) -> tuple[Array, Array]:
    """The peaks of pole density, by mean shift, and the number of poles that climb to each."""
    if len(normals) > _MOST_POLES:
        kept = np.random.default_rng(0).choice(len(normals), _MOST_POLES, replace=False)
        normals, weights = normals[kept], weights[kept]
    points = normals.copy()
    for _ in range(60):
        cosine = points @ normals.T
        moved = (np.sign(cosine) * weights * np.exp((np.abs(cosine) - 1) / math.radians(kernel) ** 2)) @ normals
        moved /= np.linalg.norm(moved, axis=1, keepdims=True)
        settled, points = np.abs(moved - points).max() < 1e-4, moved
        if settled:
            break
    peaks, sizes = [], []
    while len(points):
        near = np.abs(points @ points.T) > math.cos(math.radians(1.5 * kernel))
        best = int(near.sum(axis=1).argmax())
        peaks.append(points[best])
        sizes.append(near[best].sum())
        points = points[~near[best]]
    return np.array(peaks), np.array(sizes)


def _settle(normals: Array, weights: Array, means: Array, widest: float) -> tuple[Array, float]:
    """k-means on axes: the set of each pole (-1 for none), and the total scatter."""
    labels = np.full(len(normals), -2)
    for _ in range(100):
        nearness = np.abs(normals @ means.T)
        found = np.where(nearness.max(axis=1) >= math.cos(math.radians(widest)), nearness.argmax(axis=1), -1)
        if (found == labels).all():
            break
        labels = found
        means = np.array(
            [
                mean_axis(normals[labels == i], weights[labels == i])[0] if (labels == i).any() else mean
                for i, mean in enumerate(means)
            ]
        )
    return labels, float((weights * (1 - nearness.max(axis=1) ** 2)).sum())


def _find(normals: Array, weights: Array) -> Array:
    """Of the counts that the density allows, the one whose sets stand furthest apart for their scatter."""
    counts = []
    for kernel in (_BROAD, _NARROW):
        sizes = _peaks(normals, weights, kernel)[1]
        # Among a handful of joints each peak may be a set; among many, a few stray poles are not.
        counts.append(int((sizes >= (1 if len(normals) <= 12 else min(max(3, 0.04 * sizes.sum()), sizes.max()))).sum()))
    tried = range(counts[0], max(counts) + 1) if counts[0] > 1 and len(normals) > 12 else counts[:1]
    labels = max((_find_count(normals, weights, count) for count in tried), key=lambda each: _silhouette(normals, each))
    means = [mean_axis(normals[labels == label], weights[labels == label])[0] for label in np.unique(labels)]
    return _settle(normals, weights, np.array(means), _WIDEST_SET)[0]


def _silhouette(normals: Array, labels: Array) -> float:
    """The mean silhouette (Rousseeuw 1987), with the angle between poles as their distance."""
    step = -(-len(normals) // _MOST_POLES)
    normals, labels = normals[::step], np.unique(labels[::step], return_inverse=True)[1]
    members, rows = np.eye(labels.max() + 1)[labels], np.arange(len(labels))
    totals, sizes = np.arccos(np.minimum(np.abs(normals @ normals.T), 1)) @ members, members.sum(axis=0)
    within = totals[rows, labels] / np.maximum(sizes[labels] - 1, 1)
    between = np.where(members > 0, np.pi, totals / sizes).min(axis=1)
    return float(((between - within) / np.maximum(between, within) * (sizes[labels] > 1)).mean())


def _find_count(normals: Array, weights: Array, count: int) -> Array:
    rng, tries = np.random.default_rng(0), []
    peaks = _peaks(normals, weights, _NARROW)[0]
    for attempt in range(12):
        means = list(peaks[: count if attempt == 0 else 1])
        while len(means) < count:  # k-means++
            far = np.maximum(1 - np.abs(normals @ np.array(means).T).max(axis=1) ** 2, 1e-15)
            means.append(normals[rng.choice(len(normals), p=far / far.sum())])
        tries.append(_settle(normals, weights, np.array(means), 91))
    return min(tries, key=lambda each: each[1])[0]
