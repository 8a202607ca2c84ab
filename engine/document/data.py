"""The chapter on the data: the survey, the tests, the strengths taken from them, and the structure."""

from __future__ import annotations

import json
import statistics
from pathlib import PurePath
from typing import Any

import numpy as np
from shapely.geometry import Point

from ..figures.stereonet import joints_figure
from ..joints.sets import with_sets
from ..joints.survey import Survey
from ..report.sheet_figure import envelope_figure
from ..report.wording import number
from ..results.geopackage import stored_section
from ..results.layer import Row
from ..results.stored_model import StoredSection
from ..site.design_sets import with_design_sets
from ..site.inputs import SLOTS
from ..site.meanings import corrected_inputs
from ..site.site import true_joints
from ..tables.material_sheet import MODELS
from .exhibit import Exhibit
from .measures import significant
from .parts import MILLIMETRES_AN_INCH, Document
from .plain import PROPERTIES, counted, sentence

INPUT_NAMES = {each.name: each.label for each in SLOTS} | {"dem": "Ground survey (DEM)"}
#: A station's ratings: the heading and the decimals of each.
_RATINGS = {
    "rqd": ("RQD", 0),
    "rmr": ("RMR", 0),
    "rmr_dry": ("Dry RMR", 0),
    "q": ("Q", 2),
    "q_prime": ("Q'", 2),
    "rsr": ("RSR", 0),
    "gsi": ("GSI", 0),
}
#: The kind of each property of a material that has a unit. They are stored in metres, kPa and kN/m3.
_KINDS = {
    name: kind
    for kind, names in {
        "unit_weight": "unit_weight",
        "strength": "ucs joint_jcs equivalent_stress intact_cohesion residual_ucs",
        "stress": "cohesion joint_cohesion residual_cohesion",
        "modulus": "intact_modulus",
        "length": "blast_depth joint_spacing joint_length top bottom top_depth bottom_depth",
    }.items()
    for name in names.split()
}
_IN_DEGREES = ("_angle", "weak_tolerance", "weak_transition")
_SYMBOLS = ("mi", "mb", "s", "a")


def property_name(name: str) -> str:
    """Of a material, or of a step of its strength.

    >>> property_name("joint_jrc"), property_name("friction_angle_tangent_sigma3")
    ('joint roughness JRC', 'equivalent friction angle')
    """
    for line in ("cohesion", "friction_angle"):
        if name.startswith(f"{line}_"):
            name = f"equivalent_{line}"
    return PROPERTIES.get(name, name.replace("_", " "))


def add_data(document: Document, exhibit: Exhibit) -> None:
    document.chapter("Data")
    _add_sources(document, exhibit)
    _add_tests(document, exhibit)
    _add_strengths(document, exhibit)
    _add_joints(document, exhibit)
    _add_faults(document, exhibit)


def _add_sources(document: Document, exhibit: Exhibit) -> None:
    document.topic("Survey and sources")
    cell = exhibit.grid.cell_size(exhibit.system.around(*exhibit.grid.outline.mean(axis=0)))
    size = exhibit.measures.stated(cell, "length", figures=2)
    date = f", surveyed on {exhibit.titles['survey_date']}" if exhibit.titles["survey_date"] else ""
    document.text(
        f"The ground is a digital elevation model (DEM) with cells of {size}"
        f"{date}. The walls were measured on {counted(len(exhibit.sections), 'section')}. "
        "Bearings are from true north, and planes are given as dip / dip direction."
    )
    sources = [each for run in exhibit.runs for each in json.loads(run["inputs"])]
    rows = [(INPUT_NAMES.get(each["input"], each["input"]), file_name(each["source"])) for each in sources]
    document.table("The data used. Appendix D says how each was read", ["Data", "Source"], dict.fromkeys(rows), (1, 2))


def file_name(source: str) -> str:
    """Without its folder, on any system, or QGIS's options."""
    path, _, layer = source.partition("|layername=")
    name = PurePath(path.replace("\\", "/")).name
    return f"{name}, {layer}" if layer else name


