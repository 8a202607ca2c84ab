"""The statistical rule on whole walls: means, probabilities by scale, toppling, benches and marginal verdicts."""

import math

import numpy as np
import pytest
from closed_forms import plane_fos
from scipy import stats
from verdict_walls import HARD_ROCK, tangents
from walls import Pit, benched, check, face

from highwall.api import analyse_pit


def run(pit, rows, columns="friction_angle", materials=HARD_ROCK, **more):
    """Rows are (dip, turn from the wall's direction, ...)."""
    line = ((-30, 0), (pit.radius - 5, 0))
    return analyse_pit(**pit.files(materials, line, joints=pit.joints(*rows, columns=columns), **more), rocks=0)


def fisher(dip, fisher_k, count, seed):
    """(dip, turn) round a plane that dips out of the wall, from a normal error of the pole."""
    pole = np.array([0, math.sin(math.radians(dip)), math.cos(math.radians(dip))])
    poles = pole + np.random.default_rng(seed).normal(0, fisher_k**-0.5, (count, 3))
    dips = np.degrees(np.arctan2(np.hypot(poles[:, 0], poles[:, 1]), poles[:, 2]))
    return np.column_stack([dips, np.degrees(np.arctan2(poles[:, 0], poles[:, 1]))]).round(1).tolist()


@pytest.mark.parametrize("count", [20, 200, 2000])
def test_a_sound_set_passes_however_well_it_is_mapped(tmp_path, count):
    pit = Pit(tmp_path, benched(2, 12, 70, 8))
    rows = [(*plane, 35, 10, 12, 3) for plane in fisher(22, 50, count, count)]
    tables = run(pit, rows, "friction_angle,cohesion,length,spacing")
    assert tables["sections"][0]["verdict"] == "pass"
    if count == 2000:
        bench = check(tables, "planar", "bench")
        assert bench["worst_fos"] < 1 < 1.1 < bench["fos"]
        assert "Are they major structures?" in tables["sections"][0]["warnings"]
        worst = run(pit, rows, "friction_angle,cohesion,length,spacing", joint_rule="worst")
        assert (worst["sections"][0]["verdict"], check(worst, "planar", "bench")["fos"]) == (
            "fail",
            pytest.approx(bench["worst_fos"], rel=0.02),
        )


def test_a_typed_mean_is_widened_and_judged_by_scale(tmp_path):
    """With no cohesion it slides where the dip exceeds the friction, and their difference is normal."""
    pit = Pit(tmp_path, benched(4, 15, 75, 5), cell=1, radius=150)
    lenient = {f"required_{scale}": 1 for scale in ("bench", "inter_ramp", "overall")}
    tables = run(pit, [(30, 0, 36)], lateral_limit=60, **lenient)
    rows = [check(tables, "planar", scale) for scale in ("bench", "inter_ramp", "overall")]
    assert [row["fos"] for row in rows] == [pytest.approx(tangents(36, 30))] * 3
    expected = stats.norm.sf(6 / math.hypot(5, 3))
    assert [row["probability"] for row in rows] == [pytest.approx(expected, abs=0.015)] * 3
    assert [(row["allowed_probability"], row["verdict"]) for row in rows] == [
        (0.25, "pass"),
        (0.1, "fail"),
        (0.05, "fail"),
    ]
    assert (
        rows[1]["summary"]
        == f"Planes on J1 fail in {rows[1]['probability']:.0%} of draws; 10% is allowed between ramps"
    )
    assert tables["sections"][0]["setback"] > 0
    for settings in ({"orientation_sd": 0}, {"joint_rule": "worst"}, {"allowed_probability": 0.3}):
        assert run(pit, [(30, 0, 36)], lateral_limit=60, **lenient, **settings)["sections"][0]["verdict"] == "pass"


