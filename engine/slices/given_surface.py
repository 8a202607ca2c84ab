"""The part of a user's circle or polyline that bounds a sliding mass."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError, require_range
from .frame import Frame
from .model import Circle
from .surfaces import Arcs, Polylines


def fit_circle(frame: Frame, circle: Circle, cautions: list[Caution]) -> Arcs:
    """The arc under the ground that falls furthest, cut short by the tension crack."""
    require_range("The circle's radius", circle.radius, 0, above=True)
    (x, y), radius = frame.to_local(np.array([circle.x, circle.y])), circle.radius

    def height(at: Array) -> Array:
        return y - np.sqrt(np.maximum(radius**2 - (at - x) ** 2, 0))

    first, last = _buried_span(frame, height, x + radius * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 2001)))
    if frame.ground_at(first) - height(first) > 0.01 * frame.relief:
        raise InputError("The circle does not come out of the ground at its lower end within the section.")
    last = _at_crack(frame, height, first, last, cautions)
    angles = np.arcsin(np.clip((np.array([first, last]) - x) / radius, -1, 1))
    return Arcs(*np.array([x, y, radius, *angles])[:, None])


def fit_polyline(frame: Frame, points: Array, cautions: list[Caution]) -> Polylines:
    """The part under the ground, cut short by the tension crack. A vertical last leg is a crack."""
    line = frame.to_local(points)
    if len(line) < 2 or not np.isfinite(line).all():
        raise InputError("A slip surface needs two or more points, each with a finite x and y.")
    line = line if line[0, 0] < line[-1, 0] else line[::-1]
    line = line[np.append(True, np.hypot(*np.diff(line, axis=0).T) > 1e-9 * frame.relief)]
    has_crack = len(line) > 2 and line[-1, 0] == line[-2, 0] and line[-1, 1] > line[-2, 1]
    line = line[:-1] if has_crack else line
    if len(line) < 2 or (np.diff(line[:, 0]) <= 0).any():
        raise InputError("The slip surface doubles back or is vertical; give its points in order from one end.")

    def height(at: Array) -> Array:
        return np.interp(at, line[:, 0], line[:, 1])

    first, last = _buried_span(frame, height, np.union1d(line[:, 0], np.linspace(*line[[0, -1], 0], 2001)))
    clearance = np.hypot(frame.ground_x - first, frame.ground_y - height(first)).min()
    if min(frame.ground_at(first) - height(first), clearance) > 0.01 * frame.relief:
        raise InputError("The slip surface does not come out of the ground at its lower end; extend it.")
    if not has_crack:
        last = _at_crack(frame, height, first, last, cautions)
    margin = 1e-6 * frame.relief
    x = np.concatenate([[first], line[(line[:, 0] > first + margin) & (line[:, 0] < last - margin), 0], [last]])
    return Polylines(x[None], height(x)[None])


def _crossing(depth: Callable[[Array], Array], inside: float, outside: float) -> float:
    for _ in range(4):
        x = np.linspace(inside, outside, 257)
        step = int(np.argmax(np.append(depth(x[1:-1]) <= 0, True)))
        inside, outside = x[step], x[step + 1]
    return float(inside)


def _buried_span(frame: Frame, height: Callable[[Array], Array], x: Array) -> tuple[float, float]:
    x = np.union1d(x, frame.ground_x[(frame.ground_x > x[0]) & (frame.ground_x < x[-1])])
    x = x[(x >= frame.ground_x[0]) & (x <= frame.ground_x[-1])]

    def depth(at: Array) -> Array:
        # A surface that only grazes a toe ends there, however its radius was rounded.
        return frame.ground_at(at) - height(at) - 1e-9 * frame.relief

    buried = depth(x) > 0
    at_toe = np.isin(x, frame.ground_x[frame.turns > 0]) & (depth(x) < frame.strata.tolerance)
    changes = np.diff(np.concatenate([[0], buried & ~at_toe, [0]]))
    spans = []
    for start, stop in zip(np.flatnonzero(changes > 0), np.flatnonzero(changes < 0) - 1):
        first = x[0] if start == 0 else _crossing(depth, x[start], x[start - 1])
        last = x[-1] if stop == len(x) - 1 else _crossing(depth, x[stop], x[stop + 1])
        spans.append((first, last))
    if not spans:
        raise InputError("The slip surface does not pass under the ground; check its coordinates and units.")
    areas = [
        np.diff(frame.ground_area(np.array(span)))[0] - np.ptp(span) * height(np.linspace(*span, 99)).mean()
        for span in spans
    ]
    falls = [np.ptp(frame.ground_at(np.array(span))) for span in spans]
    return spans[int(np.argmax(falls if max(falls) > frame.strata.tolerance else areas))]


def _at_crack(
    frame: Frame, height: Callable[[Array], Array], first: float, last: float, cautions: list[Caution]
) -> float:
    """Where the surface ends: at the foot of the model's crack, if it is deep enough to reach it."""
    crack_depth = (frame.crack.depth if frame.crack is not None else None) or 0.0
    if frame.ground_at(last) - height(last) > crack_depth + 0.01 * frame.relief:
        cautions.append(
            Caution(
                Concern.CRACK_NOT_AS_GIVEN,
                "The surface ends under the ground (it turns vertical, stops short or runs off the section), "
                "so it is closed there by a vertical crack with no strength.",
            )
        )
        return last
    if not crack_depth:
        return last

    def below_crack(at: Array) -> Array:
        return frame.ground_at(at) - height(at) - crack_depth

    x = np.linspace(first, last, 2001)
    deep = np.flatnonzero(below_crack(x) > 0)
    if not len(deep):
        cautions.append(
            Caution(
                Concern.CRACK_NOT_AS_GIVEN,
                "The surface is nowhere as deep as the tension crack, so the crack is left out.",
            )
        )
        return last
    return last if deep[-1] == len(x) - 1 else _crossing(below_crack, x[deep[-1]], x[deep[-1] + 1])
