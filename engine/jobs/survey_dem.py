"""From a survey's clouds, meshes, points and lines to a DEM."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import TYPE_CHECKING

from ..errors import InputError
from ..results.geotiff import Image
from ..scans.scan import Chunk, Cloud, Mesh, Scan
from ..units import length_unit_name
from .job import Job, JobOption, Outcome, RasterOutput, Request, Subject, option, reworded

if TYPE_CHECKING:
    from ..scans.dem import ScanDem
    from ..tables.sheet import Sheet
    from ..terrain.coordinates import MapSystem
    from ..terrain.gridding import Gridding


def _grid(request: Request) -> Outcome:
    # Late, since the command and the plugin import this module as they start, and SciPy is slow to load.
    from ..tables.survey_axes import is_scanned
    from ..tables.survey_sheet import read_heights
    from ..terrain.gridding import Gridding

    settings, options = request.settings, request.options
    scans = [each for each in request.inputs["survey"] if isinstance(each, (Cloud, Mesh))]
    sheets = [each for each in request.inputs["survey"] if not isinstance(each, (Cloud, Mesh))]
    if scans:
        return _grid_scans(request, scans, sheets)
    heights = read_heights(sheets, settings.crs, settings.z_unit, options["field"], options["zero_heights"])
    if not heights.joined.any() and is_scanned(heights.points * heights.system.length):
        notes = (*heights.notes, "Its points lie one over another, as a scan's do, so it was gridded as a cloud.")
        system = heights.system
        cloud = Cloud(
            sheets[0].source,
            lambda: iter([Chunk(heights.points)]),
            system.wkt,
            system.length,
            system.height,
            notes=notes,
        )
        as_cloud = replace(request, settings=replace(settings, z_unit=None), options={**options, "field": "z"})
        return _grid_scans(as_cloud, [cloud], [])
    grid = Gridding(heights.points, heights.joined, heights.system, options["cell"], options["longest_side"])
    return _outcome(grid, heights.system, heights.notes)


def _grid_scans(request: Request, scans: list[Scan], sheets: list[Sheet]) -> Outcome:
    from ..scans.dem import Gridded, ScanDem
    from ..scans.placing import placed, system_of, upright
    from ..tables.survey_sheet import read_heights

    settings, options = request.settings, request.options
    field, notes = options["field"], [note for each in scans for note in each.notes]
    up = (field or "").strip().lower()
    if field and up not in ("y", "z") and not sheets:
        raise InputError(f"{scans[0].source}: has no field {field!r}; the height of a cloud or a mesh is z, or y.")
    scans = [upright(each, up, notes) for each in scans]
    system, heights = system_of(scans, settings.crs, settings.z_unit), None
    if sheets:
        field = None if up in ("y", "z") else field
        heights = read_heights(sheets, system.wkt, settings.z_unit, field, options["zero_heights"])
        if system.wkt is None and heights.system.wkt:
            system = system_of(scans, heights.system.wkt, settings.z_unit)
        across, up_scale = heights.system.length / system.length, heights.system.height / system.height
        heights = replace(heights, points=heights.points * [across, across, up_scale])
        notes += heights.notes
    if system.wkt and not settings.crs:
        notes += [
            f"{each.source}: has no CRS, so it was taken to be in that of the rest." for each in scans if not each.crs
        ]
    asked = Gridded(
        options["cell"], options["longest_side"], options["zero_heights"], request.checkpoint, request.progress
    )
    dem = ScanDem([placed(each, system, settings.z_unit) for each in scans], heights, system, asked)
    return _outcome(dem, system, notes)


def _outcome(grid: Gridding | ScanDem, system: MapSystem, notes: list[str]) -> Outcome:
    from ..terrain.gridding import NODATA

    unit = length_unit_name(system.height)
    image = Image(grid.columns, grid.rows, grid.transform, system.wkt, grid.bands, NODATA, grid, unit)
    return Outcome({}, [*notes, *system.notes, *grid.notes], image=image)


def _length(name: str, label: str, text: str) -> JobOption:
    return option(name, label, text, high=sys.float_info.max, placeholder="LENGTH", is_checked_later=True)


GRID = Job(
    "grid",
    "gridsurvey",
    "DEM from points or contours",
    "Import",
    "Makes a DEM from a point cloud or a mesh, or from survey points, contours, or crest and toe lines.\n"
    "A cloud's ground class is used where it has one. Otherwise strays, plant and bushes are taken off by their "
    "shape. A mesh keeps its own triangles. Where the face overhangs, a second band maps the depth, and sections "
    "there are warned.\n"
    "Points and lines are joined by flat triangles. Their heights come from the shapes' Z, or from a field. A table "
    "needs x, y and z. The DEM knows only what was surveyed: a crest that falls between points or contours is cut "
    "off, and the face is then too flat. Add the crest and toe lines where you have them.",
    _grid,
    layers=(),
    subject=Subject(
        "survey",
        "survey",
        {"INPUT": "Points or contours", "MORE": "More points or lines"},
        "A point cloud, a mesh, points, lines or a table of x, y and z.",
        "survey",
    ),
    options=(
        option(
            "field",
            "Field of heights",
            "The field that holds the heights. Default: the shapes' Z, else a field such as z or elevation. "
            "Give y for a model with y up.",
            kind="text",
            placeholder="NAME",
        ),
        _length("cell", "Cell size", "In the CRS's unit. Default: 0.5 m, or 2 ft."),
        _length(
            "longest_side",
            "Longest side of a triangle",
            "A triangle with a longer side is left as a hole. Default: no limit; in a cloud 10 m, or 4 m on a face.",
        ),
        option(
            "zero_heights",
            "Heights of exactly 0",
            "Whether heights of exactly 0 are ground, or flat linework to leave out.",
            choices=("keep", "drop"),
        ),
    ),
    settings=(
        reworded("crs", help="Of the DEM, and of a survey that states none. Default: the survey's."),
        reworded("z_unit", help="Of the survey's heights. Default: as its heading says, else its CRS's unit."),
    ),
    first=("field", "cell", "crs"),
    raster=RasterOutput("DEM", "A GeoTIFF."),
)
