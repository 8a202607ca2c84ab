"""Which joints and samples a section takes."""

import pytest
from walls import ROCK, Pit, face

from highwall.api import analyse_pit


@pytest.fixture
def surveyed(tmp_path):
    """Three sections 60 m apart, with stations and samples beside the first two."""
    pit = Pit(tmp_path, face(20, 60), 180)
    west, middle, outside = (",".join(map(str, pit.point(10, along))) for along in (-55, 8, -95))
    return pit, pit.files(
        ROCK.replace("26,100", ","),
        sections=pit.lines(*([(-20, along), (60, along)] for along in (-60, 0, 60))),
        joints=pit.table(
            "joints", f"station,x,y,dip,dip_direction\nW,{west},80,90\nW,{west},82,92\nM,{middle},80,270\n,,,10,0\n"
        ),
        samples=pit.table(
            "samples",
            f"sample,x,y,ucs,density (kN/m3)\na,{west},40,25\nb,{west},50,26\nc,{outside},90,27\nd,{middle},200,28\n",
        ),
    )


def test_data_within_reach_and_the_sites_median_beyond_it(surveyed):
    tables = analyse_pit(**surveyed[1], reach=40)
    assert [
        (row["n_joints"], row["n_samples"], row["ucs"], row["unit_weight"], row["ucs_source"])
        for row in tables["sections"]
    ] == [
        (3, 3, 50, 26, "median of 3 attached samples"),
        (2, 1, 200, 28, "median of 1 attached sample"),
        (1, 0, 70, 26.5, "median of 4 site samples"),
    ]
    first = [row for row in tables["attachments"] if row["section"] == "A-A'"]
    assert [(row["kind"], row["name"], row["distance"] and round(row["distance"], 2)) for row in first] == [
        ("joint", "W", 5), ("joint", "whole site", None), ("sample", "a", 5), ("sample", "b", 5), ("sample", "c", 35),
    ]  # fmt: skip
    assert first[0]["geometry"].length == pytest.approx(5, abs=0.01)


def test_a_domain_takes_its_own_data_however_far_and_no_others(surveyed):
    pit, files = surveyed
    domains = pit.areas("domains", (-80, 80, {"name": "west"}, -100, -30), (-80, 80, {"name": "east"}, -30, 100))
    rows = analyse_pit(**files, domains=domains, reach=1)["sections"]
    assert [(row["domain"], row["n_joints"], row["ucs"]) for row in rows] == [
        ("west", 3, 50),
        ("east", 2, 200),
        ("east", 2, 200),
    ]
