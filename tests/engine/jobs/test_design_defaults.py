"""The design jobs take what they are not told from the surveyed wall and the outline."""

import json

import pytest
from walls import Pit, benched


@pytest.fixture
def pit(tmp_path):
    return Pit(tmp_path, benched(3, 10, 70, 6), 115, cell=0.5, radius=70)


def cut(command, pit, *floors, outline="floor", **flags):
    areas = pit.areas("outline", *((-10, 20, fields, 30 * n - 15, 30 * n + 10) for n, fields in enumerate(floors)))
    return command("cut", "--json", dem=pit.dem(), raster=pit.folder / "cut.tif", **{outline: areas}, **flags)


def test_a_cut_copies_the_surveyed_benches_down_to_the_outlines_level(command, pit):
    code, out, error = cut(command, pit, {"level": 92})
    assert code == 0, error
    told = cut(command, pit, {}, floor_level=92, design_height=10, design_angle=70, design_width=6)[1]
    assert json.loads(out)["pit_floors"] == json.loads(told)["pit_floors"]
    assert ("design_height is not set, so it is 10 m" in out, "is not set" in told) == (True, False)


def test_what_is_set_is_kept(command, pit):
    out = cut(command, pit, {"level": 92}, floor_level=95, design_angle=60)[1]
    assert json.loads(out)["pit_floors"][0]["level"] == 95
    assert ("design_angle is not" in out, "design_width is not" in out) == (False, True)


@pytest.mark.parametrize(
    ("outline", "floors", "words"),
    [
        ("floor", [{"level": 92}, {"level": 90}], "has several levels"),
        ("floor", [{"name": "deep"}], "Give floor_level"),
        ("crest", [{"level": 130}], "Give floor_level"),
    ],
)
def test_a_level_is_not_guessed(command, pit, outline, floors, words):
    code, _, error = cut(command, pit, *floors, outline=outline)
    assert (code, words in error) == (2, True), error


def test_a_design_takes_the_surveyed_bench_height(command, pit):
    code, out, error = command("design", "--json", **pit.files(), rocks=0)
    assert code == 0, error
    assert [row["design_height"] for row in json.loads(out)["sectors"]] == [10]


def test_a_wall_with_no_benches_gives_no_height(command, tmp_path):
    code, _, error = command("design", **Pit(tmp_path, benched(1, 30, 70, 0), 115, cell=1).files())
    assert (code, "Set design_height, since the DEM shows no benches" in error) == (2, True), error
