"""Classify mapping stations, and follow materials from their tests to their envelopes."""

from __future__ import annotations

from typing import Any

from ..cautions import words_of
from ..materials.evidence import Evidence
from ..materials.wall_material import WallMaterial
from ..results import schema
from ..results.strength_rows import chart_content, station_rows, strength_rows
from ..rock.classification import ADJUSTMENTS
from ..tables.station_sheet import read_stations
from ..terrain.coordinates import MapSystem
from .job import Job, Outcome, Request, option, shown


def _classify(request: Request) -> Outcome:
    sheet = request.inputs["stations"]
    crs = request.settings.crs or sheet.crs
    stations, notes = read_stations(sheet, MapSystem(crs) if crs else None, request.options["works"])
    lines = [
        f"{each.name}: RQD {shown(each.rqd)}, RMR {shown(each.rmr)} (dry {shown(each.rmr_dry)}), Q {shown(each.q)}, "
        f"Q' {shown(each.q_prime)}, RSR {shown(each.rsr)}, GSI {shown(each.gsi, '.0f')} ({each.gsi_source or 'none'})"
        for each in stations
    ]
    return Outcome({schema.STATIONS.name: station_rows(stations)}, [*lines, *notes], crs)


def _strength(request: Request) -> Outcome:
    evidence = Evidence(request.inputs, None)
    evidence.check(request.inputs["materials"].source)
    grounds = [WallMaterial.of(evidence, row, request.options["height"]) for row in evidence.materials]
    rows = strength_rows(grounds, every_line=True)
    lines = [
        f"{row['material']}: {row['quantity']} {row['value']:.4g} {row['unit']}".strip() + f" ({row['source']})"
        for row in rows
    ]
    lines += dict.fromkeys(words for ground in grounds for words in words_of(ground.cautions))

    def figure() -> Any:
        from ..figures.envelope import strength_figure

        return strength_figure([chart_content(each, request.settings.residual) for each in grounds[:8]])

    return Outcome({schema.STRENGTHS.name: rows}, [*lines, *evidence.notes], figure=figure)


CLASSIFY = Job(
    "classify",
    "classify",
    "Classify rock mass",
    "Rock",
    "Rates each mapping station by RQD, RMR (1989), Q, Q' and RSR, as far as its columns allow, and gives its GSI.\n"
    "GSI comes from a gsi column, else the chart (structure and surface), else RMR, else Q'. It leaves out water and "
    "orientation, which the checks take themselves. Give the same stations to a pit run to fill a blank GSI.",
    _classify,
    (schema.STATIONS,),
    required=("stations",),
    settings=("crs",),
    first=("stations", "works"),
    options=(
        option(
            "works",
            "Kind of works",
            "Picks RMR's adjustment for orientation.",
            choices=tuple(ADJUSTMENTS),
            default="slope",
        ),
    ),
)

STRENGTH = Job(
    "strength",
    "rockstrength",
    "Rock-mass strength",
    "Rock",
    "Works out each material's envelope, rock-mass strengths, modulus and equivalent cohesion and friction angle, "
    "with the source of every step.\n"
    "Blanks in the materials are filled from the samples, stations and lab tests, as in a pit run. Straight lines are "
    "fitted up to a material's equivalent_stress, or else to the stress in a slope of this height.",
    _strength,
    (schema.STRENGTHS.only("material", "quantity", "value", "unit", "source"),),
    required=("materials",),
    optional=("samples", "stations", "lab"),
    settings=("residual",),
    options=(option("height", "Slope height (m)", "Sets the range of stress.", 0.1, 3000, default=50.0),),
    first=("materials", "samples", "stations", "lab", "height"),
    figure="Envelopes over the tests",
)
