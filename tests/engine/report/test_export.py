"""One section taken out of a results file."""

import geopandas
import pytest
from walls import ROCK, Pit, benched, check, face, read_rows

from highwall.api import analyse_pit, solve_section

ODD_NAMES = ["=A1", "O'Neil <b>", "$x_$", "[% 1 %]", "../x"]


@pytest.fixture
def files(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1)
    return pit.files(joints=pit.joints((40, 0), (60, 50), (60, -50)))


def test_an_exported_section_repeats_its_check(files, tmp_path, command):
    tables = analyse_pit(**files, kh=0.1, water_depth=4, output=tmp_path / "out.gpkg")
    assert (
        command(
            "export", tmp_path / "out.gpkg", "A-A'", scale="bench", load_case="seismic", output=tmp_path / "a.json"
        )[0]
        == 0
    )
    assert solve_section(tmp_path / "a.json", search="circular")["fos"] == pytest.approx(
        check(tables, "rock_mass", "bench", "seismic")["fos"], rel=1e-6
    )
    assert command("export", tmp_path / "out.gpkg", "A-A'", output=tmp_path / "a.dxf")[0] == 0
    drawing = geopandas.read_file(tmp_path / "a.dxf").set_index("Layer").geometry
    assert set(drawing.index) == {"GROUND", "EXTERNAL", "MATERIAL_ROCK", "WATER_TABLE", "SLIP_SURFACE"}
    assert drawing["GROUND"].bounds == pytest.approx((0, 100, 90, 120), abs=0.05)
    assert "has A-A'" in command("export", tmp_path / "out.gpkg", "Z", output=tmp_path / "z.json")[2]


def test_odd_names_stay_text(tmp_path, command):
    pit = Pit(tmp_path, face(20, 60), cell=1)
    lines = pit.lines(*([(-20, along), (60, along)] for along in range(5)), names=ODD_NAMES)
    files = pit.files(
        ROCK.replace("\nrock", "\n=$x_$"), sections=lines, joints=pit.joints((40, 0, "$x_$"), columns="set")
    )
    analyse_pit(**files, trials=50, output=tmp_path / "out.gpkg")
    assert [row["name"] for row in read_rows(tmp_path / "out.gpkg", "sections")] == ODD_NAMES
    assert command("export", tmp_path / "out.gpkg", "$x_$", output=tmp_path / "figure.svg")[0] == 0
    assert "=$x_$" in (tmp_path / "figure.svg").read_text()
    assert command("export", tmp_path / "out.gpkg", "O'Neil <b>", output=tmp_path / "lines.csv")[0] == 0
    assert ",material,'=$x_$," in (tmp_path / "lines.csv").read_text()
