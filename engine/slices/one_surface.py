"""Solve one surface with vertical slices, and report everything about it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..cautions import Caution, Concern
from .cutting import Slices, cut
from .equilibrium import LEAST_M_ALPHA, Solution, solve
from .frame import Frame
from .model import Circle, Method
from .rejection import Rejection
from .result import Result, SliceRow
from .surfaces import Arcs, Surfaces
from .trials import simpler_method

_OTHER_STARTS = np.tan(np.radians([10, 25, 40, 55, 70, 78, -10, -30]))


def outline(frame: Frame, surface: Surfaces, slices: Slices, method: Method) -> Result:
    """A result that holds the surface's geometry and no FS yet."""
    circle = None
    if isinstance(surface, Arcs):
        x, y = slices.edge_x[0], slices.edge_y[0]
        centre = frame.to_model(np.array([surface.x[0], surface.y[0]]))
        circle = Circle(float(centre[0]), float(centre[1]), float(surface.radius[0]))
    else:
        x, y = surface.x[0], surface.y[0]
    points = np.column_stack([x, y])[np.append(True, np.hypot(np.diff(x), np.diff(y)) > 0)]
    crack_depth = float(frame.ground_at(x[-1]) - y[-1])
    if crack_depth > frame.strata.tolerance:
        points = np.vstack([points, [x[-1], y[-1] + crack_depth]])
    else:
        crack_depth = 0.0
    area = float(slices.area.sum())
    return Result(
        method, surface=frame.to_model(points), circle=circle, shape=surface, crack_depth=crack_depth, area=area
    )


def solve_surface(frame: Frame, surface: Surfaces, method: Method, slice_count: int) -> Result:
    """The result for a batch of one surface. Where a rigorous method fails, it carries a fallback."""
    slices = cut(frame, surface, slice_count)
    solution = _solve_patiently(frame, slices, method)
    result = outline(frame, surface, slices, method)
    if np.isinf(solution.fos[0]):
        if solution.rejection[0] == Rejection.NO_DRIVE:
            return replace(result, reason="nothing drives the mass down this surface", can_move=False)
        result = replace(result, reason=f"{method.title} did not converge on this surface")
        if method.is_rigorous:
            simpler = solve_surface(frame, surface, simpler_method(surface), slice_count)
            if not simpler.can_move:
                return replace(simpler, method=method)
            return replace(result, fallback=simpler if simpler.fos is not None else None)
        return result

    rows = _rows(frame, slices, solution, method)
    side_ratio = float(solution.side_ratio[0])
    return replace(
        result,
        fos=float(solution.fos[0]),
        side_ratio=side_ratio if method.is_rigorous else None,
        side_force_angle=float(np.degrees(np.arctan(side_ratio))) if method is Method.SPENCER else None,
        slices=rows,
        cautions=tuple(_cautions(surface, solution, rows, method)),
    )


def _solve_patiently(frame: Frame, slices: Slices, method: Method) -> Solution:
    solution = solve(slices, frame.strength, method, most_passes=80)
    if not method.is_rigorous or (solution.rejection[0] == Rejection.NONE and not solution.false_root[0]):
        return solution
    for start in _OTHER_STARTS:
        other = solve(slices, frame.strength, method, side_ratio=np.array([start]), most_passes=40)
        if other.rejection[0] == Rejection.NONE and not other.false_root[0]:
            return other
        solution = other if np.isinf(solution.fos[0]) and np.isfinite(other.fos[0]) else solution
    real = slices.length[0] > 0
    if np.isinf(solution.fos[0]) and frame.strength.is_linear and np.ptp(slices.sin[0, real]) < 1e-6:
        friction = frame.strength.tangent(slices.material[0, real], np.zeros(1))[1]
        if np.ptp(friction) == 0:  # on a plane with one friction angle, forces alone fix FS
            slope = slices.sin[:, -1] / slices.cos[:, -1]
            return solve(slices, frame.strength, method, side_ratio=slope, hold_side_ratio=True)
    return solution