def test_a_count_weighs_a_row_and_a_harmless_set_dilutes_nothing(tmp_path):
    pit = Pit(tmp_path, face(20, 75))
    rows = [(20 + number / 10, 0, 30, 1, "A") for number in range(15)] + [(45, 0, 30, 5, "A")]
    rows += [(10 + number / 10, 180, 30, 50, "B") for number in range(15)]
    tables = run(pit, rows, "friction_angle,count,set", orientation_sd=0, friction_sd=0)
    assert check(tables, "planar")["probability"] == pytest.approx(5 / 20, abs=0.005)


def test_short_joints_reach_only_the_smaller_scales(tmp_path):
    tables = run(
        Pit(tmp_path, benched(4, 15, 75, 5), cell=1, radius=150), [(45, 0, 30, 6, 2)], "friction_angle,length,spacing"
    )
    assert check(tables, "planar", "bench")["probability"] > 0.9
    overall = check(tables, "planar")
    assert (overall["probability"], overall["method"], overall["verdict"]) == (0, "ryan_bridges", "pass")


@pytest.mark.parametrize(
    ("name", "inter_ramp", "overall"),
    [
        ("low", (1.2, 1.0, 0.25), (1.3, 1.0, 0.15)),
        ("medium", (1.2, 1.0, 0.2), (1.3, 1.05, 0.05)),
        ("high", (1.3, 1.1, 0.1), (1.5, 1.1, 0.05)),
    ],
)
def test_read_and_staceys_criteria(tmp_path, name, inter_ramp, overall):
    tables = run(Pit(tmp_path, benched(4, 8, 70, 5), cell=1), [(8, 180, 35)], criteria=f"read_stacey_{name}", kh=0.1)
    for scale, expected in (("inter_ramp", inter_ramp), ("overall", overall)):
        static, seismic = check(tables, "planar", scale), check(tables, "planar", scale, "seismic")
        assert (static["required"], seismic["required"], static["allowed_probability"]) == expected
    assert {(row["load_case"], row["required"]) for row in tables["checks"] if row["scale"] == "bench"} == {
        ("static", 1.1)
    }


def test_a_users_criteria_by_scale(tmp_path):
    pit = Pit(tmp_path, benched(4, 8, 70, 5), cell=1)
    table = pit.table("criteria", "name,static,overall,probability_inter_ramp\nours,1.25,1.45,0.2\n")
    tables = run(pit, [(8, 180, 35)], criteria_table=table)
    rows = [check(tables, "wedge", scale) for scale in ("inter_ramp", "overall")]
    assert [(row["required"], row["allowed_probability"]) for row in rows] == [(1.25, 0.2), (1.45, 0.05)]


COLUMNS = "friction_angle,length,spacing"


def test_a_column_is_no_taller_than_its_joint(tmp_path):
    (row,) = run(Pit(tmp_path, benched(4, 15, 70, 8), radius=130), [(76, 180, 38, 2, 1.5)], COLUMNS)["sections"]
    assert (row["verdict"], row["setback"]) == ("pass", 0)


def test_toppling_does_not_hang_on_the_exact_spacing(tmp_path):
    pit = Pit(tmp_path, benched(4, 15, 70, 8), radius=130)
    first, second = (run(pit, [(76, 180, 38, 16, spacing)], COLUMNS) for spacing in (3, 4))
    assert first["sections"][0]["verdict"] == second["sections"][0]["verdict"]
    assert first["sections"][0]["probability"] == pytest.approx(second["sections"][0]["probability"], abs=0.25)


def test_a_load_topples_columns_and_only_those_that_move_are_drawn(tmp_path):
    pit = Pit(tmp_path, face(20, 70))
    joints = [(70, 180, 40, "", 4)]
    bare, loaded = (
        run(pit, joints, COLUMNS, **more) for more in ({}, {"loads": pit.areas("loads", (7, 20, {"pressure": 200}))})
    )
    assert check(loaded, "toppling")["fos"] < 0.95 * check(bare, "toppling")["fos"]
    row = next(row for row in bare["slip_surfaces"] if row["mode"] == "toppling")
    _, north, level = np.array(row["geometry"].coords).T
    assert (level <= pit.ground((north - pit.origin[1]) / pit.scale[1]) + 0.05).all()
    # A column lower than its width over tan 20, or 11 m, stands by itself. The last 11 m hold none taller.
    assert 0 < bare["sections"][0]["setback"] < 20 / math.tan(math.radians(25)) - face(20, 70)[1][0] - 11


