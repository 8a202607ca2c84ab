"""Drop a site's rocks, a batch at a time, and keep only what they add up to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from shapely.geometry import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Array
from ..errors import never_stop
from ..rockfall import noise
from ..rockfall.flights import HELD, LEFT, RESTS, Fallen, fall
from ..rockfall.terrain import Terrain
from ..section.rockfall import block_mass
from ..sharing import AtHome, Mapper
from ..site.site import Site
from ..site.zones import covered_by
from ..tables.places import parts
from .sources import Group, Sources, sources_of, starts_of, terrain_of
from .tallies import Rasters, Target, greatest_by
from .zones import SHARES, zones_of

#: Rocks that are moved at once. A group's zones come from its first batch.
BATCH = 10_000
#: About so many stops and paths are kept, as fair samples.
_STOPS, _PATHS = 20_000, 60
#: Metres: the width of a road that gives none, and of a structure that is a point or a line.
_ROAD_WIDTH, _STRUCTURE_WIDTH = 6.0, 2.0

#: A group, and the first and the end of some of its rocks.
_Piece = tuple[Group, int, int]


@dataclass(eq=False)
class Runout:
    """Places are metres on the ground from the site's centre."""

    terrain: Terrain
    sources: Sources
    rasters: Rasters
    targets: list[Target]
    #: For each share.
    zones: list[BaseGeometry] = field(default_factory=lambda: [Polygon()] * len(SHARES))
    is_open: list[bool] = field(default_factory=lambda: [False] * len(SHARES))
    #: Rows of east, north, height, distance in plan, and 1 where a fence held it; with the name of each one's release.
    stops: Array = field(default_factory=lambda: np.empty((0, 5)))
    stop_names: list[str] = field(default_factory=list)
    paths: list[tuple[str, Array]] = field(default_factory=list)
    stopped: int = 0
    left: int = 0
    #: Whether every surface that a rock went over was fitted to real falls.
    is_calibrated: bool = True

    @property
    def still_moving(self) -> int:
        return self.sources.count - self.stopped - self.left


def drop_rocks(
    site: Site,
    rocks: int | None = None,
    checkpoint: Callable[[], None] = never_stop,
    progress: Callable[[int, int], None] = lambda done, total: None,
    mapper: Mapper = map,
) -> Runout:
    """``rocks`` is for each source. A rock's path depends on the seed and its own number alone."""
    terrain = terrain_of(site)
    sources = sources_of(site, terrain, rocks, checkpoint)
    found, done = Runout(terrain, sources, Rasters(terrain.lattice, sources.box), _targets(site, terrain)), 0
    for batch in mapper(_Dropper(site, sources.box, sources.count, AtHome(checkpoint), terrain), _batches(sources)):
        _join(found, batch)
        done += batch.rocks
        progress(done, sources.count)
    for target in found.targets if found.left else ():
        target.is_open = _is_partly_unseen(site, target.shape)
    return found


def _is_partly_unseen(site: Site, shape: BaseGeometry) -> bool:
    """Whether any of a hundred points along it, or round it, has no height."""
    outline = shape.boundary if shape.area else shape
    points = [outline.interpolate(each) for each in np.linspace(0, outline.length, 100)] if outline.length else [shape]
    return bool(np.isnan(site.grid.heights(np.array([each.coords[0][:2] for each in points]))).any())


def _batches(sources: Sources) -> Iterator[list[_Piece]]:
    """Small groups share a batch, and a large one takes several."""
    pieces: list[_Piece] = []
    for group in sources.groups():
        for start in range(0, group.count, BATCH):
            end = min(start + BATCH, group.count)
            if sum(last - first for _, first, last in pieces) + end - start > BATCH:
                yield pieces
                pieces = []
            pieces.append((group, start, end))
    yield pieces


def _targets(site: Site, terrain: Terrain) -> list[Target]:
    """The fences come first, in the terrain's order."""
    centre, cell = site.centre, terrain.lattice.cell
    targets = [Target("fence", each.name, LineString(centre.to_map(line))) for line, each in terrain.fences]
    for line, road in zip(site.road_lines.shapes, site.road_lines.things):
        width = max(road.values["width"] or _ROAD_WIDTH, 1.5 * cell)
        targets.append(Target("road", road.name, line, centre.shape_on_ground(line).buffer(width / 2, 4)))
    for number, shape in enumerate(parts(site.structures) if site.structures else (), 1):
        width = max(0 if shape.area else _STRUCTURE_WIDTH, 1.5 * cell)
        targets.append(
            Target("structure", f"structure {number}", shape, centre.shape_on_ground(shape).buffer(width / 2, 4))
        )
    return targets


@dataclass(eq=False)
class _Batch:
    """What one batch adds to a ``Runout``. It has the ``zones`` of each group that begins in it."""

    rocks: int
    stopped: int
    left: int
    is_calibrated: bool
    touched: tuple[Array, Array]
    targets: list[Target]
    zones: list[list[tuple[BaseGeometry, bool]]] = field(default_factory=list)
    stops: list[tuple[str, Array]] = field(default_factory=list)
    paths: list[tuple[str, Array]] = field(default_factory=list)


