"""The one record that declares a failure mode. The results, styles, dock and report all read it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .finding import Finding
from .scenario import Scenario


def at_peak_strength(scenario: Scenario) -> float | None:
    """The required FS in every load case but the residual one, which is of the rock mass alone."""
    return None if scenario.load_case.name == "residual" else scenario.required


@dataclass(frozen=True)
class Mode:
    #: As the results store it. A released name never changes.
    name: str
    title: str
    #: As #RRGGBB, on the map and in the figures.
    colour: str
    #: Gives the worst mechanism, and after it any that stand in where the chosen method had no answer.
    check: Callable[[Scenario], list[Finding]]
    #: The shape of its marker on the survey map, by QGIS's name for it.
    marker: str = "triangle"
    #: Its paragraph in the report's methods.
    method: str = ""
    #: What a finding must reach in a scenario; None where the mode is not checked.
    required: Callable[[Scenario], float | None] = at_peak_strength
    #: False where it is judged by a share and not by a factor of safety.
    has_fos: bool = True
    #: Whether its volume and support are for a metre of wall, and not for one whole block.
    per_metre: bool = True
    #: Its blocks in the plural, where it moves on the fabric and so is judged by a probability too.
    on_fabric: str = ""
    #: What its share is, where it has no FS.
    share_is: str = "retained"
    #: A slow mode is checked last, since a search for a design stops at the first failure.
    is_slow: bool = False
