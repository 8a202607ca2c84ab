"""Score batches of trial surfaces, keeping count of those rejected and why."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from .cutting import Slices, cut
from .equilibrium import TOLERANCE, Solution, solve
from .frame import Frame
from .model import Method, SearchLimits
from .rejection import UNSOLVED, Rejection
from .surfaces import Arcs, Surfaces

#: Slices in one batch, so that its arrays stay in the processor's cache.
_SLICES_IN_CACHE = 14_000
#: Side forces that slope more than 15 degrees against the movement mark a false root. The limit is our own.
LEAST_SIDE_RATIO = -np.tan(np.radians(15))
#: Share of the relief. With no cohesion FS falls as a surface thins, so a search needs a least depth to stop at.
_DEFAULT_LEAST_DEPTH = 0.01
#: A surface with more than this share of its base in seams is left to the search along them.
_ALONG_A_SEAM = 0.75
#: Passes of the simpler method, which only ranks the surfaces that the rigorous one left unsolved.
_RANKING_PASSES = 8


def simpler_method(surfaces: Surfaces) -> Method:
    """The method that stands in where a rigorous one has no answer."""
    return Method.BISHOP if isinstance(surfaces, Arcs) else Method.JANBU_CORRECTED


def outside_rock(frame: Frame, slices: Slices) -> Array:
    """Whether any base lies above the ground, under the model or in a void."""
    outside = (slices.material == frame.strata.air) | (slices.height < -frame.strata.tolerance)
    sunken = slices.edge_y.min(axis=1) < frame.strata.bottom - frame.strata.tolerance
    return (outside & (slices.length > 0)).any(axis=1) | sunken


@dataclass
class Trials:
    """The tally of one search. ``checkpoint`` is called before each batch, and may raise to stop it."""

    frame: Frame
    limits: SearchLimits
    checkpoint: Callable[[], None] | None = None
    counts: Array = field(default_factory=lambda: np.zeros(len(Rejection), dtype=int))
    #: The lowest FS by the simpler method among surfaces that the rigorous one could not solve.
    unsolved: tuple[float, Surfaces] | None = None

    @property
    def min_depth(self) -> float:
        """Metres: the user's least depth, or the default."""
        if self.limits.min_depth is None:
            return _DEFAULT_LEAST_DEPTH * self.frame.relief
        return self.limits.min_depth

    def reject(self, reason: Rejection, count: int) -> None:
        """Count surfaces that were refused before they were sliced."""
        self.counts[reason] += count

    def score(self, surfaces: Surfaces, method: Method, slice_count: int, tolerance: float = TOLERANCE) -> Array:
        """FS of each surface, or infinity."""
        if self.checkpoint is not None:
            self.checkpoint()
        total = len(surfaces.x)
        fos = np.full(total, np.inf)
        if not total:
            return fos
        size = math.ceil(total / math.ceil(total * slice_count / _SLICES_IN_CACHE))
        for start in range(0, total, size):
            rows = np.s_[start : start + size]
            fos[rows] = self._score(surfaces[rows], method, slice_count, tolerance)
        return fos

    def _score(self, surfaces: Surfaces, method: Method, slice_count: int, tolerance: float) -> Array:
        slices = cut(self.frame, surfaces, slice_count)
        rejection = self._screen(slices)
        fos = np.full(len(rejection), np.inf)
        rows = np.flatnonzero(rejection == Rejection.NONE)
        if len(rows):
            slices = slices if len(rows) == len(fos) else slices[rows]
            solution = solve(slices, self.frame.strength, method, tolerance=tolerance)
            if isinstance(surfaces, Arcs):
                solution.rejection[self._borne_by_a_seam(slices, solution)] = Rejection.IN_A_SEAM
            else:
                # On a circle both roots give much the same FS; a search of polylines would home in on the false one.
                false_root = solution.false_root | (solution.side_ratio < LEAST_SIDE_RATIO)
                solution.rejection[false_root] = Rejection.FALSE_ROOT
            rejection[rows] = solution.rejection
            fos[rows] = np.where(solution.rejection == Rejection.NONE, solution.fos, np.inf)
            failed = solution.rejection >= min(UNSOLVED)
            if method.is_rigorous and failed.any():
                self._rank_unsolved(surfaces[rows[failed]], slices[failed])
        self.counts += np.bincount(rejection, minlength=len(Rejection))
        return fos

    def _screen(self, slices: Slices) -> Array:
        """The reason, if any, for which each surface's shape rules it out."""
        depth = slices.height.max(axis=1)
        chord = np.hypot(slices.edge_x[:, -1] - slices.edge_x[:, 0], slices.edge_y[:, -1] - slices.edge_y[:, 0])
        rejection = np.zeros(len(depth), dtype=np.intp)
        if self.limits.max_depth is not None:
            rejection[depth > self.limits.max_depth] = Rejection.TOO_DEEP
        thin = slices.area.sum(axis=1) <= self.limits.min_thickness * chord
        rejection[(depth < self.min_depth) | thin] = Rejection.TOO_SHALLOW
        rejection[self._along_a_seam(slices, slices.length)] = Rejection.IN_A_SEAM
        rejection[outside_rock(self.frame, slices)] = Rejection.OUTSIDE_ROCK
        return rejection

    def _along_a_seam(self, slices: Slices, length: Array) -> Array:
        if not self.frame.is_seam.any():
            return np.zeros(len(length), dtype=bool)
        return (length * self.frame.is_seam[slices.material]).sum(axis=1) > _ALONG_A_SEAM * length.sum(axis=1)

    def _borne_by_a_seam(self, slices: Slices, solution: Solution) -> Array:
        """A circle's base in tension is in effect a crack, so what counts is where the rest of it lies."""
        return self._along_a_seam(slices, slices.length * (solution.normal_force > 0))

    def _rank_unsolved(self, surfaces: Surfaces, slices: Slices) -> None:
        solution = solve(slices, self.frame.strength, simpler_method(surfaces), most_passes=_RANKING_PASSES)
        counted = solution.rejection == Rejection.NONE
        if isinstance(surfaces, Arcs):
            counted &= ~self._borne_by_a_seam(slices, solution)
        if isinstance(surfaces, Arcs) and self.frame.anchors:
            # Bishop's moments miss a pull through the centre, so the balance of forces must also let the mass move.
            by_forces = solve(slices, self.frame.strength, Method.JANBU_CORRECTED)
            counted &= by_forces.rejection != Rejection.NO_DRIVE
        fos = np.where(counted, solution.fos, np.inf)
        best = int(fos.argmin())
        if fos[best] < (np.inf if self.unsolved is None else self.unsolved[0]):
            self.unsolved = float(fos[best]), surfaces[[best]]
