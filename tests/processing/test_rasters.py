"""Rasters with bands, masks, fills and spikes, read alike by the command and by QGIS."""

import shutil
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
from walls import read_rows, write_raster

from highwall.engine.cautions import as_text
from highwall.engine.errors import InputError
from highwall.engine.passwords import without_password
from highwall.engine.terrain.coordinates import MapSystem
from highwall.engine.terrain.grid import Grid
from highwall.engine.terrain.profile import cut_profile
from highwall.standalone.files import open_raster, read_sheet

GIVEN = Path(__file__).parents[1] / "data" / "rasters"
LINE = np.array([[500_002.0, 4_000_020], [500_098, 4_000_020]])
PLACE = rasterio.Affine(0.5, 0, 500_000, 0, -0.5, 4_000_040)
CRS = "EPSG:32633"


def wall(floor=400.0, height=20.0, run=10.0, columns=200, rows=80):
    x = np.arange(columns) / 2 + 0.25
    return np.tile(floor + np.interp(x, [40, 40 + run], [0, height]), (rows, 1)).astype("float32")


def write_bands(path, **bands):
    with rasterio.open(path, "w", "GTiff", 200, 80, len(bands), CRS, PLACE, "float32") as file:
        file.write(np.array([np.broadcast_to(each, (80, 200)) for each in bands.values()], dtype="float32"))
        file.descriptions = [name.strip("_") for name in bands]
    return path


@pytest.fixture(params=["command", "qgis"])
def grid_of(request):
    def opened(source):
        if request.param == "command":
            raster = stack.enter_context(open_raster(source))
        else:
            from highwall.processing.gdal_rasters import raster_of_file

            raster = raster_of_file(str(source))
        return Grid(raster, MapSystem(raster.crs))

    with ExitStack() as stack:
        yield opened


def all_of(grid):
    """Tile by tile, as sections read it."""
    columns, rows = np.meshgrid(np.arange(grid.raster.columns), np.arange(grid.raster.rows))
    return grid.heights(grid.to_map(np.stack([columns, rows], axis=-1) + 0.5))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("alpha.tif", "1 gap(s)"),
        ("minus_10000.tif", "1 gap(s)"),
        ("mosaic.vrt", "1 gap(s)"),
        ("spike.tif", "A spike in the DEM, 70 m below"),
        ("two_bands.tif", "band 2 (elevation)"),
        ("six_bands.tif", "band 4 (idw)"),
        ("rgb_and_height.tif", "band 4 (elevation)"),
    ],
)
def test_each_given_raster_is_the_wall(grid_of, name, words):
    grid = grid_of(GIVEN / name)
    profile = cut_profile(grid, LINE, 15)
    assert (profile.height.min(), profile.height.max()) == pytest.approx((400, 420))
    assert np.diff(profile.height).min() > -1e-6
    assert words in as_text(profile.cautions) + "".join(grid.system.notes)


def test_a_run_stores_the_band_and_the_spike(command, tmp_path):
    with rasterio.open(GIVEN / "spike.tif") as file:
        dem = write_bands(tmp_path / "dem.tif", _=7, __=file.read(1))
    files = {"sections": GIVEN / "line.geojson", "materials": GIVEN / "rock.csv", "output": tmp_path / "out.gpkg"}
    assert command("run", dem=f"{dem}|band=2", rocks=0, **files)[0] == 0
    (row,) = read_rows(files["output"], "sections")
    assert (row["height"], row["overall_angle"]) == pytest.approx((20, 63.4), abs=0.3)
    assert "spike" in row["warnings"]
    assert "from band 2" in read_rows(files["output"], "runs")[0]["notes"]


@pytest.mark.parametrize(
    ("floor", "fill", "where"),
    [
        (400, -5000, np.s_[:, 500:]),
        (400, 0, np.s_[:, 150:]),
        (100, 0, np.s_[:20]),
        (400, 9999, np.s_[30:40, 75:95]),
        (900, 100, np.s_[:, 200:]),
        (30, 0, np.s_[10:50, 245:265]),
        (12, -1, np.s_[:, 256]),
        (0, 0, np.s_[:, 180]),
        (-60, -10000, np.s_[5, 5]),
    ],
)
def test_a_fill_of_any_value_is_a_hole(grid_of, tmp_path, floor, fill, where):
    heights, expected = wall(floor, columns=800), wall(floor, columns=800)
    heights[where], expected[where] = fill, np.nan
    found = all_of(grid_of(write_raster(tmp_path / "dem.tif", heights, PLACE, CRS)))
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize(
    ("floor", "height", "run"),
    [(0, 20, 10), (0, 300, 60), (0, 30, 0.01), (0, 100, 0.01), (100, 200, 0.01), (-40, 40, 0.01)],
)
def test_a_floor_at_zero_and_a_vertical_face_are_ground(grid_of, tmp_path, floor, height, run):
    heights = np.pad(wall(floor, height, run, 400), ((0, 0), (600, 0)), mode="edge")
    grid = grid_of(write_raster(tmp_path / "dem.tif", heights, PLACE, CRS))
    np.testing.assert_allclose(all_of(grid), heights, atol=1e-4)
    words = as_text(cut_profile(grid, LINE + np.array([300, 0]), 15).cautions)
    assert ("from exactly 0" in words, "spike" in words) == (floor <= 0 and run < 1, False)


