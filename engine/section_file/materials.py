"""The materials of a section file: every strength model, to and from its JSON."""

from __future__ import annotations

from typing import Any

from ..errors import InputError
from ..rock.envelopes import Envelope, MohrCoulomb, PowerLaw
from ..rock.foliation import Foliated, WeakPlane
from ..rock.hoek_brown import HoekBrown
from ..rock.joint_strength import JointStrength
from ..rock.post_peak import Residual
from ..rock.rock_bridges import EXAMPLE_EXPONENT, RockBridges
from ..slices.model import Material
from ..units import UnitSystem
from .json_values import Entry, within

_HOEK_BROWN = "sigma_ci mb s a mi gsi disturbance"
_MODELS = {
    "mohr_coulomb": (MohrCoulomb, "cohesion friction_angle"),
    "hoek_brown": (HoekBrown, _HOEK_BROWN),
    "power_law": (PowerLaw, "coefficient exponent"),
    "rock_bridges": (RockBridges, "cohesion friction_angle transition exponent least_cohesion"),
    "joseph_barron": (Residual, f"{_HOEK_BROWN} base_friction_angle residual_ucs"),
    "joint": (JointStrength, "friction_angle cohesion roughness_angle jrc jcs"),
}
_KEYS = " ".join(dict.fromkeys(["model", *(key for _, keys in _MODELS.values() for key in keys.split())]))
_STRESSES = ("cohesion", "sigma_ci", "transition", "least_cohesion", "residual_ucs", "jcs")


def read_material(name: str, content: Any, units: UnitSystem) -> Material:
    values = Entry(content, f"unit_weight ru {_KEYS} weak_planes weak_tolerance weak_transition").strict()
    envelope, planes = _envelope(values, units), []
    if len(values.items("weak_planes")) > 30:
        raise InputError("has over 30 weak planes, which is the limit.")
    for item in values.items("weak_planes"):
        with within("weak_planes"):
            plane = Entry(item, f"inclination {_KEYS}").strict()
            planes.append(WeakPlane(plane.number("inclination"), _envelope(plane, units)))
    if planes:
        angles = (
            values.number("weak_tolerance", Foliated.tolerance),
            values.number("weak_transition", Foliated.transition),
        )
        envelope = Foliated(envelope, tuple(planes), *angles)
    return Material(name, values.number("unit_weight", low=0) * units.unit_weight, envelope, values.number("ru", 0.0))


def mohr_coulomb(values: Entry, units: UnitSystem) -> MohrCoulomb:
    return MohrCoulomb(values.number("cohesion", low=0) * units.stress, values.number("friction_angle"))


def _envelope(values: Entry, units: UnitSystem) -> Envelope:
    def stress(key: str, default: float | None = None) -> float:
        return values.number(key, default, 0) * units.stress

    model = values.choice("model", tuple(_MODELS)) if values["model"] else ""
    if model == "mohr_coulomb":
        return mohr_coulomb(values, units)
    if model == "power_law":
        return PowerLaw(values.number("coefficient"), values.number("exponent"))
    if model == "joint":
        roughness, jrc = values.number("roughness_angle", 0.0, 0, 60), values.number("jrc", 0.0, 0, 20)
        angle = values.number("friction_angle", None, 0, 89)
        return JointStrength(angle, stress("cohesion", 0.0), roughness, jrc, stress("jcs", None if jrc else 0.0))
    if model == "rock_bridges":
        full, exponent = mohr_coulomb(values, units), values.number("exponent", EXAMPLE_EXPONENT, 0.3, 1)
        least = min(stress("least_cohesion", 0.0), full.cohesion)
        return RockBridges(full.cohesion, full.friction_angle, stress("transition"), exponent, least)
    if not model:
        raise InputError(f"model is blank; write {' or '.join(_MODELS)}.")
    if "mb" in values or "gsi" not in values:
        peak = HoekBrown(stress("sigma_ci"), values.number("mb"), values.number("s"), values.number("a", 0.5))
    else:
        rating = values.number("mi"), values.number("gsi"), values.number("disturbance", 0.0)
        peak = HoekBrown.from_gsi(stress("sigma_ci"), *rating)
    if model == "hoek_brown":
        return peak
    uniaxial = stress("residual_ucs") if "residual_ucs" in values else None
    return Residual.of(peak, values.number("base_friction_angle"), uniaxial)


def material_content(material: Material, units: UnitSystem) -> dict[str, Any]:
    """The JSON object that ``read_material`` reads back as this material."""
    return {
        **_envelope_content(material.envelope, units),
        "unit_weight": material.unit_weight / units.unit_weight,
        "ru": material.ru,
    }


def _envelope_content(envelope: Envelope, units: UnitSystem) -> dict[str, Any]:
    if isinstance(envelope, Foliated):
        planes = [
            {"inclination": each.inclination, **_envelope_content(each.envelope, units)} for each in envelope.planes
        ]
        angles = {"weak_tolerance": envelope.tolerance, "weak_transition": envelope.transition}
        return {**_envelope_content(envelope.rock, units), "weak_planes": planes, **angles}
    values = vars(envelope)
    if isinstance(envelope, Residual):
        values = {
            **vars(envelope.peak),
            "base_friction_angle": envelope.base_friction_angle,
            "residual_ucs": envelope.uniaxial,
        }
    model = next(name for name, (kind, _) in _MODELS.items() if isinstance(envelope, kind))
    return {
        "model": model,
        **{key: float(value) / (units.stress if key in _STRESSES else 1) for key, value in values.items()},
    }
