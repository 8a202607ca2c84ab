"""The dock's what-if, undo, remedies and tables on a made wall, in real QGIS with no desktop."""

import json
import math
import shutil

import numpy as np
import pytest
from dock_user import ROCK, sliding
from walls import read_rows


def test_a_dem_alone_gives_the_profile_the_benches_and_what_is_needed(bare):
    bare.choose(dem=bare.pit.dem())
    bare.dock.show()
    bare.draw(skew=25)
    assert bare.problems == []
    assert bare.find("highwallVerdict").text().startswith("Incomplete")
    assert bare.find("highwallNeeds").isVisible()
    needs = [text for _, text in bare.cells("highwallNeeds")]
    assert needs == bare.study.sections["A-A'"]["needs"].splitlines()
    assert len(needs) > 1
    assert [float(row[1]) for row in bare.cells("highwallBenches")] == pytest.approx([10, 10], abs=0.3)
    # Though the line is skew, the wall is drawn square to itself: two faces and a bench from toe to crest.
    x, y = bare.find("highwallProfile").axes.lines[0].get_data()
    assert x[y > 119.8].min() - x[y < 100.2].max() == pytest.approx(6 + 20 / math.tan(math.radians(70)), abs=1.2)
    assert x[-1] == pytest.approx(70, abs=0.5)
    assert not bare.find("highwallWhatIf_gsi").isEnabled()


def test_a_what_if_is_beside_the_stored_case_and_is_written_only_when_kept(user):
    file, entry, before = user.results.read_bytes(), user.entry(), user.stored()
    user.project.setDirty(False)
    user.dock.show()
    for friction in (20, 50):  # the newest request wins
        user.find("highwallWhatIf_joint_friction_angle").setValue(friction)
    user.wait()
    assert user.what_if.outcome.row["fos_planar"] == sliding(50)
    compared = {name: cells for name, *cells in user.cells("highwallComparison")}
    assert compared["Verdict"] == ["fail", "pass"]
    assert [cell[:4] for cell in compared["Plane slide, overall"]] == ["0.69", "1.42"]
    assert "not saved" in user.find("highwallWhatIfVerdict").text()
    assert user.find("highwallVerdict").text().startswith("Fails")
    labels = [line.get_label() for line in user.find("highwallProfile").axes.lines]
    assert {"Plane slide", "What-if: plane slide"} <= set(labels)
    assert (user.results.read_bytes(), user.entry(), user.project.isDirty()) == (file, entry, False)

    user.dock.hide()
    user.find("highwallDiscard").click()
    assert user.find("highwallWhatIfStrip").isHidden()
    assert user.find("highwallWhatIf_joint_friction_angle").value() == 30
    assert (user.results.read_bytes(), user.entry()) == (file, entry)

    user.find("highwallWhatIf_joint_friction_angle").setValue(50)
    user.find("highwallKeep").click()
    user.wait()
    assert [row["fos_planar"] for row in read_rows(user.results, "sections")] == [sliding(50)]
    assert json.loads(user.entry())["materials"][0]["joint_friction_angle"] == 50
    assert (user.pit.folder / "materials.csv").read_text() == ROCK
    kept = user.stored(), user.entry()
    user.find("highwallUndo").click()
    assert (user.stored(), user.entry(), user.study.is_busy) == (before, entry, False)
    user.find("highwallRedo").click()
    assert (user.stored(), user.entry(), user.problems) == (*kept, [])


def test_a_what_if_gives_the_water_table_one_way_and_ends_with_its_project(user):
    user.study.change(settings={**user.study.state.settings, "water_level": 50.0}, recompute=False)
    user.find("highwallWhatIf_water_depth").setValue(1)
    user.wait()
    assert user.what_if.outcome.row["fos"] < 0.9 * user.study.sections["A-A'"]["fos"]
    assert "Water depth 1, Water level none" in user.find("highwallWhatIfVerdict").text()
    user.project.clear()
    assert (user.what_if.values, user.study.history.done) == ({}, [])


def test_each_change_is_undone_to_the_very_rows_and_redone(user):
    study, stages = user.study, [(user.stored(), user.entry())]

    def made():
        user.wait()
        stages.append((user.stored(), user.entry()))
        assert stages[-1] != stages[-2]

    user.draw(along=20)
    made()
    study.rename("A-A'", "=O'Neil")
    made()
    study.recompute("B-B'", study.points_of("B-B'") + np.array([-35, 0]))
    made()
    study.delete("=O'Neil")
    made()
    study.change(settings={**study.state.settings, "required_overall": 1.5})
    made()
    for stage in stages[-2::-1]:
        study.undo()
        assert (user.stored(), user.entry()) == stage
    study.undo()
    assert (study.sections, study.findings, user.find("highwallUndo").isEnabled()) == ({}, [], False)
    for stage in stages:
        study.redo()
        assert (user.stored(), user.entry()) == stage
    assert user.problems == []


