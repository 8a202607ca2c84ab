"""What would make a failing section pass: one remedy of each kind, or the reason why none of that kind works."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from shapely.affinity import translate
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ..checks.assessment import Assessment
from ..checks.remedy import Remedy
from ..checks.rockfall import ROCKFALL
from ..section.section import Section
from ..site.zones import Pressed
from ..terrain.coordinates import heading
from ..terrain.wall import Wall
from ..units import unit_in_words
from .flattening import flattening
from .least_change import Proof, Search, round_numbers
from .strengthening import strengthening
from .workings import Workings

#: kPa on the face: about what a close pattern of heavy cable anchors gives, and the most that is tried.
_HEAVY_SUPPORT, _MOST_SUPPORT = 300, 3000
#: The longest bolt that is tried: so many wall heights, or times the reach of the failing surfaces, up to these metres.
_BOLT_HEIGHTS, _BOLT_REACHES, _LONGEST_BOLT = 2.0, 2.0, 200.0
#: Water levels are tried this share of the wall's height apart, down to half its height below the toe.
_WATER_STEP = 0.01
#: Wall heights behind the crest to which loads are moved.
_FURTHEST_LOAD = 4
#: Metres from the wall that stand for everywhere.
_ALL_ROUND = 3000.0

Checkpoint = Callable[[], None]


def remedies_of(failed: Assessment, workings: Workings, checkpoint: Checkpoint) -> list[Remedy]:
    """Each is enough by itself."""
    kinds = (flattening, _support, _drainage, _stand_off, strengthening)
    found = [remedy for kind in kinds for remedy in kind(failed, workings, checkpoint)]
    workings.section.fabric.forget_draws()
    return found


def _all_round(wall: Wall) -> Polygon:
    return Polygon(wall.path.locality.to_map(_ALL_ROUND * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])))


def _behind(wall: Wall, area: BaseGeometry, distance: float) -> BaseGeometry:
    """An area moved square to a wall, until it is all so many metres behind the top crest. One on the floor stays."""
    locality, uphill = wall.path.locality, -heading(wall.direction)
    toe, crest = wall.toe_and_crest() @ uphill
    depths = locality.to_ground(np.array(area.convex_hull.exterior.coords)) @ uphill
    shift = max(crest + distance - depths.min(), 0.0) if depths.max() > toe else 0.0
    return translate(area, *(locality.to_map(shift * uphill) - locality.origin))


def _support(failed: Assessment, workings: Workings, checkpoint: Checkpoint) -> list[Remedy]:
    """The least active pressure with very long bolts, and then the shortest bolts that give it."""
    site, wall = workings.site, workings.section.wall
    length, area = site.system.length, _all_round(wall)
    backs = [
        each.finding.surface[:, 0].max()
        for each in failed.checks
        if each.verdict == "fail" and len(each.finding.surface)
    ]
    reach = max(backs, default=0.0) - wall.faces[0].toe[0]
    lengths = round_numbers(
        1.9 / length, min(max(_BOLT_HEIGHTS * wall.height, _BOLT_REACHES * reach, 5.0), _LONGEST_BOLT) / length
    )

    def bolted(pressure: float, bolt: float) -> Section:
        return workings.supported(Pressed(area, pressure, bolt * length))

    pressures = Search(failed, round_numbers(0.99, _MOST_SUPPORT), lambda each: bolted(each, lengths[-1]), checkpoint)
    if any(each.mode is ROCKFALL and each.verdict == "fail" for each in failed.checks):
        return [Remedy("support", "Bolts do not change what the benches catch.")]
    # Most often the checks that failed settle the pressure, and the rest need only be run once, with the length.
    for among in (pressures.failed_before, None):
        long = pressures.least(among=among)
        if long is None:
            words = f"No support of up to {_MOST_SUPPORT:,} kPa makes it pass. What stands in the way: "
            return [Remedy("support", f"{words}{pressures.obstacle}.")]
        pressure = long.rung
        bolts = Search(failed, lengths, partial(bolted, pressure), checkpoint, pressures.tightest_first)
        if proof := bolts.least():
            return [_bolted(workings, pressure, proof)]
        longest = replace(long, rung=lengths[-1])
    return [_bolted(workings, pressure, longest)]


def _bolted(workings: Workings, pressure: float, proof: Proof[float]) -> Remedy:
    """``proof`` is of the bolts' length."""
    words = (
        f"Support every face with {pressure:g} kPa{' in all' if workings.section.model.anchors else ''}, from "
        f"tensioned bolts {proof.rung:g} {unit_in_words(workings.site.system.length)} long before their bond length."
    )
    if pressure > _HEAVY_SUPPORT:
        words += " That is more than anchors usually give."
    return proof.remedy("support", words, pressure, "kPa", "supports: pressure", bolt_length=proof.rung)


