"""What a mode is asked to check: one section, at one scale, under one load case."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Array
from ..section.fabric import Fabric
from ..section.section import Section
from ..settings.settings import LoadCase, Settings
from ..slices.frame import Frame
from ..terrain.wall import Wall

#: Metres: the level of the water table in a dry wall.
_DRY = -1e9


@dataclass(frozen=True, eq=False)
class Scenario:
    """``frame`` is the section's model with the load case's shaking and crack.

    ``searches`` is shared by the scales of one load case, so that a search which serves two is made once.
    """

    section: Section
    frame: Frame
    scale: str
    load_case: LoadCase
    checkpoint: Callable[[], None]
    #: Whether to seek what no verdict needs: how far back the wall falls short, its support, and how likely a failure
    #: is.
    wants_reach: bool = True
    searches: dict[object, list[Any]] = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        return self.section.settings

    @property
    def wall(self) -> Wall:
        return self.section.wall

    @property
    def fabric(self) -> Fabric:
        return self.section.fabric

    @property
    def required(self) -> float:
        """The least factor of safety that passes."""
        return self.settings.required(self.scale, self.load_case.name)

    def water_level(self, x: Array) -> Array:
        """The water table on the wall's profile; far below it where there is none."""
        line = self.section.model.water_line
        return np.full(np.shape(x), _DRY) if line is None else np.interp(x, *line.T)
