"""A bench template behind a section's wall, and the search for the steepest."""

import math

import pytest
from walls import ROCK, Pit, face, steepest_face

from highwall.api import InputError, analyse_pit

FOOT = 0.3048


def test_red_canyons_template_in_a_section(tmp_path):
    pit = Pit(tmp_path, face(160 * FOOT, 60), 70, radius=150, cell=1)
    template = {"design_height": 40 * FOOT, "design_angle": math.degrees(math.atan(4)), "design_width": 30 * FOOT}
    files = pit.files(line=((-30, 0), (40, 0)), boundary=pit.areas("permit", (-90, 70, {})))
    tables = analyse_pit(**files, **template, wall="designed", pushback=20, permit_setback=5)
    row, rows = tables["sections"][0], tables["benches"]
    assert [[each[name] for name in ("height", "face_angle")] for each in rows] == [
        pytest.approx([40 * FOOT, 75.964], abs=0.02)
    ] * 4
    assert row["overall_angle"] == pytest.approx(math.degrees(math.atan2(160, 130)), abs=0.1)
    toe = 20 + 40 * FOOT * (1 / math.tan(math.radians(60)) - 0.25)  # the first crest just meets the old face
    area = 160 * FOOT * (toe + 65 * FOOT - 80 * FOOT / math.tan(math.radians(60)))
    assert row["cut_volume"] == pytest.approx(30 * area, rel=0.015)
    assert (row["crest_to_boundary"], row["inside_setback"]) == (pytest.approx(70 - toe - 130 * FOOT, abs=0.4), 1)
    assert row["fos_rock_mass"] > 1.3
    with pytest.raises(InputError, match="needs design_angle"):
        analyse_pit(**files, wall="designed", design_height=10)


def test_the_steepest_wall_on_a_section_is_set_by_its_plane(tmp_path):
    pit = Pit(tmp_path, face(30, 50), 120, radius=130, cell=1)
    files = pit.files(ROCK.replace("30,20", "30,12"), joints=pit.joints((55, 0)))
    row = analyse_pit(**files, wall="steepest", design_height=10, joint_rule="worst")["sections"][0]
    assert (row["design_angle"], row["design_width"], row["verdict"]) == (steepest_face(55, 12), 7, "pass")
    assert (row["face_limit"], row["width_limit"]) == ("plane slide at bench scale", "the Ritchie width")
    row = analyse_pit(**files, wall="steepest", design_height=10, least_width=2, required_retention=0.95)["sections"][0]
    assert (row["width_limit"], row["retention"] > 0.95, row["verdict"]) == ("rockfall retention", True, "pass")
