"""The ground that rocks fall over: a profile with its surfaces, berms, ditches and fences. Lengths are metres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Values
from .contact import BARE, Contacts, Cover, Surface

#: Degrees at which the sides of a berm or ditch stand: our own value for loose rock.
REPOSE = 37.0


@dataclass(frozen=True)
class Barrier:
    """``kind`` is berm, ditch or fence. A ditch's ``height`` is its depth. ``capacity`` is a fence's, in kJ."""

    name: str
    kind: str
    x: float
    height: float
    width: float | None = None
    capacity: float = math.inf

    @property
    def outline(self) -> tuple[list[float], list[float]]:
        """The x of a berm's or ditch's corners, and the share of its height at each. With no width it is a triangle."""
        side = self.height / math.tan(math.radians(REPOSE))
        half = side if self.width is None else self.width / 2
        top = max(half - side, 1e-4)
        return [self.x + offset for offset in (-half, -top, top, half)], [0.0, 1.0, 1.0, 0.0]

    def shaped(self, ground: Array, x: Array, base: Values) -> Array:
        """The ground at some x. A berm stands on ``base`` and fills what is lower, and a ditch lowers what is there."""
        rise = self.height * np.interp(x, *self.outline)
        return np.where(rise > 0, np.maximum(ground, base + rise), ground) if self.kind == "berm" else ground - rise


@dataclass(frozen=True, eq=False)
class Course:
    """``x`` rises strictly, and a segment joins each vertex to the next."""

    x: Array
    y: Array
    surfaces: Contacts
    fences: tuple[Barrier, ...] = ()
    #: Whether every segment's surface was fitted to real falls.
    is_calibrated: bool = False

    @classmethod
    def of(
        cls,
        ground: Array,
        face: Surface,
        bench: Surface,
        covers: Sequence[tuple[float, float, Cover]] = (),
        barriers: Sequence[Barrier] = (),
    ) -> Course:
        """``covers`` are ranges of x with a surface of their own; the first that holds a segment wins."""
        barriers = [each for each in barriers if ground[0, 0] < each.x < ground[-1, 0]]
        works = [(each, each.outline) for each in barriers if each.kind != "fence"]
        fences = tuple(sorted((each for each in barriers if each.kind == "fence"), key=lambda each: each.x))
        vertices = [
            *ground[:, 0],
            *(x for start, end, _ in covers for x in (start, end)),
            *(x for _, (corners, _) in works for x in corners),
            *(each.x for each in fences),
        ]
        x = np.unique(np.clip(np.round(vertices, 6), ground[0, 0], ground[-1, 0]))
        y = np.interp(x, *ground.T)
        for each, _ in works:
            y = each.shaped(y, x, np.interp(each.x, *ground.T))
        middles = (x[1:] + x[:-1]) / 2
        steep = np.abs(np.diff(y)) > np.diff(x) * math.tan(math.radians(BARE))
        kinds, numbers = [bench, face, *(cover.surface for _, _, cover in covers)], steep.astype(int)
        for number, (start, end, cover) in reversed(list(enumerate(covers, 2))):
            numbers[(middles > start) & (middles < end) & cover.lies_on(steep)] = number
        surfaces = Contacts(*np.array([each.numbers for each in kinds])[numbers].T.copy())
        return cls(x, y, surfaces, fences, all(kinds[number].calibration for number in set(numbers.tolist())))
