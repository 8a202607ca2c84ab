"""Joints measured from constructed faces, whose sets are known exactly, and from two real clouds."""

import csv
import json
import sqlite3
from contextlib import closing

import laspy
import numpy as np
import pyproj
import pytest
from rock_faces import (
    THREE_SETS,
    angle_between,
    blocky_face,
    face_axes,
    muck_pile,
    pole,
    rough_plane,
    with_floors,
    write_cloud,
)
from walls import ORIGIN, SHARED, UTM, needs_shared, read_rows

from highwall.engine.facets.thinning import thinned

FACE = (70, 160)
CLOUDS = SHARED / "data" / "clouds"


@pytest.fixture
def facets(command, tmp_path):
    def run(points, crs=UTM, origin=(*ORIGIN, 400), **flags):
        path = write_cloud(tmp_path / "face.las", points + origin, crs) if isinstance(points, np.ndarray) else points
        code, out, error = command("facets", path, "--json", output=tmp_path / "joints.gpkg", **flags)
        assert code == 0, error
        return json.loads(out)

    return run


def small_face(sets=THREE_SETS, **more):
    return blocky_face(sets, **{"size": (12, 7), "step": 0.06, **more})


def assert_sets(found, sets):
    assert len(found["sets"]) == len(sets)
    for *plane, spacing in sets:
        own = min(found["sets"], key=lambda each: angle_between(plane, (each["dip"], each["dip_direction"])))
        assert angle_between(plane, (own["dip"], own["dip_direction"])) < 1
        assert own["spacing"] == pytest.approx(spacing, rel=0.2)


@pytest.mark.parametrize(
    ("sets", "more"),
    [
        (THREE_SETS, {}),
        ([(2, 10, 0.5), (88, 120, 0.8), (89, 210, 0.8)], {"uneven": 0.6, "ragged": 0.6}),
        ([(70, 160, 0.5), (20, 340, 0.7), (90, 70, 1.0)], {"ragged": 2}),
        ([(50, 200, 0.3), (80, 100, 0.4), (35, 20, 0.3)], {"size": (5, 3), "step": 0.01}),
    ],
    ids=["oblique", "level bedding, unevenly spaced", "one parallel to the face", "as dense as its noise"],
)
def test_the_sets_of_a_blocky_face(facets, sets, more):
    assert_sets(facets(small_face(sets, **more)), sets)


def test_floors_and_muck_are_left_out_of_a_blocky_face(facets, tmp_path):
    muck = muck_pile(size=(6, 3), step=0.05) + np.array([1.9, -5.2, -2.2])
    found = facets(np.vstack([with_floors(small_face(), FACE, step=0.1), muck]))
    assert_sets(found, THREE_SETS)
    assert {"floor", "rubble"} <= {row["reason"] for row in read_rows(tmp_path / "joints.gpkg", "other_facets")}
    rows = read_rows(tmp_path / "joints.gpkg", "joints")
    assert len(rows) == sum(each["count"] for each in found["sets"])
    assert {(row["reviewed"], row["length"], row["north"]) for row in rows} == {(0, None, "true")}
    assert np.median([row["misfit"] for row in rows]) == pytest.approx(0.005, rel=0.15)
    assert max(abs(row["elevation"] - 400) for row in rows) < 3.5


def test_the_areas_add_up_to_the_face(facets):
    """The blocks' sides and the face close a volume, so their areas, as vectors, have the same sum."""
    found = facets(small_face(ragged=0))
    poles = np.array([pole(each["dip"], each["dip_direction"]) for each in found["sets"]])
    due = np.abs(np.linalg.solve(poles.T, 12 * 7 * pole(*FACE)))
    assert [each["area"] for each in found["sets"]] == pytest.approx(due, rel=0.12)


@pytest.mark.parametrize("relief", [0, 0.2, 0.4])
def test_a_cut_face_gives_no_set_and_no_fault(facets, relief):
    found = facets(with_floors(rough_plane(FACE, (12, 8), 0.06, relief), FACE, step=0.1))
    assert (found["sets"], found["faults"]) == ([], [])
    assert found["left_out"]["cut face"] >= 1


