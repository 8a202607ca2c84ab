"""Every envelope as cohesion and friction against normal stress, which is all a solver sees."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, clamp
from .envelopes import Envelope, MohrCoulomb
from .foliation import Foliated

#: A material with weak planes has a row for each half degree of a base's inclination.
_INCLINATIONS = np.linspace(-90, 90, 361)
#: How many chords stand for a curved envelope.
_CHORDS = 1024


def table_stresses(greatest_stress: float, chords: int) -> Array:
    """Stresses on square-root spacing, which is dense near zero, where envelopes bend."""
    return greatest_stress * np.linspace(0, 1, chords + 1) ** 2


class TangentTable:
    """The chords of each row of ``strength`` between ``table_stresses``.

    Each material has a row, and a last row of zero strength serves for air. The stress that picks a
    chord is clamped at zero, so in tension strength falls along the first chord, as on a straight
    envelope. Holding it at its value for zero stress would credit a base that is being pulled apart.
    """

    def __init__(self, stress: Array, strength: Array, is_linear: bool) -> None:
        self.is_linear = is_linear
        #: For each material, the first of its rows by inclination, or -1; None where no material has any.
        self._directional: Array | None = None
        #: Of the weak planes, in degrees from +x.
        self.weak_inclinations: list[float] = []
        self._chords = len(stress) - 1
        self._scale = self._chords**2 / stress[-1]
        strength = np.vstack([strength, np.zeros_like(stress)])
        friction = np.diff(strength, axis=1) / np.diff(stress)
        self._cohesion = (strength[:, :-1] - friction * stress[:-1]).ravel()
        self._friction = friction.ravel()

    @classmethod
    def of(cls, envelopes: Sequence[Envelope], greatest_stress: float, sense: int = 1) -> TangentTable:
        """With ``sense`` -1 the section is mirrored, and its weak planes with it."""
        is_linear = all(isinstance(envelope, MohrCoulomb) for envelope in envelopes)
        stress = table_stresses(greatest_stress, 1 if is_linear else _CHORDS)
        rows = [envelope.shear_strength(stress) for envelope in envelopes]
        foliated = {number: each for number, each in enumerate(envelopes) if isinstance(each, Foliated)}
        if not foliated:
            return cls(stress, np.array(rows), is_linear)
        turned = [each.along(sense * _INCLINATIONS[:, None], stress) for each in foliated.values()]
        table = cls(stress, np.vstack([*rows, np.zeros_like(stress), *turned]), is_linear)
        table._directional = np.full(len(rows) + 1, -1)
        table._directional[list(foliated)] = len(rows) + 1 + len(_INCLINATIONS) * np.arange(len(foliated))
        table.weak_inclinations = [sense * plane.inclination for each in foliated.values() for plane in each.planes]
        return table

    def cemented(self, cohesion: float) -> TangentTable:
        """With this many more kPa on every chord."""
        other = copy.copy(self)
        other._cohesion = self._cohesion + cohesion
        return other

    def rows(self, material: Array, rise: Array, run: Array) -> Array:
        """What to pass as ``material`` for faces that lie along (run, rise)."""
        if self._directional is None:
            return material
        first = self._directional.take(material)
        angle = (np.degrees(np.arctan2(rise, run)) + 90) % 180
        return np.where(first < 0, material, first + np.rint(2 * angle).astype(np.intp))

    def tangent(self, material: Array, normal_stress: Array) -> tuple[Array, Array]:
        """Cohesion in kPa and tan(phi) of each material at each stress. Beyond the table the last chord carries on."""
        index = material * self._chords
        if not self.is_linear:
            index = index + np.sqrt(clamp(normal_stress * self._scale, 0, (self._chords - 0.5) ** 2)).astype(np.intp)
        return self._cohesion.take(index), self._friction.take(index)

    def shear_strength(self, material: Array, normal_stress: Array) -> Array:
        """In kPa, on the chord that holds each stress."""
        cohesion, friction = self.tangent(material, normal_stress)
        return cohesion + friction * normal_stress
