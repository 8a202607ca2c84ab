"""Rockfall on one section: its course, its release points and its roads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry import LineString, Point

from ..arrays import Array
from ..cautions import Caution, Concern
from ..rockfall.catchment import Catchment, Release, catchment
from ..rockfall.contact import SURFACES
from ..rockfall.course import REPOSE, Barrier, Course
from ..site.site import Site
from ..tables.places import parts
from ..tables.road_sheet import Road
from ..terrain.coordinates import heading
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
#: Metres. Rocks scatter round a barrier that does not run on this far to each side of a section.
_BARRIER_REACH = 5.0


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
    #: Metres of floor to the nearest road or structure in the section's stretch; under 0 for one on the benches.
    room: float = math.inf
    has_own_releases: bool = False
    cautions: tuple[Caution, ...] = ()

    @classmethod
    def of(cls, site: Site, wall: Wall, unit_weight: float) -> Rockfall:
        settings, corners = site.settings, np.array([point for face in wall.faces for point in (face.toe, face.crest)])
        edges = np.unique([*wall.ground[[0, -1], 0], *corners[:, 0]])
        pieces = (np.unique(np.clip(wall.ground[:, 0], start, end)) for start, end in zip(edges, edges[1:]))
        ground = np.vstack([simplified(x, wall.ground_at(x), _SMOOTHING) for x in pieces if len(x) > 1])
        covers = [(*span, cover) for area, cover in site.surfaces for span in spans_in(wall, area)]
        inside = wall.knots[0, 1], wall.knots[-1, 1]
        crossed = [
            replace(each, x=float(wall.x_of(np.array(along))))
            for along, each in site.barriers.crossings(wall.path)
            if inside[0] < along < inside[1]
        ]
        barriers = [each for each in crossed if _runs_on(site, wall, each)]
        cautions = tuple(
            Caution(
                Concern.DATA_LEFT_OUT, f"{each.name} ends beside the section, so rocks go round it. It is not counted."
            )
            for each in crossed
            if each not in barriers
        )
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
        kept, room = site.optional_metres("stand_off"), _room(site, wall)
        return cls(wall, course, release, settings.standoff_share, below, kept, room, bool(chosen.any()), cautions)

    @cached_property
    def fallen(self) -> Catchment | None:
        """Where the rocks stop; None where none are dropped. Worked out when first asked for, so by a worker."""
        if not self.release.count:
            return None
        crests = np.array([face.crest[0] for face in self.wall.faces])
        edges = [x + (road.values["width"] or 0) / 2 for x, road in self.roads]
        toe = self.wall.faces[0].toe[0]
        places = edges if self.kept_clear is None else [*edges, toe - min(self.kept_clear, self.room)]
        return catchment(self.course, self.release, toe, crests, self.standoff_share, places)

    @property
    def within_stand_off(self) -> float | None:
        """The least share of the rocks from any one place that stay on the floor that is kept clear."""
        beyond = self.fallen.reaching[-1] if self.fallen and self.kept_clear is not None else None
        return None if beyond is None else 1 - beyond

    @property
    def least_stand_off(self) -> float | None:
        """Metres of floor to keep clear. None where rocks run off the section, or reach a road or a structure."""
        fallen = self.fallen
        return None if fallen is None or fallen.is_open or fallen.standoff > self.room else fallen.standoff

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


def _runs_on(site: Site, wall: Wall, barrier: Barrier) -> bool:
    """One barrier may be drawn in several pieces."""
    locality = wall.path.locality
    near = Point(locality.to_ground(wall.map_points(np.array(barrier.x)))).buffer(_BARRIER_REACH)
    pieces = (shape for shape, each in zip(site.barriers.shapes, site.barriers.things) if each.kind == barrier.kind)
    return sum(locality.shape_on_ground(shape).intersection(near).length for shape in pieces) > 1.9 * _BARRIER_REACH


def _room(site: Site, wall: Wall) -> float:
    """Roads and structures are sought from the top crest outwards, and for half a spacing to each side."""
    locality, outwards = wall.path.locality, heading(wall.direction)
    toe, crest = wall.toe_and_crest()
    end = toe + max(3 * wall.height, _LEAST_LEAD) * outwards
    stretch = LineString([crest, end]).buffer(site.metres("spacing") / 2, cap_style=2)
    used = [(shape, road.values["width"] or 0) for shape, road in zip(site.road_lines.shapes, site.road_lines.things)]
    used += [(site.structures, 0)] if site.structures else []
    return min(
        (
            float(((np.array(part.convex_hull.buffer(1e-3, 1).exterior.coords) - toe) @ outwards).min()) - width / 2
            for shape, width in used
            for part in parts(locality.shape_on_ground(shape).intersection(stretch))
            if not part.is_empty
        ),
        default=math.inf,
    )


def _ledge(ground: Array, face: Face) -> list[float]:
    """The lip of the lowest ledge in a face's upper half. It may hold all that falls from above, but sheds its own."""
    (x, y), (run, rise) = ground[:-1].T, np.diff(ground, axis=0).T
    high = (x > face.toe[0]) & (x < face.crest[0]) & (y > face.toe[1] + face.height / 2)
    return x[high & (rise < run * math.tan(math.radians(REPOSE)))][:1].tolist()
