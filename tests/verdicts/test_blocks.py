"""Located faults, and the blocks that they cut from the DEM."""

import math

import numpy as np
import pytest
from closed_forms import critical_crack, plane_fos, symmetric_wedge
from verdict_walls import FOUR_BENCHES, Nose, run, seam, tangents
from walls import Pit, benched, check, face, read_rows, write_features

from highwall.api import InputError


def faults(pit, *rows):
    """Each is (dip, turn from the wall's direction, uphill, along, height over the toe, friction, cohesion, length)."""
    lines = ["name,dip,dip_direction,x,y,z,friction_angle,cohesion,length"]
    for number, (dip, turn, uphill, along, height, *rest) in enumerate(rows, 1):
        level = "" if height is None else 100 + height
        cells = [f"F{number}", dip, (pit.direction + turn) % 360, *pit.point(uphill, along), level, *rest, "", ""]
        lines.append(",".join(map(str, cells[:9])))
    return pit.table("faults", "\n".join(lines))


def wedge(pit, *rest, uphill=0, along=0, height=0):
    return faults(pit, *((50, turn, uphill, along, height, *(rest or [20])) for turn in (-45, 45)))


def verdicts(tables):
    return [row["verdict"] for row in tables["sections"]]


@pytest.mark.parametrize("height", [0, None])
def test_two_faults_through_the_toe_of_four_benches(tmp_path, height):
    pit = Pit(tmp_path, FOUR_BENCHES, radius=120)
    tables = run(pit, faults=wedge(pit, 20, 0, 200, height=height))
    (block,), (section,) = tables["blocks"], tables["sections"]
    assert block["volume"] == pytest.approx(18_500, rel=0.03)
    assert block["fos"] == pytest.approx(symmetric_wedge(60, 56.4, 50, 45, 26, 0, 20)[0], rel=1e-3)
    assert (block["structures"], block["movement"], block["verdict"]) == ("F1 and F2", "slides on F1 and F2", "fail")
    assert (section["verdict"], section["mode"], section["scale"]) == ("fail", "block", "overall")
    back = 60 / (math.tan(math.radians(50)) * math.cos(math.radians(45)))
    assert section["setback"] == pytest.approx(back - FOUR_BENCHES[-1][0], abs=2)
    assert {row["name"] for row in tables["fault_traces"]} == {"F1", "F2"}


@pytest.mark.parametrize(("direction", "cell"), [(180, 0.5), (45, 0.5), (293, 1), (98, 0.25)])
def test_a_wedge_with_cohesion_water_and_shaking_at_any_bearing(tmp_path, direction, cell):
    pit = Pit(tmp_path, face(30, 70), direction, cell, radius=60)
    (block,) = run(pit, faults=wedge(pit, 25, 30), wet_fill=1, kh=0.1)["blocks"]
    dry, volume = symmetric_wedge(30, 70, 50, 45, 26, 30, 25)
    assert block["volume"] == pytest.approx(volume, rel=0.01)
    assert block["fos_static"] == pytest.approx(dry, rel=0.01)
    assert block["fos_wet"] == pytest.approx(symmetric_wedge(30, 70, 50, 45, 26, 30, 25, 9.81 * 30 / 6)[0], rel=0.01)
    plunge, friction = math.atan(math.tan(math.radians(50)) / 2**0.5), symmetric_wedge(30, 70, 50, 45, 26, 0, 25)[0]
    shaken = (dry - friction * 0.1 * math.tan(plunge)) / (1 + 0.1 / math.tan(plunge))
    assert block["fos_seismic"] == pytest.approx(shaken, rel=0.01)
    assert block["height"] == pytest.approx(30, abs=0.7)


@pytest.mark.parametrize("direction", [180, 31])
def test_one_fault_cuts_off_a_nose(tmp_path, direction):
    pit = Nose(tmp_path, face(30, 70), direction, radius=90)
    (block,) = run(pit, faults=faults(pit, (40, 0, 0, 0, 0, 30)))["blocks"]
    assert (block["volume"], block["fos"]) == (pytest.approx(9280, rel=0.01), pytest.approx(tangents(30, 40), rel=1e-3))


@pytest.mark.parametrize("direction", [180, 250])
def test_a_base_between_two_vertical_sides(tmp_path, direction):
    pit = Pit(tmp_path, face(30, 70), direction, radius=70)
    planes = faults(pit, (35, 0, 0, 0, 0, 25, 20), (90, 90, 0, -6, 0, 0), (90, 90, 0, 6, 0, 0))
    (block,) = run(pit, faults=planes)["blocks"]
    area = 30**2 / 2 * (1 / math.tan(math.radians(35)) - 1 / math.tan(math.radians(70)))
    assert block["volume"] == pytest.approx(12 * area, rel=0.01)
    assert block["fos"] == pytest.approx(plane_fos(30, 70, 35, 26, 20, 25), rel=0.01)


