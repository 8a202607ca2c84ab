"""From a survey's file to the verdict, through the command and the toolbox."""

import laspy
import numpy as np
import pyproj
import pytest
import rasterio
from scan_files import FILES
from scanned_walls import bush, strays, swept, swept_mesh, with_box
from walls import ROCK, ROOT, SHARED, UTM, Pit, benched, needs_shared, read_rows

from highwall.api import analyse_pit
from highwall.engine.terrain.bands import Band, height_band

CORNERS = [(-25, 0), *benched(2, 10, 70, 6), (45, 20)]


def on_map(pit, points):
    """From metres uphill, along and up. The wall is 40 m long, with its middle at the origin."""
    return np.column_stack([*pit.point(points[:, 0], points[:, 1] - 20), points[:, 2] + 100])


def las(path, points, classes=1):
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.scales, header.offsets = [0.001] * 3, np.round(points[0])
    header.add_crs(pyproj.CRS(UTM))
    data = laspy.LasData(header)
    data.xyz, data.classification = points, np.broadcast_to(classes, len(points))
    data.write(path)
    return path


def mesh_file(path, vertices, triangles):
    def lines(form, rows):
        return "".join(form.format(*row) + "\n" for row in rows.tolist())

    numbered = np.column_stack([np.arange(len(vertices)) + 1, vertices])
    if path.suffix == ".obj":
        text = lines("v {} {} {}", vertices) + lines("f {} {} {}", triangles + 1)
    elif path.suffix == ".stl":
        facet = "facet normal 0 0 0\nouter loop\n" + "vertex {} {} {}\n" * 3 + "endloop\nendfacet"
        text = f"solid wall\n{lines(facet, vertices[triangles].reshape(-1, 9))}endsolid wall\n"
    elif path.suffix == ".ply":
        text = f"ply\nformat ascii 1.0\nelement vertex {len(vertices)}\n"
        text += "".join(f"property double {axis}\n" for axis in "xyz")
        text += f"element face {len(triangles)}\nproperty list uchar int vertex_indices\nend_header\n"
        text += lines("{} {} {}", vertices) + lines("3 {} {} {}", triangles)
    elif path.suffix == ".xml":
        points, faces = lines('<P id="{0:.0f}">{2} {1} {3}</P>', numbered), lines("<F>{} {} {}</F>", triangles + 1)
        text = (
            '<LandXML><Units><Metric linearUnit="meter"/></Units><Surfaces><Surface name="wall"><Definition '
            f'surfType="TIN"><Pnts>{points}</Pnts><Faces>{faces}</Faces></Definition></Surface></Surfaces></LandXML>'
        )
    else:
        strings = "wall,01-Jan-24,,\n0, 0, 0, 0, 0, 0, 0\n" + lines("1, {2}, {1}, {3},", numbered)
        path.with_suffix(".str").write_text(strings + "0, 0, 0, 0,\n0, 0, 0, 0, END\n")
        rows = np.column_stack([np.arange(len(triangles)), triangles]) + 1
        text = f"{path.stem}.str,\n0, 0, 0, 0, END\nOBJECT, 1,\nTRISOLATION, 1,\n"
        text += lines("{}, {}, {}, {}, 0, 0, 0,", rows) + "END\n"
    path.write_text(text)
    return path


@pytest.fixture
def grid(command, tmp_path):
    def make(*surveys, **options):
        code, _, error = command("grid", *surveys, **options, output=tmp_path / "made.tif")
        assert code == 0, error
        return tmp_path / "made.tif"

    return make


def heights_at(path, *places):
    with rasterio.open(path) as file:
        return [float(each[0]) for each in file.sample(places)]


@pytest.mark.parametrize("suffix", [".obj", ".stl", ".ply", ".xml", ".dtm"])
def test_each_kind_of_mesh_gives_the_wall(grid, tmp_path, suffix):
    pit, (vertices, triangles) = Pit(tmp_path, CORNERS, 270), swept_mesh(CORNERS, 40, 5)
    with rasterio.open(grid(mesh_file(tmp_path / f"wall{suffix}", on_map(pit, vertices), triangles), crs=UTM)) as file:
        uphill = (file.bounds.left + 0.5 * (np.arange(file.width) + 0.5) - pit.origin[0]) / pit.scale[0]
        assert file.read(1) == pytest.approx(np.tile(pit.ground(uphill), (80, 1)), abs=1e-4)


def test_a_cloud_and_a_mesh_give_the_benches_and_verdicts_of_the_dem(grid, tmp_path):
    pit = Pit(tmp_path, CORNERS, 115)
    ground, truck = with_box(swept(CORNERS, 40, 25, 0.02), (-12, 15, 0), (4, 10, 3.5))
    points = on_map(pit, np.vstack([ground, truck, bush((6.5, 20, 11), 1.2), bush((15, 20, 21), 1.5), strays(ground)]))
    floors = np.ones(len(points), dtype=np.uint8)
    floors[: len(ground)] += np.abs(ground[:, 2] - np.round(ground[:, 2], -1)) < 0.08
    vertices, triangles = swept_mesh(CORNERS, 40)

    def results(**more):
        tables = analyse_pit(**pit.files(line=((-20, 0), (40, 0)), joints=pit.joints((50, 0)), **more))
        benches = [(row["height"], row["face_angle"]) for row in tables["benches"]]
        return benches, [(row["verdict"], row["fos_planar"]) for row in tables["sections"]]

    benches, ((verdict, fos),) = results()
    assert benches == [pytest.approx((10, 70), abs=0.2)] * 2
    for survey in (
        las(tmp_path / "raw.las", points),
        las(tmp_path / "classed.laz", points, floors),
        mesh_file(tmp_path / "wall.obj", on_map(pit, vertices), triangles),
    ):
        found = results(dem=grid(survey, crs=UTM))
        assert found[0] == [pytest.approx(each, abs=0.5) for each in benches]
        assert found[1] == [(verdict, pytest.approx(fos, rel=0.02))]


