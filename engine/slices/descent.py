"""A seeded local search that improves several starting points in one batch a round."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array, clamp


@dataclass(frozen=True)
class Effort:
    """How long a descent goes on. Steps are shares of the surface's size, and ``moves`` are tried in each round."""

    step: float
    least_step: float
    rounds: int
    moves: int


@dataclass(frozen=True)
class Pool:
    """Points of a search, each with its FS and the number of the window that bounds it."""

    points: Array
    scores: Array
    windows: Array

    def __len__(self) -> int:
        return len(self.scores)

    def __getitem__(self, rows: object) -> Pool:
        return Pool(self.points[rows], self.scores[rows], self.windows[rows])

    def __add__(self, other: Pool) -> Pool:
        return Pool(
            np.concatenate([self.points, other.points]),
            np.concatenate([self.scores, other.scores]),
            np.concatenate([self.windows, other.windows]),
        )

    def ranked(self) -> Pool:
        """The same points, lowest FS first."""
        return self[np.argsort(self.scores, kind="stable")]

    def distinct(self, features: Array, radius: Array, most: int) -> Pool:
        """The best points that have an FS, no two within ``radius`` of each other in every feature."""
        scores = self.scores.copy()
        chosen: list[int] = []
        while len(chosen) < most and np.isfinite(scores).any():
            best = int(scores.argmin())
            chosen.append(best)
            scores[(np.abs(features - features[best]) <= radius[best]).all(axis=1)] = np.inf
        return self[np.array(chosen, dtype=int)]


class Space(Protocol):
    """A family of surfaces, each named by a row of numbers."""

    def moves(self, points: Array, sizes: Array) -> Array:
        """Random changes to each point: points x moves x numbers, for sizes of points x moves."""

    def evaluate(self, points: Array, windows: Array) -> Pool:
        """Bring points within their bounds and score them."""


def descend(space: Space, pool: Pool, rng: np.random.Generator, effort: Effort) -> Pool:
    """Improve each point until its step falls below the least. The factors here are tuning of our own.

    Each round tries random moves of mixed sizes. It also tries the sum of the last round's good
    moves and more of the recent drift, which is what carries a point along a narrow valley.
    """
    points, scores = pool.points.copy(), pool.scores.copy()
    steps, moves = np.full(len(pool), effort.step), effort.moves
    drift, spare = np.zeros_like(points), np.zeros_like(points)
    for _ in range(effort.rounds):
        # A point far above the best is dropped once its step is too small to close the gap.
        hopeful = (scores <= scores.min(initial=np.inf) * (1.01 + 4 * steps)) | np.isinf(scores)
        rows = np.flatnonzero((steps >= effort.least_step) & hopeful)
        if not len(rows):
            break
        sizes = steps[rows, None] * np.exp(rng.uniform(-1.8, 0.7, (len(rows), moves)))
        guided = [factor * drift[rows] for factor in (0.4, 1.0, 2.5)]
        guided += [factor * spare[rows] for factor in (0.15, 0.4, 1.0)]
        changes = np.concatenate([space.moves(points[rows], sizes), np.stack(guided, axis=1)], axis=1)
        count = changes.shape[1]
        moved = (points[rows, None] + changes).reshape(-1, points.shape[1])
        tried = space.evaluate(moved, pool.windows[rows].repeat(count))
        found = tried.scores.reshape(-1, count)
        changes = tried.points.reshape(len(rows), count, -1) - points[rows, None]

        better = found < scores[rows, None] * (1 - 1e-6)
        best, each = found.argmin(axis=1), np.arange(len(rows))
        improved = better[each, best]
        move = changes[each, best] * improved[:, None]
        better[each, best] = False
        spare[rows] = (changes[:, :moves] * better[:, :moves, None]).sum(axis=1)
        drift[rows] = 0.7 * drift[rows] + move
        points[rows] += move
        scores[rows] = np.where(improved, found[each, best], scores[rows])

        # The step follows the size of the move that won. With no winner it shrinks, or grows if there is no FS yet.
        winner = np.where(best < moves, sizes[each, np.minimum(best, moves - 1)] / steps[rows], 0.6)
        shrink = np.where(np.isinf(scores[rows]), 1.3, 0.45)
        steps[rows] *= np.where(improved, clamp(1.5 * winner, 0.6, 1.2), shrink)
    return Pool(points, scores, pool.windows).ranked()
