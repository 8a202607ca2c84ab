"""Read and write the JSON file that describes one section."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..cautions import Caution, Concern
from ..errors import InputError
from ..slices.model import Anchor, Crack, Model, Region, SearchLimits, Surcharge, Window
from ..slices.sarma import Sides
from ..units import METRIC, WATER_UNIT_WEIGHT, UnitSystem, unit_system
from .json_values import Entry, checked_number, checked_points, decoded, within
from .materials import material_content, mohr_coulomb, read_material

FORMAT_VERSION = 1
#: Room for dozens of the longest lines. Decoded JSON takes up to 30 times its size in memory.
MOST_BYTES = 20_000_000
_KEYS = (
    "format_version name source checks note units ground bottom materials regions "
    "water kh seismic_at tension_crack loads anchors search sarma"
)


@dataclass(frozen=True, eq=False)
class SectionFile:
    """The model is in engine units, and ``units`` are the file's. ``cautions`` name what was ignored."""

    name: str
    units: UnitSystem
    model: Model
    limits: SearchLimits = field(default_factory=SearchLimits)
    sides: Sides = field(default_factory=Sides)
    cautions: tuple[Caution, ...] = ()


def read_section_file(path: str | Path) -> SectionFile:
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    with within(str(path)):
        if len(data) > MOST_BYTES:
            raise InputError(f"is over {MOST_BYTES // 10**6} MB, which is the limit for a section file.")
        return parse_section(decoded(data))


def _line(label: str, values: Any) -> Array:
    line = checked_points(label, values, 2)
    line = line if line[0, 0] <= line[-1, 0] else line[::-1]
    if (np.diff(line[:, 0]) < 0).any() or np.ptp(line[:, 0]) < 1e-6:
        raise InputError(f"{label} doubles back; list its points in order of x, with no overhang.")
    return line[np.append(True, np.diff(line, axis=0).any(axis=1))]


