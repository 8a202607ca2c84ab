"""Earlier results, inputs and the user's own layers outlive every mishap."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas
import numpy as np
import pytest
from full_disk import room_for
from walls import Pit, face, read_rows

from highwall.api import InputError, analyse_pit


@pytest.fixture
def files(tmp_path):
    pit = Pit(tmp_path, face(20, 60), 115, cell=1)
    return pit.files(joints=pit.joints((40, 0)))


@pytest.fixture
def spots(tmp_path):
    np.savetxt(tmp_path / "spots.xyz", np.random.default_rng(1).uniform(1, 200, (300, 3)))
    return tmp_path / "spots.xyz"


@pytest.fixture
def refused(run):
    from qgis.core import QgsProcessingException

    def attempt(message, *arguments, **parameters):
        with pytest.raises(QgsProcessingException, match=message) as raised:
            run(*arguments, **parameters)
        assert "Traceback" not in str(raised.value)

    return attempt


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # fiona fails again as it closes
def test_a_full_disk_under_results(files, refused, tmp_path):
    output = tmp_path / "out.gpkg"
    analyse_pit(**files, output=output)
    before = output.read_bytes()
    for size in (len(before) // 2, len(before)):
        with room_for(size):
            refused("out.gpkg: cannot be", "analysepit", **files, kh=0.1, trials=200, output=output)
            with pytest.raises(InputError, match=r"out\.gpkg: cannot be"):
                analyse_pit(**files, kh=0.1, trials=200, output=output)
        assert output.read_bytes() == before
    assert not list(tmp_path.glob(".highwall-*"))


def test_a_full_disk_under_a_raster(spots, run, refused, command, tmp_path):
    output = tmp_path / "made.tif"
    run("gridsurvey", input=spots, output=output)
    before = output.read_bytes()
    for size in (len(before) // 2, len(before) - 2000):
        with room_for(size):
            refused("made.tif: cannot be written", "gridsurvey", input=spots, output=output)
            code, _, error = command("grid", spots, output=output)
        assert (code, "made.tif: cannot be written" in error, output.read_bytes() == before) == (2, True, True)


def test_a_full_disk_under_a_workbook(files, qgis_application, tmp_path):
    from highwall.processing.spreadsheet import write_spreadsheet

    tables, output = analyse_pit(**files), tmp_path / "tables.xlsx"
    write_spreadsheet(str(output), tables)
    before = output.read_bytes()
    with room_for(len(before) // 2), pytest.raises(InputError, match="cannot be written"):
        write_spreadsheet(str(output), tables)
    assert output.read_bytes() == before


KILLED = """
import os, signal, sys
from highwall.engine.results import geopackage
from highwall.standalone.commands.main import main

def doomed(source, target, names):
    target.execute("PRAGMA cache_size = 1")  # so that pages reach the file before the end
    graft(source, target, names)
    os.kill(os.getpid(), signal.SIGKILL)

