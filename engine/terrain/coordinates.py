"""From a map's coordinates to metres east and north on the ground, and back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyproj
from shapely.affinity import affine_transform
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..errors import InputError
from ..units import HEIGHT_UNITS, length_unit_name, unit_size


@lru_cache(maxsize=32)
def parse_crs(text: str | None) -> pyproj.CRS | None:
    """None for no CRS, and for the placeholders that GeoPackages store in place of one."""
    if not text:
        return None
    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{text[:60]!r} is not a known CRS; give one such as EPSG:32632.") from error
    return None if crs.name.lower().startswith("undefined") else crs


def stated_height_unit(crs_text: str | None, band_unit: str | None) -> float | None:
    """The metres in the unit of height that a raster's CRS or band states."""
    crs = parse_crs(crs_text)
    vertical = [axis.unit_conversion_factor for axis in (crs.axis_info if crs else []) if axis.direction == "up"]
    return float(vertical[0]) if vertical else unit_size("length", band_unit or "")


def times(matrix: Array, points: Array) -> Array:
    """A 2 x 2 matrix applied to (..., 2) points. Written out, since waking BLAS's threads costs more than this."""
    x, y = points[..., 0], points[..., 1]
    found = np.empty(points.shape)
    found[..., 0], found[..., 1] = matrix[0, 0] * x + matrix[0, 1] * y, matrix[1, 0] * x + matrix[1, 1] * y
    return found


@dataclass(frozen=True, eq=False)
class Locality:
    """The ground round one point, flat to a few millimetres in a kilometre."""

    origin: Array
    #: Turns an offset on the map into metres (east, north).
    matrix: Array

    def to_ground(self, points: Array) -> Array:
        return times(self.matrix, np.asarray(points, dtype=float) - self.origin)

    def to_map(self, points: Array) -> Array:
        return times(self._inverse, np.asarray(points, dtype=float)) + self.origin

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self.matrix)

    def shape_on_ground(self, shape: BaseGeometry) -> BaseGeometry:
        return affine_transform(shape, [*self.matrix.ravel(), *(-self.matrix @ self.origin)])

    @property
    def convergence(self) -> float:
        """The true bearing of the map's north, in degrees."""
        return math.degrees(math.atan2(self.matrix[0, 1], self.matrix[1, 1]))


class MapSystem:
    """The DEM's CRS and units. ``length`` and ``height`` are the metres in one unit of the results."""

    def __init__(self, crs_text: str | None, z_unit: str | None = None, band_unit: str | None = None) -> None:
        full = parse_crs(crs_text)
        #: It keeps any datum shift that it was given.
        self.crs = full.to_2d() if full is not None and hasattr(full, "to_2d") else full
        if full is not None and full.is_compound:
            self.crs = full.sub_crs_list[0]
        self.wkt = crs_text if full is not None else None
        self.stated_height = stated_height_unit(crs_text, band_unit)
        stated = HEIGHT_UNITS[z_unit] if z_unit else self.stated_height
        self.notes = []
        if self.crs is None:
            self.length = stated or 1.0
            self.notes.append(
                f"The DEM has no CRS, so it was taken as a mine grid in {length_unit_name(self.length)}, "
                "with y to true north. Give its CRS or its height unit if that is wrong."
            )
        else:
            self.length = 1.0 if self.crs.is_geographic else self.crs.axis_info[0].unit_conversion_factor
        self.height = stated or self.length

        self._geod = self.crs.get_geod() if self.crs is not None and self.crs.geodetic_crs is not None else None
        if self._geod is not None and self.crs is not None:
            self._to_degrees = pyproj.Transformer.from_crs(self.crs, self.crs.geodetic_crs, always_xy=True)
            self._degrees = math.degrees(self.crs.geodetic_crs.axis_info[0].unit_conversion_factor)

    def around(self, x: float, y: float) -> Locality:
        origin = np.array([x, y], dtype=float)
        if self._geod is None or self.crs is None:
            return Locality(origin, np.eye(2) * self.length)
        step = 1e-4 if self.crs.is_geographic else 10.0
        points = origin + step * np.array([[0, 0], [1, 0], [0, 1]])
        longitude, latitude = np.array(self._to_degrees.transform(*points.T)) * self._degrees
        bearing, _, distance = self._geod.inv(longitude[[0, 0]], latitude[[0, 0]], longitude[1:], latitude[1:])
        matrix = np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))]) * distance / step
        if not np.isfinite(matrix).all() or abs(np.linalg.det(matrix)) < 1e-12:
            raise InputError(f"The point {x:.6g}, {y:.6g} is not a place in {self.crs.name}; check the CRS.")
        return Locality(origin, matrix)

    def transformer(self, crs_text: str | None, source: str) -> pyproj.Transformer | None:
        """From a layer's CRS to the DEM's. None where its coordinates are already the DEM's."""
        other = parse_crs(crs_text)
        if other is None or self.crs is None or other.is_engineering:
            return None
        # A shapefile in the DEM's own CRS cannot hold its datum shift.
        if other == self.crs or (self.crs.is_bound and other == self.crs.source_crs):
            return None
        try:
            return pyproj.Transformer.from_crs(other, self.crs, always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise InputError(f"{source}: its CRS ({other.name}) cannot be converted to the DEM's.") from error


def bearing_of(vector: Array) -> Array:
    """Degrees clockwise from north of (east, north) along the last axis."""
    return np.degrees(np.arctan2(vector[..., 0], vector[..., 1])) % 360


def heading(bearing: float) -> Array:
    """The unit vector (east, north) of a bearing."""
    return np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
