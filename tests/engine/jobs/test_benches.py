"""As-built benches, their lines, rockfall and the hazard rating, through their commands."""

import json
import math

import geopandas
import numpy as np
import pytest
from walls import SHARED, Pit, benched, face, needs_shared, write_features

from highwall.api import InputError, analyse_pit

ONE = ((-25, 0), (75, 0))


def noisy(pit, seed=0, more=lambda uphill, along, ground: ground):
    rng = np.random.default_rng(seed)
    return pit.raster("dem.tif", lambda u, a: more(u, a, pit.ground(u)) + rng.normal(0, 0.1, u.shape))


def assert_built(rows, count, height, angle, width):
    assert len(rows) == count
    assert [row["height"] for row in rows] == pytest.approx([height] * count, abs=0.4)
    assert [row["face_angle"] for row in rows] == pytest.approx([angle] * count, abs=2)
    assert [row["width"] for row in rows[:-1]] == pytest.approx([width] * (count - 1), abs=0.6)


def traced(pit, files_job, **flags):
    """Each line's kind, and its vertices as (uphill, along, height)."""
    found = files_job("benches", **flags, output=pit.folder / "benches.gpkg")
    turn, lines = math.radians(pit.direction), []
    for _, row in geopandas.read_file(pit.folder / "benches.gpkg", layer="bench_lines").iterrows():
        east, north, z = ((np.array(row.geometry.coords) - [*pit.origin, 0]) / [*pit.scale, 1]).T
        uphill, along = -east * math.sin(turn) - north * math.cos(turn), east * math.cos(turn) - north * math.sin(turn)
        lines.append((row["kind"], np.column_stack([uphill, along, z])))
    return found, lines


@pytest.mark.parametrize(
    ("cell", "direction", "height", "angle", "width"),
    [
        (0.25, 180, 10, 70, 6),
        (0.5, 33, 12.2, 76, 9.1),
        (0.5, 270, 15, 65, 8),
        (0.5, 140, 6, 60, 4),
        (1, 300, 15, 70, 8),
    ],
)
def test_a_noisy_wall_gives_back_its_benches_and_lines(tmp_path, files_job, cell, direction, height, angle, width):
    pit = Pit(tmp_path, benched(4, height, angle, width), direction, cell)
    lines = pit.lines(*([(-15, along), (70, along)] for along in (-20, 0, 13)))
    boundary = pit.areas("permit", (-20, 65, {}, -30, 30))
    found, lines = traced(pit, files_job, dem=noisy(pit), sections=lines, boundary=boundary)
    for name in ("A-A'", "B-B'", "C-C'"):
        assert_built([row for row in found["benches"] if row["section"] == name], 4, height, angle, width)
    assert not any(row["muck_height"] or row["berm_height"] for row in found["benches"])
    lines.sort(key=lambda line: line[1][:, 0].mean())
    assert [kind for kind, _ in lines] == ["toe", "crest"] * 4
    for (_, points), (x, z) in zip(lines, pit.corners):
        assert np.abs(points[:, [0, 2]] - [x, 100 + z]).max() < max(0.5, 0.6 * cell)
        assert np.ptp(points[:, 1]) == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize("direction", [180, 55])
@pytest.mark.parametrize(("muck", "berm"), [(3, 0), (0, 1.5), (2, 1.2), (4.5, 0)])
def test_muck_and_berms_are_measured_and_leave_the_rock_face_as_it_is(tmp_path, files_job, direction, muck, berm):
    pit, repose = Pit(tmp_path, benched(3, 12, 72, 10), direction), math.tan(math.radians(36))
    lean = 1 / math.tan(math.radians(72))

    def heaps(u, _, ground):
        for (toe, low), (crest, high) in zip(pit.corners[::2], pit.corners[1::2]):
            pile = 100 + low + muck - (toe + muck * lean - u) * repose
            ridge = 100 + high + berm - np.abs(u - crest - berm / repose) * repose
            ground = np.where(
                (u < toe + muck * lean) & (u > toe - 8) & (pile > 100 + low), np.maximum(ground, pile), ground
            )
            ground = np.where(u > crest, np.maximum(ground, ridge), ground)
        return ground

    rows = files_job("benches", dem=noisy(pit, 1, heaps), sections=pit.lines(ONE))["benches"]
    assert_built(rows, 3, 12, 72, 10)
    assert [row["muck_height"] for row in rows] == pytest.approx([muck] * 3, abs=0.7)
    assert [row["berm_height"] for row in rows] == pytest.approx([berm] * 3, abs=0.4)
    clear = 10 - muck / repose + muck * lean
    assert [row["catch_width"] for row in rows[:2]] == pytest.approx([clear] * 2, abs=0.8)
    assert [row["narrow"] for row in rows] == [int(row["catch_width"] < row["ritchie_width"]) for row in rows[:2]] + [
        None
    ]


