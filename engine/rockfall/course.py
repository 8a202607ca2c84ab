"""The ground that rocks fall over: a profile with its surfaces, berms, ditches and fences. Lengths are metres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array

#: Degrees at which the sides of a berm or ditch stand: our own value for loose rock.
REPOSE = 37.0
#: Degrees. Loose rock lies no steeper, so steeper ground is taken as bare face. Our own limit.
_BARE = 45.0


@dataclass(frozen=True)
class Surface:
    """Normal and tangential restitution, the friction angle of a rolling rock, and standard deviations.

    ``roughness`` is that of the ground's angle at an impact, and ``scatter`` that of each restitution.
    Angles are degrees. A restitution is a speed after an impact over that before, from 0 to 1.
    """

    normal: float
    tangential: float
    friction_angle: float = 30.0
    roughness: float = 5.0
    scatter: float = 0.04
    friction_scatter: float = 2.0


class SegmentSurfaces(NamedTuple):
    """The fields of a ``Surface``, each with a value for every segment."""

    normal: Array
    tangential: Array
    friction_angle: Array
    roughness: Array
    scatter: Array
    friction_scatter: Array


#: Restitutions are the middle of Pfeiffer and Bowen's (1989) ranges, and Hoek's for clean rock, as Rocscience lists
#: them. The rest are our own first guesses. None is calibrated to any site.
SURFACES = {
    "rock": Surface(0.35, 0.85),
    "clean_rock": Surface(0.53, 0.99),
    "talus": Surface(0.32, 0.85),
    "soil": Surface(0.30, 0.82, roughness=3.0),
    "vegetated": Surface(0.30, 0.80, roughness=3.0),
    "paving": Surface(0.40, 0.90, friction_angle=20.0, roughness=1.0),
}


@dataclass(frozen=True)
class Barrier:
    """``kind`` is berm, ditch or fence. A ditch's ``height`` is its depth. ``capacity`` is a fence's, in kJ."""

    name: str
    kind: str
    x: float
    height: float
    width: float | None = None
    capacity: float = math.inf


@dataclass(frozen=True, eq=False)
class Course:
    """``x`` rises strictly, and a segment joins each vertex to the next."""

    x: Array
    y: Array
    surfaces: SegmentSurfaces
    fences: tuple[Barrier, ...] = ()

    @classmethod
    def of(
        cls,
        ground: Array,
        face: Surface,
        bench: Surface,
        covers: Sequence[tuple[float, float, Surface]] = (),
        barriers: Sequence[Barrier] = (),
    ) -> Course:
        """``covers`` are ranges of x with a surface of their own; the first that holds a segment wins."""
        barriers = [each for each in barriers if ground[0, 0] < each.x < ground[-1, 0]]
        works = [(each, _outline(each)) for each in barriers if each.kind != "fence"]
        fences = tuple(sorted((each for each in barriers if each.kind == "fence"), key=lambda each: each.x))
        vertices = [
            *ground[:, 0],
            *(x for start, end, _ in covers for x in (start, end)),
            *(x for _, (corners, _) in works for x in corners),
            *(each.x for each in fences),
        ]
        x = np.unique(np.clip(np.round(vertices, 6), ground[0, 0], ground[-1, 0]))
        y = np.interp(x, *ground.T)
        for each, (corners, shares) in works:
            # A berm stands on the ground at its middle, and fills what is lower. A ditch lowers what is there.
            rise = each.height * np.interp(x, corners, shares)
            heaped = np.where(rise > 0, np.maximum(y, np.interp(each.x, *ground.T) + rise), y)
            y = heaped if each.kind == "berm" else y - rise
        middles = (x[1:] + x[:-1]) / 2
        steep = np.abs(np.diff(y)) > np.diff(x) * math.tan(math.radians(_BARE))
        surfaces = np.where(steep[:, None], astuple(face), astuple(bench))
        for start, end, surface in reversed(covers):
            surfaces[(middles > start) & (middles < end)] = astuple(surface)
        return cls(x, y, SegmentSurfaces(*surfaces.T.copy()), fences)


def _outline(barrier: Barrier) -> tuple[list[float], list[float]]:
    """Corners of a berm or ditch, and the share of its height at each. With no width, it is a triangle."""
    side = barrier.height / math.tan(math.radians(REPOSE))
    half = side if barrier.width is None else barrier.width / 2
    top = max(half - side, 1e-4)
    return [barrier.x + offset for offset in (-half, -top, top, half)], [0.0, 1.0, 1.0, 0.0]