def test_a_spike_is_bridged_and_a_rib_is_not(grid_of, tmp_path):
    heights = wall()
    heights[39:42, 150:153] += 12
    heights[:, 20:23] += 12
    profile = cut_profile(grid_of(write_raster(tmp_path / "dem.tif", heights, PLACE, CRS)), LINE, 15)
    assert (profile.height[:60].max(), profile.height.max()) == pytest.approx((412, 420))
    assert "12 m above" in as_text(profile.cautions)


def test_bands_are_chosen_by_name_or_by_the_user(grid_of, tmp_path):
    mask = np.arange(200) > 9
    named = grid_of(write_bands(tmp_path / "a.tif", height_error=1, Geländehöhe=wall(), mask=mask))
    np.testing.assert_allclose(all_of(named), np.where(mask, wall(), np.nan))
    path = write_bands(tmp_path / "b.tif", DSM=wall() + 5, DTM=wall())
    with pytest.raises(InputError, match=r"1 \(DSM\), 2 \(DTM\).*\|band=NUMBER"):
        grid_of(path)
    with pytest.raises(InputError, match="has no one band '3'"):
        grid_of(f"{path}|band=3")
    np.testing.assert_allclose(all_of(grid_of(grid_of(f"{path}|band=dtm").raster.source)), wall())
    with pytest.raises(InputError, match="like a photograph"):
        grid_of(write_bands(tmp_path / "c.tif", red=1, green=2, blue=3, _=4))


def test_qgis_reads_the_band_that_is_drawn(project, tmp_path):
    from qgis.core import QgsRasterLayer, QgsSingleBandPseudoColorRenderer

    from highwall.processing.sources import raster_of

    layer = QgsRasterLayer(str(write_bands(tmp_path / "a.tif", _=7, __=wall())))
    with pytest.raises(InputError, match="pseudocolor"):
        raster_of(layer)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 2))
    raster = raster_of(layer)
    assert (raster.source, raster.read(0, 0, 1, 1)[0, 0]) == (f"{tmp_path / 'a.tif'}|band=2", 400)


def test_a_variable_of_a_netcdf_file(grid_of, tmp_path, monkeypatch):
    rasterio.shutil.copy(write_bands(tmp_path / "a.tif", _=wall(), __=7), tmp_path / "site.nc", driver="netCDF")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r'\(Band1, Band2\).*NETCDF:"site.nc":Band1'):
        grid_of("site.nc")
    for source in ('NETCDF:"site.nc":Band1', "NETCDF:site.nc:Band1"):
        np.testing.assert_allclose(all_of(grid_of(grid_of(source).raster.source)), wall())


@pytest.mark.parametrize("shift", ["-87,-98,-121", "-104.1,-49.1,-9.9,0.971,-2.917,0.714,-11.68"])
def test_a_crs_keeps_its_datum_shift(grid_of, tmp_path, shift):
    bare = "+proj=tmerc +lon_0=9.5 +x_0=50000 +y_0=-5000000 +ellps=intl"
    degrees = pyproj.Transformer.from_crs(f"{bare} +towgs84={shift}", 4326, always_xy=True).transform(50_180, 100_200)
    place = rasterio.Affine(1, 0, 50_100, 0, -1, 100_240)
    system = grid_of(write_raster(tmp_path / "dem.tif", wall(), place, f"{bare} +towgs84={shift}")).system
    assert system.transformer("EPSG:4326", "lines").transform(*degrees) == pytest.approx((50_180, 100_200), abs=0.05)
    unshifted = system.transformer(bare, "lines")
    assert unshifted is None or unshifted.transform(50_180, 100_200) == pytest.approx((50_180, 100_200), abs=0.05)
    assert system.around(50_000, 100_200).matrix == pytest.approx(np.eye(2), abs=1e-5)


@pytest.mark.parametrize(
    "source",
    [
        "PG:dbname=pit password=hunter2 user=ann",
        r"PG:dbname='pit' PASSWORD = 'a\' hunter2'|layername=rock",
        "postgresql://ann:hunter2@host/pit",
        "MSSQL:server=host;PWD=a hunter2;database=pit",
        "MYSQL:pit,user=ann,password=hunter2,port=3306",
        "OCI:ann/hunter2@pit",
        "/vsicurl/https://host/pit.tif?sig=hunter2",
    ],
)
def test_no_password_is_kept(project, source):
    from highwall.processing.sources import label_of

    class Layer:
        """Stands for a connected layer, so that no server is needed."""

        def providerType(self):
            return "ogr"

        def source(self):
            return source

        def name(self):
            return source[source.index("hunter2") :]

    with pytest.raises(InputError) as refusal:
        read_sheet(source)
    for text in (without_password(source), label_of(Layer()), str(refusal.value)):
        assert "hunter2" not in text
        assert "pit" in text


@pytest.mark.parametrize("far", [None, '<row r="50000"><c r="XFD50000" s="1"></c></row>'])
def test_a_workbook_with_borders_to_its_last_row(tmp_path, far):
    import zipfile

    from highwall.processing.ogr_files import sheet_of_file

    path = shutil.copy(GIVEN / "formatted_to_end.xlsx", tmp_path)
    if far:
        with zipfile.ZipFile(GIVEN / "formatted_to_end.xlsx") as given, zipfile.ZipFile(path, "w") as made:
            for name in given.namelist():
                mark = b'<row r="1048575">'
                made.writestr(name, given.read(name).replace(mark, far.encode() + mark))
    for read in (read_sheet, sheet_of_file):
        sheet = read(str(path), "joints")
        assert [[float(cell) for cell in row[1:]] for row in sheet.cells[1:]] == [[64, 118], [31, 5], [82, 240]]
        assert sheet.source == str(path)
