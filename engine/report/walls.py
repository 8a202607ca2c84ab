"""Group sections into the stretches of wall that people would name, such as "North wall, C to F"."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from functools import reduce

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
    """Letters that do not follow each other are not passed off as a range. Other names run from the first to the last.

    >>> [span_of([{"name": name} for name in names]) for names in ("CDEF", "CXD", "BCDFG", ["P1", "P3", "P2"])]
    ['C to F', 'C, D and X', 'B to D, F and G', 'P1 to P2']
    """
    names = [short_name(row["name"]) for row in run]
    if len(names) > 2 and not all(re.fullmatch(r"[A-Z]{1,3}( \(\d+\))?", name) for name in names):
        return f"{names[0]} to {names[-1]}"
    ranges: list[list[str]] = []
    for name in sorted(names, key=_name_order) if len(names) > 2 else names:
        if ranges and _place_of(name) == _place_of(ranges[-1][-1]) + 1:
            ranges[-1].append(name)
        else:
            ranges.append([name])
    *others, last = (part for each in ranges for part in ([f"{each[0]} to {each[-1]}"] if len(each) > 2 else each))
    return f"{', '.join(others)} and {last}" if others else last


def _place_of(name: str) -> int:
    """In the order A to Z, AA, AB."""
    return reduce(lambda place, letter: 26 * place + ord(letter) - ord("A") + 1, name.split(" (")[0], 0)
