"""Each part of the model, against a closed form."""

import math

import numpy as np
import pytest
from closed_forms import plane_forces, plane_fos
from slice_cases import CASES, points, section, soil

from highwall.api import InputError, solve_section
from highwall.engine.section_file.file import parse_section
from highwall.engine.section_file.problem import SectionProblem

GROUND = [[-20, 0], [0, 0], [20 / math.tan(math.radians(60)), 20], [80, 20]]
PLANE = [[0, 0], [20 / math.tan(math.radians(30)), 20]]
AREA, WEIGHT, DRIVING, NORMAL = plane_forces(20, 60, 30, 25)
FRICTION = math.tan(math.radians(25))


def block(cohesion=30, **more):
    return section("m-kN", GROUND, {"rock": soil(25, cohesion, 25)}, bottom=-20, **more)


@pytest.mark.parametrize("method", ["janbu_simplified", "janbu_corrected", "spencer", "morgenstern_price", "sarma"])
@pytest.mark.parametrize("cohesion", [0, 30])
def test_a_plane_with_a_wet_crack_and_an_earthquake(method, cohesion):
    for loads in ({}, {"kh": 0.1}):
        expected = plane_fos(20, 60, 30, 25, cohesion, 25, **loads)
        assert solve_section(block(cohesion, **loads), method=method, polyline=PLANE)["fos"] == pytest.approx(
            expected, rel=1e-4
        )
    foot = 14 / math.tan(math.radians(30))
    wet = block(
        cohesion, tension_crack={"depth": 6, "water_depth": 6}, water={"line": [[-20, 0], [0, 0], [foot, 20], [80, 20]]}
    )
    assert solve_section(wet, method=method, polyline=PLANE)["fos"] == pytest.approx(
        plane_fos(20, 60, 30, 25, cohesion, 25, crack=6, fill=1), rel=1e-4
    )


@pytest.mark.parametrize("method", ["janbu_simplified", "spencer", "sarma"])
def test_surcharge_ru_and_anchors(method):
    def fos(content):
        return solve_section(content, method=method, polyline=PLANE)["fos"]

    load = 10 * (20 + 60) / 2
    assert fos(block(loads=[{"x0": 15, "x1": 25, "q0": 20, "q1": 60}])) == pytest.approx(
        (30 * AREA + (NORMAL + load * 0.75**0.5) * FRICTION) / (DRIVING + load / 2), rel=1e-4
    )
    with_ru = block()
    with_ru["materials"]["rock"]["ru"] = 0.3
    assert fos(with_ru) == pytest.approx(
        (30 * AREA + (NORMAL - 0.3 * WEIGHT / 0.75**0.5) * FRICTION) / DRIVING, rel=2e-3
    )

    bolt = {"head": [GROUND[2][0] / 2, 10], "end": [30, 10], "force": 1000, "spacing": 2}
    resisting, along = 30 * AREA + (NORMAL + 500 / 2) * FRICTION, 500 * 0.75**0.5
    assert fos(block(anchors=[bolt])) == pytest.approx(resisting / (DRIVING - along), rel=1e-4)
    assert fos(block(anchors=[{**bolt, "mode": "passive"}])) == pytest.approx((resisting + along) / DRIVING, rel=1e-4)
    assert fos(block(anchors=[{**bolt, "end": [15, 10]}])) == pytest.approx(
        fos(block())
    )  # too short to reach the plane
    cracked = plane_forces(20, 60, 30, 25, crack=12)  # the bolt now leaves through the crack
    held = (30 * cracked[0] + (cracked[3] + 500 / 2) * FRICTION) / (cracked[2] - along)
    assert fos(block(anchors=[bolt], tension_crack={"depth": 12})) == pytest.approx(held, rel=1e-4)
    behind = 30 - 10 / math.tan(math.radians(30))
    assert fos(block(anchors=[{**bolt, "force": 2000, "bond_length": 2 * behind}])) == pytest.approx(
        fos(block(anchors=[bolt])), rel=1e-4
    )


@pytest.mark.parametrize("method", ["bishop", "janbu_simplified"])
def test_a_submerged_slope_is_a_dry_one_at_its_buoyant_weight(method):
    wet = CASES["duncan"].section
    dry = {**wet, "water": None, "materials": {"soil": soil(128 - 62.4, 100, 20)}}
    assert solve_section(wet, method=method, circle=(50, 90, 80), slices=200)["fos"] == pytest.approx(
        solve_section(dry, method=method, circle=(50, 90, 80), slices=200)["fos"], rel=1e-3
    )


def test_a_vertical_cut_in_clay_has_taylors_stability_number():
    cut = section("m-kN", points("-20,0 0,0 0,10 30,10"), {"clay": soil(20, 52.2, 0)}, bottom=-10)
    assert solve_section(cut, method="bishop", search="circular")["fos"] == pytest.approx(
        52.2 / (0.261 * 20 * 10), rel=0.005
    )


def test_sand_slides_as_an_infinite_slope_and_says_that_it_is_a_skin():
    found = solve_section(
        section("m-kN", points("-10,0 0,0 20,10 40,10"), {"sand": soil(19, 0, 35)}, bottom=-5), search="circular"
    )
    assert found["fos"] == pytest.approx(math.tan(math.radians(35)) / 0.5, rel=0.002)
    assert any("as shallow as the search allows" in text for text in found["warnings"])


