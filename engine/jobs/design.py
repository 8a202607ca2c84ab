"""Cut a bench template into a DEM, and find the steepest one that each sector allows."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ..arrays import Array
from ..design.designed_wall import blank_of, with_template
from ..design.designer import Design
from ..errors import InputError
from ..results import schema
from ..results.bench_rows import design_fields
from ..results.layer import Layer, Row, layer_of
from ..results.rows import band, cut_row, governing_fields
from ..run.pit_design import Outline, Place, design_sectors, sector_of
from ..run.tasks import run_tasks
from ..section.section import prepare
from ..settings.settings import OPTIONS, TERRAIN_OPTIONS
from ..site.inputs import SLOTS
from ..site.lines import cut_line, section_lines
from ..site.site import Site
from ..terrain.benches import ritchie_width
from ..terrain.template import Template
from ..units import GRAVITY, length_unit_name
from .cut_dem import FLOORS, cut_image
from .job import Job, Outcome, Request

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
""")  # fmt: skip

_KEPT = ("design_angle", "design_width", "height", "overall_angle", "cut_volume", "crest_to_boundary", "inside_setback")
DESIGNS = Layer(
    "designs",
    "Designed walls",
    "Polygon",
    "a section's stretch of the designed wall",
    (*SECTORS.fields[:1], *schema.STRETCHES.fields, *schema.SECTIONS.only(*_KEPT).fields),
)


def _outline(request: Request, site: Site) -> Outline:
    return Outline(site, request.inputs.get("floor"), request.inputs.get("crest"))


def _cut(request: Request) -> Outcome:
    site, tables = request.site(), {FLOORS.name: []}  # type: ignore[var-annotated]
    outline, lines = _outline(request, site), list(site.notes)
    image = cut_image(outline, outline.shell([(0j, site.template)]), np.zeros(1, complex), tables, lines)
    return Outcome(tables, lines, site.system.wkt, image=image)


def _present_places(site: Site, request: Request, lines: list[str]) -> list[Place]:
    cuts = [cut for line in section_lines(site, request.checkpoint) for cut in cut_line(site, line)]
    lines += [f"{cut.name} was left out: {cut.status}" for cut in cuts if cut.wall is None]
    return [
        Place(cut, blank_of(site, wall), sector_of(site, wall, (wall.faces[0].toe[0] + wall.faces[-1].crest[0]) / 2))
        for cut in cuts
        if (wall := cut.wall) is not None
    ]


def _section_row(request: Request, site: Site, place: Place, design: Design) -> Row:
    try:
        cut: Any = with_template(site, place.cut, place.blank, design.template)
        section = prepare(site, cut.wall)
    except InputError as error:
        return {
            "sector": place.sector,
            "section": place.cut.name,
            "verdict": "incomplete",
            "summary": f"Not assessed: {error}",
        }
    (found,) = run_tasks([(cut, section)], request.checkpoint)
    row = {**cut_row(cut, site), **design_fields(cut, site), "verdict": found.verdict, "summary": found.summary}
    row["tonnes"] = cut.dug_area * site.metres("spacing") * section.main.unit_weight.value / GRAVITY
    shape = band(cut.wall, cut.wall.faces[0].toe[0], cut.wall.faces[-1].crest[0], site.metres("spacing"))
    return {**row, **governing_fields(found), "sector": place.sector, "section": cut.name, "geometry": shape}


def _sector_row(site: Site, name: str, design: Design, rows: list[Row], verdicts: list[str]) -> Row:
    template, system = design.template, site.system
    gaps = [row["crest_to_boundary"] for row in rows if row.get("crest_to_boundary") is not None]
    return {
        **vars(design),
        "sector": name,
        "n_sections": len(rows),
        "design_height": template.height / system.height,
        "design_angle": template.angle,
        "design_width": template.width / system.length,
        "inter_ramp_angle": template.inter_ramp_angle,
        "verdict": next(each for each in ("fail", "incomplete", "pass") if each in (verdicts or ["incomplete"])),
        "volume": sum(row.get("cut_volume", 0) for row in rows),
        "tonnes": sum(row.get("tonnes", 0) for row in rows),
        "crest_to_boundary": min(gaps, default=None),
        "inside_setback": min(gaps) * system.length >= site.metres("permit_setback") if gaps else None,
    }