def _rows(frame: Frame, slices: Slices, solution: Solution, method: Method) -> tuple[SliceRow, ...]:
    real = np.flatnonzero(slices.length[0] > 0)
    stress = solution.normal_force[0] / np.maximum(slices.length[0], 1e-300)
    cohesion, friction = frame.strength.tangent(frame.strength.rows(slices.material, slices.sin, slices.cos)[0], stress)
    strength = cohesion + friction * stress
    push, lift = solution.push[0], solution.lift[0]
    thrust, shear = -np.cumsum(push), -np.cumsum(lift)
    turning = np.cumsum(slices.x[0] * lift - slices.y[0] * push - slices.moment[0]) + slices.edge_x[0, 1:] * shear
    carried = np.abs(thrust) > 1e-4 * slices.weight.sum()
    thrust_y = turning / np.where(carried, thrust, 1.0)

    edges_x = frame.to_model(np.column_stack([slices.edge_x[0], slices.edge_y[0]]))[:, 0]
    base_y, thrust_y = (frame.to_model(np.column_stack([y, y]))[:, 1] for y in (slices.y[0], thrust_y))
    columns = {
        "x_lower": edges_x[:-1],
        "x_upper": edges_x[1:],
        "base_y": base_y,
        "base_angle": np.degrees(np.arcsin(slices.sin[0])),
        "base_length": slices.length[0],
        "material": np.array([*(each.name for each in frame.model.materials), ""], dtype=object)[slices.material[0]],
        "weight": slices.weight[0],
        "pore_pressure": slices.pore_pressure[0],
        "normal_stress": stress,
        "cohesion": cohesion,
        "friction_angle": np.degrees(np.arctan(friction)),
        "shear_strength": strength,
        "shear_stress": strength / solution.fos[0],
        "side_normal_force": np.where(method is Method.ORDINARY, None, thrust),
        "side_shear_force": np.where(method.is_rigorous, shear, None),
        "thrust_y": np.where(method.is_rigorous & carried, thrust_y, None),
    }
    rows = zip(*(values[real].tolist() for values in columns.values()))
    return tuple(SliceRow(**dict(zip(columns, row))) for row in rows)


def _cautions(surface: Surfaces, solution: Solution, rows: tuple[SliceRow, ...], method: Method) -> list[Caution]:
    cautions = []
    length = sum(row.base_length for row in rows)
    in_tension = sum(row.base_length for row in rows if row.normal_stress < 0) / length
    if in_tension > 0.02:
        cautions.append(
            Caution(
                Concern.TENSION, f"{in_tension:.0%} of the base is in tension; a tension crack would take its place."
            )
        )
    thrusts = [row.side_normal_force or 0.0 for row in rows[:-1]]
    if method.is_rigorous and thrusts and min(thrusts) < -0.1 * max(max(thrusts), 1e-3 * sum(r.weight for r in rows)):
        cautions.append(
            Caution(
                Concern.TENSION, "Some side forces are in tension, which rock and soil cannot be relied on to carry."
            )
        )
    if solution.m_alpha[0] < LEAST_M_ALPHA:
        cautions.append(
            Caution(
                Concern.POOR_SOLUTION,
                f"m-alpha falls to {solution.m_alpha[0]:.2f} near the exit (below {LEAST_M_ALPHA}), "
                "so the normal forces there and the FS are unreliable.",
            )
        )
    if solution.passes[0] > 16:
        cautions.append(
            Caution(
                Concern.POOR_SOLUTION, f"Convergence was poor ({solution.passes[0]} passes); compare another method."
            )
        )
    if method.is_rigorous and (solution.side_ratio[0] < -0.1 or solution.false_root[0]):
        cautions.append(
            Caution(
                Concern.POOR_SOLUTION,
                "The side forces slope against the movement or are mostly tension; compare another method.",
            )
        )
    if method in (Method.ORDINARY, Method.BISHOP) and not isinstance(surface, Arcs):
        cautions.append(
            Caution(
                Concern.OUTSIDE_THE_METHOD,
                f"{method.title} is a method for circles. On this surface its FS depends on the point chosen "
                "for moments; prefer Spencer.",
            )
        )
    return cautions
