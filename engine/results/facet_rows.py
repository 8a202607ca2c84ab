"""Measured facets as layers: joints that a pit run takes as they are, possible faults, and what was left out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from shapely.geometry import Point

from ..joints.orientation import plane_of
from ..terrain.coordinates import MapSystem
from .layer import Row, layer_of

if TYPE_CHECKING:
    from ..arrays import Array
    from ..facets.measuring import Measured
    from ..scans.face_points import FacePoints

#: Metres: the side of the squares of the map that stand for mapping stations.
_STATION_SIDE = 30.0
#: The type of a joint that is much larger than the rest and in no set. It makes that a major structure.
POSSIBLE_FAULT = "possible fault"

_PLANE = """
    dip real (degrees)
    dip_direction real (degrees)
    north text `true`, or blank where the survey has no CRS and the bearings are from its y axis
    x real Of its centre, for a table with no shapes
    y real Likewise
    elevation real Of its centre (m)
    z_unit text m
    area real Of what shows, which is no measure of the joint's length (m2)
    misfit real The root mean square distance of its points from the plane (m)
""".strip()

FACET_JOINTS = layer_of("joints", "Joints", "Point", "a joint, made of one or more coplanar facets", f"""
    reviewed integer Set it to 1 once you have seen that this is a joint. Until then it cannot pass a wall
    set text PC1, PC2 ... by area; blank for a large facet in no set
    {_PLANE}
    spacing real The true spacing of its set (m)
    length real Left blank for you to fill, and the joint is then taken to persist (m)
    friction_angle real Left blank for you to fill, and the material's is then taken (degrees)
    station text The {_STATION_SIDE:.0f} m square of the map that it lies in
    type text `{POSSIBLE_FAULT}` for a very large plane in no set, which is checked as a major structure
""")  # fmt: skip

FACET_FAULTS = layer_of("faults", "Possible faults", "Point", "a plane that is much larger than the rest", f"""
    name text P1, P2 ... by area
    {_PLANE}
    length real Left blank for you to fill, and it is then taken to run through the pit (m)
    friction_angle real Left blank for you to fill (degrees)
""")  # fmt: skip

OTHER_FACETS = layer_of("other_facets", "Facets left out", "Point", "a facet that was not taken for a joint", f"""
    reason text `floor`, `cut face`, `rubble` or `small, and in no set`
    {_PLANE}
""")  # fmt: skip


def facet_rows(found: Measured, face: FacePoints, system: MapSystem) -> dict[str, list[Row]]:
    """The largest first, so that a review starts with those that weigh most."""
    places, (dips, directions) = face.on_the_map(found.facets.centre, system), plane_of(found.facets.normal)
    stations = _stations(found.facets.centre, found.is_joint)
    joints: list[Row] = []
    faults: list[Row] = []
    others: list[Row] = []
    for at in np.argsort(-found.area, kind="stable"):
        x, y = places[at, :2].round(3)
        plane = {
            "geometry": Point(x, y),
            "dip": dips[at].round(1),
            "dip_direction": directions[at].round(1) % 360,
            "north": None if system.crs is None else "true",
            "x": x,
            "y": y,
            "elevation": round(found.facets.centre[at, 2] + face.level, 3),
            "z_unit": "m",
            "area": found.area[at].round(3),
            "misfit": found.facets.misfit[at].round(4),
        }
        if not found.is_joint[at]:
            others.append({**plane, "reason": found.kind[at].value})
            continue
        row = {**plane, "reviewed": 0, "station": f"Scan {stations[at]}"}
        if found.set_number[at] >= 0:
            own = found.sets[found.set_number[at]]
            row.update(set=own.name, spacing=own.spacing and round(own.spacing, 3))
        elif found.may_be_a_fault[at]:
            row.update(type=POSSIBLE_FAULT)
        joints.append(row)
        if found.may_be_a_fault[at]:
            faults.append({**plane, "name": f"P{len(faults) + 1}"})
    return {FACET_JOINTS.name: joints, FACET_FAULTS.name: faults, OTHER_FACETS.name: others}


def _stations(centres: Array, is_joint: Array) -> Array:
    """Numbered from 1, over the squares that hold a joint."""
    numbers = np.zeros(len(centres), int)
    if is_joint.any():
        places = centres[is_joint, :2]
        squares = (places - places.min(axis=0)) // _STATION_SIDE
        numbers[is_joint] = 1 + np.unique(squares[:, 0] * 1e6 + squares[:, 1], return_inverse=True)[1]
    return numbers
