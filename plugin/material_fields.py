"""The fields of the Materials tab: their labels, units and limits, and which strength models show them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ..engine.tables.material_sheet import MODELS, MaterialRow
from ..processing.labels import tr


class Units(NamedTuple):
    """A quantity as ``unit_size`` names it, and the two units that it may be shown in."""

    quantity: str
    metric: str
    customary: str


class MaterialField(NamedTuple):
    """One number of a material. ``unit`` is a key of ``UNITS``, and ``blank`` says what no value means."""

    name: str
    label: str
    unit: str | None
    greatest: float
    decimals: int
    blank: str


UNITS = {
    "ucs": Units("stress", "MPa", "psi"),
    "stress": Units("stress", "kPa", "psf"),
    "weight": Units("unit_weight", "kN/m³", "lb/ft³"),
    "length": Units("length", "m", "ft"),
}
_CURVE = ("ucs", "mi", "gsi", "disturbance", "blast_depth", "mb", "s", "a", "modulus_ratio", "base_friction_angle")
#: The fields that only some models show.
_ONLY = {
    **dict.fromkeys(MODELS, _CURVE),
    "hoek_brown_1992": ("ucs", "mi", "mb", "a", "base_friction_angle"),
    "hoek_brown_1995": ("ucs", "mi", "gsi", "base_friction_angle"),
    "mohr_coulomb": ("cohesion", "friction_angle"),
    "power_law": ("coefficient", "exponent"),
    "rock_bridges": ("ucs", "mi"),
}
#: Columns of words: the group that shows each, and its label.
TEXTS = {"weak_sets": (2, "Weak along the sets"), "domain": (4, "Only in the domain")}
#: In engine units: a moderately strong, blocky rock after ordinary blasting. They are for a first look, and our own.
STARTING_VALUES = {
    "unit_weight": 26.0,
    "ucs": 50e3,
    "mi": 10.0,
    "gsi": 50.0,
    "disturbance": 0.7,
    "joint_friction_angle": 30.0,
}


def groups() -> dict[str, list[MaterialField]]:
    """By the title of each group, in the user's language."""
    sampled, none, needed = tr("from samples"), tr("none"), tr("from lab tests")
    derived = tr("from mi and GSI")
    return {
        tr("Rock mass"): [
            MaterialField("unit_weight", tr("Unit weight"), "weight", 400, 1, sampled),
            MaterialField("ucs", tr("UCS"), "ucs", 1e5, 1, sampled),
            MaterialField("mi", "mi", None, 60, 1, needed),
            MaterialField("gsi", "GSI", None, 100, 0, tr("from stations")),
            MaterialField("disturbance", tr("Disturbance D"), None, 1, 2, none),
            MaterialField("blast_depth", tr("Depth of blast damage"), "length", 1e4, 1, tr("throughout")),
            MaterialField("cohesion", tr("Cohesion"), "stress", 1e7, 1, needed),
            MaterialField("friction_angle", tr("Friction angle (°)"), None, 89, 1, needed),
            MaterialField("coefficient", tr("Coefficient, for MPa"), None, 100, 3, needed),
            MaterialField("exponent", tr("Exponent"), None, 1, 3, needed),
            MaterialField("ru", "ru", None, 1, 2, none),
        ],
        tr("Joints that have no values of their own"): [
            MaterialField("joint_friction_angle", tr("Friction angle (°)"), None, 89, 1, none),
            MaterialField("joint_cohesion", tr("Cohesion"), "stress", 1e7, 1, none),
            MaterialField("joint_jrc", "JRC", None, 20, 1, none),
            MaterialField("joint_jcs", "JCS", "ucs", 1e5, 1, none),
            MaterialField("joint_spacing", tr("Spacing"), "length", 1e4, 2, tr("unknown")),
            MaterialField("joint_length", tr("Length"), "length", 1e5, 1, tr("persistent")),
        ],
        tr("Direction and rock bridges"): [
            MaterialField("weak_tolerance", tr("Weak within (°)"), None, 90, 0, "5"),
            MaterialField("weak_transition", tr("Full strength beyond (°)"), None, 90, 0, "30"),
            MaterialField("bridge_ratio", tr("Ryan's ratio R"), None, 100, 1, tr("default")),
            MaterialField("bridge_least_share", tr("Ryan's Cm / Cf"), None, 1, 2, none),
        ],
        tr("Constants, modulus and residual strength"): [
            MaterialField("mb", "mb", None, 100, 4, derived),
            MaterialField("s", "s", None, 1, 7, derived),
            MaterialField("a", "a", None, 1, 3, tr("default")),
            MaterialField("modulus_ratio", tr("Modulus ratio"), None, 5000, 0, none),
            MaterialField("base_friction_angle", tr("Base friction angle (°)"), None, 60, 1, needed),
            MaterialField("residual_cohesion", tr("Residual cohesion"), "stress", 1e7, 1, none),
            MaterialField("residual_friction_angle", tr("Residual friction (°)"), None, 89, 1, none),
        ],
        tr("Where it lies (blank: wherever no other does)"): [
            MaterialField("top", tr("Top elevation"), "length", 1e5, 1, none),
            MaterialField("bottom", tr("Bottom elevation"), "length", 1e5, 1, none),
            MaterialField("top_depth", tr("Top depth"), "length", 1e4, 1, none),
            MaterialField("bottom_depth", tr("Bottom depth"), "length", 1e4, 1, none),
        ],
    }


def hidden_for(model: str) -> set[str]:
    """The fields that belong only to other strength models."""
    return {name for names in _ONLY.values() for name in names} - set(_ONLY[model])


def starting_row(fillable: Collection[str]) -> dict[str, Any]:
    """A rock that can be checked at once, under a name that says what it is. What other inputs give is left to them."""
    values = {name: value for name, value in STARTING_VALUES.items() if name not in fillable}
    return {"name": tr("assumed rock"), "model": "hoek_brown", **values}


def lacking(row: Mapping[str, Any], fillable: Collection[str]) -> list[str]:
    """The values without which a material cannot be checked, and which no other input gives."""
    material = MaterialRow(**row)
    tested = [name for name in ("unit_weight", "ucs") if name in material.needs and row.get(name) is None]
    return [name for name in (*tested, *material.lacks()) if name not in fillable]


def still_to_do(row: Mapping[str, Any], fillable: Collection[str]) -> str:
    """In words, what a material lacks, and which of the starting values it still has. Empty text if neither."""
    labels = {each.name: each.label.removesuffix(" (°)") for fields in groups().values() for each in fields}
    labels.update({name: tr("Joint {}").format(labels[name].lower()) for name in labels if name.startswith("joint_")})
    blanks = [labels.get(name, name) for name in lacking(row, fillable)]
    sentences = [tr("Still to be typed: {}.").format(", ".join(blanks))] if blanks else []
    assumed = [labels[name] for name, value in STARTING_VALUES.items() if row.get(name) == value]
    if assumed and row["name"] == tr("assumed rock"):
        sentences.append(
            tr("Assumed, not measured: {}. Type your own values, then rename the rock.").format(", ".join(assumed))
        )
    return " ".join(sentences)
