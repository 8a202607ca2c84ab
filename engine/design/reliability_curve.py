"""How the reliability of a designed bench changes with the angle of its faces."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from ..checks.reliability import reliabilities
from ..checks.scenario import Scenario
from ..errors import InputError
from ..section.section import prepare
from ..site.site import Site
from ..slices.frame import Frame
from ..terrain.template import Blank, Template

#: Degrees: the face angles on the curve, beside the design's own.
_ANGLES = range(45, 90, 5)


def reliability_curve(
    site: Site, blanks: Sequence[Blank], template: Template, checkpoint: Callable[[], None]
) -> dict[float, float]:
    """By face angle: the least reliability of any bench on these sections, at the template's height and width."""
    curve = {}
    for angle in sorted({*map(float, _ANGLES), float(template.angle)}):
        chances: list[float] = []
        for blank in blanks:
            checkpoint()
            with suppress(InputError):  # the template leaves no wall here
                wall = blank.cut(replace(template, angle=angle), site.metres("min_face_height"))[0]
                section = prepare(site, wall, is_surveyed=False)
                scenario = Scenario(section, Frame(section.model, 1), "bench", site.settings.load_cases[0], checkpoint)
                chances += [each.chance for each in reliabilities(scenario) if each.chance is not None]
        if chances:
            curve[angle] = min(chances)
    return curve
