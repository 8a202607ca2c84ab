"""Find the steepest face, and then the narrowest bench, with which some sections meet every criterion."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..checks.assessment import each_check
from ..checks.finding import State
from ..checks.modes import MODES
from ..checks.reliability import RELIABILITY
from ..checks.rockfall import ROCKFALL
from ..errors import InputError
from ..section.section import prepare
from ..settings.settings import SCALES
from ..site.site import Site
from ..terrain.benches import ritchie_width
from ..terrain.template import Blank, Template

#: Degrees and metres by which a wall may be built steeper and narrower than its design, and still pass.
#: They are about the error of measuring it from a DEM.
ANGLE_MARGIN, WIDTH_MARGIN = 2.0, 0.5
FLATTEST = 25
#: The widest bench tried, in bench heights.
_WIDEST = 4.0
_FLATTENING = 6


@dataclass(frozen=True)
class Design:
    """``face_limit`` and ``width_limit`` say what stops a steeper face and a narrower bench.

    Where ``meets`` is false no template passes, and this is the gentlest that was tried.
    """

    template: Template
    face_limit: str
    width_limit: str
    meets: bool = True


@dataclass(eq=False)
class Designer:
    site: Site
    blanks: Sequence[Blank]
    checkpoint: Callable[[], None]
    _known: dict[tuple[int, Template, bool], str] = field(default_factory=dict)

    @property
    def width_step(self) -> float:
        """A foot, or half a metre."""
        return self.site.system.length if abs(self.site.system.length - 0.3048) < 1e-3 else 0.5

    def _objection(self, number: int, template: Template, faces_only: bool) -> str:
        """The first check that stands in a template's way, or empty text."""
        key = number, template, faces_only
        if key not in self._known:
            self._known[key] = self._first_objection(self.blanks[number], template, faces_only)
        return self._known[key]

    def _first_objection(self, blank: Blank, template: Template, faces_only: bool) -> str:
        self.checkpoint()
        built = Template(
            template.height, min(template.angle + ANGLE_MARGIN, 89), max(template.width - WIDTH_MARGIN, 0.1)
        )
        try:
            section = prepare(self.site, blank.cut(built, self.site.metres("min_face_height"))[0], is_surveyed=False)
        except InputError as error:
            return str(error)
        if not faces_only:
            for check in each_check(section, self.checkpoint, SCALES[:1], [ROCKFALL, RELIABILITY]):
                if check.verdict == "fail" or (check.verdict == "not_assessed" and check.mode is ROCKFALL):
                    return "rockfall retention" if check.mode is ROCKFALL else "bench reliability"
        scales = SCALES[:1] if faces_only else SCALES[::-1]
        modes = [mode for mode in MODES.values() if mode.has_fos]
        for check in each_check(section, self.checkpoint, scales, modes, wants_reach=False):
            what = f"{check.mode.title.lower()} at {check.scale.replace('_', '-')} scale"
            if check.load_case != "static":
                what += f", {check.load_case}"
            if check.verdict == "fail":
                return what
            # Data that no geometry can make up for leave the design incomplete, which its rerun says.
            lacking = check.load_case == "residual" or check.finding.reason == section.fabric.missing
            if check.finding.state is State.NOT_ASSESSED and not lacking:
                return f"{what} (not assessed)"
        return ""

    def _first_passing(self, templates: list[Template], faces_only: bool, limit: str) -> tuple[int | None, str]:
        """The first of ever gentler templates that every section passes, by halves; and what stopped the one before."""
        at, passed, number = 0, 0, 0
        while passed < len(self.blanks):
            objection = self._objection(number, templates[at], faces_only)
            if objection:
                low, limit, stride, passed = at, objection, 2, 0
                # Strides that double, since a few steps are often enough and far templates may fail in new ways.
                while objection and at < len(templates) - 1:
                    low, limit, at = at, objection, min(at + stride, len(templates) - 1)
                    objection, stride = self._objection(number, templates[at], faces_only), 2 * stride
                if objection:
                    return None, limit
                while at - low > 1:
                    middle = (low + at) // 2
                    objection = self._objection(number, templates[middle], faces_only)
                    low, at, limit = (middle, at, objection) if objection else (low, middle, limit)
            passed, number = passed + 1, (number + 1) % len(self.blanks)
        return at, limit

    def design(self) -> Design:
        site, step = self.site, self.width_step
        height, given = site.metres("design_height"), site.optional_metres("least_width")
        least = ritchie_width(height) + WIDTH_MARGIN if given is None else given
        first = math.ceil(least / step - 1e-6)
        widths = [step * number for number in range(first, max(math.ceil(_WIDEST * height / step), first) + 1)]
        angles = range(math.floor(site.settings.steepest_face), FLATTEST - 1, -1)
        at, face_limit = self._first_passing(
            [Template(height, each, widths[0]) for each in angles], True, "the steepest face allowed"
        )
        narrowest = "the Ritchie width" if given is None else "the narrowest bench allowed"
        for angle in () if at is None else angles[at::_FLATTENING]:
            templates = [Template(height, angle, width) for width in widths]
            at, width_limit = self._first_passing(templates, False, narrowest)
            if at is not None:
                return Design(templates[at], face_limit, width_limit)
            face_limit = width_limit
        return Design(Template(height, FLATTEST, widths[0]), face_limit, face_limit, meets=False)
