"""Cut a bench template into a DEM, and find the steepest one that each sector allows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..arrays import Array
from ..design.designed_wall import blank_of, with_template
from ..design.designer import Design
from ..design.reliability_curve import reliability_curve
from ..errors import InputError
from ..results import schema
from ..results.bench_rows import design_fields
from ..results.layer import Layer, Row, layer_of
from ..results.rows import band, cut_row, governing_fields
from ..run.pit_design import Outline, Place, design_sectors, sector_of
from ..run.tasks import Task, run_tasks
from ..section.section import prepare
from ..settings.settings import OPTIONS
from ..sharing import AtHome, Mapper
from ..site.inputs import SLOTS
from ..site.lines import cut_line, section_lines
from ..site.site import Site
from ..terrain.benches import ritchie_width
from ..terrain.pit_shell import Shell
from ..terrain.template import Blank, Template
from ..terrain.wall import Wall
from ..units import GRAVITY, length_unit_name
from .cut_dem import FLOORS, cut_image
from .design_defaults import OUTLINES, TEMPLATE, design_site
from .job import Job, Outcome, RasterOutput, Request

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SECTORS = layer_of("sectors", "Sectors", None, "a domain, or a side of the pit", """
    sector text Its name
    n_sections integer Sections that it was designed on
    design_height real Of a bench (height unit)
    design_angle real The steepest face (degrees)
    design_width real The narrowest bench (length unit)
    inter_ramp_angle real From toe to toe (degrees)
    cut_angle real Of its faces on the cut DEM, where gentler neighbours may ease them: the median (degrees)
    cut_width real The same for its benches (length unit)
    face_limit text What stops a steeper face
    width_limit text What stops a narrower bench
    verdict text The worst of the design on its sections and, where there is an outline, on the cut DEM
    volume real Of rock to dig (length unit cubed)
    tonnes real The same, at each section's unit weight
    crest_to_boundary real The least on the cut DEM, or else of its sections; negative outside (length unit)
    inside_setback integer 1 where that is at least the permit setback
    reliability real The least of its designed benches
""")  # fmt: skip

_KEPT = ("design_angle", "design_width", "height", "overall_angle", "cut_volume", "crest_to_boundary", "inside_setback")
DESIGNS = Layer(
    "designs",
    "Designed walls",
    "Polygon",
    "a section's stretch of the designed wall",
    (*SECTORS.fields[:1], *schema.STRETCHES.fields[:-1], *schema.SECTIONS.only(*_KEPT).fields),
)

#: A sector is said to be eased on the cut DEM where its faces are this much gentler (degrees), or its benches this
#: much wider (m), than its design. Both are our own, to keep differences too small to dig out of the summary.
_EASED_ANGLE, _EASED_WIDTH = 0.5, 0.2
_WORST_FIRST = ("fail", "incomplete", "pass")
_CREST_WORDS = {None: "", True: "; crest keeps the permit setback", False: "; crest BREACHES the permit setback"}


def _outline(request: Request, site: Site) -> Outline:
    return Outline(site, request.inputs.get("floor"), request.inputs.get("crest"))


def _cut(request: Request) -> Outcome:
    site = design_site(request, TEMPLATE)
    tables: dict[str, list[Row]] = {FLOORS.name: []}
    outline, lines = _outline(request, site), list(site.notes)
    image = cut_image(
        outline, outline.shell([(0j, site.template)]), np.zeros(1, complex), tables, lines, request.mapper
    )
    return Outcome(tables, lines, site.system.wkt, image=image)


def _present_places(site: Site, request: Request, lines: list[str]) -> list[Place]:
    on_lines = request.mapper(partial(cut_line, site), section_lines(site, request.checkpoint))
    cuts = [cut for on_line in on_lines for cut in on_line]
    lines += [f"{cut.name} was left out: {cut.status}" for cut in cuts if cut.wall is None]
    places = []
    for cut in cuts:
        if cut.wall is not None:
            middle = (cut.wall.faces[0].toe[0] + cut.wall.faces[-1].crest[0]) / 2
            places.append(Place(cut, blank_of(site, cut.wall), sector_of(site, cut.wall, middle)))
    return places


def _section_row(site: Site, designs: dict[str, Design], checkpoint: Callable[[], None], place: Place) -> Row:
    """The designed wall on one section, checked. It has more fields than ``DESIGNS``, for the sector's totals."""
    try:
        cut = with_template(site, place.cut, place.blank, designs[place.sector].template)
        wall = cast("Wall", cut.wall)  # a template always leaves one
        section = prepare(site, wall, is_surveyed=False)
    except InputError as error:
        return {
            "sector": place.sector,
            "section": place.cut.name,
            "verdict": "incomplete",
            "summary": f"Not assessed: {error}",
        }
    (found,) = run_tasks([Task(cut, section)], checkpoint)
    row = {**cut_row(cut, site), **design_fields(cut, site), "verdict": found.verdict, "summary": found.summary}
    row["tonnes"] = cut.dug_area * site.metres("spacing") * section.main.unit_weight.value / GRAVITY
    row["reliabilities"] = [each.chance for each in found.benches if each.chance is not None]
    shape = band(wall, wall.faces[0].toe[0], wall.faces[-1].crest[0], site.metres("spacing"))
    return {**row, **governing_fields(found), "sector": place.sector, "section": cut.name, "geometry": shape}


