"""The search for the critical circle: a coarse scatter, then descents from its best distinct points.

The scheme and its numbers are our own. They set how hard the search looks, and no FS is computed from them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, clamp
from .descent import Effort, Pool, descend
from .ends import ENTRY, EXIT, Ends
from .equilibrium import TOLERANCE
from .model import Method
from .rejection import Rejection
from .surfaces import Arcs
from .trials import Trials

#: The columns of a circle, after those of its exit and entry.
CURVATURE, CRACK = 2, 3
ENDS = np.s_[:CURVATURE]

#: Slices that are enough to rank circles.
_COARSE_SLICES = 24
#: Radians of half-angle: all but a plane.
_FLATTEST = 0.004
#: Share of the relief. Ends that are closer in x enclose no mass.
_NARROWEST = 1e-4
#: Circles are fitted to only the longest contacts, which bounds the cost in a model with many.
_MOST_CONTACTS = 12
#: The chance that a move changes each column. The exit changes least, since it is so often best at a toe.
_CHANGE_CHANCES = (0.45, 0.7, 0.7, 0.7)
#: Circles scattered, and descents started from them. Contacts make more local minima, and so need more of both.
_SCATTERED, _SCATTERED_IN_LAYERS = 900, 2400
_STARTS, _STARTS_IN_LAYERS = 6, 10
#: The coarse minima that the chosen method scores, the scattered circles that a rigorous one adds, and those refined.
_FINALISTS, _RIGOROUS_EXTRAS, _REFINED = 4, 40, 3
_COARSE = Effort(step=0.09, least_step=0.012, rounds=14, moves=26)
_FINE = Effort(step=0.012, least_step=0.003, rounds=14, moves=26)
#: A rigorous method's minimum lies a little way from Bishop's, and further where it cannot solve Bishop's circle.
_FINE_RIGOROUS, _FINE_LOST = replace(_FINE, step=0.025), replace(_FINE, step=0.05)
#: A rough search, for a wall far above the criterion, ranks fewer circles with fewer slices and to a looser tolerance.
_ROUGH_SCATTERED, _ROUGH_SLICES, _ROUGH_TOLERANCE = 450, 8, 0.02
_ROUGH_STARTS, _ROUGH = 6, replace(_COARSE, step=0.14, rounds=5, moves=22)
#: It goes on with the chosen method and all its slices, unless they come within this share of the FS that was ranked.
_ROUGH_AGREEMENT = 0.03


class CircleSpace:
    """A circle is (exit, entry, curvature, crack).

    Curvature runs from 0, the flattest arc that stays under the ground, to 1, the deepest that
    neither overhangs nor passes the bottom. So toe circles and circles that touch the bottom, which
    are so often critical, lie on faces of a box and not along a slanted edge.
    """

    def __init__(
        self, trials: Trials, ends: Ends, method: Method, slice_count: int, tolerance: float = TOLERANCE
    ) -> None:
        self.trials, self.ends, self.method, self.slice_count = trials, ends, method, slice_count
        self._tolerance = tolerance
        frame = trials.frame
        hollow = frame.turns > 1e-9
        self._hollows = frame.ground_x[hollow], frame.ground_y[hollow]

    def _half_angle_range(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Radians: the flattest arc between each pair of ends that clears every hollow, and the deepest allowed."""
        frame = self.trials.frame
        hollow_x, hollow_y = self._hollows
        spanned = slice(*hollow_x.searchsorted([x.min(initial=np.inf), x.max(initial=-np.inf)]))
        hollow_x, hollow_y = hollow_x[spanned, None], hollow_y[spanned, None]
        left_x, left_y = x[:, EXIT] - hollow_x, y[:, EXIT] - hollow_y
        right_x, right_y = x[:, ENTRY] - hollow_x, y[:, ENTRY] - hollow_y
        # The arc through a point has a half-angle of pi less the angle that the chord subtends there.
        sine, cosine = right_x * left_y - left_x * right_y, -(left_x * right_x + left_y * right_y)
        margin = 1e-9 * frame.relief
        under_the_chord = (left_x < -margin) & (right_x > margin) & (sine > 0)
        through = np.arctan2(sine, cosine, out=np.zeros(sine.shape), where=under_the_chord)
        least = through.max(axis=0, initial=_FLATTEST)

        tilt = np.arctan2(y[:, ENTRY] - y[:, EXIT], x[:, ENTRY] - x[:, EXIT])
        vertical_end = np.pi / 2 - np.abs(tilt)
        bottom = np.array([[0.0, frame.strata.bottom, 1.0, frame.strata.bottom]])
        return least, np.minimum(vertical_end, _touching(x, y, bottom))

    def arcs(self, points: Array) -> tuple[Arcs, Array]:
        """The arcs of those points that name one, and which points those are."""
        x, y = self.ends.points(points[:, ENDS], points[:, CRACK])
        least, most = self._half_angle_range(x, y)
        valid = (x[:, ENTRY] - x[:, EXIT] > _NARROWEST * self.trials.frame.relief) & (most >= least)
        half_angle = least + points[:, CURVATURE] * (most - least)
        x, y = x[valid], y[valid]
        return Arcs.through(x[:, EXIT], y[:, EXIT], x[:, ENTRY], y[:, ENTRY], half_angle[valid]), valid

    def evaluate(self, points: Array, windows: Array) -> Pool:
        """Bring points within their bounds and score them."""
        points = np.hstack([self.ends.clip(points[:, ENDS], windows), clamp(points[:, CURVATURE:], 0, 1)])
        arcs, valid = self.arcs(points)
        self.trials.reject(Rejection.NO_MASS, int((~valid).sum()))
        scores = np.full(len(points), np.inf)
        scores[valid] = self.trials.score(arcs, self.method, self.slice_count, self._tolerance)
        return Pool(points, scores, windows)

    def moves(self, points: Array, sizes: Array) -> Array:
        """Random changes to each point, as points x moves x columns. The first three put the exit at a toe."""
        rng = self.ends.rng
        span = points[:, ENTRY] - points[:, EXIT]
        crack_scale = 2.0 if self.ends.finds_crack else 0.0
        scale = np.column_stack([span, span, np.full_like(span, 2.0), np.full_like(span, crack_scale)])
        shape = (*sizes.shape, 4)
        changes = rng.standard_normal(shape)
        changes *= rng.random(shape) < _CHANGE_CHANCES
        changes *= sizes[..., None]
        changes *= scale[:, None]
        to_toe = self.ends.nearest_toe(points[:, EXIT]) - points[:, EXIT]
        changes[:, :3, EXIT] = to_toe[:, None]
        if len(self.trials.frame.strata.contacts):
            # A circle in a weak layer is worst where it just touches the layer's floor, so every fourth move does.
            moved = (points[:, None] + changes)[:, 2::4]
            touching = self.curvatures_at_contacts(moved.reshape(-1, 4)).reshape(*moved.shape[:2], -1)
            to_contacts = touching - points[:, CURVATURE, None, None]
            nearest = np.abs(to_contacts).argmin(axis=2)[..., None]
            changes[:, 2::4, CURVATURE] = np.take_along_axis(to_contacts, nearest, axis=2)[..., 0]
        return changes

    def curvatures_at_contacts(self, points: Array) -> Array:
        """For each point and each of the longest contacts, the curvature that touches its line."""
        contacts = self.trials.frame.strata.contacts
        left_x, _, right_x, _ = contacts.T
        longest = contacts[np.argsort(left_x - right_x, kind="stable")[:_MOST_CONTACTS]]
        x, y = self.ends.points(points[:, ENDS], clamp(points[:, CRACK], 0, 1))
        least, most = self._half_angle_range(x, y)
        angles = np.column_stack([_touching(x, y, contact[None]) for contact in longest])
        return (angles - least[:, None]) / np.maximum(most - least, 1e-9)[:, None]

    def starts(self, pool: Pool, most: int) -> Pool:
        """The best points that differ by a fifth of their span at an end, or by 0.4 in curvature."""
        span = np.abs(pool.points[:, ENTRY] - pool.points[:, EXIT])
        radius = np.column_stack([span / 5, span / 5, np.full_like(span, 0.4)])
        return pool.distinct(pool.points[:, :CRACK], radius, most)


