"""The settings of a run. The command's flags and the toolbox's parameters are both made from these fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from ..errors import InputError
from ..rockfall.contact import SURFACES
from ..slices.analysis import SEARCHES, SEED, SLICES
from ..slices.model import Method
from ..tables.corrections import parse_corrections
from ..tables.notation import CONVENTIONS
from ..units import HEIGHT_UNITS
from .criteria import built_in
from .options import Option, declared

SCALES = ("bench", "inter_ramp", "overall")
LOAD_CASES = ("static", "seismic", "wet", "residual")
#: The settings of the jobs that only read joints, or only read the DEM.
JOINT_OPTIONS = ("convention", "north", "declination", "sets")
TERRAIN_OPTIONS = ("z_unit", "crs", "max_gap")
WALL_OPTIONS = (*TERRAIN_OPTIONS, "min_face_height")
BENCH_OPTIONS = (
    "design_height",
    "design_angle",
    "design_width",
    "height_tolerance",
    "angle_tolerance",
    "width_tolerance",
)
ROCKFALL_OPTIONS = ("rocks", "block_size", "release_speed", "face_surface", "bench_surface", "standoff_share")


def _required(default: float, scale: str, case: str) -> Any:
    is_optional = (scale, case) == ("bench", "seismic")
    return declared(
        default,
        f"Required FS: {scale}, {case}".replace("any, ", ""),
        f"The least factor of safety that passes at {scale} scale in the {case} case."
        + (" 0 leaves that check out." if is_optional else ""),
        low=0 if is_optional else 0.5,
        high=10,
    )


def _allowed(default: float, scale: str) -> Any:
    text = f"From 0 to 1: the share of a joint set's draws that may fail at {scale} scale."
    return declared(default, f"Allowed probability: {scale}", text, high=1)


@dataclass(frozen=True)
class Settings:
    """Lengths are in the DEM's horizontal unit (metres for a DEM in degrees), and elevations in its height unit."""

    spacing: float | None = declared(
        None,
        "Spacing of placed sections",
        "Distance between sections placed along the walls. Default 30 m, or 100 ft.",
        "length",
    )
    reach: float | None = declared(
        None,
        "Reach for joints and samples",
        "How far from a section its field data may lie, outside a domain. Default 200 m.",
        "length",
    )
    method: str = declared(
        "spencer",
        "Method of slices",
        "The method for rock-mass checks.",
        choices=tuple(method.value for method in Method),
    )
    search: str = declared(
        "circular", "Search", "The shape of the slip surfaces sought in the rock mass.", choices=SEARCHES
    )
    kh: float = declared(
        0.0,
        "Seismic coefficient kh",
        "Horizontal acceleration as a share of gravity. Above 0 it adds a seismic case.",
        high=1,
    )
    wet_fill: float = declared(
        0.0,
        "Wet case: share of cracks filled",
        "From 0 to 1. Above 0 it adds a wet case, with cracks and joints filled this far.",
        high=1,
    )
    residual: str = declared(
        "none",
        "Residual case",
        "Adds a case with the rock mass after its peak: on Joseph and Barron's envelope, or as a disturbed mass.",
        choices=("none", "joseph_barron", "disturbed"),
    )
    water_level: float | None = declared(
        None,
        "Water table: level",
        "Elevation of groundwater. Where the ground is lower, it seeps at the surface.",
        low=-1e5,
        high=1e5,
    )
    water_depth: float | None = declared(None, "Water table: depth", "Depth of groundwater below the ground.", "length")
    pond_level: float | None = declared(
        None, "Pond level", "Elevation of water standing in the pit.", low=-1e5, high=1e5
    )

    criteria: str | None = declared(
        None,
        "Published criteria",
        "They replace the required FS and allowed probabilities that they have. Default: "
        "the first row of the criteria table, else the values set here.",
        choices=tuple(built_in()),
    )
    structure_criteria: str | None = declared(
        None,
        "Criteria near structures",
        "Default: the stricter twin of the criteria in use, else hoek_permanent.",
        choices=tuple(built_in()),
    )
    structure_reach: float | None = declared(
        None,
        "Reach to structures",
        "From the wall, between its toe and crest. Default: the wall's height, and at least 30 m.",
        "length",
    )
    required_bench: float = _required(1.1, "bench", "static")
    required_inter_ramp: float = _required(1.3, "inter-ramp", "static")
    required_overall: float = _required(1.3, "overall", "static")
    required_bench_seismic: float = _required(1.1, "bench", "seismic")
    required_inter_ramp_seismic: float = _required(1.1, "inter-ramp", "seismic")
    required_overall_seismic: float = _required(1.1, "overall", "seismic")
    required_bench_wet: float = _required(1.1, "bench", "wet")
    required_inter_ramp_wet: float = _required(1.3, "inter-ramp", "wet")
    required_overall_wet: float = _required(1.3, "overall", "wet")

    required_residual: float = _required(1.0, "any", "residual")
    z_unit: str | None = declared(
        None,
        "Height unit of the DEM",
        "Default: the DEM's vertical unit, else its horizontal one.",
        choices=tuple(HEIGHT_UNITS),
    )
    crs: str | None = declared(None, "CRS of the DEM", "For a DEM that has no CRS, or the wrong one.", "crs")
    max_gap: float | None = declared(
        None,
        "Longest DEM gap to bridge",
        "A longer hole in a wall leaves its section unassessed. Default 15 m.",
        "length",
    )
    min_face_height: float | None = declared(
        None, "Least face height", "Lower steps are not faces. Default 3 m.", "length"
    )

    slices: int = declared(SLICES, "Slices", "Slices in each surface.", "integer", 10, 500)
    tension_crack: str = declared(
        "worst",
        "Tension crack",
        "Whether each rock-mass search also finds the worst crack depth.",
        choices=("worst", "none"),
    )
    min_depth: float | None = declared(
        None, "Least depth of a slip surface", "Default 2 m, or 15% of the tallest face if that is less.", "length"
    )
    max_depth: float | None = declared(None, "Greatest depth of a slip surface", "Default: no limit.", "length")
    exit_limit: float | None = declared(
        None, "Furthest exit in front of the toe", "Default: the start of the section.", "length"
    )
    entry_limit: float | None = declared(
        None, "Furthest entry behind the crest", "Default: the end of the section.", "length"
    )
    seed: int = declared(
        SEED, "Random seed", "The same seed repeats the same searches and trials.", "integer", 0, 2**31 - 1
    )

    convention: str | None = declared(
        None, "Orientation convention", "For joint sheets whose columns do not say.", choices=CONVENTIONS
    )
    north: str = declared(
        "true",
        "North of the joint bearings",
        "Grid bearings are corrected for convergence, and magnetic ones by the declination.",
        choices=("true", "grid", "magnetic"),
    )
    declination: float | None = declared(
        None, "Magnetic declination", "Degrees, east positive, when the joints were mapped.", low=-90, high=90
    )
    sets: int | None = declared(
        None, "Number of joint sets", "Default: the mapped set names, else as many as the poles show.", "integer", 1, 30
    )
    lateral_limit: float = declared(
        20.0,
        "Lateral limit",
        "Degrees between a joint's dip direction and the face's within which it may slide or topple.",
        low=1,
        high=60,
    )
    tolerated_share: float = declared(
        0.05,
        "Tolerated critical share",
        "The share of measurements that may be critical at the safe face angle.",
        high=0.5,
    )
    wedge_crack: bool = declared(
        False, "Worst crack in wedges", "Also try tension cracks behind the crest in each wedge.", "flag"
    )
    bolt_plunge: float = declared(
        0.0,
        "Plunge of bolts",
        "Degrees below horizontal, for placed support and for the support needed.",
        low=-30,
        high=45,
    )

    trials: int = declared(
        0,
        "Probability trials",
        "For each check. With 0, joint sets still have their own draws, and the rock mass has none.",
        "integer",
        0,
        100_000,
    )
    allowed_probability: float | None = declared(
        None,
        "Allowed probability of failure",
        "From 0 to 1: one value for every check, the rock mass too, which then has 2,000 trials unless they are set.",
        high=1,
    )
    friction_sd: float = declared(
        3.0, "Deviation of friction", "Standard deviation in degrees, where the data give none.", high=20
    )
    cohesion_cv: float = declared(
        0.3, "Variation of cohesion", "Standard deviation over the mean, where the data give none.", high=2
    )
    ucs_cv: float = declared(
        0.25, "Variation of UCS", "Standard deviation over the mean, where the samples give none.", high=2
    )
    gsi_sd: float = declared(2.5, "Deviation of GSI", "Standard deviation of GSI.", high=25)
    water_sd: float | None = declared(
        None,
        "Deviation of the water table",
        "Standard deviation of its level, for rock-mass trials. Default 0.",
        "length",
    )

    rocks: int = declared(2000, "Rocks to drop", "On each section. 0 skips rockfall.", "integer", 0, 100_000)
    block_size: float | None = declared(
        None, "Size of a falling block", "The side of a cube. It sets energies only. Default 0.5 m.", "length", high=100
    )
    release_speed: float = declared(1.0, "Release speed (m/s)", "The mean level speed at which rocks leave.", high=30)
    face_surface: str = declared(
        "rock", "Surface of faces", "For rockfall, on ground steeper than 45 degrees.", choices=tuple(SURFACES)
    )
    bench_surface: str = declared(
        "talus", "Surface of benches", "For rockfall, on flatter ground.", choices=tuple(SURFACES)
    )
    standoff_share: float = declared(
        0.99, "Share inside the stand-off", "Of the rocks that reach the floor.", low=0.5, high=1
    )
    required_retention: float | None = declared(
        None,
        "Required retention",
        "The least share of the rocks that land on a bench that it must hold; 0.9 is usual.",
        high=1,
    )
    design_height: float | None = declared(
        None,
        "Design: bench height",
        "To hold faces against, or to cut. The design jobs default to the surveyed benches'.",
        "length",
        high=1000,
    )
    design_angle: float | None = declared(None, "Design: face angle", "In degrees. 0.25H:1V is 76.", low=10, high=89)
    design_width: float | None = declared(
        None, "Design: bench width", "From a crest to the toe above it.", "length", high=1000
    )
    height_tolerance: float | None = declared(None, "Tolerance of height", "Either way. Default 1 m.", "length")
    angle_tolerance: float = declared(3.0, "Tolerance of face angle", "Degrees either way.", high=45)
    width_tolerance: float | None = declared(None, "Tolerance of width", "Below the design. Default 1 m.", "length")
    wall: str = declared(
        "surveyed",
        "Wall to check",
        "As surveyed; with the design cut into each section; or with the steepest design that each section allows.",
        choices=("surveyed", "designed", "steepest"),
    )
    pushback: float | None = declared(
        None, "Design: pushback", "Behind the foremost wall that the rock allows. Default 0.", "length", high=1e4
    )
    floor_level: float | None = declared(
        None,
        "Design: floor level",
        "Its elevation. Default: a floor outline's field level; for a section, its toe's.",
        low=-1e5,
        high=1e5,
    )
    steepest_face: float = declared(80.0, "Design: steepest face", "Degrees. The search starts here.", low=30, high=87)
    least_width: float | None = declared(
        None, "Design: narrowest bench", "Default: the Ritchie width and half a metre.", "length", high=1000
    )
    permit_setback: float | None = declared(
        None, "Permit setback", "The least distance from a crest to the boundary. Default 0.", "length"
    )

    least_joints: int = declared(
        20,
        "Readings that a pass needs",
        "Of joints with a position, at each section. Rows with no position are design sets, and suffice.",
        "integer",
        0,
        10_000,
    )
    joint_rule: str = declared(
        "statistical",
        "Rule for joint sets",
        "Judge each set by its mean and its probability of failure, or by its worst reading.",
        choices=("statistical", "worst"),
    )
    orientation_sd: float = declared(
        5.0,
        "Least scatter of a set",
        "Standard deviation of dip and of dip direction, in degrees. A set that scatters less, such as one typed mean, "
        "is widened to this. 0 takes orientations as exact.",
        high=30,
    )
    allowed_probability_bench: float = _allowed(0.25, "bench")
    allowed_probability_inter_ramp: float = _allowed(0.10, "inter-ramp")
    allowed_probability_overall: float = _allowed(0.05, "overall")
    required_reliability: float | None = declared(
        None,
        "Required bench reliability",
        "The least probability that a bench keeps its Ritchie width after back-break. Mines aim at 0.5 to 0.9.",
        high=1,
    )
    columns: str | None = declared(
        None,
        "Columns set by hand",
        "The meaning and unit of any column of a table, such as: joints: Neigung = dip (gon); samples: #3 = ignore. "
        "With one table, its name may be left out.",
        "text",
    )
    remedies: bool = declared(
        False,
        "Work out remedies",
        "For each failing section, find the least flattening, support, drainage, stand-off or strength that passes.",
        "flag",
    )
    runout: bool = declared(
        False,
        "Drop rocks in 3D",
        "Also map the zones of rockfall on the terrain, from the release points or else from every face.",
        "flag",
    )
    stand_off: float | None = declared(
        None,
        "Stand-off kept at the toe",
        "The width of floor that nobody enters. Where falling rocks stop within it, the benches need not hold them.",
        "length",
    )

    def __post_init__(self) -> None:
        parse_corrections(self.columns)
        for option in OPTIONS:
            option.check(getattr(self, option.name))
        if self.water_level is not None and self.water_depth is not None:
            raise InputError("Both water_level and water_depth are set; give the water table one way.")
        if (self.north == "magnetic") != (self.declination is not None):
            raise InputError("Magnetic bearings need both north set to magnetic and the declination.")

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Settings:
        """From stored or typed values. None, and names that are not settings, are passed over."""
        return cls(**{option.name: values[option.name] for option in OPTIONS if values.get(option.name) is not None})

    def content(self) -> dict[str, Any]:
        return asdict(self)

    def required(self, scale: str, load_case: str) -> float:
        if load_case == "residual":
            return self.required_residual
        return float(getattr(self, f"required_{scale}" + ("" if load_case == "static" else f"_{load_case}")))

    def allowed(self, scale: str) -> float:
        """The probability of failure that the fabric may have."""
        by_scale = float(getattr(self, f"allowed_probability_{scale}"))
        return by_scale if self.allowed_probability is None else self.allowed_probability

    @property
    def is_statistical(self) -> bool:
        return self.joint_rule == "statistical"

    @property
    def load_cases(self) -> list[LoadCase]:
        cases = [LoadCase("static", 0.0, 0.0), LoadCase("seismic", self.kh, 0.0), LoadCase("wet", 0.0, self.wet_fill)]
        cases = [case for case in cases if case.name == "static" or case.kh or case.fill]
        return cases if self.residual == "none" else [*cases, LoadCase("residual", 0.0, 0.0)]

    @property
    def trial_count(self) -> int:
        return self.trials or (0 if self.allowed_probability is None else 2000)


@dataclass(frozen=True)
class LoadCase:
    """The water table acts in every case; ``fill`` is the share of cracks and joints that a storm fills."""

    name: str
    kh: float
    fill: float


OPTIONS = tuple(Option(each.name, each.default, **each.metadata) for each in fields(Settings))
