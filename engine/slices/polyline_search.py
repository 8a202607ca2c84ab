"""The non-circular search: seeds from circles and along contacts, refined with ever more vertices.

The scheme and its limits are our own. A ``place`` is a vertex as a complex number, x + iy, in metres.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .circle_search import CRACK, ENDS, CircleSpace
from .descent import Effort, Pool, descend
from .ends import ENTRY, EXIT, Ends
from .model import Method
from .rejection import Rejection
from .surfaces import Polylines
from .trials import Trials

#: Degrees at a vertex. Vertical slices leave out the work of shearing a mass round a bend, so they would
#: understate FS on a surface that bends sharply, or more than a little the wrong way.
SHARPEST_BEND, SHARPEST_BACK_BEND = 70.0, 5.0
#: Degrees. A passive wedge leaves at 45 - phi/2, so a much steeper exit cannot move; an entry must not overhang.
STEEPEST_EXIT, STEEPEST_ENTRY = 55.0, 89.0
#: Shares of the surface's length: the shortest segment, and the shortest that makes its two bends count apart.
_SHORTEST_SEGMENT, _KINK_LENGTH = 0.004, 0.05
#: Degrees, for (exit, entry): how a seed leaves a contact for the ground, as passive and active wedges do.
_FLATTEST_BREAK_OUT, _STEEPEST_BREAK_OUT = (10, 35), (50, 80)
#: Share of the relief. A contact with less cover than this reaches the ground.
_OUTCROP_COVER = 0.01
_CONTACT_SEEDS = 4000
#: The three stages have 4, 8 and 16 segments. The last has the user's number of slices.
_COARSE_SLICES, _MIDDLE_SLICES = 16, 24
_COARSE = Effort(step=0.06, least_step=0.002, rounds=35, moves=40)
_MIDDLE = Effort(step=0.02, least_step=0.001, rounds=35, moves=56)
_FINE = Effort(step=0.01, least_step=0.0005, rounds=30, moves=72)
#: The column of a surface that holds the crack's share.
_CRACK_SHARE = -1


class PolylineSpace:
    """A surface is all its x and then all its y.

    The ends stay on the ground, so in their place stand the stations of exit and entry among the x,
    and nothing and the crack's share of the height among the y.
    """

    def __init__(self, trials: Trials, ends: Ends, method: Method, slice_count: int) -> None:
        self.trials, self.ends, self.method, self.slice_count = trials, ends, method, slice_count

    def vertices(self, points: Array) -> Polylines:
        """The surfaces that points name."""
        x, y = (half.copy() for half in np.hsplit(points, 2))
        x[:, [0, -1]], y[:, [0, -1]] = self.ends.points(x[:, [0, -1]], points[:, _CRACK_SHARE])
        return Polylines(x, y)

    def evaluate(self, points: Array, windows: Array) -> Pool:
        """Bring points within their bounds and score them."""
        points = points.copy()
        stations = _station_columns(points)
        inner_y = np.s_[:, points.shape[1] // 2 + 1 : _CRACK_SHARE]
        points[:, stations] = self.ends.clip(points[:, stations], windows)
        points[inner_y] = np.maximum(points[inner_y], self.trials.frame.strata.bottom)
        points[:, _CRACK_SHARE] = np.clip(points[:, _CRACK_SHARE], 0, 1)
        lines = self.vertices(points)
        valid = _can_slide(lines)
        self.trials.reject(Rejection.KINKED, int((~valid).sum()))
        scores = np.full(len(points), np.inf)
        scores[valid] = self.trials.score(lines[valid], self.method, self.slice_count)
        return Pool(points, scores, windows)

    def moves(self, points: Array, sizes: Array) -> Array:
        """Random changes to each point, as points x moves x columns. The second puts the exit at a toe."""
        rng, contacts = self.ends.rng, self.trials.frame.strata.contacts
        lines = self.vertices(points)
        place = lines.x + 1j * lines.y
        chord = np.abs(place[:, -1] - place[:, 0])
        reach = sizes * chord[:, None]
        amount = reach * rng.standard_normal(sizes.shape)
        shift = amount[..., None] * _move_shapes(place, sizes.shape[1], rng)
        if len(contacts):
            # Every fourth move also snaps to a contact those vertices that it brings near one.
            moved = (place[:, None] + shift)[:, ::4]
            pull = _to_contact(moved, contacts) - moved
            snapping_distance = 1.5 * reach[:, ::4] * rng.random(pull.shape[:2])
            shift[:, ::4] += pull * (np.abs(pull) < snapping_distance[..., None])

        changes = np.concatenate([shift.real, shift.imag], axis=2)
        changes[:, 1, EXIT] = self.ends.nearest_toe(points[:, EXIT]) - points[:, EXIT]
        changes[..., place.shape[1]] = 0  # the exit's y follows the ground
        # To raise the entry is to shorten the crack.
        height = np.maximum(lines.y[:, -1] - lines.y[:, 0], 0.2 * chord)
        changes[..., _CRACK_SHARE] *= (-1 if self.ends.finds_crack else 0) / height[:, None]
        return changes

    def subdivided(self, pool: Pool) -> Pool:
        """The same surfaces with twice the segments, by halving the longest again and again."""
        lines = self.vertices(pool.points)
        place = lines.x + 1j * lines.y
        for _ in range(place.shape[1] - 1):
            longest = np.abs(np.diff(place, axis=1)).argmax(axis=1)
            rows = [np.insert(row, at + 1, (row[at] + row[at + 1]) / 2) for row, at in zip(place, longest)]
            place = np.array(rows).reshape(len(place), place.shape[1] + 1)
        stations = pool.points[:, _station_columns(pool.points)]
        points = _points(place, stations, pool.points[:, _CRACK_SHARE])
        return self.evaluate(points, pool.windows)

    def starts(self, pool: Pool, most: int) -> Pool:
        """The best points that differ by an eighth of their span at an end, or a third of that in mean height."""
        lines = self.vertices(pool.points)
        area_below = ((lines.y[:, 1:] + lines.y[:, :-1]) / 2 * np.diff(lines.x)).sum(axis=1)
        span = np.maximum(lines.x[:, -1] - lines.x[:, 0], 1e-9)
        features = np.column_stack([lines.x[:, 0], lines.x[:, -1], 3 * area_below / span])
        return pool.distinct(features, span[:, None] / 8, most)


def _station_columns(points: Array) -> list[int]:
    return [EXIT, points.shape[1] // 2 - 1]


def _move_shapes(place: Array, moves: int, rng: np.random.Generator) -> Array:
    """Surfaces x moves x vertices: each move is one of eight kinds, about a vertex picked at random."""
    surfaces, count = place.shape
    heading = np.exp(1j * np.angle(np.diff(place, axis=1)))
    before = np.hstack([heading[:, :1], heading])[:, None]
    after = np.hstack([heading, heading[:, -1:]])[:, None]
    kind = rng.integers(0, 8, (surfaces, moves))[..., None]
    picked = rng.integers(0, count, (surfaces, moves))
    offset = np.arange(count) - picked[..., None]
    hump_width = count * rng.uniform(0.08, 0.6, kind.shape)
    hump = np.exp(-((offset / hump_width) ** 2))
    anywhere = np.exp(2j * np.pi * rng.random(kind.shape))
    each = np.arange(surfaces)[:, None]
    shapes = [
        (offset == 0) * anywhere * 2 / count,  # one vertex, any way
        (offset == 0) * before,  # one vertex along a segment, so that it stays in its seam
        (offset == 0) * after,
        hump * 0.5j * (before + after) / 2,  # a bulge square to the surface
        hump * (before + after) / 2,  # a stretch along it
        (offset >= 0) * before[each, 0, picked][..., None],  # all the upper part, along one segment
        (offset <= 0) * after[each, 0, picked][..., None],  # all the lower part
    ]
    return np.select([kind == number for number in range(len(shapes))], shapes, hump * anywhere)


def _points(place: Array, stations: Array, crack_share: Array) -> Array:
    x, y = place.real.copy(), place.imag.copy()
    x[:, [0, -1]], y[:, 0], y[:, -1] = stations, 0.0, crack_share
    return np.hstack([x, y])


def _can_slide(lines: Polylines) -> Array:
    """Whether each surface keeps within the limits on its bends and steepness."""
    run, rise = np.diff(lines.x, axis=1), np.diff(lines.y, axis=1)
    angle, length = np.degrees(np.arctan2(rise, run)), np.hypot(run, rise)
    bend = np.diff(angle, axis=1)
    # Two bends with only a short segment between them are one kink.
    kink = (bend[:, 1:] + bend[:, :-1]) * (length[:, 1:-1] < _KINK_LENGTH * length.sum(axis=1, keepdims=True))
    return (
        (length.min(axis=1) > _SHORTEST_SEGMENT * length.sum(axis=1))
        & (angle.min(axis=1) > -STEEPEST_EXIT)
        & (angle.max(axis=1) < STEEPEST_ENTRY)
        & (np.maximum(bend.max(axis=1), kink.max(axis=1)) < SHARPEST_BEND)
        & (np.minimum(bend, 0).sum(axis=1) > -2 * SHARPEST_BACK_BEND)
        & (bend.min(axis=1) > -SHARPEST_BACK_BEND)
    )


def _contact_ends(contacts: Array) -> tuple[Array, Array]:
    x0, y0, x1, y1 = contacts.T
    return x0 + 1j * y0, x1 + 1j * y1


def _to_contact(place: Array, contacts: Array) -> Array:
    """The nearest place on any contact."""
    start, end = _contact_ends(contacts)
    run = end - start
    share = ((place[..., None] - start) / run).real
    feet = start + run * np.clip(share, 0, 1)
    nearest = np.abs(feet - place[..., None]).argmin(axis=-1)
    return np.take_along_axis(feet, nearest[..., None], axis=-1)[..., 0]


def _pairs_on_contacts(contacts: Array, count: int, rng: np.random.Generator) -> Array:
    """Rows of two random places, in order of x. Long contacts get more, and most pairs share one contact."""
    start, end = _contact_ends(contacts)
    weight = np.sqrt(np.abs(end - start))
    chosen = rng.choice(len(contacts), (count, 2), p=weight / weight.sum())
    chosen[:, ENTRY] = np.where(rng.random(count) < 0.6, chosen[:, EXIT], chosen[:, ENTRY])
    share = np.clip(rng.uniform(-0.12, 1.12, (count, 2)), 0, 1)  # so that some land on a contact's ends
    pairs = start[chosen] + (end - start)[chosen] * share
    return np.take_along_axis(pairs, pairs.real.argsort(axis=1), axis=1)


def _along_contacts(space: PolylineSpace, count: int) -> Pool:
    """Surfaces that run down to a contact, along it or on to another, and out. Every other one leaves at a toe."""
    frame, rng = space.trials.frame, space.ends.rng
    bends = _pairs_on_contacts(frame.strata.contacts, count, rng)
    depth = frame.ground_at(bends.real) - bends.imag
    break_out = np.radians(rng.uniform(_FLATTEST_BREAK_OUT, _STEEPEST_BREAK_OUT, (count, 2)))
    stations = frame.station_at(bends.real + [-1, 1] * np.maximum(depth, 0) / np.tan(break_out))
    stations[::2, EXIT] = space.ends.nearest_toe(stations[::2, EXIT])

    # Where the contact itself reaches the ground the end needs no bend, so that vertex moves in along it.
    near = _OUTCROP_COVER * frame.relief
    outcrop = depth < near
    outcrop[::2, EXIT] &= np.abs(frame.x_at(stations[::2, EXIT]) - bends.real[::2, EXIT]) < near
    bends = np.where(outcrop, 0.75 * bends + 0.25 * bends[:, ::-1], bends)
    middle = bends.mean(axis=1)
    middle[::3] = _to_contact(middle[::3], frame.strata.contacts)
    place = np.column_stack([bends[:, EXIT], bends[:, EXIT], middle, bends[:, ENTRY], bends[:, ENTRY]])

    crack_share = 0.3 * rng.random(count) * ~outcrop[:, ENTRY]
    windows = space.ends.window_of(stations)
    allowed = windows >= 0
    return space.evaluate(_points(place, stations, crack_share)[allowed], windows[allowed])


def _from_circles(space: PolylineSpace, circles: CircleSpace, minima: Pool, count: int) -> Pool:
    """Polylines of ``count`` vertices that lie on the circles."""
    arcs, _ = circles.arcs(minima.points)
    x, y = arcs.edges(count - 1, contacts=np.empty((0, 4)))
    points = _points(x + 1j * y, minima.points[:, ENDS], minima.points[:, CRACK])
    return space.evaluate(points, minima.windows)


def search_polylines(
    circles: CircleSpace, minima: Pool, method: Method, slice_count: int
) -> tuple[PolylineSpace, Pool]:
    """The local minima found, lowest first, given those of the circular search."""
    trials, ends = circles.trials, circles.ends
    space = PolylineSpace(trials, ends, method, min(_COARSE_SLICES, slice_count))
    pool = _from_circles(space, circles, minima, 5)
    if len(trials.frame.strata.contacts):
        pool += space.starts(_along_contacts(space, _CONTACT_SEEDS), 8)
    pool = descend(space, pool, ends.rng, _COARSE)

    space = PolylineSpace(trials, ends, method, min(_MIDDLE_SLICES, slice_count))
    pool = space.starts(pool, 3)
    pool = _from_circles(space, circles, minima[:1], 9) + space.subdivided(pool)
    pool = descend(space, pool, ends.rng, _MIDDLE)

    space = PolylineSpace(trials, ends, method, slice_count)
    pool = space.starts(pool, 2)
    pool = descend(space, space.subdivided(pool), ends.rng, _FINE)
    return space, pool[np.isfinite(pool.scores)]
