"""The regions of each material under a wall, from domains, bands, contact rasters and blast damage."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.geometry import LineString, Point, Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from ..materials.wall_material import WallMaterial
from ..site.site import Site, domain_numbers
from ..site.zones import Domain
from ..slices.along_seam import Seam
from ..slices.model import Region
from ..tables.material_sheet import MaterialRow
from ..tables.places import lines, parts
from ..terrain.coordinates import heading
from ..terrain.grid import Grid
from ..terrain.profile import simplified
from ..terrain.wall import Wall
from .field_data import FieldData
from .major_structures import THICKEST_SEAM, band_levels

#: The share of the wall's height within which a limit of a band lies on it: twice the error of drawing a raster.
_ON_A_CONTACT = 0.004
#: Metres. A slip within a band no thicker than this is smaller than any that is sought, so the band acts as one plane.
_THIN = 2.05
#: A band beside the line is followed if it undercuts this many times as much rock as it does under the line.
_DEEPER = 1.2


def spans_in(wall: Wall, area: BaseGeometry) -> list[tuple[float, float]]:
    """The ranges of x over which a wall's line lies in an area of the map."""
    if not area.intersects(LineString(wall.line)):
        return []
    line = LineString(wall.path.ground_points(wall.knots[:, 1]))
    inside = parts(line.intersection(wall.path.locality.shape_on_ground(area)))
    ends = [sorted(line.project(Point(part.coords[end])) for end in (0, -1)) for part in inside if part.length > 1e-3]
    return [tuple(wall.x_of(wall.knots[0, 1] + np.array(pair)).tolist()) for pair in ends]


def surface_under(wall: Wall, grid: Grid, cautions: list[Caution]) -> Array:
    """A raster along the wall as (x, height) rows, carried across its holes and level beyond its edges."""
    x = np.linspace(*wall.ground[[0, -1], 0], 400)
    heights = grid.heights(wall.map_points(x))
    known = np.isfinite(heights)
    if not known.any():
        raise InputError(f"{grid.raster.source} has no values under this section")
    if known.mean() < 0.9:
        cautions.append(
            Caution(
                Concern.DATA_FROM_ELSEWHERE,
                f"{grid.raster.source} covers {known.mean():.0%} of the section and was extended over the rest.",
            )
        )
    return simplified(x, np.interp(x, x[known], heights[known]), 0.002 * wall.height)


