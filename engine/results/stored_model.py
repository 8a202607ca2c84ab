"""A map section as a section file, kept in the results so that it can be redrawn, exported and solved again."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..checks.assessment import Assessment
from ..checks.check import governing
from ..checks.modes import MODES
from ..checks.rock_mass import ROCK_MASS, limits_at
from ..errors import InputError
from ..joints.survey import Survey
from ..section.geology import spans_in
from ..section.located import Trace
from ..section.section import Section
from ..section_file.file import SectionFile, parse_section, section_content
from ..site.site import Site
from ..slices.result import Result, SliceRow
from ..terrain.wall import Face
from ..units import IMPERIAL, METRIC, length_unit_name
from .strength_rows import chart_content

_MOST_PLANES, _MOST_MAJORS = 2000, 40


def stored_content(found: Assessment, section: Section, site: Site) -> dict[str, Any]:
    """The static model. Its ``checks``, which ``solve`` ignores, are in metres whatever its units."""
    units = IMPERIAL if length_unit_name(site.system.length).startswith("ft") else METRIC
    settings, wall, worst = site.settings, section.wall, governing(found.checks)
    content = section_content(found.cut.name, section.model, section.limits, units)
    variants, worst_of = {}, {mode: governing([c for c in found.checks if c.mode is mode]) for mode in MODES.values()}
    for case in settings.load_cases:
        for scale in dict.fromkeys(check.scale for check in found.checks):
            variant = section_content(
                "",
                replace(section.model_for(case, settings), regions=section.model.regions[:1]),
                limits_at(section, scale),
                units,
            )
            keys = ["kh", "tension_crack", "search"]
            if case.name == "residual":
                keys.append("materials")
            variants[f"{scale} {case.name}"] = {key: variant[key] for key in keys}
    fabric, course = section.fabric, section.rockfall.course
    joints = fabric.survey[:: -(-len(fabric.survey) // _MOST_PLANES) or 1]
    edges = [x for span in spans_in(wall, site.boundary) for x in span] if site.boundary else []
    content["checks"] = {
        "variants": variants,
        "mechanisms": [
            {
                "mode": c.mode.name,
                "scale": c.scale,
                "load_case": c.load_case,
                "summary": c.summary,
                "verdict": c.verdict,
                "governs": c is worst,
                "worst_of_mode": c is worst_of.get(c.mode),
                "face": c.finding.faces and c.finding.faces[0],
                "surface": c.finding.surface.round(4).tolist(),
                "histogram": (c.finding.risk and c.finding.risk.histogram) or None,
                "draws": c.finding.chance.shown.round(2).tolist()
                if c.finding.chance and c.finding.chance.forming
                else [],
                "slices": _slices(c.finding.slices),
                "sides": c.finding.slices and c.finding.slices.sides.round(4).tolist(),
            }
            for c in found.checks
        ],
        "faces": [[*face.toe, *face.crest, face.angle, face.direction] for face in wall.faces],
        "path": np.column_stack([wall.knots[:, 0], wall.map_points(wall.knots[:, 0])]).tolist(),
        "downhill": bool(np.argmin(np.hypot(*(found.cut.points[[0, -1]] - wall.map_points(wall.knots[0, 0])).T))),
        "direction": wall.direction,
        "overall_angle": wall.overall_angle,
        "permit": [x for x in edges if wall.ground[0, 0] + 0.01 < x < wall.ground[-1, 0] - 0.01],
        "samples": [[each.name, each.x] for each in section.data.attachments if each.sample is not None],
        "planes": list(zip(joints.dip.round(2).tolist(), joints.dip_direction.round(2).tolist(), joints.set_name)),
        "majors": [[each.name, each.dip, each.dip_direction, []] for each in fabric.majors[:_MOST_MAJORS]]
        + [
            [each.name, each.dip, each.dip_direction, [line.round(3).tolist() for line in each.lines]]
            for each in section.located.traces
        ],
        "friction": None if fabric.missing else float(np.median(fabric.readings.strength.friction_angle)),
        "lateral_limit": settings.lateral_limit,
        "rockfall": found.fallen
        and {
            "ground": np.column_stack([course.x, course.y]).round(2).tolist(),
            "paths": [path.round(2).tolist() for path in found.fallen.paths],
            "fences": [[each.x, each.height] for each in course.fences],
            "standoff": wall.faces[0].toe[0] - found.fallen.standoff,
            "is_open": found.fallen.is_open,
        },
        "strength": chart_content(section.main, settings.residual),
    }
    return content


def _slices(result: Result | None) -> list[list[Any]]:
    columns = zip(*(vars(row).values() for row in (result.slices if result else ())))
    rounded = (
        np.round(each, 3).tolist() if set(map(type, each)) == {float} else map(_rounded, each) for each in columns
    )
    return list(map(list, zip(*rounded)))


def _rounded(value: Any) -> Any:
    return round(value, 3) if isinstance(value, float) else value


@dataclass(frozen=True, eq=False)
class Mechanism:
    mode: str
    scale: str
    load_case: str
    summary: str
    verdict: str
    governs: bool
    worst_of_mode: bool
    face: int | None
    surface: Array
    histogram: list[int] | None
    slices: tuple[SliceRow, ...]
    sides: Array
    #: Rows of (east, north, up, 1 if it fails): some draws' poles, or their lines of intersection.
    draws: Array

    @classmethod
    def of(cls, content: dict[str, Any]) -> Mechanism:
        arrays = {
            "surface": np.reshape(content["surface"], (-1, 2)),
            "sides": np.reshape(content["sides"] or [], (-1, 4)),
            "draws": np.reshape(content.get("draws", []), (-1, 4)),
        }
        return cls(**{**content, **arrays, "slices": tuple(SliceRow(*row) for row in content["slices"])})


class StoredSection:
    """A row of ``section_models`` read back. Lengths are metres."""

    def __init__(self, text: str) -> None:
        self._content = json.loads(text)
        extras = self._extras = self._content["checks"]
        self.file = parse_section(self._content)
        self.mechanisms = [Mechanism.of(each) for each in extras["mechanisms"]]
        self.faces = [
            Face((toe_x, toe_y), (crest_x, crest_y), angle, direction)
            for toe_x, toe_y, crest_x, crest_y, angle, direction in extras["faces"]
        ]
        self._path = np.array(extras["path"])
        #: Whether the line was drawn from the crest to the floor.
        self.downhill: bool = extras["downhill"]
        self.direction: float = extras["direction"]
        self.overall_angle: float = extras["overall_angle"]
        self.permit: list[float] = extras["permit"]
        self.samples: list[tuple[str, float]] = [(name, x) for name, x in extras["samples"]]
        self.friction: float | None = extras["friction"]
        self.lateral_limit: float = extras["lateral_limit"]
        #: Of the wall's main material.
        self.strength: dict[str, Any] = extras["strength"]
        #: Its ground with any berms and ditches, some rocks' paths, its fences and the x of its stand-off.
        self.rockfall: dict[str, Any] | None = extras["rockfall"]
        #: The major structures. Those from the joint sheet have no place, and so no lines.
        self.majors = [
            Trace(name, dip, direction, [np.array(line) for line in lines])
            for name, dip, direction, lines in extras.get("majors", ())
        ]
        dips, directions, names = ([plane[i] for plane in extras["planes"]] for i in range(3))
        self.joints = replace(Survey.of(np.array(dips), np.array(directions)), set_name=np.array(names, dtype=object))

    @property
    def governing(self) -> Mechanism | None:
        return next((each for each in self.mechanisms if each.governs), None)

    def map_points(self, x: Array) -> Array:
        return np.stack([np.interp(x, self._path[:, 0], self._path[:, axis]) for axis in (1, 2)], axis=-1)

    def variant(self, scale: str, load_case: str) -> tuple[SectionFile, Array]:
        """The file whose search repeats one rock-mass check, and that check's critical surface."""
        variants = self._extras["variants"]
        if f"{scale} {load_case}" not in variants:
            raise InputError(f"{self.file.name} has no {scale} {load_case} check; it has: {', '.join(variants)}.")
        surface = next(
            m.surface for m in self.mechanisms if (m.mode, m.scale, m.load_case) == (ROCK_MASS.name, scale, load_case)
        )
        return parse_section({**self._content, **variants[f"{scale} {load_case}"]}), surface