@pytest.mark.parametrize("spacing", [0.01, ""])
def test_a_face_breaks_back_to_close_joints(tmp_path, spacing):
    pit = Pit(tmp_path, benched(2, 12, 75, 13))
    lower, upper = run(pit, [(55, 0, 25, "", spacing)], COLUMNS, orientation_sd=0)["benches"]
    loss = 12 * (1 / math.tan(math.radians(55)) - 1 / math.tan(math.radians(75)))
    spread = 1 / math.tan(math.radians(38)) - 1 / math.tan(math.radians(75))
    assert (lower["back_break"], upper["back_break"]) == pytest.approx((loss, loss), rel=0.01)
    assert lower["spill"] == pytest.approx(math.sqrt(1.5 * 12 * loss * spread), rel=0.01)
    assert (lower["reliability"], upper["reliability"]) == (1, None)


def test_reliability_is_the_chance_that_no_joint_comes_out_low_enough(tmp_path):
    """The bench has 2.1 m to spare, and joints cross the face at random."""
    pit = Pit(tmp_path, benched(2, 12, 75, 9))
    lenient = {"required_bench": 0.5, "required_overall": 0.5, "allowed_probability": 1, "orientation_sd": 0}
    tables = run(pit, [(55, 0, 40, "", 4)], COLUMNS, required_reliability=0.8, **lenient)
    harmful = 12 - 2.1 / (1 / math.tan(math.radians(55)) - 1 / math.tan(math.radians(75)))
    expected = math.exp(-harmful * math.sin(math.radians(20)) / math.sin(math.radians(75)) / 4)
    assert tables["benches"][0]["reliability"] == pytest.approx(expected, abs=0.01)
    assert (tables["sections"][0]["verdict"], tables["sections"][0]["mode"]) == ("fail", "reliability")


def test_wedges_break_a_crest_back_as_a_plain_simulation_does(tmp_path):
    pit, rng = Pit(tmp_path, benched(2, 12, 75, 10)), np.random.default_rng(0)
    row = run(pit, [(60, turn, 20, "", 5) for turn in (-45, 45)], COLUMNS, orientation_sd=0)["benches"][0]
    depth = 2**0.5 / math.tan(math.radians(60)) - 1 / math.tan(math.radians(75))  # and half its width, for a metre
    # The two sets' traces, 5 m apart square to their planes, cut the face into diamonds with one apex each.
    along = 5 / (math.sin(math.radians(60)) * math.sin(math.radians(45)))
    apexes = 2 * depth / along**2 * 12 * 40
    losses = []
    for count in rng.poisson(apexes, 4000):
        height, offset = rng.uniform([0, -20], [12, 20], (count, 2)).T
        losses.append(np.max(depth * height - np.abs(offset), initial=0))
    assert row["back_break"] == pytest.approx(np.mean(losses), rel=0.04)
    assert row["reliability"] == pytest.approx(np.mean(np.array(losses) <= 10 - 6.9), abs=0.02)


def test_reliability_limits_a_design_and_is_charted(tmp_path, command):
    import json

    pit = Pit(tmp_path, benched(2, 10, 70, 6), cell=1, radius=90)
    files = pit.files(HARD_ROCK, ((-30, 0), (80, 0)), joints=pit.joints((60, 0, 45, 9, 2), columns=COLUMNS))
    lenient = {"required_bench": 0.5, "allowed_probability_bench": 1, "design_height": 8, "rocks": 0}
    _, out, _ = command("design", "--json", **files, **lenient, required_reliability=0.8, figure=tmp_path / "chart.png")
    (sector,) = json.loads(out)["sectors"]
    assert (sector["width_limit"], sector["reliability"] >= 0.8) == ("bench reliability", True)
    assert (tmp_path / "chart.png").stat().st_size > 10_000


