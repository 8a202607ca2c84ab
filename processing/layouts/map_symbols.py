"""How each kind of thing looks on the survey map. Only the verdicts have strong colour over any area."""

from __future__ import annotations

from ...engine.checks.block import BLOCK
from ...engine.checks.rockfall import ROCKFALL
from ...engine.figures.palette import FAULT, OFF_DESIGN, RUNOUT_COLOURS, STANDOFF, VERDICT_COLOURS
from ...engine.results.qml import arrowhead, dots, fill, hatch, labels, line, marker
from ...engine.results.styles import RUNS_ON

#: For each kind, its words in the legend, if it is there, and its symbol layers.
Looks = dict[str, tuple[str, list[str]]]

#: The side of the box round a finding's number, in millimetres on A4.
NUMBER_BOX = 4.4
#: The colour of that box and of its number, by verdict.
NUMBER_COLOURS = {
    "fail": (VERDICT_COLOURS["fail"], "#FFFFFF"),
    "incomplete": (VERDICT_COLOURS["incomplete"], "#000000"),
    "pass": (VERDICT_COLOURS["pass"], "#FFFFFF"),
    "stale": ("#CCCCCC", "#000000"),
}
_GREY, _WHITE = "#4A4A4A", "#FFFFFF"


def marks(scale: float, unit: str) -> tuple[Looks, str]:
    """The findings' numbers always print. Other labels give way to them."""
    looks: Looks = {
        "name": ("", [marker("line", 0, stroke=0)]),
        "spot": (f"Spot elevation ({unit})", [marker("cross2", 1.1 * scale, stroke=0.12)]),
        "bench": ("Narrow or off-design bench", [marker("equilateral_triangle", 1.7 * scale, OFF_DESIGN, 0.05)]),
        "hazard": ("Rockfall hazard rating", [marker("pentagon", 2 * scale, ROCKFALL.colour)]),
        **{state: ("", [marker("square", NUMBER_BOX * scale, tint)]) for state, (tint, _) in NUMBER_COLOURS.items()},
    }
    states = ", ".join(f"'{state}'" for state in NUMBER_COLOURS)
    is_number = f'"kind" IN ({states})'
    inks = " ".join(f"""WHEN "kind" = '{state}' THEN '{ink}'""" for state, (_, ink) in NUMBER_COLOURS.items())
    defined = {
        "Size": f"if({is_number}, {7.5 * scale}, {5.2 * scale})",
        "Bold": is_number,
        "Color": f"CASE {inks} ELSE '#222222' END",
        "BufferDraw": f"NOT ({is_number})",
        "AlwaysShow": is_number,
        "Priority": f"""if({is_number}, 10, if("kind" = 'name', 8, 4))""",
        "OffsetXY": f"""if("kind" IN ('spot', 'hazard'), '0,{-2 * scale}', '0,0')""",
    }
    return looks, labels('"text"', 5 * scale, bold=False, defined=defined, placement=1, quadOffset=4, offsetUnits="MM")


def field_data(scale: float) -> tuple[Looks, str]:
    looks: Looks = {
        "station": ("Joint station", [marker("circle", 1.3 * scale, "#009E73", 0.12)]),
        "rated": ("Mapping station", [marker("square", 1.5 * scale, _WHITE, 0.12)]),
        "sample": ("Sample", [marker("triangle", 2 * scale, _WHITE, 0.15)]),
    }
    return looks, labels('"text"', 5 * scale, colour="#005A40", bold=False, priority=5, placement=0, dist=0.9 * scale)


def lines(scale: float) -> tuple[Looks, str]:
    looks: Looks = {
        "section": ("Section", [line(_GREY, 0.13 * scale)]),
        "boundary": ("Permit boundary", [line(_WHITE, 0.6 * scale), line("#7A2400", 0.35 * scale, "dash dot")]),
        "fault": ("Fault, dip / direction", [line(_WHITE, 0.7 * scale), line(FAULT, 0.4 * scale)]),
        "setback": ("Setback line", [line("#000000", 0.22 * scale, "dash")]),
        "outside": ("Setback outside the permit", [line(_WHITE, 0.7 * scale), line("#C2007A", 0.45 * scale, "dash")]),
        "standoff": ("Rockfall stand-off", [line(STANDOFF, 0.35 * scale)]),
        "open_standoff": (RUNS_ON, [line(STANDOFF, 0.25 * scale, "dot"), arrowhead(STANDOFF, 2.5 * scale)]),
        "crest": ("Crest", [line(_GREY, 0.18 * scale)]),
        "toe": ("Toe", [line(_GREY, 0.15 * scale, "dot")]),
        "leader": ("", [line(_WHITE, 0.55 * scale), line("#000000", 0.28 * scale)]),
    }
    return looks, labels('"text"', 5.5 * scale, colour=FAULT, priority=7, placement=2, placementFlags=10)


def areas(scale: float) -> tuple[Looks, str]:
    """Each verdict also has its own weight or hatch, for a print in grey."""
    fail, incomplete, passing = (VERDICT_COLOURS[each] for each in ("fail", "incomplete", "pass"))
    looks: Looks = {
        "fail": ("Fails", [fill(fail, 215), line("#5A2000", 0.3 * scale)]),
        "incomplete": ("Incomplete", [fill(incomplete, 150), hatch("#B0A020"), line("#6E6400", 0.2 * scale)]),
        "pass": ("Passes", [fill(passing, 75), line(passing, 0.2 * scale)]),
        "stale": ("Out of date", [hatch("#808080"), hatch("#808080", 135), line(_GREY, 0.2 * scale)]),
        "edge": ("", [line("#3A3020", 0.12 * scale)]),
        "marginal": ("Marginal verdict", [line(_WHITE, 0.4 * scale), line("#000000", 0.3 * scale, "dot")]),
        "block": ("Block that fails", [fill(BLOCK.colour, 70), line(BLOCK.colour, 0.4 * scale)]),
        "zone": ("Ground that could move", [dots("#A04000")]),
        **{f"{share}": (f"{share:.0%} of falling rocks", [fill(tint, 200)]) for share, tint in RUNOUT_COLOURS.items()},
        "open_runout": ("Rocks run beyond this zone", [hatch(STANDOFF)]),
        "retreat": ("Crest retreat", [fill("#6B4C00", 170)]),
        "changed": ("Verdict changed", [fill("#CC79A7", 200), line("#000000", 0.4 * scale)]),
    }
    return looks, ""
