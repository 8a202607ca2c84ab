"""The rows that describe benches as built, rockfall and designs."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString, Point

from ..arrays import Array
from ..rockfall.catchment import Catchment
from ..section.rockfall import Rockfall
from ..site.lines import Cut
from ..site.site import Site
from ..tables import places
from ..terrain.benches import Bench, as_built
from ..terrain.coordinates import MapSystem
from ..terrain.wall import Wall
from .layer import Row


def over(value: float | None, unit: float) -> float | None:
    """A value in another unit, where there is one."""
    return None if value is None else value / unit


def line_3d(wall: Wall, points: Array, system: MapSystem) -> LineString:
    """(x, height) rows as a line on the map, with a vertex at each bend of the section."""
    bends = wall.knots[1:-1, 0]
    bends = bends[(bends > points[0, 0]) & (bends < points[-1, 0])]
    if len(bends) and (np.diff(points[:, 0]) >= 0).all():
        places = np.searchsorted(points[:, 0], bends)
        points = np.insert(points, places, np.column_stack([bends, np.interp(bends, *points.T)]), axis=0)
    return LineString(np.column_stack([wall.map_points(points[:, 0]), points[:, 1] / system.height]))


def _departures(bench: Bench, is_top: bool, site: Site) -> list[str] | None:
    """From the design; None where there is none. A top face may be low, and any bench wide."""
    height, width = (site.optional_metres(f"design_{name}") for name in ("height", "width"))
    angle, slack = site.settings.design_angle, site.metres("height_tolerance")
    if (height, angle, width) == (None, None, None):
        return None
    tests = {
        "too high": height is not None and bench.height > height + slack,
        "too low": height is not None and bench.height < height - slack and not is_top,
        "too steep": angle is not None and bench.angle > angle + site.settings.angle_tolerance,
        "too flat": angle is not None and bench.angle < angle - site.settings.angle_tolerance,
        "too narrow": width is not None
        and bench.catch_width is not None
        and bench.catch_width < width - site.metres("width_tolerance"),
    }
    return [name for name, departs in tests.items() if departs]


def bench_rows(name: str, wall: Wall, site: Site, fallen: Catchment | None = None) -> list[Row]:
    """A row of ``benches`` for each face."""
    system, rows = site.system, []
    for number, (face, bench) in enumerate(zip(wall.faces, as_built(wall)), 1):
        departures = _departures(bench, number == len(wall.faces), site)
        row = {
            "geometry": line_3d(wall, np.array([bench.toe, bench.crest]), system),
            "section": name,
            "face": number,
            "face_angle": bench.angle,
            "face_direction": face.direction,
            "toe_elevation": bench.toe[1] / system.height,
            "crest_elevation": bench.crest[1] / system.height,
            **{key: getattr(bench, key) / system.height for key in ("height", "muck_height", "berm_height")},
            **{key: over(getattr(bench, key), system.length) for key in ("width", "catch_width", "ritchie_width")},
            "narrow": None if bench.catch_width is None else bench.catch_width < (bench.ritchie_width or 0),
            "conforms": None if departures is None else not departures,
            "departures": ", ".join(departures or ()) or None,
        }
        rows.append(
            {**row, "retained": fallen.catches[number].retained if fallen and number < len(wall.faces) else None}
        )
    return rows


def given_line_rows(site: Site) -> list[Row]:
    """The user's toe and crest lines, laid on the DEM."""
    if not site.bench_lines:
        return []
    rows = []
    for shape, kind in zip(site.bench_lines.shapes, site.bench_lines.things):
        for points in places.lines(shape):
            heights = site.grid.heights(points) / site.system.height
            known = np.flatnonzero(np.isfinite(heights))
            heights = np.interp(np.arange(len(points)), known, heights[known]) if len(known) else np.zeros(len(points))
            rows.append({"kind": kind, "geometry": LineString(np.column_stack([points, heights]))})
    return rows


def rockfall_fields(wall: Wall, fallen: Catchment, system: MapSystem) -> Row:
    """Of ``sections``."""
    toe_x, toe_y = wall.map_points(np.array(wall.faces[0].toe[0]))
    return {
        "retention": fallen.worst and fallen.worst.retained,
        "standoff": fallen.standoff / system.length,
        "standoff_open": fallen.is_open,
        "run_out": fallen.run_out / system.length,
        "n_unstopped": fallen.unstopped,
        "rockfall_calibrated": fallen.is_calibrated,
        "toe_x": toe_x,
        "toe_y": toe_y,
    }


def rockfall_rows(name: str, rockfall: Rockfall, fallen: Catchment | None, system: MapSystem) -> dict[str, list[Row]]:
    """Of ``hazards``, ``rockfall`` and ``fences``."""
    wall = rockfall.wall
    start = wall.path.ground_points(wall.knots[0, 1])
    lead = wall.path.headings[wall.path.leg(wall.knots[0, 1] + 1e-6)]
    hazards = [
        {**row, "section": name, "slope_height": height / system.height}
        | {"geometry": Point(wall.map_points(np.array(x)) if x > 0 else wall.path.locality.to_map(start + x * lead))}
        for x, height, row in rockfall.hazards(fallen)
    ]
    if fallen is None:
        return {"hazards": hazards}
    return {
        "hazards": hazards,
        "rockfall": [
            {**vars(each), "section": name, "bounce_height": over(each.bounce_height, system.height)}
            for each in fallen.catches
        ],
        "fences": [
            {**vars(each), "section": name, "fence": each.fence.name, "height": over(each.height, system.height)}
            for each in fallen.fences
        ],
    }


def design_fields(cut: Cut, site: Site) -> Row:
    """Of ``sections``, for a wall that is a design."""
    if cut.template is None:
        return {}
    length, (face_limit, width_limit) = site.system.length, cut.limits or (None, None)
    return {
        "design_height": cut.template.height / site.system.height,
        "design_angle": cut.template.angle,
        "design_width": cut.template.width / length,
        "face_limit": face_limit,
        "width_limit": width_limit,
        "cut_volume": cut.dug_area * site.metres("spacing") / length**3,
    }
