"""The layers of areas: boundary, domains, loads, support and structures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import GeometryCollection, MultiLineString, MultiPoint, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import polygonize, unary_union
from shapely.prepared import prep

from ..arrays import Array
from ..errors import InputError
from ..tables import places
from ..tables.sheet import Sheet
from ..tables.table import Column, Table
from ..terrain.coordinates import MapSystem

_PRESSURE = Column("load surcharge q", "stress", "kPa", 0, 1e5)


@dataclass(frozen=True, eq=False)
class Domain:
    name: str
    material: str
    area: BaseGeometry

    def holds(self, points: Array) -> Array:
        """Whether each (x, y) row lies in the domain or on its edge."""
        area = prep(self.area)
        unique, inverse = np.unique(np.nan_to_num(points, nan=1e30), axis=0, return_inverse=True)
        return np.array([area.intersects(Point(point)) for point in unique], dtype=bool)[inverse.ravel()]


@dataclass(frozen=True, eq=False)
class Pressed:
    """An area under a pressure in kPa: a load, or bolts ``length`` metres long."""

    area: BaseGeometry
    pressure: float
    length: float = 0.0
    passive: bool = False


def covered_by(area: BaseGeometry, points: Array) -> Array:
    """Whether each of many (x, y) rows lies in an area."""
    from matplotlib.path import Path

    rings = [ring for part in places.parts(area) for ring in (part.exterior, *part.interiors)]
    return sum(Path(np.array(ring.coords)).contains_points(points).astype(int) for ring in rings) % 2 == 1


def read_boundary(sheet: Sheet, system: MapSystem) -> BaseGeometry:
    table = _table(sheet, {})
    shapes = [shape for shape in places.geometries(table, system) if shape is not None]
    if len(shapes) > 1 and all(shape.geom_type == "LineString" and not shape.is_closed for shape in shapes):
        closed = list(polygonize(MultiLineString(shapes)))  # a CAD outline, one feature to a side
        if closed:
            return unary_union(closed)
    return unary_union(places.areas(table, system))


def read_domains(sheet: Sheet, system: MapSystem) -> list[Domain]:
    table = _table(sheet, {"name": Column("domain zone sector"), "material": Column()})
    rows = zip(table.texts("name"), table.texts("material"), places.areas(table, system))
    domains: dict[str, Domain] = {}
    for number, (name, material, area) in enumerate(rows, 1):
        name = name or material or f"domain {number}"
        if name in domains and domains[name].material != material:
            raise table.error(number - 1, f"the domain {name!r} has two materials; give each part its own name.")
        domains[name] = Domain(name, material, area.union(domains[name].area) if name in domains else area)
    return list(domains.values())


def read_loads(sheet: Sheet, system: MapSystem) -> list[Pressed]:
    table = _table(sheet, {"pressure": _PRESSURE})
    return [Pressed(*row) for row in zip(places.areas(table, system), _filled(table, "pressure"))]


def read_supports(sheet: Sheet, system: MapSystem) -> list[Pressed]:
    table = _table(sheet, {"pressure": _PRESSURE, "length": Column("boltlength", "length", "m", 0.1), "mode": Column()})
    modes = [mode.lower() or "active" for mode in table.texts("mode")]
    for row, mode in enumerate(modes):
        if mode not in ("active", "passive"):
            raise table.error(row, f"mode is {mode!r}; write active or passive.")
    passive = [mode == "passive" for mode in modes]
    return [
        Pressed(*row)
        for row in zip(places.areas(table, system), _filled(table, "pressure"), _filled(table, "length"), passive)
    ]


def read_structures(sheet: Sheet, system: MapSystem) -> BaseGeometry:
    table = Table(sheet, places.POSITION_COLUMNS)
    if sheet.geometries is None:
        table.require(*(("longitude", "latitude") if "longitude" in table else ("x", "y")))
        return MultiPoint([point for point in places.positions(table, system).tolist() if not np.isnan(point[0])])
    return GeometryCollection(
        [part for shape in places.geometries(table, system) if shape is not None for part in places.parts(shape)]
    )


def _table(sheet: Sheet, columns: dict[str, Column]) -> Table:
    if sheet.geometries is None:
        raise InputError(f"{sheet.source}: holds no shapes; give a layer of polygons.")
    return Table(sheet, columns)


def _filled(table: Table, name: str) -> list[float]:
    table.require(name)
    values = table.numbers(name)
    for row in np.flatnonzero(np.isnan(values))[:1]:
        raise table.error(row, f"{name} is blank; fill it in.")
    return list(values.tolist())
