"""Results go into a GeoPackage whole or not at all, beside the user's own layers."""

import json
import sqlite3
from contextlib import closing

import geopandas
import pyproj
import pytest
from walls import Pit, benched, read_rows

from highwall.api import analyse_pit
from highwall.engine.results.schema import LAYERS
from highwall.standalone import pit as pit_module


@pytest.fixture
def files(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1)
    return pit.files(joints=pit.joints((40, 0), (60, 50), (60, -50)))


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
    assert (run["format_version"], run["length_unit"], json.loads(run["settings"])["kh"]) == (2, "m", 0.1)
    assert {each["input"] for each in json.loads(run["inputs"])} == set(files)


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


def test_gdal_finds_written_rows_by_place_and_calls_the_file_valid(tmp_path):
    from osgeo import ogr
    from osgeo_utils.samples.validate_gpkg import check
    from shapely.geometry import LineString

    from highwall.engine.results.schema import PROFILES
    from highwall.standalone.writing import write_layer

    lines = [LineString([(0, 0, 5), (10, 20, 7)]), None, LineString([(100, 50, 1), (130, 90, 2)])]
    rows = [PROFILES.complete({"geometry": line, "section": name}) for line, name in zip(lines, "ABC")]
    write_layer(tmp_path / "lines.gpkg", PROFILES, rows, pyproj.CRS("EPSG:32632").to_wkt())
    check(str(tmp_path / "lines.gpkg"))
    file = ogr.Open(str(tmp_path / "lines.gpkg"))
    layer = file.GetLayer(0)
    assert (layer.GetFeatureCount(), layer.GetExtent()) == (3, (0, 130, 0, 90))
    layer.SetSpatialFilterRect(90, 40, 140, 100)
    found = [(each["section"], each.GetGeometryRef().GetPoints()) for each in layer]
    assert found == [("C", [(100, 50, 1), (130, 90, 2)])]
