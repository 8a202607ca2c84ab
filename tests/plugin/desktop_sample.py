"""Runs inside the QGIS desktop program: a first use of the sample quarry."""

import os
import re
import shutil

import numpy as np
import qgis.utils
from driver import LEFT, RIGHT, Driver
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsTolerance,
)
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt
from qgis.PyQt.QtGui import QContextMenuEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit, QMessageBox, QPushButton

CENTRE = np.array([3_150_000.0, 1_280_000.0])


def at(east, north):
    return CENTRE + np.array([east, north])


def first_click(user):
    user.find("highwallOpenSample").trigger()
    user.shot("opened")
    assert user.find("highwallDock").isVisible()
    assert user.find("highwallDrawSection").isChecked()
    user.draw(at(-430, 40))
    user.settle()
    (row,) = user.rows("Sections")
    assert (row["name"], row["n_faces"] > 5, row["skew"] < 3) == ("A-A'", True, True)
    assert user.verdict == f"Fails{' (marginal)' if row['marginal'] else ''}. {row['summary']}"
    warnings = [item.text() for item in user.iface.messageBar().items() if item.level() == Qgis.MessageLevel.Warning]
    assert not set(warnings) & set(user.messages()), warnings
    (group,) = (each for each in user.project.layerTreeRoot().findGroups() if each.name().startswith("Highwall"))
    assert [node.name() for node in group.children()][::5] == ["Findings", "More results"]
    assert (group.isExpanded(), group.children()[-1].isExpanded()) == (True, False)
    for title in ("Blocks", "Slip surfaces"):
        (layer,) = user.project.mapLayersByName(title)
        assert layer.renderer3D().type() == "rulebased"
    user.shot("first_click")


def views(user):
    panel = user.find("highwallDock").section.views
    checks = [row[0] for row in user.cells("highwallChecks")]
    assert len(checks) == len(user.rows("Checks")) >= 3 * 4
    user.click_row("highwallChecks", checks.index("Rock-mass slip, overall"))
    assert (panel.chosen.mode, panel.chosen.scale, len(user.cells("highwallSlices"))) == ("rock_mass", "overall", 50)
    assert user.find("highwallSlicesTitle").text().endswith(f"{panel.chosen.summary}.")
    for title in ("Stereonet", "Strength", "Slices", "Trials", "Profile"):
        user.tab(title, "highwallViews")
        user.shot(f"view_{title}", user.find("highwallDock"))


def profile(user):
    marker = qgis.utils.plugins["highwall"]._window._highlight.marker
    row, axes = user.study.sections["A-A'"], user.find("highwallProfile").axes
    plot, pixel = user.on_profile((300, 7100))
    user.move(plot, pixel)
    assert marker.isVisible()
    assert abs(marker.center().distance(QgsPointXY(*user.study.points_of("A-A'")[0])) - 300) < 5

    whole = axes.get_xlim()
    user.scroll(plot, pixel, 4)
    assert abs(np.ptp(whole) / np.ptp(axes.get_xlim()) - 1.25**4) < 1e-6
    assert (user.on_profile((300, 7100))[1] - pixel).manhattanLength() <= 4
    across, up = np.diff(axes.transData.transform([(0, 0), (100, 100)]), axis=0)[0]
    assert abs(across / up - 1) < 1e-6
    QTest.mousePress(plot, LEFT, pos=pixel)
    user.move(plot, pixel + QPoint(30, -20), LEFT)
    QTest.mouseRelease(plot, LEFT, pos=pixel + QPoint(30, -20))
    assert (user.on_profile((300, 7100))[1] - pixel - QPoint(30, -20)).manhattanLength() <= 4
    user.press("highwallProfileFit")
    assert np.allclose(axes.get_xlim(), whole)

    user.press("highwallProfileEnlarge")
    user.pause(0.3)
    large, stored = user.find("highwallLargeProfile"), user.find("highwallDock").section.views.stored
    assert large.isWindow() and large.height() > 2 * plot.height()
    user.press("highwallLargeProfileMeasure")
    for point in (stored.faces[0].toe, stored.faces[-1].crest):
        plot, pixel = user.on_profile(np.array(point) / stored.file.units.length, "highwallLargeProfile")
        user.move(plot, pixel)
        QTest.mouseClick(plot, LEFT, pos=pixel)
    length, _, rise, angle = map(float, re.findall(r"\d+\.\d", user.find("highwallLargeProfileReadout").text()))
    assert np.allclose([rise, angle], [row["height"], row["overall_angle"]], rtol=0.01)
    assert abs(length * np.sin(np.radians(angle)) - rise) < 0.5
    assert marker.center().distance(QgsPointXY(row["crest_x"], row["crest_y"])) < 3
    user.shot("large_profile", large)
    QTest.mouseClick(plot, RIGHT, pos=pixel)
    assert "Length" not in user.find("highwallLargeProfileReadout").text()
    large.close()


