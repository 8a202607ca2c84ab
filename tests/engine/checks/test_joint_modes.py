"""Planes, wedges and toppling on walls built as DEMs, against closed forms."""

import json
import math

import numpy as np
import pytest
import rasterio
from closed_forms import critical_crack, plane_forces, plane_fos, symmetric_wedge
from scipy.stats import truncnorm
from walls import ROCK, Pit, benched, check, face

from highwall.api import analyse_pit

DIRECTIONS = [5, 90, 137.3, 262]
COHESIONLESS = ROCK.replace("30,20", "30,0")
TAN30 = math.tan(math.radians(30))


def run(pit, *planes, columns="", materials=ROCK, **more):
    return analyse_pit(**pit.files(materials, joints=pit.joints(*planes, columns=columns), **more))


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_plane_dry_shaken_and_wet(tmp_path, direction):
    tables = run(Pit(tmp_path, face(30, 70), direction), (35, -10), kh=0.1, wet_fill=0.5)
    crack = critical_crack(30, 70, 35)
    dry = check(tables, "planar")
    assert dry["fos"] == pytest.approx(plane_fos(30, 70, 35, 26, 20, 30, crack=crack), rel=0.005)
    assert dry["volume"] == pytest.approx(plane_forces(30, 70, 35, 26, crack)[1] / 26, rel=0.04)
    assert dry["crest_loss"] == pytest.approx(
        (30 - crack) / math.tan(math.radians(35)) - 30 / math.tan(math.radians(70)), abs=0.6
    )
    assert check(tables, "planar", load_case="seismic")["fos"] == pytest.approx(
        plane_fos(30, 70, 35, 26, 20, 30, crack=crack, kh=0.1), rel=0.005
    )
    deepest = 30 * (1 - math.tan(math.radians(35)) / math.tan(math.radians(70)))
    wet = min(plane_fos(30, 70, 35, 26, 20, 30, crack=depth, fill=0.5) for depth in np.linspace(0.1, deepest, 200))
    assert check(tables, "planar", load_case="wet")["fos"] == pytest.approx(wet, rel=0.01)
    row = tables["sections"][0]
    assert (row["verdict"], row["mode"], row["scale"], row["load_case"], row["required"]) == (
        "fail",
        "planar",
        "overall",
        "wet",
        1.3,
    )


def test_a_plane_under_a_water_table(tmp_path):
    # Saturated to the surface, the worst block is the longest, and the uplift is the water's share of its weight.
    _, weight, driving, normal = plane_forces(30, 70, 35, 26)
    uplift = 9.81 / 26 * weight / math.cos(math.radians(35))
    found = check(run(Pit(tmp_path, face(30, 70), 40), (35, 0), materials=COHESIONLESS, water_depth=0), "planar")["fos"]
    assert 0 <= found <= (normal - uplift) * TAN30 / driving


def test_the_support_needed_holds_the_largest_block(tmp_path):
    pit = Pit(tmp_path, face(30, 70), 40)
    _, _, driving, normal = plane_forces(30, 70, 35, 26)
    needed = (1.3 * driving - normal * TAN30) / (1.3 * math.cos(math.radians(35)) + math.sin(math.radians(35)) * TAN30)
    bare = check(run(pit, (35, 0), materials=COHESIONLESS), "planar")
    assert (bare["fos"], bare["support_force"]) == pytest.approx(
        (TAN30 / math.tan(math.radians(35)), needed), rel=0.015
    )
    bolts = pit.areas("bolts", (-5, 20, {"pressure": needed / (30 / math.sin(math.radians(70))), "length": 60}))
    assert check(run(pit, (35, 0), materials=COHESIONLESS, supports=bolts), "planar")["fos"] == pytest.approx(
        1.3, rel=0.02
    )


def test_barton_strength_is_taken_at_the_blocks_scale(tmp_path):
    def fos(crack):
        area, _, driving, normal = plane_forces(30, 70, 45, 26, crack)
        jrc, jcs = 10 * (area / 0.1) ** -0.2, 80e3 * (area / 0.1) ** -0.3
        return normal * math.tan(math.radians(28 + jrc * math.log10(jcs * area / normal))) / driving

    found = check(
        run(Pit(tmp_path, face(30, 70), 200), (45, 0, 28, 10, 80), columns="friction_angle,jrc,jcs"), "planar"
    )
    assert found["fos"] == pytest.approx(min(fos(crack) for crack in np.linspace(0, 19, 100)), rel=0.005)


