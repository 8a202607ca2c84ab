"""The work of the tasks that check sections. What these functions return runs on a worker thread."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.results.layer import Row
from ..engine.results.rows import Tables
from ..engine.run.pit_run import run_pit
from ..engine.site.lines import Line
from ..engine.site.site import Site
from ..engine.terrain.grid import Grid
from ..engine.terrain.profile import cut_profile
from ..engine.units import length_unit_name
from ..processing.workers import qgis_mapper
from .sites import Request, Sites
from .tasks import Task

#: Finds the lines to check.
LineMaker = Callable[[Site, Callable[[], None]], list[Line]]

#: What the first check and its picture would otherwise stop to import.
_SLOW_IMPORTS = (
    "osgeo.gdal_array",
    "..engine.report.drawing",
    "..engine.report.bare_wall",
    "..engine.figures.envelope",
)


class Checked(NamedTuple):
    """Result tables that are not yet in any file, and their CRS."""

    tables: Tables
    crs: str | None


class Ground(NamedTuple):
    """The profile under a line, in ``unit``."""

    distance: Array
    height: Array
    unit: str


def ground_under(grid: Grid, points: Array) -> Ground:
    """Straight across any holes. Raises InputError for a line that is off the DEM."""
    profile, length = cut_profile(grid, points, 1e9), grid.system.length
    return Ground(profile.distance / length, profile.height / length, length_unit_name(length).replace("ftUS", "ft"))


def check_one(
    sites: Sites, request: Request, make_lines: LineMaker, show: Callable[[Ground], None] | None = None
) -> Callable[[Task], Checked]:
    """On the site that is kept. Before any check, ``show`` is given the ground, on the main thread."""

    def work(task: Task, site: Site) -> Checked:
        lines = make_lines(site, task.checkpoint)
        if show is not None:
            with suppress(InputError):  # the section's status will say why it has no ground
                ground = ground_under(site.grid, lines[0].points)
                task.tell(lambda: show(ground))
        sites.cut_blocks(site, task.checkpoint)
        tables = run_pit(site, lines, lambda *_: None, checkpoint=task.checkpoint, terrain_alone=True)
        return Checked(tables, site.system.wkt)

    return sites.lend(request, work)


def check_many(request: Request, make_lines: LineMaker, output: str | None = None) -> Callable[[Task], Checked]:
    """On its own site, and on every core if that gains. With ``output``, a stopped run can be resumed."""

    def work(task: Task) -> Checked:
        def on_line(done: int, _: list[Row]) -> None:
            task.setProgress(100 * done / len(lines))

        site = request.site()
        lines = make_lines(site, task.checkpoint)
        with qgis_mapper(len(lines), task.checkpoint) as mapper:
            tables = run_pit(
                site, lines, on_line, output=output, checkpoint=task.checkpoint, mapper=mapper, terrain_alone=True
            )
        return Checked(tables, site.system.wkt)

    return work


def prepare(sites: Sites, request: Request, point: Array | None) -> Callable[[Task], None]:
    """Do ahead of a check all that can be done: read the site, cut its blocks, and place a line at any ``point``."""

    def work(task: Task, site: Site) -> None:
        if point is not None:
            sites.line_at(site, "", *point)
        for name in _SLOW_IMPORTS:
            task.checkpoint()
            importlib.import_module(name, __package__)
        sites.cut_blocks(site, task.checkpoint)

    return sites.lend(request, work)