def test_a_ramp_parts_a_face_and_holes_do_not(tmp_path, files_job):
    pit, slope = Pit(tmp_path, face(12, 70)), math.tan(math.radians(70))

    def ramp(u, along, _):
        road = np.clip(6 + 0.1 * along, 0, 12)
        ground = 100 + np.clip(u * slope, 0, road) + np.clip((u - road / slope - 15) * slope, 0, 12 - road)
        return np.where((np.hypot(u - 1, along - 20) < 2.5) | (np.hypot(u + 12, along) < 4), np.nan, ground)

    lines = pit.lines(*([(-25, along), (50, along)] for along in (-10, 0)))
    found, lines = traced(pit, files_job, dem=noisy(pit, 2, ramp), sections=lines)
    assert [row["height"] for row in found["benches"]] == pytest.approx([5, 7, 6, 6], abs=0.4)
    assert [row["width"] for row in found["benches"][::2]] == pytest.approx([15, 15], abs=0.6)
    assert sorted(kind for kind, _ in lines) == ["crest", "crest", "toe", "toe"]
    edge = min((points for kind, points in lines if kind == "crest"), key=lambda points: points[:, 0].mean())
    assert np.median(np.abs(edge[:, 2] - 100 - np.clip(6 + 0.1 * edge[:, 1], 0, 12))) < 0.2


def test_faces_are_held_against_a_design(tmp_path, files_job):
    corners = [(0, 0), (3.64, 10), (11.64, 10), (13.76, 22), (18.76, 22), (21, 28.15)]
    pit = Pit(tmp_path, corners, cell=0.25)
    flags = {"dem": pit.dem(), "sections": pit.lines(ONE), "boundary": pit.areas("permit", (-5, 30, {}, -9, 9))}
    rows = files_job("benches", **flags, design_height=10, design_angle=70, design_width=8)["benches"]
    assert [(row["conforms"], row["departures"]) for row in rows] == [
        (1, None),
        (0, "too high, too steep, too narrow"),
        (1, None),
    ]
    assert [row["ritchie_width"] for row in rows[:2]] == pytest.approx([6.9, 5.73], abs=0.02)


def test_traced_lines_fed_back_change_nothing_and_corrected_ones_rule(tmp_path, files_job):
    pit = Pit(tmp_path, benched(3, 10, 70, 6), 200)
    files = pit.files(dem=noisy(pit), line=ONE)
    traced(pit, files_job, dem=files["dem"], sections=files["sections"])
    tables = analyse_pit(**files, bench_lines=tmp_path / "benches.gpkg")
    assert_built(tables["benches"], 3, 10, 70, 6)
    assert len(tables["bench_lines"]) == 6

    def drawn(*marks):
        shapes = [{"type": "LineString", "coordinates": [pit.point(x, -9), pit.point(x, 9)]} for x, _ in marks]
        lines = write_features(tmp_path / "mine.geojson", shapes, [{"kind": kind} for _, kind in marks])
        return analyse_pit(**files, bench_lines=lines)

    tables = drawn((-2, "Toe"), (3.64, "crest"), (9.64, "toe"))
    assert [row["face_angle"] for row in tables["benches"]] == pytest.approx(
        [math.degrees(math.atan2(10, 5.64)), 70, 70], abs=1.5
    )
    assert "miss 2 face" in tables["sections"][0]["warnings"]
    with pytest.raises(InputError, match="write one of toe, crest"):
        drawn((0, "edge"))


@needs_shared
@pytest.mark.parametrize(
    "dem", ["quarry/dem.asc", pytest.param("data/dems/s2p_quarry_dsm_utm31n.tif", marks=pytest.mark.slow)]
)
def test_lines_on_the_real_quarries_have_a_steep_drop_beside_them(tmp_path, files_job, dem):
    import rasterio
    from scipy import ndimage

    files_job("benches", dem=SHARED / dem, spacing=400, output=tmp_path / "out.gpkg")
    lines = geopandas.read_file(tmp_path / "out.gpkg", layer="bench_lines")
    with rasterio.open(SHARED / dem) as file:
        heights, size = file.read(1, masked=True).filled(np.nan), 2 * round(6 / file.res[0]) + 1
        for kind, extreme, sign in (("crest", ndimage.minimum_filter, 1), ("toe", ndimage.maximum_filter, -1)):
            x, y, z = np.vstack([line.coords for line in lines[lines["kind"] == kind].geometry]).T
            near = extreme(np.nan_to_num(heights, nan=sign * 1e9), size)
            rows, columns = np.clip(rasterio.transform.rowcol(file.transform, x, y), 0, np.array([heights.shape]).T - 1)
            assert (sign * (z - near[rows, columns]) > 2).mean() > 0.9
    assert lines.length.sum() > 2000


