"""A model made ready for batches: near the origin, and mirrored so that the mass moves to -x."""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..rock.tangent_table import TangentTable
from .anchors import Anchors
from .model import Anchor, Crack, Model, Region, Surcharge
from .running_integral import RunningIntegral
from .strata import Strata
from .surface_loads import SurfaceLoads

#: The strength table runs to this many times the greatest vertical stress, since side forces can add to a base's.
_STRESS_HEADROOM = 4
#: Share of the relief by which a vertical step is made to lean, so that height is a function of x.
_HAIR = 1e-7
#: Share of the relief by which the regions may fall short of the ground's ends without clipping it.
_END_SLACK = 1e-4


class Frame:
    """A model in local coordinates: metres from the end that the mass moves towards, and above the lowest ground.

    ``sense`` is +1 for a mass that moves to the model's -x and -1 for one that moves to +x. ``relief`` is the
    ground's range of height, by which every tolerance is scaled.
    """

    def __init__(self, model: Model, sense: int) -> None:
        self.model, self.sense = model, sense
        self.kh, self.crack = model.kh, model.crack
        front_x = model.ground[0 if sense > 0 else -1, 0]
        self._origin = np.array([front_x, model.ground[:, 1].min()])
        self.relief = float(np.ptp(model.ground[:, 1]))
        if self.relief <= 0:
            self.relief = float(np.ptp(model.ground[:, 0])) / 10  # level ground under a load
        regions = [Region(region.material, self.to_local(region.polygon)) for region in model.regions]
        ground = self._clipped(self._line(model.ground), regions)
        self.ground_x, self.ground_y = ground[:, 0].copy(), ground[:, 1].copy()
        self.ground_area = RunningIntegral.of_line(self.ground_x, self.ground_y)
        segment_lengths = np.hypot(np.diff(self.ground_x), np.diff(self.ground_y))
        #: Distance along the ground to each of its corners: a position that suits vertical faces too.
        self.stations = np.concatenate([[0.0], np.cumsum(segment_lengths)])
        self.water = None if model.water_line is None else self._line(model.water_line)
        self.strata = Strata(regions, [material.unit_weight for material in model.materials], ground)
        #: For each material, and last for air.
        self.ru = np.array([material.ru for material in model.materials] + [0.0])
        self.is_seam = np.array([material.is_seam for material in model.materials] + [False])
        self.anchors = Anchors.of([self._anchor(anchor) for anchor in model.anchors])
        surcharges = [self._pressure_line(surcharge) for surcharge in model.surcharges]
        self.loads = SurfaceLoads.of(ground, self.water, model.water_unit_weight, surcharges)

        heaviest = max(material.unit_weight for material in model.materials)
        pressure = max([0.0] + [max(load.pressure0, load.pressure1) for load in model.surcharges])
        depth = self.ground_y.max() - self.strata.bottom
        self.greatest_stress = _STRESS_HEADROOM * (heaviest * depth + pressure)

    @cached_property
    def strength(self) -> TangentTable:
        """Made when first needed, since a check of joints alone never does."""
        return TangentTable.of([each.envelope for each in self.model.materials], self.greatest_stress, self.sense)

    def loaded(self, kh: float, crack: Crack | None) -> Frame:
        """The same frame with another seismic coefficient and crack."""
        other = copy.copy(self)
        other.kh, other.crack = kh, crack
        return other

    def cemented(self, cohesion: float) -> Frame:
        """The same frame with this many more kPa of cohesion in every material."""
        other = copy.copy(self)
        other.strength = self.strength.cemented(cohesion)
        return other

    def to_local(self, points: Array) -> Array:
        """Rows of (x, y), from the model's coordinates to the frame's."""
        return (np.asarray(points, dtype=float) - self._origin) * [self.sense, 1]

    def to_model(self, points: Array) -> Array:
        """Rows of (x, y), from the frame's coordinates to the model's."""
        return points * [self.sense, 1] + self._origin

    def ground_at(self, x: Array) -> Array:
        """Height of the ground."""
        return np.interp(x, self.ground_x, self.ground_y)

    def x_at(self, station: Array) -> Array:
        """The x that lies each distance along the ground."""
        return np.interp(station, self.stations, self.ground_x)

    def station_at(self, x: Array) -> Array:
        """The distance along the ground to each x."""
        return np.interp(x, self.ground_x, self.stations)

    def water_at(self, x: Array) -> Array:
        """Height of the water line, which runs on level beyond its ends."""
        if self.water is None:
            return np.full(np.shape(x), -np.inf)
        return np.interp(x, self.water[:, 0], self.water[:, 1])

    @cached_property
    def turns(self) -> Array:
        """Radians by which the ground bends at each corner: positive at a toe, negative at a crest."""
        inclinations = np.arctan2(np.diff(self.ground_y), np.diff(self.ground_x))
        return np.pad(np.diff(inclinations), 1)

    def _line(self, points: Array) -> Array:
        """A line in local coordinates with x strictly rising: a vertical step leans by a hair."""
        line = self.to_local(points)[:: self.sense].copy()
        lean = _HAIR * self.relief * np.arange(len(line))
        line[:, 0] = np.maximum.accumulate(line[:, 0] - lean) + lean
        return line

    def _pressure_line(self, load: Surcharge) -> Array:
        """Two rows of (local x, pressure)."""
        line = self._line(np.array([[load.x0, load.pressure0], [load.x1, load.pressure1]]))
        line[:, 1] += self._origin[1]  # a pressure does not shift with the origin, as a height does
        return line

    def _clipped(self, ground: Array, regions: list[Region]) -> Array:
        """The part of the ground that has regions under it."""
        left = max(ground[0, 0], min(region.polygon[:, 0].min() for region in regions))
        right = min(ground[-1, 0], max(region.polygon[:, 0].max() for region in regions))
        if right <= left:
            raise InputError("The regions do not lie under the ground line.")
        if max(left - ground[0, 0], ground[-1, 0] - right) < _END_SLACK * self.relief:
            return ground
        x = np.unique(np.clip(ground[:, 0], left, right))
        return np.column_stack([x, np.interp(x, ground[:, 0], ground[:, 1])])

    def _anchor(self, anchor: Anchor) -> Anchor:
        head, end = self.to_local(np.array([anchor.head, anchor.end]))
        return replace(anchor, head=tuple(head), end=tuple(end))
