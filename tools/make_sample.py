"""Build resources/sample_quarry. Its README says which parts are published and which are constructed."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from scipy import ndimage
from shapely.geometry import LineString, Polygon, mapping
from shapely.geometry.base import BaseGeometry
from shapely.ops import transform

from highwall.engine.arrays import Array
from highwall.engine.files import write_text
from highwall.engine.joints.orientation import normal, plane_of, scattered
from highwall.engine.scans.las_writer import write_las
from highwall.engine.terrain.coordinates import MapSystem

FOLDER = Path(__file__).resolve().parent.parent / "resources" / "sample_quarry"
CRS = "EPSG:6428"  # NAD83(2011) / Colorado Central, in US survey feet like every length here
CENTRE = np.array([3_150_000.0, 1_280_000.0])
WEST, EAST, SOUTH, NORTH, CELL = -1150, 900, -850, 1100, 2.5
FLOOR, BENCH_HEIGHT, FACE_WIDTH, BENCH_WIDTH, RAMP_WIDTH = 7000.0, 40.0, 10.0, 30.0, 50.0
FLOOR_CORNERS = np.array([[-170, -90], [-130, 110], [40, 190], [190, 120], [170, -110], [10, -160]])
FLOOR_ROUNDING = 90.0
PERMIT = [[-880, -420], [-830, 560], [-420, 860], [520, 800], [720, 250], [640, -560], [-250, -680], [-880, -420]]

#: UCS in psi and density in lb/ft3 (Colorado School of Mines 2015, in Azurite 2015).
SAMPLES = {
    "T1": {"R1-S1": (9019, 162), "R3-S11": (9996, 161), "R3-S12": (9428, 162)},
    "T2": {"R5-S19": (14084, 163), "R5-S20": (9545, 166), "R5-S21": (12466, 164)},
    "T3": {"R2-S7": (15543, 166), "R2-S8": (19049, 165), "R2-S9": (19380, 164)},
}
SAMPLE_SITES = {"T1": (-290, -130), "T2": (-70, 325), "T3": (310, 10)}

#: Bearings from the centre between which the benches over the ramp were cut narrow, and their width.
NARROW_FROM, NARROW_TO, NARROW_WIDTH = 68, 108, 18.0
#: Muck covers this share of a narrow bench, at its angle of repose.
MUCK_SHARE, REPOSE = 0.5, 37.0
RAMP_FROM, RAMP_TO, RAMP_RISE = 35, 205, 0.62  # feet for a degree of bearing, which is about 10%


class JointSet(NamedTuple):
    """Spacing and length are in feet. The readings are those at each station."""

    name: str
    dip: float
    dip_direction: float
    fisher_k: float
    readings: int
    spacing: float
    length: float


class Domain(NamedTuple):
    """It runs clockwise from ``bearing`` to the next domain's, and has one station."""

    name: str
    bearing: float
    station: tuple[float, float]
    rqd: int
    sets: tuple[JointSet, ...]


FABRIC = (
    JointSet("Foliation", 86, 300, 250, 14, 5, 16),
    JointSet("Cross", 80, 235, 200, 12, 6, 10),
    JointSet("Flat", 18, 205, 200, 10, 8, 20),
)
SHEETING = JointSet("Sheeting", 37, 192, 400, 20, 25, 300)
DOMAINS = (
    Domain("North", 6, (115, 310), 88, (*FABRIC[:2], SHEETING)),
    Domain("East", 46, (305, 100), 78, FABRIC),
    Domain("South", 128, (60, -235), 84, tuple(each._replace(readings=3) for each in FABRIC)),
    Domain("West", 184, (-275, 60), 92, FABRIC),
    Domain("North-west", 308, (-80, 250), 95, FABRIC),
)
#: Two faults that meet at the toe of a face of the west wall: name, dip and dip direction.
FAULTS = (("F1", 46, 56), ("F2", 48, 148))
FAULTS_MEET = (-398.0, 40.0, 7160.0)
FAULT_LENGTH, FAULT_FRICTION, FAULT_COHESION = 300, 30, 150  # ft, degrees, psf
ROAD = {
    "name": "Haul road",
    "daily_traffic": 400,
    "speed (mph)": 15,
    "sight_distance (ft)": 120,
    "width (ft)": 40,
    "structure": "random",
    "friction": "undulating",
    "block_size (ft)": 3,
    "climate": "moderate",
    "history": "many",
}


