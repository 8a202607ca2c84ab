"""What acts on a block that was cut from the DEM, and its factor of safety in each load case."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, Values
from ..blocks.candidates import Plane, steepest_way_out
from ..blocks.carving import Shape, span
from ..blocks.rigid import UP, Movement, dot, level_directions, move, unit
from ..rock.joint_strength import JointStrength
from ..settings.settings import LoadCase
from ..site.site import Site
from ..site.zones import covered_by
from ..terrain.relief import Relief
from ..units import WATER_UNIT_WEIGHT
from .major_structures import crushing_strength, material_at

#: Degrees from north at which a seismic force is tried.
_SHAKEN_AT = np.arange(0.0, 360, 3)
#: Shares of a block's weight that are tried as support. Each is a quarter more than the last.
_LADDER = np.append(0, 1.25 ** np.arange(-25.0, 14))
#: Rock that is held at its sides bears about this many times its unconfined strength, as under a footing.
_CONFINED = 3.0
#: The gradient (38 degrees) above which ground is a face, and so is bolted.
STEEP_GROUND = 0.78


@dataclass(frozen=True)
class Stability:
    """``support`` is the further active force in kN that would give the required FS, if any would."""

    fos: float
    movement: str
    required: float
    support: float | None


@dataclass(frozen=True, eq=False)
class LoadedBlock:
    """Forces are kN, as (east, north, up)."""

    site: Site
    surface: Relief
    planes: Sequence[Plane]
    shape: Shape
    #: Whether its toe is buried, and must break through a lip of rock.
    has_lip: bool = False

    @cached_property
    def _places(self) -> Array:
        return self.shape.values("places")

    @cached_property
    def _rock(self) -> tuple[float, float]:
        """The unit weight and ru of the material at its centre."""
        floor, top = self.shape.values("floor"), self.shape.values("top")
        *place, level = np.average(np.column_stack([self._places, (floor + top) / 2]), axis=0, weights=top - floor)
        centre = np.array(place)
        material = material_at(self.site, self.site.centre.to_map(centre), level, float(self.surface.at(centre)))
        return material.unit_weight.value, material.row.ru or 0.0

    @cached_property
    def weight(self) -> float:
        return self._rock[0] * self.shape.volume

    @cached_property
    def height(self) -> float:
        """Metres from its lowest outcrop to its highest."""
        return float(self.shape.values("top").max() - self.shape.values("ground").min())

    @cached_property
    def _open_ground(self) -> tuple[Array, Array]:
        """The points where it is open to the air, and the gradient of the ground there."""
        points = np.column_stack([self._places, self.shape.values("ground")])
        points = points[self.shape.values("top") >= points[:, 2]]
        return points, self.surface.gradient(points[:, :2])

    @cached_property
    def _surface_load(self) -> Array:
        """Of stockpiles and plant, and of a pond."""
        site, area, force = self.site, self.shape.columns.step**2, np.zeros(3)
        for load in site.loads:
            force -= (
                UP * load.pressure * area * covered_by(load.area, site.centre.to_map(self._open_ground[0][:, :2])).sum()
            )
        if site.settings.pond_level is not None:
            points, gradient = self._open_ground
            head = np.maximum(site.settings.pond_level * site.system.height - points[:, 2], 0)
            force += WATER_UNIT_WEIGHT * area * np.append((head[:, None] * gradient).sum(axis=0), -head.sum())
        return force

    def _bolt_direction(self, inward: Array) -> Array:
        plunge = math.radians(self.site.settings.bolt_plunge)
        level = unit(inward[..., :2]) * math.cos(plunge)
        return np.concatenate([level, np.full((*level.shape[:-1], 1), -math.sin(plunge))], axis=-1)

    @cached_property
    def _bolts(self) -> tuple[Array, Array]:
        """Active and passive: each area's pressure on the faces in it, where the bolts reach beyond the block.

        The strength of a lip counts as passive.
        """
        forces = np.zeros((2, 3))
        for support in self.site.supports:
            points, gradient = self._open_ground
            steepness, directions = np.hypot(*gradient.T), self._bolt_direction(gradient)
            anchored = (self.shape.sides.clearance(points + support.length * directions) < 0).any(axis=1)
            held = (
                anchored & (steepness > STEEP_GROUND) & covered_by(support.area, self.site.centre.to_map(points[:, :2]))
            )
            areas = self.shape.columns.step**2 * np.hypot(1, steepness[held])
            forces[int(support.passive)] += support.pressure * (areas[:, None] * directions[held]).sum(axis=0)
        if self.has_lip:
            toe = self.shape.values("floor").argmin()
            place, level = self.site.centre.to_map(self._places[toe]), self.shape.values("floor")[toe]
            strength = crushing_strength(material_at(self.site, place, level, self.shape.values("ground")[toe]))
            forces[1] -= _CONFINED * strength * self.shape.lip * steepest_way_out(self.shape.sides.normals)[1]
        return forces[0], forces[1]

    @cached_property
    def _groundwater(self) -> list[float]:
        """The mean pressure on each face, in kPa. The water table never stands above the ground, but a pond may."""
        site, settings, (unit_weight, ru), pressures = self.site, self.site.settings, self._rock, []
        for points in self.shape.faces:
            ground, table = self.surface.at(points), np.full(len(points), -np.inf)
            if site.water is not None:
                table = site.water.heights(site.centre.to_map(points[:, :2]))
                if np.isnan(table).any():  # where the raster stops, its highest level goes on; with none, the worst
                    table[np.isnan(table)] = np.inf if np.isnan(table).all() else np.nanmax(table)
            elif settings.water_level is not None:
                table[:] = settings.water_level * site.system.height
            elif (depth := site.optional_metres("water_depth")) is not None:
                table = ground - depth
            table = np.minimum(table, ground)
            if settings.pond_level is not None:
                table = np.maximum(table, settings.pond_level * site.system.height)
            pressure = WATER_UNIT_WEIGHT * np.maximum(table - points[:, 2], 0)
            pressures.append(float((ru * unit_weight * (ground - points[:, 2]) if ru else pressure).mean()))
        return pressures

    def _filled_pressure(self, fill: float) -> float:
        """The mean on its faces when a storm fills them, in kPa (Hoek and Bray 1981).

        It peaks half way up a block H high, and drains to every outcrop: gamma_w H / 6 on triangles, and gamma_w H / 4
        between two sides. Where three planes meet z deep, that corner holds the most: gamma_w z / 3.
        """
        sides = self.shape.sides
        if len(self.planes) < 3:
            return WATER_UNIT_WEIGHT * fill**3 * self.height / 6
        if abs(np.linalg.det(sides.normals)) > 1e-6:
            corner = np.linalg.solve(sides.normals, dot(sides.normals, sides.points))
            depth = float(self.surface.at(corner)) - corner[2]
            if depth > 0 and self.shape.columns.holds(corner[None])[0]:
                return WATER_UNIT_WEIGHT * max(fill**3 * self.height / 6, fill * depth / 3)
        return WATER_UNIT_WEIGHT * fill**2 * self.height / 4

    def _move(self, load: Array, support: Values = 0.0) -> Movement:
        def resistance(face: int, normal_force: Array) -> Array:
            area = self.shape.areas[face]
            return self._strengths[face].shear_strength(normal_force / area) * area

        active, passive = self._bolts
        return move(self.shape.sides.normals, resistance, load, active + support, passive).worst()

    @cached_property
    def _strengths(self) -> list[JointStrength]:
        return [plane.strength.at_scale(span(face)) for plane, face in zip(self.planes, self.shape.faces)]

    def outcome(self, case: LoadCase, required: float) -> Stability | None:
        """None where nothing moves it. A seismic force acts in the worst level direction."""
        pressures = np.maximum(self._groundwater, self._filled_pressure(case.fill))
        water = (pressures * self.shape.areas) @ self.shape.sides.normals
        shaking = case.kh * self.weight * level_directions(np.array([0.0, 1]), _SHAKEN_AT if case.kh else np.zeros(1))
        load = shaking + water + self._surface_load - self.weight * UP
        found = self._move(load)
        if np.isinf(found.fos):
            return None
        support = self._support(load, required) if found.fos < required else 0.0
        names = [plane.name for number, plane in enumerate(self.planes) if found.contact >> number & 1]
        movement = f"slides on {' and '.join(names)}" if names else "lifts off"
        return Stability(float(found.fos), movement, required, support)

    def _support(self, load: Array, required: float) -> float | None:
        """The least force that holds it, on a ladder of forces and then on a finer one between two of its rungs."""
        bolt, forces = self._bolt_direction(-steepest_way_out(self.shape.sides.normals)[1]), self.weight * _LADDER
        for _ in range(2):
            held = self._move(load[:: len(load) // 24 + 1, None], forces[:, None] * bolt).fos >= required
            if not held.any():
                return None
            least = float(forces[held.argmax()])
            forces = np.linspace(forces[max(held.argmax() - 1, 0)], least, len(_LADDER))
        return least

    def least_cohesion(self) -> float | None:
        """kPa on the planes that it rests on that would hold it dry at FS 1, where it has less."""
        surcharge = self._surface_load if self.site.settings.pond_level is None else 0.0
        found = self._move((surcharge - self.weight * UP)[None])
        resting = [number for number in range(len(self.planes)) if found.contact >> number & 1]
        if found.fos >= 1 or not resting:
            return None
        areas = np.array([self.shape.areas[number] for number in resting])
        own = np.array([self.planes[number].strength.cohesion for number in resting])
        return float(((1 - found.fos) * found.driving + own @ areas) / areas.sum())
