"""The search along a seam, a contact or a fault. It draws no random numbers, so it always finds the same surface.

A surface follows the seam from x1 to x2. In front it comes out where the seam does, or breaks out through the rock.
Behind, it climbs through the rock and ends in a vertical crack, which may reach right down to the seam. Surfaces are
ranked by Janbu's corrected method, which on one plane is the equation of Hoek and Bray (1981) for a sliding block.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, runs
from ..rock.envelopes import Envelope
from .cutting import Slices, cut
from .equilibrium import solve
from .frame import Frame
from .model import Method, SearchLimits
from .one_surface import outline
from .polyline_search import SHARPEST_BEND
from .rejection import Rejection
from .result import Result
from .surfaces import Polylines
from .trials import LEAST_SIDE_RATIO

#: The columns of a trial: where it joins and leaves the seam, the degrees at which its two legs rise, and the share of
#: the back that is crack. A trial whose start is at an outcrop has no leg in front.
_START, _END, _EXIT_ANGLE, _BACK_ANGLE, _CRACK = range(5)
_LEAST_ANGLES, _GREATEST_ANGLES = (-50.0, 35.0), (60.0, 85.0)
#: Cracks tried right down to the seam, other trials spread over all five columns, and the slices of each.
_CRACKS, _SPREAD, _SLICES = 64, 768, 14
#: Rounds of refinement, each with half the step of the last if it found nothing lower.
_ROUNDS, _FIRST_STEP = 9, 0.08
#: Metres: the length of a leg that is not there.
_NO_LEG = 1e-4
#: Metres. A crack that is shallower is none, and the seam then drains at both ends.
_NO_CRACK = 0.1
#: Surfaces through rock are refined if they come within this ratio of the lowest block on the seam alone.
_WORTH_REFINING = 1.5
#: A rigorous method's FS stands if it is within this ratio of Janbu's. Beyond it, it has solved only other surfaces.
_METHODS_AGREE = 1.25


@dataclass(frozen=True, eq=False)
class Seam:
    """A ``line`` of (x, height) from left to right, with its strength. No base on it is longer than ``longest``."""

    name: str
    line: Array
    envelope: Envelope
    longest: float = np.inf
    #: Where it turns up along a second plane: the x of the bend, and that plane's strength.
    back: tuple[float, Envelope] | None = None


@dataclass(frozen=True, eq=False)
class Tried:
    """One value for each trial. ``shortfall`` is the further cohesion on the seam that would give FS 1, in kPa."""

    points: Array
    fos: Array
    exit_x: Array
    entry_x: Array
    shortfall: Array

    def __add__(self, other: Tried) -> Tried:
        return Tried(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values())))


def buried_stretches(
    frame: Frame, line: Array, cover: float, rock_at: Callable[[Array], Array]
) -> list[tuple[float, float, bool]]:
    """The first and last x of each stretch of a line under the ground, and whether it comes out at the first.

    It counts as coming out wherever it has less than ``cover`` metres of rock over it. ``rock_at`` gives the top
    of the rock.
    """
    first, last = max(line[0, 0], frame.ground_x[0]), min(line[-1, 0], frame.ground_x[-1])
    if last <= first:
        return []
    x = np.unique(np.clip([*np.linspace(first, last, 2000), *frame.ground_x, *line[:, 0]], first, last))
    depth = rock_at(x) - np.interp(x, *line.T)
    found = []
    for start, end in runs(depth > cover):
        comes_out, end = start > 0, end - 1
        while start > 0 and depth[start] > 0 and depth[start - 1] < depth[start]:
            start -= 1
        while end < len(x) - 1 and 0 < depth[end + 1] < depth[end]:
            end += 1
        outcrop = np.interp(0, depth[start : start + 2], x[start : start + 2])
        found.append((float(outcrop), float(x[end]), comes_out or depth[0] <= cover))
    return [each for each in found if each[1] > each[0]]


class SeamSearch:
    """One buried stretch of a seam, in the frame's coordinates.

    ``material`` numbers its strength in the frame, and the next that of its back. ``host`` is the wall's main material.
    """

    def __init__(
        self,
        frame: Frame,
        seam: Seam,
        material: int,
        host: int,
        stretch: tuple[float, float, bool],
        limits: SearchLimits,
    ) -> None:
        self.frame, self.seam, self._material, self._limits = frame, seam, material, limits
        self._host = host
        self._bend = np.inf if seam.back is None else frame.to_local([seam.back[0], 0])[0]
        self._line = frame.to_local(seam.line)
        self._first, self._last, self._comes_out = stretch
        self._low = np.array([self._first, self._first, *_LEAST_ANGLES, 0])
        self._high = np.array([self._last, self._last, *_GREATEST_ANGLES, 1])
        self._vertices = 2 if len(self._line) == 2 else 16
        self.tried = self.score(self._seeds(), Method.JANBU_CORRECTED)

    def _seeds(self) -> Array:
        frame, first, last = self.frame, self._first, self._last
        corners = frame.ground_x[(frame.ground_x > first) & (frame.ground_x < last)]
        # The bases of Halton's sequence spread the trials evenly, and the square crowds them towards the wall.
        numbers, shares = np.arange(1, _SPREAD + 1)[:, None], np.zeros((_SPREAD, 5))
        bases = np.array([2, 3, 5, 7, 11])
        for place in range(1, 11):
            shares += numbers // bases ** (place - 1) % bases / bases.astype(float) ** place
        spread = self._low + (self._high - self._low) * shares
        spread[:, _END] = spread[:, _START] + (last - spread[:, _START]) * shares[:, _END] ** 1.5
        spread[::5, _CRACK] = 1
        if not self._comes_out:
            return spread
        spread[np.arange(_SPREAD) % 13 < 6, _START] = first
        ends = np.concatenate([first + (last - first) * np.linspace(0, 1, _CRACKS + 1)[1:] ** 2, corners])
        blocks = np.tile([first, last, 0, _GREATEST_ANGLES[1], 1], (len(ends), 1))
        blocks[:, _END] = ends
        return np.vstack([blocks, spread])

    def _to_ground(self, x: Array, y: Array, angle: Array, sense: int) -> Array:
        """The run of a leg that rises at each angle from (x, y), forwards or back, to the ground, or NaN."""
        frame = self.frame
        run = sense * (frame.ground_x[::sense] - x[:, None])
        depth = frame.ground_y[::sense] - y[:, None] - run * np.tan(np.radians(angle))[:, None]
        out = (run > 0) & (depth < 0)
        rows, after = np.arange(len(x)), np.maximum(out.argmax(axis=1), 1)
        before = np.maximum(run[rows, after - 1], 0)
        cover = np.where(run[rows, after - 1] > 0, depth[rows, after - 1], frame.ground_at(x) - y).clip(0)
        crossing = before + (run[rows, after] - before) * cover / np.maximum(cover - depth[rows, after], 1e-12)
        return np.where(out.any(axis=1), crossing, np.nan)

    def _surfaces(self, points: Array) -> tuple[Polylines, Array]:
        """And whether each can slide."""
        start, end, exit_angle, back_angle, crack = points.T
        x = np.linspace(start, np.maximum(end, start + _NO_LEG), self._vertices, axis=1)
        y = np.interp(x, *self._line.T)
        first, last = (np.degrees(np.arctan2(y[:, i] - y[:, i - 1], x[:, i] - x[:, i - 1])) for i in (1, -1))
        at_outcrop, is_crack = self._comes_out & (start <= self._first), crack >= 1
        front = np.where(at_outcrop, 0.0, self._to_ground(x[:, 0], y[:, 0], exit_angle, -1))
        back = np.where(is_crack, 0.0, self._to_ground(x[:, -1], y[:, -1], back_angle, 1) * (1 - crack))
        exit_angle, back_angle = np.where(at_outcrop, -first, exit_angle), np.where(is_crack, last, back_angle)
        bends = np.array([first + exit_angle, back_angle - last])
        valid = np.isfinite(front + back) & ((bends >= 0) & (bends < SHARPEST_BEND)).all(axis=0)
        length = np.hypot(x[:, -1] - x[:, 0], y[:, -1] - y[:, 0])
        valid &= (length > 100 * _NO_LEG) & (length <= self.seam.longest)
        front, back = (np.maximum(np.nan_to_num(run), _NO_LEG) for run in (front, back))
        x = np.column_stack([x[:, 0] - front, x, x[:, -1] + back])
        rises = front * np.tan(np.radians(exit_angle)), back * np.tan(np.radians(back_angle))
        return Polylines(x, np.column_stack([y[:, 0] + rises[0], y, y[:, -1] + rises[1]])), valid

    def _slices(self, surfaces: Polylines) -> tuple[Slices, Array]:
        """With the seam's strength where it is the weaker, and a filled crack's uplift; and which lie on it."""
        frame = self.frame
        slices = cut(frame, surfaces, _SLICES)
        on_seam = (slices.x > surfaces.x[:, 1:2] - 2 * _NO_LEG) & (slices.x < surfaces.x[:, -2:-1] + 2 * _NO_LEG)
        stress = slices.weight / np.maximum(slices.length, 1e-9) * slices.cos
        seam = self._material + (slices.x > self._bend)
        is_weaker = frame.strength.shear_strength(seam, stress) < frame.strength.shear_strength(slices.material, stress)
        slices.material = np.where(on_seam & (is_weaker | (slices.material == frame.strata.air)), seam, slices.material)
        if frame.is_seam.any():  # a leg that climbs out of a thin band meets the rock at once, whatever its thickness
            slices.material[~on_seam & frame.is_seam[slices.material]] = self._host
        if frame.crack is not None and frame.crack.fill:
            x, y = surfaces.x[:, [0, -1]], surfaces.y[:, [0, -1]]
            depth = frame.ground_at(x[:, 1:]) - y[:, 1:]
            drained = frame.crack.fill * depth * (slices.x - x[:, :1]) / np.diff(x)
            rise = slices.y - y[:, :1]
            uncracked = np.minimum(rise, frame.crack.fill * np.diff(y) - rise)
            head = np.where(depth > _NO_CRACK, drained, uncracked)
            slices.pore_pressure = np.maximum(slices.pore_pressure, frame.model.water_unit_weight * head)
        return slices, on_seam

    def score(self, points: Array, method: Method) -> Tried:
        points = np.clip(points, self._low, self._high)
        surfaces, valid = self._surfaces(points)
        fos, shortfall = np.full(len(points), np.inf), np.zeros(len(points))
        if valid.any():
            frame, limits, rows = self.frame, self._limits, surfaces[valid]
            slices, on_seam = self._slices(rows)
            solution = solve(slices, frame.strength, method)
            length = slices.length.sum(axis=1)
            is_real = frame.ground_at(rows.x[:, -1]) - rows.y[:, 0] >= (limits.min_depth or 0)
            is_real &= slices.area.sum(axis=1) > limits.min_thickness / 2 * length
            is_real &= rows.y.min(axis=1) >= frame.strata.bottom
            is_solved = solution.rejection == Rejection.NONE
            # Rock that would hang in tension behind the mass cracks instead, and that is another trial.
            is_solved &= (np.where(on_seam, 0, solution.normal_force) >= 0).all(axis=1)
            if method.is_rigorous:
                is_solved &= ~solution.false_root & (solution.side_ratio > LEAST_SIDE_RATIO)
            found = np.where(is_solved, solution.fos, np.inf)
            # Where water floats the mass, or leaves it next to no strength, the solver has no root to find.
            driving = (slices.down * slices.sin + slices.outward * slices.cos).sum(axis=1)
            pressed = slices.down * slices.cos - slices.outward * slices.sin - slices.pore_pressure * slices.length
            floats = (
                ~is_solved & (pressed.sum(axis=1) < 0) & (driving > 0) & (on_seam | (slices.length == 0)).all(axis=1)
            )
            fos[valid] = np.where(is_real, np.where(floats, 0.0, np.maximum(found, 0)), np.inf)
            seam_length = np.maximum((slices.length * on_seam).sum(axis=1), 1e-9)
            is_block = seam_length > length / 2
            shortfall[valid] = (1 - np.minimum(fos[valid], 1)) * driving / seam_length * is_block
        return Tried(points, fos, surfaces.x[:, 0], surfaces.x[:, -1], shortfall)

    def _refined(self, point: Array, method: Method, allowed: Callable[[Tried], Array]) -> tuple[Array, float]:
        """By steps along each column, and along both ends together."""
        moves = np.vstack([np.eye(5), [1, 1, 0, 0, 0]]) * (self._high - self._low)
        moves = np.vstack([np.zeros(5), *(size * moves for size in (1, -1, 0.4, -0.4))])
        step, least = _FIRST_STEP, np.inf
        for _ in range(_ROUNDS):
            tried = self.score(point + step * moves, method)
            fos = np.where(allowed(tried), tried.fos, np.inf)
            step = step if fos.min() < least * (1 - 1e-4) else step / 3
            if fos.min() < least:
                point, least = tried.points[fos.argmin()], float(fos.min())
        return point, least

    def critical(self, method: Method, allowed: Callable[[Tried], Array]) -> Result | None:
        """The lowest of the surfaces that are ``allowed``. One that breaks through rock is solved by ``method``."""
        fos = np.where(allowed(self.tried), self.tried.fos, np.inf)
        points = self.tried.points
        is_block = self._comes_out & (points[:, _START] <= self._first) & (points[:, _CRACK] >= 1)
        found = []
        if np.isfinite(fos[is_block]).any():
            # Of blocks with the same FS, the largest matters most.
            lowest = is_block & (fos <= fos[is_block].min() * (1 + 1e-4))
            row = np.where(lowest, self.tried.entry_x, -np.inf).argmax()
            found.append((float(fos[row]), points[row], Method.JANBU_CORRECTED))
        others = np.where(is_block, np.inf, fos)
        if others.min() < _WORTH_REFINING * fos[is_block].min(initial=np.inf):
            point, least = self._refined(points[others.argmin()], Method.JANBU_CORRECTED, allowed)
            rigorous = self._refined(point, method, allowed) if method.is_rigorous else (point, np.inf)
            if rigorous[1] < _METHODS_AGREE * least:
                found.append((rigorous[1], rigorous[0], method))
            else:
                found.append((least, point, Method.JANBU_CORRECTED))
        if not found:
            return None
        least, point, method = min(found, key=lambda each: round(each[0], 3))
        surface = self._surfaces(point[None])[0]
        return replace(outline(self.frame, surface, self._slices(surface)[0], method), fos=least)
