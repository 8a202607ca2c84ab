"""Rocks in 3D against the closed forms of flight, bounce and rolling, at any bearing and on any lattice."""

import math

import numpy as np
import pytest
from scipy import integrate, interpolate

from highwall.engine.rockfall.contact import SETTLES, SURFACES, Surface
from highwall.engine.rockfall.course import Barrier
from highwall.engine.rockfall.flights import HELD, LEFT, RESTS, fall
from highwall.engine.rockfall.noise import keys_of, normal
from highwall.engine.rockfall.terrain import Nodes, Terrain

G = 9.80665
#: Cells that are neither square nor along north.
SIDES = np.array([[0.5, 0.1], [0.15, -0.7]])


def plain(normal, tangential, friction=30):
    return Surface(normal, tangential, friction, 0, 0, 0)


def terrain(heights, surface, barriers=(), cells=400, sides=SIDES):
    lattice = Nodes(-sides.sum(axis=1) * cells / 2, sides, (cells, cells), 1)
    return Terrain(
        lattice, lambda points: heights(points[..., 0], points[..., 1]), 5, surface, surface, barriers=barriers
    )


def drop(ground, *starts, first=0):
    """Each start is (east, north, height, and a velocity). Returns the rocks, and their ends as rows."""
    starts = np.array(starts, dtype=float).T
    starts[:2] = ground.lattice.to_cells(starts[:2].T)
    fallen = fall(ground, starts, keys_of(0, first + np.arange(starts.shape[1])), 1000)
    return fallen, np.column_stack([ground.lattice.to_ground(*fallen.ends[:2]), fallen.ends[2]])


def level(east, north):
    return 0 * east


def rebound(normal, speed):
    return normal * speed / (1 + (speed / 9.14) ** 2)


@pytest.mark.parametrize("bearing", [0, 37, 200])
def test_flight_bounces_and_the_last_roll_on_level_ground(bearing):
    way = np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
    fallen, ends = drop(terrain(level, plain(0.5, 0.8)), (0, 0, 20, *(4 * way), 0))
    down, along = math.sqrt(2 * G * 20), 4
    distance = along * down / G
    while down > SETTLES:
        down, along = rebound(0.5, down), 0.8 * along
        distance += along * 2 * down / G
    assert ends[0] == pytest.approx(
        [*(way * (distance + along**2 / (2 * G * math.tan(math.radians(30))))), 0], abs=1e-4
    )
    assert (fallen.fates[0], *fallen.steps[4:].max(axis=1)) == pytest.approx((RESTS, 20, 20 * G + 8), rel=1e-5)


def test_a_bounce_off_an_incline_and_the_roll_that_ends_it():
    turn, friction = math.radians(20), math.tan(math.radians(35))
    _, ends = drop(
        terrain(lambda east, north: -(0.6 * east + 0.8 * north) * math.tan(turn), plain(0.6, 0.9, 35)),
        (0, 0, 10, 0, 0, 0),
    )
    impact = math.sqrt(2 * G * 10)
    square, along, length = impact * math.cos(turn), impact * math.sin(turn), 0
    while square > SETTLES:
        square, along = rebound(0.6, square), 0.9 * along
        seconds = 2 * square / (G * math.cos(turn))
        length += along * seconds + G * math.sin(turn) * seconds**2 / 2
        along += G * math.sin(turn) * seconds
    length += along**2 / (2 * G * (friction * math.cos(turn) - math.sin(turn)))
    assert ends[0] == pytest.approx(
        length * np.array([0.6 * math.cos(turn), 0.8 * math.cos(turn), -math.sin(turn)]), abs=1e-3
    )


def test_a_rock_that_rolls_along_a_slope_curves_down_it():
    """Against a plain integration of its motion in the slope's own plane."""
    turn, friction = math.radians(15), math.tan(math.radians(25))

    def motion(_, state):
        braking = friction * G * math.cos(turn) * state[2:] / np.hypot(*state[2:])
        return [*state[2:], -braking[0], G * math.sin(turn) - braking[1]]

    def stops(_, state):
        return np.hypot(*state[2:]) - 1e-3

    stops.terminal = True
    along, down = integrate.solve_ivp(motion, (0, 60), [0, 0, 10, 0], events=stops, rtol=1e-8).y[:2, -1]
    _, ends = drop(terrain(lambda _, north: -north * math.tan(turn), plain(0, 1, 25)), (0, 0, 0, 10, 0, 0))
    assert ends[0, :2] == pytest.approx([along, down * math.cos(turn)], abs=0.03 * along)