def _add_tests(document: Document, exhibit: Exhibit) -> None:
    document.topic("Tests and ratings")
    samples, name = exhibit.shown["used_samples"], exhibit.measures.name
    decimals = 0 if exhibit.feet else 1
    if not samples:
        document.text("No results of tests on samples were given.")
    if strengths := [row["ucs"] for row in samples if row["ucs"]]:
        middle, low, high = (number(pick(strengths), decimals) for pick in (statistics.median, min, max))
        unit = name("strength")
        words = f"The one test of uniaxial compressive strength (UCS) gave {middle} {unit}."
        if len(strengths) > 1:
            words = (
                f"The {len(strengths)} tests of uniaxial compressive strength (UCS) have a median of {middle} {unit}, "
                f"and run from {low} to {high} {unit}."
            )
        document.text(words)
    columns = {
        "Sample": [row["name"] for row in samples],
        "Material": [row["material"] or "–" for row in samples],
        f"UCS ({name('strength')})": [number(row["ucs"], decimals) for row in samples],
        f"Unit weight ({name('unit_weight')})": [number(row["unit_weight"], decimals) for row in samples],
        f"Tensile strength ({name('strength')})": [number(row["tensile_strength"], 2 * decimals) for row in samples],
    }
    _add_filled(document, "Tests on samples", columns)
    stations = exhibit.tables["used_stations"]
    columns = {"Station": [row["name"] for row in stations]}
    columns |= {title: [number(row[key], places) for row in stations] for key, (title, places) in _RATINGS.items()}
    columns["GSI from"] = [exhibit.words(row["gsi_source"]) or "–" for row in stations]
    _add_filled(document, "Rock mass ratings", columns)


def _add_filled(document: Document, caption: str, columns: dict[str, list[str]]) -> None:
    """A table, without the columns that are blank all the way down."""
    kept = {title: cells for title, cells in columns.items() if set(cells) - {"–"}}
    document.table(caption, list(kept), zip(*kept.values()))


def _given(exhibit: Exhibit, name: str, value: Any) -> str:
    if isinstance(value, str):
        return exhibit.words(value).replace("_", " ") if name in ("equivalent", "structure", "surface") else value
    if name in _KINDS:
        return exhibit.measures.stated(value, _KINDS[name], figures=5 if name in ("top", "bottom") else 3)
    return significant(value, 4) + ("°" if name.endswith(_IN_DEGREES) else "")


def _add_strengths(document: Document, exhibit: Exhibit) -> None:
    """The materials as given, then the whole chain of each main one at the most urgent section that has it."""
    document.topic("Strength")
    rows = [
        (
            material["name"],
            MODELS.get(material.get("model"), "–"),
            "; ".join(
                f"{property_name(name)} {_given(exhibit, name, value)}"
                for name, value in material.items()
                if name not in ("name", "model")
            ),
        )
        for material in json.loads(exhibit.run["materials"])
    ]
    if not rows:
        document.text("No materials were given, so no strength is known.")
    document.table("The materials as given", ["Material", "Strength model", "Properties"], rows)
    urgent = [row for finding in exhibit.findings for row in exhibit.members(finding)]
    urgent.sort(key=lambda row: bool(row["stale"]))
    shown = {row["material"]: row["name"] for row in reversed(urgent) if row["material"]}
    for material, name in shown.items():
        document.table(
            f"From tests and ratings to strength: {material}, as at section {name}",
            ["Material", "Quantity", "Value", "Source"],
            [_step(exhibit, row) for row in exhibit.of(name, "strengths")],
        )
        strength = StoredSection(stored_section(exhibit.path, name)).strength
        measures = exhibit.measures
        unit = measures.name("strength"), measures.of(1, "strength", 1e3)
        figure = envelope_figure(strength, document.width / MILLIMETRES_AN_INCH, unit, exhibit.words)
        document.figure(figure, f"Strength envelopes of {material}, as at section {name}")