def natural_ground(x: Array, y: Array, rng: np.random.Generator) -> Array:
    """A hillside that rises to a ridge in the north-west."""
    uphill = (-0.62 * x + 0.78 * y) / 520
    roughness = sum(
        size * (field := ndimage.gaussian_filter(rng.standard_normal(x.shape), scale)) / field.std()
        for scale, size in ((60, 3.0), (14, 0.7))
    )
    return 7178 + 158 * np.tanh(uphill + 0.1) + 9 * np.sin(x / 190 + y / 260) + roughness


def distance_from_floor(x: Array, y: Array) -> Array:
    start, run = FLOOR_CORNERS, np.roll(FLOOR_CORNERS, -1, axis=0) - FLOOR_CORNERS
    offset = np.stack([x, y], axis=-1)[..., None, :] - start
    share = np.clip((offset * run).sum(axis=-1) / (run * run).sum(axis=-1), 0, 1)
    inside = (offset[..., 0] * run[:, 1] - offset[..., 1] * run[:, 0] >= 0).all(axis=-1)
    return np.where(inside, 0, np.linalg.norm(offset - share[..., None] * run, axis=-1).min(axis=-1)) - FLOOR_ROUNDING


def fade(bearing: Array, start: float, end: float, over: float) -> Array:
    """1 between two bearings, falling to 0 over some degrees outside them."""
    return np.clip((bearing - start) / over + 1, 0, 1) * np.clip((end - bearing) / over + 1, 0, 1)


def benches(distance: Array, width: Array) -> Array:
    """Red Canyon's design: faces at 0.25H:1V with level benches between."""
    number, within = np.divmod(np.maximum(distance, 0), FACE_WIDTH + width)
    return FLOOR + BENCH_HEIGHT * (number + np.minimum(within / FACE_WIDTH, 1))


def muck(distance: Array, width: Array, fullness: Array) -> tuple[Array, Array]:
    """The level of the nearest bench towards the pit, and the top of the heap on it."""
    number, from_crest = np.divmod(distance - FACE_WIDTH, FACE_WIDTH + width)
    bench = FLOOR + BENCH_HEIGHT * (number + 1)
    return bench, bench + np.tan(np.radians(REPOSE)) * (from_crest - (1 - fullness) * width)


def ramp_level(bearing: Array) -> Array:
    return FLOOR + RAMP_RISE * np.clip(bearing - RAMP_FROM, 0, None)


def dug(x: Array, y: Array, ground: Array) -> Array:
    """The benches, pushed back by a ramp that climbs clockwise from the north-east to the south."""
    distance, bearing = distance_from_floor(x, y), np.degrees(np.arctan2(x, y)) % 360
    narrowness = fade(bearing, NARROW_FROM, NARROW_TO, 18)
    width = BENCH_WIDTH + (NARROW_WIDTH - BENCH_WIDTH) * narrowness
    level, behind_ramp = ramp_level(bearing), distance - RAMP_WIDTH * fade(bearing, RAMP_FROM, RAMP_TO, 30)
    bench, heap = muck(behind_ramp, width, MUCK_SHARE * narrowness)
    # Muck gathers only under a tall face, and is cleared from the ramp.
    has_muck = (narrowness > 0) & (bench > level) & (ground > bench + 0.85 * BENCH_HEIGHT)
    upper = np.maximum(benches(behind_ramp, width), np.where(has_muck, heap, FLOOR))
    return np.where(upper > level, upper, np.minimum(benches(distance, width), level))


def on_bearing(bearing: float, distance: Array | float) -> Array:
    return np.multiply.outer(distance, [np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])


