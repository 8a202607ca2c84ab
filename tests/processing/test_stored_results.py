"""Results that have been moved, damaged or sent by someone else."""

import json
import shutil
import socket
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from full_disk import room_for
from walls import Pit, face, read_rows

from highwall.api import InputError, analyse_pit
from highwall.engine.site.stored_rasters import file_digest, found_again
from highwall.engine.terrain.raster_source import with_full_path

SOIL = "name,model,unit_weight,cohesion,friction_angle\nsoil,mohr_coulomb,22,30,35\n"


def water_at(folder, level):
    return Pit(folder, [], cell=8).raster("water.tif", lambda uphill, _: level + 0 * uphill)


@pytest.fixture(scope="module")
def wet_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wet")
    water_at(folder, 120.0)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        files = Pit(folder, face(20, 45), cell=2).files(SOIL)
        analyse_pit(**files, water="water.tif", rocks=0, method="bishop", output="out.gpkg")
    return folder


@pytest.fixture
def given(wet_run, tmp_path):
    return {"results": shutil.copy(wet_run / "out.gpkg", tmp_path), "dem": wet_run / "dem.tif"}


def change(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement, values)


def test_a_resurvey_keeps_its_water_from_any_folder(given, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    water_at(tmp_path, 80.0)
    assert command("resurvey", "out.gpkg", dem=given["dem"], output="new.gpkg")[0] == 0
    (row,) = read_rows("new.gpkg", "changes")
    assert row["fos"] == pytest.approx(row["old_fos"])


def test_the_first_releases_water_is_held_to_its_fingerprint(given, wet_run, tmp_path, command):
    from highwall.engine.run.resurvey import NEEDED, Resurvey
    from highwall.standalone.files import read_results

    change(given["results"], "DELETE FROM stored_inputs WHERE input = 'raster_digests'")
    change(given["results"], "UPDATE stored_inputs SET content = ? WHERE input = 'water'", '"water.tif"')
    water_at(tmp_path, 80.0)
    code, _, error = command("resurvey", given["results"], dem=given["dem"], output=tmp_path / "new.gpkg")
    assert (code, "water.tif, has changed" in error) == (2, True)
    resurvey = Resurvey(*read_results(given["results"], NEEDED), given["results"])
    assert resurvey.rasters(["water"]) == {}
    shutil.copy(wet_run / "water.tif", tmp_path)
    assert resurvey.rasters([]) == {"water": str(tmp_path / "water.tif")}


@pytest.mark.parametrize("form", ["{}", "{}|band=2", 'NETCDF:"{}":top', "NETCDF:{}:top|band=2"])
def test_a_raster_is_followed_when_moved_and_refused_when_changed(tmp_path, monkeypatch, form):
    monkeypatch.chdir(tmp_path)
    Path("old/grids").mkdir(parents=True)
    source = with_full_path(form.format(water_at(Path("old/grids"), 120.0)))
    digests = [file_digest(source)]
    Path("old").rename("new")
    assert found_again(source, digests, "new/out.gpkg", "contacts") == form.format(tmp_path / "new/grids/water.tif")
    water_at(Path("new/grids"), 80.0)
    with pytest.raises(InputError, match="has changed"):
        found_again(source, digests, "new/out.gpkg", "contacts")


def test_results_alone_make_no_connection(given, tmp_path, run):
    from qgis.core import QgsProcessingException

    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/water.tif"
        pointer = (
            '<VRTDataset rasterXSize="9" rasterYSize="9"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
            f"<SourceFilename>/vsicurl/{address}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
        )
        files = {"a.vrt": pointer, "b.tif": pointer, "c.asc": f"ncols 9 {pointer}", "water.tif.msk": pointer}
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        local = [str(each) for each in (*(tmp_path / name for name in list(files)[:3]), water_at(tmp_path, 120.0))]
        digests = json.dumps({each: file_digest(each) for each in local})
        change(given["results"], "UPDATE stored_inputs SET content = ? WHERE input = 'raster_digests'", digests)
        for source in (f"/vsicurl/{address}", address, f'NETCDF:"{address}":top', pointer, *local):
            change(given["results"], "UPDATE stored_inputs SET content = ? WHERE input = 'water'", json.dumps(source))
            with pytest.raises(QgsProcessingException, match="give the raster to use"):
                run("resurvey", **given, output=tmp_path / "new.gpkg")
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    ("table", "statement"),
    [
        ("runs", "UPDATE runs SET settings = substr(settings, 1, 20)"),
        ("runs", "UPDATE runs SET criteria = '[1]'"),
        ("runs", "DELETE FROM runs"),
        ("stored_inputs", "UPDATE stored_inputs SET content = substr(content, 1, 20)"),
        ("stored_inputs", "UPDATE stored_inputs SET content = '\"a.vrt\"' WHERE input = 'materials'"),
        ("section_models", "UPDATE section_models SET content = substr(content, 1, 20)"),
        ("section_models", "UPDATE section_models SET content = '{}'"),
    ],
)
def test_a_damaged_table_is_named(given, tmp_path, command, run, table, statement):
    from qgis.core import QgsProcessingException

    change(given["results"], statement)
    message = f"out.gpkg: its table {table} is damaged; run the pit again"
    if table == "section_models":
        code, _, error = command("export", given["results"], "A-A'", output=tmp_path / "a.json")
    else:
        code, _, error = command("resurvey", given["results"], dem=given["dem"], output=tmp_path / "new.gpkg")
        with pytest.raises(QgsProcessingException, match=message):
            run("surveymap", **given, output=tmp_path / "a.pdf")
    assert (code, message in error) == (2, True)


def test_a_full_disk_under_a_print_or_a_project(given, tmp_path, run, monkeypatch):
    from qgis.core import QgsProcessingException, QgsProject

    from highwall.processing.layouts import algorithms, survey_map

    def cramped(write, size):
        def attempt(*arguments):
            with room_for(size):
                write(*arguments)

        return attempt

    outputs = {"output": tmp_path / "map.pdf", "project": tmp_path / "map.qgz"}
    run("surveymap", **given, **outputs, paper="A4", load=False)
    saved = QgsProject()
    assert saved.read(str(outputs["project"]))
    assert {layer.isValid() for layer in saved.mapLayers().values()} == {True}
    saved.clear()
    before, names = {path: path.read_bytes() for path in outputs.values()}, set(tmp_path.iterdir())
    for owner, step, path in zip((algorithms, survey_map.SurveyMap), ("_export", "save"), outputs.values()):
        with monkeypatch.context() as patch:
            patch.setattr(owner, step, cramped(getattr(owner, step), int(0.9 * len(before[path]))))
            with pytest.raises(QgsProcessingException, match=f"{path.name}: cannot be written"):
                run("surveymap", **given, **outputs, paper="A4", load=False)
        assert ({each: each.read_bytes() for each in before}, set(tmp_path.iterdir())) == (before, names)