def parse_section(content: Any) -> SectionFile:
    """A section from the file's JSON, already decoded."""
    file = Entry(content, _KEYS)
    if file.number("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise InputError("was written by a newer Highwall; update Highwall to read it.")
    units = unit_system(file["units"])
    ground = _line("ground", file["ground"]) * units.length
    if not isinstance(file["materials"], dict) or not file["materials"]:
        raise InputError("materials must be an object with one or more named materials.")
    materials = []
    for name, values in file["materials"].items():
        with within(f"material {name!r}"):
            materials.append(read_material(name, values, units))

    water = Entry(file.content.get("water", {}), "unit_weight line").strict()
    water_unit_weight = water.number("unit_weight", WATER_UNIT_WEIGHT / units.unit_weight, 0)
    model = Model(
        ground=ground,
        materials=tuple(materials),
        regions=_regions(file, ground, list(file["materials"]), units),
        water_line=_line("water line", water["line"]) * units.length if "line" in water else None,
        water_unit_weight=water_unit_weight * units.unit_weight,
        kh=file.number("kh", 0.0, 0, 2),
        seismic_at_base=file.choice("seismic_at", ("centroid", "base")) == "base",
        crack=_part(file, "tension_crack", _crack, units),
        surcharges=_parts(file, "loads", _surcharge, units),
        anchors=_parts(file, "anchors", _anchor, units),
    )
    return SectionFile(
        name=str(file.content.get("name", "Section")),
        units=units,
        model=model,
        limits=_part(file, "search", _limits, units) or SearchLimits(),
        sides=_part(file, "sarma", _sides, units) or Sides(),
        cautions=tuple(
            Caution(Concern.UNKNOWN_KEY, f"The key {key!r} is not known and was ignored.") for key in file.unknown
        ),
    )


def _part(file: Entry, key: str, read: Any, units: UnitSystem) -> Any:
    with within(key):
        return read(file[key], units) if key in file else None


def _parts(file: Entry, key: str, read: Any, units: UnitSystem) -> tuple[Any, ...]:
    with within(key):
        return tuple(read(item, units) for item in file.items(key))


def _regions(file: Entry, ground: Array, names: list[str], units: UnitSystem) -> tuple[Region, ...]:
    if not file.items("regions"):
        if len(names) > 1 or "bottom" not in file:
            raise InputError("regions is missing; only a section of one material with a bottom can do without.")
        bottom = file.number("bottom", high=ground[:, 1].min() / units.length + 1e-9) * units.length
        return (Region(0, np.vstack([ground, [[ground[-1, 0], bottom], [ground[0, 0], bottom]]])),)
    regions = []
    for number, content in enumerate(file.items("regions"), 1):
        with within(f"region {number}"):
            region = Entry(content, "material polygon name").strict()
            if region["material"] not in names:
                raise InputError(f"material {region['material']!r} is not among the materials ({', '.join(names)}).")
            polygon = checked_points("polygon", region["polygon"], 3) * units.length
            regions.append(Region(names.index(region["material"]), polygon))
    return tuple(regions)


def _crack(content: Any, units: UnitSystem) -> Crack:
    values = Entry(content, "depth water_depth fill").strict()
    return Crack(
        depth=None if values["depth"] == "worst" else values.number("depth", low=0) * units.length,
        water_depth=values.number("water_depth", low=0) * units.length if "water_depth" in values else None,
        fill=values.number("fill", 0.0, 0, 1),
    )


def _surcharge(content: Any, units: UnitSystem) -> Surcharge:
    values = Entry(content, "x0 x1 q0 q1").strict()
    pressure = values.number("q0", low=0)
    (x0, q0), (x1, q1) = sorted(
        [(values.number("x0"), pressure), (values.number("x1"), values.number("q1", pressure, 0))]
    )
    if x0 == x1:
        raise InputError("x0 equals x1; give the load a width.")
    return Surcharge(x0 * units.length, x1 * units.length, q0 * units.stress, q1 * units.stress)


def _anchor(content: Any, units: UnitSystem) -> Anchor:
    values = Entry(content, "head end force spacing mode bond_length").strict()
    head, end = (tuple(values.pair(key) * units.length) for key in ("head", "end"))
    if head == end:
        raise InputError("head and end are the same point.")
    force = values.number("force", low=0) / values.number("spacing", 1.0, 1e-3) * units.line_force
    passive = values.choice("mode", ("active", "passive")) == "passive"
    return Anchor(head, end, force, passive, values.number("bond_length", 0.0, 0) * units.length)


def _limits(content: Any, units: UnitSystem) -> SearchLimits:
    def spans(values: Entry) -> list[Any]:
        return [tuple(np.sort(values.pair(key)) * units.length) if key in values else None for key in ("exit", "entry")]

    values = Entry(content, "exit entry windows min_depth max_depth min_thickness exact_below").strict()
    windows = tuple(Window(*spans(Entry(item, "exit entry").strict())) for item in values.items("windows"))
    least, most = (
        values.number(key, low=0) * units.length if key in values else None for key in ("min_depth", "max_depth")
    )
    exit_span, entry_span = spans(values)
    thickness = values.number("min_thickness", 0.0, 0) * units.length
    exact_below = values.number("exact_below", low=0) if "exact_below" in values else None
    return SearchLimits(exit_span, entry_span, windows or (Window(),), least, most, thickness, exact_below)


def _sides(content: Any, units: UnitSystem) -> Sides:
    values = Entry(content, "angles bases sides").strict()
    bases, sides = (
        tuple(mohr_coulomb(Entry(item, "cohesion friction_angle").strict(), units) for item in values.items(key))
        for key in ("bases", "sides")
    )
    angles = tuple(checked_number("an angle", angle, 1, 179) for angle in values.items("angles"))
    return Sides(angles or None, bases or None, sides or None)


def section_content(name: str, model: Model, limits: SearchLimits, units: UnitSystem = METRIC) -> dict[str, Any]:
    """The JSON object that ``parse_section`` reads back as this model."""

    def length(value: Any) -> Any:
        return None if value is None else (np.asarray(value) / units.length).tolist()

    crack = model.crack
    return {
        "format_version": FORMAT_VERSION,
        "name": name,
        "units": units.name,
        "ground": length(model.ground),
        "bottom": length(min(region.polygon[:, 1].min() for region in model.regions)),
        "materials": {each.name: material_content(each, units) for each in model.materials},
        "regions": [
            {"material": model.materials[r.material].name, "polygon": length(r.polygon)} for r in model.regions
        ],
        "water": {"unit_weight": model.water_unit_weight / units.unit_weight, "line": length(model.water_line)},
        "kh": model.kh,
        "seismic_at": "base" if model.seismic_at_base else "centroid",
        "tension_crack": crack
        and {
            "depth": "worst" if crack.depth is None else length(crack.depth),
            "water_depth": length(crack.water_depth),
            "fill": crack.fill,
        },
        "loads": [
            {"x0": length(s.x0), "x1": length(s.x1), "q0": s.pressure0 / units.stress, "q1": s.pressure1 / units.stress}
            for s in model.surcharges
        ],
        "anchors": [
            {
                "head": length(a.head),
                "end": length(a.end),
                "force": a.force / units.line_force,
                "mode": "passive" if a.passive else "active",
                "bond_length": length(a.bond_length),
            }
            for a in model.anchors
        ],
        "search": {
            **{key: length(value) for key, value in vars(limits).items() if key != "windows"},
            "exact_below": limits.exact_below,
            "windows": [{"exit": length(window.exit), "entry": length(window.entry)} for window in limits.windows],
        },
    }
