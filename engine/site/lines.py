"""The section lines of a site, drawn or placed, and the walls that each one cuts."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import LineString, Point, Polygon

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError, never_stop
from ..joints.orientation import bearing_gap
from ..tables import places
from ..tables.sheet import Sheet
from ..tables.table import Column, Table
from ..terrain.overhang import NEAR, with_overhang
from ..terrain.placement import MOST_SECTIONS, WallFinder, section_name
from ..terrain.profile import Profile, cut_profile
from ..terrain.template import Template
from ..terrain.wall import Wall, find_walls
from ..terrain.whole_wall import whole_line
from .site import Site

#: Metres from a click within which a wall is sought.
_CLICK_REACH = 25.0


@dataclass(frozen=True, eq=False)
class Line:
    """``points`` are (x, y) rows in the DEM's CRS. ``origin`` is placed, layer (the user's lines) or drawn."""

    name: str
    points: Array
    origin: str


@dataclass(frozen=True, eq=False)
class Cut:
    """A line with the wall under it, or with the reason why there is none in ``status``.

    ``crest_to_boundary`` is in metres, and negative for a crest outside the permit.
    """

    name: str
    points: Array
    origin: str
    wall: Wall | None = None
    status: str = "ok"
    crest_to_boundary: float | None = None
    #: Where the wall is a design: its template, the square metres dug, and what limits its face and its width.
    template: Template | None = None
    dug_area: float = 0.0
    limits: tuple[str, str] | None = None


def section_lines(site: Site, checkpoint: Callable[[], None] = never_stop, taken: Collection[str] = ()) -> list[Line]:
    """The user's lines, or else lines placed on the walls inside the boundary. None has a name in ``taken``."""
    if site.inputs.sections is not None:
        return _from_layer(site.inputs.sections, site, taken)
    finder = WallFinder(site.grid, site.boundary, site.metres("min_face_height"), site.metres("max_gap"), checkpoint)
    lines = [
        Line(name, points, "placed") for points, name in zip(finder.sections(site.metres("spacing")), free_names(taken))
    ]
    if finder.step > max(site.metres("min_face_height"), 1.01 * site.grid.cell_size(site.centre)):
        site.notes.append(
            f"The area is so large that walls were sought on a {finder.step:.0f} m grid, and any under about "
            f"{2.5 * finder.step:.0f} m high may have no section. Give a smaller boundary, or draw lines on them."
        )
    if not lines:
        raise InputError(
            f"No wall was found in {site.inputs.dem.source}{' inside the boundary' if site.boundary else ''}. "
            "Check its height unit, lower min_face_height, or draw section lines."
        )
    return lines


def _from_layer(sheet: Sheet, site: Site, taken: Collection[str]) -> list[Line]:
    table = Table(sheet, {"name": Column("section sectionname label id")})
    found = [
        (name, points)
        for name, shape in zip(table.texts("name"), places.geometries(table, site.system))
        for points in places.lines(shape) or [np.empty((0, 2))]
    ]
    if not any(len(points) for _, points in found):
        raise InputError(f"{sheet.source}: holds no lines; give a layer of section lines.")
    if len(found) > MOST_SECTIONS:
        raise InputError(f"{sheet.source}: has {len(found):,} lines; the limit is {MOST_SECTIONS:,}.")
    given, used, lines = {name for name, _ in found}, set(taken), []
    spare = free_names(given | used)
    for name, points in found:
        unique, copy = name or next(spare), 1
        while unique in used or (copy > 1 and unique in given):
            copy += 1
            unique = f"{name} #{copy}"
        used.add(unique)
        lines.append(Line(unique, points, "layer"))
    return lines


def line_at(site: Site, name: str, x: float, y: float) -> Line:
    """A section square to the wall at a point of the map."""
    ring = site.system.around(x, y).to_map(_CLICK_REACH * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]))
    if not site.grid.covers(np.array([[x, y]]))[0]:
        raise InputError("That point is off the DEM; click on a wall.")
    finder = WallFinder(
        site.grid, Polygon(ring), site.metres("min_face_height"), site.metres("max_gap"), cells_across=480
    )
    points = finder.section_at(x, y, _CLICK_REACH)
    if points is None:
        raise InputError("There is no wall near that point. Click on a face, or draw the line with two or more clicks.")
    return Line(name, points, "drawn")


def free_names(taken: Collection[str]) -> Iterator[str]:
    """A-A', B-B' ... less those that are taken, whole or as one of a line's two walls."""
    stems = {name.split(" (")[0] for name in taken}
    return (name for number in itertools.count() if (name := section_name(number)) not in stems)


def _walls_under(site: Site, points: Array) -> tuple[Profile, list[Wall]]:
    profile = cut_profile(site.grid, points, site.metres("max_gap"))
    marks = site.bench_lines.crossings(profile.path) if site.bench_lines else None
    return profile, find_walls(site.grid, profile, site.metres("min_face_height"), marks)


def _whole_walls(site: Site, points: Array, profile: Profile, walls: list[Wall]) -> list[Wall]:
    """The same walls, followed beyond the ends of their line."""
    longer = whole_line(site.grid, points, profile, walls, site.metres("min_face_height"), site.metres("max_gap"))
    if len(longer) == len(points):
        return walls
    found, whole = _walls_under(site, longer)[1], []
    for wall in walls:
        middle = Point(wall.map_points(np.array((wall.faces[0].toe[0] + wall.faces[-1].crest[0]) / 2)))
        same_way = [each for each in found if bearing_gap(each.direction, wall.direction) < 90]
        own = min(same_way, key=lambda each: LineString(each.line).distance(middle), default=wall)
        if own.height > wall.height + site.metres("min_face_height"):
            words = "The line stops short of the wall's toe or crest, so the DEM was followed beyond it."
            own = replace(own, cautions=(*own.cautions, Caution(Concern.ENDS_ON_A_FACE, words)))
        whole += [] if own in whole else [own]
    return whole


def cut_line(site: Site, line: Line, *, whole: bool = False) -> list[Cut]:
    """One cut for each wall that the line crosses. A verdict needs the ``whole`` of each, beyond the line's ends."""
    try:
        profile, walls = _walls_under(site, line.points)
        if whole:
            walls = _whole_walls(site, line.points, profile, walls)
        # A placed section stands for the wall half way to the next, so that no overhang falls between two.
        reach = max(site.metres("spacing") / 2, NEAR) if line.origin == "placed" else NEAR
        walls = [with_overhang(site.grid, wall, reach) for wall in walls]
    except InputError as error:
        return [Cut(line.name, line.points, line.origin, status=str(error))]
    if len(walls) == 1:
        return [Cut(line.name, line.points, line.origin, walls[0], crest_to_boundary=crest_to_boundary(site, walls[0]))]
    return [
        Cut(
            f"{line.name} ({number})",
            wall.line,
            line.origin,
            wall,
            crest_to_boundary=crest_to_boundary(site, wall),
        )
        for number, wall in enumerate(walls, 1)
    ]


def crest_to_boundary(site: Site, wall: Wall) -> float | None:
    if site.boundary is None:
        return None
    locality = wall.path.locality
    crest = Point(locality.to_ground(wall.map_points(np.array(wall.faces[-1].crest[0]))))
    area = locality.shape_on_ground(site.boundary)
    distance = float(crest.distance(area.boundary))
    return distance if area.intersects(crest) else -distance
