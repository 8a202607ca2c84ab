"""The default QGIS style of each result layer, so that files made without QGIS carry it too.

Colours are Okabe and Ito's, and each verdict also has its own weight, dash or hatch.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from ..checks.block import BLOCK
from ..checks.modes import MODES
from ..checks.rockfall import ROCKFALL
from ..figures.palette import FAULT, OFF_DESIGN, RUNOUT_COLOURS, SET_COLOURS, STANDOFF, VERDICT_COLOURS
from .layer import Layer
from .qml import Rule, arrowhead, dots, fill, hatch, in_3d, labels, line, line_3d, marker, slab_3d, style
from .schema import LAYERS

FAIL, INCOMPLETE, PASS = (VERDICT_COLOURS[verdict] for verdict in ("fail", "incomplete", "pass"))
STALE = 'coalesce("stale", 0) = 1'
SHORT_BENCH = 'coalesce("narrow", 0) = 1 OR coalesce("conforms", 1) = 0'
RUNS_ON = "Rocks run on: no stand-off known"
MARGINAL: Rule = (
    f'"marginal" = 1 AND NOT ({STALE})',
    "Marginal: a small error could turn it",
    [line("#FFFFFF", 0.9), line("#000000", 0.45, "dot")],
)
_IN_VIEW = "intersects($geometry, transform(@map_extent, @map_crs, @layer_crs))"
#: A-A' is shortened to A, as the findings name it. Among many sections, names wait until the map is zoomed in.
_SHORT_NAME = r"""regexp_replace("name", '^([A-Z]+)-\\1''', '\\1')"""
_IS_LONG = "length(transform($geometry, @layer_crs, @map_crs)) > 0.3 * @map_extent_width"
_SECTION_LABEL = f"""if({_IS_LONG} OR aggregate(@layer, 'count', "name", {_IN_VIEW}) <= 30, {_SHORT_NAME}, NULL)"""
#: Only what calls for action is named. Among many findings that is the first three, and other failures have a number.
_FINDING_LABEL = f"""
CASE WHEN "verdict" = 'pass' OR {STALE} THEN NULL
WHEN "number" <= 3 OR aggregate(@layer, 'count', "name", "verdict" <> 'pass' AND {_IN_VIEW}) <= 8
THEN "number" || '. ' || coalesce("wall", "name")
WHEN "verdict" = 'fail' THEN to_string("number") END"""
#: A block's outline is flat between its edges, and so must be this thick to stand clear of the benches within it.
_SLAB = '0.15 * "height"'
_CHANGE_LABEL = """
if(abs("crest_retreat") >= 0.5, 'retreat ' || format_number("crest_retreat", 1) || '\\n', '')
|| if("changed" = 1, "old_verdict" || ' to ' || "verdict", '')"""
_FAULT_LABEL = """"name" || ' ' || round("dip") || '/' || lpad(round("dip_direction"), 3, '0')"""
_HAS_STATIONS = """aggregate(@layer, 'count', "count", "group_kind" = 'station') > 0"""


def by_verdict(fails: list[str], incomplete: list[str], passes: list[str], stale: list[str]) -> list[Rule]:
    looks = {"fail": ("Fails", fails), "incomplete": ("Incomplete", incomplete), "pass": ("Passes", passes)}
    rules: list[Rule] = [(f"""if({STALE}, '', "verdict") = '{verdict}'""", *look) for verdict, look in looks.items()]
    return [*rules, (STALE, "Stale: run again", stale)]


def strike_and_dip(scale: float = 1.0) -> str:
    """A line along the strike and a tick down the dip. The sets of one station stand round it."""
    ring = f'{6.5 * scale} * (1 + floor("offset" / 6))'
    turn = 'radians("offset" * 120 + 60 * floor("offset" / 3))'

    def stroke(size: float, angle: str, shift: float) -> str:
        around = f"{turn} - radians({angle})"  # a marker's offset turns with it
        return marker(
            "line",
            size * scale,
            stroke=0.35 * scale,
            fixed={"angle": 0 if shift else 90, "offset": f"0,{-shift * scale}"},
            angle=angle,
            offset=f"array({ring} * sin({around}), -{ring} * cos({around}) - {shift * scale})",
        )

    symbol = [stroke(5.5, '"map_direction" + 90', 0), stroke(1.6, '"map_direction"', 0.8)]
    tip = (f'{3.3 * scale} * {function}(radians("map_direction"))' for function in ("sin", "cos"))
    place = f"array({ring} * sin({turn}) + {next(tip)}, -{ring} * cos({turn}) - {next(tip)})"
    rules: list[Rule] = [
        (f""""group_kind" = if({_HAS_STATIONS}, 'station', 'site')""", "Joint set: strike and dip", symbol),
        (""""group_kind" = 'domain'""", "By domain", symbol),
    ]
    return style(
        "marker",
        rules,
        labels(
            'round("dip")',
            6.5 * scale,
            priority=9,
            defined={"OffsetXY": place},
            placement=1,
            quadOffset=4,
            offsetUnits="MM",
        ),
        unticked=1,
    )


def _facets() -> str:
    """Coloured by set, as on the stereonet, and larger with area. Those that are reviewed are squares."""
    names = [f"PC{number + 1}" for number in range(len(SET_COLOURS))]
    looks = {
        "size": 'clamp(1.4, 2 * sqrt(coalesce("area", 1)), 5)',
        "name": """if("reviewed" = 1, 'square', 'circle')""",
    }
    rules: list[Rule] = [
        (f""""set" = '{name}'""", name, [marker("circle", 2, colour, 0.1, None, **looks)])
        for name, colour in zip(names, SET_COLOURS)
    ]
    return style("marker", [*rules, ("ELSE", "Other joints", [marker("circle", 2, INCOMPLETE, 0.1, None, **looks)])])


@cache
def _styles() -> dict[str, str]:
    along_end: dict[str, Any] = {
        "placement": 4,
        "lineAnchorPercent": 1,
        "lineAnchorType": 0,
        "overrunDistance": 5,
        "overrunDistanceUnit": "MM",
    }
    governing: list[Rule] = [
        (f""""governs" = 1 AND "mode" = '{name}'""", f"{mode.title} governs", [line(mode.colour, 1.8)])
        for name, mode in MODES.items()
    ]
    verdict_fills = by_verdict(
        [fill(FAIL, 150)],
        [fill(INCOMPLETE, 150), hatch("#3C3C3C")],
        [fill(PASS, 70)],
        [hatch("#606060"), hatch("#606060", 135)],
    )
    return {
        "sections": style(
            "line",
            by_verdict(
                [line(FAIL, 0.3)],
                [line("#5A5200", 0.15, "dash")],
                [line(PASS, 0.15)],
                [line("#606060", 0.3, "dot")],
            ),
            labels(_SECTION_LABEL, 7.5, bold=False, priority=4, **along_end),
        ),
        "stretches": style("fill", [*verdict_fills, MARGINAL]),
        "findings": style(
            "fill",
            [
                *by_verdict(
                    [fill(FAIL, 135), line("#7A2400", 0.4)],
                    [fill(INCOMPLETE, 110), hatch("#8A8030"), line("#5A5200", 0.2)],
                    [fill(PASS, 60), line(PASS, 0.2)],
                    [hatch("#606060"), hatch("#606060", 135), line("#606060", 0.2)],
                ),
                MARGINAL,
            ],
            labels(_FINDING_LABEL, 9, priority=10, placement=0, centroidInside=1),
            last_on_top='-"number"',
        ),
        "slip_surfaces": style(
            "line",
            [*governing, ('"governs" = 0', "Other checks", [line("#777777", 0.3)])],
            unticked=1,
            solid=in_3d(
                [
                    (""""verdict" = 'fail'""", "Surface that fails", line_3d(FAIL, 4)),
                    (""""verdict" <> 'fail' AND "governs" = 1""", "Governing surface that holds", line_3d(PASS, 3)),
                ]
            ),
        ),
        "attachments": style(
            "line",
            [
                (""""kind" = 'joint'""", "Joint station", [line("#009E73", 0.25, "dash")]),
                (""""kind" = 'station'""", "Mapping station", [line("#56B4E9", 0.25, "dot")]),
                (""""kind" = 'sample'""", "Sample", [line("#CC79A7", 0.25, "dot")]),
            ],
        ),
        "joints": _facets(),
        "faults": style(
            "marker",
            [("", "Possible fault", [marker("star", 4.5, FAULT)])],
            labels(_FAULT_LABEL, 7, colour=FAULT, placement=0, dist=2.5),
        ),
        "other_facets": style("marker", [("", "Left out", [marker("circle", 0.9, "#B4B4B4", 0.01)])]),
        "joint_sets": strike_and_dip(),
        "setbacks": style(
            "line",
            [
                ('coalesce("outside_permit", 0) = 0', "Setback line", [line("#000000", 0.45, "dash")]),
                ('"outside_permit" = 1', "Setback outside the permit", [line("#000000", 1.5), line("#FF5FA2", 0.8)]),
            ],
        ),
        "fault_traces": style(
            "line",
            [("", "Fault", [line("#FFFFFF", 1.0), line(FAULT, 0.6)])],
            labels(_FAULT_LABEL, 7, colour=FAULT, priority=8, placement=2, placementFlags=10),
            solid=in_3d([("", "Fault", line_3d(FAULT, 3))]),
        ),
        "blocks": style(
            "fill",
            [
                (""""verdict" = 'fail'""", "Block that fails", [fill(BLOCK.colour, 110), line(BLOCK.colour, 0.6)]),
                (""""verdict" = 'pass'""", "Block that passes", [line(BLOCK.colour, 0.25, "dash")]),
            ],
            labels(
                """if("verdict" = 'fail', 'FS ' || format_number("fos", 2), NULL)""",
                7,
                colour=BLOCK.colour,
                placement=0,
            ),
            solid=in_3d(
                [
                    (""""verdict" = 'fail'""", "Block that fails", slab_3d(BLOCK.colour, _SLAB)),
                    (""""verdict" = 'pass'""", "Block that passes", slab_3d("#BBBBBB", _SLAB)),
                ]
            ),
        ),
        "failure_zones": style("fill", [("", "Ground that critical surfaces take", [dots("#A04000")])]),
        "changes": style(
            "fill",
            [
                ('"changed" = 0', "Crest retreat", [fill("#6B4C00", 170)]),
                ('"changed" = 1', "Verdict changed", [fill("#CC79A7", 200), line("#000000", 0.6)]),
            ],
            labels(_CHANGE_LABEL, 7, placement=0, dist=2),
        ),
        "benches": style(
            "line",
            [
                (f"NOT ({SHORT_BENCH})", "Face", [line("#333333", 1.2)]),
                (SHORT_BENCH, "Off design, or its bench narrow", [line(OFF_DESIGN, 1.8)]),
            ],
        ),
        "bench_lines": style(
            "line",
            [
                (""""kind" = 'crest'""", "Crest", [line("#000000", 0.3)]),
                (""""kind" = 'toe'""", "Toe", [line("#000000", 0.2, "dot")]),
            ],
        ),
        "standoffs": style(
            "line",
            [
                ('"standoff_open" = 0', "Rockfall stand-off", [line("#FFFFFF", 0.9), line(STANDOFF, 0.55)]),
                ('"standoff_open" = 1', RUNS_ON, [line(STANDOFF, 0.35, "dot"), arrowhead(STANDOFF, 4)]),
            ],
        ),
        "runout_zones": style(
            "fill",
            [
                *(
                    (f'"share" = {share} AND NOT ({STALE})', f"{share:.0%} of falling rocks", [fill(colour, 170)])
                    for share, colour in sorted(RUNOUT_COLOURS.items(), reverse=True)
                ),
                (f'"is_open" = 1 AND NOT ({STALE})', "Open: rocks run beyond it", [hatch(STANDOFF)]),
                (STALE, "Stale: run again", [line("#707070", 0.3, "dot")]),
            ],
        ),
        "rock_stops": style("marker", [("", "Rock stop", [marker("circle", 0.6, STANDOFF, 0.01)])]),
        "observed_stops": style("marker", [("", "Observed stop", [marker("circle", 2, "#FFFFFF", 0.5)])]),
        "runout_paths": style("line", [("", "Rock path", [line(ROCKFALL.colour, 0.3)])]),
        "runout_reach": style(
            "marker",
            [('"rocks" > 0', "Reached by rocks", [marker("diamond", 3, ROCKFALL.colour)])],
            labels("""if("rocks" > 0, "name" || ': ' || "rocks" || ' rocks', NULL)""", 7, placement=0, dist=1.8),
        ),
        "rock_paths": style("line", [("", "Rock path", [line(ROCKFALL.colour, 0.3)])]),
        "hazards": style(
            "marker",
            [("", "Rockfall hazard rating", [marker("pentagon", 3, ROCKFALL.colour)])],
            labels("""coalesce(to_string("rating"), "least_rating" || '+')""", 7, priority=8, placement=0, dist=1.8),
        ),
        "pit_floors": style("fill", [("", "Designed floor", [hatch("#555555"), line("#000000", 0.4)])]),
        "designs": style(
            "fill",
            verdict_fills,
            labels("""round("design_angle") || '° / ' || round("design_width", 1)""", 7, placement=0),
        ),
        "profiles": style(
            "line", [("", "Profile", [line("#333333", 0.25)])], solid=in_3d([("", "Profile", line_3d("#333333", 2))])
        ),
        "used_boundary": style(
            "fill", [("", "Permit boundary", [line("#FFFFFF", 1.0), line("#7A2400", 0.6, "dash dot")])]
        ),
        "used_stations": style(
            "marker",
            [("", "Mapping station", [marker("square", 2.4, "#56B4E9")])],
            labels("""coalesce('GSI ' || round("gsi"), "name")""", 7, placement=0, dist=1.5),
        ),
        "used_samples": style("marker", [("", "Sample", [marker("triangle", 2.8, INCOMPLETE)])]),
    }


def style_of(layer: Layer) -> str:
    return _styles()[layer.name]


def has_style(layer: Layer) -> bool:
    """A layer cut down to fewer fields than its style reads has none."""
    return layer.name in _styles() and (layer in LAYERS or layer.name not in [each.name for each in LAYERS])
