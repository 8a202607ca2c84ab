"""Read the heights of a survey: points, contours and breaklines."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..errors import InputError
from ..terrain.coordinates import MapSystem
from ..terrain.grid import HOLE_VALUES
from ..units import HEIGHT_UNITS, length_unit_name, unit_size
from . import places
from .sheet import Sheet
from .survey_axes import drawing_unit, likelier_height
from .table import Column, Table, cell_text, plain

_HEIGHT = "elevation elev height level rl reducedlevel altitude alt contour zcoord zvalue pointz cota hohe"


@dataclass(frozen=True, eq=False)
class Heights:
    """Rows of (x, y, z) in the units of ``system``. ``joined`` says whether a line runs on to the next row."""

    system: MapSystem
    points: Array
    joined: Array
    notes: list[str]


def read_heights(
    sheets: Sequence[Sheet],
    crs: str | None = None,
    z_unit: str | None = None,
    field: str | None = None,
    zero_heights: str | None = None,
) -> Heights:
    """In ``crs``, or else the first that a sheet states. ``field`` names the column of heights."""
    notes: list[str] = []
    tables = [_table(sheet, field, notes) for sheet in sheets]
    if plain(field or "") == "y":
        tables = [_with_y_up(sheet, table, notes) for sheet, table in zip(sheets, tables)]
    if field and not any("z" in table for table in tables):
        found = ", ".join(filter(None, tables[0].headings))[:200]
        raise InputError(f"{tables[0].source}: has no field {field!r} (it has: {found}).")
    crs = crs or next(filter(None, map(places.own_crs, tables)), None)
    units = [HEIGHT_UNITS[z_unit] if z_unit else _height_unit(table, crs) for table in tables]
    stated = next(filter(None, units), None)
    system = MapSystem(crs, None, length_unit_name(stated) if stated else None)
    if system.crs is not None and system.crs.is_geographic:
        raise InputError(f"{tables[0].source}: is in degrees; give a projected CRS for the DEM (--crs).")
    points, joined = [], []
    for table, unit in zip(tables, units):
        vertices, follows = _vertices(table, system, field, notes)
        if system.crs is None and drawing_unit(table.source):  # one drawing may be in feet and the next in metres
            vertices[:, :2] *= (unit or system.length) / system.length
        if not field:
            _refuse_other_axis(table, vertices)
        kept = _usable(vertices[:, 2], table.source, zero_heights, notes) & np.isfinite(vertices[:, 0])
        points.append(vertices[kept] * [1, 1, (unit or system.height) / system.height])
        joined.append((follows & np.append(kept[1:], False))[kept])
        notes.append(f"{table.source}: {kept.sum():,} heights read, in {length_unit_name(unit or system.height)}.")
    return Heights(system, np.concatenate(points), np.concatenate(joined), notes)


def _table(sheet: Sheet, field: str | None, notes: list[str]) -> Table:
    first = next((texts for row in sheet.cells if (texts := list(filter(None, map(cell_text, row))))), [])
    if sheet.geometries is None and first and all(re.fullmatch(r"[-+\d.,eE]+", text) for text in first[:3]):
        if len(first) != 3:
            raise InputError(f"{sheet.source}: has no header; add one that names its x, y and z columns.")
        notes.append(f"{sheet.source}: has no header, so its columns were taken as x, y and z.")
        sheet = replace(sheet, cells=[["x", "y", "z"], *sheet.cells])
    columns = {**places.POSITION_COLUMNS, "z": Column(_HEIGHT, "number")}
    for name, letter in (("x", "e"), ("y", "n")):  # which in other tables may be a modulus or a count
        columns[name] = replace(columns[name], aliases=f"{columns[name].aliases} {letter}")
    if field:  # it alone is the height, whatever else is headed like one
        top = [[_marked(cell, field) for cell in row] for row in sheet.cells[: 1 if sheet.geometries else 40]]
        sheet = replace(sheet, cells=[*top, *sheet.cells[len(top) :]])
        columns["z"] = Column("", "number")
    return Table(sheet, columns)


def _with_y_up(sheet: Sheet, table: Table, notes: list[str]) -> Table:
    """A table of bare x, y and z is turned about x, as a model with y up is. Any other stays as ``table`` has it."""
    if sheet.geometries is not None or "y" in table:
        return table
    bare = _table(sheet, None, [])
    if not all(name in bare and plain(bare.heading(name)) == name for name in "xyz"):
        return table
    notes.append(f"{sheet.source}: y was taken as up, and -z as north.")
    rows = np.column_stack([bare.numbers("x"), -bare.numbers("z"), bare.numbers("y")])
    return _table(replace(sheet, cells=[["x", "y", "z"], *rows[np.isfinite(rows).all(axis=1)].tolist()]), None, [])


def _marked(cell: object, field: str) -> object:
    name, unit = re.split(r"(?=[(\[])|$", cell_text(cell), maxsplit=1)
    if plain(field) in (plain(name), plain(name + unit)):
        suffix = re.split(r"[\s_]", name.strip())[1:][-1:]
        return f"z {unit}" if unit or not suffix or not unit_size("length", suffix[0]) else f"z ({suffix[0]})"
    return f"other {cell}" if re.match(r"z(?![a-z])", name.lower()) else cell


def _height_unit(table: Table, dem_crs: str | None) -> float | None:
    """As its heading says, else its own CRS, else its header if it is a drawing."""
    sizes = (unit_size("length", word) for word in (table.unit("z"), *table.unit("z").split()))
    crs = places.own_crs(table)
    stated = next(filter(None, sizes), None) or (MapSystem(crs).height if crs else None)
    drawn = None if stated else drawing_unit(table.source)
    if drawn is None or dem_crs is None:
        return stated or drawn
    system = MapSystem(dem_crs)
    if not math.isclose(drawn, system.length, rel_tol=1e-4):  # the two feet are alike, since CAD seldom parts them
        raise InputError(
            f"{table.source}: is drawn in {length_unit_name(drawn)}, but the CRS is not. If its x and y are in that "
            "CRS, give the unit of its heights (--z-unit); otherwise give its own CRS, or none."
        )
    return system.height


def _refuse_other_axis(table: Table, vertices: Array) -> None:
    """Only where the heights are a bare z, which programs for 3D models also write for a level axis."""
    if table.sheet.geometries is not None or plain(table.heading("z")) != "z":
        return
    column = likelier_height(vertices)
    if column is not None:
        which = ("first", "second")[column]
        raise InputError(
            f"{table.source}: its z makes no ground, and the {which} column of the three ({'xy'[column]}) is the "
            f"likely height. Head the columns {('z, x, y', 'x, z, y')[column]} if so, and check that the plan is not "
            f"mirrored{('', ', or turn it with --field y')[column]}; if z is the height, say so with --field z."
        )


def _runs(shape: BaseGeometry | None) -> list[Array]:
    """The (x, y, z) rows of each point, line and ring, with NaN where there is no z."""
    pieces = [
        np.array(each.coords)
        for part in (places.parts(shape) if shape is not None else ())
        for each in ([part.exterior, *part.interiors] if part.geom_type == "Polygon" else [part])
    ]
    return [np.column_stack([each, np.full(len(each), np.nan)])[:, :3] for each in pieces]


def _vertices(table: Table, system: MapSystem, field: str | None, notes: list[str]) -> tuple[Array, Array]:
    if table.sheet.geometries is None:
        table.require(*(("z",) if "latitude" in table else ("x", "y", "z")))
        return np.column_stack([places.positions(table, system), table.numbers("z")]), np.zeros(len(table), dtype=bool)
    runs = [(row, run) for row, shape in enumerate(table.geometries()) for run in _runs(shape)]
    vertices = np.concatenate([np.empty((0, 3)), *(run for _, run in runs)])
    counts = np.array([len(run) for _, run in runs], dtype=int)
    if "z" in table and (field or not np.nan_to_num(vertices[:, 2]).any()):
        vertices[:, 2] = np.repeat(table.numbers("z")[[row for row, _ in runs]], counts)
        notes.append(f"{table.source}: heights are from its field {field or table.heading('z')}.")
    elif not np.nan_to_num(vertices[:, 2]).any():
        raise InputError(f"{table.source}: its shapes have no heights; name the field that holds them (--field).")
    vertices[:, :2] = places.moved(vertices[:, :2], system.transformer(places.own_crs(table), table.source))
    follows = np.ones(len(vertices), dtype=bool)
    follows[np.cumsum(counts) - 1] = False
    return vertices, follows


def _usable(heights: Array, source: str, zero_heights: str | None, notes: list[str]) -> Array:
    kept = (np.abs(heights) <= 1e5) & ~np.isin(heights, HOLE_VALUES)
    others = np.unique(heights[kept & (heights != 0)])
    zeros = int((heights == 0).sum())
    # Flat linework in a drawing lies at zero, and would be gridded as a shaft.
    is_apart = len(others) and np.abs(others).min() > 3 * np.diff(others).max(initial=0) and others[0] * others[-1] > 0
    if zeros and is_apart and zero_heights is None:
        raise InputError(
            f"{source}: {zeros:,} of its heights are exactly 0, far from the rest, like flat linework; "
            "set --zero-heights to drop or keep."
        )
    kept &= (heights != 0) | (zero_heights != "drop")
    notes += [f"{source}: {(~kept).sum():,} point(s) with no height were left out."] * (not kept.all())
    return kept
