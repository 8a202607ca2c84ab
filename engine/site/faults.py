"""The ``faults`` input: major structures that have a place, from points, a table or traces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Point, Polygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..blocks.rigid import unit
from ..errors import InputError
from ..joints.orientation import normal, plane_of
from ..rock.joint_strength import JointStrength
from ..tables import notation, places
from ..tables.joint_sheet import JOINT_COLUMNS, measures_of
from ..tables.orientations import plane_reader
from ..tables.sheet import Sheet
from ..tables.table import Column, Table
from ..terrain.coordinates import Locality, stated_height_unit
from ..terrain.grid import Grid

MOST_FAULTS = 200
#: Metres off the DEM beyond which a plane is not carried to it. Its place is then more likely in the wrong CRS.
_FURTHEST = 500.0
#: A trace fixes a plane if it spreads across its own line by this many times its misfit, by this many cells, and by
#: this share of its spread along it. The dip is then good to a few degrees. The figures are our own.
_SPREAD_OVER_MISFIT, _SPREAD_CELLS, _SPREAD_SHARE = 3.0, 0.75, 0.01
#: The change of gradient, as from level ground to 45 degrees, that marks a toe or a crest.
_CORNER = 1.0
_COLUMNS = {**JOINT_COLUMNS, "name": Column("fault faultname faultid structurename label id nombre")}
del _COLUMNS["count"]
#: The columns that can hold a dip, and those of a strength but for its friction.
_DIPS = ("dip", "orientation", "dip_and_direction", "direction_and_dip", "strike_and_dip")
_STRENGTHS = ("cohesion", "roughness_angle", "jrc", "jcs")


@dataclass(frozen=True, eq=False)
class Fault:
    """``point`` is (x, y) on the map and metres of elevation. ``length`` is infinite where it persists.

    Its friction angle is NaN where none is given. ``misfit`` is in metres, for a plane that was fitted to a trace.
    """

    name: str
    dip: float
    dip_direction: float
    point: Array
    length: float
    strength: JointStrength
    misfit: float | None = None

    @property
    def normal(self) -> Array:
        return normal(self.dip, self.dip_direction)


def read_faults(
    sheet: Sheet, grid: Grid, locality: Locality, convention: str | None, turn: float, notes: list[str]
) -> list[Fault]:
    """``turn`` takes the sheet's bearings to true north. A row that cannot be used stops the run: none is left out."""
    table = Table(sheet, _COLUMNS, places.ELEVATION_COLUMNS)
    if len(table) > MOST_FAULTS:
        raise InputError(
            f"{sheet.source}: has {len(table)} faults; the limit is {MOST_FAULTS}. Leave out the far ones."
        )
    notes += table.notes
    is_blank = [not any(cells) for cells in zip(*(table.texts(name) for name in _DIPS))]
    read = None if all(is_blank) else plane_reader(table, convention)[0]
    measures, levels = measures_of(table), places.elevations(table, notes).metres(grid.system)
    faults = []
    for row, (name, points) in enumerate(zip(_names(table), _vertices(table, grid, levels))):
        try:
            points = _on_the_dem(name, points, grid, locality, notes)
            misfit = None
            if read is None or is_blank[row]:
                dip, direction, misfit = _fitted(points, grid, locality)
                notes.append(
                    f"{sheet.source}: {name} was fitted to its trace as {dip:.0f}/{direction:03.0f}, "
                    f"with a misfit of {misfit:.1f} m."
                )
            else:
                dip, direction = read(row)
                direction = (direction + turn) % 360
        except notation.NotationError as reason:
            raise table.error(row, f"the fault {name!r} has no usable orientation ({reason}); correct it.") from None
        except InputError as reason:
            raise table.error(row, f"the fault {name!r} {reason}") from None
        cohesion, roughness, jrc, jcs = np.nan_to_num([measures[each][row] for each in _STRENGTHS]).tolist()
        strength = JointStrength(float(measures["friction_angle"][row]), cohesion, roughness, jrc if jcs else 0.0, jcs)
        length = float(np.nan_to_num(measures["length"][row], nan=np.inf))
        faults.append(Fault(name, dip, direction, points.mean(axis=0), length, strength, misfit))
    return faults


def sheet_of_faults(faults: list[Fault], source: str, turn: float) -> Sheet:
    """The table that reads back as them, on any DEM in the same CRS."""
    header = "name,dip,dip_direction,x,y,z (m),length (m),friction_angle,cohesion (kPa),roughness_angle,jrc,jcs (kPa)"
    rows = [
        [each.name, *(None if not np.isfinite(value) else float(value) for value in values)]
        for each in faults
        for values in [
            (each.dip, (each.dip_direction - turn) % 360, *each.point, each.length, *vars(each.strength).values())
        ]
    ]
    return Sheet(source, [header.split(","), *rows])


