"""The draws of each set as planes, from the toe of each slope."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, batches
from ..joints.orientation import bearing_gap
from ..materials.models import intact_line
from ..section.anisotropy import Bridged
from ..section.family import Family
from ..section.scales import Slope, slopes
from .chance import SCREENING_DRAWS, Blocks, Trial, drawn, likeliest
from .finding import Chance
from .plane_trials import Exits, PathStrength, can_slide, exits_at, trial_blocks
from .scenario import Scenario

#: Cracks tried on each draw. FS is flat near its least, so it is then within about 0.5%.
_CRACKS = 12
_ROWS_AT_ONCE = 700
#: Metres of wall for which blocks are counted.
_WALL_LENGTH = 100.0


def has_bridges(scenario: Scenario, family: Family) -> bool:
    """Whether enough is known to follow a path from one of its joints to the next."""
    return bool(np.isfinite(family.mean_length) and family.spacing and intact_line(scenario.section.main.row))


def plane_chance(scenario: Scenario, exits: Exits, joints: str, continuous: Sequence[Family] = ()) -> Chance | None:
    """Of all the sets; or only of those given, as if their joints were ``continuous``."""

    def in_full(trial: Trial) -> Blocks:
        return plane_blocks(scenario, exits, trial.families[0], trial.slope, None, bool(continuous))

    if continuous or scenario.scale != "bench":
        return likeliest(scenario, _screened(scenario, exits, continuous), in_full, joints)
    return likeliest(scenario, plane_trials(scenario), in_full, joints)


def plane_trials(scenario: Scenario) -> list[Trial]:
    """The first draws of each set in each face. The benches' reliability shares them."""
    if "planes" not in scenario.searches:
        scenario.searches["planes"] = _screened(scenario, exits_at(scenario.wall, "bench"), ())
    return scenario.searches["planes"]


def _screened(scenario: Scenario, exits: Exits, continuous: Sequence[Family]) -> list[Trial]:
    """Of the slopes that share a toe, the tallest stands for them all, since planes run through the real profile."""
    by_toe = {slope.toe: slope for slope in sorted(slopes(scenario.wall, scenario.scale), key=lambda each: each.height)}
    return [
        Trial((family,), slope, plane_blocks(scenario, exits, family, slope, SCREENING_DRAWS, bool(continuous)))
        for family in continuous or scenario.fabric.families
        if len(exits.x) and _may_face(scenario, family)
        for slope in by_toe.values()
    ]


def _may_face(scenario: Scenario, family: Family) -> bool:
    """Whether any of its first draws dips near enough to a face's direction, or to a nose's."""
    direction, wall = scenario.fabric.draws(family, SCREENING_DRAWS).dip_direction, scenario.wall
    ways = np.array([wall.direction, *(face.direction for face in wall.faces)])[:, None]
    on_a_nose = (scenario.section.noses.frees(n, n, direction, np.array(np.inf)) for n in range(len(wall.faces)))
    return bool((bearing_gap(direction, ways) <= scenario.settings.lateral_limit).any()) or any(map(np.any, on_a_nose))


def plane_blocks(
    scenario: Scenario, exits: Exits, family: Family, slope: Slope, count: int | None, is_continuous: bool
) -> Blocks:
    """On a single joint, or on a stepped path where that is weaker."""
    (draws,), fill = drawn(scenario, [family], count)
    start = exits[[np.abs(exits.x - slope.toe[0]).argmin()]]
    endless = np.full(len(fill), np.inf)
    paths: list[tuple[Array, PathStrength]] = [(endless if is_continuous else draws.length, draws.strength)]
    if scenario.scale != "bench" and has_bridges(scenario, family):
        bridged = Bridged.of(scenario.section.main.row, draws.strength, family.mean_length, family.spacing or 0.0)
        paths.append((endless, bridged))
    fos, back = endless.copy(), np.zeros((len(fill), 2))
    is_free = can_slide(scenario, start, draws.dip, draws.dip_direction, paths[-1][0], scenario.settings.lateral_limit)
    for length, strength in paths:
        reaches = length * np.cos(np.radians(draws.dip)) > start.nearest_crack - start.x
        for rows in batches(np.flatnonzero(is_free[0] & reaches), _ROWS_AT_ONCE):
            values = draws.dip[rows], length[rows], strength[rows], fill[rows], _CRACKS
            blocks, found = trial_blocks(scenario, start[np.zeros(len(rows), dtype=int)], *values)
            # Of cracks with the same FS, the furthest back matters most.
            worst = np.arange(len(rows)), (found * (1 - 1e-9 * np.arange(found.shape[1]))).argmin(axis=1)
            weaker = found[worst] < fos[rows]
            fos[rows[weaker]] = found[worst][weaker]
            back[rows[weaker]] = scenario.frame.to_model(np.column_stack([blocks.x[worst], blocks.y[worst]]))[weaker]
    side_by_side = np.maximum(_WALL_LENGTH / draws.length, 1)
    return Blocks(fos, back, draws.normals, side_by_side * joints_a_metre(slope, draws.dip, family.spacing))


def joints_a_metre(slope: Slope, dip: Array, spacing: float | None) -> Array:
    """How many joints come out in a metre of a face's height: sin(a - d) / (s sin a). It is 0 with no spacing."""
    face = np.radians(slope.angle)
    return np.maximum(np.sin(face - np.radians(dip)), 0) / ((spacing or np.inf) * np.sin(face))
