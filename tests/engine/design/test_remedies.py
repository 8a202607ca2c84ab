"""Each kind of remedy, held against a closed form, and then applied through the public inputs."""

import math

import numpy as np
import pytest
from closed_forms import critical_crack, plane_forces, plane_fos
from verdict_walls import FOUR_BENCHES, HARD_ROCK, Nose, seam
from walls import Pit, benched, face, read_rows

from highwall.api import analyse_pit

SOIL = "name,model,unit_weight,cohesion,friction_angle,joint_friction_angle\nclay,mohr_coulomb,20,{},{},35\n"
EXACT = {"orientation_sd": 0, "friction_sd": 0, "cohesion_cv": 0}


def run(pit, planes=((8, 180, 35, 0),), materials=HARD_ROCK, **more):
    joints = pit.joints(*planes, columns="friction_angle,cohesion")
    files = {name: more.pop(name) for name in ("dem", "supports", "loads", "faults") if name in more}
    line = ((-pit.radius / 2, 0), (pit.radius - 5, 0))
    return analyse_pit(**pit.files(materials, line, joints=joints, **files), **{"rocks": 0, **EXACT, **more})


def remedy(tables, kind):
    assert [row["verdict"] for row in tables["sections"]] == ["fail"]
    (row,) = (row for row in tables["remedies"] if row["kind"] == kind)
    return row


def verdict(tables):
    return tables["sections"][0]["verdict"]


def bolts(pit, pressure, length):
    return pit.areas("supports", (-20, pit.radius, {"pressure": pressure, "length": length}))


def as_designed(row):
    shape = {
        "design_angle": row["face_angle"],
        "design_height": row["bench_height"],
        "design_width": row["bench_width"],
    }
    return {"wall": "designed", **shape}


PLANE = [(45, 0, 30, 40)]


@pytest.fixture(scope="module")
def plane(tmp_path_factory):
    """30 m at 75 degrees, on a plane at 45 with a friction of 30 and 40 kPa."""
    pit = Pit(tmp_path_factory.mktemp("plane"), face(30, 75), 250, radius=100, cell=1)
    return pit, run(pit, PLANE, remedies=True, boundary=pit.areas("permit", (-60, 40, {})))


def test_flattening_a_face(plane, tmp_path):
    pit, tables = plane
    row = remedy(tables, "flatten")
    angles = np.arange(46, 75, 0.1)
    limit = max(a for a in angles if plane_fos(30, a, 45, 26, 40, 30, crack=critical_crack(30, a, 45)) >= 1.3)
    assert (limit - 2 <= row["value"] <= limit, row["unit"], row["verdict"]) == (True, "degrees", "pass")
    crest = 30 / math.tan(math.radians(row["value"]))
    assert row["cut_volume"] == pytest.approx(30 * 30 * (crest - pit.corners[1][0]) / 2, rel=0.06)
    assert row["crest_to_boundary"] == pytest.approx(40 - crest, abs=1)
    assert verdict(run(Pit(tmp_path, face(30, row["value"]), 250), PLANE)) == "pass"
    again = run(pit, PLANE, **as_designed(row))["sections"][0]
    assert (again["verdict"], again["fos"]) == ("pass", pytest.approx(row["fos"]))


def test_support_on_a_plane(plane):
    pit, tables = plane
    row = remedy(tables, "support")
    # The force T that gives (c A + (N + T sin 45) tan 30) / (S - T cos 45) = 1.3, spread over the face.
    forces = [plane_forces(30, 75, 45, 26, crack) for crack in np.linspace(0, 21, 50)]
    friction, root = math.tan(math.radians(30)), math.sqrt(0.5)
    force = max(
        (1.3 * drive - 40 * area - normal * friction) / (root * (1.3 + friction)) for area, _, drive, normal in forces
    )
    least = force / (30 / math.sin(math.radians(75)))
    assert 0.98 * least <= row["value"] <= 1.1 * least
    assert verdict(run(pit, PLANE, supports=bolts(pit, row["value"], row["bolt_length"]))) == "pass"
    assert verdict(run(pit, PLANE, supports=bolts(pit, row["value"] / 1.11, 100))) == "fail"
    assert verdict(run(pit, PLANE, supports=bolts(pit, row["value"], row["bolt_length"] / 1.11))) == "fail"


