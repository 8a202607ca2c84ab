"""Rockfall as a check: the share of the rocks that each bench retains."""

from __future__ import annotations

from ..cautions import Caution, Concern
from ..rockfall.catchment import Catchment
from .finding import Finding, State
from .mode import Mode
from .scenario import Scenario

METHOD = "lumped_mass"
UNCALIBRATED = "Rockfall coefficients are uncalibrated defaults; test them against real falls before relying on them."
CALIBRATED = "Rockfall coefficients were calibrated against real falls."
#: With fewer, a share of 99% has no meaning.
_FEWEST_ROCKS = 100


def _required(scenario: Scenario) -> float | None:
    """It is one check for a section, and is made only where a retention is asked for."""
    applies = (scenario.scale, scenario.load_case.name) == ("bench", "static")
    return scenario.settings.required_retention if applies else None


def _check(scenario: Scenario) -> list[Finding]:
    rockfall = scenario.section.rockfall
    fallen, needed, kept = rockfall.fallen, rockfall.least_stand_off, rockfall.kept_clear
    found = retention(fallen)
    if fallen is None:
        return [found]
    if fallen.rocks < _FEWEST_ROCKS:
        return [Finding(METHOD, State.NOT_ASSESSED, reason=f"it needs {_FEWEST_ROCKS} rocks or more; set their number")]
    is_held = found.retained is None or found.retained >= (scenario.settings.required_retention or 0)
    untested = [each.bench for each in fallen.catches[1:] if not each.arrived]
    if rockfall.has_own_releases and untested and is_held:
        reason = f"no rock from the release points comes down to bench {untested[0]}; add one at the crest above it"
        return [Finding(METHOD, State.NOT_ASSESSED, reason=reason)]
    if found.retained is not None and needed is not None and kept is not None and needed <= kept:
        reason = "the rocks stop within the stand-off"
        return [Finding(METHOD, State.NO_MECHANISM, reason=reason, cautions=found.cautions)]
    if found.retained is None and rockfall.within_stand_off is not None:
        # With no bench, the floor that is kept clear is the catch.
        return [
            Finding(METHOD, retained=rockfall.within_stand_off, faces=(0, 0), joints="the floor that is kept clear")
        ]
    return [found]


def retention(fallen: Catchment | None) -> Finding:
    """Of the bench that holds the least share of the rocks that land on it."""
    if fallen is None:
        return Finding(METHOD, State.NOT_ASSESSED, reason="no rocks were dropped; set their number")
    if fallen.worst is None:
        return Finding(METHOD, State.NO_MECHANISM, reason="no catch bench lies under a release point")
    face = fallen.worst.bench - 1
    cautions = () if fallen.is_calibrated else (Caution(Concern.UNCALIBRATED, UNCALIBRATED),)
    return Finding(METHOD, retained=fallen.worst.retained, faces=(face, face), cautions=cautions)


def rockfall_cautions(fallen: Catchment | None) -> list[Caution]:
    """For rocks that leave the section or pass a fence, whether or not retention is a check."""
    if fallen is None:
        return []
    escapes = []
    if not any(each.arrived for each in fallen.catches):
        escapes.append("no rock came down the wall, so the stand-off says nothing; move the release points to a crest.")
    if fallen.is_open:
        escapes.append(
            f"{fallen.unstopped} of {fallen.rocks} rocks did not stop on the section, "
            "so the stand-off is greater than shown; extend the line."
        )
    escapes += [
        f"of {load.arrived} rocks at {load.fence.name}, {load.over} go over it and {load.through} through."
        for load in fallen.fences
        if load.over + load.through
    ]
    return [Caution(Concern.ROCKS_ESCAPE, words).about("Rockfall") for words in escapes]


ROCKFALL = Mode(
    "rockfall",
    "Rockfall",
    "#E69F00",
    _check,
    marker="hexagon",
    method="Rockfall: point masses are released from each crest, or from chosen points, and fly, bounce and roll over "
    "the section, or over the terrain in three dimensions where zones are mapped. A bounce is on rough ground, "
    "scatters to the side, and keeps less of a faster impact (Pfeiffer and Bowen 1989). Shape, spin and breakage are "
    "not modelled. Bounce heights and energies cover 95% of the rocks. Hazard ratings follow "
    "Pierson, Davis and Van Vickle (1990).",
    required=_required,
    has_fos=False,
)
