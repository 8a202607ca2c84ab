"""Put a design in the place of a surveyed wall, so that it is checked and mapped like one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..site.lines import Cut, crest_to_boundary
from ..site.site import Site
from ..terrain.template import Blank, Template
from ..terrain.wall import Wall
from .designer import Design, Designer


def blank_of(site: Site, wall: Wall) -> Blank:
    level = site.settings.floor_level
    floor = wall.faces[0].toe[1] if level is None else level * site.system.height
    pushback = site.optional_metres("pushback") or 0.0
    length = pushback + max(8 * (wall.faces[-1].crest[1] - floor), 200)
    return Blank.behind(wall, site.grid, length, floor, pushback=pushback)


def with_template(site: Site, cut: Cut, blank: Blank, template: Template, design: Design | None = None) -> Cut:
    wall, area = blank.cut(template, site.metres("min_face_height"))
    limits = (design.face_limit, design.width_limit) if design else None
    return replace(
        cut, wall=wall, crest_to_boundary=crest_to_boundary(site, wall), template=template, dug_area=area, limits=limits
    )


def designed(site: Site, cut: Cut, checkpoint: Callable[[], None]) -> Cut:
    """As the setting ``wall`` asks. The line stays as it was drawn, so that a rerun starts from the same wall."""
    if cut.wall is None or site.settings.wall == "surveyed":
        return cut
    blank = blank_of(site, cut.wall)
    if site.settings.wall == "designed":
        return with_template(site, cut, blank, site.template)
    design = Designer(site, [blank], checkpoint).design()
    return with_template(site, cut, blank, design.template, design)
