"""The joints, samples and stations that belong to one section."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..joints.survey import Survey
from ..site.site import Site, domain_numbers
from ..tables.sample_sheet import Sample
from ..tables.station_sheet import Station
from ..terrain.wall import Wall


@dataclass(frozen=True)
class Attachment:
    """A joint station, a sample or a mapping station.

    ``link`` runs on the map from the section to it; ``x`` is where it meets the wall's profile.
    """

    kind: str
    name: str
    count: int
    by: str
    distance: float | None = None
    link: tuple[tuple[float, float], tuple[float, float]] | None = None
    x: float | None = None
    sample: Sample | None = None


@dataclass(frozen=True, eq=False)
class FieldData:
    domain: str
    joints: Survey
    samples: list[Sample]
    stations: list[Station]
    attachments: list[Attachment]
    cautions: list[Caution]


def nearest(wall: Wall, points: Array) -> tuple[Array, Array]:
    """Metres from each map point to the section, and the distance along its path of the nearest point."""
    along = wall.knots[:, 1]
    ends, points = wall.path.ground_points(along), wall.path.locality.to_ground(points)[:, None]
    run = np.diff(ends, axis=0)
    share = np.clip(((points - ends[:-1]) * run).sum(axis=2) / np.maximum((run * run).sum(axis=1), 1e-18), 0, 1)
    gaps = np.linalg.norm(ends[:-1] + share[..., None] * run - points, axis=2)
    leg, rows = np.nan_to_num(gaps).argmin(axis=1), np.arange(len(points))
    return gaps[rows, leg], along[leg] + share[rows, leg] * np.diff(along)[leg]


def _linked(wall: Wall, found: list[Attachment], places: Array) -> list[Attachment]:
    """Each with its link to the section. One with no place serves the whole site."""
    distance, along = nearest(wall, places)
    links = zip(map(tuple, wall.path.map_points(along).tolist()), map(tuple, places.tolist()))
    return [
        replace(each, by="site") if math.isnan(gap) else replace(each, distance=gap, link=link, x=x)
        for each, gap, link, x in zip(found, distance.tolist(), links, wall.x_of(along).tolist())
    ]


def attach(site: Site, wall: Wall) -> FieldData:
    """What lies in the domain of the wall's middle; failing that, what lies within reach."""
    middle = wall.map_points(np.array([(wall.faces[0].toe[0] + wall.faces[-1].crest[0]) / 2]))
    domain = int(domain_numbers(site.domains, middle)[0])
    cautions = []

    def chosen(points: Array, domains: Array, what: str) -> tuple[Array, str]:
        if domain >= 0 and (domains == domain).any():
            return domains == domain, "domain"
        if not len(points):
            return np.zeros(0, dtype=bool), "reach"
        # Another domain's data say nothing of this one, however near they lie.
        near = (nearest(wall, points)[0] <= site.metres("reach")) & ((domains < 0) | (domain < 0))
        if domain >= 0 and near.any():
            cautions.append(
                Caution(
                    Concern.DATA_FROM_ELSEWHERE,
                    f"Its domain holds no {what}, so those within reach and in no domain were used.",
                )
            )
        return near, "reach"

    rows, by = chosen(site.joints.position, site.joint_domains, "joints")
    joints = site.joints[rows | np.isnan(site.joints.position[:, 0])]
    stations: dict[str, list[int]] = {}
    for row, (station, (x, y)) in enumerate(zip(joints.station, joints.position.tolist())):
        stations.setdefault(station or ("whole site" if np.isnan(x) else f"{x:.9g}, {y:.9g}"), []).append(row)
    found = [Attachment("joint", name, len(members), by) for name, members in stations.items()]
    places = [joints.position[members].sum(axis=0) / len(members) for members in stations.values()]

    rows, by = chosen(site.sample_positions, site.sample_domains, "samples")
    samples = [site.samples[row] for row in np.flatnonzero(rows)]
    found += [Attachment("sample", sample.name, 1, by, sample=sample) for sample in samples]
    places += list(site.sample_positions[rows])
    rows, by = chosen(site.station_positions, site.station_domains, "stations")
    rated = [site.evidence.stations[row] for row in np.flatnonzero(rows)]
    found += [Attachment("station", each.name, 1, by) for each in rated]
    attachments = _linked(wall, found, np.reshape([*places, *site.station_positions[rows]], (-1, 2)))
    return FieldData(site.domains[domain].name if domain >= 0 else "", joints, samples, rated, attachments, cautions)
