"""The algorithms in real QGIS, held against the command's numbers."""

import json

import pytest
import rasterio
from walls import Pit, benched, face, needs_shared, read_rows, real_quarry

from highwall.api import analyse_pit
from highwall.engine.results.schema import KEPT, LAYERS
from highwall.engine.settings.settings import OPTIONS
from highwall.engine.site.inputs import SLOTS


@pytest.fixture
def pit(tmp_path):
    return Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1)


@pytest.fixture
def files(pit):
    x, y = pit.point(5, 10)
    joints = pit.table("joints", f"station,x,y,dip,dip_direction\nS,{x},{y},40,115\nS,{x},{y},60,165\nS,{x},{y},60,65")
    return pit.files(
        joints=joints,
        samples=pit.table("samples", f"sample;x;y;ucs (psi)\na;{x};{y};9019"),
        boundary=pit.areas("permit", (-60, 60, {}, -60, 60)),
    )


def assert_same_results(first, second):
    for layer in LAYERS[:-3]:
        ours, theirs = (
            [{key: value for key, value in row.items() if key != "geom"} for row in read_rows(path, layer.name)]
            for path in (first, second)
        )
        assert ours == [pytest.approx(row, rel=1e-6, abs=1e-6) for row in theirs]


def test_parameters_have_the_commands_names_and_defaults(qgis_application):
    algorithm = qgis_application.processingRegistry().algorithmById("highwall:analysepit")
    assert {each.name() for each in algorithm.parameterDefinitions()} == {
        each.name.upper() for each in (*SLOTS, *OPTIONS)
    } | {"OUTPUT", "LOAD"}
    assert {each.name: algorithm.parameterDefinition(each.name.upper()).defaultValue() for each in OPTIONS} == {
        each.name: each.default for each in OPTIONS
    }
    for each in qgis_application.processingRegistry().providerById("highwall").algorithms():
        assert len(each.shortHelpString()) > 100
        assert all(parameter.help() for parameter in each.parameterDefinitions())


@pytest.mark.parametrize("placed", [False, True])
def test_the_toolbox_and_the_command_agree(run, files, tmp_path, placed):
    files = {**files, "sections": None} if placed else files
    outputs = run("analysepit", **files, kh=0.1, method="bishop", output=tmp_path / "qgis.gpkg")
    analyse_pit(**files, kh=0.1, method="bishop", output=tmp_path / "command.gpkg")
    assert_same_results(tmp_path / "qgis.gpkg", tmp_path / "command.gpkg")
    assert outputs["FAIL_COUNT"] == len(read_rows(outputs["OUTPUT"], "sections")) > placed


@needs_shared
@pytest.mark.parametrize("lines", ["sections.geojson", pytest.param(None, marks=pytest.mark.slow)])
def test_they_agree_on_the_real_quarry(run, tmp_path, lines):
    files = {**real_quarry(tmp_path), "sections": lines and tmp_path / "quarry" / lines}
    run("analysepit", **files, spacing=200, output=tmp_path / "qgis.gpkg")
    analyse_pit(**files, spacing=200, output=tmp_path / "command.gpkg")
    assert_same_results(tmp_path / "qgis.gpkg", tmp_path / "command.gpkg")
    assert {row["status"] for row in read_rows(tmp_path / "qgis.gpkg", "sections")} == {"ok"}


