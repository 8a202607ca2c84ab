"""How exposed each cell of the DEM is to each kinematic mode, a window at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..errors import InputError, require_range
from ..joints.kinematics import MODES, Kinematics
from ..joints.survey import Survey
from ..site.site import Site
from ..site.zones import covered_by
from ..terrain.overview import fill_holes

WINDOW = 512
NODATA = -1.0
_SLOPES = np.linspace(0, 90, 181)


class ExposureMap:
    """Bands in the order of ``MODES``: the share of measurements, from 0 to 1, that is critical.

    A cell in a domain that has joints uses those; any other cell uses all of the site's.
    """

    def __init__(self, site: Site, friction_angle: float | None = None) -> None:
        self._site = site
        if not len(site.joints):
            raise InputError("A kinematic map needs joints; add them.")
        default = next(
            (row.joint_friction_angle for row in site.materials if row.joint_friction_angle is not None), None
        )
        default = default if friction_angle is None else friction_angle
        friction = np.where(
            np.isnan(site.joints.friction_angle), np.nan if default is None else default, site.joints.friction_angle
        )
        if np.isnan(friction).any():
            raise InputError("The joints have no friction angle; give one, or materials with a joint_friction_angle.")
        require_range("The friction angle", float(friction.max()), 0, 89)
        everywhere = np.isnan(site.joints.position[:, 0])
        self._tables = {-1: self._table(site.joints, friction)}
        for number in set(site.joint_domains.tolist()) - {-1}:
            rows = (site.joint_domains == number) | everywhere
            self._tables[number] = self._table(site.joints[rows], friction[rows])

    def _table(self, survey: Survey, friction: Array) -> Array:
        """Modes x whole degrees of aspect x half degrees of slope."""
        kinematics = Kinematics(survey, friction, self._site.settings.lateral_limit)
        return np.array(
            [[kinematics.shares(mode, _SLOPES, aspect) for aspect in range(360)] for mode in MODES], dtype=np.float32
        )

    def __len__(self) -> int:
        raster = self._site.grid.raster
        return math.ceil(raster.rows / WINDOW) * math.ceil(raster.columns / WINDOW)

    def __iter__(self) -> Iterator[tuple[int, int, Array]]:
        """The first row, first column and bands of each window."""
        raster = self._site.grid.raster
        for row in range(0, raster.rows, WINDOW):
            for column in range(0, raster.columns, WINDOW):
                yield (
                    row,
                    column,
                    self._window(row, column, min(WINDOW, raster.rows - row), min(WINDOW, raster.columns - column)),
                )

    def _window(self, row: int, column: int, rows: int, columns: int) -> Array:
        site, grid = self._site, self._site.grid
        locality = site.system.around(*grid.to_map(np.array([column + columns / 2, row + rows / 2])))
        reach = min(site.metres("max_gap") / 2 / grid.cell_size(locality), 100)
        halo = int(reach) + 2
        top, left = max(row - halo, 0), max(column - halo, 0)
        heights = grid.window(
            top,
            left,
            min(row + rows + halo, grid.raster.rows) - top,
            min(column + columns + halo, grid.raster.columns) - left,
        )
        inner = np.s_[row - top : row - top + rows, column - left : column - left + columns]
        down, across = (values[inner] for values in np.gradient(fill_holes(heights, reach)))
        east, north = np.moveaxis(np.stack([across, down], axis=-1) @ np.linalg.inv(grid.cell_sides(locality)), -1, 0)
        known = np.isfinite(east)
        slope = np.rint(2 * np.degrees(np.arctan(np.nan_to_num(np.hypot(east, north))))).astype(int)
        aspect = np.rint(np.degrees(np.nan_to_num(np.arctan2(-east, -north)))).astype(int) % 360

        bands = self._tables[-1][:, aspect, slope]
        for number in sorted(set(self._tables) - {-1}, reverse=True):
            centres = np.stack(np.meshgrid(column + 0.5 + np.arange(columns), row + 0.5 + np.arange(rows)), axis=-1)
            inside = covered_by(site.domains[number].area, grid.to_map(centres).reshape(-1, 2)).reshape(known.shape)
            bands = np.where(inside, self._tables[number][:, aspect, slope], bands)
        return np.where(known, bands, np.float32(NODATA))
