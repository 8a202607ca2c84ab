"""The chapters that a busy reader turns to: the summary of findings, and the conclusions."""

from __future__ import annotations

from collections import Counter, defaultdict

from ..checks.check import shown_fos
from ..checks.rockfall import ROCKFALL
from ..report.walls import short_name
from ..report.wording import earlier_checks
from ..results.layer import Row
from .exhibit import Exhibit
from .own_text import THEMES, add_own_text
from .parts import Document, TableCell
from .plain import counted, listed, sentence, state_of, verdict_cell

#: The engineer's text that belongs to the conclusions.
OPINION = "opinion_text"
#: The share of falling rocks that a bench is usually designed to hold.
_USUAL_RETENTION = 0.9
#: The most findings that a sentence names in full.
_MOST_NAMED = 6
#: What is said of one section, and of several.
_OUTCOMES = {
    "fail": ("does not meet the criteria", "do not meet the criteria"),
    "incomplete": ("cannot be judged on the present data",) * 2,
    "stale": ("is out of date", "are out of date"),
    "pass": ("meets the criteria", "meet the criteria"),
}
_DENIED = {"fail": "meets the criteria", "incomplete": "can be judged on the present data"}


def anchor_of(finding: Row) -> str:
    return f"finding{finding['number']}"


def cause_of(exhibit: Exhibit, row: Row) -> str:
    """Of a finding or a section. That of a stale one is marked as no longer holding."""
    words = sentence(exhibit.words(row.get("cause") or row["summary"]))
    return f"Before the data changed: {words}" if row["stale"] else words


def headline(exhibit: Exhibit) -> str:
    """How many sections have each verdict, as a sentence."""
    counts = Counter(map(state_of, exhibit.sections))
    said = {state: words[counts[state] > 1] for state, words in _OUTCOMES.items() if counts[state]}
    total = len(exhibit.sections)
    if len(said) == 1:
        if total > 1 and (denied := _DENIED.get(next(iter(said)))):
            return f"{'Neither section' if total == 2 else f'None of the {total} sections'} {denied}."
        subject = {1: "The one section", 2: "Both sections"}.get(total, f"All {total} sections")
        return f"{subject} {listed(said.values())}."
    return f"Of {total} sections, {listed(f'{counts[state]} {words}' for state, words in said.items())}."


def _notices(exhibit: Exhibit) -> list[str]:
    """What limits the use of the whole report."""
    found = [exhibit.dem_warning, earlier_checks(exhibit.sections)]
    if exhibit.is_design:
        found.append("These results are for a designed wall. They say nothing of the wall as it stands.")
    if any(row["stale"] for row in exhibit.sections):
        found.append(
            "Sections that are out of date were checked with data that have since changed. "
            "Check them again before relying on this report."
        )
    if not exhibit.tables["checks"]:
        found.append("No stability check has been made. This report gives the shape of the walls, and no more.")
    return found


def _wider_matters(exhibit: Exhibit) -> list[str]:
    """What no one finding says: of the permit boundary, of blocks, and of rockfall."""
    found = []
    stale = {row["name"] for row in exhibit.sections if row["stale"]}
    setbacks = [row for row in exhibit.tables["setbacks"] if row["outside_permit"] and row["section"] not in stale]
    if outside := list(dict.fromkeys(short_name(row["section"]) for row in setbacks)):
        found.append(f"The setback line is outside the permit boundary at {listed(outside)}.")
    if failing := [row for row in exhibit.shown["blocks"] if row["verdict"] == "fail"]:
        largest = max(failing, key=lambda row: row["volume"])
        stretches = [row["geometry"] for row in exhibit.tables["stretches"]]
        apart = sum(not any(map(row["geometry"].intersects, stretches)) for row in failing)
        subject = "One block fails. It" if len(failing) == 1 else f"The largest of {len(failing)} failing blocks"
        found.append(
            f"{subject} lies on {largest['structures']}, holds {largest['volume']:,.0f} "
            f"{exhibit.measures.name('volume')} and has an FS of {shown_fos(largest['fos'], largest['required'])}."
            + (f" No section crosses {counted(apart, 'failing block')}; see the map." if apart else "")
        )
    spilling = [
        short_name(row["name"])
        for row in exhibit.sections
        if row["retention"] is not None and row["retention"] < _USUAL_RETENTION and not row["stale"]
    ]
    if spilling and all(row["mode"] != ROCKFALL.name for row in exhibit.tables["checks"]):
        found.append(
            f"Rockfall is not among the criteria, so a pass does not cover it. At {listed(spilling)} a bench holds "
            f"less than {_USUAL_RETENTION:.0%} of the rocks that land on it; see appendix B."
        )
    if reached := [row["name"] for row in exhibit.tables["runout_reach"] if row["rocks"] and exhibit.runout_zones]:
        found.append(f"Rocks that were dropped on the terrain reach {listed(reached)}; see the map and appendix B.")
    return found


def add_summary(document: Document, exhibit: Exhibit) -> None:
    document.chapter("Summary of findings", new_page=True)
    document.text(headline(exhibit), "strong")
    for notice in _notices(exhibit):
        document.text(notice, "notice")
    document.text(
        "Each finding is a stretch of wall whose sections share one verdict and one cause. They are listed with the "
        "most urgent first, and have the same numbers on the survey map that follows. FS is the factor of safety. "
        "Chapter 5 defines the verdicts, and chapter 7 says what to do."
    )
    document.items(_wider_matters(exhibit))
    document.table(
        "The findings",
        ["No.", "Where", "Verdict", "What governs", "Page"],
        [
            [
                str(row["number"]),
                row["name"],
                verdict_cell(row),
                cause_of(exhibit, row),
                TableCell(page_of=anchor_of(row)),
            ]
            for row in exhibit.findings
        ],
        (0.55, 2.3, 1.3, 5.4, 0.7),
    )


def where(findings: list[Row]) -> str:
    """By their names, or where they are many by their walls."""
    places = defaultdict(list)
    for row in findings:
        places[row["wall"] if row["wall"] and len(findings) > _MOST_NAMED else row["name"]].append(str(row["number"]))
    return "; ".join(
        f"{place} (finding{'s' if len(numbers) > 1 else ''} {listed(numbers)})" for place, numbers in places.items()
    )


def add_conclusions(document: Document, exhibit: Exhibit) -> None:
    document.chapter("Conclusions", new_page=True)
    document.topic("What the checks show")
    for notice in _notices(exhibit):
        document.text(notice, "notice")
    leads = {
        "fail": "The criteria of chapter 5 are not met at",
        "incomplete": "Stability is not shown, for want of data or of a solution, at",
        "stale": "No conclusion can be drawn until the checks are repeated at",
        "pass": "On the data and assumptions of chapters 3 and 4, the criteria are met at",
    }
    points = [headline(exhibit)]
    points += [f"{lead}: {where(rows)}." for state, lead in leads.items() if (rows := exhibit.findings_with(state))]
    if marginal := [short_name(row["name"]) for row in exhibit.sections if row["marginal"] and not row["stale"]]:
        points.append(f"An error of survey, or more readings, could turn the verdict at {listed(marginal)}.")
    points += _wider_matters(exhibit)
    points.append(
        "These conclusions hold for the sections listed, and only while the walls and the water are as checked."
    )
    document.items(points, first=1)
    document.topic(THEMES[OPINION].title)
    add_own_text(document, OPINION, exhibit.texts.get(OPINION, ""))
    document.topic("Responsible engineer")
    blanks = [[label, ""] for label in ("Name", "Licence number", "Date", "Signature and seal")]
    document.table("", [], blanks, (1, 3), least=13)
