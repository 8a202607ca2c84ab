"""Whether an error of survey, or the fewness of the readings, could turn a check."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .check import Check

#: A value within this many standard errors of its limit is marginal. One time in ten, the truth is further off.
_ERRORS = 1.28
#: The standard error of an FS, and of a bench's share, that comes of moving a line on a rough wall. Our own figures.
_FOS_ERROR, _SHARE_ERROR = 0.04, 0.04
#: The standard error of a probability that comes of the draws themselves, and of the face found, as a share of it.
_DRAWING_ERROR = 0.1
#: Where fewer than this share of a set's draws form a block, its mean is near a limit beyond which it forms none.
_FIRMLY_FORMED = 0.55
#: A set of fewer readings may not be one, or may belong with another.
_FEWEST_READINGS = 5
#: More readings than this many times those in hand are not advised.
_MOST_TIMES = 10


@dataclass(frozen=True)
class Doubt:
    """``more_readings`` of ``joints`` would settle it, where their fewness is the cause."""

    joints: str = ""
    more_readings: int | None = None


def doubt_of(check: Check) -> Doubt | None:
    """None where its verdict is firm. One that fails both by FS and by probability is firm if either is."""
    doubts = {"fos": _of_fos(check), "probability": _of_probability(check)}
    if check.finding.retained is not None:
        return Doubt() if abs(check.finding.retained - check.required) < _ERRORS * _SHARE_ERROR else None
    chance = None if check.finding.is_major else check.finding.chance
    if chance and chance.readings < _FEWEST_READINGS and check.verdict in ("fail", "not_assessed"):
        return Doubt(chance.joints, math.ceil(_FEWEST_READINGS - chance.readings))
    if check.verdict != "fail":
        return doubts["probability"] or doubts["fos"]
    fails = {"fos": check.finding.is_below(check.required), "probability": check.too_likely}
    reasons = [doubts[name] for name, is_cause in fails.items() if is_cause]
    return None if None in reasons else reasons[-1]


def _doubt(gap: float, other_error: float, reading_error: float, check: Check) -> Doubt | None:
    """The readings' error falls as the root of their number. Right at a limit, it is cut to the survey's."""
    if gap >= _ERRORS * math.hypot(other_error, reading_error):
        return None
    chance, spare = check.finding.chance, (gap / _ERRORS) ** 2 - other_error**2
    if chance is None or (spare <= 0 and reading_error < other_error):
        return Doubt()
    times = (
        min(reading_error**2 / spare, _MOST_TIMES)
        if spare > 0
        else min((reading_error / other_error) ** 2, _MOST_TIMES)
    )
    return Doubt(chance.joints, max(math.ceil(chance.readings * (times - 1)), _FEWEST_READINGS))


def _of_fos(check: Check) -> Doubt | None:
    finding, chance = check.finding, None if check.finding.is_major else check.finding.chance
    if finding.fos is None:
        return None
    if chance and finding.is_below(check.required) and chance.forming < _FIRMLY_FORMED:
        return Doubt()
    reading_error = 0.0
    if chance and chance.risk.mean and chance.risk.deviation is not None:
        reading_error = finding.fos * min(chance.risk.deviation / chance.risk.mean, 0.5) / math.sqrt(chance.readings)
    return _doubt(abs(finding.fos - check.required), _FOS_ERROR * check.required, reading_error, check)


def _of_probability(check: Check) -> Doubt | None:
    risk, chance, allowed = check.finding.risk, check.finding.chance, check.allowed_probability
    if risk is None or allowed is None:
        return None
    if chance is None:
        return Doubt() if risk.low < allowed < risk.high else None
    other_error = math.hypot(chance.survey_error, _DRAWING_ERROR * allowed)
    return _doubt(abs(risk.probability - allowed), other_error, chance.reading_error, check)
