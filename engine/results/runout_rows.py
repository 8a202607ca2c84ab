"""The rows and the rasters of rockfall in 3D, in the user's units and the DEM's CRS."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString, Point

from ..runout.drop import Runout
from ..runout.zones import SHARES
from ..site.site import Site
from ..tables.places import converted, parts
from ..units import unit_in_words
from . import schema
from .bench_rows import over
from .geotiff import Image
from .layer import Row

_NODATA = -1.0


def runout_rows(found: Runout, site: Site) -> dict[str, list[Row]]:
    """The largest zone comes first, so that the others are drawn over it."""
    centre, length, height = site.centre, site.system.length, site.system.height
    zones = [
        {
            "geometry": converted(part, centre.to_map),
            "share": share,
            "is_open": is_open,
            "calibrated": found.is_calibrated,
            "area": part.area / length**2,
            "stale": 0,
            "run": 1,
        }
        for share, zone, is_open in reversed(list(zip(SHARES, found.zones, found.is_open)))
        for part in sorted(parts(zone), key=lambda part: -part.area)
        if part.area
    ]
    stops = [
        {
            "geometry": Point(at),
            "release": name or None,
            "distance": far / length,
            "elevation": z / height,
            "held": held,
        }
        for at, name, (z, far, held) in zip(centre.to_map(found.stops[:, :2]), found.stop_names, found.stops[:, 2:])
    ]
    paths = [
        {
            "geometry": LineString(np.column_stack([centre.to_map(path[:, :2]), path[:, 2] / height])),
            "release": name or None,
        }
        for name, path in found.paths
        if len(path) > 1
    ]
    reached = [
        {
            "geometry": each.shape.representative_point(),
            "name": each.name,
            "kind": each.kind,
            "rocks": each.rocks,
            "share": each.rocks / found.sources.count,
            "is_open": each.is_open,
            "energy": each.usual[0],
            "height": over(each.usual[1], height),
            **({"over": each.over, "through": each.through} if each.kind == "fence" else {}),
        }
        for each in found.targets
    ]
    return {layer.name: rows for layer, rows in zip(schema.RUNOUT, (zones, stops, paths, reached))}  # type: ignore[misc]


def runout_in_words(found: Runout, site: Site) -> list[str]:
    """How many rocks there were and how they ended, and what they reach."""
    count, unit = found.sources.count, unit_in_words(site.system.height)
    lines = [f"{count:,} rocks were dropped in 3D, {found.sources.words}, and {found.stopped:,} came to rest."]
    for number, what in (
        (found.left, "left the DEM, or fell into a hole in it"),
        (found.still_moving, "never stopped"),
    ):
        if number:
            lines.append(
                f"Of them, {number:,} ({100 * number / count:.3g}%) {what}, and none of those counts as stopped."
            )
    if opened := [f"{share:.0%}" for share, is_open in zip(SHARES, found.is_open) if is_open]:
        lines.append(f"The zone of {' and that of '.join(opened)} is open: rocks run beyond it. Extend the DEM.")
    for each in (each for each in found.targets if each.rocks):
        energy, height = (value or 0.0 for value in each.usual)
        words = (
            f"{each.name}: {each.rocks:,} rocks reach it, 95% of them with up to {energy:,.0f} kJ and "
            f"{height / site.system.height:.1f} {unit} high"
        )
        lines.append(
            f"{words}; {each.over:,} go over it and {each.through:,} through." if each.kind == "fence" else f"{words}."
        )
    if unseen := [each.name for each in found.targets if each.is_open]:
        lines.append(f"Partly off the DEM, so that more rocks may reach them than were counted: {', '.join(unseen)}.")
    return lines


def runout_image(found: Runout, site: Site) -> Image:
    """Cut down to the ground that any rock passed over."""
    rasters, lattice = found.rasters, found.terrain.lattice
    rows, columns = (np.flatnonzero(rasters.bands[0].any(axis=axis)) for axis in (1, 0))
    bands = rasters.bands[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    bands = np.where(bands[0] > 0, bands / np.array([1, 1, site.system.height])[:, None, None], _NODATA)
    # The lattice's first node is the middle of the DEM's first cell.
    first = (rasters.corner + rasters.stride * np.array([columns[0], rows[0]])) * lattice.step + 0.5
    (x, y), (_, a, b, _, d, e), size = (
        site.grid.to_map(first),
        site.grid.raster.transform,
        rasters.stride * lattice.step,
    )
    names = "rocks that pass", "greatest energy (kJ)", f"greatest bounce height ({unit_in_words(site.system.height)})"
    transform = x, a * size, b * size, y, d * size, e * size
    return Image(
        bands.shape[2], bands.shape[1], transform, site.system.wkt, names, _NODATA, [(0, 0, bands.astype(np.float32))]
    )
