"""Find the sets in mapped joints, and map the ground that they could let move."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, require_range
from ..joints.kinematics import MODES, Kinematics
from ..joints.sets import describe_sets
from ..joints.survey import Survey
from ..results.geotiff import Image
from ..results.schema import JOINT_SETS
from ..results.set_rows import set_rows
from ..settings.settings import JOINT_OPTIONS, TERRAIN_OPTIONS
from ..site.inputs import SLOTS
from ..site.site import domain_numbers, sets_by_domain, true_joints
from ..site.zones import read_domains
from ..tables import notation
from ..terrain.coordinates import MapSystem
from .job import Job, JobOption, Outcome, RasterOutput, Request, Subject, option, reworded, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Degrees. The tangent of a friction angle has no value at 90.
_STEEPEST_FRICTION = 89
_JOINTS_SLOT = next(slot for slot in SLOTS if slot.name == "joints")


def _face(text: str | None, friction: float | None) -> tuple[float, float] | None:
    """The dip and dip direction of the face to test, if there is one."""
    if (text is None) != (friction is None):
        raise InputError("--face and --friction go together; give both.")
    if text is None or friction is None:
        return None
    require_range("--friction", friction, 0, _STEEPEST_FRICTION)
    try:
        return notation.plane(*notation.split_pair(text), "dip-dipdir")
    except notation.NotationError as error:
        raise InputError(f"--face is {text!r} ({error}); write dip/direction, such as 70/135.") from error


def _system(request: Request) -> MapSystem | None:
    """None where there is no CRS, and neither a map nor domains to place the joints on."""
    joints, domains = request.inputs["joints"], request.inputs.get("domains")
    crs = request.settings.crs or joints.crs or (domains and domains.crs) or request.map_crs
    return None if crs is None and domains is None else MapSystem(crs)


def _described(survey: Survey) -> dict[str, Any]:
    """Each plane, the sets of the site, and those of each station."""
    planes = zip(survey.dip.tolist(), survey.dip_direction.tolist(), survey.set_name)
    stations = {name: survey[survey.station == name] for name in dict.fromkeys(survey.station) if name}
    return {
        "planes": [{"dip": dip, "dip_direction": direction, "set": name or None} for dip, direction, name in planes],
        "sets": [asdict(each) for each in describe_sets(survey)],
        "stations": {name: [asdict(each) for each in describe_sets(own)] for name, own in stations.items()},
    }


def _in_words(content: dict[str, Any]) -> list[str]:
    header = f"{'set':10} {'dip/dir':>9} {'count':>6} {'K':>7} {'cone':>6} {'spacing':>8} {'length':>7}"
    sets = [
        f"{each['name']:10} {each['dip']:5.1f}/{each['dip_direction']:03.0f} {each['count']:6} "
        f"{shown(each['fisher_k'], '.1f'):>7} {shown(each['cone'], '.1f'):>6} "
        f"{shown(each['spacing'], '.2f'):>8} {shown(each['length'], '.1f'):>7}"
        for each in content["sets"]
    ]
    modes = [
        f"{each['mode']}: {each['critical']} of {each['total']} critical ({each['share']:.1%}); "
        f"safe up to {each['safe_angle']:.0f} degrees"
        for each in content.get("kinematics", ())
    ]
    return [*content["notes"], header, *sets, *modes]


def _find_sets(request: Request) -> Outcome:
    settings, friction = request.settings, request.options["friction"]
    face = _face(request.options["face"], friction)
    system = _system(request)
    survey, notes = true_joints(request.inputs["joints"], system, settings)
    domains = read_domains(request.inputs["domains"], system) if system and "domains" in request.inputs else []
    numbers = domain_numbers(domains, survey.position)
    survey = sets_by_domain(survey, numbers, settings.sets)
    rows = set_rows(survey, numbers, [domain.name for domain in domains], system)

    content = {**_described(survey), "notes": notes}
    if face is not None:
        kinematics = Kinematics(survey, np.full(len(survey), friction), settings.lateral_limit)
        content["kinematics"] = [asdict(kinematics.exposure(mode, *face, settings.tolerated_share)) for mode in MODES]

    def figure() -> Figure:
        from ..figures.stereonet import joints_figure

        return joints_figure(survey, face, friction, settings.lateral_limit)

    crs = None if system is None else system.wkt
    return Outcome({JOINT_SETS.name: rows}, _in_words(content), crs, figure, content=content)


def _map_exposure(request: Request) -> Outcome:
    from ..checks.exposure_map import NODATA, ExposureMap

    site = request.site()
    dem = site.inputs.dem
    windows = ExposureMap(site, request.options["friction"])
    image = Image(dem.columns, dem.rows, dem.transform, site.system.wkt, MODES, NODATA, windows)
    return Outcome({}, site.notes, image=image)


def _friction(text: str) -> JobOption:
    label = "Joint friction angle"
    return option("friction", label, text, 0, _STEEPEST_FRICTION, placeholder="DEGREES", is_checked_later=True)


JOINTS = Job(
    "joints",
    "jointsets",
    "Find joint sets",
    "Joints",
    "Takes the mapped set names or finds the sets, and gives each one's mean plane, Fisher K, confidence cone, spacing "
    "and length: at each station, in each domain and over the site. The layer shows them as strike-and-dip symbols.\n"
    "Joints with a scanline_trend are weighted for the scanline's bias. A table with bare x and y takes the CRS "
    "given here, or that of the domains, or the project's.",
    _find_sets,
    (JOINT_SETS,),
    subject=Subject("joints", "file", {"JOINTS": _JOINTS_SLOT.label}, _JOINTS_SLOT.help),
    optional=("domains",),
    options=(
        option(
            "face",
            "Face to test",
            "Its dip and direction, such as 70/135. With the friction angle, its kinematics are tested.",
            kind="text",
            placeholder="DIP/DIRECTION",
        ),
        _friction("For the test of a face."),
    ),
    settings=(
        *JOINT_OPTIONS,
        reworded("crs", label="CRS of the output, and of bare x and y"),
        "lateral_limit",
        "tolerated_share",
    ),
    first=("domains", "sets", "face", "friction"),
    figure="Stereonet and rose",
)

KINEMATIC_MAP = Job(
    "kinematic-map",
    "kinematicmap",
    "Kinematic map",
    "Joints",
    "For each cell of the DEM, the share of the joints or their intersections that could move out of a face with that "
    "cell's slope and aspect. The four bands are plane sliding, wedges, flexural toppling and direct toppling, from "
    "0 to 1. It shows where to look; it is not a factor of safety.",
    _map_exposure,
    layers=(),
    required=("dem", "joints"),
    optional=("materials", "domains"),
    options=(_friction("For joints that have none. Default: the materials' joint_friction_angle."),),
    settings=(*JOINT_OPTIONS, *TERRAIN_OPTIONS, "lateral_limit"),
    first=("dem", "joints", "materials", "friction"),
    raster=RasterOutput(
        "Kinematic map",
        f"A GeoTIFF with the bands {', '.join(MODES)}.",
        # Clear where nothing is critical.
        colours=((0.0, "#00FFF2B0"), (0.01, "#FFF2B0"), (0.1, "#E69F00"), (0.2, "#D55E00"), (0.4, "#5C1A00")),
    ),
)
