"""Facets that nobody has reviewed can fail a wall, and never pass it."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
import rasterio
from rock_faces import blocky_face, write_cloud
from verdict_walls import HARD_ROCK, mapped, tangents
from walls import Pit, face

from highwall.api import analyse_pit
from highwall.engine.results.imported import import_joints
from highwall.engine.tables.joint_sheet import read_joints
from highwall.engine.tables.sheet import Sheet

#: Level beds, and two sets that cross the wall far too obliquely to topple and meet far too steeply to slide.
HARMLESS = [(4, 0, 0.6), (89, 130, 0.9), (89, 230, 0.9)]
ADVERSE = [(50, 180, 0.6), (85, 95, 0.9), (35, 0, 0.8)]


@pytest.fixture
def pit(tmp_path):
    return Pit(tmp_path, face(10, 70), cell=1, radius=50)


def section_of(pit, joints, **more):
    results = analyse_pit(**pit.files(HARD_ROCK, ((-20, 0), (40, 0)), joints=joints, **more), rocks=0)
    return results["sections"][0]


def scanned(pit, command, sets):
    points = blocky_face(sets, (70, 180), (14, 8), 0.07, ragged=1) + np.array([*pit.point(1.8), 105])
    output = pit.folder / "facets.gpkg"
    assert command("facets", write_cloud(pit.folder / "face.las", points, pit.crs), output=output)[0] == 0
    return output


def test_a_scan_fails_a_wall_at_once(pit, command):
    found = section_of(pit, scanned(pit, command, ADVERSE))
    assert found["verdict"] == "fail"
    assert found["fos_planar"] == pytest.approx(tangents(35, 50), rel=0.02)


def test_a_scan_passes_a_wall_only_once_it_is_reviewed(pit, command):
    joints = scanned(pit, command, HARMLESS)
    for more in ({}, {"least_joints": 0}):
        found = section_of(pit, joints, **more)
        assert (found["verdict"], "review the facets" in found["needs"]) == ("incomplete", True)
    assert command("joints", joints, output=pit.folder / "sets.gpkg")[0] == 0
    assert section_of(pit, pit.folder / "sets.gpkg")["verdict"] == "incomplete"
    with closing(sqlite3.connect(joints)) as connection, connection:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
            connection.create_function(f"ST_{name}", 1, lambda _: 1)
        connection.execute("UPDATE joints SET reviewed = 1")
    assert section_of(pit, joints)["verdict"] == "pass"


def sheet(pit, *groups, placed=True):
    """Each group is its planes, the name of their set and whether they are reviewed."""
    place = ",".join(map(str, pit.point(0))) if placed else ","
    rows = [f"{place},{dip},{way},{name},{mark}" for planes, name, mark in groups for dip, way in planes]
    return pit.table("joints", "\n".join(["x,y,dip,dip_direction,set,reviewed", *rows]))


@pytest.mark.parametrize(("reviewed", "verdict"), [(19, "incomplete"), (20, "pass")])
def test_only_reviewed_joints_count_towards_a_pass(pit, reviewed, verdict):
    joints = sheet(pit, (mapped(8, 20, reviewed), "J1", 1), (mapped(8, 20, 100, seed=1), "J1", 0))
    assert section_of(pit, joints)["verdict"] == verdict


def test_rows_with_no_place_are_no_design_sets_until_they_are_reviewed(pit):
    assert section_of(pit, sheet(pit, (mapped(8, 20, 30), "", 0), placed=False))["verdict"] == "incomplete"


@pytest.mark.parametrize("name", ["J1", ""])
def test_many_facets_do_not_thin_out_an_adverse_set_that_was_mapped(pit, name):
    joints = sheet(pit, (mapped(40, 180, 22), name, 1), (mapped(24, 180, 600), name, 0))
    found = section_of(pit, joints)
    assert found["verdict"] == "fail"
    assert found["fos_planar"] == pytest.approx(tangents(35, 40), rel=0.04)


def test_what_says_that_a_row_is_reviewed_and_that_an_import_keeps_it():
    yes, no = (
        [1, 1.0, True, "yes", "JS", "2026-03-04", "Nora"],
        [0, 0.0, False, None, "", "no", "?", "to do", "not yet"],
    )
    given = Sheet("joints", [["dip", "dip_direction", "Reviewed"], *([50, 180, each] for each in yes + no)])
    assert read_joints(given)[0].is_unreviewed.tolist() == [False] * len(yes) + [True] * len(no)
    assert [int(row["reviewed"]) for row in import_joints(given).rows] == [1] * len(yes) + [0] * len(no)


@pytest.mark.parametrize(("depth", "verdict"), [(0.5, "pass"), (2, "incomplete")])
def test_a_wall_cannot_pass_under_an_overhang(pit, depth, verdict):
    with rasterio.open(pit.dem()) as plain:
        heights, profile = plain.read(1), {**plain.profile, "count": 2}
    with rasterio.open(pit.folder / "two.tif", "w", **profile) as file:
        file.write(np.stack([heights, depth * ((heights > 101) & (heights < 109))]))
        file.descriptions = ("height", "overhang")
    found = section_of(pit, pit.joints((8, 180)), dem=pit.folder / "two.tif")
    assert (found["verdict"], "The face overhangs" in found["warnings"]) == (verdict, True)


def test_a_few_adverse_readings_are_not_lost_under_the_name_of_a_large_set(pit):
    found = section_of(pit, sheet(pit, (mapped(8, 180, 80), "J2", 1), (mapped(45, 180, 5), "J2", 1)))
    assert found["verdict"] == "fail"
    assert found["fos_planar"] == pytest.approx(tangents(35, 45), rel=0.06)
