"""The Rockfall Hazard Rating System (Pierson, Davis and Van Vickle 1990) and Hoek's event tree.

Both are as given in Hoek (2007). Lengths here are metres and speeds m/s, and each formula is in the system's own feet.
"""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ..units import FOOT

#: A mile an hour in m/s, a cubic yard in cubic metres, and a day in seconds.
_MPH, _CUBIC_YARD, _DAY = 0.44704, (3 * FOOT) ** 3, 86400
#: The decision sight distance in feet at each speed in mph. The system's table runs from 30 to 70; the ends are ours.
_DECISION_SIGHT = {0: 0, 30: 450, 40: 600, 50: 750, 60: 1000, 70: 1100, 140: 1800}
#: In Oregon a slope that rates below the first has very low priority, and one above the second is urgent.
_VERY_LOW, _URGENT = 300, 500
#: The words of each judged category, for 3, 9, 27 and 81 points.
WORDS = {
    "catchment": ("good", "moderate", "limited", "none"),
    "structure": ("favourable", "random", "adverse", "continuous_adverse"),
    "friction": ("rough", "undulating", "planar", "slickensided"),
    "erosion": ("few", "occasional", "many", "major"),
    "erosion_rate": ("small", "moderate", "large", "extreme"),
    "climate": ("low", "moderate", "high", "severe"),
    "history": ("few", "occasional", "many", "constant"),
}
#: The shares of rocks on the road that part the four classes of catchment. The system gives words only.
_REACHING = (0.02, 0.2, 0.8)
#: Of fatal impacts, those that kill two or more, and three or more, in Hoek's tree.
SEVERAL_DEATHS = (1 / 2, 1 / 6)


def points(exponent: float) -> int:
    """3^x, from 1 to 100.

    >>> points(2), points(5)
    (9, 100)
    """
    return round(min(3 ** min(max(exponent, 0), 5), 100))


def height_points(height: float) -> int:
    """x = feet / 25. The table gives 27 points at 75 ft:

    >>> height_points(75 * FOOT)
    27
    """
    return points(height / FOOT / 25)


def catchment_points(share_reaching: float) -> int:
    """3, 9, 27 or 81, by the share of the rocks that reach the road."""
    return points(1 + bisect_left(_REACHING, share_reaching))


def vehicle_risk(daily_traffic: float, slope_length: float, speed: float) -> float:
    """The percentage of the time that a vehicle is under the slope: 100 x vehicles a second x length / speed.

    Above 100 there is more than one at a time.

    >>> round(vehicle_risk(8640, slope_length=100, speed=20))
    50
    """
    return 100 * daily_traffic / _DAY * slope_length / speed


def sight_percentage(sight_distance: float, speed: float) -> float:
    """The sight distance as a percentage of that needed to decide and stop at this speed."""
    needed = np.interp(speed / _MPH, list(_DECISION_SIGHT), list(_DECISION_SIGHT.values()))
    return 100 * sight_distance / FOOT / float(needed)


def sight_points(percentage: float) -> int:
    """x = (120 - percentage) / 20. The Argillite Cut of Hoek (2007) has 42%:

    >>> sight_points(42)
    73
    """
    return points((120 - percentage) / 20)


def width_points(width: float) -> int:
    """x = (52 - feet) / 8, for the roadway with its paved shoulders. The Argillite Cut has 9.5 m:

    >>> width_points(9.5)
    17
    """
    return points((52 - width / FOOT) / 8)


def size_points(block_size: float | None, volume: float | None) -> int | None:
    """x = feet of block, or cubic yards in a fall / 3; the worse, where both are known. ``volume`` is cubic metres."""
    exponents = []
    if block_size is not None:
        exponents.append(block_size / FOOT)
    if volume is not None:
        exponents.append(volume / (3 * _CUBIC_YARD))
    return points(max(exponents)) if exponents else None


def priority(rating: float) -> str:
    """Oregon's practice, as Hoek reports it."""
    if rating < _VERY_LOW:
        return "very low"
    return "urgent" if rating > _URGENT else "middling"
