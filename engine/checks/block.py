"""The blocks on located structures that touch a section's stretch of wall. They are solved for the whole pit."""

from __future__ import annotations

from ..cautions import Caution, Concern
from ..section.located import TouchingBlock
from ..section.scales import faces_undercut, scales_of
from .finding import Finding, State, weakest
from .mode import Mode, at_peak_strength
from .scenario import Scenario

METHOD = "vector_block"
_OFF_THE_DEM = Caution(
    Concern.OFF_THE_DEM, "The block closes beyond the survey, where the ground was taken to run on level."
)


def _required(scenario: Scenario) -> float | None:
    return at_peak_strength(scenario) if scenario.section.located.blocks else None


def _check(scenario: Scenario) -> list[Finding]:
    scales, case = scales_of(scenario.wall), scenario.load_case.name
    findings = [
        _finding(scenario, each)
        for each in sorted(scenario.section.located.blocks, key=lambda each: -each.block.volume)
        if case in each.block.outcomes
        and scenario.scale == (each.block.scale if each.block.scale in scales else "overall")
    ]
    nothing = Finding(METHOD, State.NO_MECHANISM, reason="no block of this scale is free to move")
    return [weakest([nothing, *findings], scenario.required)]


def _finding(scenario: Scenario, touching: TouchingBlock) -> Finding:
    block, wall = touching.block, scenario.wall
    outcome = block.outcomes[scenario.load_case.name]
    faces = faces_undercut(wall, *touching.surface[[0, -1], 0])
    return Finding(
        METHOD,
        fos=outcome.fos,
        reason=outcome.movement,
        joints=block.name,
        faces=faces,
        surface=touching.surface,
        volume=block.volume,
        crest_loss=max(touching.reach - wall.faces[faces[1]].crest[0], 0.0),
        support_force=outcome.support,
        cautions=() if block.is_whole else (_OFF_THE_DEM,),
        failing_reach=touching.reach if outcome.fos < scenario.required else None,
        least_cohesion=block.least_cohesion,
    )


BLOCK = Mode(
    "block",
    "Block",
    "#5E3C99",
    _check,
    marker="triangle",
    method="Blocks (Warburton 1981; Goodman and Shi 1985): one, two or three located faults or seams, or a fault with "
    "a set whose joints are long enough, cut blocks from the DEM in three dimensions over the whole pit. Each that is "
    "bounded and free to move is solved by vectors, and counts in every section whose stretch of wall it touches. "
    "Moments are not checked.",
    required=_required,
    per_metre=False,
)
