"""A finding held against the criteria, and the verdict of all a section's checks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..settings.settings import SCALES
from .finding import STEEP_PART, Finding, State
from .mode import Mode

_WHERE = {"bench": "in a bench", "inter_ramp": "between ramps", "overall": "over the whole wall"}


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
        """Whether its probability of failure is above the allowed one, and is more than an upper bound."""
        risk, chance = self.finding.risk, self.finding.chance
        if chance is not None and chance.is_bound:
            return False
        return risk is not None and self.allowed_probability is not None and risk.probability > self.allowed_probability

    @property
    def shortfall(self) -> float:
        """For ranking: its ratio; or where it fails by probability alone, from 1 to 2 as that comes down."""
        risk = self.finding.risk
        if risk and self.too_likely and not self.finding.is_below(self.required):
            return 1 + (self.allowed_probability or 0) / risk.probability
        return np.inf if self.ratio is None else self.ratio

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
        what += f", {STEEP_PART} of {self.place}" if finding.reason == STEEP_PART else f", {self.place}"
        if self.load_case != "static":
            what += f", {self.load_case}"
        outcome = finding.reason
        if finding.fos is not None:
            outcome = f"FS {shown_fos(finding.fos, self.required)}, {self.required:.2f} required"
        if finding.retained is not None:
            outcome = f"{shown_share(finding.retained)} {self.mode.share_is}, {self.required:.0%} required"
        if finding.risk is None or self.allowed_probability is None or not self.too_likely:
            return f"{what}: {outcome}"
        share = shown_probability(finding.risk.probability, self.allowed_probability)
        allowed = f"{100 * self.allowed_probability:g}% is allowed {_WHERE[self.scale]}"
        if finding.chance is None:
            return f"{what}: {outcome}; probability of failure {share}, and {allowed}"
        case = "" if self.load_case == "static" else f" in the {self.load_case} case"
        draws = f"{self.mode.on_fabric} on {finding.chance.joints} fail in {share} of draws{case}; {allowed}"
        return f"{what}: {outcome}. {draws}" if finding.is_below(self.required) else draws


def shown_probability(probability: float, allowed: float) -> str:
    """In whole points, unless rounding would make it look allowed.

    >>> shown_probability(0.3204, 0.1), shown_probability(0.0512, 0.05)
    ('32%', '5.2%')
    """
    if round(probability, 2) <= allowed < probability:
        return f"{math.ceil(1000 * probability) / 10:g}%"
    return f"{probability:.0%}"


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
            round(check.shortfall, 4),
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
