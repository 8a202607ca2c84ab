"""Where the survey map puts the findings' numbers and the sections' lines and names. Shapes are in the map's CRS."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import nearest_points, unary_union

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
_TURNS = np.radians(np.arange(0, 360, 20))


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
    inside = frame.buffer(-size)
    placed: list[Callout] = []
    for row in findings:
        shape = row["geometry"].buffer(0)
        start = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
        near = start.buffer(shape.hausdorff_distance(start) + 7 * size)
        nearby, foreign, clutter = (
            walls.intersection(near),
            walls.difference(shape).intersection(near),
            others.intersection(near),
        )
        core = shape.buffer(-0.15 * size)
        choices = []
        for turn in _TURNS:
            way = np.array([np.sin(turn), np.cos(turn)])
            origin = np.array(start.coords[0][:2])
            ray = LineString([origin, origin + way * (shape.length + size)])
            edge = nearest_points(ray.intersection(shape.boundary), start)[0]
            for reach in _REACHES:
                place = Point(np.array(edge.coords[0][:2]) + way * reach * size)
                leader = LineString([nearest_points(shape if core.is_empty else core, place)[0], place])
                cost = (leader.length + 0.3 * place.distance(start) + 2 * leader.intersection(foreign).length) / size
                cost += 4 * (nearby.distance(place) < 0.7 * size) + 100 * (not inside.contains(place))
                cost += 2 * (not clutter.is_empty and clutter.distance(place) < 0.8 * size)
                for other in placed:
                    if other.place.distance(place) < 8 * size:
                        gap = np.abs(np.subtract(other.place.coords[0], place.coords[0])).max()
                        cost += 100 * (gap < 1.15 * size) + 3 * leader.intersects(other.leader)
                        cost += 5 * (min(leader.distance(other.place), other.leader.distance(place)) < 0.65 * size)
                choices.append((cost, Callout(row, place, leader)))
                if cost < 2 + reach:
                    break
        placed.append(min(choices, key=lambda choice: choice[0])[1])
    return placed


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