@pytest.mark.parametrize("seed", range(3))
def test_a_muck_pile_gives_no_set(facets, seed):
    assert facets(muck_pile(size=(9, 5), step=0.05, block=0.6 + 0.2 * seed, seed=seed))["sets"] == []


def test_a_plane_much_larger_than_the_rest_is_offered_as_a_fault(facets, tmp_path):
    slab = rough_plane((52, 140), (7, 7), 0.06, 0.02) + 9.5 * face_axes(FACE)[0]
    found = facets(np.vstack([small_face(), slab]))
    assert_sets(found, THREE_SETS)
    (fault,) = read_rows(tmp_path / "joints.gpkg", "faults")
    assert (angle_between((52, 140), (fault["dip"], fault["dip_direction"])) < 1, round(fault["area"] / 49)) == (
        True,
        1,
    )
    assert [row["type"] for row in read_rows(tmp_path / "joints.gpkg", "joints") if row["type"]] == ["possible fault"]


def test_it_names_the_planes_that_are_square_to_the_face(facets):
    (hidden,) = facets(small_face())["hidden"]
    assert angle_between(FACE, tuple(hidden["face"].values())) < 3
    assert [angle_between(FACE, tuple(each.values())) for each in hidden["planes"]] == pytest.approx([90] * 4, abs=3)


def test_bearings_are_from_true_north_and_lengths_in_metres(facets):
    """Far from its zone's meridian, in feet. The grid's north lies east of true north by the convergence."""
    origin = (3_700_000, 1_500_000, 5000)
    place = pyproj.Transformer.from_crs(2232, 4269, always_xy=True).transform(*origin[:2])
    convergence = pyproj.Proj("EPSG:2232").get_factors(*place).meridian_convergence
    assert convergence > 1.4
    found = facets(small_face() * 3937 / 1200, "EPSG:2232", origin)
    assert_sets(found, [(dip, direction + convergence, spacing) for dip, direction, spacing in THREE_SETS])


def test_a_mesh_gives_the_sets_of_its_own_planes(facets, tmp_path):
    """Stairs of level treads 0.4 m deep and upright risers 0.7 m high, two triangles each."""
    corners = np.cumsum([(0, 0), *[(0, 0.7), (0.4, 0)] * 10], axis=0)
    lines = [f"{x} {y} {z}" for y, z in corners for x in (0, 8)]
    lines += [f"4 {at} {at + 1} {at + 3} {at + 2}" for at in range(0, 2 * len(corners) - 2, 2)]
    header = "ply|format ascii 1.0|element vertex 42|property double x|property double y|property double z"
    header += "|element face 20|property list uchar int vertex_indices|end_header"
    (tmp_path / "stairs.ply").write_text("\n".join([*header.split("|"), *lines, ""]))
    found = facets(tmp_path / "stairs.ply")
    assert_sets(found, [(0, 0, 0.7), (90, 180, 0.4)])
    assert any("no CRS" in note for note in found["notes"])


def test_the_cloud_is_coloured_by_set(facets, tmp_path):
    found = facets(small_face(), coloured=tmp_path / "sets.las", figure=tmp_path / "net.png")
    cloud = laspy.read(tmp_path / "sets.las")
    assert cloud.header.parse_crs().to_epsg() == 32632
    for number, each in enumerate(found["sets"], 1):
        own = cloud.points[cloud.user_data == number]
        assert len({*zip(own.red, own.green, own.blue)}) == 1
        spacing = next(s for *plane, s in THREE_SETS if angle_between(plane, (each["dip"], each["dip_direction"])) < 1)
        offsets = (np.column_stack([own.x, own.y, own.z]) - [*ORIGIN, 400]) @ pole(each["dip"], each["dip_direction"])
        assert abs(np.exp(2j * np.pi * offsets / spacing).mean()) > 0.95  # all lie on that set's planes
    assert (tmp_path / "net.png").stat().st_size > 10_000