def test_project_layers_selections_and_choices_by_number(run, project, pit, files, tmp_path):
    from qgis.core import QgsFeature, QgsGeometry, QgsProcessingFeatureSourceDefinition, QgsRasterLayer, QgsVectorLayer

    lines = QgsVectorLayer("CompoundCurveZM?crs=EPSG:32632&field=name:string", "Drawn", "memory")
    for name, along in ((None, 0), ("other", 20)):
        feature = QgsFeature(lines.fields())
        feature["name"] = name
        feature.setGeometry(
            QgsGeometry.fromWkt(
                "CompoundCurveZM(({} {} 1 2, {} {} 1 2))".format(*pit.point(-20, along), *pit.point(60, along))
            )
        )
        lines.dataProvider().addFeature(feature)
    layers = {
        "dem": QgsRasterLayer(str(files["dem"]), "DEM"),
        "materials": QgsVectorLayer(str(files["materials"]), "Materials"),
    }
    project.addMapLayers([lines, *layers.values()])
    lines.selectByIds([1])
    run(
        "analysepit",
        **layers,
        sections=QgsProcessingFeatureSourceDefinition(lines.id(), True),
        method=1,
        output=tmp_path / "out.gpkg",
    )
    assert [(row["name"], row["status"]) for row in read_rows(tmp_path / "out.gpkg", "sections")] == [("A-A'", "ok")]
    assert read_rows(tmp_path / "out.gpkg", "checks")[0]["method"] == "bishop"


def test_a_second_run_refreshes_the_loaded_group(run, project, files, tmp_path):
    for kh, checks in ((0.0, 8), (0.1, 16)):
        run("analysepit", load=True, **files, kh=kh, output=tmp_path / "out.gpkg")
        (group,) = project.layerTreeRoot().children()
        *main, rest = group.children()
        assert [node.name() for node in main] == ["Findings", "Sections", "Blocks", "Fault traces", "Setback"]
        assert (rest.name(), rest.isExpanded(), group.checkedLayers()[:5]) == (
            "More results",
            False,
            [node.layer() for node in main],
        )
        assert [layer for layer in rest.checkedLayers() if layer.isSpatial()] == []
        assert sorted(node.name() for node in group.findLayers()) == sorted(
            layer.title for layer in LAYERS if layer not in KEPT
        )
        assert len(list(project.mapLayersByName("Checks")[0].getFeatures())) == checks
    sections = project.mapLayersByName("Sections")[0]
    assert [rule.label() for rule in sections.renderer().rootRule().children()] == [
        "Fails",
        "Incomplete",
        "Passes",
        "Stale: run again",
    ]
    assert sections.labelsEnabled()


def test_bad_input_is_a_message_with_no_traceback(run, pit, files, tmp_path):
    from qgis.core import QgsProcessingException

    with pytest.raises(QgsProcessingException, match=r"bad\.csv, row 2: gsi is 700") as raised:
        run(
            "analysepit",
            **{**files, "materials": pit.table("bad", "name,model,unit_weight,ucs,mi,gsi\na,hoek_brown,26,80,10,700")},
            output=tmp_path / "out.gpkg",
        )
    assert "Traceback" not in str(raised.value)


def test_a_cancel_leaves_earlier_results_whole(run, files, tmp_path):
    from qgis.core import QgsProcessingFeedback

    run("analysepit", **files, output=tmp_path / "out.gpkg")
    before, feedback, progress = (tmp_path / "out.gpkg").read_bytes(), QgsProcessingFeedback(), []
    feedback.progressChanged.connect(lambda percent: (progress.append(percent), feedback.cancel()))
    assert not run("analysepit", feedback, **{**files, "sections": None}, output=tmp_path / "out.gpkg")
    assert (len(progress), 0 < progress[0] < 100, (tmp_path / "out.gpkg").read_bytes() == before) == (1, True, True)
    feedback = QgsProcessingFeedback()
    run("analysepit", feedback, **{**files, "sections": None}, output=tmp_path / "out.gpkg")
    assert "Resumed a stopped run, which had finished 1 of" in feedback.textLog()
    analyse_pit(**{**files, "sections": None}, output=tmp_path / "command.gpkg")
    assert read_rows(tmp_path / "out.gpkg", "checks")[0]["section"] == "A-A'"
    assert len(read_rows(tmp_path / "out.gpkg", "checks")) == len(read_rows(tmp_path / "command.gpkg", "checks"))


