"""Rocks against the closed forms of flight, bounce and sliding."""

import math

import numpy as np
import pytest
from walls import benched

from highwall.engine.rockfall.catchment import Release, catchment
from highwall.engine.rockfall.contact import SETTLES, SURFACES, Surface
from highwall.engine.rockfall.course import Barrier, Course
from highwall.engine.rockfall.trajectories import fall

G = 9.80665
FLAT = [(-500, 0), (500, 0)]


def plain(normal, tangential, friction=30):
    return Surface(normal, tangential, friction, 0, 0, 0)


def rebound(normal, speed):
    """Pfeiffer and Bowen's (1989) scaling, with their 30 ft/s."""
    return normal * speed / (1 + (speed / 9.14) ** 2)


def drop(ground, surface, *starts, barriers=(), mass=1000, seed=0):
    course = Course.of(np.array(ground, dtype=float), surface, surface, barriers=barriers)
    starts = np.array(starts, dtype=float)
    return fall(course, starts, mass, np.empty(0), np.ones(len(starts), dtype=bool), np.random.default_rng(seed))


@pytest.mark.parametrize("speed", [-4, 3])
def test_flight_bounces_and_the_last_slide_on_level_ground(speed):
    falls = drop(FLAT, plain(0.5, 0.8), (0, 20, speed, 0))
    down, level = math.sqrt(2 * G * 20), speed
    x = level * down / G
    assert falls.events[1, 1:5] == pytest.approx([x, 0, 0.8 * level, rebound(0.5, down)])
    while down > SETTLES:
        down, level = rebound(0.5, down), 0.8 * level
        x += level * 2 * down / G
    assert falls.end[0] == pytest.approx(x + level * abs(level) / (2 * G * math.tan(math.radians(30))))
    assert (falls.stopped[0], falls.rebound[0, 0], falls.energy[0, 0]) == (
        True,
        pytest.approx(rebound(0.5, math.sqrt(2 * G * 20)) ** 2 / (2 * G)),
        pytest.approx(G * 20 + speed**2 / 2),
    )


def test_a_bounce_off_an_incline_crosses_many_vertices():
    x, turn = np.linspace(-300, 50, 400), math.radians(25)
    falls = drop(np.column_stack([x, x * math.tan(turn)]), plain(0.6, 0.9), (0, 10, 0, 0))
    impact = math.sqrt(2 * G * 10)
    seconds = 2 * rebound(0.6, impact * math.cos(turn)) / (G * math.cos(turn))
    along = 0.9 * impact * math.sin(turn) * seconds + G * math.sin(turn) * seconds**2 / 2
    assert falls.events[2, 1:3] == pytest.approx([-along * math.cos(turn), -along * math.sin(turn)])


def test_sliding_down_a_slope_gathers_speed_and_up_one_turns_back():
    turn, mu = math.radians(40), math.tan(math.radians(20))
    ground = [(0, 0), (100, 100 * math.tan(turn))]
    falls = drop(ground, plain(0, 1, 20), (50, 50 * math.tan(turn), 6 * math.cos(turn), 6 * math.sin(turn)))
    climb = 36 / (2 * G * (math.sin(turn) + mu * math.cos(turn)))
    assert falls.events[:, 1].max() == pytest.approx(50 + climb * math.cos(turn))
    length = 50 / math.cos(turn) + climb
    assert (falls.events[-1, 3:5] ** 2).sum() == pytest.approx(2 * G * length * (math.sin(turn) - mu * math.cos(turn)))
    assert not falls.stopped[0]  # it left the section


def test_a_slope_flatter_than_friction_stops_a_rock():
    turn, mu = math.radians(10), math.tan(math.radians(30))
    falls = drop(
        [(-100, -100 * math.tan(turn)), (9, 9 * math.tan(turn))],
        plain(0, 1),
        (0, 0, -8 * math.cos(turn), -8 * math.sin(turn)),
    )
    assert falls.end[0] == pytest.approx(-64 / (2 * G * (mu * math.cos(turn) - math.sin(turn))) * math.cos(turn))


@pytest.mark.parametrize("seed", range(6))
def test_no_rock_gains_energy_or_enters_the_ground(seed):
    rng = np.random.default_rng(seed)
    x = np.cumsum(rng.uniform(0.05, 4, 60))
    ground = np.column_stack([x, np.cumsum(rng.normal(1, 2.5, 60))])
    where = rng.uniform(x[0], x[-1], 150)
    starts = np.column_stack([where, np.interp(where, *ground.T) + rng.choice([0, 5], 150), rng.normal(0, 4, (150, 2))])
    surface = Surface(rng.uniform(0, 1), rng.uniform(0.5, 1), rng.uniform(5, 40), 15, 0.2, 5)
    falls = drop(ground, surface, *starts, barriers=[Barrier("f", "fence", x[20] + 0.01, 2, capacity=20)], seed=seed)
    for rock in range(150):
        _, _, y, vx, vy, _, aside = falls.events[falls.events[:, 0] == rock].T
        assert np.diff(G * y + (vx**2 + vy**2 + aside**2) / 2).max() < 1e-4
        path = falls.path(rock)
        assert (path[:, 1] - np.interp(path[:, 0], *ground.T)).min() > -1e-4
    assert (falls.stopped | (falls.reach < x[0] + 1e-4) | (falls.end > x[-1] - 1e-4)).all()


