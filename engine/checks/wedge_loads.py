"""Wedges in their slopes, with the water, loads and support that act on them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, Values
from ..blocks.rigid import UP, Movement, cross, dot, size, taken, vectors_of
from ..blocks.support import force_needed
from ..blocks.wedge import Wedges, slide, wedges
from ..rock.joint_strength import JointStrength
from ..section.scales import Slopes
from .scenario import Scenario

#: The ground behind a crest is taken to rise at no more than this share of the plunge of the line of intersection.
#: Ground that rose more steeply than the line would never close the wedge.
_STEEPEST_UPPER = 0.8


def _centroids(parts: int) -> Array:
    """Of the equal triangles that a triangle falls into when each edge is cut in ``parts``, as shares of two edges."""
    corners = [(first, second) for first in range(parts) for second in range(parts - first)]
    centroids = [(first + third, second + third) for first, second in corners for third in (1 / 3, 2 / 3)]
    return np.array([each for each in centroids if sum(each) < parts]) / parts


#: Points on a joint, as shares of its two edges from the toe, over which water pressure is averaged.
_POINTS = _centroids(8)


@dataclass(frozen=True, eq=False)
class JointPairs:
    """The two joints of each row of a batch, and their line of intersection."""

    normals: tuple[Array, Array]
    lengths: tuple[Array, Array]
    strengths: tuple[JointStrength, JointStrength]
    lines: Array

    @classmethod
    def of(cls, first: tuple[Array, Array, JointStrength], second: tuple[Array, Array, JointStrength]) -> JointPairs:
        """From the normals, lengths and strengths of each side."""
        return cls((first[0], second[0]), (first[1], second[1]), (first[2], second[2]), cross(first[0], second[0]))

    def __getitem__(self, rows: Array) -> JointPairs:
        return JointPairs(
            (taken(self.normals[0], rows), taken(self.normals[1], rows)),
            (self.lengths[0][rows], self.lengths[1][rows]),
            (self.strengths[0][rows], self.strengths[1][rows]),
            taken(self.lines, rows),
        )

    def may_form(self, slopes: Slopes) -> tuple[Array, ...]:
        """The numbers of the slope and the pair wherever there may be a wedge. Elsewhere there is none.

        Its line must plunge out of the face. And its first joint, which runs from its toe to the crest, must be as
        long as the lowest wedge of the scale is high.
        """
        daylights = dot(self.lines, slopes.normal[:, None]) * self.lines[:, 2] < 0
        return (daylights & (self.lengths[0] >= 0.999 * slopes.least_height[:, None])).nonzero()


@dataclass(frozen=True, eq=False)
class LoadedWedges:
    """Wedges, each in its own slope, with everything that acts on them."""

    scenario: Scenario
    slopes: Slopes
    shapes: Wedges
    strengths: tuple[JointStrength, JointStrength]
    fill: Values

    def depth(self, points: Array) -> Array:
        """How far into its slope a point of each lies, from its toe."""
        return dot(points, self.slopes.inward)

    @cached_property
    def toes(self) -> tuple[Array, Array]:
        """On the wall's profile. A wedge that is lower than its slope breaks out under the crest."""
        slopes = self.slopes
        lift = slopes.height - self.shapes.corners[0][:, 2]
        return slopes.toe_x + lift / np.tan(np.radians(slopes.angle)), slopes.toe_y + lift

    @property
    def backs(self) -> tuple[Array, Array]:
        """Where each line of intersection ends, on the wall's profile."""
        far, kept = self.shapes.corners[2], self.shapes.kept
        return self.toes[0] + self.depth(far) * kept, self.toes[1] + far[:, 2] * kept

    def slide(self, support: Array | None = None) -> Movement:
        """With ``support`` kN of active bolting added to what is there."""
        active, passive = self._bolting
        return slide(
            self.shapes,
            self.strengths,
            self.scenario.section.main.unit_weight.value,
            pressures=self._pressures,
            kh=self.scenario.load_case.kh,
            surcharge=self._surcharge,
            force=active if support is None else active + support[:, None] * self._along_bolts,
            passive_force=passive,
        )

    def support_needed(self) -> float:
        """kN, for the wedge that needs most."""
        weight = self.shapes.volume * self.scenario.section.main.unit_weight.value
        return float(force_needed(lambda force: self.slide(force).fos, self.scenario.required, weight).max())

    def least_cohesion(self, sliding: Movement) -> float:
        """kPa on the joints that they rest on, for the wedge that needs most to reach FS 1."""
        areas = [self.shapes.areas[joint] * (sliding.contact >> joint & 1) for joint in (0, 1)]
        own = sum(strength.cohesion * area for strength, area in zip(self.strengths, areas))
        needed = (own + (1 - np.minimum(sliding.fos, 1)) * sliding.driving) / np.maximum(sum(areas), 1e-9)
        return float(needed[(sliding.fos < 1) & (sliding.contact > 0)].max(initial=-np.inf))

    @cached_property
    def _along_bolts(self) -> Array:
        plunge = math.radians(self.scenario.settings.bolt_plunge)
        return self.slopes.inward * math.cos(plunge) - UP * math.sin(plunge)

    @cached_property
    def _bolting(self) -> tuple[Values, Values]:
        """The active and the passive force of the bolts that are there."""
        if not self.scenario.section.model.anchors:
            return 0.0, 0.0
        return self._bolt_force(False)[:, None] * self._along_bolts, self._bolt_force(True)[:, None] * self._along_bolts

    @cached_property
    def _pressures(self) -> tuple[Values, Values, Values]:
        """On each joint and on the crack: the worse of the water that fills them and the water table."""
        model, water = self.scenario.section.model, self.scenario.section.model.water_unit_weight
        filled = self.shapes.filled_pressures(self.fill, water) if np.count_nonzero(self.fill) else (0.0, 0.0, 0.0)
        if model.water_line is None:
            return filled
        first, second, crack = (np.maximum(own, water * head) for own, head in zip(filled, self._heads()))
        return first, second, crack

    def _heads(self) -> list[Array]:
        """Mean height of the water table above each joint, and its equivalent on the crack."""
        (toe_x, toe_y), (*crests, far) = self.toes, self.shapes.corners
        foot, heads = far * self.shapes.kept[:, None], []
        for crest in crests:
            depths = _POINTS[:, :1] * self.depth(crest) + _POINTS[:, 1:] * self.depth(far)
            heights = _POINTS[:, :1] * crest[:, 2] + _POINTS[:, 1:] * far[:, 2]
            kept = depths <= self.depth(foot) + np.where(self.shapes.kept < 1, 0, np.inf)
            head = np.maximum(self.scenario.water_level(toe_x + depths) - toe_y - heights, 0)
            heads.append((head * kept).sum(axis=0) / np.maximum(kept.sum(axis=0), 1))
        head = np.maximum(self.scenario.water_level(toe_x + self.depth(foot)) - toe_y - foot[:, 2], 0)
        return [*heads, head / 3 * np.minimum(head / np.maximum(self.shapes.crack_depth, 1e-9), 1) ** 2]

    def _bolt_force(self, passive: bool) -> Array:
        """Each row counts over the wedge's width at its level, if it reaches past the line of intersection."""
        (toe_x, toe_y), (first, second, far) = self.toes, self.shapes.corners
        width, total = size(first - second), np.zeros(len(far))
        for anchor in self.scenario.section.model.anchors:
            share = (anchor.head[1] - toe_y) / np.maximum(first[:, 2], 1e-9)
            beyond = (anchor.end[0] - toe_x) * far[:, 2] > (anchor.end[1] - toe_y) * self.depth(far)
            total += anchor.force * width * share * ((share > 0) & (share <= 1) & beyond & (anchor.passive == passive))
        return total

    @cached_property
    def _surcharge(self) -> Values:
        """Loads on the wedge's top, a triangle that narrows from the crest to its far corner."""
        if not self.scenario.section.model.surcharges:
            return 0.0
        first, second, far = self.shapes.corners
        crest = self.toes[0] + self.depth(first)
        depth, total = np.maximum(self.depth(far - first), 1e-9), np.zeros(len(far))
        for load in self.scenario.section.model.surcharges:
            near, beyond = (1 - np.clip(x - crest, 0, self.shapes.crest_loss) / depth for x in (load.x0, load.x1))
            total += load.pressure0 * size(first - second) * depth * (near**2 - beyond**2) / 2
        return total


