"""Sarma's (1979) method: wedges with inclined sides, whose strength is divided by FS like the base's.

Resolving the forces on a wedge square to its base reaction ties the thrust E on its two sides:

    E_right B_right = E_left B_left + (terms in the loads, cohesions and water) - K W cos-term.

No thrust is left at the entry for one horizontal acceleration K. FS is the factor that makes K zero.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..rock.envelopes import MohrCoulomb
from .cutting import load_slices, weigh
from .frame import Frame

_IMMOVABLE = 1e3
_PIECES = 12  # on each base and side, for weights, water and the materials crossed


@dataclass(frozen=True)
class Sides:
    """The user's wedges, listed along the surface as it was given.

    ``angles`` are degrees anticlockwise from +x, one for each inner vertex. The strengths, where
    given, replace those of the materials on each base and each side.
    """

    angles: tuple[float, ...] | None = None
    base_strengths: tuple[MohrCoulomb, ...] | None = None
    side_strengths: tuple[MohrCoulomb, ...] | None = None


class Balance(NamedTuple):
    """Sets of sides x wedges (or x sides, the two ends included). Normal forces are effective.

    ``admissible`` sets lie before the first pole of K(FS). In ``movable`` ones, moreover, every wedge
    can move forward and no side has a negative strength.
    """

    acceleration: Array
    admissible: Array
    movable: Array
    base_force: Array
    side_force: Array
    side_shear: Array


class _Faces:
    """Bases or sides: their length, water force, and strength averaged over what they cross."""

    def __init__(self, frame: Frame, length: Array, material: Array, pore_pressure: Array, given: Array | None) -> None:
        self.frame, self.length, self.given = frame, length, given
        self.material = material
        self.water = pore_pressure.mean(axis=-1) * length

    def strength(self, force: Array) -> tuple[Array, Array]:
        """Cohesive force and tan(phi) at an effective normal force."""
        if self.given is not None:
            return self.given[0] * self.length, self.given[1] + 0 * self.length
        stress = (force / np.maximum(self.length, 1e-12))[..., None]
        cohesion, friction = self.frame.strength.tangent(self.material, stress)
        return cohesion.mean(axis=-1) * self.length, friction.mean(axis=-1)


class InclinedSlices:
    """One surface (x, y) divided by each of many sets of sides.

    ``lean`` is sets x inner vertices, in radians from the vertical and positive towards +x.
    """

    def __init__(self, frame: Frame, x: Array, y: Array, lean: Array, sides: Sides) -> None:
        self.frame, self.x, self.y = frame, x, y
        count = len(x) - 1
        self.lean = np.pad(lean, ((0, 0), (1, 1)))
        self.top_x, self.top_y, side_length = _tops(frame, x, y, self.lean)
        self.valid = np.isfinite(side_length).all(axis=1) & (np.diff(self.top_x, axis=1) >= -1e-9).all(axis=1)
        side_length = np.where(np.isfinite(side_length), side_length, 0.0)

        along = np.linspace(0, count, count * _PIECES + 1)
        fine_x, fine_y = (np.interp(along, np.arange(count + 1), values)[None] for values in (x, y))
        slices = load_slices(frame, fine_x, fine_y, (x[:1], y[:1]))
        share = np.linspace(0, 1, _PIECES + 1)
        side = weigh(
            frame, x[:, None] + share * (self.top_x - x)[..., None], y[:, None] + share * (self.top_y - y)[..., None]
        )

        def by_wedge(values: Array) -> Array:
            return values.reshape(1, count, _PIECES)

        # A leaning side hands the ground above it, with its loads, from one wedge to the next.
        handed = side.weight.sum(axis=-1)
        handed_down, handed_outward = handed, frame.kh * handed
        if frame.loads is not None:
            handed_down = handed + frame.loads.down(self.top_x) - frame.loads.down(x)
            handed_outward = handed_outward + frame.loads.outward(self.top_x) - frame.loads.outward(x)
        self.weight = by_wedge(slices.weight).sum(axis=-1) + np.diff(handed, axis=1)
        self.down = by_wedge(slices.down).sum(axis=-1) + np.diff(handed_down, axis=1)
        self.outward = by_wedge(slices.outward).sum(axis=-1) + np.diff(handed_outward, axis=1)
        self.bond = by_wedge(slices.bond).sum(axis=-1)
        self.valid &= (self.weight > 0).all(axis=1) & (side.material[:, 1:-1] != frame.strata.air).all(axis=(1, 2))
        self.area = float(slices.area.sum())

        self.angle = np.arctan2(np.diff(y), np.diff(x))
        base_length = np.hypot(np.diff(x), np.diff(y))[None]
        side_length[:, [0, -1]] = 0  # the crack's water is among the loads
        given_sides = None if sides.side_strengths is None else np.pad(_pairs(sides.side_strengths), ((0, 0), (1, 1)))
        given_bases = None if sides.base_strengths is None else _pairs(sides.base_strengths)
        self.material = by_wedge(slices.material)[0]
        base_rows = by_wedge(frame.strength.rows(slices.material, slices.sin, slices.cos))
        side_rows = frame.strength.rows(side.material, np.cos(self.lean)[..., None], np.sin(self.lean)[..., None])
        self.bases = _Faces(frame, base_length, base_rows, by_wedge(slices.pore_pressure), given_bases)
        self.sides = _Faces(frame, side_length, side_rows, side.pore_pressure, given_sides)
        # Past a hump the upper wedge rides up on the lower, and the shear between them turns round.
        self.slip = np.pad(np.where(np.diff(self.angle) < -1e-6, -1.0, 1.0), 1)
        self.take_tangents(self.down * np.cos(self.angle), 0.3 * side.overburden.mean(axis=-1) * side_length)

    def take_tangents(self, base_force: Array, side_force: Array) -> None:
        self.base_cohesion, self.base_friction = self.bases.strength(base_force)
        self.side_cohesion, self.side_friction = self.sides.strength(side_force)

    def balance(self, psi: Array) -> Balance:
        """The acceleration, beyond the model's own, at which each set slides with strength x psi."""
        psi = psi[:, None]
        sin, cos = np.sin(self.angle), np.cos(self.angle)
        base_t, side_t = psi * self.base_friction, psi * self.side_friction * self.slip
        adhesion = psi * self.side_cohesion * self.slip - self.sides.water * side_t
        # w = (w_x, w_y) is square to the base reaction; a side pushes along m and shears along s.
        w_x, w_y = cos + base_t * sin, sin - base_t * cos
        side_sin, side_cos = np.sin(self.lean), np.cos(self.lean)
        left, right = np.s_[:, :-1], np.s_[:, 1:]
        shear_w = [side_sin[side] * w_x + side_cos[side] * w_y for side in (left, right)]
        b_left, b_right = (
            side_cos[side] * w_x - side_sin[side] * w_y + side_t[side] * shear
            for side, shear in zip((left, right), shear_w)
        )
        spare = (
            psi * (self.base_cohesion + self.bond) - base_t * self.bases.water - self.outward * w_x - self.down * w_y
        )
        spare = spare + adhesion[left] * shear_w[0] - adhesion[right] * shear_w[1]
        b_left[:, 0] = b_right[:, -1] = 1.0

        with np.errstate(all="ignore"):
            carry = np.cumprod(b_left / b_right, axis=1)
            held = np.cumsum(spare / (b_right * carry), axis=1)
            shaken = np.cumsum(self.weight * w_x / (b_right * carry), axis=1)
            acceleration = held[:, -1] / shaken[:, -1]
            admissible = self.valid & (shaken[:, -1] * np.sign(b_left).prod(axis=1) > 0)
            thrust = np.zeros(self.lean.shape)
            thrust[:, 1:-1] = (carry * (held - acceleration[:, None] * shaken))[:, :-1]
            shear = adhesion + thrust * side_t
            force_x = (
                -np.diff(thrust * side_cos + shear * side_sin) - self.outward - acceleration[:, None] * self.weight
            )
            force_y = -np.diff(shear * side_cos - thrust * side_sin) - self.down
            base_force = force_x * sin - force_y * cos - self.bases.water
            movable = (np.minimum(b_left, b_right).min(axis=1) > 0) & ((shear * self.slip).min(axis=1) >= 0)
        return Balance(acceleration, admissible, movable, base_force, thrust - self.sides.water, shear)

    def factor_of_safety(self, passes: int = 40, tolerance: float = 1e-5) -> Array:
        """FS of each set, or infinity. K(FS) has poles, so the root is the first met from high FS."""
        psi = self._first_root()
        if not self.frame.strength.is_linear:
            forces = None
            for _ in range(passes):
                found = self.balance(np.where(psi > 0, psi, 1e-3))
                latest = [np.nan_to_num(found.base_force), np.nan_to_num(found.side_force)]
                # Damped, since a face near zero stress would otherwise hop in and out of tension.
                forces = latest if forces is None else [0.3 * old + 0.7 * new for old, new in zip(forces, latest)]
                self.take_tangents(*forces)
                previous, psi = psi, self._first_root()
                settled = np.abs(psi - previous) <= tolerance * psi
                if settled.all():
                    break
            psi = psi * (np.abs(psi - previous) <= max(tolerance, 1e-3) * psi)
        return np.where(psi > 0, 1 / np.maximum(psi, 1e-300), np.inf)

    def at_yield(self, passes: int = 25) -> Balance:
        """The acceleration and forces at FS 1."""
        found = previous = self.balance(np.ones(len(self.lean)))
        for _ in range(0 if self.frame.strength.is_linear else passes):
            self.take_tangents(np.nan_to_num(found.base_force), np.nan_to_num(found.side_force))
            previous, found = found, self.balance(np.ones(len(self.lean)))
        with np.errstate(invalid="ignore"):
            return found._replace(
                admissible=found.admissible & (np.abs(found.acceleration - previous.acceleration) < 1e-3)
            )

    def _first_root(self) -> Array:
        # Below the root the mass needs holding back (K < 0); a pole ends the branch that counts.
        def acceleration(psi: Array) -> Array:
            found = self.balance(psi)
            return np.where(found.admissible, found.acceleration, np.inf)

        low = np.full(len(self.lean), 1e-4)
        high, at_low = low, acceleration(low)
        at_high, started = at_low, at_low < 0
        while (rising := (at_high < 0) & (high < 50)).any():
            low, at_low = np.where(rising, high, low), np.where(rising, at_high, at_low)
            high = np.where(rising, high * np.where(high < 0.02, 15, np.where(high < 0.2, 1.8, 1.3)), high)
            at_high = acceleration(high)
        for _ in range(10):
            middle = (low + high) / 2
            found = acceleration(middle)
            low, at_low = np.where(found < 0, middle, low), np.where(found < 0, found, at_low)
            high, at_high = np.where(found < 0, high, middle), np.where(found < 0, at_high, found)
        bracketed = started & (at_high >= 0) & np.isfinite(at_high)
        at_low, at_high = np.where(bracketed, at_low, -1), np.where(bracketed, at_high, 1)
        return bracketed * (low + (high - low) * at_low / (at_low - at_high))


