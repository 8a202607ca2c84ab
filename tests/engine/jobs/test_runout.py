"""Rockfall in 3D as a job, in a pit run, and against the blocks that were dropped in Authume quarry."""

import json
import math

import geopandas
import numpy as np
import pytest
import rasterio
from scipy import stats
from shapely.geometry import MultiPoint
from walls import SHARED, Pit, benched, face, needs_shared, read_rows, write_features

from highwall.api import analyse_pit

G = 9.80665
STICKY = {"normal": 0, "tangential": 0, "roughness": 0, "scatter": 0}


@pytest.fixture
def runout(command, tmp_path):
    def run(name="out", **given):
        output = tmp_path / f"{name}.gpkg"
        code, out, error = command("runout", "--json", output=output, **given)
        assert code == 0, error
        return json.loads(out), lambda layer: geopandas.read_file(output, layer=layer)

    return run


def releases(pit, *places):
    """Each is (uphill, along, drop)."""
    rows = [",".join(map(str, (f"R{n}", *pit.point(*each[:2]), each[2]))) for n, each in enumerate(places, 1)]
    return pit.table("releases", "\n".join(["name,x,y,drop", *rows]))


def line(pit, name, uphill, ends=(-60, 60), **properties):
    shape = {"type": "LineString", "coordinates": [pit.point(uphill, along) for along in ends]}
    return write_features(pit.folder / f"{name}.geojson", [shape], [{"name": name, **properties}], pit.crs)


def zone(layers, share):
    zones = layers("runout_zones")
    return zones[zones["share"] == share].unary_union


FOOT = 1200 / 3937
PLACES = {
    "metres": {},
    "feet": {"crs": "EPSG:2232", "origin": (3e6, 1.28e6), "scale": (1 / FOOT,) * 2, "height_scale": 1 / FOOT},
    "degrees": {"crs": "EPSG:4326", "origin": (10, 60), "scale": (1 / 55_800, 1 / 111_412)},
}


@pytest.mark.parametrize("place", PLACES)
def test_rocks_that_stick_where_they_land_in_any_crs(tmp_path, runout, place):
    """From 10 m over the crest of a 10 m face, at 5 m/s with a deviation of 1.5."""
    pit, unit = Pit(tmp_path, face(10, 80), 110, radius=45, **PLACES[place]), FOOT if place == "feet" else 1
    crest, seconds = pit.corners[1][0], math.sqrt(2 * 20 / G)
    content, layers = runout(
        dem=pit.dem(),
        releases=releases(pit, (crest + 0.5, 0, 10)),
        surfaces=pit.areas("surfaces", (-60, 60, STICKY)),
        roads=line(pit, "haul", -12, width=4),
        release_speed=5,
        rocks=4000,
        raster=tmp_path / "out.tif",
    )
    distances = layers("rock_stops")["distance"] * unit
    assert (len(distances), distances.median(), distances.std()) == pytest.approx(
        (4000, 5 * seconds, 1.5 * seconds), rel=0.04
    )
    for share in (0.5, 0.9, 0.99):
        assert share <= layers("rock_stops").within(zone(layers, share)).mean() < share + 0.08
    (road,) = content["reach"]
    assert road["share"] == pytest.approx(stats.norm.sf((crest + 10.5) / seconds, 5, 1.5), abs=0.04)
    mass = 0.125 * 26 / G
    with rasterio.open(tmp_path / "out.tif") as file:
        passage, energy, height = file.read(masked=True)
        ((at_release, *_),) = file.sample([pit.point(crest + 0.5)])
    assert (passage.max(), at_release) == (4000, 4000)
    assert (energy.max(), height.max() * unit) == pytest.approx((mass * (20 * G + 9.5**2 / 2), 19.5), rel=0.03)


def test_the_sections_agree_with_the_terrain_on_a_straight_wall(tmp_path, runout):
    pit = Pit(tmp_path, benched(2, 12, 65, 4), 180, radius=70)
    given = {"dem": pit.dem(), "releases": releases(pit, (pit.corners[3][0] - 0.5, 0, 0.5)), "rocks": 8000}
    section = analyse_pit(**pit.files(line=((-60, 0), (60, 0)), **given))["sections"][0]
    uphill = runout(**given)[1]("rock_stops").geometry.y - pit.origin[1]
    assert section["retention"] == pytest.approx((uphill > pit.corners[1][0]).mean(), abs=0.06)
    assert 0.15 < section["retention"] < 0.85
    assert section["standoff"] == pytest.approx(-uphill[uphill < 0].quantile(0.01), rel=0.12)


