"""Read mapping stations, and classify the rock at each as far as its columns allow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..rock import classification as rate
from ..rock.lookups import GRADES, STRUCTURES, SURFACES, chart_gsi
from ..terrain.coordinates import MapSystem
from .lab_columns import UCS
from .lab_results import checked_strengths
from .places import POSITION_COLUMNS, positions
from .rock_names import ROCK_COLUMNS, rocks_of
from .rock_questions import CONFINEMENT, OF_ROCKS, ask_about_unread
from .sample_sheet import optional
from .sheet import Sheet
from .stress_units import Stresses
from .table import Column, Table
from .words import words

RATING_COLUMNS = {
    "gsi": Column("", "number", low=0, high=100),
    "rmr76": Column("rmr1976", "number", low=0, high=100),
    "rmr89": Column("rmr1989", "number", low=0, high=100),
    "rmr": Column("", "number", low=0, high=100),
    "q_prime": Column("", "number", low=1e-3, high=3000),
}
_NUMBERS = {
    **RATING_COLUMNS,
    "ucs": UCS,
    "is50": Column("pointload pointloadindex", "stress", "MPa", 0, 5e4),
    "rqd": Column("", "number", low=0, high=100),
    "jv": Column("volumetricjointcount", "number", low=0),
    "sound_length": Column("", "length", "m", 0),
    "run_length": Column("corerun", "length", "m", 0.01),
    "spacing": Column("jointspacing", "length", "m", 0, 100),
    "condition_rating": Column("jcond jcond89", "number", low=0, high=30),
    "persistence": Column("jointlength tracelength", "length", "m", 0),
    "aperture": Column("separation", "length", "mm", 0),
    "jn": Column("", "number", low=0.5, high=60),
    "jr": Column("", "number", low=0.5, high=5),
    "ja": Column("", "number", low=0.75, high=24),
    "jw": Column("", "number", low=0.05, high=1),
    "srf": Column("", "number", low=0.5, high=400),
    "joint_dip": Column("dip", "angle", "deg", 0, 90),
}
_WORDS: dict[str, Any] = {
    "structure": STRUCTURES, "surface": SURFACES, "grade": GRADES, "condition": rate.CONDITIONS,
    "roughness": rate.ROUGHNESS, "infilling": rate.INFILLING, "weathering": rate.WEATHERING,
    "groundwater": rate.GROUNDWATER, "orientation": rate.ORIENTATIONS, "rock_class": rate.ROCK_CLASSES,
    "hardness": rate.HARDNESS, "folding": rate.FOLDING, "drive": rate.DRIVES, "inflow": rate.INFLOWS,
    "joint_state": rate.JOINT_STATES,
}  # fmt: skip
_COLUMNS = {
    **POSITION_COLUMNS,
    **_NUMBERS,
    **dict.fromkeys(_WORDS, Column()),
    "surface": Column("surfacecondition"),
    "condition": Column("jointcondition"),
    "groundwater": Column("water groundwatercondition groundwaterconditions watercondition"),
    "station": Column("name id window site"),
    **ROCK_COLUMNS,
}
_PART_E = ("persistence", "aperture", "roughness", "infilling", "weathering")
_RSR = ("rock_class", "hardness", "folding", "spacing", "drive", "joint_dip", "inflow", "joint_state")


@dataclass(frozen=True)
class Station:
    """None for what its row cannot give. ``rmr_dry``, ``q_prime`` and ``gsi`` leave out water and orientation."""

    name: str
    position: tuple[float, float] | None
    material: str
    rqd: float | None = None
    rmr_dry: float | None = None
    rmr: float | None = None
    rmr_class: str | None = None
    q: float | None = None
    q_prime: float | None = None
    rsr: float | None = None
    gsi: float | None = None
    gsi_source: str | None = None


def read_stations(
    sheet: Sheet, system: MapSystem | None = None, works: str = "slope"
) -> tuple[list[Station], list[str]]:
    """``works`` picks RMR's adjustment for orientation."""
    table = Table(sheet, _COLUMNS)
    if "q_prime" not in table:  # matching drops the prime, which is all that parts Q' from Q
        table = Table(_with_primes_spelt(sheet), _COLUMNS)
    ask_about_unread(table, _COLUMNS, (*OF_ROCKS, CONFINEMENT))
    stresses = Stresses(table)
    numbers = {
        name: stresses.read(name) if column.quantity == "stress" else table.numbers(name)
        for name, column in _NUMBERS.items()
    }
    checked_strengths(table, "ucs", numbers["ucs"])
    columns: dict[str, Any] = {name: [optional(value) for value in values] for name, values in numbers.items()}
    columns.update({name: [word or None for word in words(table, name, each)] for name, each in _WORDS.items()})
    stations = []
    for row, (name, material, (x, y)) in enumerate(
        zip(table.texts("station"), rocks_of(table), positions(table, system))
    ):
        values = {name: column[row] for name, column in columns.items()}
        if (values["sound_length"] or 0) > (values["run_length"] or np.inf):
            raise table.error(row, "sound_length is more than run_length; check their units.")
        place = None if np.isnan(x) else (float(x), float(y))
        stations.append(_classified(Station(name or f"row {table.lines[row]}", place, material), values, works))
    unrated = [each.name for each in stations if each.gsi is None]
    bare = " A bare rmr is not used: head it rmr76 or rmr89." * ("rmr" in table)
    if not any(each.gsi or each.rqd or each.rsr for each in stations):
        raise InputError(
            f"{sheet.source}: no row can be classified. Give gsi; or structure and surface; or rmr76 or rmr89; "
            f"or ucs, rqd, spacing and condition; or rqd, jn, jr and ja.{bare}"
        )
    notes = [f"{sheet.source}: {len(unrated)} station(s) give no GSI: {', '.join(unrated)[:200]}.{bare}"] * bool(
        unrated
    )
    return stations, [*table.notes, *stresses.notes, *notes]


