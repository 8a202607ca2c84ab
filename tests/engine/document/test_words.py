"""Stored sentences and rows in the report's units and words. The factors are those of NIST SP 811, appendix B."""

import re

import pytest

from highwall.engine.document.measures import Measures
from highwall.engine.document.plain import Editor
from highwall.engine.results import schema

US, SI = Measures(feet=True), Measures(feet=False)


@pytest.mark.parametrize(
    ("si", "us"),
    [
        ("30.48 m", "100 ft"),
        ("47.88 kPa", "1,000 psf"),
        ("6.895 MPa", "1,000 psi"),
        ("6.895 GPa", "1,000 ksi"),
        ("15.71 kN/m³", "100 pcf"),
        ("4.448 kN", "1 kip"),
        ("14.59 kN/m", "1 kip/ft"),
        ("1.356 kJ", "1 kip-ft"),
        ("764.6 m³", "1,000 yd³"),
        ("3.048 m/s", "10 ft/s"),
    ],
)
def test_each_unit_both_ways(si, us):
    for measures, given, expected in ((US, si, us), (SI, us, si)):
        value, unit = re.fullmatch(r"Give (\S+) (\S+), then\.", measures.sentence(f"Give {given}, then.")).groups()
        assert unit == expected.split()[1]
        assert float(value.replace(",", "")) == pytest.approx(float(expected.split()[0].replace(",", "")), rel=4e-3)
        assert measures.sentence(expected) == expected


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("at or below 2133.6 m, or -3.048 m.", "at or below 7,000 ft, or -10 ft."),
        ("27,000 ft3 and 54 cubic ftUS", "1,000 yd³ and 2 yd³"),
        ("2,370,000 ft3 of rock", "87,800 yd³ of rock"),
        ("85 ftUS behind", "85 ft behind"),
        ("from 3.048 to 6.096 m", "from 10 to 20 ft"),
        ("2 more in 3 months; J2 m-alpha 0.2; bench 2 m-alpha; read as kN/m3", None),
    ],
)
def test_only_quantities_change(stored, shown):
    assert US.sentence(stored) == (shown or stored)


def test_rows_follow_the_units_that_the_schema_states():
    metres_by_feet = Measures(feet=False, length=1.0, height=0.3048)
    row = schema.SECTIONS.complete({"height": 100, "setback": 10, "ucs": 6.894757, "fos": 1.2})
    (si,), (us,) = (each.rows(schema.SECTIONS, [row]) for each in (metres_by_feet, Measures(True, 1.0, 0.3048)))
    assert [si[name] for name in ("height", "setback", "fos")] == pytest.approx([30.48, 10, 1.2])
    assert [us[name] for name in ("height", "setback", "ucs")] == pytest.approx([100, 32.8084, 1000])
    (standoff,) = US.rows(schema.STANDOFFS, [schema.STANDOFFS.complete({"standoff": 3.048})])
    assert standoff["standoff"] == pytest.approx(10)


def test_the_programs_names_go_and_the_users_stay():
    words = Editor(US, ["Level 10 m", "top_depth", "my_rock"])
    assert words("Give joint_friction_angle to my_rock at inter_ramp scale, or lower min_face_height") == (
        "Give joint friction angle to my_rock at inter-ramp scale, or lower least face height"
    )
    assert words("Level 10 m is in top_depth, 110 m off") == "Level 10 m is in top_depth, 361 ft off"
    assert words("1 gap(s) in the DEM were bridged") == "1 gap in the DEM was bridged"
    assert words("only 1 joint reading(s) are attached; 3 face(s)") == "only 1 joint reading is attached; 3 faces"
