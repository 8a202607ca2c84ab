"""The two ways in: solve a given surface, or search for the critical one."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError, require_range
from .circle_search import search_circles
from .cutting import Slices, cut
from .ends import Ends
from .frame import Frame
from .given_surface import fit_circle, fit_polyline
from .model import Circle, Method, Model, SearchLimits
from .one_surface import solve_surface
from .polyline_search import search_polylines
from .rejection import UNSOLVED, Rejection
from .result import Result
from .sarma import Sides
from .sarma_surface import solve_sarma
from .surfaces import Surfaces
from .trials import Trials, outside_rock, simpler_method

SLICES = 50
SEED = 0
SEARCHES = ("circular", "noncircular")
_FEWEST_SLICES, _MOST_SLICES = 4, 2000

# These limits are our own.
#: Sarma's method is slow, so it is run on only the two lowest of Spencer's surfaces, within this ratio of the lowest.
_SARMA_SURFACES, _SARMA_RATIO = 2, 1.1
#: A simpler method's FS is reported only if it is below this share of the rigorous one; less is within their scatter.
_CLEARLY_LOWER = 0.99
#: Share of its chord within which a surface touches a limit: about the last step of a search.
_TOUCHING = 0.005
#: Ratios to the limits on depth and thickness within which a surface is held by them.
_NEAR_GREATEST_DEPTH, _NEAR_LEAST_DEPTH, _NEAR_LEAST_THICKNESS = 0.98, 1.1, 1.05


class _Fit(NamedTuple):
    """A given surface in one frame. ``drive`` is the sum of the downward loads along the bases, in kN/m."""

    drive: float
    frame: Frame
    surface: Surfaces
    slices: Slices
    cautions: list[Caution]


def analyse_surface(
    model: Model, surface: Circle | Array, method: Method, slice_count: int = SLICES, sides: Sides | None = None
) -> Result:
    """FS of a circle, or of a polyline given as (x, y) rows. The mass moves whichever way it is driven.

    On a dry plane, FS = (c L + W cos(a) tan(phi)) / (W sin(a)) (Hoek and Bray 1981). Behind a vertical face 10 m
    high, a plane at 45 degrees has L = 14.14 m and W = 1000 kN/m, so c = 25 kPa and phi = 45 give 0.5 + 1:

    >>> from ..rock.envelopes import MohrCoulomb
    >>> from .model import Material, Region
    >>> ground = np.array([[-10.0, 0], [0, 0], [0, 10], [30, 10]])
    >>> rock = Region(0, np.vstack([ground, [[30, -5], [-10, -5]]]))
    >>> model = Model(ground, (Material("rock", 20, MohrCoulomb(25, 45)),), (rock,))
    >>> round(analyse_surface(model, np.array([[0.0, 0], [10, 10]]), Method.JANBU_SIMPLIFIED).fos, 3)
    1.5
    """
    require_range("The number of slices", slice_count, _FEWEST_SLICES, _MOST_SLICES)
    started = time.perf_counter()
    _, frame, fitted, slices, cautions = _most_driven(model, surface, slice_count)
    if outside_rock(frame, slices)[0]:
        raise InputError("The slip surface passes outside the regions; extend them, or raise the surface.")
    if model.crack is not None and model.crack.depth is None:
        cautions.append(
            Caution(
                Concern.CRACK_NOT_AS_GIVEN,
                "The worst tension crack is found only by a search; this surface is solved as given.",
            )
        )

    if method is Method.SARMA:
        result = solve_sarma(frame, fitted, _facing(sides or Sides(), frame, surface), SEED)
    else:
        result = solve_surface(frame, fitted, method, slice_count)
    return _finished(result, cautions, started)


def _most_driven(model: Model, surface: Circle | Array, slice_count: int) -> _Fit:
    """The surface fitted to the ground, facing the way that gravity drives it."""
    fits, refusals = [], []
    for sense in (1, -1):
        frame = Frame(model, sense)
        cautions: list[Caution] = []
        fitted: Surfaces
        try:
            if isinstance(surface, Circle):
                fitted = fit_circle(frame, surface, cautions)
            else:
                fitted = fit_polyline(frame, surface, cautions)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        slices = cut(frame.loaded(0.0, None), fitted, slice_count)
        drive = float((slices.down * slices.sin).sum())
        fits.append(_Fit(drive, frame, fitted, slices, cautions))
    if not fits or (refusals and fits[0].drive < 0):
        raise refusals[0]
    return max(fits, key=lambda fit: fit.drive)


def _facing(sides: Sides, frame: Frame, surface: Circle | Array) -> Sides:
    """The user's sides, listed from the exit and mirrored with the frame."""
    if isinstance(surface, Circle):
        return sides
    run = surface[-1][0] - surface[0][0]
    order = 1 if run * frame.sense > 0 else -1
    angles = sides.angles and tuple(90 + frame.sense * (angle - 90) for angle in sides.angles[::order])
    base_strengths = sides.base_strengths and sides.base_strengths[::order]
    side_strengths = sides.side_strengths and sides.side_strengths[::order]
    return Sides(angles, base_strengths, side_strengths)


