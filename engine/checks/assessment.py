"""The one function from a section to its checks, which every front end calls."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..cautions import Caution, Concern
from ..errors import never_stop
from ..joints import kinematics
from ..rockfall.catchment import Catchment
from ..section.scales import scales_of
from ..section.section import Section
from ..settings.settings import LOAD_CASES, SCALES
from ..site.lines import Cut
from ..slices.frame import Frame
from .block import BLOCK
from .check import Check, governing, open_checks, shown_fos, verdict_of
from .finding import Finding, State, greatest
from .margins import Doubt, doubt_of
from .mode import Mode
from .modes import MODES
from .reliability import Reliability, reliabilities
from .remedy import Remedy
from .rock_mass import ROCK_MASS
from .rockfall import rockfall_cautions
from .scenario import Scenario

#: A check with this many times its required FS is too safe for doubts of its solution to matter.
_FAR_ABOVE = 1.5
#: The kinds of caution that matter even then, since they say that a worse mechanism may have been missed.
_MAY_MISS = (Concern.SECTION_TOO_SHORT, Concern.SCATTER)
#: Metres from the end of a section within which a surface has reached it.
_AT_THE_END = 1.0


@dataclass(frozen=True)
class FaceExposure:
    """Kinematics of one face (numbered from 1), or of the whole wall where ``face`` is None."""

    face: int | None
    angle: float
    direction: float
    exposure: kinematics.Exposure


@dataclass(frozen=True, eq=False)
class Assessment:
    """A cut with its checks. One whose status is not ok has none, and is incomplete."""

    cut: Cut
    section: Section | None = None
    checks: list[Check] = field(default_factory=list)
    exposures: list[FaceExposure] = field(default_factory=list)
    fallen: Catchment | None = None
    #: The static checks with no water that are below FS 1, on a wall that is standing.
    unstable: list[Check] = field(default_factory=list)
    benches: list[Reliability] = field(default_factory=list)
    remedies: list[Remedy] = field(default_factory=list)
    #: What it lacks, where there is a wall but too little to make a section of.
    wants: Sequence[str] = ()

    @property
    def verdict(self) -> str:
        verdict = verdict_of(self.checks)
        return "incomplete" if verdict == "pass" and self.lacks else verdict

    @property
    def lacks(self) -> list[str]:
        """What a pass needs beyond its checks, and it has not."""
        return self.section.lacks if self.section else list(self.wants)

    @property
    def needs(self) -> list[str]:
        """All that there is still to give or to measure, each as what is wrong and then its mend."""
        reasons = [check.finding.reason for check in open_checks(self.checks)]
        found = [*reasons, *self.lacks] if self.cut.status == "ok" else [self.cut.status]
        return [f"{words[:1].upper()}{words[1:].rstrip('.')}." for words in dict.fromkeys(found)]

    @cached_property
    def doubts(self) -> list[Doubt]:
        """Why it is marginal, if it is. A failure is firm where any one of its causes is."""
        if self.verdict == "fail":
            found = [doubt_of(check) for check in self.checks if check.verdict == "fail"]
            return [] if None in found else list(filter(None, found))
        # What is open, or nearly so, cannot turn a verdict that something else keeps firmly incomplete.
        is_near_a_need = self.section is not None and self.section.is_near_a_need
        is_firmly_open = (self.lacks and not is_near_a_need) or None in map(doubt_of, open_checks(self.checks))
        could_turn = [
            check
            for check in self.checks
            if not (is_firmly_open and (check.finding.chance and check.finding.chance.is_bound))
        ]
        return [*filter(None, map(doubt_of, could_turn)), *([Doubt()] if is_near_a_need and not is_firmly_open else [])]

    @property
    def more_readings(self) -> tuple[int, str] | None:
        """How many more of which sets would settle a marginal verdict, where their fewness is the cause."""
        asked = [(each.more_readings, each.joints) for each in self.doubts if each.more_readings]
        return (min if self.verdict == "fail" else max)(asked, default=None)

    @property
    def least_cohesion(self) -> float | None:
        """kPa that would hold it dry at FS 1, where it has less."""
        return greatest(check.finding.least_cohesion for check in self.unstable)

    @property
    def summary(self) -> str:
        """The verdict's reason in plain words."""
        worst, unanswered = governing(self.checks), open_checks(self.checks)
        if self.wants:
            return "Not checked yet: only its shape is known"
        if worst is None or (self.verdict == "incomplete" and unanswered):
            return f"Not assessed: {self.cut.status}" if not unanswered else _left_open(unanswered)[0]
        return f"Not passed: {self.lacks[0]}" if self.verdict == "incomplete" else worst.summary

    def least_fos(self, load_case: str, mode: Mode | None = None) -> float | None:
        """At any scale, of one mode or of all."""
        checks = [check for check in self.checks if check.load_case == load_case and mode in (None, check.mode)]
        return min((check.finding.fos for check in checks if check.finding.fos is not None), default=None)

    @property
    def setback(self) -> float | None:
        """Metres behind the top crest reached by anything below its required FS; None if nothing was checked."""
        if self.cut.wall is None or not self.checks:
            return None
        crest = self.cut.wall.faces[-1].crest[0]
        return max([crest, *(check.finding.failing_reach or crest for check in self.checks)]) - crest

    @property
    def is_brittle(self) -> bool | None:
        """Whether the rock mass's FS is 1 or more at its peak and below 1 at residual; None with no such case."""
        peak, residual = self.least_fos("static", ROCK_MASS), self.least_fos("residual", ROCK_MASS)
        return None if peak is None or residual is None else residual < 1 <= peak

    @property
    def cautions(self) -> list[Caution]:
        """Of the wall and its data, of the result as a whole, and then of each check."""
        wall = self.cut.wall
        found = list(wall.cautions if wall else ())
        if self.section is not None:
            found += [*self.section.cautions, *self.section.fabric.cautions]
        found += [Caution(Concern.NOT_ASSESSED, f"{words}.") for words in _left_open(open_checks(self.checks))]
        found += [Caution(Concern.PASS_NOT_EARNED, f"It cannot pass: {words}.") for words in self.lacks]
        if self.doubts:
            words = "The verdict is marginal: an error of survey could turn it."
            if self.more_readings:
                words = "The verdict is marginal: about {} more readings of {} should settle it.".format(
                    *self.more_readings
                )
            found.append(Caution(Concern.MARGINAL, words))
        if self.unstable:
            least = min(check.finding.fos or 0.0 for check in self.unstable)
            words = (
                f"The wall is standing, yet its dry, static FS is {shown_fos(least, 1)}. Either the inputs are more "
                "pessimistic than the rock, or it is about to fall."
            )
            if self.least_cohesion is not None:
                words += f" A cohesion of {math.ceil(self.least_cohesion)} kPa would hold it at FS 1."
            found.append(Caution(Concern.STANDING, words))
        if wall and self.setback and wall.faces[-1].crest[0] + self.setback > wall.ground[-1, 0] - _AT_THE_END:
            words = "Surfaces below the required FS reach the end of the section, so the setback may be greater."
            found.append(Caution(Concern.SECTION_TOO_SHORT, words))
        found += rockfall_cautions(self.fallen)
        if self.is_brittle:
            words = "The rock mass stands at its peak strength and fails at residual: a slip could run on."
            found.append(Caution(Concern.BRITTLE, words))
        worst = governing(self.checks)
        for check in self.checks:
            is_close = check is worst or check.verdict == "fail" or check.ratio is None or check.ratio < _FAR_ABOVE
            found += [
                each.about(check.mode.title) for each in check.finding.cautions if is_close or each.kind in _MAY_MISS
            ]
        return list(dict.fromkeys(found))


