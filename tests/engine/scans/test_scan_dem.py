"""The DEM of a cloud or a mesh, held against the surface that it was taken from."""

import numpy as np
import pyproj
import pytest
from scanned_walls import Made, bush, cloud_of, mesh_of, strays, swept, swept_mesh, turned, with_box

from highwall.engine.errors import Cancelled, InputError
from highwall.engine.scans import dem
from highwall.engine.scans.placing import refuse_other_axis
from highwall.engine.tables.sheet import Sheet

#: Faces of 70, 70 and 80 degrees, with benches 6 m and 2 m wide.
WALL = [(-20, 100), (0, 100), (3.64, 110), (9.64, 110), (13.28, 120), (15.28, 120), (17, 130), (32, 130)]
SHEER = [(-15, 5), (0, 5), (0, 20), (15, 20)]
POINTS = swept(WALL, 30, 25, 0.02)


def sampled(surface, density=25, side=50):
    x, y = np.random.default_rng(4).uniform(0, side, (2, int(side**2 * density)))
    return np.column_stack([x, y, surface(x, y)])


def plane(x, y):
    return 300 + 2.5 * x - 0.7 * y


@pytest.mark.parametrize("density", [0.05, 1, 8, 40])
def test_a_steep_plane_is_exact_however_its_points_crowd(density):
    points = sampled(plane, density)
    points = points[(points[:, 0] % 0.5 < 0.2) | (np.arange(len(points)) % 3 == 0)]
    made = Made(cloud_of(points))
    assert np.isfinite(made.heights).mean() > 0.75
    assert np.nanmax(np.abs(made.heights - plane(made.x, made.y))) < 0.002


@pytest.mark.parametrize(("degrees", "cell"), [(0, None), (27, None), (27, 0.2), (27, 2)])
def test_crests_stay_sharp(degrees, cell):
    made = Made(cloud_of(turned(POINTS, degrees)), cell=cell)
    assert np.nanquantile(made.off(WALL, degrees), 0.999) < 0.2  # the spacing of the points
    assert np.isfinite(made.heights).sum() * (cell or 0.5) ** 2 == pytest.approx(52 * 30, rel=0.02)
    assert made.image.bands == ("height",)


@pytest.mark.parametrize("classed", ["none", "all", "floors", "one tile", "by kind"])
def test_strays_bushes_and_trucks_go(classed):
    ground, truck = with_box(POINTS, (-12, 5, 100), (4, 10, 3.5))
    ground, digger = with_box(ground, (4.8, 18, 110), (3, 8, 3))
    bushes = [bush(*each) for each in (((-8, 24, 101), 1.5), ((18.5, 12, 131), 1.5), ((25, 20, 138), 3, 4000))]
    far = [(5000, 9000, 100), (-3e5, 4e6, 0), *bush((900, 0, 150), 2)]
    points = np.vstack([ground, truck, digger, *bushes, strays(ground), far])
    classes = np.full(len(points), 5 if classed == "by kind" else 1, dtype=np.uint8)
    is_floor = np.abs(ground[:, 2] - np.round(ground[:, 2], -1)) < 0.08
    is_classed = {"none": False, "floors": is_floor, "one tile": ground[:, 0] < 2}.get(classed, True)
    classes[: len(ground)] = np.where(is_classed, 2, 1)
    made = Made(cloud_of(points, classes))
    assert made.heights.size < 66 * 110
    assert np.isfinite(made.heights).sum() == pytest.approx(4 * 52 * 30, rel=0.01)
    assert np.nanmax(made.off(WALL)) < 0.7
    assert np.nanquantile(made.off(WALL), 0.99) < 0.15
    assert not made.overhang.any()


def test_the_classes_overrule_the_shape():
    ground, block = with_box(POINTS, (-12, 5, 100), (4, 6, 3))
    noise = ground - [0, 0, 0.25]
    classes = np.repeat([2, 7], [len(ground) + len(block), len(noise)])
    made = Made(cloud_of(np.vstack([ground, block, noise]), classes))
    assert made.heights[(made.x == -10.25) & (made.y == 8.25)] == pytest.approx(103)
    assert np.nanmean(made.heights[made.x > 20]) == pytest.approx(130, abs=0.01)


@pytest.mark.parametrize(
    "surface",
    [
        lambda x, y: np.clip(np.maximum(3 * (x - 35), np.minimum(11.5 - 3 * abs(y - 25), 3 * (x - 15))), 0, 10),
        lambda x, y: np.clip(np.minimum(8 - 2 * abs(y - 25), 3 * (20 - abs(x - 25))), 0, 10),
        lambda x, y: np.clip(26 - 3 * np.hypot(x - 25, y - 25), 0, 20),
        lambda x, y: np.clip(5 - 0.75 * np.hypot(x - 25, y - 25), 0, 5),
        lambda x, y: np.clip(3 * (x - 20), 0, 10) + np.clip(1.5 - 0.8 * abs(x - 26), 0, 2),
    ],
    ids=["nose", "rib", "pinnacle", "stockpile", "windrow"],
)
def test_ground_that_stands_out_stays(surface):
    made = Made(cloud_of(sampled(lambda x, y: 50 + surface(x, y))))
    assert np.nanmax(np.abs(made.heights - 50 - surface(made.x, made.y))) < 0.5


