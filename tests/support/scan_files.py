"""Clouds and meshes as other programs write them."""

import struct
from pathlib import Path

import laspy
import numpy as np

FILES = Path(__file__).parents[1] / "engine" / "scans" / "files"
#: On whole millimetres, at map coordinates that single precision cannot hold.
POINTS = np.round(np.random.default_rng(1).uniform(0, 40, (60, 3)), 3) + np.array([500_000, 4_000_000, 400])
CLASSES = np.arange(60) % 7
#: Two squares side by side, of 10 and 20 square units.
CORNERS = np.array([(0, 0, 5), (2, 0, 5), (2, 5, 5), (0, 5, 5), (6, 0, 5), (6, 5, 5)]) + POINTS[0]
FACES = [(0, 1, 2, 3), (1, 4, 5), (1, 5, 2)]


def las_file(path, version="1.4", point_format=6, crs=None, records=(), later=(), withheld=None, extra=False):
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.scales, header.offsets = [0.001] * 3, [500_000, 4_000_000, 0]
    if extra:
        header.add_extra_dim(laspy.ExtraBytesParams("roughness", "f4"))
    if crs is not None:
        header.add_crs(crs)
    header.vlrs.extend(records)
    las = laspy.LasData(header)
    las.xyz, las.classification = POINTS, CLASSES
    las.synthetic = np.ones(len(POINTS), dtype=bool)
    if withheld is not None:
        las.withheld = withheld
    if later:
        las.evlrs = laspy.vlrs.vlrlist.VLRList(later)
    las.write(path)
    return path


def key_records(keys):
    """GeoTIFF keys: whole numbers, and doubles."""
    doubles = [value for value in keys.values() if isinstance(value, float)]
    rows = [
        (key, 34736, 1, doubles.index(value)) if isinstance(value, float) else (key, 0, 1, value)
        for key, value in keys.items()
    ]
    directory = np.array([(1, 1, 0, len(rows)), *rows], dtype="<u2").tobytes()
    return [
        laspy.VLR("LASF_Projection", 34735, record_data=directory),
        laspy.VLR("LASF_Projection", 34736, record_data=np.array(doubles, dtype="<f8").tobytes()),
    ]


def ply_bytes(form, points, faces=(), comment="made by hand", kind="double"):
    """With a colour before each point, a class after it, and a flag after each face."""
    lines = ["ply", f"format {form} 1.0", f"comment {comment}", f"element vertex {len(points)}", "property uchar red"]
    lines += [*(f"property {kind} {axis}" for axis in "xyz"), "property float scalar_Classification"]
    lines += [f"element face {len(faces)}", "property list uchar int vertex_indices", "property short flags"]
    rows = [(f"B3{kind[0]}f", (9, *point, number)) for point, number in zip(points.tolist(), CLASSES.tolist())]
    rows += [(f"B{len(face)}ih", (len(face), *face, 7)) for face in faces]
    if form == "ascii":
        body = [" ".join(map(repr, values)).encode() + b"\n" for _, values in rows]
    else:
        body = [struct.pack((">" if "big" in form else "<") + codes, *values) for codes, values in rows]
    return "\n".join([*lines, "end_header", ""]).encode() + b"".join(body)


def points_of(cloud):
    return np.concatenate([each.points for each in cloud.chunks()])


def area_of(mesh):
    first, second, third = mesh.vertices[mesh.triangles.T]
    return np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2