def test_a_verdict_near_its_limit_is_marginal(tmp_path):
    pit = Pit(tmp_path, face(20, 70))
    exact = {"orientation_sd": 0, "friction_sd": 0, "cohesion_cv": 0}
    assert plane_fos(20, 70, 30, 26, 0, 37) == pytest.approx(1.305, abs=0.001)
    rows = [run(pit, [(30, 0, friction)], **exact)["sections"][0] for friction in (25, 36.5, 37, 45)]
    assert [(row["verdict"], row["marginal"]) for row in rows] == [("fail", 0), ("fail", 1), ("pass", 1), ("pass", 0)]
    assert {row["more_readings"] for row in rows} == {None}


def test_few_readings_leave_a_verdict_marginal_and_the_advised_number_settles_it(tmp_path):
    pit = Pit(tmp_path, face(20, 75))
    settings = {
        "orientation_sd": 0,
        "friction_sd": 0,
        "required_overall": 1,
        "required_bench": 1,
        "allowed_probability": 0.05,
    }

    def with_times(times):
        rows = [(dip, 0, 41, times, "A") for dip in stats.norm.ppf((np.arange(25) + 0.5) / 25, 30, 11)]
        return run(pit, rows, "friction_angle,count,set", **settings)["sections"][0]

    few = with_times(1)
    assert (few["verdict"], few["marginal"]) == ("fail", 1)
    assert f"about {few['more_readings']} more readings of A" in few["warnings"]
    enough = with_times(1 + few["more_readings"] / 25)
    assert (enough["verdict"], enough["marginal"]) == ("fail", 0)


@pytest.mark.parametrize(
    ("adverse", "mode"),
    [([(55, -45), (55, 45)], "wedge"), ([(45, 0)], "planar")],
)
def test_a_small_adverse_set_is_not_lost_among_thousands_of_readings(tmp_path, adverse, mode):
    rng = np.random.default_rng(0)
    rows = [(*plane, 30) for plane in fisher(15, 100, 3000, 0)]
    rows += [(*(np.add(plane, rng.normal(0, 3, 2))).round(1), 25) for plane in adverse for _ in range(15)]
    (row,) = run(Pit(tmp_path, face(20, 70), cell=1), rows)["sections"]
    assert (row["verdict"], row["mode"]) == ("fail", mode)


def test_two_orientations_under_one_name_still_make_wedges(tmp_path):
    rows = [(76 + number / 10, turn, 20, "A") for number in range(10) for turn in (-55, 55)]
    assert run(Pit(tmp_path, face(20, 80)), rows, "friction_angle,set")["sections"][0]["verdict"] == "fail"


def test_each_reading_keeps_its_own_strength_and_one_length_does_not_stand_for_a_hundred(tmp_path):
    pit = Pit(tmp_path, face(20, 70), cell=1)
    rows = [(25 + number / 100, 0, *((15, 0) if number < 15 else (42, 50))) for number in range(100)]
    tables = run(pit, rows, "friction_angle,cohesion", orientation_sd=0)
    assert check(tables, "planar")["probability"] == pytest.approx(0.15, abs=0.005)
    rows = [(40 + number / 100, 0, 30, "" if number else 1, 3) for number in range(100)]
    assert run(pit, rows, COLUMNS)["sections"][0]["verdict"] == "fail"


@pytest.mark.parametrize(("length", "verdict"), [(20, "pass"), (200, "fail")])
def test_the_tail_of_a_long_set_is_not_a_major_structure_among_its_short_neighbours(tmp_path, length, verdict):
    """The joint at 38 degrees is nearer the short set. Alone it slides, at tan 30 / tan 38."""
    pit = Pit(tmp_path, benched(2, 12, 70, 8))
    rows = [(*plane, 30, 20) for plane in fisher(10, 40, 200, 1)] + [
        (*plane, 70, 1) for plane in fisher(58, 60, 100, 2)
    ]
    section = run(pit, [*rows, (38, 0, 30, length)], "friction_angle,length")["sections"][0]
    assert (section["verdict"], "long joint 38" in section["summary"]) == (verdict, verdict == "fail")