def test_run_all_is_undone_to_sections_of_different_runs(user):
    study = user.study
    study.change(settings={**study.state.settings, "required_bench": 1.2, "spacing": 200.0}, recompute=False)
    user.draw(along=20)
    user.wait(lambda: study.sections["A-A'"]["stale"])
    before = user.stored()
    study.run_all()
    user.wait()
    assert len(study.sections) > 2
    assert user.dock.tabs.currentWidget() is user.dock.findings
    study.undo()
    assert user.stored() == before
    assert [(row["run"], row["stale"]) for row in study.sections.values()] == [(1, 1), (2, 0)]


def test_a_move_with_the_vertex_tool_is_undone(user):
    from qgis.core import QgsGeometry

    before = user.stored()
    (layer,) = user.project.mapLayersByName("Sections")
    (feature,) = layer.getFeatures()
    moved = QgsGeometry(feature.geometry())
    moved.translate(15, 0)
    layer.startEditing()
    layer.changeGeometry(feature.id(), moved)
    layer.commitChanges()
    user.wait()
    assert user.stored()["profiles"] != before["profiles"]
    user.study.undo()
    assert user.stored() == before


def test_undo_does_not_write_over_another_programs_results(user):
    from highwall.api import analyse_pit

    analyse_pit(**user.pit.files(), rocks=0, slices=12, tension_crack="none", output=user.results)
    theirs = user.stored()
    user.study.undo()
    assert user.stored() == theirs
    assert "changed outside the dock" in user.problems[0]
    assert not user.find("highwallUndo").isEnabled()


def test_remedies_come_on_one_click_and_can_be_cancelled(user):
    button, before = user.find("highwallFindRemedies"), user.stored()
    button.click()
    assert button.text() == "Cancel"
    button.click()
    user.wait()
    assert (user.stored(), button.text()) == (before, "Find remedies")
    button.click()
    user.wait()
    stored = read_rows(user.results, "remedies")
    assert any(row["kind"] == "flatten" and row["value"] for row in stored)
    assert sorted(text for _, text in user.cells("highwallRemedies")) == sorted(row["summary"] for row in stored)
    assert (user.find("highwallDetails").currentWidget().objectName(), button.isHidden()) == ("highwallRemedies", True)
    assert "remedies" not in user.study.state.settings


def test_the_slices_say_whose_they_are(user):
    assert user.dock.section.views.chosen.mode == "planar"
    title = user.find("highwallSlicesTitle").text()
    assert title.startswith("The selected check has no slices.")
    assert "Rock-mass slip" in title
    table = user.find("highwallSlices")
    headings = [table.horizontalHeaderItem(across).text() for across in range(table.columnCount())]
    column = {name: [row[headings.index(name)] for row in user.cells("highwallSlices")] for name in headings}
    start, end, angle, length = (
        np.array(column[name], float) for name in ("From\n(m)", "To\n(m)", "Base angle\n(°)", "Base length\n(m)")
    )
    assert end - start == pytest.approx(length * np.cos(np.radians(angle)), abs=0.16)


def test_copied_text_is_safe_in_a_spreadsheet(qgis_application):
    from highwall.plugin.tables import spreadsheet_text

    rows = [["Height\n(m)", "Name"], ["-1,234.5", "=1+1"], ["12%", ' "@x'], ["-", "a\tb\r\n+c"], ["1,2", "-2+3"]]
    assert spreadsheet_text(rows).splitlines() == [
        "Height (m)\tName",
        "-1234.5\t'=1+1",
        "12%\t'\"@x",
        "'-\ta b +c",
        "1,2\t'-2+3",
    ]


def test_run_all_shares_a_large_pit_between_processes(user):
    from qgis.core import QgsApplication

    from highwall.processing.workers import allowed_cores

    told = []
    link = QgsApplication.messageLog().messageReceived.connect(lambda text, *_: told.append(text))
    user.study.change(settings={**user.study.state.settings, "spacing": 2.0}, recompute=False)
    user.study.run_all()
    user.wait()
    QgsApplication.messageLog().messageReceived.disconnect(link)
    assert (len(user.study.sections) > 40, user.problems) == (True, [])
    assert {row["verdict"] for row in user.study.sections.values()} == {"fail"}
    assert any("shared between" in text for text in told) == (allowed_cores() > 1)


def test_it_says_when_other_results_are_loaded_than_those_that_it_prints(user, tmp_path):
    from qgis.core import QgsVectorLayer

    notes = []
    user.study.noted.connect(notes.append)
    for path in (user.results, shutil.copy(user.results, tmp_path / "later.gpkg")):
        user.project.addMapLayer(QgsVectorLayer(f"{path}|layername=sections", "Sections", "ogr"))
    assert [("later.gpkg" in note, user.results.name in note) for note in notes] == [(True, True)]
