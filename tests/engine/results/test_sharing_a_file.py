"""Other programs, other runs and odd names never cost the user a row."""

import os
import shutil
import sqlite3
import stat
from contextlib import closing
from functools import partial

import geopandas
import pytest
from shapely.geometry import Point
from walls import UTM, read_rows

from highwall.engine.files import write_text
from highwall.engine.results import geopackage, schema
from highwall.engine.results.journal import Journal, entry_of
from highwall.standalone.writing import write_layer

MINE_GRID = "+proj=tmerc +lon_0=9.5 +x_0=50000 +ellps=intl"


@pytest.fixture(autouse=True)
def few_layers(monkeypatch):
    monkeypatch.setattr(geopackage, "LAYERS", (schema.SECTIONS, schema.RUNS))


def write(path, fos, meanwhile=lambda: None, stamp=None):
    def slowly(*arguments):
        write_layer(*arguments, crs=geopandas.GeoSeries([], crs=MINE_GRID).crs.to_wkt())
        meanwhile()

    section = {"name": "A", "fos": fos, "geometry": Point(5, 5).buffer(1).boundary}
    tables = {
        "sections": [schema.SECTIONS.complete(section)],
        "runs": [schema.RUNS.complete({"run": 1, "format_version": 2, "product_version": "1"})],
    }
    return geopackage.write_results(path, tables, slowly, stamp)


def own_layer(path, name):
    geopandas.GeoDataFrame({"note": ["mine"]}, geometry=[Point(1, 2)], crs=UTM).to_file(path, layer=name, driver="GPKG")


@pytest.mark.parametrize("mode", ["DELETE", "WAL"])
def test_rows_saved_during_a_write_are_kept(tmp_path, mode):
    path = tmp_path / "site.gpkg"
    own_layer(path, "pegs")
    with closing(sqlite3.connect(path, isolation_level=None)) as mine:
        mine.execute(f"PRAGMA journal_mode = {mode}")
        mine.execute("CREATE TABLE diary (entry TEXT)")
        for fos in (1.5, 0.77):
            write(path, fos, partial(mine.execute, "INSERT INTO diary VALUES ('saved')"))
        assert mine.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert not mine.execute("PRAGMA foreign_key_check").fetchall()
    assert len(read_rows(path, "diary")) == 4
    found = geopandas.read_file(path, layer="sections", bbox=(3, 3, 7, 7))  # by the spatial index
    assert (list(found["fos"]), found.crs.ellipsoid.semi_major_metre) == ([0.77], 6378388)
    assert list(geopandas.read_file(path, layer="pegs")["note"]) == ["mine"]


def test_a_run_says_that_it_replaced_a_later_one(tmp_path):
    path = tmp_path / "out.gpkg"
    for _ in ("new", "existing"):
        stamp = geopackage.results_stamp(path)
        assert write(path, 1.5, stamp=stamp) == []
        (warning,) = write(path, 0.77, stamp=stamp)
        assert ("replaced others" in warning, read_rows(path, "runs")[0]["notes"]) == (True, warning)


@pytest.mark.parametrize("name", ["new!site.gpkg", "a!b/site.gpkg", "pit #2;x/site.gpkg"])
def test_marks_in_a_name_lead_to_no_other_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    own_layer("site.gpkg", "sections")
    before = (tmp_path / "site.gpkg").read_bytes()
    write(name, 1.5)
    with geopackage.plainly_named(name) as readable:
        assert list(geopandas.read_file(readable, layer="sections")["fos"]) == [1.5]
    assert (tmp_path / "site.gpkg").read_bytes() == before


def test_a_reader_that_holds_results_in_the_log_is_told_of(tmp_path, monkeypatch):
    path = tmp_path / "out.gpkg"
    write(path, 1.5)
    monkeypatch.setattr(geopackage, "_WAIT", 0.1)
    with closing(sqlite3.connect(path, isolation_level=None)) as reader:
        reader.executescript("PRAGMA journal_mode = WAL; BEGIN; SELECT * FROM sections;")
        assert "out.gpkg-wal" in write(path, 0.77)[0]
        reader.execute("COMMIT")
        assert write(path, 0.77) == []
        assert read_rows(shutil.copy(path, tmp_path / "copy.gpkg"), "sections")[0]["fos"] == 0.77


@pytest.mark.skipif(os.name == "nt", reason="modes and links are POSIX's")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_rights_and_its_links(tmp_path, mode):
    file, link = tmp_path / "a.csv", tmp_path / "link.csv"
    file.write_text("old")
    file.chmod(mode)
    group = 12345 if os.geteuid() == 0 else [os.getgid(), *os.getgroups()][-1]
    os.chown(file, -1, group)
    link.symlink_to(file)
    write_text(link, "new")
    assert (link.is_symlink(), file.read_text()) == (True, "new")
    assert (stat.S_IMODE(file.stat().st_mode), file.stat().st_gid) == (mode, group)


@pytest.mark.parametrize("change", ["content = substr(content, 2)", "content = NULL", "checksum = ''"])
def test_a_damaged_row_of_the_journal_is_not_used(tmp_path, change):
    with Journal(str(tmp_path / "out.gpkg")) as journal:
        for key in "ab":
            journal.put(entry_of(key, {"sections": [{"fos": 1.5}]}))
    with closing(sqlite3.connect(tmp_path / "out.gpkg.resume")) as connection, connection:
        connection.execute(f"UPDATE lines SET {change} WHERE key = 'a'")
    assert list(journal.entries()) == ["b"]
