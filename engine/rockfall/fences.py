"""Fences in 3D. One stops a rock that is under its top and within its capacity, and slows no other."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .terrain import Terrain


class Fences:
    """For rocks of ``mass`` kg."""

    def __init__(self, terrain: Terrain, mass: float) -> None:
        self._terrain = terrain
        lines = [terrain.lattice.to_cells(line) for line, _ in terrain.fences]
        #: For each straight piece: its fence, its first u and v, and its run in each.
        self._pieces = np.hstack(
            [
                np.empty((5, 0)),
                *([np.full(line.shape[1] - 1, n), *line[:, :-1], *np.diff(line)] for n, line in enumerate(lines)),
            ]
        )
        self._tops = np.array([each.height for _, each in terrain.fences])
        self._holds = np.array([1e3 * each.capacity / mass for _, each in terrain.fences])
        self._met = [np.empty((4, 0))]

    @property
    def met(self) -> Array:
        """The rows rock, fence, height above the ground in metres, and energy in J/kg, for each crossing."""
        return np.hstack(self._met)

    def stopped(self, numbers: Array, before: Array, after: Array, sag: Array) -> tuple[Array, Array]:
        """Which of some steps end at a fence, and the u, v and height at its foot.

        ``before`` and ``after`` have the rows u, v, height and velocity. ``sag`` is g t^2 / 2 for a step in flight.
        """
        fence, start_u, start_v, run_u, run_v = self._pieces
        (du, dv), gap_u, gap_v = (
            (after - before)[:2, :, None],
            start_u - before[0, :, None],
            start_v - before[1, :, None],
        )
        cross = du * run_v - dv * run_u
        of_step, of_piece = (gap_u * run_v - gap_v * run_u) / cross, (gap_u * dv - gap_v * du) / cross
        rows, pieces = np.nonzero((of_step >= 0) & (of_step < 1) & (of_piece >= 0) & (of_piece <= 1))
        share, fences = of_step[rows, pieces], fence[pieces].astype(np.intp)
        u, v, z, *velocity = before[:, rows] + share * (after - before)[:, rows]
        level, energy = self._terrain.at(u, v)[0], np.square(velocity).sum(axis=0) / 2
        height = np.maximum(z + sag[rows] * share * (1 - share) - level, 0)
        self._met.append(np.array([numbers[rows], fences, height, energy]))
        is_held = (height < self._tops[fences]) & (energy <= self._holds[fences])
        return rows[is_held], np.array([u, v, level])[:, is_held]
