"""Factors of safety of a batch of sliced surfaces, by every method with vertical slices.

With psi = 1 / FS, base angle alpha and friction t, the loads on a slice resolve into a drive T along
its base and an effective force N0 square to it, and R = c l + N0 t. Its neighbours push it with dE
to +x and lambda G upwards, where G = dE for Spencer (1967) and the change in f(x) E for Morgenstern
and Price (1965). Balance along and square to the base gives

    dE (cos + psi t sin) + lambda G (sin - psi t cos) = T - psi R,    N = N0 + dE sin - lambda G cos.

The mass is in balance when sum(dE) = 0 (forces) and sum(lambda G x - dE y - M) = 0 (moments).
Janbu (1954) takes lambda = 0 and the forces; Bishop (1955) lambda = 0 and the moments about the
centre; the rigorous methods solve both for psi and lambda. Newton's method does all of them, and
takes the tangents of curved envelopes at the latest N as it goes.
"""

from __future__ import annotations

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from ..arrays import Array, clamp
from ..rock.tangent_table import TangentTable
from .cutting import Slices
from .model import Method
from .rejection import Rejection

#: Whitman and Bailey's (1967) limit, below which a toe slice takes an unreal normal force.
LEAST_M_ALPHA = 0.2
_POLE = 1e-3
#: The last step of psi, as a share of it. Newton's method leaves an error that is far smaller.
TOLERANCE = 1e-5
_LEAST_PSI = 1e-6
_STEEPEST_LAMBDA = 12.0


@dataclass
class Solution:
    """For each surface; ``fos`` is infinite where there is none. The last three are for each slice.

    The rigorous methods often have two roots. At the true one, steeper side forces turn the mass
    back into the slope, as thrusts in compression must; ``false_root`` marks the other kind.
    """

    fos: Array
    side_ratio: Array
    false_root: Array
    rejection: Array
    passes: Array
    m_alpha: Array
    normal_force: Array
    push: Array
    lift: Array


def solve(
    slices: Slices,
    strength: TangentTable,
    method: Method,
    *,
    side_ratio: Array | None = None,
    hold_side_ratio: bool = False,
    most_passes: int = 16,
    tolerance: float = TOLERANCE,
) -> Solution:
    """Solve every surface. ``side_ratio`` is the first lambda; held, only forces are balanced."""
    work = _prepare(slices, strength, method)
    count, width = slices.x.shape
    solution = Solution(
        np.full(count, np.inf), np.zeros(count), np.zeros(count, dtype=bool),
        np.full(count, Rejection.NO_CONVERGENCE, dtype=np.intp), np.zeros(count, dtype=int),
        np.ones(count), *np.zeros((3, count, width)),
    )  # fmt: skip
    if method is Method.ORDINARY:
        _ordinary(work, solution)
        return solution
    if method.is_rigorous:
        work.lam = _first_side_ratio(work, method) if side_ratio is None else np.array(side_ratio, dtype=float)
    find_lambda = method.is_rigorous and not hold_side_ratio

    for number in range(1, most_passes + 1):
        sides = _HalfSine(work) if method is Method.MORGENSTERN_PRICE else _Parallel(work, method.is_rigorous)
        push, lift = sides.forces(work.drive - work.psi[:, None] * work.resistance)
        gain = sides.normal_gain(push, lift)
        psi_step, lambda_step, turning = _newton(work, sides, push, lift, gain, method, find_lambda and number > 1)
        settled = (np.abs(psi_step) < tolerance * work.psi) & (np.abs(lambda_step) < 10 * tolerance)
        if (find_lambda and number == 1) or (not strength.is_linear and number < (3 if tolerance <= TOLERANCE else 2)):
            settled[:] = False
        elif settled.any():
            settled &= work.open & (sides.divisor.min() > _POLE or sides.divisor.min(axis=1) > _POLE)
        stalled = work.open & (work.psi < _LEAST_PSI)
        if settled.any():
            rows = work.rows[settled]
            solution.fos[rows] = 1 / (work.psi + psi_step)[settled]
            solution.side_ratio[rows], solution.passes[rows] = work.lam[settled], number
            solution.false_root[rows] = turning[settled] < 0
            solution.normal_force[rows] = work.normal[settled] + gain[settled]
            solution.push[rows], solution.lift[rows] = push[settled], lift[settled] * work.lam[settled, None]
            solution.m_alpha[rows] = sides.least_m_alpha(settled)
            solution.rejection[rows] = np.where(
                solution.m_alpha[rows] < LEAST_M_ALPHA, Rejection.M_ALPHA, Rejection.NONE
            )
        solution.rejection[work.rows[stalled & ~settled]] = Rejection.NO_DRIVE
        work.open &= ~(settled | stalled) & (np.abs(work.lam) < _STEEPEST_LAMBDA)
        still_open = np.count_nonzero(work.open)
        if not still_open:
            break
        work.psi, work.lam = work.psi + psi_step, work.lam + lambda_step
        if still_open < 0.7 * len(work.open):
            gain = gain[work.open]
            work = SimpleNamespace(**{name: values[work.open] for name, values in vars(work).items()})
        if not strength.is_linear:
            _take_tangents(work, strength, work.normal + gain)

    if method is Method.JANBU_CORRECTED:
        solution.fos *= _janbu_correction(slices, strength)
    return solution


