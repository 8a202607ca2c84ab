"""The columns that a set cuts from a slope, with the water, loads and support that act on them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Values, clamp
from ..blocks.toppling import MOST_COLUMNS, Columns, Toppling
from ..joints.kinematics import flexural_angles
from ..rock.joint_strength import JointStrength
from ..section.scales import Slope
from .scenario import Scenario

#: Degrees of dip from which a set makes columns whatever its friction. Goodman and Bray's own example dips at 60.
_STEEP = 55.0
#: Degrees by which a steep set's cross joints must be flatter than the face, to daylight in it.
_DAYLIGHT = 2.0
#: Degrees added to the lateral limit, since columns topple at up to 30 degrees to the face (Goodman 1989).
WIDER = 10.0
#: Degrees by which the base may be steeper than half way between the cross joints and the face, and by which it
#: must be flatter than the face. A steeper base would leave no columns above it.
_ABOVE_HALF_WAY, _BELOW_THE_FACE = 10, 1
#: Slope heights behind the crest within which columns are taken. Further back they are too short to push.
_DEEPEST = 2
#: Joints cut columns larger than a bench only if they are at least this share of the slope's height long.
_LEAST_SHARE = 0.5


def makes_columns(
    scenario: Scenario, slopes: Sequence[Slope], dip: Array, direction: Array, friction: Values, length: Array
) -> Array:
    """Slopes x joints: whether they are long enough for the scale, and are steep or pass Goodman's test for slip
    between layers.

    That test alone is not enough. Goodman and Bray's own example fails it, and topples.
    """
    way, angle, height = np.array([(s.direction, s.angle, s.height) for s in slopes]).reshape(-1, 3).T[..., None]
    is_long = length >= (0 if scenario.scale == "bench" else _LEAST_SHARE) * height
    if not is_long.any():
        return is_long
    angles = flexural_angles(dip, direction, 0.0, way, scenario.settings.lateral_limit + WIDER)
    return is_long & (angles + np.where(dip >= _STEEP, _DAYLIGHT, friction) < angle)


def load_columns(
    scenario: Scenario,
    cases: Sequence[tuple[Slope, float]],
    dip: Values,
    spacing: Values,
    length: Values,
    strength: JointStrength,
    fill: Values,
    most: int = MOST_COLUMNS,
) -> Toppling:
    """For (slope, step) cases; or for one case with arrays of drawn values."""
    toe_x, toe_y, height, angle, upper, width, step = np.array(
        [(*s.toe, s.height, s.angle, s.upper_angle, s.width, step) for s, step in cases]
    ).T
    cross_dip = 90 - dip
    stairs = np.minimum(cross_dip + step, (cross_dip + angle) / 2 + _ABOVE_HALF_WAY)
    base_angle, depth = np.minimum(stairs, angle - _BELOW_THE_FACE), np.minimum(width, _DEEPEST * height)
    columns = Columns.in_slope(height, angle, upper, dip, base_angle, spacing, depth, length, most)
    unit_weight, tallest = scenario.section.main.unit_weight.value, columns.heights.max(axis=1)
    # A curved envelope gives its secant under the mean column; a straight one is used as it is.
    stress = np.maximum(unit_weight * tallest / 2, 1.0)
    cohesion = np.where(np.asarray(strength.jrc) + strength.roughness_angle > 0, 0.0, strength.cohesion)
    friction = (strength.at_scale(np.maximum(tallest, 0.1)).shear_strength(stress) - cohesion) / stress
    table = clamp((scenario.water_level(toe_x + height / np.tan(np.radians(angle))) - toe_y) / height, 0, 1)

    model, bolts, loads = scenario.section.model, np.zeros(columns.top.shape), np.zeros(columns.top.shape)
    cos, sin = np.cos(np.radians(columns.base_dip)), np.sin(np.radians(columns.base_dip))
    rows = np.arange(len(bolts))
    for anchor in model.anchors:
        column = (((anchor.head[0] - toe_x) * cos + (anchor.head[1] - toe_y) * sin) // columns.width).astype(int)
        holds = (
            (anchor.end[1] - toe_y < (anchor.end[0] - toe_x) * np.tan(np.radians(stairs)))
            & (column >= 0)
            & (column < bolts.shape[1])
            & (anchor.head[1] <= toe_y + height)
        )
        bolts[rows[holds], column[holds]] += anchor.force
    if model.surcharges:
        # Each column bears the ground from the back of the one below it to its own back.
        backs = np.arange(1, loads.shape[1] + 1) * (columns.width * cos)[:, None] - columns.top * sin[:, None]
        edges = toe_x[:, None] + np.maximum.accumulate(np.pad(backs, ((0, 0), (1, 0))), axis=1)
        for load in model.surcharges:
            loads += load.pressure0 * np.diff(np.clip(edges, load.x0, load.x1)) * (columns.heights > 0)
    is_passive = any(anchor.passive for anchor in model.anchors)
    shaking, wet, plunge = scenario.load_case.kh, np.maximum(fill, table), scenario.settings.bolt_plunge
    return Toppling(columns, unit_weight, friction, cohesion, shaking, wet, 0.0, plunge, bolts, is_passive, loads)


def backs_of(toes: Array, columns: Columns, counts: Array) -> tuple[Array, Array]:
    """The foot and the top of the back of the first so many columns, as (x, height) on the wall's profile."""
    last, dip = (np.arange(len(counts)), counts - 1), np.radians(columns.base_dip)
    along = (counts * columns.width)[:, None] * np.column_stack([np.cos(dip), np.sin(dip)])
    up = np.column_stack([-np.sin(dip), np.cos(dip)])
    return toes + along + columns.base[last][:, None] * up, toes + along + columns.top[last][:, None] * up
