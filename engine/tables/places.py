"""Bring the points, lines and areas of a sheet into the DEM's CRS, and read the elevations of its rows."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyproj
from shapely.geometry import GeometryCollection, LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge, polygonize, unary_union
from shapely.validation import explain_validity

from ..arrays import Array
from ..errors import InputError
from ..terrain.coordinates import MapSystem, parse_crs, stated_height_unit
from ..terrain.grid import HOLE_VALUES
from ..units import length_unit_name, unit_size
from .headings import cell_text, name_and_unit, plain, spellings
from .sheet import TOP_ROWS, Sheet
from .table import Column, Table, some_rows

POSITION_COLUMNS = {
    "x": Column(
        "easting eastings east xcoord xcoordinate coordx pointx utme utmx utmeasting este rechtswert", "number"
    ),
    "y": Column(
        "northing northings north ycoord ycoordinate coordy pointy utmn utmy utmnorthing norte hochwert", "number"
    ),
    "longitude": Column("lon long lng longitud", "number", low=-180, high=360),
    "latitude": Column("lat latitud", "number", low=-90, high=90),
}
#: No elevation is further from its datum than this, in metres or in feet, even on a mine grid that adds 10,000.
_FURTHEST_ELEVATION = 30_000.0
#: A table's ``extras``, for ``elevations``. Height, level and alt are not among the spellings, since field sheets
#: use them for the size of a face, a bench's number and alteration.
ELEVATION_COLUMNS = {
    "elevation": Column(
        "z elev altitude rl reducedlevel zcoord zcoordinate coordz pointz cota altitud elevacion",
        "number",
        low=-_FURTHEST_ELEVATION,
        high=_FURTHEST_ELEVATION,
    ),
    "z_unit": Column("elevationunit"),
}
#: Receivers and flat layers write 0 for no elevation, so a 0 counts only if another elevation is within this many
#: of the sheet's units of it. The figure is our own: a few benches.
_NEAR_ZERO = 50.0
#: Headings that mark an export from FieldMove, whose bare ``altitude`` is in metres.
_FIELDMOVE = {"localityid", "dataid", "altitude"}


def parts(geometry: BaseGeometry) -> list[BaseGeometry]:
    """The single geometries in any geometry."""
    if hasattr(geometry, "geoms"):
        return [part for each in geometry.geoms for part in parts(each)]
    return [] if geometry.is_empty else [geometry]


def converted(geometry: BaseGeometry, convert: Callable[[Array], Array]) -> BaseGeometry:
    """With each run of its rows of coordinates converted. Shapely 1.8 and 2 share no function for this."""
    if hasattr(geometry, "geoms"):
        pieces = [converted(part, convert) for part in geometry.geoms if not part.is_empty]
        return type(geometry)(pieces) if pieces else GeometryCollection()
    rings = [geometry.exterior, *geometry.interiors] if geometry.geom_type == "Polygon" else [geometry]
    first, *holes = (convert(np.array(ring.coords)) for ring in rings)
    if geometry.geom_type == "Polygon":
        return Polygon(first, holes)
    return Point(first[0]) if geometry.geom_type == "Point" else LineString(first)


def own_crs(table: Table) -> str | None:
    """The CRS that a sheet's positions state, if any."""
    crs = parse_crs(table.sheet.crs)
    if crs is None:
        return (
            pyproj.CRS.from_epsg(4326).to_wkt() if table.sheet.geometries is None and _in_degrees(table, None) else None
        )
    # GeoJSON with no CRS reads as degrees, even when it holds the survey's own coordinates.
    if crs.is_geographic and any(each is not None and np.abs(each.bounds).max() > 400 for each in table.geometries()):
        return None
    return table.sheet.crs


def moved(points: Array, transformer: pyproj.Transformer | None) -> Array:
    """Rows of (x, y). They go as lists, since pyproj warns of an array of one."""
    return points if transformer is None else np.column_stack(transformer.transform(*points.T.tolist()))


def geometries(table: Table, system: MapSystem | None) -> list[BaseGeometry | None]:
    """Each row's geometry, flat and in the DEM's CRS."""
    transformer = system.transformer(own_crs(table), table.source) if system else None
    found: list[BaseGeometry | None] = []

    def convert(points: Array) -> Array:
        points = moved(points[:, :2], transformer)
        if not np.isfinite(points).all():
            raise table.error(len(found), "its position cannot be converted to the DEM's CRS; check the layer's CRS.")
        return points

    for each in table.geometries():
        found.append(None if each is None else converted(each, convert))
    return found


def _in_degrees(table: Table, system: MapSystem | None) -> bool:
    """Latitude and longitude come first, since they need no guess at a CRS, unless x and y place more rows."""
    if "longitude" not in table or "latitude" not in table:
        return False
    if "x" not in table or "y" not in table:
        return True
    by_degrees, by_grid = (np.isfinite(table.numbers(name)).sum() for name in ("latitude", "x"))
    return bool(by_degrees >= max(by_grid, 1)) and (system is None or system.crs is not None)