def _with_primes_spelt(sheet: Sheet) -> Sheet:
    head = [
        ["q_prime" if str(cell).strip().lower() in ("q'", "q′", "q’") else cell for cell in row]
        for row in sheet.cells[:40]
    ]
    return replace(sheet, cells=[*head, *sheet.cells[40:]])


def _classified(station: Station, values: dict[str, Any], works: str) -> Station:
    def has(*names: str) -> bool:
        return all(values[name] is not None for name in names)

    rqd = values["rqd"]
    if rqd is None and has("sound_length", "run_length"):
        rqd = 100 * values["sound_length"] / values["run_length"]
    elif rqd is None and has("jv"):
        rqd = rate.rqd_of_joint_count(values["jv"])
    graded = 1e3 * sum(GRADES[values["grade"]][1:]) / 2 if has("grade") else None
    strength = rate.strength_rating(values["ucs"], values["is50"])
    strength = rate.strength_rating(graded, None) if strength is None else strength
    condition = values["condition_rating"]
    if condition is None and has(*_PART_E):
        condition = rate.condition_rating(*(values[name] for name in _PART_E))
    elif condition is None:
        condition = rate.CONDITIONS.get(values["condition"])
    dry, rmr, prime = values["rmr89"], None, values["q_prime"]
    if dry is None and strength is not None and rqd is not None and condition is not None and has("spacing"):
        dry = rate.dry_rmr(strength, rqd, values["spacing"], condition)
    if dry is not None and has("groundwater"):
        adjustment = (
            rate.ADJUSTMENTS[works][rate.ORIENTATIONS.index(values["orientation"])] if has("orientation") else 0
        )
        rmr = max(dry - rate.GROUNDWATER["dry"] + rate.GROUNDWATER[values["groundwater"]] + adjustment, 0)
    if prime is None and rqd is not None and has("jn", "jr", "ja"):
        prime = rate.q_prime(rqd, values["jn"], values["jr"], values["ja"])
    chart = chart_gsi(values["structure"], values["surface"]) if has("structure", "surface") else None
    gsi, source = rate.best_gsi(values["gsi"], chart, values["rmr76"], dry, prime) or (None, None)
    return replace(
        station,
        rqd=rqd,
        rmr_dry=dry,
        rmr=rmr,
        rmr_class=None if rmr is None else rate.rmr_class(rmr),
        q=prime * values["jw"] / values["srf"] if prime is not None and has("jw", "srf") else None,
        q_prime=prime,
        rsr=rate.rock_structure_rating(*(values[name] for name in _RSR)) if has(*_RSR) else None,
        gsi=gsi,
        gsi_source=source,
    )
