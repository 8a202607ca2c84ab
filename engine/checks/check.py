"""A finding held against the criteria, and the verdict of all a section's checks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..settings.settings import SCALES
from .finding import Finding, State
from .mode import Mode


@dataclass(frozen=True, eq=False)
class Check:
    """A finding held against the criteria. A ``stand_in`` is a simpler method's, where the chosen one failed."""

    mode: Mode
    scale: str
    load_case: str
    required: float
    allowed_probability: float | None
    finding: Finding
    stand_in: bool = False

    @property
    def ratio(self) -> float | None:
        """Of the FS to the required FS."""
        return None if self.finding.fos is None else self.finding.fos / self.required

    @property
    def too_likely(self) -> bool:
        """Whether its probability of failure is above the allowed one."""
        risk = self.finding.risk
        return risk is not None and self.allowed_probability is not None and risk.probability > self.allowed_probability

    @property
    def verdict(self) -> str:
        """``pass`` or ``fail``; or the finding's state, where it has nothing to judge."""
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
        what = f"{self.mode.title} on {finding.joints}" if finding.joints else self.mode.title
        what += f", {self.place}"
        if self.load_case != "static":
            what += f", {self.load_case}"
        outcome = finding.reason
        if finding.fos is not None:
            outcome = f"FS {shown_fos(finding.fos, self.required)}, {self.required:.2f} required"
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
    """The check with the lowest ratio to its required FS, among the failed ones if there are any.

    Of two that fall equally short, that of the larger scale governs.
    """
    ranked = [check for check in checks if check.ratio is not None or check.verdict == "fail"]
    return min(
        ranked,
        key=lambda check: (
            check.verdict != "fail",
            np.inf if check.ratio is None else round(check.ratio, 4),
            -SCALES.index(check.scale),
        ),
        default=None,
    )


def open_checks(checks: Sequence[Check]) -> list[Check]:
    """Those that lacked data or an answer, and have no stand-in."""
    covered = {(check.mode, check.scale, check.load_case) for check in checks if check.stand_in}
    unanswered = (State.NOT_ASSESSED, State.NOT_CONVERGED)
    return [c for c in checks if c.finding.state in unanswered and (c.mode, c.scale, c.load_case) not in covered]


def verdict_of(checks: Sequence[Check]) -> str:
    """One failure fails the section. A pass needs an answer to every check."""
    if any(check.verdict == "fail" for check in checks):
        return "fail"
    return "incomplete" if open_checks(checks) or governing(checks) is None else "pass"
