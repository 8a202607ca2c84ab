"""A survey's points and breaklines as a sheet of shapes with heights."""

from __future__ import annotations

from collections.abc import Sequence

from shapely.geometry import LineString, Point

from ..arrays import Array
from ..tables.sheet import Sheet, refuse_too_many
from ..units import length_unit_name
from .reading import no_points, refuse_far


def sheet_of_runs(path: str, runs: Sequence[Array], crs: str | None = None, height_unit: float | None = None) -> Sheet:
    """Each run of (x, y, z) rows is a line, or a point if it has one row. A heading carries the unit of height."""
    if not runs:
        raise no_points(path)
    refuse_too_many(path, len(runs))
    for run in runs:
        refuse_far(path, run)
    shapes = [LineString(run) if len(run) > 1 else Point(run[0]) for run in runs]
    heading = f"z ({length_unit_name(height_unit)})" if height_unit else "z"
    return Sheet.of_layer(path, [heading], [[float(run[0, 2])] for run in runs], shapes, crs)
