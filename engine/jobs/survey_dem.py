"""From a survey's points and lines to a DEM."""

from __future__ import annotations

import sys

from ..results.geotiff import Image
from ..units import length_unit_name
from .job import Job, JobOption, Outcome, RasterOutput, Request, Subject, option, reworded


def _grid(request: Request) -> Outcome:
    # Late, since the command and the plugin import this module as they start, and SciPy is slow to load.
    from ..tables.survey_sheet import read_heights
    from ..terrain.gridding import NODATA, Gridding

    settings, options = request.settings, request.options
    sheets = request.inputs["survey"]
    heights = read_heights(sheets, settings.crs, settings.z_unit, options["field"], options["zero_heights"])
    system = heights.system
    grid = Gridding(heights.points, heights.joined, system, options["cell"], options["longest_side"])
    unit = length_unit_name(system.height)
    image = Image(grid.columns, grid.rows, grid.transform, system.wkt, ("height",), NODATA, grid, unit)
    return Outcome({}, [*heights.notes, *system.notes, *grid.notes], image=image)


def _length(name: str, label: str, text: str) -> JobOption:
    return option(name, label, text, high=sys.float_info.max, placeholder="LENGTH", is_checked_later=True)


GRID = Job(
    "grid",
    "gridsurvey",
    "DEM from points or contours",
    "Import",
    "Makes a DEM from survey points, contours, or crest and toe lines, by flat triangles between them. Heights "
    "come from the shapes' Z, or from a field. A table needs x, y and z.\n"
    "The DEM knows only what was surveyed: a crest that falls between points or contours is cut off, and the face "
    "is then too flat. Add the crest and toe lines where you have them.",
    _grid,
    layers=(),
    summary="Make a DEM from survey points, contours, or crest and toe lines.",
    subject=Subject(
        "survey",
        "survey",
        {"INPUT": "Points or contours", "MORE": "More points or lines"},
        "Points, lines or a table of x, y and z.",
    ),
    options=(
        option(
            "field",
            "Field of heights",
            "The field that holds the heights. Default: the shapes' Z, else a field such as z or elevation.",
            kind="text",
            placeholder="NAME",
        ),
        _length("cell", "Cell size", "In the CRS's unit. Default: 0.5 m, or 2 ft."),
        _length(
            "longest_side",
            "Longest side of a triangle",
            "A triangle with a longer side is left as a hole. Default: no limit.",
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
