"""The two ways in: solve a given surface, or search for the critical one."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError, require_range
from .circle_search import search_circles
from .cutting import cut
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


def analyse_surface(
    model: Model, surface: Circle | Array, method: Method, slice_count: int = SLICES, sides: Sides | None = None
) -> Result:
    """FS of a circle, or of a polyline given as (x, y) rows. The mass moves whichever way it is driven."""
    require_range("The number of slices", slice_count, 4, 2000)
    started = time.perf_counter()
    fits, refusals = [], []
    for sense in (1, -1):
        frame = Frame(model, sense)
        cautions: list[Caution] = []
        try:
            fitted = (
                fit_circle(frame, surface, cautions)
                if isinstance(surface, Circle)
                else fit_polyline(frame, surface, cautions)
            )
        except InputError as refusal:
            refusals.append(refusal)
            continue
        slices = cut(frame.loaded(0.0, None), fitted, slice_count)
        fits.append((float((slices.down * slices.sin).sum()), frame, fitted, slices, cautions))
    if not fits or (refusals and fits[0][0] < 0):
        raise refusals[0]
    _, frame, fitted, slices, cautions = max(fits, key=lambda fit: fit[0])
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


def _facing(sides: Sides, frame: Frame, surface: Circle | Array) -> Sides:
    """The user's sides, listed from the exit and mirrored with the frame."""
    if isinstance(surface, Circle):
        return sides
    order = 1 if (surface[-1][0] - surface[0][0]) * frame.sense > 0 else -1
    angles, bases, inner = (None if values is None else values[::order] for values in vars(sides).values())
    return Sides(angles and tuple(90 + frame.sense * (angle - 90) for angle in angles), bases, inner)


def search(
    model: Model,
    method: Method,
    kind: str = "circular",
    limits: SearchLimits | None = None,
    slice_count: int = SLICES,
    seed: int = SEED,
) -> Result:
    """The critical surface, in whichever direction the ground falls."""
    require_range("The number of slices", slice_count, 4, 2000)
    started = time.perf_counter()
    rises = np.diff(model.ground[:, 1])
    senses = [sense for sense in (1, -1) if (sense * rises > 0).any() or not rises.any()]
    results = [search_frame(Frame(model, s), method, kind, limits or SearchLimits(), slice_count, seed) for s in senses]
    lowest = min(results, key=lambda result: (result.fos or np.inf, not result.can_move))
    fallback = min((r.fallback for r in results if r.fallback), key=lambda r: r.fos or np.inf, default=None)
    if fallback is not None and (fallback.fos or np.inf) >= (lowest.fos or np.inf):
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
    found: list[tuple[float, Surfaces]] = [
        (fos, circles.arcs(point[None])[0]) for point, fos in zip(minima.points, minima.scores)
    ]
    if kind == "noncircular" and len(ends.bounds):
        polylines, minima = search_polylines(circles, minima, ranking, slice_count)
        found += [(fos, polylines.vertices(point[None])) for point, fos in zip(minima.points, minima.scores)]
    found.sort(key=lambda pair: pair[0])

    if not found:
        unsolved = bool(trials.counts[list(UNSOLVED)].any())
        why = f"{method.title} did not converge on any surface" if unsolved else "no surface within the limits can move"
        result = Result(method, reason=why, can_move=unsolved)
    elif method is Method.SARMA:
        solved = [solve_sarma(frame, surface, Sides(), seed) for fos, surface in found[:2] if fos < 1.1 * found[0][0]]
        result = min(solved, key=lambda each: each.fos or np.inf)
        if result.fos is None:
            result = replace(result, fallback=solve_surface(frame, found[0][1], ranking, slice_count))
    else:
        result = solve_surface(frame, found[0][1], method, slice_count)

    if trials.unsolved is not None and result.fallback is None:
        surface = trials.unsolved[1]
        simpler = solve_surface(frame, surface, simpler_method(surface), slice_count)
        bar = result.fos or np.inf
        if found and (simpler.fos or np.inf) < 0.99 * bar:
            bar = min(bar, solve_surface(frame, found[0][1], simpler.method, slice_count).fos or np.inf)
        if (simpler.fos or np.inf) < 0.99 * bar:
            result = replace(result, fallback=simpler)
    return replace(
        result,
        cautions=(*result.cautions, *_touched_limits(trials, result)),
        surfaces_tried=int(trials.counts.sum()),
        rejected={
            reason.reason: int(trials.counts[reason]) for reason in Rejection if reason and trials.counts[reason]
        },
    )


def _touched_limits(trials: Trials, result: Result) -> list[Caution]:
    """A minimum on a bound may hide a lower one beyond it."""
    if result.fos is None:
        return []
    frame, limits, cautions = trials.frame, trials.limits, []
    x, y = frame.to_local(result.surface).T
    near = 0.005 * float(np.hypot(x[-1] - x[0], y[-1] - y[0]))
    if min(x[0] - frame.ground_x[0], frame.ground_x[-1] - x[-1]) < near:
        cautions.append(
            Caution(
                Concern.SECTION_TOO_SHORT,
                "The critical surface reaches the end of the section; a longer section may give a lower FS.",
            )
        )
    if y.min() - frame.strata.bottom < near / 2 and y.min() < y[0] - near:
        cautions.append(
            Caution(
                Concern.AT_A_SEARCH_LIMIT,
                "The critical surface touches the bottom of the model; a deeper model may give a lower FS.",
            )
        )
    for name, span, end in zip(("exit", "entry"), (limits.exit, limits.entry), result.surface[[0, -1], 0]):
        if span is not None and span[0] < span[1] and np.abs(np.array(span) - end).min() < near:
            cautions.append(
                Caution(Concern.AT_A_SEARCH_LIMIT, f"The critical surface touches the limit set on its {name}.")
            )
    fine = np.linspace(x[0], x[-1], 200)[1:-1]
    depth = float((frame.ground_at(fine) - np.interp(fine, x, y)).max())
    if limits.max_depth is not None and depth > 0.98 * limits.max_depth:
        cautions.append(Caution(Concern.AT_A_SEARCH_LIMIT, "The critical surface touches the greatest depth allowed."))
    if depth < 1.1 * trials.min_depth or result.area < 1.05 * limits.min_thickness * near / 0.005:
        cautions.append(
            Caution(
                Concern.AT_A_SEARCH_LIMIT,
                "The critical surface is as shallow as the search allows; a thinner skin may have a lower FS.",
            )
        )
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
    cautions = [*cautions, *result.cautions, *([note] if note else [])]
    return replace(result, cautions=tuple(cautions), seconds=time.perf_counter() - started)
