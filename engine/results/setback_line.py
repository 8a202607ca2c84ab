"""Join the sections' setback points, and their stand-off points, into lines round the pit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from shapely.geometry import LineString
from shapely.ops import unary_union

from ..arrays import Array
from ..terrain.coordinates import Locality, MapSystem, heading
from .layer import Row
from .schema import SETBACKS, STANDOFFS

#: Spacings. Sections further apart than this are not joined, since nothing was checked between them.
_FURTHEST_NEIGHBOUR = 2.2


def _on_ground(rows: Sequence[Row], corner: str, system: MapSystem) -> tuple[Locality, Array]:
    locality = system.around(rows[0]["crest_x"], rows[0]["crest_y"])
    return locality, locality.to_ground(np.array([(row[f"{corner}_x"], row[f"{corner}_y"]) for row in rows]))


def neighbours(
    rows: Sequence[Row], system: MapSystem, spacing: float, corner: str = "crest"
) -> tuple[Array, list[list[int | None]]]:
    """The middle of each section's wall in ground metres, and the section next to it on each side, if there is one."""
    crests, corners = (_on_ground(rows, name, system)[1] for name in ("crest", corner))
    uphill = -np.array([heading(row["face_direction"]) for row in rows])
    widths = np.array([row["height"] * system.height / np.tan(np.radians(row["overall_angle"])) for row in rows])
    middles, found = crests - uphill * widths[:, None] / 2, []
    for number in range(len(rows)):
        offsets = middles - middles[number]
        distance, along = np.hypot(*offsets.T), offsets @ np.array([uphill[number, 1], -uphill[number, 0]])
        near = (uphill @ uphill[number] > 0.3) & (distance < _FURTHEST_NEIGHBOUR * spacing)
        # Walls that stand one above the other are side by side at their middles, but not at their toes.
        near &= corner == "crest" or np.hypot(*(corners - corners[number]).T) < _FURTHEST_NEIGHBOUR * spacing
        sides = (near & (side * along > 0.6 * distance) for side in (-1, 1))
        found.append([int(np.where(each, distance, np.inf).argmin()) if each.any() else None for each in sides])
    return middles, found


def _joined(sections: list[Row], field: str, system: MapSystem, spacing: float) -> Iterator[Row]:
    """Each section's part runs half way to its neighbours, or half a spacing where it has none."""
    rows, corner = [row for row in sections if row[field] is not None], "crest" if field == "setback" else "toe"
    if not rows:
        return
    locality, corners = _on_ground(rows, corner, system)
    uphill = -np.array([heading(row["face_direction"]) for row in rows])
    distances = np.array([row[field] for row in rows]) * system.length * (1 if corner == "crest" else -1)
    points = corners + uphill * distances[:, None]
    for number, (row, beside) in enumerate(zip(rows, neighbours(rows, system, spacing, corner)[1])):
        along = np.array([uphill[number, 1], -uphill[number, 0]])
        ends = [
            points[number] + side * along * spacing / 2 if other is None else (points[number] + points[other]) / 2
            for side, other in zip((-1, 1), beside)
        ]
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
    """Where rocks ran off the section no distance is known to be safe, so its row points that way from the toe."""
    rows = list(_joined([row for row in sections if not row["standoff_open"]], "standoff", system, spacing))
    for row in (row for row in sections if row["standoff_open"]):
        way = heading(row["face_direction"]) * max(row["standoff"] * system.length, 1.0)
        arrow = LineString(system.around(row["toe_x"], row["toe_y"]).to_map(np.array([0 * way, way])))
        rows.append({"section": row["name"], "standoff": row["standoff"], "standoff_open": 1, "geometry": arrow})
    places = {row["name"]: number for number, row in enumerate(sections)}
    return [STANDOFFS.complete(row) for row in sorted(rows, key=lambda row: places[row["section"]])]
