"""Plant and bushes in a grid of heights, and the ground under them.

Rock is told from them by being joined to ground as high as itself. A crest, a nose or a bench, however narrow, leads
on to wide ground at its own level or above. From a truck or a bush every way leads down. The limits are our own.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..arrays import Array
from .lattice import grown, highest_near, length_of, lowest_near, patches

#: Metres. The largest haul trucks are under 10 wide and 10 high, and a long-reach excavator under 30 long.
WIDEST, HIGHEST, LONGEST = 10.0, 10.0, 30.0
#: Metres. Less is the roughness of a quarry floor. An object's skirt is followed down to the second.
_LOWEST, _SKIRT = 0.4, 0.1
#: Rise over run of an object's sides: 45 degrees, more than a stockpile or a windrow stands at.
_STEEP_SIDES = 1.0
#: Metres in the first two cells that make a side steep, where the cells are too coarse to show its slope.
_STEEP_STEP = 2.5
#: An object stands on something: this share of the ground within these metres is at its foot's level, to within the
#: third figure. Round the top of a pinnacle or a ridge the ground goes on falling.
_FOOTING_SHARE, _FOOTING_REACH, _FOOTING_DROP = 1 / 3, 2.0, 0.75
#: Metres. A gap in the survey up to twice this is taken for an object's shadow.
_SHADOW = 1.5
#: Steps (rows, columns) of the lines along which the ground under an object is drawn.
_WAYS = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1))


def prominence(heights: Array, cell: float) -> Array:
    """The metres by which each cell stands above the highest way from it to ground wider than ``WIDEST``.

    This is opening by reconstruction. Beyond the survey the ground may rise, so whatever reaches its edge has none.

    >>> ground = np.zeros((40, 40)); ground[:, 36:] = 9; ground[20, 30:] = 9; ground[10:13, 10:13] = 3
    >>> np.unique(prominence(ground, 1.0)[[20, 11], [30, 11]]).tolist()
    [0.0, 3.0]
    """
    is_seen, shadow, reach = ~np.isnan(heights), int(np.ceil(_SHADOW / cell)), int(np.ceil(WIDEST / 2 / cell))
    is_beyond = grown(~grown(np.pad(is_seen, shadow + 1), shadow), shadow)[shadow:-shadow, shadow:-shadow]
    # A shadow is filled from its high side, or the bench that a scanner missed would leave its crest standing alone.
    surface = np.where(is_seen, heights, highest_near(heights))
    surface = np.pad(np.where(np.isnan(surface), highest_near(heights, shadow), surface), 1)
    surface[is_beyond] = np.inf
    level = highest_near(lowest_near(surface, reach), reach)
    level[is_beyond] = np.inf
    width, flat, top = surface.shape[1], level.reshape(-1), surface.reshape(-1)
    steps = [row * width + column for row in (-1, 0, 1) for column in (-1, 0, 1) if row or column]
    rising = np.flatnonzero(flat < top - _SKIRT / 2)
    slight = np.ones(len(flat), dtype=bool)
    slight[rising] = False
    flat[slight] = top[slight]
    for _ in range(int(2 * LONGEST / cell) + 1):
        before = flat[rising]
        after = np.minimum(np.maximum.reduce([before, *(flat[rising + step] for step in steps)]), top[rising])
        flat[rising] = after
        raised = rising[after > before + 0.01]
        rising = np.unique(np.add.outer(raised, steps))
        rising = rising[flat[rising] < top[rising]]
        if not len(rising):
            break
    return np.where(is_seen, heights - level[1:-1, 1:-1], 0)


def objects_in(heights: Array, cell: float) -> tuple[Array, int]:
    """The cells under things of the size and shape of plant and bushes, and how many such things there are."""
    above, found, count = prominence(heights, cell), np.zeros(heights.shape, dtype=bool), 0
    reach = max(round(_FOOTING_REACH / cell), 2)
    for window, own in patches(above > _LOWEST, reach):
        ground, rise = heights[window], above[window]
        if rise[own].max() > HIGHEST or length_of(own) * cell > LONGEST:
            continue
        ring = ground[grown(own, reach) & ~grown(own, reach // 2) & ~np.isnan(ground)]
        foot = np.median((ground - rise)[own])
        if _has_steep_sides(own, rise, cell) and len(ring) and (ring > foot - _FOOTING_DROP).mean() >= _FOOTING_SHARE:
            found[window] |= grown(own, reach // 4 or 1) & (rise > _SKIRT)
            count += 1
    return found, count


def _has_steep_sides(own: Array, rise: Array, cell: float) -> bool:
    """Judged over the first metre in from the rim, or the first two cells."""
    inwards = ndimage.distance_transform_edt(np.pad(ndimage.binary_fill_holes(own), 1))[1:-1, 1:-1] * cell
    band = own & (inwards <= max(1.0, 2 * cell))
    run = inwards[band].mean()
    # The rim's first cell is on average half a cell inside the line at which the object stands ``_LOWEST`` high.
    slope = (rise[band].mean() - _LOWEST) / (run - cell / 2)
    return bool(slope >= _STEEP_SIDES or rise[band].mean() >= _STEEP_STEP)


def bridge(heights: Array, hidden: Array, cell: float, longest: float = LONGEST) -> None:
    """Fill the ``hidden`` cells, each along the most nearly level straight line through it, up to ``longest`` metres.

    That line follows the contour, so a crest or a toe runs on under a bush where a triangle would cut across it.
    """
    heights[hidden] = np.nan
    places = np.argwhere(hidden)
    best, found = np.full(len(places), np.inf), np.full(len(places), np.nan)
    for way in np.array(_WAYS):
        stride = float(np.hypot(*way)) * cell
        (ahead, forth), (behind, back) = (_next_seen(heights, places, sign * way, longest / stride) for sign in (1, -1))
        span = (forth + back) * stride
        # A short line is the surer of two that are about as level.
        doubt = np.abs(ahead - behind) + 0.02 * span
        is_better = (doubt < best) & (span <= longest)
        best[is_better] = doubt[is_better]
        found[is_better] = (behind + (ahead - behind) * back / (forth + back))[is_better]
    heights[hidden] = found


def _next_seen(heights: Array, places: Array, way: Array, most: float) -> tuple[Array, Array]:
    """The first height from each place in steps of ``way``, and the steps to it."""
    found, steps, going = np.full(len(places), np.nan), np.ones(len(places)), np.arange(len(places))
    for step in range(1, int(most) + 1):
        at = places[going] + step * way
        inside = ((at >= 0) & (at < heights.shape)).all(axis=1)
        going, at = going[inside], at[inside]
        found[going], steps[going] = heights[at[:, 0], at[:, 1]], step
        going = going[np.isnan(found[going])]
        if not len(going):
            break
    return found, steps


def without_pits(heights: Array, reach: int) -> Array:
    """Hollows up to twice ``reach`` cells wide are levelled. Slopes, crests and toes stay as they are."""
    size = 2 * reach + 1
    closed = ndimage.minimum_filter(np.nan_to_num(highest_near(heights, reach), nan=np.inf), size, mode="nearest")
    return np.where(np.isnan(heights), heights, closed)