def test_scale_and_joint_length_limit_the_plane(tmp_path):
    pit = Pit(tmp_path, benched(3, 10, 75, 6), 310)
    steep = run(pit, (60, 0))
    assert check(steep, "planar", "bench")["fos"] == pytest.approx(
        plane_fos(10, 75, 60, 26, 20, 30, crack=critical_crack(10, 75, 60)), rel=0.03
    )
    assert [check(steep, "planar", scale)["verdict"] for scale in ("inter_ramp", "overall")] == ["no_mechanism"] * 2
    assert "assumed to persist" in steep["sections"][0]["warnings"]
    assert check(run(pit, (35, 0)), "planar")["fos"] < 1.3
    short = run(pit, (35, 0, 3), columns="length")
    assert check(short, "planar", "bench")["verdict"] == "pass"
    assert check(short, "planar")["verdict"] == "not_assessed"  # its rock bridges cannot be sized with no spacing
    assert check(run(pit, (22, 0, 3), columns="length"), "planar")["verdict"] == "no_mechanism"


def test_a_block_that_runs_off_the_section_is_flagged(tmp_path):
    pit = Pit(tmp_path, face(30, 70))
    assert "runs off the end" in run(pit, (20, 0), line=((-20, 0), (31, 0)))["sections"][0]["warnings"]


def test_bearings_from_magnetic_north_can_cross_the_lateral_limit(tmp_path):
    pit = Pit(tmp_path, face(30, 70), 5)
    assert check(run(pit, (35, -25), orientation_sd=0), "planar")["verdict"] == "no_mechanism"
    assert check(run(pit, (35, -25), north="magnetic", declination=8), "planar")["verdict"] == "fail"


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_wedge_dry_and_saturated(tmp_path, direction):
    tables = run(Pit(tmp_path, face(30, 70), direction), (55, -45), (55, 45), wet_fill=1)
    fos, volume = symmetric_wedge(30, 70, 55, 45, 26, 20, 30)
    assert (check(tables, "wedge")["fos"], check(tables, "wedge")["volume"]) == pytest.approx((fos, volume), rel=0.005)
    assert check(tables, "wedge", load_case="wet")["fos"] == pytest.approx(
        symmetric_wedge(30, 70, 55, 45, 26, 20, 30, 9.81 * 30 / 6)[0], rel=0.005
    )
    assert (tables["sections"][0]["mode"], check(tables, "planar")["verdict"]) == ("wedge", "no_mechanism")


def test_joint_length_bench_width_and_cracks_limit_the_wedge(tmp_path):
    pit, planes = Pit(tmp_path, face(30, 70), 70), [(55, -45), (55, 45)]
    plunge = math.atan(math.tan(math.radians(55)) * math.cos(math.radians(45)))
    short = check(run(pit, *[(*plane, 10) for plane in planes], columns="length"), "wedge", "bench")
    assert (short["fos"], short["volume"]) == pytest.approx(
        symmetric_wedge(10 * math.sin(plunge), 70, 55, 45, 26, 20, 30), rel=0.005
    )
    assert (
        check(run(pit, *planes, wedge_crack=True), "wedge")["fos"]
        < 0.995 * symmetric_wedge(30, 70, 55, 45, 26, 20, 30)[0]
    )
    narrow = run(Pit(tmp_path, [*face(20, 70), (11, 20), (14, 25)], 70), *planes)
    assert check(narrow, "wedge", "bench")["crest_loss"] == pytest.approx(11 - 20 / math.tan(math.radians(70)), abs=0.2)


def test_a_water_table_and_bolts_act_on_the_wedge(tmp_path):
    pit, planes = Pit(tmp_path, face(30, 70), 70), [(55, -45), (55, 45)]
    # The level is above the lower half of each joint, a quarter of its area, with a mean head of a third of 15 m.
    bounded = symmetric_wedge(30, 70, 55, 45, 26, 20, 30, 9.81 * 5 / 4)[0]
    assert (
        bounded
        <= check(run(pit, *planes, water_level=115), "wedge")["fos"]
        < symmetric_wedge(30, 70, 55, 45, 26, 20, 30)[0] - 0.005
    )
    needed = check(run(pit, *planes), "wedge")["support_force"]
    plunge = math.atan(math.tan(math.radians(55)) * math.cos(math.radians(45)))
    face_area = 30 * (1 / math.tan(plunge) - 1 / math.tan(math.radians(70))) * 30 / math.sin(math.radians(70))
    bolts = pit.areas("bolts", (-5, 20, {"pressure": needed / face_area, "length": 40}))
    assert check(run(pit, *planes, supports=bolts), "wedge")["fos"] == pytest.approx(1.3, rel=0.01)


