"""The report's sheet for each section."""

from __future__ import annotations

from collections import defaultdict

from ...engine.checks.modes import MODES
from ...engine.checks.rock_mass import ROCK_MASS
from ...engine.report.sheet_figure import sheet_figure
from ...engine.report.terrain_sheet import TerrainSheet
from ...engine.report.wording import (
    check_chance,
    check_need,
    check_value,
    design_in_words,
    leans_on,
    number,
    rockfall_in_words,
    verdict_in_words,
)
from ...engine.results.geopackage import stored_section
from ...engine.results.layer import Row
from ...engine.results.stored_model import StoredSection
from .exhibit import Exhibit
from .pages import Pages

#: The steps of a material's strength that a sheet repeats. Chapter 3 has them all.
_STEPS = {"ucs": "UCS", "mi": "mi", "gsi": "GSI", "disturbance": "D", "mb": "mb", "s": "s", "a": "a"}
_REPEATED = (*_STEPS, "cohesion", "friction_angle", "weak_plane")
#: The most stations or samples that a sheet names.
_MOST_NAMED = 40


class SectionSheets:
    """A page for each section: its verdict, figure, checks, warnings and the data that it used."""

    def __init__(self, exhibit: Exhibit, terrain: TerrainSheet, pages: Pages) -> None:
        self._exhibit = exhibit
        self._pages = pages
        self._shade = terrain.shade()[::3, ::3]
        self._bounds = terrain.bounds
        self._length, self._height = exhibit.unit_names
        self._lines = {
            row["name"]: exhibit.projection.shape(row["geometry"])
            for row in exhibit.sections
            if row["geometry"] is not None
        }

    def write(self, row: Row) -> None:
        """Start a new page, for one row of the sections table."""
        exhibit, pages, name = self._exhibit, self._pages, row["name"]
        pages.new_page(continued=f"Section {name}, continued")
        pages.text(f"Section {name}: {verdict_in_words(row)}", 13, bold=True, after=0.5)
        pages.text(row["summary"], bold=True)
        if row["status"] != "ok":
            return
        if design := design_in_words(row, exhibit.run):
            pages.text(design, 7.5, bold=True)
        pages.text(self._facts(row), 7.5)
        figure, scale = sheet_figure(
            StoredSection(stored_section(exhibit.path, name)),
            pages.width,
            exhibit.feet,
            self._shade,
            self._bounds,
            self._lines,
        )
        pages.figure(figure)
        pages.text(f"Section at {scale} when printed at full size, with no vertical exaggeration.", 7)
        self._checks(exhibit.of(name, "checks"))
        if assumed := leans_on(row):
            pages.text(assumed, 7, after=0.8)
        for warning in (row["warnings"] or "").splitlines():
            pages.text(f"Warning: {warning}", 7, after=0.8)
        if rockfall := rockfall_in_words(row, exhibit.of(name, "hazards"), exhibit.run):
            pages.text(rockfall, 7, after=0.8)
        self._strengths(exhibit.of(name, "strengths"))
        self._attachments(name, "joint", "Joints")
        self._attachments(name, "sample", "Samples")

    def _facts(self, row: Row) -> str:
        facts = [
            f"Height {row['height']:.1f} {self._height} in {row['n_faces']} face(s), at "
            f"{row['overall_angle']:.1f}° overall, facing {row['face_direction']:03.0f}°",
            f"crest at {row['crest_x']:.9g}, {row['crest_y']:.9g}",
            f"setback {row['setback']:.0f} {self._length}",
        ]
        if row["crest_to_boundary"] is not None:
            facts.append(f"crest to boundary {row['crest_to_boundary']:.0f} {self._length}")
        facts.append(f"{row['material']} at {row['unit_weight']:.1f} kN/m3")
        facts.append(f"criteria: {row['criteria'].replace('_', ' ')}")
        return "; ".join(facts) + "."

    def _attachments(self, section: str, kind: str, title: str) -> None:
        used = [row for row in self._exhibit.of(section, "attachments") if row["kind"] == kind]
        texts = []
        for row in used[:_MOST_NAMED]:
            detail = f"{row['count']} joints" if kind == "joint" else f"{number(row['ucs'], 0)} MPa"
            if row["distance"] is not None:
                detail += f", {row['distance']:.0f} {self._length} away"
            texts.append(f"{row['name']} ({detail})")
        if len(used) > _MOST_NAMED:
            texts.append(f"and {len(used) - _MOST_NAMED} more")
        self._pages.text(f"{title} used: {'; '.join(texts) or 'none'}.", 7, after=0.8)

    def _strengths(self, steps: list[Row]) -> None:
        for material in dict.fromkeys(row["material"] for row in steps):
            sources = defaultdict(list)
            for row in steps:
                if row["material"] == material and row["quantity"] in _REPEATED:
                    label = _STEPS.get(row["quantity"], row["quantity"].replace("_", " "))
                    sources[row["source"]].append(f"{label} {row['value']:.3g} {row['unit']}".strip())
            text = "; ".join(f"{', '.join(values)} ({source})" for source, values in sources.items())
            self._pages.text(f"Strength of {material}: {text or 'see chapter 3'}.", 7, after=0.8)

    def _checks(self, checks: list[Row]) -> None:
        """A row for each mode and scale, with the load cases side by side."""
        cases = list(dict.fromkeys(check["load_case"] for check in checks))
        rows: dict[tuple[str, str, str], dict[str, Row]] = defaultdict(dict)
        for check in sorted(checks, key=lambda check: list(MODES).index(check["mode"])):
            rows[check["mode"], check["scale"], check["method"] or ""][check["load_case"]] = check

        def outcome(check: Row | None) -> str:
            if check is None:
                return ""
            value = f"{check_value(check)} / {check_need(check)} " if check_value(check) else ""
            chance = f", P {check_chance(check)}" if check_chance(check) else ""
            return f"{value}{verdict_in_words(check)}{chance}"

        cells = [
            [
                MODES[mode].title,
                scale.replace("_", "-"),
                method.replace("_", " ")
                if mode == ROCK_MASS.name
                else " | ".join(dict.fromkeys(each["joints"] for each in found.values() if each["joints"])),
                *(outcome(found.get(case)) for case in cases),
            ]
            for (mode, scale, method), found in rows.items()
        ]
        failing = [any(each["verdict"] == "fail" for each in found.values()) for found in rows.values()]
        self._pages.table(
            ["Mode", "Scale", "Method or joints", *(f"{case.capitalize()}: FS / required" for case in cases)],
            cells,
            (1.3, 0.9, 2.6, *[1.9] * len(cases)),
            failing,
        )
