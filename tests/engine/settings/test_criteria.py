"""The factor of safety that each section needs."""

import pytest
from walls import Pit, face, write_features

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
