"""The survey map, the report and the spreadsheet, read back as a person's programs would."""

import json
import re
import subprocess
import zipfile

import pytest
from walls import Pit, benched, read_rows, write_features

from highwall.api import analyse_pit

ODD = ["=A1", "O'Neil <b>", "[% 1 + 1 %]"]


def text_of(path):
    return subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, text=True, check=True).stdout


def page_size(path):
    info = subprocess.run(["pdfinfo", path], capture_output=True, text=True, check=True).stdout
    return [float(points) / 72 * 25.4 for points in re.search(r"Page size:\s+([\d.]+) x ([\d.]+)", info).groups()]


def analysed(pit, **settings):
    x, y = pit.point(5, 10)
    lines = pit.lines(*([(-20, along), (60, along)] for along in (-40, 0)), [(900, 0), (950, 0)], names=ODD)
    files = pit.files(
        sections=lines,
        boundary=pit.areas("permit", (-50, 22, {}, -60, 60)),
        joints=pit.table("joints", f"station,x,y,dip,dip_direction\nS1,{x},{y},40,115"),
        samples=pit.table("samples", f"sample,x,y,ucs\ncore 7,{x},{y},88"),
    )
    analyse_pit(**files, **settings, output=pit.folder / "results.gpkg")
    for name in set(files) - {"dem"}:
        files[name].unlink()  # the results and the DEM are enough
    return {"results": pit.folder / "results.gpkg", "dem": files["dem"]}


@pytest.fixture
def made(tmp_path):
    return analysed(Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1), kh=0.1, criteria="colorado_assumed")


def test_the_map_is_georeferenced_at_a_round_scale_and_stays_editable(run, project, made, tmp_path):
    from qgis.core import QgsProject

    run(
        "surveymap",
        **made,
        site="[% 2 + 2 %] <i>",
        permit_number="M-1977",
        paper="A4",
        output=tmp_path / "map.pdf",
        project=tmp_path / "map.qgz",
    )
    text = text_of(tmp_path / "map.pdf")
    assert all(
        words in text
        for words in (
            "HIGHWALL SURVEY MAP",
            "[% 2 + 2 %] <i>",
            "M-1977",
            "Section [% 1 + 1 %]: incomplete",
            "Pit contour, 0.5 m",
            "Setback outside the permit",
            "UTM zone 32N",
        )
    )
    assert page_size(tmp_path / "map.pdf") == pytest.approx([297, 210], abs=0.5)
    info = json.loads(
        subprocess.run(["gdalinfo", "-json", tmp_path / "map.pdf"], capture_output=True, check=True).stdout
    )
    scale = float(re.search(r"Scale 1:([\d,]+)", text)[1].replace(",", ""))
    assert scale in (1000, 1250, 1500)
    assert info["geoTransform"][1] * info["size"][0] == pytest.approx(0.297 * scale, rel=0.005)

    saved = QgsProject()
    assert saved.read(str(tmp_path / "map.qgz"))
    for each in (project, saved):
        (layout,) = each.layoutManager().printLayouts()
        layers = layout.itemById("Map").layers()
        assert len(layers) <= 7
        group = each.layerTreeRoot().findGroup("Highwall survey map")
        assert (len(group.findLayers()), group.isExpanded()) == (len(layers), False)
        assert {"Hillshade", "Contours", "Wall verdicts", "Samples", "Joint sets"} < {
            layer.name() for layer in layers if layer.isValid()
        }


@pytest.mark.parametrize(
    ("placing", "words"),
    [
        ({"crs": "EPSG:4326", "origin": (9, 45), "scale": (1 / 78_846.8, 1 / 111_131.8)}, "UTM zone 32N"),
        ({"crs": None, "origin": (1000, 2000), "scale": (1, 1)}, "Local grid"),
    ],
)
def test_a_map_of_a_dem_in_degrees_or_on_a_mine_grid(run, tmp_path, placing, words):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1, **placing)
    analyse_pit(**pit.files(), output=tmp_path / "results.gpkg")
    for name in ("map.pdf", "map.png"):
        run("surveymap", results=tmp_path / "results.gpkg", dem=pit.dem(), units="feet", load=0, output=tmp_path / name)
    text = text_of(tmp_path / "map.pdf")
    assert all(each in text for each in (words, "(1 in = ", "Pit contour, 2 ft"))
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_the_report_holds_the_results_numbers_and_names_as_text(run, made, tmp_path):
    run("report", **made, site="Pit <b>", output=tmp_path / "report.pdf", spreadsheet=tmp_path / "tables.xlsx")
    pages = [" ".join(page.split()) for page in text_of(tmp_path / "report.pdf").split("\f")]
    rows = read_rows(made["results"], "sections")
    assert pages[2].index("=A1") < pages[2].index("Section [% 1 + 1 %] Incomplete")
    assert "HIGHWALL SURVEY MAP" in pages[3]
    for row in rows:
        (sheet,) = (
            page
            for page in pages
            if f"Section {row['name']}: {row['verdict']}" in page and not re.search("SURVEY MAP|Finding [0-9]", page)
        )
        assert row["summary"].replace("draws", "trials") in sheet
        for check in read_rows(made["results"], "checks"):
            assert (
                check["section"] != row["name"]
                or check["fos"] is None
                or f"{check['fos']:.2f} / {check['required']:.2f} {check['verdict']}" in sheet
            )
    assert all(
        words in " ".join(pages)
        for words in ("Pit <b>", "core 7 (88 MPa", "Colorado Mined Land", "Responsible engineer", "=A1 at 1:")
    )
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as book:
        assert "=A1" in book.read("xl/sharedStrings.xml").decode()
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
        assert 'name="checks"' in book.read("xl/workbook.xml").decode()