def goodman_and_brays_slope(folder, *joint, friction=38.15, **more):
    pit = Pit(folder, [*face(93.3, 56.57), (261.6, 105.3)], 33, cell=1, radius=270)
    materials = ROCK.replace("26,", "25,").replace("30,20", f"{friction},0")
    return run(pit, (60, 180, *joint), materials=materials, line=((-30, 0), (250, 0)), **more)


def test_goodman_and_brays_slope_as_a_dem(tmp_path):
    toppled = goodman_and_brays_slope(tmp_path, 10, columns="spacing")
    assert toppled["sections"][0]["mode"] == "toppling"
    assert check(toppled, "toppling")["fos"] == pytest.approx(1.0, rel=0.03)


def test_columns_that_could_topple_need_a_spacing(tmp_path):
    unmeasured = goodman_and_brays_slope(tmp_path, friction=25)
    assert (check(unmeasured, "toppling")["verdict"], unmeasured["sections"][0]["verdict"]) == (
        "not_assessed",
        "incomplete",
    )


def test_verdicts_with_no_joints_harmless_joints_and_no_friction(tmp_path):
    pit = Pit(tmp_path, face(20, 60))
    bare = analyse_pit(**pit.files())
    assert [bare["sections"][0][name] for name in ("verdict", "fos_planar", "n_joints")] == ["incomplete", None, 0]
    assert {row["verdict"] for row in bare["checks"] if row["mode"] != "rock_mass"} == {"not_assessed"}
    assert run(pit, (80, 90))["sections"][0]["verdict"] == "pass"
    assert "no friction angle" in run(pit, (80, 90), materials=ROCK.replace("30,20", ","))["sections"][0]["summary"]
    assert (
        run(pit, (80, 90), required_overall=10, materials=ROCK.replace("100", "10"))["sections"][0]["verdict"] == "fail"
    )


def test_a_face_that_is_turned_from_its_wall_is_solved_at_its_true_angle(tmp_path):
    pit, turn = Pit(tmp_path, [], cell=0.25, radius=60), math.radians(40)

    def heights(uphill, along):
        lower = np.interp(uphill * math.cos(turn) + along * math.sin(turn), *np.transpose(face(10, 75)))
        return 100 + lower + np.interp(uphill - 25, *np.transpose(face(30, 70)))

    files = pit.files(dem=pit.raster("dem.tif", heights), line=((-20, 0), (55, 0)))
    direction = analyse_pit(**files)["benches"][0]["face_direction"]
    assert abs(direction - 180) == pytest.approx(40, abs=1)
    tables = analyse_pit(**files, joints=pit.joints((55, direction - 180)))
    expected = plane_fos(10, 75, 55, 26, 20, 30, crack=critical_crack(10, 75, 55))
    assert check(tables, "planar", "bench")["fos"] == pytest.approx(expected, rel=0.02)
    assert "Face 1: turned over 20°" in tables["sections"][0]["warnings"]


def test_a_vertical_set_topples_whichever_way_its_mean_leans(tmp_path):
    pit = Pit(tmp_path, face(20, 70), cell=1)
    leaning_in, leaning_out = (
        check(run(pit, *[(dip, turn + 180 * side, 0.3) for dip, side in ((84, 0), (86, 0), (88, 0), (86, 1))],
                  columns="spacing", sets=1, joint_rule="worst"), "toppling")["fos"]
        for turn in (180, 0)
    )  # fmt: skip
    assert leaning_in is not None
    assert leaning_out == pytest.approx(leaning_in, rel=1e-3)


def test_near_misses_and_tips_draw_warnings(tmp_path):
    pit = Pit(tmp_path, face(20, 70), cell=1)
    assert "add spacing" in run(pit, (70, 146))["sections"][0]["warnings"]
    assert not any(words in run(pit, (70, 120))["sections"][0]["warnings"] for words in ("add spacing", "a tip"))
    assert "may be a tip" in run(Pit(tmp_path, face(20, 36), cell=1), (70, 120))["sections"][0]["warnings"]


def test_the_probability_that_friction_is_below_the_dip(tmp_path):
    tables = run(
        Pit(tmp_path, face(30, 70)),
        (27, 0),
        materials=COHESIONLESS,
        trials=2000,
        orientation_sd=0,
        allowed_probability=0.1,
        required_overall=1.0,
        required_bench=1.0,
    )
    row = check(tables, "planar")
    assert row["probability"] == pytest.approx(truncnorm.cdf(-1, -3, 3), abs=0.002)
    assert row["probability_low"] < row["probability"] < row["probability_high"]
    assert (row["fos"] > 1, row["verdict"], tables["sections"][0]["verdict"]) == (True, "fail", "fail")
    assert row["drivers"].startswith("J1 friction +1.00")
    assert sum(json.loads(row["histogram"])[:10]) == round(2000 * row["probability"])


