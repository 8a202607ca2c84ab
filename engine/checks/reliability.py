"""Bench reliability: what each crest loses to the fabric, and the chance that its bench still catches."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ..arrays import Array
from ..blocks.back_break import Losses, chance_within, mean_of, plane_spill, wedge_spill
from ..blocks.rigid import size
from ..section.scales import Slope, Slopes
from ..terrain.benches import as_built
from .chance import SCREENING_DRAWS, Trial, drawn
from .finding import Finding, State
from .mode import Mode
from .on_joints import without_joints
from .plane_draws import joints_a_metre, plane_trials
from .scenario import Scenario
from .wedge_draws import Pair, apexes, drawn_pairs, pairs_of, spacings_of, wedge_trials
from .wedge_loads import load_wedges

METHOD = "back_break"
#: A top face loses at most this many times its height. Beyond that its blocks are those of the whole wall.
_DEEPEST = 2


@dataclass(frozen=True)
class Reliability:
    """Of one face, in metres. ``chance`` is that the bench above it keeps its Ritchie width; the top face has none."""

    back_break: float
    spill: float
    chance: float | None


def reliabilities(scenario: Scenario) -> list[Reliability]:
    """Of each face, in the static case at bench scale. There are none where the joints cannot be assessed."""
    if scenario.fabric.missing:
        return []
    if "reliabilities" not in scenario.searches:
        losses = [*_of_planes(scenario), *_of_wedges(scenario)]
        scenario.searches["reliabilities"] = []
        for number, bench in enumerate(as_built(scenario.wall)):
            # A face may be tried both whole and by its steep top. The one that loses more stands for it.
            groups = [
                [own for slope, own in losses if slope == each]
                for each in dict.fromkeys(slope for slope, _ in losses)
                if each.first == number
            ]
            most = _DEEPEST * bench.height if bench.width is None else bench.width
            back_break, own = max(
                ((mean_of(each, "loss", most), each) for each in groups or [[]]), key=lambda pair: pair[0]
            )
            chance = None
            if bench.catch_width is not None and bench.ritchie_width is not None:
                spare = bench.catch_width - bench.ritchie_width
                chance = float(chance_within(own, "loss", np.array([spare]))[0]) if spare >= 0 else 0.0
            scenario.searches["reliabilities"].append(Reliability(back_break, mean_of(own, "spill"), chance))
    return scenario.searches["reliabilities"]


def _lowest(fos: Array, by_friction: Array, height: Array | float) -> Array:
    """The least height at which a block fails. The part of its FS that cohesion gives goes as one over its size."""
    by_friction = np.minimum(by_friction, fos)
    return height * (fos - by_friction) / (1 - by_friction)


def _failing(trials: list[Trial]) -> list[Trial]:
    return [trial for trial in trials if np.count_nonzero(trial.blocks.fos < 1)]


def _of_planes(scenario: Scenario) -> Iterator[tuple[Slope, Losses]]:
    """A block takes the crest only if its joint is long enough to come out behind it."""
    for trial in _failing(plane_trials(scenario)):
        slope, fails = trial.slope, trial.blocks.fos < 1
        draws = drawn(scenario, trial.families, SCREENING_DRAWS)[0][0][fails]
        dip = np.radians(np.maximum(draws.dip, 1))
        loss = np.maximum(1 / np.tan(dip) - 1 / math.tan(math.radians(slope.angle)), 0)
        friction = np.tan(np.radians(draws.strength.friction_angle)) / np.tan(dip)
        lowest = _lowest(trial.blocks.fos[fails], np.where(draws.strength.cohesion > 0, friction, 1), slope.height)
        highest = np.minimum(slope.height, draws.length * np.sin(dip))
        rate = joints_a_metre(slope.angle, draws.dip, trial.families[0].spacing)
        yield (
            slope,
            Losses(len(fails), rate, lowest, highest * (highest >= lowest), loss, plane_spill(loss / 2, slope.angle)),
        )


def _of_wedges(scenario: Scenario) -> Iterator[tuple[Slope, Losses]]:
    """Only the draws that fail are made again, those of every face in one batch."""
    trials = _failing(wedge_trials(scenario))
    if not trials:
        return
    pairs, count = pairs_of(scenario), len(trials[0].blocks.fos)
    every_fos = np.array([trial.blocks.fos for trial in trials])
    numbers, draws = (every_fos < 1).nonzero()
    rows = np.array([pairs.index(cast("Pair", trial.families)) for trial in trials])[numbers] * count + draws
    joints, fill = drawn_pairs(scenario, pairs, SCREENING_DRAWS)
    faces, joints = Slopes.of([trial.slope for trial in trials])[numbers], joints[rows]
    loaded = load_wedges(scenario, faces, joints, fill[rows])
    first, second, far = loaded.shapes.corners
    height, fos = np.maximum(first[:, 2], 1e-6), every_fos[numbers, draws]
    friction = fos
    if any(np.any(each.cohesion) for each in loaded.strengths):
        bare = replace(loaded.strengths[0], cohesion=0.0), replace(loaded.strengths[1], cohesion=0.0)
        friction = replace(loaded, strengths=bare).slide().fos
    loss, width = loaded.depth(far - first) / height, size(first - second) / height
    spacings = np.array([spacings_of(trial.families) for trial in trials])[numbers]
    rate, lowest = apexes(joints.lines, spacings, faces.normal, faces.angle), _lowest(fos, friction, height)
    for number, trial in enumerate(trials):
        own = slice(*numbers.searchsorted([number, number + 1]))
        spill = wedge_spill(loaded.shapes.volume[own], trial.slope.angle) / height[own]
        yield trial.slope, Losses(count, rate[own], lowest[own], height[own], loss[own], spill, width[own])


def _required(scenario: Scenario) -> float | None:
    """It is one check for a section, and is made only where a reliability is asked for."""
    applies = (scenario.scale, scenario.load_case.name) == ("bench", "static")
    return scenario.settings.required_reliability if applies else None


def _check(scenario: Scenario) -> list[Finding]:
    if scenario.fabric.missing:
        return [without_joints(scenario)]
    chances = [(each.chance, face) for face, each in enumerate(reliabilities(scenario)) if each.chance is not None]
    if not chances:
        return [Finding(METHOD, State.NO_MECHANISM, reason="the wall has no catch bench")]
    least, face = min(chances)
    return [Finding(METHOD, retained=least, faces=(face, face))]


RELIABILITY = Mode(
    "reliability",
    "Bench reliability",
    "#8E24AA",
    _check,
    marker="half_square",
    method="Bench reliability (Ryan and Pryor 2000): joints are placed along each face at their spacing, and the "
    "planes and wedges that slide are taken away. It is the probability that the bench above keeps the modified "
    "Ritchie width. Debris spills as in Gibson, de Bruyn and Walker (2006).",
    required=_required,
    has_fos=False,
    share_is="reliable",
)
