import json
import math

import numpy as np
import pytest
from walls import SHARED, needs_shared

from highwall.engine.errors import InputError
from highwall.engine.materials.lab_summary import lab_summary
from highwall.engine.tables.lab_sheet import read_lab
from highwall.standalone.files import read_sheet

PSI = 0.00689476
#: Rows of the Colorado School of Mines' sheets for Red Canyon (in Azurite 2015).
RED_CANYON = """Sample ID,site,Load Direction,Average Length (in),Average Diameter (in),Failure Load (lbs),Notes
T1-R1-S1,T1,,4.002,1.938,"26,272",*Non-Structural
T2-R5-S19,T2,,4.020,1.940,"41,073",Structural
T3-R2-S9,T3,,3.840,1.936,"56,589",Non-Structural
T1-R1-S2,T1,Parallel,1.29,1.933,"1,397",*Non-Structural
T1-R1-S5,T1,Perpendicular,1.15,1.933,"1,926",Non-Structural
"""
TRIAXIAL = "sig3,sig1\n0,38.3\n5,72.4\n7.5,80.5\n15,115.6\n20,134.3\n"


@pytest.fixture
def lab(tmp_path, command):
    def run(text, **flags):
        (tmp_path / "lab.csv").write_text(text)
        code, out, error = command("lab", tmp_path / "lab.csv", "--json", **flags)
        assert command("lab", tmp_path / "lab.csv", **flags)[0] == code
        return error if code else json.loads(out)

    return run


def test_red_canyons_strengths_follow_from_its_loads_and_sizes(lab):
    found = lab(RED_CANYON)
    assert [row["ucs"] / PSI for row in found["tests"][:3]] == pytest.approx([9019, 14084, 19380], rel=1e-3)
    assert [row["tensile_strength"] / PSI for row in found["tests"][3:]] == pytest.approx([357, 550], abs=2)
    assert found["tests"][0]["ucs_50mm"] == pytest.approx(9019 * PSI * (1.938 * 25.4 / 50) ** 0.18, rel=1e-3)
    assert found["ucs_median"] == pytest.approx(97.1, abs=0.1)
    whole, tensile = (
        next(row for row in found["statistics"] if row["quantity"] == name) for name in ("ucs", "tensile_strength")
    )
    assert (whole["structural"], whole["median_intact"] / PSI) == (1, pytest.approx((9019 + 19380) / 2, rel=1e-3))
    assert tensile["anisotropy"] == pytest.approx(550 / 357, rel=0.005)
    assert {row["group_name"] for row in found["statistics"]} == {None, "T1", "T2", "T3"}


def test_point_load_is_corrected_to_50_mm(lab):
    found = lab("test,load (kN),diameter (mm)\npoint load,10,50\nPLT,28,84\n")
    assert [row["is50"] for row in found["tests"]] == pytest.approx([4, 28e3 / 84**2 * (84 / 50) ** 0.45])


def test_hoeks_triaxial_fit(lab):
    found = lab(TRIAXIAL)
    assert (round(found["sigma_ci"], 1), round(found["mi"], 2), round(found["r2"], 3)) == (37.4, 15.50, 0.997)
    assert found["fits"][0]["warnings"] == []
    assert "too narrow" in lab(TRIAXIAL.split("\n15")[0])["fits"][0]["warnings"][0]


def test_broken_rock_gives_back_its_m_and_s(lab):
    rows = "\n".join(f"{minor},{minor + math.sqrt(0.8 * 60 * minor + 0.002 * 60**2)}" for minor in (0, 1, 2, 4, 8))
    assert lab(f"sigma3,sigma1\n{rows}", sigma_ci=60)["fits"][0]["parameters"] == pytest.approx(
        {"sigma_ci": 60, "m": 0.8, "s": 0.002}
    )


def test_shear_tests(lab):
    """The table of Hoek and Brown (1988) is the envelope of m 3.5 and s 0.1."""
    found = lab(
        "normal_stress,shear_stress\n0,5.60\n5,11.58\n10,16.39\n25,27.95\n50,42.95\n75,55.34\n100,66.18\n", sigma_ci=100
    )
    assert found["fits"][2]["parameters"] == pytest.approx({"sigma_ci": 100, "m": 3.5, "s": 0.1}, rel=0.005)
    straight = lab("sigma_n (kPa),tau (kPa)\n100,120\n200,220\n400,420\n")["fits"][0]
    assert straight["parameters"] == pytest.approx({"cohesion": 0.02, "friction_angle": 45})
    curved = lab("normal_stress,shear_stress\n1,0.9\n4,1.8\n9,2.7\n")["fits"][1]
    assert (curved["parameters"], curved["r2"]) == (pytest.approx({"a": 0.9, "b": 0.5}), pytest.approx(1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sigma3,sigma1\n80,5\n", "right way round"),
        ("a,b\n1,2\n", "no test results"),
        ("load,diameter,length\n26272,49,102\n", "load (lbf)"),
        ("load,diameter,length\n100,1.9,4\n", "diameter is 1.9"),
    ],
)
def test_bad_sheets_are_named(lab, text, message):
    assert message in lab(text)


def test_a_mangled_sheet_ends_in_a_result_or_a_user_error(tmp_path):
    rng, outcomes = np.random.default_rng(3), set()
    for text in (RED_CANYON, TRIAXIAL, TRIAXIAL.replace("sig3,sig1", "normal,shear")) * 120:
        at = rng.integers(len(text))
        (tmp_path / "lab.csv").write_text(
            text[:at] + rng.choice([",", "\n", "-", "0", "", "e9"]) + text[at + rng.integers(12) :]
        )
        try:
            outcomes.add(bool(json.dumps(lab_summary(read_lab(read_sheet(tmp_path / "lab.csv"))), allow_nan=False)))
        except InputError:
            outcomes.add("error")
    assert outcomes == {True, "error"}


@needs_shared
def test_real_lab_files(command):
    sandstone = json.loads(command("lab", SHARED / "data/lab/zigong_sandstone_triaxial.txt", "--json")[1])
    assert (round(sandstone["sigma_ci"], 1), round(sandstone["mi"], 1), sandstone["fits"][0]["count"]) == (
        119.4,
        13.0,
        22,
    )
    tests = [
        row
        for row in json.loads(command("lab", SHARED / "data/lab/newry_granodiorite_extract.ags", "--json")[1])["tests"]
        if row["site"] == "BH01"
    ]
    assert [next(row[name] for row in tests if row[name]) for name in ("ucs", "is50")] == pytest.approx([35.4, 3.70])
