"""A DEM from points or contours, held against the surface that they were taken from."""

import math

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
from saved_files import write_dxf
from shapely.geometry import LineString, Point
from walls import ROOT, UTM, Pit, benched, face

from highwall.api import analyse_pit


@pytest.fixture(params=["command", "qgis"])
def grid(request, run, command, tmp_path):
    """Returns the DEM's path, or the refusal's words."""
    from qgis.core import QgsProcessingException

    def make(first, more=None, **options):
        output = tmp_path / "made.tif"
        if request.param == "command":
            code, _, error = command("grid", *filter(None, (first, more)), **options, output=output)
            return error if code else output
        try:
            run("gridsurvey", input=first, more=more, **options, output=output)
        except QgsProcessingException as error:
            return str(error)
        return output

    return make


def cells(path):
    """The x, y and height of each cell that has one."""
    with rasterio.open(path) as file:
        heights = file.read(1, masked=True)
        rows, columns = np.nonzero(~np.ma.getmaskarray(heights))
        return (*(file.transform * (columns + 0.5, rows + 0.5)), heights.compressed())


def plane(x, y):
    return 300 + 0.5 * (x - 500_000) - 0.25 * (y - 5_000_000)


SPOTS = np.array([(0, 0), (40, 0), (40, 30), (0, 30), (11, 7), (23.5, 19.25)]) + np.array([500_000, 5_000_000])


@pytest.mark.parametrize("form", ["csv", "xyz", "shp with Z", "gpkg with a field", "degrees"])
def test_points_on_a_plane_give_the_plane(grid, tmp_path, form):
    (x, y), z, options = SPOTS.T, plane(*SPOTS.T), {"crs": UTM}
    path = tmp_path / f"spots.{form.split()[0].replace('degrees', 'csv')}"
    if form == "csv":
        path.write_text(
            "Pt;Northing;Easting;RL\n" + "".join(f"1;{b};{a};{c}\n" for a, b, c in zip(x, y, z)).replace(".", ",")
        )
    elif form == "xyz":
        np.savetxt(path, [*zip(x, y, z), (x[0] + 5, y[0] + 5, -9999)], "%.4f")
    elif form == "degrees":
        rows = np.column_stack([*pyproj.Transformer.from_crs(UTM, 4326).transform(x, y), z])
        np.savetxt(path, rows, "%.12f", ",", header="lat,lon,elevation", comments="")
    else:
        shapes = [Point(*each) for each in zip(x, y, z if "Z" in form else z + 7)]
        geopandas.GeoDataFrame({"Survey_H": z}, geometry=shapes, crs=UTM).to_file(path)
        options = {} if "Z" in form else {"field": "survey_h"}
    made = grid(path, **options)
    x, y, heights = cells(made)
    assert (len(heights), heights) == (80 * 60, pytest.approx(plane(x, y), abs=1e-4))
    with rasterio.open(made) as file:
        assert file.crs.to_epsg() == 32632


def test_crest_and_toe_lines_in_a_drawing_give_the_benches(grid, tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115)
    corners = [(-30, 0), *pit.corners, (75, 20)]
    # Of unequal lengths, so that triangles between their ends alone would cut across the benches.
    lines = [
        [(*pit.point(at, side * (40 + n % 2 * 25)), 100 + z) for side in (-1, 1)] for n, (at, z) in enumerate(corners)
    ]
    fence = [[pit.point(-10, -20), pit.point(40, 20)]]
    drawing = write_dxf(tmp_path / "survey.dxf", TOES=lines[::2], CRESTS=lines[1::2], FENCE=fence)
    assert "2 of its heights are exactly 0" in grid(drawing, crs=UTM)
    for source, options in ((drawing, {"zero_heights": "drop"}), (write_dxf(tmp_path / "clean.dxf", ALL=lines), {})):
        benches = analyse_pit(**pit.files(dem=grid(source, crs=UTM, **options)))["benches"]
        assert [(row["height"], row["face_angle"]) for row in benches] == [pytest.approx((10, 70), abs=0.2)] * 2


