"""The samples, stations and lab tests that fill the blanks of the materials table, each value with its source."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from ..rock.classification import best_gsi
from ..rock.fits import Fit, intact_fit, shear_fits
from ..rock.hoek_brown import HoekBrown
from ..rock.lookups import chart_gsi
from ..rock.post_peak import Residual, base_friction_from_tilt
from ..tables.lab_sheet import LabSheet, read_lab
from ..tables.material_sheet import FILLABLE, MaterialRow, fillable, read_materials
from ..tables.rock_names import rock_name
from ..tables.sample_sheet import Sample, read_samples
from ..tables.sheet import Sheet
from ..tables.station_sheet import Station, read_stations
from ..terrain.coordinates import MapSystem

Named = TypeVar("Named", Sample, Station)
_Read = TypeVar("_Read")
TABLE = "materials table"
#: The fewest tests that are given a standard deviation. Our own limit.
_FEWEST_FOR_DEVIATION = 3
#: The range of a power law's exponent, which a fit to joint tests is held to.
_LEAST_EXPONENT, _GREATEST_EXPONENT = 0.3, 1.0


@dataclass(frozen=True)
class Value:
    """A number, where it came from, and its standard deviation where three or more tests give one."""

    value: float
    source: str
    deviation: float | None = None
    cautions: tuple[Caution, ...] = ()


class Evidence:
    """``notes`` tell the user how the sheets were read."""

    def __init__(self, sheets: dict[str, Sheet | None], system: MapSystem | None) -> None:
        """``sheets`` may hold materials, samples, stations and lab."""
        self.notes: list[str] = []

        def read(name: str, reader: Callable[..., tuple[list[_Read], list[str]]], *arguments: object) -> list[_Read]:
            rows, notes = reader(sheets[name], *arguments) if sheets.get(name) else ([], [])
            self.notes += notes
            return rows

        self.samples: list[Sample] = read("samples", read_samples, system)
        self.stations: list[Station] = read("stations", read_stations, system)
        lab = sheets.get("lab")
        self.lab = read_lab(lab) if lab else None
        if self.lab:
            self.notes += self.lab.notes
        height = system.height if system else 1.0
        self.materials: list[MaterialRow] = read("materials", read_materials, height, fillable(sheets))
        self._from_lab = {
            row: _lab_values(self.lab, self._lab_rows(row), row) if self.lab else {} for row in self.materials
        }

    def with_rows(self, rows: Sequence[MaterialRow]) -> Evidence:
        """The same tests, for the same materials in the same order with other values."""
        other = copy(self)
        other.materials = list(rows)
        other._from_lab = {new: self._from_lab[old] for old, new in zip(self.materials, rows)}
        return other

    def check(self, source: str) -> None:
        """Refuse a material with a blank that nothing fills."""
        for row in self.materials:
            found = self.values(row)
            for name in row.needs:
                if name not in found:
                    raise InputError(
                        f"{source}: {name} of {row.name} is blank, and no sample, station or lab test of that "
                        f"material gives it; fill it in, or add {' or '.join(FILLABLE[name])}.{self._other_names()}"
                    )

    def _other_names(self) -> str:
        """A sentence on the rocks that were tested or mapped and that no material is called."""
        tested = [each.material for each in self.samples] + [each.material for each in self.stations]
        known = {"", *(each.name.lower() for each in self.materials)}
        others = sorted(
            {name for name in (*tested, *(self.lab.material if self.lab else ())) if name.lower() not in known}
        )
        return f" No material has the name of these rocks of theirs: {', '.join(others)[:200]}." if others else ""

    def _owns(self, row: MaterialRow, names: Sequence[str]) -> set[str] | None:
        """The names that mean this material: its own, else descriptions of that rock that are no other material's.

        With one material, and none by its name, any does: None.
        """
        own, materials = row.name.lower(), {each.name.lower() for each in self.materials}
        different = set(names)
        if own in map(str.lower, different):
            return {"", own}
        described = {name.lower() for name in different if rock_name(name).lower() == own} - materials
        return None if len(materials) == 1 and not described else {"", *described}

    def of(self, row: MaterialRow, items: Sequence[Named], everything: Sequence[Named]) -> list[Named]:
        """Those that name the material or name none."""
        names = self._owns(row, [each.material for each in everything])
        return [each for each in items if names is None or each.material.lower() in names]

    def _lab_rows(self, row: MaterialRow) -> Array:
        materials = list(self.lab.material) if self.lab else []
        names = self._owns(row, materials)
        return np.array([names is None or each.lower() in names for each in materials], dtype=bool)

    def values(
        self, row: MaterialRow, samples: Sequence[Sample] = (), stations: Sequence[Station] = ()
    ) -> dict[str, Value]:
        """Every number of a material: its own, else from those attached, else the site's, else the lab's."""
        found = {name: Value(value, TABLE) for name, value in vars(row).items() if isinstance(value, (int, float))}
        chart = chart_gsi(row.structure, row.surface) if row.structure and row.surface else None
        rated = best_gsi(None, chart, row.rmr76, row.rmr89, row.q_prime)
        if rated is not None:
            found.setdefault("gsi", Value(rated[0], f"{rated[1]}, in the {TABLE}"))
        for name in set(row.needs) - set(found):
            if name == "gsi":
                median = self._median(row, name, "station", stations, self.stations)
            else:
                median = self._median(row, name, "sample", samples, self.samples)
            if median:
                found[name] = median
        if row.takes_disturbance and row.disturbance is None:
            words = (
                f"The disturbance of {row.name} is blank, so D is 0: no blast damage, which is the strongest case. "
                "Give it in the materials table; blasted walls take 0.7 to 1."
            )
            assumed = (Caution(Concern.ASSUMED_VALUE, words),)
            found["disturbance"] = Value(0.0, f"assumed, since it is blank in the {TABLE}", cautions=assumed)
        return {**self._from_lab[row], **found}

    def _median(
        self, row: MaterialRow, name: str, kind: str, attached: Sequence[Named], site: Sequence[Named]
    ) -> Value | None:
        """Of the attached samples or stations that give this number, or failing those of the whole site."""
        own, everywhere = (
            [each for each in self.of(row, items, site) if getattr(each, name, None)] for items in (attached, site)
        )
        chosen = own or everywhere
        tests = [getattr(each, name) for each in chosen]
        if not tests:
            return None
        plural = "s" if len(tests) > 1 else ""
        source = f"median of {len(tests)} {'attached' if own else 'site'} {kind}{plural}"
        ways = dict.fromkeys(each.gsi_source for each in chosen if isinstance(each, Station) and each.gsi_source)
        if ways:
            source += f" ({'; '.join(ways)})"
        deviation = statistics.stdev(tests) if len(tests) >= _FEWEST_FOR_DEVIATION else None
        return Value(statistics.median(tests), source, deviation, _pooled(row, [each.material for each in chosen]))

    def tests(self, row: MaterialRow, samples: Sequence[Sample]) -> tuple[Array, Array]:
        """Rows of (sigma3, sigma1) and of (normal stress, shear stress), for drawing under the envelopes."""
        attached = [each for each in self.of(row, samples, self.samples) if each.ucs]
        own = attached or self.of(row, self.samples, self.samples)
        principal = [np.array([(0.0, each.ucs) for each in own if each.ucs]).reshape(-1, 2)]
        shear = np.empty((0, 2))
        if self.lab is not None:
            rows, ucs = self._lab_rows(row), self.lab.results["ucs"]
            principal += [self.lab.triaxial[rows], np.column_stack([0 * ucs, ucs])[rows]]
            shear = self.lab.shear[rows]
        return np.unique(_complete(np.vstack(principal)), axis=0), _complete(shear)


def _pooled(row: MaterialRow, names: Sequence[str]) -> tuple[Caution, ...]:
    """A caution where the only material takes the data of several rocks, none of them by its name."""
    rocks = sorted({(rock_name(name) or name).lower() for name in set(names) if name})
    words = (
        f"{row.name} takes its values from several rocks together ({', '.join(rocks)[:200]}), which hides the weakest. "
        "Give each rock a material of its name."
    )
    return (Caution(Concern.DATA_FROM_ELSEWHERE, words),) if len(rocks) > 1 else ()


def _complete(tests: Array) -> Array:
    """The rows that have no blank."""
    return tests[np.isfinite(tests.sum(axis=1))]


def _fitted(fit: Fit, what: str, name: str, size: float = 1.0) -> Value:
    source = f"fit to {fit.count} {what} tests, r2 {fit.r2:.3f}"
    return Value(fit.parameters[name] * size, source, cautions=fit.cautions)


def _lab_values(lab: LabSheet, rows: Array, row: MaterialRow) -> dict[str, Value]:
    """What the material's tests give, of the values that it has a use for. Fits are made in MPa."""
    found: dict[str, Value] = {}
    ucs, tilts = (values[rows & np.isfinite(values)] for values in (lab.results["ucs"], lab.tilt))
    if len(ucs):
        found["ucs"] = Value(float(np.median(ucs)), f"median of {len(ucs)} lab test(s)")
    if len(tilts):
        found["base_friction_angle"] = Value(float(base_friction_from_tilt(tilts).mean()), f"{len(tilts)} tilt test(s)")
    found.update(_from_triaxial(lab, rows & ~lab.structural))
    found.update(_from_joint_shear(lab, rows & lab.structural))
    found.update(_from_shear(lab, rows, row))
    used = (*row.needs, "joint_friction_angle", "bridge_exponent", "base_friction_angle")
    pooled = _pooled(row, list(lab.material[rows]))
    return {
        name: replace(value, cautions=(*(each.about(f"Lab fit for {row.name}") for each in value.cautions), *pooled))
        for name, value in found.items()
        if name in used
    }