def test_the_steps_chain_in_a_model(project, files, tmp_path):
    import processing
    from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm
    from qgis.core import QgsProcessingModelChildParameterSource as Source

    model = QgsProcessingModelAlgorithm("pit")
    for name, values in (
        ("placesections", {"dem": files["dem"], "boundary": files["boundary"]}),
        ("analysepit", {**files, "output": tmp_path / "model.gpkg"}),
    ):
        child = QgsProcessingModelChildAlgorithm(f"highwall:{name}")
        child.setChildId(name)
        for key, value in values.items():
            child.addParameterSources(
                key.upper(),
                [
                    Source.fromChildOutput("placesections", "OUTPUT")
                    if key == "sections"
                    else Source.fromStaticValue(str(value))
                ],
            )
        model.addChildAlgorithm(child)
    processing.run(model, {})
    direct = analyse_pit(**{**files, "sections": None})["sections"]
    assert [(row["name"], row["fos"]) for row in read_rows(tmp_path / "model.gpkg", "sections")] == [
        (row["name"], pytest.approx(row["fos"], rel=1e-4)) for row in direct
    ]


def test_profiles_attachments_sets_and_export(run, files, tmp_path):
    lines = {"dem": files["dem"], "sections": files["sections"], "output": "memory:"}
    profiles = run("extractprofiles", **lines, benches="memory:", measured="memory:")
    assert [round(feature["face_angle"]) for feature in profiles["BENCHES"].getFeatures()] == [70, 70]
    assert next(profiles["OUTPUT"].getFeatures()).geometry().constGet().endPoint().z() == pytest.approx(120)
    attached = run("attachfielddata", **lines, joints=files["joints"], samples=files["samples"], attached="memory:")
    assert [(each["kind"], round(each["distance"])) for each in attached["OUTPUT"].getFeatures()] == [
        ("joint", 10),
        ("sample", 10),
    ]
    assert next(attached["ATTACHED"].getFeatures())["ucs"] == pytest.approx(62.18, abs=0.01)
    sets = run("jointsets", joints=files["joints"], crs="EPSG:32632", output="memory:", figure=tmp_path / "net.png")
    assert sorted((each["group_kind"], round(each["dip"])) for each in sets["OUTPUT"].getFeatures()) == [
        (kind, dip) for kind in ("site", "station") for dip in (40, 60, 60)
    ]
    run("analysepit", **files, output=tmp_path / "out.gpkg")
    run("exportsection", results=tmp_path / "out.gpkg", section="A-A'", output=tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["tension_crack"]["depth"] == "worst"


def test_the_kinematic_map_is_the_commands_and_follows_domains(run, command, tmp_path):
    pit = Pit(tmp_path, face(30, 60), 180, cell=1)
    west, east = (",".join(map(str, pit.point(5, along))) for along in (40, -40))
    inputs = {
        "dem": pit.dem(),
        "joints": pit.table("joints", f"x,y,dip,dip_direction\n{west},45,180\n{east},20,0"),
        "domains": pit.areas("domains", (-90, 90, {}, 0, 90), (-90, 90, {}, -90, 0)),
        "friction": 30,
    }
    run("kinematicmap", load=True, **inputs, output=tmp_path / "qgis.tif")
    command("kinematic-map", **inputs, output=tmp_path / "command.tif")
    with rasterio.open(tmp_path / "qgis.tif") as ours, rasterio.open(tmp_path / "command.tif") as theirs:
        assert (ours.read() == theirs.read()).all()
        assert [next(ours.sample([pit.point(8, along)]))[0] for along in (40, -40)] == [1, 0]


def test_lab_results(run, pit):
    sheet = pit.table("lab", "sig3,sig1\n0,38.3\n5,72.4\n7.5,80.5\n15,115.6\n20,134.3\n")
    outputs = run("labresults", input=sheet, output="memory:", statistics="memory:")
    assert (outputs["SIGMA_CI"], outputs["MI"]) == pytest.approx((37.4, 15.5), abs=0.05)
    assert [each["median"] for each in outputs["STATISTICS"].getFeatures()] == [pytest.approx(38.3)]
