"""A designed pit as a DEM, with the rock that it takes and how near its crest comes to the boundary."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPoint

from ..arrays import Array
from ..results.geotiff import Image
from ..results.layer import Row, layer_of
from ..run.pit_design import Outline
from ..sharing import Mapper
from ..tables.places import parts
from ..terrain.pit_shell import LocalDem, Shell, pairs
from ..units import length_unit_name

_WINDOW, _NODATA = 512, -9999.0

FLOORS = layer_of("pit_floors", "Designed floor", "Polygon", "a part of the designed floor", """
    level real Its elevation (height unit)
    volume real Of the rock dug from the whole pit (length unit cubed)
    crest_to_boundary real From the nearest cut ground to the boundary; negative where any lies outside (length unit)
    inside_setback integer 1 where that is at least the permit setback
""")  # fmt: skip


class _Dug(NamedTuple):
    """A window of the cut DEM: its volume by foot, and the places on the rim of the cut with the foot of each."""

    heights: Array
    volumes: Array
    rim: Array
    rim_feet: Array
    at_edge: bool


def _dug_in(ground: LocalDem, shell: Shell, feet: Array, corner: tuple[int, int]) -> _Dug:
    from scipy.spatial import cKDTree

    (row, column), raster = corner, ground.grid.raster
    size = min(_WINDOW, raster.rows - row), min(_WINDOW, raster.columns - column)
    places, before, after = ground.window(shell, row, column, *size)
    heights = np.nan_to_num(after / ground.grid.system.height, nan=_NODATA).astype(np.float32)[None]
    dug = np.nan_to_num(before - after) > 0.01
    if not dug.any():
        return _Dug(heights, np.zeros(len(feet)), np.empty(0, complex), np.empty(0, int), False)
    nearest = cKDTree(pairs(feet)).query(pairs(places[dug]))[1]
    volumes = np.bincount(nearest, (before - after)[dug], len(feet)) * ground.cell_area
    on_rim = ~ndimage.binary_erosion(dug)[dug]
    sides = (
        (row == 0, dug[0]),
        (column == 0, dug[:, 0]),
        (row + size[0] == raster.rows, dug[-1]),
        (column + size[1] == raster.columns, dug[:, -1]),
    )
    at_edge = any(outer and cells.any() for outer, cells in sides)
    return _Dug(heights, volumes, places[dug][on_rim], nearest[on_rim], at_edge)


class _CutWindows:
    """The cut DEM a window at a time. It adds up the rock dug, by the nearest of ``feet``, and ends with ``done``."""

    def __init__(self, outline: Outline, shell: Shell, feet: Array, done: Any, mapper: Mapper) -> None:
        self._mapper = mapper
        self._outline, self._shell, self._feet, self._done = outline, shell, feet, done
        raster = outline.site.grid.raster
        self._corners = [
            (row, column) for row in range(0, raster.rows, _WINDOW) for column in range(0, raster.columns, _WINDOW)
        ]

    def __len__(self) -> int:
        return len(self._corners)

    def __iter__(self) -> Iterator[tuple[int, int, Array]]:
        volumes, rims, rim_feet, at_edge = np.zeros(len(self._feet)), [], [], False
        windows = self._mapper(partial(_dug_in, self._outline.ground, self._shell, self._feet), self._corners)
        for (row, column), dug in zip(self._corners, windows):
            volumes, at_edge = volumes + dug.volumes, at_edge or dug.at_edge
            rims.append(dug.rim)
            rim_feet.append(dug.rim_feet)
            yield row, column, dug.heights
        self._done(volumes, np.concatenate(rims), np.concatenate(rim_feet), at_edge)


def cut_image(
    outline: Outline,
    shell: Shell,
    feet: Array,
    tables: dict[str, list[Row]],
    lines: list[str],
    mapper: Mapper,
    shared: Any = None,
) -> Image:
    """Writing it fills in the table of floors, and hands ``shared`` each foot's volume and gap to the boundary."""
    site = outline.site
    system, raster, tables[FLOORS.name] = site.system, site.grid.raster, []

    def done(volumes: Array, rim: Array, nearest: Array, at_edge: bool) -> None:
        row: Row = {"level": site.settings.floor_level, "volume": volumes.sum() / system.length**3}
        unit = length_unit_name(system.length)
        lines.append(f"The pit takes {row['volume']:,.0f} cubic {unit} of rock.")
        lines.extend(["The cut reaches the edge of the DEM, so its wall and volume are incomplete."] * at_edge)
        gaps = np.full(len(feet), np.inf)
        if site.boundary is not None and len(rim):
            permit = outline.ground.locality.shape_on_ground(site.boundary)
            for foot in np.unique(nearest):
                points = MultiPoint(pairs(rim[nearest == foot]).tolist())
                outside = parts(points.difference(permit))
                gaps[foot] = (
                    -max(each.distance(permit) for each in outside) if outside else points.distance(permit.boundary)
                )
            gap = float(gaps.min())
            row.update(crest_to_boundary=gap / system.length, inside_setback=gap >= site.metres("permit_setback"))
            side = "keeps" if row["inside_setback"] else "BREACHES"
            lines.append(f"Its crest {side} the permit setback, {gap / system.length:.1f} {unit} from the boundary.")
        tables[FLOORS.name] += [{**row, "geometry": part} for part in parts(outline.on_map(shell.floor))]
        if shared is not None:
            shared(volumes, gaps)

    windows, unit = _CutWindows(outline, shell, feet, done, mapper), length_unit_name(system.height)
    return Image(raster.columns, raster.rows, raster.transform, system.wkt, ("height",), _NODATA, windows, unit)
