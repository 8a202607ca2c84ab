"""Mapped joints, as arrays with one entry for each measurement."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ..arrays import Array
from .orientation import line, normal

#: Degrees. A joint nearer than this to the scanline is weighted as if it were not (Priest 1993).
LEAST_BIAS_ANGLE = 15.0


@dataclass(frozen=True, eq=False)
class Survey:
    """NaN, or empty text, stands for what was not measured. Stresses in kPa, lengths in metres."""

    dip: Array
    dip_direction: Array
    position: Array
    station: Array
    set_name: Array
    #: As the sheet's ``type`` has it, and whether that names a major structure.
    kind: Array
    is_major: Array
    #: Measured from a scan, and not yet looked at by an engineer. It can fail a wall, and counts for no pass.
    is_unreviewed: Array
    friction_angle: Array
    cohesion: Array
    roughness_angle: Array
    jrc: Array
    jcs: Array
    spacing: Array
    length: Array
    scanline_trend: Array
    scanline_plunge: Array
    #: Metres, above the sheet's own datum.
    elevation: Array
    #: How many readings a row stands for.
    count: Array

    @classmethod
    def of(cls, dip: Array, dip_direction: Array) -> Survey:
        """Bare orientations."""
        count = len(dip)
        values = {each.name: np.full(count, np.nan) for each in fields(cls)}
        values.update({name: np.full(count, "", dtype=object) for name in ("station", "set_name", "kind")})
        values.update(dip=np.asarray(dip, dtype=float), dip_direction=np.asarray(dip_direction, dtype=float))
        values.update({name: np.zeros(count, dtype=bool) for name in ("is_major", "is_unreviewed")})
        return cls(**{**values, "position": np.full((count, 2), np.nan)})

    def __len__(self) -> int:
        return len(self.dip)

    def __getitem__(self, rows: object) -> Survey:
        return Survey(*(values[rows] for values in vars(self).values()))

    @property
    def normals(self) -> Array:
        return normal(self.dip, self.dip_direction)

    @property
    def readings(self) -> Array:
        """How many each row stands for: 1, unless the sheet gives a count."""
        return np.nan_to_num(self.count, nan=1.0)

    @property
    def weights(self) -> Array:
        """Each row's readings, times Terzaghi's (1965) correction for joints that a scanline seldom cuts."""
        known = np.isfinite(self.scanline_trend)
        weights = np.ones(len(self))
        if known.any():
            scanline = line(np.nan_to_num(self.scanline_plunge[known]), self.scanline_trend[known])
            found = 1 / np.maximum(
                np.abs((scanline * self.normals[known]).sum(axis=1)), np.sin(np.radians(LEAST_BIAS_ANGLE))
            )
            weights[known] = found / found.mean()
        return weights * self.readings

    def turned(self, degrees: float) -> Survey:
        """With every bearing increased, as from magnetic or grid north to true north."""
        return replace(
            self,
            dip_direction=(self.dip_direction + degrees) % 360,
            scanline_trend=(self.scanline_trend + degrees) % 360,
        )
