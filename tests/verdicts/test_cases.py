"""Whole walls whose right verdicts are known from closed forms. They face south, on cells of 0.5 m."""

import math

import numpy as np
import pytest
from closed_forms import critical_crack, plane_fos, symmetric_wedge
from scipy import stats
from verdict_walls import FOUR_BENCHES, HARD_ROCK, Nose, mapped, run, seam, tangents
from walls import Pit, benched, check, face

from highwall.api import analyse_pit


def verdict(tables):
    (row,) = tables["sections"]
    return row["verdict"], row["fos"]


def fails_at(fos, rel=0.01):
    return "fail", pytest.approx(fos, rel=rel)


@pytest.mark.parametrize("more", [{}, {"search": "noncircular", "seed": 5}])
def test_a_level_seam_is_shaken_out(tmp_path, more):
    tables = run(Pit(tmp_path, face(30, 75)), materials=seam(10, top=102.5, bottom=102), kh=0.2, **more)
    assert verdict(tables) == fails_at(math.tan(math.radians(10)) / 0.2)


def test_water_in_a_crack_pushes_a_block_along_a_level_seam(tmp_path):
    tables = run(Pit(tmp_path, face(30, 75)), materials=seam(14, top=102.5, bottom=102), wet_fill=0.5)
    run_of_face = 28 / math.tan(math.radians(75))
    weight, thrust, uplift = 26 * 28 * run_of_face / 2, 9.81 * 14**2 / 2, 9.81 * 14 * run_of_face / 2
    assert verdict(tables) == fails_at((weight - uplift) * math.tan(math.radians(14)) / thrust, 0.02)


@pytest.mark.parametrize("thickness", [0.005, 0.1, 2])
def test_a_dipping_seam_slides_however_thin(tmp_path, thickness):
    pit, gradient = Pit(tmp_path, face(30, 75)), math.tan(math.radians(15))
    contacts = [
        pit.raster(f"{name}.tif", lambda uphill, _, rise=rise: 102 + rise + gradient * uphill)
        for name, rise in (("floor", 0), ("roof", thickness))
    ]
    tables = run(pit, materials=seam(12, top_surface="roof", bottom_surface="floor"), contacts=contacts)
    assert verdict(tables) == fails_at(tangents(12, 15))


def test_a_seam_is_not_lost_inside_a_bed_that_is_listed_first(tmp_path):
    materials = seam(10, top=102.5, bottom=102).replace("\nclay", "\nbed,hoek_brown,26,80,20,70,0,35,,,120,90\nclay")
    assert verdict(run(Pit(tmp_path, face(30, 75)), materials=materials, kh=0.2)) == fails_at(0.882)


def test_a_seam_well_under_the_floor_condemns_nothing(tmp_path):
    tables = run(Pit(tmp_path, face(30, 75)), materials=seam(10, top=95.5, bottom=95), kh=0.2)
    assert verdict(tables)[0] == "pass"
    assert check(tables, "seam", load_case="seismic")["fos"] > 1.1


def test_two_long_joints_among_short_ones(tmp_path):
    pit = Pit(tmp_path, FOUR_BENCHES, radius=120)
    short = [(*plane, "", 35, 0, 2) for turn in (135, 225) for plane in mapped(22, turn, 30)]
    tables = run(pit, [(50, 135, "", 20, 0, 200), (50, 225, "", 20, 0, 200), *short])
    assert verdict(tables) == fails_at(symmetric_wedge(60, 56.4, 50, 45, 26, 0, 20)[0])
    assert sorted(row["count"] for row in tables["joint_sets"]) == [30, 30]


def test_a_fault_borrows_nothing_from_the_set_round_it(tmp_path):
    pit = Pit(tmp_path, FOUR_BENCHES, radius=120)
    tables = run(
        pit, [(35, 180, "fault", 22, 25, ""), *((*plane, "joint", 42, 60, 2) for plane in mapped(30, 180, 30))]
    )
    assert verdict(tables) == fails_at(0.68, 0.02)


def test_a_step_at_the_toe_does_not_make_a_tall_face_a_bench(tmp_path):
    corners = [(0, 0), (1, 3.5), *((6 + x, 3.5 + y) for x, y in face(60, 65))]
    tables = run(Pit(tmp_path, corners, radius=130), [(35, 180, "", 39, 0, "")], placed=False)
    assert verdict(tables) == fails_at(tangents(39, 35))
    assert tables["sections"][0]["scale"] == "overall"
    setback = 60 / math.tan(math.radians(35)) - 60 / math.tan(math.radians(65))
    assert tables["sections"][0]["setback"] == pytest.approx(setback, abs=1)


@pytest.mark.parametrize(("spacing", "direction"), [(30, 180), (40, 180), (55, 77)])
def test_a_nose_gets_a_section_and_fails(tmp_path, spacing, direction):
    pit = Nose(tmp_path, face(30, 70), direction, cell=1, radius=110)
    tables = run(pit, [(40, direction, "", 30, 0, "")], placed=False, sections=None, spacing=spacing)
    on_the_nose = min(tables["sections"], key=lambda row: abs(row["face_direction"] - direction))
    assert on_the_nose["face_direction"] == pytest.approx(direction, abs=12)
    assert (on_the_nose["verdict"], on_the_nose["fos"]) == fails_at(tangents(30, 40))


def test_the_lateral_limit_is_dropped_only_within_the_block_on_a_nose(tmp_path):
    pit = Nose(tmp_path, face(30, 70), cell=1, radius=150)
    lines = pit.lines(*(pit.across_flank(distance) for distance in (15, 100)))
    near, far = run(pit, [(40, 180, "", 30, 0, "")], placed=False, sections=lines)["sections"]
    assert (near["verdict"], near["fos"]) == fails_at(tangents(30, 40))
    assert far["verdict"] == "pass"


