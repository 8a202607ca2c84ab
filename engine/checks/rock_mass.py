"""Slips through the rock mass of one section: the critical surface, and how far back any falls short."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..section.scales import faces_undercut, windows
from ..section.section import Section
from ..settings.settings import SCALES
from ..slices.analysis import fallback_caution, search_frame
from ..slices.model import Method, SearchLimits
from ..slices.result import Result
from .finding import Finding, State
from .mode import Mode
from .rock_mass_trials import slip_risk
from .scenario import Scenario

#: Above this many times the highest required FS, no finer search could change a verdict.
_FAR_ABOVE = 2.0
#: The reach of a failure is found to this share of the wall's height.
_REACH_TOLERANCE = 0.02
#: The cohesion that holds a wall is sought in at most so many searches, until FS is this close to 1.
_COHESION_STEPS, _AT_THE_LIMIT = 6, 0.003


def limits_at(section: Section, scale: str) -> SearchLimits:
    """The section's limits, with the exits and entries that belong to one scale."""
    settings = section.settings
    required = max(settings.required(each, case.name) for each in SCALES for case in settings.load_cases)
    exact_below = None if settings.trial_count or settings.search != "circular" else _FAR_ABOVE * required
    return replace(section.limits, windows=windows(section.wall, scale), exact_below=exact_below)


def _check(scenario: Scenario) -> list[Finding]:
    """The chosen method's finding, then the simpler method's on a lower surface that it could not solve."""
    limits = limits_at(scenario.section, scenario.scale)
    if limits not in scenario.searches:  # one face is the same search at both of its scales
        result = _search(scenario, Method(scenario.settings.method), limits)
        if caution := fallback_caution(result):
            result = replace(result, cautions=(*result.cautions, caution))
        scenario.searches[limits] = [_finding(scenario, each) for each in (result, result.fallback) if each is not None]
    return [
        replace(
            finding,
            failing_reach=_failing_reach(scenario, finding, limits),
            least_cohesion=_least_cohesion(scenario, finding, limits),
        )
        if scenario.wants_reach and finding.is_below(scenario.required)
        else finding
        for finding in scenario.searches[limits]
    ]


def _search(scenario: Scenario, method: Method, limits: SearchLimits) -> Result:
    settings = scenario.settings
    return search_frame(
        scenario.frame, method, settings.search, limits, settings.slices, settings.seed, scenario.checkpoint
    )


def _failing_reach(scenario: Scenario, finding: Finding, limits: SearchLimits) -> float:
    """Push the entry back from the crest, by halves, for as long as some surface still falls short."""
    wall = scenario.wall
    crest, tolerance = wall.faces[-1].crest[0], _REACH_TOLERANCE * wall.height
    end = min(float(wall.ground[-1, 0]), limits.entry[1] if limits.entry else np.inf)
    method = Method.SPENCER if finding.method == Method.SARMA else Method(finding.method)
    fails, stands = float(finding.surface[-1, 0]), end
    trial = max(fails, crest) + tolerance
    while stands - fails > tolerance and stands > crest + 1.05 * tolerance and trial < stands:
        result = _search(scenario, method, replace(limits, entry=(trial, end)))
        entries = [
            float(each.surface[-1, 0])
            for each in (result, result.fallback)
            if each is not None and each.fos is not None and each.fos < scenario.required
        ]
        if entries:
            fails = max(entries)
        else:
            stands = trial
        trial = (fails + stands) / 2
    # The furthest surface lies between the last that failed and the first that stood: take the safer end.
    return stands if fails > crest else fails


def _least_cohesion(scenario: Scenario, finding: Finding, limits: SearchLimits) -> float | None:
    """The least cohesion on its surface, and the more that every material would need for FS 1."""
    section, result = scenario.section, finding.slices
    if scenario.load_case.name != "static" or section.dry is not section or not finding.is_below(1):
        return None
    method, added = Method.SPENCER if finding.method == Method.SARMA else Method(finding.method), 0.0
    for _ in range(_COHESION_STEPS):
        if result is None or result.fos is None or abs(result.fos - 1) < _AT_THE_LIMIT:
            break
        lengths, stresses = np.array([(row.base_length, row.shear_stress) for row in result.slices]).T
        added += (1 - result.fos) * float(np.average(stresses, weights=lengths))
        found = _search(replace(scenario, frame=scenario.frame.cemented(added)), method, limits)
        result = found.fallback or found
    crossed = {row.material for row in finding.slices.slices} if finding.slices else set()
    own = [
        each.row.cohesion or 0.0
        for each in section.materials
        if each.name in crossed and each.row.model == "mohr_coulomb"
    ]
    return max(added, 0.0) + min(own, default=0.0)


def _finding(scenario: Scenario, result: Result) -> Finding:
    if result.fos is None or result.shape is None:
        # Limits that leave no surface to try have checked nothing.
        state = State.NOT_CONVERGED if result.can_move else State.NOT_ASSESSED
        return Finding(result.method.value, state, reason=result.reason, slices=result)
    section, frame, wall, settings = scenario.section, scenario.frame, scenario.wall, scenario.settings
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


def _in_every_case(scenario: Scenario) -> float:
    return scenario.required


ROCK_MASS = Mode(
    "rock_mass",
    "Rock-mass slip",
    "#000000",
    _check,
    marker="circle",
    method="Rock mass: the method of slices named in the settings, in two dimensions, with each material's envelope "
    "as chapter 3 gives it. Curved envelopes are used as curves. A residual case, where run, takes the rock mass "
    "alone after its peak. Unless it was switched off, the search also finds the worst depth of a tension crack. "
    "A row under a second method stands in for surfaces that the first could not solve.",
    required=_in_every_case,
    is_slow=True,
)
