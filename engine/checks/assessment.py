"""The one function from a section to its checks, which every front end calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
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
from .block_case import BlockCase
from .check import MODE_TITLES, MODES, Check, Finding, State, governing, open_checks, verdict_of
from .planar import planar_finding
from .rock_mass import rock_mass_findings, with_failing_reach
from .rockfall import retention_check, rockfall_cautions
from .toppling import toppling_finding
from .wedge import wedge_finding

_BLOCK_MODES = {"planar": planar_finding, "wedge": wedge_finding, "toppling": toppling_finding}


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

    @property
    def verdict(self) -> str:
        return verdict_of(self.checks)

    @property
    def summary(self) -> str:
        """The verdict's reason in plain words."""
        worst, unanswered = governing(self.checks), open_checks(self.checks)
        if worst is None or (self.verdict == "incomplete" and unanswered):
            return f"Not assessed: {self.cut.status}" if not unanswered else _left_open(unanswered)[0]
        return worst.summary

    @property
    def governing_fields(self) -> dict[str, Any]:
        """Of the governing check, by their names in the results."""
        worst = governing(self.checks)
        names = ("mode", "scale", "load_case", "required")
        return {} if worst is None else {"fos": worst.finding.fos, **{name: getattr(worst, name) for name in names}}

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
        peak, residual = (
            [
                c.finding.fos
                for c in self.checks
                if (c.mode, c.load_case) == ("rock_mass", case) and c.finding.fos is not None
            ]
            for case in ("static", "residual")
        )
        return min(residual) < 1 <= min(peak) if peak and residual else None

    @property
    def cautions(self) -> list[Caution]:
        """Of the wall and its data, then of each check; but of a check far above its criterion, only what it may
        miss.
        """
        found = list(self.cut.wall.cautions if self.cut.wall else ())
        found += [
            *(self.section.cautions if self.section else ()),
            *(self.section.fabric.cautions if self.section else ()),
        ]
        found += [Caution(Concern.NOT_ASSESSED, f"{text}.") for text in _left_open(open_checks(self.checks))]
        if (
            self.cut.wall is not None
            and self.setback
            and self.cut.wall.faces[-1].crest[0] + self.setback > self.cut.wall.ground[-1, 0] - 1
        ):
            found.append(
                Caution(
                    Concern.SECTION_TOO_SHORT,
                    "Surfaces below the required FS reach the end of the section, so the setback may be greater.",
                )
            )
        found += rockfall_cautions(self.fallen)
        if self.is_brittle:
            found.append(
                Caution(
                    Concern.BRITTLE,
                    "The rock mass stands at its peak strength and fails at residual: a slip could run on.",
                )
            )
        worst = governing(self.checks)
        for check in self.checks:
            matters = check is worst or check.ratio is None or check.ratio < 1.5
            found += [
                each.about(MODE_TITLES[check.mode])
                for each in check.finding.cautions
                if matters or each.kind in (Concern.SECTION_TOO_SHORT, Concern.SCATTER)
            ]
        return list(dict.fromkeys(found))


def _left_open(checks: list[Check]) -> list[str]:
    modes: dict[str, dict[str, None]] = {}
    for check in checks:
        modes.setdefault(check.finding.reason, {})[MODE_TITLES[check.mode].lower()] = None
    return [f"{', '.join(names).capitalize()} not assessed: {reason}" for reason, names in modes.items()]


def each_check(
    section: Section, checkpoint: Callable[[], None], scales: Sequence[str] = SCALES, *, reach: bool = True
) -> Iterator[Check]:
    """Every mode of sliding and toppling at these scales, under every load case.

    Without ``reach`` it does not seek how far back the rock mass falls short.
    """
    settings, wall, fabric, static = section.settings, section.wall, section.fabric, Frame(section.model, 1)
    for case in settings.load_cases:
        is_residual = case.name == "residual"
        loaded, lacking = section.at_residual(settings.residual) if is_residual else (section, "")
        frame = (Frame(loaded.model, 1) if is_residual else static).loaded(case.kh, section.crack(case, settings))
        slips: list[Finding] = []
        for scale in (each for each in scales if each in scales_of(wall)):
            required = settings.required(scale, case.name)
            criteria = (scale, case.name, required, settings.allowed_probability)
            job = BlockCase(section, fabric, frame, scale, case, settings)
            for mode, find in () if is_residual else _BLOCK_MODES.items():
                checkpoint()
                finding = Finding("", State.NOT_ASSESSED, reason=fabric.missing) if fabric.missing else find(job)
                yield Check(mode, *criteria, finding)
            if not slips or len(wall.faces) > 1:  # one face is the same search at both scales
                slips = rock_mass_findings(loaded, frame, scale, settings, checkpoint)
            if reach:
                slips = [
                    with_failing_reach(each, loaded, frame, scale, required, settings, checkpoint) for each in slips
                ]
            found = [Check("rock_mass", *criteria, each, stand_in=number > 0) for number, each in enumerate(slips)]
            # With some material left at its peak, a failure is still a failure, but a pass is not a pass.
            if lacking and not any(check.verdict == "fail" for check in found):
                found = [Check("rock_mass", *criteria, Finding("", State.NOT_ASSESSED, reason=lacking))]
            yield from found


def assess(cut: Cut, section: Section, checkpoint: Callable[[], None] = never_stop) -> Assessment:
    """The checks in the order of their load case, scale and mode; then rockfall and the kinematics."""
    settings, wall, fabric, fallen = section.settings, section.wall, section.fabric, section.rockfall.fall()
    checks = sorted(
        each_check(section, checkpoint),
        key=lambda check: (LOAD_CASES.index(check.load_case), SCALES.index(check.scale), MODES.index(check.mode)),
    )
    checks += [] if settings.required_retention is None else [retention_check(fallen, settings.required_retention)]
    faces = [
        (None, wall.overall_angle, wall.direction),
        *((n, face.angle, face.direction) for n, face in enumerate(wall.faces, 1)),
    ]
    exposures = [
        FaceExposure(
            number, angle, direction, fabric.kinematics.exposure(mode, angle, direction, settings.tolerated_share)
        )
        for number, angle, direction in ([] if fabric.missing else faces)
        for mode in kinematics.MODES
    ]
    return Assessment(cut, section, checks, exposures, fallen)
