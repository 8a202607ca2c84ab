"""Bench reliability: what each crest loses to the fabric, and the chance that its bench still catches."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..blocks.back_break import Losses, chance_within, mean_of, plane_spill, wedge_spill
from ..section.scales import Slope
from ..terrain.benches import as_built
from .chance import SCREENING_DRAWS, Trial, drawn
from .finding import Finding, State
from .mode import Mode
from .on_joints import without_joints
from .plane_draws import joints_a_metre, plane_trials
from .scenario import Scenario
from .wedge_draws import apexes, drawn_wedges, wedge_trials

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
    return [trial for trial in trials if (trial.blocks.fos < 1).any()]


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
        rate = joints_a_metre(slope, draws.dip, trial.families[0].spacing)
        yield (
            slope,
            Losses(len(fails), rate, lowest, highest * (highest >= lowest), loss, plane_spill(loss / 2, slope.angle)),
        )


def _of_wedges(scenario: Scenario) -> Iterator[tuple[Slope, Losses]]:
    trials = _failing(wedge_trials(scenario))
    for slope in dict.fromkeys(trial.slope for trial in trials):
        own = [trial for trial in trials if trial.slope == slope]
        loaded, rows, lines = drawn_wedges(scenario, [trial.families for trial in own], slope, SCREENING_DRAWS)
        fos, count = np.concatenate([trial.blocks.fos for trial in own])[rows], len(own[0].blocks.fos)
        first, second, far = loaded.shapes.corners
        height, friction = np.maximum(first[:, 2], 1e-6), fos
        if any(np.any(each.cohesion) for each in loaded.strengths):
            bare = replace(loaded.strengths[0], cohesion=0.0), replace(loaded.strengths[1], cohesion=0.0)
            friction = replace(loaded, strengths=bare).slide().fos
        loss, width = (far - first) @ loaded.inward / height, np.linalg.norm(first - second, axis=1) / height
        spill = wedge_spill(loaded.shapes.volume, slope.angle) / height
        for number, trial in enumerate(own):
            fails = (rows // count == number) & (fos < 1)
            rate, lowest = (
                apexes(slope, trial.families, lines[rows[fails]]),
                _lowest(fos[fails], friction[fails], height[fails]),
            )
            yield slope, Losses(count, rate, lowest, height[fails], loss[fails], spill[fails], width[fails])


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
