"""Every block that a site's located structures cut from its DEM, over the whole pit."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Optional, cast
from weakref import WeakKeyDictionary

import numpy as np
from shapely.geometry import Point, Polygon, box
from shapely.ops import unary_union

from ..arrays import Array, runs
from ..blocks.candidates import (
    Candidate,
    Meetings,
    Plane,
    Spine,
    on_one_plane,
    outcrop,
    sides_of,
    spines,
    steepest_way_out,
)
from ..blocks.carving import Bounds, Lattice, Shape, carve, span
from ..blocks.rigid import UP, dot, level_directions, move, unit
from ..errors import never_stop
from ..joints.major import USUAL_FACE
from ..joints.orientation import normal
from ..settings.settings import SCALES
from ..sharing import AtHome, Mapper
from ..site.site import Site, domain_numbers
from ..tables.places import parts
from ..terrain.relief import Relief
from .block_forces import STEEP_GROUND, LoadedBlock, Stability
from .block_scale import scale_of
from .fabric import Fabric
from .family import Family
from .major_structures import fault_planes, is_weak, material_of, seam_planes

#: Blocks that are cut before the search stops, the steepest first. A search that stopped short lets no section pass.
MOST_CUTS = 10_000
#: Cubic metres. Anything smaller is within a survey's error.
_LEAST_VOLUME = 2.0
#: Degrees up which water may push a block, and by which it may lessen its friction, when candidates are screened.
_WATER_LIFT = 20.0
#: Metres of weak rock over a toe through which a block is tried.
_DEEPEST_LIP = 5.0
#: A face may be this much longer than its plane, which is about the error of measuring it.
_LENGTH_SLACK = 1.02
#: Metres between the places on a fault's outcrop where a joint of each set is tried.
_JOINT_STEP = 5.0
#: The sine of the least angle (3 degrees) at which a trace must climb a face, for its wedge to close on the wall.
_LEAST_CLIMB = 0.05
#: Degrees of dip from which a set can overhang a block, or release it at the back.
_STEEP_SET = 45.0
#: Shares of the longest possible spine at which a set is tried as the release.
_RELEASED_AT = (0.9, 0.6, 0.3)


@dataclass(frozen=True, eq=False)
class Block:
    """Its ``outline``, ``sides`` and ``ends``, from the lowest, are in metres from the site's centre."""

    structures: tuple[str, ...]
    outline: Polygon
    sides: Bounds
    ends: Array
    volume: float
    height: float
    scale: str
    #: By load case, for those in which it can move.
    outcomes: dict[str, Stability]
    least_cohesion: float | None
    #: Whether it closes on surveyed ground.
    is_whole: bool
    #: How to cut it again: from what, how finely, under how much cover, and whether through a lip.
    recipe: tuple[Candidate, float, float, bool]

    @property
    def name(self) -> str:
        *others, last = self.structures
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def load_case(self) -> str:
        """The one in which it falls furthest short."""
        return min(self.outcomes, key=lambda case: self.outcomes[case].fos / self.outcomes[case].required)

    @property
    def ratio(self) -> float:
        """Of its FS to the required FS in that case."""
        return self.outcomes[self.load_case].fos / self.outcomes[self.load_case].required


@dataclass(frozen=True, eq=False)
class PitBlocks:
    """``outcrops`` holds the lines of each fault, by name. ``is_complete`` is false if the search stopped short."""

    blocks: list[Block] = field(default_factory=list)
    outcrops: dict[str, list[Array]] = field(default_factory=dict)
    is_complete: bool = True
    #: The ground that they were cut from, kept only where remedies will need it.
    surface: Relief | None = None

    def loaded(self, site: Site, block: Block) -> LoadedBlock:
        """One of the blocks again, with only the ground round it."""
        (candidate, fineness, cover, has_lip), surface = block.recipe, copy(cast("Relief", self.surface))
        surface.cover = cover
        shape = cast("Shape", carve(surface, candidate.sides, candidate.seeds, fineness))
        return LoadedBlock(site, surface.around(shape.columns.places.reshape(-1, 2)), candidate.planes, shape, has_lip)


#: What came of each cut in one attempt.
_Cuts = list[Optional[Block]]
_FOUND: WeakKeyDictionary[Site, PitBlocks] = WeakKeyDictionary()


def pit_blocks(site: Site, checkpoint: Callable[[], None] = never_stop, mapper: Mapper = map) -> PitBlocks:
    """They are sought once for a site. A designed wall has none, since the DEM is not its ground."""
    if site not in _FOUND:
        planes = [*fault_planes(site), *seam_planes(site)] if site.materials else []
        _FOUND[site] = _Search(site, planes, AtHome(checkpoint)).result(mapper) if planes else PitBlocks()
    return _FOUND[site]


