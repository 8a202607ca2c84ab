import csv
import json
import sqlite3
from contextlib import closing

import geopandas
import pytest
from slice_cases import CASES
from walls import ROCK, Pit, benched, check, face, read_rows, write_features

from highwall.api import analyse_pit, solve_section
from highwall.engine.results.schema import LAYERS
from highwall.standalone import pit as pit_module

ODD_NAMES = ["=A1", "O'Neil <b>", "$x_$", "[% 1 %]", "../x"]


@pytest.fixture
def files(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1)
    return pit.files(joints=pit.joints((40, 0), (60, 50), (60, -50)))


@pytest.fixture
def section_file(tmp_path):
    (tmp_path / "section.json").write_text(json.dumps(CASES["fredlund_dry"].section))
    return tmp_path / "section.json"


def test_a_run_writes_every_layer_with_its_fields_crs_and_style(files, tmp_path, command):
    code, out, _ = command("run", **files, kh=0.1, output=tmp_path / "out.gpkg")
    assert (code, "1 fail" in out) == (0, True)
    for layer in LAYERS:
        rows = read_rows(tmp_path / "out.gpkg", layer.name)
        assert not rows or [name for name in rows[0] if name not in ("fid", "geom")] == [
            each.name for each in layer.fields
        ]
    surfaces = geopandas.read_file(tmp_path / "out.gpkg", layer="slip_surfaces")
    assert (surfaces.crs.to_epsg(), surfaces.has_z.all()) == (32632, True)
    assert len(read_rows(tmp_path / "out.gpkg", "checks")) == 2 * 4 * 2
    assert {row["f_table_name"] for row in read_rows(tmp_path / "out.gpkg", "layer_styles")} == {
        layer.name for layer in LAYERS if layer.geometry
    }
    (run,) = read_rows(tmp_path / "out.gpkg", "runs")
    assert (run["format_version"], run["length_unit"], json.loads(run["settings"])["kh"]) == (1, "m", 0.1)
    assert {each["input"] for each in json.loads(run["inputs"])} == set(files)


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


def test_a_rerun_replaces_results_and_keeps_the_users_layers(files, tmp_path):
    output = tmp_path / "site.gpkg"
    geopandas.read_file(files["sections"]).to_file(output, layer="my lines", driver="GPKG")
    mine = read_rows(output, "my lines")
    for kh in (0.1, 0.0):
        analyse_pit(**{**files, "sections": f"{output}|layername=my lines"}, kh=kh, output=output)
    assert read_rows(output, "my lines") == mine
    assert {row["load_case"] for row in read_rows(output, "checks")} == {"static"}
    assert len(read_rows(output, "layer_styles")) == sum(layer.geometry is not None for layer in LAYERS)


def test_outputs_that_would_be_harmed_are_refused_untouched(files, tmp_path, command):
    clash, newer, locked, text = (tmp_path / f"{name}.gpkg" for name in ("clash", "newer", "locked", "text"))
    geopandas.read_file(files["sections"]).to_file(clash, layer="sections", driver="GPKG")
    text.write_text("my notes " * 50)
    for path in (newer, locked):
        analyse_pit(**files, output=path)
    with closing(sqlite3.connect(newer)) as connection, connection:
        connection.execute("UPDATE runs SET format_version = 99")
    with closing(sqlite3.connect(locked)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        for path, message in (
            (clash, "a layer of yours"),
            (newer, "newer Highwall"),
            (locked, "locked"),
            (text, "cannot be used"),
        ):
            size = path.stat().st_size, path.stat().st_mtime_ns
            code, _, error = command("run", **files, output=path)
            assert (code, message in error, (path.stat().st_size, path.stat().st_mtime_ns)) == (2, True, size)


def test_a_full_disk_leaves_earlier_results_whole(files, tmp_path, command, monkeypatch):
    output = tmp_path / "out.gpkg"
    analyse_pit(**files, output=output)
    before, write = output.read_bytes(), pit_module.write_layer

    def fill_up(path, layer, rows, crs):
        if layer.name == "checks":
            raise OSError(28, "No space left on device")
        write(path, layer, rows, crs)

    monkeypatch.setattr(pit_module, "write_layer", fill_up)
    code, _, error = command("run", **files, kh=0.2, output=output)
    assert (code, "No space left" in error, output.read_bytes() == before) == (2, True, True)
    assert not list(tmp_path.glob(".highwall-*"))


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
