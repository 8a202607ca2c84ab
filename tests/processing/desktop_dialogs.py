"""Runs inside the QGIS desktop program: every algorithm's dialog on the sample quarry, run as it opens."""

import os

import processing
from driver import Driver
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProject
from qgis.PyQt.QtWidgets import QGroupBox, QScrollArea, QTextEdit

from highwall.plugin.toolbox_widgets import layer_box

PICKED = ("source", "raster", "file")


def opened_on(wrappers):
    """The name of each layer or file that is chosen."""
    found = {}
    for name, wrapper in wrappers.items():
        value = wrapper.parameterValue()
        if wrapper.parameterDefinition().type() in PICKED and value:
            layer = QgsProject.instance().mapLayer(value)
            found[name] = layer.name() if layer else os.path.basename(value)
    return found


def offered(wrappers):
    boxes = {name: layer_box(wrapper.wrappedWidget()) for name, wrapper in wrappers.items()}
    sources = {name for name, each in wrappers.items() if each.parameterDefinition().type() in ("source", "raster")}
    assert {name for name, box in boxes.items() if box is not None} == sources
    return {
        name: [box.layer(row).id() for row in range(box.count()) if box.layer(row)]
        for name, box in boxes.items()
        if box is not None
    }


def show_advanced(user, dialog, name):
    dialog.findChild(QGroupBox, "grpAdvanced").setProperty("collapsed", False)
    user.pause(0.1)
    dialog.mainWidget().findChild(QScrollArea).widget().grab().save(f"{user.folder}/{name}_advanced.png")
    dialog.findChild(QGroupBox, "grpAdvanced").setProperty("collapsed", True)


def run_dialog(user, name, changes, own):
    dialog = processing.createAlgorithmDialog(f"highwall:{name}", changes)
    finished, wrappers = [], dialog.mainWidget().wrappers
    dialog.algorithmFinished.connect(lambda ok, _: finished.append(ok))
    dialog.resize(860, 720)
    dialog.show()
    user.pause(0.05)
    dialog.grab().save(f"{user.folder}/{name}.png")
    if name == "analysepit":
        show_advanced(user, dialog, name)
    before = opened_on(wrappers)
    dialog.runButton().click()
    user.until(lambda: finished)
    user.pause(0.05)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    assert finished == [True], log
    assert "not correctly generated" not in log, log
    assert opened_on(wrappers) == before
    project = QgsProject.instance()
    others = {
        role: sorted({project.mapLayer(key).name() for key in set(keys) - own})
        for role, keys in offered(wrappers).items()
    }
    dialog.close()
    return {"opened_on": before, "also_offered": {role: names for role, names in others.items() if names}, "log": log}


def batch_row(user):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("highwall:analysepit")
    dialog = BatchAlgorithmDialog(algorithm, user.iface.mainWindow())
    return opened_on({each.parameterDefinition().name(): each for each in dialog.mainWidget().wrappers[0] if each})


def in_a_model():
    """The step that the model designer's dialog makes."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("highwall:placesections")
    model = QgsProcessingModelAlgorithm()
    dialog = ModelerParametersDialog(algorithm, model)
    child = dialog.createAlgorithm()
    return [child.algorithmId(), "DEM" in child.parameterSources()]


def main(iface, values):
    user = Driver(iface, values["folder"])
    user.find("highwallOpenSample").trigger()
    user.settle()
    user.shot("sample")
    user.canvas.setRenderFlag(False)
    own = set(user.project.mapLayers())
    names = [each.name() for each in QgsApplication.processingRegistry().providerById("highwall").algorithms()]
    # The results and the map's layers come first, so that every later dialog meets them.
    first = ["analysepit", "surveymap"]
    found = {}
    for name in [*first, *sorted(set(names) - set(first))]:
        output = {"OUTPUT": user.study.state.results} if name == "analysepit" else {}
        found[name] = run_dialog(user, name, {**values["changes"], **output}, own)
    found["model"] = in_a_model()
    found["batch"] = batch_row(user)
    user.project.removeEntry("highwall", "state")
    dialog = processing.createAlgorithmDialog("highwall:analysepit")
    found["guessed"] = opened_on(dialog.mainWidget().wrappers)
    user.project.removeMapLayers([each.id() for each in user.project.mapLayersByName("Materials")])
    dialog = processing.createAlgorithmDialog("highwall:analysepit")
    found["no materials"] = opened_on(dialog.mainWidget().wrappers)
    (lines,) = (each for each in user.project.mapLayersByName("Sections") if user.study.state.results in each.source())
    dialog = processing.createAlgorithmDialog("highwall:analysepit", {"SECTIONS": lines.id()})
    found["asked for"] = opened_on(dialog.mainWidget().wrappers)
    return found
