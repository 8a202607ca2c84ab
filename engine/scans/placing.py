"""Bring scans into one CRS and one unit of height, with z up."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..terrain.coordinates import MapSystem, parse_crs, stated_height_unit
from ..units import HEIGHT_UNITS, length_unit_name
from .scan import Chunk, Mesh, Scan

#: Formats that lay down no axis as up. Programs for 3D models write them with y up.
_ANY_WAY_UP = re.compile(r"\.(obj|stl|ply|xyz|txt|csv|asc|pts|dat)\b", re.IGNORECASE)
#: Points from which a cloud's slopes are judged, and the fewest that will do.
_SAMPLE, _FEWEST = 10_000, 20
#: No height is greater, in metres or feet.
_HIGHEST = 30_000.0
#: Degrees from level, of a floor and of a face. A sheer step is left out, since it is one whichever way is up.
_FLOOR, _FACE = 5.0, (25.0, 85.0)
#: Shares of the surface. A quarry has at least the first as floors, and the second is next to none.
_MUCH, _LITTLE = 0.25, 0.03
#: Metres between the floors at the foot and the top of the least wall, and across the least survey of one.
_LEAST_WALL, _LEAST_WIDTH = 5.0, 20.0
#: Metres. No quarry face is sheer for so far.
_TALLEST_FACE = 200.0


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
    across = scan.unit / system.length if scan.unit and not parse_crs(scan.crs) else 1.0
    if system.crs is not None:
        # The two feet are alike, since CAD seldom parts them.
        if abs(across - 1) > 1e-4 and not z_unit:
            raise InputError(
                f"{scan.source}: is in {length_unit_name(across * system.length)}, but the CRS is not. If its x and y "
                "are in that CRS, give the unit of its heights (--z-unit); otherwise give its own CRS, or none."
            )
        across = 1.0

    def moved(points: Array) -> Array:
        if transformer is None and upwards == across == 1:
            return points
        plan = transformer.transform(points[:, 0], points[:, 1]) if transformer else points[:, :2].T * across
        return np.column_stack([*plan, points[:, 2] * upwards])

    return _moved(scan, moved, crs=system.wkt, unit=system.length, height_unit=system.height)


def upright(scan: Scan, up: str | None, notes: list[str]) -> Scan:
    """With z up. ``up`` is y or z where the user has said which is; otherwise a scan that seems to have y up is
    refused.
    """
    if up == "y":
        notes.append(f"{scan.source}: y was taken as up, and -z as north.")
        return with_y_up(scan)
    if up != "z":
        notes += refuse_other_axis(scan)
    return scan


def with_y_up(scan: Scan) -> Scan:
    """Turned about x, so that its y is the height and its -z is north. The plan is not mirrored."""
    return _moved(scan, lambda points: points[:, [0, 2, 1]] * [1, -1, 1])


def _moved(scan: Scan, moved: Callable[[Array], Array], **own: Any) -> Scan:
    if isinstance(scan, Mesh):
        return replace(scan, vertices=moved(scan.vertices), **own)
    read = scan.chunks

    def chunks() -> Iterator[Chunk]:
        return (Chunk(moved(each.points), each.classes) for each in read())

    return replace(scan, chunks=chunks, **own)


def refuse_other_axis(scan: Scan) -> list[str]:
    """Raise InputError if it is plainly ground with y up. Where it only may be, return a note.

    A lone face that looks north or south is the same shape as level ground with y up, so that is never enough. It
    takes floors at two levels of y with sloping faces between, and no floor that is level in z.
    """
    if parse_crs(scan.crs) or not _ANY_WAY_UP.search(scan.source):
        return []
    places, normals, areas = _surface_sample(scan)
    if not areas.sum() or np.abs(places[:, 1]).max() > _HIGHEST:
        return []
    shares, metres = areas / areas.sum(), scan.unit or 1.0
    _, y_dip, z_dip = np.degrees(np.arccos(np.minimum(np.abs(normals), 1))).T
    if shares[z_dip < _FLOOR].sum() > _LITTLE:
        return []
    floors, faces = y_dip < _FLOOR, (y_dip > _FACE[0]) & (y_dip < _FACE[1])
    spans = np.ptp(places, axis=0) * metres
    is_sheer = shares[y_dip < 45].sum() > 0.5 and shares[z_dip < 45].sum() < _MUCH
    if shares[floors].sum() > _MUCH and shares[faces].sum() > _LITTLE and min(spans[[0, 2]]) >= _LEAST_WIDTH:
        order = np.argsort(places[floors, 1])
        share = np.cumsum(shares[floors][order]) / shares[floors].sum()
        foot, top = places[floors, 1][order][np.searchsorted(share, [0.1, 0.9])]
        is_quarry = (top - foot) * metres >= _LEAST_WALL
    else:
        is_quarry = False
    if is_quarry or (is_sheer and spans[2] > _TALLEST_FACE):
        raise InputError(
            f"{scan.source}: seems to have y up: its z makes no ground, and the second column (y) is the likely "
            "height. Turn it with --field y; if z is the height, say so with --field z."
        )
    doubt = f"{scan.source}: was taken as a sheer face, with z up. If it is ground with y up, give --field y."
    return [doubt] if is_sheer else []


def _surface_sample(scan: Scan) -> tuple[Array, Array, Array]:
    """Places spread over it, with the unit normal and the area that each stands for."""
    from .strays import local_planes  # late, since SciPy is slow to load

    rng = np.random.default_rng(_SAMPLE)
    if isinstance(scan, Mesh):
        corners = scan.vertices[scan.triangles[rng.permutation(len(scan.triangles))[:_SAMPLE]]]
        if len(scan.triangles) <= _SAMPLE:
            normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
            areas = np.linalg.norm(normals, axis=1)
            kept = areas > 0
            return corners[kept].reshape(-1, 3), (normals[kept] / areas[kept, None]).repeat(3, 0), areas[kept].repeat(3)
        points = corners.mean(axis=1)  # small triangles follow the noise, so planes are fitted
    else:
        points, lots = np.empty((0, 3)), np.empty(0)
        for chunk in scan.chunks():
            points, lots = np.concatenate([points, chunk.points]), np.append(lots, rng.random(len(chunk.points)))
            drawn = np.argpartition(lots, min(_SAMPLE, len(lots) - 1))[:_SAMPLE] if len(lots) else []
            points, lots = points[drawn], lots[drawn]
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < _FEWEST:
        return points, points, np.zeros(len(points))
    _, normals, reach = local_planes(points, points)
    kept = reach <= 3 * np.median(reach)  # the rest are strays
    return points[kept], normals[kept], reach[kept] ** 2
