"""Seeded walls whose joint sets are sound as populations, and are known only through a sample of readings."""

from __future__ import annotations

import random
from dataclasses import dataclass, replace
from functools import cache
from math import atan2, degrees

import fabric_forms as forms
import numpy as np
from wall_site import Ground, Wall, _table

#: A seed's wall has ``COUNTS[seed % len(COUNTS)]`` readings.
COUNTS = (30, 300, 3000)
#: The true mean FS is this many times the required, and the true probability this share of the allowed.
FOS_MARGIN, PROBABILITY_SHARE = 1.15, 1 / 3
BENCH, INTER_RAMP, OVERALL = (1.1, 0.25), (1.3, 0.10), (1.3, 0.05)
DRAWS = 6000


@dataclass(frozen=True)
class FisherSet:
    dip: float
    turn: float
    fisher_k: float
    friction: float
    cohesion: float
    #: constant, exponential, lognormal or blank
    lengths: str
    length: float
    spacing: float
    #: Its part of the readings, against the other sets'.
    weight: float

    @property
    def stocky(self):
        return self.lengths == "constant" and self.length <= self.spacing

    def poles(self, rng, count):
        return forms.fisher_poles(rng, self.dip, self.turn, self.fisher_k, count)

    def drawn_lengths(self, rng, count, face_height):
        """None is long enough to count as a major structure."""
        if self.lengths in ("constant", "blank"):
            return [self.length if self.lengths == "constant" else None] * count
        factors = rng.exponential(1, count) if self.lengths == "exponential" else rng.lognormal(0, 0.6, count)
        lengths = np.maximum(self.length * factors, 0.2)
        return np.minimum(lengths, max(4.5 * np.median(lengths), 0.9 * face_height)).tolist()

    def describe(self):
        length = "" if self.lengths == "blank" else f" {self.length:g} m"
        return (
            f"{self.dip:g}/{self.turn:+g} K {self.fisher_k:g}, friction {self.friction:g}, {self.cohesion:g} kPa, "
            f"lengths {self.lengths}{length}, spacing {self.spacing}"
        )


@dataclass(frozen=True)
class MappedWall(Wall):
    sets: tuple = ()
    count: int = 30
    named: bool = False
    #: -1 for the mirror image of the readings.
    hand: int = 1

    def mirrored(self):
        return replace(super().mirrored(), hand=-self.hand)

    def with_readings(self, count):
        return replace(self, count=count)

    def describe(self):
        ground = self.ground
        return (
            f"{self.count} readings{' in named sets' * self.named}; {ground.plan} {ground.faces} x "
            f"{ground.face_height:g} m at {ground.angle:g}, noise {ground.noise:g}; "
            + "; ".join(each.describe() for each in self.sets)
        )

    def _joints(self, pit):
        rng, rows = np.random.default_rng([self.seed, self.count]), []
        limits = np.cumsum([0, *(each.weight for each in self.sets)])
        counts = np.diff(np.round(limits / limits[-1] * self.count)).astype(int)
        for number, (each, count) in enumerate(zip(self.sets, counts), 1):
            dips, turns = forms.dips_and_turns(each.poles(rng, count))
            lengths = each.drawn_lengths(rng, count, self.ground.face_height)
            for dip, turn, length, along in zip(dips, turns, lengths, rng.choice([-20, 0, 20], count)):
                x, y = pit.point(0.0, self.hand * along)
                rows.append(
                    {
                        **{"x": x, "y": y, "dip": dip, "dip_direction": (self.direction + self.hand * turn) % 360},
                        **{"friction_angle": each.friction, "cohesion": each.cohesion},
                        **{"length": length, "spacing": each.spacing, "set": f"S{number}" if self.named else None},
                    }
                )
        columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
        return {"joints": _table(pit, "joints", columns, self._in_order(rows))}


