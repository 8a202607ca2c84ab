"""Walls of known shape, measured through a whole run."""

import math
import weakref

import numpy as np
import pytest
import rasterio
from walls import ORIGIN, SHARED, UTM, Pit, benched, face, needs_shared, write_features, write_raster

from highwall.api import analyse_pit
from highwall.engine.terrain.coordinates import MapSystem
from highwall.engine.terrain.grid import Grid, Raster

HAMMAH = "name,model,unit_weight,ucs,mi,gsi,disturbance\nweak,hoek_brown,25,30,2,5,0\n"


def only_section(files, **settings):
    (row,) = analyse_pit(**files, **settings)["sections"]
    return row


@pytest.mark.parametrize(("direction", "cell"), [(37, 0.5), (213.4, 0.25), (90, 0.5), (0, 1.0), (304, 1.0)])
@pytest.mark.parametrize("line", [((-20, 0), (30, 0)), ((30, 0), (-20, 0))], ids=["uphill", "downhill"])
def test_hammahs_slope_as_a_dem(tmp_path, direction, cell, line):
    row = only_section(Pit(tmp_path, face(10, 45), direction, cell, radius=40).files(HAMMAH, line))
    assert row["fos_rock_mass"] == pytest.approx(1.153, rel=0.02)
    assert (row["height"], row["overall_angle"]) == pytest.approx((10, 45), abs=0.3)
    assert abs((row["face_direction"] - direction + 180) % 360 - 180) < 0.3


def mercator_scale():
    squared = 0.00669438 * 0.5  # the eccentricity's, times sin2 of 45 degrees
    return math.sqrt(1 - squared) * math.sqrt(2), (1 - squared) ** 1.5 / (1 - 0.00669438) * math.sqrt(2)


@pytest.mark.parametrize(
    ("placing", "settings", "height"),
    [
        ({"crs": "EPSG:3857", "origin": (1e6, 5_621_521.49), "scale": mercator_scale()}, {}, 10),
        ({"crs": "EPSG:4326", "origin": (9, 45), "scale": (1 / 78_846.8, 1 / 111_131.8)}, {}, 10),
        ({"crs": "EPSG:2232", "origin": (3e6, 1.3e6), "scale": (3.28063,) * 2, "height_scale": 3.280833}, {}, 32.808),
        ({"height_scale": 1 / 0.3048}, {"z_unit": "ft"}, 32.808),
    ],
    ids=["web mercator", "degrees", "state plane feet", "heights in feet"],
)
def test_the_same_wall_in_any_crs_or_unit(tmp_path, placing, settings, height):
    row = only_section(
        Pit(tmp_path, face(10, 45), 37, radius=40, **placing).files(HAMMAH, ((-20, 0), (30, 0))), **settings
    )
    assert (row["height"], row["overall_angle"], row["face_direction"]) == pytest.approx((height, 45, 37), abs=0.1)
    assert row["fos_rock_mass"] == pytest.approx(1.153, rel=0.02)


def test_a_vertical_unit_in_the_crs_is_honoured(tmp_path):
    pit = Pit(tmp_path, face(10, 45), crs="EPSG:26913+6360", height_scale=3.280833)
    dem = pit.dem()
    pit.crs = "EPSG:26913"
    assert only_section(pit.files(dem=dem))["overall_angle"] == pytest.approx(45, abs=0.1)


def test_a_mine_grid_runs_and_states_its_unit(tmp_path):
    tables = analyse_pit(
        **Pit(tmp_path, face(20, 60), 37, crs=None, origin=(1000, 2000), scale=(1, 1)).files(),
        output=tmp_path / "out.gpkg",
    )
    assert tables["sections"][0]["overall_angle"] == pytest.approx(60, abs=0.1)
    assert "mine grid in m" in tables["runs"][0]["notes"]


