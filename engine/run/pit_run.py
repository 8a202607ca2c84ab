"""From a site and its lines to the result tables: the one run behind the dock, the toolbox and the command."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from shapely.geometry import LineString, Point

from ..errors import InputError, never_stop
from ..report.findings import findings_of
from ..results.journal import Journal, KeptLine, LineKeys, entry_of, tables_of
from ..results.layer import Row
from ..results.rows import Tables, assessment_rows, completed, result_tables
from ..results.runout_rows import runout_in_words, runout_rows
from ..runout.drop import drop_rocks
from ..runout.sources import has_faces
from ..section.pit_blocks import Block, pit_blocks
from ..sharing import AtHome, Mapper
from ..site.lines import Line, cut_line, free_names, line_at, section_lines
from ..site.site import Site
from .tasks import INTERNAL_ERROR, run_tasks, tasks_of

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

    ``checkpoint`` may raise Cancelled. With ``terrain_alone`` a site with no materials is no error: each section gives
    its shape, and what a verdict needs.
    """
    if not site.materials and not terrain_alone:
        raise InputError("No materials are given; add a materials table.")
    pit_blocks(site, checkpoint, mapper)
    journal = Journal(output) if output and len(lines) > 1 else None
    keys, kept = (LineKeys.of(site), journal.entries()) if journal else (None, {})
    done: list[Tables] = []
    resumed = 0
    with journal or nullcontext():
        for key, tables, entry in mapper(partial(_check_line, site, keys, set(kept), AtHome(checkpoint)), lines):
            if tables is None:
                tables, resumed = tables_of(kept[key]), resumed + 1
            elif journal and entry:
                journal.put(entry)
            done.append(tables)
            on_line(len(done), tables["sections"])
    if resumed:
        site.notes.append(f"Resumed a stopped run, which had finished {resumed} of the {len(lines)} lines.")
    in_3d = [runout_tables(site, checkpoint, mapper)] if site.settings.runout else []
    tables = result_tables(site, [*done, *in_3d])
    return {**tables, "findings": findings_of(tables, site.system)}


class _Checked(NamedTuple):
    """It has no ``tables`` where the journal has them under its ``key``, and no ``entry`` where none is to be kept."""

    key: str
    tables: Tables | None = None
    entry: KeptLine | None = None


def _check_line(
    site: Site, keys: LineKeys | None, kept: Collection[str], checkpoint: Callable[[], None], line: Line
) -> _Checked:
    checkpoint()
    cuts = cut_line(site, line, whole=True)
    key = keys.key(site, cuts) if keys else ""
    if key in kept:
        return _Checked(key)
    found = run_tasks(tasks_of(site, cuts, checkpoint), checkpoint=checkpoint)
    tables = completed(assessment_rows(each, site) for each in found)
    # An internal error, such as a lack of memory, may not happen again.
    is_lasting = keys and not any(each.cut.status.startswith(INTERNAL_ERROR) for each in found)
    return _Checked(key, tables, entry_of(key, tables) if is_lasting else None)


def runout_tables(site: Site, checkpoint: Callable[[], None] = never_stop, mapper: Mapper = map) -> Tables:
    """The layers of rockfall in 3D. What became of the rocks goes into the site's notes, as does a lack of any face."""
    if not len(site.releases) and not has_faces(site, checkpoint):
        site.notes.append("No rocks were dropped in 3D, since no face is steep enough to shed them.")
        return {}
    found = drop_rocks(site, None, checkpoint, mapper=mapper)
    site.notes += runout_in_words(found, site)
    return completed([runout_rows(found, site)])


def pit_lines(
    site: Site, checkpoint: Callable[[], None] = never_stop, taken: Collection[str] = (), mapper: Mapper = map
) -> list[Line]:
    """The section lines of a run. Where they are placed, a failing block that lies between them gets one of its own."""
    lines = section_lines(site, checkpoint, taken)
    if site.inputs.sections is not None:
        return lines
    permit = site.boundary and site.centre.shape_on_ground(site.boundary)
    for block in pit_blocks(site, checkpoint, mapper).blocks:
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
