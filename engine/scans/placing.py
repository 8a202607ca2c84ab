"""Bring scans into one CRS and one unit of height."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..terrain.coordinates import MapSystem, parse_crs, stated_height_unit
from ..units import HEIGHT_UNITS, length_unit_name
from .scan import Chunk, Mesh, Scan


def height_unit(scan: Scan, z_unit: str | None = None) -> float | None:
    """The metres in its unit of height: as the user says, else as its file does."""
    if z_unit:
        return HEIGHT_UNITS[z_unit]
    own = parse_crs(scan.crs)
    stated = scan.height_unit or stated_height_unit(scan.crs, None) or scan.unit
    return stated or (MapSystem(scan.crs).height if own else None)


def system_of(scans: Sequence[Scan], crs: str | None = None, z_unit: str | None = None) -> MapSystem:
    """In ``crs``, or else the first that a scan states."""
    crs = crs or next((each.crs for each in scans if parse_crs(each.crs)), None)
    stated = next(filter(None, (height_unit(each, z_unit) for each in scans)), None)
    system = MapSystem(crs, None, length_unit_name(stated) if stated else None)
    if system.crs is not None and system.crs.is_geographic:
        raise InputError(f"{scans[0].source}: is in degrees; give a projected CRS (--crs).")
    return system


def placed(scan: Scan, system: MapSystem, z_unit: str | None = None) -> Scan:
    """The same scan, with its coordinates in ``system``."""
    transformer = system.transformer(scan.crs, scan.source)
    upwards = (height_unit(scan, z_unit) or system.height) / system.height

    def moved(points: Array) -> Array:
        if transformer is None and upwards == 1:
            return points
        plan = transformer.transform(points[:, 0], points[:, 1]) if transformer else points[:, :2].T
        return np.column_stack([*plan, points[:, 2] * upwards])

    own: dict[str, Any] = {"crs": system.wkt, "unit": system.length, "height_unit": system.height}
    if isinstance(scan, Mesh):
        return replace(scan, vertices=moved(scan.vertices), **own)
    read = scan.chunks

    def chunks() -> Iterator[Chunk]:
        return (Chunk(moved(each.points), each.classes) for each in read())

    return replace(scan, chunks=chunks, **own)
