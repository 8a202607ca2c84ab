"""What the three joint-controlled checks share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..sampling import Hypercube, Risk, risk_of
from ..section.fabric import Fabric
from ..section.scales import Slope
from ..section.section import Section
from ..settings.settings import LoadCase, Settings
from ..slices.frame import Frame
from .check import Finding

Subject = TypeVar("Subject")


@dataclass(frozen=True, eq=False)
class BlockCase:
    """One section at one scale under one load case."""

    section: Section
    fabric: Fabric
    frame: Frame
    scale: str
    case: LoadCase
    settings: Settings

    @property
    def required(self) -> float:
        return self.settings.required(self.scale, self.case.name)

    def water_level(self, x: Array) -> Array:
        """The water table on the wall's profile; far below it where there is none."""
        line = self.section.model.water_line
        return np.full(np.shape(x), -1e9) if line is None else np.interp(x, *line.T)

    def rests_on_means(self, found: Finding) -> bool:
        """Whether it does not fail on the means of sets, and no trials have tried their scatter."""
        return not self.settings.trial_count and (found.fos is None or found.fos >= self.required)

    def with_scatter_note(self, found: Finding, mode: str, slopes: list[Slope], what: str) -> Finding:
        """A check on the means of sets may pass while many of their members are critical."""
        if not self.rests_on_means(found):
            return found
        share = max(self.fabric.kinematics.exposure(mode, slope.angle, slope.direction).share for slope in slopes)
        if share <= self.settings.tolerated_share:
            return found
        note = (
            f"At {self.scale.replace('_', '-')} scale the set means pass, but "
            f"{share:.0%} of the measured {what}; run probability trials."
        )
        return replace(found, cautions=(*found.cautions, Caution(Concern.SCATTER, note)))

    def worst_risk(
        self, subjects: Iterable[Subject], trial: Callable[[Subject, Hypercube, Array], Array]
    ) -> Risk | None:
        """The highest probability among sets or pairs of sets. ``trial`` gives FS for a cube and its fills."""
        risks = []
        for subject in subjects if self.settings.trial_count else ():
            cube = Hypercube(self.settings.trial_count, self.settings.seed)
            # As in Hoek's analysis of Sau Mau Ping, shallow water is likelier than deep.
            fos = trial(subject, cube, cube.exponential("water fill", self.case.fill / 2, self.case.fill))
            if np.isfinite(fos).any():
                risks.append(risk_of(fos, cube.inputs))
        return max(risks, key=lambda risk: (risk.probability, -(risk.mean or 0)), default=None)


def worst(fos: Array, size: Array) -> int:
    """The flat index of the lowest FS. Of blocks with much the same FS, the largest matters most."""
    return int(np.where(fos <= fos.min() * (1 + 1e-6), size, -1).argmax())


def finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
