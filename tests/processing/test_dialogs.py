"""Every algorithm's real dialog, with the sample quarry and its results in the project."""

import os
import time

import pytest
from walls import read_rows, write_features

from highwall.api import copy_sample

PIT = {
    "DEM": "Quarry DEM",
    "MATERIALS": "Materials",
    "BOUNDARY": "Permit boundary",
    "JOINTS": "Joints",
    "SAMPLES": "Samples",
    "FAULTS": "Faults",
    "STATIONS": "Mapping stations",
    "DOMAINS": "Domains",
}
RESULTS = {"RESULTS": "results.gpkg"}


def only(*names, **more):
    return {**{name: PIT[name] for name in names}, **more}


#: In the order in which they are run, so that the later dialogs meet the results, the map's layers and other outputs.
OPENS_ON = {
    "analysepit": PIT,
    "surveymap": only("DEM", **RESULTS),
    "classify": only("STATIONS"),
    "jointsets": only("JOINTS", "DOMAINS"),
    "kinematicmap": only("DEM", "JOINTS", "MATERIALS", "DOMAINS"),
    "cutpit": only("DEM", "BOUNDARY", FLOOR="Next floor"),
    "placesections": only("DEM", "BOUNDARY"),
    "extractprofiles": only("DEM", "BOUNDARY"),
    "attachfielddata": only("DEM", "BOUNDARY", "JOINTS", "SAMPLES", "STATIONS", "DOMAINS"),
    "benches": only("DEM", "BOUNDARY"),
    "rockfall": only("DEM", "BOUNDARY"),
    "hazardrating": only("DEM", "BOUNDARY", ROADS="Haul road"),
    "runout": only("DEM", "BOUNDARY"),
    "designwall": PIT,
    "labresults": {"INPUT": "samples.csv"},
    "rockstrength": only("MATERIALS", "SAMPLES", "STATIONS", LAB="Triaxial tests"),
    "postpeak": {"LAB": "Triaxial tests"},
    "report": only("DEM", **RESULTS),
    "exportsection": RESULTS,
    "resurvey": only("DEM", **RESULTS),
    "gridsurvey": {"INPUT": "Wall survey"},
    "facets": {"INPUT": "face_scan.las"},
    "importlab": {"INPUT": "samples.csv"},
    "importjoints": {"INPUT": "joints.csv"},
}
#: The outputs that are made to be inputs, by the parameters that list them.
HANDED_ON = {
    "DEM": {"Designed DEM"},
    "SECTIONS": {"Section lines", "Measured sections", "Sections with their data"},
    "BENCH_LINES": {"Toes and crests"},
    "SURFACES": {"Calibrated surfaces"},
    "FAULTS": {"Possible faults", "Joints"},
}
#: Unless WHOLE_SAMPLE is set, one line through the east wall stands in for the 23 that take minutes in all.
EAST_WALL = [[3150200, 1280060], [3150600, 1280060]]
CREST = {"type": "Point", "coordinates": [3150330, 1280060]}


@pytest.fixture
def window(project):
    from qgis.PyQt import sip
    from qgis.PyQt.QtWidgets import QMainWindow

    window = QMainWindow()
    yield window
    sip.delete(window)


@pytest.fixture
def sample(project, tmp_path):
    from highwall.processing.sample_project import add_sample_layers

    copy_sample(tmp_path)
    return add_sample_layers(project, tmp_path)


def algorithm_named(name):
    from qgis.core import QgsApplication

    return QgsApplication.processingRegistry().createAlgorithmById(f"highwall:{name}")


def all_algorithms():
    from qgis.core import QgsApplication

    return QgsApplication.processingRegistry().providerById("highwall").algorithms()


def dialog_of(name, window):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    return AlgorithmDialog(algorithm_named(name), parent=window)


def pickers(dialog, kinds=("source", "raster", "file")):
    wrappers = dialog.mainWidget().wrappers
    return {name: each for name, each in wrappers.items() if each.parameterDefinition().type() in kinds}


def chosen(dialog, project):
    """The name of the layer or file in each picker that has one."""
    values = {name: each.parameterValue() for name, each in pickers(dialog).items()}
    return {
        name: project.mapLayer(value).name() if project.mapLayer(value) else os.path.basename(value)
        for name, value in values.items()
        if value
    }


def offered(dialog):
    from highwall.plugin.toolbox_widgets import layer_box

    boxes = {name: layer_box(each.wrappedWidget()) for name, each in pickers(dialog, ("source", "raster")).items()}
    return {name: [box.layer(row) for row in range(box.count()) if box.layer(row)] for name, box in boxes.items()}


