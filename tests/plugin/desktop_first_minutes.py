"""Runs inside the QGIS desktop program: from a DEM alone to typed rock and sets, a station, faults and the manual."""

import qgis.utils
from driver import LEFT, Driver
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsPointXY, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent, QObject, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QScrollArea

from highwall.processing.sample_project import hillshade

KEY, CONTROL, PLAIN = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.NoModifier


def focus(user, widget):
    widget.activateWindow()
    widget.setFocus()
    user.until(widget.hasFocus)


def click_cell(table, row, column):
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, column)).center())


def type_row(user, table, row, column, text):
    """Tabs in the text go on to the next cell."""
    focus(user, table)
    click_cell(table, row, column)
    for letter in f"{text}\t":
        QTest.keyClick(QgsApplication.focusWidget(), KEY.Key_Tab if letter == "\t" else letter)


def dialog(user, name):
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    found = user.find(name)
    assert found.isVisible()
    return found


def fill(user, name, text):
    user.find(name).selectAll()
    QTest.keyClicks(user.find(name), text)


def keep(user):
    user.press("highwallKeepPlaced")
    assert not user.find("highwallKeepPlaced").isVisible(), user.find("highwallPlacedMessage").text()


def typing(user, values):
    area = next(each for each in user.find("highwallTabs").findChildren(QScrollArea) if each.isAncestorOf(sets(user)))
    user.find("highwallTabs").setCurrentWidget(area)
    user.shot("inputs_empty")
    user.press("highwallTypeMaterials")
    assert user.find("highwallStartMaterial").isVisible()
    user.shot("materials_empty", user.find("highwallDock"))
    user.press("highwallStartMaterial")
    user.type("highwall_material_ucs", "80")
    assert "Unit weight, mi, GSI" in user.find("highwallMaterialToDo").text()
    user.shot("materials_started", user.find("highwallDock"))

    user.find("highwallTabs").setCurrentWidget(area)
    area.ensureWidgetVisible(sets(user))
    type_row(user, sets(user), 0, 0, "J1\t40")
    assert user.find("highwallJointSetsMessage").text() == "J1 needs a dip and a dip direction."
    type_row(user, sets(user), 0, 2, "115\t2 ft\t\t28\t12,5")
    type_row(user, sets(user), 1, 1, "140")
    user.until(lambda: sets(user).rowCount() == 2)
    assert "from 0 to 90" in user.find("highwallJointSetsMessage").text()
    user.shot("set_refused")
    QgsApplication.clipboard().setText("J2\t85\t20\nJ3\t5\t5\n")
    click_cell(sets(user), 1, 0)
    QTest.keyClick(sets(user), KEY.Key_V, CONTROL)
    click_cell(sets(user), 2, 0)
    user.press("highwallRemoveJointSet")
    user.shot("sets_typed")


def sets(user):
    return user.find("highwallJointSets")


def station(user, values):
    user.find("highwallAddStation").trigger()
    user.pause(0.3)  # the hint takes its place over the map
    user.click(values["station"])
    window = dialog(user, "highwallStationDialog")
    type_row(user, user.find("highwallReadings"), 0, 0, "62\t200")
    type_row(user, user.find("highwallReadings"), 1, 0, "66")
    user.press("highwallKeepPlaced")
    assert "needs a dip and a dip direction" in user.find("highwallPlacedMessage").text()
    user.shot("station", window)
    type_row(user, user.find("highwallReadings"), 1, 1, "205")
    keep(user)
    user.click(values["station"])
    window = dialog(user, "highwallStationDialog")
    type_row(user, user.find("highwallReadings"), 1, 0, "68")
    keep(user)
    assert [(row["station"], row["dip"]) for row in user.rows("Joint stations")] == [("S1", 62), ("S1", 68)]


def faults(user, values):
    user.find("highwallAddFault").trigger()
    user.pause(0.3)
    trace = values["trace"]
    user.draw(trace[0], trace[1])
    window = dialog(user, "highwallFaultDialog")
    assert user.find("highwallFit").text().startswith("No plane can be fitted. This fault has a trace that is too str")
    user.press("highwallKeepPlaced")
    assert window.isVisible()
    user.shot("straight_trace", window)
    user.press("highwallDrawMore")
    user.click(values["station"])
    QTest.keyClick(user.canvas, KEY.Key_Backspace)
    user.draw(*trace[2:])
    window = dialog(user, "highwallFaultDialog")
    shown = user.find("highwallFit").text()
    user.shot("fitted_trace", window)
    keep(user)

    for name in ("Mistake", "Back 'fault'"):
        user.draw(values["point"])
        window = dialog(user, "highwallFaultDialog")
        for field, text in (("PlacedName", name), ("_fault_dip", "80"), ("_fault_dip_direction", "295")):
            fill(user, f"highwall{field}", text)
        keep(user)
        if name == "Mistake":
            user.click(values["point"])
            window = dialog(user, "highwallFaultDialog")
            user.press("highwallRemovePlaced")
            assert len(user.rows("Faults")) == 2
            user.shot("removing_fault", window)
            user.press("highwallRemovePlaced")
    assert [row["name"] for row in user.rows("Faults")] == ["F1", "Back 'fault'"]
    user.shot("placed")
    return shown


