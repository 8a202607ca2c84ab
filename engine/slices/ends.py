"""Where trial surfaces leave and enter the ground, as stations along it.

An array of ``ends`` has a row for each surface, and the columns EXIT and ENTRY. The numbers that steer the
seeds are our own: they decide where a search looks first, and no FS is computed from them.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, clamp
from .frame import Frame
from .model import SearchLimits

EXIT, ENTRY = 0, 1
_LOW, _HIGH = 0, 1

#: Toes, and crests, that seed a search. Every pair is tried, so the cost grows as the square.
_MOST_CORNERS = 24
#: Radians. A bend of about a degree or less is not a toe or a crest.
_LEAST_TURN = 0.02
#: Shares of a slope's height behind its crest, where critical surfaces in steep rock tend to enter.
_BEHIND_THE_CREST = (0.1, 0.35)
#: The ground is weighed for seeding in this many equal steps.
_STEPS = 400
#: Shares of the relief: the rise that all surcharges together count as, and how far interest in a slope spreads.
_LOAD_INTEREST, _INTEREST_REACH = 0.3, 0.6
#: A searched crack stops short of the exit's level: this is its greatest share of the mass's height.
_DEEPEST_CRACK = 0.9


class Ends:
    """The windows of a search, and seeds that put most surfaces where the ground is steep or loaded."""

    def __init__(self, frame: Frame, limits: SearchLimits, rng: np.random.Generator) -> None:
        self.frame, self.rng = frame, rng
        #: windows x (exit, entry) x (low, high), less those that the user's limits leave empty
        self.bounds = self._bounds(limits)
        self.toes, self.crests = self._corners(frame.turns), self._corners(-frame.turns)
        self.finds_crack = frame.crack is not None and frame.crack.depth is None

        self._grid = np.linspace(0, frame.stations[-1], _STEPS + 1)
        self._share = self._running_interest()

    def _bounds(self, limits: SearchLimits) -> Array:
        overall = np.array([self._stations(limits.exit), self._stations(limits.entry)])
        windows = np.array([[self._stations(each.exit), self._stations(each.entry)] for each in limits.windows])
        windows = windows.reshape(-1, 2, 2)
        low = np.maximum(windows[..., _LOW], overall[:, _LOW])
        high = np.minimum(windows[..., _HIGH], overall[:, _HIGH])
        usable = (low <= high).all(axis=1) & (low[:, EXIT] < high[:, ENTRY])
        return np.stack([low, high], axis=2)[usable]

    def _running_interest(self) -> Array:
        """A running total along the grid, which climbs fastest on and near ground that rises or is loaded."""
        frame = self.frame
        x = frame.x_at(self._grid)
        interest = np.maximum(np.diff(frame.ground_at(x)), 0)
        if frame.loads is not None and frame.model.surcharges:
            load = np.abs(frame.loads.down.between(x))
            interest += _LOAD_INTEREST * frame.relief * load / max(load.sum(), 1e-12)
        distance = np.abs(np.arange(1 - _STEPS, _STEPS)) * self._grid[1]
        kernel = np.exp(-distance / (_INTEREST_REACH * frame.relief))
        interest = 0.5 * interest + np.convolve(interest, kernel / kernel.sum(), "valid")
        everywhere = 0.1 * interest.mean()
        return np.concatenate([[0.0], np.cumsum(interest + everywhere + 1e-12)])

    def _stations(self, span: tuple[float, float] | None) -> Array:
        if span is None:
            return self.frame.stations[[0, -1]]
        local_x = self.frame.to_local(np.column_stack([span, span]))[:, 0]
        return self.frame.station_at(np.sort(local_x))

    def _corners(self, turns: Array) -> Array:
        """Stations of the corners with the largest positive turns, favouring those between long sides."""
        sides = np.diff(self.frame.stations)
        weight = turns[1:-1] * np.sqrt(np.minimum(sides[1:], sides[:-1]))
        sharpest = np.argsort(-weight, kind="stable")[:_MOST_CORNERS]
        sharpest = sharpest[turns[1:-1][sharpest] > _LEAST_TURN]
        return np.sort(self.frame.stations[1:-1][sharpest])

    def scatter(self, count: int) -> tuple[Array, Array]:
        """Ends spread over the windows, a third of them leaving at a toe, and the window of each."""
        windows = np.arange(count) % len(self.bounds)
        shares = np.interp(self.bounds, self._grid, self._share)[windows]
        low, high = shares[..., _LOW], shares[..., _HIGH]
        drawn = low + (high - low) * self.rng.random((count, 2))
        ends = np.sort(np.interp(drawn, self._share, self._grid), axis=1)
        ends[::3, EXIT] = self.nearest_toe(ends[::3, EXIT])
        return ends, windows

    def toe_to_crest(self) -> tuple[Array, Array]:
        """From every toe to a little behind every crest above it, and the window of each."""
        toe, crest = (grid.ravel() for grid in np.meshgrid(self.toes, self.crests))
        toe_y, crest_y = self.frame.ground_at(self.frame.x_at(np.stack([toe, crest])))
        rising = (crest > toe) & (crest_y > toe_y)
        toe, crest, height = toe[rising], crest[rising], (crest_y - toe_y)[rising]
        ends = np.concatenate([np.column_stack([toe, crest + back * height]) for back in _BEHIND_THE_CREST])
        windows = np.tile(self.window_of(np.column_stack([toe, crest])), len(_BEHIND_THE_CREST))
        return ends[windows >= 0], windows[windows >= 0]

    def along(self, ends: Array, inclination: float) -> tuple[Array, Array]:
        """Ends, and shares of crack, whose chords rise at this many degrees; the share is NaN where none can."""
        slope = np.tan(np.radians(clamp(inclination, -89, 89)))
        x, y = self.points(ends, np.zeros(len(ends)))
        if self.finds_crack:
            # Keep both ends, and deepen the crack until its foot lies on the chord.
            run, rise = x[:, ENTRY] - x[:, EXIT], y[:, ENTRY] - y[:, EXIT]
            share = (1 - slope * run / np.maximum(rise, 1e-9)) / _DEEPEST_CRACK
            return ends, np.where((share >= 0) & (share <= 1), share, np.nan)

        # Keep the exit, and move the entry to where the chord first runs out of cover.
        grid_x, grid_y = self.points(np.column_stack([self._grid, self._grid]), np.zeros(len(self._grid)))
        cover = grid_y[:, ENTRY] - y[:, EXIT, None] - slope * (grid_x[:, ENTRY] - x[:, EXIT, None])
        leaves = (cover[:, :-1] > 0) & (cover[:, 1:] <= 0) & (self._grid[:-1] > ends[:, EXIT, None])
        rows, step = np.arange(len(ends)), leaves.argmax(axis=1)
        before, after = cover[rows, step], cover[rows, step + 1]
        entry = self._grid[step] + self._grid[1] * before / np.maximum(before - after, 1e-12)
        return np.column_stack([ends[:, EXIT], entry]), np.where(leaves.any(axis=1), 0.0, np.nan)

    def window_of(self, ends: Array) -> Array:
        """The first window that holds each (exit, entry), or -1."""
        inside = ((ends[:, None] >= self.bounds[..., _LOW]) & (ends[:, None] <= self.bounds[..., _HIGH])).all(axis=2)
        return np.where(inside.any(axis=1), inside.argmax(axis=1), -1)

    def nearest_toe(self, station: Array) -> Array:
        """The station of the toe nearest to each station; the same, on ground with no toe."""
        if not len(self.toes):
            return station
        return self.toes[np.searchsorted((self.toes[1:] + self.toes[:-1]) / 2, station)]

    def clip(self, ends: Array, windows: Array) -> Array:
        """Ends brought within their own windows."""
        return clamp(ends, self.bounds[windows, :, _LOW], self.bounds[windows, :, _HIGH])

    def points(self, ends: Array, crack_share: Array) -> tuple[Array, Array]:
        """x and y of each exit and entry. The entry is the foot of the crack, where there is one."""
        x = self.frame.x_at(ends)
        y = self.frame.ground_at(x)
        if self.finds_crack:
            y[:, ENTRY] -= _DEEPEST_CRACK * crack_share * np.maximum(y[:, ENTRY] - y[:, EXIT], 0)
        elif self.frame.crack is not None:
            y[:, ENTRY] -= self.frame.crack.depth
        return x, y
