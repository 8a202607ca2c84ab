"""The draws of each pair of sets as wedges: a reading of one with a reading of the other."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..blocks.rigid import cross, dot, unit
from ..joints.orientation import normal
from ..rock.joint_strength import JointStrength
from ..section.family import Family
from ..section.scales import Slope, slopes
from .chance import SCREENING_DRAWS, Blocks, Trial, drawn, likeliest, name_of
from .finding import Chance
from .on_joints import finite
from .scenario import Scenario
from .wedge_loads import LoadedWedges, load_wedges

#: Of the slopes of several faces, so many of the steepest are tried.
_STEEPEST_SLOPES = 2
#: Pairs of readings that are tried for the worst. Among more, these are spread evenly.
_MOST_PAIRS = 1000
#: Metres of wall for which blocks are counted.
_WALL_LENGTH = 100.0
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
        return _blocks(scenario, [trial.families], trial.slope, None)[0]

    return likeliest(scenario, wedge_trials(scenario), in_full, joints)


def wedge_trials(scenario: Scenario) -> list[Trial]:
    """The first draws of each pair in each slope. The benches' reliability shares them."""
    key, pairs = ("wedges", scenario.scale), pairs_of(scenario)
    if key not in scenario.searches:
        tried = sorted(slopes(scenario.wall, scenario.scale), key=lambda slope: -slope.angle)
        if scenario.scale != "bench" and tried:
            tried = list(dict.fromkeys([*tried[:_STEEPEST_SLOPES], max(tried, key=lambda slope: slope.height)]))
        scenario.searches[key] = [
            Trial(pair, slope, blocks)
            for slope in (tried if pairs else ())
            for pair, blocks in zip(pairs, _blocks(scenario, pairs, slope, SCREENING_DRAWS))
        ]
    return scenario.searches[key]


def daylighting(slope: Slope, first: Array, second: Array) -> Array:
    """The rows whose line of intersection plunges out of the face."""
    line = cross(first, second)
    return np.flatnonzero(dot(line, normal(slope.angle, slope.direction)) * line[:, 2] < 0)


def drawn_wedges(
    scenario: Scenario, pairs: Sequence[Sequence[Family]], slope: Slope, count: int | None
) -> tuple[LoadedWedges, Array, Array]:
    """The draws of one pair after another: those that daylight, their rows, and every line of intersection."""
    draws, fills = zip(*(drawn(scenario, pair, count) for pair in pairs))
    normals, lengths = (
        [np.concatenate([getattr(each[side], name) for each in draws]) for side in (0, 1)]
        for name in ("normals", "length")
    )
    rows = daylighting(slope, *normals)
    first, second = (
        JointStrength(*np.hstack([list(vars(each[side].strength).values()) for each in draws])[:, rows])
        for side in (0, 1)
    )
    sides = (normals[0][rows], normals[1][rows]), (lengths[0][rows], lengths[1][rows]), (first, second)
    return load_wedges(scenario, slope, *sides, np.concatenate(fills)[rows]), rows, cross(*normals)


def _blocks(scenario: Scenario, pairs: Sequence[Sequence[Family]], slope: Slope, count: int | None) -> list[Blocks]:
    loaded, rows, lines = drawn_wedges(scenario, pairs, slope, count)
    fos, back = np.full(len(lines), np.inf), np.zeros((len(lines), 2))
    if len(rows):
        foot = loaded.shapes.corners[2] * loaded.shapes.kept[:, None]
        fos[rows] = loaded.slide().fos
        back[rows] = np.column_stack([loaded.toes[0] + dot(foot, loaded.inward), loaded.toes[1] + foot[:, 2]])
    parts = zip(pairs, *(np.split(values, len(pairs)) for values in (fos, back, lines)))
    return [
        Blocks(own, its_back, unit(line), _WALL_LENGTH * apexes(slope, pair, line))
        for pair, own, its_back, line in parts
    ]


def apexes(slope: Slope, pair: Sequence[Family], lines: Array) -> Array:
    """How many crossings of two sets lie in a metre of a face's height and a metre of its length.

    It is |(n1 x n2) . m| / (s1 s2 sin a), for a face with the normal m. It is 0 where a spacing is unknown.
    """
    spacings = math.prod(family.spacing or np.inf for family in pair)
    return np.abs(dot(lines, normal(slope.angle, slope.direction))) / (spacings * math.sin(math.radians(slope.angle)))


def worst_readings(scenario: Scenario, chance: Chance | None) -> tuple[float | None, list[str]]:
    """The least FS of two readings of the likeliest pair, in its slope, and their names if that is below 1."""
    if chance is None or not scenario.wants_reach or not chance.forming or not scenario.settings.is_statistical:
        return None, []
    trial = next(
        each for each in wedge_trials(scenario)
        if (name_of(each.families), (each.slope.first, each.slope.last)) == (chance.joints, chance.faces)
    )  # fmt: skip
    first, second = (family.drawn_from for family in trial.families)
    numbers = np.arange(min(len(first) * len(second), _MOST_PAIRS))
    if len(numbers) == _MOST_PAIRS:
        first, second = (
            first[numbers * len(first) // _MOST_PAIRS],
            second[(numbers * 0.618034 % 1 * len(second)).astype(int)],
        )
    else:
        first, second = first[numbers // len(second)], second[numbers % len(second)]
    normals = normal(first.dip, first.dip_direction), normal(second.dip, second.dip_direction)
    sides = normals, (first.length, second.length), (first.strength, second.strength)
    fos = load_wedges(scenario, trial.slope, *sides, scenario.load_case.fill).slide().fos
    row = fos.argmin()
    names = " with ".join(f"{each.dip[row]:.0f}/{each.dip_direction[row]:03.0f}" for each in (first, second))
    return finite(fos[row]), [names] if fos[row] < 1 else []