def test_contours_in_feet_on_a_grid_in_metres(grid, tmp_path):
    pit = Pit(tmp_path, face(30.48, 45), 37)
    contours = {
        500 + feet: LineString([pit.point(feet * 0.3048, side) for side in (-60, 60)]) for feet in range(0, 101, 10)
    }
    geopandas.GeoDataFrame({"ELEV_FT": list(contours)}, geometry=list(contours.values()), crs=UTM).to_file(
        tmp_path / "c.shp"
    )
    spots = [(*pit.point(at, side), z) for at, z in ((-30, 500), (75, 600)) for side in (-60, 60)]
    np.savetxt(tmp_path / "spots.csv", spots, "%.4f", ",", header="x,y,z (ft)", comments="")
    (row,) = analyse_pit(**pit.files(dem=grid(tmp_path / "c.shp", tmp_path / "spots.csv", cell=1)))["sections"]
    assert (row["height"], row["overall_angle"]) == pytest.approx((100, 45), abs=0.1)


def test_long_triangles_can_be_left_as_holes(grid, tmp_path):
    spots = [(x, y, 5 + x / 10) for x in (0, 10, 90, 100) for y in (0, 10)]
    np.savetxt(tmp_path / "spots.txt", spots)
    x, _, _ = cells(grid(tmp_path / "spots.txt", cell=1, longest_side=math.hypot(10, 10) + 1))
    assert sorted(set(np.floor(x))) == [*range(10), *range(90, 100)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,y,z\n0,0,1\n900,0,2\n0,900,3", {"cell": 0.001}, "give a larger cell"),
        ("x,y,z\n0,0,1\n1,1,2\n2,2,3", {}, "lie on one line"),
        ("x,y,z\n0,0,1\n9,0,1\n0,9,1", {}, "Every height"),
        ("x,y,z\n0,0,1\n9,0,2\n0,9,3", {"field": "top"}, "has no field 'top'"),
        ("x,y,top\n0,0,1\n9,0,2\n0,9,3", {}, "has no z column"),
        ("1,5000,200,31,TOE\n2,5010,210,32,TOE", {}, "has no header"),
        ("lat,lon,z\n45,9,1\n45.001,9,2\n45,9.001,3", {}, "give a projected CRS"),
    ],
)
def test_refusals(grid, tmp_path, text, options, message):
    (tmp_path / "spots.csv").write_text(text)
    assert message in grid(tmp_path / "spots.csv", **options)
    assert not (tmp_path / "made.tif").exists()


GIVEN = ROOT / "tests" / "data" / "rasters"


@pytest.mark.parametrize(("code", "unit"), [(2, "ft"), (21, "ftUS"), (1, "m")])
def test_a_drawing_is_in_the_unit_of_its_header(grid, tmp_path, code, unit):
    path = tmp_path / "face.dxf"
    path.write_text((GIVEN / "feet.dxf").read_text().replace("$INSUNITS\n 70\n2\n", f"$INSUNITS\n 70\n{code}\n"))
    with rasterio.open(grid(path, cell=2)) as file:
        assert (file.units[0], np.ptp(file.read(1, masked=True).compressed())) == (unit, pytest.approx(40))
    if code == 2:
        assert "is drawn in ft, but the CRS is not" in grid(path, crs=UTM)


def test_a_model_with_y_up_is_not_gridded_on_its_side(grid, tmp_path):
    assert "the second column" in grid(GIVEN / "y_up.xyz")
    east, north = np.random.default_rng(1).uniform(0, 90, (2, 400))
    rows = np.column_stack([east, 50 + np.clip(north - 40, 0, 15), -north])
    np.savetxt(tmp_path / "model.csv", rows, delimiter=",", header="X,Y,Z", comments="")
    assert "the second column" in grid(tmp_path / "model.csv")
    assert grid(tmp_path / "model.csv", field="z", cell=2).exists()
    np.savetxt(tmp_path / "model.csv", rows, delimiter=",", header="x,z,y", comments="")
    heights = cells(grid(tmp_path / "model.csv", cell=2))[2]
    assert (heights.min(), heights.max()) == pytest.approx((50, 65))