def test_a_pit_run_keeps_the_zones_of_every_face_and_a_fence_cuts_them_short(tmp_path):
    pit = Pit(tmp_path, face(20, 65), 180, radius=60, cell=1)
    files = pit.files(line=((-50, 0), (50, 0)), boundary=pit.areas("permit", (-40, 40, {}, -15, 15)))
    assert analyse_pit(**files)["runout_zones"] == []
    bare = analyse_pit(**files, runout=True)
    fenced = analyse_pit(**files, runout=True, barriers=line(pit, "net", -2, kind="fence", height=6, capacity=1000))
    widest = [next(row for row in tables["runout_zones"] if row["share"] == 0.99) for tables in (bare, fenced)]
    (west, south, east, _), (_, fenced_south, _, _) = (
        row["geometry"].bounds - np.tile(pit.origin, 2) for row in widest
    )
    assert (-30 < west < -15, 15 < east < 30, south < -6 < fenced_south) == (True, True, True)
    assert (widest[0]["is_open"], widest[0]["calibrated"]) == (0, 0)
    (fence,) = fenced["runout_reach"]
    assert (fence["rocks"] > 5000, fence["through"], "net: " in fenced["runs"][0]["notes"]) == (True, 0, True)


def test_rocks_that_leave_the_dem_are_counted_and_leave_nothing_that_looks_safe(tmp_path, runout):
    pit = Pit(tmp_path, [(-27, 0), (-10, 30)], 180, radius=30, cell=1)
    content, layers = runout(dem=pit.dem(), releases=releases(pit, (-11, 0, 1)), rocks=500)
    assert content["left"] > 250
    assert (content["stopped"], len(layers("rock_stops"))) == (500 - content["left"],) * 2
    assert (layers("runout_zones")["is_open"].all(), any("left the DEM" in each for each in content["notes"])) == (
        True,
        True,
    )
    (row,) = analyse_pit(**pit.files(line=((-29.5, 0), (25, 0))))["standoffs"]
    (east, north), (end_east, end_north) = row["geometry"].coords
    assert (row["standoff_open"], end_east - east, end_north < north) == (1, pytest.approx(0, abs=0.01), True)


def test_a_face_that_is_a_hole_is_bridged_but_no_rock_starts_in_one(tmp_path, runout, command):
    pit = Pit(tmp_path, face(15, 70), radius=50)
    dem = pit.raster(
        "holed.tif", lambda uphill, _: np.where((uphill > 0.3) & (uphill < 5.2), np.nan, pit.ground(uphill))
    )
    above = releases(pit, (5.6, 0, 1))
    holed, whole = (
        runout(dem=each, releases=above, rocks=1000, release_speed=3)[1]("rock_stops") for each in (dem, pit.dem())
    )
    assert (len(holed), holed["distance"].median()) == (1000, pytest.approx(whole["distance"].median(), rel=0.1))
    for place, words in (((3, 0, 0), "R2: in a hole"), ((200, 0, 0), "R2: off the DEM")):
        assert words in command("runout", dem=dem, releases=releases(pit, (9, 0, 0), place))[2]
    assert "has no face steeper than 45" in command("runout", dem=Pit(tmp_path, face(15, 30)).dem())[2]


def test_a_fit_finds_the_surface_that_made_the_stops_and_a_later_run_takes_it(tmp_path, runout, command):
    pit = Pit(tmp_path, face(20, 55), 180, radius=70, cell=1)
    given = {"dem": pit.dem(), "releases": releases(pit, (13, 0, 2))}
    true = pit.areas("true", (-80, 80, {"kind": "rock", "tangential": 0.93, "friction_angle": 24, "sideways": 9}))
    truth = runout("truth", **given, surfaces=true, rocks=2000, seed=5)[1]("rock_stops")
    truth.iloc[:60].to_crs(4326).to_file(tmp_path / "seen.geojson")
    content, layers = runout(**given, observed=tmp_path / "seen.geojson", rocks=2000, figure=tmp_path / "fit.png")
    fitted = layers("rock_stops")
    assert stats.ks_2samp(fitted["distance"], truth["distance"]).statistic < 0.2 < 0.4 < content["ks_before"]
    assert fitted.geometry.x.std() == pytest.approx(truth.geometry.x.std(), rel=0.25)
    assert (content["calibrated"], truth.within(zone(layers, 0.99)).mean() > 0.95) == (True, True)
    friction = next(row for row in content["calibration"] if row["coefficient"] == "friction_angle")
    assert friction["low"] <= 24 <= friction["high"]

    again = runout("again", **given, surfaces=tmp_path / "out.gpkg", rocks=2000)
    assert (again[0]["calibrated"], list(again[1]("rock_stops")["distance"])) == (True, list(fitted["distance"]))
    later = [analyse_pit(**pit.files(), **more)["sections"][0] for more in ({"surfaces": tmp_path / "out.gpkg"}, {})]
    assert [row["rockfall_calibrated"] for row in later] == [1, 0]

    def refusal(*places, **more):
        observed = pit.table("stops", "\n".join(["x,y", *(f"{x},{y}" for x, y in places)]))
        return command("runout", **{**given, **more}, observed=observed)[2]

    near = [pit.point(-5, along) for along in range(12)]
    assert "has 9 stop(s), and a fit needs at least 10" in refusal(*near[:9])
    assert "block 13: off the DEM" in refusal(*near, pit.point(-500))
    assert "every stop is off the DEM. Check its CRS" in refusal(*(place[::-1] for place in near))
    assert read_rows(tmp_path / "out.gpkg", "observed_stops")[0]["name"] == "block 1"


