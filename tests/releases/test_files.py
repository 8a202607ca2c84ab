"""What each release wrote opens whole today. ``tools/hold_release.py COMMIT`` adds a release's folder.

Verdicts may be corrected, so no new one is compared with an old one. Each results file is also tried with a layer and
some fields taken out, which is how it will look to a later schema.
"""

import gzip
import json
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from public_names import fields_in
from walls import read_rows

from highwall.api import solve_section
from highwall.engine.results.schema import LAYERS
from highwall.engine.sample import SAMPLE_FOLDER

RELEASES = sorted(path for path in Path(__file__).parent.iterdir() if path.is_dir() and path.name != "__pycache__")
NAMES = {"East", "West"}
LACKING_LAYER, LACKING_FIELDS = "fences", {"sections": "n_gaps", "checks": "retained"}
#: Each part of these lines depends on its neighbours, so they are drawn again when any section changes.
REDRAWN = ("setbacks", "standoffs")

on_both_files = pytest.mark.parametrize(
    "folder", ["whole", pytest.param("lacking", marks=pytest.mark.slow)], indirect=True
)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def folder(request, release, tmp_path):
    """A copy of the release's files, with the sample's DEM."""
    for path in release.iterdir():
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        (tmp_path / path.name.removesuffix(".gz")).write_bytes(content)
    shutil.copy(SAMPLE_FOLDER / "dem.tif", tmp_path)
    if getattr(request, "param", "whole") == "lacking":
        take_out_a_layer_and_fields(tmp_path / "results.gpkg")
    return tmp_path


def take_out_a_layer_and_fields(results):
    from osgeo import ogr

    file = ogr.Open(str(results), 1)
    file.DeleteLayer(LACKING_LAYER)
    for name, field in LACKING_FIELDS.items():
        table = file.GetLayerByName(name)
        table.DeleteField(table.GetLayerDefn().GetFieldIndex(field))
    del table, file
    left = fields_in(results)
    assert LACKING_LAYER not in left
    assert not any(field in left[name] for name, field in LACKING_FIELDS.items())


def inputs_in(folder):
    names = {"dem": "dem.tif", "materials": "materials.csv", "samples": "samples.csv", "joints": "joints.csv"}
    return {name: folder / file for name, file in names.items()}


