"""The laws that every verdict obeys, on random walls. `make sweep` tries the first on thousands."""

from dataclasses import replace
from functools import cache

import mapped_walls
import pytest
from mapped_walls import COUNTS, FisherSet, mapped_sound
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


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 6, 9])
def test_a_wall_with_sound_fabric_passes(run, seed):
    wall = mapped_sound(seed)
    assert not mapped_walls.miss(wall, run(wall)), wall.describe()


@pytest.mark.parametrize(("friction", "verdict"), [(42, "pass"), (24, "fail")])
def test_more_readings_of_the_same_fabric_converge(run, friction, verdict):
    wall = replace(mapped_sound(4), sets=(FisherSet(22, 0, 50, friction, 0, "lognormal", 12, 2, 1),))
    few, more, most = (run(wall.with_readings(count))["sections"][0] for count in COUNTS)
    assert more["verdict"] == most["verdict"] == verdict, wall.describe()
    assert few["verdict"] == most["verdict"] or few["marginal"], wall.describe()
    assert more["probability"] == pytest.approx(most["probability"], abs=0.06), wall.describe()


@pytest.mark.parametrize(("change", "seed"), list(zip(SAME, [1, 3, 4, 6, 9, 1])))
def test_mapped_fabric_described_another_way_keeps_its_verdict(run, change, seed):
    wall = mapped_sound(seed)
    before, after = (run(each)["sections"][0] for each in (wall, getattr(wall, change)()))
    assert after["verdict"] == before["verdict"] or before["marginal"] or after["marginal"], wall.describe()
    assert after["probability"] == pytest.approx(before["probability"], abs=0.02), wall.describe()