def test_a_scan_from_the_floor_keeps_the_top_of_its_face():
    made = Made(cloud_of(swept([(-10, 5), (0, 5), (1.5, 20)], 20, 50)))
    assert np.nanmedian(made.heights[made.x == 1.25]) == pytest.approx(17.5, abs=0.01)


def test_small_holes_are_filled_and_large_ones_noted():
    points = sampled(lambda x, y: 50 + x / 10)
    points = points[(np.hypot(*(points[:, :2] - 10).T) > 2) & (np.hypot(*(points[:, :2] - 32).T) > 10)]
    for longest, is_filled in ((None, [True, False]), (2, [False, False]), (30, [True, True])):
        made = Made(cloud_of(points), longest_side=longest)
        assert [np.isfinite(made.heights[(made.x == at) & (made.y == at)])[0] for at in (10.25, 32.25)] == is_filled
        assert ("left as holes" in made.notes) != all(is_filled)


def test_thinly_surveyed_ground_beside_a_dense_face_stays():
    made = Made(cloud_of(POINTS[(POINTS[:, 0] < 20) | (np.arange(len(POINTS)) % 40 == 0)]))
    assert made.heights[(made.x == 28.25) & (made.y == 15.25)] == pytest.approx(130, abs=0.1)


@pytest.mark.parametrize("side", [np.inf, 3, 0.3])
def test_a_mesh_keeps_its_triangles_and_a_solid_its_top(side):
    vertices, triangles = swept_mesh([*WALL, (32, 90), (-20, 90), WALL[0]], 30, side)
    made = Made(mesh_of(turned(vertices, 27), triangles))
    assert np.nanmax(made.off(WALL, 27)) < 1e-4
    assert np.isfinite(made.heights).sum() == pytest.approx(4 * 52 * 30, rel=0.002)
    assert made.image.bands == ("height",)


@pytest.mark.parametrize(("side", "highest"), [(0.5, 100), (2, 103)])
def test_only_a_scanned_mesh_loses_its_truck(side, highest):
    vertices, triangles = swept_mesh(WALL, 30, side)
    vertices[(abs(vertices[:, 0] + 10) <= 2) & (abs(vertices[:, 1] - 15) <= 5), 2] += 3
    made = Made(mesh_of(vertices, triangles))
    assert made.heights[made.x < 0].max() == pytest.approx(highest, abs=0.11)


@pytest.mark.parametrize("form", ["cloud", "mesh"])
@pytest.mark.parametrize("face", [[(0, 11), (-2.5, 11)], []], ids=["ledge", "leaning"])
@pytest.mark.parametrize("cell", [None, 2])
def test_an_overhang_is_mapped_and_its_top_kept(form, face, cell):
    corners = [(-15, 5), (0, 5), *face, (-2.5, 20), (15, 20)]
    vertices, triangles = swept_mesh(corners, 20)
    points = swept(corners, 20, 30, 0.02)
    made = Made(
        cloud_of(turned(points, 20)) if form == "cloud" else mesh_of(turned(vertices, 20), triangles), cell=cell
    )
    across = turned(np.stack([made.x, made.y, made.x], axis=-1), -20)[..., 0]
    assert made.overhang.max() == pytest.approx(2.5, abs=0.5)
    assert not made.overhang[np.abs(across + 1.25) > 1.25 + 1.5 * (cell or 0.5)].any()
    assert np.nanquantile(made.heights[np.abs(across + 1) < 1], 0.05) == pytest.approx(20, abs=0.1)
    assert "The face overhangs" in made.notes


@pytest.mark.parametrize("corners", [[(-15, 5), (0, 5), (-3, 20)], [(0, 5), (-3, 20), (15, 20)]])
def test_a_mesh_that_lacks_the_top_or_the_floor_still_overhangs(corners):
    assert Made(mesh_of(*swept_mesh(corners, 20))).overhang.max() == pytest.approx(3, abs=0.5)


def test_what_is_no_overhang():
    vertices, triangles = swept_mesh(SHEER, 20, 0.25)
    vertices += np.random.default_rng(5).normal([0.25, 0, 0], 0.04, vertices.shape)
    hedge = [bush((-1, y, 103), 1.8, 1500) for y in range(5, 25, 2)]
    on_wheels = with_box(POINTS, (-14, 10, 101.5), (4, 10, 2.5))[1]
    clouds = swept(SHEER, 30, 50, 0.03), swept(SHEER, 30, 10, 0.1), np.vstack([POINTS, *hedge, on_wheels])
    for scan in (mesh_of(vertices, triangles), *map(cloud_of, clouds)):
        assert Made(scan).image.bands == ("height",)


