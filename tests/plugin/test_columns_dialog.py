"""Seeing and correcting how a table is read, in the dock and the toolbox."""

import pytest

FINNISH = "Asema,Kaade,Suunta,Väli,JRC\nA,50,100,20,8\nA,70,300,40,10\n"


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "raot.csv").write_text(FINNISH, encoding="utf-8")
    return str(tmp_path / "raot.csv")


def test_a_sheet_of_unknown_headings_is_set_by_hand_and_kept_with_the_project(project, sheet, tmp_path):
    from qgis.core import QgsVectorLayer
    from qgis.PyQt.QtWidgets import QWidget

    from highwall.plugin.inputs_panel import inputs_panel
    from highwall.plugin.state import State
    from highwall.plugin.study import Study

    study = Study(project)
    panel = inputs_panel(study)
    layer = project.addMapLayer(QgsVectorLayer(sheet, "raot", "ogr"))
    button = panel.findChild(QWidget, "highwall_joints_columns")
    assert not button.isEnabled()
    study.change(layers={"joints": layer.id()})
    button.click()
    dialog = panel.findChild(QWidget, "highwallColumns")
    typed, read, notes = (dialog.findChild(QWidget, f"highwall{name}") for name in ("Typed", "Read", "ReadingNotes"))
    assert [typed.cellWidget(0, place).currentText() for place in (1, 4)] == ["not used", "jrc"]
    assert "dip" in notes.toPlainText()
    assert not read.isVisible()
    dialog.grab().save(str(tmp_path / "refused.png"))

    for row, place, value in [
        (0, 0, "dip"),
        (0, 1, "dip"),
        (1, 1, "gon"),
        (0, 2, "dip_direction"),
        (0, 3, "spacing"),
        (1, 3, "cm"),
    ]:
        field = typed.cellWidget(row, place)
        field.activated.emit(field.findData(value))
    first = {read.horizontalHeaderItem(at).text(): read.item(0, at).text() for at in range(read.columnCount())}
    assert [first[name] for name in ("dip (deg)", "dip_direction (deg)", "spacing (m)")] == ["45", "100", "0.2"]
    dialog.grab().save(str(tmp_path / "corrected.png"))
    panel.grab().save(str(tmp_path / "panel.png"))
    assert "columns" not in study.state.settings
    dialog.accept()
    kept = "joints: Kaade = dip (gon); joints: Suunta = dip_direction; joints: Väli = spacing (cm)"
    assert State.of(project).settings["columns"] == kept

    button.click()
    again = panel.findChildren(QWidget, "highwallColumns")[-1]
    assert again.findChild(QWidget, "highwallTyped").cellWidget(1, 1).currentText() == "gon"
    again.reject()
    picker = panel.findChild(QWidget, "highwall_joints")
    picker.setLayer(None)
    picker.activated.emit(0)
    assert State.of(project).settings["columns"] is None
    study.close()


def test_import_joints_takes_the_same_setting(project, sheet):
    import processing

    given = {"INPUT": sheet, "COLUMNS": "Kaade = dip (gon); #3 = dip_direction", "OUTPUT": "memory:"}
    made = processing.run("highwall:importjoints", given)
    assert [each["dip"] for each in made["OUTPUT"].getFeatures()] == pytest.approx([45, 63])
    assert "as set by hand" in made["NOTES"]