def press_run(dialog):
    """Returns the log."""
    from qgis.PyQt.QtTest import QTest
    from qgis.PyQt.QtWidgets import QTextEdit

    finished, deadline = [], time.monotonic() + 300
    dialog.algorithmFinished.connect(lambda ok, _: finished.append(ok))
    dialog.show()
    dialog.runButton().click()
    while not finished:
        assert time.monotonic() < deadline
        QTest.qWait(1)
        time.sleep(0.02)  # which leaves Python free for the worker
    QTest.qWait(1)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    assert finished == [True], log
    assert "not correctly generated" not in log

    return log


def test_every_dialog_opens_on_the_sample_and_runs(project, window, sample, tmp_path):
    assert set(OPENS_ON) == {each.name() for each in all_algorithms()}
    own, logs = set(project.mapLayers()), {}
    line = write_features(
        tmp_path / "line.geojson", [{"type": "LineString", "coordinates": EAST_WALL}], crs="EPSG:6428"
    )
    for name, expected in OPENS_ON.items():
        dialog = dialog_of(name, window)
        assert chosen(dialog, project) == expected, name
        for parameter, layers in offered(dialog).items():
            assert {each.name() for each in layers if each.id() not in own} <= HANDED_ON.get(parameter, set()), name
        changes = {} if os.environ.get("WHOLE_SAMPLE") or name == "extractprofiles" else {"SECTIONS": str(line)}
        if name == "analysepit":
            changes["OUTPUT"] = str(tmp_path / "results.gpkg")
        if name == "runout" and not os.environ.get("WHOLE_SAMPLE"):
            changes = {
                "RELEASES": str(write_features(tmp_path / "crest.geojson", [CREST], crs="EPSG:6428")),
                "ROCKS": 300,
            }
        dialog.setParameters(changes)
        before = chosen(dialog, project)
        logs[name] = press_run(dialog)
        assert chosen(dialog, project) == before, name
        if name == "analysepit":  # it is still open as its results are loaded
            assert len(project.mapLayers()) > len(own)
            assert {each.id() for layers in offered(dialog).values() for each in layers} <= own
    assert {row["status"] for row in read_rows(tmp_path / "results.gpkg", "sections")} == {"ok"}
    for told in ("floor_level is not set, so it is 6960", "it is 40 ftUS", "it is 76 degrees", "it is 30 ftUS"):
        assert told in logs["cutpit"]  # as tools/make_sample.py digs it
    assert "East: faces at" in logs["designwall"]

    project.removeMapLayers([sample["materials"].id(), sample["stations"].id()])
    left = chosen(dialog_of("analysepit", window), project)
    assert ("MATERIALS" in left, "STATIONS" in left, left["DEM"]) == (False, False, "Quarry DEM")


def test_the_docks_choices_come_before_a_guess(project, window, sample):
    from highwall.plugin.state import State

    State(layers={"joints": None, "boundary": sample["domains"].id(), "roads": sample["roads"].id()}).save(project)
    expected = {**PIT, "BOUNDARY": "Domains", "ROADS": "Haul road"}
    del expected["JOINTS"]
    assert chosen(dialog_of("analysepit", window), project) == expected


def test_a_model_can_be_edited_and_saved(project, window, sample, tmp_path):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
    from qgis.core import QgsProcessingModelAlgorithm

    model, read = QgsProcessingModelAlgorithm(), QgsProcessingModelAlgorithm()
    dialog = ModelerParametersDialog(algorithm_named("placesections"), model)
    model.addChildAlgorithm(dialog.createAlgorithm())
    assert model.toFile(str(tmp_path / "a.model3"))
    assert read.fromFile(str(tmp_path / "a.model3"))
    (child,) = read.childAlgorithms().values()
    assert {"DEM", "BOUNDARY", "SPACING"} <= set(child.parameterSources())


def test_a_handful_of_parameters_come_first(project):
    def first(algorithm):
        inputs = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
        advanced = [bool(each.flags() & each.Flag.FlagAdvanced) for each in inputs]
        needed = [not each.flags() & each.Flag.FlagOptional and each.defaultValue() is None for each in inputs]
        assert not any(one and other for one, other in zip(advanced, needed)), algorithm.name()
        return [each.name() for each, is_advanced in zip(inputs, advanced) if not is_advanced]

    shown = {each.name(): first(each) for each in all_algorithms()}
    assert {name: len(names) for name, names in shown.items() if len(names) > 8} == {}
    assert shown["analysepit"] == ["DEM", "MATERIALS", "BOUNDARY", "JOINTS", "SAMPLES", "FAULTS", "KH", "REMEDIES"]


def test_every_input_and_setting_has_one_subject():
    from highwall.engine.settings.settings import OPTIONS
    from highwall.engine.settings.subjects import SUBJECTS
    from highwall.engine.site.inputs import ALL_SLOTS

    listed = [name for names in SUBJECTS.values() for name in names]
    assert sorted(listed) == sorted(each.name for each in (*ALL_SLOTS, *OPTIONS))