def load_wedges(
    scenario: Scenario, slopes: Slopes, pairs: JointPairs, fill: Values, crack: float = 1.0
) -> LoadedWedges:
    """For each row, the largest wedge that the joints' lengths allow, cut off at the back of the bench or at the share
    ``crack`` of its depth.
    """
    climb = np.arctan2(np.abs(pairs.lines[:, 2]), np.abs(dot(pairs.lines, slopes.inward)))
    rise = np.minimum(np.radians(slopes.upper_angle), _STEEPEST_UPPER * climb)
    lean = -np.sin(rise)
    upper = vectors_of(lean * slopes.inward[:, 0], lean * slopes.inward[:, 1], np.cos(rise))
    shapes, height = wedges(*pairs.normals, slopes.normal, upper, slopes.height, slopes.width), slopes.height
    if any(np.isfinite(each).any() for each in pairs.lengths):
        shares = (length / np.maximum(needed, 1e-9) for length, needed in zip(pairs.lengths, shapes.joint_lengths()))
        share = np.minimum(1.0, np.minimum(*shares))
        shapes, height = shapes.scaled(share), share * height
    if crack < 1:
        shapes = wedges(*pairs.normals, slopes.normal, upper, height, crack * shapes.crest_loss)
    shapes = replace(shapes, exists=shapes.exists & (height >= slopes.least_height))
    return LoadedWedges(scenario, slopes, shapes, pairs.strengths, fill)