def test_scatter_gives_wedges_and_toppling_a_probability(tmp_path):
    rng = np.random.default_rng(4)
    planes = [
        (dip + rng.normal(0, 4), turn + rng.normal(0, 5), 2)
        for dip, turn in ((50, -50), (50, 50), (65, 180))
        for _ in range(12)
    ]
    tables = run(
        Pit(tmp_path, face(20, 60)), *planes, columns="spacing", materials=ROCK.replace("30,20", "36,0"), trials=500
    )
    for mode in ("wedge", "toppling"):
        row = check(tables, mode)
        assert 0 < row["probability"] < 1
        assert (row["probability"] > 0.5) == (row["fos"] < 1)


def test_the_probability_that_clay_is_too_weak(tmp_path):
    """With no friction FS is in proportion to cohesion, whatever the surface."""
    files = Pit(tmp_path, face(10, 60), radius=40).files(
        "name,model,unit_weight,cohesion,friction_angle\nclay,mohr_coulomb,20,48,0", ((-20, 0), (35, 0))
    )
    row = check(analyse_pit(**files, trials=2000, method="bishop"), "rock_mass")
    assert row["probability"] == pytest.approx(truncnorm.cdf((1 / row["fos"] - 1) / 0.3, -3, 3), abs=0.003)
    weak = check(
        analyse_pit(
            **Pit(tmp_path, face(10, 45)).files("name,model,unit_weight,ucs,mi,gsi\nweak,hoek_brown,25,30,2,9"),
            trials=500,
            water_depth=6,
            water_sd=1,
        ),
        "rock_mass",
    )
    assert weak["mean_fos"] == pytest.approx(weak["fos"], rel=0.03)
    assert {driver.rsplit(" ", 1)[0] for driver in weak["drivers"].split("; ")} == {"UCS", "GSI", "water level"}


def test_the_kinematic_map_across_its_windows(tmp_path, command):
    pit = Pit(tmp_path, face(30, 60), 140, cell=0.25)  # 640 cells across, so four windows
    joints = pit.joints((45, 0), (70, 10), (75, 180), (20, 90))
    assert command("kinematic-map", dem=pit.dem(), joints=joints, friction=30, output=tmp_path / "map.tif")[0] == 0
    with rasterio.open(tmp_path / "map.tif") as file, rasterio.open(pit.dem()) as dem:
        bands, heights = file.read(), dem.read(1)
        assert file.descriptions == ("planar", "wedge", "flexural_toppling", "direct_toppling")
    on_face, level = (heights > 102) & (heights < 128), np.isin(heights, (100, 130))
    assert np.unique(bands[[0, 2]][:, on_face]).tolist() == [0.25]
    assert (bands[0][level] == 0).mean() > 0.99


def test_fifty_thousand_joints_find_the_one_that_matters(tmp_path):
    """All are too flat to slide but one, whose FS is tan(phi) / tan(dip)."""
    pit, rng = Pit(tmp_path, benched(1, 12, 70, 0), cell=1), np.random.default_rng(0)
    planes = np.column_stack(
        [rng.uniform(5, 20, 50_000).round(1), rng.uniform(0, 360, 50_000).round(1), np.zeros(50_000)]
    )
    planes[31_234] = 50, 0, 0
    tables = analyse_pit(**pit.files(joints=pit.joints(*planes, columns="cohesion")))
    assert check(tables, "planar")["worst_fos"] == pytest.approx(np.tan(np.radians(30)) / np.tan(np.radians(50)))
    assert "50/180" in tables["sections"][0]["warnings"]
    assert max(row["total"] for row in tables["kinematics"]) <= 50_000


def test_a_plane_that_is_steeper_than_its_face_is_said_to_come_out_of_a_steep_part(tmp_path):
    """The lower 15 m stand at 65 degrees and the upper 20 at 85, which is 76 in all."""
    pit = Pit(tmp_path, [(0, 0), (7, 15), (8.75, 35)], cell=0.25, radius=50)
    files = pit.files(ROCK.replace("30,20", "30,0"), ((-20, 0), (45, 0)), joints=pit.joints((79, 0)))
    tables = analyse_pit(**files, orientation_sd=0, rocks=0)
    (section,) = tables["sections"]
    assert section["summary"].startswith("Plane slide on J1, a steep part of")
    assert "The face stands at 76° from toe to crest, but the part that the 79° plane" in section["warnings"]
