"""The stability report. Every number in it is read from the results file."""

from __future__ import annotations

import json
import statistics
from collections.abc import Callable
from pathlib import PurePath

from ...engine.bibliography import cited_in
from ...engine.checks.check import shown_fos, shown_share
from ...engine.checks.modes import MODES
from ...engine.checks.rockfall import UNCALIBRATED
from ...engine.figures.envelope import strength_figure
from ...engine.figures.stereonet import joints_figure
from ...engine.joints.sets import with_sets
from ...engine.report.wording import (
    bench_table,
    blocks_in_words,
    earlier_checks,
    hazard_in_words,
    number,
    verdict_in_words,
)
from ...engine.results.geopackage import stored_section
from ...engine.results.layer import Row
from ...engine.results.stored_model import StoredSection
from ...engine.sample import RESOURCES
from ...engine.settings.settings import OPTIONS, SCALES, Settings
from ...engine.site.meanings import corrected_inputs
from ...engine.site.site import true_joints
from ...engine.site.stored_inputs import restored_inputs
from ...engine.tables.material_sheet import MODELS
from .exhibit import TITLE_FIELDS, Exhibit
from .pages import MILLIMETRES_AN_INCH, Pages
from .section_sheets import SectionSheets
from .survey_map import SurveyMap

#: The settings that are stated even at their defaults.
_ALWAYS_STATED = ("method", "search", "kh", "tension_crack", "north", "joint_rule")
_MOST_BLOCKS = 40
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


def worst_first(sections: list[Row]) -> list[Row]:
    """Failures, then whatever is unknown, then passes; each by its ratio to the required FS."""

    def rank(row: Row) -> tuple[int, float]:
        ratio = 0.0 if row["fos"] is None else row["fos"] / row["required"]
        if row["verdict"] == "fail":
            return 0, ratio
        if row["verdict"] == "pass" and not row["stale"]:
            return 2, ratio
        return 1, ratio

    return sorted(sections, key=rank)


def _material_cells(material: Row) -> list[str]:
    values = [
        f"{key.replace('_', ' ')} {value:g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in material.items()
        if key not in ("name", "model")
    ]
    return [material["name"], MODELS[material["model"]], ", ".join(values)]


def _settings_in_words(run: Row) -> str:
    """The criteria have a chapter of their own, and the CRS is on the map."""
    settings = json.loads(run["settings"])
    stated = []
    for option in OPTIONS:
        if option.name.startswith("required") or option.name == "crs":
            continue
        value = settings.get(option.name)
        if option.name in settings and (value != option.default or option.name in _ALWAYS_STATED):
            stated.append(f"{option.label.lower()}: {value}")
    return f"Settings: {'; '.join(stated)}. The rest are the defaults."


