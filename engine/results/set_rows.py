"""Joint sets by station, by domain and over the site, as rows of the ``joint_sets`` layer."""

from __future__ import annotations

from dataclasses import asdict, replace

import numpy as np
from shapely.geometry import Point

from ..arrays import Array
from ..joints.major import USUAL_FACE, outstanding
from ..joints.sets import describe_sets
from ..joints.survey import Survey
from ..terrain.coordinates import MapSystem
from .layer import Row


def set_rows(survey: Survey, domains: Array, domain_names: list[str], system: MapSystem | None) -> list[Row]:
    """``domains`` has a number for each joint, or -1."""
    survey = replace(survey, set_name=np.where(outstanding(survey, USUAL_FACE), "", survey.set_name))
    groups = [("site", "", np.ones(len(survey), dtype=bool))]
    groups += [("domain", name, domains == number) for number, name in enumerate(domain_names)]
    groups += [("station", name, survey.station == name) for name in dict.fromkeys(survey.station) if name]
    rows = []
    for kind, name, members in groups:
        points = survey.position[members & np.isfinite(survey.position[:, 0])]
        centre = points.mean(axis=0) if len(points) else None
        convergence = system.around(*centre).convergence if system is not None and centre is not None else 0.0
        for offset, each in enumerate(describe_sets(survey[members])):
            rows.append(
                {
                    **{key: value for key, value in asdict(each).items() if key != "name"},
                    "geometry": None if centre is None else Point(centre),
                    "group_kind": kind,
                    "group_name": name or None,
                    "set_name": each.name,
                    "map_direction": (each.dip_direction - convergence) % 360,
                    "offset": offset,
                    "reviewed": not survey.is_unreviewed[members & (survey.set_name == each.name)].any(),
                }
            )
    return rows