def test_a_rock_thrown_from_a_corner_flies_on_whatever_the_rounding():
    ground = [(-50, 0), (0, 0), (2, 5), (9, 5)]
    for under in (0, 1e-15, 1e-12):
        falls = drop(ground, plain(0, 0), (1e-15, -under, -3, 4))
        assert falls.end[0] == pytest.approx(-3 * 2 * 4 / G)


def test_a_fence_stops_what_is_low_and_slow_enough():
    energy, height = (100 + G**2) / 2, 6 - G / 2  # in kJ for a tonne, and metres, one second on

    def end(top, capacity):
        return drop(
            FLAT, plain(0.3, 0.8), (0, 6, -10, 0), barriers=[Barrier("f", "fence", -10, top, capacity=capacity)]
        )

    held = end(height + 0.01, energy + 0.01)
    assert (held.end[0], held.stopped[0], held.fence_energy[0, 0], held.fence_height[0, 0]) == pytest.approx(
        (-10, 1, energy, height)
    )
    assert max(end(height - 0.01, 1e6).end[0], end(9, energy - 0.01).end[0]) < -12
    rolled = drop(FLAT, plain(0, 1, 10), (0, 0, -10, 0), barriers=[Barrier("f", "fence", -10, 1, capacity=40)])
    assert (rolled.end[0], rolled.fence_energy[0, 0]) == pytest.approx((-10, 50 - 10 * G * math.tan(math.radians(10))))


def run(corners, surface, speed=1.0, barriers=(), scatter=0.3, floor=60, count=3000):
    ground = np.array([(-floor, 0), *corners, (corners[-1][0] + 20, corners[-1][1])], dtype=float)
    crests = ground[2:-1:2, 0]
    release = Release(np.column_stack([crests, 0 * crests]), count, speed, 300, 0, scatter)
    return catchment(Course.of(ground, surface, surface, barriers=barriers), release, 0, crests, 0.99, [-3])


def test_retention_and_the_standoff_of_rocks_that_stick_where_they_land():
    found = run(benched(2, 12, 88, 5), plain(0, 0), speed=3, count=20000)
    seconds, run_of_face = math.sqrt(24 / G), 12 / math.tan(math.radians(88))
    share = 0.5 + math.erf(((5 + run_of_face) / seconds - 3) / 0.9 / math.sqrt(2)) / 2
    assert (found.catches[1].arrived, found.catches[1].retained) == (10000, pytest.approx(share, abs=0.012))
    assert found.catches[0].arrived == 10000 + round(10000 * (1 - found.catches[1].retained))
    one = run(benched(1, 12, 88, 5), plain(0, 0), speed=3, count=20000)
    assert one.standoff == pytest.approx((3 + 2.326 * 0.9) * seconds - run_of_face, abs=0.1)
    assert one.catches[0].energy == pytest.approx(0.3 * (12 * G + (3 + 1.645 * 0.9) ** 2 / 2), rel=0.003)
    assert one.reaching[0] == pytest.approx(
        0.5 - math.erf(((3 + run_of_face) / seconds - 3) / 0.9 / math.sqrt(2)) / 2, abs=0.01
    )


def test_width_berms_and_ditches_each_hold_more():
    def retained(width, *barriers):
        return run(benched(2, 12, 65, width), SURFACES["rock"], barriers=barriers).catches[1].retained

    edge = 12 / math.tan(math.radians(65))
    assert retained(3) < retained(5) < retained(10)
    assert retained(5, Barrier("b", "berm", edge + 1.4, 1)) > retained(5) + 0.05
    assert retained(5, Barrier("d", "ditch", edge + 3, 1.2, 4)) > retained(5) + 0.05


def test_rocks_that_never_stop_are_counted_and_never_retained(monkeypatch):
    short = run(benched(1, 12, 60, 5), SURFACES["clean_rock"], floor=2)
    assert (short.unstopped > 2000, short.is_open, short.standoff) == (True, True, 2)
    monkeypatch.setattr("highwall.engine.rockfall.trajectories.MOST_EVENTS", 4)
    endless = drop([(-9, 9), (0, 0), (9, 9)], plain(1, 1, 0), (1, 4, 0, 0))
    assert not endless.stopped[0]


def test_a_rock_that_creeps_over_a_sharp_ridge_slides_down_its_far_side():
    """From rest down 10 m at 60 degrees, and then over level ground with the part of its speed that is level."""
    slope, friction = math.radians(60), math.tan(math.radians(30))
    run = 10 / math.tan(slope)
    falls = drop([(-100, 0), (-run, 0), (0, 10), (1, 4), (9, 4)], plain(0, 1), (0, 10, -1e-3, 0))
    speed_squared = 2 * G * 10 * (1 - friction / math.tan(slope))
    assert falls.stopped[0]
    assert falls.end[0] == pytest.approx(-run - speed_squared * math.cos(slope) ** 2 / (2 * G * friction), rel=0.01)