def _rank(result: Result) -> float:
    """FS, or infinity where there is none."""
    return result.fos or np.inf


def search(
    model: Model,
    method: Method,
    kind: str = "circular",
    limits: SearchLimits | None = None,
    slice_count: int = SLICES,
    seed: int = SEED,
) -> Result:
    """The critical surface, in whichever direction the ground falls."""
    require_range("The number of slices", slice_count, _FEWEST_SLICES, _MOST_SLICES)
    started = time.perf_counter()
    rises = np.diff(model.ground[:, 1])
    senses = [sense for sense in (1, -1) if (sense * rises > 0).any() or not rises.any()]
    limits = limits or SearchLimits()
    results = [search_frame(Frame(model, sense), method, kind, limits, slice_count, seed) for sense in senses]
    lowest = min(results, key=lambda result: (_rank(result), not result.can_move))
    fallback = min((result.fallback for result in results if result.fallback), key=_rank, default=None)
    if fallback is not None and _rank(fallback) >= _rank(lowest):
        fallback = None
    rejected: dict[str, int] = {}
    for result in results:
        for reason, count in result.rejected.items():
            rejected[reason] = rejected.get(reason, 0) + count
    tried = sum(result.surfaces_tried for result in results)
    return _finished(replace(lowest, surfaces_tried=tried, rejected=rejected, fallback=fallback), [], started)


def search_frame(
    frame: Frame,
    method: Method,
    kind: str,
    limits: SearchLimits,
    slice_count: int = SLICES,
    seed: int = SEED,
    checkpoint: Callable[[], None] | None = None,
) -> Result:
    """The critical surface for a mass that moves the frame's way."""
    trials = Trials(frame, limits, checkpoint)
    ends = Ends(frame, limits, np.random.default_rng(seed))
    ranking = Method.SPENCER if method is Method.SARMA else method
    circles, minima = search_circles(trials, ends, ranking, slice_count)
    found: list[tuple[float, Surfaces]] = []
    for point, fos in zip(minima.points, minima.scores):
        arc, _ = circles.arcs(point[None])
        found.append((fos, arc))
    if kind == "noncircular" and len(ends.bounds):
        polylines, minima = search_polylines(circles, minima, ranking, slice_count)
        found += [(fos, polylines.vertices(point[None])) for point, fos in zip(minima.points, minima.scores)]
    found.sort(key=lambda pair: pair[0])
    least_fos, critical = found[0] if found else (np.inf, None)

    if critical is None:
        unsolved = bool(trials.counts[list(UNSOLVED)].any())
        why = f"{method.title} did not converge on any surface" if unsolved else "no surface within the limits can move"
        result = Result(method, reason=why, can_move=unsolved)
    elif method is Method.SARMA:
        finalists = [surface for fos, surface in found[:_SARMA_SURFACES] if fos < _SARMA_RATIO * least_fos]
        result = min((solve_sarma(frame, surface, Sides(), seed) for surface in finalists), key=_rank)
        if result.fos is None:
            result = replace(result, fallback=solve_surface(frame, critical, ranking, slice_count))
    else:
        result = solve_surface(frame, critical, method, slice_count)

    return replace(
        result,
        fallback=result.fallback or _lower_unsolved(trials, result, critical, slice_count),
        cautions=(*result.cautions, *_touched_limits(trials, result)),
        surfaces_tried=int(trials.counts.sum()),
        rejected={
            reason.reason: int(trials.counts[reason]) for reason in Rejection if reason and trials.counts[reason]
        },
    )


