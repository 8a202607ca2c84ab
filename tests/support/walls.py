"""Small walls of known shape, written as the files that a user would have."""

import json
import math
import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import rasterio
from closed_forms import critical_crack, plane_fos

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="other people's data (../shared) is not beside the checkout"
)

#: On the central meridian of UTM zone 32, where grid north is true north and a metre of grid is 1.0004 of ground.
UTM, ORIGIN, UTM_SCALE = "EPSG:32632", (500_000.0, 5_000_000.0), 0.9996
ROCK = (
    "name,model,unit_weight,ucs,mi,gsi,disturbance,joint_friction_angle,joint_cohesion\n"
    "rock,hoek_brown,26,100,25,70,0,30,20\n"
)


def face(height, angle):
    """Profile corners for one face, with its toe at 0."""
    return [(0, 0), (height / math.tan(math.radians(angle)), height)]


def benched(count, height, angle, width):
    run = height / math.tan(math.radians(angle))
    return [
        corner
        for n in range(count)
        for corner in ((n * (run + width), n * height), (n * (run + width) + run, (n + 1) * height))
    ]


def write_raster(path, heights, transform, crs, **more):
    with rasterio.open(
        path, "w", "GTiff", heights.shape[1], heights.shape[0], 1, crs, transform, heights.dtype, **more
    ) as file:
        file.write(heights, 1)
    return path


def write_features(path, geometries, properties=None, crs=UTM):
    features = [
        {"type": "Feature", "properties": each, "geometry": shape}
        for shape, each in zip(geometries, properties or [{}] * len(geometries))
    ]
    Path(path).write_text(
        json.dumps(
            {"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": crs}}, "features": features}
        )
    )
    return path


def read_rows(path, table):
    with closing(sqlite3.connect(path)) as connection:
        connection.row_factory = sqlite3.Row
        return [dict(row) for row in connection.execute(f'SELECT * FROM "{table}"')]


@dataclass
class Pit:
    """A straight wall that faces ``direction``.

    Distances are ground metres uphill of its toe, which is at ``origin``.
    """

    folder: Path
    corners: list
    direction: float = 180.0
    cell: float = 0.5
    radius: float = 80.0
    crs: str = UTM
    origin: tuple = ORIGIN
    #: Map units in a metre of ground, east and north.
    scale: tuple = (UTM_SCALE, UTM_SCALE)
    height_scale: float = 1.0

    def point(self, uphill, along=0.0):
        turn = math.radians(self.direction)
        east, north = (
            -uphill * math.sin(turn) + along * math.cos(turn),
            -uphill * math.cos(turn) - along * math.sin(turn),
        )
        return [self.origin[0] + east * self.scale[0], self.origin[1] + north * self.scale[1]]

    def raster(self, name, heights_at, **more):
        """``heights_at(uphill, along)`` gives metres."""
        steps = np.arange(-self.radius, self.radius, self.cell) + self.cell / 2
        east, north = np.meshgrid(steps, -steps)
        turn = math.radians(self.direction)
        heights = heights_at(
            -east * math.sin(turn) - north * math.cos(turn), east * math.cos(turn) - north * math.sin(turn)
        )
        (across, up), (x, y) = self.scale, self.origin
        transform = rasterio.Affine(
            self.cell * across, 0, x - self.radius * across, 0, -self.cell * up, y + self.radius * up
        )
        return write_raster(self.folder / name, heights * self.height_scale, transform, self.crs, **more)

    def ground(self, uphill, along=None):
        return 100 + np.interp(uphill, *np.transpose(self.corners))

    def dem(self):
        return self.raster("dem.tif", self.ground)

    def lines(self, *lines, names=None):
        """Each line is a list of (uphill, along)."""
        shapes = [{"type": "LineString", "coordinates": [self.point(*at) for at in line]} for line in lines]
        return write_features(
            self.folder / "lines.geojson", shapes, names and [{"name": name} for name in names], self.crs or UTM
        )

    def areas(self, name, *areas):
        """Each area is (first uphill, last uphill, properties), and spans the whole wall unless two more numbers
        narrow it.
        """
        shapes = []
        for near, far, _, *sides in areas:
            left, right = sides or (-2 * self.radius, 2 * self.radius)
            ring = [self.point(*at) for at in ((near, left), (far, left), (far, right), (near, right), (near, left))]
            shapes.append({"type": "Polygon", "coordinates": [ring]})
        return write_features(self.folder / f"{name}.geojson", shapes, [area[2] for area in areas], self.crs)

    def table(self, name, text):
        (self.folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return self.folder / f"{name}.csv"

    def joints(self, *planes, columns=""):
        """Planes are (dip, degrees clockwise from the wall's direction, ...)."""
        rows = [",".join(map(str, (dip, (self.direction + turn) % 360, *rest))) for dip, turn, *rest in planes]
        return self.table("joints", "\n".join([f"dip,dip_direction{',' * bool(columns)}{columns}", *rows]))

    def files(self, materials=ROCK, line=((-20, 0), (70, 0)), **more):
        """Arguments for ``analyse_pit``. Any file in ``more`` must have been written already."""
        defaults = {"dem": self.dem, "sections": lambda: self.lines(line)}
        return {
            "materials": self.table("materials", materials),
            **{name: make() for name, make in defaults.items() if name not in more},
            **more,
        }


def check(tables, mode, scale="overall", load_case="static"):
    return next(
        row for row in tables["checks"] if (row["mode"], row["scale"], row["load_case"]) == (mode, scale, load_case)
    )


def real_quarry(folder):
    """Arguments for ``analyse_pit``, on a copy, since QGIS leaves statistics beside a raster."""
    copy = shutil.copytree(SHARED / "quarry", folder / "quarry")
    tables = {name: copy / f"{name}.csv" for name in ("materials", "joints", "samples")}
    return {"dem": copy / "dem.asc", **tables, "boundary": copy / "permit.geojson"}


def steepest_face(dip, cohesion):
    """For a 10 m bench at FS 1.1, less the margin of two degrees."""
    passing = [
        a
        for a in range(dip + 1, 83)
        if plane_fos(10, a, dip, 26, cohesion, 30, crack=critical_crack(10, a, dip)) >= 1.1
    ]
    return max(passing) - 2
