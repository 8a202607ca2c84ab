"""Cautions for the values of a section file that look like another unit."""

from __future__ import annotations

from ..cautions import Caution, Concern
from ..plausibility import ROCK_STRENGTHS, UNIT_WEIGHTS, likely_strength_unit, likely_weight_unit
from ..rock.envelopes import MohrCoulomb
from ..rock.hoek_brown import HoekBrown
from ..slices.model import Model
from ..units import METRIC, WATER_UNIT_WEIGHT, UnitSystem


def unit_cautions(model: Model, units: UnitSystem) -> list[Caution]:
    """Cautions for a section file. The model is still solved as typed."""
    cautions = []

    def warn(what: str, number: float, unit: str, trouble: str, likely: str | None) -> None:
        guess = f"it looks like {likely}" if likely else "check its unit"
        cautions.append(
            Caution(
                Concern.DOUBTFUL_UNIT,
                f"{what} is {number:g} {unit}, which is {trouble}; {guess}. It was used as typed.",
            )
        )

    for material in model.materials:
        name, envelope = material.name, getattr(material.envelope, "rock", material.envelope)
        envelope = getattr(envelope, "peak", envelope)
        if not UNIT_WEIGHTS[0] <= material.unit_weight <= UNIT_WEIGHTS[1]:
            number = material.unit_weight / units.unit_weight
            warn(
                f"The unit weight of {name}",
                number,
                units.unit_weight_name,
                "unlike any ground",
                likely_weight_unit(number),
            )
        if isinstance(envelope, HoekBrown):
            number = envelope.sigma_ci / units.stress
            # Any strength in psi, up to 35,000, is under 1.7 MPa when read as psf.
            least = ROCK_STRENGTHS[0] if units is METRIC else 1.7e3
            if not least <= envelope.sigma_ci <= ROCK_STRENGTHS[1]:
                likely = likely_strength_unit(number, ("MPa", "psf", "Pa") if units is METRIC else ("psi", "MPa"))
                warn(f"The UCS (sigma_ci) of {name}", number, units.stress_name, "outside the range of rock", likely)
        elif isinstance(envelope, MohrCoulomb) and 0 < envelope.friction_angle < 1.5:
            warn(
                f"The friction angle of {name}",
                envelope.friction_angle,
                "degrees",
                "almost none",
                "radians or tan(phi)",
            )

    water = (0.95 * WATER_UNIT_WEIGHT, 1.3 * WATER_UNIT_WEIGHT)
    if not water[0] <= model.water_unit_weight <= water[1]:
        number = model.water_unit_weight / units.unit_weight
        warn(
            "The unit weight of water",
            number,
            units.unit_weight_name,
            "not that of water",
            likely_weight_unit(number, water),
        )
    if model.kh > 0.5:
        warn("kh", model.kh, "g", "beyond usual design values", "m/s2")
    return cautions