def _lower_unsolved(trials: Trials, result: Result, critical: Surfaces | None, slice_count: int) -> Result | None:
    """The simpler method's result on the worst unsolved surface, if that is clearly below the critical one.

    It must be below the same method's FS on the critical surface too, or the gap is only that between methods.
    """
    if trials.unsolved is None:
        return None
    _, surface = trials.unsolved
    simpler = solve_surface(trials.frame, surface, simpler_method(surface), slice_count)
    bar = _rank(result)
    if critical is not None and _rank(simpler) < _CLEARLY_LOWER * bar:
        bar = min(bar, _rank(solve_surface(trials.frame, critical, simpler.method, slice_count)))
    return simpler if _rank(simpler) < _CLEARLY_LOWER * bar else None


def _touched_limits(trials: Trials, result: Result) -> list[Caution]:
    """A minimum on a bound may hide a lower one beyond it."""
    if result.fos is None:
        return []
    frame, limits = trials.frame, trials.limits
    cautions = []

    def warn(words: str, concern: Concern = Concern.AT_A_SEARCH_LIMIT) -> None:
        cautions.append(Caution(concern, words))

    x, y = frame.to_local(result.surface).T
    chord = float(np.hypot(x[-1] - x[0], y[-1] - y[0]))
    near = _TOUCHING * chord
    if min(x[0] - frame.ground_x[0], frame.ground_x[-1] - x[-1]) < near:
        warn(
            "The critical surface reaches the end of the section; a longer section may give a lower FS.",
            Concern.SECTION_TOO_SHORT,
        )
    if y.min() - frame.strata.bottom < near / 2 and y.min() < y[0] - near:
        warn("The critical surface touches the bottom of the model; a deeper model may give a lower FS.")
    exit_x, entry_x = result.surface[[0, -1], 0]
    for name, span, end in (("exit", limits.exit, exit_x), ("entry", limits.entry, entry_x)):
        if span is not None and span[0] < span[1] and np.abs(np.array(span) - end).min() < near:
            warn(f"The critical surface touches the limit set on its {name}.")

    fine = np.linspace(x[0], x[-1], 200)[1:-1]
    depth = float((frame.ground_at(fine) - np.interp(fine, x, y)).max())
    if limits.max_depth is not None and depth > _NEAR_GREATEST_DEPTH * limits.max_depth:
        warn("The critical surface touches the greatest depth allowed.")
    if (
        depth < _NEAR_LEAST_DEPTH * trials.min_depth
        or result.area < _NEAR_LEAST_THICKNESS * limits.min_thickness * chord
    ):
        warn("The critical surface is as shallow as the search allows; a thinner skin may have a lower FS.")
    return cautions


def fallback_caution(result: Result) -> Caution | None:
    """What to tell the user of a surface that the chosen method could not solve."""
    if result.fallback is None or result.fallback.fos is None:
        return None
    simpler = f"{result.fallback.method.title} gives FS {result.fallback.fos:.3f} on it"
    if result.fos is None:
        return Caution(Concern.STAND_IN, f"{result.reason}; {simpler}.")
    return Caution(
        Concern.STAND_IN, f"{result.method.title} has no solution on a surface that ranks below this one; {simpler}."
    )


def _finished(result: Result, cautions: list[Caution], started: float) -> Result:
    note = fallback_caution(result)
    cautions = [*cautions, *result.cautions]
    if note is not None:
        cautions.append(note)
    return replace(result, cautions=tuple(cautions), seconds=time.perf_counter() - started)
