"""A site: every input read, checked and brought into the DEM's CRS and the engine's units."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from pathlib import PurePath

import numpy as np
from shapely.geometry import Polygon

from ..arrays import Array
from ..errors import InputError
from ..joints.sets import with_sets
from ..joints.survey import Survey
from ..materials.evidence import Evidence
from ..settings.criteria import Criterion, choose_criteria
from ..settings.settings import Settings
from ..tables.corrections import corrections_text
from ..tables.joint_sheet import read_joints
from ..tables.material_sheet import MaterialRow
from ..tables.sheet import Sheet
from ..terrain.coordinates import Locality, MapSystem
from ..terrain.grid import Grid
from ..terrain.raster_source import raster_file
from ..terrain.template import Template
from . import bench_inputs, zones
from .bench_inputs import Lines
from .design_sets import with_design_sets
from .faults import Fault, read_faults
from .inputs import Inputs
from .meanings import corrected_inputs, named_corrections

#: Metres, for the length settings that have a default.
_DEFAULTS = {
    "reach": 200.0, "max_gap": 15.0, "min_face_height": 3.0, "block_size": 0.5, "height_tolerance": 1.0,
    "width_tolerance": 1.0, "permit_setback": 0.0,
}  # fmt: skip
_LEAST_SPACING = 1.0
#: Metres. A structure is near a wall if it is within the wall's height of it, or within this.
_LEAST_STRUCTURE_REACH = 30.0


class Site:
    """``notes`` tell the user how the inputs were read. ``inputs`` are as given, before ``columns`` corrects them."""

    def __init__(self, inputs: Inputs, settings: Settings, *, needs_strengths: bool = True) -> None:
        # Each entry is kept with its input's name, since a resurvey or the dock may add another table.
        settings = replace(settings, columns=corrections_text(named_corrections(settings.columns, vars(inputs))))
        self.inputs, self.settings = inputs, settings
        corrected, set_by_hand = corrected_inputs(vars(inputs), settings.columns)
        inputs = Inputs(**corrected)
        self.system = system = MapSystem(settings.crs or inputs.dem.crs, settings.z_unit, inputs.dem.unit)
        self.grid = Grid(inputs.dem, system)
        self.centre = system.around(*self.grid.outline.mean(axis=0))
        self.water = Grid(inputs.water, system, is_dem=False) if inputs.water else None
        self.contacts = {
            PurePath(raster_file(each.source)).stem.lower(): Grid(each, system, is_dem=False)
            for each in inputs.contacts
        }
        self.notes = [*system.notes, *set_by_hand]
        if self.metres("spacing") < _LEAST_SPACING:
            raise InputError(
                f"spacing is {settings.spacing:g}; it must be at least {_LEAST_SPACING / system.length:.2g}."
            )
        if inputs.water is not None and (settings.water_level, settings.water_depth) != (None, None):
            raise InputError("Both a water raster and a water level or depth are set; give the water table one way.")

        self.boundary = inputs.boundary and zones.read_boundary(inputs.boundary, system)
        self.domains = zones.read_domains(inputs.domains, system) if inputs.domains else []
        self.loads = zones.read_loads(inputs.loads, system) if inputs.loads else []
        self.supports = zones.read_supports(inputs.supports, system) if inputs.supports else []
        self.structures = zones.read_structures(inputs.structures, system) if inputs.structures else None
        self.bench_lines = bench_inputs.read_bench_lines(inputs.bench_lines, system) if inputs.bench_lines else None
        self.barriers = bench_inputs.read_barriers(inputs.barriers, system) if inputs.barriers else Lines([], [])
        self.barriers = bench_inputs.high_enough(self.barriers, self.metres("block_size"), self.notes)
        self.surfaces = bench_inputs.read_surfaces(inputs.surfaces, system) if inputs.surfaces else []
        if self.surfaces and not any(Polygon(self.grid.outline).intersects(area) for area, _ in self.surfaces):
            self.notes.append("None of the rockfall surfaces lies on the DEM, so the default coefficients were used.")
        self.releases, self.release_names = (
            bench_inputs.read_releases(inputs.releases, system) if inputs.releases else (np.empty((0, 3)), [])
        )
        self.road_lines = (
            bench_inputs.read_road_lines(inputs.roads, system, self.notes) if inputs.roads else Lines([], [])
        )
        if settings.wall != "surveyed":  # so that a missing value stops the run, and not each section
            _ = self.template if settings.wall == "designed" else self.metres("design_height")
        self.criterion, self.structure_criterion = choose_criteria(settings.content(), inputs.criteria_table)

        self.joints = Survey.of(np.empty(0), np.empty(0))
        if inputs.joints:
            self.joints, notes = true_joints(inputs.joints, system, settings, self.centre)
            self.notes += notes
        self.joint_domains = domain_numbers(self.domains, self.joints.position)
        self.joints = sets_by_domain(self.joints, self.joint_domains, settings.sets)

        self.faults: list[Fault] = []
        #: Degrees to add to a mapped bearing.
        self.turn_to_true_north = turn = (
            self.centre.convergence if settings.north == "grid" else settings.declination or 0.0
        )
        if inputs.design_sets:
            self.joints = with_design_sets(
                self.joints, inputs.design_sets, settings.convention, settings.north, turn, self.notes
            )
            self.joint_domains = domain_numbers(self.domains, self.joints.position)
        if inputs.faults:
            self.faults = read_faults(inputs.faults, self.grid, self.centre, settings.convention, turn, self.notes)

        evidence = self.evidence = Evidence(vars(inputs), system)
        self.materials, self.samples = evidence.materials, evidence.samples
        self.notes += evidence.notes
        self.sample_positions, self.station_positions = (
            np.array([each.position or (np.nan, np.nan) for each in items]).reshape(-1, 2)  # type: ignore[attr-defined]
            for items in (evidence.samples, evidence.stations)
        )
        self.sample_domains = domain_numbers(self.domains, self.sample_positions)
        self.station_domains = domain_numbers(self.domains, self.station_positions)
        self._note_if_far(inputs.joints, self.joints.position)
        self._note_if_far(inputs.samples, self.sample_positions)
        self._note_if_far(inputs.stations, self.station_positions)
        if inputs.materials and needs_strengths:
            self._check_materials(inputs.materials.source)

    def held(self, points: Array) -> Site:
        """A copy with no DEM and no open file. Its other rasters cover a box round some map points."""
        grid = self.grid.held(np.empty((0, 2)))
        contacts = {name: each.held(points) for name, each in self.contacts.items()}
        return self.changed(
            inputs=Inputs(grid.raster), grid=grid, water=self.water and self.water.held(points), contacts=contacts
        )

    def changed(self, **values: object) -> Site:
        """A copy with other values of some attributes."""
        other = copy(self)
        vars(other).update(values)
        return other

    def metres(self, name: str) -> float:
        """A length setting that has a default, or that the job cannot do without."""
        if name == "spacing":
            return spacing_in_metres(self.settings.spacing, self.system)
        given = self.optional_metres(name)
        if given is None and name not in _DEFAULTS:
            raise InputError(f"A design needs {name}; set it.")
        if name == "design_height" and (given or 0) < 1:
            raise InputError(
                f"design_height is {self.settings.design_height:g}; it must be at least {1 / self.system.length:.2g}."
            )
        return _DEFAULTS[name] if given is None else given

    @property
    def template(self) -> Template:
        if self.settings.design_angle is None:
            raise InputError("A design needs design_angle; set it.")
        return Template(self.metres("design_height"), self.settings.design_angle, self.metres("design_width"))

    def optional_metres(self, name: str) -> float | None:
        value = getattr(self.settings, name)
        return None if value is None else float(value) * self.system.length

    def _note_if_far(self, sheet: Sheet | None, points: Array) -> None:
        points = points[np.isfinite(points[:, 0])]
        radius = np.hypot(*self.centre.to_ground(self.grid.outline).T).max() + max(self.metres("reach"), 2000)
        if sheet is not None and len(points) and np.hypot(*self.centre.to_ground(points).T).min() > radius:
            self.notes.append(
                f"{sheet.source}: every position is far from the DEM. Check its CRS, and that x and y are not swapped."
            )

    def _check_materials(self, source: str) -> None:
        domain_names = {domain.name.lower() for domain in self.domains}
        for domain in self.domains:
            if domain.material and domain.material.lower() not in {row.name.lower() for row in self.materials}:
                raise InputError(
                    f"The domain {domain.name!r} names the material {domain.material!r}, which is not in {source}."
                )
        self.evidence.check(source)
        for row in self.materials:
            if row.domain and row.domain.lower() not in domain_names:
                raise InputError(
                    f"{source}: {row.name} is for the domain {row.domain!r}, "
                    "but the domains layer has none of that name."
                )
            for surface in filter(None, (row.top_surface, row.bottom_surface)):
                if self.contact(surface) is None:
                    raise InputError(
                        f"{source}: {row.name} names the surface {surface!r}; add a contact raster with that file name."
                    )

    @property
    def has_groundwater(self) -> bool:
        levels = self.water, self.settings.water_level, self.settings.water_depth, self.settings.pond_level
        return any(each is not None for each in levels) or any(row.ru for row in self.materials)

    def structure_reach(self, wall_height: float) -> float:
        """Metres from a wall this high within which a structure is near it."""
        reach = self.optional_metres("structure_reach")
        return max(wall_height, _LEAST_STRUCTURE_REACH) if reach is None else reach

    def criterion_at(self, structure_distance: float | None, wall_height: float) -> Criterion:
        """For a wall this many metres from the nearest structure, and this high."""
        is_near = structure_distance is not None and structure_distance <= self.structure_reach(wall_height)
        return self.structure_criterion if is_near else self.criterion

    def materials_in(self, domain: zones.Domain | None) -> tuple[list[MaterialRow], list[MaterialRow]]:
        """The bands that apply there, in the table's order; and the rows that could fill the rest."""
        here = {domain.name.lower(), domain.material.lower()} - {""} if domain else set()
        claimed = {name.lower() for each in self.domains for name in (each.name, each.material)}
        own = [row for row in self.materials if (row.domain or row.name).lower() in here]
        general = [row for row in self.materials if not row.domain and row.name.lower() not in claimed]
        fills = [row for row in own if not row.is_band] or [row for row in general if not row.is_band]
        return [row for row in own + general if row.is_band], fills

    def contact(self, name: str) -> Grid | None:
        return self.contacts.get(name.lower()) or self.contacts.get(PurePath(name).stem.lower())


