"""Joints keep their elevation, and nothing in that column costs a sheet its planes."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point
from walls import SHARED, UTM, Pit, face, needs_shared, write_features

from highwall.api import analyse_pit
from highwall.engine.results.imported import JOINTS, import_joints
from highwall.engine.run.resurvey import NEEDED, Resurvey
from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.tables.sheet import Sheet, read_text_sheet
from highwall.engine.terrain.coordinates import MapSystem
from highwall.standalone.files import open_inputs, read_results, read_sheet

NAN, FOOT = np.nan, 0.3048
IN_METRES, IN_FEET = MapSystem(UTM), MapSystem(UTM, "ft")


@pytest.fixture
def sheet(tmp_path):
    def of(text):
        (tmp_path / "joints.csv").write_text(text, encoding="utf-8")
        return read_text_sheet(tmp_path / "joints.csv")

    return of


def layer(*shapes, crs=UTM, **fields):
    rows = [[60, 90, *(values[at] for values in fields.values())] for at in range(len(shapes))]
    return Sheet.of_layer("joints", ["dip", "dipdir", *fields], rows, shapes, crs)


def elevations(sheet, system=IN_FEET):
    return pytest.approx(read_joints(sheet, system)[0].elevation.tolist(), nan_ok=True, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("dip,dipdir\n60,90", NAN),
        ("dip,dipdir,Z\n60,90,1000", 304.8),
        ("dip,dipdir,altitude\n60,90,-10", -3.048),
        ("dip,dipdir,Elevation (m)\n60,90,1000", 1000),
        ("dip,dipdir,elev_m\n60,90,1000", 1000),
        ("dip,dipdir,RL (mAHD)\n60,90,1000", 1000),
        ("dip,dipdir,z (in m)\n60,90,1000", 1000),
        ("dip,dipdir,z (US survey ft NAVD88)\n60,90,3937", 1200),
        ("dip,dipdir,z\ndeg,deg,m\n60,90,1000", 1000),
        ("dip,dipdir,z\n,,m\n60,90,1000", 1000),
        ("deg,deg,m\ndip,dipdir,z\n60,90,1000", 1000),
        ("dip;dipdir;z (m)\n60;90;212,603", 212.603),
        ('dip,dipdir,z\n60,90,"10,000"', 3048),
        ("dip,dipdir,z,elevation\n60,90,5,1000", 304.8),
        ("dip,dipdir,alt,height,level\n60,90,2,15,3", NAN),
        ("localityId,dataId,altitude,dip,dipAzimuth\na,b,212.5,60,90", 212.5),
    ],
)
def test_a_column_is_in_its_own_unit_or_else_the_dems(sheet, text, metres):
    assert elevations(sheet(text)) == [metres]


@pytest.mark.parametrize(
    ("text", "metres", "note"),
    [
        ("dip,dipdir,z\n60,90,upper bench\n60,90,\n60,90,120", [NAN, NAN, 120], "in 1 row(s), whose elevation"),
        ("dip,dipdir,z\n60,90,-9999\n60,90,1e30\n60,90,inf", [NAN] * 3, "3 planes"),
        ("dip,dipdir,z (km)\n60,90,1.2", [NAN], "'km' is not a known unit"),
        ("dip;dipdir;z\n60;90;1,234", [NAN], "(row 2)"),
        ("dip,dipdir,z,z\n60,90,120,130", [120], "not used: z"),
        ("dip,dipdir,z\n60,90,120\n,,(see map)\n60,90", [120, NAN], "2 planes"),
        ("dip,dipdir,z\n60,90,0\n60,90,0", [NAN, NAN], "2 planes"),
        ("dip,dipdir,z\n60,90,0\n60,90,800", [NAN, 800], "1 elevation(s)"),
        ("dip,dipdir,z\n60,90,0\n60,90,-12", [0, -12], "in the DEM's height unit"),
    ],
)
def test_what_is_no_elevation_is_unknown_and_never_an_error(sheet, text, metres, note):
    assert elevations(sheet(text), IN_METRES) == metres
    assert note in " ".join(read_joints(sheet(text))[1])


def test_elevations_have_no_say_in_the_decimal_mark_of_other_columns(sheet):
    survey, _ = read_joints(sheet('dip,dipdir,spacing,z\n60,90,1.250,"212,5"'))
    assert (*survey.spacing, *survey.elevation) == (1.25, 212.5)


def test_a_station_lends_its_elevation_only_to_rows_at_the_same_place(sheet):
    rows = ["A,1,2,100", "A,,,", "A,1,2,", "A,5,6,", "B,,,", ",1,2,", "A,,,104"]
    text = "\n".join(["station,x,y,z (m),dip,dipdir", *(f"{row},60,90" for row in rows)])
    assert elevations(sheet(text)) == [100, 100, 100, NAN, NAN, NAN, 104]


def test_shapes_give_their_z_unless_it_is_flat_or_a_column_has_it():
    assert elevations(layer(Point(1, 2, 1000), Point(1, 2), None)) == [304.8, NAN, NAN]
    assert elevations(layer(LineString([(0, 0, 900), (1, 1, 1100)]))) == [304.8]
    assert elevations(layer(Point(1, 2, 0), Point(3, 4, 0))) == [NAN, NAN]
    assert elevations(layer(Point(1, 2, 500), elev_m=[120])) == [120]
    assert elevations(layer(Point(1, 2, 1000), elev_m=[None])) == [304.8]
    assert elevations(layer(Point(9, 45, 120), crs="EPSG:4326")) == [120]
    assert elevations(layer(Point(5e5, 5e6, 120), crs="EPSG:32632+5773")) == [120]


@pytest.mark.parametrize("heading", ["z", "z (m)", "z (ft)"])
@pytest.mark.parametrize("crs", [None, "EPSG:2232"])
def test_an_imported_layer_reads_back_as_its_sheet_on_any_dem(sheet, heading, crs):
    given = sheet(f"dip,dipdir,{heading}\n60,90,1000\n60,90,")
    names = [field.name for field in JOINTS.fields]
    rows = [[row[name] for name in names] for row in import_joints(given, crs).rows]
    for system in (IN_METRES, IN_FEET):
        size = {"z": system.height, "z (m)": 1, "z (ft)": FOOT}[heading]
        assert elevations(Sheet("layer", [names, *rows]), system) == [1000 * size, NAN]


@pytest.mark.parametrize("as_layer", [False, True])
def test_elevations_reach_a_resurvey_through_the_stored_inputs(tmp_path, as_layer):
    pit = Pit(tmp_path, face(8, 60), cell=1, radius=30, height_scale=1 / FOOT)
    x, y = pit.point(2)
    joints = pit.table("joints", f"x,y,z,dip,dipdir\n{x},{y},350,80,0")
    if as_layer:
        point = {"type": "Point", "coordinates": [x, y, 350]}
        joints = write_features(tmp_path / "joints.geojson", [point], [{"dip": 80, "dipdir": 0}])
    files = pit.files(line=((-10, 0), (25, 0)), joints=joints)
    analyse_pit(**files, output=tmp_path / "out.gpkg", z_unit="ft", rocks=0)
    with open_inputs({"dem": files["dem"]}) as given:
        site = Resurvey(*read_results(str(tmp_path / "out.gpkg"), NEEDED)).site(given, {})
    assert site.joints.elevation == pytest.approx([350 * FOOT])


@needs_shared
def test_fieldmove_altitudes_are_metres_on_a_dem_in_feet():
    path = SHARED / "data" / "joints" / "fieldmove_joints_utm15n.csv"
    survey, _ = read_joints(read_sheet(path), MapSystem("EPSG:32615", "ft"))
    assert survey.elevation[:3].tolist() == [212.603455, 211.841064, 211.940308]
