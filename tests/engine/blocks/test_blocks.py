import math

import numpy as np
import pytest
from block_cases import CASES, WEDGES, goodman_bray, sau_mau_ping
from scipy.spatial import ConvexHull

from highwall.engine.blocks.toppling import Columns, Toppling
from highwall.engine.blocks.wedge import CONTACTS, slide, wedges
from highwall.engine.joints.orientation import normal
from highwall.engine.rock.joint_strength import JointStrength


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.title)
def test_published_value(case):
    assert case.solve() == pytest.approx(case.published, rel=0.015)


@pytest.mark.parametrize(
    ("key", "volume", "contact"), [("one_plane", 81.74, "the second joint"), ("two_planes", 45.2, "both joints")]
)
def test_priests_wedges_have_his_volumes_and_modes(key, volume, contact):
    shape, sliding = WEDGES[key]()
    assert (float(shape.volume), CONTACTS[int(sliding.contact)]) == (pytest.approx(volume, abs=0.01), contact)


def test_a_crack_cuts_off_the_far_corner():
    whole, cut = (
        wedges(normal(45, 105), normal(70, 235), normal(65, 185), normal(12, 195), 30.0, crack)
        for crack in (np.inf, 6.0)
    )
    a, b, c = whole.corners
    inward = cut.normals[2] * -1
    plane = max(a @ inward, b @ inward) + 6
    foot, top_a, top_b = (
        start + (c - start) * (plane - start @ inward) / ((c - start) @ inward) for start in (np.zeros(3), a, b)
    )
    assert cut.volume == pytest.approx(ConvexHull([np.zeros(3), a, b, foot, top_a, top_b]).volume)
    assert cut.areas[0] == pytest.approx(
        (np.linalg.norm(np.cross(a, top_a)) + np.linalg.norm(np.cross(top_a, foot))) / 2
    )
    assert cut.crest_loss == pytest.approx(6)


def test_hoek_and_brays_worked_wedge_with_water():
    """Hoek and Bray (1981), the wedge stability calculation sheet: 1.3562 saturated, 1.98 drained."""
    planes = normal(45, 105), normal(70, 235), normal(65, 185), normal(12, 195)
    shape = wedges(*planes, 130 / wedges(*planes, 1.0).corners[2][2])  # 130 ft is the wedge's whole height
    strengths = JointStrength(30, 500), JointStrength(20, 1000)
    assert slide(shape, strengths, 160, pressures=shape.filled_pressures(1.0, 62.5)).fos == pytest.approx(
        1.3562, rel=0.015
    )
    assert slide(shape, strengths, 160).fos == pytest.approx(1.98, rel=0.015)


def test_a_wedge_that_does_not_daylight_has_no_fs_and_one_that_floats_has_zero():
    joints, strengths = (normal(70, 150), normal(70, 210)), (JointStrength(30),) * 2
    assert np.isinf(slide(wedges(*joints, normal(50, 180), normal(0, 0), 10.0), strengths, 26).fos)
    assert slide(wedges(*joints, normal(80, 180), normal(0, 0), 10.0), strengths, 26, pressures=(500, 500, 0)).fos == 0


def test_goodman_and_brays_forces_and_anchor():
    thrusts = goodman_bray(math.degrees(math.atan(0.7855)), 0).thrusts(np.ones((1, 1)))
    table = [472.2, 1413.5, 2825.6, 3978.1, 4637.5, 4837.0, 4594.8, 3922.2, 2826.7, 1556.0, 825.7, 292.5, 0, 0, 0]
    assert thrusts.on_column_below[0, 0, 1:] == pytest.approx(table, abs=0.2)
    assert thrusts.toppling[0, 0, 1:13].tolist() == [False] * 2 + [True] * 10
    assert goodman_bray(math.degrees(math.atan(0.65)), 0).thrusts(np.ones((1, 1))).toe_force[0, 0] == pytest.approx(
        2013, abs=1
    )


def test_goodman_and_brays_columns_follow_from_their_slope():
    face = 30 + math.degrees(math.atan(0.5))
    height = math.hypot(100, 50) * math.sin(math.radians(face))
    columns = Columns.in_slope(height, face, 60 - face, 60, 30 + math.degrees(math.atan(0.1)), 10)
    assert columns.heights[0] == pytest.approx([4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 34, 28, 22, 16, 10, 4])


@pytest.mark.parametrize(("kh", "fill"), [(0, 0), (0.15, 0), (0, 1)])
def test_one_squat_column_slides_as_a_block(kh, fill):
    column = Columns(np.array([[2.0]]), np.zeros((1, 1)), np.array([10.0]), np.array([20.0]))
    sin, cos, weight = math.sin(math.radians(20)), math.cos(math.radians(20)), 25 * 20
    thrust, uplift = fill * 9.81 * cos * 2**2 / 2, fill * 9.81 * cos * 2 * 10 / 2
    expected = (5 * 10 + (weight * (cos - kh * sin) - uplift) * 0.6) / (weight * (sin + kh * cos) + thrust)
    assert Toppling(column, 25, 0.6, 5, kh, fill).factor_of_safety()[0] == pytest.approx(expected, rel=5e-4)


def test_the_probability_of_failure_at_sau_mau_ping():
    risk = sau_mau_ping()
    assert risk.probability == pytest.approx(0.064, abs=2 * 0.0035)  # two of Hoek's sampling deviations
    assert risk.low < 0.064 < risk.high
    assert (risk.mean, risk.deviation) == pytest.approx((1.34, 0.23), abs=0.01)
    assert risk.drivers[0][0] == "friction"
    assert sum(risk.histogram) == 5000
    assert sau_mau_ping() == risk


def test_dry_columns_whose_bases_step_down_carry_no_water():
    """With friction alone, a dry slope's FS cannot depend on the weight of its rock."""
    base = np.array([[1.0, 4, 7, 5, 8, 6]])
    columns = Columns(base + np.array([6, 14, 20, 24, 16, 9]), base, np.array([4.0]), np.array([25.0]))
    light, heavy = (Toppling(columns, weight, 0.7).factor_of_safety()[0] for weight in (5, 50))
    assert 0 < light == pytest.approx(heavy, rel=1e-6)
