"""Design a pit sector by sector, from its present walls or from an outline, and prove it on the DEM that it leaves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import nearest_points

from ..arrays import Array
from ..checks.check import Check, governing
from ..design.designer import ANGLE_MARGIN, FLATTEST, Design, Designer
from ..errors import InputError
from ..section.pit_blocks import pit_blocks
from ..sharing import AtHome, Mapper
from ..site.lines import Cut, Line, cut_line, section_lines
from ..site.site import Site, domain_numbers
from ..site.zones import read_boundary
from ..tables.places import parts
from ..tables.sheet import Sheet
from ..terrain.coordinates import bearing_of
from ..terrain.pit_shell import LocalDem, Shell, rings_of
from ..terrain.placement import section_name
from ..terrain.profile import Path, simplified
from ..terrain.template import SLACK, Blank, Template, distance_to
from ..terrain.wall import Wall
from .tasks import run_tasks, tasks_of

_SIDES = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_MOST_RERUNS = 8


@dataclass(frozen=True, eq=False)
class Place:
    """A section to design on. ``foot`` is where it meets the edge of an outline's floor."""

    cut: Cut
    blank: Blank
    sector: str
    foot: complex = 0j


class Rerun(NamedTuple):
    """A section of the cut DEM, on a wall that the design made."""

    toe: complex
    verdict: str
    checks: list[Check]


def sector_of(site: Site, wall: Wall, x: float) -> str:
    """The domain at a point of the wall, else the side of the pit that the wall stands on."""
    number = domain_numbers(site.domains, wall.map_points(np.array([x])))[0]
    return site.domains[number].name if number >= 0 else f"{_SIDES[round(wall.direction / 45 + 4) % 8]} wall"


def design_sectors(
    site: Site, places: list[Place], mapper: Mapper, checkpoint: Callable[[], None]
) -> dict[str, Design]:
    names = list(dict.fromkeys(place.sector for place in places))
    blanks = [[place.blank for place in places if place.sector == name] for name in names]
    return dict(zip(names, mapper(partial(_design_of, site, AtHome(checkpoint)), blanks)))


def _design_of(site: Site, checkpoint: Callable[[], None], blanks: list[Blank]) -> Design:
    return Designer(site, blanks, checkpoint).design()


