"""One random wall: its ground, what is in it, the changes that the laws speak of, and its files.

Places are (uphill of the toe, along the wall, above the toe), in metres.
"""

from __future__ import annotations

import random
from dataclasses import dataclass, replace
from math import atan, ceil, cos, degrees, inf, radians, sin, tan
from pathlib import Path

import numpy as np
import rasterio
from wall_forms import UNIT_WEIGHT, on_face
from walls import ORIGIN, UTM, UTM_SCALE, Pit, benched, write_features, write_raster

FLOOR, STEP_WIDTH, NOSE_TURN = 100.0, 8.0, 30.0
JOINT_COLUMNS = ("dip", "dip_direction", "friction_angle", "cohesion", "length", "spacing", "set", "type", "x", "y")
MATERIAL_COLUMNS = (
    *("name", "model", "unit_weight", "ucs", "mi", "gsi", "disturbance", "cohesion", "friction_angle"),
    *("joint_friction_angle", "top", "bottom", "top_surface", "bottom_surface"),
)


def scaled_friction(friction, factor):
    return degrees(atan(factor * tan(radians(friction))))


@dataclass(frozen=True)
class Ground:
    faces: int
    face_height: float
    angle: float
    width: float
    #: straight, concave, convex or nose
    plan: str = "straight"
    radius: float = inf
    step: float = 0.0
    noise: float = 0.0

    @property
    def corners(self):
        """From the toe to the crest, without the step."""
        return benched(self.faces, self.face_height, self.angle, self.width)

    @property
    def height(self):
        return self.faces * self.face_height

    @property
    def crest(self):
        return self.corners[-1][0]

    def heights(self, uphill, along):
        if self.plan == "concave":
            uphill = np.hypot(uphill + self.radius, along) - self.radius
        elif self.plan == "convex":
            uphill = self.radius - np.hypot(np.minimum(uphill - self.radius, 0), along)
        elif self.plan == "nose":
            uphill = uphill * cos(radians(NOSE_TURN)) - np.abs(along) * sin(radians(NOSE_TURN))
        step = [(-STEP_WIDTH - self.step / tan(radians(self.angle)), -self.step), (-STEP_WIDTH, 0.0)]
        return np.interp(uphill, *np.transpose([*step * (self.step > 0), *self.corners]))

    def outcrop(self, height, along=0.0):
        """A point of the face, where the wall is straight or ``along`` is 0."""
        stretch = 1 / cos(radians(NOSE_TURN)) if self.plan == "nose" else 1
        return (on_face(self.corners, height) * stretch, along, height)


@dataclass(frozen=True)
class Plane:
    """``turn`` is clockwise from the way that the wall faces. ``role`` is set, typed, long, short or located."""

    role: str
    dip: float
    turn: float
    friction: float = 30.0
    cohesion: float = 0.0
    through: tuple = (0.0, 0.0, 0.0)
    length: float | None = None

    def heights(self, uphill, along):
        (near, side, height), turn = self.through, radians(self.turn)
        return height + tan(radians(self.dip)) * ((uphill - near) * cos(turn) - (along - side) * sin(turn))

    def scaled(self, factor):
        return replace(self, friction=scaled_friction(self.friction, factor), cohesion=self.cohesion * factor)

    def mirrored(self):
        return replace(self, turn=-self.turn, through=(self.through[0], -self.through[1], self.through[2]))


