"""Paths along two structures: out along a gentle one, and up a steeper one behind it.

The mass is then an active block that drives a passive one. It can move only if it splits at the bend, which strong
rock does not do by itself. So the path is tried where the rock is weak, or a steep set or fault is there to split it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np
from shapely.geometry import LineString, Point

from ..joints.orientation import bearing_gap
from ..slices.along_seam import Seam
from ..slices.polyline_search import SHARPEST_BEND
from .major_structures import is_weak
from .section import Section

#: Degrees by which the back must be steeper than the base, for the path to differ from the base alone.
_LEAST_BEND = 10.0
#: A plane splits the mass if it dips by more than these degrees, and strikes within these of the wall.
_STEEP, _ALONG_THE_WALL = 60.0, 30.0
#: A fault must pass within this share of the bend's depth of it.
_NEAR_THE_BEND = 0.25


def bent_seams(section: Section) -> Iterator[Seam]:
    for base, back in itertools.permutations(section.seams, 2):
        crossing = LineString(base.line).intersection(LineString(back.line))
        if base.name == back.name or crossing.geom_type != "Point" or crossing.is_empty:
            continue
        (x, y), *_ = crossing.coords
        line = np.vstack([base.line[base.line[:, 0] < x], [x, y], back.line[back.line[:, 0] > x]])
        before, after = (math.atan(np.diff(np.interp([x, x + step], *line.T))[0] / step) for step in (-0.01, 0.01))
        depth = float(section.wall.ground_at(x)) - y
        is_bend = line[0, 0] < x < line[-1, 0] and _LEAST_BEND < math.degrees(after - before) < SHARPEST_BEND
        if is_bend and depth > 0 and _splits(section, crossing, depth, (base.name, back.name)):
            yield Seam(
                f"{base.name} and {back.name}", line, base.envelope, base.longest + back.longest, (x, back.envelope)
            )


def _splits(section: Section, bend: Point, depth: float, names: tuple[str, str]) -> bool:
    def runs_along(dip: float, direction: float) -> bool:
        return dip > _STEEP and abs(float(bearing_gap(direction, section.wall.direction)) - 90) > 90 - _ALONG_THE_WALL

    sets = (*section.fabric.families, *section.majors)
    faults = [
        each for each in section.located.traces if each.name not in names and runs_along(each.dip, each.dip_direction)
    ]
    return (
        is_weak(section.main)
        or any(runs_along(each.dip, each.dip_direction) and each.length >= depth for each in sets)
        or any(LineString(line).distance(bend) < _NEAR_THE_BEND * depth for each in faults for line in each.lines)
    )