def test_benches_and_the_distance_to_the_boundary(tmp_path):
    pit = Pit(tmp_path, benched(3, 12, 70, 8), 128)
    tables = analyse_pit(**pit.files(boundary=pit.areas("permit", (-30, 50, {}))))
    assert [(row["height"], row["face_angle"]) for row in tables["benches"]] == [pytest.approx((12, 70), abs=0.2)] * 3
    assert [row["width"] for row in tables["benches"]] == [pytest.approx(8, abs=0.1)] * 2 + [None]
    assert tables["sections"][0]["crest_to_boundary"] == pytest.approx(50 - pit.corners[-1][0], abs=0.1)
    assert {row["scale"] for row in tables["checks"]} == {"bench", "inter_ramp", "overall"}
    assert [z for *_, z in tables["profiles"][0]["geometry"].coords][::1000] == [100]


def test_a_skewed_or_bent_line_gives_the_true_wall(tmp_path):
    pit = Pit(tmp_path, face(10, 45), 75, radius=50)
    across = math.tan(math.radians(40))
    lines = pit.lines(
        [(-20, -20 * across), (30, 30 * across)], [(-20, 8), (-4, 0), (14, 0), (30, 9)], [(-2, -45), (14, 45)]
    )
    skewed, bent, along = analyse_pit(**pit.files(HAMMAH, sections=lines))["sections"]
    assert [skewed["fos_rock_mass"], bent["fos_rock_mass"]] == pytest.approx([1.153] * 2, rel=0.02)
    assert "40° off square" in skewed["warnings"]
    assert "true angle is 45° and its apparent angle 37°" in skewed["warnings"]
    assert (along["verdict"], "runs along the wall" in along["status"]) == ("incomplete", True)


def test_a_line_across_the_pit_gives_both_walls(tmp_path):
    pit = Pit(tmp_path, [(-50, 15), (-40, 0), *face(20, 60)], 20)
    first, second = analyse_pit(**pit.files(line=((-75, 0), (60, 0))))["sections"]
    assert [(row["name"], round(row["height"]), round(row["face_direction"])) for row in (first, second)] == [
        ("A-A' (1)", 15, 200),
        ("A-A' (2)", 20, 20),
    ]


@pytest.mark.parametrize("hole", [np.nan, -9999])
def test_holes_are_bridged_and_counted_and_a_long_one_is_named(tmp_path, hole):
    pit = Pit(tmp_path, benched(3, 12, 70, 8), 300)
    dem = pit.raster(
        "holes.tif",
        lambda uphill, _: np.where(np.isin(pit.ground(uphill), (100, 112, 124, 136)), pit.ground(uphill), hole),
    )
    row = only_section(pit.files(dem=dem))
    assert (row["n_gaps"], row["n_faces"], row["face_direction"]) == (3, 3, pytest.approx(300, abs=1))
    assert row["overall_angle"] == pytest.approx(math.degrees(math.atan2(36, pit.corners[-1][0])), abs=0.7)
    assert "a hole in the DEM" in only_section(pit.files(dem=dem), max_gap=2)["status"]


def test_a_line_off_the_dem_is_trimmed_or_named_and_the_rest_finish(tmp_path):
    pit = Pit(tmp_path, face(20, 60))
    lines = pit.lines([(-20, 0), (90, 0)], [(500, 0), (600, 0)], [(30, 0), (60, 0)], names=["edge", "off", "flat"])
    edge, off, flat = analyse_pit(**pit.files(sections=lines))["sections"]
    assert (edge["status"], "runs 10 m off the DEM" in edge["warnings"]) == ("ok", True)
    assert [(row["status"], row["verdict"], row["fos"]) for row in (off, flat)] == [
        ("the line lies off the DEM", "incomplete", None),
        ("the line crosses no slope", "incomplete", None),
    ]


def test_a_face_two_cells_wide_draws_a_warning(tmp_path):
    assert "the DEM limits the angle" in only_section(Pit(tmp_path, face(20, 85), cell=1).files())["warnings"]


