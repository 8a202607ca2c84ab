"""Faults and blocks in the toolbox, the layers, the map and the report."""

import subprocess

import pytest
from verdict_walls import FOUR_BENCHES, HARD_ROCK
from walls import Pit, read_rows, write_features


def test_a_layer_of_faults_gives_blocks_on_the_map_and_in_the_report(run, project, tmp_path):
    from qgis.core import QgsVectorLayer

    pit = Pit(tmp_path, FOUR_BENCHES, cell=1, radius=120)
    toe = {"type": "Point", "coordinates": [*pit.point(0), 100]}
    planes = [
        {"name": name, "dip": 50, "dip_direction": direction, "friction_angle": 20}
        for name, direction in (("East shear", 135), ("<b>$x$", 225))
    ]
    faults = QgsVectorLayer(str(write_features(tmp_path / "faults.geojson", [toe, toe], planes)), "Faults", "ogr")
    lines = pit.lines(*(((-30, along), (110, along)) for along in (-90, -8, 22)))
    files, results = pit.files(HARD_ROCK, joints=pit.joints((8, 180)), sections=lines), tmp_path / "results.gpkg"
    made = run("analysepit", **files, faults=faults, rocks=0, output=results)
    assert (made["FAIL_COUNT"], made["PASS_COUNT"]) == (2, 1)
    (block,) = QgsVectorLayer(made["BLOCKS_LAYER"], "", "ogr").getFeatures()
    assert block["volume"] == pytest.approx(18_500, rel=0.03)
    assert {row["name"] for row in read_rows(results, "fault_traces")} == {"East shear", "<b>$x$"}

    run("report", results=results, dem=files["dem"], output=tmp_path / "report.pdf")
    command = ["pdftotext", "-layout", tmp_path / "report.pdf", "-"]
    text = " ".join(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    for words in ("One block fails.", "Block that fails", "<b>$x$ 50/225", "Assumes: no cohesion"):
        assert words in text
    assert "Warburton, P.M. (1981)" in text
