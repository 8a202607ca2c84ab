"""What a job that takes a survey is handed in QGIS, and the cloud that it writes."""

import shutil
import time

import numpy as np
import pyproj
import pytest
from scan_files import CLASSES, FILES, POINTS, area_of, las_file, points_of
from walls import write_features

from highwall.engine.jobs.job import Job, Outcome, Subject
from highwall.engine.results.layer import Layer
from highwall.engine.scans.las_writer import write_las
from highwall.engine.scans.scan import Cloud

SQUARE = "MESH2D\nE4Q 1 1 2 3 4 1\nND 1 0 0 {0}\nND 2 3 0 {0}\nND 3 3 2 {1}\nND 4 0 2 {1}\n"


@pytest.fixture
def algorithm(project):
    """Keeps in ``seen`` what its job was handed, and the points of a cloud."""
    from qgis.core import QgsApplication, QgsProcessingProvider

    from highwall.processing.jobs import algorithm_of

    class Provider(QgsProcessingProvider):
        def id(self):
            return "trial"

        name = id

        def loadAlgorithms(self):
            self.addAlgorithm(made())

    def look(request):
        survey = request.inputs["survey"]
        made.seen += [survey, points_of(survey) if isinstance(survey, Cloud) else None]
        coloured = [(POINTS, np.full((60, 3), [255, 0, 0], dtype=np.uint8), CLASSES)]
        return Outcome({"none": []}, [], cloud=lambda path: write_las(path, coloured, "EPSG:32633"))

    subject = Subject("survey", "survey", {"INPUT": "Survey"}, "", "survey")
    layers = (Layer("none", "Nothing", None, "nothing", ()),)
    made = algorithm_of(Job("look", "look", "Look", "Import", "", look, layers, subject, cloud="Coloured"))
    made.seen, provider = [], Provider()
    QgsApplication.processingRegistry().addProvider(provider)
    yield made
    QgsApplication.processingRegistry().removeProvider(provider)


@pytest.fixture
def handed(algorithm):
    import processing

    def run(value, **more):
        processing.run("trial:look", {"INPUT": value, "OUTPUT": "memory:", **more})
        return algorithm.seen[-2:]

    return run


def refused(words, call, *values, **more):
    from qgis.core import QgsProcessingException

    with pytest.raises(QgsProcessingException, match=words):
        call(*values, **more)


def has_pdal():
    from qgis.core import QgsProviderRegistry

    return "pdal" in QgsProviderRegistry.instance().providerList()


def crs_of(code):
    from qgis.core import QgsCoordinateReferenceSystem

    return QgsCoordinateReferenceSystem(code)


def mesh_layer(project, path, text):
    from qgis.core import QgsMeshLayer

    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return project.addMapLayer(QgsMeshLayer(str(path), path.stem, "mdal"))


def cloud_layer(project, path):
    from qgis.core import QgsPointCloudLayer

    if not has_pdal():
        pytest.skip("needs a QGIS with PDAL")
    options = QgsPointCloudLayer.LayerOptions()
    options.skipIndexGeneration = True
    return project.addMapLayer(QgsPointCloudLayer(str(path), path.stem, "pdal", options))


def test_files_that_qgis_cannot_open(handed, tmp_path):
    for name in ("tin.xml", "tin.xml|layername=Ground", "surface.dtm", "mesh.obj", "mesh_binary.stl"):
        assert len(handed(str(FILES / name))[0].triangles) == 16
    assert len(handed(str(FILES / "strings.str"))[0].geometries[1:]) == 4
    path = las_file(tmp_path / "pit.las")
    assert handed(str(path))[1] == pytest.approx(POINTS, abs=1e-6)
    refused("is also an input", handed, str(path), COLOURED=str(path))
    refused("ends in .las", handed, str(path), COLOURED=str(tmp_path / "out.laz"))
    path.write_bytes(path.read_bytes()[:-1])
    refused("pit.las: is cut short", handed, str(path))