def keys(user, values):
    """Each key that would delete, cut, paste or undo, with a selected feature in a layer that is being edited."""
    layer = user.project.addMapLayer(QgsVectorLayer(f"Point?crs={user.project.crs().authid()}", "Theirs", "memory"))
    user.iface.setActiveLayer(layer)
    layer.startEditing()
    for _ in range(8):
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*values["point"])))
        layer.beginEditCommand("Add")
        layer.addFeature(feature)
        layer.endEditCommand()
    layer.undoStack().undo()
    presses = [(KEY.Key_Z, CONTROL | Qt.KeyboardModifier.ShiftModifier), (KEY.Key_Z, CONTROL), (KEY.Key_X, CONTROL)]
    presses += [(KEY.Key_V, CONTROL), (KEY.Key_Delete, PLAIN), (KEY.Key_Backspace, PLAIN)]

    asked = []

    def refuse():
        """Later versions of QGIS ask before they delete."""
        if (question := QgsApplication.activeModalWidget()) is not None:
            asked.append(question.windowTitle())
            question.reject()

    watch = QTimer(interval=50, timeout=refuse)
    watch.start()

    def harmful(before=lambda: None, after=lambda: None):
        found = []
        for press in presses:
            layer.selectByIds([next(layer.getFeatures()).id()])
            user.iface.actionCopyFeatures().trigger()
            state = layer.featureCount(), len(asked)
            before()
            QTest.keyClick(user.canvas, *press)
            after()
            found += [press] if (layer.featureCount(), len(asked)) != state else []
        return found

    view, place = user.canvas.viewport(), user.pixel(values["empty"])
    focus(user, user.canvas)
    for name in ("DrawSection", "AddStation", "AddFault"):
        user.find(f"highwall{name}").trigger()
        assert not (found := harmful()), (name, found)
        assert not harmful(lambda: QTest.mousePress(view, LEFT, pos=place)), name
        QTest.mouseRelease(view, Qt.MouseButton.RightButton, pos=place)
        if name != "AddStation":
            drawing = harmful(lambda: user.click(values["empty"]), lambda: QTest.keyClick(user.canvas, KEY.Key_Escape))
            assert not drawing, name
    user.iface.actionPan().trigger()
    assert (found := harmful()) == presses, found  # with QGIS's own tool, they all still work
    watch.stop()
    layer.rollBack()
    user.project.removeMapLayer(layer)


def manual(user, values):
    user.iface.actionHelpContents().setEnabled(False)  # which would go to the web
    focus(user, user.find("highwallRunAll"))
    QTest.keyClick(user.find("highwallRunAll"), KEY.Key_F1)
    window, page = user.find("highwallManual"), user.find("highwallManualPage")
    assert window.isVisible()
    window.close()
    assert user.find("highwallHelp") in user.find("highwallToolbar").actions()
    user.find("highwallHelp").trigger()
    user.find("highwallManualContents").setCurrentRow(0)
    user.shot("manual", window)
    assert page.find("Faults, seams and blocks")
    cursor = page.textCursor()
    cursor.setPosition(cursor.selectionStart() + 3)
    page.setTextCursor(cursor)
    QTest.mouseClick(page.viewport(), LEFT, pos=page.cursorRect().center())
    assert (
        page.documentTitle() == user.find("highwallManualContents").currentItem().text() == "Faults, seams and blocks"
    )
    user.shot("manual_page", window)
    user.press("highwallManualBack")
    assert page.documentTitle() == "Highwall"
    user.type("highwallManualSearch", "FieldMove's is applied")
    assert (page.documentTitle(), page.textCursor().selectedText()) == ("Joints", "FieldMove's is applied")
    user.shot("manual_search", window)
    window.close()


def main(iface, values):
    user = Driver(iface, values["folder"])
    dem = QgsRasterLayer(values["dem"], "DEM")
    hillshade(dem)
    user.project.addMapLayer(dem)
    user.pause(0.2)
    user.project.write(f"{user.folder}/pit.qgz")
    user.find("highwallDrawSection").trigger()
    user.study.change(settings={"rocks": 0})
    user.canvas.setExtent(dem.extent())
    typing(user, values)
    station(user, values)
    fit = faults(user, values)
    keys(user, values)
    manual(user, values)
    assert iface.mainWindow().height() <= 768

    user.project.write()
    user.project.clear()
    iface.addProject(f"{user.folder}/pit.qgz")
    assert sets(user).item(1, 0).text() == "J2"
    user.find("highwallDrawSection").trigger()
    user.canvas.setExtent(user.project.mapLayersByName("DEM")[0].extent())
    user.draw(*values["line"])
    user.settle()
    user.shot("checked")
    found = {"fit": fit, "results": user.study.state.results, "line": user.study.points_of("A-A'").tolist()}

    user.find("highwallAddStation").trigger()
    user.click(values["empty"])
    dialog(user, "highwallStationDialog")
    qgis.utils.unloadPlugin("highwall")
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [each for each in iface.mainWindow().findChildren(QObject) if each.objectName().startswith("highwall")]
    return found
