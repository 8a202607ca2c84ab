"""Seeded Latin hypercube trials (McKay, Beckman and Conover 1979), and what they say about the chance of failure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from .arrays import Array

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
        return np.clip((np.arange(self.trials) * step + self._rng.random()) % 1, 1e-9, 1 - 1e-9)


@cache
def _primes() -> list[int]:
    """Those whose roots are far from every simple fraction, so that even a few draws are spread out."""

    def is_even(root: float) -> bool:
        return all(count * abs(count * root - round(count * root)) > 0.1 for count in range(1, 200))

    primes = (number for number in range(2, 9000) if all(number % each for each in range(2, math.isqrt(number) + 1)))
    return [number for number in primes if is_even(math.sqrt(number))]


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
    """Twice the rank of each value, with ties sharing theirs."""
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (2.0 * np.cumsum(ties) - ties)[places]


def risk_of(fos: Array, inputs: dict[str, Array]) -> Risk:
    """The share of trials with FS below 1. ``fos`` is infinite for a trial in which the block cannot form or move.

    For k failures in n trials, the interval runs from the 2.5% point of Beta(k, n - k + 1) to the 97.5% point of
    Beta(k + 1, n - k) (Clopper and Pearson 1934). With no failures its top is 1 - 0.025^(1/n):

    >>> risk = risk_of(np.full(100, 1.5), {})
    >>> risk.probability, round(risk.high, 4)
    (0.0, 0.0362)
    """
    trials = len(fos)
    failures = int((fos < 1).sum())
    moving = np.isfinite(fos)
    low = special.betaincinv(failures, trials - failures + 1, _TAIL) if failures else 0.0
    high = special.betaincinv(failures + 1, trials - failures, 1 - _TAIL) if failures < trials else 1.0
    drivers = []
    if inputs and moving.sum() > 2 and np.ptp(fos[moving]) > 0:
        ranks = _ranks(fos[moving])
        drivers = [
            (name, float(np.corrcoef(_ranks(values[moving]), ranks)[0, 1]))
            for name, values in inputs.items()
            if np.ptp(values[moving]) > 0
        ]
    counts, _ = np.histogram(np.minimum(fos, BIN_EDGES[-1]), BIN_EDGES)
    return Risk(
        probability=failures / trials,
        low=float(low),
        high=float(high),
        trials=trials,
        mean=float(fos[moving].mean()) if moving.any() else None,
        deviation=float(fos[moving].std()) if moving.any() else None,
        histogram=tuple(counts.tolist()),
        drivers=tuple(sorted(drivers, key=lambda pair: -abs(pair[1]))),
    )
