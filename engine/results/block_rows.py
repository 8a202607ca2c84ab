"""The rows of the ``blocks`` and ``fault_traces`` layers, which are of the whole pit and not of one section."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString, Polygon

from ..section.major_structures import fault_planes
from ..section.pit_blocks import Block, pit_blocks
from ..site.site import Site
from .bench_rows import over
from .layer import Row


def block_rows(site: Site, force_unit: float) -> list[Row]:
    """The worst first. ``force_unit`` is in kN."""
    return [_block_row(site, block, force_unit) for block in pit_blocks(site).blocks]


def _block_row(site: Site, block: Block, force_unit: float) -> Row:
    worst, forces = block.outcomes[block.load_case], [each.support for each in block.outcomes.values()]
    return {
        "geometry": Polygon(site.centre.to_map(np.array(block.outline.exterior.coords))),
        "structures": block.name,
        "volume": block.volume / site.system.length**3,
        "height": block.height / site.system.height,
        "movement": worst.movement,
        "load_case": block.load_case,
        "fos": worst.fos,
        "required": worst.required,
        "verdict": "fail" if block.ratio < 1 else "pass",
        "scale": block.scale,
        **{f"fos_{case}": outcome.fos for case, outcome in block.outcomes.items()},
        "support_force": None if None in forces else over(max(filter(None, forces), default=0.0), force_unit),
        "least_cohesion": block.least_cohesion,
        "is_whole": block.is_whole,
    }


def fault_rows(site: Site) -> list[Row]:
    """A fault that meets the ground nowhere has one row, with no line."""
    rows, outcrops = [], pit_blocks(site).outcrops
    tolerance = site.grid.cell_size(site.centre) / 4
    for fault, plane in zip(site.faults, fault_planes(site)):
        row: Row = {
            "name": fault.name,
            "dip": fault.dip,
            "dip_direction": fault.dip_direction,
            "point_x": fault.point[0],
            "point_y": fault.point[1],
            "point_z": fault.point[2] / site.system.height,
            "misfit": fault.misfit,
            "friction_angle": plane.strength.friction_angle,
            "cohesion": plane.strength.cohesion,
            "extent": fault.length if np.isfinite(fault.length) else None,
        }
        lines = [np.array(LineString(each).simplify(tolerance).coords) for each in outcrops[fault.name]]
        on_map = [np.column_stack([site.centre.to_map(each[:, :2]), each[:, 2] / site.system.height]) for each in lines]
        rows += [{**row, "geometry": LineString(points)} for points in on_map] or [row]
    return rows
