"""Neighbouring sections become stretches of wall, named and ranked as people would."""

import numpy as np
import pytest
from verdict_walls import HARD_ROCK
from walls import Pit, benched, face

from highwall.api import analyse_pit
from highwall.engine.report.advice import advice_on
from highwall.engine.report.wording import findings_in_words
from highwall.engine.run.pit_run import pit_lines, run_pit
from highwall.engine.settings.settings import Settings
from highwall.engine.site.inputs import Inputs
from highwall.engine.site.site import Site
from highwall.standalone.files import open_inputs


class Square(Pit):
    """A pit with a floor 160 m square."""

    def ground(self, uphill, along=0.0):
        return super().ground(np.maximum(np.abs(uphill), np.abs(along)) - 80)


def test_each_wall_of_a_square_pit_is_one_finding(tmp_path):
    """The set dips to the south, and so out of the north wall alone."""
    pit = Square(tmp_path, face(15, 70), radius=130, cell=1)
    lines = [
        [(side * reach, along)[::turn] for reach in (60, 125)]
        for turn in (1, -1)
        for side in (1, -1)
        for along in (-30, 0, 30)
    ]
    joints = pit.joints((35, 0, 30, 0.5), columns="friction_angle,spacing")
    tables = analyse_pit(**pit.files(HARD_ROCK, sections=pit.lines(*lines), joints=joints), rocks=0)
    first, *others = tables["findings"]
    assert (first["name"], first["sections"], first["verdict"]) == ("North wall, A to C", "A-A', B-B', C-C'", "fail")
    assert {row["name"] for row in others} == {"South wall, D to F", "West wall, G to I", "East wall, J to L"}
    assert [(row["number"], row["verdict"]) for row in others] == [(2, "pass"), (3, "pass"), (4, "pass")]
    assert first["cause"].startswith("Plane slide on J1, overall wall: FS 0.82")
    assert ("keep people from under" in first["advice"], first["confidence"][:4]) == (True, "Firm")
    log = findings_in_words(tables["findings"])
    assert (log[:2], log[-1][:3]) == (["1. North wall, A to C: fail", f"   {first['cause']}"], "4. ")
    assert first["wall_length"] == pytest.approx(90, abs=1)
    assert first["geometry"].area == pytest.approx(90 * pit.corners[1][0], rel=0.3)


def test_a_gap_another_cause_or_no_wall_parts_findings(tmp_path):
    pit = Pit(tmp_path, face(15, 70), 90, radius=200, cell=1)
    lines = [[(-20, along), (45, along)] for along in (-180, -150, -120, -90, 60, 90)]
    names = ["P1", "P3", "P2", "Crusher", "Q1", "Q2", "Floor"]
    sheet = [
        f"{x},{y},{dip},{direction},25,25"
        for dip, direction, along in ((40, 90, -165), (8, 270, 75))
        for x, y in [pit.point(0, along)]
    ]
    files = pit.files(
        HARD_ROCK,
        sections=pit.lines(*lines, [(-90, 0), (-40, 0)], names=names),
        joints=pit.table("joints", "\n".join(["x,y,dip,dip_direction,friction_angle,count", *sheet])),
    )
    found = {row["name"]: row for row in analyse_pit(**files, rocks=0, reach=30)["findings"]}
    assert {name: row["verdict"] for name, row in found.items()} == {
        "West wall, P1 and P3": "fail",
        "West wall, P2 and Crusher": "incomplete",
        "Section Floor": "incomplete",
        "West wall, Q1 and Q2": "pass",
    }
    assert (
        found["West wall, P2 and Crusher"]["advice"]
        == "No joints are attached; map them on this wall, or give design sets."
    )


def test_a_dem_alone_gives_the_benches_and_all_that_a_verdict_needs(tmp_path):
    pit = Pit(tmp_path, face(15, 70))
    with open_inputs({"dem": pit.dem(), "sections": pit.lines(((-30, 0), (60, 0)))}) as inputs:
        site = Site(Inputs(**inputs), Settings())
        tables = run_pit(site, pit_lines(site), lambda *_: None, terrain_alone=True)
    (section,), (bench,) = tables["sections"], tables["benches"]
    assert (section["verdict"], bench["height"]) == ("incomplete", pytest.approx(15, abs=0.2))
    needs = [line.partition(";")[0] for line in section["needs"].splitlines()]
    assert needs == ["The rock is not described", "No joints are attached", "The joints have no friction angle"]


def test_the_end_of_a_short_section_is_not_given_as_a_safe_distance(tmp_path):
    pit = Pit(tmp_path, benched(3, 10, 70, 3), 90, cell=0.5)
    files = pit.files(HARD_ROCK, sections=pit.lines([(-60, 0), (70, 0)]), joints=pit.joints((10, 270)))
    tables = analyse_pit(**files)
    assert "Clean or widen the benches, and keep" in findings_in_words(tables["findings"])[-1]
    cut_short = {**tables["sections"][0], "standoff": 2.5, "standoff_open": 1}
    with open_inputs(files) as inputs:
        system = Site(Inputs(**inputs), Settings()).system
    assert "so 3 m from the toe is not far enough" in advice_on([cut_short], [[]], system)