def _from_triaxial(lab: LabSheet, rows: Array) -> dict[str, Value]:
    """The UCS and mi, and the base friction angle where residual strengths fit one."""
    found: dict[str, Value] = {}
    with suppress(InputError):
        sigma3, sigma1 = _complete(lab.triaxial[rows]).T / 1e3
        fit = intact_fit(sigma3, sigma1)
        found["ucs"] = _fitted(fit, "triaxial", "sigma_ci", 1e3)
        found["mi"] = _fitted(fit, "triaxial", "mi")

        peak = HoekBrown(found["ucs"].value, found["mi"].value, 1)
        confinements, _ = lab.triaxial.T
        sigma3, residual = _complete(np.column_stack([confinements, lab.residual])[rows]).T
        angle = Residual.fitted(peak, sigma3, residual).base_friction_angle
        found["base_friction_angle"] = Value(angle, f"fit to {len(residual)} residual strengths")
    return found


def _shear_fits(tests: Array) -> list[Fit]:
    """Mohr-Coulomb and then perhaps a power law, to rows of (normal stress, shear stress); none if they fit nothing."""
    normal, shear = tests.T / 1e3
    try:
        return shear_fits(normal, shear)
    except InputError:
        return []


def _from_joint_shear(lab: LabSheet, rows: Array) -> dict[str, Value]:
    """The cohesion of a small specimen is not counted on for a joint in a wall."""
    fits = _shear_fits(_complete(lab.shear[rows]))
    found = {}
    for fit in fits:
        if fit.model == "mohr_coulomb":
            found["joint_friction_angle"] = _fitted(fit, "joint shear", "friction_angle")
        else:
            exponent = _fitted(fit, "joint shear", "b")
            held = min(max(exponent.value, _LEAST_EXPONENT), _GREATEST_EXPONENT)
            found["bridge_exponent"] = replace(exponent, value=held)
    return found


def _from_shear(lab: LabSheet, rows: Array, row: MaterialRow) -> dict[str, Value]:
    """The two numbers of the row's own model. A pair comes from one fit, or not at all."""
    own = _complete(lab.shear[rows & ~lab.structural])
    fits = {fit.model: fit for fit in _shear_fits(own if len(own) else _complete(lab.shear[rows]))}
    fit = fits.get(row.model)
    if fit is None:
        return {}
    if row.model == "mohr_coulomb" and row.cohesion is None and row.friction_angle is None:
        return {
            "cohesion": _fitted(fit, "shear", "cohesion", 1e3),
            "friction_angle": _fitted(fit, "shear", "friction_angle"),
        }
    if row.model == "power_law" and row.coefficient is None and row.exponent is None:
        return {"coefficient": _fitted(fit, "shear", "a"), "exponent": _fitted(fit, "shear", "b")}
    return {}
