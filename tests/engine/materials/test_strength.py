"""Tests and ratings carried into a pit run, and every envelope as a material."""

import json
import math

import numpy as np
import pytest
from closed_forms import critical_crack, plane_forces, plane_fos
from plain_solver import bray_envelope, factor_of_safety, slices_of
from walls import ROCK, Pit, benched, check, face

from highwall.api import InputError, analyse_pit, solve_section

TRIAXIAL = "sig3,sig1\n0,38.3\n5,72.4\n7.5,80.5\n15,115.6\n20,134.3\n"
GROUND, CIRCLE = [[0, 0], [30, 0], [60, 30], [120, 30]], (35, 45, 48)


def table(**columns):
    columns = {"name": "rock", "unit_weight": 26, "joint_friction_angle": 30, **columns}
    return ",".join(columns) + "\n" + ",".join(map(str, columns.values())) + "\n"


def steps(tables):
    return {row["quantity"]: row for row in tables["strengths"]}


def section(**material):
    return {"units": "m-kN", "ground": GROUND, "bottom": -20, "materials": {"rock": {"unit_weight": 26, **material}}}


def test_blanks_come_from_the_lab_and_the_attached_stations(tmp_path):
    pit = Pit(tmp_path, face(30, 60), cell=1)
    rows = [("near", *pit.point(5, 10), 54), ("close", *pit.point(5, -10), 50), ("far", *pit.point(5, 900), 90)]
    stations = pit.table("stations", "station,x,y,rmr89\n" + "\n".join(",".join(map(str, row)) for row in rows))
    materials = table(model="hoek_brown", ucs="", mi="", gsi="", modulus_ratio=400)
    tables = analyse_pit(**pit.files(materials, stations=stations, lab=pit.table("lab", TRIAXIAL)))
    found = steps(tables)
    assert [found[name]["value"] for name in ("ucs", "mi", "gsi")] == pytest.approx([37.4, 15.5, 47], abs=0.01)
    assert found["mb"]["value"] == pytest.approx(15.5 * math.exp(-53 / 28), rel=1e-3)
    assert found["modulus"]["value"] == pytest.approx(0.4 * 37.4 * (0.02 + 1 / (1 + math.exp(13 / 11))), rel=1e-3)
    assert found["mi"]["source"] == "fit to 5 triaxial tests, r2 0.997"
    assert tables["sections"][0]["gsi_source"] == "median of 2 attached stations (dry RMR89 less 5)"
    assert [row["name"] for row in tables["attachments"] if row["kind"] == "station"] == ["near", "close"]
    assert len(json.loads(tables["section_models"][0]["content"])["checks"]["strength"]["principal_tests"]) == 5
    typed = analyse_pit(**pit.files(table(model="hoek_brown", ucs=37.4, mi=15.5, gsi=47)))
    assert check(tables, "rock_mass")["fos"] == pytest.approx(check(typed, "rock_mass")["fos"], rel=2e-3)
    with pytest.raises(InputError, match="mi of rock is blank"):
        analyse_pit(**pit.files(materials, stations=stations, lab=pit.table("lab", "ucs\n50")))


def test_shear_tests_fill_a_soil_and_a_joint(tmp_path):
    pit = Pit(tmp_path, face(10, 40), cell=1)
    rows = [f"soil,{n},{20 + n * 0.5}" for n in (50, 100, 200)] + [f"joint,{n},{5 + n}" for n in (50, 100, 200)]
    lab = pit.table("lab", "test,normal_stress (kPa),shear_stress (kPa)\n" + "\n".join(rows))
    tables = analyse_pit(**pit.files(table(model="mohr_coulomb", joint_friction_angle=""), lab=lab))
    found = [steps(tables)[name]["value"] for name in ("cohesion", "friction_angle", "joint_friction_angle")]
    assert found == pytest.approx([20, math.degrees(math.atan(0.5)), 45])
    assert "Fewer than five tests" in tables["sections"][0]["warnings"]


def ryan(stress):
    return 230 * (1 - math.exp(-math.log(100) * (max(stress, 0) / 2070) ** 0.8)) + 0.63 * stress


@pytest.mark.parametrize(
    ("material", "strength"),
    [
        (
            {"model": "power_law", "coefficient": 0.6, "exponent": 0.8},
            lambda s: 600 * math.copysign(abs(s / 1e3) ** 0.8, s),
        ),
        (
            {
                "model": "rock_bridges",
                "cohesion": 230,
                "friction_angle": math.degrees(math.atan(0.63)),
                "transition": 2070,
            },
            ryan,
        ),
    ],
)
def test_curved_envelopes_match_a_plain_solver(material, strength):
    expected = factor_of_safety("bishop", slices_of(GROUND, CIRCLE, 26), CIRCLE, strength)
    assert solve_section(section(**material), method="bishop", circle=CIRCLE)["fos"] == pytest.approx(
        expected, rel=0.005
    )


