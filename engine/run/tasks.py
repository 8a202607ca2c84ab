"""From cuts to their checks, in two steps: one that reads the site, and one that any worker can do."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..checks.assessment import Assessment, assess
from ..design.designed_wall import designed
from ..design.remedies import remedies_of
from ..design.workings import Workings
from ..errors import Cancelled, InputError, never_stop
from ..section.needs import without_materials
from ..section.section import Section, prepare
from ..site.lines import Cut
from ..site.site import Site

INTERNAL_ERROR = "an internal error stopped this section"


class Task(NamedTuple):
    """All that a worker needs. It has no section where the cut has failed, or where ``wants`` says what is lacking."""

    cut: Cut
    section: Section | None = None
    #: Only where remedies are asked for.
    workings: Workings | None = None
    wants: Sequence[str] = ()


def _failed(cut: Cut, error: Exception) -> Cut:
    if isinstance(error, InputError):
        return replace(cut, status=str(error))
    logging.getLogger(__name__).debug("Section %s failed", cut.name, exc_info=error)
    return replace(cut, status=f"{INTERNAL_ERROR} ({type(error).__name__}: {error})")


def tasks_of(site: Site, cuts: list[Cut], checkpoint: Callable[[], None] = never_stop) -> list[Task]:
    """Gather each cut's data from the site. A cut that cannot be prepared keeps the reason as its status."""
    tasks: list[Task] = []
    for cut in cuts:
        try:
            tasks.append(_task(site, cut, checkpoint))
        except Cancelled:
            raise
        except Exception as error:  # one bad section must not stop the rest
            tasks.append(Task(_failed(cut, error)))
    return tasks


def _task(site: Site, cut: Cut, checkpoint: Callable[[], None]) -> Task:
    if cut.wall is None:
        return Task(cut)
    if not site.materials:
        return Task(cut, wants=without_materials(site, cut.wall))
    shaped = designed(site, cut, checkpoint)
    section = prepare(site, shaped.wall or cut.wall, is_surveyed=shaped.template is None)
    return Task(shaped, section, Workings.of(site, cut.wall, section) if site.settings.remedies else None)


def run_tasks(tasks: list[Task], checkpoint: Callable[[], None] = never_stop) -> list[Assessment]:
    """Check each section. It needs no file, so any process can do it."""
    found = []
    for cut, section, workings, wants in tasks:
        try:
            checked = Assessment(cut, wants=wants) if section is None else assess(cut, section, checkpoint)
            if workings is not None and checked.verdict == "fail":
                checked = replace(checked, remedies=remedies_of(checked, workings, checkpoint))
            found.append(checked)
        except Cancelled:
            raise
        except Exception as error:  # one bad section must not stop the rest
            found.append(Assessment(_failed(cut, error)))
    return found
