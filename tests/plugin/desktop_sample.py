"""Runs inside the QGIS desktop program: a first use of the sample quarry."""

import os
import shutil

import numpy as np
import qgis.utils
from driver import LEFT, Driver
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsTolerance,
)
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt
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
    assert not user.messages(), user.messages()
    user.shot("first_click")


def views(user):
    panel, tabs, checks = (
        user.find("highwallDock").section.views,
        user.find("highwallViews"),
        user.find("highwallChecks"),
    )
    assert checks.rowCount() == len(user.rows("Checks")) == 3 * 4
    row = next(
        n
        for n in range(checks.rowCount())
        if [checks.item(n, c).text() for c in range(3)] == ["Rock-mass slip", "overall", "static"]
    )
    checks.scrollToItem(checks.item(row, 0))
    QTest.mouseClick(checks.viewport(), LEFT, pos=checks.visualItemRect(checks.item(row, 0)).center())
    assert (panel.chosen.mode, panel.chosen.scale, user.find("highwallSlices").rowCount()) == (
        "rock_mass",
        "overall",
        50,
    )
    for number in (1, 2, 3, 4, 0):
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(number).center())
        user.shot(f"view_{number}", user.find("highwallDock"))
    for number in (1, 2, 3, 0):
        user.find("highwallTabs").setCurrentIndex(number)
        user.shot(f"tab_{number}", user.find("highwallDock"))

    plot = panel.profile.canvas
    x, y = plot.figure.axes[0].transData.transform((300, 7100))
    user.move(plot, QPoint(round(x), plot.height() - round(y)))
    marker = qgis.utils.plugins["highwall"]._window._highlight.marker
    start = user.study.points_of("A-A'")[0]
    assert marker.isVisible()
    assert abs(marker.center().distance(QgsPointXY(*start)) - 300) < 5


def drawing(user):
    user.click(at(-100, -200))
    user.hover(at(-700, -100))
    user.pause(0.3)
    (ground,) = user.find("highwallDock").section.views.profile.canvas.figure.axes[0].lines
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
    assert user.find("highwallDock").section.views.profile.canvas.figure.axes[0].xaxis_inverted()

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


def what_if(user):
    name = user.study.current
    before = user.study.sections[name]["fos_rock_mass"]
    for gsi in ("20", "30", "50"):  # the newest request wins
        user.type("highwall_gsi", gsi)
    user.settle()
    weaker = user.study.sections[name]["fos_rock_mass"]
    assert weaker < 0.7 * before
    assert '"gsi": 50.0' in user.rows("Runs")[-1]["materials"]
    assert {row["name"]: row["stale"] for row in user.rows("Sections")} == {name: 0, "B-B'": 1}
    assert {row["section"]: row["stale"] for row in user.rows("Wall verdicts")} == {name: 0, "B-B'": 1}
    user.shot("stale")
    user.type("highwall_water_depth", "30")
    user.settle()
    assert user.study.sections[name]["fos_rock_mass"] < weaker
    user.type("highwall_kh", "0.15")
    user.settle()
    assert {row["load_case"] for row in user.rows("Checks") if row["section"] == name} == {"static", "seismic"}

    def save_as(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(f"{user.folder}/figure.png")
        QTest.keyClick(dialog.findChild(QLineEdit, "fileNameEdit"), Qt.Key.Key_Return)

    user.press("highwallExportFigure", save_as)
    assert os.path.getsize(f"{user.folder}/figure.png") > 20_000


def run_all_save_and_reopen(user):
    user.find("highwall_spacing").setValue(500)
    user.settle()
    user.press("highwallRunAll")
    user.settle()
    rows = user.rows("Sections")
    assert sorted(row["origin"] for row in rows) == ["drawn"] * 2 + ["placed"] * (len(rows) - 2)
    assert (len({row["name"] for row in rows}), {row["stale"] for row in rows}) == (len(rows), {0})
    assert len(rows) > 5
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
    assert user.find("highwallChecks").rowCount() > 0


def printing(user):
    for button, ending in (("highwallSurveyMap", "map"), ("highwallReport", "report")):
        user.press(
            button,
            lambda dialog: next(each for each in dialog.findChildren(QPushButton) if each.text() == "Run").click(),
        )
        assert os.path.getsize(user.study.state.results.replace(".gpkg", f"_{ending}.pdf")) > 100_000
    assert [layout.name() for layout in user.project.layoutManager().layouts()] == ["Highwall survey map"]
    user.project.setDirty(False)
    user.iface.addProject(f"{user.folder}/quarry.qgz")


def another_crs_and_a_dark_theme(user):
    mercator = QgsCoordinateReferenceSystem("EPSG:3857")
    point = QgsCoordinateTransform(user.project.crs(), mercator, user.project).transform(QgsPointXY(*at(330, -60)))
    user.project.setCrs(mercator)
    user.find("highwallDrawSection").trigger()
    user.pause(0.3)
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
        drawing,
        editing,
        what_if,
        run_all_save_and_reopen,
        printing,
        another_crs_and_a_dark_theme,
        mishaps,
    )
    for step in steps:
        step(user)
    return len(steps)
