"""Read the materials table."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError
from ..rock.editions import edition_1992
from ..rock.equivalent import LINES
from ..rock.lookups import STRUCTURES, SURFACES
from ..units import is_unit, unit_size
from .lab_columns import UCS, UNIT_WEIGHT, phrases
from .lab_results import checked_strengths
from .rock_questions import OF_MATERIALS, ask_about_unread, asking
from .sample_sheet import optional, unit_weights
from .sheet import Sheet
from .station_sheet import RATING_COLUMNS
from .stress_units import captioned_units
from .table import Column, Table, plain
from .words import word_of

MOST_MATERIALS = 200
MODELS = {
    "hoek_brown": "Hoek-Brown 2002",
    "mohr_coulomb": "Mohr-Coulomb",
    "hoek_brown_1988": "Hoek-Brown 1988",
    "hoek_brown_1992": "Hoek-Brown 1992",
    "hoek_brown_1995": "Hoek-Brown 1995",
    "power_law": "Power law",
    "rock_bridges": "Rock bridges (Ryan)",
    "joseph_barron": "Residual (Joseph-Barron)",
}
_SPELLINGS = {
    **{plain(name): name for name in MODELS},
    **dict.fromkeys(("hb", "ghb", "generalisedhoekbrown", "generalizedhoekbrown", "hoekbrown2002"), "hoek_brown"),
    "mc": "mohr_coulomb",
    "modifiedhoekbrown": "hoek_brown_1992",
    "ryan": "rock_bridges",
}
#: The columns that may be blank, and the inputs that then fill them.
FILLABLE = {
    "unit_weight": ("samples",),
    "ucs": ("samples", "lab"),
    "gsi": ("stations",),
    **dict.fromkeys(
        ("mi", "cohesion", "friction_angle", "coefficient", "exponent", "base_friction_angle", "joint_friction_angle"),
        ("lab",),
    ),
}
_TEXTS = {
    "name": Column("material materialname nombre nome nom bezeichnung"),
    "model": Column("strengthmodel criterion"),
    "domain": Column(),
    "top_surface": Column(),
    "bottom_surface": Column(),
    "structure": Column(),
    "surface": Column("surfacecondition"),
    "equivalent": Column(),
    "weak_sets": Column("weakset foliation foliationset"),
}
# The shortened aliases are what a shapefile leaves of the names.
_NUMBERS = {
    "unit_weight": UNIT_WEIGHT,
    "ucs": UCS,
    "mi": Column("", "number", low=0.1, high=60),
    **RATING_COLUMNS,
    "mb": Column("m", "number", low=1e-6, high=100),
    "s": Column("", "number", low=0, high=1),
    "a": Column("", "number", low=0.3, high=0.9),
    "disturbance": Column(
        "d disturbanc dfactor factord dvalue dfaktor fatord facteurd fattored storungsfaktor auflockerungsfaktor "
        "blastfactord "
        + phrases("blast hoekbrown hb -", "disturbance damage", "factor", "d -")
        + phrases("blast", "disturbance damage", "d -")
        + phrases("factorde fatorde facteurde fattoredi -", "perturbacion perturbacao perturbation disturbo", "d -"),
        "number",
        low=0,
        high=1,
    ),
    "blast_depth": Column("blastdept blastdamagedepth damagedepth", "length", "m", 0),
    "cohesion": Column("c effectivecohesion peakcohesion kohasion coesao coesione", "stress", "kPa", 0),
    "friction_angle": Column(
        "phi friction frictiona effectivefrictionangle peakfrictionangle angleoffriction angleofinternalfriction "
        "reibungswinkel angulodefriccion angulodeatrito angledefrottement angolodiattrito",
        "angle",
        "deg",
        0,
        89,
    ),
    "ru": Column("porepressureratio porewaterpressureratio ruvalue rucoefficient", "number", low=0, high=1),
    "joint_friction_angle": Column("jointphi jointfriction jointfric", "angle", "deg", 0, 89),
    "joint_cohesion": Column("jointc jointcohe", "stress", "kPa", 0),
    "joint_roughness_angle": Column("", "angle", "deg", 0, 60),
    "joint_jrc": Column("jrc", "number", low=0, high=20),
    "joint_jcs": Column("jcs", "stress", "MPa", 0, 1e6),
    "joint_spacing": Column("jointspac", "length", "m", 0.001),
    "joint_length": Column("jointleng", "length", "m", 0.001),
    "top": Column("topelevation", "length", "m"),
    "bottom": Column("bottomelevation base", "length", "m"),
    "top_depth": Column("depthfrom fromdepth depthtotop", "length", "m", 0),
    "bottom_depth": Column("depthto todepth depthtobase basedepth", "length", "m", 0),
    "modulus_ratio": Column("mr", "number", low=10, high=5000),
    "intact_modulus": Column("ei", "stress", "GPa", 1e4, 3e8),
    "equivalent_stress": Column("sigma3max", "stress", "MPa", 1e-3, 1e6),
    "coefficient": Column("", "number", low=1e-6, high=100),
    "exponent": Column("", "number", low=0.3, high=1),
    "weak_tolerance": Column("", "angle", "deg", 1, 90),
    "weak_transition": Column("", "angle", "deg", 1, 90),
    "intact_cohesion": Column("", "stress", "MPa", 0, 2e5),
    "intact_friction_angle": Column("", "angle", "deg", 0, 89),
    "bridge_ratio": Column("", "number", low=0.01, high=100),
    "bridge_least_share": Column("", "number", low=0, high=1),
    "bridge_exponent": Column("", "number", low=0.3, high=1),
    "base_friction_angle": Column("basefriction", "angle", "deg", 5, 60),
    "residual_ucs": Column("", "stress", "MPa", 0, 6e5),
    "residual_cohesion": Column("cres cresidual cohesionresidual", "stress", "kPa", 0),
    "residual_friction_angle": Column(
        "phires phiresidual residualphi residualfriction frictionangleresidual", "angle", "deg", 0, 89
    ),
}


@dataclass(frozen=True)
class MaterialRow:
    """One row in engine units, with None for a blank. docs/inputs.md and docs/strength.md describe each field."""

    name: str
    model: str
    domain: str = ""
    top_surface: str = ""
    bottom_surface: str = ""
    unit_weight: float | None = None
    ucs: float | None = None
    mi: float | None = None
    gsi: float | None = None
    disturbance: float | None = None
    blast_depth: float | None = None
    cohesion: float | None = None
    friction_angle: float | None = None
    ru: float | None = None
    joint_friction_angle: float | None = None
    joint_cohesion: float | None = None
    joint_roughness_angle: float | None = None
    joint_jrc: float | None = None
    joint_jcs: float | None = None
    joint_spacing: float | None = None
    joint_length: float | None = None
    top: float | None = None
    bottom: float | None = None
    top_depth: float | None = None
    bottom_depth: float | None = None
    structure: str = ""
    surface: str = ""
    equivalent: str = ""
    weak_sets: str = ""
    rmr76: float | None = None
    rmr89: float | None = None
    rmr: float | None = None
    q_prime: float | None = None
    mb: float | None = None
    s: float | None = None
    a: float | None = None
    modulus_ratio: float | None = None
    intact_modulus: float | None = None
    equivalent_stress: float | None = None
    coefficient: float | None = None
    exponent: float | None = None
    weak_tolerance: float | None = None
    weak_transition: float | None = None
    intact_cohesion: float | None = None
    intact_friction_angle: float | None = None
    bridge_ratio: float | None = None
    bridge_least_share: float | None = None
    bridge_exponent: float | None = None
    base_friction_angle: float | None = None
    residual_ucs: float | None = None
    residual_cohesion: float | None = None
    residual_friction_angle: float | None = None

    @property
    def is_hoek_brown(self) -> bool:
        return self.model.startswith("hoek_brown") or self.model == "joseph_barron"

    @property
    def takes_disturbance(self) -> bool:
        return self.model in ("hoek_brown", "hoek_brown_1988", "joseph_barron") and self.mb is None

    @property
    def needs(self) -> tuple[str, ...]:
        """The numbers that its model cannot do without."""
        rated = ("ucs", "mi") if self.model == "hoek_brown_1992" else ("ucs", "mi", "gsi")
        curve = rated if self.mb is None else ("ucs",) if self.model == "hoek_brown_1992" else ("ucs", "s")
        intact = ("ucs", "mi") if self.intact_cohesion is None else ("intact_friction_angle",)
        others = {
            "mohr_coulomb": ("cohesion", "friction_angle"),
            "power_law": ("coefficient", "exponent"),
            "rock_bridges": (*intact, "joint_friction_angle", "joint_length", "joint_spacing", "bridge_ratio"),
            "joseph_barron": (*curve, "base_friction_angle"),
        }
        return ("unit_weight", *others.get(self.model, curve))

    def lacks(self, fillable: Collection[str] = ()) -> list[str]:
        """What it needs and has not, less the unit weight, the UCS and whatever else other inputs may fill."""
        rated = (self.structure and self.surface) or self.rmr76 or self.rmr89 or self.q_prime
        spared = {"unit_weight", "ucs", *fillable, *["gsi"] * bool(rated)}
        return [name for name in self.needs if getattr(self, name) is None and name not in spared]

    @property
    def is_band(self) -> bool:
        """Whether it has a top or a bottom, rather than filling whatever is left."""
        limits = (self.top, self.bottom, self.top_depth, self.bottom_depth)
        return bool(self.top_surface or self.bottom_surface) or any(limit is not None for limit in limits)


def fillable(inputs: Mapping[str, Any]) -> list[str]:
    """The columns that may be blank, given the inputs that there are."""
    return [name for name, sources in FILLABLE.items() if any(map(inputs.get, sources))]


def read_materials(
    sheet: Sheet, height_unit: float = 1.0, fillable: Collection[str] = ()
) -> tuple[list[MaterialRow], list[str]]:
    """``top`` and ``bottom`` are elevations, in the DEM's height unit unless their headings give one."""
    table = Table(sheet, {**_TEXTS, **_NUMBERS})
    if not 0 < len(table) <= MOST_MATERIALS:
        raise InputError(
            f"{sheet.source}: has {len(table)} materials; give from 1 to "
            f"{MOST_MATERIALS}, one to a row under the header."
        )
    ask_about_unread(table, {**_TEXTS, **_NUMBERS}, OF_MATERIALS)
    _ask_about_units(table)
    numbers = {name: table.numbers(name, height_unit if name in ("top", "bottom") else None) for name in _NUMBERS}
    numbers.update(ucs=checked_strengths(table, "ucs", numbers["ucs"]), unit_weight=unit_weights(table, "unit_weight"))
    texts = {name: table.texts(name) for name in _TEXTS}
    rows: list[MaterialRow] = []
    for row in range(len(table)):
        values = {name: optional(column[row]) for name, column in numbers.items()}
        words = {name: column[row] for name, column in texts.items()}
        words["name"] = words["name"] or f"material {row + 1}"
        words["model"] = _model(table, row, words["model"], values)
        material = _checked(table, row, MaterialRow(**words, **values), fillable)  # type: ignore[arg-type]
        for upper, lower in ((material.top, material.bottom), (material.bottom_depth, material.top_depth)):
            if upper is not None and lower is not None and upper <= lower:
                raise table.error(row, "its top is not above its bottom.")
        if any(other.name == material.name and other.domain == material.domain for other in rows):
            raise table.error(row, f"the name {material.name!r} is used twice; give each material its own.")
        rows.append(material)

    notes = list(table.notes)
    for material in rows:
        if material.takes_disturbance and material.disturbance is None:
            notes.append(f"{sheet.source}: {material.name} has no disturbance, so D is 0 (no blast damage).")
        elif material.is_hoek_brown and material.mb is not None and (material.gsi or material.disturbance):
            notes.append(f"{sheet.source}: {material.name} gives mb and s, so its gsi and disturbance do not set them.")
    return rows, notes