@pytest.mark.parametrize(("step", "size"), [(0.8, (60, 20)), (0.05, (0.3, 0.3))])
def test_a_sparse_cloud_is_refused_and_nothing_is_written(command, tmp_path, step, size):
    cloud = write_cloud(tmp_path / "face.las", rough_plane(FACE, size, step), None)
    code, _, error = command("facets", cloud, output=tmp_path / "joints.gpkg")
    assert (code, "too sparse to show joints" in error, (tmp_path / "joints.gpkg").exists()) == (2, True, False)


@pytest.mark.parametrize(
    "change", ["UPDATE joints SET reviewed = 1 WHERE fid = 2", "ALTER TABLE joints RENAME misfit TO a"]
)
def test_reviewed_joints_and_the_users_own_are_never_replaced(facets, command, tmp_path, change):
    for _ in range(2):
        facets(small_face(size=(6, 4)))
    with closing(sqlite3.connect(tmp_path / "joints.gpkg")) as connection, connection:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
            connection.create_function(f"ST_{name}", 1, lambda _: 1)
        connection.execute(change)
    before = (tmp_path / "joints.gpkg").read_bytes()
    code, _, error = command("facets", tmp_path / "face.las", output=tmp_path / "joints.gpkg")
    assert (code, "would be lost" in error, (tmp_path / "joints.gpkg").read_bytes()) == (2, True, before)


def test_a_survey_over_the_limit_is_thinned_evenly():
    plane = np.column_stack([np.random.default_rng(0).random((200_000, 2)) * 10, np.zeros(200_000)])
    points, side = thinned(np.array_split(plane, 20), most=5_000)
    assert 5_000 / 1.5**2 < len(points) <= 5_000
    assert len(points) == pytest.approx(100 / side**2, rel=0.03)


@needs_shared
def test_both_sets_that_were_picked_at_lastoni(facets):
    """The means of the planes that Menegoni and others picked, which their file of picks bears out."""
    found = [(each["dip"], each["dip_direction"]) for each in facets(CLOUDS / "lastoni_outcrop.las")["sets"]]
    with (CLOUDS / "lastoni_picked_planes.csv").open() as file:
        picks = [(float(row["dip"]), float(row["dip_direction"])) for row in csv.DictReader(file)]
    for picked in ((70.3, 259.3), (83.1, 6.9)):
        assert sum(angle_between(picked, each) < 20 for each in picks) > 80
        assert min(angle_between(picked, each) for each in found) < 10
    assert len(found) == 3  # with the bedding, which they did not pick


@needs_shared
def test_river_cobbles_give_no_set_whether_level_or_heaped(facets):
    content = (CLOUDS / "otira_river_cobbles.ply").read_bytes().partition(b"end_header\n")[2]
    points = np.frombuffer(content, [("xyz", "<f8", 3), ("rest", "<f4", 2)])["xyz"]
    assert facets(CLOUDS / "otira_river_cobbles.ply")["sets"] == []
    assert facets((points - points.mean(axis=0)) @ np.array(face_axes((33, 180))))["sets"] == []


@pytest.mark.parametrize("header", ["", "x,y,z\n"])
def test_a_small_table_of_a_lone_face_is_read_with_z_up(facets, tmp_path, header):
    rows = "\n".join("{:.3f},{:.3f},{:.3f}".format(*each) for each in small_face(size=(8, 7), step=0.07) + 100)
    (tmp_path / "face.xyz").write_text(header + rows)
    assert_sets(facets(tmp_path / "face.xyz"), THREE_SETS)


@pytest.mark.parametrize("dip", [50, 58])
def test_the_scar_of_a_slide_is_no_cut_face_however_large(facets, dip):
    scar = rough_plane((dip, 160), (18, 9), 0.08, 0.02) + 15 * face_axes(FACE)[0]
    (fault,) = facets(np.vstack([small_face(), scar]))["faults"]
    assert angle_between((dip, 160), (fault["dip"], fault["dip_direction"])) < 1