def _design(request: Request) -> Outcome:
    site = request.site(needs_strengths=True)
    lines, height, unit = list(site.notes), site.metres("design_height"), length_unit_name(site.system.length)
    outline = _outline(request, site) if {"floor", "crest"} & set(request.inputs) else None
    first = Template(height, site.settings.steepest_face, ritchie_width(height))
    places = outline.places(first) if outline else _present_places(site, request, lines)
    if not places:
        raise InputError("No section has a wall to design on.")
    designs = design_sectors(site, places, request.each, request.checkpoint)
    shell, reruns = outline.proved(places, designs, request.checkpoint) if outline else (None, None)
    rows, sectors = [_section_row(request, site, place, designs[place.sector]) for place in places], []
    outcomes: dict[str, str] = {}
    for name, design in designs.items():
        own = [row for row in rows if row["sector"] == name]
        verdicts = [each.verdict for each in (reruns or {}).get(name, ())] or [row["verdict"] for row in own]
        sectors.append(row := _sector_row(site, name, design, own, [*verdicts, *(each["verdict"] for each in own)]))
        found = (
            f"faces at {design.template.angle:g}° (limit: {design.face_limit}), benches "
            f"{row['design_width']:g} {unit} wide (limit: {design.width_limit})"
        )
        if shell is not None:
            angle, width = np.median([shell.as_cut(place.foot) for place in places if place.sector == name], axis=0)
            row.update(cut_angle=angle, cut_width=width / site.system.length)
            if angle < design.template.angle - 0.5 or width > design.template.width + 0.2:
                found += (
                    f"; eased to about {angle:.0f}° and {row['cut_width']:.0f} "
                    f"{unit} on the cut DEM, to join its neighbours"
                )
        counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(verdicts).items())
        outcomes[name] = f"{found if design.meets else f'no template passes ({design.face_limit})'}; rerun: {counts}"

    def sector_lines() -> list[str]:
        crest = {None: "", True: "; crest keeps the permit setback", False: "; crest BREACHES the permit setback"}
        return [f"{row['sector']}: {outcomes[row['sector']]}{crest[row['inside_setback']]}" for row in sectors]

    tables = {SECTORS.name: sectors, DESIGNS.name: rows, FLOORS.name: []}
    if outline is None or shell is None:
        lines += sector_lines()
        lines.append(f"The design takes {sum(row['volume'] for row in sectors):,.0f} cubic {unit} of rock.")
        return Outcome(tables, lines, site.system.wkt)

    def shared(volumes: Array, gaps: Array) -> None:
        """The cut DEM's own rock and crest take the place of the sections' estimates."""
        for row in sectors:
            own = np.array([place.sector == row["sector"] for place in places])
            volume, gap = volumes[own].sum() / site.system.length**3, float(gaps[own].min())
            row.update(tonnes=row["tonnes"] * volume / row["volume"] if row["volume"] else None, volume=volume)
            if np.isfinite(gap):
                row.update(
                    crest_to_boundary=gap / site.system.length, inside_setback=gap >= site.metres("permit_setback")
                )
        lines.extend(sector_lines())
        for row, volume in zip(rows, volumes):
            row["cut_volume"] = volume / site.system.length**3

    image = cut_image(outline, shell, np.array([place.foot for place in places]), tables, lines, shared)
    return Outcome(tables, lines, site.system.wkt, image=image)


CUT = Job(
    "cut",
    "cutpit",
    "Cut a pit into the DEM",
    "Design",
    "Cuts a bench template into the DEM, up from a floor outline or down from a crest outline, and gives the rock dug "
    "and whether the crest stays inside the permit setback.\n"
    "It only lowers the ground, and adds no ramp. Run the new DEM as a pit to check and map the final wall.",
    _cut,
    (FLOORS,),
    required=("dem",),
    optional=("floor", "crest", "boundary"),
    settings=("floor_level", "design_height", "design_angle", "design_width", "permit_setback", *TERRAIN_OPTIONS[:2]),
    raster="Designed DEM",
)

_UNUSED = ("wall", "design_angle", "design_width", "height_tolerance", "angle_tolerance", "width_tolerance")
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
    "that as a pit, and eases any sector that fails there. With none, it designs behind the present walls.",
    _design,
    (SECTORS, DESIGNS, FLOORS),
    required=("dem", "materials"),
    optional=("floor", "crest", *(slot.name for slot in SLOTS if slot.name not in ("dem", "materials", "roads"))),
    settings=tuple(each.name for each in OPTIONS if each.name not in _UNUSED),
    raster="Designed DEM, where there is an outline",
)
