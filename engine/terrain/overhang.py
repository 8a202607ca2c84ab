"""Carry the overhangs that a DEM's second band maps to the walls there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..cautions import Caution, Concern
from ..units import length_unit_name
from .grid import Grid
from .wall import Wall

#: Metres to each side of a line, and beyond its toe and crest, within which an overhang is that wall's. It is about
#: the width of a block that falls from one.
NEAR = 5.0
#: Metres. A shallower overhang is a ledge to be scaled. A deeper one is a mass of rock that no check here holds up.
OF_NOTE = 1.0


def with_overhang(grid: Grid, wall: Wall, reach: float = NEAR) -> Wall:
    """The wall with the deepest overhang within ``reach`` metres to either side of it, and a caution."""
    if grid.raster.overhang is None:
        return wall
    locality, step = wall.path.locality, wall.cell / 2
    toe, crest = wall.faces[0].toe[0], wall.faces[-1].crest[0]
    line = locality.to_ground(wall.map_points(np.arange(toe - NEAR, crest + NEAR, step)))
    turn = np.radians(wall.direction)
    sideways = np.arange(-reach, reach + step, step)
    depths = grid.overhangs(locality.to_map(line + sideways[:, None, None] * [np.cos(turn), -np.sin(turn)])).max(axis=1)
    depth = float(depths.max())
    if not depth:
        return wall
    aside, unit = np.abs(sideways[depths > 0]).min(), length_unit_name(grid.system.length)
    place = "on this line" if aside < wall.cell else f"{max(aside / grid.system.length, 1):.0f} {unit} from this line"
    words = (
        f"The face overhangs {place}, by up to about {depth / grid.system.length:.1f} {unit}. The DEM holds it as "
        "solid rock down to the ground, so no check covers its fall; inspect it."
    )
    return replace(wall, overhang=depth, cautions=(*wall.cautions, Caution(Concern.OVERHANG, words)))


def unchecked_overhang(wall: Wall, slack: float = 0.0) -> list[str]:
    """What a pass lacks under an overhang of note. With ``slack`` the limit is stricter by that share."""
    if wall.overhang * (1 + slack) < 0.99 * OF_NOTE:  # depths are stored as 32-bit floats, perhaps in feet
        return []
    return ["the face overhangs, which no check covers; assess the overhang by hand, or take it down and survey again"]
