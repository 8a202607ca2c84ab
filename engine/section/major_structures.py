"""The major structures of a site that have a place, as planes in ground metres: its faults, and its plane seams."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..blocks.candidates import Plane
from ..errors import InputError
from ..joints.major import USUAL_FACE
from ..materials.wall_material import WallMaterial
from ..rock.joint_strength import JointStrength
from ..site.site import Site, domain_numbers
from ..tables.material_sheet import MaterialRow
from .fabric import RANKING_STRESS

#: Metres. A band is a seam, which can bound a block, if it is no thicker than the first and its floor strays from a
#: plane by no more than the second. Other bands are followed in the sections alone.
THICKEST_SEAM, _PLANE_WITHIN = 5.0, 1.0
#: kPa: a mass that crushes under less is weak. It is the top of the range of very weak rock.
_WEAK_ROCK = 5000.0


def material_of(site: Site, row: MaterialRow) -> WallMaterial:
    """With its blanks filled from the whole site's tests."""
    return WallMaterial.of(site.evidence, row, USUAL_FACE)


def crushing_strength(material: WallMaterial) -> float:
    """The mass's strength in kPa with no confinement: the least sigma1 whose Mohr circle reaches its envelope."""
    stress = np.geomspace(1, 1e6, 200)
    return float((stress + material.envelope.shear_strength(stress) ** 2 / stress).min())


def is_weak(material: WallMaterial) -> bool:
    """Whether a block could break through a little of it."""
    return crushing_strength(material) < _WEAK_ROCK


def fault_planes(site: Site) -> list[Plane]:
    """A fault with no friction takes the least of the materials' joints, but never their cohesion or roughness."""
    planes = []
    for fault in site.faults:
        strength = fault.strength
        if np.isnan(strength.friction_angle):
            angles = [material_of(site, row).row.joint_friction_angle for row in site.materials]
            if all(angle is None for angle in angles):
                raise InputError(f"The fault {fault.name!r} has no friction_angle; give it one.")
            strength = replace(strength, friction_angle=min(angle for angle in angles if angle is not None))
        point = np.append(site.centre.to_ground(fault.point[:2]), fault.point[2])
        planes.append(Plane(fault.name, fault.normal, point, fault.length, strength))
    return planes


def band_levels(site: Site, row: MaterialRow, points: Array, ground: Array) -> tuple[Array, Array]:
    """The elevations of a band's top and bottom under map points. Where it has no limit they are infinite."""

    def limits(level: float | None, depth: float | None, surface: str) -> list[Array]:
        found = [] if level is None else [np.full(len(points), level)]
        if depth is not None:
            found.append(ground - depth)
        if surface and (grid := site.contact(surface)):
            found.append(grid.heights(points))
        return found

    endless = np.full(len(points), np.inf)
    top = np.min([endless, *limits(row.top, row.top_depth, row.top_surface)], axis=0)
    return top, np.max([-endless, *limits(row.bottom, row.bottom_depth, row.bottom_surface)], axis=0)


def material_at(site: Site, point: Array, level: float, ground: float) -> WallMaterial:
    """At a level under a point of the map."""
    number = domain_numbers(site.domains, point[None])[0]
    bands, fills = site.materials_in(site.domains[number] if number >= 0 else None)
    for row in bands:
        top, bottom = band_levels(site, row, point[None], np.array([ground]))
        if bottom[0] <= level <= top[0] and top[0] - bottom[0] > THICKEST_SEAM:
            return material_of(site, row)
    return material_of(site, (fills or bands or site.materials)[0])


def seam_planes(site: Site) -> list[Plane]:
    """The floors of the thin, plane bands of the whole site that are weaker than the rock round them."""
    bands, fills = site.materials_in(None)
    bands = [row for row in bands if row.model == "mohr_coulomb" and row.top_depth is row.bottom_depth is None]
    if not bands or not fills:
        return []
    shares = np.linspace(0.02, 0.98, 25)
    size = np.array([site.grid.raster.columns, site.grid.raster.rows])
    points = site.grid.to_map(np.stack(np.meshgrid(shares, shares), axis=-1).reshape(-1, 2) * size)
    host, planes = material_of(site, fills[0]).envelope.shear_strength(RANKING_STRESS), []
    for row in bands:
        top, bottom = band_levels(site, row, points, np.zeros(len(points)))
        known, seam = np.isfinite(top) & np.isfinite(bottom), material_of(site, row).row
        strength = JointStrength(seam.friction_angle or 0.0, seam.cohesion or 0.0)
        if known.mean() < 0.5 or strength.shear_strength(RANKING_STRESS) >= host:
            continue
        terms = np.column_stack([site.centre.to_ground(points), np.ones(len(points))])[known]
        (east, north, level), *_ = np.linalg.lstsq(terms, bottom[known], rcond=None)
        is_plane = np.abs(terms @ [east, north, level] - bottom[known]).max() <= _PLANE_WITHIN
        thickness = top[known] - bottom[known]
        if is_plane and thickness.min() > 0 and thickness.max() <= THICKEST_SEAM:
            normal = np.array([-east, -north, 1]) / np.linalg.norm([east, north, 1])
            planes.append(Plane(row.name, normal, np.array([0, 0, level]), np.inf, strength))
    return planes
