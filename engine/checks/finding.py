"""What a mode finds on a section, before it is held against any criterion."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from ..arrays import Array
from ..cautions import Caution
from ..sampling import Risk
from ..slices.result import Result

#: The ``reason`` of a plane that is steeper than its face's mean angle.
STEEP_PART = "a steep part"


class State(str, Enum):
    """Only a solved check has a factor of safety. None of the others is a pass."""

    SOLVED = "solved"
    NO_MECHANISM = "no_mechanism"
    NOT_ASSESSED = "not_assessed"
    NOT_CONVERGED = "not_converged"


@dataclass(frozen=True, eq=False)
class Chance:
    """The draws of the set, or pair of sets, that is likeliest to fail.

    ``reading_error`` and ``survey_error`` are standard errors of the probability: from having only so many
    ``readings`` of a set, and from the survey of the face. ``forming`` is the share of draws that form a block.
    """

    risk: Risk
    joints: str
    faces: tuple[int, int]
    reading_error: float
    readings: float
    survey_error: float
    forming: float
    #: The base of a typical failing block, and the x beyond which only the allowed share of draws reaches.
    surface: Array
    reach: float | None
    #: Failing blocks in 100 m of wall, where the spacing is known.
    expected_blocks: float | None
    #: Rows of (east, north, up, 1 if it fails): some draws' poles or lines of intersection.
    shown: Array
    #: With data lacking, the probability is only an upper bound. It then fails nothing, but may leave the check open.
    is_bound: bool = False


@dataclass(frozen=True, eq=False)
class Finding:
    """The worst mechanism of one mode, scale and load case, or the ``reason`` why there is none.

    ``surface`` is (x, height) on the wall's profile, and ``faces`` the first and last that it undercuts.
    ``volume`` (m3) and ``support_force`` (kN) are for a metre of wall, where the mode says so.
    """

    method: str
    state: State = State.SOLVED
    fos: float | None = None
    reason: str = ""
    joints: str = ""
    faces: tuple[int, int] | None = None
    surface: Array = field(default_factory=lambda: np.empty((0, 2)))
    volume: float | None = None
    crest_loss: float | None = None
    support_force: float | None = None
    cautions: tuple[Caution, ...] = ()
    slices: Result | None = None
    risk: Risk | None = None
    #: The furthest x reached by any mechanism of this kind that is below the required FS.
    failing_reach: float | None = None
    #: Where it has no FS: the least share of its rocks that any bench holds, or the least reliability of any.
    retained: float | None = None
    #: The cohesion in kPa that would hold every mechanism of this kind at FS 1, where any is below that.
    least_cohesion: float | None = None
    #: For the fabric: the FS of its worst reading, and its draws.
    worst_fos: float | None = None
    chance: Chance | None = None
    #: Whether its FS is that of a major structure, in a mode that also has the fabric.
    is_major: bool = False

    def is_below(self, required: float) -> bool:
        """Whether it has a factor of safety, and that is less than ``required``."""
        return self.fos is not None and self.fos < required


def greatest(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def weakest(findings: Sequence[Finding], required: float) -> Finding:
    """The one with the lowest FS, with the support, reach and cohesion of them all.

    One that has no answer stands unless another fails. Of two with the same FS, the first is taken.
    """
    solved = [each for each in findings if each.fos is not None]
    unanswered = [each for each in findings if each.state in (State.NOT_ASSESSED, State.NOT_CONVERGED)]
    if not solved or (unanswered and not any(each.is_below(required) for each in solved)):
        return (unanswered or findings)[0]
    forces = [each.support_force for each in solved]
    return replace(
        min(solved, key=lambda each: round(each.fos or 0, 6)),
        support_force=None if None in forces else greatest(forces),
        failing_reach=greatest(each.failing_reach for each in solved),
        least_cohesion=greatest(each.least_cohesion for each in solved),
    )
