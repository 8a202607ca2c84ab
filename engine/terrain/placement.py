"""Place sections square to the walls, by walking along each wall from its steepest part.

Points and directions in plan are complex numbers, east + i north, in metres. Dividing by a unit direction gives
the parts along it (real) and across it (imaginary). The rules and limits are our own.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPoint, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.prepared import prep

from ..arrays import Array
from ..errors import InputError, never_stop
from .faces import sideways_reach
from .grid import Grid
from .overview import Overview

MOST_SECTIONS = 20_000
#: Metres. Faces further apart than the widest bench or ramp are separate walls.
WIDEST_BENCH = 40.0
#: Metres from toe to crest in plan, beyond which a wall is not followed.
_LONGEST_WALL = 2500.0
#: Metres within which most walls end, and so that are looked at first.
_FIRST_LOOK = 200.0
#: Metres round the boundary that are read too, since a wall may run on beyond it.
_MARGIN = 400
#: The site's steepest ground is this percentile of all that slopes by more than these degrees.
_STEEPEST_PERCENTILE, _LEVEL = 98, 5
#: Ground is a face above this share of that angle, but always above the angle of rubble and never on a ramp (degrees).
_FACE_SHARE, _ALWAYS_STEEP, _NEVER_STEEP = 0.7, 38, 12
#: Metres over which the faces' gradient is smoothed, to give a first direction that roughness does not sway.
_SMOOTHING = 6
#: A wall, or a facing wall that ends it, is at least this many times as high as the least face.
_LEAST_WALL_IN_FACES = 2
#: Cosines of the greatest turn from a wall: of a face that is part of it (63 degrees), of steep ground that a section
#: stands for (60), and of the next step along it (73).
_SAME_WALL, _COVERED, _SHARPEST_STEP = 0.45, 0.5, 0.3
#: Shares of the spacing: the ground to each side that a new section stands for, the same for one that was
#: refused, and the closest that two sections may be.
_COVERED_WIDTH, _REFUSED_WIDTH, _CLOSEST = 0.8, 0.25, 0.55
#: Metres in front of a toe and behind a crest that still belong to the wall.
_EDGE = 5
#: Metres of one step along a wall, short enough to follow a bend.
_STEP = 10.0
#: A corner is a nose if the wall turns by these degrees within these metres to each side. At twice the usual lateral
#: limit, a plane can then dip out of the corner and out of neither flank.
_SHARP_CORNER, _FLANK = 38.0, 12.0
#: Each flank must have this share of the corner's own steep ground, or it is only the end of a wall.
_LEAST_FLANK = 0.15
#: The cosine of the greatest turn (20 degrees) between a nose and a section whose place it takes.
_SAME_BEARING = 0.94
#: Times that a line is turned towards square.
_TURNS = 3
#: A line runs this many wall heights, and at least these metres, past the toe and the crest: room for a slip surface.
FLOOR_HEIGHTS, LEAST_FLOOR = 0.5, 15
BACK_HEIGHTS, LEAST_BACK = 1.75, 30


@dataclass(frozen=True)
class _Crossing:
    """A wall crossed at its mid-height. Toe and crest are distances ``uphill`` from there."""

    middle: complex
    uphill: complex
    toe: float
    crest: float
    height: float

    def at(self, distance: float) -> complex:
        return self.middle + distance * self.uphill

    def stands_for(self, other: _Crossing, half_width: float) -> bool:
        """Whether it runs beside another, and nearly its way."""
        is_parallel = (other.uphill / self.uphill).real > _SAME_BEARING
        return is_parallel and bool(self.covers(np.array(other.middle), np.array(other.uphill), half_width))

    def covers(self, places: Array, uphill: Array, half_width: float) -> Array:
        """Which places lie on this wall within ``half_width`` metres to either side, and rise its way."""
        offset = (places - self.middle) / self.uphill
        beside = (
            (np.abs(offset.imag) < half_width) & (offset.real > self.toe - _EDGE) & (offset.real < self.crest + _EDGE)
        )
        return beside & ((uphill / self.uphill).real > _COVERED * np.abs(uphill))


def section_name(number: int) -> str:
    """Letters as in a spreadsheet's columns, counting from 0.

    >>> section_name(0), section_name(27)
    ("A-A'", "AB-AB'")
    """
    letters = ""
    while number >= 0:
        letters, number = chr(ord("A") + number % 26) + letters, number // 26 - 1
    return f"{letters}-{letters}'"


class WallFinder:
    """The walls of a DEM within an area of the map (all of it, with no ``boundary``)."""

    def __init__(
        self,
        grid: Grid,
        boundary: BaseGeometry | None,
        least_height: float,
        longest_gap: float,
        checkpoint: Callable[[], None] = never_stop,
        cells_across: int = 2000,
    ) -> None:
        surveyed = Polygon(grid.outline)
        area = surveyed if boundary is None else surveyed.intersection(boundary)
        if area.area == 0:
            raise InputError("The boundary does not overlap the DEM; check that each has the right CRS.")
        self._locality = locality = grid.system.around(*area.centroid.coords[0])
        area, surveyed = locality.shape_on_ground(area), locality.shape_on_ground(surveyed)
        self._area, self._checkpoint, self._least_height = prep(area), checkpoint, least_height
        read = area.envelope.buffer(_MARGIN).intersection(surveyed)
        low, high = np.reshape(read.bounds, (2, 2))
        self._view = view = Overview(grid, locality, low, high, longest_gap, checkpoint, cells_across)
        slope = np.degrees(np.arctan(np.abs(view.gradient)))
        sloping = slope[slope > _LEVEL]
        steepest = np.percentile(sloping, _STEEPEST_PERCENTILE) if len(sloping) else 0.0
        #: The gradient on faces, and zero elsewhere.
        self._steep = view.gradient * (slope >= np.clip(_FACE_SHARE * steepest, _NEVER_STEEP, _ALWAYS_STEEP))
        east = ndimage.gaussian_filter(self._steep.real, _SMOOTHING / view.step)
        north = ndimage.gaussian_filter(self._steep.imag, _SMOOTHING / view.step)
        self._trend = east + 1j * north

    @property
    def step(self) -> float:
        """Metres between the heights in which walls are sought."""
        return self._view.step

    def sections(self, spacing: float) -> list[Array]:
        """Lines of two map points from floor to hilltop, in order clockwise round the pit."""
        mask = self._steep != 0
        places, uphill = self._view.places(mask), self._trend[mask]
        waiting = np.abs(uphill) + 1e-9
        chains: list[list[_Crossing]] = []
        placed: list[_Crossing] = []
        while waiting.any():
            self._checkpoint()
            seed = int(waiting.argmax())
            first = self._cross(places[seed], uphill[seed]) if self._inside(places[seed]) else None
            if first is not None and self._is_new(first, placed, spacing):
                placed.append(first)
                left = self._walk(first, 1j * spacing, placed)
                right = self._walk(first, -1j * spacing, placed)
                chains.append([*left[::-1], first, *right])
                for crossing in chains[-1]:
                    waiting[crossing.covers(places, uphill, spacing * _COVERED_WIDTH)] = 0
            elif first is not None:
                waiting[first.covers(places, uphill, spacing * _REFUSED_WIDTH)] = 0
            round_the_seed = max(4 * self._view.step, min(spacing / 3, _STEP))
            waiting[np.abs(places - places[seed]) < round_the_seed] = 0
            live = waiting > 0
            places, uphill, waiting = places[live], uphill[live], waiting[live]
        ordered = _in_order(chains, spacing)
        for nose in self._noses() if ordered else ():
            nearest = min(range(len(ordered)), key=lambda number: abs(ordered[number].middle - nose.middle))
            if ordered[nearest].stands_for(nose, min(spacing / 3, _FLANK)):
                ordered[nearest] = nose
            else:
                is_after = ((nose.middle - ordered[nearest].middle) / ordered[nearest].uphill).imag < 0
                ordered.insert(nearest + is_after, nose)
        return [self._line(crossing) for crossing in ordered]

    def _noses(self) -> list[_Crossing]:
        """A crossing along the middle of each convex corner, the sharpest first."""
        mask = (self._steep != 0) & (self._trend != 0)
        places, uphill = self._view.places(mask), self._trend[mask]
        uphill = uphill / np.abs(uphill)
        left, right = (self._view.at(self._trend, places + side * _FLANK * uphill, 0) for side in (1j, -1j))
        turn = np.degrees(np.angle(right * np.conj(left)))
        has_flanks = np.minimum(np.abs(left), np.abs(right)) > _LEAST_FLANK * np.abs(self._trend[mask])
        waiting = np.where(has_flanks & (turn > _SHARP_CORNER), turn * np.abs(self._trend[mask]), 0)
        heights, steepness = self._view.heights[mask], np.abs(self._steep[mask])
        noses: list[_Crossing] = []
        while waiting.any():
            self._checkpoint()
            seed = int(waiting.argmax())
            middle = left[seed] / abs(left[seed]) + right[seed] / abs(right[seed])
            # Its tip is where the seed's contour sticks out furthest.
            is_level = np.abs(heights - heights[seed]) < steepness[seed] * self._view.step
            near = np.flatnonzero((np.abs(places - places[seed]) < _FLANK) & is_level)
            setback = (heights[seed] - heights[near]) / steepness[seed]
            tip = places[near[((places[near] / middle * abs(middle)).real + setback).argmin()]]
            nose = self._cross(tip, middle, turns=0) if self._inside(tip) else None
            waiting[np.abs(places - places[seed]) < _FLANK] = 0
            if nose is not None:
                waiting[nose.covers(places, uphill, 2 * _FLANK)] = 0
                if not any(other.stands_for(nose, 2 * _FLANK) for other in noses):
                    noses.append(nose)
        return noses

    def section_at(self, x: float, y: float, reach: float) -> Array | None:
        """A line square to the wall nearest to a map point, if one lies within ``reach`` metres."""
        east, north = self._locality.to_ground(np.array([x, y]))
        mask = self._steep != 0
        places = self._view.places(mask)
        distance = np.abs(places - complex(east, north))
        for seed in np.argsort(distance)[:400:20]:
            crossing = self._cross(places[seed], self._trend[mask][seed]) if distance[seed] <= reach else None
            if crossing is not None:
                return self._line(crossing)
        return None

    def _inside(self, place: complex) -> bool:
        return bool(self._area.intersects(Point(place.real, place.imag)))

    def _scan(self, place: complex, uphill: complex, sense: int, length: float) -> tuple[Array, Array, Array]:
        """Distances out from a place, whether the ground there is a face of this wall, and of another."""
        distance = sense * np.arange(0, min(length, _LONGEST_WALL), self._view.step)
        gradient = self._view.at(self._steep, place + distance * uphill, 0) / uphill
        climb = np.cumsum(np.minimum(gradient.real, 0)) * self._view.step
        face = gradient.real > _SAME_WALL * np.abs(gradient)
        opposed = climb < -_LEAST_WALL_IN_FACES * self._least_height
        return distance, face, opposed

    def _extent(self, place: complex, uphill: complex, sense: int) -> float | None:
        """The signed distance to the wall's last face, uphill (``sense`` +1) or downhill; None if there is no face."""
        for length in (_FIRST_LOOK, _LONGEST_WALL):
            distance, face, opposed = self._scan(place, uphill, sense, length)
            reach = np.concatenate([[0.0], np.abs(distance[face & ~opposed]), [length]])
            broken = np.flatnonzero(reach[1:] - reach[:-1] > WIDEST_BENCH)
            if len(broken):
                break
        last = broken[0] if len(broken) else len(reach) - 2
        return sense * float(reach[last]) if last else None

    def _cross(self, place: complex, uphill: complex, turns: int = _TURNS) -> _Crossing | None:
        """The wall through or near a place, turning the line until it is square to the wall as a whole."""
        view = self._view
        for turn in range(turns + 1):
            if uphill == 0:
                return None
            uphill /= abs(uphill)
            ends = [end for sense in (-1, 1) if (end := self._extent(place, uphill, sense)) is not None]
            if not ends:
                return None
            if len(ends) == 1:
                # The place is off the wall, so look back from the far end for the near one.
                back = -int(math.copysign(1, ends[0]))
                width = self._extent(place + ends[0] * uphill, uphill, back) or 0.0
                ends.append(ends[0] + width)
            along = np.arange(min(ends) - view.step, max(ends) + 1.5 * view.step, view.step)
            heights = view.at(view.heights, place + along * uphill, np.nan)
            along, heights = along[np.isfinite(heights)], heights[np.isfinite(heights)]
            if len(along) < 2 or heights[-1] - heights[0] < _LEAST_WALL_IN_FACES * self._least_height:
                return None
            middle = along[np.argmax(heights >= (heights[0] + heights[-1]) / 2)]
            crossing = _Crossing(
                place + middle * uphill, uphill, along[0] - middle, along[-1] - middle, heights[-1] - heights[0]
            )
            if turn < turns:
                half_width = sideways_reach(crossing.height, view.step)
                corridor = place + (along + 1j * np.linspace(-half_width, half_width, 9)[:, None]) * uphill
                gradient = view.at(self._steep, corridor, 0)
                place, uphill = crossing.middle, gradient[(gradient / uphill).real > 0].sum()
        return crossing

    def _is_new(self, crossing: _Crossing, placed: list[_Crossing], spacing: float) -> bool:
        """Whether a crossing lies in the area, and clear of those already placed on its wall."""
        if len(placed) >= MOST_SECTIONS:
            raise InputError(f"More than {MOST_SECTIONS:,} sections would be placed; use a wider spacing.")
        corners = [crossing.at(distance) for distance in (crossing.toe, 0, crossing.crest)]
        if not self._area.intersects(MultiPoint([(corner.real, corner.imag) for corner in corners])):
            return False
        for other in reversed(placed):
            between = crossing.uphill + other.uphill
            if abs(between) > math.sqrt(3):  # they face within 60 degrees of each other
                # Measured square to their mean direction, two points of one curved wall are side by side.
                offset = (crossing.middle - other.middle) / between * abs(between)
                if abs(offset.imag) < _CLOSEST * spacing and other.toe - _EDGE < offset.real < other.crest + _EDGE:
                    return False
        return True

    def _walk(self, start: _Crossing, stride: complex, placed: list[_Crossing]) -> list[_Crossing]:
        """Crossings a stride apart to one side, in short steps that can follow a bend."""
        steps = math.ceil(abs(stride) / max(_STEP, 2 * self._view.step))
        found: list[_Crossing] = []
        here = start
        while True:
            self._checkpoint()
            for _ in range(steps):
                following = self._cross(here.middle + stride / steps * here.uphill, here.uphill)
                if following is None or (following.uphill / here.uphill).real < _SHARPEST_STEP:
                    return found
                here = following
            if not self._is_new(here, placed, abs(stride)):
                return found
            placed.append(here)
            found.append(here)

    def _line(self, crossing: _Crossing) -> Array:
        """From the floor to well behind the crest, short of the survey's edge and of any facing wall."""
        ends = []
        for sense, edge, wanted in (
            (-1, crossing.toe, max(LEAST_FLOOR, FLOOR_HEIGHTS * crossing.height)),
            (1, crossing.crest, max(LEAST_BACK, BACK_HEIGHTS * crossing.height)),
        ):
            distance, _, opposed = self._scan(crossing.at(edge), crossing.uphill, sense, wanted + 2 * self._view.step)
            ahead = crossing.at(edge) + (distance + 2 * sense * self._view.step) * crossing.uphill
            unsurveyed = np.isnan(self._view.at(self._view.heights, ahead, np.nan))
            barred = opposed | unsurveyed | (np.abs(distance) > wanted)
            stop = np.argmax(np.append(barred[1:], True))  # the last step before the first that is barred
            end = crossing.at(edge + distance[stop])
            ends.append([end.real, end.imag])
        return self._locality.to_map(np.array(ends))


def _in_order(chains: list[list[_Crossing]], spacing: float) -> list[_Crossing]:
    """Join stretches of wall end to start, beginning at the start that is furthest from any end."""
    if not chains:
        return []
    chain = max(chains, key=lambda each: min(abs(each[0].middle - other[-1].middle) for other in chains) * len(each))
    ordered: list[_Crossing] = []
    while True:
        ordered += chain
        chains = [other for other in chains if other is not chain]
        if not chains:
            break
        chain = min(chains, key=lambda each: abs(each[0].middle - ordered[-1].middle))
    is_closed = abs(ordered[0].middle - ordered[-1].middle) < 2 * spacing and len(ordered) > 6
    if is_closed:  # a closed pit starts in the north
        north = max(range(len(ordered)), key=lambda number: ordered[number].middle.imag)
        return ordered[north:] + ordered[:north]
    return ordered