def _drainage(failed: Assessment, workings: Workings, checkpoint: Checkpoint) -> list[Remedy]:
    """A level water table takes the place of the one that was given. A pond stays."""
    site, section = workings.site, workings.section
    settings, line, unit = site.settings, section.model.water_line, site.system.height
    if line is None or (site.water, settings.water_level, settings.water_depth) == (None, None, None):
        return [Remedy("drain", "No water table is given, so there is none to lower.")]
    step = max(round(_WATER_STEP * section.wall.height / unit, 1), 0.1)
    top, bottom = line[:, 1].max() / unit, (section.wall.faces[0].toe[1] - section.wall.height / 2) / unit
    levels = np.round(np.arange(math.floor(top / step), bottom / step, -1) * step, 1).tolist()

    def drained(level: float) -> Section:
        return workings.again(site.changed(water=None, settings=replace(settings, water_level=level, water_depth=None)))

    search = Search(failed, levels, drained, checkpoint)
    proof = search.least(top_first=True)
    if proof is None:
        return [Remedy("drain", f"It fails even when drained{search.obstacle and ': '}{search.obstacle}.")]
    name, over_toe = unit_in_words(unit), proof.rung - section.wall.faces[0].toe[1] / unit
    words = (
        f"Drain the wall, and keep its water table at or below {proof.rung:g} {name}, which is "
        f"{abs(over_toe):.1f} {name} {'above' if over_toe >= 0 else 'below'} the toe."
    )
    return [proof.remedy("drain", words, proof.rung, name, "water_level")]


def _stand_off(failed: Assessment, workings: Workings, checkpoint: Checkpoint) -> list[Remedy]:
    """Of people from the toe, of loads from the crest, or of structures from the wall."""
    found = []
    for applies_to, words, distances, apply in _distances(failed, workings):
        if proof := Search(failed, distances, apply, checkpoint).least(top_first=True):
            unit = unit_in_words(workings.site.system.length)
            found.append(
                proof.remedy("stand_off", words.format(f"{proof.rung:g} {unit}"), proof.rung, unit, applies_to)
            )
    return found or [Remedy("stand_off", "No distance that people, loads or structures keep makes it pass.")]


def _distances(
    failed: Assessment, workings: Workings
) -> Iterator[tuple[str, str, list[float], Callable[[float], Section]]]:
    """For each thing that could keep away: its input, the advice, the distances to try and how to apply one."""
    site, section = workings.site, workings.section
    wall, length, needed = section.wall, site.system.length, section.rockfall.least_stand_off
    if needed is not None and any(each.mode is ROCKFALL and each.verdict == "fail" for each in failed.checks):
        yield (
            "stand_off",
            "Keep people and plant off the benches, and {} from the toe.",
            round_numbers(needed / length, np.inf)[:1],
            lambda distance: workings.again(site.changed(settings=replace(site.settings, stand_off=distance))),
        )
    if site.loads and (section.model.surcharges or workings.loaded):

        def moved_back(distance: float) -> Section:
            loads = [replace(each, area=_behind(wall, each.area, distance * length)) for each in site.loads]
            return workings.again(site.changed(loads=loads))

        distances = round_numbers(0.99, _FURTHEST_LOAD * wall.height / length)
        yield "loads", "Move the loads on or behind the wall back to {} from its crest.", distances, moved_back
    if section.structure_distance is not None and section.criterion != site.criterion:
        yield (
            "structures",
            "Keep structures {} from the wall, so that the usual criteria apply.",
            round_numbers(site.structure_reach(wall.height) / length, np.inf)[:1],
            lambda _: workings.again(site.changed(structures=None)),
        )