@pytest.mark.parametrize(
    ("columns", "strength"),
    [
        ({"model": "hoek_brown", "m": 0.3, "s": 0.0001}, bray_envelope(2e4, 0.3, 1e-4)),
        ({"model": "hoek_brown_1988", "mi": 15, "rmr": 44, "disturbance": 1}, bray_envelope(2e4, 0.275, 8.8e-5)),
        ({"model": "hoek_brown_1995", "mi": 15, "q_prime": 1}, bray_envelope(2e4, 2.03, 0.00198)),
        (
            {"model": "hoek_brown_1992", "mi": 10, "structure": "Very blocky", "surface": "poor"},
            bray_envelope(2e4, 0.4, 0),
        ),
        ({"model": "power_law", "coefficient": 0.6, "exponent": 0.8}, lambda s: 600 * (max(s, 0) / 1e3) ** 0.8),
        (
            {"model": "rock_bridges", "intact_cohesion": 8.3, "intact_friction_angle": 46, "joint_cohesion": 40}
            | {
                "joint_friction_angle": 29,
                "joint_roughness_angle": 3,
                "joint_length": 5.6,
                "joint_spacing": 0.51,
                "bridge_ratio": 2.5,
            },
            ryan,
        ),
        (
            {
                "model": "hoek_brown_1988",
                "ucs": 25,
                "mi": 10,
                "rmr": 58,
                "disturbance": 1,
                "equivalent": "fixed intercept",
                "equivalent_stress": 5,
            },
            lambda s: 230 + s * math.tan(math.radians(26.8)),
        ),
    ],
)
def test_each_model_runs_in_a_pit_with_its_published_envelope_and_exports(tmp_path, command, columns, strength):
    output = tmp_path / "results.gpkg"
    tables = analyse_pit(
        **Pit(tmp_path, face(30, 50), cell=1).files(table(**{"ucs": 20, **columns})), trials=50, output=output
    )
    found = check(tables, "rock_mass")
    assert found["mean_fos"] == pytest.approx(found["fos"], rel=0.06)
    assert command("export", output, "A-A'", output=tmp_path / "a.json")[0] == 0
    solved = solve_section(tmp_path / "a.json", search="circular")
    assert solved["fos"] == pytest.approx(found["fos"], rel=2e-3)
    loaded = [row for row in solved["slices"] if row["normal_stress"] > 20]
    assert [row["shear_strength"] for row in loaded] == pytest.approx(
        [strength(row["normal_stress"]) for row in loaded], rel=0.015
    )


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"model": "hoek_brown_1988", "mi": 10, "rmr": 50}, "needs disturbance 0"),
        ({"model": "hoek_brown", "mi": 10, "rmr": 50}, "rmr76 or rmr89"),
        ({"model": "hoek_brown", "mb": 2}, "needs s"),
        ({"model": "hoek_brown_1995", "mi": 10, "gsi": 50, "disturbance": 0.7}, "has no disturbance"),
        ({"model": "hoek_brown_1992", "mi": 10, "structure": "crushed", "surface": "very good"}, "give mb and a"),
        ({"model": "joseph_barron", "mi": 10, "gsi": 50}, "needs base_friction_angle"),
    ],
)
def test_a_model_that_lacks_an_input_says_which(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        analyse_pit(**Pit(tmp_path, face(10, 50), cell=2).files(table(ucs=50, **columns)))


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("method", ["spencer", "janbu_simplified", "sarma"])
def test_a_base_along_the_foliation_has_its_strength_and_one_across_it_the_rocks(method, sense):
    def fos(inclination):
        plane = {"inclination": sense * inclination, "model": "mohr_coulomb", "cohesion": 20, "friction_angle": 25}
        file = section(model="mohr_coulomb", cohesion=300, friction_angle=40, weak_planes=[plane])
        file["ground"] = [[sense * x, y] for x, y in GROUND]
        return solve_section(file, method=method, polyline=[[sense * 30, 0], [sense * (30 + 30 * 3**0.5), 30]])["fos"]

    assert fos(30) == pytest.approx(plane_fos(30, 45, 30, 26, 20, 25), rel=2e-3)
    assert fos(-30) == pytest.approx(plane_fos(30, 45, 30, 26, 300, 40), rel=2e-3)


@pytest.mark.parametrize("search", ["circular", "noncircular"])
@pytest.mark.parametrize("crack", ["worst", pytest.param("none", marks=pytest.mark.slow)])
def test_a_search_finds_the_foliation_at_its_apparent_dip(tmp_path, search, crack):
    pit = Pit(tmp_path, face(30, 70), 250, cell=1)
    materials = table(model="hoek_brown", ucs=100, mi=25, gsi=70, joint_cohesion=20, weak_sets="S1", weak_tolerance=1)
    files = pit.files(materials, joints=pit.joints((45, 40, "S1"), columns="set"))
    tables, dip = (
        analyse_pit(**files, search=search, tension_crack=crack),
        math.degrees(math.atan(math.cos(math.radians(40)))),
    )
    assert steps(tables)["weak_plane"]["value"] == pytest.approx(dip, abs=0.2)
    exact = min(
        plane_fos(30, 70, each, 26, 20, 30, crack=critical_crack(30, 70, each) * (crack == "worst"))
        for each in (dip - 1, dip + 1)
    )
    assert tables["sections"][0]["fos_rock_mass"] == pytest.approx(exact, rel=0.03)
    assert check(tables, "planar")["verdict"] == "no_mechanism"


def test_a_weak_set_that_is_not_attached_leaves_the_section_unassessed(tmp_path):
    pit = Pit(tmp_path, face(10, 70), cell=1)
    materials = table(model="hoek_brown", ucs=100, mi=25, gsi=70, weak_sets="bedding")
    row = analyse_pit(**pit.files(materials, joints=pit.joints((45, 180, "S1"), columns="set")))["sections"][0]
    assert (row["verdict"], "no joint of that set" in row["status"]) == ("incomplete", True)


def test_short_joints_slide_at_wall_scale_on_ryans_envelope(tmp_path):
    pit = Pit(tmp_path, face(60, 70), 20, cell=1, radius=120)
    materials = table(model="hoek_brown", ucs=41.2, mi=14, gsi=60, intact_cohesion=8.3, intact_friction_angle=46)
    planes = [(42, 5, 5.6, 0.51, 32, 40), (65, 180, 4, 2, 32, 40), (45, 90, 9, 0.1, 32, 40)]
    joints = pit.joints(*planes, columns="length,spacing,friction_angle,cohesion")
    tables = analyse_pit(**pit.files(materials, ((-20, 0), (110, 0)), joints=joints), trials=200)

    def fos(crack):
        area, _, driving, normal = plane_forces(60, 70, 42, 26, crack)
        return ryan(normal / area) * area / driving

    found = check(tables, "planar")
    assert (found["method"], found["fos"]) == (
        "ryan_bridges",
        pytest.approx(min(map(fos, np.linspace(0, 40, 200))), rel=0.01),
    )
    assert found["mean_fos"] == pytest.approx(found["fos"], rel=0.03)
    assert "give bridge_ratio" in found["warnings"]
    classes = [
        (row["dip"], row["outward"], round(row["intact_share"], 3), row["weakest"]) for row in tables["weak_directions"]
    ]
    assert classes == [(40, 1, 0.023, 1), (60, 0, round(0.315 * 2**-1.094, 3), 0)]


def test_hoek_brown_warns_of_few_wide_or_weak_sets(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), cell=1)

    def warnings(*planes):
        joints = pit.joints(*planes, columns="set,spacing,friction_angle")
        return analyse_pit(**pit.files(joints=joints))["sections"][0]["warnings"]

    sets = [(20, 180, "a", 0.3, 35), (85, 90, "b", 0.3, 35), (10, 90, "c", 0.3, 35)]
    assert "Hoek-Brown" not in warnings(*sets)
    assert "only 2 joint set" in warnings(*sets[:2])
    assert "spaced wider" in warnings(*[(*each[:3], 3, 35) for each in sets])
    assert "d is much weaker" in warnings(*sets, (30, 200, "d", 0.3, 12))