def _prepare(slices: Slices, strength: TangentTable, method: Method) -> SimpleNamespace:
    """The arrays that the passes use, each with a row for every surface still being solved."""
    sin, cos, length = slices.sin, slices.cos, slices.length
    count = len(sin)
    work = SimpleNamespace(rows=np.arange(count), sin=sin, cos=cos, length=length, lam=np.zeros(count))
    work.drive = slices.down * sin + slices.outward * cos
    work.normal = slices.down * cos - slices.outward * sin - slices.pore_pressure * length
    work.moment = slices.moment.sum(axis=1)
    work.x, work.y = slices.x - slices.axis[0][:, None], slices.y - slices.axis[1][:, None]
    work.material, work.bond = strength.rows(slices.material, sin, cos), slices.bond
    _take_tangents(work, strength, work.normal)
    if strength.is_linear:
        del work.material, work.bond
    if method is Method.MORGENSTERN_PRICE:
        edges = slices.edge_x - slices.edge_x[:, :1]
        work.shape = np.sin(np.pi * edges / edges[:, -1:])

    # Under deep water N0 is negative though the true N is not, so the first FS leaves tension out.
    resistance = (work.resistance - np.minimum(work.normal, 0) * work.friction).sum(axis=1)
    work.psi = clamp(np.abs(work.drive.sum(axis=1)) / np.maximum(resistance, 1e-300), 10 * _LEAST_PSI, 20)
    work.open = np.ones(count, dtype=bool)
    return work


def _take_tangents(work: SimpleNamespace, strength: TangentTable, normal_force: Array) -> None:
    cohesion, work.friction = strength.tangent(work.material, normal_force / (work.length + 1e-12))
    work.resistance = cohesion * work.length + work.bond + work.normal * work.friction


def _first_side_ratio(work: SimpleNamespace, method: Method) -> Array:
    """Side forces lie a little flatter than the line from exit to entry."""
    tilt = np.arctan2(work.y[:, -1] - work.y[:, 0], work.x[:, -1] - work.x[:, 0])
    return np.tan(0.85 * tilt) * (1.2 if method is Method.MORGENSTERN_PRICE else 1.0)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second)


class _Parallel:
    """Side forces that all have the slope lambda."""

    def __init__(self, work: SimpleNamespace, inclined: bool) -> None:
        self.lam = work.lam[:, None]
        self.tilt = work.sin - self.lam * work.cos if inclined else work.sin
        along = work.cos + self.lam * work.sin if inclined else work.cos
        self.divisor = np.maximum(along + work.psi[:, None] * work.friction * self.tilt, _POLE)
        self.length = work.length

    def forces(self, unbalanced: Array) -> tuple[Array, Array]:
        """dE and G that take up an unbalanced force along each base."""
        push = unbalanced / self.divisor
        return push, push

    def normal_gain(self, push: Array, lift: Array) -> Array:
        return push * self.tilt

    def least_m_alpha(self, rows: Array) -> Array:
        """Over the bases flatter than the side forces, which are those that can reach a pole."""
        passive = (self.tilt < 0) & (self.length > 0)
        if not passive.any():
            return np.ones(np.count_nonzero(rows))
        return np.where(passive, self.divisor / np.hypot(1, self.lam), 1.0).min(axis=1)[rows]