def _left_open(checks: list[Check]) -> list[str]:
    """A sentence for each reason, naming the modes that it holds up."""
    modes: dict[str, dict[str, None]] = {}
    for check in checks:
        modes.setdefault(check.finding.reason, {})[check.mode.title.lower()] = None
    return [f"{', '.join(names).capitalize()} not assessed: {reason}" for reason, names in modes.items()]


def each_check(
    section: Section,
    checkpoint: Callable[[], None],
    scales: Sequence[str] = SCALES,
    modes: Sequence[Mode] | None = None,
    *,
    wants_reach: bool = True,
    benches: list[Reliability] | None = None,
    is_wanted: Callable[[Mode, str, str], bool] = lambda *_: True,
) -> Iterator[Check]:
    """These modes (by default all) at these scales, under every load case, one at a time and the quick ones first.

    The reliability of each face, which shares their draws, is added to ``benches``. ``is_wanted`` is asked of each
    mode, scale and load case.
    """
    settings, at_peak = section.settings, Frame(section.model, 1)
    quick_first = sorted(MODES.values() if modes is None else modes, key=lambda mode: mode.is_slow)
    for case in settings.load_cases:
        if not any(is_wanted(mode, scale, case.name) for mode in quick_first for scale in scales):
            continue
        loaded, frame, lacking = section, at_peak, ""
        if case.name == "residual":
            loaded, lacking = section.at_residual(settings.residual)
            frame = Frame(loaded.model, 1)
        frame = frame.loaded(case.kh, section.crack(case, settings))
        searches: dict[object, list[Any]] = {}
        for scale in scales:
            if scale not in scales_of(section.wall):
                continue
            scenario = Scenario(loaded, frame, scale, case, checkpoint, wants_reach, searches)
            for mode in (each for each in quick_first if is_wanted(each, scale, case.name)):
                checkpoint()
                yield from _checks(mode, scenario, lacking)
            if benches is not None and (scale, case.name) == ("bench", "static"):
                benches += reliabilities(scenario)


