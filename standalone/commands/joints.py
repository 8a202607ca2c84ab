"""``highwall joints`` and ``kinematic-map``."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from ...engine.errors import InputError, require_range
from ...engine.files import refuse_overwriting
from ...engine.joints.kinematics import MODES, Kinematics
from ...engine.joints.sets import describe_sets, with_sets
from ...engine.settings.settings import JOINT_OPTIONS, TERRAIN_OPTIONS, Settings
from .flags import AddCommand, add_inputs, add_settings, show_progress


def register(add: AddCommand) -> None:
    joints = add("joints", "Read a sheet of joints and find their sets.")
    joints.add_argument("file")
    add_settings(joints, (*JOINT_OPTIONS, "crs", "lateral_limit", "tolerated_share"))
    joints.add_argument("--face", metavar="DIP/DIRECTION", help="With --friction, test the kinematics of this face.")
    joints.add_argument("--friction", type=float, metavar="DEGREES", help="The joints' friction angle.")
    joints.add_argument("--figure", metavar="FILE", help="Save the stereonet and rose as .png, .pdf or .svg.")
    joints.add_argument("--json", action="store_true", help="Print one JSON object.")
    joints.set_defaults(job=_joints)

    exposure = add("kinematic-map", "Map how exposed each cell of a DEM is to each kinematic mode.")
    add_inputs(exposure, required=("dem", "joints"), optional=("materials", "domains"))
    exposure.add_argument(
        "--friction",
        type=float,
        metavar="DEGREES",
        help="For joints that have none. Default: the materials' joint_friction_angle.",
    )
    exposure.add_argument(
        "--output", required=True, metavar="FILE.tif", help=f"A GeoTIFF with the bands {', '.join(MODES)}."
    )
    add_settings(exposure, (*JOINT_OPTIONS, *TERRAIN_OPTIONS, "lateral_limit"))
    exposure.set_defaults(job=_kinematic_map)


def _face(options: argparse.Namespace) -> tuple[float, float] | None:
    from ...engine.tables import notation

    if (options.face is None) != (options.friction is None):
        raise InputError("--face and --friction go together; give both.")
    if options.face is None:
        return None
    require_range("--friction", options.friction, 0, 89)
    try:
        return notation.plane(*notation.split_pair(options.face), "dip-dipdir")
    except notation.NotationError as error:
        raise InputError(f"--face is {options.face!r} ({error}); write dip/direction, such as 70/135.") from error


def _joints(options: argparse.Namespace) -> None:
    from ...engine.site.site import true_joints
    from ...engine.terrain.coordinates import MapSystem
    from ..files import read_sheet

    if options.figure:
        refuse_overwriting(options.figure, [options.file])
    settings, face, sheet = Settings.of(vars(options)), _face(options), read_sheet(options.file, "joints")
    crs = settings.crs or sheet.crs
    survey, notes = true_joints(sheet, MapSystem(crs) if crs else None, settings)
    survey = with_sets(survey, settings.sets)
    content: dict[str, Any] = {
        "planes": [
            {"dip": dip, "dip_direction": direction, "set": name or None}
            for dip, direction, name in zip(survey.dip.tolist(), survey.dip_direction.tolist(), survey.set_name)
        ],
        "sets": [asdict(each) for each in describe_sets(survey)],
        "stations": {
            name: [asdict(each) for each in describe_sets(survey[survey.station == name])]
            for name in dict.fromkeys(survey.station)
            if name
        },
        "notes": notes,
    }
    if face is not None:
        kinematics = Kinematics(survey, np.full(len(survey), options.friction), settings.lateral_limit)
        content["kinematics"] = [asdict(kinematics.exposure(mode, *face, settings.tolerated_share)) for mode in MODES]
    if options.figure:
        from ...engine.figures.canvas import save_figure
        from ...engine.figures.stereonet import joints_figure

        save_figure(joints_figure(survey, face, options.friction, settings.lateral_limit), options.figure)
    print(json.dumps(content) if options.json else "\n".join(_lines(content)))


def _lines(content: dict[str, Any]) -> list[str]:
    lines = [
        *content["notes"],
        f"{'set':10} {'dip/dir':>9} {'count':>6} {'K':>7} {'cone':>6} {'spacing':>8} {'length':>7}",
    ]
    for each in content["sets"]:
        widths = {"fisher_k": 7, "cone": 6, "spacing": 8, "length": 7}
        rest = " ".join(
            "-".rjust(width) if each[key] is None else f"{each[key]:{width}.{2 if key == 'spacing' else 1}f}"
            for key, width in widths.items()
        )
        lines.append(f"{each['name']:10} {each['dip']:5.1f}/{each['dip_direction']:03.0f} {each['count']:6} {rest}")
    for each in content.get("kinematics", ()):
        lines.append(
            f"{each['mode']}: {each['critical']} of {each['total']} critical ({each['share']:.1%}); "
            f"safe up to {each['safe_angle']:.0f} degrees"
        )
    return lines


def _kinematic_map(options: argparse.Namespace) -> None:
    from ...engine.checks.exposure_map import NODATA, ExposureMap
    from ...engine.results.geotiff import Image, check_geotiff
    from ...engine.site.inputs import Inputs
    from ...engine.site.site import Site
    from ..files import open_inputs
    from ..writing import write_geotiff

    check_geotiff(options.output, [options.dem, options.joints, options.materials, options.domains])
    with open_inputs(vars(options)) as inputs:
        site = Site(Inputs(**inputs), Settings.of(vars(options)), needs_strengths=False)
        windows, dem = ExposureMap(site, options.friction), site.inputs.dem
        image = Image(dem.columns, dem.rows, dem.transform, site.system.wkt, MODES, NODATA, windows)
        write_geotiff(options.output, image, show_progress)
    print("\n".join([*site.notes, f"Written to {options.output}"]))
