"""Rockfall on the terrain in 3D, and its calibration against real blocks."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
from shapely.geometry import Point

from ..arrays import Array
from ..checks.rockfall import CALIBRATED, UNCALIBRATED
from ..results import schema
from ..results.layer import Row, layer_of
from ..results.runout_rows import runout_image, runout_in_words, runout_rows
from ..runout.calibration import Calibration, calibrate, check_stops, kolmogorov_smirnov, measured
from ..runout.drop import Runout, drop_rocks
from ..runout.sources import MOST_ROCKS, USUAL_ROCKS
from ..runout.zones import SHARES
from ..section.rockfall import USUAL_UNIT_WEIGHT
from ..settings.settings import WALL_OPTIONS
from ..site.bench_inputs import read_stops
from ..site.site import Site
from ..tables.places import parts
from ..units import unit_in_words
from .job import Job, Outcome, RasterOutput, Request, option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OBSERVED = layer_of("observed_stops", "Observed stops", "Point", "a real block", """
    name text As in its table
    distance real From the nearest release point, in plan (length unit)
    zone real The share of the smallest zone that holds it; null outside them all
""")  # fmt: skip
FITTED_SURFACES = layer_of("surfaces", "Calibrated surfaces", "Polygon", "an area, as `surfaces` takes it", """
    lies_on text `face` or `bench`; null for both
    normal real Restitution
    tangential real Restitution
    friction_angle real Of a rolling rock (degrees)
    roughness real (degrees)
    sideways real (degrees)
    scatter real Of each restitution
    friction_scatter real (degrees)
    calibration text What it was fitted to
""")  # fmt: skip
FIT = layer_of("calibration", "Calibration", None, "a fitted coefficient, on the benches' surface", """
    coefficient text Its column in `surfaces`
    before real Its value without the fit
    fitted real Its value with it
    low real The least that fits the blocks about as well
    high real The greatest
    is_fixed integer 0 where those cover over half of the span that was tried, so that the blocks say little of it
