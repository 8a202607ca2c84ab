"""Inputs are placed and checked before any section is."""

import math

import pyproj
import pytest
from walls import ROCK, UTM, Pit, face, write_features

from highwall.api import InputError, analyse_pit


def test_a_blank_that_nothing_fills_is_refused_before_the_run(tmp_path):
    with pytest.raises(InputError, match=r"materials\.csv: ucs of rock is blank"):
        analyse_pit(**Pit(tmp_path, face(20, 60)).files(ROCK.replace("100", "")))


def only_section(files, **settings):
    (row,) = analyse_pit(**files, **settings)["sections"]
    return row


def test_lines_in_another_crs_and_grid_convergence(tmp_path):
    pit = Pit(tmp_path, face(20, 60), 90, origin=(700_000, 5_000_000), scale=(1.00009, 1.00009))
    to_degrees = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True)
    line = {
        "type": "MultiLineString",
        "coordinates": [[(*to_degrees.transform(*pit.point(at)), 7.0) for at in pair] for pair in ((-20, 5), (5, 70))],
    }
    row = only_section(
        pit.files(sections=write_features(tmp_path / "wgs.geojson", [line], crs="urn:ogc:def:crs:OGC:1.3:CRS84"))
    )
    longitude, latitude = to_degrees.transform(*pit.origin)
    assert row["face_direction"] == pytest.approx(90 + (longitude - 9) * math.sin(math.radians(latitude)), abs=0.02)


def test_flat_ground_and_a_boundary_elsewhere_are_refused(tmp_path):
    pit = Pit(tmp_path, [(0, 0), (1, 0)])
    with pytest.raises(InputError, match="No wall was found"):
        analyse_pit(**pit.files(sections=None))
    with pytest.raises(InputError, match="does not overlap"):
        analyse_pit(**pit.files(sections=None, boundary=pit.areas("far", (900, 990, {}))))
