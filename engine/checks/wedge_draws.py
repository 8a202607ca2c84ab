"""The draws of each pair of sets as wedges: a reading of one with a reading of the other."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, batches
from ..blocks.rigid import dot, taken, unit
from ..joints.orientation import normal
from ..section.family import Draws, Family
from ..section.scales import Slope, Slopes, slopes
from .chance import SCREENING_DRAWS, Blocks, Trial, drawn, likeliest, name_of
from .finding import Chance
from .on_joints import finite
from .scenario import Scenario
from .wedge_loads import JointPairs, load_wedges

#: Of the slopes of several faces, so many of the steepest are tried.
_STEEPEST_SLOPES = 2
#: Pairs of readings that are tried for the worst. Among more, these are spread evenly.
_MOST_PAIRS = 1000
#: Metres of wall for which blocks are counted.
_WALL_LENGTH = 100.0
#: Wedges solved in one batch, which then stays in the processor's cache.
_ROWS_AT_ONCE = 3000
Pair = tuple[Family, Family]


def pairs_of(scenario: Scenario) -> list[Pair]:
    """Under the statistical rule, two rows that were taken from one set make no wedge."""
    pairs = itertools.combinations(scenario.fabric.families, 2)
    is_statistical = scenario.settings.is_statistical
    return [
        (a, b) for a, b in pairs if not (is_statistical and a.parent and a.parent == b.parent and _are_parallel(a, b))
    ]


def _are_parallel(first: Family, second: Family) -> bool:
    """Within 20 degrees, where the scatter of one set would make slivers with itself."""
    cosine = dot(normal(first.dip, first.dip_direction), normal(second.dip, second.dip_direction))
    return abs(float(cosine)) > math.cos(math.radians(20))


def wedge_chance(scenario: Scenario, joints: str) -> Chance | None:
    def in_full(trial: Trial) -> Blocks:
        return _trials(scenario, [trial.families], [trial.slope], None)[0].blocks

    return likeliest(scenario, wedge_trials(scenario), in_full, joints)


def wedge_trials(scenario: Scenario) -> list[Trial]:
    """The first draws of each pair in each slope. The benches' reliability shares them."""
    key, pairs = ("wedges", scenario.scale), pairs_of(scenario)
    if key not in scenario.searches:
        tried = sorted(slopes(scenario.wall, scenario.scale), key=lambda slope: -slope.angle)
        if scenario.scale != "bench" and tried:
            tried = list(dict.fromkeys([*tried[:_STEEPEST_SLOPES], max(tried, key=lambda slope: slope.height)]))
        scenario.searches[key] = _trials(scenario, pairs, tried, SCREENING_DRAWS) if pairs and tried else []
    return scenario.searches[key]


def drawn_pairs(scenario: Scenario, pairs: Sequence[Sequence[Family]], count: int | None) -> tuple[JointPairs, Array]:
    """The draws of one pair after another, and the share of their joints that water fills."""
    (first, fill), (second, _) = (drawn(scenario, [pair[side] for pair in pairs], count) for side in (0, 1))
    sides = ((each.normals, each.length, each.strength) for each in map(Draws.joined, (first, second)))
    return JointPairs.of(*sides), np.concatenate([fill] * len(pairs))


def _trials(
    scenario: Scenario, pairs: Sequence[Sequence[Family]], tried: Sequence[Slope], count: int | None
) -> list[Trial]:
    """Of each pair in the first slope, then in the next."""
    (joints, fill), faces = drawn_pairs(scenario, pairs, count), Slopes.of(tried)
    fos, back = np.full((len(tried), len(fill)), np.inf), np.zeros((len(tried), len(fill), 2))
    slope_rows, pair_rows = joints.may_form(faces)
    for rows in batches(np.arange(len(pair_rows)), _ROWS_AT_ONCE):
        slope, pair = slope_rows[rows], pair_rows[rows]
        loaded = load_wedges(scenario, faces[slope], joints[pair], fill[pair])
        fos[slope, pair] = loaded.slide().fos
        back[slope, pair, 0], back[slope, pair, 1] = loaded.backs
    each, vectors = len(fill) // len(pairs), unit(joints.lines)
    spacings = np.repeat([spacings_of(pair) for pair in pairs], each)
    crossings = _WALL_LENGTH * apexes(joints.lines, spacings, faces.normal[:, None], faces.angle[:, None])
    parts = [slice(start, start + each) for start in range(0, len(fill), each)]
    return [
        Trial(tuple(pair), slope, Blocks(fos[number, own], back[number, own], vectors[own], crossings[number, own]))
        for number, slope in enumerate(tried)
        for pair, own in zip(pairs, parts)
    ]


def spacings_of(pair: Sequence[Family]) -> float:
    """s1 s2, which is infinite where either is unknown."""
    return math.prod(family.spacing or np.inf for family in pair)


def apexes(lines: Array, spacings: Array, face: Array, angle: Array) -> Array:
    """How many crossings of two sets lie in a metre of a face's height and a metre of its length.

    It is |(n1 x n2) . m| / (s1 s2 sin a), for a face with the normal m. It is 0 where a spacing is unknown.
    """
    return np.abs(dot(lines, face)) / (spacings * np.sin(np.radians(angle)))


def worst_readings(scenario: Scenario, chance: Chance | None) -> tuple[float | None, list[str]]:
    """The least FS of two readings of the likeliest pair, in its slope, and their names if that is below 1."""
    if chance is None or not scenario.wants_reach or not chance.forming or not scenario.settings.is_statistical:
        return None, []
    trial = next(
        each for each in wedge_trials(scenario)
        if (each.slope.first, each.slope.last) == chance.faces and name_of(each.families) == chance.joints
    )  # fmt: skip
    first, second = (family.drawn_from for family in trial.families)
    numbers = np.arange(min(len(first) * len(second), _MOST_PAIRS))
    picks = numbers // len(second), numbers % len(second)
    if len(numbers) == _MOST_PAIRS:
        picks = numbers * len(first) // _MOST_PAIRS, (numbers * 0.618034 % 1 * len(second)).astype(int)
    joints = JointPairs.of(
        *(
            (taken(normal(pool.dip, pool.dip_direction), own), pool.length[own], pool.strength[own])
            for pool, own in zip((first, second), picks)
        )
    )
    face = Slopes.of([trial.slope])
    slope_rows, rows = joints.may_form(face)
    if not len(rows):
        return None, []
    fos = load_wedges(scenario, face[slope_rows], joints[rows], scenario.load_case.fill).slide().fos
    one, other = (own[rows[fos.argmin()]] for own in picks)
    names = [f"{pool.dip[row]:.0f}/{pool.dip_direction[row]:03.0f}" for pool, row in ((first, one), (second, other))]
    return finite(fos.min()), [" with ".join(names)] if fos.min() < 1 else []