def test_a_third_fault_or_a_steep_set_releases_a_wedge_that_the_hill_would_hold(tmp_path):
    pit = Pit(tmp_path, [*face(30, 70), (18, 30), (300, 30 + 282 * 0.5)], cell=1, radius=150)
    sides = [(30, turn, 0, 0, 0, 12) for turn in (-45, 45)]
    assert run(pit, faults=faults(pit, *sides))["blocks"] == []
    expected = pytest.approx(symmetric_wedge(30, 70, 30, 45, 26, 0, 12)[0], rel=1e-3)
    released = run(pit, faults=faults(pit, *sides, (90, 0, 25, 0, 30, 30)))
    assert (released["blocks"][0]["structures"], released["blocks"][0]["fos"]) == ("F1, F2 and F3", expected)
    by_a_set = run(pit, [(85, 180, "", 45, 0, "")], placed=False, faults=faults(pit, *sides))
    assert expected in [row["fos"] for row in by_a_set["blocks"]]


def test_a_long_set_is_a_side_and_a_short_one_is_not(tmp_path):
    pit = Pit(tmp_path, face(30, 70), radius=70)
    fault = faults(pit, (50, -45, 0, 0, 0, 20))
    long, short = (run(pit, [(50, 225, "", 20, 0, length)], placed=False, faults=fault) for length in ("", 2))
    fos, volume = symmetric_wedge(30, 70, 50, 45, 26, 0, 20)
    largest = max(long["blocks"], key=lambda row: row["volume"])
    assert (largest["fos"], largest["volume"]) == (pytest.approx(fos, rel=1e-3), pytest.approx(volume, rel=0.1))
    assert (verdicts(long), verdicts(short), short["blocks"]) == (["fail"], ["pass"], [])


def test_a_seam_that_dips_along_the_wall_slides_against_a_fault(tmp_path):
    pit, gradient = Pit(tmp_path, face(30, 70), radius=90), math.tan(math.radians(30)) / 2**0.5
    contacts = [
        pit.raster(f"{name}.tif", lambda uphill, along, rise=rise: 101 + rise + gradient * (uphill + along))
        for name, rise in (("floor", 0), ("roof", 0.2))
    ]
    materials = seam(15, top_surface="roof", bottom_surface="floor")
    tables = run(pit, materials=materials, contacts=contacts, faults=faults(pit, (90, 90, 0, 0, 0, 0)))
    # With no friction on the side, the seam bears its share of the weight and the line of intersection drives it.
    expected = math.cos(math.radians(30)) * math.tan(math.radians(15)) / math.sin(math.atan(gradient))
    normal = math.cos(math.atan(gradient)) ** 2 / math.cos(math.radians(30)) ** 2
    assert tables["blocks"][0]["fos"] == pytest.approx(expected * normal, rel=1e-3)


@pytest.mark.parametrize(
    "rows",
    [
        [(50, turn, 0, 0, -4, 20) for turn in (-45, 45)],
        [(50, turn, 0, 0, 0, 20, 0, 10) for turn in (-45, 45)],
        [(50, turn, 0, 0, 0, 20) for turn in (135, 225)],
        [(45, 60, 0, 0, 0, 15)],
        [(35, 0, 0, 0, -8, 15)],
    ],
    ids=["buried", "short", "into the wall", "oblique and alone", "along the wall and buried"],
)
def test_faults_that_free_nothing_condemn_nothing(tmp_path, rows):
    pit = Pit(tmp_path, face(30, 70), radius=90)
    tables = run(pit, faults=faults(pit, *rows))
    assert (verdicts(tables), [row for row in tables["blocks"] if row["verdict"] == "fail"]) == (["pass"], [])


def test_a_fault_along_the_wall_is_followed_with_the_worst_crack(tmp_path):
    pit = Pit(tmp_path, face(30, 70), 140, radius=90)
    tables = run(pit, faults=faults(pit, (40, 0, 0, 20, 0, 25, 40)))
    expected = plane_fos(30, 70, 40, 26, 40, 25, crack=critical_crack(30, 70, 40))
    assert check(tables, "seam")["fos"] == pytest.approx(expected, rel=0.01)


