"""From a survey's sheets to a DEM, for both front ends."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..results.geotiff import Image, check_geotiff
from ..tables.sheet import Sheet
from ..units import length_unit_name

ZERO_HEIGHTS = ("keep", "drop")
HELP = {
    "survey": "Points, lines or a table of x, y and z.",
    "field": "The field that holds the heights. Default: the shapes' Z, else a field such as z or elevation.",
    "cell": "In the CRS's unit. Default: 0.5 m, or 2 ft.",
    "longest_side": "A triangle with a longer side is left as a hole. Default: no limit.",
    "zero_heights": "Whether heights of exactly 0 are ground, or flat linework to leave out.",
    "crs": "Of the DEM, and of a survey that states none. Default: the survey's.",
    "z_unit": "Of the survey's heights. Default: as its heading says, else its CRS's unit.",
}


def survey_dem(
    sheets: Sequence[Sheet],
    output: str,
    write: Callable[[Image], None],
    *,
    crs: str | None = None,
    z_unit: str | None = None,
    field: str | None = None,
    zero_heights: str | None = None,
    cell: float | None = None,
    longest_side: float | None = None,
) -> list[str]:
    """Grid the survey, hand it to ``write``, and return notes on how it was read."""
    # Late, since the command and the plugin import this module as they start, and SciPy is slow to load.
    from ..tables.survey_sheet import read_heights
    from ..terrain.gridding import NODATA, Gridding

    check_geotiff(output, [sheet.source for sheet in sheets])
    heights = read_heights(sheets, crs, z_unit, field, zero_heights)
    system = heights.system
    grid = Gridding(heights.points, heights.joined, system, cell, longest_side)
    unit = length_unit_name(system.height)
    write(Image(grid.columns, grid.rows, grid.transform, system.wkt, ("height",), NODATA, grid, unit))
    return [*heights.notes, *system.notes, *grid.notes]