def known_blocks(site: Site) -> PitBlocks | None:
    """None if they have not been sought."""
    return _FOUND.get(site)


def remember_blocks(site: Site, blocks: PitBlocks) -> None:
    """For a worker's copy of a site, which then need not seek them."""
    _FOUND[site] = blocks


class _Search:
    """Workers try the candidates, each on its own copy. What they cut is counted and kept here, in order."""

    def __init__(self, site: Site, planes: list[Plane], checkpoint: Callable[[], None]) -> None:
        self._site, self._planes, self._checkpoint = site, planes, checkpoint
        self._surface = Relief(site.grid, site.centre, site.boundary, site.metres("max_gap"), checkpoint)
        self._blocks: list[Block] = []
        self._cuts, self._has_lip = 0, False
        settings = site.settings
        is_wet = settings.wet_fill or site.has_groundwater
        #: Degrees by which shaking and water may turn the resultant from the vertical.
        self._tilt = math.degrees(math.atan(settings.kh)) + (_WATER_LIFT if is_wet else 0.0)
        self._is_wet = bool(is_wet)

    def result(self, mapper: Mapper) -> PitBlocks:
        site, surface = self._site, self._surface
        outcrops = {plane.name: outcrop(surface, plane) for plane in self._planes}
        faults = {fault.name: outcrops[fault.name] for fault in site.faults}
        if unseen := [name for name, lines in faults.items() if not lines]:
            site.notes.append(f"These faults meet the surveyed ground nowhere; check them: {', '.join(unseen)}.")
        if surface.stride > 1:
            site.notes.append(f"The area is so large that blocks were cut from a {surface.cell:.1f} m grid.")
        if site.settings.wall != "surveyed":
            return PitBlocks([], faults)

        meetings = Meetings(surface, self._planes, self._checkpoint)
        simple = [each for plane in self._planes for each in on_one_plane(surface, plane)] + list(meetings.wedges())
        self._keep_all(mapper, simple)
        sets = self._sets()
        crossings = [(plane, outcrops[plane.name], family) for plane, family in itertools.product(self._planes, sets)]
        for _, cuts in self._tried(mapper, self._with_a_set, crossings):
            self._keep_those_that_fail(cuts)
        open_wedges = [
            (self._planes[i], self._planes[j], spine, family)
            for (i, j), found in meetings.spines.items()
            for spine, family in itertools.product(found, sets)
        ]
        for task, cuts in self._tried(mapper, self._with_a_release, open_wedges):
            if cuts and not self._is_closed_already(task):  # by a block that the worker had not seen
                self._keep_those_that_fail(cuts)
        self._keep_all(mapper, [*meetings.corners(), *meetings.prisms()])
        if any(is_weak(material_of(site, row)) for row in site.materials_in(None)[1][:1] or site.materials):
            self._with_buried_toes(mapper)
        blocks, kept = sorted(self._blocks, key=lambda block: block.ratio), surface if site.settings.remedies else None
        return PitBlocks(blocks, faults, self._cuts <= MOST_CUTS, kept)

    def _tried(self, mapper: Mapper, attempt: Callable[[Any], _Cuts], tasks: list[Any]) -> Iterator[tuple[Any, _Cuts]]:
        """Each task with what it cut, until the search must stop."""
        for pair in zip(tasks, mapper(attempt, tasks)) if self._cuts <= MOST_CUTS else ():
            yield pair
            if self._cuts > MOST_CUTS:
                return

    def _counted(self, cuts: _Cuts) -> list[Block]:
        room, self._cuts = max(MOST_CUTS - self._cuts, 0), self._cuts + len(cuts)
        return [block for block in cuts[:room] if block]

    def _keep_all(self, mapper: Mapper, candidates: list[Candidate]) -> None:
        for _, cuts in self._tried(mapper, self._alone, self._movable(candidates)):
            self._blocks += self._counted(cuts)

    def _alone(self, candidate: Candidate) -> _Cuts:
        return [self._cut(candidate)]

    def _with_buried_toes(self, mapper: Mapper) -> None:
        """In weak rock, a block whose toe is just buried may break out. It is kept only if it fails."""
        self._surface.cover, self._has_lip = max(_DEEPEST_LIP, self._surface.cover), True
        meetings = Meetings(self._surface, self._planes, self._checkpoint)
        noses = [each for plane in self._planes for each in on_one_plane(self._surface, plane)]
        candidates = self._movable([*noses, *meetings.wedges(), *meetings.corners(), *meetings.prisms()])
        for candidate, cuts in self._tried(mapper, self._through_a_lip, candidates):
            if cuts and self._is_new(candidate):
                self._keep_those_that_fail(cuts)

    def _through_a_lip(self, candidate: Candidate) -> _Cuts:
        return [self._cut(candidate)] if self._could_fail(candidate) and self._is_new(candidate) else []

    def _is_new(self, candidate: Candidate) -> bool:
        return not self._has_block(tuple(plane.name for plane in candidate.planes), Point(candidate.seeds[0, :2]))

    def _has_block(self, names: tuple[str, ...], place: Point) -> bool:
        return any(block.structures == names and block.outline.distance(place) < _JOINT_STEP for block in self._blocks)

    def _movable(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Those with a way out that the loads could drive them along, the steepest first."""
        least = -math.sin(math.radians(self._tilt)) + 1e-3
        plunges = [(steepest_way_out(each.sides.normals)[0], each) for each in candidates]
        return [each for plunge, each in sorted(plunges, key=lambda pair: -pair[0]) if plunge > least]

    def _cut(self, candidate: Candidate) -> Block | None:
        self._checkpoint()
        fineness = 1.0 if all(plane.is_located for plane in candidate.planes) else 0.5
        shape = carve(self._surface, candidate.sides, candidate.seeds, fineness)
        if shape is None or shape.volume < _LEAST_VOLUME:
            return None
        for plane, face in zip(candidate.planes, shape.faces):
            reached = np.vstack([face, plane.point]) if plane.is_located else face
            if np.isfinite(plane.length) and span(reached) > _LENGTH_SLACK * plane.length:
                return None
        site, loaded = self._site, LoadedBlock(self._site, self._surface, candidate.planes, shape, self._has_lip)
        outline, floor = _outline(shape.columns), np.vstack(shape.faces)
        way = steepest_way_out(shape.sides.normals)[1]
        ends = floor[[dot(floor, way).argmax(), dot(floor, way).argmin()]]
        scale, wall_height = scale_of(self._surface, shape, way)
        distance = None if site.structures is None else outline.distance(site.centre.shape_on_ground(site.structures))
        settings = replace(site.settings, **site.criterion_at(distance, wall_height).values)
        cases = [
            case for case in settings.load_cases if case.name != "residual" and settings.required(scale, case.name)
        ]
        found = {case.name: loaded.outcome(case, settings.required(scale, case.name)) for case in cases}
        outcomes = {name: outcome for name, outcome in found.items() if outcome}
        if not outcomes:
            return None
        return Block(
            tuple(plane.name for plane in candidate.planes), outline, shape.sides, ends, shape.volume, loaded.height,
            scale, outcomes, loaded.least_cohesion(), shape.surveyed > 0.99,
            (candidate, fineness, self._surface.cover, self._has_lip),
        )  # fmt: skip

    def _sets(self) -> list[Family]:
        """The site's sets, and its major structures that have no place."""
        site = self._site
        fabric = Fabric(site.joints, [material_of(site, row).row for row in site.materials], site.settings, USUAL_FACE)
        return [family for family in (*fabric.families, *fabric.majors) if family.length > _JOINT_STEP]

    def _is_mapped_at(self, family: Family, point: Array) -> bool:
        """Whether a section there would attach any of its joints."""
        site, places = self._site, family.readings.position
        domain = domain_numbers(site.domains, site.centre.to_map(point[None, :2]))[0]
        if np.isnan(places).any() or (domain >= 0 and (domain_numbers(site.domains, places) == domain).any()):
            return True
        return bool(np.hypot(*(site.centre.to_ground(places) - point[:2]).T).min() <= site.metres("reach"))

    def _could_fail(self, candidate: Candidate) -> bool:
        """A bound from friction alone, which saves cutting a block on a set: it is kept only if it fails."""
        if self._is_wet:
            return True
        settings = replace(self._site.settings, **self._site.structure_criterion.values)
        frictions = [math.tan(math.radians(plane.strength.friction_angle)) for plane in candidate.planes]
        shaken = level_directions(np.array([0.0, 1]), np.arange(0.0, 360, 5))
        for case in settings.load_cases:
            found = move(candidate.sides.normals, lambda plane, force: force * frictions[plane], case.kh * shaken - UP)
            if found.fos.min() < 1.01 * max(settings.required(scale, case.name) for scale in SCALES):
                return True
        return False

    def _keep_those_that_fail(self, cuts: _Cuts) -> None:
        for block in self._counted(cuts):
            if block.ratio < 1 and not any(_is_part_of(block, other) for other in self._blocks):
                self._blocks.append(block)

    def _with_a_set(self, task: tuple[Plane, list[Array], Family]) -> _Cuts:
        """Wedges between a located plane and a joint through each point of its outcrop, from the lowest."""
        plane, lines, family = task
        cuts: _Cuts = []
        joint = _joint(family, plane.point)
        unsigned = [Candidate((plane, joint), signs, np.empty(0)) for signs in sides_of(2)]
        for way in self._movable(unsigned):
            if (way.signs[1] < 0 and family.dip < _STEEP_SET) or not self._could_fail(way):
                continue
            done: list[Polygon] = []
            for point in self._daylighting(lines, way.sides.normals):
                if any(area.contains(Point(point[:2])) for area in done) or not self._is_mapped_at(family, point):
                    continue
                joint = _joint(family, point)
                found = spines(self._surface, plane, joint)
                spine = min(found, key=lambda each: np.linalg.norm(each.ends - point, axis=1).min(), default=None)
                if spine is not None and all(spine.closed) and spine.length <= min(plane.length, joint.length):
                    block = self._cut(Candidate((plane, joint), way.signs, spine.seeds))
                    cuts.append(block)
                    if self._cuts + len(cuts) > MOST_CUTS:
                        return cuts
                    done += [block.outline.buffer(_JOINT_STEP / 2)] if block else []
        return cuts

    def _daylighting(self, lines: list[Array], normals: Array) -> Iterator[Array]:
        """Points of an outcrop, a step apart, on a face that two planes cut a wedge from: their line of intersection
        plunges out of it, and both their traces climb it.
        """
        points = np.vstack([np.empty((0, 3)), *lines])
        gradient = self._surface.gradient(points[:, :2], _JOINT_STEP / 3)
        outward = unit(np.column_stack([-gradient, np.ones(len(points))]))
        line = np.cross(*normals)
        is_wedge = (np.hypot(*gradient.T) > STEEP_GROUND) & (dot(outward, line) * line[2] <= 0)
        for own, other in (normals, normals[::-1]):
            trace = unit(np.cross(own, outward))
            is_wedge &= trace[:, 2] * np.sign(dot(trace, other)) > _LEAST_CLIMB
        points = points[is_wedge][np.argsort(points[is_wedge, 2])]
        if len(points):
            yield from points[np.sort(np.unique(points // _JOINT_STEP, axis=0, return_index=True)[1])]

    def _is_closed_already(self, task: tuple[Plane, Plane, Spine, Family]) -> bool:
        first, second, spine, _ = task
        return self._has_block((first.name, second.name), Point(spine.deepest[:2]))

    def _with_a_release(self, task: tuple[Plane, Plane, Spine, Family]) -> _Cuts:
        """Two located planes whose wedge daylights but does not close behind, cut off by a steep set."""
        first, second, spine, family = task
        cuts: _Cuts = []
        if not spine.closed[0] or family.dip < _STEEP_SET or not self._is_mapped_at(family, spine.ends[0]):
            return cuts
        if self._is_closed_already(task):
            return cuts
        longest, along = min(first.length, second.length), unit(spine.ends[1] - spine.ends[0])
        reach = min(longest, spine.length, 2 * (self._surface.highest - spine.ends[0, 2]))
        for share in _RELEASED_AT:
            planes = first, second, _joint(family, spine.ends[0] + share * reach * along)
            corners = self._movable(Meetings(self._surface, planes, self._checkpoint).corners())
            cuts += [self._cut(each) for each in corners if self._could_fail(each)]
            if any(block and block.ratio < 1 for block in cuts):
                break
        return cuts


def _is_part_of(block: Block, other: Block) -> bool:
    """A part of a block that has already failed says nothing new."""
    if other.ratio <= block.ratio * 1.01 and block.structures[0] in other.structures:
        return bool(other.outline.intersection(block.outline).area > 0.9 * block.outline.area)
    return False


def _joint(family: Family, point: Array) -> Plane:
    return Plane(family.name, normal(family.dip, family.dip_direction), point, family.length, family.strength, False)


def _outline(columns: Lattice) -> Polygon:
    """Of every third row and column, which is as fine as a map needs."""
    step = 3 * columns.step
    strips = [
        box(row - 0.5, start - 0.5, row + 0.5, end - 0.5)
        for row, values in enumerate(columns.inside[::3, ::3])
        for start, end in runs(values)
    ]
    largest = max(parts(unary_union(strips)), key=lambda part: part.area, default=box(0, 0, 1, 1))
    corners = np.array(Polygon(largest.exterior).simplify(0.9).exterior.coords)
    return Polygon((columns.low + step * corners) @ columns.axes)
