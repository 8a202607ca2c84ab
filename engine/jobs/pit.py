"""What the two front ends share of a pit run and a resurvey.

Neither is a ``Job``: each keeps a journal, can be shared between processes, and writes a whole results file.
"""

from __future__ import annotations

from collections.abc import Iterable

from ..files import refuse_overwriting
from ..results.geopackage import check_output, results_stamp
from ..terrain.raster_source import raster_file

#: The inputs that a pit run cannot do without.
RUN_REQUIRED = ("dem", "materials")
#: The stored inputs and settings that a resurvey may replace, beside the DEM.
RESURVEY_INPUTS = ("joints", "samples", "stations", "materials", "water", "contacts", "faults", "design_sets")
RESURVEY_SETTINGS = ("z_unit", "crs", "columns")


def check_results_output(output: str, inputs: Iterable[str]) -> str:
    """Refuse, before the work starts, a file that cannot take results or is one of ``inputs``.

    Returns its stamp, by which ``write_results`` tells that another run has written to it since.
    """
    check_output(output)
    refuse_overwriting(output, [raster_file(str(each)) for each in inputs])
    return results_stamp(output)
