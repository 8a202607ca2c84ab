"""Solve one surface by Sarma's method, and report everything about it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from .cutting import cut
from .frame import Frame
from .model import Method
from .one_surface import outline
from .result import Result, SliceRow
from .sarma import Balance, InclinedSlices, Sides, worst_sides
from .surfaces import Arcs, Surfaces

_WEDGES_ON_A_CIRCLE = 12


def solve_sarma(frame: Frame, surface: Surfaces, sides: Sides, seed: int) -> Result:
    """One wedge for each segment. ``sides`` are already in the order and sense of the frame."""
    result = outline(frame, surface, cut(frame, surface, 50), Method.SARMA)
    x, y = _vertices(frame, surface, sides)
    if sides.angles is None:
        lean = worst_sides(frame, x, y, sides, seed)
    else:
        lean = np.radians(90 - np.array([sides.angles], dtype=float))
    wedges = InclinedSlices(frame, x, y, lean, sides)
    if sides.angles is not None and not wedges.valid[0]:
        raise InputError("Sarma's sides cross each other or miss the ground; change their angles.")
    fos = float(wedges.factor_of_safety()[0])
    if np.isinf(fos):
        return replace(result, reason="Sarma has no admissible solution on this surface")

    forces = wedges.balance(np.array([1 / fos]))
    rows = _rows(wedges, forces, fos)
    cautions = [Caution(Concern.TENSION, f"{what} in tension at this FS.") for what in _tension(forces)]
    shaken = lean if sides.angles is not None else worst_sides(frame, x, y, sides, seed, at_yield=True)
    at_yield = InclinedSlices(frame, x, y, shaken, sides).at_yield()
    acceleration = float(at_yield.acceleration[0]) + frame.kh
    # A slope with FS above 1 takes more shaking to move it, so any other answer is on another branch.
    on_branch = bool(at_yield.admissible[0]) and at_yield.acceleration[0] * (fos - 1) >= -1e-6
    if not on_branch or _tension(at_yield):
        why = "lies beyond a pole of K(FS)" if not on_branch else "needs tension between or under wedges"
        cautions.append(
            Caution(
                Concern.POOR_SOLUTION, f"The critical acceleration of {acceleration:.3f} is inadmissible: it {why}."
            )
        )
    feet, tops = np.column_stack([x, y]), np.column_stack([wedges.top_x[0], wedges.top_y[0]])
    return replace(
        result,
        fos=fos,
        critical_acceleration=acceleration if on_branch else None,
        sides=np.hstack([frame.to_model(feet), frame.to_model(tops)])[1:-1],
        slices=rows,
        cautions=tuple(cautions),
    )


def _vertices(frame: Frame, surface: Surfaces, sides: Sides) -> tuple[Array, Array]:
    counts = [len(values) + extra for values, extra in zip(vars(sides).values(), (1, 0, 1)) if values is not None]
    if counts:
        if isinstance(surface, Arcs) or set(counts) != {surface.x.shape[1] - 1}:
            raise InputError(
                "sarma needs a polyline wholly under the ground, with one base for each of its segments "
                "and one side for each inner vertex."
            )
        return surface.x[0], surface.y[0]
    x, y = surface.edges(_WEDGES_ON_A_CIRCLE if isinstance(surface, Arcs) else 1, frame.strata.contacts)
    kept = np.append(np.hypot(np.diff(x[0]), np.diff(y[0])) > 1e-3 * frame.relief, True)
    kept[0], x, y = True, x[0], y[0]
    kept[1:-1] &= np.hypot(x - x[0], y - y[0])[1:-1] > 1e-3 * frame.relief
    return x[kept], y[kept]


def _tension(forces: Balance) -> list[str]:
    slack = -1e-3 * np.abs(forces.base_force).sum()
    bases, sides = np.flatnonzero(forces.base_force[0] < slack), np.flatnonzero(forces.side_force[0] < slack)
    return [f"The base of wedge {i + 1} is" for i in bases] + [f"The side above wedge {i} is" for i in sides]


def _rows(wedges: InclinedSlices, forces: Balance, fos: float) -> tuple[SliceRow, ...]:
    frame, length = wedges.frame, wedges.bases.length[0]
    points = frame.to_model(np.column_stack([wedges.x, wedges.y]))
    stress, cohesion = forces.base_force[0] / length, wedges.base_cohesion[0] / length
    strength = cohesion + stress * wedges.base_friction[0]
    return tuple(
        SliceRow(
            x_lower=float(points[i, 0]),
            x_upper=float(points[i + 1, 0]),
            base_y=float(points[i : i + 2, 1].mean()),
            base_angle=float(np.degrees(wedges.angle[i])),
            base_length=float(length[i]),
            material=frame.model.materials[np.bincount(wedges.material[i]).argmax()].name,
            weight=float(wedges.weight[0, i]),
            pore_pressure=float(wedges.bases.water[0, i] / length[i]),
            normal_stress=float(stress[i]),
            cohesion=float(cohesion[i]),
            friction_angle=float(np.degrees(np.arctan(wedges.base_friction[0, i]))),
            shear_strength=float(strength[i]),
            shear_stress=float(strength[i] / fos),
            side_normal_force=float(forces.side_force[0, i + 1] + wedges.sides.water[0, i + 1]),
            side_shear_force=float(forces.side_shear[0, i + 1]),
            thrust_y=None,
        )
        for i in range(len(length))
    )
