"""Criteria, the setback and a new survey."""

import math

import numpy as np
import plain_solver
import pytest
from closed_forms import plane_fos
from scipy.optimize import brentq
from walls import ROCK, Pit, check, face, read_rows, write_features

from highwall.api import analyse_pit


def required(tables, section="A-A'"):
    return {(row["scale"], row["load_case"]): row["required"] for row in tables["checks"] if row["section"] == section}


@pytest.mark.parametrize(
    ("name", "static", "seismic"),
    [
        ("hoek_temporary", 1.3, 1.1),
        ("hoek_permanent", 1.5, 1.1),
        ("colorado_assumed", 1.3, 1.15),
        ("colorado_tested", 1.25, 1.1),
        ("colorado_critical_assumed", 1.5, 1.3),
        ("colorado_critical_tested", 1.3, 1.15),
    ],
)
def test_published_criteria(tmp_path, name, static, seismic):
    tables = analyse_pit(**Pit(tmp_path, face(20, 60), cell=2).files(), criteria=name, kh=0.1)
    assert required(tables) == {
        ("overall", "static"): static,
        ("overall", "seismic"): seismic,
        ("bench", "static"): 1.1,
        ("bench", "seismic"): 1.1,
    }


def test_a_section_near_a_structure_takes_the_stricter_of_each_value(tmp_path):
    pit = Pit(tmp_path, face(20, 60), cell=1)
    house = write_features(tmp_path / "house.geojson", [{"type": "Point", "coordinates": pit.point(35, -50)}])
    files = pit.files(sections=pit.lines(*([(-20, along), (60, along)] for along in (-50, 50))), structures=house)
    tables = analyse_pit(**files, criteria="colorado_tested")
    assert [(row["criteria"], row["required"]) for row in tables["sections"]] == [
        ("colorado_critical_tested", 1.3),
        ("colorado_tested", 1.25),
    ]
    assert tables["sections"][0]["structure_distance"] == pytest.approx(35 - pit.corners[1][0], abs=0.1)
    own = pit.table(
        "criteria",
        "name,static,bench,near_structures,source\nours,1.6,1.2,road,Company standard\n"
        "road,1.4,1.35,,Highway authority",
    )
    tables = analyse_pit(**files, criteria_table=own)
    assert [list(required(tables, name).values()) for name in ("A-A'", "B-B'")] == [[1.35, 1.6], [1.2, 1.6]]
    assert "Company standard" in tables["runs"][0]["criteria"]


def test_the_setback_of_a_plane_is_its_furthest_failing_crack(tmp_path):
    pit = Pit(tmp_path, face(30, 70), 70)
    lines, strong = pit.lines(*([(-20, along), (70, along)] for along in (-20, 10, 40))), ROCK.replace("30,20", "30,80")
    tables = analyse_pit(
        **pit.files(
            strong,
            sections=lines,
            joints=pit.joints((35, 0)),
            boundary=pit.areas("permit", (-60, 20, {}, 26, 90), (-60, 75, {}, -90, 26)),
        )
    )
    crack = brentq(lambda depth: plane_fos(30, 70, 35, 26, 80, 30, crack=depth) - 1.3, 0, 14)
    behind = (30 - crack) / math.tan(math.radians(35)) - pit.corners[1][0]
    assert [row["setback"] for row in tables["sections"]] == pytest.approx([behind] * 3, abs=1)
    assert behind > check(tables, "planar")["crest_loss"] + 3
    assert [row["outside_permit"] for row in tables["setbacks"]] == [0, 0, 1]
    assert tables["setbacks"][0]["geometry"].distance(tables["setbacks"][1]["geometry"]) < 1e-6


def test_the_setback_of_a_slip_is_where_the_lowest_surface_just_passes(tmp_path):
    files = Pit(tmp_path, face(10, 45)).files(
        "name,model,unit_weight,cohesion,friction_angle\nsoil,mohr_coulomb,20,14,24"
    )
    tables = analyse_pit(**files, method="bishop", tension_crack="none")
    setback = tables["sections"][0]["setback"]
    assert check(tables, "rock_mass")["fos"] < 1.25

    # An independent sweep of toe circles, by the plain solver.
    def lowest(behind):
        found = []
        for lift in np.linspace(6, 30, 9):
            x, y = (10 + behind) / 2, 5
            centre = np.array([x, y]) + lift * np.array([-y, x]) / math.hypot(x, y)
            circle = (*centre, math.hypot(*centre) - 1e-6)
            rows = plain_solver.slices_of([[-1e-3, -50], [0, 0], [10, 10], [90, 10]], circle, 20, count=40)
            found.append(
                plain_solver.factor_of_safety(
                    "bishop", rows, circle, lambda stress: 14 + stress * math.tan(math.radians(24))
                )
            )
        return min(found)

    assert lowest(setback - 0.5) < 1.3 < lowest(setback + 0.1)
    assert analyse_pit(**files, required_overall=1.0, required_bench=1.0)["sections"][0]["setback"] == 0


def test_a_new_survey_needs_only_its_dem(tmp_path, command):
    pit = Pit(tmp_path, face(20, 40), 120, cell=1)
    files = pit.files(
        ROCK.replace("30,20", "30,0"),
        sections=pit.lines(*([(-20, along), (70, along)] for along in (-40, 40))),
        joints=pit.joints((45, 0)),
    )
    analyse_pit(**files, kh=0.05, method="bishop", output=tmp_path / "old.gpkg")
    for name in ("materials", "joints", "sections"):
        files[name].unlink()
    crest = pit.corners[1][0] + 6
    mined = pit.raster(
        "new.tif",
        lambda uphill, along: np.where(
            along > 0, np.interp(uphill, [crest - 8, crest], [100, 120]), pit.ground(uphill)
        ),
    )
    code, out, _ = command("resurvey", tmp_path / "old.gpkg", dem=mined, output=tmp_path / "new.gpkg")
    assert (code, "B-B': pass is now fail, crest back 6.0 m" in out) == (0, True)
    changes = read_rows(tmp_path / "new.gpkg", "changes")
    assert [(row["changed"], row["crest_retreat"]) for row in changes] == [
        (0, pytest.approx(0, abs=0.01)),
        (1, pytest.approx(6, abs=0.05)),
    ]
    assert changes[0]["fos"] == pytest.approx(changes[0]["old_fos"])
    assert (
        read_rows(tmp_path / "new.gpkg", "runs")[0]["settings"]
        == read_rows(tmp_path / "old.gpkg", "runs")[0]["settings"]
    )
    assert "also an input" in command("resurvey", tmp_path / "old.gpkg", dem=mined, output=tmp_path / "old.gpkg")[2]
    assert (
        "not in the CRS"
        in command("resurvey", tmp_path / "old.gpkg", dem=mined, crs="EPSG:32633", output=tmp_path / "x.gpkg")[2]
    )