def test_a_rock_follows_a_steep_gully_and_is_counted_as_it_leaves():
    gully = terrain(lambda east, north: np.abs(east) - north, plain(0.2, 0.9), cells=60, sides=0.5 * np.eye(2))
    fallen, ends = drop(gully, (0.2, -10, 10.2, 0, 0, 0))
    assert (fallen.fates[0], ends[0, 1]) == (LEFT, pytest.approx(15, abs=0.5))


@pytest.mark.parametrize("seed", range(4))
def test_no_rock_gains_energy_or_enters_the_ground(seed):
    rng = np.random.default_rng(seed)
    steps, nodes = np.arange(-30.0, 31), rng.normal(0, 0.8, (61, 61)).cumsum(axis=0) + np.arange(61.0) * seed / 2
    exact = interpolate.RegularGridInterpolator((steps, steps), nodes, bounds_error=False)
    surface = Surface(rng.uniform(0, 1), rng.uniform(0.5, 1), rng.uniform(10, 40), 15, 0.2, 5)
    ground = terrain(lambda east, north: exact((east, north)), surface, cells=60, sides=np.eye(2))
    places = rng.uniform(-20, 20, (200, 2))
    starts = np.column_stack([places, exact(places) + rng.choice([0, 5], 200), rng.normal(0, 4, (200, 3))])
    fallen, ends = drop(ground, *starts)
    numbers, u, v, z, _, energy = fallen.steps.astype(float)
    assert np.nanmin(z - exact(ground.lattice.to_ground(u, v))) > -1e-3
    # A step's energy is the greater of its two ends', and so goes with the lower of their heights.
    same = numbers[1:] == numbers[:-1]
    totals, firsts = (energy[:-1] + G * np.minimum(z[1:], z[:-1]))[same], numbers[:-1][same].astype(int)
    assert (totals - (G * starts[:, 2] + (starts[:, 3:] ** 2).sum(axis=1) / 2)[firsts]).max() < 1e-2
    assert set(fallen.fates) <= {RESTS, LEFT}
    assert ends[fallen.fates == RESTS, 2] == pytest.approx(exact(ends[fallen.fates == RESTS, :2]), abs=1e-3)


def cliff(east, north):
    return np.clip(3 * north, 0, 15) + 0.3 * np.sin(east / 2)


def test_turning_the_site_turns_each_rock_and_splitting_the_batch_changes_none():
    starts = [(east, 5.2, 15.4, 0, -1, 0) for east in np.linspace(-5, 5, 60)]
    _, ends = drop(terrain(cliff, SURFACES["rock"]), *starts)
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    turned = terrain(
        lambda east, north: cliff(0.6 * east - 0.8 * north, 0.8 * east + 0.6 * north),
        SURFACES["rock"],
        sides=turn @ SIDES,
    )
    _, other = drop(turned, *((*(turn @ each[:2]), each[2], *(turn @ each[3:5]), 0) for each in starts))
    assert other[:, :2] @ turn == pytest.approx(ends[:, :2], abs=1e-3)
    assert np.array_equal(drop(terrain(cliff, SURFACES["rock"]), *starts[40:], first=40)[1], ends[40:])
    assert ends[:, 1].std() > 1


def test_each_rocks_numbers_are_normal_and_independent():
    first, second = (normal(keys_of(3, np.arange(20_000)), np.full(20_000, event), 4) for event in (2, 3))
    assert np.cov(np.vstack([first, second])) == pytest.approx(np.eye(8), abs=0.03)


def test_a_fence_stops_what_is_low_and_slow_enough():
    energy, height = (100 + G**2) / 2, 6 - G / 2  # in kJ for a tonne, and metres, one second on

    def end(top, capacity, north=5):
        fence = np.array([[10.0, -5], [10, -1], [10, north]]), Barrier("f", "fence", 0, top, capacity=capacity)
        return drop(terrain(level, plain(0.3, 0.8), [fence]), (0, 0, 6, 10, 0, 0))

    fallen, ends = end(height + 0.01, energy + 0.05)
    assert (ends[0, 0], fallen.fates[0], *fallen.at_fences[2:, 0]) == pytest.approx(
        (10, HELD, height, energy), abs=0.01
    )
    assert min(each[1][0, 0] for each in (end(height - 0.01, 1e6), end(9, energy - 0.05), end(9, 1e6, -0.1))) > 12


def test_a_berm_turns_back_a_rock_that_has_not_the_energy_to_climb_it():
    berm = np.array([[4.0, -30], [4, 30]]), Barrier("b", "berm", 0, 1.5)
    ground = terrain(level, plain(0, 1, 5), [berm], sides=0.5 * np.eye(2))
    slow, fast = drop(ground, (0, 0, 0, 5, 0, 0), (0, 0, 0, 12, 0, 0))[1][:, 0]
    assert slow < 2.1 < 6 < fast
