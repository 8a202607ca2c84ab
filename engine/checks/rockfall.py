"""Rockfall as a check: the share of the rocks that each bench retains."""

from __future__ import annotations

from ..cautions import Caution, Concern
from ..rockfall.catchment import Catchment
from .check import Check, Finding, State

METHOD = "lumped_mass"
UNCALIBRATED = "Rockfall coefficients are uncalibrated defaults; test them against real falls before relying on them."


def retention_check(fallen: Catchment | None, required: float) -> Check:
    worst = fallen.worst if fallen else None
    if fallen is None:
        finding = Finding(METHOD, State.NOT_ASSESSED, reason="no rocks were dropped; set their number")
    elif worst is None:
        finding = Finding(METHOD, State.NO_MECHANISM, reason="no catch bench lies under a release point")
    else:
        finding = Finding(
            METHOD,
            retained=worst.retained,
            faces=(worst.bench - 1,) * 2,
            cautions=(Caution(Concern.UNCALIBRATED, UNCALIBRATED),),
        )
    return Check("rockfall", "bench", "static", required, None, finding)


def rockfall_cautions(fallen: Catchment | None) -> list[Caution]:
    if fallen is None:
        return []
    escapes = []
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
