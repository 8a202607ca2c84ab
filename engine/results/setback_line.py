"""Join the sections' setback points, and their stand-off points, into lines round the pit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from shapely.geometry import LineString
from shapely.ops import unary_union

from ..terrain.coordinates import MapSystem, heading
from .layer import Row
from .schema import SETBACKS, STANDOFFS

#: Spacings. Sections further apart than this are not joined, since nothing was checked between them.
_FURTHEST_NEIGHBOUR = 2.2


def _joined(sections: list[Row], field: str, system: MapSystem, spacing: float) -> Iterator[Row]:
    """Each section's part runs half way to its neighbours, or half a spacing where it has none."""
    rows, corner = [row for row in sections if row[field] is not None], "crest" if field == "setback" else "toe"
    if not rows:
        return
    locality = system.around(rows[0]["crest_x"], rows[0]["crest_y"])
    crests, corners = (
        locality.to_ground(np.array([(row[f"{name}_x"], row[f"{name}_y"]) for row in rows]))
        for name in ("crest", corner)
    )
    uphill = -np.array([heading(row["face_direction"]) for row in rows])
    points = corners + uphill * np.array([row[field] for row in rows])[:, None] * system.length * (
        1 if corner == "crest" else -1
    )
    widths = np.array([row["height"] * system.height / np.tan(np.radians(row["overall_angle"])) for row in rows])
    middles = crests - uphill * widths[:, None] / 2
    for number, row in enumerate(rows):
        along = np.array([uphill[number, 1], -uphill[number, 0]])
        offsets = middles - middles[number]
        distance = np.hypot(*offsets.T)
        near = ((uphill * uphill[number]).sum(axis=1) > 0.3) & (distance < _FURTHEST_NEIGHBOUR * spacing)
        # Walls that stand one above the other are side by side at their middles, but not at their toes.
        near &= corner == "crest" or np.hypot(*(corners - corners[number]).T) < _FURTHEST_NEIGHBOUR * spacing
        ends = []
        for side in (-1, 1):
            beside = near & (side * (offsets * along).sum(axis=1) > 0.6 * distance)
            nearest = np.where(beside, distance, np.inf).argmin()
            ends.append(
                (points[number] + points[nearest]) / 2 if beside.any() else points[number] + side * along * spacing / 2
            )
        yield {
            **{name: row[name] for name in (("setback",) if field == "setback" else ("standoff", "standoff_open"))},
            "section": row["name"],
            "geometry": LineString(locality.to_map(np.array([ends[0], points[number], ends[1]]))),
        }


def setback_rows(sections: list[Row], boundary: list[Row], system: MapSystem, spacing: float) -> list[Row]:
    permit = unary_union([row["geometry"] for row in boundary]) if boundary else None
    return [
        SETBACKS.complete({**row, "outside_permit": None if permit is None else not permit.covers(row["geometry"])})
        for row in _joined(sections, "setback", system, spacing)
    ]


def standoff_rows(sections: list[Row], system: MapSystem, spacing: float) -> list[Row]:
    return [STANDOFFS.complete(row) for row in _joined(sections, "standoff", system, spacing)]