""")  # fmt: skip
#: A coefficient is fixed by the blocks if the values that fit them cover less than this share of those tried.
_FIXED_WITHIN = 0.5
#: The 95% point of the Kolmogorov-Smirnov statistic, times the root of the number of blocks.
_BY_CHANCE = 1.36
#: Heights along a side of the figure's contours.
_CONTOUR_CELLS = 250


def _runout(request: Request) -> Outcome:
    site, rocks = request.site(), request.options["rocks"]
    tables: dict[str, list[Row]] = {layer.name: [] for layer in (OBSERVED, FITTED_SURFACES, FIT)}
    names: list[str] = []
    stops, before, fit = np.empty((0, 2)), None, None
    if sheet := request.inputs.get("observed"):
        stops, names = read_stops(sheet, site.system)
        check_stops(site, stops, names, sheet.source)
        before = drop_rocks(site, USUAL_ROCKS, request.checkpoint, mapper=request.mapper)
        fit = calibrate(site, stops, request.checkpoint)
        site = site.changed(surfaces=fit.surfaces)
    found = drop_rocks(site, rocks, request.checkpoint, request.progress, request.mapper)
    lines = [*site.notes, *runout_in_words(found, site)]
    areas = {str(share): zone.area / site.system.length**2 for share, zone in zip(SHARES, found.zones)}
    content: dict[str, Any] = {"rocks": found.sources.count, "stopped": found.stopped, "left": found.left}
    content.update(still_moving=found.still_moving, zone_areas=areas)

    observed, measures = site.centre.to_ground(stops), {"Computed": found.stops.T[3:4]}
    if before and fit:
        releases = site.centre.to_ground(site.releases[:, :2])
        real, way = measured(observed, releases)
        runs = {"Before the fit": before, "Fitted": found}
        measures = {
            name: measured(each.stops[:, :2], releases, way)[0] for name, each in runs.items() if each.stop_names
        }
        gaps = {name: kolmogorov_smirnov(each[0], real[0]) for name, each in measures.items()}
        measures["Observed"] = real
        tables.update(_fit_rows(site, fit, found, stops, names, real[0]))
        lines += _fit_in_words(tables, gaps)
        if _is_poor(tables[OBSERVED.name], gaps):
            found.is_calibrated = False
            tables[FITTED_SURFACES.name] = [{**row, "calibration": None} for row in tables[FITTED_SURFACES.name]]
        content.update(ks=gaps.get("Fitted"), ks_before=gaps.get("Before the fit"), calibration=tables[FIT.name])
    else:
        lines.append(CALIBRATED if found.is_calibrated else UNCALIBRATED)
    tables.update(runout_rows(found, site))
    reach = [{key: value for key, value in row.items() if key != "geometry"} for row in tables[schema.REACHED.name]]
    return Outcome(
        tables,
        lines,
        site.system.wkt,
        figure=lambda: _figure(site, found, observed, measures),
        image=runout_image(found, site),
        content={**content, "calibrated": found.is_calibrated, "reach": reach, "notes": lines},
    )


def _fit_rows(
    site: Site, fit: Calibration, found: Runout, stops: Array, names: list[str], distances: Array
) -> dict[str, list[Row]]:
    def zone_of(place: Array) -> float | None:
        point = Point(site.centre.to_ground(place))
        return next((share for share, zone in zip(SHARES, found.zones) if zone.intersects(point)), None)

    return {
        OBSERVED.name: [
            {"geometry": Point(place), "name": name, "distance": distance / site.system.length, "zone": zone_of(place)}
            for place, name, distance in zip(stops, names, distances)
        ],
        FITTED_SURFACES.name: [
            {"geometry": part, "lies_on": cover.ground or None, **asdict(cover.surface)}
            for area, cover in fit.surfaces
            for part in parts(area)
        ],
        FIT.name: [
            {
                "coefficient": name,
                **dict(zip(("before", "fitted", "low", "high"), values)),
                "is_fixed": int(span < _FIXED_WITHIN),
            }
            for name, (*values, span) in fit.ranges.items()
        ],
    }


def _is_poor(observed: list[Row], gaps: dict[str, float]) -> bool:
    """Whether the distances differ by more than chance would, or over a tenth of the blocks lie outside every zone."""
    inside = sum(row["zone"] is not None for row in observed)
    return gaps.get("Fitted", 1.0) > _BY_CHANCE / len(observed) ** 0.5 or inside < 0.9 * len(observed)


def _fit_in_words(tables: dict[str, list[Row]], gaps: dict[str, float]) -> list[str]:
    count, inside = len(tables[OBSERVED.name]), sum(row["zone"] is not None for row in tables[OBSERVED.name])
    noise, gap = _BY_CHANCE / count**0.5, gaps.get("Fitted", 1.0)
    lines = [
        f"Calibrated against {count} blocks, of which {inside} lie within the 99% zone. Their distances differ from "
        f"the computed ones by {gap:.2f} (Kolmogorov-Smirnov), and by {gaps.get('Before the fit', 1.0):.2f} before "
        f"the fit. With so few blocks, chance alone gives up to {noise:.2f}."
    ]
    for row in tables[FIT.name]:
        name, remark = row["coefficient"].replace("_", " "), "" if row["is_fixed"] else ": the blocks say little of it"
        lines.append(
            f"{name.capitalize()}: {row['fitted']:g}, where it was {row['before']:g}. "
            f"Any from {row['low']:g} to {row['high']:g} fits about as well{remark}."
        )
    if _is_poor(tables[OBSERVED.name], gaps):
        return [
            *lines,
            "The fit is poor, and does not count as a calibration. Check the releases and their drops, and that the "
            "DEM shows the ground as it was.",
        ]
    return [*lines, "Give the layer surfaces of these results to a later run as its surfaces."]


def _figure(site: Site, found: Runout, observed: Array, measures: dict[str, Array]) -> Figure:
    from ..figures.runout import runout_figure

    length, releases = site.system.length, site.centre.to_ground(site.releases[:, :2])
    corners = np.vstack([np.reshape(found.zones[-1].bounds, (2, 2)), observed])
    origin, margin = releases[0] if len(releases) else corners.min(axis=0), 0.12 * np.ptp(corners, axis=0).max()
    steps = np.linspace(corners.min(axis=0) - margin, corners.max(axis=0) + margin, _CONTOUR_CELLS)
    places = np.stack(np.meshgrid(*steps.T), axis=-1)

    def shown(points: Array) -> Array:
        return (np.asarray(points) - origin) / length

    return runout_figure(
        (shown(places)[..., 0], shown(places)[..., 1], site.grid.heights(site.centre.to_map(places))),
        {
            share: ([shown(np.array(part.exterior.coords)) for part in parts(zone) if part.area], is_open)
            for share, zone, is_open in zip(SHARES, found.zones, found.is_open)
        },
        shown(found.stops[:, :2]),
        shown(releases),
        shown(observed),
        {label: values / length for label, values in measures.items()},
        unit_in_words(length),
        f"{found.sources.count:,} rocks, with {'calibrated' if found.is_calibrated else 'uncalibrated'} surfaces",
    )


RUNOUT = Job(
    "runout",
    "runout",
    "Rockfall in 3D",
    "Benches",
    "Drops rocks on the DEM in three dimensions, from release points or from every steep cell inside the boundary. It "
    "maps the zones that hold 50, 90 and 99% of them, and gives what reaches each road, structure and fence.\n"
    "With the observed stops of ten or more real blocks, it first fits the surfaces to them, and writes those for any "
    f"later run. Blocks weigh {USUAL_UNIT_WEIGHT:g} kN/m3.",
    _runout,
    (*schema.RUNOUT, OBSERVED, FITTED_SURFACES, FIT),
    required=("dem",),
    optional=("boundary", "releases", "observed", "surfaces", "barriers", "roads", "structures"),
    options=(
        option(
            "rocks",
            "Rocks from each release",
            f"Default: {USUAL_ROCKS:,} from each point and at least 10,000 in all; or 20,000 or more from the faces.",
            1,
            MOST_ROCKS,
            kind="integer",
        ),
    ),
    settings=("block_size", "release_speed", "face_surface", "bench_surface", "seed", *WALL_OPTIONS),
    first=("dem", "boundary", "releases", "observed", "block_size"),
    figure="Map and distributions",
    raster=RasterOutput(
        "Passage, energy and bounce height",
        "A GeoTIFF: the rocks that pass over each cell, their greatest energy in kJ, and their greatest height.",
        colours=((1, "#E3F4EE"), (10, "#BFE6D9"), (100, "#62BD9F"), (1000, "#0B4F39")),
    ),
    toolbox_names={"surfaces": "FITTED_SURFACES"},
    shared_as_lines=0,
)