def _checks(mode: Mode, scenario: Scenario, lacking: str) -> list[Check]:
    """``lacking`` says what the materials need for this load case, if anything."""
    required = mode.required(scenario)
    if required is None or (mode.has_fos and not required):
        return []

    def held(finding: Finding, stand_in: bool = False) -> Check:
        settings, allowed = scenario.settings, scenario.settings.allowed_probability
        if mode.on_fabric and settings.is_statistical:
            allowed = settings.allowed(scenario.scale)
        return Check(mode, scenario.scale, scenario.load_case.name, required, allowed, finding, stand_in)

    checks = [held(finding, stand_in=number > 0) for number, finding in enumerate(mode.check(scenario))]
    # With some material left at its peak, a failure is still a failure, but a pass is not a pass.
    if lacking and not any(check.verdict == "fail" for check in checks):
        return [held(Finding("", State.NOT_ASSESSED, reason=lacking))]
    return checks


def assess(cut: Cut, section: Section, checkpoint: Callable[[], None] = never_stop) -> Assessment:
    """The checks in the order of their load case, scale and mode, those with no FS last; and the kinematics."""

    def order(check: Check) -> tuple[int, ...]:
        mode = list(MODES).index(check.mode.name)
        return not check.mode.has_fos, LOAD_CASES.index(check.load_case), SCALES.index(check.scale), mode

    benches: list[Reliability] = []
    checks = sorted(each_check(section, checkpoint, benches=benches), key=order)
    unstable = _unstable(section, checks, checkpoint) if section.is_surveyed else []
    section.fabric.forget_draws()
    return Assessment(cut, section, checks, _exposures(section), section.rockfall.fallen, unstable, benches)


def _unstable(section: Section, checks: list[Check], checkpoint: Callable[[], None]) -> list[Check]:
    """Where there is water, the static checks that are below FS 1 are made again without it."""
    below = [check for check in checks if check.load_case == "static" and check.finding.is_below(1)]
    dry = section.dry
    if not below or dry is section:
        return below
    static = replace(dry.settings, kh=0.0, wet_fill=0.0, residual="none", trials=0, allowed_probability=None)
    modes = list(dict.fromkeys(check.mode for check in below))
    again = each_check(replace(dry, settings=static), checkpoint, sorted({check.scale for check in below}), modes)
    # Blocks are solved once for the pit, and know their own dry state.
    return [c for c in again if c.finding.is_below(1) and (c.mode is not BLOCK or c.finding.least_cohesion is not None)]


def _exposures(section: Section) -> list[FaceExposure]:
    if section.fabric.missing:
        return []
    wall, tolerated = section.wall, section.settings.tolerated_share
    faces: list[tuple[int | None, float, float]] = [(None, wall.overall_angle, wall.direction)]
    faces += [(number, face.angle, face.direction) for number, face in enumerate(wall.faces, 1)]
    return [
        FaceExposure(number, angle, direction, section.fabric.kinematics.exposure(test, angle, direction, tolerated))
        for number, angle, direction in faces
        for test in kinematics.MODES
    ]