def _pairs(strengths: tuple[MohrCoulomb, ...]) -> Array:
    return np.array([[strength.cohesion, strength.friction] for strength in strengths]).reshape(-1, 2).T


def _tops(frame: Frame, x: Array, y: Array, lean: Array) -> tuple[Array, Array, Array]:
    """Where each side first meets the ground, and its length (infinite if it never does)."""
    sin, cos = np.sin(lean)[..., None], np.cos(lean)[..., None]
    offset_x, offset_y = frame.ground_x - x[:, None], frame.ground_y - y[:, None]
    across, along = offset_x * cos - offset_y * sin, offset_x * sin + offset_y * cos
    crossed = (across[..., :-1] <= 0) & (across[..., 1:] >= 0)
    share = across[..., :-1] / np.where(crossed, np.minimum(across[..., :-1] - across[..., 1:], -1e-300), 1.0)
    reach = along[..., :-1] + share * np.diff(along, axis=-1)
    length = np.where(crossed & (reach > -frame.strata.tolerance), reach, np.inf).min(axis=-1)
    length[:, [0, -1]] = frame.ground_at(x[[0, -1]]) - y[[0, -1]]
    drawn = np.where(np.isfinite(length), length, 0.0)
    return x + drawn * sin[..., 0], y + drawn * cos[..., 0], length


