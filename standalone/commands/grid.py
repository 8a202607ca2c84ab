"""``highwall grid``."""

from __future__ import annotations

import argparse

from ...engine.jobs.survey_dem import HELP, ZERO_HEIGHTS, survey_dem
from ...engine.units import HEIGHT_UNITS
from .flags import AddCommand, show_progress


def register(add: AddCommand) -> None:
    grid = add("grid", "Make a DEM from survey points, contours, or crest and toe lines.")
    grid.add_argument("survey", nargs="+", metavar="FILE", help=HELP["survey"])
    grid.add_argument("--output", required=True, metavar="FILE.tif", help="A GeoTIFF.")
    grid.add_argument("--field", metavar="NAME", help=HELP["field"])
    grid.add_argument("--cell", type=float, metavar="LENGTH", help=HELP["cell"])
    grid.add_argument("--longest-side", type=float, metavar="LENGTH", help=HELP["longest_side"])
    grid.add_argument("--zero-heights", choices=ZERO_HEIGHTS, help=HELP["zero_heights"])
    grid.add_argument("--crs", help=HELP["crs"])
    grid.add_argument("--z-unit", choices=list(HEIGHT_UNITS), help=HELP["z_unit"])
    grid.set_defaults(job=_grid)


def _grid(options: argparse.Namespace) -> None:
    from ..files import read_sheet
    from ..writing import write_geotiff

    notes = survey_dem(
        [read_sheet(source, "survey") for source in options.survey],
        options.output,
        lambda image: write_geotiff(options.output, image, show_progress),
        **{name: getattr(options, name) for name in HELP if name != "survey"},
    )
    print("\n".join([*notes, f"Written to {options.output}"]))