def _touching(x: Array, y: Array, line: Array) -> Array:
    """Half-angle h of the arc between each pair of ends that touches a line under them (else 0).

    With d the sum of the ends' distances from the line over the chord's length, and a the angle between chord
    and line, the centre is one radius from the line when d sin(h) + cos(a) cos(h) = 1.

    A semicircle on a chord of 2 m touches a line 1 m below it:

    >>> line = np.array([[0.0, -1.0, 1.0, -1.0]])
    >>> np.degrees(_touching(np.array([[0.0, 2.0]]), np.zeros((1, 2)), line)).round(6).tolist()
    [90.0]
    """
    x0, y0, x1, y1 = line.T
    slope = np.arctan2(y1 - y0, x1 - x0)
    clearance = (y - y0) * np.cos(slope) - (x - x0) * np.sin(slope)
    run, rise = x[:, ENTRY] - x[:, EXIT], y[:, ENTRY] - y[:, EXIT]
    depth = clearance.sum(axis=1) / np.maximum(np.hypot(run, rise), 1e-12)
    lean = np.abs(np.cos(np.arctan2(rise, run) - slope))
    angle = np.arctan2(depth, lean) + np.arccos(1 / np.maximum(np.hypot(depth, lean), 1))
    return np.where(clearance.min(axis=1) > -1e-9, angle, 0.0)


