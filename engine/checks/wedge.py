"""Wedges on each pair of joint sets, in each slope of one scale."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Values
from ..blocks.support import force_needed
from ..blocks.wedge import CONTACTS, UP, Sliding, Wedges, slide, wedges
from ..cautions import Caution, Concern
from ..joints.orientation import normal
from ..rock.joint_strength import JointStrength
from ..sampling import Hypercube
from ..section.fabric import Family
from ..section.scales import Slope, slopes
from ..terrain.coordinates import heading
from .block_case import BlockCase, finite, worst
from .check import Finding, State

METHOD = "vector_wedge"
#: Points on a joint's triangle, as shares of its two edges from the toe, for averaging water pressure.
_POINTS = (
    np.array(
        [
            (i + third, j + third)
            for i in range(8)
            for j in range(8 - i)
            for third in (1 / 3, 2 / 3)
            if i + j + 2 * third < 8
        ]
    )
    / 8
)


@dataclass(frozen=True, eq=False)
class _Loaded:
    """Wedges in one slope with everything that acts on them."""

    job: BlockCase
    slope: Slope
    shapes: Wedges
    strengths: tuple[JointStrength, JointStrength]
    fill: Values

    @property
    def inward(self) -> Array:
        return np.append(-heading(self.slope.direction), 0.0)

    @property
    def toes(self) -> tuple[Array, Array]:
        """On the wall's profile. A wedge that is lower than its slope breaks out under the crest."""
        lift = self.slope.height - self.shapes.corners[0][:, 2]
        return self.slope.toe[0] + lift / math.tan(math.radians(self.slope.angle)), self.slope.toe[1] + lift

    def slide(self, support: Values = 0.0) -> Sliding:
        job, shapes = self.job, self.shapes
        plunge = math.radians(job.settings.bolt_plunge)
        bolt = self.inward * math.cos(plunge) - UP * math.sin(plunge)
        active, passive = (self._bolt_force(kind)[:, None] * bolt for kind in (False, True))
        force = active + np.reshape(support, (-1, 1)) * bolt - self._surcharge()[:, None] * UP
        water = job.section.model.water_unit_weight
        pressures = shapes.filled_pressures(self.fill, water)
        if job.section.model.water_line is not None:
            first, second, crack = (np.maximum(filled, water * head) for filled, head in zip(pressures, self._heads()))
            pressures = first, second, crack
        return slide(
            shapes,
            self.strengths,
            job.section.main.unit_weight.value,
            pressures=pressures,
            kh=job.case.kh,
            force=force,
            passive_force=passive,
        )

    def support_needed(self) -> float:
        weight = self.shapes.volume * self.job.section.main.unit_weight.value
        return float(force_needed(lambda force: self.slide(force).fos, self.job.required, weight).max())

    def _heads(self) -> list[Array]:
        """Mean height of the water table above each joint, and its equivalent on the crack."""
        (toe_x, toe_y), (*crests, far) = self.toes, self.shapes.corners
        foot, heads = far * self.shapes.kept[:, None], []
        for crest in crests:
            points = _POINTS[:, :1, None] * crest + _POINTS[:, 1:, None] * far
            kept = points @ self.inward <= foot @ self.inward + np.where(self.shapes.kept < 1, 0, np.inf)
            head = np.maximum(self.job.water_level(toe_x + points @ self.inward) - toe_y - points[..., 2], 0)
            heads.append((head * kept).sum(axis=0) / np.maximum(kept.sum(axis=0), 1))
        head = np.maximum(self.job.water_level(toe_x + foot @ self.inward) - toe_y - foot[:, 2], 0)
        return [*heads, head / 3 * np.minimum(head / np.maximum(self.shapes.crack_depth, 1e-9), 1) ** 2]

    def _bolt_force(self, passive: bool) -> Array:
        """Each row counts over the wedge's width at its level, if it reaches past the line of intersection."""
        (toe_x, toe_y), (first, second, far) = self.toes, self.shapes.corners
        width, total = np.linalg.norm(first - second, axis=-1), np.zeros(len(far))
        for anchor in self.job.section.model.anchors:
            share = (anchor.head[1] - toe_y) / np.maximum(first[:, 2], 1e-9)
            beyond = (anchor.end[0] - toe_x) * far[:, 2] > (anchor.end[1] - toe_y) * (far @ self.inward)
            total += anchor.force * width * share * ((share > 0) & (share <= 1) & beyond & (anchor.passive == passive))
        return total

    def _surcharge(self) -> Array:
        """Loads on the wedge's top, a triangle that narrows from the crest to its far corner."""
        first, second, far = self.shapes.corners
        crest = self.toes[0] + first @ self.inward
        depth, total = np.maximum((far - first) @ self.inward, 1e-9), np.zeros(len(far))
        for load in self.job.section.model.surcharges:
            near, beyond = (1 - np.clip(x - crest, 0, self.shapes.crest_loss) / depth for x in (load.x0, load.x1))
            total += load.pressure0 * np.linalg.norm(first - second, axis=-1) * depth * (near**2 - beyond**2) / 2
        return total


