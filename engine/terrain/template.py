"""A bench template, and the wall that it leaves when it is cut into a section. Lengths are metres."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Values
from ..cautions import Caution, Concern
from ..errors import InputError
from .grid import Grid
from .profile import Path, simplified
from .wall import Face, Wall

#: Metres by which the ground may fall short of the template and still be taken to fill it.
SLACK = 0.5
MOST_BENCHES = 200


@dataclass(frozen=True)
class Template:
    height: float
    angle: float
    width: float

    @property
    def run(self) -> float:
        """Of one face, in plan."""
        return self.height / math.tan(math.radians(self.angle))

    @property
    def inter_ramp_angle(self) -> float:
        """From toe to toe.

        >>> round(Template(40, math.degrees(math.atan(4)), 30).inter_ramp_angle, 6)
        45.0
        """
        return math.degrees(math.atan2(self.height, self.run + self.width))


def rise_at(distance: Array, height: float, run: Values, width: Values) -> Array:
    """Above the floor, at a distance behind the lowest toe."""
    benches, beyond = np.divmod(np.maximum(distance, 0), run + width)
    return height * (benches + np.minimum(beyond / run, 1))


def distance_to(rise: Array, height: float, run: Values, width: Values) -> Array:
    """Behind the lowest toe, where the wall first reaches this height above the floor."""
    return np.maximum(rise, 0) / height * run + np.maximum(np.ceil(rise / height - 1e-6) - 1, 0) * width


@dataclass(frozen=True, eq=False)
class Blank:
    """Ground to cut a template into, as a wall that need have no faces.

    The design has its toe at ``toe``, or its top at ``crest``. With neither, it stands ``pushback``
    behind the foremost place at which the rock would fill it. Beyond ``surveyed`` the ground is taken as level.
    """

    ground: Wall
    floor: float
    surveyed: float
    toe: float | None = None
    crest: float | None = None
    pushback: float = 0.0

    @classmethod
    def behind(cls, wall: Wall, grid: Grid, length: float, floor: float, **anchor: float) -> Blank:
        """With the wall's line carried on ``length`` further into the hill."""
        path, (end, along) = wall.path, wall.knots[-1]
        leg = int(path.leg(np.array(along - 1e-6)))
        stretch = (along - wall.knots[-2, 1]) / (end - wall.knots[-2, 0])
        distances = np.append(path.distances[: leg + 1], along + length * stretch)
        vertices = np.vstack(
            [path.vertices[: leg + 1], path.vertices[leg] + path.headings[leg] * np.diff(distances)[-1]]
        )
        longer = replace(
            wall,
            path=Path(path.locality, vertices, distances),
            knots=np.vstack([wall.knots[:-1], [end + length, distances[-1]]]),
        )
        x = np.linspace(end, end + length, math.ceil(length / max(wall.cell, 0.5)) + 1)[1:]
        heights = grid.heights(longer.map_points(x))
        known = np.isfinite(heights)
        points = np.vstack([wall.ground, np.column_stack([x, heights])[known]])
        ground = simplified(np.append(points[:, 0], x[-1] + 1e-3), np.append(points[:, 1], points[-1, 1]), 0.1)
        return cls(replace(longer, ground=ground), floor, float(points[-1, 0]), **anchor)

    def _toe(self, template: Template) -> float:
        wall, shape = self.ground, (template.height, template.run, template.width)
        if self.toe is not None:
            return self.toe
        if self.crest is not None:
            return self.crest - float(distance_to(wall.ground_at(np.array(self.crest)) - self.floor, *shape))
        first, top = wall.faces[0].toe, wall.faces[-1].crest
        x = np.linspace(first[0], top[0], 2000)
        rise = wall.ground_at(x) - self.floor
        # Each point of the old face must lie in front of the template, unless a bench passes just over it.
        on_bench = np.abs((rise + SLACK) % template.height - SLACK) < SLACK
        behind = x - distance_to(np.where(on_bench, rise + SLACK, rise), *shape)
        return float(max(behind.max(), first[0] if self.floor >= first[1] - SLACK else -np.inf)) + self.pushback

    def cut(self, template: Template, least_height: float) -> tuple[Wall, float]:
        """The designed wall, and the square metres of rock that are dug from the section."""
        old, toe = self.ground, self._toe(template)
        count = min(math.ceil((old.ground[:, 1].max() - self.floor) / template.height) + 1, MOST_BENCHES)
        steps = np.arange(max(count, 1))[:, None]
        corners = np.stack(
            [
                toe + steps * (template.run + template.width) + [0, template.run],
                self.floor + template.height * (steps + np.array([0, 1])),
            ],
            axis=-1,
        )
        x = np.unique(np.concatenate([old.ground[:, 0], corners[..., 0].ravel()]))
        cover = old.ground_at(x) - np.interp(x, *corners.reshape(-1, 2).T)
        out = np.flatnonzero((x > toe) & (cover < -SLACK))
        buried = np.flatnonzero((x >= toe) & (cover >= 0) & (x < x[out[0]])) if len(out) else out
        if not len(out) or x[out[0]] > old.ground[-1, 0]:
            raise InputError("the designed wall does not reach the surface; steepen it")
        last = buried[-1] if len(buried) else out[0] - 1
        top = float(np.interp(0, -cover[last : last + 2], x[last : last + 2]))
        summit = (top, float(np.interp(top, *corners.reshape(-1, 2).T)))
        ends = [(tuple(low), min(tuple(high), summit)) for low, high in corners.tolist() if low[0] < top]
        tall = [pair for pair in ends if pair[1][1] - pair[0][1] >= min(least_height, 0.9 * template.height)]
        if not tall:
            raise InputError("the design leaves no face here")
        faces = tuple(Face(low, high, template.angle, old.direction) for low, high in tall)
        height = faces[-1].crest[1] - self.floor
        start = max(toe - max(15, 0.75 * height), old.ground[0, 0])
        end = min(top + max(30, 1.75 * height), old.ground[-1, 0])
        if start > toe - 1:
            raise InputError("the designed toe falls off the start of the section")
        every = np.unique(np.append(x, [start, top, end]))
        before, shaped = old.ground_at(every), np.interp(every, *corners.reshape(-1, 2).T)
        after = np.where(every < toe, np.minimum(before, shaped), np.where(every <= top, shaped, before))
        dug = np.maximum(before - after, 0)
        kept, bends = (
            (every >= start) & (every <= end),
            old.knots[(old.knots[:, 0] > start) & (old.knots[:, 0] < end), 0],
        )
        knots = np.concatenate([[start], bends, [end]])
        note = "The designed wall nears the edge of the DEM, beyond which the ground was taken as level."
        shift = np.array([start, 0.0])
        wall = replace(
            old,
            knots=np.column_stack([knots - start, np.interp(knots, *old.knots.T)]),
            ground=simplified(every[kept], after[kept], 1e-3) - shift,
            faces=tuple(
                replace(each, toe=(each.toe[0] - start, each.toe[1]), crest=(each.crest[0] - start, each.crest[1]))
                for each in faces
            ),
            cell=min(old.cell, 0.25),
            gaps=0,
            cautions=(Caution(Concern.OFF_THE_DEM, note),) if top + height / 2 > self.surveyed else (),
        )
        return wall, float(((dug[1:] + dug[:-1]) / 2 * np.diff(every)).sum())
