"""The laws that every verdict obeys, on random walls. `make sweep` tries the first on thousands."""

from functools import cache

import pytest
from random_walls import KINDS, lowest_fos, miss, planted, sound

from highwall.api import analyse_pit

WORSE = ("weaker", "wetter", "steeper", "more_shaken")
SAME = ("mirrored", "turned", "line_reversed", "regridded", "reseeded", "shuffled")
SEEDS = range(len(KINDS))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return cache(lambda wall: analyse_pit(**wall.write(tmp_path_factory.mktemp("wall"))))


def verdicts(tables):
    return {row["verdict"] for row in tables["sections"]}


def drawn(make, seed):
    """The first wall of this seed's kind with a drawn line, which keeps to one section."""
    while make(seed).line == "automatic":
        seed += len(KINDS)
    return make(seed)


@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_a_planted_mechanism_fails(run, seed):
    wall = planted(seed)
    assert not miss(wall, run(wall)), wall.describe()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sound_wall_does_not_fail(run, seed):
    wall = drawn(sound, seed)
    assert not miss(wall, run(wall)), wall.describe()


@pytest.mark.parametrize("kind", ["typed fault", "long joints", "located fault", "located wedge", "seam"])
def test_more_readings_never_hide_a_major_structure(run, kind):
    wall = drawn(planted, KINDS.index(kind)).more_readings(200)
    assert not miss(wall, run(wall)), wall.describe()


@pytest.mark.parametrize("count", [100, 600])
def test_more_readings_of_harmless_fabric_keep_a_pass(run, count):
    wall = drawn(sound, KINDS.index("typed fault"))
    assert verdicts(run(wall.more_readings(count))) == verdicts(run(wall)) == {"pass"}, wall.describe()


@pytest.mark.parametrize("seed", range(12))
def test_a_worse_wall_is_never_safer(run, seed):
    wall = drawn(planted, seed)
    worse = run(getattr(wall, WORSE[seed % len(WORSE)])())
    assert "fail" in verdicts(worse), wall.describe()
    assert lowest_fos(worse) <= 1.03 * lowest_fos(run(wall)), wall.describe()


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_step_at_the_toe_hides_nothing_above_it(run, seed):
    wall = drawn(planted, seed)
    other = wall.stepped(0.0 if wall.ground.step else 3.5)
    assert not miss(other, run(other)), other.describe()


@pytest.mark.parametrize(("make", "offset"), [(planted, 0), (sound, 3)])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_same_wall_described_another_way_keeps_its_verdict(run, make, offset, seed):
    wall = drawn(make, seed)
    before, after = run(wall), run(getattr(wall, SAME[(seed + offset) % len(SAME)])())
    marginal = any(row.get("marginal") for tables in (before, after) for row in tables["sections"])
    assert verdicts(after) == verdicts(before) or marginal, wall.describe()
