"""A designed pit as a DEM, with the rock that it takes and how near its crest comes to the boundary."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPoint

from ..arrays import Array
from ..results.geotiff import Image
from ..results.layer import Row, layer_of
from ..run.pit_design import Outline
from ..tables.places import parts
from ..terrain.pit_shell import Shell, pairs
from ..units import length_unit_name

_WINDOW, _NODATA = 512, -9999.0

FLOORS = layer_of("pit_floors", "Designed floor", "Polygon", "a part of the designed floor", """
    level real Its elevation (height unit)
    volume real Of the rock dug from the whole pit (length unit cubed)
    crest_to_boundary real From the nearest cut ground to the boundary; negative where any lies outside (length unit)
    inside_setback integer 1 where that is at least the permit setback
""")  # fmt: skip


class _CutWindows:
    """The cut DEM a window at a time. It adds up the rock dug, by the nearest of ``feet``, and ends with ``done``."""

    def __init__(self, outline: Outline, shell: Shell, feet: Array, done: Any) -> None:
        self._outline, self._shell, self._feet, self._done = outline, shell, feet, done
        raster = outline.site.grid.raster
        self._corners = [
            (row, column) for row in range(0, raster.rows, _WINDOW) for column in range(0, raster.columns, _WINDOW)
        ]

    def __len__(self) -> int:
        return len(self._corners)

    def __iter__(self) -> Iterator[tuple[int, int, Array]]:
        from scipy.spatial import cKDTree

        rim_feet = [np.empty(0, int)]
        ground, raster = self._outline.ground, self._outline.site.grid.raster
        volumes, rims, tree, at_edge = (
            np.zeros(len(self._feet)),
            [np.empty(0, complex)],
            cKDTree(pairs(self._feet)),
            False,
        )
        for row, column in self._corners:
            size = min(_WINDOW, raster.rows - row), min(_WINDOW, raster.columns - column)
            places, before, after = ground.window(self._shell, row, column, *size)
            dug = np.nan_to_num(before - after) > 0.01
            if dug.any():
                nearest = tree.query(pairs(places[dug]))[1]
                volumes += np.bincount(nearest, (before - after)[dug], len(volumes)) * ground.cell_area
                on_rim = ~ndimage.binary_erosion(dug)[dug]
                rims.append(places[dug][on_rim])
                rim_feet.append(nearest[on_rim])
                sides = (
                    (row == 0, dug[0]),
                    (column == 0, dug[:, 0]),
                    (row + size[0] == raster.rows, dug[-1]),
                    (column + size[1] == raster.columns, dug[:, -1]),
                )
                at_edge |= any(outer and cells.any() for outer, cells in sides)
            yield row, column, np.nan_to_num(after / ground.grid.system.height, nan=_NODATA).astype(np.float32)[None]
        self._done(volumes, np.concatenate(rims), np.concatenate(rim_feet), at_edge)


def cut_image(
    outline: Outline, shell: Shell, feet: Array, tables: dict[str, list[Row]], lines: list[str], shared: Any = None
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

    windows, unit = _CutWindows(outline, shell, feet, done), length_unit_name(system.height)
    return Image(raster.columns, raster.rows, raster.transform, system.wkt, ("height",), _NODATA, windows, unit)
