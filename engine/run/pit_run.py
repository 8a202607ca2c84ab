"""From a site and its lines to the result tables: the one run behind the dock, the toolbox and the command."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from shapely.geometry import LineString, Point

from ..checks.assessment import Assessment
from ..errors import InputError, never_stop
from ..report.findings import findings_of
from ..results.journal import Journal
from ..results.layer import Row
from ..results.rows import Tables, assessment_rows, completed, result_tables
from ..results.runout_rows import runout_in_words, runout_rows
from ..runout.drop import drop_rocks
from ..runout.sources import has_faces
from ..section.pit_blocks import Block, pit_blocks
from ..site.lines import Line, cut_line, free_names, line_at, section_lines
from ..site.site import Site
from .tasks import INTERNAL_ERROR, Task, run_tasks, tasks_of

#: Like the built-in map, perhaps over several processes, keeping the order.
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
#: Told the number of lines done, and the last one's rows of ``sections``.
OnLine = Callable[[int, list[Row]], None]


def run_pit(
    site: Site,
    lines: list[Line],
    on_line: OnLine,
    *,
    output: str | None = None,
    checkpoint: Callable[[], None] = never_stop,
    mapper: Mapper = map,
    terrain_alone: bool = False,
) -> Tables:
    """Finished lines are kept beside ``output`` until ``discard_journal``, and are not checked twice.

    ``checkpoint`` may raise Cancelled; leave it out where ``mapper`` uses other processes. With ``terrain_alone`` a
    site with no materials is no error: each section gives its shape, and what a verdict needs.
    """
    if not site.materials and not terrain_alone:
        raise InputError("No materials are given; add a materials table.")
    pit_blocks(site, checkpoint)
    journal = Journal(output, site) if output and len(lines) > 1 else None
    done: dict[int, Tables] = {}
    handed_out: deque[tuple[int, str]] = deque()

    def finish(number: int, tables: Tables) -> None:
        done[number] = tables
        on_line(len(done), tables["sections"])

    def tasks() -> Iterator[list[Task]]:
        for number, line in enumerate(lines):
            checkpoint()
            cuts = cut_line(site, line, whole=True)
            key = journal.key(cuts) if journal else ""
            kept = journal.get(key) if journal else None
            if kept is None:
                handed_out.append((number, key))
                yield tasks_of(site, cuts, checkpoint)
            else:
                finish(number, kept)

    resumed = len(lines)
    for found in mapper(partial(run_tasks, checkpoint=checkpoint), tasks()):
        (number, key), tables = handed_out.popleft(), _line_tables(site, found)
        # An internal error, such as a lack of memory, may not happen again.
        if journal and not any(each.cut.status.startswith(INTERNAL_ERROR) for each in found):
            journal.put(key, tables)
        resumed -= 1
        finish(number, tables)
    if resumed:
        site.notes.append(f"Resumed a stopped run, which had finished {resumed} of the {len(lines)} lines.")
    in_3d = [runout_tables(site, checkpoint)] if site.settings.runout else []
    tables = result_tables(site, [*(done[number] for number in range(len(lines))), *in_3d])
    return {**tables, "findings": findings_of(tables, site.system)}


def runout_tables(site: Site, checkpoint: Callable[[], None] = never_stop) -> Tables:
    """The layers of rockfall in 3D. What became of the rocks goes into the site's notes, as does a lack of any face."""
    if not len(site.releases) and not has_faces(site, checkpoint):
        site.notes.append("No rocks were dropped in 3D, since no face is steep enough to shed them.")
        return {}
    found = drop_rocks(site, None, checkpoint)
    site.notes += runout_in_words(found, site)
    return completed([runout_rows(found, site)])


def pit_lines(site: Site, checkpoint: Callable[[], None] = never_stop, taken: Collection[str] = ()) -> list[Line]:
    """The section lines of a run. Where they are placed, a failing block that lies between them gets one of its own."""
    lines = section_lines(site, checkpoint, taken)
    if site.inputs.sections is not None:
        return lines
    permit = site.boundary and site.centre.shape_on_ground(site.boundary)
    for block in pit_blocks(site, checkpoint).blocks:
        if block.ratio >= 1 or (permit and not permit.intersects(block.outline)):
            continue
        gaps = [LineString(site.centre.to_ground(each.points)).distance(Point(block.ends[0, :2])) for each in lines]
        if min(gaps) > site.metres("spacing") / 2 and not any(_crosses(site, each, block) for each in lines):
            name = next(free_names([*taken, *(each.name for each in lines)]))
            with suppress(InputError):  # no wall is there, and the block stands in its layer alone
                lines.append(replace(line_at(site, name, *site.centre.to_map(block.ends[0, :2])), origin="placed"))
    return lines


def _crosses(site: Site, line: Line, block: Block) -> bool:
    """Whether it runs through the block, within two spacings of its foot."""
    on_ground = LineString(site.centre.to_ground(line.points))
    return on_ground.intersects(block.outline.intersection(Point(block.ends[0, :2]).buffer(2 * site.metres("spacing"))))


def _line_tables(site: Site, assessments: list[Assessment]) -> Tables:
    return completed(assessment_rows(each, site) for each in assessments)