def _ask_about_units(table: Table) -> None:
    """Its stresses are in several units by default, so one unit in a title may not be meant for them all."""
    unit = table.unit("disturbance")
    if unit != "-" and is_unit(unit):
        raise asking(table, table.heading("disturbance"), "the disturbance factor D", "give it no unit")
    captioned = captioned_units(table)
    sizes = {unit_size("stress", each) for each in captioned}
    for name, column in _NUMBERS.items():
        is_bare = column.quantity == "stress" and not table.has_unit(name) and any(map(plain, table.texts(name)))
        if captioned and is_bare and name != "intact_modulus" and unit_size("stress", column.unit) not in sizes:
            raise InputError(
                f"{table.source}: its title names {captioned[0]}, but {table.heading(name)!r} is in {column.unit} "
                f"unless its heading says otherwise; head it '{name} ({captioned[0]})' or '{name} ({column.unit})'."
            )


def _model(table: Table, row: int, text: str, values: dict[str, float | None]) -> str:
    is_rock = values["gsi"] is not None or values["mb"] is not None
    if not text and is_rock == (values["friction_angle"] is not None):
        table.require("model")
    model = _SPELLINGS.get(plain(text)) if text else "hoek_brown" if is_rock else "mohr_coulomb"
    if model is None:
        raise table.error(row, f"model is {text!r}; write {' or '.join(MODELS)}.")
    return model


