"""How far behind the crest a failing surface reaches, and the line that joins those points."""

import math

import numpy as np
import plain_solver
import pytest
from closed_forms import plane_fos
from scipy.optimize import brentq
from walls import ROCK, Pit, check, face

from highwall.api import analyse_pit


def test_the_setback_of_a_plane_is_its_furthest_failing_crack(tmp_path):
    pit = Pit(tmp_path, face(30, 70), 70)
    lines, strong = pit.lines(*([(-20, along), (70, along)] for along in (-20, 10, 40))), ROCK.replace("30,20", "30,80")
    tables = analyse_pit(
        **pit.files(
            strong,
            sections=lines,
            joints=pit.joints((35, 0)),
            boundary=pit.areas("permit", (-60, 20, {}, 26, 90), (-60, 75, {}, -90, 26)),
        )
    )
    crack = brentq(lambda depth: plane_fos(30, 70, 35, 26, 80, 30, crack=depth) - 1.3, 0, 14)
    behind = (30 - crack) / math.tan(math.radians(35)) - pit.corners[1][0]
    assert [row["setback"] for row in tables["sections"]] == pytest.approx([behind] * 3, abs=1)
    assert behind > check(tables, "planar")["crest_loss"] + 3
    assert [row["outside_permit"] for row in tables["setbacks"]] == [0, 0, 1]
    assert tables["setbacks"][0]["geometry"].distance(tables["setbacks"][1]["geometry"]) < 1e-6


def test_the_setback_of_a_slip_is_where_the_lowest_surface_just_passes(tmp_path):
    files = Pit(tmp_path, face(10, 45)).files(
        "name,model,unit_weight,cohesion,friction_angle\nsoil,mohr_coulomb,20,14,24"
    )
    tables = analyse_pit(**files, method="bishop", tension_crack="none")
    setback = tables["sections"][0]["setback"]
    assert check(tables, "rock_mass")["fos"] < 1.25

    # An independent sweep of toe circles, by the plain solver.
    def lowest(behind):
        found = []
        for lift in np.linspace(6, 30, 9):
            x, y = (10 + behind) / 2, 5
            centre = np.array([x, y]) + lift * np.array([-y, x]) / math.hypot(x, y)
            circle = (*centre, math.hypot(*centre) - 1e-6)
            rows = plain_solver.slices_of([[-1e-3, -50], [0, 0], [10, 10], [90, 10]], circle, 20, count=40)
            found.append(
                plain_solver.factor_of_safety(
                    "bishop", rows, circle, lambda stress: 14 + stress * math.tan(math.radians(24))
                )
            )
        return min(found)

    assert lowest(setback - 0.5) < 1.3 < lowest(setback + 0.1)
    assert analyse_pit(**files, required_overall=1.0, required_bench=1.0)["sections"][0]["setback"] == 0
