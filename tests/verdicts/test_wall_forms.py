"""The closed forms of the random walls, against other ways to the same numbers."""

from math import radians, tan

import closed_forms
import numpy as np
import pytest
import wall_forms as forms
from random_walls import BLOCKS, MARGIN, block_columns, closed_form, planted, sound
from scipy.optimize import nnls
from wall_site import Ground, Plane, Wall
from walls import face


def test_a_plane_on_one_face_is_hoek_and_brays():
    depth = closed_forms.critical_crack(30, 70, 35)
    found = forms.plane_fos(face(30, 70), 0, 35, 25, 30, (30 - depth) / tan(radians(35)), fill=0.5, kh=0.1)
    assert found == pytest.approx(closed_forms.plane_fos(30, 70, 35, 26, 25, 30, crack=depth, fill=0.5, kh=0.1))


def test_a_symmetric_wedge_has_its_textbook_fos_and_volume():
    fos, volume = closed_forms.symmetric_wedge(30, 70, 50, 45, 26, 0, 20)
    wall = Wall(0, "located wedge", Ground(1, 30, 70, 0), (Plane("located", 50, 45, 20), Plane("located", 50, -45, 20)))
    assert closed_form(wall) == pytest.approx(fos)
    assert block_columns(wall)[2].sum() == pytest.approx(volume, rel=0.01)


def test_blocks_agree_with_the_least_unbalanced_force():
    for wall in (each for each in map(planted, range(66)) if each.kind in BLOCKS):
        normals = np.transpose([forms.upward_normal(each.dip, each.turn) for each in wall.planes])
        reactions, driving = nnls(normals, np.array([wall.kh, 0, 1.0]))
        assert wall.fos == pytest.approx(reactions.sum() * tan(radians(wall.planes[0].friction)) / driving)


def test_walls_lie_well_to_either_side_of_the_required_fos():
    for seed in range(66):
        assert 0.5 <= closed_form(planted(seed)) / planted(seed).required <= 0.95
        assert sound(seed).fos >= 0.999 * MARGIN * sound(seed).required
