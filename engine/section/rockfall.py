"""Rockfall on one section: its course, its release points and its roads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..rockfall.catchment import Catchment, Release, catchment
from ..rockfall.contact import SURFACES
from ..rockfall.course import REPOSE, Course
from ..site.site import Site
from ..tables.road_sheet import Road
from ..terrain.profile import simplified
from ..terrain.wall import Face, Wall
from ..units import GRAVITY
from .field_data import nearest
from .geology import spans_in

#: kN/m3, where no material gives one.
USUAL_UNIT_WEIGHT = 26.0
#: Metres. Smaller bumps are a survey's noise, and roughness stands for them.
_SMOOTHING = 0.2
#: Metres. A section may start short of the road under it, so roads are sought this far in front, or the wall's height.
_LEAST_LEAD = 30.0


def block_mass(site: Site, unit_weight: float = USUAL_UNIT_WEIGHT) -> float:
    """Of a falling block, in kg."""
    return site.metres("block_size") ** 3 * unit_weight * 1e3 / GRAVITY


@dataclass(frozen=True, eq=False)
class Rockfall:
    """All that the rocks of one section need. ``roads`` are at their centre line's x."""

    wall: Wall
    course: Course
    release: Release
    standoff_share: float
    roads: list[tuple[float, Road]]
    #: Metres of floor in front of the toe that nobody enters.
    kept_clear: float | None = None

    @classmethod
    def of(cls, site: Site, wall: Wall, unit_weight: float) -> Rockfall:
        settings, corners = site.settings, np.array([point for face in wall.faces for point in (face.toe, face.crest)])
        edges = np.unique([*wall.ground[[0, -1], 0], *corners[:, 0]])
        pieces = (np.unique(np.clip(wall.ground[:, 0], start, end)) for start, end in zip(edges, edges[1:]))
        ground = np.vstack([simplified(x, wall.ground_at(x), _SMOOTHING) for x in pieces if len(x) > 1])
        covers = [(*span, cover) for area, cover in site.surfaces for span in spans_in(wall, area)]
        inside = wall.knots[0, 1], wall.knots[-1, 1]
        barriers = [
            replace(each, x=float(wall.x_of(np.array(along))))
            for along, each in site.barriers.crossings(wall.path)
            if inside[0] < along < inside[1]
        ]
        course = Course.of(ground, SURFACES[settings.face_surface], SURFACES[settings.bench_surface], covers, barriers)
        tops = [x for face in wall.faces for x in (*_ledge(ground, face), face.crest[0])]
        points = np.column_stack([tops, np.zeros(len(tops))])
        distance, along = nearest(wall, site.releases[:, :2])
        chosen = distance <= site.metres("spacing") / 2
        points = np.column_stack([wall.x_of(along), site.releases[:, 2]])[chosen] if chosen.any() else points
        release = Release(points, settings.rocks, settings.release_speed, block_mass(site, unit_weight), settings.seed)
        lead = max(wall.height, _LEAST_LEAD)
        roads = [
            (float(wall.x_of(np.array(along))) + min(along - inside[0], 0), road)
            for along, road in site.road_lines.crossings(wall.path, lead)
            if inside[0] - lead < along
        ]
        below = [each for each in roads if each[0] < corners[-2, 0]]
        return cls(wall, course, release, settings.standoff_share, below, site.optional_metres("stand_off"))

    @cached_property
    def fallen(self) -> Catchment | None:
        """Where the rocks stop; None where none are dropped. Worked out when first asked for, so by a worker."""
        if not self.release.count:
            return None
        crests = np.array([face.crest[0] for face in self.wall.faces])
        edges = [x + (road.values["width"] or 0) / 2 for x, road in self.roads]
        return catchment(self.course, self.release, self.wall.faces[0].toe[0], crests, self.standoff_share, edges)

    @property
    def least_stand_off(self) -> float | None:
        """Metres of floor to keep clear. None where none would do: the rocks run off the section, or reach a road."""
        fallen, toe = self.fallen, self.wall.faces[0].toe[0]
        if fallen is None or fallen.is_open:
            return None
        edges = [x + (road.values["width"] or 0) / 2 for x, road in self.roads]
        return None if any(edge > toe - fallen.standoff for edge in edges) else fallen.standoff

    def hazards(self, fallen: Catchment | None) -> list[tuple[float, float, dict[str, Any]]]:
        """For each road below a face: its x, the height of the wall above it, and its rating."""
        found = []
        for number, (x, road) in enumerate(self.roads):
            height = self.wall.faces[-1].crest[1] - float(self.wall.ground_at(np.array(x)))
            found.append(
                (
                    x,
                    road.values["slope_height"] or height,
                    road.rated(height, fallen.reaching[number] if fallen else None),
                )
            )
        return found


def _ledge(ground: Array, face: Face) -> list[float]:
    """The lip of the lowest ledge in a face's upper half. It may hold all that falls from above, but sheds its own."""
    (x, y), (run, rise) = ground[:-1].T, np.diff(ground, axis=0).T
    high = (x > face.toe[0]) & (x < face.crest[0]) & (y > face.toe[1] + face.height / 2)
    return x[high & (rise < run * math.tan(math.radians(REPOSE)))][:1].tolist()