def test_a_block_counts_where_it_lies_and_nowhere_else(tmp_path):
    pit = Pit(tmp_path, face(20, 70), cell=1, radius=150)
    lines = pit.lines(*(((-30, along), (60, along)) for along in (-20, 80)))
    assert verdicts(run(pit, faults=wedge(pit), sections=lines)) == ["fail", "pass"]
    apart = run(pit, faults=wedge(pit, along=-90), sections=lines)
    assert (verdicts(apart), [row["verdict"] for row in apart["blocks"]]) == (["pass", "pass"], ["fail"])
    assert "fail" in verdicts(run(pit, faults=wedge(pit, uphill=4.4, along=37, height=12), sections=None, spacing=140))


def test_loads_support_and_groundwater_act_on_a_block(tmp_path):
    pit = Pit(tmp_path, face(30, 70), radius=60)
    planes = wedge(pit, 25, 30)
    (fos, volume), friction = symmetric_wedge(30, 70, 50, 45, 26, 30, 25), symmetric_wedge(30, 70, 50, 45, 26, 0, 25)[0]
    top, weight = 3 * volume / 30, 26 * volume
    loads = pit.areas("loads", (face(30, 70)[1][0], 60, {"pressure": 100}))
    loaded = run(pit, faults=planes, loads=loads)["blocks"][0]
    assert loaded["fos"] == pytest.approx(friction + (fos - friction) * weight / (weight + 100 * top), rel=0.01)

    def bolted(length):
        supports = pit.areas("supports", (-1, 12, {"pressure": 40, "length": length}))
        return run(pit, faults=planes, supports=supports)["blocks"][0]["fos"]

    plunge = math.atan(math.tan(math.radians(50)) / 2**0.5)
    pull = 40 * top**0.5 * 30 / math.sin(math.radians(70)) / weight
    expected = (fos + friction * pull * math.tan(plunge)) / (1 - pull / math.tan(plunge))
    assert (bolted(40), bolted(0.2)) == (pytest.approx(expected, rel=0.03), pytest.approx(fos, rel=0.02))
    # Under water that stands above it all, a block with no cohesion is only lighter.
    drowned = run(pit, faults=wedge(pit, 25), pond_level=140)["blocks"][0]
    assert drowned["fos"] == pytest.approx(friction, rel=0.03)


def trace(pit, turn, heights=(0, 10, 20, 30)):
    """Where the plane 50/turn through the toe meets a face of 30 m at 70 degrees, and its top."""
    rise, cos, sin = math.tan(math.radians(50)), math.cos(math.radians(turn)), math.sin(math.radians(turn))
    places = [(height / math.tan(math.radians(70)), height) for height in heights] + [(25, 30), (35, 30)]
    points = [pit.point(uphill, (uphill * cos - height / rise) / sin) for uphill, height in places]
    return {"type": "LineString", "coordinates": points}


def test_a_plane_is_fitted_to_a_trace(tmp_path):
    pit = Pit(tmp_path, face(30, 70), 200, radius=60)
    shapes = write_features(tmp_path / "t.geojson", [trace(pit, -45), trace(pit, 45)], [{"friction": 20}] * 2)
    tables = run(pit, faults=shapes)
    fitted = {row["name"]: (row["dip"], row["dip_direction"]) for row in tables["fault_traces"]}
    assert fitted == {"F1": pytest.approx((50, 155), abs=1), "F2": pytest.approx((50, 245), abs=1)}
    assert verdicts(tables) == ["fail"]


def test_a_fault_that_cannot_be_used_is_named(tmp_path):
    pit = Pit(tmp_path, face(30, 70), radius=50)
    x, y = pit.point(0)
    straight = {"type": "LineString", "coordinates": [pit.point(20, along) for along in (-20, 0, 20)]}
    for source, words in (
        (f"name,x,y,dip,dip_direction\nGood,{x},{y},50,90\nMain,{x},{y},,", "no orientation"),
        (f"name,x,y,dip,dip_direction\nMain,{x},{y},50,", "no usable orientation"),
        (f"name,x,y,z,dip,dip_direction\nMain,{y},{x},100,50,90", "off the DEM"),
        (f"name,x,y,dip,dip_direction\nMain,{x + 90},{y},50,90", "give its z"),
        ("name,dip,dip_direction\nMain,50,90", "no position"),
        (straight, "too straight"),
    ):
        is_text = isinstance(source, str)
        path = (
            pit.table("f", source) if is_text else write_features(tmp_path / "f.geojson", [source], [{"name": "Main"}])
        )
        with pytest.raises(InputError, match=f"'Main' .*{words}"):
            run(pit, faults=path)
    with pytest.raises(InputError, match="the limit is 200"):
        run(pit, faults=faults(pit, *[(50, 0, 0, 0, 0, 20)] * 201))