def positions(table: Table, system: MapSystem | None) -> Array:
    """Rows of (x, y), NaN where a row has none. Bare x and y columns are in the DEM's CRS."""
    if table.sheet.geometries is not None:
        return np.array(
            [(np.nan, np.nan) if each is None else each.centroid.coords[0] for each in geometries(table, system)]
        ).reshape(-1, 2)
    in_degrees = _in_degrees(table, system)
    names = ("longitude", "latitude") if in_degrees else ("x", "y")
    for pair in (names, ("longitude", "latitude"))[: 1 if "x" in table else 2]:
        if pair[0] in table or pair[1] in table:
            table.require(*pair)
    points = np.column_stack([table.numbers(name) for name in names])
    for row in np.flatnonzero(np.isnan(points).sum(axis=1) == 1)[:1]:
        raise table.error(row, f"has only one of {names[0]} and {names[1]}; give both or neither.")
    if in_degrees:
        points[(points == 0).all(axis=1)] = np.nan  # what a receiver writes when it has no fix
    known = np.flatnonzero(np.isfinite(points[:, 0]))
    if system is None or not len(known):
        return points
    if in_degrees and (system.crs is None or system.crs.is_engineering):
        raise InputError(f"{table.source}: is in latitude and longitude, but the DEM has no CRS; give the DEM's CRS.")
    size = unit_size("length", table.unit("x"))
    if not in_degrees and not table.sheet.crs and size and abs(size / system.length - 1) > 1e-4:
        raise InputError(
            f"{table.source}: {table.heading('x')} is in {table.unit('x')}, but the DEM's grid is in "
            f"{length_unit_name(system.length)}; give the table its own CRS, by importing it or as a layer."
        )
    crs = table.sheet.crs or ("EPSG:4326" if in_degrees else None)
    points[known] = moved(points[known], system.transformer(crs, table.source))
    for row in known[~np.isfinite(points[known]).all(axis=1)][:1]:
        raise table.error(row, "its position cannot be converted to the DEM's CRS; check the order of its coordinates.")
    return points


@dataclass(frozen=True, eq=False)
class Elevations:
    """One for each row, NaN where unknown. ``values`` are metres where ``has_unit``, and elsewhere as typed."""

    values: Array
    has_unit: Array

    def __getitem__(self, rows: Array | list[int]) -> Elevations:
        return Elevations(self.values[rows], self.has_unit[rows])

    def metres(self, system: MapSystem | None) -> Array:
        """Those with no unit of their own are in the DEM's height unit, or in metres where there is no DEM."""
        return np.where(self.has_unit, self.values, self.values * (system.height if system else 1.0))


def elevations(table: Table, notes: list[str]) -> Elevations:
    """From the table's column of elevations if that holds any, else from its shapes' Z.

    The table needs ``ELEVATION_COLUMNS`` as its extras. What cannot be read is unknown and is told in ``notes``;
    it is never an error.

    >>> sheet = Sheet("joints.csv", [["x", "y", "Elev (ft)"], [1, 2, "1000"], [1, 2, "not taken"]])
    >>> elevations(Table(sheet, POSITION_COLUMNS, ELEVATION_COLUMNS), []).metres(None).tolist()
    [304.8, nan]
    """
    typed, sizes = _column_elevations(table, notes)
    origin = repr(table.heading("elevation")) if "elevation" in table else ""
    if np.isnan(typed).all() and table.sheet.geometries is not None:
        typed, sizes = _shape_elevations(table)
        origin = "its shapes' Z"
    known, has_unit = np.isfinite(typed), np.isfinite(sizes)
    if known.any():
        units = sorted({"the DEM's height unit" if np.isnan(size) else length_unit_name(size) for size in sizes[known]})
        notes.append(f"{table.source}: {known.sum()} elevation(s) read from {origin}, in {' and '.join(units)}.")
    return Elevations(np.where(has_unit, typed * sizes, typed), has_unit)


def _column_elevations(table: Table, notes: list[str]) -> tuple[Array, Array]:
    """Each row's number as typed, and the metres in its unit. Either is NaN where the sheet does not give it."""
    typed, sizes = np.full((2, len(table)), np.nan)
    if "elevation" not in table:
        return typed, sizes
    heading = table.heading("elevation")
    is_fieldmove = plain(heading) == "altitude" and set(map(plain, table.headings)) >= _FIELDMOVE
    units = [table.unit("elevation") or unit or ("m" if is_fieldmove else "") for unit in table.texts("z_unit")]
    size_of = {unit: _elevation_unit(unit) for unit in set(units)}
    unreadable = []
    for row, (cell, unit) in enumerate(zip(table.raw("elevation"), units)):
        try:
            value = table.parse(cell, row, "elevation")
        except InputError:
            unreadable.append(table.lines[row])
            continue
        if not unit or size_of[unit]:
            typed[row], sizes[row] = value, size_of[unit] or np.nan
    for unit in sorted(unit for unit, size in size_of.items() if unit and not size)[:1]:
        notes.append(
            f"{table.source}: {unit[:60]!r} is not a known unit of elevation, so those elevations are unknown; "
            "head the column 'elevation (m)' or 'elevation (ft)'."
        )
    if unreadable:
        notes.append(
            f"{table.source}: {heading} is not a plain number in {len(unreadable)} row(s), whose elevation is "
            f"unknown ({some_rows(unreadable)})."
        )
    return _without_placeholders(typed), sizes


