"""The sample quarry tells the story that its README does."""

import numpy as np
import pytest

from highwall.api import analyse_pit, copy_sample


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return analyse_pit(**copy_sample(tmp_path_factory.mktemp("sample")))


def letters(rows):
    return "".join(row["name"][0] for row in rows)


def test_most_walls_pass_and_every_verdict_is_firm(tables):
    walls = {}
    for row in tables["sections"]:
        cause = row["mode"] if row["verdict"] == "fail" else row["verdict"]
        walls.setdefault(cause, []).append(row)
    assert {cause: letters(rows) for cause, rows in walls.items()} == {
        "planar": "ABC",
        "incomplete": "IJK",
        "block": "QR",
        "pass": "DEFGHLMNOPSTUVW",
    }
    assert [{row["domain"] for row in walls[cause]} for cause in ("planar", "incomplete", "block")] == [
        {"North"},
        {"South"},
        {"West"},
    ]
    assert not any(row["marginal"] for row in tables["sections"])
    assert min(row["fos"] for row in tables["sections"]) > 1  # it is standing
    assert {row["n_joints"] for row in walls["incomplete"]} == {9}


def test_the_north_wall_fails_above_bench_scale_only(tables):
    failing = {row["scale"] for row in tables["checks"] if (row["mode"], row["verdict"]) == ("planar", "fail")}
    assert failing == {"inter_ramp", "overall"}


def test_the_faults_cut_one_failing_wedge(tables):
    (block,) = (row for row in tables["blocks"] if row["verdict"] == "fail")
    assert (block["structures"], round(block["height"], -1)) == ("F1 and F2", 130)
    dips, directions = np.radians([[46, 48], [56, 148]])
    normals = np.column_stack([np.sin(dips) * np.sin(directions), np.sin(dips) * np.cos(directions), np.cos(dips)])
    line = np.cross(*normals) / np.linalg.norm(np.cross(*normals))
    reactions = np.linalg.solve(np.column_stack([*normals, line]), [0, 0, 1])
    by_friction_alone = reactions[:2].sum() * np.tan(np.radians(30)) / abs(reactions[2])
    assert by_friction_alone < 1 < block["fos"] < 1.1  # so it stands by the faults' cohesion


def test_only_the_benches_over_the_haul_road_let_rocks_through(tables):
    leaking = [row for row in tables["sections"] if row["retention"] < 0.8]
    assert (letters(leaking), max(row["retention"] for row in leaking) < 0.1) == ("EFG", True)
    worst = max(tables["hazards"], key=lambda row: row["rating"])
    assert (worst["road"], worst["section"][0] in "EFG") == ("Haul road", True)