def test_sections_are_placed_square_in_order_round_a_bowl(tmp_path):
    steps = np.arange(-200, 200, 1.0) + 0.5
    heights = np.interp(np.hypot(*np.meshgrid(steps, steps)) - 60, *np.transpose(benched(3, 10, 65, 8)))
    pit = Pit(tmp_path, [])
    dem = write_raster(
        tmp_path / "bowl.tif", heights, rasterio.Affine(1, 0, ORIGIN[0] - 200, 0, -1, ORIGIN[1] + 200), UTM
    )
    rows = analyse_pit(**pit.files(dem=dem, sections=None), spacing=40, method="bishop")["sections"]
    ends = np.array([row["geometry"].coords for row in rows]) - ORIGIN
    turns = np.diff(np.unwrap(np.arctan2(ends[:, 1, 0], ends[:, 1, 1])))
    assert [row["name"] for row in rows[:2]] == ["A-A'", "B-B'"]
    # Clockwise along the middle of the wall, with one shorter step where the ring closes.
    assert np.sort(turns)[1:] * 75 == pytest.approx([40] * (len(turns) - 1), abs=4)
    assert turns.min() > 0
    assert len(rows) in (11, 12)
    assert all(row["skew"] < 2 and row["n_faces"] == 3 for row in rows)
    assert np.hypot(*ends[:, 0].T).max() < 50
    assert np.hypot(*ends[:, 1].T).min() > 90 + 45

    half = analyse_pit(
        **pit.files(dem=dem, sections=None, boundary=pit.areas("north", (0, 190, {}))), spacing=40, method="bishop"
    )["sections"]
    assert len(half) in (6, 7)
    assert all(row["geometry"].centroid.y > ORIGIN[1] - 1 for row in half)


@needs_shared
def test_the_ten_bench_wall_whose_faces_are_holes(tmp_path):
    line = {"type": "LineString", "coordinates": [[698095, 4792810], [698370, 4792850]]}
    files = Pit(tmp_path, []).files(
        dem=SHARED / "data/dems/s2p_quarry_dsm_utm31n.tif",
        sections=write_features(tmp_path / "line.geojson", [line], crs="EPSG:32631"),
    )
    row = only_section(files)
    assert (row["status"], row["n_gaps"] >= 10, 10 <= row["n_faces"] <= 11) == ("ok", True, True)


@needs_shared
def test_one_lidar_grid_in_feet_and_in_metres(tmp_path):
    feet, metres = (SHARED / f"data/dems/oso_scarp_stateplane_{unit}.tif" for unit in ("ftus", "m"))
    line = np.array([[1311650, 1078900], [1310650, 1079800]])
    rows = []
    for dem, scale in ((feet, 1), (metres, 1200 / 3937)):
        with rasterio.open(dem) as file:
            lines = write_features(
                tmp_path / "line.geojson",
                [{"type": "LineString", "coordinates": (line * scale).tolist()}],
                crs=file.crs.to_wkt(),
            )
        rows.append(
            only_section(
                Pit(tmp_path, []).files(
                    "name,model,unit_weight,cohesion,friction_angle\ntill,mohr_coulomb,21,60,34",
                    dem=dem,
                    sections=lines,
                )
            )
        )
    assert rows[0]["fos_rock_mass"] == pytest.approx(rows[1]["fos_rock_mass"], rel=2e-3)
    assert rows[0]["face_direction"] == pytest.approx(rows[1]["face_direction"], abs=0.5)


def test_a_grid_lets_go_of_its_file_as_soon_as_it_is_dropped():
    raster = Raster("dem", 4, 4, (0, 2, 0, 8, 0, -2), lambda row, column, rows, columns: np.ones((rows, columns)))
    grid, watch = Grid(raster, MapSystem(None)), weakref.ref(raster)
    grid.heights(np.array([[3.0, 3.0]]))
    del grid, raster
    assert watch() is None