def worst_sides(frame: Frame, x: Array, y: Array, sides: Sides, seed: int, *, at_yield: bool = False) -> Array:
    """The leans that give the least FS, or ``at_yield`` the least critical acceleration.

    Sides may not cross, and each wedge must be able to move.
    """
    rng = np.random.default_rng(seed)
    count = len(x) - 2
    if count == 0:
        return np.empty((1, 0))
    angle = np.arctan2(np.diff(y), np.diff(x))
    square = -(angle[1:] + angle[:-1]) / 2
    fans = [share * square + tilt for share in np.linspace(0, 1.2, 7) for tilt in np.radians(np.arange(-50, 51, 5))]

    def scores(leans: Array, passes: int, tolerance: float) -> Array:
        wedges = InclinedSlices(frame, x, y, leans, sides)
        if at_yield:
            found = wedges.at_yield(passes)
            return np.where(found.admissible & found.movable, 10 + found.acceleration, np.inf)
        fos = wedges.factor_of_safety(passes, tolerance)
        # Until a set that can move is found, any that solves will serve as a start.
        return fos * np.where(wedges.balance(1 / fos).movable, 1.0, _IMMOVABLE)

    leans, bests, least, step = np.array(fans), [np.zeros(count)], np.inf, 0.25
    for _ in range(40):
        leans = np.clip(leans, -1.5, 1.5)
        fos = scores(leans, 4, 2e-3)
        improved = fos.min() < least * (1 - 1e-4)
        if fos.min() < least:
            bests, least = [*bests, leans[fos.argmin()]], float(fos.min())
        step *= 0.9 if improved else 0.5
        if step < 0.01:
            break
        offset = np.arange(count) - rng.integers(0, count, (120, 1))
        hump = np.exp(-((offset / (count * rng.random((120, 1)) ** 2 + 0.1)) ** 2))
        leans = bests[-1] + step * rng.standard_normal((120, 1)) * hump
    # The last may lie on the edge of what can be solved, and fall over it when solved in full.
    return np.array(bests)[[scores(np.array(bests), 40, 1e-5).argmin()]]