def _checked(table: Table, row: int, material: MaterialRow, fillable: Collection[str]) -> MaterialRow:
    """With its words spelt our way. The chart's words are read only where they are needed."""
    by_table = material.model == "hoek_brown_1992" and material.mb is None
    charted = by_table or ("gsi" in material.needs and material.gsi is None and material.structure and material.surface)
    for name, choices, used in (
        ("structure", STRUCTURES, charted),
        ("surface", SURFACES, charted),
        ("equivalent", LINES, material.equivalent),
    ):
        word = word_of(getattr(material, name), choices) if used else ""
        if word is None:
            raise table.error(row, f"{name} is {getattr(material, name)!r}; write one of {', '.join(choices)}.")
        material = replace(material, **{name: word})  # type: ignore[arg-type]
    if material.model == "hoek_brown_1988" and material.mb is None:
        rating = next((each for each in (material.rmr76, material.rmr, material.gsi) if each is not None), None)
        material = replace(material, gsi=rating)
        if material.disturbance not in (0, 1):
            raise table.error(row, "the 1988 edition needs disturbance 0 (undisturbed) or 1 (disturbed, as in slopes).")
    if material.model in ("hoek_brown_1992", "hoek_brown_1995") and material.disturbance:
        raise table.error(row, f"{material.model} has no disturbance; leave it blank, or use hoek_brown.")
    for name in material.lacks(fillable)[:1]:
        mend = "head its rmr as rmr76 or rmr89" if name == "gsi" and material.rmr is not None else "fill it in"
        raise table.error(row, f"a {material.model} material needs {name}; {mend}.")
    if by_table:
        try:
            edition_1992(1.0, 1.0, material.structure, material.surface)
        except InputError as error:
            raise table.error(row, f"{error}.") from error
    return material


def sheet_of_materials(rows: Sequence[Mapping[str, Any]], source: str) -> Sheet:
    """Fields of ``MaterialRow``, in engine units, as the sheet that reads back as them."""
    units = {"stress": " (kPa)", "length": " (m)"}
    header = [*_TEXTS, *(name + units.get(column.quantity, "") for name, column in _NUMBERS.items())]
    return Sheet(source, [header, *([row.get(name) for name in (*_TEXTS, *_NUMBERS)] for row in rows)])