@pytest.mark.parametrize("direction", [199, 201])
def test_a_set_just_beyond_the_lateral_limit_fails_too(tmp_path, direction):
    tables = run(Pit(tmp_path, face(30, 70)), [(40, direction, "", 25, 0, "")], placed=False)
    assert verdict(tables)[0] == "fail"
    assert check(tables, "planar")["probability"] == pytest.approx(stats.norm.cdf((200 - direction) / 5), abs=0.02)


def test_a_wedge_is_shaken_down_the_plane_that_it_rests_on(tmp_path):
    tables = run(
        Pit(tmp_path, face(30, 75)), [(25, 205, "", 37, 0, ""), (88, 170, "", 37, 0, "")], placed=False, kh=0.2
    )
    sin, cos = math.sin(math.radians(25)), math.cos(math.radians(25))
    assert verdict(tables) == fails_at((cos - 0.2 * sin) * math.tan(math.radians(37)) / (sin + 0.2 * cos))


WEAK_ROCK = "name,model,unit_weight,cohesion,friction_angle,joint_friction_angle\nrock,mohr_coulomb,25,135,30,35\n"


@pytest.mark.parametrize("line", [((31, 0), (170, 0)), ((-30, 0), (31, 0)), ((31, 0), (-30, 0)), ((20, 0), (42, 3))])
def test_a_line_from_a_bench_checks_the_whole_wall(tmp_path, line):
    pit = Pit(tmp_path, benched(6, 15, 70, 6), cell=1, radius=190)
    tables = run(pit, materials=WEAK_ROCK, line=line)
    assert verdict(tables) == fails_at(1.06, 0.02)
    assert tables["sections"][0]["height"] == pytest.approx(90, abs=0.5)


@pytest.mark.parametrize("hidden", [lambda uphill: uphill > 21, lambda uphill: uphill < 19])
def test_a_wall_does_not_pass_where_the_dem_stops_on_a_bench(tmp_path, hidden):
    pit = Pit(tmp_path, FOUR_BENCHES, radius=110)
    dem = pit.raster("dem.tif", lambda uphill, _: np.where(hidden(uphill), np.nan, pit.ground(uphill)))
    (row,) = run(pit, dem=dem)["sections"]
    assert row["verdict"] == "incomplete"
    assert "extend the survey" in row["summary"]


@pytest.mark.parametrize(
    ("count", "more", "expected"), [(1, {}, "incomplete"), (20, {}, "pass"), (1, {"least_joints": 1}, "pass")]
)
def test_a_pass_needs_enough_readings(tmp_path, count, more, expected):
    pit = Pit(tmp_path, face(30, 70))
    x, y = pit.point(0, 190)
    joints = pit.table("joints", f"x,y,dip,dip_direction,count\n{x},{y},8,0,{count}\n")
    assert verdict(analyse_pit(**pit.files(HARD_ROCK, joints=joints), rocks=0, **more))[0] == expected


@pytest.mark.parametrize("height", [5, pytest.param(15, marks=pytest.mark.slow)])
def test_a_tip_needs_a_material_of_its_own(tmp_path, height):
    pit = Pit(tmp_path, [*face(30, 70), (16, 30), (16 + height / math.tan(math.radians(37)), 30 + height)], radius=110)
    (row,) = run(pit)["sections"]
    assert (row["verdict"], "angle of repose" in row["summary"]) == ("incomplete", True)
    topsoil = seam(45, top_depth=0, bottom_depth=1).replace(",0,45", ",30,45")
    assert verdict(run(pit, materials=topsoil))[0] == "incomplete"
    # A loose heap is at its limit on its own slope, and above it on any deeper surface.
    status, fos = verdict(run(pit, materials=seam(33, top=200, bottom=130)))
    assert status == "fail"
    assert fos >= tangents(33, 37)


def test_a_verdict_names_its_assumptions(tmp_path):
    pit = Pit(tmp_path, face(20, 70))
    assumed = run(pit)["sections"][0]["assumptions"].split("; ")
    assert {"no cohesion on joints", "dry", "no blast damage", "persistent joints"} <= set(assumed)
    given = run(pit, [(8, 0, "", 35, 10, 5)], HARD_ROCK.replace("70,0", "70,0.7"), placed=False, water_depth=9, kh=0.1)
    assert given["sections"][0]["assumptions"] == "no faults"


@pytest.mark.parametrize("water", [{}, {"water_depth": 3}])
def test_a_standing_wall_below_one_gives_the_cohesion_that_holds_it_dry(tmp_path, water):
    (row,) = run(Pit(tmp_path, face(30, 70)), [(45, 180, "", 30, 10, "")], placed=False, **water)["sections"]
    assert "is standing" in row["warnings"]
    held = plane_fos(30, 70, 45, 26, row["least_cohesion"], 30, crack=critical_crack(30, 70, 45))
    assert held == pytest.approx(1, abs=0.005)


def test_a_wall_that_only_water_brings_below_one_is_not_remarked(tmp_path):
    (row,) = run(Pit(tmp_path, face(30, 70)), [(35, 180, "", 38, 0, "")], placed=False, water_depth=1)["sections"]
    assert (row["fos"] < 1, row["least_cohesion"], "is standing" in row["warnings"]) == (True, None, False)


def test_the_cohesion_that_holds_a_slope_of_clay(tmp_path):
    """Taylor's (1937) stability number for a face at 60 degrees with no friction is 0.191."""
    materials = WEAK_ROCK.replace("25,135,30", "20,50,0")
    (row,) = run(Pit(tmp_path, face(20, 60)), materials=materials, tension_crack="none", exit_limit=0)["sections"]
    assert row["least_cohesion"] == pytest.approx(0.191 * 20 * 20, rel=0.02)
