"""Where the survey map puts the findings' numbers and the sections' lines and names. Shapes are in the map's CRS."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import nearest_points, unary_union
from shapely.prepared import prep

from ..arrays import Array
from ..report.walls import short_name
from ..results.layer import Row
from ..terrain.coordinates import bearing_of
from .exhibit import Exhibit

#: With more sections than this the map shows less round the verdicts, and cuts each line to its wall.
_MOST_IN_FULL = 12
#: With more than this, only the first and last section of each finding are named, and none over a verdict.
_MOST_NAMED = 30
#: How far from its wall a number may stand, in widths of its box.
_REACHES = (0.9, 1.5, 2.2, 3.0, 4.0, 5.5)
_PLACES_A_RING = 28


def is_crowded(exhibit: Exhibit) -> bool:
    return len(exhibit.sections) > _MOST_IN_FULL


@dataclass(frozen=True)
class Callout:
    """A finding's number at ``place``, with a ``leader`` from its wall."""

    finding: Row
    place: Point
    leader: LineString


def callouts(findings: list[Row], size: float, frame: BaseGeometry, others: BaseGeometry) -> list[Callout]:
    """Each number beside its finding, in a box of this ``size``, the most urgent taking the best places.

    A place is better for being near, off every wall and the ``others``, and for a leader that crosses little.
    """
    walls = unary_union([row["geometry"].buffer(0) for row in findings])
    inside, clutter = prep(frame.buffer(-size)), prep(others.buffer(0.8 * size, 2))
    on_a_wall = prep(walls.buffer(0.7 * size, 2))
    placed: list[Callout] = []
    taken = np.empty((0, 2))
    for row in findings:
        shape = row["geometry"].buffer(0)
        foreign, best, least = prep(walls.difference(shape.buffer(0.05 * size, 1))), None, np.inf
        core = shape.buffer(-0.15 * size)
        for cost, middle in _places(shape, size):
            if cost >= least:
                break
            place, gaps = Point(middle), np.abs(taken - middle).max(axis=1)
            cost += 100 * (gaps < 1.15 * size).any() + 100 * (not inside.contains(place))
            cost += 4 * on_a_wall.contains(place) + 2 * clutter.contains(place)
            if cost >= least:
                continue
            leader = LineString([nearest_points(shape if core.is_empty else core, place)[0], place])
            cost += 1.5 * foreign.intersects(leader)
            for other in (placed[at] for at in np.flatnonzero(gaps < 8 * size)):
                cost += 3 * leader.intersects(other.leader)
                cost += 5 * (min(leader.distance(other.place), other.leader.distance(place)) < 0.65 * size)
            if cost < least:
                best, least = Callout(row, place, leader), cost
        if best is not None:
            placed.append(best)
            taken = np.vstack([taken, best.place.coords[0]])
    return placed


def _places(shape: BaseGeometry, size: float) -> list[tuple[float, Array]]:
    """Places on rings round a shape, each with the cost of its distance, the cheapest first."""
    if shape.is_empty:
        return []
    centre = np.array(shape.centroid.coords[0])
    found: list[tuple[float, Array]] = []
    for reach in _REACHES:
        ring = np.array(shape.convex_hull.buffer(reach * size, 4).exterior.coords)
        along = np.r_[0, np.hypot(*np.diff(ring, axis=0).T).cumsum()]
        steps = np.linspace(0, along[-1], _PLACES_A_RING, endpoint=False)
        points = np.column_stack([np.interp(steps, along, axis) for axis in ring.T])
        found += zip(reach + 0.3 * np.hypot(*(points - centre).T) / size, points)
    return sorted(found, key=lambda each: each[0])


def section_marks(exhibit: Exhibit, millimetre: float) -> tuple[list[LineString], list[tuple[Point, str]]]:
    """The lines to draw, and each name with the middle of its label. ``millimetre`` is one of paper, on the map."""
    shape, crowded = exhibit.projection.shape, is_crowded(exhibit)
    stretches = {row["section"]: shape(row["geometry"]) for row in exhibit.tables["stretches"] if row["geometry"]}
    named = {row["name"] for row in exhibit.sections}
    if len(named) > _MOST_NAMED:
        named = {
            members[end]["name"] for members in map(exhibit.members, exhibit.findings) if members for end in (0, -1)
        }
    walls = unary_union([shape(row["geometry"]).buffer(0) for row in exhibit.findings if row["geometry"]])
    lines, names = [], []
    for row in (each for each in exhibit.sections if each["geometry"] is not None):
        line, name = shape(row["geometry"]), row["name"]
        first, last = "", short_name(name)
        if crowded and name in stretches:
            line = _within(line, stretches[name].buffer(0.8 * millimetre))
        elif not crowded:
            ends = np.array(row["geometry"].coords)[[0, -1], :2]
            bearing = round(float(bearing_of(exhibit.system.around(*ends[0]).to_ground(ends[1])))) % 360
            pair = re.fullmatch(r"(\w+)-(\w+['’′])( \(\d\))?", name)
            first, last = (pair[1], pair[2] + (pair[3] or "")) if pair else ("", name)
            last = f"{last} {bearing:03}°"
        lines.append(line)
        points = np.array(line.coords)[:, :2]
        for text, end, before in ((first, points[0], points[1]), (last, points[-1], points[-2])):
            if text and name in named:
                way = (end - before) / (np.hypot(*(end - before)) or 1)
                room = 1.6 + 0.55 * len(text) * abs(way[0])
                place = Point(end + way * room * millimetre)
                if len(exhibit.sections) <= _MOST_NAMED or not walls.contains(place):
                    names.append((place, text))
    return lines, names


def _within(line: LineString, area: BaseGeometry) -> LineString:
    """The longest part of a line in an area, or all of it where none is."""
    inside = line.intersection(area)
    pieces = [each for each in getattr(inside, "geoms", [inside]) if each.length > 0]
    return max(pieces, key=lambda each: each.length, default=line)
