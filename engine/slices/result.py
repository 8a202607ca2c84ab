"""What an analysis found, in the model's own coordinates."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..cautions import Caution
from .model import Circle, Method
from .surfaces import Surfaces


@dataclass(frozen=True)
class SliceRow:
    """One slice or wedge. Forces are kN a metre of wall and stresses kPa, effective on the base.

    The side forces and the line of thrust are those on its upper side, and None where the method
    gives none. Rows run from the exit to the entry.
    """

    x_lower: float
    x_upper: float
    base_y: float
    base_angle: float
    base_length: float
    material: str
    weight: float
    pore_pressure: float
    normal_stress: float
    cohesion: float
    friction_angle: float
    shear_strength: float
    shear_stress: float
    side_normal_force: float | None
    side_shear_force: float | None
    thrust_y: float | None


@dataclass(frozen=True, eq=False)
class Result:
    """With no ``fos``, ``reason`` says why.

    ``surface`` runs from the exit to the entry, and up the crack if there is one. ``fallback`` is the
    simpler method's result on a surface that this method could not solve and that ranks lower.
    """

    method: Method
    fos: float | None = None
    reason: str = ""
    #: Whether a mass could move. Without it, having no FS means that there is no mechanism.
    can_move: bool = True
    surface: Array = field(default_factory=lambda: np.empty((0, 2)))
    circle: Circle | None = None
    #: The surface as a batch of one, in the coordinates of the frame that solved it.
    shape: Surfaces | None = None
    crack_depth: float = 0.0
    area: float = 0.0
    side_force_angle: float | None = None
    side_ratio: float | None = None
    critical_acceleration: float | None = None
    #: Sarma's sides, as rows of (base x, base y, top x, top y).
    sides: Array = field(default_factory=lambda: np.empty((0, 4)))
    slices: tuple[SliceRow, ...] = ()
    cautions: tuple[Caution, ...] = ()
    surfaces_tried: int = 1
    rejected: dict[str, int] = field(default_factory=dict)
    fallback: Result | None = None
    seconds: float = 0.0