def test_a_wall_that_stands_at_peak_and_fails_at_residual_is_flagged(tmp_path, command):
    pit, rock = Pit(tmp_path, face(40, 65), cell=1), {"model": "hoek_brown_1988", "ucs": 12, "mi": 10, "rmr": 44}
    tables = analyse_pit(**pit.files(table(**rock, disturbance=0)), residual="disturbed", output=tmp_path / "r.gpkg")
    row = tables["sections"][0]
    disturbed = analyse_pit(**pit.files(table(model="hoek_brown", ucs=12, m=0.183, s=0.000088)))
    assert row["fos_residual"] == pytest.approx(disturbed["sections"][0]["fos_rock_mass"], rel=0.005)
    assert (row["fos_rock_mass"] > 1.3, row["brittle"], row["verdict"], row["load_case"]) == (
        True,
        1,
        "fail",
        "residual",
    )
    command("export", tmp_path / "r.gpkg", "A-A'", load_case="residual", output=tmp_path / "a.json")
    assert solve_section(tmp_path / "a.json", search="circular")["fos"] == pytest.approx(row["fos_residual"], rel=2e-3)


def test_the_joseph_barron_case_is_its_material_and_needs_a_base_angle(tmp_path):
    pit = Pit(tmp_path, face(40, 65), cell=1)
    assert (
        check(analyse_pit(**pit.files(ROCK), residual="joseph_barron"), "rock_mass", load_case="residual")["verdict"]
        == "not_assessed"
    )
    rock = {"ucs": 80, "mb": 2, "s": 0.004, "base_friction_angle": 33}
    case = analyse_pit(**pit.files(table(model="hoek_brown", **rock)), residual="joseph_barron")["sections"][0]
    material = analyse_pit(**pit.files(table(model="joseph_barron", **rock)))["sections"][0]
    assert case["fos_residual"] == pytest.approx(material["fos_rock_mass"])
    assert (case["fos_residual"] < case["fos_rock_mass"], case["brittle"]) == (True, 0)
