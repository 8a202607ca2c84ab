"""Slips through the rock mass of one section: the critical surface, and how far back any falls short."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..section.scales import faces_undercut, windows
from ..section.section import Section
from ..settings.settings import Settings
from ..slices.analysis import fallback_caution, search_frame
from ..slices.frame import Frame
from ..slices.model import Method, SearchLimits
from ..slices.result import Result
from .check import Finding, State
from .rock_mass_trials import slip_risk


def limits_at(section: Section, scale: str) -> SearchLimits:
    return replace(section.limits, windows=windows(section.wall, scale))


def rock_mass_findings(
    section: Section, frame: Frame, scale: str, settings: Settings, checkpoint: Callable[[], None]
) -> list[Finding]:
    """The chosen method's finding, then the simpler method's on a lower surface that it could not solve."""
    limits = limits_at(section, scale)
    result = search_frame(
        frame, Method(settings.method), settings.search, limits, settings.slices, settings.seed, checkpoint
    )
    note = fallback_caution(result)
    result = replace(result, cautions=(*result.cautions, note)) if note else result
    return [_finding(section, frame, each, settings) for each in (result, result.fallback) if each is not None]


def with_failing_reach(
    finding: Finding,
    section: Section,
    frame: Frame,
    scale: str,
    required: float,
    settings: Settings,
    checkpoint: Callable[[], None],
) -> Finding:
    """Push the entry back from the crest, by halves, for as long as some surface still falls short."""
    if finding.fos is None or finding.fos >= required:
        return replace(finding, failing_reach=None)
    wall, limits, reach = section.wall, limits_at(section, scale), float(finding.surface[-1, 0])
    end = min(float(wall.ground[-1, 0]), limits.entry[1] if limits.entry else np.inf)
    method = Method.SPENCER if finding.method == Method.SARMA else Method(finding.method)
    beyond, trial = end, max(reach, wall.faces[-1].crest[0]) + 0.02 * wall.height
    while (
        beyond - reach > 0.02 * wall.height
        and beyond > wall.faces[-1].crest[0] + 0.021 * wall.height
        and trial < beyond
    ):
        result = search_frame(
            frame,
            method,
            settings.search,
            replace(limits, entry=(trial, end)),
            settings.slices,
            settings.seed,
            checkpoint,
        )
        short = [
            each
            for each in (result, result.fallback)
            if each is not None and each.fos is not None and each.fos < required
        ]
        reach, beyond = (max(float(each.surface[-1, 0]) for each in short), beyond) if short else (reach, trial)
        trial = (reach + beyond) / 2
    # The furthest surface lies between the last that failed and the first that stood: take the safer end.
    return replace(finding, failing_reach=beyond if reach > wall.faces[-1].crest[0] else reach)


def _finding(section: Section, frame: Frame, result: Result, settings: Settings) -> Finding:
    if result.fos is None or result.shape is None:
        # Limits that leave no surface to try have checked nothing.
        state = State.NOT_CONVERGED if result.can_move else State.NOT_ASSESSED
        return Finding(result.method.value, state, reason=result.reason, slices=result)
    wall = section.wall
    start, end = result.surface[[0, -1], 0]
    faces = faces_undercut(wall, start, end)
    return Finding(
        result.method.value,
        fos=result.fos,
        faces=faces,
        surface=result.surface,
        volume=result.area,
        crest_loss=max(float(end - wall.faces[faces[1]].crest[0]), 0.0),
        cautions=result.cautions,
        slices=result,
        risk=slip_risk(section, frame, result.shape, result.method, settings) if settings.trial_count else None,
    )