def test_surfaces_barriers_and_release_points_come_from_the_map(tmp_path, files_job):
    pit = Pit(tmp_path, face(20, 80), 90)
    flags = {"dem": pit.dem(), "sections": pit.lines(((-40, 0), (40, 0))), "release_speed": 0}
    flags["surfaces"] = pit.areas("mud", (-60, -1, {"normal": 0, "tangential": 0, "scatter": 0, "roughness": 0}))
    x, y = pit.point(-7, 3)
    found = files_job("rockfall", **flags, releases=pit.table("points", f"x,y,drop\n{x},{y},10"), block_size=1)
    assert (found["standoffs"][0]["standoff"], found["rockfall"][0]["energy"]) == pytest.approx((7, 26 * 10), abs=0.1)
    across = {"type": "LineString", "coordinates": [pit.point(-2, -9), pit.point(-2, 9)]}
    fence = write_features(tmp_path / "fence.geojson", [across], [{"kind": "fence", "height": 25, "capacity": 500}])
    found = files_job("rockfall", **{**flags, "release_speed": 6}, barriers=fence)
    assert (found["standoffs"][0]["standoff"], found["fences"][0]["through"]) == (pytest.approx(2, abs=0.1), 0)
    assert "uncalibrated" in found["notes"][-1]


ARGILLITE = (
    "name,slope_height,catchment,vehicle_risk,sight_percentage,width,structure,structure_score,friction,block_size,"
    "size_score,climate,history,history_score,trigger_share,fall_probability,impact_probability,fatal_probability\n"
    "section,36,Limited,7,42,9.5,continuous adverse,,Planar,0.3,,high,many falls,40,0.3333,0.05,0.02,0.5\n"
    "cut,35,limited catchment,225,42,9.5,,60,planar,1,35,high,many,,0.5,0.2,0.02,0.5\n"
    "by formula,35,limited,225,42,9.5,,60,planar,1,,high,many\n"
    "unvisited,35,limited\n"
)


def test_argillite_cut(tmp_path, files_job):
    (tmp_path / "roads.csv").write_text(ARGILLITE)
    section, cut, by_formula, unvisited = files_job("hazard", roads=tmp_path / "roads.csv")["hazards"]
    assert [value for name, value in section.items() if name.endswith("_score")] == [
        100,
        27,
        1,
        73,
        17,
        81,
        27,
        3,
        27,
        40,
    ]
    assert (section["rating"], cut["rating"], cut["priority"]) == (396, 493, "middling")
    assert by_formula["size_score"] == round(3 ** (1 / 0.3048))  # Bunce has 35
    assert [section[name] for name in ("annual_risk", "risk_of_two", "risk_of_three")] == pytest.approx(
        [1.67e-4, 8.34e-5, 2.78e-5], rel=3e-3
    )
    assert cut["annual_risk"] == pytest.approx(1e-3)
    assert (unvisited["rating"], unvisited["least_rating"], unvisited["missing"].split(", ")[0]) == (
        None,
        130,
        "traffic",
    )


def test_a_road_takes_its_height_and_catchment_from_the_wall(tmp_path):
    pit = Pit(tmp_path, face(15.24, 70), 310)
    fields = {"width (ft)": 28, "daily_traffic": 4800, "speed (mph)": 50, "sight_distance (ft)": 600, "volume (yd3)": 9}
    fields.update(structure="random", friction="rough", erosion="many", erosion_rate="small", climate="low")
    shapes = [
        {"type": "LineString", "coordinates": [pit.point(x, -100), pit.point(x, 101.168)]} for x in (-35, -4.5, 30)
    ]
    tables = analyse_pit(
        **pit.files(roads=write_features(tmp_path / "roads.geojson", shapes, [fields] * 3), line=((-25, 0), (70, 0)))
    )
    far, near = tables["hazards"]
    scores = [value for name, value in near.items() if name.endswith("_score")]
    assert scores == [9, 81, round(3 ** (200 / 8 / 50 * 100 / 25)), 9, 27, 27, 3, 27, 3, 3]
    assert (far["catchment_score"], far["reaching"], far["slope_height"]) == (3, 0, pytest.approx(15.24, abs=0.05))
    assert list(far["geometry"].coords[0]) == pytest.approx(pit.point(-35), abs=0.05)
    assert json.loads(tables["section_models"][0]["content"])["checks"]["rockfall"]["paths"]