def _scatter(space: CircleSpace, count: int) -> Pool:
    """Scored seeds: random circles, circles from toes to crests, and planes along each weak direction."""
    ends, rng, frame = space.ends, space.ends.rng, space.trials.frame
    scattered, windows = ends.scatter(count)
    curvature = rng.uniform(-0.03, 1.08, count)  # past both bounds, so that some land on them
    crack = rng.random(count) ** 2 * 0.8  # mostly shallow
    circles = np.column_stack([scattered, curvature, crack])
    if len(frame.strata.contacts):
        # Every other circle touches a contact, chosen at random among those that it can reach.
        touching = space.curvatures_at_contacts(circles[::2])
        usable = (touching > 0) & (touching < 1)
        contact = (rng.random(touching.shape) * usable).argmax(axis=1)
        chosen = touching[np.arange(len(touching)), contact]
        circles[::2, CURVATURE] = np.where(usable.any(axis=1), chosen, circles[::2, CURVATURE])
    seeds, seed_windows = [circles], [windows]

    pairs, pair_windows = ends.toe_to_crest()
    for curvature_and_crack in ((0.3, 0.25), (0.8, 0.25)):
        seeds.append(np.hstack([pairs, np.tile(curvature_and_crack, (len(pairs), 1))]))
        seed_windows.append(pair_windows)

    for inclination in frame.strength.weak_inclinations:
        # A weak direction is a narrow valley, which a scatter would seldom hit.
        along, crack = ends.along(ends.clip(scattered, windows), inclination)
        possible = np.isfinite(crack)
        seeds.append(np.column_stack([along, np.zeros(count), crack])[possible])
        seed_windows.append(windows[possible])
    return space.evaluate(np.concatenate(seeds), np.concatenate(seed_windows))


def _rough_minima(final: CircleSpace, ranking_method: Method, exact_below: float) -> Pool | None:
    """Circles within a few percent of the least FS, if all that were tried are above ``exact_below``."""
    trials, ends = final.trials, final.ends
    ranking = CircleSpace(trials, ends, ranking_method, min(_ROUGH_SLICES, final.slice_count), _ROUGH_TOLERANCE)
    coarse = _scatter(ranking, _ROUGH_SCATTERED)
    if not exact_below < coarse.scores.min() < np.inf:
        return None
    minima = descend(ranking, ranking.starts(coarse, _ROUGH_STARTS), ends.rng, _ROUGH)
    finalists = minima[minima.scores <= (1 + _ROUGH_AGREEMENT) * minima.scores[0]]
    checking = CircleSpace(trials, ends, final.method, final.slice_count, _ROUGH_TOLERANCE)
    scored = checking.evaluate(finalists.points, finalists.windows).ranked()
    if not (exact_below < minima.scores[0] and np.isfinite(scored.scores[0])):
        return None
    if abs(scored.scores[0] / minima.scores[0] - 1) > _ROUGH_AGREEMENT:
        scored = descend(final, scored[:1], ends.rng, replace(_FINE_LOST, rounds=_ROUGH.rounds))
    return scored[:1] if exact_below < scored.scores[0] else None


def search_circles(trials: Trials, ends: Ends, method: Method, slice_count: int) -> tuple[CircleSpace, Pool]:
    """The local minima found, lowest first. Bishop's method ranks circles for a rigorous one."""
    layered = len(trials.frame.strata.contacts) > 0
    ranking_method = Method.BISHOP if method.is_rigorous else method
    ranking = CircleSpace(trials, ends, ranking_method, min(_COARSE_SLICES, slice_count))
    final = CircleSpace(trials, ends, method, slice_count)
    if not len(ends.bounds):
        return ranking, Pool(np.empty((0, 4)), np.empty(0), np.empty(0, dtype=int))
    if trials.limits.exact_below is not None and not layered and not trials.frame.strength.weak_inclinations:
        state = ends.rng.bit_generator.state
        if (rough := _rough_minima(final, ranking_method, trials.limits.exact_below)) is not None:
            return final, rough
        # The full search is the same as if there had been no rough one.
        ends.rng.bit_generator.state, trials.unsolved = state, None
    coarse = _scatter(ranking, _SCATTERED_IN_LAYERS if layered else _SCATTERED)
    minima = descend(ranking, ranking.starts(coarse, _STARTS_IN_LAYERS if layered else _STARTS), ends.rng, _COARSE)

    candidates = ranking.starts(minima, _FINALISTS)
    if method.is_rigorous:
        solved = int(np.isfinite(coarse.scores).sum())
        candidates += coarse.ranked()[: min(_RIGOROUS_EXTRAS, solved)]
    if not len(candidates):
        return final, candidates
    scored = final.evaluate(candidates.points, candidates.windows)
    starts = final.starts(scored, _REFINED)
    effort = _FINE_RIGOROUS if method.is_rigorous else _FINE
    if np.isinf(scored.scores[0]):  # the worst circle has no answer, so look for the nearest that has
        starts += scored[[0]]
        effort = _FINE_LOST
    minima = descend(final, starts, ends.rng, effort)
    return final, minima[np.isfinite(minima.scores)]
