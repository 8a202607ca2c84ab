"""A pit cut into a DEM, to a template or to the steepest design."""

import math

import numpy as np
import pytest
import rasterio
from walls import ROCK, Pit, steepest_face

from highwall.api import analyse_pit

LEVEL = [(0, 0), (1, 0)]
TEMPLATE = {"design_height": 10, "design_angle": 70, "design_width": 6}
RUN = 10 / math.tan(math.radians(70))


@pytest.mark.parametrize("outline", ["floor", "crest"])
def test_a_cut_pit_has_its_template_and_its_volume(tmp_path, files_job, outline):
    pit, reach = Pit(tmp_path, LEVEL, 25, radius=90), 3 * RUN + 12
    half = 30 + reach * (outline == "crest")
    flags = {
        outline: pit.areas("outline", (-half, half, {}, -half, half)),
        "boundary": pit.areas("permit", (-60, 60, {}, -70, 70)),
    }
    found = files_job(
        "cut", dem=pit.dem(), **flags, **TEMPLATE, floor_level=70, permit_setback=10, raster=tmp_path / "cut.tif"
    )
    offsets = np.concatenate([np.linspace(0, RUN, 999) + n * (RUN + 6) for n in range(3)])
    (floor,) = found["pit_floors"]
    assert floor["volume"] == pytest.approx(30 * (3600 + 240 * offsets + math.pi * offsets**2).mean(), rel=0.01)
    assert (floor["crest_to_boundary"], floor["inside_setback"]) == (pytest.approx(30 - reach, abs=0.5), 0)
    rows = files_job("benches", dem=tmp_path / "cut.tif", sections=pit.lines(((10, 5), (80, 5))))["benches"]
    assert [(row["height"], row["face_angle"]) for row in rows] == [pytest.approx((10, 70), abs=0.5)] * 3
    assert [row["width"] for row in rows[:2]] == pytest.approx([6, 6], abs=0.2)


def test_a_crest_outline_on_a_hillside_leaves_the_ground_outside_it_alone(tmp_path, files_job):
    pit = Pit(tmp_path, [(-90, -27), (90, 27)], radius=90, cell=1)
    flags = {"dem": pit.dem(), "crest": pit.areas("outline", (-60, 60, {}, -60, 60)), **TEMPLATE}
    files_job("cut", **flags, floor_level=80, raster=tmp_path / "cut.tif")
    with rasterio.open(tmp_path / "cut.tif") as cut, rasterio.open(flags["dem"]) as old:
        dug = old.read(1) - cut.read(1)
        assert (cut.read(1)[90, 90], dug.min() > -1e-4) == (80, True)
    assert dug[31:149, 90].min() > 0
    dug[30:150, 30:150] = 0
    assert dug.max() < 0.01
    assert "walls meet above" in files_job("cut", **flags, floor_level=-50, raster=tmp_path / "cut.tif")
    assert "also an input" in files_job("cut", **flags, floor_level=80, raster=flags["dem"])


def test_a_designed_pit_rerun_as_a_dem_passes_its_criteria(tmp_path, files_job):
    pit = Pit(tmp_path, [(-130, -8), (130, 8)], radius=130, cell=1)
    files = pit.files(
        ROCK.replace("30,20", "30,12"),
        joints=pit.joints((50, 0)),
    )
    del files["sections"]
    settings = {"spacing": 40, "kh": 0.05, "required_retention": 0.8}
    found = files_job(
        "design",
        **files,
        **settings,
        floor=pit.areas("floor", (-25, 25, {}, -25, 25)),
        boundary=pit.areas("permit", (-120, 50, {}, -120, 120)),
        floor_level=72,
        design_height=10,
        raster=tmp_path / "cut.tif",
    )
    sectors = {row["sector"]: row for row in found["sectors"]}
    assert {row["verdict"] for row in sectors.values()} == {"pass"}
    assert sectors["north wall"]["design_angle"] <= steepest_face(50, 12) < sectors["east wall"]["design_angle"]
    assert "plane slide" in sectors["north wall"]["face_limit"]
    assert (sectors["north wall"]["inside_setback"], sectors["south wall"]["inside_setback"]) == (0, 1)
    assert min(row["crest_to_boundary"] for row in sectors.values()) == found["pit_floors"][0]["crest_to_boundary"]
    assert sum(row["volume"] for row in sectors.values()) == pytest.approx(found["pit_floors"][0]["volume"])
    assert sum(row["cut_volume"] for row in found["designs"]) == pytest.approx(found["pit_floors"][0]["volume"])
    assert all(row["cut_angle"] <= row["design_angle"] + 1e-9 for row in sectors.values())
    rerun = analyse_pit(**{**files, "dem": tmp_path / "cut.tif"}, **settings)["sections"]
    assert len(rerun) >= 7 and {row["verdict"] for row in rerun} == {"pass"}