def test_a_friction_angle_to_prove(tmp_path):
    pit = Pit(tmp_path, face(30, 75), 250, radius=100, cell=1)
    row = remedy(run(pit, [(40, 0, 30, 40)], remedies=True), "strength")
    angles, crack = np.arange(30, 50, 0.05), critical_crack(30, 75, 40)
    least = min(each for each in angles if plane_fos(30, 75, 40, 26, 40, each, crack=crack) >= 1.3)
    assert (row["applies_to"], row["value"]) == ("joints: friction_angle", pytest.approx(least + 0.25, abs=0.6))
    assert verdict(run(pit, [(40, 0, row["value"], 40)])) == "pass"


def test_what_cannot_work_says_so(plane):
    drain, stand_off = (remedy(plane[1], kind) for kind in ("drain", "stand_off"))
    assert (drain["value"], stand_off["value"], drain["verdict"]) == (None, None, None)
    assert "No water table" in drain["summary"]
    wet = run(plane[0], PLANE, remedies=True, water_level=125)
    assert remedy(wet, "drain")["summary"].startswith("It fails even when drained: Plane slide")


def test_the_finding_offers_the_remedies_that_work(plane):
    (finding,) = plane[1]["findings"]
    offered = [row["summary"] in finding["advice"] for row in plane[1]["remedies"]]
    assert offered == [row["value"] is not None for row in plane[1]["remedies"]]


def test_a_cohesion_to_prove_where_no_friction_would_do(tmp_path):
    pit = Pit(tmp_path, face(20, 80))
    row = remedy(run(pit, [(60, 0, 30, 0)], remedies=True), "strength")
    area, _, drive, normal = plane_forces(20, 80, 60, 26, critical_crack(20, 80, 60))
    least = (1.3 * drive - normal * math.tan(math.radians(30))) / area
    assert (row["unit"], 0.97 * least <= row["value"] <= 1.1 * least) == ("kPa", True)
    assert verdict(run(pit, [(60, 0, 30, row["value"])])) == "pass"


def test_draining_and_strengthening_a_wet_slope(tmp_path):
    pit = Pit(tmp_path, face(20, 45), cell=1)
    tables = run(pit, materials=SOIL.format(25, 32), water_depth=1, remedies=True)
    level, angle = (remedy(tables, kind)["value"] for kind in ("drain", "strength"))
    assert [verdict(run(pit, materials=SOIL.format(25, 32), water_level=each)) for each in (level, level + 0.5)] == [
        "pass",
        "fail",
    ]
    quantity = remedy(tables, "strength")["applies_to"]
    stronger = SOIL.format(25, angle) if quantity == "materials: friction_angle" else SOIL.format(angle, 32)
    assert verdict(run(pit, materials=stronger, water_depth=1)) == "pass"


def test_a_load_is_kept_back_from_the_crest(tmp_path):
    pit, soil = Pit(tmp_path, face(12, 60), cell=1), SOIL.format(30, 32)

    def stockpile(distance):
        return pit.areas("loads", (pit.corners[1][0] + distance, pit.corners[1][0] + distance + 6, {"pressure": 200}))

    row = remedy(run(pit, materials=soil, loads=stockpile(0), remedies=True), "stand_off")
    found = [
        verdict(run(pit, materials=soil, loads=stockpile(each))) for each in (row["value"] + 0.3, row["value"] / 1.2)
    ]
    assert (row["applies_to"], found) == ("loads", ["pass", "fail"])