def test_tiles_in_two_units_and_a_compound_crs():
    crs, offset, foot = "EPSG:32632+6360", np.array([500_000, 5_000_000, 0]), 1200 / 3937
    first, second = (POINTS[side] + offset for side in (POINTS[:, 1] < 15, POINTS[:, 1] >= 15))
    second[:, :2] = np.transpose(pyproj.Transformer.from_crs(32632, 32633).transform(*second[:, :2].T))
    made = Made(cloud_of(first / [1, 1, foot], crs=crs), cloud_of(second, crs="EPSG:32633"))
    made.x, made.heights = made.x - offset[0], made.heights * foot
    assert (made.image.crs, made.image.unit) == (crs, "ftUS")
    assert np.nanmax(made.off(WALL)) < 0.25


def test_a_mine_grid_in_feet():
    ground, truck = with_box(POINTS, (-12, 5, 100), (4, 10, 3.5))
    made = Made(cloud_of(np.vstack([ground, truck]) / 0.3048), z_unit="ft")
    assert np.nanmax(made.off(np.array(WALL) / 0.3048)) < 2
    assert (made.image.transform[1], "mine grid in ft" in made.notes) == (2, True)
    with pytest.raises(InputError, match="is in ft, but the CRS is not"):
        Made(cloud_of(ground, unit=0.3048), crs="EPSG:32632")


def test_points_count_only_beyond_a_mesh():
    spots = Sheet("spots.csv", [["x", "y", "z"], [25, 15, 999], [42, 0, 135], [42, 30, 135]])
    made = Made(mesh_of(*swept_mesh(WALL, 30)), spots)
    assert np.nanmax(made.off(WALL)[made.x < 32]) < 1e-4
    assert made.heights[(made.x == 36.75) & (made.y == 15.25)] == pytest.approx(132.5, abs=0.15)
    assert "only where there is no mesh" in made.notes


def test_heights_of_zero():
    points = np.vstack([POINTS, sampled(lambda x, y: 0 * x, side=12) - [32, 0, 0]])
    with pytest.raises(InputError, match="exactly 0"):
        Made(cloud_of(points))
    assert np.nanmin(Made(cloud_of(points), zero_heights="drop").heights) == pytest.approx(100, abs=0.2)
    assert np.nanmin(Made(cloud_of(points), zero_heights="keep").heights) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("degrees", [0, 30, 90])
def test_y_up_is_noticed_and_turned_without_mirroring(degrees):
    vertices, triangles = swept_mesh(WALL, 30)
    for make, points in ((cloud_of, POINTS), (lambda each: mesh_of(each, triangles), vertices)):
        x, y, z = turned(points, degrees).T
        model = make(np.column_stack([x, z, -y]))
        with pytest.raises(InputError, match="second column"):
            Made(model)
        assert np.nanmax(Made(model, field="y").off(WALL, degrees)) < 0.25


@pytest.mark.parametrize("degrees", [0, 45, 90])
@pytest.mark.parametrize("face", [[(0, 5), (0, 35)], [(0, 5), (3, 35)], [(0, 5), (0, 15), (2, 17), (2, 35)]])
def test_a_lone_face_is_never_refused(face, degrees):
    cloud, (vertices, triangles) = cloud_of(turned(swept(face, 30, 8, 0.02), degrees)), swept_mesh(face, 30, 1)
    refuse_other_axis(mesh_of(turned(vertices, degrees), triangles))
    assert np.isfinite(Made(cloud).heights).any()


@pytest.mark.parametrize(
    ("cloud", "options", "message"),
    [
        (cloud_of(POINTS, source="a.las", count=1_000_000_001), {}, "over 1,000,000,000 points"),
        (cloud_of(POINTS, np.full(len(POINTS), 7)), {}, "fewer than 3 points"),
        (cloud_of(POINTS[:0]), {}, "fewer than 3 points"),
        (cloud_of(POINTS), {"cell": 0.001}, "give a larger cell"),
        (cloud_of(POINTS), {"field": "top"}, "has no field 'top'"),
        (cloud_of(POINTS, crs="EPSG:4326"), {}, "is in degrees"),
    ],
)
def test_refusals(cloud, options, message):
    with pytest.raises(InputError, match=message):
        Made(cloud, **options)


def test_the_limit_holds_for_a_cloud_that_states_no_count(monkeypatch):
    monkeypatch.setattr(dem, "MOST_POINTS", 1000)
    with pytest.raises(InputError, match="over 1,000 points"):
        Made(cloud_of(POINTS))


def test_it_can_be_cancelled():
    def stop():
        raise Cancelled

    for scan in (cloud_of(POINTS), mesh_of(*swept_mesh(WALL, 30))):
        with pytest.raises(Cancelled):
            Made(scan, checkpoint=stop)


def test_a_scan_in_a_small_table_keeps_its_overhang(command, tmp_path):
    points = swept([(-15, 5), (0, 5), (0, 11), (-2.5, 11), (-2.5, 20), (15, 20)], 20, 15, 0.02)
    np.savetxt(tmp_path / "scan.xyz", points + 500, "%.3f")
    code, out, _ = command("grid", tmp_path / "scan.xyz", output=tmp_path / "dem.tif")
    assert (len(points) < 50_000, code, "The face overhangs" in out) == (True, 0, True)
