"""A section file with a method and a surface or search, taking and giving the file's own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, require_range
from ..slices.analysis import SEARCHES, SEED, SLICES, analyse_surface, search
from ..slices.inverse import BackAnalysis, yield_acceleration
from ..slices.model import Circle, Method, Model
from ..slices.result import Result
from .doubtful_units import unit_cautions
from .file import SectionFile
from .json_values import MOST_POINTS
from .result_content import result_content


@dataclass(frozen=True, eq=False)
class SectionProblem:
    section: SectionFile
    method: str = "spencer"
    circle: Sequence[float] | None = None
    polyline: Sequence[Sequence[float]] | None = None
    search: str | None = None
    slices: int = SLICES
    seed: int = SEED

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.circle, self.polyline, self.search)) != 1:
            raise InputError("Give one of a circle, a polyline and a search.")
        for name, choices in (("method", [method.value for method in Method]), ("search", [*SEARCHES, None])):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} is {getattr(self, name)!r}; choose from {', '.join(filter(None, choices))}.")
        require_range("seed", self.seed, 0)
        require_range(
            "The number of points on the polyline", 2 if self.polyline is None else len(self.polyline), 2, MOST_POINTS
        )

    def _analyse(self, model: Model) -> Result:
        section, method = self.section, Method(self.method)
        if self.search is not None:
            return search(model, method, self.search, section.limits, self.slices, self.seed)
        given = np.array(self.polyline if self.circle is None else self.circle, dtype=float) * section.units.length
        return analyse_surface(
            model, given if self.circle is None else Circle(*given), method, self.slices, section.sides
        )

    def solve(self) -> Result:
        """In engine units, with the cautions about the file first."""
        section, result = self.section, self._analyse(self.section.model)
        return replace(
            result, cautions=(*section.cautions, *unit_cautions(section.model, section.units), *result.cautions)
        )

    def content(self, result: Result) -> dict[str, Any]:
        return result_content(result, self.section.units)

    def yield_acceleration(self) -> float | None:
        return yield_acceleration(self.section.model, self._analyse)

    def back_analysis(self, target: float, material: str | None = None, vary: str | None = None) -> dict[str, Any]:
        """``vary`` is a strength parameter, or "curve" for pairs of cohesion and friction."""
        if self.section.sides.base_strengths and self.method == Method.SARMA:
            raise InputError("The strengths under sarma replace the material's; remove them to back-analyse it.")
        back, stress = BackAnalysis(self.section.model, self._analyse, target, material), self.section.units.stress
        if vary == "curve":
            return {
                "target": target,
                "curve": [{"friction_angle": angle, "cohesion": c / stress} for angle, c in back.curve()],
            }
        name, value = back.parameter(vary)
        return {
            "target": target,
            "parameter": name,
            "value": value if value is None or name == "friction_angle" else value / stress,
        }