def test_benches_that_do_not_catch_need_a_stand_off_or_more_width(tmp_path):
    pit = Pit(tmp_path, benched(3, 12, 70, 3), radius=120, cell=1)
    needs = {"rocks": 500, "required_retention": 0.9}
    tables = run(pit, remedies=True, **needs)
    row, needed = remedy(tables, "stand_off"), tables["sections"][0]["standoff"]
    assert needed <= row["value"] <= 1.1 * needed
    assert [verdict(run(pit, stand_off=each, **needs)) for each in (row["value"], 0.9 * needed)] == ["pass", "fail"]
    assert verdict(run(pit, **as_designed(remedy(tables, "flatten")), **needs)) == "pass"
    assert [remedy(tables, kind)["value"] for kind in ("support", "strength")] == [None, None]


def test_a_block_on_two_faults_in_a_pool_of_workers(tmp_path):
    """Their line of intersection plunges at 40.1 degrees, so wider benches would still leave a wedge in a face."""
    pit = Pit(tmp_path, FOUR_BENCHES, radius=130, cell=1)

    def faults(friction, cohesion):
        rows = [
            f"F{n},50,{direction},{pit.origin[0]},{pit.origin[1]},100,{friction},{cohesion}"
            for n, direction in enumerate((135, 225))
        ]
        return pit.table("faults", "\n".join(["name,dip,dip_direction,x,y,z,friction_angle,cohesion", *rows]))

    tables = run(pit, faults=faults(35, 0), remedies=True, workers=2)
    flatter, support, strength = (remedy(tables, kind) for kind in ("flatten", "support", "strength"))
    plunge = math.atan(math.tan(math.radians(50)) * math.sqrt(0.5))
    assert math.degrees(plunge) - 2 <= flatter["value"] == flatter["face_angle"] <= math.degrees(plunge)
    least = math.degrees(math.atan(1.3 * math.tan(plunge) * math.cos(math.radians(50)) / math.cos(plunge)))
    assert (strength["applies_to"], strength["value"]) == (
        "faults: friction_angle",
        pytest.approx(least + 0.25, abs=0.5),
    )
    assert verdict(run(pit, faults=faults(strength["value"], 0))) == "pass"
    held = [
        verdict(run(pit, faults=faults(35, 0), supports=bolts(pit, pressure, support["bolt_length"])))
        for pressure in (support["value"], support["value"] / 1.11)
    ]
    assert held == ["pass", "fail"]


def test_a_seam_between_contact_rasters_is_what_must_be_tested(tmp_path):
    pit, gradient = Pit(tmp_path, face(30, 75), radius=130, cell=1), math.tan(math.radians(20))
    contacts = [
        pit.raster(f"{name}.tif", lambda uphill, _, rise=rise: 102 + rise + gradient * uphill)
        for name, rise in (("top", 0.3), ("base", 0))
    ]
    limits = {"top_surface": "top", "bottom_surface": "base"}
    row = remedy(run(pit, materials=seam(15, **limits), contacts=contacts, remedies=True, workers=2), "strength")
    assert (row["value"], "clay has" in row["summary"]) == (
        pytest.approx(math.degrees(math.atan(1.3 * gradient)) + 0.25, abs=0.5),
        True,
    )
    assert verdict(run(pit, materials=seam(row["value"], **limits), contacts=contacts)) == "pass"


def test_the_flank_of_a_nose_is_not_mended_by_leaving_it_as_it_is(tmp_path):
    """The set is 30 degrees off the flank, so only the nose frees it. It slides until it no longer daylights."""
    pit = Nose(tmp_path, face(30, 70), radius=110, cell=1)
    files = pit.files(HARD_ROCK, pit.across_flank(12), joints=pit.joints((40, 0, 30), columns="friction_angle"))
    assert remedy(analyse_pit(**files, rocks=0, remedies=True, **EXACT), "flatten")["value"] < 55


def test_bolts_do_not_bring_down_a_tall_face_of_strong_rock(tmp_path):
    """Those above a circle's centre pull its top into the hill, which is no way for it to move."""
    pit = Pit(tmp_path, face(50, 84), radius=120, cell=1)
    bare, bolted = (run(pit, method="bishop", **more) for more in ({}, {"supports": bolts(pit, 170, 100)}))
    assert bolted["sections"][0]["fos_rock_mass"] >= 0.98 * bare["sections"][0]["fos_rock_mass"] > 1.3


