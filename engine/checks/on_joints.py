"""What the modes that move on joints share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..rock.joint_strength import JointStrength
from ..sampling import NO_RISK
from ..section.family import Family
from .finding import Chance, Finding, State, greatest, weakest
from .scenario import Scenario

#: Two factors of safety that differ by less than this share are the same but for rounding.
SAME_FOS = 1e-6
#: The most sliding readings that a caution names.
_MOST_NAMED = 4


def without_joints(scenario: Scenario) -> Finding:
    """The finding of a mode that needs joints, on a section that has none to use."""
    return Finding("", State.NOT_ASSESSED, reason=scenario.fabric.missing)


def with_chance(
    scenario: Scenario, found: Finding, chance: Chance | None, worst_fos: float | None, sliding: Sequence[str] = ()
) -> Finding:
    """The fabric's finding with its draws. ``sliding`` names the readings that are below FS 1, the worst first."""
    least = min((each for each in (found.fos, worst_fos) if each is not None), default=None)
    found = replace(found, worst_fos=least, chance=chance, risk=chance.risk if chance else NO_RISK)
    settings, scale, cautions = scenario.settings, scenario.scale.replace("_", "-"), []
    is_likely = chance is not None and chance.risk.probability > settings.allowed(scenario.scale)
    if (
        chance is not None
        and is_likely
        and not chance.is_bound
        and (settings.is_statistical or settings.allowed_probability is not None)
    ):
        found = replace(found, failing_reach=greatest([found.failing_reach, chance.reach]))
        return found if len(found.surface) else replace(found, surface=chance.surface, faces=chance.faces)
    if found.is_below(scenario.required) or found.state is State.NOT_ASSESSED:
        return found
    if chance is not None and is_likely:
        advice = "give their spacing" if chance.is_bound else "the statistical rule would fail it"
        cautions.append(
            f"At {scale} scale {chance.risk.probability:.0%} of the draws of {chance.joints} fail; {advice}."
        )
    elif chance is not None and scenario.scale != "bench" and (chance.expected_blocks or 0) >= 1:
        cautions.append(
            f"Each block on {chance.joints} is unlikely to fail, but about {chance.expected_blocks:.0f} larger than "
            "a bench may do so in 100 m of wall."
        )
    if sliding:
        named = ", ".join(sliding[:_MOST_NAMED]) + (" and others" if len(sliding) > _MOST_NAMED else "")
        cautions.append(
            f"The sets pass, but these readings fail: {named}. Are they major structures? If so, give their type."
        )
    return replace(found, cautions=(*found.cautions, *(Caution(Concern.SCATTER, words) for words in cautions)))


def with_majors(scenario: Scenario, of_fabric: Finding, of_majors: Finding) -> Finding:
    """The weaker of the two, with the fabric's draws. A major structure has none: it is checked as it is."""
    found = weakest([of_majors, of_fabric], scenario.required)
    least = min((each for each in (found.fos, of_fabric.worst_fos) if each is not None), default=None)
    if not len(found.surface):
        found = replace(found, surface=of_fabric.surface, faces=of_fabric.faces)
    return replace(
        found,
        worst_fos=least,
        chance=of_fabric.chance,
        risk=of_fabric.risk,
        failing_reach=greatest([found.failing_reach, of_fabric.failing_reach]),
        cautions=tuple(dict.fromkeys((*found.cautions, *of_fabric.cautions))),
        is_major=found.joints == of_majors.joints != "",
    )


def worst(fos: Array, size: Array) -> int:
    """The flat index of the lowest FS. Of blocks with the same FS, the largest matters most."""
    return int(np.where(fos <= fos.min() * (1 + SAME_FOS), size, -1).argmax())


def stacked(families: Sequence[Family]) -> tuple[Array, Array, Array, JointStrength]:
    """The dips, dip directions, lengths and strengths of some sets or major structures."""
    dip, direction, length = np.array([(each.dip, each.dip_direction, each.length) for each in families]).T
    return dip, direction, length, JointStrength(*np.array([list(vars(each.strength).values()) for each in families]).T)


def finite(value: float) -> float | None:
    """None in place of the infinity that stands for no answer inside a batch."""
    return float(value) if np.isfinite(value) else None
