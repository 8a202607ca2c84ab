"""Rockfall as a check of a pit run."""

import pytest
from walls import Pit, benched, check

from highwall.api import analyse_pit


def test_retention_is_a_criterion_only_when_it_is_asked_for(tmp_path):
    def run(width, **more):
        pit = Pit(tmp_path, benched(3, 12, 65, width), cell=1)
        return analyse_pit(**pit.files(line=((-40, 0), (78, 0)), joints=pit.joints((10, 180))), **more)

    assert run(3)["sections"][0]["verdict"] == "pass"
    narrow, wide = run(3, required_retention=0.9), run(14, required_retention=0.9)
    row = narrow["sections"][0]
    assert (row["verdict"], row["mode"], row["fos"], wide["sections"][0]["verdict"]) == (
        "fail",
        "rockfall",
        None,
        "pass",
    )
    assert "% retained, 90% required" in row["summary"] and "uncalibrated" in row["warnings"]
    assert (
        check(narrow, "rockfall", "bench")["retained"]
        == row["retention"]
        == min(each["retained"] for each in narrow["benches"][:2])
    )
    assert narrow["standoffs"][0]["geometry"].centroid.y == pytest.approx(5e6 - row["standoff"] * 0.9996, abs=0.3)
    assert run(3, required_retention=0.9, rocks=0)["sections"][0]["verdict"] == "incomplete"


def test_a_notch_under_the_crest_does_not_hide_the_rockfall(tmp_path):
    standoffs = [
        analyse_pit(**Pit(tmp_path, corners, cell=0.25, radius=40).files(line=((-30, 0), (30, 0))))["sections"][0][
            "standoff"
        ]
        for corners in ([(0, 0), (4, 16), (4.6, 14.5), (5.6, 19)], [(0, 0), (4, 16)])
    ]
    assert standoffs[0] > 0.9 * standoffs[1] > 2
