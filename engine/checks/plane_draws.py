"""The draws of each set as planes, from the toe of each slope."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array, Values, batches
from ..joints.orientation import bearing_gap
from ..materials.models import intact_line
from ..section.anisotropy import Bridged
from ..section.family import Draws, Family
from ..section.scales import Slope, slopes
from .chance import SCREENING_DRAWS, Blocks, Trial, drawn, likeliest
from .finding import Chance
from .plane_trials import Exits, PathStrength, can_slide, exits_at, may_form, trial_blocks
from .scenario import Scenario

#: Cracks tried on each draw. FS is flat near its least, so it is then within about 0.5%.
_CRACKS = 12
_ROWS_AT_ONCE = 1000
#: Metres of wall for which blocks are counted.
_WALL_LENGTH = 100.0


def has_bridges(scenario: Scenario, family: Family) -> bool:
    """Whether enough is known to follow a path from one of its joints to the next."""
    return bool(np.isfinite(family.mean_length) and family.spacing and intact_line(scenario.section.main.row))


def plane_chance(scenario: Scenario, exits: Exits, joints: str, continuous: Sequence[Family] = ()) -> Chance | None:
    """Of all the sets; or only of those given, as if their joints were ``continuous``."""

    def in_full(trial: Trial) -> Blocks:
        return _trials(scenario, exits, trial.families, [trial.slope], None, bool(continuous))[0].blocks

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
    families = _facing(scenario, continuous or scenario.fabric.families) if len(exits.x) and by_toe else []
    return (
        _trials(scenario, exits, families, list(by_toe.values()), SCREENING_DRAWS, bool(continuous)) if families else []
    )


def _facing(scenario: Scenario, families: Sequence[Family]) -> list[Family]:
    """Those of which any first draw dips near enough to a face's direction, or to a nose's."""
    key = "facing", *families
    if key not in scenario.searches:
        wall, noses = scenario.wall, scenario.section.noses
        direction = np.array([scenario.fabric.draws(family, SCREENING_DRAWS).dip_direction for family in families])
        faces = np.zeros(len(families), dtype=bool)
        for way in {wall.direction, *(face.direction for face in wall.faces)}:
            faces |= (bearing_gap(direction, way) <= scenario.settings.lateral_limit).any(axis=1)
        for number in np.isfinite(noses.tips).any(axis=1).nonzero()[0]:
            faces[~faces] = noses.frees(number, number, direction[~faces], np.array(np.inf)).any(axis=1)
        scenario.searches[key] = [family for family, own in zip(families, faces) if own]
    return scenario.searches[key]


def _trials(
    scenario: Scenario,
    exits: Exits,
    families: Sequence[Family],
    tried: Sequence[Slope],
    count: int | None,
    is_continuous: bool,
) -> list[Trial]:
    """Of the first set in each slope, then of the next: on a single joint, or on a stepped path if that is weaker."""
    lots, fill = drawn(scenario, families, count)
    draws, each, fill = Draws.joined(lots), len(fill), np.concatenate([fill] * len(families))
    starts = exits[np.abs(exits.x - np.array([[slope.toe[0]] for slope in tried])).argmin(axis=1)]
    fos, back = np.full((len(tried), len(fill)), np.inf), np.zeros((len(tried), len(fill), 2))
    bridged = np.repeat([scenario.scale != "bench" and has_bridges(scenario, family) for family in families], each)
    lengths = np.array([(family.mean_length, family.spacing or np.inf) for family in families])
    mean_length, spacing = lengths.repeat(each, axis=0).T
    endless = np.full(len(fill), np.inf)
    own_length = endless if is_continuous else draws.length
    longest, limit = np.where(bridged, np.inf, own_length), scenario.settings.lateral_limit
    is_free = can_slide(scenario, starts, draws.dip, draws.dip_direction, longest, limit)

    def keep_weaker(among: Array, length: Array, strength_of: Callable[[Array], PathStrength]) -> None:
        slope_rows, draw_rows = (among & may_form(scenario, starts, draws.dip, length)).nonzero()
        for rows in batches(np.arange(len(draw_rows)), _ROWS_AT_ONCE):
            slope, own = slope_rows[rows], draw_rows[rows]
            values = draws.dip[own], length[own], strength_of(own), fill[own], _CRACKS
            blocks, found = trial_blocks(scenario, starts[slope], *values)
            # Of cracks with the same FS, the furthest back matters most.
            crack = (found * (1 - 1e-9 * np.arange(found.shape[1]))).argmin(axis=1)
            weaker = (found[np.arange(len(rows)), crack] < fos[slope, own]).nonzero()[0]
            at, worst = (slope[weaker], own[weaker]), (weaker, crack[weaker])
            fos[at], back[at] = found[worst], scenario.frame.to_model(np.array([blocks.x[worst], blocks.y[worst]]).T)

    def stepped(own: Array) -> Bridged:
        return Bridged.of(scenario.section.main.row, draws.strength[own], mean_length[own], spacing[own])

    keep_weaker(is_free, own_length, draws.strength.__getitem__)
    if bridged.any():
        keep_weaker(is_free & bridged, endless, stepped)
    trials = []
    for place, (family, lot) in enumerate(zip(families, lots)):
        own, side_by_side = slice(place * each, (place + 1) * each), np.maximum(_WALL_LENGTH / lot.length, 1)
        crossings = side_by_side * joints_a_metre(np.array([[s.angle] for s in tried]), lot.dip, family.spacing)
        trials += [
            Trial((family,), slope, Blocks(fos[number, own], back[number, own], lot.normals, crossings[number]))
            for number, slope in enumerate(tried)
        ]
    return trials


def joints_a_metre(face_angle: Values, dip: Array, spacing: float | None) -> Array:
    """How many joints come out in a metre of a face's height: sin(a - d) / (s sin a). It is 0 with no spacing."""
    if not spacing:
        return np.zeros(np.broadcast(face_angle, dip).shape)
    face = np.radians(face_angle)
    return np.maximum(np.sin(face - np.radians(dip)), 0) / (spacing * np.sin(face))