def _sector_row(site: Site, name: str, design: Design, rows: list[Row], verdicts: list[str]) -> Row:
    template, system = design.template, site.system
    gaps = [row["crest_to_boundary"] for row in rows if row.get("crest_to_boundary") is not None]
    return {
        "face_limit": design.face_limit,
        "width_limit": design.width_limit,
        "sector": name,
        "n_sections": len(rows),
        "design_height": template.height / system.height,
        "design_angle": template.angle,
        "design_width": template.width / system.length,
        "inter_ramp_angle": template.inter_ramp_angle,
        "verdict": min(verdicts, key=_WORST_FIRST.index, default="incomplete"),
        "volume": sum(row.get("cut_volume", 0) for row in rows),
        "tonnes": sum(row.get("tonnes", 0) for row in rows),
        "reliability": min((each for row in rows for each in row.get("reliabilities", ())), default=None),
        "crest_to_boundary": min(gaps, default=None),
        "inside_setback": min(gaps) * system.length >= site.metres("permit_setback") if gaps else None,
    }


@dataclass(frozen=True, eq=False)
class _Designed:
    """The template of each sector, and a row for each place. With an outline, also the pit cut to those templates,
    and the verdicts of each sector's sections on it."""

    site: Site
    places: list[Place]
    designs: dict[str, Design]
    rows: list[Row]
    outline: Outline | None
    shell: Shell | None
    cut_verdicts: dict[str, list[str]]


def _search(request: Request, site: Site, lines: list[str]) -> _Designed:
    """Find each sector's template, and check the walls that it gives."""
    outline = _outline(request, site) if set(OUTLINES) & set(request.inputs) else None
    height = site.metres("design_height")
    steepest = Template(height, site.settings.steepest_face, ritchie_width(height))
    places = outline.places(steepest) if outline else _present_places(site, request, lines)
    if not places:
        raise InputError("No section has a wall to design on.")
    designs = design_sectors(site, places, request.shared, request.checkpoint)
    shell, reruns = outline.proved(places, designs, request.checkpoint, request.mapper) if outline else (None, None)
    cut_verdicts = {name: [each.verdict for each in found] for name, found in (reruns or {}).items()}
    rows = list(request.mapper(partial(_section_row, site, designs, AtHome(request.checkpoint)), places))
    return _Designed(site, places, designs, rows, outline, shell, cut_verdicts)


def _sector(designed: _Designed, name: str) -> tuple[Row, str]:
    """A sector's row, and its design in words."""
    site, design = designed.site, designed.designs[name]
    unit = length_unit_name(site.system.length)
    own = [row for row in designed.rows if row["sector"] == name]
    own_verdicts = [row["verdict"] for row in own]
    rerun_verdicts = designed.cut_verdicts.get(name) or own_verdicts
    row = _sector_row(site, name, design, own, [*rerun_verdicts, *own_verdicts])
    words = (
        f"faces at {design.template.angle:g}° (limit: {design.face_limit}), benches "
        f"{row['design_width']:g} {unit} wide (limit: {design.width_limit})"
    )
    if designed.shell is not None:
        as_cut = [designed.shell.as_cut(place.foot) for place in designed.places if place.sector == name]
        angle, width = np.median(as_cut, axis=0)
        row.update(cut_angle=angle, cut_width=width / site.system.length)
        if angle < design.template.angle - _EASED_ANGLE or width > design.template.width + _EASED_WIDTH:
            words += (
                f"; eased to about {angle:.0f}° and {row['cut_width']:.0f} {unit} on the cut DEM, "
                "to join its neighbours"
            )
    if not design.meets:
        words = f"no template passes ({design.face_limit})"
    counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(rerun_verdicts).items())
    return row, f"{words}; rerun: {counts}"


def _measure_on_cut(designed: _Designed, sector: Row, volumes: Array, gaps: Array) -> None:
    """Put the cut DEM's own rock (m3) and gap to the boundary (m), by place, where the sections' estimates were."""
    site = designed.site
    own = np.array([place.sector == sector["sector"] for place in designed.places])
    volume = volumes[own].sum() / site.system.length**3
    sector["tonnes"] = sector["tonnes"] * volume / sector["volume"] if sector["volume"] else None
    sector["volume"] = volume
    gap = float(gaps[own].min())
    if np.isfinite(gap):
        sector["crest_to_boundary"] = gap / site.system.length
        sector["inside_setback"] = gap >= site.metres("permit_setback")