class Report:
    """The chapters, in order, with a method for each."""

    def __init__(self, exhibit: Exhibit, survey_map: SurveyMap, pages: Pages) -> None:
        self._exhibit, self._map, self._pages = exhibit, survey_map, pages
        self._length, self._height = exhibit.unit_names

    def write(self, progress: Callable[[float], None]) -> None:
        """``progress`` is given the share of the sections' sheets that is done, and may raise to cancel."""
        self._summary()
        self._verdicts()
        self._changes()
        self._pages.layout_page(self._map.layout)
        self._inputs()
        self._samples()
        self._strengths()
        self._joints()
        self._major_structures()
        self._criteria()
        self._benches()
        sheets = SectionSheets(self._exhibit, self._map.terrain, self._pages)
        for done, row in enumerate(self._exhibit.sections):
            progress(done / len(self._exhibit.sections))
            sheets.write(row)
        self._closing()

    def _summary(self) -> None:
        exhibit, pages = self._exhibit, self._pages
        pages.text("Highwall stability report", 20, bold=True, after=3)
        pages.table(
            [],
            [[label, exhibit.titles[name] or "not given"] for name, label in TITLE_FIELDS.items()]
            + [["Printed", exhibit.date]],
            (1, 4),
        )
        pages.heading("1. Summary")
        pages.text(f"{exhibit.tally}.", bold=True)
        if exhibit.dem_warning:
            pages.text(exhibit.dem_warning, bold=True)
        if exhibit.is_design:
            pages.text("These results are for a designed wall. They say nothing of the wall as it stands.", bold=True)
        pages.text(
            "A section fails if any check is below its required factor of safety (FS), or is likelier to fail than is "
            "allowed. A marginal verdict could be turned by an error of survey or by more readings. "
            "It is incomplete if a check lacked data or an answer, or the data do not earn a pass."
        )
        blocks = blocks_in_words(exhibit.tables["blocks"], exhibit.tables["stretches"], exhibit.run)
        for words in filter(None, (blocks, earlier_checks(exhibit.sections))):
            pages.text(words, bold=True)
        if any(row["stale"] for row in exhibit.sections):
            pages.text(
                "Stale sections were checked with inputs that have since changed. "
                "Run them again before relying on this report.",
                bold=True,
            )
        outside = [row["section"] for row in exhibit.tables["setbacks"] if row["outside_permit"]]
        if outside:
            pages.text(f"The setback line is outside the permit boundary at {', '.join(outside)}.", bold=True)

    def _verdicts(self) -> None:
        exhibit, pages = self._exhibit, self._pages
        cells = [
            [
                row["name"],
                verdict_in_words(row),
                row["summary"],
                number(row["height"], 0),
                number(row["overall_angle"], 0),
                number(row["setback"], 0),
                str(len((row["warnings"] or "").splitlines())),
            ]
            for row in worst_first(exhibit.sections)
        ]
        pages.table(
            [
                "Section",
                "Verdict",
                "Reason",
                f"Height ({self._height})",
                "Angle (°)",
                f"Setback ({self._length})",
                "Warnings",
            ],
            cells,
            (1.4, 1.4, 7, 1.05, 0.95, 1.2, 1.4),
        )

    def _changes(self) -> None:
        exhibit, pages = self._exhibit, self._pages
        if exhibit.tables["changes"]:
            pages.heading("Since the earlier survey", 10)
            changes = sorted(
                exhibit.tables["changes"], key=lambda row: (not row["changed"], -abs(row["crest_retreat"] or 0))
            )
            cells = [
                [
                    row["section"],
                    number(row["crest_retreat"]),
                    row["old_verdict"],
                    row["verdict"],
                    number(row["old_fos"], 2),
                    number(row["fos"], 2),
                ]
                for row in changes
            ]
            pages.table(
                ["Section", f"Crest retreat ({self._length})", "Was", "Is", "FS was", "FS is"],
                cells,
                [1] * 6,
                [row["changed"] for row in changes],
            )

    def _inputs(self) -> None:
        exhibit, pages = self._exhibit, self._pages
        pages.heading("2. Inputs and their sources")
        for run in exhibit.runs:
            pages.text(
                f"Run {run['run']}, made on {run['date'][:10]} with Highwall {run['product_version']}. Lengths are in "
                f"{run['length_unit']}, heights in {run['height_unit']} and forces in {run['force_unit']}."
            )
            pages.table(
                ["Input", "Source", "SHA-256 begins"],
                [
                    [each["input"], PurePath(each["source"]).name, each["fingerprint"][:16]]
                    for each in json.loads(run["inputs"])
                ],
                (1, 3, 1.4),
            )
            pages.table(
                ["Material", "Model", "Values (m, kPa, kN/m3, degrees). Chapter 3 says how blanks were filled"],
                [_material_cells(material) for material in json.loads(run["materials"])],
                (1, 1, 5),
            )
            pages.text(_settings_in_words(run))
            for note in (run["notes"] or "").splitlines():
                source, _, text = note.partition(": ")
                pages.text(f"{PurePath(source).name}: {text}" if text else note, 7.5, after=0.8)

    def _samples(self) -> None:
        pages, samples = self._pages, self._exhibit.tables["used_samples"]
        pages.heading("3. From tests and ratings to strength")
        if not samples:
            pages.text("No samples were given. Strengths are those of the materials table.")
        strengths = [row["ucs"] for row in samples if row["ucs"]]
        if strengths:
            pages.text(
                f"{len(strengths)} UCS tests: median {statistics.median(strengths):.1f} "
                f"MPa, from {min(strengths):.1f} to {max(strengths):.1f} MPa."
            )
        cells = [
            [
                row["name"],
                row["material"] or "–",
                number(row["ucs"]),
                number(row["unit_weight"]),
                number(row["tensile_strength"], 2),
            ]
            for row in samples
        ]
        pages.table(
            ["Sample", "Material", "UCS (MPa)", "Unit weight (kN/m3)", "Tensile strength (MPa)"], cells, [1] * 5
        )

    def _strengths(self) -> None:
        """The stations, then the whole chain of each main material at the worst section that has it."""
        exhibit, pages = self._exhibit, self._pages
        cells = [
            [
                row["name"],
                *(number(row[name], decimals) for name, (_, decimals) in _RATINGS.items()),
                row["gsi_source"] or "–",
            ]
            for row in exhibit.tables["used_stations"]
        ]
        headings = [heading for heading, _ in _RATINGS.values()]
        pages.table(["Station", *headings, "GSI from"], cells, (2, *[1] * len(headings), 2.4))
        shown = {row["material"]: row["name"] for row in reversed(worst_first(exhibit.sections)) if row["material"]}
        for material, name in shown.items():
            pages.need(110)
            pages.heading(f"{material}, as at section {name}", 10)
            strength = StoredSection(stored_section(exhibit.path, name)).strength
            pages.figure(strength_figure([strength], pages.width / MILLIMETRES_AN_INCH, 2.5))
            cells = [
                [row["material"], row["quantity"].replace("_", " "), f"{row['value']:.4g} {row['unit']}", row["source"]]
                for row in exhibit.of(name, "strengths")
            ]
            pages.table(["Material", "Quantity", "Value", "Source"], cells, (1.2, 1.7, 1.1, 5))

    def _benches(self) -> None:
        exhibit, pages = self._exhibit, self._pages
        pages.heading("6. Benches and rockfall")
        pages.text(f"A narrow bench is under the modified Ritchie width. {UNCALIBRATED}")
        checked = [row for row in exhibit.sections if row["status"] == "ok"]
        cells = []
        for row in checked:
            faces = exhibit.of(row["name"], "benches")
            ratings = exhibit.of(row["name"], "hazards")
            standoff = number(row["standoff"])
            judged = [each for each in faces if each["conforms"] is not None]
            cells.append(
                [
                    row["name"],
                    str(len(faces)),
                    str(sum(bool(each["narrow"]) for each in faces)),
                    str(sum(not each["conforms"] for each in judged)) if judged else "–",
                    "–" if row["retention"] is None else shown_share(row["retention"]),
                    f"over {standoff}" if row["standoff_open"] else standoff,
                    "; ".join(map(hazard_in_words, ratings)) or "–",
                ]
            )
        header = ["Section", "Faces", "Narrow benches", "Off design", "Least retention", f"Stand-off ({self._length})"]
        pages.table([*header, "Hazard rating"], cells, (1, 0.7, 1, 0.9, 1, 1.1, 3.5))
        header, cells = [], []
        for name in (row["name"] for row in checked):
            header, rows = bench_table(exhibit.of(name, "benches"), exhibit.of(name, "rockfall"), exhibit.run)
            cells += [[name, *each] for each in rows]
        pages.text(
            "Each face, from the top down. Back-break is of its crest, and spill from its toe. "
            "Catch, retention, reliability, bounce and energy are those of the bench below it."
        )
        pages.table(["Section", *header], cells, (1.05, 0.7, 1, 0.9, 1.5, 1.2, 1, 0.8, 1.35, 1.1, 1, 1.7))

    def _joints(self) -> None:
        exhibit, pages = self._exhibit, self._pages
        settings, sheets, _ = restored_inputs(exhibit.tables["stored_inputs"])
        pages.need(105 if "joints" in sheets else 0)
        pages.heading("4. Joints")
        if "joints" not in sheets:
            pages.text("No joints were given, so no section can pass.")
            return
        centre = exhibit.system.around(*exhibit.grid.outline.mean(axis=0))
        joints = corrected_inputs(sheets, settings.columns)[0]["joints"]
        survey = true_joints(joints, exhibit.system, settings, centre)[0]
        faults = [(row["name"], row["dip"], row["dip_direction"]) for row in self._faults]
        # Sets found domain by domain are tabled below, and shown on each section's stereonet.
        figure = joints_figure(survey if "domains" in sheets else with_sets(survey, settings.sets), majors=faults)
        figure.set_size_inches(pages.width / MILLIMETRES_AN_INCH, 3.1)
        pages.figure(figure)
        pages.text("Poles and mean planes, on the lower hemisphere with equal area.", 7.5)
        cells = [
            [
                row["group_name"] or "Whole site",
                row["set_name"],
                f"{row['dip']:.0f}/{row['dip_direction']:03.0f}",
                str(row["count"]),
                number(row["fisher_k"], 0),
                number(row["cone"]),
                number(row["spacing"], 2),
                number(row["length"]),
            ]
            for row in exhibit.tables["joint_sets"]
        ]
        pages.table(
            ["Where", "Set", "Dip/direction", "Joints", "Fisher K", "95% cone (°)", "Spacing (m)", "Length (m)"],
            cells,
            [1] * 8,
        )

    @property
    def _faults(self) -> list[Row]:
        return list({row["name"]: row for row in self._exhibit.tables["fault_traces"]}.values())

    def _major_structures(self) -> None:
        pages, blocks = self._pages, self._exhibit.tables["blocks"]
        if self._faults:
            pages.heading("Located faults", 10)
            cells = [
                [
                    row["name"],
                    f"{row['dip']:.0f}/{row['dip_direction']:03.0f}",
                    f"{row['point_x']:.9g}, {row['point_y']:.9g}, {row['point_z']:.1f}",
                    "persists" if row["extent"] is None else number(row["extent"], 0),
                    number(row["friction_angle"]),
                    number(row["cohesion"], 0),
                ]
                for row in self._faults
            ]
            header = ["Fault", "Dip/direction", "Through", "Length (m)", "Friction (°)", "Cohesion (kPa)"]
            pages.table(header, cells, (1.3, 1, 2.8, 1, 1, 1.2))
        if blocks:
            pages.heading("Blocks on located structures, the worst first", 10)
            cells = [
                [
                    row["structures"],
                    number(row["volume"], 0),
                    number(row["height"], 0),
                    row["movement"],
                    row["load_case"],
                    f"{shown_fos(row['fos'], row['required'])} / {row['required']:.2f} {row['verdict']}",
                ]
                for row in blocks[:_MOST_BLOCKS]
            ]
            header = [
                "On",
                f"Volume (cubic {self._length})",
                f"Height ({self._height})",
                "Movement",
                "Case",
                "FS / required",
            ]
            failing = [row["verdict"] == "fail" for row in blocks[:_MOST_BLOCKS]]
            pages.table(header, cells, (1.8, 1.4, 1, 2, 0.9, 1.5), failing)
            if len(blocks) > _MOST_BLOCKS:
                pages.text(f"The blocks layer has the other {len(blocks) - _MOST_BLOCKS}.", 7.5)

    def _criteria(self) -> None:
        pages = self._pages
        pages.heading("5. Criteria")
        for place, each in enumerate(json.loads(self._exhibit.run["criteria"])):
            allowed = each["values"]["allowed_probability"]
            settings = Settings.of({"joint_rule": "worst", **self._exhibit.settings, **each["values"]})
            text = f"{each['source']} ({each['name']})."
            if place > 0:
                text = f"Near structures: {text}"
            if allowed is not None:
                text += f" Allowed probability of failure: {allowed:.0%}."
            if settings.required_retention is not None:
                text += f" Required retention: {settings.required_retention:.0%}."
            if settings.required_reliability is not None:
                text += f" Required bench reliability: {settings.required_reliability:.0%}."
            pages.text(text)
            cases = [case.name for case in settings.load_cases]
            pages.table(
                ["Scale", *(f"Required FS, {case}" for case in cases), "Allowed probability, joint sets"],
                [
                    [
                        scale.replace("_", "-"),
                        *(number(settings.required(scale, case) or None, 2) for case in cases),
                        f"{100 * settings.allowed(scale):g}%" if settings.is_statistical else "–",
                    ]
                    for scale in SCALES
                ],
                [1] * (1 + len(cases)) + [1.5],
            )

    def _closing(self) -> None:
        pages = self._pages
        pages.new_page()
        pages.heading("7. Methods and assumptions")
        methods = (RESOURCES / "report" / "methods.txt").read_text(encoding="utf-8")
        of_modes = "\n\n".join(mode.method for mode in MODES.values() if mode.method)
        methods = methods.format(modes=of_modes)
        for paragraph in methods.split("\n\n"):
            pages.text(" ".join(paragraph.split()))
        pages.heading("References", 10)
        sources = [row["source"] for row in self._exhibit.tables["strengths"]]
        for work in cited_in(" ".join([methods, self._exhibit.run["criteria"], *sources])):
            pages.text(work.reference, 7.5, after=0.8)
        pages.need(70)
        pages.heading("8. Responsible engineer")
        pages.text("This report is not an engineer's opinion until it has been reviewed and signed.")
        pages.table(
            [], [[label, ""] for label in ("Name", "Licence number", "Date", "Signature and seal")], (1, 3), least=13
        )
