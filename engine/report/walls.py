"""Group sections into the stretches of wall that people would name, such as "North wall, C to F"."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ..arrays import Array
from ..joints.orientation import bearing_gap
from ..results.layer import Row
from ..results.setback_line import neighbours
from ..terrain.coordinates import MapSystem, heading

#: Degrees by which a wall may turn and keep one name.
_MOST_TURN = 55.0
#: Degrees from north, east, south or west within which a wall takes that name alone.
_CARDINAL = 30.0
_NAMES = ("North", "North-east", "East", "South-east", "South", "South-west", "West", "North-west")


def runs_of(sections: Sequence[Row], keys: Sequence[Hashable], system: MapSystem, spacing: float) -> list[list[Row]]:
    """Neighbours with the same key, each run in order along its wall. The straightest parts are joined first."""
    if not sections:
        return []
    middles, beside = neighbours(sections, system, spacing)
    directions = np.array([row["face_direction"] for row in sections])
    pairs = [(own, other) for own, sides in enumerate(beside) for other in sides if other is not None]
    groups = {number: [number] for number in range(len(sections))}
    for own, other in sorted(pairs, key=lambda pair: float(bearing_gap(*directions[list(pair)]))):
        joined = sorted({*groups[own], *groups[other]})
        turn = bearing_gap(directions[joined, None], directions[joined]).max()
        if keys[own] == keys[other] and turn <= _MOST_TURN:
            groups.update(dict.fromkeys(joined, joined))
    runs = []
    for members in (members for number, members in groups.items() if members[0] == number):
        along = middles[members] @ heading(_mean_direction(directions[members]) + 90)
        run = [sections[members[place]] for place in np.argsort(along, kind="stable")]
        runs.append(run if _name_order(run[0]["name"]) <= _name_order(run[-1]["name"]) else run[::-1])
    return runs


def _mean_direction(directions: Array) -> float:
    east, north = np.sum([heading(each) for each in directions], axis=0)
    return float(np.degrees(np.arctan2(east, north)))


def _name_order(name: str) -> tuple[int, str]:
    return len(short_name(name).split(" (")[0]), name


def wall_name(run: Sequence[Row]) -> str:
    """A wall is named for the side of the pit that it stands on.

    >>> wall_name([{"face_direction": 170}]), wall_name([{"face_direction": 310}])
    ('North wall', 'South-east wall')
    """
    side = (_mean_direction(np.array([row["face_direction"] for row in run])) + 180) % 360
    is_cardinal = abs((side + 45) % 90 - 45) <= _CARDINAL
    return f"{_NAMES[2 * round(side / 90) % 8 if is_cardinal else 2 * int(side // 90) + 1]} wall"


def short_name(section: str) -> str:
    """A section as it is spoken of.

    >>> short_name("C-C'"), short_name("AB-AB' (2)"), short_name("Crusher")
    ('C', 'AB (2)', 'Crusher')
    """
    return re.sub(r"^([A-Z]+)-\1'", r"\1", section)


def span_of(run: Sequence[Row]) -> str:
    """Such as "C", "C and D" or "C to F"."""
    first, last = (short_name(run[end]["name"]) for end in (0, -1))
    return first if len(run) == 1 else f"{first} {'and' if len(run) == 2 else 'to'} {last}"
