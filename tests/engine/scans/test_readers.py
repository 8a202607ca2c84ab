"""Each format, against what laspy or the test itself wrote."""

import re
import shutil

import laspy
import numpy as np
import pyproj
import pytest
from scan_files import CLASSES, CORNERS, FACES, FILES, POINTS, area_of, key_records, las_file, ply_bytes, points_of
from walls import ROOT

from highwall.engine.errors import InputError
from highwall.engine.scans import las, reading, text_cloud
from highwall.engine.scans.las_writer import write_las
from highwall.engine.scans.scan import Cloud
from highwall.engine.site.meanings import corrected_inputs
from highwall.engine.tables.sheet import Sheet
from highwall.engine.tables.survey_sheet import read_heights
from highwall.standalone.scans import read_survey

US_FOOT = 1200 / 3937
FORMS = ("ascii", "binary_little_endian", "binary_big_endian")


def read(path, data=None, **how):
    if data is not None:
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_survey(str(path), "survey", **how)


def refusal(path, data=None):
    with pytest.raises(InputError, match=re.escape(path.stem)) as caught:
        survey = read(path, data)
        points_of(survey) if isinstance(survey, Cloud) else read_heights([survey])
    return str(caught.value)


def holds(cloud, points=POINTS):
    return np.allclose(points_of(cloud), points, rtol=0, atol=1e-7)


def classes_of(cloud):
    return np.concatenate([each.classes for each in cloud.chunks()]).tolist()


