"""The work of a task that checks sections. All but ``checker`` itself runs on the worker thread."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from qgis.core import QgsProject, QgsTask

from ..engine.results.layer import Row
from ..engine.results.rows import Tables
from ..engine.run.pit_run import run_pit
from ..engine.site.lines import Line
from ..engine.site.site import Site
from ..processing.algorithm import checkpoint_of
from .snapshot import snapshot
from .state import State

#: Finds the lines to check.
LineMaker = Callable[[Site, Callable[[], None]], list[Line]]


class Checked(NamedTuple):
    """Result tables that are not yet in any file, and their CRS."""

    tables: Tables
    crs: str | None


def checker(
    project: QgsProject,
    state: State,
    make_lines: LineMaker,
    *,
    remedies: bool = False,
    runout: bool = False,
    output: str | None = None,
) -> Callable[[QgsTask], Checked]:
    """The work, on a copy of the inputs as they now are. With ``output``, a stopped run can go on from its journal.

    Remedies and rockfall in 3D take many times as long as the checks, so they are worked out only on request.
    """
    inputs, settings = snapshot(project, state)

    def work(task: QgsTask) -> Checked:
        def on_line(done: int, _: list[Row]) -> None:
            task.setProgress(100 * done / len(lines))

        site = Site(inputs, replace(settings, remedies=remedies, runout=runout))
        checkpoint = checkpoint_of(task)
        lines = make_lines(site, checkpoint)
        tables = run_pit(site, lines, on_line, output=output, checkpoint=checkpoint, terrain_alone=True)
        return Checked(tables, site.system.wkt)

    return work