@needs_shared
@pytest.mark.parametrize(("is_fitted", "inside", "hulls", "gap"), [(False, 0.95, 3.5, 0.3), (True, 0.9, 2.5, 0.2)])
def test_the_blocks_of_authume_quarry(runout, is_fitted, inside, hulls, gap):
    """Bourrier et al. (2021)."""
    folder = SHARED / "data" / "rockfall"
    files = {"dem": folder / "site_dem.tif", "releases": folder / "release.csv"}
    _, layers = runout(**files, **({"observed": folder / "observed_stops.csv"} if is_fitted else {}))
    real = np.loadtxt(folder / "observed_stops.csv", delimiter=",", skiprows=1, usecols=(0, 1))
    release, widest = np.loadtxt(files["releases"], delimiter=",", skiprows=1, usecols=(1, 2)), zone(layers, 0.99)
    assert np.mean([widest.contains(each) for each in MultiPoint(real).geoms]) >= inside
    assert widest.area <= hulls * MultiPoint(real).convex_hull.area
    assert stats.ks_2samp(layers("rock_stops")["distance"], np.hypot(*(real - release).T)).statistic <= gap


def retention_of(pit, **more):
    files = pit.files(line=((-60, 0), (60, 0)), joints=pit.joints((8, 180, 35), columns="friction_angle"))
    tables = analyse_pit(**files, **{"required_retention": 0.9, "rocks": 500, **more})
    return next(row["verdict"] for row in tables["checks"] if row["mode"] == "rockfall")


def test_a_stand_off_waives_retention_only_where_nothing_stands_in_it(tmp_path):
    pit, tall = Pit(tmp_path, benched(2, 15, 75, 3), 40, cell=1), {"kind": "fence", "height": 20, "capacity": 5000}
    assert retention_of(pit, stand_off=25) == "no_mechanism"
    assert retention_of(pit, stand_off=25, structures=pit.areas("hut", (-8, -4, {}, 5, 9))) == "fail"
    assert retention_of(pit, stand_off=25, roads=line(pit, "haul", -7, (3, 40), width=4)) == "fail"
    assert retention_of(pit, stand_off=5, barriers=line(pit, "fence", -4, **tall)) == "no_mechanism"
    assert retention_of(pit, stand_off=5, barriers=line(pit, "post", -4, (-1, 1), **tall)) == "fail"


def test_retention_is_not_passed_untried(tmp_path):
    pit = Pit(tmp_path, benched(2, 15, 75, 3), 40, cell=1)
    assert retention_of(pit, rocks=3, stand_off=25) == "not_assessed"
    assert retention_of(pit, releases=releases(pit, (pit.corners[-1][0] + 6, 0, 0))) == "not_assessed"


def test_under_one_face_the_floor_that_is_kept_clear_is_the_catch(tmp_path):
    pit = Pit(tmp_path, face(30, 75), 40, cell=1)
    assert [retention_of(pit, stand_off=each) for each in (2, 40)] == ["fail", "pass"]


def test_a_road_off_the_dem_and_a_fence_that_a_block_rolls_over_are_named(tmp_path, runout):
    pit = Pit(tmp_path, face(12, 80), radius=6, cell=0.25)
    content, _ = runout(
        dem=pit.dem(),
        releases=releases(pit, (2, 0, 1)),
        roads=line(pit, "haul", -9, width=2),
        barriers=line(pit, "kerb", -4, kind="fence", height=0.05, capacity=500),
        rocks=300,
    )
    assert [(row["name"], row["rocks"], row["is_open"]) for row in content["reach"]] == [("haul", 0, True)]
    assert any("kerb is under half as high" in each for each in content["notes"])


def test_a_poor_fit_is_no_calibration(tmp_path, runout):
    """No rock from a 10 m face runs 50 m over level ground."""
    pit = Pit(tmp_path, face(10, 80), cell=1)
    stops = pit.table("stops", "\n".join(["x,y", *("{},{}".format(*pit.point(-50 - n, n - 6)) for n in range(12))]))
    content, layers = runout(dem=pit.dem(), releases=releases(pit, (1.5, 0, 1)), observed=stops, rocks=300)
    assert (content["calibrated"], layers("surfaces")["calibration"].isna().all()) == (False, True)