def _join(found: Runout, batch: _Batch) -> None:
    found.stopped, found.left = found.stopped + batch.stopped, found.left + batch.left
    found.is_calibrated &= batch.is_calibrated
    found.rasters.join(*batch.touched)
    for target, part in zip(found.targets, batch.targets):
        target.join(part)
    for zones in batch.zones:
        found.zones = [old.union(new) for old, (new, _) in zip(found.zones, zones)]
        found.is_open = [old or new for old, (_, new) in zip(found.is_open, zones)]
    found.stops = np.vstack([found.stops, *(stops for _, stops in batch.stops)])
    found.stop_names += [name for name, stops in batch.stops for _ in stops]
    found.paths += batch.paths


@dataclass(eq=False)
class _Dropper:
    """Drops any batch of the ``count`` rocks whose sources lie in ``box``. A worker makes its own ``terrain``."""

    site: Site
    box: Array
    count: int
    checkpoint: Callable[[], None]
    terrain: Terrain | None

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, terrain=None))

    def __call__(self, pieces: list[_Piece]) -> _Batch:
        site, mass = self.site, block_mass(self.site)
        terrain = self.terrain = self.terrain or terrain_of(site)
        numbers = np.concatenate([group.first + np.arange(start, end) for group, start, end in pieces])
        points = np.hstack(
            [group.points[:, np.arange(start, end) % group.points.shape[1]] for group, start, end in pieces]
        )
        keys = noise.keys_of(site.settings.seed, numbers)
        starts = starts_of(terrain, points, keys, site.settings.release_speed)
        fallen = fall(terrain, starts, keys, mass, checkpoint=self.checkpoint)
        return self._counted(terrain, pieces, keys, starts, fallen, mass)

    def _counted(
        self, terrain: Terrain, pieces: list[_Piece], keys: Array, starts: Array, fallen: Fallen, mass: float
    ) -> _Batch:
        lattice, (numbers, u, v, z, height, energy) = terrain.lattice, fallen.steps
        numbers, energy, places = numbers.astype(np.intp), energy * np.float32(mass / 1e3), lattice.to_ground(u, v)
        ends, has_stopped = lattice.to_ground(*fallen.ends[:2]), np.isin(fallen.fates, (RESTS, HELD))
        distances = np.linalg.norm(ends - lattice.to_ground(*starts[:2]), axis=1)
        rasters, targets = Rasters(lattice, self.box), _targets(self.site, terrain)
        rasters.add(numbers, u, v, energy, height)
        _count_targets(targets, terrain, fallen, mass, numbers, places, energy, height)
        is_calibrated = all(terrain.surfaces[kind].calibration for kind in fallen.kinds)
        left = int((fallen.fates == LEFT).sum())
        batch = _Batch(len(keys), int(has_stopped.sum()), left, is_calibrated, rasters.touched(), targets)

        lots = noise.uniform(keys, np.ones(len(keys), dtype=np.intp), 2)[1] * self.count
        stops = np.column_stack([ends, fallen.ends[2], distances, fallen.fates == HELD])
        starts_at = np.searchsorted(numbers, np.arange(len(keys) + 1))
        edges = np.cumsum([0, *(end - start for _, start, end in pieces)])
        for (group, start, _), first, last in zip(pieces, edges, edges[1:]):
            own, steps = np.s_[first:last], np.s_[starts_at[first] : starts_at[last]]
            if start == 0:
                zones = zones_of(numbers[steps], places[steps], distances[own], has_stopped[own], lattice.cell)
                batch.zones.append(list(zones))
            batch.stops.append((group.name, stops[own][has_stopped[own] & (lots[own] < _STOPS)]))
            for rock in first + np.flatnonzero(lots[own] < _PATHS):
                steps = np.s_[starts_at[rock] : starts_at[rock + 1]]
                batch.paths.append((group.name, np.column_stack([places[steps], z[steps]])))
        return batch


def _count_targets(
    targets: list[Target],
    terrain: Terrain,
    fallen: Fallen,
    mass: float,
    numbers: Array,
    places: Array,
    energy: Array,
    height: Array,
) -> None:
    rocks, fences, heights, energies = fallen.at_fences
    for number, (target, (_, fence)) in enumerate(zip(targets, terrain.fences)):
        own = fences == number
        _, most, highest = greatest_by(rocks[own].astype(np.intp), energies[own] * mass / 1e3, heights[own])
        target.add(most, highest)
        target.over += int((highest >= fence.height).sum())
        target.through += int(((highest < fence.height) & (most > fence.capacity)).sum())
    for target in targets:
        if target.area is not None:
            west, south, east, north = target.area.bounds
            near = np.flatnonzero(
                (places[:, 0] >= west) & (places[:, 0] <= east) & (places[:, 1] >= south) & (places[:, 1] <= north)
            )
            within = near[covered_by(target.area, places[near])] if len(near) else near
            target.add(*greatest_by(numbers[within], energy[within], height[within])[1:])