def run_algorithm(name, **parameters):
    import processing

    values = {key.upper(): str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
    return processing.run(f"highwall:{name}", values)


def assert_has_todays_schema(results):
    found = fields_in(results)
    assert [layer.name for layer in LAYERS if layer.name not in found] == []
    assert [
        (layer.name, each.name) for layer in LAYERS for each in layer.fields if each.name not in found[layer.name]
    ] == []


def assert_analysed(results, names):
    rows = {row["name"]: row for row in read_rows(results, "sections")}
    for name in names:
        assert (rows[name]["status"], rows[name]["n_gaps"]) == ("ok", 0)
        assert rows[name]["fos_rock_mass"] > 0


def stored_fos(results, section, load_case):
    """Through the rock mass at overall scale, by the method that the run asked for."""
    wanted = {"section": section, "mode": "rock_mass", "scale": "overall", "load_case": load_case, "method": "spencer"}
    (row,) = (row for row in read_rows(results, "checks") if wanted.items() <= row.items())
    return row["fos"]


def test_there_is_a_release():
    assert "c184d48" in [path.name for path in RELEASES]


def test_the_files_hold_a_seismic_case_and_trials_and_no_absolute_path(folder):
    checks = read_rows(folder / "results.gpkg", "checks")
    assert {(row["section"], row["load_case"]) for row in checks if row["probability"] is not None} >= {
        (name, "static") for name in NAMES
    }
    assert {row["section"] for row in checks if row["load_case"] == "seismic"} == NAMES
    for name in ("results.gpkg", "project.qgs", "section.json", "names.json"):
        assert re.findall(rb"(?<![\w.])/(?:tmp|home|root|work|usr|var|opt|Users)/", (folder / name).read_bytes()) == []


def test_the_section_file_solves_to_the_stored_fs(folder):
    solved = solve_section(folder / "section.json", search="circular")
    assert solved["fos"] == pytest.approx(stored_fos(folder / "results.gpkg", "West", "seismic"), rel=2e-3)


@on_both_files
def test_sections_are_exported_and_solve_to_the_stored_fs(folder, command):
    results = folder / "results.gpkg"
    for ending, mark in (("json", b'"ground"'), ("dxf", b"POLYLINE"), ("csv", b"ground"), ("svg", b"East")):
        code, _, error = command("export", results, "East", output=folder / f"east.{ending}")
        assert (code, error) == (0, "")
        assert mark in (folder / f"east.{ending}").read_bytes()
    solved = solve_section(folder / "east.json", search="circular")
    assert solved["fos"] == pytest.approx(stored_fos(results, "East", "static"), rel=2e-3)


@on_both_files
def test_the_toolbox_exports_a_section(folder, project):
    run_algorithm("exportsection", results=folder / "results.gpkg", section="West", output=folder / "west.json")
    exported, released = (json.loads((folder / name).read_text()) for name in ("west.json", "section.json"))
    assert exported["ground"] == [pytest.approx(point) for point in released["ground"]]


def assert_resurveyed(earlier, later):
    """On the same DEM, and with the inputs and settings that the earlier results stored."""
    assert_has_todays_schema(later)
    assert_analysed(later, NAMES)
    old = {row["name"]: row for row in read_rows(earlier, "sections")}
    changes = {row["section"]: (row["old_verdict"], row["old_fos"]) for row in read_rows(later, "changes")}
    assert changes == {name: (old[name]["verdict"], old[name]["fos"]) for name in NAMES}
    assert {row["name"]: row["ucs"] for row in read_rows(later, "sections")} == pytest.approx(
        {name: old[name]["ucs"] for name in NAMES}
    )
    settings = json.loads(read_rows(later, "runs")[-1]["settings"])
    assert (settings["kh"], settings["trials"]) == (0.15, 100)


@pytest.mark.parametrize("folder", ["lacking"], indirect=True)
def test_the_command_resurveys(folder, command):
    code, _, error = command("resurvey", folder / "results.gpkg", dem=folder / "dem.tif", output=folder / "new.gpkg")
    assert code == 0, error
    assert_resurveyed(folder / "results.gpkg", folder / "new.gpkg")


@on_both_files
def test_the_toolbox_resurveys(folder, project):
    run_algorithm("resurvey", results=folder / "results.gpkg", dem=folder / "dem.tif", output=folder / "new.gpkg")
    assert_resurveyed(folder / "results.gpkg", folder / "new.gpkg")


@on_both_files
def test_the_report_and_the_map_show_the_stored_results(folder, project):
    def printed(algorithm, **more):
        run_algorithm(
            algorithm, results=folder / "results.gpkg", dem=folder / "dem.tif", output=folder / "a.pdf", **more
        )
        return subprocess.run(["pdftotext", folder / "a.pdf", "-"], capture_output=True, text=True, check=True).stdout

    report = printed("report", spreadsheet=folder / "tables.xlsx")
    survey_map = printed("surveymap", paper="A4", load=False)
    for name in NAMES:
        assert f"{stored_fos(folder / 'results.gpkg', name, 'seismic'):.2f}" in report
        assert name in report
        assert name in survey_map
    assert (folder / "tables.xlsx").read_bytes().startswith(b"PK")


@on_both_files
@pytest.mark.parametrize("front_end", ["command", "toolbox"])
def test_a_pit_run_replaces_the_old_results(folder, front_end, command, project):
    results, lines = folder / "results.gpkg", json.loads((folder / "sections.geojson").read_text())
    lines["features"] = [{**lines["features"][1], "properties": {"name": "New"}}]
    (folder / "new.geojson").write_text(json.dumps(lines))
    given = {**inputs_in(folder), "sections": folder / "new.geojson", "rocks": 0, "output": results}
    if front_end == "command":
        assert command("run", **given)[0] == 0
    else:
        run_algorithm("analysepit", **given)
    assert_has_todays_schema(results)
    assert_analysed(results, ["New"])
    assert {row["section"] for row in read_rows(results, "checks")} == {"New"}


@pytest.fixture
def dock(folder, project):
    """On the release's project. Its ``problems`` are the warnings that a person would have been shown."""
    from highwall.plugin.dock import HighwallDock
    from highwall.plugin.study import Study

    study = Study(project)
    dock = HighwallDock(study)
    dock.problems = []
    study.problem.connect(dock.problems.append)
    assert project.read(str(folder / "project.qgs"))
    if LACKING_LAYER not in fields_in(folder / "results.gpkg"):  # nor would its project have had that layer
        layers = project.mapLayers().items()
        project.removeMapLayers([key for key, layer in layers if layer.source().endswith(f"={LACKING_LAYER}")])
    yield dock
    study.close()


def wait_for(dock):
    from qgis.PyQt.QtTest import QTest

    deadline = time.monotonic() + 120
    while dock.study.is_busy:
        assert time.monotonic() < deadline
        QTest.qWait(1)
        time.sleep(0.02)  # which leaves Python free for the worker
    assert dock.problems == []


@on_both_files
def test_the_dock_shows_the_project(folder, project, dock):
    from qgis.PyQt.QtCore import QObject

    state, results = dock.study.state, folder / "results.gpkg"
    assert dock.problems == []
    assert [layer.name() for layer in project.mapLayers().values() if not layer.isValid()] == []
    assert {name for name, key in state.layers.items() if project.mapLayer(key)} == {*inputs_in(folder), "boundary"}
    assert (Path(state.results), state.settings["kh"], state.materials[0]["gsi"]) == (results, 0.15, 75)
    assert dock.findChild(QObject, "highwall_kh").value() == 0.15
    assert set(dock.study.sections) == NAMES
    views = dock.findChild(QObject, "highwallViews")
    for row in read_rows(results, "sections"):
        dock.study.open(row["name"])
        assert row["summary"] in dock.findChild(QObject, "highwallVerdict").text()
        checks = [each for each in read_rows(results, "checks") if each["section"] == row["name"]]
        assert dock.findChild(QObject, "highwallChecks").rowCount() == len(checks) > 0
        for number in range(views.count()):
            views.setCurrentIndex(number)
            assert not views.grab().isNull()
    assert dock.problems == []


def test_a_layer_of_the_users_under_a_name_that_results_have_since_taken_is_kept(folder, command, project):
    from osgeo import ogr

    from highwall.processing.results_file import ResultsFile

    results = folder / "results.gpkg"
    file = ogr.Open(str(results), 1)
    table = file.CreateLayer(LACKING_LAYER, geom_type=ogr.wkbNone, options=["OVERWRITE=YES"])
    table.CreateField(ogr.FieldDefn("height", ogr.OFTReal))
    table.CreateFeature(ogr.Feature(table.GetLayerDefn()))
    del table, file
    assert ResultsFile(str(results)).rows(next(each for each in LAYERS if each.name == LACKING_LAYER)) == []
    code, _, error = command("run", **inputs_in(folder), output=results)
    assert (code, len(read_rows(results, LACKING_LAYER))) == (2, 1)
    assert f"a layer of yours named '{LACKING_LAYER}'" in error


def rows_of(results, section, fields):
    """One section's rows in each layer, with these fields only. The dock may mark them stale."""
    return {
        layer.name: [
            {name: row[name] for name in fields[layer.name] if name != "stale"}
            for row in read_rows(results, layer.name)
            if row[layer.section_field] == section
        ]
        for layer in LAYERS
        if layer.name in fields and layer.section_field in fields[layer.name] and layer.name not in REDRAWN
    }


@on_both_files
def test_a_click_and_a_rerun_in_the_dock_add_to_the_old_results(folder, dock):
    import numpy as np

    results = folder / "results.gpkg"
    fields, (old_run,) = fields_in(results), read_rows(results, "runs")
    west = rows_of(results, "West", fields)
    assert all(west[name] for name in ("sections", "checks", "benches", "slip_surfaces", "section_models"))

    dock.study.draw(np.array([[3150000.0, 1279650.0]]))
    wait_for(dock)
    clicked = dock.study.current
    dock.study.recompute("East")
    wait_for(dock)

    assert_has_todays_schema(results)
    assert_analysed(results, [clicked, "East"])
    assert sorted(row["name"] for row in read_rows(results, "sections")) == sorted([clicked, *NAMES])
    assert rows_of(results, "West", fields) == west
    first_run, *later_runs = read_rows(results, "runs")
    assert old_run.items() <= first_run.items()
    assert dock.study.sections["East"]["run"] in [row["run"] for row in later_runs]
    assert {row["load_case"] for row in read_rows(results, "checks") if row["section"] == clicked} >= {"seismic"}
