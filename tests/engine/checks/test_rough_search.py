"""A search that stops early stays within 3% of the full one, and near the criterion it is the full one."""

from dataclasses import replace

import numpy as np
import pytest
from walls import benched

from highwall.engine.rock.envelopes import MohrCoulomb
from highwall.engine.slices.analysis import search
from highwall.engine.slices.model import Crack, Material, Method, Model, Region, SearchLimits


def searched(seed, cohesion):
    rng = np.random.default_rng(seed)
    corners = benched(rng.integers(1, 6), rng.uniform(8, 20), rng.uniform(50, 80), rng.uniform(4, 12))
    ground = np.array([(-60, 0), *corners, (corners[-1][0] + 150, corners[-1][1])])
    rock = Region(0, np.vstack([ground, [[ground[-1, 0], -60], [-60, -60]]]))
    model = Model(ground, (Material("rock", 26, MohrCoulomb(cohesion, 35)),), (rock,), crack=Crack())
    limits = SearchLimits(min_depth=2)
    return [search(model, Method.SPENCER, limits=replace(limits, exact_below=each)) for each in (2.6, None)]


@pytest.mark.parametrize("seed", range(8))
def test_far_above_the_criterion(seed):
    rough, full = searched(seed, 2000)
    assert full.fos > 2.6
    assert rough.fos == pytest.approx(full.fos, rel=0.03)
    assert rough.surfaces_tried < full.surfaces_tried / 2


@pytest.mark.parametrize("seed", range(3))
def test_near_the_criterion(seed):
    first, full = searched(seed, 40)
    assert full.fos < 2.6
    assert (first.fos, first.surface.tolist()) == (full.fos, full.surface.tolist())
