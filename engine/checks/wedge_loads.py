"""Wedges in one slope, with the water, loads and support that act on them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Values
from ..blocks.rigid import UP, Movement, cross, size
from ..blocks.support import force_needed
from ..blocks.wedge import Wedges, slide, wedges
from ..joints.orientation import normal
from ..rock.joint_strength import JointStrength
from ..section.scales import Slope
from ..terrain.coordinates import heading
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
class LoadedWedges:
    """Wedges in one slope with everything that acts on them."""

    scenario: Scenario
    slope: Slope
    shapes: Wedges
    strengths: tuple[JointStrength, JointStrength]
    fill: Values

    @property
    def inward(self) -> Array:
        """The level unit vector into the slope."""
        return np.append(-heading(self.slope.direction), 0.0)

    @property
    def toes(self) -> tuple[Array, Array]:
        """On the wall's profile. A wedge that is lower than its slope breaks out under the crest."""
        lift = self.slope.height - self.shapes.corners[0][:, 2]
        return self.slope.toe[0] + lift / math.tan(math.radians(self.slope.angle)), self.slope.toe[1] + lift

    def slide(self, support: Values = 0.0) -> Movement:
        """With ``support`` kN of active bolting added to what is there."""
        scenario, shapes = self.scenario, self.shapes
        plunge = math.radians(scenario.settings.bolt_plunge)
        bolt = self.inward * math.cos(plunge) - UP * math.sin(plunge)
        model = scenario.section.model
        active, passive = (self._bolt_force(kind)[:, None] * bolt if model.anchors else 0.0 for kind in (False, True))
        force = active + np.reshape(support, (-1, 1)) * bolt
        water = scenario.section.model.water_unit_weight
        pressures = shapes.filled_pressures(self.fill, water)
        if scenario.section.model.water_line is not None:
            first, second, crack = (np.maximum(filled, water * head) for filled, head in zip(pressures, self._heads()))
            pressures = first, second, crack
        return slide(
            shapes,
            self.strengths,
            scenario.section.main.unit_weight.value,
            pressures=pressures,
            kh=scenario.load_case.kh,
            surcharge=self._surcharge() if model.surcharges else 0.0,
            force=force,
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

    def _heads(self) -> list[Array]:
        """Mean height of the water table above each joint, and its equivalent on the crack."""
        (toe_x, toe_y), (*crests, far) = self.toes, self.shapes.corners
        foot, heads = far * self.shapes.kept[:, None], []
        for crest in crests:
            points = _POINTS[:, :1, None] * crest + _POINTS[:, 1:, None] * far
            kept = points @ self.inward <= foot @ self.inward + np.where(self.shapes.kept < 1, 0, np.inf)
            head = np.maximum(self.scenario.water_level(toe_x + points @ self.inward) - toe_y - points[..., 2], 0)
            heads.append((head * kept).sum(axis=0) / np.maximum(kept.sum(axis=0), 1))
        head = np.maximum(self.scenario.water_level(toe_x + foot @ self.inward) - toe_y - foot[:, 2], 0)
        return [*heads, head / 3 * np.minimum(head / np.maximum(self.shapes.crack_depth, 1e-9), 1) ** 2]

    def _bolt_force(self, passive: bool) -> Array:
        """Each row counts over the wedge's width at its level, if it reaches past the line of intersection."""
        (toe_x, toe_y), (first, second, far) = self.toes, self.shapes.corners
        width, total = size(first - second), np.zeros(len(far))
        for anchor in self.scenario.section.model.anchors:
            share = (anchor.head[1] - toe_y) / np.maximum(first[:, 2], 1e-9)
            beyond = (anchor.end[0] - toe_x) * far[:, 2] > (anchor.end[1] - toe_y) * (far @ self.inward)
            total += anchor.force * width * share * ((share > 0) & (share <= 1) & beyond & (anchor.passive == passive))
        return total

    def _surcharge(self) -> Array:
        """Loads on the wedge's top, a triangle that narrows from the crest to its far corner."""
        first, second, far = self.shapes.corners
        crest = self.toes[0] + first @ self.inward
        depth, total = np.maximum((far - first) @ self.inward, 1e-9), np.zeros(len(far))
        for load in self.scenario.section.model.surcharges:
            near, beyond = (1 - np.clip(x - crest, 0, self.shapes.crest_loss) / depth for x in (load.x0, load.x1))
            total += load.pressure0 * size(first - second) * depth * (near**2 - beyond**2) / 2
        return total


def load_wedges(
    scenario: Scenario,
    slope: Slope,
    normals: tuple[Array, Array],
    lengths: tuple[Values, Values],
    strengths: tuple[JointStrength, JointStrength],
    fill: Values,
    crack: float = 1.0,
) -> LoadedWedges:
    """The largest wedge that the joints' lengths allow, cut off at the back of the bench or at the share
    ``crack`` of its depth.
    """
    face, inward = normal(slope.angle, slope.direction), np.append(-heading(slope.direction), 0.0)
    line = cross(*normals)
    climb = np.degrees(np.arctan2(np.abs(line[:, 2]), np.abs(line @ inward)))
    upper = normal(np.minimum(slope.upper_angle, _STEEPEST_UPPER * climb), slope.direction)
    whole = wedges(*normals, face, upper, slope.height, slope.width)
    shares = (length / np.maximum(needed, 1e-9) for length, needed in zip(lengths, whole.joint_lengths()))
    share = np.minimum(1.0, np.minimum(*shares))
    shapes = whole if (share == 1).all() else wedges(*normals, face, upper, slope.height * share, slope.width * share)
    if crack < 1:
        shapes = wedges(*normals, face, upper, slope.height * share, crack * shapes.crest_loss)
    tall = share * slope.height >= slope.least_height
    return LoadedWedges(scenario, slope, replace(shapes, exists=shapes.exists & tall), strengths, fill)