def test_remedies_are_in_the_dems_units_and_only_on_request(tmp_path, plane, command):
    foot = 1200 / 3937
    place = {"crs": "EPSG:2232", "origin": (3_000_000, 1_280_000), "scale": (1 / foot,) * 2, "height_scale": 1 / foot}
    pit = Pit(tmp_path, face(30, 75), 250, radius=100, cell=1, **place)
    files = pit.files(HARD_ROCK, ((-50, 0), (95, 0)), joints=pit.joints(*PLANE, columns="friction_angle,cohesion"))
    code, out, _ = command("run", "--remedies", **files, rocks=0, **EXACT, output=tmp_path / "out.gpkg")
    assert (code, "East wall, A: fail" in out, " ft long before their bond length" in out) == (0, True, True)
    tables = {name: read_rows(tmp_path / "out.gpkg", name) for name in ("sections", "remedies")}
    for kind, field, size in (("flatten", "value", 1), ("support", "value", 1), ("support", "bolt_length", foot)):
        assert remedy(tables, kind)[field] * size == pytest.approx(remedy(plane[1], kind)[field], rel=0.1)
    assert analyse_pit(**files, rocks=0)["remedies"] == []


def test_flattening_counts_no_bolt_that_it_digs_away_and_no_fault_that_stays_buried(plane):
    pit, tables = plane
    x, y = pit.point(0)
    buried = pit.table("faults", f"name,dip,dip_direction,x,y,z,friction_angle\nF1,20,250,{x},{y},85,15")
    again = run(pit, PLANE, supports=bolts(pit, 30, 40), faults=buried, remedies=True)
    row = remedy(again, "flatten")
    assert (row["value"], "bolts are dug away" in row["summary"]) == (remedy(tables, "flatten")["value"], True)
    assert remedy(again, "strength")["applies_to"].startswith("joints:")


def test_a_flatter_face_under_a_hillside_is_one_face_and_needs_the_survey_behind_it(tmp_path):
    pit = Pit(tmp_path, [*face(20, 70), (60, 30)], radius=36, cell=1)
    row = remedy(run(pit, [(40, 0, 30, 0)], remedies=True), "flatten")
    assert (row["value"], row["bench_height"] > 25, row["verdict"]) == (pytest.approx(39, abs=1), True, "incomplete")


def test_a_circle_that_bears_only_on_a_seam_does_not_undercut_it(tmp_path):
    """A sliver of strong rock on the seam's outcrop had FS 0.45 by Spencer, with the rock's part of its base in
    tension.
    """
    pit = Pit(tmp_path, benched(2, 10, 70, 6))
    contacts = [
        pit.raster(f"{name}.tif", lambda uphill, _, at=at: at + 0.27 * uphill)
        for name, at in (("top", 104), ("base", 103.5))
    ]
    materials = (
        seam(14, top_surface="top", bottom_surface="base")
        .replace(",0,14,", ",5,14,")
        .replace("100,20,70,0,", "86,28,60,0.7,")
    )
    (section,) = run(pit, materials=materials, contacts=contacts)["sections"]
    assert section["fos_rock_mass"] > section["fos_seam"] > math.tan(math.radians(14)) / 0.27


def test_bolts_hold_the_slivers_of_a_soil_face(tmp_path):
    """Rankine: 6 m of this till needs 0.36 x 20 x 6 = 43 kPa at the foot of an upright face, and half on average."""
    pit = Pit(tmp_path, face(20, 70))
    materials = (
        "name,model,unit_weight,cohesion,friction_angle,bottom,joint_friction_angle\n"
        "till,mohr_coulomb,20,2,28,114,\nrock,mohr_coulomb,26,500,45,,35\n"
    )
    (section,) = run(pit, materials=materials, supports=bolts(pit, 60, 15))["sections"]
    assert section["fos_rock_mass"] > 1.3