def haul_road() -> list[Array]:
    """The middle of the ramp, where its full width is in the pit."""
    points = []
    for bearing in range(RAMP_FROM + 5, 165, 5):
        ray = on_bearing(bearing, np.arange(200.0, 600.0))
        ground = np.full(len(ray), np.inf)
        points.append(
            ray[np.abs(dug(ray[:, 0], ray[:, 1], ground) - ramp_level(np.array(bearing))) < 0.01].mean(axis=0)
        )
    return points


def write_dem(rng: np.random.Generator) -> None:
    x, y = np.meshgrid(np.arange(WEST, EAST, CELL) + CELL / 2, np.arange(NORTH, SOUTH, -CELL) - CELL / 2)
    ground = natural_ground(x, y, rng)
    heights = np.minimum(ground, dug(x, y, ground))
    cells = rasterio.Affine(CELL, 0, CENTRE[0] + WEST, 0, -CELL, CENTRE[1] + NORTH)
    with rasterio.open(
        FOLDER / "dem.tif",
        "w",
        "GTiff",
        x.shape[1],
        x.shape[0],
        1,
        CRS,
        cells,
        "float32",
        compress="deflate",
        predictor=3,
        tiled=True,
    ) as file:
        file.write((np.round(heights * 32) / 32).astype("float32"), 1)


def joint_rows(rng: np.random.Generator) -> list[str]:
    rows = ["station,x,y,set,dip,dip_direction,spacing (ft),length (ft)"]
    for domain in DOMAINS:
        x, y = CENTRE + domain.station
        for each in domain.sets:
            poles = scattered(normal(each.dip, each.dip_direction), each.fisher_k, *rng.random((2, each.readings)))
            for dip, direction in zip(*plane_of(poles)):
                spacing, length = np.array([each.spacing, each.length]) * rng.uniform(0.7, 1.3, 2)
                rows.append(
                    f"{domain.name},{x:.0f},{y:.0f},{each.name},{dip:.0f},{direction:.0f},{spacing:.0f},{length:.0f}"
                )
    return rows


def rating_rows() -> list[str]:
    rows = ["station,x,y,ucs (psi),rqd,spacing (ft),persistence (ft),aperture (mm),roughness,infilling,weathering"]
    for domain in DOMAINS:
        x, y = CENTRE + domain.station
        length = max(each.length for each in domain.sets)
        rows.append(f"{domain.name},{x:.0f},{y:.0f},12500,{domain.rqd},5,{length},0.5,rough,none,slightly weathered")
    return rows


def triaxial_rows(rng: np.random.Generator) -> list[str]:
    """Hoek-Brown peaks for the samples' median UCS and the materials' mi, and residual strengths by friction."""
    rows = ["sample,sigma3 (MPa),sigma1 (MPa),residual_sigma1 (MPa)"]
    for number, sigma3 in enumerate((0, 2, 5, 10, 15, 25, 35, 45), 1):
        peak = (sigma3 + 86 * np.sqrt(28 * sigma3 / 86 + 1)) * rng.normal(1, 0.03)
        residual = sigma3 * np.tan(np.radians(45 + 42 / 2)) ** 2 * rng.normal(1, 0.05)
        rows.append(f"TX{number},{sigma3},{peak:.1f}," + (f"{residual:.1f}" if sigma3 else ""))
    return rows


def survey_rows() -> list[str]:
    """Points along the toes and crests of the west wall's lower benches."""
    start, end = FLOOR_CORNERS[:2]
    along = (end - start) / np.linalg.norm(end - start)
    outward, rows = np.array([-along[1], along[0]]), ["point,x,y,z"]
    toes = np.arange(5) * (FACE_WIDTH + BENCH_WIDTH)
    for distance in (-BENCH_WIDTH, *np.sort([*toes, *(toes + FACE_WIDTH)])):
        for place in np.linspace(start, end, 9) + (FLOOR_ROUNDING + distance) * outward:
            (x, y), z = CENTRE + place, benches(np.array(distance), np.array(BENCH_WIDTH))
            rows.append(f"P{len(rows)},{x:.1f},{y:.1f},{z:.1f}")
    return rows