class Geology:
    """``materials`` lists the materials present, and ``main`` is the one that makes most of the wall."""

    def __init__(self, site: Site, wall: Wall, data: FieldData) -> None:
        self._site, self._wall = site, wall
        self.cautions: list[Caution] = []
        ground = wall.ground
        self._bottom = ground[:, 1].min() - max(wall.height, 5.0)
        self._roof = ground[:, 1].max() + 1
        rock = self._under(ground)
        pieces: dict[MaterialRow, list[BaseGeometry]] = {}
        for start, end, domain in self._stretches():
            left = rock.intersection(box(start, self._bottom - 1, end, self._roof)) if site.domains else rock
            for row in self._rows(domain):
                band = self._band(row) if row.is_band else None
                pieces.setdefault(row, []).append(left if band is None else left.intersection(band))
                left = Polygon() if band is None else _areas(left.difference(band))
            # Ground with no material would be a void, which no surface could pass and no check would see.
            if left.area > 0 and left.bounds[3] > ground[:, 1].min() - 1e-3:
                where = (
                    f"in the domain {domain.name}"
                    if domain
                    else "outside the domains"
                    if site.domains
                    else "at some levels"
                )
                raise InputError(f"no material is given {where}; add a row with no domain, top or bottom")

        shapes: list[tuple[WallMaterial, BaseGeometry]] = []
        for row, found in pieces.items():
            shape = unary_union([_areas(piece) for piece in found])
            each = WallMaterial.of(site.evidence, row, wall.height, data.samples, data.stations)
            each = replace(each, is_seam=self._thickness(row) <= _THIN and row.top_depth is row.bottom_depth is None)
            if row.blast_depth is not None and row.disturbance and row.takes_disturbance:
                skin = self._skin(row.blast_depth)
                shapes += [
                    (replace(each, name=f"{row.name} (blasted)"), shape.intersection(skin)),
                    (each.undisturbed, shape.difference(skin)),
                ]
            else:
                shapes.append((each, shape))
        shapes = [(each, _areas(shape)) for each, shape in shapes if shape.area > 1e-9 * wall.height**2]
        names = [each.name for each, _ in shapes]
        self.materials = [
            replace(each, name=f"{each.name} ({each.row.domain})")
            if names.count(each.name) > 1 and each.row.domain
            else each
            for each, _ in shapes
        ]
        self.regions = tuple(
            Region(number, ring)
            for number, (_, shape) in enumerate(shapes)
            for part in parts(shape)
            for ring in _rings(part)
        )
        self.seams = [*self._seams(pieces), *self._troughs(data)]
        toe, crest = wall.faces[0].toe, wall.faces[-1].crest
        behind = box(toe[0], toe[1], crest[0] + wall.height / 2, crest[1])
        self._shapes = [shape for _, shape in shapes]
        self.main = self.materials[int(np.argmax([shape.intersection(behind).area for _, shape in shapes]))]

    def material_under(self, x: float, depth: float) -> WallMaterial:
        point = Point(x, float(self._wall.ground_at(x)) - depth)
        return self.materials[int(np.argmin([shape.distance(point) for shape in self._shapes]))]

    def _under(self, line: Array) -> BaseGeometry:
        line = np.column_stack([line[:, 0], np.maximum(line[:, 1], self._bottom + 1e-3)])
        return Polygon(np.vstack([line, [[line[-1, 0], self._bottom], [line[0, 0], self._bottom]]]))

    def _stretches(self) -> list[tuple[float, float, Domain | None]]:
        site, wall = self._site, self._wall
        edges = [x for domain in site.domains for span in spans_in(wall, domain.area) for x in span]
        edges = np.unique(np.clip(np.round([*edges, -1.0, wall.ground[-1, 0] + 1], 3), -1, None))
        numbers = domain_numbers(site.domains, wall.map_points((edges[1:] + edges[:-1]) / 2))
        # The sliver between a domain's edge and the end of the section goes with its neighbour.
        numbers[0] = numbers[1] if len(numbers) > 1 and edges[1] < wall.ground[0, 0] + 0.01 else numbers[0]
        numbers[-1] = numbers[-2] if len(numbers) > 1 and edges[-2] > wall.ground[-1, 0] - 0.01 else numbers[-1]
        return [
            (start, end, site.domains[number] if number >= 0 else None)
            for start, end, number in zip(edges, edges[1:], numbers)
        ]

    def _rows(self, domain: Domain | None) -> list[MaterialRow]:
        """The bands that apply here in table order, then the one material that fills the rest.

        Thin bands come first, so that a seam is not lost inside a bed that is listed above it.
        """
        bands, fills = self._site.materials_in(domain)
        bands.sort(key=lambda row: self._thickness(row) > THICKEST_SEAM)
        if len(fills) > 1:
            note = (
                f"{', '.join(row.name for row in fills)} have no domain, top or "
                f"bottom to part them, so only {fills[0].name} was used."
            )
            caution = Caution(Concern.DATA_LEFT_OUT, note)
            if caution not in self.cautions:
                self.cautions.append(caution)
        return bands + fills[:1]

    def _thickness(self, row: MaterialRow) -> float:
        """The greatest along the section, in metres."""
        if not row.is_band:
            return np.inf
        x = np.linspace(*self._wall.ground[[0, -1], 0], 50)
        top, bottom = band_levels(self._site, row, self._wall.map_points(x), self._wall.ground_at(x))
        return float(np.nanmax(top - bottom)) if np.isfinite(top - bottom).any() else np.inf

    def _seams(self, pieces: dict[MaterialRow, list[BaseGeometry]]) -> list[Seam]:
        """The top and the bottom of each band, wherever the band is there."""
        seams = []
        for row, found in pieces.items():
            own = [
                number
                for number, each in enumerate(self.materials)
                if each.row.name == row.name and each.row.domain == row.domain
            ]
            if not row.is_band or not own:
                continue
            near = unary_union([_areas(piece) for piece in found]).buffer(_ON_A_CONTACT * self._wall.height, 2)
            limits = self._limits(row.bottom, row.bottom_depth, row.bottom_surface)
            limits += self._limits(row.top, row.top_depth, row.top_surface)
            for limit in limits:
                for line in lines(LineString(limit).intersection(near)):
                    seams.append(Seam(row.name, line[np.argsort(line[:, 0])], self.materials[own[-1]].envelope))
        return seams

    def _troughs(self, data: FieldData) -> list[Seam]:
        """A folded band may dip out of the wall beside the line. Its lowest floor that comes out in the stretch is
        followed too, as if it lay under the line.
        """
        site, wall, seams = self._site, self._wall, []
        locality, x = wall.path.locality, np.linspace(*wall.ground[[0, -1], 0], 200)
        offsets = np.linspace(-0.5, 0.5, 13)[:, None, None] * site.metres("spacing") * heading(wall.direction + 90)
        for row in {
            row: None for _, _, domain in self._stretches() for row in self._rows(domain) if row.bottom_surface
        }:
            points = locality.to_map(locality.to_ground(wall.map_points(x)) + offsets).reshape(-1, 2)
            top, floors = (
                each.reshape(len(offsets), -1)
                for each in band_levels(site, row, points, np.tile(wall.ground_at(x), len(offsets)))
            )
            depths = np.nan_to_num(wall.ground_at(x) - floors, nan=-1.0) * (top > floors)
            comes_out = (depths[:, (x > wall.faces[0].toe[0] - 1) & (x < wall.faces[-1].crest[0])] < wall.cell).any(
                axis=1
            )
            areas = np.where(comes_out, depths[:, x > wall.faces[0].toe[0]].clip(0).sum(axis=1), 0)
            lowest = int(areas.argmax())
            if areas[lowest] > _DEEPER * areas[len(offsets) // 2]:
                known = np.isfinite(floors[lowest])
                material = WallMaterial.of(site.evidence, row, wall.height, data.samples, data.stations)
                line = simplified(x[known], floors[lowest, known], 0.002 * wall.height)
                seams.append(Seam(f"{row.name} beside the line", line, material.envelope))
        return seams

    def _band(self, row: MaterialRow) -> BaseGeometry:
        band = self._under(np.array([[-1.0, self._roof], [self._wall.ground[-1, 0] + 1, self._roof]]))
        for line in self._limits(row.top, row.top_depth, row.top_surface):
            band = _areas(band.intersection(self._under(line)))
        for line in self._limits(row.bottom, row.bottom_depth, row.bottom_surface):
            band = _areas(band.difference(self._under(line))) if line[:, 1].max() > self._bottom else band
        return band

    def _limits(self, level: float | None, depth: float | None, surface: str) -> list[Array]:
        ground, grid = self._wall.ground, self._site.contact(surface)
        found = [] if level is None else [np.array([[ground[0, 0], level], [ground[-1, 0], level]])]
        found += [ground - [0, depth]] if depth is not None else []
        return found + ([surface_under(self._wall, grid, self.cautions)] if surface and grid else [])

    def _skin(self, depth: float) -> BaseGeometry:
        """Within ``depth`` of the blasted ground, which runs from the lowest toe to the top crest."""
        wall = self._wall
        x = np.unique(np.clip(wall.ground[:, 0], wall.faces[0].toe[0], wall.faces[-1].crest[0]))
        return LineString(simplified(x, wall.ground_at(x), 0.1 * depth)).buffer(depth, 4) if depth else Polygon()


def _areas(shape: BaseGeometry) -> BaseGeometry:
    return unary_union([part for part in parts(shape) if part.geom_type == "Polygon" and part.area > 1e-9]) or Polygon()


def _rings(polygon: Polygon) -> list[Array]:
    """A polygon as rings with no holes, cutting it through each hole."""
    if not polygon.interiors:
        return [np.array(polygon.exterior.coords)[:-1]]
    left, low, right, high = polygon.bounds
    x = polygon.interiors[0].centroid.x
    halves = (_areas(polygon.intersection(box(a, low - 1, b, high + 1))) for a, b in ((left - 1, x), (x, right + 1)))
    return [ring for half in halves for part in parts(half) for ring in _rings(part)]
