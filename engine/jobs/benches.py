"""As-built benches, rockfall and the hazard rating, each without the stability checks."""

from __future__ import annotations

from dataclasses import replace

from shapely.geometry import LineString

from ..cautions import as_text
from ..checks.rockfall import rockfall_cautions
from ..errors import InputError
from ..report.wording import calibration_in_words, hazard_in_words
from ..results import schema
from ..results.bench_rows import bench_rows, given_line_rows, line_3d, rockfall_fields, rockfall_rows
from ..results.layer import Row, layer_of
from ..results.rows import cut_row
from ..results.setback_line import standoff_rows
from ..section.rockfall import USUAL_UNIT_WEIGHT, Rockfall
from ..settings.settings import BENCH_OPTIONS, ROCKFALL_OPTIONS, WALL_OPTIONS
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


def _traced_rows(request: Request, site: Site) -> list[Row]:
    """The toe and crest lines found on the DEM."""
    height = site.system.height
    found = trace(site.grid, site.boundary, site.metres("min_face_height"), site.metres("max_gap"), request.each)
    return [
        {
            "geometry": LineString(each.points / [1, 1, height]),
            "kind": each.kind,
            "face_height": each.face_height / height,
        }
        for each in found
    ]


def _benches(request: Request) -> Outcome:
    site = request.site()
    lines = list(site.notes)
    traced = given_line_rows(site) or _traced_rows(request, site)
    faces = []
    for cut in request.cuts(site, lines.append):
        if cut.wall is not None:
            faces += bench_rows(cut.name, cut.wall, site)
    narrow = sum(bool(row["narrow"]) for row in faces)
    summary = (
        f"{len(traced)} toe and crest lines. Of {len(faces)} faces on the sections, "
        f"{narrow} have a bench under the Ritchie width"
    )
    if any(row["conforms"] is not None for row in faces):
        summary += f", and {sum(bool(row['departures']) for row in faces)} depart from the design"
    lines.append(f"{summary}.")
    return Outcome({schema.BENCH_LINES.name: traced, schema.BENCHES.name: faces}, lines, site.system.wkt)


def _run_out_in_words(row: Row, unit: str) -> str:
    standoff = f"{'over ' if row['standoff_open'] else ''}{row['standoff']:.1f} {unit}"
    return (
        f"{row['name']}: least retention {shown(row['retention'], '.0%')}; stand-off {standoff}; "
        f"{row['n_unstopped']} rocks never stopped"
    )


def _drop_rocks(request: Request, *, tells_run_outs: bool = True) -> Outcome:
    """The tables of both rockfall and the hazard rating."""
    site = request.site()
    lines, system = list(site.notes), site.system
    sections = []
    tables: dict[str, list[Row]] = {layer.name: [] for layer in (schema.ROCKFALL, schema.FENCES, schema.HAZARDS, PATHS)}
    for cut in request.cuts(site, lines.append):
        row = schema.SECTIONS.complete(cut_row(cut, site))
        sections.append(row)
        if cut.wall is None:
            continue
        rockfall = Rockfall.of(site, cut.wall, USUAL_UNIT_WEIGHT)
        fallen = rockfall.fallen
        for name, rows in rockfall_rows(cut.name, rockfall, fallen, system).items():
            tables[name] += rows
        if fallen is None:
            continue
        row.update(rockfall_fields(cut.wall, fallen, system))
        row["warnings"] = as_text([*cut.wall.cautions, *rockfall_cautions(fallen)])
        paths = [path for path in fallen.paths if len(path) > 1]
        tables[PATHS.name] += [{"section": cut.name, "geometry": line_3d(cut.wall, path, system)} for path in paths]
        if tells_run_outs:
            lines.append(_run_out_in_words(row, length_unit_name(system.length)))
    tables[schema.STANDOFFS.name] = standoff_rows(sections, system, site.metres("spacing"))
    tables[_FALLEN.name] = [_FALLEN.taken_from(row) for row in sections]
    return Outcome(tables, [*lines, calibration_in_words(sections)], system.wkt)


def _hazard(request: Request) -> Outcome:
    if "dem" in request.inputs:
        dropped = _drop_rocks(request, tells_run_outs=False)
        rows, lines, crs = dropped.tables[schema.HAZARDS.name], dropped.lines, dropped.crs
        if not rows:
            raise InputError("No section crosses a road below its wall; check the roads' CRS, or extend the lines.")
    else:
        sheet = request.inputs["roads"]
        roads, lines = read_roads(sheet, None)
        if not roads:
            raise InputError(f"{sheet.source}: holds no roads; give one to a row under the header.")
        rows = [{**road.rated(), "geometry": road.line and road.line.centroid} for road in roads]
        crs = sheet.crs
    for row in rows:
        rating = hazard_in_words(row)
        lines.append(f"{row['section']}: {rating}" if row.get("section") else rating)
    return Outcome({schema.HAZARDS.name: rows}, lines, crs)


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
    first=("dem", "boundary", "design_height", "design_angle", "design_width"),
)

ROCKFALL = Job(
    "rockfall",
    "rockfall",
    "Rockfall",
    "Benches",
    "Drops rocks from each crest, or from chosen points, and gives the share that each bench retains, run-out, bounce "
    "height and energy, and a stand-off line at the toe.\n"
    f"A pit run does the same on its sections. Blocks here weigh {USUAL_UNIT_WEIGHT:g} kN/m3.",
    _drop_rocks,
    (schema.STANDOFFS, schema.ROCKFALL, _FALLEN, PATHS, schema.FENCES),
    required=("dem",),
    optional=_COURSE_INPUTS,
    first=("dem", "boundary", "barriers", "block_size"),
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
    first=("roads", "dem", "boundary", "barriers"),
    settings=("spacing", *ROCKFALL_OPTIONS, "seed", *WALL_OPTIONS),
)