def test_a_fault_stays_where_it_was_when_the_ground_that_placed_it_is_dug_away(tmp_path, command):
    pit = Pit(tmp_path, face(30, 70), radius=60)
    run(
        pit, faults=faults(pit, (50, 60, 20, 0, None, 20)), north="magnetic", declination=10, output=tmp_path / "a.gpkg"
    )
    dug = pit.raster("dug.tif", lambda uphill, _: pit.ground(uphill - np.float64(22)))
    assert command("resurvey", tmp_path / "a.gpkg", dem=dug, output=tmp_path / "b.gpkg")[0] == 0
    row = read_rows(tmp_path / "b.gpkg", "fault_traces")[0]
    assert (row["point_z"], row["dip_direction"]) == pytest.approx((130, 250))


def test_a_wedge_that_passes_just_under_a_toe_is_one_block_in_scale(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 7.6), radius=60)
    tables = run(pit, faults=wedge(pit, 40))
    assert {(row["scale"], row["verdict"]) for row in tables["blocks"]} == {("overall", "fail")}


def test_a_step_at_the_toe_changes_the_scale_of_nothing_above_it(tmp_path):
    pit = Pit(tmp_path, [(-5, -3.5), (-4, 0), *face(18, 70)], radius=60)
    (block,) = run(pit, faults=wedge(pit, 40, uphill=1.6, height=4.4))["blocks"]
    assert (block["scale"], block["verdict"]) == ("overall", "fail")


MUCK = [(-2.9, 0), (3 / math.tan(math.radians(70)), 3), face(30, 70)[1]]
WEAK_ROCK = "name,model,unit_weight,cohesion,friction_angle,joint_friction_angle\nrock,mohr_coulomb,26,150,38,35\n"


def test_muck_against_the_toe_holds_neither_a_wedge_nor_a_slab(tmp_path):
    pit = Pit(tmp_path, MUCK, radius=70)
    assert run(pit, faults=wedge(pit, uphill=0.18, height=0.5))["sections"][0]["fos"] == pytest.approx(
        symmetric_wedge(30, 70, 50, 45, 26, 0, 20)[0], rel=1e-3
    )
    slab = run(pit, faults=faults(pit, (40, 0, 0.18, 0, 0.5, 20)))
    assert slab["sections"][0]["fos"] == pytest.approx(tangents(20, 40), rel=0.01)


def test_a_wedge_just_under_the_toe_breaks_out_of_weak_rock_only(tmp_path):
    pit = Pit(tmp_path, face(30, 70), radius=70)
    (block,) = run(pit, materials=WEAK_ROCK, faults=wedge(pit, height=-1.5))["blocks"]
    assert symmetric_wedge(30, 70, 50, 45, 26, 0, 20)[0] < block["fos"] < 1
    assert run(pit, faults=wedge(pit, height=-1.5))["blocks"] == []


def test_an_active_block_drives_a_passive_one_where_a_fault_splits_them(tmp_path):
    pit = Pit(tmp_path, face(30, 70), radius=70)
    bend = 10.7, 0, 2 + 10 * math.tan(math.radians(5))
    two = [(5, 0, *bend, 12), (55, 0, *bend, 15)]
    assert run(pit, faults=faults(pit, *two))["sections"][0]["fos"] == pytest.approx(tangents(12, 5), rel=0.02)
    (split,) = run(pit, faults=faults(pit, *two, (90, 0, *bend, 15)))["sections"]
    assert (split["verdict"], split["fos"] < 0.6) == ("fail", True)  # 4,800 kN/m of thrust against 500


def test_a_trough_in_a_seam_beside_the_line(tmp_path):
    pit, gradient = Pit(tmp_path, face(30, 70), radius=70), math.tan(math.radians(25))
    contacts = [
        pit.raster(
            f"{name}.tif", lambda uphill, along, rise=rise: 105 + rise + gradient * uphill + (along - 12.5) ** 2 / 4
        )
        for name, rise in (("floor", 0), ("roof", 0.3))
    ]
    tables = run(pit, materials=seam(10, top_surface="roof", bottom_surface="floor"), contacts=contacts)
    assert tables["sections"][0]["fos"] == pytest.approx(tangents(10, 25), rel=0.02)


def test_a_narrow_strip_of_bolts_does_not_pass_its_stretch_and_bolts_fail_no_sound_wall(tmp_path):
    pit = Pit(tmp_path, face(30, 70), radius=70)
    strip = pit.areas("supports", (-1, 12, {"pressure": 100, "length": 40}, -1, 1))
    (row,) = run(pit, faults=faults(pit, (40, 0, 0, 0, 0, 30)), supports=strip)["sections"]
    assert (row["verdict"], "only part of this stretch" in row["warnings"]) == ("fail", True)
    assert verdicts(run(pit, supports=pit.areas("supports", (-1, 12, {"pressure": 500, "length": 3})))) == ["pass"]
