"""Each face as it was built: the rock itself, behind any muck at its toe and under any berm on its crest."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage

from ..arrays import Array
from .profile import simplified
from .wall import Face, Wall

#: Degrees. Ground flatter than the first is bench; loose rock is flatter than the second, under a face over the third.
_LEVEL, STEEPEST_LOOSE, _FIRM = 12.0, 46.0, 55.0
#: Metres. Lower heaps are lost in a survey's noise; and no berm is wider than the second.
_LEAST_HEAP, _WIDEST_BERM = 0.5, 9.0


def ritchie_width(height: float) -> float:
    """The modified Ritchie catch bench under a face, in metres: 4.5 + 0.2 x height, for benches of about 9 to 30 m."""
    return 4.5 + 0.2 * height


@dataclass(frozen=True)
class Bench:
    """A face and the bench above it. ``width`` runs to the rock of the next face, and ``catch_width`` to its muck."""

    toe: tuple[float, float]
    crest: tuple[float, float]
    angle: float
    muck_height: float
    berm_height: float
    width: float | None = None
    catch_width: float | None = None
    ritchie_width: float | None = None

    @property
    def height(self) -> float:
        return self.crest[1] - self.toe[1]


@lru_cache(maxsize=8)
def as_built(wall: Wall) -> list[Bench]:
    step = max(wall.cell / 2, 0.1)
    x = np.arange(wall.ground[0, 0], wall.ground[-1, 0] + step / 2, step)
    y = wall.ground_at(x)
    slope = ndimage.gaussian_filter1d(y, max(0.4, 0.5 * wall.cell) / step, order=1, mode="nearest") / step
    # The top of a berm is level too, but not for long.
    level = ndimage.binary_opening(np.abs(slope) < math.tan(math.radians(_LEVEL)), np.ones(max(round(1 / step), 2)))
    limits = [x[0], *(value for face in wall.faces for value in (face.toe[0], face.crest[0])), x[-1]]
    found = []
    for number, face in enumerate(wall.faces):
        front = np.flatnonzero(level & (x >= limits[2 * number]) & (x <= face.toe[0]))[::-1]
        back = np.flatnonzero(level & (x >= face.crest[0]) & (x <= limits[2 * number + 3]))
        found.append(_measured(wall, face, x, y, front[: round(3 / step)], back[: round(3 / step)]))
    benches = []
    for (bench, _), above in zip(found, [*found[1:], None]):
        if above is not None:
            width = max(above[0].toe[0] - bench.crest[0], 0.0)
            widths = width, min(max(above[1] - bench.crest[0], 0.0), width), ritchie_width(above[0].height)
            bench = Bench(bench.toe, bench.crest, bench.angle, bench.muck_height, bench.berm_height, *widths)
        benches.append(bench)
    return benches


def bare_ground(wall: Wall, x: Array) -> Array:
    """The height of the ground with the muck at each toe taken away."""
    heights = wall.ground_at(x)
    for bench in (each for each in as_built(wall) if each.muck_height):
        (toe_x, floor), (crest_x, top) = bench.toe, bench.crest
        is_muck = (x < crest_x) & (heights > floor) & (heights < floor + 1.5 * bench.muck_height)
        is_muck &= x > toe_x - 4 * bench.muck_height
        heights = np.where(is_muck, np.minimum(heights, np.interp(x, [toe_x, crest_x], [floor, top])), heights)
    return heights


def _measured(wall: Wall, face: Face, x: Array, y: Array, front: Array, back: Array) -> tuple[Bench, float]:
    """The face, and the x of the foot of its muck. ``front`` and ``back`` are the nearest level samples."""
    plain = Bench(face.toe, face.crest, face.angle, 0.0, 0.0), face.toe[0]
    inside = (x > face.toe[0]) & (x < face.crest[0])
    inner = np.vstack([face.toe, np.column_stack([x, y])[inside], face.crest])
    outline = simplified(inner[:, 0], inner[:, 1], min(max(0.3 * wall.cell, 0.25), 0.05 * face.height))
    angles = np.degrees(np.arctan2(*np.diff(outline, axis=0).T[::-1]))
    firm = np.flatnonzero(angles > STEEPEST_LOOSE)
    if not len(firm):
        return plain
    (left, low), (right, high) = outline[firm[0]], outline[firm[-1] + 1]
    if high - low < 0.4 * face.height or math.degrees(math.atan2(high - low, right - left)) < _FIRM:
        return plain
    floor, top, foot, muck, berm = face.toe[1], face.crest[1], face.toe[0], 0.0, 0.0
    if len(front):
        heap, run = low - float(np.median(y[front])), left - x[front[0]]
        if _LEAST_HEAP < heap < 1.5 * (high - low) and heap > run * math.tan(math.radians(18)):
            floor, muck = low - heap, heap
            heights = y[front[0] :][x[front[0] :] <= left]
            # Its foot is where its own slope, taken half way up, meets the bench.
            foot = (
                2 * float(np.interp(floor + heap / 2, np.maximum.accumulate(heights), x[front[0] :][: len(heights)]))
                - left
            )
            foot = max(foot, x[front[0]])
    if len(back) and x[back[0]] - right < _WIDEST_BERM:
        bench = float(np.median(y[back]))
        between = (x >= right - wall.cell) & (x <= x[back[0]])
        heap = float(ndimage.median_filter(y, 3)[between].max(initial=bench)) - bench
        top, berm = (bench, heap) if _LEAST_HEAP < heap < 0.4 * (high - low) else (top, 0.0)
    muck = muck * (left - foot > 1.5 * wall.cell)  # a narrower one is only the grid's rounding of the toe
    if not muck and not berm:
        return plain
    floor, high = floor if muck else face.toe[1], min(high, top)
    heights = np.linspace(low + 0.2 * (high - low), high - 0.15 * (high - low), 20)
    lean, offset = np.polyfit(heights, np.interp(heights, np.maximum.accumulate(inner[:, 1]), inner[:, 0]), 1)
    # The profile is square to the wall as a whole, and this face may be turned from it.
    turn = math.tan(math.radians(face.angle)) * (face.crest[0] - face.toe[0]) / face.height
    toe, crest = (float(offset + lean * floor), floor), (float(offset + lean * top), top)
    return Bench(toe, crest, math.degrees(math.atan2(turn, lean)), muck, berm), foot if muck else toe[0]
