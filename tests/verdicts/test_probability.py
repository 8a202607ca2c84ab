"""The probability of a check, against a plain simulation of the same readings with textbook formulas."""

import fabric_forms as forms
import numpy as np
import pytest
from closed_forms import critical_crack, plane_fos, symmetric_wedge
from verdict_walls import HARD_ROCK
from walls import Pit, check, face

from highwall.api import analyse_pit

HEIGHT, ANGLE, DRAWS, TOLERANCE = 20, 72, 200_000, 0.02


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def reported(folder, sets, mode, load_case="static", **more):
    """``sets`` are (poles, friction, cohesion). ``scanline`` is a level tape's turn from the wall's direction."""
    pit = Pit(folder, face(HEIGHT, ANGLE), direction=130, cell=1)
    columns, tape = "friction_angle,cohesion,set", ()
    if "scanline" in more:
        columns, tape = f"{columns},scanline_trend,scanline_plunge", (pit.direction + more.pop("scanline"), 0)
    rows = [
        (round(dip, 3), round(turn, 3), friction, cohesion, f"S{number}", *tape)
        for number, (poles, friction, cohesion) in enumerate(sets)
        for dip, turn in zip(*forms.dips_and_turns(poles))
    ]
    files = pit.files(HARD_ROCK, ((-20, 0), (75, 0)), joints=pit.joints(*rows, columns=columns))
    return check(analyse_pit(**files, **more, rocks=0), mode, load_case=load_case)["probability"]


def drawn(rng, poles, friction, cohesion, weights=None):
    return poles[rng.choice(len(poles), DRAWS, p=weights)], *forms.strengths(rng, friction, cohesion, DRAWS)


def share_sliding(draws, **loads):
    return np.mean(forms.planes_fos(HEIGHT, ANGLE, *draws, **loads) < 1)


def test_the_simulation_agrees_with_the_closed_forms():
    (plane,) = forms.planes_fos(20, 72, forms.poles_of([40], [0]), 30, 25, kh=0.1)
    assert plane == pytest.approx(plane_fos(20, 72, 40, 26, 25, 30, crack=critical_crack(20, 72, 40), kh=0.1))
    (wedge,), _ = forms.wedges_fos(20, 72, [forms.poles_of([55], [turn]) for turn in (-40, 40)], (30, 30), (25, 25))
    assert wedge == pytest.approx(symmetric_wedge(20, 72, 55, 40, 26, 25, 30)[0])


@pytest.mark.parametrize(
    ("orientation", "strength", "kh"),
    [
        pytest.param((32, 8, 40), (35, 0), 0.0, id="no cohesion"),
        pytest.param((42, 0, 60), (30, 30), 0.0, id="cohesion and the worst crack"),
        pytest.param((30, -5, 60), (34, 10), 0.15, id="shaken"),
    ],
)
def test_planes(tmp_path, rng, orientation, strength, kh):
    readings = (forms.fisher_poles(rng, *orientation, 300), *strength)
    expected = share_sliding(drawn(rng, *readings), kh=kh)
    assert 0.1 < expected < 0.9
    found = reported(tmp_path, [readings], "planar", "seismic" if kh else "static", kh=kh)
    assert found == pytest.approx(expected, abs=TOLERANCE)


def test_a_typed_mean_near_the_lateral_limit(tmp_path, rng):
    poles = forms.poles_of(rng.normal(40, 5, DRAWS), rng.normal(18, 5, DRAWS))
    expected = share_sliding((poles, *forms.strengths(rng, 33, 15, DRAWS)))
    found = reported(tmp_path, [(forms.poles_of([40], [18]), 33, 15)], "planar")
    assert found == pytest.approx(expected, abs=TOLERANCE)


def test_planes_with_terzaghis_weights(tmp_path, rng):
    """A level tape square to the wall meets few of the flatter joints. None is so flat that its weight is capped."""
    poles = forms.fisher_poles(rng, 40, 0, 30, 400)
    poles = poles[-poles[:, 0] > np.sin(np.radians(21))]
    weights = 1 / np.abs(poles[:, 0])
    expected = share_sliding(drawn(rng, poles, 38, 0, weights / weights.sum()))
    assert share_sliding(drawn(rng, poles, 38, 0)) > expected + 2 * TOLERANCE
    assert reported(tmp_path, [(poles, 38, 0)], "planar", scanline=0) == pytest.approx(expected, abs=TOLERANCE)


@pytest.mark.parametrize(
    ("first", "second", "least_on_one"),
    [
        pytest.param(((50, 48, 50), 33, 0), ((55, -50, 40), 36, 0), 0.0, id="on both planes"),
        pytest.param(((42, 25, 40), 32, 0), ((80, -55, 50), 32, 0), 0.3, id="often on one plane"),
        pytest.param(((58, 40, 50), 28, 20), ((62, -42, 60), 32, 10), 0.0, id="cohesion"),
        pytest.param(((48, 20, 50), 30, 15), ((82, -60, 50), 30, 15), 0.2, id="cohesion, often on one plane"),
    ],
)
def test_wedges(tmp_path, rng, first, second, least_on_one):
    sets = [(forms.fisher_poles(rng, *orientation, 150), *strength) for orientation, *strength in (first, second)]
    fos, contacts = forms.wedges_fos(HEIGHT, ANGLE, *zip(*(drawn(rng, *each) for each in sets)))
    assert 0.1 < np.mean(fos < 1) < 0.9
    assert np.mean(contacts[fos < 1] == 1) >= least_on_one
    assert reported(tmp_path, sets, "wedge") == pytest.approx(np.mean(fos < 1), abs=TOLERANCE)