def test_a_selection(handed, project, tmp_path):
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

    path = write_features(tmp_path / "a.geojson", [{"type": "Point", "coordinates": [0, 0, z]} for z in (5, 6)])
    layer = project.addMapLayer(QgsVectorLayer(str(path), "spots"))
    layer.selectByIds([max(layer.allFeatureIds())])
    assert [each.z for each in handed(QgsProcessingFeatureSourceDefinition(layer.id(), True))[0].geometries[1:]] == [6]


def test_laz(handed, tmp_path):
    withheld = np.arange(60) % 5 == 0
    for version, point_format in (("1.2", 3), ("1.4", 7)):
        path = las_file(tmp_path / "pit.laz", version, point_format, pyproj.CRS(32633), withheld=withheld, extra=True)
        if not has_pdal():
            return refused("no PDAL to read it. Export it as LAS", handed, str(path))
        cloud, points = handed(str(path))
        assert points == pytest.approx(POINTS[~withheld], abs=1e-6)
        assert pyproj.CRS(cloud.crs).to_epsg() == 32633
    path.write_bytes(path.read_bytes()[:-300])
    refused("pit.laz: .*cut short", handed, str(path))


def test_a_point_cloud_layer(handed, project, tmp_path):
    path = las_file(tmp_path / "pit.las", crs=pyproj.CRS("EPSG:32633+6360"))
    layer = cloud_layer(project, path)
    cloud, points = handed(layer.id())
    assert points == pytest.approx(POINTS, abs=1e-6)
    assert pyproj.CRS(cloud.crs).is_compound
    refused("is also an input", handed, layer, COLOURED=str(path))
    layer.setCrs(crs_of("EPSG:32632"))
    cloud = handed(layer)[0]
    assert (pyproj.CRS(cloud.crs).to_epsg(), cloud.height_unit) == (32632, pytest.approx(1200 / 3937))
    layer.elevationProperties().setZScale(2)
    refused("scales or shifts", handed, layer)


def test_mesh_layers(handed, project, tmp_path):
    layer = mesh_layer(project, tmp_path / "pit.2dm", SQUARE.format(10, 11.5))
    layer.setCrs(crs_of("EPSG:32633"))
    mesh = handed(layer.id())[0]
    assert (area_of(mesh), pyproj.CRS(mesh.crs).to_epsg()) == (7.5, 32633)
    assert area_of(handed(str(shutil.copy(tmp_path / "pit.2dm", tmp_path / "other.2dm")))[0]) == 7.5
    refused("no heights", handed, mesh_layer(project, tmp_path / "flat.2dm", SQUARE.format(0, 0)))


def test_the_dialog_lists_scans_takes_a_path_and_loads_the_coloured_cloud(algorithm, project, tmp_path):
    from processing.gui.AlgorithmDialog import AlgorithmDialog
    from qgis.core import QgsApplication
    from qgis.PyQt import sip
    from qgis.PyQt.QtTest import QTest
    from qgis.PyQt.QtWidgets import QMainWindow, QTextEdit

    layer, window = mesh_layer(project, tmp_path / "pit.2dm", SQUARE.format(10, 11.5)), QMainWindow()
    dialog, finished = (
        AlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("trial:look"), parent=window),
        [],
    )
    dialog.algorithmFinished.connect(lambda ok, _: finished.append(ok))
    assert dialog.mainWidget().wrappers["INPUT"].parameterValue() == layer.id()
    dialog.setParameters({"INPUT": str(FILES / "mesh.obj"), "COLOURED": str(tmp_path / "sets.las")})
    dialog.show()
    dialog.runButton().click()
    for _ in range(1000):
        if finished:
            break
        QTest.qWait(1)
        time.sleep(0.02)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    assert (finished, len(algorithm.seen[0].triangles)) == ([True], 16), log
    loaded = project.mapLayersByName("Coloured")
    if has_pdal():
        assert (loaded[0].renderer().type(), loaded[0].renderer3D().type()) == ("rgb", "pointcloud")
    else:
        assert not loaded
        assert "has no PDAL to show it" in log
    sip.delete(window)
