"""One check of one section, and the verdict of them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from ..arrays import Array
from ..cautions import Caution
from ..sampling import Risk
from ..slices.result import Result

MODES = ("rock_mass", "planar", "wedge", "toppling")
#: Rockfall has no factor of safety: its check is of the share that a bench retains.
MODE_TITLES = dict(zip((*MODES, "rockfall"), ("Rock-mass slip", "Plane slide", "Wedge", "Toppling", "Rockfall")))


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
    ``volume`` (m3) and ``support_force`` (kN) are for a metre of wall, except for a wedge.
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
    retained: float | None = None


@dataclass(frozen=True, eq=False)
class Check:
    """A finding held against the criteria. A ``stand_in`` is a simpler method's, where the chosen one failed."""

    mode: str
    scale: str
    load_case: str
    required: float
    allowed_probability: float | None
    finding: Finding
    stand_in: bool = False

    @property
    def ratio(self) -> float | None:
        return None if self.finding.fos is None else self.finding.fos / self.required

    @property
    def too_likely(self) -> bool:
        risk = self.finding.risk
        return risk is not None and self.allowed_probability is not None and risk.probability > self.allowed_probability

    @property
    def verdict(self) -> str:
        spills = self.finding.retained is not None and self.finding.retained < self.required
        if self.too_likely or spills or (self.ratio is not None and self.ratio < 1):
            return "fail"
        return "pass" if self.finding.state is State.SOLVED else self.finding.state.value

    @property
    def place(self) -> str:
        """Such as "bench 2" or "benches 2 to 5", counted from the floor."""
        if self.scale == "overall" or self.finding.faces is None:
            return {"overall": "overall wall", "bench": "benches", "inter_ramp": "inter-ramp"}[self.scale]
        first, last = self.finding.faces
        return f"bench {first + 1}" if first == last else f"benches {first + 1} to {last + 1}"

    @property
    def summary(self) -> str:
        """In plain words, such as "Wedge on J1 and J3, bench 2: FS 0.94, 1.10 required"."""
        finding = self.finding
        what = f"{MODE_TITLES[self.mode]}{' on ' * bool(finding.joints)}{finding.joints}, {self.place}"
        what += "" if self.load_case == "static" else f", {self.load_case}"
        outcome = (
            finding.reason
            if finding.fos is None
            else f"FS {shown_fos(finding.fos, self.required)}, {self.required:.2f} required"
        )
        if finding.retained is not None:
            outcome = f"{shown_share(finding.retained)} retained, {self.required:.0%} required"
        if finding.risk is not None and self.too_likely:
            outcome = "the set means form no block, but some of their scatter does" if finding.fos is None else outcome
            outcome += (
                f"; probability of failure {finding.risk.probability:.1%}, {self.allowed_probability:.1%} allowed"
            )
        return f"{what}: {outcome}"


def shown_fos(fos: float, required: float) -> str:
    """Two decimals, unless rounding would make a shortfall look like a pass.

    >>> shown_fos(1.2987, 1.3), shown_fos(1.304, 1.3)
    ('1.298', '1.30')
    """
    return f"{int(fos * 1000) / 1000:.3f}" if fos < required <= round(fos, 2) else f"{fos:.2f}"


def shown_share(share: float) -> str:
    """Rounded down, for the same reason.

    >>> shown_share(0.8996), shown_share(0.29)
    ('89%', '29%')
    """
    return f"{int(100 * share + 1e-9)}%"


def governing(checks: Sequence[Check]) -> Check | None:
    """The check with the lowest ratio to its required FS, among the failed ones if there are any."""
    ranked = [check for check in checks if check.ratio is not None or check.verdict == "fail"]
    return min(
        ranked,
        key=lambda check: (check.verdict != "fail", np.inf if check.ratio is None else round(check.ratio, 9)),
        default=None,
    )


def open_checks(checks: Sequence[Check]) -> list[Check]:
    """Those that lacked data or an answer, and have no stand-in."""
    covered = {(check.mode, check.scale, check.load_case) for check in checks if check.stand_in}
    unanswered = (State.NOT_ASSESSED, State.NOT_CONVERGED)
    return [c for c in checks if c.finding.state in unanswered and (c.mode, c.scale, c.load_case) not in covered]


def verdict_of(checks: Sequence[Check]) -> str:
    if any(check.verdict == "fail" for check in checks):
        return "fail"
    return "incomplete" if open_checks(checks) or governing(checks) is None else "pass"