def test_a_base_on_a_contact_takes_the_weaker_side():
    above, below = [[0, 0], PLANE[1], GROUND[2]], [[-20, 0], [0, 0], PLANE[1], [80, 20], [80, -20], [-20, -20]]
    for weak in (above, below):
        regions = [("weak" if each is weak else "strong", each) for each in (above, below)]
        content = section("m-kN", GROUND, {"weak": soil(25, 30, 25), "strong": soil(25, 300, 45)}, regions)
        assert solve_section(content, polyline=PLANE)["fos"] == pytest.approx(
            plane_fos(20, 60, 30, 25, 30, 25), rel=1e-4
        )


def test_the_search_follows_a_fault_and_breaks_out_through_the_toe():
    ground, fault = points("-40,0 0,0 30,50 120,50"), points("10,-20 10.6,-20 60.6,50 60,50")
    regions = [
        ("rock", points("-40,-20 10,-20 60,50 -40,50")),
        ("fault", fault),
        ("rock", points("10.6,-20 120,-20 120,50 60.6,50")),
    ]
    content = section("m-kN", ground, {"rock": soil(26, 250, 38), "fault": soil(26, 0, 18)}, regions)
    drawn = min(
        solve_section(content, polyline=[[0, 0], [10.3 + (y + 20) / 1.4, y], [60.3, 50]])["fos"] or np.inf
        for y in range(0, 30, 2)
    )
    found = solve_section(content, search="noncircular")
    assert found["fos"] <= drawn
    assert found["surface"][0] == pytest.approx([0, 0], abs=0.3)
    assert sum(row["base_length"] for row in found["slices"] if row["material"] == "fault") > 30


def test_limits_bound_the_search_and_draw_warnings():
    base = CASES["acads_1a"].section
    found = solve_section({**base, "search": {"entry": [60, 70], "exit": [10, 25]}}, search="circular")
    assert (found["surface"][0][0], found["surface"][-1][0]) == pytest.approx((25, 60), abs=0.1)
    assert sum("limit set on its" in text for text in found["warnings"]) == 2
    shallow = solve_section({**base, "search": {"max_depth": 2}}, search="circular")
    assert max(np.interp(x, *np.transpose(base["ground"])) - y for x, y in shallow["surface"]) == pytest.approx(
        2, abs=0.03
    )
    assert any("greatest depth" in text for text in shallow["warnings"])
    short = solve_section({**CASES["acads_1b"].section, "ground": points("0,25 30,25 50,35 51,35")}, search="circular")
    assert any("end of the section" in text for text in short["warnings"])


def test_the_worst_crack_is_as_bad_as_any_given_one():
    worst = solve_section(block(tension_crack={"depth": "worst"}), method="bishop", search="circular")
    given = [
        solve_section(block(tension_crack={"depth": depth}), method="bishop", search="circular")["fos"]
        for depth in (0, 2, 4, 6, 8)
    ]
    assert worst["fos"] == pytest.approx(min(given), rel=3e-3)
    assert 1 < worst["crack_depth"] < 7


def test_level_ground_has_no_mechanism_and_no_number():
    found = solve_section(section("m-kN", points("0,0 50,0"), {"clay": soil(20, 30, 0)}, bottom=-20), search="circular")
    assert (found["fos"], found["status"]) == (None, "no mechanism")


def test_yield_acceleration_and_back_analysis_of_a_plane():
    job = SectionProblem(parse_section(block()), "janbu_simplified", polyline=PLANE)
    spare = 30 * AREA + NORMAL * FRICTION - DRIVING
    assert job.yield_acceleration() == pytest.approx(spare / (NORMAL + DRIVING * FRICTION), rel=1e-3)
    assert job.back_analysis(1.2)["value"] == pytest.approx((1.2 * DRIVING - NORMAL * FRICTION) / AREA, rel=1e-3)
    assert job.back_analysis(1.2, vary="friction_angle")["value"] == pytest.approx(
        math.degrees(math.atan((1.2 * DRIVING - 30 * AREA) / NORMAL)), rel=1e-3
    )
    curve = job.back_analysis(1.0, vary="curve")["curve"]
    assert [plane_fos(20, 60, 30, 25, each["cohesion"], each["friction_angle"]) for each in curve] == pytest.approx(
        [1] * 9, abs=1e-3
    )


def test_back_analysis_with_a_search_recovers_li_et_als_strength():
    job = SectionProblem(parse_section(CASES["li"].section), search="circular")
    assert job.back_analysis(1.011)["value"] == pytest.approx(0.598, rel=0.015)


@pytest.mark.parametrize(
    ("surface", "message"),
    [
        ({"circle": (0, 100, 5)}, "does not pass under"),
        ({"circle": (10, 25, 48)}, "outside the regions|lower end"),
        ({"polyline": points("0,0 20,5 10,8 40,20")}, "doubles back"),
        ({"polyline": points("10,2 40,20")}, "lower end"),
    ],
)
def test_an_impossible_surface_is_named(surface, message):
    with pytest.raises(InputError, match=message):
        solve_section(block(), **surface)
