"""The commands as they are typed: their output, messages and exit status."""

import csv
import json

import pytest
from slice_cases import CASES
from walls import Pit, benched, write_features


@pytest.fixture
def files(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1)
    return pit.files(joints=pit.joints((40, 0), (60, 50), (60, -50)))


@pytest.fixture
def section_file(tmp_path):
    (tmp_path / "section.json").write_text(json.dumps(CASES["fredlund_dry"].section))
    return tmp_path / "section.json"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dem": "missing.tif"}, "missing.tif: no such file"),
        ({"spacing": 0.001}, "spacing is 0.001"),
        ({"kh": "nan"}, "kh is nan"),
        ({"method": "guess"}, "invalid choice"),
        ({"crs": "nonsense"}, "not a known CRS"),
        ({"output": "out.shp"}, "ends in .gpkg"),
        ({"water_level": 1, "water_depth": 1}, "one way"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(files, tmp_path, command, change, message):
    code, _, error = command("run", **{**files, "output": tmp_path / "out.gpkg", **change})
    assert (code, error.count("\n"), message in error) == (2, 1, True)
    assert not (tmp_path / "out.gpkg").exists()


def test_files_in_the_wrong_place_are_named(files, tmp_path, command):
    bow_tie = write_features(
        tmp_path / "tie.geojson", [{"type": "Polygon", "coordinates": [[[0, 0], [9, 9], [9, 0], [0, 9], [0, 0]]]}]
    )
    for change, message in (
        ({"dem": files["sections"]}, "not a raster"),
        ({"materials": files["dem"]}, "not a table"),
        ({"joints": files["materials"]}, "no dip column"),
        ({"sections": files["joints"]}, "holds no lines"),
        ({"boundary": bow_tie}, "Self-intersection"),
    ):
        code, _, error = command("run", **{**files, **change}, output=tmp_path / "out.gpkg")
        assert (code, message in error) == (2, True)


def test_solve_prints_json_and_saves_a_figure_and_slices(section_file, tmp_path, command):
    code, out, _ = command(
        "solve",
        section_file,
        "--json",
        method="bishop",
        circle="120,90,80",
        slices=40,
        figure=tmp_path / "f.png",
        slice_table=tmp_path / "s.csv",
    )
    found = json.loads(out)
    assert (code, found["method"], found["surfaces_tried"], found["fos"]) == (
        0,
        "bishop",
        1,
        pytest.approx(2.08, rel=0.01),
    )
    assert found["surface"][0] == pytest.approx([120 + (80**2 - 70**2) ** 0.5, 20], abs=0.01)
    assert {"seconds", "warnings"} < set(found)
    with open(tmp_path / "s.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), sum(float(row["weight (lb/ft)"]) for row in rows)) == (40, pytest.approx(120 * found["area"]))
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_solve_in_words(section_file, command):
    code, out, _ = command(
        "solve", section_file, "--yield-acceleration", polyline="40,60 80,25 120,15 160,20", back_analyse=1.8
    )
    assert code == 0
    assert all(words in out for words in ("Spencer: FS", "Yield acceleration 0.", "FS 1.8 at cohesion", "psf"))
    assert command("solve", section_file, circle="1,2")[0] == command("solve", section_file)[0] == 2


def test_joints(tmp_path, command):
    (tmp_path / "j.txt").write_text("090 88\n092 86\n270 88\n268 86\n180 40\n182 42\n")
    assert "--convention" in command("joints", tmp_path / "j.txt", "--json")[2]
    code, out, _ = command(
        "joints",
        tmp_path / "j.txt",
        "--json",
        convention="dipdir-dip",
        sets=2,
        face="70/185",
        friction=30,
        figure=tmp_path / "net.pdf",
    )
    found = json.loads(out)
    assert (code, found["planes"][0]["dip"], found["planes"][0]["dip_direction"]) == (0, 88, 90)
    assert [(each["count"], round(each["dip"])) for each in found["sets"]] == [(4, 90), (2, 41)]
    assert (found["kinematics"][0]["critical"], found["sets"][1]["fisher_k"] > 100) == (2, True)
    assert "J2" in command("joints", tmp_path / "j.txt", convention="dipdir-dip")[1]