@pytest.mark.parametrize("suffix", ["las", "laz"])
@pytest.mark.parametrize(
    ("version", "point_format"), [("1.1", 1), ("1.2", 2), ("1.2", 3), ("1.3", 5), *(("1.4", at) for at in range(11))]
)
def test_las_in_chunks_without_its_withheld_points(version, point_format, suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(las, "CHUNK", 25)
    withheld = np.arange(60) % 5 == 0
    cloud = read(las_file(tmp_path / f"a.{suffix}", version, point_format, withheld=withheld, extra=True))
    assert holds(cloud, POINTS[~withheld])
    assert classes_of(cloud) == CLASSES[~withheld].tolist()
    assert (len(list(cloud.chunks())), cloud.crs) == (3, None)


def test_the_crs_of_las(tmp_path):
    path, utm = tmp_path / "a.las", pyproj.CRS(32633)
    assert pyproj.CRS(read(las_file(path, "1.2", 0, utm)).crs) == utm
    assert pyproj.CRS(read(las_file(path, crs=pyproj.CRS("EPSG:2232+6360"))).crs).is_compound
    later = read(las_file(path, later=[laspy.VLR("LASF_Projection", 2112, record_data=utm.to_wkt().encode())]))
    assert pyproj.CRS(later.crs) == utm
    assert holds(later)
    las_file(path)
    path.with_suffix(".prj").write_text(utm.to_wkt("WKT1_ESRI"))
    assert pyproj.CRS(read(path).crs).to_epsg() == 32633


@pytest.mark.parametrize(
    ("keys", "like", "height_unit"),
    [
        ({3072: 32633, 4099: 9003}, 32633, US_FOOT),
        ({3072: 32633, 4096: 6360}, 32633, US_FOOT),
        ({3072: 26954, 3076: 9003}, 2232, None),  # the code of the zone in metres, and feet
        ({3072: 32767, 2048: 4326, 3074: 16033, 3076: 9001}, 32633, None),
        ({3072: 32767, 2050: 6326, 3075: 1, 3080: 15.0, 3081: 0.0, 3082: 5e5, 3083: 0.0, 3092: 0.9996}, 32633, None),
        (
            {3072: 32767, 2048: 4269, 3075: 8, 3076: 9003, 3078: 39.75, 3079: 38.45, 3084: -105.5}
            | {3085: 37 + 5 / 6, 3086: 3e6, 3087: 1e6},
            2232,
            None,
        ),
    ],
)
def test_geotiff_keys(keys, like, height_unit, tmp_path):
    cloud = read(las_file(tmp_path / "a.las", "1.2", 0, records=key_records({1024: 1, **keys})))
    place = (500_100, 4_000_000) if like == 32633 else (3_100_000, 1_700_000)
    moved = pyproj.Transformer.from_crs(cloud.crs, like, always_xy=True).transform(*place)
    assert moved == pytest.approx(place, abs=0.01)
    assert cloud.height_unit == pytest.approx(height_unit)


def test_an_unknown_projection_is_not_taken_for_its_datum(tmp_path):
    cloud = read(las_file(tmp_path / "a.las", "1.2", 0, records=key_records({3072: 32767, 2048: 4326, 3075: 3})))
    assert cloud.crs is None
    assert "could not be understood" in cloud.notes[0]


def test_damaged_las(tmp_path):
    path = tmp_path / "pit.las"
    whole = las_file(path, "1.2", 0).read_bytes()
    assert "59 of its 60" in refusal(path, whole[:-20])
    assert "4,294,967,295" in refusal(path, whole[:107] + b"\xff" * 4 + whole[111:])
    assert "room for 60" in refusal(path, whole[:107] + bytes(4) + whole[111:])
    assert "blank" in refusal(path, whole[:-200] + bytes(200))
    assert "is empty" in refusal(path, b"")
    assert "does not start" in refusal(path, bytes(500))
    path = tmp_path / "pit.laz"
    assert "cut short" in refusal(path, las_file(path).read_bytes()[:-100])


def test_a_well_log_is_a_table():
    assert isinstance(read(ROOT / "tests/engine/tables/joint_files/dip_picks.las"), Sheet)


def test_real_las_laz_and_copc():
    folder = ROOT.parent / "shared/data/clouds"
    if not folder.is_dir():
        pytest.skip("needs ../shared/data/clouds")
    for suffix in ("las", "laz", "copc.laz"):
        heights = points_of(read(folder / f"laspy_simple.{suffix}"))[:, 2]
        assert (len(heights), heights.min(), heights.max()) == pytest.approx((1065, 406.59, 586.38))


def test_laspy_reads_what_is_written(tmp_path):
    path, colours = tmp_path / "a.las", (np.arange(180).reshape(60, 3) + 76).astype(np.uint8)
    chunks = [(POINTS[part], colours[part], CLASSES[part]) for part in (slice(0), slice(25), slice(25, 60))]
    write_las(str(path), chunks, "EPSG:32633")
    written = laspy.read(path)
    assert np.abs(written.xyz - POINTS).max() < 1e-6
    assert (np.column_stack([written.red, written.green, written.blue]) >> 8).tolist() == colours.tolist()
    assert list(written.user_data) == CLASSES.tolist()
    assert (str(written.header.version), written.header.parse_crs().to_epsg()) == ("1.4", 32633)
    assert [*written.header.mins, *written.header.maxs] == pytest.approx([*POINTS.min(0), *POINTS.max(0)], abs=1e-6)
    before = path.read_bytes()
    with pytest.raises(InputError, match="too far apart"):
        write_las(str(path), [chunks[1], (POINTS * 10, colours, CLASSES)], None)
    assert path.read_bytes() == before


@pytest.mark.parametrize("form", FORMS)
def test_ply(form, tmp_path):
    path, whole = tmp_path / "pit.ply", ply_bytes(form, POINTS, comment="crs EPSG:32633")
    cloud = read(path, whole)
    assert holds(cloud)
    assert (classes_of(cloud), cloud.crs, cloud.notes) == (CLASSES.tolist(), "EPSG:32633", ())
    assert "cut short" in refusal(path, whole.replace(b"vertex 60", b"vertex 60000000000"))
    assert "more than its header" in refusal(path, whole.replace(b"vertex 60", b"vertex 50"))
    assert area_of(read(path, ply_bytes(form, CORNERS, FACES))) == pytest.approx(30)
    assert area_of(read(path, ply_bytes(form, CORNERS, FACES[1:]))) == pytest.approx(20)
    assert refusal(path, ply_bytes(form, CORNERS, FACES)[:-5])
    assert "lacks" in refusal(path, ply_bytes(form, CORNERS, [(0, 1, 6)]))


def test_single_precision_at_map_coordinates_is_noted(tmp_path):
    assert "steps of 0.25" in read(tmp_path / "a.ply", ply_bytes(FORMS[1], POINTS, kind="float")).notes[0]
    facet = "".join(f"vertex {x:e} {y:e} {z:e}\n" for x, y, z in POINTS[:3])
    assert "steps of 1," in read(tmp_path / "a.stl", f"solid\n{facet}endloop\nendsolid\n").notes[0]


@pytest.mark.parametrize("name", ["tin.xml", "surface.dtm", "mesh.obj", "mesh_text.stl", "mesh_binary.stl"])
def test_one_surface_in_each_kind_of_mesh(name, tmp_path):
    """Level at 400 m, rising 20 m over 10, and level again, all 60 m long."""
    mesh, west = read(FILES / name), (1020, 2000) if name.startswith("mesh") else (500_020, 4_000_000)
    x, y, z = (mesh.vertices - [*west, 400]).T
    assert (len(x), x.min(), x.max(), y.min(), y.max()) == (18, 0, 30, 0, 60)
    assert z.tolist() == np.interp(x, [10, 20], [0, 20]).tolist()
    assert area_of(mesh) == pytest.approx(60 * (20 + 500**0.5))
    assert mesh.crs == ("EPSG:32633" if name == "tin.xml" else None)
    shutil.copy(FILES / "surface.str", tmp_path)
    if name != "mesh.obj":
        assert "cut short" in refusal(tmp_path / name, (FILES / name).read_bytes()[:-60])


def test_obj(tmp_path):
    path, points = tmp_path / "pit.obj", "".join(f"v {x} {y} {z} 1 0 0\nvn 0 0 1\n" for x, y, z in CORNERS.tolist())
    assert area_of(read(path, f"{points}f 1/1/1 2/2/1 3//1 4/4\nf -5 -2 \\\n-1 -4 # two\n")) == pytest.approx(30)
    assert holds(read(path, points), CORNERS)
    notch = "v 4 0 0\nv 4 4 0\nv 2 1 0\nv 0 4 0\nv 0 0 0\nf 1 2 3 4 5\n"
    assert area_of(read(path, notch)) == pytest.approx(10)
    assert "lacks" in refusal(path, f"{points}f 0 1 2\n")
    assert "0 of its 2 faces" in refusal(path, f"# Faces: 2\n{points}")
    assert "cut short" in read(path, f"{points}f 1 2 3").notes[0]


def test_landxml_units_holes_and_surfaces(tmp_path):
    feet = read(FILES / "tin_feet.xml")
    assert (feet.crs, feet.height_unit) == ("EPSG:2232", US_FOOT)
    assert {(x, z) for x, _, z in feet.vertices.tolist()} >= {(3_100_100, 5000), (3_100_120, 5040)}
    path, text = tmp_path / "pit.xml", (FILES / "tin.xml").read_text()
    assert len(read(path, text.replace("<F>", '<F i="1">', 3)).triangles) == 13
    assert read(path, text.replace('"meter"', '"millimeter"')).vertices[:, 2].max() == pytest.approx(0.42)
    surface = re.search("(?s)<Surface .*</Surface>", text).group()
    design = surface.replace("Ground", "Design").replace(" 420.000", " 410.000")
    assert "'Ground', 'Design'" in refusal(path, text.replace(surface, surface + design))
    assert read(f"{path}|layername=Design").vertices[:, 2].max() == 410
    assert "DOCTYPE" in refusal(path, text.replace("<LandXML", '<!DOCTYPE a [<!ENTITY b "c">]><LandXML'))


def test_landxml_with_no_faces_gives_breaklines(tmp_path):
    text = """<LandXML><Units><Imperial linearUnit="foot"/></Units><Surfaces><Surface><SourceData>
    <DataPoints><PntList3D>1 2 3 4 5 6</PntList3D></DataPoints>
    <Breaklines><Breakline><PntList3D>7 8 9 10 11 12</PntList3D></Breakline></Breaklines>
    </SourceData></Surface></Surfaces></LandXML>"""
    heights = read_heights([read(tmp_path / "a.xml", text)])
    assert heights.points.tolist() == [[2, 1, 3], [5, 4, 6], [8, 7, 9], [11, 10, 12]]
    assert heights.joined.tolist() == [False, False, True, False]
    assert (heights.system.length, heights.system.height) == (0.3048, 0.3048)


def test_surpac(tmp_path):
    heights = read_heights([read(FILES / "strings.str")])
    assert heights.points[7:9].tolist() == [[500_030, 4_000_000, 400], [500_030, 4_000_060, 400]]
    assert np.flatnonzero(~heights.joined).tolist() == [6, 8, 10, 17]
    spots = "".join(f"5, {y}, {x}, {z},\n" for x, y, z in POINTS.tolist())
    path, top = tmp_path / "pit.str", "pit,,,\n0, 0, 0, 0, 0, 0, 0\n"
    assert not read_heights([read(path, f"{top}{spots}0, 0, 0, 0, END\n")]).joined.any()
    assert "cut short" in refusal(path, top + spots)
    assert "binary" in refusal(path, top.encode() + bytes(40))
    dtm = (FILES / "surface.dtm").read_text()
    assert "put that file beside it" in refusal(tmp_path / "other.dtm", dtm)
    shutil.copy(FILES / "surface.str", tmp_path)
    assert "lacks" in refusal(tmp_path / "other.dtm", dtm.replace("1, 9, 2, 1,", "1, 8, 2, 1,"))


def lines(form, points=POINTS):
    return "".join(
        form.format(x=f"{x:.3f}", y=f"{y:.3f}", z=f"{z:.3f}", n=n) + "\n" for n, (x, y, z) in enumerate(points)
    )


@pytest.fixture
def short_tables(monkeypatch):
    monkeypatch.setattr(text_cloud, "MOST_SPOT_HEIGHTS", 50)
    monkeypatch.setattr(reading, "_BLOCK_BYTES", 500)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.xyz", lines("{x} {y} {z}")),
        ("a.xyz", "# exported\n" + lines("{x}\t{y}\t{z}\t10\t20\t30\r") + "\n"),
        ("a.txt", "//X Y Z R G B\n60\n" + lines("{x} {y} {z} 1 2 3")),
        ("a.csv", '\ufeffPoint,"Northing",Easting,Elevation (m),Code\n' + lines("{n},{y},{x},{z},top of face")),
        ("a.csv", "x;y;z\n" + lines("{x};{y};{z}").replace(".", ",")),
        ("a.asc", lines("{x}, {y}, {z},") + "1.0, 2.0, -9999,\nnan, nan, nan,\n"),
        ("a.pts", "20\n" + lines("{x} {y} {z} -9", POINTS[:20]) + "40\n" + lines("{x} {y} {z} -9", POINTS[20:])),
    ],
    ids=range(7),
)
def test_text_clouds(name, text, tmp_path, short_tables):
    assert holds(read(tmp_path / name, text))


