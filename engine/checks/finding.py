"""What a mode finds on a section, before it is held against any criterion."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from ..arrays import Array
from ..cautions import Caution
from ..sampling import Risk
from ..slices.result import Result


class State(str, Enum):
    """Only a solved check has a factor of safety. None of the others is a pass."""

    SOLVED = "solved"
    NO_MECHANISM = "no_mechanism"
    NOT_ASSESSED = "not_assessed"
    NOT_CONVERGED = "not_converged"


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
    #: For rockfall: the least share of its rocks that any bench holds.
    retained: float | None = None

    def is_below(self, required: float) -> bool:
        """Whether it has a factor of safety, and that is less than ``required``."""
        return self.fos is not None and self.fos < required