@cache
def mapped_sound(seed):
    """A wall with one to four sets. Each is drawn again until it is sound, alone and with those before it."""
    draw, rng = random.Random(f"mapped {seed}"), np.random.default_rng(seed)
    faces = draw.choice([1, 1, 2, 3, 4])
    height = draw.randint(12, 35) if faces == 1 else draw.randint(10, 15)
    ground = Ground(
        *(faces, height, draw.randint(60, 75), draw.randint(7, 9)),
        plan=draw.choice(["straight"] * 3 + ["concave", "convex"]),
        radius=draw.uniform(4, 7) * max(faces * height, 35),
        noise=draw.choice([0, 0, 0.03, 0.1]),
    )
    sets, wanted = [], draw.randint(1, 4)
    for _ in range(200):
        new = _fisher_set(draw)
        if len(sets) < wanted and all(_apart(new, each) for each in sets) and _is_sound(rng, ground, new, sets):
            sets.append(new)
    return MappedWall(
        *(seed, "mapped", ground),
        remedy="sound fabric",
        reach=(ground.crest + 2 * ground.height + 15, 50.0),
        direction=round(draw.uniform(0, 360), 1),
        sets=tuple(sets),
        count=COUNTS[seed % len(COUNTS)],
        named=draw.random() < 0.2,
    )


def miss(wall, tables):
    """What is wrong with the results; empty if every section passes."""
    faults = [
        f"{row['verdict']}{' (marginal)' * bool(row['marginal'])}: {row['summary']}"
        for row in tables["sections"]
        if row["verdict"] != "pass"
    ]
    return "; ".join(faults) if tables["sections"] else "no section"


def _fisher_set(draw):
    dip, turn = draw.choice(
        [
            (draw.randint(8, 28), draw.randint(-25, 25)),
            (draw.randint(8, 28), draw.randint(-25, 25)),
            (draw.randint(70, 89), draw.randint(-180, 180)),
            (draw.randint(70, 89), draw.randint(-180, 180)),
            (draw.randint(5, 70), draw.randint(-180, 180)),
        ]
    )
    return FisherSet(
        *(dip, turn, draw.randint(20, 100), draw.randint(30, 44), draw.choice([0, 0, 10, 25, 60])),
        lengths=draw.choice(["constant", "constant", "exponential", "lognormal", "blank"]),
        length=draw.choice([1.5, 3, 6, 12, 20]),
        spacing=draw.choice([0.5, 1, 2, 4]),
        weight=draw.uniform(1, 2),
    )


def _apart(first, second):
    poles = forms.poles_of([first.dip, second.dip], [first.turn, second.turn])
    return abs(poles[0] @ poles[1]) < np.cos(np.radians(35))


def _scales(ground):
    """Height, angle from toe to crest, required FS and allowed probability of each run of faces."""
    for faces, (back, height) in enumerate(ground.corners[1::2], 1):
        criteria = OVERALL if 3 * faces >= 2 * ground.faces else BENCH if faces == 1 else INTER_RAMP
        yield height, degrees(atan2(height, back)), *criteria


def _draws(rng, each):
    """Poles, friction and cohesion. The first draw is the mean."""
    poles, (friction, cohesion) = each.poles(rng, DRAWS), forms.strengths(rng, each.friction, each.cohesion, DRAWS)
    poles[0], friction[0], cohesion[0] = forms.poles_of([each.dip], [each.turn])[0], each.friction, each.cohesion
    return poles, friction, cohesion


def _is_sound(rng, ground, new, others):
    """On the safe side: joints persist, and a run of faces weighs as much as one face of its height."""
    drawn = _draws(rng, new)
    dips, turns = forms.dips_and_turns(drawn[0])
    if not new.stocky and np.mean((dips > 45) & (np.abs(turns) > 145)) > PROBABILITY_SHARE * OVERALL[1]:
        return False
    pairs = [list(zip(drawn, _draws(rng, other))) for other in others]
    limit = 90 if ground.plan == "convex" else forms.LATERAL_LIMIT
    for height, angle, required, allowed in _scales(ground):
        planes = forms.planes_fos(height, ground.angle, *drawn, limit=limit, daylight=angle)
        wedges = [forms.wedges_fos(height, ground.angle, *pair, daylight=angle)[0] for pair in pairs]
        if any(
            fos[0] < FOS_MARGIN * required or np.mean(fos < 1) > PROBABILITY_SHARE * allowed
            for fos in (planes, *wedges)
        ):
            return False
    return True