class _HalfSine(_Parallel):
    """Side forces with the slope lambda sin(pi x / L), which tie each slice to the one before."""

    def __init__(self, work: SimpleNamespace) -> None:
        self.shape, self.length, self.sin = work.shape, work.length, work.sin
        mobilised = work.psi[:, None] * work.friction
        level, turn = work.cos + mobilised * work.sin, work.sin - mobilised * work.cos
        slope = work.lam[:, None] * work.shape
        self.lam, self.lambda_cos = slope[:, 1:], work.lam[:, None] * work.cos
        self.tilt = work.sin - self.lam * work.cos
        left = np.maximum(level + slope[:, :-1] * turn, _POLE)
        self.right = np.maximum(level + self.lam * turn, _POLE)
        self.divisor = np.minimum(left, self.right)
        self.carry = np.cumprod(left / self.right, axis=1)

    def forces(self, unbalanced: Array) -> tuple[Array, Array]:
        thrust = np.zeros(self.shape.shape)
        thrust[:, 1:] = -self.carry * np.cumsum(unbalanced / (self.right * self.carry), axis=1)
        shear = thrust * self.shape
        return thrust[:, :-1] - thrust[:, 1:], shear[:, :-1] - shear[:, 1:]

    def normal_gain(self, push: Array, lift: Array) -> Array:
        return push * self.sin - lift * self.lambda_cos


def _newton(
    work: SimpleNamespace, sides: _Parallel, push: Array, lift: Array, gain: Array, method: Method, find_lambda: bool
) -> tuple[Array, Array, Array]:
    """Steps in psi and lambda, and the rate at which lambda changes the moment with forces in balance."""
    psi, lam = work.psi, work.lam
    push_psi, lift_psi = sides.forces(-(work.resistance + work.friction * gain))
    lambda_step = turning = np.zeros(len(psi))
    with np.errstate(divide="ignore", invalid="ignore"):
        if method is Method.BISHOP:
            psi_step = -(_dot(push, work.y) + work.moment) / _dot(push_psi, work.y)
        else:
            force, force_psi = push.sum(axis=1), push_psi.sum(axis=1)
            psi_step = -force / force_psi
        if find_lambda:
            push_lam, lift_lam = sides.forces(lift * (psi[:, None] * work.friction * work.cos - work.sin))
            lift_moment = _dot(lift, work.x)
            moment = lam * lift_moment - _dot(push, work.y) - work.moment
            moment_psi = lam * _dot(lift_psi, work.x) - _dot(push_psi, work.y)
            moment_lam = lift_moment + lam * _dot(lift_lam, work.x) - _dot(push_lam, work.y)
            psi_lam = -push_lam.sum(axis=1) / force_psi
            # Where the moments already balance, as on a plane with no cohesion, lambda is free.
            moment = moment + moment_psi * psi_step
            scale = np.abs(force_psi) * psi * (work.x[:, -1] - work.x[:, 0])
            balanced = np.abs(moment) < 1e-10 * scale
            turning = np.where(balanced & (np.abs(lift_moment) < 1e-6 * scale), 0.0, moment_lam + moment_psi * psi_lam)
            lambda_step = np.where(balanced, 0.0, -moment / turning)
            most = 0.2 * (1 + lam * lam)
            lambda_step = np.where(np.isfinite(lambda_step), clamp(lambda_step, -most, most), most)
            psi_step = psi_step + psi_lam * lambda_step
    psi_step = np.where(np.isfinite(psi_step), clamp(psi_step, -0.8 * psi, 2 * psi), psi)
    return psi_step, lambda_step, turning


def _ordinary(work: SimpleNamespace, solution: Solution) -> None:
    """Fellenius (1936): no side forces, so the base takes N0 and moments give FS at once."""
    arm = work.x * work.sin - work.y * work.cos
    drive = _dot(work.drive, arm) - work.moment
    resistance = _dot(np.maximum(work.resistance, 0), arm)
    driven = drive > _LEAST_PSI * resistance
    solution.fos[driven] = resistance[driven] / drive[driven]
    solution.rejection[:] = np.where(driven, Rejection.NONE, Rejection.NO_DRIVE)
    solution.normal_force, solution.passes[:] = work.normal, 1


def _janbu_correction(slices: Slices, strength: TangentTable) -> Array:
    """f0 = 1 + b1 (d/L - 1.4 (d/L)^2), the fit of Abramson et al. (2002) to Janbu's (1973) chart."""
    x, y = slices.edge_x - slices.edge_x[:, :1], slices.edge_y - slices.edge_y[:, :1]
    sag = (x * y[:, -1:] - y * x[:, -1:]).max(axis=1) / (x[:, -1] ** 2 + y[:, -1] ** 2)
    sag = np.minimum(sag, 1 / 2.8)  # the fit peaks here, and the chart does not fall again
    cohesion, friction = strength.tangent(slices.material, slices.weight / np.maximum(slices.length, 1e-12))
    b1 = np.where(friction.any(axis=1), np.where(cohesion.any(axis=1), 0.5, 0.31), 0.69)
    return 1 + b1 * (sag - 1.4 * sag**2)