def _elevation_unit(remark: str) -> float | None:
    """The metres in the unit that a heading's remark names, with or without a datum.

    >>> [_elevation_unit(remark) for remark in ("ft NAVD88", "m a.s.l.", "mAOD", "in feet", "GPS")]
    [0.3048, 1.0, 1.0, 0.3048, None]
    """
    remark = re.sub(r"us[ -]?(survey )?f(oo|ee)?t|f(oo|ee)?t[ _]us\b", "ftus", remark.lower().replace(".", ""))
    words = re.findall(r"[^\W_]+", remark)
    units = (re.sub(r"(asl|amsl|aod|od|ahd|rl|snm)$", "", word) for word in words if word != "in")
    return next(filter(None, (unit_size("length", unit) for unit in units)), None)


def _shape_elevations(table: Table) -> tuple[Array, Array]:
    """Each shape's mean Z, and the metres in its unit: that which the CRS states, or 1 where the CRS is in degrees."""
    typed = np.full(len(table), np.nan)
    for row, shape in enumerate(table.geometries()):
        if shape is not None and shape.has_z:
            outlines = [part.exterior if part.geom_type == "Polygon" else part for part in parts(shape)]
            heights = [vertex[2] for outline in outlines if outline.has_z for vertex in outline.coords]
            typed[row] = sum(heights) / len(heights) if heights else np.nan
    crs_text = own_crs(table)
    crs = parse_crs(crs_text)
    size = stated_height_unit(crs_text, "m" if crs is not None and crs.is_geographic else None)
    return _without_placeholders(typed), np.full(len(table), size or np.nan)


def _without_placeholders(typed: Array) -> Array:
    """With NaN for the numbers that stand for no elevation: -9999 and its like, and zeros far from the rest."""
    is_real = (np.abs(typed) <= _FURTHEST_ELEVATION) & ~np.isin(typed, HOLE_VALUES)
    is_zero = typed == 0
    if not (np.abs(typed[is_real & ~is_zero]) <= _NEAR_ZERO).any():
        is_real &= ~is_zero
    return np.where(is_real, typed, np.nan)


def placed_by(sheet: Sheet, x: str, y: str, crs: str | None, z: str = "") -> Sheet | None:
    """The sheet with the headings ``x`` and ``y`` as its only positions, in ``crs``. None if it lacks them.

    The heading ``z``, if any, becomes its column of elevations.
    """
    parsed, names = parse_crs(crs), spellings(POSITION_COLUMNS)
    given = dict(zip((plain(x), plain(y)), ("longitude", "latitude") if parsed and parsed.is_geographic else "xy"))

    def renamed(text: str) -> str:
        if plain(text) in given:
            return given[plain(text)]
        if z and plain(text) == plain(z) and not name_and_unit(text, spellings(ELEVATION_COLUMNS))[0]:
            unit = re.split(r"[\s_(\[]+", text.rstrip(")]"))[-1]
            return f"elevation ({unit})" if _elevation_unit(unit) else "elevation"
        return f"other {text}" if name_and_unit(text, names)[0] else text

    for row in sheet.cells[:TOP_ROWS]:
        texts = [cell_text(cell) for cell in row]
        if all([plain(text) for text in texts].count(name) == 1 for name in given):
            header = [renamed(text) for text in texts]
            return replace(sheet, cells=[header if each == row else each for each in sheet.cells], crs=crs)
    return None


def areas(table: Table, system: MapSystem) -> list[BaseGeometry]:
    """Each row's polygon. A closed line counts as the area inside it."""
    found = []
    for row, geometry in enumerate(geometries(table, system)):
        pieces = [] if geometry is None else parts(geometry)
        lines = [piece for piece in pieces if piece.geom_type in ("LineString", "LinearRing")]
        polygons = [piece for piece in pieces if piece.geom_type == "Polygon"]
        polygons += [Polygon(line.coords) for line in lines if line.is_closed and len(line.coords) > 3]
        polygons += list(polygonize([line for line in lines if not line.is_closed]))
        if not polygons:
            raise table.error(row, "is not a polygon or a closed line.")
        for polygon in polygons:
            if not polygon.is_valid:
                raise table.error(
                    row, f"the polygon is not valid ({explain_validity(polygon)}); mend it with Fix geometries."
                )
        found.append(unary_union(polygons))
    return found


def lines(geometry: BaseGeometry | None) -> list[Array]:
    """The lines of one geometry as (x, y) rows, with parts that meet end to end joined."""
    found = [part for part in (parts(geometry) if geometry else []) if part.geom_type == "LineString"]
    if len(found) > 1:
        found = parts(linemerge(found))
    return [np.array(line.coords) for line in found]