def _step(exhibit: Exhibit, row: Row) -> list[str]:
    name = property_name(row["quantity"])
    name = name if name in _SYMBOLS else sentence(name).rstrip(".")
    return [
        row["material"],
        name,
        exhibit.measures.restated(row["value"], row["unit"] or ""),
        exhibit.words(row["source"]),
    ]


def _faults(exhibit: Exhibit) -> list[Row]:
    return list({row["name"]: row for row in exhibit.shown["fault_traces"]}.values())


def _plane(row: Row) -> str:
    return f"{row['dip']:.0f}/{row['dip_direction']:03.0f}"


def _group_name(row: Row) -> str:
    return f"{row['group_kind'].capitalize()} {row['group_name']}" if row["group_name"] else "Whole site"


def _survey(exhibit: Exhibit) -> Survey:
    """The mapped joints and the design sets, read again from the results' copy of them."""
    settings, system = exhibit.stored_settings, exhibit.system
    sheets = corrected_inputs(exhibit.sheets, settings.columns)[0]
    centre = system.around(*exhibit.grid.outline.mean(axis=0))
    survey = Survey.of(np.empty(0), np.empty(0))
    if sheets.get("joints"):
        survey = true_joints(sheets["joints"], system, settings, centre)[0]
        # Sets found domain by domain are tabled, and shown on each section's stereonet.
        survey = survey if sheets.get("domains") else with_sets(survey, settings.sets)
    if sheets.get("design_sets"):
        turn = centre.convergence if settings.north == "grid" else settings.declination or 0.0
        survey = with_design_sets(survey, sheets["design_sets"], settings.convention, settings.north, turn, [])
    return survey


def _add_joints(document: Document, exhibit: Exhibit) -> None:
    document.topic("Joints")
    sheets, unit = exhibit.sheets, exhibit.unit_name
    if "joints" not in sheets and "design_sets" not in sheets:
        document.text("No joints were given, so no section can pass.")
        return
    faults = [(row["name"], row["dip"], row["dip_direction"]) for row in _faults(exhibit)]
    figure = joints_figure(_survey(exhibit), majors=faults)
    figure.set_size_inches(document.width / MILLIMETRES_AN_INCH, 3.1)
    document.figure(figure, "Poles and mean planes of the joints (lower hemisphere, equal area), and their strikes")
    sets = exhibit.shown["joint_sets"]
    columns = {
        "Where": [_group_name(row) for row in sets],
        "Set": [row["set_name"] for row in sets],
        "Dip / direction": [_plane(row) for row in sets],
        "Readings": [str(row["count"]) for row in sets],
        "Fisher K": [number(row["fisher_k"], 0) for row in sets],
        "95% cone (°)": [number(row["cone"]) for row in sets],
        f"Spacing ({unit})": [number(row["spacing"], 2) for row in sets],
        f"Length ({unit})": [number(row["length"]) for row in sets],
    }
    _add_filled(document, "Joint sets", columns)


def _add_faults(document: Document, exhibit: Exhibit) -> None:
    document.topic("Faults")
    faults, unit = _faults(exhibit), exhibit.unit_name
    if not faults:
        document.text("No fault with a known place crosses the survey in the data given.")
    document.table(
        "Faults",
        [
            "Fault",
            "Dip / direction",
            "Through (map coordinates)",
            f"At elevation ({unit})",
            f"Length ({unit})",
            "Friction (°)",
            f"Cohesion ({exhibit.measures.name('stress')})",
        ],
        [
            [
                row["name"],
                _plane(row),
                coordinates(exhibit, row["point_x"], row["point_y"]),
                number(row["point_z"]),
                "persists" if row["extent"] is None else number(row["extent"], 0),
                number(row["friction_angle"]),
                number(row["cohesion"], 0),
            ]
            for row in faults
        ],
    )


def coordinates(exhibit: Exhibit, x: float, y: float) -> str:
    """As on the grid of the survey map."""
    east, north = exhibit.projection.shape(Point(x, y)).coords[0]
    return f"{east:.0f} E, {north:.0f} N"