class Outline:
    """A floor or a crest outline on the ground, with the level of the floor."""

    def __init__(self, site: Site, floor: Sheet | None, crest: Sheet | None) -> None:
        sheet = floor or crest
        if sheet is None or (floor and crest):
            raise InputError("Give one outline: the floor's or the crest's.")
        if site.settings.floor_level is None:
            raise InputError("Give floor_level, the elevation of the designed floor.")
        area = read_boundary(sheet, site.system)
        self.site, self.is_crest, self.level = site, floor is None, site.settings.floor_level * site.system.height
        self.ground = LocalDem(site.grid, site.system.around(*area.centroid.coords[0]))
        self.area = self.ground.locality.shape_on_ground(area)
        if not self._highest(0.0) > self.level + SLACK:
            raise InputError(f"{sheet.source}: lies off the DEM, or the ground there is not above floor_level.")

    def _highest(self, reach: float) -> float:
        west, south, east, north = self.area.bounds
        x, y = np.linspace(west - reach, east + reach, 150), np.linspace(south - reach, north + reach, 150)
        return float(np.nan_to_num(self.ground.at(x + 1j * y[:, None]), nan=-np.inf).max())

    def shell(self, controls: list[tuple[complex, Template]]) -> Shell:
        reach = self.site.metres("spacing") / 2
        if self.is_crest:
            return Shell.inside(self.area, self.ground, self.level, controls, reach)
        spread = 0.0
        while True:  # a wider pit may meet higher ground, which widens it again
            shell = Shell(
                self.area, self.level, self._highest(spread) - self.level + controls[0][1].height, controls, reach
            )
            if shell.spread < spread + 1:
                return shell
            spread = shell.spread

    def places(self, template: Template) -> list[Place]:
        """Sections a spacing apart, half way up the wall that a first template would leave."""
        shell = self.shell([(0j, template)])
        found: list[Place] = []
        spacing, edge = self.site.metres("spacing"), shell.floor.boundary
        rims = np.vstack([np.array(ring.coords) for ring in rings_of(shell.floor)]) @ [1, 1j]
        rise = np.nan_to_num(self.ground.at(rims) - self.level).mean()
        half = max(float(distance_to(np.array(rise), template.height, template.run, template.width)) / 2, 2.0)
        for ring in rings_of(shell.floor.buffer(half)):
            for along in np.linspace(0, ring.length, max(round(ring.length / spacing), 8), endpoint=False):
                middle = ring.interpolate(along)
                foot = np.array(nearest_points(edge, middle)[0].coords[0])
                uphill = np.array(middle.coords[0]) - foot
                place = self._place(
                    section_name(len(found)), foot, uphill / np.hypot(*uphill), half, 4 * shell.spread + 200, template
                )
                if place:
                    found.append(place)
        if not found:
            raise InputError("The outline leaves no wall to design; check floor_level.")
        return found

    def _place(
        self, name: str, foot: Array, uphill: Array, half: float, length: float, template: Template
    ) -> Place | None:
        site, front = self.site, length / 2
        path = Path(self.ground.locality, foot + np.outer([-front, length], uphill), np.array([0, front + length]))
        cell = site.grid.cell_size(path.locality)
        x = np.arange(0, front + length, max(cell, 0.5))
        heights = site.grid.heights(path.map_points(x))
        known = np.isfinite(heights)
        if not known[np.abs(x - front - half).argmin()]:
            return None
        ground = simplified(x, np.interp(x, x[known], heights[known]), 0.1)
        wall = Wall(path, np.array([[0, 0], [x[-1], x[-1]]]), ground, (), float(bearing_of(-uphill)), 0.0, cell, 0, ())
        anchor = {"toe": front}
        if self.is_crest:
            rim = parts(LineString([foot, foot + length * uphill]).intersection(self.area.boundary))
            anchor = {"crest": front + min((Point(foot).distance(each) for each in rim), default=2 * half)}
        blank = Blank(wall, self.level, float(x[known][-1]), **anchor)
        try:
            designed = blank.cut(template, site.metres("min_face_height"))[0]
        except InputError:
            return None  # the floor opens onto lower ground here
        cut = Cut(name, designed.line, "placed")
        return Place(cut, blank, sector_of(site, wall, front + half), complex(*foot))

    def proved(
        self, places: list[Place], designs: dict[str, Design], checkpoint: Callable[[], None], mapper: Mapper = map
    ) -> tuple[Shell, dict[str, list[Rerun]]]:
        """Run the cut DEM as a pit, and ease each sector that fails there until none does. It changes ``designs``."""
        feet = np.array([place.foot for place in places])
        for attempt in range(_MOST_RERUNS):
            shell = self.shell([(place.foot, designs[place.sector].template) for place in places])
            site = Site(
                replace(self.site.inputs, dem=self.ground.cut(shell), bench_lines=None),
                replace(self.site.settings, wall="surveyed"),
            )
            site.faults = self.site.faults  # where they were put on the ground, before it was cut
            reruns = defaultdict(list)
            lines = section_lines(site, checkpoint)
            pit_blocks(site, checkpoint, mapper)
            for on_line in mapper(partial(self._rerun, site, AtHome(checkpoint)), lines):
                for found in on_line:
                    reruns[places[np.abs(feet - found.toe).argmin()].sector].append(found)
            failing = {}
            for name, assessments in reruns.items():
                check = governing([each for found in assessments for each in found.checks])
                if check and check.verdict == "fail" and designs[name].meets:
                    failing[name] = check
            if not failing or attempt == _MOST_RERUNS - 1:
                break
            for name, check in failing.items():
                old, step = designs[name].template, Designer(site, (), checkpoint).width_step
                limit = f"{check.mode.title.lower()} at {check.scale.replace('_', '-')} scale, on the cut DEM"
                if check.scale == "bench" and check.mode.has_fos:
                    flatter = replace(old, angle=max(old.angle - ANGLE_MARGIN * (1 + attempt // 2), FLATTEST))
                    designs[name] = replace(designs[name], template=flatter, face_limit=limit)
                else:
                    wider = replace(old, width=old.width + step * round((1 + attempt // 2) / step))
                    designs[name] = replace(designs[name], template=wider, width_limit=limit)
        return shell, reruns

    def _rerun(self, site: Site, checkpoint: Callable[[], None], line: Line) -> list[Rerun]:
        checkpoint()
        return [
            Rerun(toe, found.verdict, list(found.checks))
            for found in run_tasks(tasks_of(site, cut_line(site, line, whole=True), checkpoint), checkpoint)
            if (toe := self._toe_if_cut(found.cut.wall)) is not None
        ]

    def _toe_if_cut(self, wall: Wall | None) -> complex | None:
        """The toe of a wall that the design made, in part at least."""
        if wall is None:
            return None
        toes = np.array([face.toe for face in wall.faces])
        points = wall.map_points(toes[:, 0])
        was_cut = (self.site.grid.heights(points) - toes[:, 1] > 2 * SLACK).any()
        return complex(*self.ground.locality.to_ground(points[0])) if was_cut else None

    def on_map(self, area: BaseGeometry) -> BaseGeometry:
        from shapely.affinity import affine_transform

        locality = self.ground.locality
        return affine_transform(area, [*np.linalg.inv(locality.matrix).ravel(), *locality.origin])
