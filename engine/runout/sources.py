"""A site's terrain for rockfall, and the places that rocks start from: given points, or every steep cell."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..errors import InputError
from ..rockfall import noise
from ..rockfall.contact import BARE, SURFACES, release_speeds
from ..rockfall.terrain import TILE, Nodes, Terrain
from ..site.site import Site
from ..site.zones import covered_by
from ..tables.places import lines

#: Rocks from each given point, and the least and the most in all from the steep cells, unless their number is given.
USUAL_ROCKS, _FEWEST_IN_ALL, _MOST_IN_ALL = 2000, 20_000, 200_000
#: A few points take more each, since a 99% zone is drawn round the furthest hundredth.
_FEWEST_FROM_POINTS = 10_000
#: The most rocks in one run.
MOST_ROCKS = 10_000_000
#: A point with this many rocks has zones of its own. Others share those of a square of ground so many metres wide.
_ENOUGH_ALONE, _SQUARE = 200, 100.0
#: Metres round a release over which the way down is sought, until the ground falls by the gradient that follows.
_REACHES, _LEVEL = (1.5, 5.0, 15.0), 0.1


@dataclass(frozen=True, eq=False)
class Group:
    """Sources whose rocks are zoned together. ``points`` has the rows u, v and drop; ``first`` numbers its rocks."""

    name: str
    points: Array
    count: int
    first: int


@dataclass(frozen=True, eq=False)
class Sources:
    """``groups`` makes them again each time, so that none is kept. ``box`` holds their least and greatest u and v."""

    groups: Callable[[], Iterator[Group]]
    count: int
    box: Array
    words: str


def terrain_of(site: Site) -> Terrain:
    grid, centre, settings = site.grid, site.centre, site.settings
    barriers = [
        (centre.to_ground(line), each)
        for shape, each in zip(site.barriers.shapes, site.barriers.things)
        for line in lines(shape)
    ]
    lattice = Nodes.on(
        centre.to_ground(grid.outline[0]),
        grid.cell_sides(centre),
        (grid.raster.columns, grid.raster.rows),
        has_works=any(each.kind != "fence" for _, each in barriers),
    )
    return Terrain(
        lattice,
        lambda points: grid.heights(centre.to_map(points)),
        site.metres("max_gap"),
        SURFACES[settings.bench_surface],
        SURFACES[settings.face_surface],
        [(partial(covered_by, centre.shape_on_ground(area)), cover) for area, cover in site.surfaces],
        barriers,
    )


def starts_of(terrain: Terrain, points: Array, keys: Array, speed: float) -> Array:
    """Rocks leave level, the way that the ground falls. On level ground each takes a way of its own."""
    (u, v, drop), first = points, np.zeros(len(keys), dtype=np.intp)
    own_speed, own_way = noise.normal(keys, first, 1)[0], 2 * np.pi * noise.uniform(keys, first, 2)[1]
    ways = np.array([np.sin(own_way), np.cos(own_way)])
    for reach in reversed(_REACHES):
        fall = np.array(terrain.downhill(u, v, max(reach, terrain.lattice.cell)))
        size = np.hypot(*fall)
        ways = np.where(size > _LEVEL, fall / np.maximum(size, _LEVEL), ways)
    return np.array([u, v, terrain.at(u, v)[0] + drop, *(ways * release_speeds(speed, own_speed)), 0 * u])


def sources_of(site: Site, terrain: Terrain, rocks: int | None, checkpoint: Callable[[], None]) -> Sources:
    """``rocks`` is for each release point, or for each steep cell."""
    if len(site.releases):
        return _given(site, terrain, rocks or max(USUAL_ROCKS, _FEWEST_FROM_POINTS // len(site.releases)))
    found = [(each.shape[1], each.min(axis=1), each.max(axis=1)) for each in _steep_cells(site, terrain, checkpoint)]
    if not found:
        where = " inside the boundary" if site.boundary else ""
        raise InputError(
            f"{site.grid.raster.source}: has no face steeper than {BARE:g}°{where}; give release points, or check its "
            "height unit."
        )
    counts, lows, highs = zip(*found)
    cells = sum(counts)
    each = rocks or math.ceil(_FEWEST_IN_ALL / cells)
    every = math.ceil(cells * each / (MOST_ROCKS if rocks else _MOST_IN_ALL))

    def groups() -> Iterator[Group]:
        first = 0
        for points in _steep_cells(site, terrain, checkpoint):
            # Shuffled, so that any first part of a group's rocks is a fair sample of it.
            points = points[:, np.random.default_rng(0).permutation(points.shape[1])[::every]]
            yield Group("", points, points.shape[1] * each, first)
            first += points.shape[1] * each

    used = sum(-(-count // every) for count in counts)
    words = f"{each:,} from each of {used:,} steep cells" + (f", which are one in {every}" if every > 1 else "")
    return Sources(groups, used * each, np.array([np.min(lows, axis=0), np.max(highs, axis=0)])[:, :2], words)


def has_faces(site: Site, checkpoint: Callable[[], None]) -> bool:
    return any(True for _ in _steep_cells(site, terrain_of(site), checkpoint))


def _given(site: Site, terrain: Terrain, each: int) -> Sources:
    lattice, names, source = terrain.lattice, site.release_names, site.inputs.releases and site.inputs.releases.source
    places = site.releases[:, :2]
    for is_wrong, problem in (
        (~site.grid.covers(places), "off the DEM; check the CRS, and that x and y are not swapped"),
        (np.isnan(site.grid.heights(places)), "in a hole in the DEM; move the point on to surveyed ground"),
    ):
        if is_wrong.any():
            raise InputError(f"{source}: {', '.join(np.array(names)[is_wrong][:10])}: {problem}.")
    if each * len(names) > MOST_ROCKS:
        raise InputError(
            f"{source}: {each:,} rocks from each of {len(names):,} points pass the limit of {MOST_ROCKS:,}."
        )
    cells = np.clip(lattice.to_cells(site.centre.to_ground(places)), 1e-6, np.array(lattice.shape)[:, None] - 1e-6)
    points = np.vstack([cells, site.releases[:, 2]])
    squares = np.unique(cells // (_SQUARE / lattice.cell), axis=1, return_inverse=True)[1].ravel()
    labels = np.arange(len(names)) if each >= _ENOUGH_ALONE else squares

    def groups() -> Iterator[Group]:
        first = 0
        for label in np.unique(labels):
            own = np.flatnonzero(labels == label)
            yield Group(names[own[0]] if len(own) == 1 else "", points[:, own], len(own) * each, first)
            first += len(own) * each

    words = f"{each:,} from each of {len(names):,} release points" if len(names) > 1 else f"from {names[0]}"
    return Sources(groups, each * len(names), np.array([cells.min(axis=1), cells.max(axis=1)]), words)


def _steep_cells(site: Site, terrain: Terrain, checkpoint: Callable[[], None]) -> Iterator[Array]:
    """For each square of ground that has any: the middles of the bare cells of its faces, up to their crests."""
    lattice, least = terrain.lattice, site.metres("min_face_height")
    side, margin = TILE * max(round(_SQUARE / lattice.cell / TILE), 1), math.ceil(least / lattice.cell)
    low, high = np.zeros(2), np.array(lattice.shape)
    area = site.boundary and site.centre.shape_on_ground(site.boundary)
    if area:
        corners = lattice.to_cells(np.array(area.envelope.exterior.coords))
        low, high = np.maximum(corners.min(axis=1), low), np.minimum(corners.max(axis=1), high)
    for first in itertools.product(
        *(range(int(start) // side * side, math.ceil(end), side) for start, end in zip(low, high))
    ):
        checkpoint()
        z = terrain.nodes(*(np.arange(each - margin, each + side + margin + 1.0) for each in first))
        is_steep = np.linalg.norm(terrain.rises(z), axis=-1) > math.tan(math.radians(BARE))
        if not is_steep.any():
            continue
        # A lower step is no face.
        top, bottom = (ndimage.maximum_filter(np.nan_to_num(sign * z, nan=-np.inf), 2 * margin + 1) for sign in (1, -1))
        is_steep &= (top + bottom)[:-1, :-1] >= least
        cells = np.argwhere(is_steep[margin:-margin, margin:-margin]).T + np.array(first)[:, None] + 0.5
        if area and cells.size:
            cells = cells[:, covered_by(area, lattice.to_ground(*cells))]
        if cells.size:
            yield np.vstack([cells, np.zeros(cells.shape[1])])