def _names(table: Table) -> list[str]:
    """Each its own, since the results name the planes of a block."""
    names: list[str] = []
    for number, given in enumerate(table.texts("name"), 1):
        name, copy = given or f"F{number}", 1
        while name in names:
            copy += 1
            name = f"{given or f'F{number}'} #{copy}"
        names.append(name)
    return names


def _coordinates(shape: BaseGeometry | None) -> Array:
    """Rows of (x, y, z), with NaN for no z."""
    parts = [part.exterior if part.geom_type == "Polygon" else part for part in places.parts(shape)] if shape else []
    return np.array([(*vertex, np.nan)[:3] for part in parts for vertex in part.coords]).reshape(-1, 3)


def _vertices(table: Table, grid: Grid, levels: Array) -> list[Array]:
    """For each row, its points as (x, y, metres of elevation or NaN)."""
    if table.sheet.geometries is None:
        return list(np.column_stack([places.positions(table, grid.system), levels])[:, None])
    size = stated_height_unit(places.own_crs(table), None) or grid.system.height
    found = []
    for given, flat, level in zip(table.geometries(), places.geometries(table, grid.system), levels):
        points, heights = _coordinates(flat), _coordinates(given)[:, 2]
        if len(points) == 1:
            points[:, 2] = level
        elif np.isfinite(level) and np.ptp(np.nan_to_num(heights)) > 0:  # a trace at one level was drawn flat
            points[:, 2] = heights * size
        found.append(points)
    return found


def _on_the_dem(name: str, points: Array, grid: Grid, locality: Locality, notes: list[str]) -> Array:
    """The points that have an elevation, their own or the DEM's."""
    if not len(points) or np.isnan(points[:, 0]).any():
        raise InputError("has no position; give it one, or list it among the joints with the type fault.")
    outline = Polygon(locality.to_ground(grid.outline))
    draped = np.isnan(points[:, 2])
    points = np.column_stack([points[:, :2], np.where(draped, _draped(points[:, :2], grid, locality), points[:, 2])])
    if len(points) > 1 and np.isnan(points[:, 2]).all():  # a long trace may cross the DEM between its vertices
        between = np.linspace(points[:-1, :2], points[1:, :2], 200).reshape(-1, 2)
        heights = grid.heights(between)
        if np.isfinite(heights).any():
            return np.column_stack([between, heights])[np.isfinite(heights)]
    gap = min(outline.distance(Point(each)) for each in locality.to_ground(points[:, :2]))
    if gap > _FURTHEST:
        raise InputError(f"lies {gap:,.0f} m off the DEM; check its CRS and its x and y, or remove it.")
    if np.isnan(points[:, 2]).all():
        raise InputError(f"lies {'off' if gap else 'in a hole in'} the DEM and has no elevation; give its z.")
    if gap > 0:
        notes.append(f"The fault {name} lies {gap:.0f} m off the DEM, and its plane was carried on to it.")
    return points[np.isfinite(points[:, 2])]


def _draped(points: Array, grid: Grid, locality: Locality) -> Array:
    """The DEM's heights. A grid rounds off a toe or a crest, so there the ground on each side is carried on to it."""
    cell, places = grid.cell_size(locality), locality.to_ground(points)[:, None]

    def heights(offsets: Array) -> Array:
        return grid.heights(locality.to_map(places + cell * offsets))

    uphill = unit(np.nan_to_num(heights(np.eye(2)) - heights(-np.eye(2))))
    far_below, below, own, above, far_above = heights(uphill[:, None] * np.array([[-2.5], [-1.5], [0], [1.5], [2.5]])).T
    from_below, from_above = below + 1.5 * (below - far_below), above + 1.5 * (above - far_above)
    bend = ((far_above - above) - (below - far_below)) / cell
    sharp = np.where(bend > 0, np.maximum(from_below, from_above), np.minimum(from_below, from_above))
    return np.where((np.abs(bend) > _CORNER) & (np.abs(sharp - own) < cell * np.abs(bend) / 2), sharp, own)


def _fitted(points: Array, grid: Grid, locality: Locality) -> tuple[float, float, float]:
    """The dip and dip direction of the plane of least squares, and the root mean square of the distances from it."""
    if len(points) == 1:
        raise InputError("has no orientation; give its dip and dip_direction, or draw its trace.")
    centred = np.column_stack([locality.to_ground(points[:, :2]), points[:, 2]])
    centred -= centred.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / len(points))
    misfit, across, along = np.sqrt(np.maximum(variances, 0))
    if across < max(_SPREAD_OVER_MISFIT * misfit, _SPREAD_CELLS * grid.cell_size(locality), _SPREAD_SHARE * along):
        raise InputError(
            "has a trace that is too straight, or too uneven, to fix a plane; give its dip and dip_direction, "
            "or draw it over a crest with a vertex at each bend."
        )
    dip, direction = plane_of(axes[:, 0])
    return float(dip), float(direction), float(misfit)