def drawing(user):
    user.click(at(-100, -200))
    user.hover(at(-700, -100))
    user.pause(0.3)
    ground = user.find("highwallProfile").axes.lines[0]
    assert abs(ground.get_xdata()[-1] - np.hypot(600, 100)) < 10
    user.shot("sketching")
    QTest.keyClick(user.canvas, Qt.Key.Key_Escape)
    user.click(at(-700, 100), Qt.MouseButton.RightButton)
    assert not user.study.is_busy

    config = user.project.snappingConfig()
    config.setEnabled(True)
    config.setMode(config.SnappingMode.AllLayers)
    config.setTolerance(12)
    config.setUnits(QgsTolerance.UnitType.Pixels)
    user.project.setSnappingConfig(config)
    corner = at(-830, 560)
    user.until(lambda: user.hover(corner) or user.canvas.snappingUtils().snapToMap(QgsPointXY(*corner)).isValid())
    user.draw(at(-20, -20), at(-160, 60), corner + 8)
    user.settle()
    points = user.study.points_of("B-B'")
    assert (len(points), points[-1].tolist()) == (3, corner.tolist())
    config.setEnabled(False)
    user.project.setSnappingConfig(config)


def editing(user):
    user.click(user.study.points_of("A-A'").mean(axis=0))
    assert (user.study.current, user.study.is_busy) == ("A-A'", False)
    before = user.study.sections["A-A'"]
    user.press("highwallFlip")
    user.settle()
    after = user.study.sections["A-A'"]
    assert list(after["geometry"].coords) == list(before["geometry"].coords)[::-1]
    assert abs(after["fos_rock_mass"] / before["fos_rock_mass"] - 1) < 1e-3
    assert user.find("highwallProfile").axes.xaxis_inverted()

    user.press("highwallRename", lambda dialog: (dialog.setTextValue("O'Neil <b>"), dialog.accept()))
    user.settle()
    assert sorted(row["name"] for row in user.rows("Sections")) == ["B-B'", "O'Neil <b>"]
    assert {row["section"] for row in user.rows("Checks")} == {"B-B'", "O'Neil <b>"}

    middle = user.study.points_of("O'Neil <b>").mean(axis=0)
    user.drag(middle, middle + np.array([0, -90]))
    user.settle()
    assert np.abs(user.study.points_of("O'Neil <b>").mean(axis=0) - middle - [0, -90]).max() < 6
    assert user.study.sections["O'Neil <b>"]["height"] != after["height"]

    (layer,) = user.project.mapLayersByName("Sections")
    layer.startEditing()
    moved = next(row for row in user.rows("Sections") if row["name"] == "B-B'")
    layer.changeGeometry(moved.id(), QgsGeometry.fromPolylineXY([QgsPointXY(*at(0, -100)), QgsPointXY(*at(0, -520))]))
    layer.commitChanges()
    user.settle()
    assert min(user.study.sections["B-B'"]["face_direction"], 360 - user.study.sections["B-B'"]["face_direction"]) < 25


def fits_a_small_screen(user):
    """A screen of 768 pixels leaves about 690 under the window's title and over the desktop's own bar."""
    window, dock = user.iface.mainWindow(), user.find("highwallDock")
    window.resize(1366, 690)
    user.pause(0.2)
    assert (window.height(), dock.width() <= 500) == (690, True)
    user.shot("small_screen")
    for name in ("highwallProfile", "highwallKeep", "highwallWhatIf_kh", "highwallComparison", "highwallRunAll"):
        widget = user.find(name)
        assert widget.isVisible(), name
        while widget is not window:  # no part of it is cut off by what holds it
            assert widget.parentWidget().rect().contains(widget.geometry()), (name, widget)
            widget = widget.parentWidget()
    compared = user.find("highwallComparison")
    assert compared.viewport().rect().contains(compared.visualItemRect(compared.item(2, 2)).center())
    window.resize(1366, 768)
    user.pause(0.1)


