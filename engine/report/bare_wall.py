"""The wall of a section that has no model, drawn from its rows of ``profiles`` and ``benches``."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..arrays import Array
from ..figures.section import Drawing, draw_ground
from ..results.layer import Row
from ..terrain.coordinates import MapSystem, heading
from ..units import length_unit_name

#: As in a wall's own profile, a leg that runs along a bench keeps this share of its length.
_LEAST_COSINE = 0.05


class BareWall:
    """``ground`` holds rows of distance, measured square to the wall, and elevation. Both are in ``unit``."""

    def __init__(self, section: Row, profile: Row, benches: list[Row], system: MapSystem) -> None:
        points = np.array(profile["geometry"].coords)
        self.name: str = section["name"]
        self.unit = length_unit_name(system.length).replace("ftUS", "ft")
        self._path = points[:, :2]
        steps = np.diff(system.around(*self._path[0]).to_ground(self._path), axis=0)
        inward = np.maximum(np.abs(steps @ heading(section["face_direction"])), _LEAST_COSINE * np.hypot(*steps.T))
        self.ground = np.column_stack([np.cumsum([0, *inward]), points[:, 2] * system.height]) / system.length
        ends = np.array(section["geometry"].coords)[[0, -1]]
        #: Whether the line was drawn from the crest to the floor.
        self._downhill = bool(np.argmin(np.hypot(*(ends - self._path[0]).T)))
        along = np.cumsum([0, *np.hypot(*np.diff(self._path, axis=0).T)])
        self._faces = []
        for row in benches:
            middle = row["geometry"].centroid
            x = np.interp(profile["geometry"].project(middle), along, self.ground[:, 0])
            y = (row["toe_elevation"] + row["crest_elevation"]) / 2 * system.height / system.length
            self._faces.append((float(x), y, row["face_angle"]))

    def map_point(self, x: float) -> Array:
        """The place on the map of a distance along the profile."""
        return np.array([np.interp(x, self.ground[:, 0], self._path[:, axis]) for axis in (0, 1)])

    def draw(self, axes: Axes) -> None:
        """At true scale, with each face's number and angle."""
        draw_ground(axes, self.ground[:, 0], self.ground[:, 1], self.unit)
        Drawing(axes, 1.0, self.unit).faces(self._faces, self._downhill)
        axes.set_xlim(*self.ground[[0, -1], 0][:: -1 if self._downhill else 1])