graft, geopackage.graft = geopackage.graft, doomed
main(sys.argv[1:])
"""


def test_a_kill_while_results_are_being_replaced(files, tmp_path):
    output = tmp_path / "out.gpkg"
    analyse_pit(**files, output=output)
    before, checks = output.read_bytes(), read_rows(output, "checks")
    flags = [f"--{name}={path}" for name, path in {**files, "output": output, "kh": 0.2}.items()]
    killed = subprocess.run([sys.executable, "-c", KILLED, "run", *flags], cwd=tmp_path, capture_output=True)
    assert (killed.returncode, output.read_bytes() == before) == (-signal.SIGKILL, False)
    assert (read_rows(output, "checks"), output.read_bytes()) == (checks, before)


def test_a_cancelled_raster_leaves_the_earlier_one(spots, files, run, tmp_path):
    from qgis.core import QgsProcessingFeedback

    output = tmp_path / "made.tif"
    output.write_bytes(b"earlier")
    kinematic = {"dem": files["dem"], "joints": files["joints"], "friction": 30}
    for name, parameters in (("gridsurvey", {"input": spots}), ("kinematicmap", kinematic)):
        feedback = QgsProcessingFeedback()
        feedback.progressChanged.connect(feedback.cancel)
        assert not run(name, feedback, **parameters, output=output)
        assert output.read_bytes() == b"earlier"


def test_read_only_outputs_are_named_before_any_input_is_read(files, refused, command, tmp_path):
    outputs = {ending: tmp_path / f"kept.{ending}" for ending in ("gpkg", "tif", "png", "csv")}
    for path in outputs.values():
        path.write_text("mine")
        path.chmod(0o444)
    bad = files["materials"]  # as joints or a survey, it would be refused for its content
    kinematic = {"dem": files["dem"], "joints": bad, "output": outputs["tif"]}
    for arguments, flags in (
        (["run"], {**files, "joints": bad, "output": outputs["gpkg"]}),
        (["kinematic-map"], kinematic),
        (["grid", bad], {"output": outputs["tif"]}),
        (["joints", bad], {"figure": outputs["png"]}),
    ):
        assert "is read-only" in command(*arguments, **flags)[2]
    refused("is read-only", "analysepit", **{**files, "joints": bad}, output=outputs["gpkg"])
    refused("is read-only", "kinematicmap", **kinematic)
    refused("is read-only", "gridsurvey", input=bad, output=outputs["tif"])
    refused("is read-only", "jointsets", joints=bad, output="memory:", figure=outputs["png"])
    refused("is read-only", "importjoints", input=bad, output=outputs["csv"])
    assert {path.read_text() for path in outputs.values()} == {"mine"}


def test_locked_and_newer_results_in_qgis(files, refused, tmp_path):
    output = tmp_path / "out.gpkg"
    analyse_pit(**files, output=output)
    with closing(sqlite3.connect(output)) as connection:
        connection.execute("UPDATE runs SET format_version = 99")
        refused("locked", "analysepit", **files, output=output)
        connection.commit()
    refused("newer Highwall", "analysepit", **files, output=output)
    refused("newer Highwall", "exportsection", results=output, section="A-A'", output=tmp_path / "a.json")


def test_an_output_may_not_be_an_input(files, refused, command, tmp_path):
    os.link(files["dem"], tmp_path / "same.tif")
    before = {path: path.read_bytes() for path in files.values()}
    kinematic = {"dem": files["dem"], "joints": files["joints"], "friction": 30, "output": tmp_path / "same.tif"}
    assert "is also an input" in command("kinematic-map", **kinematic)[2]
    refused("is also an input", "kinematicmap", **kinematic)
    refused("is also an input", "importjoints", input=files["joints"], output=files["joints"])
    refused("is also an input", "jointsets", joints=files["joints"], output=files["joints"])
    refused("is also an input", "labresults", input=files["joints"], output=files["joints"], statistics="memory:")
    refused("is also an input", "placesections", dem=files["dem"], boundary=files["sections"], output=files["sections"])
    twice = tmp_path / "new.csv"
    refused("two outputs", "importjoints", input=files["joints"], output=twice, left_out=twice)
    assert {path: path.read_bytes() for path in before} == before


def test_a_layer_output_spares_the_other_layers_of_its_geopackage(files, run, refused, tmp_path):
    site = tmp_path / "site.gpkg"
    geopandas.read_file(files["sections"]).to_file(site, layer="mine", driver="GPKG")
    mine = read_rows(site, "mine")
    refused("has the layer 'mine', which would be lost", "importjoints", input=files["joints"], output=site)
    table = f"ogr:dbname='{site}' table=\"mapped\" (geom)"
    run("importjoints", input=files["joints"], output=table)
    refused("is also an input", "jointsets", joints=f"{site}|layername=mapped", output=table)
    run("jointsets", joints=f"{site}|layername=mapped", output=table.replace("mapped", "sets"))
    assert (read_rows(site, "mine"), read_rows(site, "mapped")[0]["dip"]) == (mine, 40)
    for _ in range(2):  # its own earlier output may be replaced
        run("importjoints", input=files["joints"], output=tmp_path / "joints.gpkg")


@pytest.mark.parametrize("ending", ["csv", "gpkg", "shp", "geojson", "xlsx"])
def test_a_full_disk_under_a_layer(run, refused, project, tmp_path, ending):
    joints, output = tmp_path / "field.txt", tmp_path / f"out.{ending}"
    joints.write_text("x,y,dip,dip_direction\n" + "500000,5000000,40,120\n" * 60)
    run("importjoints", input=joints, output=output, load=True)
    assert [each.featureCount() for each in project.mapLayers().values() if output.stem in each.source()] == [60]
    project.clear()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    size = max(len(content) for path, content in before.items() if path != joints)
    with room_for(size // 2 if ending == "gpkg" else size - 5):  # a GeoPackage's last pages are only its index
        refused("cannot be written", "importjoints", input=joints, output=output)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