def write_tables(rng: np.random.Generator) -> None:
    samples = ["sample,x,y,ucs (psi),density (lb/ft3)"]
    for site, tests in SAMPLES.items():
        x, y = CENTRE + SAMPLE_SITES[site]
        samples += [f"{site}-{name},{x:.0f},{y:.0f},{ucs},{density}" for name, (ucs, density) in tests.items()]
    materials = [
        "name,model,unit_weight (lb/ft3),ucs (psi),mi,gsi,disturbance,joint_friction_angle,joint_cohesion (psf)",
        "gneiss,hoek_brown,,,28,75,0.7,36,400",
    ]
    x, y = CENTRE + FAULTS_MEET[:2]
    faults = ["name,x,y,z,dip,dip_direction,length (ft),friction_angle,cohesion (psf)"] + [
        f"{name},{x:.0f},{y:.0f},{FAULTS_MEET[2]:.0f},{dip},{direction},{FAULT_LENGTH},{FAULT_FRICTION},{FAULT_COHESION}"
        for name, dip, direction in FAULTS
    ]
    tables = {"joints": joint_rows(rng), "samples": samples, "materials": materials, "faults": faults}
    tables.update(ratings=rating_rows(), triaxial=triaxial_rows(rng), wall_survey=survey_rows())
    for name, lines in tables.items():
        write_text(FOLDER / f"{name}.csv", "\n".join(lines) + "\n")


def write_shapes(name: str, shapes: Sequence[tuple[BaseGeometry, Mapping[str, object]]]) -> None:
    """Shapes are given in feet from the centre, and are rounded to a foot."""
    features = [
        {
            "type": "Feature",
            "properties": fields,
            "geometry": mapping(transform(lambda x, y: tuple((CENTRE + np.column_stack([x, y])).round().T), shape)),
        }
        for shape, fields in shapes
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::6428"}}
    collection = {"type": "FeatureCollection", "crs": crs, "features": features}
    write_text(FOLDER / f"{name}.geojson", json.dumps(collection) + "\n")


def write_layers() -> None:
    permit = Polygon(PERMIT)
    write_shapes("permit", [(permit, {"name": "Permit area"})])
    domains = []
    for domain, following in zip(DOMAINS, (*DOMAINS[1:], DOMAINS[0])):
        bearings = np.linspace(domain.bearing, domain.bearing + (following.bearing - domain.bearing) % 360, 5)
        sector = Polygon([(0, 0), *(on_bearing(bearing, 3000.0) for bearing in bearings)])
        domains.append((sector.intersection(permit), {"name": domain.name}))
    write_shapes("domains", domains)
    write_shapes("haul_road", [(LineString(haul_road()), ROAD)])
    write_shapes("next_floor", [(Polygon(FLOOR_CORNERS), {"name": "Next floor", "level": FLOOR - BENCH_HEIGHT})])


def write_scan() -> None:
    """A blocky patch of the south wall's lowest face, cut by the three sets of the fabric."""
    sys.path.append(str(FOLDER.parents[1] / "tests" / "support"))
    from rock_faces import blocky_face

    start, end = FLOOR_CORNERS[4:]
    along = (end - start) / np.linalg.norm(end - start)
    outward, system = np.array([-along[1], along[0]]), MapSystem(CRS)
    locality = system.around(*(CENTRE + (start + end) / 2 + (FLOOR_ROUNDING + FACE_WIDTH / 2) * outward))
    face = np.degrees([np.arctan2(BENCH_HEIGHT, FACE_WIDTH), np.arctan2(*-outward)])
    sets = [(each.dip, each.dip_direction, each.spacing * system.length) for each in FABRIC]
    points = blocky_face(sets, face, (18, 11), 0.105, 0.01, uneven=0.5, ragged=0.4)
    points = np.column_stack([locality.to_map(points[:, :2]), FLOOR + BENCH_HEIGHT / 2 + points[:, 2] / system.length])
    grey = np.full((len(points), 3), 150, np.uint8)
    write_las(str(FOLDER / "face_scan.las"), [(points, grey, grey[:, 0] * 0)], CRS)


if __name__ == "__main__":
    write_dem(np.random.default_rng(2015))
    write_tables(np.random.default_rng(2015))
    write_layers()
    write_scan()
