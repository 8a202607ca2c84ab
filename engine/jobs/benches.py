"""As-built benches, rockfall and the hazard rating, each without the stability checks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from shapely.geometry import LineString

from ..cautions import as_text
from ..checks.rockfall import UNCALIBRATED, rockfall_cautions
from ..errors import InputError
from ..report.wording import hazard_in_words
from ..results import schema
from ..results.bench_rows import bench_rows, given_line_rows, line_3d, rockfall_fields, rockfall_rows
from ..results.layer import Row, layer_of
from ..results.rows import cut_row
from ..results.setback_line import standoff_rows
from ..section.rockfall import USUAL_UNIT_WEIGHT, Rockfall
from ..settings.settings import BENCH_OPTIONS, ROCKFALL_OPTIONS, WALL_OPTIONS
from ..site.lines import Cut, cut_line, section_lines
from ..site.site import Site
from ..tables.road_sheet import read_roads
from ..terrain.bench_lines import trace
from ..units import length_unit_name
from .job import Job, Outcome, Request, shown

PATHS = layer_of("rock_paths", "Rock paths", "LineStringZ", "one of a few rocks on each section", """
    section text The section's name
""")  # fmt: skip
_FALLEN = replace(
    schema.SECTIONS.only(
        "name", "status", "height", "retention", "standoff", "standoff_open", "run_out", "n_unstopped", "warnings"
    ),
    name="run_outs",
    title="Run-out",
)
_WALL_INPUTS = ("boundary", "sections", "bench_lines")
_COURSE_INPUTS = (*_WALL_INPUTS, "surfaces", "barriers", "releases")


def _cuts(request: Request, site: Site, lines: list[str]) -> Iterator[Cut]:
    for line in request.each(section_lines(site, request.checkpoint)):
        for cut in cut_line(site, line):
            lines += [f"{cut.name}: {cut.status}"] * (cut.wall is None)
            yield cut


def _benches(request: Request) -> Outcome:
    site = request.site()
    lines, height = list(site.notes), site.system.height
    traced = given_line_rows(site)
    if not traced:
        found = trace(site.grid, site.boundary, site.metres("min_face_height"), site.metres("max_gap"), request.each)
        traced = [
            {
                "geometry": LineString(each.points / [1, 1, height]),
                "kind": each.kind,
                "face_height": each.face_height / height,
            }
            for each in found
        ]
    faces = [row for cut in _cuts(request, site, lines) if cut.wall for row in bench_rows(cut.name, cut.wall, site)]
    lines.append(
        f"{len(traced)} toe and crest lines. Of {len(faces)} faces on the sections, "
        f"{sum(bool(row['narrow']) for row in faces)} have a bench under the Ritchie width"
        + f", and {sum(bool(row['departures']) for row in faces)} depart from the design"
        * any(row["conforms"] is not None for row in faces)
        + "."
    )
    return Outcome({schema.BENCH_LINES.name: traced, schema.BENCHES.name: faces}, lines, site.system.wkt)


def _dropped(request: Request) -> Outcome:
    site = request.site()
    lines, system, unit = list(site.notes), site.system, length_unit_name(site.system.length)
    tables: dict[str, list[Row]] = {name: [] for name in ("sections", "rockfall", "fences", "hazards", "rock_paths")}
    for cut in _cuts(request, site, lines):
        row = schema.SECTIONS.complete(cut_row(cut, site))
        tables["sections"].append(row)
        if cut.wall is None:
            continue
        rockfall = Rockfall.of(site, cut.wall, USUAL_UNIT_WEIGHT)
        fallen = rockfall.fallen
        for name, rows in rockfall_rows(cut.name, rockfall, fallen, system).items():
            tables[name] += rows
        if fallen is not None:
            row.update(
                rockfall_fields(cut.wall, fallen, system),
                warnings=as_text([*cut.wall.cautions, *rockfall_cautions(fallen)]),
            )
            tables["rock_paths"] += [
                {"section": cut.name, "geometry": line_3d(cut.wall, path, system)}
                for path in fallen.paths
                if len(path) > 1
            ]
            lines.append(
                f"{cut.name}: least retention {shown(row['retention'], '.0%')}; stand-off "
                f"{'over ' * fallen.is_open}{row['standoff']:.1f} {unit}; {fallen.unstopped} rocks never stopped"
            )
    tables["standoffs"] = standoff_rows(tables["sections"], system, site.metres("spacing"))
    tables[_FALLEN.name] = tables["sections"]
    return Outcome(tables, [*lines, UNCALIBRATED], system.wkt)


def _hazard(request: Request) -> Outcome:
    if "dem" in request.inputs:
        outcome = _dropped(request)
        rows, lines, crs = (
            outcome.tables["hazards"],
            [line for line in outcome.lines if "least retention" not in line],
            outcome.crs,
        )
        if not rows:
            raise InputError("No section crosses a road below its wall; check the roads' CRS, or extend the lines.")
    else:
        sheet = request.inputs["roads"]
        roads, lines = read_roads(sheet, None)
        if not roads:
            raise InputError(f"{sheet.source}: holds no roads; give one to a row under the header.")
        rows, crs = [{**road.rated(), "geometry": road.line and road.line.centroid} for road in roads], sheet.crs
    lines += [": ".join(filter(None, (row.get("section"), hazard_in_words(row)))) for row in rows]
    return Outcome({"hazards": rows}, lines, crs)


BENCHES = Job(
    "benches",
    "benches",
    "As-built benches",
    "Benches",
    "Traces the toe and crest lines of the whole pit, and measures each face's height, angle and catch width on "
    "sections, against a design and the modified Ritchie width.\n"
    "Correct the lines if you wish, and give them back as the bench lines, here or in a pit run.",
    _benches,
    (schema.BENCH_LINES, schema.BENCHES),
    required=("dem",),
    optional=_WALL_INPUTS,
    settings=("spacing", *BENCH_OPTIONS, *WALL_OPTIONS),
)

ROCKFALL = Job(
    "rockfall",
    "rockfall",
    "Rockfall",
    "Benches",
    "Drops rocks from each crest, or from chosen points, and gives the share that each bench retains, run-out, bounce "
    "height and energy, and a stand-off line at the toe.\n"
    f"A pit run does the same on its sections. Blocks here weigh {USUAL_UNIT_WEIGHT:g} kN/m3. {UNCALIBRATED}",
    _dropped,
    (schema.STANDOFFS, schema.ROCKFALL, _FALLEN, PATHS, schema.FENCES),
    required=("dem",),
    optional=_COURSE_INPUTS,
    settings=("spacing", *ROCKFALL_OPTIONS, "seed", *WALL_OPTIONS),
)

HAZARD = Job(
    "hazard",
    "hazardrating",
    "Rockfall hazard rating",
    "Benches",
    "Scores each section above a road by the Rockfall Hazard Rating System, and gives the event tree's annual risk.\n"
    "The wall's height and the catchment come from the DEM and the falling rocks, and the rest from the road's "
    "fields. With no DEM, each row of the roads is rated from its own fields alone.",
    _hazard,
    (schema.HAZARDS,),
    required=("roads",),
    optional=("dem", *_COURSE_INPUTS),
    settings=("spacing", *ROCKFALL_OPTIONS, "seed", *WALL_OPTIONS),
)
