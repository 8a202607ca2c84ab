"""The work that the checks on joints skip, or share between sections, changes no result."""

from dataclasses import replace

import numpy as np
import pytest
from walls import ROCK, Pit, benched

from highwall.api import analyse_pit
from highwall.engine.blocks import planar as plane_geometry
from highwall.engine.checks import planar, plane_draws, plane_trials
from highwall.engine.checks.wedge_loads import JointPairs
from highwall.engine.rock.joint_strength import JointStrength
from highwall.engine.section.family import Family, Readings
from highwall.engine.settings.settings import Settings

FIELDS = ("fos", "worst_fos", "mean_fos", "probability", "support_force", "volume")


def on_joints(tables):
    rows = [row for row in tables["checks"] if row["mode"] in ("planar", "wedge")]
    return [row[name] for row in rows for name in FIELDS]


def everywhere(scenario, exits, dip, length):
    return np.ones((len(exits.x), len(dip)), dtype=bool)


@pytest.mark.parametrize("length", [8, 25, 200])
def test_every_block_tried_and_sliced_gives_the_same(tmp_path, monkeypatch, length):
    pit = Pit(tmp_path, benched(3, 12, 70, 5), 137.3)
    planes = [(dip, turn, length) for dip, turn in ((42, 5), (66, -8), (60, 45), (55, -50))]
    files = pit.files(ROCK, joints=pit.joints(*planes, columns="length"), kh=0.1, wet_fill=0.5)
    spared = on_joints(analyse_pit(**files))

    monkeypatch.setattr(planar, "may_form", everywhere)
    monkeypatch.setattr(plane_draws, "may_form", everywhere)
    for module in (plane_geometry, plane_trials):
        monkeypatch.setattr(module, "needs_slices", lambda frame: True)
    monkeypatch.setattr(
        JointPairs, "may_form", lambda pairs, slopes: np.ones((len(slopes.angle), len(pairs.lines))).nonzero()
    )
    assert any(spared)
    assert spared == pytest.approx(on_joints(analyse_pit(**files)), rel=1e-7)


def family(dip=50.0, friction=30.0, length=10.0, spacing=1.0):
    return Family.alone("J1", Readings.one(dip, 120.0, JointStrength(friction, 20.0), length), spacing)


def test_draws_are_shared_only_by_sets_that_are_the_same():
    settings = Settings()
    draws = family().draw(256, 1, settings)
    assert family().draw(256, 1, settings) is draws
    others = [family(**{name: 11.0}).draw(256, 1, settings) for name in ("dip", "friction", "length", "spacing")]
    changes = {"seed": 99, "orientation_sd": 1.5, "friction_sd": 1.5, "cohesion_cv": 0.11}
    others += [family().draw(256, 1, replace(settings, **{name: value})) for name, value in changes.items()]
    assert all(each is not draws for each in (*others, family().draw(256, 2, settings)))
    with pytest.raises(ValueError, match="read-only"):
        draws.dip[0] = 0
