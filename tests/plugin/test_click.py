"""What a click shows first, what it writes, and when it reads the inputs again."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from dock_user import DIP, ROCK, sliding
from walls import read_rows

from highwall.engine.results.schema import LAYERS


def start(user, along=20):
    user.study.draw(np.array([user.pit.point(-20, along), user.pit.point(50, along)]))


def while_writing(user, action):
    """Act at the first moment at which a new section's rows are on their way to the file."""
    shown = []

    def act():
        if user.study._store.is_writing and not shown:
            shown.append(list(user.study.sections))
            action()
            shown.append(list(user.study.sections))

    link = user.study.busy_changed.connect(act)
    start(user)
    user.wait(lambda: shown)
    user.study.busy_changed.disconnect(link)
    assert shown[0] == ["A-A'"]
    return shown[1]


@pytest.fixture
def sites_read(monkeypatch):
    from highwall.plugin.sites import Request

    read, site = [], Request.site
    monkeypatch.setattr(Request, "site", lambda self: read.append(site(self)) or read[-1])
    return read


def test_the_ground_is_on_show_before_the_verdict_and_goes_with_a_cancel(user):
    user.dock.show()
    profile, seen = user.find("highwallProfile"), []

    def look(_):
        seen.append((user.find("highwallVerdict").text(), np.ptp(profile.axes.lines[0].get_ydata())))
        assert not user.find("highwallChecks").isEnabled()
        user.study.cancel()

    user.study.ground_cut.connect(look)
    start(user)
    user.wait()
    assert seen == [("Checking…", pytest.approx(20, abs=0.1))]
    assert list(user.study.sections) == ["A-A'"]
    assert "Plane slide" in [line.get_label() for line in profile.axes.lines]
    assert user.find("highwallChecks").isEnabled()


def test_only_rows_that_differ_are_written_and_only_their_layers_are_drawn_again(user):
    with closing(sqlite3.connect(user.results)) as file, file:
        file.execute("CREATE TABLE touched (layer TEXT, section TEXT)")
        for layer in LAYERS:
            for event, row in (("INSERT", "new"), ("DELETE", "old")):
                section = f"{row}.{layer.section_field}" if layer.section_field else "NULL"
                file.execute(
                    f"CREATE TRIGGER log_{layer.name}_{row} AFTER {event} ON {layer.name} "
                    f"BEGIN INSERT INTO touched VALUES ('{layer.name}', {section}); END"
                )
    drawn = set()
    for layer in user.project.mapLayers().values():
        layer.repaintRequested.connect(lambda *_, layer=layer: drawn.add(layer.source().rpartition("=")[2]))
    user.study.recompute("A-A'")
    user.wait()
    assert (read_rows(user.results, "touched"), drawn) == ([], set())

    user.draw(along=20)
    touched = {(row["layer"], row["section"]) for row in read_rows(user.results, "touched")}
    assert {each for each in touched if each[1] != "B-B'"} == {("findings", None), ("setbacks", "A-A'")}
    assert {"sections", "findings"} <= drawn <= {layer for layer, _ in touched}
    (layer,) = user.project.mapLayersByName("Sections")
    assert [(each["name"], each["verdict"]) for each in layer.getFeatures()] == [("A-A'", "fail"), ("B-B'", "fail")]


def test_the_site_is_read_ahead_and_kept_and_gives_the_same_rows(bare, sites_read):
    pit, study = bare.pit, bare.study
    bare.choose(dem=pit.dem(), materials=pit.table("materials", ROCK), joints=pit.joints((DIP, 0)))
    study.prepare(np.array(pit.point(2, -20)))
    bare.wait(lambda: sites_read)
    study.draw(np.array([pit.point(2, 10)]))
    bare.wait()
    bare.draw(along=-15)
    assert len(sites_read) == 1
    assert study.points_of("A-A'")[0, 0] == pytest.approx(pit.point(2, 10)[0], abs=2)
    kept = bare.stored()
    study.load()
    study.recompute("B-B'")
    bare.wait()
    assert (len(sites_read), bare.stored(), bare.problems) == (2, kept, [])


def test_the_next_click_follows_a_change_to_any_file_layer_or_setting(user):
    from osgeo import gdal
    from qgis.core import QgsCoordinateReferenceSystem, QgsRasterRange

    pit, study = user.pit, user.study
    dem, joints = (user.project.mapLayer(study.state.layers[name]) for name in ("dem", "joints"))

    def again():
        study.recompute("A-A'")
        user.wait()
        return study.sections["A-A'"]

    pit.table("materials", ROCK.replace(",30,", ",35,"))
    assert again()["fos_planar"] == sliding(35)
    study.change(settings={**study.state.settings, "required_overall": 1.77}, recompute=False)
    assert again()["required"] == 1.77
    study.change(materials=[{**user.what_if.materials()[0], "joint_friction_angle": 25.0}], recompute=False)
    assert again()["fos_planar"] == sliding(25)
    joints.startEditing()
    for feature in joints.getFeatures():
        joints.changeAttributeValue(feature.id(), joints.fields().indexOf("dip"), 85)
    assert again()["fos_planar"] != sliding(25)
    joints.rollBack()

    file = gdal.Open(dem.source(), gdal.GA_Update)
    file.GetRasterBand(1).WriteArray(1.5 * file.ReadAsArray())
    del file
    assert again()["height"] == pytest.approx(30, abs=0.5)
    dem.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 1000)])
    assert again()["status"] != "ok"
    assert user.problems == []
    dem.setCrs(QgsCoordinateReferenceSystem("EPSG:32610"))
    before = user.stored()["profiles"]
    again()
    assert "another CRS" in user.problems[0]
    assert user.stored()["profiles"] == before


def test_a_change_to_one_tile_of_a_mosaic_is_followed(bare):
    from osgeo import gdal

    tile, mosaic = str(bare.pit.dem()), str(bare.pit.folder / "mosaic.vrt")
    gdal.BuildVRT(mosaic, [tile]).FlushCache()
    bare.choose(dem=mosaic)
    bare.draw()
    file = gdal.Open(tile, gdal.GA_Update)
    file.GetRasterBand(1).WriteArray(1.5 * file.ReadAsArray())
    del file
    bare.draw(along=20)
    assert [row["height"] for row in bare.study.sections.values()] == pytest.approx([20, 30], abs=0.5)


def test_a_write_that_has_begun_is_finished_before_a_cancel_or_an_undo(user):
    before = user.stored()
    assert while_writing(user, user.study.cancel) == ["A-A'", "B-B'"]
    user.study.undo()
    assert user.stored() == before
    user.wait()
    while_writing(user, user.study.undo)
    assert (user.stored(), list(user.study.sections), user.problems) == (before, ["A-A'"], [])


def test_a_write_is_finished_when_its_project_closes_and_stays_out_of_the_next(user):
    while_writing(user, user.project.clear)
    assert [row["name"] for row in read_rows(user.results, "sections")] == ["A-A'", "B-B'"]
    assert (user.project.mapLayers(), user.study.sections, user.problems) == ({}, {}, [])


def test_a_write_that_fails_half_way_changes_nothing(user):
    before = user.stored()
    with closing(sqlite3.connect(user.results)) as file, file:
        file.execute("CREATE TRIGGER full BEFORE INSERT ON findings BEGIN SELECT RAISE(ABORT, 'disk full'); END")
    user.draw(along=20)
    assert "cannot be written" in user.problems[0]
    assert (user.stored(), list(user.study.sections), len(user.study.history.done)) == (before, ["A-A'"], 1)