def what_if(user):
    name = user.study.current
    before = user.study.sections[name]["fos_rock_mass"]
    user.tab("What if", "highwallDetails")
    for field, text in (("gsi", "20"), ("gsi", "50"), ("water_depth", "30"), ("kh", "0.15")):  # the newest wins
        user.type(f"highwallWhatIf_{field}", text)
    user.settle()
    compared = {title: cells for title, *cells in user.cells("highwallComparison")}
    assert compared["Rock-mass slip, overall, seismic"][0] == ""
    stored, tried = map(float, compared["Rock-mass slip, overall"])
    assert tried < 0.7 * stored
    assert (user.study.sections[name]["fos_rock_mass"], user.study.state.materials) == (before, None)
    user.shot("what_if")
    fits_a_small_screen(user)

    user.press("highwallKeep")
    user.settle()
    assert not user.find("highwallWhatIfStrip").isVisible()
    assert {title: cells for title, *cells in user.cells("highwallComparison")}["Rock-mass slip, overall"][
        0
    ] == f"{tried:.2f}"
    assert {row["name"]: row["stale"] for row in user.rows("Sections")} == {name: 0, "B-B'": 1}
    assert {row["section"]: row["stale"] for row in user.rows("Wall verdicts")} == {name: 0, "B-B'": 1}
    user.shot("stale")
    user.keys("highwallComparison", Qt.Key.Key_Z)
    user.settle()
    assert (user.study.sections[name]["fos_rock_mass"], {row["stale"] for row in user.rows("Sections")}) == (
        before,
        {0},
    )
    user.press("highwallRedo")
    user.tab("Checks", "highwallDetails")

    def save_as(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(f"{user.folder}/figure.png")
        QTest.keyClick(dialog.findChild(QLineEdit, "fileNameEdit"), Qt.Key.Key_Return)

    user.press("highwallExportFigure", save_as)
    assert os.path.getsize(f"{user.folder}/figure.png") > 20_000


def findings(user):
    assert user.tab_title() == "Findings"
    rows = sorted(user.rows("Findings"), key=lambda row: row["number"])
    shown = user.cells("highwallFindings")
    assert [(cells[1], cells[3], cells[5]) for cells in shown] == [
        (row["name"], row["cause"], row["advice"]) for row in rows
    ]
    user.shot("findings")
    user.click_row("highwallFindings", 1)
    assert (user.tab_title(), user.study.current) == ("Section", rows[1]["worst_section"])
    area, view = rows[1].geometry().boundingBox(), user.canvas.extent()
    assert view.contains(area) and max(area.width() / view.width(), area.height() / view.height()) > 0.5


def table(user):
    def column(number):
        return [row[number] for row in user.cells("highwallSectionTable")]

    user.tab("Table")
    sections = user.study.sections
    for sign in (1, -1):  # some heights have two digits and some three
        user.click_heading("highwallSectionTable", "Height")
        heights = [sections[name]["height"] for name in column(0)]
        assert heights == sorted((row["height"] for row in sections.values()), key=lambda each: sign * each)
    user.click_row("highwallSectionTable", 2)
    name = column(0)[2]
    assert (user.study.current, user.tab_title()) == (name, "Table")
    assert (
        user.canvas.extent().center().distance(QgsPointXY(*sections[name]["geometry"].envelope.centroid.coords[0])) < 1
    )
    user.shot("table")

    user.keys("highwallSectionTable", Qt.Key.Key_C)
    header, line = (each.split("\t") for each in QgsApplication.clipboard().text().splitlines())
    assert (line[0], float(line[header.index("Height (ft)")])) == (name, round(sections[name]["height"], 1))
    viewport = user.find("highwallSectionTable").viewport()
    QgsApplication.sendEvent(viewport, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(20, 20)))
    menu = user.find("highwallTableMenu")
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[1]).center())
    assert [line.split("\t")[0] for line in QgsApplication.clipboard().text().splitlines()] == ["Section", *column(0)]

    user.type("highwallFilter", "<B> o'ne")
    assert column(0) == ["O'Neil <b>"]
    user.find("highwallFilter").clear()
    QTest.keyClick(user.find("highwallFilterVerdict"), Qt.Key.Key_Down)
    assert sorted(column(0)) == sorted(name for name, row in sections.items() if row["verdict"] == "fail") != []
    user.click_row("highwallSectionTable", 0, double=True)
    assert (user.tab_title(), user.study.current) == ("Section", column(0)[0])


