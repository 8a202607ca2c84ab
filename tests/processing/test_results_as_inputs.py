"""A result is refused where it makes no sense, and still serves where it does."""

import pytest
from walls import Pit, benched, read_rows

from highwall.api import analyse_pit


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """The inputs of a run, and its results file."""
    pit = Pit(tmp_path_factory.mktemp("pit"), benched(2, 10, 70, 6), 115, cell=1)
    files = pit.files(joints=pit.joints((40, 0)))
    analyse_pit(**files, rocks=0, output=pit.folder / "results.gpkg")
    return files, pit.folder / "results.gpkg"


@pytest.mark.parametrize(
    ("parameter", "table"),
    [("materials", "strengths"), ("materials", "sections"), ("joints", "checks"), ("sections", "slip_surfaces")],
)
def test_a_result_is_refused_by_name(run, earlier, tmp_path, parameter, table):
    from qgis.core import QgsProcessingException, QgsVectorLayer

    files, results = earlier
    layer = QgsVectorLayer(f"{results}|layername={table}", "Renamed", "ogr")
    for given in (layer, layer.source()):
        with pytest.raises(QgsProcessingException, match="is one of Highwall's results, and cannot serve as"):
            run("analysepit", **{**files, parameter: given}, output=tmp_path / "new.gpkg")
    assert not (tmp_path / "new.gpkg").exists()


@pytest.mark.parametrize("table", ["|layername=sections", "|layername=profiles", ""])
def test_the_sections_and_profiles_serve_as_lines(run, earlier, table):
    files, results = earlier
    outputs = dict.fromkeys(("output", "benches", "measured"), "TEMPORARY_OUTPUT")
    made = run("extractprofiles", dem=files["dem"], sections=f"{results}{table}", **outputs)
    assert [round(each["height"]) for each in made["MEASURED"].getFeatures()] == [20]


def test_a_dialog_shows_the_sections_when_it_is_asked_for_them(project, earlier):
    from processing.gui.AlgorithmDialog import AlgorithmDialog
    from qgis.core import QgsApplication
    from qgis.PyQt.QtWidgets import QMainWindow

    from highwall.processing.loading import load_results

    load_results(project, str(earlier[1]))
    (sections,) = project.mapLayersByName("Sections")
    window, algorithm = QMainWindow(), QgsApplication.processingRegistry().createAlgorithmById("highwall:benches")
    dialog = AlgorithmDialog(algorithm, parent=window)
    picker = dialog.mainWidget().wrappers["SECTIONS"]
    assert not picker.parameterValue()
    dialog.setParameters({"SECTIONS": sections.id()})
    assert picker.parameterValue() == sections.id()


def test_a_users_own_table_in_the_results_file_is_no_result(run, earlier, tmp_path):
    import shutil

    from osgeo import gdal

    files, results = earlier
    both = str(shutil.copy(results, tmp_path / "both.gpkg"))
    gdal.VectorTranslate(both, str(files["materials"]), accessMode="update", layerName="my_rock")
    run("analysepit", **{**files, "materials": f"{both}|layername=my_rock"}, rocks=0, output=tmp_path / "new.gpkg")
    assert read_rows(tmp_path / "new.gpkg", "sections")[0]["fos"] == read_rows(results, "sections")[0]["fos"]


def test_an_output_of_a_smaller_job_is_refused_too(run, earlier, project):
    from qgis.core import QgsProcessingException

    run("rockstrength", load=True, materials=earlier[0]["materials"], output="TEMPORARY_OUTPUT")
    (strengths,) = project.mapLayers().values()
    with pytest.raises(QgsProcessingException, match="cannot serve as “Materials”"):
        run("rockstrength", materials=strengths, output="TEMPORARY_OUTPUT")
