"""The probability that one block of the fabric fails, and how sure that figure is.

It is the share of draws with FS below 1, where a draw that forms no block is safe. Each set, or pair of sets, is tried
in each slope with a few draws, and the likeliest to fail with all of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..sampling import EvenDraws, risk_of
from ..section.family import Draws, Family
from ..section.scales import Slope
from .finding import Chance
from .scenario import Scenario

#: Draws with which the sets and slopes are compared.
SCREENING_DRAWS = 256
#: Degrees: the error with which a survey gives the dip and the direction of a rough face.
_FACE_ERROR = 3.0
#: Where none of the first draws comes within this ratio of FS 1, the rest are not tried.
_FAR_FROM_FAILING = 1.1
#: Where only the verdict is wanted, nor are they if the first fail by this share more than is allowed.
_PLAINLY_TOO_LIKELY = 0.08
#: Draws that are kept to be shown on the stereonet.
_SHOWN = 200


@dataclass(frozen=True, eq=False)
class Blocks:
    """One value for each draw: its FS, the x and height of the back of its base, and its pole or line of intersection.

    ``crossings`` is how many such blocks could start in a metre of the slope's height and 100 m of its length.
    """

    fos: Array
    back: Array
    vectors: Array
    crossings: Array


@dataclass(frozen=True, eq=False)
class Trial:
    """The first draws of a set, or of a pair of sets, in one slope."""

    families: tuple[Family, ...]
    slope: Slope
    blocks: Blocks


def drawn(scenario: Scenario, families: Sequence[Family], count: int | None) -> tuple[list[Draws], Array]:
    """The first draws of each set, and the share of cracks and joints that water fills in each.

    As in Hoek's (2023) analysis of Sau Mau Ping, shallow water is likelier than deep.
    """
    draws, fill = [scenario.fabric.draws(family, count) for family in families], scenario.load_case.fill
    if not fill:
        return draws, np.zeros(len(draws[0].dip))
    return draws, EvenDraws(len(draws[0].dip), scenario.settings.seed, 0).exponential("water fill", fill / 2, fill)


def likeliest(
    scenario: Scenario, trials: Sequence[Trial], in_full: Callable[[Trial], Blocks], joints: str
) -> Chance | None:
    """Of the trial with the most failures. Where none has any, it is of ``joints``, whose mean is the weakest."""
    if not trials:
        return None

    ranks = [(np.count_nonzero(each.blocks.fos < 1), name_of(each.families) == joints) for each in trials]
    highest = max(ranks)
    tied = [each for each, rank in zip(trials, ranks) if rank == highest]
    trial = max(tied, key=lambda each: (1 / np.maximum(each.blocks.fos, 1e-3)).sum()) if len(tied) > 1 else tied[0]
    failing = highest[0] / len(trial.blocks.fos)
    is_near = trial.blocks.fos.min() < _FAR_FROM_FAILING or scenario.settings.trial_count
    if not scenario.wants_reach and failing > scenario.settings.allowed(scenario.scale) + _PLAINLY_TOO_LIKELY:
        is_near = False
    return _chance(scenario, trial, in_full(trial) if is_near else trial.blocks)


def name_of(families: Sequence[Family]) -> str:
    return " and ".join([each.name for each in families])


def _chance(scenario: Scenario, trial: Trial, blocks: Blocks) -> Chance:
    slope, fails, forms = trial.slope, blocks.fos < 1, np.isfinite(blocks.fos)
    draws, fill = drawn(scenario, trial.families, len(fails))
    inputs: dict[str, Array] = {}
    if scenario.wants_reach and (fails.any() or scenario.settings.trial_count):
        for family, own in zip(trial.families, draws):
            inputs.update(own.inputs(family))
        inputs["water fill"] = fill
    risk = risk_of(blocks.fos, inputs)

    # The variance that comes of having so few readings: that of each one's own share of failures, over their number.
    variance, fewest = 0.0, math.inf
    for family, own in zip(trial.families, draws):
        pool = family.drawn_from
        if len(pool) > 1:
            times = np.bincount(own.reading, minlength=len(pool))
            shares = np.bincount(own.reading, fails, len(pool)) / np.maximum(times, 1)
            variance += float(times @ (shares - risk.probability) ** 2 / times.sum() / pool.count.sum())
            fewest = min(fewest, float(pool.count.sum()))
    # How fast the probability changes as the set turns, which is as if the face had turned the other way.
    gradients = [(fails - risk.probability) @ own.offsets / len(fails) for own in draws]

    backs = blocks.back[fails]
    backs = backs[np.argsort(-backs[:, 0])]
    allowed = int(scenario.settings.allowed(scenario.scale) * len(fails))
    rise = max(slope.height - slope.least_height, 0.1 * slope.height)
    expected = float(blocks.crossings[fails].sum() / len(fails) * rise)
    return Chance(
        risk=risk,
        joints=name_of(trial.families),
        faces=(slope.first, slope.last),
        reading_error=math.sqrt(variance),
        readings=fewest,
        survey_error=math.radians(_FACE_ERROR) * float(np.linalg.norm(gradients)),
        forming=np.count_nonzero(forms) / len(forms),
        surface=np.array([slope.toe, backs[len(backs) // 2]]) if len(backs) else np.empty((0, 2)),
        reach=float(backs[allowed, 0]) if len(backs) > allowed else None,
        expected_blocks=expected if all(family.spacing for family in trial.families) else None,
        shown=np.column_stack([blocks.vectors[:_SHOWN], fails[:_SHOWN]]),
    )
