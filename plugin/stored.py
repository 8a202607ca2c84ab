"""What the dock reads from a results file to show it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..engine.report.findings import SOURCES, findings_of
from ..engine.results import schema
from ..engine.results.geopackage import stored_section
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
    tables = results.section_rows(section["name"], _OF_A_SECTION)
    run = next((each for each in tables["runs"] if each["run"] == section["run"]), None)
    if tables["checks"]:
        model = StoredSection(stored_section(results.path, section["name"]))
        return Shown(tables, run, model if len(model.mechanisms) == len(tables["checks"]) else None, None)
    profile = next((each for each in tables["profiles"] if each["geometry"] is not None), None)
    if run is None or profile is None or section["geometry"] is None:
        return Shown(tables, run, None, None)
    from ..engine.report.bare_wall import BareWall  # which imports Matplotlib

    return Shown(tables, run, None, BareWall(section, profile, tables["benches"], system_of(run, results.crs())))


def stored_findings(results: ResultsFile) -> list[Row]:
    """The most urgent first. A file of the first release has no such layer, and so they are worked out."""
    findings = results.rows(schema.FINDINGS)
    if not findings:
        tables = {layer.name: results.rows(layer) for layer in SOURCES}
        findings = findings_of(tables, system_of(tables["runs"][-1], results.crs()))
    return sorted(findings, key=lambda row: row["number"] or 0)