def test_only_the_section_under_an_overhang_is_warned(run, tmp_path):
    pit = Pit(tmp_path, CORNERS, 115)
    plain, jutting = [(-25, 0), (0, 0), (1, 15), (40, 15)], [(-25, 0), (0, 0), (0, 6), (-2, 6), (-2, 15), (40, 15)]
    points = np.vstack([swept(jutting, 15, 25, 0.02), swept(plain, 25, 25, 0.02) + np.array([0, 15, 0])])
    run("gridsurvey", input=las(tmp_path / "wall.las", on_map(pit, points)), output=tmp_path / "made.tif")
    lines = pit.lines([(-20, -12), (35, -12)], [(-20, 12), (35, 12)])
    files = pit.files(dem=tmp_path / "made.tif", sections=lines)
    run("analysepit", **files, output=tmp_path / "out.gpkg")
    for under, clear in (analyse_pit(**files)["sections"], read_rows(tmp_path / "out.gpkg", "sections")):
        depth = under["warnings"].partition("The face overhangs on this line, by up to about ")[2]
        assert float(depth.split()[0]) == pytest.approx(2, abs=0.5)
        assert "overhang" not in (clear["warnings"] or "")


def test_placed_sections_miss_no_overhang_between_them(grid, tmp_path):
    pit = Pit(tmp_path, CORNERS, 180)
    plain, jutting = [(-25, 0), (0, 0), (1, 15), (40, 15)], [(-25, 0), (0, 0), (-2, 15), (40, 15)]
    parts = [swept_mesh(plain, 35), swept_mesh(jutting, 6), swept_mesh(plain, 79)]
    vertices = np.vstack([each + np.array([0, y, 0]) for (each, _), y in zip(parts, (0, 35, 41))])
    triangles = np.vstack([each + 8 * number for number, (_, each) in enumerate(parts)])
    dem = grid(mesh_file(tmp_path / "wall.obj", on_map(pit, vertices), triangles), crs=UTM)
    rows = analyse_pit(dem=dem, materials=pit.table("materials", ROCK), spacing=50)["sections"]
    assert {"The face overhangs" in row["warnings"] for row in rows} == {True, False}


def test_the_band_of_overhangs_is_never_the_heights_and_needs_no_note():
    chosen = height_band("dem.tif", [Band("height", "gray"), Band("overhang", "undefined")])
    assert (chosen.number, chosen.overhang, chosen.notes) == (1, 2, ())


@pytest.mark.parametrize(
    ("name", "origin", "epsg"),
    [
        ("strings.str", (500_000, 4_000_000), None),
        ("surface.dtm", (500_000, 4_000_000), None),
        ("tin.xml", (500_000, 4_000_000), 32633),
        *((name, (1000, 2000), None) for name in ("mesh_text.stl", "mesh_binary.stl", "mesh.obj")),
    ],
)
def test_a_file_keeps_its_lines_or_triangles(grid, name, origin, epsg):
    made = grid(FILES / name)
    places = [(origin[0] + x, origin[1] + 30.25) for x in (28.25, 35.25, 42.25)]
    assert heights_at(made, *places) == pytest.approx([400, 410.5, 420], abs=1e-3)
    with rasterio.open(made) as file:
        assert (file.crs.to_epsg() if file.crs else None) == epsg


def test_landxml_in_feet(grid):
    with rasterio.open(grid(FILES / "tin_feet.xml")) as file:
        y = (file.bounds.top + file.bounds.bottom) / 2
        assert (file.crs.to_epsg(), file.units) == (2232, ("ftUS",))
        assert heights_at(file.name, (3_100_099, y), (3_100_111, y), (3_100_121, y)) == pytest.approx(
            [5000, 5022, 5040]
        )


def test_a_table_with_y_up_can_be_turned(grid):
    with rasterio.open(grid(ROOT / "tests" / "data" / "rasters" / "y_up.xyz", field="y")) as file:
        heights = file.read(1, masked=True)
        assert (heights.min(), heights.max(), file.bounds.bottom) == pytest.approx((200, 220, -80.5), abs=0.5)


@needs_shared
@pytest.mark.parametrize("name", ["lastoni_outcrop.las", "laspy_simple.las", "laspy_simple.copc.laz"])
def test_real_clouds_stay_within_their_ground(grid, name):
    points = laspy.read(SHARED / "data" / "clouds" / name)
    ground = points.z[points.classification == 2] if "laspy" in name else points.z
    with rasterio.open(grid(SHARED / "data" / "clouds" / name, cell=10 if "laspy" in name else 0.1)) as file:
        heights = file.read(1, masked=True)
    assert (heights.min(), heights.max()) == pytest.approx((np.min(ground), np.max(ground)), abs=np.ptp(ground) / 20)
