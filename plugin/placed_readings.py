"""Try a station or a fault on the readers that a run uses, so that nothing is kept that a run would refuse."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from shapely.geometry import MultiPoint, Point
from shapely.geometry.base import BaseGeometry

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.results.layer import Layer, Row
from ..engine.site.faults import Fault
from ..engine.site.site import Site
from ..engine.tables.joint_sheet import read_joint_sheet
from ..engine.tables.sheet import Sheet
from ..engine.units import length_unit_name
from ..processing.labels import tr
from .placed_layers import FAULTS, STATIONS, site_with
from .study import Study

#: Cells of the DEM. Where the ground inside a trace is no further than this from its plane, the two are one surface.
_SAME_SURFACE = 0.5


class TraceFit(NamedTuple):
    """``plane`` is the dip and the dip direction, from the joints' north; None where the trace fixes none."""

    plane: tuple[float, float] | None
    words: str


def _sheet(form: Layer, rows: list[Row], shape: BaseGeometry) -> Sheet:
    names = [each.name for each in form.fields]
    cells = [[number, *map(row.get, names)] for number, row in enumerate(rows, 1)]
    return Sheet.of_layer(tr(form.title), ["fid", *names], cells, [shape] * len(rows), None)


def check_station(point: Array, rows: list[Row]) -> None:
    """Raises InputError unless every reading would be used."""
    if not rows:
        raise InputError(tr("Type at least one reading."))
    if any(row["dip"] is None or row["dip_direction"] is None for row in rows):
        raise InputError(tr("Each reading needs a dip and a dip direction."))
    read_joint_sheet(_sheet(STATIONS, rows, Point(point)))


def _read_fault(study: Study, points: Array, row: Row) -> tuple[Site, Fault]:
    try:
        site = site_with(study, "faults", _sheet(FAULTS, [row], MultiPoint([tuple(each) for each in points])))
    except InputError as error:  # which names a row of a table that the user has not seen
        reason = str(error).partition(f"the fault {row['name']!r} ")[2].replace("dip_direction", "dip direction")
        raise InputError(tr("This fault {}").format(reason) if reason else str(error)) from None
    return site, site.faults[0]


def check_fault(study: Study, points: Array, row: Row) -> None:
    """Raises InputError unless it would be used."""
    _read_fault(study, points, row)


def fit_trace(study: Study, points: Array) -> TraceFit:
    """The plane through the points of a trace, at their heights on the DEM."""
    try:
        site, fault = _read_fault(study, points, {"name": "F1"})
    except InputError as error:
        return TraceFit(None, tr("No plane can be fitted. {}").format(error))
    direction = (fault.dip_direction - site.turn_to_true_north) % 360
    misfit = f"{(fault.misfit or 0) / site.system.length:.2f} {length_unit_name(site.system.length)}"
    words = [tr("Fitted plane: dip {:.0f}°, dip direction {:03.0f}°, misfit {}.").format(fault.dip, direction, misfit)]
    unknown = int(np.isnan(site.grid.heights(points)).sum())
    if unknown:
        words.append(tr("{} of the points have no height on the DEM, and were not used.").format(unknown))
    if len(points) - unknown == 3:
        words.append(tr("Any three points fit a plane exactly; draw more to test it."))
    if _is_the_ground(site, fault, points):
        words.append(tr("The whole trace lies on one even surface, so this is only the plane of the ground there."))
    return TraceFit((fault.dip, direction), " ".join(words))


def _is_the_ground(site: Site, fault: Fault, points: Array) -> bool:
    """Whether the ground between the trace's points lies in the plane too."""
    centre = fault.point[:2]
    inside = np.concatenate([centre + share * (points - centre) for share in (0.0, 0.25, 0.5, 0.75)])
    level = site.centre.to_ground(inside) - site.centre.to_ground(centre)
    gaps = np.column_stack([level, site.grid.heights(inside) - fault.point[2]]) @ fault.normal
    gaps = np.abs(gaps[np.isfinite(gaps)])
    return bool(len(gaps) and gaps.max() < _SAME_SURFACE * site.grid.cell_size(site.centre))