def spacing_in_metres(spacing: float | None, system: MapSystem) -> float:
    """By default 100 ft where the DEM is in feet, and otherwise 30 m."""
    if spacing is None:
        return 100 * system.length if abs(system.length - 0.3048) < 1e-3 else 30.0
    return spacing * system.length


def true_joints(
    sheet: Sheet, system: MapSystem | None, settings: Settings, locality: Locality | None = None
) -> tuple[Survey, list[str]]:
    """The joints of a sheet with their bearings from true north."""
    survey, notes = read_joints(sheet, system, settings.convention, settings.north)
    turn = settings.declination or 0.0
    if settings.north == "grid":
        located = survey.position[np.isfinite(survey.position[:, 0])]
        if system is None or (locality is None and not len(located)):
            raise InputError("Grid bearings need positions and a CRS, to find the grid convergence.")
        turn = (locality or system.around(*located.mean(axis=0))).convergence
    if turn:
        notes.append(f"{sheet.source}: bearings were turned by {turn:+.1f}° from {settings.north} to true north.")
    return survey.turned(turn), notes


def domain_numbers(domains: list[zones.Domain], points: Array) -> Array:
    """The first domain that holds each point, or -1."""
    numbers = np.full(len(points), -1)
    for number, domain in reversed(list(enumerate(domains))) if len(points) else ():
        numbers[domain.holds(points)] = number
    return numbers


def sets_by_domain(survey: Survey, domains: Array, count: int | None) -> Survey:
    """Each domain has its own sets, numbered on from the last domain's. So have its facets that are not reviewed."""
    names = survey.set_name.copy()
    domains = domains + survey.is_unreviewed * (domains.max(initial=0) + 2)
    for domain in np.unique(domains):
        rows = domains == domain
        names[rows] = with_sets(survey[rows], count, taken=set(names[domains < domain if count else ~rows])).set_name
    return replace(survey, set_name=names)
