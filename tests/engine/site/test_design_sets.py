"""Design sets, alone and beside mapped joints."""

import numpy as np
import pytest
from closed_forms import critical_crack, plane_fos
from walls import Pit, check, face, read_rows

from highwall.api import InputError, analyse_pit
from highwall.engine.joints.survey import Survey
from highwall.engine.site.design_sets import sheet_of_design_sets, with_design_sets

NONE = Survey.of(np.empty(0), np.empty(0))
EXACT = {"orientation_sd": 0, "rocks": 0}


@pytest.fixture
def pit(tmp_path):
    return Pit(tmp_path, face(20, 70), 115, cell=0.5, radius=60)


def read(rows, mapped=NONE, convention=None, turn=0.0):
    return with_design_sets(mapped, sheet_of_design_sets(rows, "typed"), convention, "true", turn, [])


@pytest.mark.parametrize("convention", [None, "strike-dip", "dipdir-dip", "poles"])
@pytest.mark.parametrize("name", ["J1", "Mean", "Total", "# 2", "dip", "Note: old report", "45", "fault", "m"])
def test_no_name_or_convention_changes_what_was_typed(name, convention):
    typed = [
        {"set": name, "dip": 1.5, "dip_direction": 3.0, "spacing": 1.234, "cohesion": 0.0},
        {"dip": 90.0, "dip_direction": 355.0, "length": 12.0, "friction_angle": 0.5, "cohesion": 1250.0},
    ]
    sets = read(typed, convention=convention, turn=10)
    assert (list(sets.set_name), list(sets.dip), list(sets.dip_direction)) == ([name, "D2"], [1.5, 90], [13, 5])
    for measure in ("spacing", "length", "friction_angle", "cohesion"):
        np.testing.assert_array_equal(getattr(sets, measure), [row.get(measure, np.nan) for row in typed])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([{"set": "J2", "dip": 40}], "J2 needs both a dip and a dip direction"),
        ([{"dip": 40, "dip_direction": 10}, {"dip": 140, "dip_direction": 10}], "row 3.*no usable orientation"),
        ([{"dip": 40, "dip_direction": 10}] * 13, "from 1 to 12"),
    ],
)
def test_no_set_is_left_out_in_silence(rows, words):
    with pytest.raises(InputError, match=words):
        read(rows)


@pytest.mark.parametrize("is_placed", [True, False])
def test_a_set_slides_beside_mapped_joints_of_its_name_and_again_on_a_new_survey(is_placed, pit, command):
    x, y = pit.point(5) if is_placed else ("", "")
    mapped = [f"{x},{y},J1,{295 + n % 5},{20 + n % 4},10,3" for n in range(30)]
    joints = pit.table("joints", "\n".join(["x,y,set,dip direction,dip,cohesion (MPa),length (ft)", *mapped]))
    sets = pit.table("sets", "name,dip,dip_direction,friction_angle,cohesion\nJ1,40,115,28,35")
    files = pit.files(line=((-20, 0), (50, 0)), design_sets=sets)
    expected = plane_fos(20, 70, 40, 26, 35, 28, crack=critical_crack(20, 70, 40))
    alone = analyse_pit(**files, **EXACT)
    beside = analyse_pit(**files, joints=joints, sets=1, output=pit.folder / "old.gpkg", **EXACT)
    for tables, name in ((alone, "J1"), (beside, "J1 (design)")):
        found = check(tables, "planar", "bench")
        assert found["fos"] == pytest.approx(expected, rel=0.02)
        assert found["joints"].startswith(name)
    new = pit.folder / "new.gpkg"
    assert command("resurvey", pit.folder / "old.gpkg", dem=files["dem"], output=new)[0] == 0
    assert check({"checks": read_rows(new, "checks")}, "planar", "bench")["fos"] == pytest.approx(found["fos"])
