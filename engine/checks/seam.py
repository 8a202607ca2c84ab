"""Sliding along the seams, contacts and located faults that run along a wall. Each is always followed."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..section.bent_seams import bent_seams
from ..section.scales import belongs, faces_undercut
from ..slices.along_seam import SeamSearch, Tried, buried_stretches
from ..slices.frame import Frame
from ..slices.model import Material, Method
from ..terrain.benches import bare_ground
from ..terrain.relief import daylight_cover
from .finding import Finding, State, weakest
from .mode import Mode
from .on_joints import finite
from .scenario import Scenario


def _required(scenario: Scenario) -> float | None:
    return scenario.required if scenario.section.seams else None


def _searches(scenario: Scenario) -> list[SeamSearch]:
    """Each seam's strength joins the model's materials, so that no thickness is too small to be met."""
    section = scenario.section
    seams = [*section.seams, *bent_seams(section)]
    model = section.model
    added = [
        Material(seam.name, 1.0, each)
        for seam in seams
        for each in (seam.envelope, seam.back[1] if seam.back else seam.envelope)
    ]
    frame = Frame(replace(model, materials=(*model.materials, *added)), 1).loaded(
        scenario.frame.kh, scenario.frame.crack
    )
    searches = []
    origin = frame.to_model(np.zeros(2))

    def rock_at(x: Array) -> Array:
        return bare_ground(scenario.wall, x + origin[0]) - origin[1]

    for number, seam in zip(itertools.count(len(model.materials), 2), seams):
        for stretch in buried_stretches(frame, frame.to_local(seam.line), daylight_cover(scenario.wall.cell), rock_at):
            scenario.checkpoint()
            searches.append(
                SeamSearch(frame, seam, number, section.materials.index(section.main), stretch, section.limits)
            )
    return searches


def _check(scenario: Scenario) -> list[Finding]:
    if "seams" not in scenario.searches:
        scenario.searches["seams"] = _searches(scenario)
    nothing = Finding("", State.NO_MECHANISM, reason="nothing drives a mass along a seam, a contact or a fault")
    found = [_finding(scenario, search) for search in scenario.searches["seams"]]
    return [weakest([nothing, *filter(None, found)], scenario.required)]


def _finding(scenario: Scenario, search: SeamSearch) -> Finding | None:
    wall, origin = scenario.wall, scenario.wall.ground[0, 0]

    def of_this_scale(tried: Tried) -> Array:
        return belongs(wall, scenario.scale, origin + tried.exit_x, origin + tried.entry_x)

    method = Method(scenario.settings.method)
    result = search.critical(method if method.is_rigorous else Method.SPENCER, of_this_scale)
    if result is None or result.fos is None:
        return None
    start, end = result.surface[[0, -1], 0]
    faces, tried = faces_undercut(wall, start, end), search.tried
    fos = np.where(of_this_scale(tried), tried.fos, np.inf)
    reach = origin + tried.entry_x[fos < scenario.required].max(initial=end - origin)
    cohesion = float(search.seam.envelope.shear_strength(np.array(0.0))) + tried.shortfall[fos < 1].max(initial=-np.inf)
    return Finding(
        result.method.value,
        fos=result.fos,
        joints=search.seam.name,
        faces=faces,
        surface=result.surface,
        volume=result.area,
        crest_loss=max(float(end - wall.faces[faces[1]].crest[0]), 0.0),
        failing_reach=float(reach) if result.fos < scenario.required else None,
        least_cohesion=finite(cohesion),
    )


SEAM = Mode(
    "seam",
    "Slab slide",
    "#8C510A",
    _check,
    marker="pentagon",
    method="Slabs: every seam, contact and located fault that runs along the wall is followed, whatever its thickness, "
    "with a crack that may reach down to it and hold water, or with a break through the rock in front and behind. A "
    "block on one plane is solved as in Hoek and Bray (1981), and any other by slices.",
    required=_required,
)
