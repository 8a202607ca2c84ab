"""Walls in hard rock for the tests of verdicts, and the ways to put structures in them."""

import math

import numpy as np
from walls import Pit, benched

from highwall.api import analyse_pit

HARD_ROCK = "name,model,unit_weight,ucs,mi,gsi,disturbance,joint_friction_angle\nrock,hoek_brown,26,100,20,70,0,35\n"
FOUR_BENCHES = benched(4, 15, 70, 6)


def tangents(friction, dip):
    """The FS of a dry block with no cohesion on one plane."""
    return math.tan(math.radians(friction)) / math.tan(math.radians(dip))


def seam(friction, **limits):
    """The materials, with a band of clay."""
    header, rock = HARD_ROCK.splitlines()
    clay = f"clay,mohr_coulomb,26,,,,,,0,{friction},{','.join(map(str, limits.values()))}"
    return f"{header},cohesion,friction_angle,{','.join(limits)}\n{rock},,,,\n{clay}\n"


def mapped(dip, direction, count, scatter=2.0, seed=0):
    rng = np.random.default_rng([seed, direction])
    return [
        (round(dip + first, 1), round(direction + second, 1)) for first, second in rng.normal(0, scatter, (count, 2))
    ]


def run(pit, joints=None, materials=HARD_ROCK, *, placed=True, line=None, **more):
    """``joints`` are (dip, dip direction, type, friction, cohesion, length); by default one harmless design set."""
    if joints is None:
        joints, placed = [(8, (pit.direction + 180) % 360, "", 35, 0, "")], False
    place = ",".join(map(str, pit.point(0))) if placed else ","
    rows = [f"{place},{','.join(map(str, row))}" for row in joints]
    sheet = pit.table("joints", "\n".join(["x,y,dip,dip_direction,type,friction_angle,cohesion,length", *rows]))
    line = line or ((-30, 0), (pit.radius - 5, 0))
    return analyse_pit(**pit.files(materials, line, joints=sheet, **more), rocks=0)


class Nose(Pit):
    """Two flanks, each turned 30 degrees from ``direction``, that meet at the origin."""

    def ground(self, uphill, along=0.0):
        return super().ground(uphill * math.cos(math.pi / 6) - np.abs(along) * math.sin(math.pi / 6))

    def across_flank(self, distance):
        """A line square to one flank, so far along its toe from the tip."""
        cos, sin = math.cos(math.pi / 6), math.sin(math.pi / 6)
        return [(distance * sin + step * cos, distance * cos - step * sin) for step in (-25, 50)]