def test_a_new_survey_in_the_toolbox_reaches_the_report(run, made, tmp_path):
    pit = Pit(tmp_path, [(x + 4, y) for x, y in benched(2, 10, 70, 6)], 115, cell=1)
    dem = pit.raster("new.tif", pit.ground)
    run("resurvey", results=made["results"], dem=dem, output=tmp_path / "new.gpkg")
    assert [row["crest_retreat"] for row in read_rows(tmp_path / "new.gpkg", "changes")] == [
        pytest.approx(4, abs=0.2)
    ] * 2 + [None]
    run("report", results=tmp_path / "new.gpkg", dem=dem, output=tmp_path / "report.pdf")
    assert all(words in text_of(tmp_path / "report.pdf") for words in ("Since the earlier survey", "Crest retreat"))
    assert "not the ground that was checked" not in text_of(tmp_path / "report.pdf")
    lowered = pit.raster("lower.tif", lambda uphill, _: pit.ground(uphill - 12))
    run("surveymap", results=tmp_path / "new.gpkg", dem=lowered, output=tmp_path / "map.pdf")
    assert "not the ground that was checked" in " ".join(text_of(tmp_path / "map.pdf").split())


def test_the_wrong_files_are_named(run, made, tmp_path):
    from qgis.core import QgsProcessingException

    elsewhere = Pit(tmp_path, benched(2, 10, 70, 6), origin=(400_000, 5_000_000)).raster(
        "far.tif", lambda uphill, _: uphill
    )
    for change, message in (
        ({"dem": elsewhere}, "does not cover"),
        ({"results": tmp_path / "none.gpkg"}, "does not exist"),
        ({"output": tmp_path / "map.doc"}, "ends in"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("surveymap", **{**made, "output": tmp_path / "map.pdf", **change})
    assert not list(tmp_path.glob("map*"))


def test_temporary_outputs(run, tmp_path):
    files = Pit(tmp_path, benched(2, 10, 70, 6), cell=1).files()
    results = run("analysepit", **files, output="TEMPORARY_OUTPUT")["OUTPUT"]
    assert "1 incomplete" in text_of(
        run("report", results=results, dem=files["dem"], output="TEMPORARY_OUTPUT")["OUTPUT"]
    )


def test_strength_sources_benches_rockfall_and_hazard_are_printed(run, tmp_path):
    pit = Pit(tmp_path, benched(3, 10, 70, 4), 115, cell=1)
    x, y = pit.point(5, 10)
    road = {"type": "LineString", "coordinates": [pit.point(-9, -50), pit.point(-9, 50)]}
    files = pit.files(
        "name,model,unit_weight,joint_friction_angle,weak_sets\nslate,hoek_brown,26,30,S1\n",
        joints=pit.joints((70, 180, "S1"), columns="set"),
        stations=pit.table("stations", f"station,x,y,rqd,jn,jr,ja\nW1,{x},{y},90,4,3,1"),
        lab=pit.table("lab", "sig3,sig1\n0,38.3\n5,72.4\n7.5,80.5\n15,115.6\n20,134.3\n"),
        roads=write_features(tmp_path / "roads.geojson", [road], [{"name": "Haul <1>", "width": 12}]),
    )
    analyse_pit(**files, required_retention=0.95, residual="disturbed", output=tmp_path / "results.gpkg")
    made = {"results": tmp_path / "results.gpkg", "dem": files["dem"]}
    run("report", **made, output=tmp_path / "report.pdf")
    text = " ".join(text_of(tmp_path / "report.pdf").split())
    for words in (
        "fit to 5 triaxial tests, r² 0.997", "median of 1 attached station (9 ln Q' + 44)", "apparent dip of S1",
        "must hold 95%", "2 and 3 Narrower than Ritchie", "Haul <1> rates at least", "uncalibrated",
        "Rockfall is uncalibrated", "Narrow or off-design bench", "Rockfall hazard rating", "Residual: FS",
    ):  # fmt: skip
        assert words in text
    template = {"design_height": 10, "design_angle": 60, "design_width": 9}
    analyse_pit(**files, **template, wall="designed", output=made["results"])
    run("surveymap", **made, output=tmp_path / "map.pdf")
    assert "DESIGN" in text_of(tmp_path / "map.pdf")
