"""Seeded Latin hypercube trials (McKay, Beckman and Conover 1979), and what they say about the chance of failure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from .arrays import Array, clamp

#: The histogram's bins. Values beyond them, and trials with no mechanism, fall in the last.
BIN_EDGES = np.linspace(0, 3, 31)
#: Standard deviations at which a bounded input is cut off. Our own choice, which keeps 99.7% of the distribution.
_BOUND = 3
#: The chance in each tail of a 95% interval.
_TAIL = 0.025


class Hypercube:
    """Draws one column of a Latin hypercube at a time, and remembers each by name."""

    def __init__(self, trials: int, seed: int) -> None:
        self.trials = trials
        self._rng = np.random.default_rng(seed)
        self.inputs: dict[str, Array] = {}

    def uniform(self) -> Array:
        """One value in each of ``trials`` equal parts of 0 to 1, in random order."""
        return (self._rng.permutation(self.trials) + self._rng.random(self.trials)) / self.trials

    def normal(self, name: str, mean: float, deviation: float, low: float = -math.inf, high: float = math.inf) -> Array:
        """A normal distribution truncated to low..high, in the unit of the mean.

        x = mean + deviation Phi^-1(P(low) + u (P(high) - P(low))), with u uniform and P the untruncated distribution.
        """
        if deviation <= 0:
            return np.full(self.trials, mean)
        first, last = special.ndtr((np.array([low, high]) - mean) / deviation)
        scores = special.ndtri(first + (last - first) * self.uniform())
        self.inputs[name] = np.clip(mean + deviation * scores, low, high)
        return self.inputs[name]

    def bounded(
        self, name: str, mean: float, deviation: float, low: float = -math.inf, high: float = math.inf
    ) -> Array:
        """A normal distribution truncated at three deviations, and to low..high."""
        reach = _BOUND * deviation
        return self.normal(name, mean, deviation, max(low, mean - reach), min(high, mean + reach))

    def exponential(self, name: str, mean: float, high: float) -> Array:
        """An exponential distribution with this mean before it is truncated to 0..high.

        x = -mean ln(1 - u (1 - exp(-high / mean))), with u uniform.
        """
        if high <= 0:
            return np.zeros(self.trials)
        self.inputs[name] = -mean * np.log1p(self.uniform() * math.expm1(-high / mean))
        return self.inputs[name]


class EvenDraws(Hypercube):
    """Columns frac(i sqrt(p) + shift), with a prime p and a seeded shift for each (Richtmyer 1951).

    They are evenly spread together as well as singly, and so is any first part of them. A share found from 2,000 is
    good to about half a point. Two with different ``first_column`` are independent of each other.
    """

    def __init__(self, trials: int, seed: int, first_column: int) -> None:
        super().__init__(trials, seed)
        self._rng, self._column = np.random.default_rng([seed, first_column]), first_column

    def uniform(self) -> Array:
        step = math.sqrt(_primes()[self._column % len(_primes())])
        self._column += 1
        values = np.arange(self.trials) * step + self._rng.random()
        return clamp(values - np.floor(values), 1e-9, 1 - 1e-9)


@cache
def _primes() -> list[int]:
    """Those whose roots are far from every simple fraction, so that even a few draws are spread out."""
    is_prime = np.arange(9000) > 1
    for factor in range(2, math.isqrt(len(is_prime)) + 1):
        is_prime[factor * factor :: factor] = False
    primes, counts = np.flatnonzero(is_prime), np.arange(1, 200)
    multiples = counts * np.sqrt(primes)[:, None]
    return primes[(counts * np.abs(multiples - np.rint(multiples)) > 0.1).all(axis=1)].tolist()


@dataclass(frozen=True)
class Risk:
    """``low`` to ``high`` is the 95% interval (Clopper and Pearson 1934), which errs wide for a hypercube.

    ``mean`` and ``deviation`` are of the trials that have a mechanism. ``drivers`` are inputs with
    their rank correlation with FS, strongest first.
    """

    probability: float
    low: float
    high: float
    trials: int
    mean: float | None
    deviation: float | None
    histogram: tuple[int, ...]
    drivers: tuple[tuple[str, float], ...]


#: Where the joints can form no such block at all.
NO_RISK = Risk(0.0, 0.0, 0.0, 0, None, None, (), ())


def _ranks(values: Array) -> Array:
    """Twice the rank of each value less the mean of that, with ties sharing theirs."""
    order, ranks = values.argsort(), np.empty(len(values))
    rising = values[order]
    edges = np.concatenate([[True], rising[1:] != rising[:-1], [True]]).nonzero()[0]
    ranks[order] = (edges[:-1] + edges[1:] - len(values)).repeat(edges[1:] - edges[:-1])
    return ranks


def _drivers(fos: Array, inputs: dict[str, Array]) -> list[tuple[str, float]]:
    """Spearman's correlation with FS of each input that varies, strongest first."""
    if not inputs or len(fos) <= 2 or (fos == fos[0]).all():
        return []
    ranks = _ranks(fos)
    varying = {name: _ranks(values) for name, values in inputs.items() if np.count_nonzero(values != values[0])}
    found = [(name, float(own @ ranks / math.sqrt((own @ own) * (ranks @ ranks)))) for name, own in varying.items()]
    return sorted(found, key=lambda pair: -abs(pair[1]))


def risk_of(fos: Array, inputs: dict[str, Array]) -> Risk:
    """The share of trials with FS below 1. ``fos`` is infinite for a trial in which the block cannot form or move.

    For k failures in n trials, the interval runs from the 2.5% point of Beta(k, n - k + 1) to the 97.5% point of
    Beta(k + 1, n - k) (Clopper and Pearson 1934). With no failures its top is 1 - 0.025^(1/n):

    >>> risk = risk_of(np.full(100, 1.5), {})
    >>> risk.probability, round(risk.high, 4)
    (0.0, 0.0362)
    """
    trials = len(fos)
    failures = int(np.count_nonzero(fos < 1))
    rows = np.isfinite(fos).nonzero()[0]
    moving = fos[rows]
    low = special.betaincinv(failures, trials - failures + 1, _TAIL) if failures else 0.0
    high = special.betaincinv(failures + 1, trials - failures, 1 - _TAIL) if failures < trials else 1.0
    counts = np.bincount(BIN_EDGES[1:-1].searchsorted(fos, side="right"), minlength=len(BIN_EDGES) - 1)
    mean = float(moving.sum() / len(moving)) if len(moving) else None
    return Risk(
        probability=failures / trials,
        low=float(low),
        high=float(high),
        trials=trials,
        mean=mean,
        deviation=None if mean is None else math.sqrt(((moving - mean) ** 2).sum() / len(moving)),
        histogram=tuple(counts.tolist()),
        drivers=tuple(_drivers(moving, {name: values[rows] for name, values in inputs.items()})),
    )