@dataclass(frozen=True)
class Wall:
    """``fos`` and ``required`` are those of the wall as generated: the changes below leave them alone."""

    seed: int
    kind: str
    ground: Ground
    #: The mechanism. For a seam, its floor.
    planes: tuple = ()
    fabric: tuple = ()
    seam_thickness: float = 0.0
    #: Cohesion and friction of a Mohr-Coulomb rock mass; None for strong rock.
    mass: tuple | None = None
    kh: float = 0.0
    wet_fill: float = 0.0
    fos: float = inf
    required: float = 1.3
    #: How a sound wall was made so.
    remedy: str = ""
    #: How located planes are given: table, draped, points, trace or draped trace.
    fault_form: str = "table"
    #: The DEM holds the ground this far uphill, and this far either way along the wall.
    reach: tuple = (0.0, 0.0)
    line: str = "square"
    line_along: float = 0.0
    skew: float = 0.0
    backwards: bool = False
    direction: float = 180.0
    cell: float = 1.0
    run_seed: int = 0
    row_order: int = 0

    def mirrored(self):
        return replace(
            self,
            planes=tuple(each.mirrored() for each in self.planes),
            fabric=tuple(each.mirrored() for each in self.fabric),
            line_along=-self.line_along,
            skew=-self.skew,
        )

    def turned(self, angle=67.0):
        return replace(self, direction=(self.direction + angle) % 360)

    def line_reversed(self):
        return replace(self, backwards=not self.backwards)

    def regridded(self, cell=None):
        return replace(self, cell=cell or (0.75 if self.cell > 0.85 else 1.0))

    def reseeded(self):
        return replace(self, run_seed=self.run_seed + 1)

    def shuffled(self):
        return replace(self, row_order=self.row_order + 1)

    def more_readings(self, count=100):
        """More of the short harmless joints, or a first lot that dips gently into the wall."""
        return replace(self, fabric=(*self.fabric, *self.short_joints(count)))

    def weaker(self, factor=0.85):
        mass = self.mass and (self.mass[0] * factor, scaled_friction(self.mass[1], factor))
        return replace(self, planes=tuple(each.scaled(factor) for each in self.planes), mass=mass)

    def wetter(self):
        return replace(self, wet_fill=min(self.wet_fill + 0.25, 1.0))

    def steeper(self):
        return replace(self, ground=replace(self.ground, angle=self.ground.angle + 4))

    def more_shaken(self):
        return replace(self, kh=self.kh + 0.05)

    def stepped(self, height=3.5):
        """With the floor lowered in front of the toe."""
        return replace(self, ground=replace(self.ground, step=height))

    def short_joints(self, count, means=None):
        """Positioned readings 2 m long, too flat and too strong to slide."""
        draw = random.Random(f"{self.seed} {len(self.fabric)}")
        means = means or [(each.dip, each.turn) for each in self.fabric if each.role == "short"] or [(12, 180)]
        stations = [self.ground.outcrop(1.0, along) for along in (-10.0, 0.0, 10.0)]
        return tuple(
            Plane("short", min(max(draw.gauss(dip, 2), 3), 27), draw.gauss(turn, 4), 42, 60, draw.choice(stations), 2)
            for dip, turn in (means[index % len(means)] for index in range(count))
        )

    def describe(self):
        ground = self.ground
        return (
            f"{self.kind}{f' ({self.remedy})' * bool(self.remedy)}, kh {self.kh:g}, fill {self.wet_fill:g}; "
            f"{ground.plan} {ground.faces} x {ground.face_height:g} m at {ground.angle:g}, step {ground.step:g}, "
            f"noise {ground.noise:g}; line {self.line}{' reversed' * self.backwards}; closed form {self.fos:.3f}"
        )

    def write(self, folder):
        """Write the files, and return the arguments for ``analyse_pit``."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        pit = Pit(Path(folder), self.ground.corners, self.direction)
        return {
            "dem": self._raster(pit, "dem", self.ground.heights, self.ground.noise),
            **self._materials(pit),
            **self._joints(pit),
            **self._faults(pit),
            **self._lines(pit),
            **{"kh": self.kh, "wet_fill": self.wet_fill, "seed": self.run_seed, "rocks": 0},
            # A planted plane is exact, and so is the closed form that shows it to be sound.
            **({"orientation_sd": 0} if self.remedy and self.kind != "mapped" else {}),
        }

    def _raster(self, pit, name, heights_at, noise=0.0):
        back, side = self.reach
        box = np.array([pit.point(uphill, along) for uphill in (-40, back) for along in (-side, side)])
        (west, south), (east, north) = (box.min(0) - ORIGIN) / UTM_SCALE, (box.max(0) - ORIGIN) / UTM_SCALE
        x, y = np.meshgrid(
            west + (np.arange(ceil((east - west) / self.cell)) + 0.5) * self.cell,
            north - (np.arange(ceil((north - south) / self.cell)) + 0.5) * self.cell,
        )
        turn, size = radians(self.direction), self.cell * UTM_SCALE
        heights = FLOOR + heights_at(-x * sin(turn) - y * cos(turn), x * cos(turn) - y * sin(turn))
        heights += np.random.default_rng(self.seed).uniform(-noise, noise, heights.shape)
        transform = rasterio.Affine(size, 0, box[:, 0].min(), 0, -size, box[:, 1].max())
        return write_raster(pit.folder / f"{name}.tif", heights, transform, UTM)

    def _in_order(self, rows):
        return random.Random(self.row_order).sample(rows, len(rows)) if self.row_order else rows

    def _materials(self, pit):
        rock = {"model": "hoek_brown", "ucs": 100, "mi": 20, "gsi": 70, "disturbance": 0}
        if self.mass:
            rock = {"model": "mohr_coulomb", "cohesion": self.mass[0], "friction_angle": self.mass[1]}
        rows, files = [{"name": "rock", "unit_weight": UNIT_WEIGHT, "joint_friction_angle": 35, **rock}], {}
        if self.seam_thickness:
            (floor,) = self.planes
            level = FLOOR + floor.through[2]
            limits = {"top": level + self.seam_thickness, "bottom": level}
            if floor.dip:
                limits = {"top_surface": "seam_roof", "bottom_surface": "seam_floor"}
                files["contacts"] = [
                    self._raster(pit, "seam_roof", lambda *place: floor.heights(*place) + self.seam_thickness),
                    self._raster(pit, "seam_floor", floor.heights),
                ]
            strength = {"model": "mohr_coulomb", "cohesion": floor.cohesion, "friction_angle": floor.friction}
            rows.insert(0, {"name": "seam", "unit_weight": UNIT_WEIGHT, **strength, **limits})
        return {"materials": _table(pit, "materials", MATERIAL_COLUMNS, rows), **files}

    def _reading(self, plane):
        return {
            "dip": plane.dip,
            "dip_direction": (self.direction + plane.turn) % 360,
            "friction_angle": plane.friction,
            "cohesion": plane.cohesion,
        }

    def _joints(self, pit):
        rows = []
        for index, plane in enumerate((*self.planes, *self.fabric)):
            row = {**self._reading(plane), "length": plane.length}
            if plane.role == "set":
                rows.append({**row, "set": f"J{index + 1}"})
            elif plane.role in ("typed", "long", "short"):
                x, y = pit.point(*plane.through[:2])
                rows.append({**row, "x": x, "y": y, "type": "fault" if plane.role == "typed" else "joint"})
        columns = [name for name in JOINT_COLUMNS if any(row.get(name) is not None for row in rows)]
        return {"joints": _table(pit, "joints", columns, self._in_order(rows))}

    def _faults(self, pit):
        planes = self._in_order([each for each in self.planes if each.role == "located"])
        if not planes:
            return {}
        rows = [{"name": f"F{self.planes.index(each) + 1}", **self._reading(each)} for each in planes]
        places = [[*pit.point(*each.through[:2]), FLOOR + each.through[2]] for each in planes]
        path = pit.folder / "faults.geojson"
        if self.fault_form == "points":
            return {"faults": write_features(path, [{"type": "Point", "coordinates": at} for at in places], rows)}
        if self.fault_form != "table":
            # One plane that strikes along a straight wall, given by its outcrops on the face and on the top.
            (plane,), top = planes, self.ground.height
            rise = tan(radians(plane.dip)) * cos(radians(plane.turn))
            behind = plane.through[0] + (top - plane.through[2]) / rise
            places = [pit.point(behind, 0.0)]
        if "trace" in self.fault_form:
            size = 2 if "draped" in self.fault_form else 3
            parts = [
                [[*pit.point(uphill, along), FLOOR + height][:size] for along in range(-30, 31, 10)]
                for uphill, height in (
                    (on_face(self.ground.corners, plane.through[2]), plane.through[2]),
                    (behind, top),
                )
            ]
            row = {name: value for name, value in rows[0].items() if not name.startswith("dip")}
            return {"faults": write_features(path, [{"type": "MultiLineString", "coordinates": parts}], [row])}
        rows = [{**row, **dict(zip("xyz", place))} for row, place in zip(rows, places)]
        return {"faults": _table(pit, "faults", list(rows[0]), rows)}

    def _lines(self, pit):
        ground = self.ground
        crest = ground.outcrop(ground.height)[0]
        if self.line == "automatic":
            area = (-25, crest + 35, {}, self.line_along - 30, self.line_along + 30)
            return {"boundary": pit.areas("boundary", area), "spacing": 30}
        bench = ground.corners[max(ground.faces // 2 * 2 - 1, 1)][0] + ground.width / 2
        start = bench if self.line == "from a bench" else -30
        end = {"to a bench": bench, "to the crest": crest + 4}.get(self.line, self.reach[0] - 5)
        ends = [(at, self.line_along + (at - crest / 2) * tan(radians(self.skew))) for at in (start, end)]
        return {"sections": pit.lines(ends[::-1] if self.backwards else ends)}


def _table(pit, name, columns, rows):
    def cell(value):
        return "" if value is None else f"{value:.4f}" if isinstance(value, float) else str(value)

    lines = [columns, *([cell(row.get(column)) for column in columns] for row in rows)]
    return pit.table(name, "\n".join(",".join(line) for line in lines) + "\n")
