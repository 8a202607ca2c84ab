"""What the modes that move on joints share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..rock.joint_strength import JointStrength
from ..sampling import Hypercube, Risk, risk_of
from ..section.fabric import Family
from ..section.scales import Slope
from .finding import Finding, State
from .scenario import Scenario

Subject = TypeVar("Subject")
#: Two factors of safety that differ by less than this share are the same but for rounding.
SAME_FOS = 1e-6


def without_joints(scenario: Scenario) -> Finding:
    """The finding of a mode that needs joints, on a section that has none to use."""
    return Finding("", State.NOT_ASSESSED, reason=scenario.fabric.missing)


def rests_on_means(scenario: Scenario, found: Finding) -> bool:
    """Whether it does not fail on the means of sets, and no trials have tried their scatter."""
    return not scenario.settings.trial_count and (found.fos is None or found.fos >= scenario.required)


def with_scatter_caution(scenario: Scenario, found: Finding, test: str, slopes: list[Slope], what: str) -> Finding:
    """A check on the means of sets may pass while many of their members fail the kinematic ``test``."""
    if not rests_on_means(scenario, found):
        return found
    share = max(scenario.fabric.kinematics.exposure(test, slope.angle, slope.direction).share for slope in slopes)
    if share <= scenario.settings.tolerated_share:
        return found
    words = (
        f"At {scenario.scale.replace('_', '-')} scale the set means pass, but "
        f"{share:.0%} of the measured {what}; run probability trials."
    )
    return replace(found, cautions=(*found.cautions, Caution(Concern.SCATTER, words)))


def worst_risk(
    scenario: Scenario, subjects: Iterable[Subject], trial: Callable[[Subject, Hypercube, Array], Array]
) -> Risk | None:
    """The highest probability among sets or pairs of sets. ``trial`` gives FS for a cube and its fills."""
    settings, fill = scenario.settings, scenario.load_case.fill
    if not settings.trial_count:
        return None
    risks = []
    for subject in subjects:
        cube = Hypercube(settings.trial_count, settings.seed)
        # As in Hoek's analysis of Sau Mau Ping, shallow water is likelier than deep.
        fos = trial(subject, cube, cube.exponential("water fill", fill / 2, fill))
        if np.isfinite(fos).any():
            risks.append(risk_of(fos, cube.inputs))
    return max(risks, key=lambda risk: (risk.probability, -(risk.mean or 0)), default=None)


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
