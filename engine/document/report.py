"""The stability report's content, in order. Every number in it is read from the results file."""

from __future__ import annotations

from collections.abc import Callable

from ..report.terrain_sheet import TerrainSheet
from . import appendices, basis, data, outcome, walls
from .exhibit import TITLE_FIELDS, Exhibit
from .own_text import THEMES, add_own_text
from .parts import Contents, Document, MapPage, TableCell
from .sheets import SectionSheets

_TITLE = "Highwall stability report"


def report_of(
    exhibit: Exhibit, terrain: TerrainSheet, page: tuple[float, float], progress: Callable[[float], None]
) -> Document:
    """``progress`` is given the share of the sections' sheets that is done, and may raise to cancel."""
    titles = exhibit.titles
    document = Document(": ".join(filter(None, (_TITLE, titles["site"]))), titles["preparer"], page)
    _title_page(document, exhibit)
    document.parts.append(Contents())
    outcome.add_summary(document, exhibit)
    document.parts.append(MapPage())

    document.chapter("The site and its working", new_page=True)
    for name, theme in THEMES.items():
        if name != outcome.OPINION:
            document.topic(theme.title)
            add_own_text(document, name, exhibit.texts.get(name, ""))
    data.add_data(document, exhibit)
    basis.add_assumptions(document, exhibit)
    basis.add_criteria(document, exhibit)
    walls.add_findings(document, exhibit)
    walls.add_recommendations(document, exhibit)
    outcome.add_conclusions(document, exhibit)

    SectionSheets(document, exhibit, terrain).add(progress)
    appendices.add_benches(document, exhibit)
    appendices.add_methods(document, exhibit)
    appendices.add_record(document, exhibit)
    return document


def _title_page(document: Document, exhibit: Exhibit) -> None:
    document.text(_TITLE, "title")
    document.text(exhibit.titles["site"] or "[Site not named]", "subtitle")
    details = [(label, exhibit.titles[name] or "not given") for name, label in TITLE_FIELDS.items() if name != "site"]
    details += [("Printed", exhibit.date), ("Units", "US customary" if exhibit.feet else "SI")]
    document.table("", [], [(TableCell(label, bold=True), text) for label, text in details], (1, 4), least=7)
    document.text(outcome.headline(exhibit), "strong")
    document.text("This report is not an engineer's opinion until it has been reviewed and signed, in chapter 8.")
