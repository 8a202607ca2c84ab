"""The appendix with a sheet for each section."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..checks.modes import MODES
from ..checks.rock_mass import ROCK_MASS
from ..report.sheet_figure import Locator, profile_figure, sheet_figure
from ..report.terrain_sheet import TerrainSheet
from ..report.wording import check_chance, check_need, check_value, design_in_words, leans_on, number, rockfall_in_words
from ..results.geopackage import stored_section
from ..results.layer import Row
from ..results.stored_model import StoredSection
from ..settings.settings import SCALES
from ..slices.model import Method
from ..units import IMPERIAL, METRIC
from .data import coordinates, property_name
from .exhibit import Exhibit
from .outcome import cause_of
from .parts import CellLike, Document, TableCell
from .plain import SCALE_NAMES, TINTS, counted, sentence, verdict_cell, verdict_words
from .walls import REMEDY_NAMES, governing_cells, sheet_anchor, useless_kinds

#: The steps of a material's strength that a sheet repeats. Chapter 3 has them all.
_REPEATED = ("ucs", "mi", "gsi", "disturbance", "mb", "s", "a", "cohesion", "friction_angle", "weak_plane")
#: The most stations or samples that a sheet names.
_MOST_NAMED = 40
_METHODS = {each.value: each.title for each in Method}


class SectionSheets:
    """A page for each section: its verdict, figure, checks, cautions and the data that it used."""

    def __init__(self, document: Document, exhibit: Exhibit, terrain: TerrainSheet) -> None:
        self._document, self._exhibit, self._unit = document, exhibit, exhibit.unit_name
        lines = {row["name"]: exhibit.projection.shape(row["geometry"]) for row in exhibit.sections if row["geometry"]}
        self._locator = Locator.of(terrain, lines)
        self._findings = {row["name"]: each["number"] for each in exhibit.findings for row in exhibit.members(each)}
        self._usual = {run["run"]: json.loads(run["criteria"])[0]["name"] for run in exhibit.runs}

    def add(self, progress: Callable[[float], None]) -> None:
        document, sections = self._document, self._exhibit.shown["sections"]
        document.appendix("Sections")
        document.topic("List of sections")
        document.table(
            "The sections",
            [
                "Section",
                "Finding",
                f"Height ({self._unit})",
                "Overall angle (°)",
                "Facing (°)",
                "Governing check",
                "FS / required",
                "Verdict",
                "Page",
            ],
            map(self._listed, sections),
            (1.3, 1.05, 1, 1.05, 0.95, 3.1, 1.45, 1.4, 0.75),
        )
        self._remedies()
        for done, row in enumerate(sections):
            progress(done / len(sections))
            if not done:
                document.topic("Section sheets", new_page=True)
            title = f"Section {row['name']}: {verdict_words(row).lower()}"
            document.heading(title, anchor=sheet_anchor(self._exhibit, row["name"]), new_page=done > 0)
            document.text(cause_of(self._exhibit, row))
            if row["status"] == "ok":
                self._sheet(row)

    def _remedies(self) -> None:
        exhibit = self._exhibit
        nowhere = useless_kinds(exhibit)
        rows = [
            (
                section["name"],
                TableCell(REMEDY_NAMES.get(row["kind"]) or row["kind"], bold=row["value"] is not None),
                sentence(exhibit.words(row["summary"])),
            )
            for section in exhibit.sections
            for row in exhibit.of(section["name"], "remedies", as_stored=True)
            if not section["stale"] and row["kind"] not in nowhere
        ]
        if rows:
            self._document.topic("Remedies of each section")
            caption = "The remedies that were tried, with those that work in bold"
            self._document.table(caption, ["Section", "Remedy", "Outcome"], rows, (1.1, 1.4, 7))

    def _listed(self, row: Row) -> list[CellLike]:
        return [
            row["name"],
            str(self._findings.get(row["name"], "–")),
            number(row["height"], 0),
            number(row["overall_angle"], 0),
            "–" if row["face_direction"] is None else f"{round(row['face_direction']) % 360:03}",
            *governing_cells(row),
            verdict_cell(row),
            TableCell(page_of=sheet_anchor(self._exhibit, row["name"])),
        ]

    def _sheet(self, row: Row) -> None:
        document, exhibit, name, words = self._document, self._exhibit, row["name"], self._exhibit.words
        stored = exhibit.of(name, "sections", as_stored=True)[0]
        document.text(words(design_in_words(stored, exhibit.run)), "strong")
        document.text(self._facts(row), "small")
        checks = exhibit.of(name, "checks")
        self._figure(name, has_model=bool(checks))
        self._checks(checks)
        cautions = [sentence(words(each)) for each in (row["warnings"] or "").splitlines()]
        # The cautions of a section that was checked already say what it needs.
        needs = [] if checks else [sentence(words(each)) for each in (row["needs"] or "").splitlines()]
        cautions = [each for each in cautions if not any(need.lower() in each.lower() for need in needs)]
        for title, texts in (("A verdict still needs:", needs), (f"Cautions at section {name}:", cautions)):
            if texts:
                document.text(title, "caption")
                document.items(texts, "small_item")
        if checks:
            rockfall = rockfall_in_words(stored, exhibit.of(name, "hazards", as_stored=True), exhibit.run)
            used = [self._used(name, "joint", "Joints"), self._used(name, "sample", "Samples")]
            basis = [words(leans_on(row)), *self._strengths(name), *used, words(rockfall)]
            document.text(" ".join(filter(None, [f"Basis of section {name}.", *basis])), "small")

    def _figure(self, name: str, has_model: bool) -> None:
        exhibit, width = self._exhibit, self._document.width
        if has_model:
            stored = StoredSection(stored_section(exhibit.path, name))
            stored.file = replace(stored.file, units=IMPERIAL if exhibit.feet else METRIC)
            figure, scale = sheet_figure(stored, width, exhibit.feet, self._locator)
        elif profiles := exhibit.of(name, "profiles"):
            points = np.array(profiles[0]["geometry"].coords)
            steps = np.diff(exhibit.system.around(*points[0, :2]).to_ground(points[:, :2]), axis=0)
            ground = np.column_stack([np.r_[0, np.hypot(*steps.T).cumsum()], points[:, 2] * exhibit.system.height])
            figure, scale = profile_figure(name, ground, width, exhibit.feet, self._locator)
        else:
            return
        self._document.figure(figure, f"Section {name} at {scale} when printed at full size, to true scale")

    def _facts(self, row: Row) -> str:
        exhibit, unit = self._exhibit, self._unit
        facts = [
            f"The wall is {row['height']:,.1f} {unit} high in {counted(row['n_faces'], 'face')}, at "
            f"{row['overall_angle']:.1f}° overall, and faces {round(row['face_direction']) % 360:03}°.",
            f"Its crest is at {coordinates(exhibit, row['crest_x'], row['crest_y'])}",
        ]
        gap = row["crest_to_boundary"]
        facts[-1] += (
            "." if gap is None else f", {abs(gap):,.0f} {unit} {'outside' if gap < 0 else 'inside'} the permit."
        )
        if row["setback"] is not None:
            facts.append(f"The setback is {row['setback']:,.0f} {unit}.")
        if row["material"]:
            weight = f"{row['unit_weight']:.1f} {exhibit.measures.name('unit_weight')}"
            facts.append(f"It is mainly {row['material']}, at {weight}.")
        if row["criteria"] and row["criteria"] != self._usual.get(row["run"], row["criteria"]):
            facts.append("It is held to the criteria near structures.")
        if row["name"] in self._findings:
            facts.append(f"See finding {self._findings[row['name']]}.")
        return " ".join(facts)

    def _used(self, section: str, kind: str, title: str) -> str:
        used = [row for row in self._exhibit.of(section, "attachments") if row["kind"] == kind]
        texts = []
        for row in used[:_MOST_NAMED]:
            details = [counted(row["count"] or 0, "reading")] if kind == "joint" else []
            if row["ucs"] is not None:
                details.append(f"{row['ucs']:,.0f} {self._exhibit.measures.name('strength')}")
            if row["distance"] is not None:
                details.append(f"{row['distance']:,.0f} {self._unit} away")
            texts.append(f"{row['name']} ({', '.join(details)})" if details else row["name"])
        if len(used) > _MOST_NAMED:
            texts.append(f"and {len(used) - _MOST_NAMED} more")
        return f"{title} used: {'; '.join(texts) or 'none'}."

    def _strengths(self, section: str) -> list[str]:
        exhibit = self._exhibit
        materials: dict[str, dict[str, list[str]]] = {}
        for row in exhibit.of(section, "strengths"):
            sources = materials.setdefault(row["material"], defaultdict(list))
            if row["quantity"] in _REPEATED:
                value = exhibit.measures.restated(row["value"], row["unit"] or "")
                sources[exhibit.words(row["source"])].append(f"{property_name(row['quantity'])} {value}")
        return [
            f"Strength of {material}: "
            + ("; ".join(f"{', '.join(values)} ({source})" for source, values in sources.items()) or "see chapter 3")
            + "."
            for material, sources in materials.items()
        ]

    def _checks(self, checks: list[Row]) -> None:
        """A row for each mode and scale, with the load cases side by side. Modes that cannot form are only named."""
        cases = list(dict.fromkeys(check["load_case"] for check in checks))
        rows: dict[tuple[str, str, str], dict[str, Row]] = defaultdict(dict)
        for check in sorted(checks, key=lambda each: (list(MODES).index(each["mode"]), SCALES.index(each["scale"]))):
            method = check["method"] or "" if check["mode"] == ROCK_MASS.name else ""
            found = rows[check["mode"], check["scale"], method]
            # A simpler method that stands in for another has a row of its own.
            if check["load_case"] in found:
                found = rows[check["mode"], check["scale"], check["method"] or "stand-in"]
            found[check["load_case"]] = check
        cells: list[list[CellLike]] = []
        absent = defaultdict(list)
        for (mode, scale, method), found in rows.items():
            if all(each["verdict"] == "no_mechanism" for each in found.values()):
                absent[mode].append(SCALE_NAMES[scale].lower())
                continue
            joints = " | ".join(dict.fromkeys(each["joints"] for each in found.values() if each["joints"]))
            on = ", ".join(filter(None, (joints, _METHODS.get(method, self._exhibit.words(method)))))
            cells.append([MODES[mode].title, SCALE_NAMES[scale], on, *(_outcome(found.get(case)) for case in cases)])
        header = ["Mode", "Scale", "Method or joints", *(f"{case.capitalize()}: FS / required" for case in cases)]
        self._document.table("", header, cells)
        notes = []
        if any(map(check_chance, checks)):
            notes.append("P is the probability of failure, and then the most that is allowed.")
        if absent:
            modes = (f"{MODES[mode].title.lower()} ({', '.join(scales)})" for mode, scales in absent.items())
            notes.append(f"These were sought, and cannot form: {'; '.join(modes)}.")
        self._document.text(" ".join(notes), "small")


def _outcome(check: Row | None) -> TableCell:
    if check is None:
        return TableCell()
    value = f"{check_value(check)} / {check_need(check)} " if check_value(check) else ""
    chance = f", P {check_chance(check)}" if check_chance(check) else ""
    tint = {"fail": TINTS["fail"], "pass": "", "no_mechanism": ""}.get(check["verdict"], TINTS["incomplete"])
    return TableCell(f"{value}{verdict_words(check).lower()}{chance}", tint=tint)