def _report(designed: _Designed, lines: list[str], mapper: Mapper) -> Outcome:
    """The tables and the lines. With an outline, they are finished as the cut DEM is written."""
    system = designed.site.system
    sectors = [_sector(designed, name) for name in designed.designs]
    walls = [DESIGNS.taken_from(row) for row in designed.rows]
    tables = {SECTORS.name: [row for row, _ in sectors], DESIGNS.name: walls, FLOORS.name: []}

    def tell_sectors() -> None:
        lines.extend(f"{row['sector']}: {words}{_CREST_WORDS[row['inside_setback']]}" for row, words in sectors)

    if designed.outline is None or designed.shell is None:
        tell_sectors()
        volume = sum(row["volume"] for row, _ in sectors)
        lines.append(f"The design takes {volume:,.0f} cubic {length_unit_name(system.length)} of rock.")
        return Outcome(tables, lines, system.wkt)

    def on_measured(volumes: Array, gaps: Array) -> None:
        for row, _ in sectors:
            _measure_on_cut(designed, row, volumes, gaps)
        for wall, volume in zip(walls, volumes):
            wall["cut_volume"] = volume / system.length**3
        tell_sectors()

    feet = np.array([place.foot for place in designed.places])
    image = cut_image(designed.outline, designed.shell, feet, tables, lines, mapper, on_measured)
    return Outcome(tables, lines, system.wkt, image=image)


def _design(request: Request) -> Outcome:
    site = design_site(request, ("design_height",), needs_strengths=True)
    lines = list(site.notes)
    designed = _search(request, site, lines)
    return replace(_report(designed, lines, request.mapper), figure=partial(_reliability_chart, designed, request))


def _curve(site: Site, checkpoint: Callable[[], None], sector: tuple[list[Blank], Template]) -> Any:
    return reliability_curve(site, *sector, checkpoint)


def _reliability_chart(designed: _Designed, request: Request) -> Figure:
    from ..figures.reliability import reliability_figure

    site, curves = designed.site, {}
    sectors = [
        ([place.blank for place in designed.places if place.sector == name], design.template)
        for name, design in designed.designs.items()
    ]
    found = request.mapper(partial(_curve, site, AtHome(request.checkpoint)), sectors)
    for (name, design), curve in zip(designed.designs.items(), found):
        label = f"{name}, {design.template.width / site.system.length:g} {length_unit_name(site.system.length)} wide"
        curves[label] = curve, design.template.angle
    return reliability_figure(curves, site.criterion.values["required_reliability"])


def _cut_dem(title: str) -> RasterOutput:
    reason = "An outline is cut into a new DEM"
    return RasterOutput(title, "A GeoTIFF on the DEM's own grid.", needed_by=OUTLINES, needed_since=reason)


CUT = Job(
    "cut",
    "cutpit",
    "Cut a pit into the DEM",
    "Design",
    "Cuts a bench template into the DEM, up from a floor outline or down from a crest outline, and gives the rock dug "
    "and whether the crest stays inside the permit setback. Blank sizes are those of the surveyed benches.\n"
    "It only lowers the ground, and adds no ramp. Run the new DEM as a pit to check and map the final wall.",
    _cut,
    (FLOORS,),
    required=("dem",),
    optional=("floor", "crest", "boundary"),
    settings=("floor_level", *TEMPLATE, "permit_setback", "z_unit", "crs"),
    first=("dem", "floor", "boundary", "floor_level", *TEMPLATE),
    raster=_cut_dem("Designed DEM"),
    shared_as_lines=0,
)

_UNUSED = ("remedies", "wall", "design_angle", "design_width", "height_tolerance", "angle_tolerance", "width_tolerance")
DESIGN = Job(
    "design",
    "designwall",
    "Design the wall",
    "Design",
    "For each sector, finds the steepest face and then the narrowest bench "
    "that meet every criterion, with the mode that "
    "sets each limit, the rock to dig, and whether the crest stays inside the permit setback.\n"
    "Sectors are the domains, or else the eight sides of the pit. With a "
    "floor or crest outline it also cuts the DEM, runs "
    "that as a pit, and eases any sector that fails there. With none, it designs behind the present walls. "
    "The bench height is that of the surveyed benches unless you set it.",
    _design,
    (SECTORS, DESIGNS, FLOORS),
    required=("dem", "materials"),
    optional=("floor", "crest", *(slot.name for slot in SLOTS if slot.name not in ("dem", "materials", "roads"))),
    settings=tuple(each.name for each in OPTIONS if each.name not in _UNUSED),
    first=("dem", "materials", "boundary", "joints", "samples", "faults", "kh", "design_height"),
    figure="Bench reliability against face angle",
    raster=_cut_dem("Designed DEM, where there is an outline"),
    shared_as_lines=100,
)
