"""What the dock reads from a results file to show it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..engine.report.findings import SOURCES, findings_of
from ..engine.results import schema
from ..engine.results.damage import reading
from ..engine.results.layer import Row
from ..engine.results.rows import Tables, system_of
from ..engine.results.stored_model import StoredSection
from ..processing.results_file import ResultsFile

if TYPE_CHECKING:
    from ..engine.report.bare_wall import BareWall

_OF_A_SECTION = (
    schema.CHECKS,
    schema.STRENGTHS,
    schema.BENCHES,
    schema.ROCKFALL,
    schema.HAZARDS,
    schema.REMEDIES,
    schema.PROFILES,
    schema.MODELS,
    schema.RUNS,
)


class Shown(NamedTuple):
    """One section's rows and the run that made them, with its model or else its bare wall."""

    tables: Tables
    run: Row | None
    model: StoredSection | None
    bare: BareWall | None


def shown_section(results: ResultsFile, section: Row) -> Shown:
    """For a row of ``sections`` whose line has a wall."""
    tables = results.tables(_OF_A_SECTION, [section["name"]])
    run = next((each for each in tables["runs"] if each["run"] == section["run"]), None)
    if tables["checks"]:
        with reading(results.path, schema.MODELS.name):
            model = StoredSection(tables[schema.MODELS.name][0]["content"])
        return Shown(tables, run, model if len(model.mechanisms) == len(tables["checks"]) else None, None)
    profile = next((each for each in tables["profiles"] if each["geometry"] is not None), None)
    if run is None or profile is None or section["geometry"] is None:
        return Shown(tables, run, None, None)
    from ..engine.report.bare_wall import BareWall  # which imports Matplotlib

    return Shown(tables, run, None, BareWall(section, profile, tables["benches"], system_of(run, results.crs())))


class Overview(NamedTuple):
    """The sections by name and in order, the findings with the most urgent first, and the latest row of ``runs``."""

    sections: dict[str, Row]
    findings: list[Row]
    run: Row | None


def name_order(name: str) -> tuple[int, str]:
    """Z-Z' comes before AA-AA', and a numbered wall such as "A-A' (2)" stays with its line."""
    line_name = name.split(" (")[0]
    return len(line_name), name


def overview_of(results: ResultsFile) -> Overview:
    """A file of the first release has no layer of findings, and so they are worked out."""
    if not results.exists:
        return Overview({}, [], None)
    tables = results.tables([schema.SECTIONS, schema.FINDINGS, schema.RUNS])
    rows, run = tables["sections"], tables["runs"][-1]
    findings = rows and (tables["findings"] or findings_of(results.tables(SOURCES), system_of(run, results.crs())))
    named = sorted((row for row in rows if row["name"]), key=lambda row: name_order(row["name"]))
    return Overview({row["name"]: row for row in named}, sorted(findings, key=lambda row: row["number"] or 0), run)
