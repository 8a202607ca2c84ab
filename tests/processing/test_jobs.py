"""Each of the smaller jobs gives the same tables as an algorithm and as a command."""

import pytest
import rasterio
from walls import Pit, benched, read_rows, write_features

from highwall.engine.jobs.catalogue import JOBS
from highwall.engine.sample import SAMPLE_FOLDER

TEMPLATE = {"design_height": 8, "design_angle": 70, "design_width": 6}


def arguments(pit):
    wall = {"dem": pit.dem(), "sections": pit.lines(((-30, 0), (50, 0)))}
    materials, floor = pit.files()["materials"], pit.areas("floor", (-10, 20, {}, -15, 15))
    joints = pit.joints((55, 0))
    road = {"type": "LineString", "coordinates": [pit.point(-9, -50), pit.point(-9, 50)]}
    return {
        "joints": {"joints": joints, "face": "70/115", "friction": 30},
        "kinematic-map": {"dem": wall["dem"], "joints": joints, "friction": 30},
        "lab": {"input": pit.table("lab", "sample,ucs\nA,80\nB,120")},
        "grid": {"input": pit.table("points", "x,y,z\n0,0,1\n20,0,2\n0,20,8\n20,20,9"), "crs": "EPSG:32632"},
        "facets": {"input": SAMPLE_FOLDER / "face_scan.las"},
        "classify": {"stations": pit.table("stations", "x,y,rqd,jn,jr,ja\n1,2,90,4,3,1"), "works": "tunnel"},
        "strength": {"materials": materials, "height": 80},
        "post-peak": {"sigma_ci": 80, "mi": 12, "gsi": 50, "base_friction": 33, "modulus": 50},
        "benches": {**wall, **TEMPLATE},
        "rockfall": {**wall, "rocks": 300, "face_surface": "clean_rock"},
        "runout": {
            "dem": wall["dem"],
            "releases": pit.table("releases", "x,y,drop\n{},{},1".format(*pit.point(14))),
            "rocks": 300,
        },
        "hazard": {**wall, "roads": write_features(pit.folder / "roads.geojson", [road], [{"width": 9}])},
        "cut": {"dem": wall["dem"], "floor": floor, "floor_level": 92, **TEMPLATE},
        "design": {**wall, "materials": materials, "joints": joints, "design_height": 8},
    }


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.command)
def test_the_algorithm_and_the_command_agree(run, command, tmp_path, job):
    from highwall.processing.sources import plain_value

    given = arguments(Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1, radius=60))[job.command]

    def files(side):
        endings = {job.raster_name: job.raster and "tif", "figure": job.figure and "png"}
        return {name: tmp_path / f"{side}.{ending}" for name, ending in endings.items() if ending}

    flags = dict(given)
    words = [flags.pop(next(iter(job.subject.parameters)).lower())] if job.subject else []
    if job.layers:
        flags["output"] = tmp_path / "out.gpkg"
    code, _, error = command(job.command, *words, **flags, **files("command"))
    assert code == 0, error
    sinks = {job.parameter_of(layer): "TEMPORARY_OUTPUT" for layer in job.layers}
    made = run(job.algorithm, **given, **files("qgis"), **sinks)
    for layer in job.layers:
        written = [[row[each.name] for each in layer.fields] for row in read_rows(flags["output"], layer.name)]
        features = made[job.parameter_of(layer)].getFeatures()
        rows = [[plain_value(value) for value in each.attributes()] for each in features]
        assert rows == [pytest.approx(row, rel=1e-5, abs=1e-6) for row in written]
        assert rows or layer is not job.layers[0]
    assert (tmp_path / "qgis.png").exists() == bool(job.figure)
    if job.command in ("cut", "grid", "kinematic-map", "runout"):
        with rasterio.open(tmp_path / "command.tif") as ours, rasterio.open(tmp_path / "qgis.tif") as theirs:
            assert ours.read() == pytest.approx(theirs.read())