def _load(
    job: BlockCase,
    slope: Slope,
    normals: tuple[Array, Array],
    lengths: tuple[Values, Values],
    strengths: tuple[JointStrength, JointStrength],
    fill: Values,
    crack: float = 1.0,
) -> _Loaded:
    """The largest wedge that the joints' lengths allow, cut off at the back of the bench or at the share
    ``crack`` of its depth.
    """
    face, inward = normal(slope.angle, slope.direction), np.append(-heading(slope.direction), 0.0)
    line = np.cross(*normals)
    # Ground that rises more steeply than the line of intersection would never close the wedge.
    climb = np.degrees(np.arctan2(np.abs(line[:, 2]), np.abs(line @ inward)))
    upper = normal(np.minimum(slope.upper_angle, 0.8 * climb), slope.direction)
    whole = wedges(*normals, face, upper, slope.height, slope.width)
    share = np.minimum(
        1.0, np.minimum(*(length / np.maximum(needed, 1e-9) for length, needed in zip(lengths, whole.joint_lengths())))
    )
    shapes = wedges(*normals, face, upper, slope.height * share, slope.width * share)
    if crack < 1:
        shapes = wedges(*normals, face, upper, slope.height * share, crack * shapes.crest_loss)
    # A wedge that short joints shrink to half the slope's height belongs to a smaller scale.
    tall = share >= (0.5 if slope.last > slope.first else 0.0)
    return _Loaded(job, slope, replace(shapes, exists=shapes.exists & tall), strengths, fill)


def _stacked(families: list[Family]) -> tuple[Array, Array, JointStrength]:
    normals = normal(np.array([each.dip for each in families]), np.array([each.dip_direction for each in families]))
    strength = JointStrength(*np.array([list(vars(each.strength).values()) for each in families]).T)
    return normals, np.array([each.length for each in families]), strength


def wedge_finding(job: BlockCase) -> Finding:
    pairs = list(itertools.combinations(job.fabric.families, 2))
    if not pairs:
        return Finding(METHOD, State.NO_MECHANISM, reason="only one joint set is attached")
    normals, lengths, strengths = zip(*(_stacked([pair[side] for pair in pairs]) for side in (0, 1)))
    candidates = slopes(job.section.wall, job.scale)
    found = Finding(
        METHOD, State.NO_MECHANISM, reason="no two sets meet in a line that daylights, within their lengths"
    )
    critical, support = max(candidates, key=lambda slope: slope.angle), 0.0
    reach = -np.inf
    for slope in candidates:
        for crack in np.linspace(1, 0.05, 20).tolist() if job.settings.wedge_crack else [1.0]:
            loaded = _load(job, slope, normals, lengths, strengths, job.case.fill, crack)
            if not loaded.shapes.exists.any():
                break
            sliding = loaded.slide()
            row = worst(sliding.fos, loaded.shapes.volume)
            if sliding.fos[row] < job.required:
                support = max(support, loaded.support_needed())
                backs = loaded.toes[0] + loaded.shapes.corners[2] @ loaded.inward * loaded.shapes.kept
                reach = max(reach, backs[sliding.fos < job.required].max())
            if sliding.fos[row] < (np.inf if found.fos is None else found.fos * (1 - 1e-6)):
                critical, found = slope, _finding(loaded, sliding, row, pairs[row])

    def trials(pair: tuple[Family, Family], cube: Hypercube, fill: Array) -> Array:
        drawn_normals, drawn_strengths = zip(*(family.draw(cube, job.settings) for family in pair))
        return _load(job, critical, drawn_normals, (pair[0].length, pair[1].length), drawn_strengths, fill).slide().fos

    found = job.with_scatter_note(found, "wedge", candidates, "intersections could slide")
    return replace(
        found,
        support_force=None if found.fos is None else finite(support),
        failing_reach=finite(reach),
        risk=job.worst_risk(pairs, trials),
    )


def _finding(loaded: _Loaded, sliding: Sliding, row: int, pair: tuple[Family, Family]) -> Finding:
    shapes, slope = loaded.shapes, loaded.slope
    foot = shapes.corners[2][row] * shapes.kept[row]
    points = [(0.0, 0.0), (foot @ loaded.inward, foot[2])]
    points += [(points[1][0], foot[2] + shapes.crack_depth[row])] * bool(shapes.kept[row] < 1)
    contact = (
        CONTACTS[sliding.contact[row]]
        .replace("the first joint", pair[0].name)
        .replace("the second joint", pair[1].name)
    )
    spread = float(np.linalg.norm(shapes.corners[0][row] - shapes.corners[1][row]) / shapes.corners[0][row, 2])
    wide = (
        f"The wedge is {spread:.0f} times as wide as it is high; "
        "its volume and support assume a straight wall and joints that long."
    )
    return Finding(
        METHOD,
        cautions=(Caution(Concern.OUTSIDE_THE_METHOD, wide),) if spread > 5 else (),
        fos=float(sliding.fos[row]),
        reason=f"rests on {contact}",
        joints=f"{pair[0].name} and {pair[1].name}",
        faces=(slope.first, slope.last),
        surface=np.array(points) + np.array(loaded.toes)[:, row],
        volume=float(shapes.volume[row]),
        crest_loss=float(shapes.crest_loss[row]),
    )
