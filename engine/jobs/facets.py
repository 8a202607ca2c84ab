"""From a point cloud or a mesh to a layer of joints."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..joints.orientation import plane_of
from ..joints.survey import Survey
from ..results.facet_rows import FACET_FAULTS, FACET_JOINTS, OTHER_FACETS, POSSIBLE_FAULT, facet_rows
from ..results.reviews import refuse_to_replace_joints
from ..scans.scan import Chunk, Cloud, Scan
from ..tables.headings import cell_text
from ..tables.sheet import Sheet
from ..terrain.coordinates import MapSystem
from ..units import length_unit_name
from .job import Job, Outcome, Request, Subject, option, reworded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..facets.measuring import Measured
    from ..facets.surface import PointSurface
    from ..scans.face_points import FacePoints

#: Metres between points, beyond which the small joints of an ordinary face are lost.
_COARSE = 0.1
_FEWEST_POINTS = 200
#: The share of the work, in hundredths, after the points are read and after their planes are fitted.
_READ, _FITTED = 15, 75


def _find_facets(request: Request) -> Outcome:
    # Late, since SciPy is slow to load.
    from ..facets.blind import EDGE_ON, main_faces
    from ..facets.measuring import measure
    from ..report.facet_summary import advice_on_facets, facet_summary, sets_in_words
    from ..scans.colouring import coloured
    from ..scans.face_points import face_points
    from ..scans.las_writer import write_las

    scan, system = _placed_scan(request)
    face = face_points(scan, system, request.checkpoint)
    surface, spacing = _surface(scan.source, face, request)
    found = measure(surface, request.checkpoint)
    request.progress(100, 100)
    tables, faces = facet_rows(found, face, system), main_faces(found.walls)

    summary = facet_summary(found.sets, tables, faces)
    notes = [
        *scan.notes,
        *(f"{scan.source}: {each}" for each in (*_on_the_survey(system, surface, spacing), *face.notes)),
    ]
    advice = advice_on_facets(summary)

    def figure() -> Figure:
        from ..figures.facets import facets_figure

        return facets_figure(_as_survey(found), faces, EDGE_ON)

    cloud = partial(write_las, chunks=coloured(surface, found, face, system), crs=system.wkt)
    lines, content = [*notes, *sets_in_words(summary), *advice], {**summary, "notes": [*notes, *advice]}
    return Outcome(tables, lines, system.wkt, figure, content=content, cloud=cloud)


def _placed_scan(request: Request) -> tuple[Scan, MapSystem]:
    from ..scans.placing import placed, system_of, upright
    from ..tables.survey_sheet import read_heights

    given, crs, z_unit = request.inputs["cloud"], request.settings.crs, request.settings.z_unit
    if isinstance(given, Sheet):
        # A lone face makes no ground, so a table's z is named, and is not doubted.
        field = request.options["field"] or ("z" if _is_bare(given) else None)
        heights = read_heights([given], crs, z_unit, field, "keep")
        return Cloud(given.source, lambda: iter([Chunk(heights.points)]), notes=tuple(heights.notes)), heights.system
    system, notes = system_of([given], crs, z_unit), list(given.notes)
    scan = placed(upright(given, request.options["field"], notes), system, z_unit)
    return replace(scan, notes=tuple(notes)), system


def _is_bare(sheet: Sheet) -> bool:
    """Whether it is a table whose heights are headed z, or have no heading."""
    first = [cell_text(cell).lower() for cell in next(filter(any, sheet.cells), [])]
    return sheet.geometries is None and ("z" in first or not any(each[:1].isalpha() for each in first))


def _surface(source: str, face: FacePoints, request: Request) -> tuple[PointSurface, float]:
    """And the metres between its points. Raises InputError if they are too few, or too far apart, to show a joint."""
    from ..facets.surface import SPARSEST, spacing_of, surface_of

    def step(share: float) -> None:
        request.checkpoint()
        request.progress(_READ + int(share * (_FITTED - _READ)), 100)

    mend = f"Survey the face with points {_COARSE:g} m apart or closer. It can still be made into a DEM."
    if len(face.points) < _FEWEST_POINTS:
        raise InputError(f"{source}: is too sparse to show joints, with {len(face.points)} distinct points. {mend}")
    surface = surface_of(face.points, face.side, step)
    spacing = spacing_of(surface.radius)
    if spacing > SPARSEST:
        raise InputError(f"{source}: is too sparse to show joints, with points about {spacing:,.2f} m apart. {mend}")
    return surface, spacing


def _on_the_survey(system: MapSystem, surface: PointSurface, spacing: float) -> Iterator[str]:
    count, noise = len(surface.points), 1000 * surface.noise
    yield f"{count:,} points were used, {spacing:.2f} m apart, with {noise:.0f} mm of noise."
    if spacing > _COARSE:
        yield f"that is sparse: joints that show less than about {6 * spacing:.1f} m across are missed."
    if system.crs is None:
        yield (
            f"it has no CRS, so it was taken as a mine grid in {length_unit_name(system.length)}, with y to true north "
            "and z up. If it has one, give it (--crs): grid north can be some degrees from true north."
        )


def _as_survey(found: Measured) -> Survey:
    """The joints, weighted by area."""
    rows = found.is_joint
    names = np.array([*(each.name for each in found.sets), ""], dtype=object)[found.set_number[rows]]
    is_major = found.may_be_a_fault[rows] & (names == "")
    counts = found.area[rows].copy()
    for name in set(names):
        counts[names == name] /= counts[names == name].mean()
    kinds = np.where(is_major, POSSIBLE_FAULT, "").astype(object)
    planes = Survey.of(*plane_of(found.facets.normal[rows]))
    return replace(planes, set_name=names, kind=kinds, is_major=is_major, count=counts)


FACETS = Job(
    "facets",
    "facets",
    "Joints from a point cloud",
    "Joints",
    "Finds the planar facets of a surveyed rock face, joins those on one plane, and sorts them into sets with their "
    f"true spacing. Floors, rubble and the cut face are left out. Points should be {_COARSE:g} m apart or closer.\n"
    "A pit run takes the joints as they are. They can fail a wall at once, but can pass it only when you have set "
    "their field reviewed to 1, because a face can hide the set that governs. The log says which orientations it may "
    "have hidden, and offers any very large plane as a fault.",
    _find_facets,
    (FACET_JOINTS, FACET_FAULTS, OTHER_FACETS),
    subject=Subject(
        "cloud", "cloud", {"INPUT": "Point cloud or mesh"}, "LAS, LAZ, COPC, PLY, XYZ, OBJ or STL.", kind="survey"
    ),
    options=(option("field", "Axis that is up", "For a 3D model with no CRS. Default: z.", choices=("z", "y")),),
    settings=(
        reworded("crs", label="CRS", help="Of the joints, and of a survey that states none. Default: the survey's."),
        reworded("z_unit", help="Of the survey's heights. Default: as its file says."),
    ),
    first=("crs",),
    figure="Stereonet",
    cloud="The cloud coloured by set",
    numbers={"joint_count": "Joints", "set_count": "Sets"},
    check_output=refuse_to_replace_joints,
)