def test_what_a_text_cloud_states(tmp_path, short_tables):
    cloud = read(tmp_path / "a.csv", "X,Y,Z (ft),Classification\n" + lines("{x},{y},{z},{n}"))
    assert (cloud.height_unit, classes_of(cloud)) == (0.3048, list(range(60)))
    assert isinstance(read(tmp_path / "a.csv", prefers_table=True), Sheet)
    inputs, notes = corrected_inputs({"survey": (cloud,)}, "survey.z=Classification")
    assert inputs["survey"] == (cloud,)
    assert "not used" in notes[0]


def test_tables_stay_tables(tmp_path, short_tables):
    for text in (lines("{x} {y} {z}", POINTS[:40]), "x,y,z\n" + lines("{x},{y},{z}") + "Mean,,420\n"):
        assert isinstance(read(tmp_path / "a.xyz", text), Sheet)


def test_doubtful_text_is_refused(tmp_path, short_tables):
    assert "no header" in refusal(tmp_path / "pit.xyz", lines("{n} {y} {x} {z} 1 2 3"))
    path = tmp_path / "pit.pts"
    assert "names each column" in refusal(path, lines("{n}.5 {x} {y} {z}"))
    assert "names each column" in refusal(path, "# north, east and up\n" + lines("{y} {x} {z}"))
    assert "60 points, and counts 70" in refusal(path, "70\n" + lines("{x} {y} {z}"))
    assert "line 61 " in refusal(path, lines("{x} {y} {z}") + "500001.5 40")
    assert "line 61 " in refusal(path, lines("{x},{y},{z}") + "500001,5,4000000,400\n")
    assert "DEM already" in refusal(tmp_path / "pit.asc", "ncols 3\nnrows 1\n1 2 3\n")
