"""The elevations of joints, by each way that QGIS hands a layer over."""

import pytest
from walls import UTM, write_features

from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.terrain.coordinates import MapSystem


def elevations(project, value, z_unit="ft"):
    """In metres, as Analyse pit reads its JOINTS on a DEM in ``z_unit``."""
    from qgis.core import QgsApplication, QgsProcessingContext

    from highwall.processing.sources import sheet_of_parameter

    context = QgsProcessingContext()
    context.setProject(project)
    algorithm = QgsApplication.processingRegistry().algorithmById("highwall:analysepit")
    sheet = sheet_of_parameter(algorithm, "JOINTS", {"JOINTS": value}, context, "joints")
    return read_joints(sheet, MapSystem(UTM, z_unit))[0].elevation


@pytest.mark.parametrize(("z", "metres"), [(1000, 304.8), (0, float("nan"))])
def test_points_keep_their_z_as_a_file_a_layer_and_a_selection(project, tmp_path, z, metres):
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

    point = {"type": "Point", "coordinates": [500_000, 5_000_000, z]}
    path = str(write_features(tmp_path / "joints.geojson", [point], [{"dip": 60, "dipdir": 90}]))
    layer = project.addMapLayer(QgsVectorLayer(path, "Joints", "ogr"))
    layer.selectAll()
    for value in (path, layer, QgsProcessingFeatureSourceDefinition(layer.id(), True)):
        assert elevations(project, value) == pytest.approx([metres], nan_ok=True)


def test_z_is_in_the_vertical_unit_of_a_layers_crs(project, tmp_path):
    import geopandas
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer
    from shapely.geometry import Point

    frame = geopandas.GeoDataFrame({"dip": [60], "dipdir": [90]}, geometry=[Point(5e5, 5e6, 120)], crs=f"{UTM}+5773")
    frame.to_file(tmp_path / "joints.gpkg", driver="GPKG")
    layer = project.addMapLayer(QgsVectorLayer(str(tmp_path / "joints.gpkg"), "Joints", "ogr"))
    layer.selectAll()
    for value in (layer, QgsProcessingFeatureSourceDefinition(layer.id(), True)):
        assert elevations(project, value) == pytest.approx([120])


@pytest.mark.parametrize(("heading", "metres"), [("H", 304.8), ("H_m", 1000), ("z", 304.8)])
def test_a_text_layer_keeps_the_z_field_chosen_for_it(project, tmp_path, heading, metres):
    from qgis.core import QgsVectorLayer

    path = tmp_path / "joints.csv"
    path.write_text(f"E,N,{heading},dip,dipdir\n500000,5000000,1000,60,90\n")
    uri = f"{path.as_uri()}?delimiter=,&xField=E&yField=N&zField={heading}&crs={UTM}"
    layer = project.addMapLayer(QgsVectorLayer(uri, "Joints", "delimitedtext"))
    assert elevations(project, layer) == pytest.approx([metres])


@pytest.mark.parametrize("ending", [None, "gpkg", "shp"])
@pytest.mark.parametrize(("heading", "on_metres", "on_feet"), [("z", 1000, 304.8), ("z (ft)", 304.8, 304.8)])
def test_imported_elevations_read_back_as_the_sheets(run, project, tmp_path, ending, heading, on_metres, on_feet):
    (tmp_path / "field.csv").write_text(f"x,y,{heading},dip,dipdir\n500000,5000000,1000,60,90\n")
    output = tmp_path / f"joints.{ending}" if ending else "memory:"
    layer = run("importjoints", input=tmp_path / "field.csv", crs=UTM, output=output)["OUTPUT"]
    assert elevations(project, layer, "m") == pytest.approx([on_metres])
    assert elevations(project, layer, "ft") == pytest.approx([on_feet])
