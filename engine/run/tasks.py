"""From cuts to their checks, in two steps: one that reads the site, and one that any worker can do."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Optional

from ..checks.assessment import Assessment, assess
from ..design.designed_wall import designed
from ..errors import Cancelled, InputError, never_stop
from ..section.section import Section, prepare
from ..site.lines import Cut
from ..site.site import Site

#: A cut with its section, which holds all that a worker needs; None where the cut has failed.
Task = tuple[Cut, Optional[Section]]
INTERNAL_ERROR = "an internal error stopped this section"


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
            shaped = designed(site, cut, checkpoint)
            tasks.append(
                (shaped, prepare(site, shaped.wall, is_surveyed=shaped.template is None) if shaped.wall else None)
            )
        except Cancelled:
            raise
        except Exception as error:  # one bad section must not stop the rest
            tasks.append((_failed(cut, error), None))
    return tasks


def run_tasks(tasks: list[Task], checkpoint: Callable[[], None] = never_stop) -> list[Assessment]:
    """Check each section. It needs no file, so any process can do it."""
    found = []
    for cut, section in tasks:
        try:
            found.append(Assessment(cut) if section is None else assess(cut, section, checkpoint))
        except Cancelled:
            raise
        except Exception as error:  # one bad section must not stop the rest
            found.append(Assessment(_failed(cut, error)))
    return found
