"""Block toppling on each set that dips steeply into the wall, in each slope of one scale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ..arrays import Array, batches
from ..figures.palette import TOPPLING_COLOUR
from ..section.family import Draws, Family, Readings
from ..section.scales import Slope, slopes
from .chance import SCREENING_DRAWS, Blocks, Trial, drawn, likeliest
from .finding import Chance, Finding, State, weakest
from .mode import Mode
from .on_joints import finite, stacked, with_chance, without_joints, worst
from .scenario import Scenario
from .toppling_loads import WIDER, backs_of, load_columns, makes_columns

METHOD = "goodman_bray"
#: Degrees by which the stepped base is steeper than the columns' own bases. Wyllie and Mah (2004) give 10 to 30, and
#: Goodman and Bray's own example has under 6. A base with no step at all would need one through-going cross joint.
_STEPS = (5.0, 7.5, 10.0, 15.0, 20.0, 30.0)
#: Degrees: the most that a set's cone of confidence counts for.
_WIDEST_CONE = 10.0
#: kN a metre. A greater toe force stands for columns that no force there could hold.
_BEYOND_SUPPORT = 1e10
#: The most draws that are tried as columns, and the values of FS at which each is tried unless ``trials`` is set.
_MOST_DRAWS, _TRIED_AT = 1024, np.array([1.0, 1.25])
_DRAWS_AT_ONCE = 1024
#: A draw has at most so many columns, and where it only bounds a set with no spacing, so many.
_DRAWN_COLUMNS, _BOUNDING_COLUMNS = 60, 24
#: Of a set's readings, so many spread over its dips are tried, with the weakest and the longest, for the worst.
_MOST_READINGS = 8


def _overturned(family: Family) -> Family | None:
    """A set whose 95% cone reaches past the vertical may as well lean the other way."""
    if family.dip == 90 or family.dip + min(family.cone, _WIDEST_CONE) <= 90:
        return None
    dip = max(family.dip, 180 - family.dip - min(family.cone, _WIDEST_CONE))
    return replace(family, dip=dip, dip_direction=(family.dip_direction + 180) % 360)


def _check(scenario: Scenario) -> list[Finding]:
    fabric, settings = scenario.fabric, scenario.settings
    if fabric.missing:
        return [without_joints(scenario)]
    candidates, limit = slopes(scenario.wall, scenario.scale), settings.lateral_limit + WIDER
    means = [*fabric.families, *(() if settings.is_statistical else filter(None, map(_overturned, fabric.families)))]
    nothing = Finding(
        METHOD, State.NO_MECHANISM, reason=f"no steep set dips into the wall, within {limit:g}° of square"
    )
    dip, direction, length, strength = stacked(means)
    leaning = makes_columns(scenario, candidates, dip, direction, strength.friction_angle, length)
    of_means = [_of_mean(scenario, each, [*compress(candidates, own)]) for each, own in zip(means, leaning.T)]
    found = weakest([nothing, *filter(None, of_means)], scenario.required)

    trials = _trials(scenario, candidates)
    spaced, thin = ([each for each in trials if bool(each.families[0].spacing) is kind] for kind in (True, False))

    def in_full(trial: Trial) -> Blocks:
        count = settings.trial_count or _MOST_DRAWS
        leaning = _leaning(scenario, [trial.slope], fabric.draws(trial.families[0], count))[0]
        return _blocks(scenario, trial.families[0], trial.slope, leaning)

    chance = likeliest(scenario, spaced, in_full, found.joints)
    bound = likeliest(scenario, thin, lambda trial: trial.blocks, found.joints)
    allowed = settings.allowed(scenario.scale)
    if bound and (chance is None or chance.risk.probability <= min(allowed, bound.risk.probability)):
        chance = replace(bound, is_bound=True)
        if bound.risk.probability > allowed and settings.is_statistical:
            found = weakest([found, _unmeasured(bound.joints)], scenario.required)
    return [with_chance(scenario, found, chance, _worst_reading(scenario, chance, [*spaced, *thin]))]


def _unmeasured(joints: str) -> Finding:
    reason = f"{joints} could topple, but no spacing is given; add spacing to the joints"
    return Finding(METHOD, State.NOT_ASSESSED, reason=reason)


def _of_mean(scenario: Scenario, family: Family, candidates: Sequence[Slope]) -> Finding | None:
    """In the worst slope and on the worst step. Only the columns that move count in its size and its reach."""
    steps = _STEPS if family.spacing else _STEPS[:1]  # with thin columns the least step is always the worst
    cases = [(slope, step) for slope in candidates for step in steps]
    if not cases:
        return None
    joints = family.dip, family.spacing or 0.0, family.length, family.strength
    toppling, required = load_columns(scenario, cases, *joints, scenario.load_case.fill), scenario.required
    if family.spacing is None and (toppling.rough_fos(np.array([required])) < required).any():
        return _unmeasured(family.name)  # the thinnest columns were tried; had they stood, any would
    fos, columns = toppling.factor_of_safety(), toppling.columns
    row, short = worst(fos, columns.area), fos < required
    if np.isinf(fos[row]):
        return None
    counts = toppling.moving(np.maximum(np.minimum(1.01 * fos, 1e3), required))
    feet, tops = backs_of(np.array([slope.toe for slope, _ in cases]), columns, counts)
    slope, wall, support = cases[row][0], scenario.wall, 0.0
    if short.any():
        support = float(toppling.thrusts(np.full((len(cases), 1), 1 / required)).toe_force[short].max())
    surface = np.array([slope.toe, feet[row], tops[row]])
    surface[:, 1] = np.minimum(surface[:, 1], wall.ground_at(surface[:, 0]))
    return Finding(
        METHOD,
        fos=float(fos[row]),
        reason=f"{counts[row]} columns" if family.spacing else "the thinnest columns, since no spacing is given",
        joints=family.name,
        faces=(slope.first, slope.last),
        surface=surface,
        volume=float(columns.heights[row, : counts[row]].sum() * columns.width[row]),
        crest_loss=max(float(tops[row, 0] - wall.faces[slope.last].crest[0]), 0.0),
        support_force=support if support < _BEYOND_SUPPORT else None,
        failing_reach=finite(feet[short, 0].max(initial=-np.inf)),
    )


def _leaning(scenario: Scenario, candidates: Sequence[Slope], joints: Draws | Readings) -> Array:
    friction = joints.strength.friction_angle
    return makes_columns(scenario, candidates, joints.dip, joints.dip_direction, friction, joints.length)


def _trials(scenario: Scenario, candidates: Sequence[Slope]) -> list[Trial]:
    """Each set in the slope where most draws make columns; of those, the steepest, and then the tallest."""
    families, trials = scenario.fabric.families, []
    lots = [scenario.fabric.draws(family, SCREENING_DRAWS) for family in families]
    leaning = _leaning(scenario, candidates, Draws.joined(lots)).reshape(len(candidates), len(lots), len(lots[0].dip))
    for family, own in zip(families, leaning.transpose(1, 0, 2)):
        if own.any():
            shares = own.mean(axis=1)
            ranks = [(round(share, 1), share > 0, round(s.angle), s.height) for share, s in zip(shares, candidates)]
            best = ranks.index(max(ranks))
            trials.append(Trial((family,), candidates[best], _blocks(scenario, family, candidates[best], own[best])))
    return trials


def _blocks(scenario: Scenario, family: Family, slope: Slope, leaning: Array) -> Blocks:
    """Of the first draws, those that are ``leaning`` out. They stand on the least step, which leaves the tallest."""
    (draws,), fill = drawn(scenario, [family], len(leaning))
    fos, back = np.full(len(fill), np.inf), np.zeros((len(fill), 2))
    most = _DRAWN_COLUMNS if family.spacing else _BOUNDING_COLUMNS
    for rows in batches(np.flatnonzero(leaning), _DRAWS_AT_ONCE):
        own = draws[rows]
        toppling = load_columns(
            scenario, [(slope, _STEPS[0])], own.dip, own.spacing, own.length, own.strength, fill[rows], most
        )
        fos[rows] = toppling.factor_of_safety() if scenario.settings.trial_count else toppling.rough_fos(_TRIED_AT)
        if family.spacing and (fos[rows] < 1).any():
            back[rows] = backs_of(np.array(slope.toe), toppling.columns, toppling.moving(np.ones(len(rows))))[0]
    return Blocks(fos, back, draws.normals, np.maximum(100 / draws.length, 1) / slope.height)


def _worst_reading(scenario: Scenario, chance: Chance | None, trials: list[Trial]) -> float | None:
    """Of the likeliest set, in its slope."""
    if chance is None or not scenario.wants_reach or not scenario.settings.is_statistical:
        return None
    trial = next(each for each in trials if each.families[0].name == chance.joints)
    family, pool = trial.families[0], trial.families[0].drawn_from
    if len(pool) == 1 or not family.spacing:
        return None
    pool = pool[_leaning(scenario, [trial.slope], pool)[0]]
    if not len(pool):
        return None
    spread = np.linspace(0, len(pool) - 1, _MOST_READINGS).astype(int)
    pool = pool[np.unique([*spread, *np.argsort(pool.strength.friction_angle)[:2], *np.argsort(-pool.length)[:2]])]
    joints = pool.dip, family.spacing or 0.0, pool.length, pool.strength
    return finite(
        load_columns(scenario, [(trial.slope, _STEPS[0])], *joints, scenario.load_case.fill).factor_of_safety().min()
    )


TOPPLING = Mode(
    "toppling",
    "Toppling",
    TOPPLING_COLOUR,
    _check,
    marker="star",
    method="Toppling (Goodman and Bray 1976): columns one spacing wide and no taller than their joints, on the worst "
    "stepped base, for each set that dips steeply into the wall. Cross joints square to the columns are assumed.",
    on_fabric="Columns",
)