def run_all(user):
    user.find("highwall_spacing").setValue(500)
    user.settle()
    user.press("highwallRunAll")
    user.settle()
    rows = user.rows("Sections")
    assert sorted(row["origin"] for row in rows) == ["drawn"] * 2 + ["placed"] * (len(rows) - 2)
    assert (len({row["name"] for row in rows}), {row["stale"] for row in rows}) == (len(rows), {0})
    assert len(rows) > 5


def save_and_reopen(user):
    rows = user.rows("Sections")
    user.press("highwallDelete", lambda box: box.button(QMessageBox.StandardButton.Yes).click())
    assert len(user.rows("Sections")) == len({row["section"] for row in user.rows("Checks")}) == len(rows) - 1
    shutil.copy(user.study.state.results, f"{user.folder}/results.gpkg")

    state, sections = user.study.state, list(user.study.sections)
    user.project.write(f"{user.folder}/quarry.qgz")
    user.iface.newProject(False)
    assert not user.study.sections
    user.iface.addProject(f"{user.folder}/quarry.qgz")
    user.settle()
    assert (user.study.state, list(user.study.sections)) == (state, sections)
    assert not any(row["stale"] for row in user.rows("Sections"))
    assert (user.tab_title(), user.find("highwallChecks").rowCount() > 0) == ("Findings", True)


def printing(user):
    user.press(
        "highwallSurveyMap",
        lambda dialog: next(each for each in dialog.findChildren(QPushButton) if each.text() == "Run").click(),
    )
    assert os.path.getsize(user.study.state.results.replace(".gpkg", "_map.pdf")) > 100_000
    assert [layout.name() for layout in user.project.layoutManager().layouts()] == ["Highwall survey map"]
    user.project.setDirty(False)
    user.iface.addProject(f"{user.folder}/quarry.qgz")


def another_crs_and_a_dark_theme(user):
    mercator = QgsCoordinateReferenceSystem("EPSG:3857")
    point = QgsCoordinateTransform(user.project.crs(), mercator, user.project).transform(QgsPointXY(*at(330, -60)))
    user.project.setCrs(mercator)
    user.find("highwallDrawSection").trigger()
    user.pause(0.3)
    user.canvas.setCenter(point)
    count = len(user.study.sections)
    QTest.mouseClick(
        user.canvas.viewport(), LEFT, Qt.KeyboardModifier.ShiftModifier, user.pixel((point.x(), point.y()))
    )
    user.click((point.x(), point.y()), Qt.MouseButton.RightButton)
    user.settle()
    assert len(user.study.sections) == count + 1
    assert abs(user.study.sections[user.study.current]["face_direction"] - 275) < 6
    QgsApplication.setUITheme("Night Mapping")
    user.shot("dark")
    QgsApplication.setUITheme("default")


def mishaps(user):
    user.press("highwallRunAll")
    user.project.removeMapLayer(user.study.state.layers["joints"])  # the task has its own copy
    user.settle()
    assert {row["stale"] for row in user.rows("Sections")} == {1}
    user.press("highwallRecompute")
    assert any("“Joints” has been removed" in text for text in user.messages())

    user.iface.addProject(f"{user.folder}/quarry.qgz")
    user.press("highwallRunAll")
    user.pause(0.2)
    assert user.study.is_busy
    user.project.clear()
    user.settle()
    assert not user.project.mapLayers()

    user.iface.addProject(f"{user.folder}/quarry.qgz")
    user.press("highwallRunAll")
    user.pause(0.2)
    qgis.utils.unloadPlugin("highwall")
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    user.pause(0.5)
    assert [
        each.objectName()
        for each in user.iface.mainWindow().findChildren(QObject)
        if each.objectName().startswith("highwall")
    ] == []
    qgis.utils.loadPlugin("highwall")
    qgis.utils.startPlugin("highwall")
    assert user.study.sections


def main(iface, values):
    user = Driver(iface, values["folder"])
    steps = (
        first_click,
        views,
        profile,
        drawing,
        editing,
        what_if,
        run_all,
        findings,
        table,
        save_and_reopen,
        printing,
        another_crs_and_a_dark_theme,
        mishaps,
    )
    for step in steps:
        step(user)
    return len(steps)
