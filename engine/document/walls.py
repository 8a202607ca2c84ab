"""The findings wall by wall, and the recommendations that follow from them."""

from __future__ import annotations

from collections import defaultdict

from ..checks.check import shown_fos, shown_share
from ..checks.modes import MODES
from ..checks.rockfall import ROCKFALL
from ..report.walls import short_name
from ..report.wording import number
from ..results.layer import Row
from .exhibit import Exhibit
from .outcome import anchor_of, cause_of, where
from .parts import Document, TableCell
from .plain import SCALE_NAMES, listed, sentence, state_of, verdict_cell, verdict_words

REMEDY_NAMES = {
    "flatten": "Flatten",
    "support": "Support",
    "drain": "Drain",
    "stand_off": "Stand off",
    "strength": "Prove strength",
}
#: The remedies of which a lower value asks more.
_LOWER_ASKS_MORE = ("flatten", "drain")
_MOST_BLOCKS = 40


def fos_cell(row: Row) -> str:
    """Such as "0.94 / 1.10"."""
    return "–" if row["fos"] is None else f"{shown_fos(row['fos'], row['required'])} / {row['required']:.2f}"


def governing_cells(section: Row) -> tuple[str, str]:
    """Its governing check, and that check's FS. A section with no verdict has neither."""
    if state_of(section) not in ("pass", "fail") or not section["mode"]:
        return "–", "–"
    if not MODES[section["mode"]].has_fos:
        share = section["retention" if section["mode"] == ROCKFALL.name else "reliability"]
        return MODES[section["mode"]].title, f"{shown_share(share or 0)} / {section['required']:.0%}"
    words = f"{MODES[section['mode']].title}, {SCALE_NAMES[section['scale']].lower()}, {section['load_case']}"
    is_too_likely = section["verdict"] == "fail" and (section["fos"] is None or section["fos"] >= section["required"])
    return words + (", by its probability" if is_too_likely else ""), fos_cell(section)


def _span(values: list[float], unit: str) -> str:
    low, high = f"{min(values):,.0f}", f"{max(values):,.0f}"
    return f"{low}{unit}" if low == high else f"{low} to {high}{unit}"


def add_findings(document: Document, exhibit: Exhibit) -> None:
    document.chapter("Findings, wall by wall")
    document.text(
        "The wall with the most urgent finding comes first. Benches are counted from the floor. "
        "Each section has a sheet in appendix A, with its drawing and every check."
    )
    walls = defaultdict(list)
    for finding in exhibit.findings:
        walls[finding["wall"] or "Lines with no wall"].append(finding)
    for wall, findings in walls.items():
        document.topic(wall)
        for finding in findings:
            _add_finding(document, exhibit, finding)
    _add_blocks(document, exhibit)
    _add_changes(document, exhibit)


def _add_finding(document: Document, exhibit: Exhibit, finding: Row) -> None:
    sections, unit = exhibit.members(finding), exhibit.unit_name
    title = f"Finding {finding['number']}. {finding['name']}: {verdict_words(finding).lower()}"
    document.heading(title, anchor=anchor_of(finding))
    if measured := [row for row in sections if row["height"] is not None]:
        heights, angles = ([row[name] for row in measured] for name in ("height", "overall_angle"))
        length = exhibit.measures.of(finding["wall_length"] or 0, "length", exhibit.system.length)
        start = f"The stretch is about {length:,.0f} {unit} long and" if length else "The wall is"
        document.text(f"{start} {_span(heights, f' {unit}')} high, at {_span(angles, '°')} overall.")
    document.items([cause_of(exhibit, finding), sentence(exhibit.words(finding["confidence"]))])
    document.table(
        "",
        ["Section", "Verdict", "Governing check", "FS / required", f"Setback ({unit})", "Sheet on page"],
        [
            [
                row["name"],
                verdict_cell(row),
                *governing_cells(row),
                number(row["setback"], 0),
                TableCell(page_of=sheet_anchor(exhibit, row["name"])),
            ]
            for row in sections
        ],
        (1.25, 2, 3.7, 1.6, 1, 1),
    )


def sheet_anchor(exhibit: Exhibit, name: str) -> str:
    """By its place, since a name may hold anything."""
    return f"sheet{next(place for place, row in enumerate(exhibit.sections) if row['name'] == name)}"


def _add_blocks(document: Document, exhibit: Exhibit) -> None:
    blocks = exhibit.shown["blocks"]
    if not blocks:
        return
    document.topic("Blocks on faults and seams")
    document.table(
        "Blocks that are free to move, the worst first"
        + (f" ({_MOST_BLOCKS} of {len(blocks)})" if len(blocks) > _MOST_BLOCKS else ""),
        [
            "Bounded by",
            f"Volume ({exhibit.measures.name('volume')})",
            f"Height ({exhibit.unit_name})",
            "Movement",
            "Load case",
            "FS / required",
            "Verdict",
        ],
        [
            [
                row["structures"],
                number(row["volume"], 0),
                number(row["height"], 0),
                row["movement"],
                row["load_case"],
                fos_cell(row),
                verdict_cell(row),
            ]
            for row in blocks[:_MOST_BLOCKS]
        ],
    )


def _add_changes(document: Document, exhibit: Exhibit) -> None:
    changes = sorted(exhibit.shown["changes"], key=lambda row: (not row["changed"], -abs(row["crest_retreat"] or 0)))
    if not changes:
        return
    document.topic("Since the earlier survey")
    document.table(
        "Changes since the earlier survey, with changed verdicts first",
        ["Section", f"Crest retreat ({exhibit.unit_name})", "Verdict then", "Verdict now", "FS then", "FS now"],
        [
            [
                TableCell(row["section"], bold=bool(row["changed"])),
                number(row["crest_retreat"]),
                verdict_cell({"verdict": row["old_verdict"]}),
                verdict_cell(row),
                number(row["old_fos"], 2),
                number(row["fos"], 2),
            ]
            for row in changes
        ],
    )


def add_recommendations(document: Document, exhibit: Exhibit) -> None:
    document.chapter("Recommendations", new_page=True)
    groups = {
        "fail": "Walls that fail",
        "incomplete": "Walls that cannot yet be judged",
        "stale": "Walls to check again",
        "pass": "Walls that pass",
    }
    for state, title in groups.items():
        findings = exhibit.findings_with(state)
        if not findings:
            continue
        document.topic(title)
        if state == "fail":
            _add_failures(document, exhibit, findings)
            continue
        document.table("", ["Recommendation", "Where"], _shared_steps(exhibit, findings), (1.4, 1))


def _shared_steps(exhibit: Exhibit, findings: list[Row]) -> list[tuple[str, str]]:
    """Each step once, with the findings that need it. A step is what is wrong, a semicolon, and then its mend."""
    alike: dict[str, dict[int, tuple[Row, str]]] = defaultdict(dict)
    for finding in findings:
        for step in _steps(exhibit, finding):
            alike[step.rpartition("; ")[2]].setdefault(finding["number"], (finding, step))
    rows = []
    for group in sorted(alike.values(), key=len, reverse=True):
        (first, words), *others = group.values()
        if any(step != words for _, step in others):
            words = f"At finding {first['number']}, and likewise at the others: {words}"
        rows.append((words, where([finding for finding, _ in group.values()])))
    return rows


def _steps(exhibit: Exhibit, finding: Row) -> list[str]:
    return [sentence(exhibit.words(line)) for line in finding["advice"].splitlines()]


def useless_kinds(exhibit: Exhibit) -> dict[str, str]:
    """The kinds of remedy that work at no section, for one reason, with that reason. It is then given only once."""
    outcomes = defaultdict(set)
    for row in exhibit.tables["remedies"]:
        outcomes[row["kind"]].add((row["value"], row["summary"]))
    return {kind: words for kind, each in outcomes.items() for value, words in each if len(each) == 1 and value is None}


def _add_failures(document: Document, exhibit: Exhibit, findings: list[Row]) -> None:
    worked = {row["section"] for row in exhibit.tables["remedies"]}
    any_worked = any(row["name"] in worked for finding in findings for row in exhibit.members(finding))
    nowhere = useless_kinds(exhibit)
    if any_worked:
        document.text(
            "The remedies of a section are alternatives. Each was proved by repeating every check of that section with "
            "it applied. Appendix A has each section's own. "
            "They show what is needed, and are not a construction design."
        )
        document.items(f"{REMEDY_NAMES.get(kind, kind)}: {exhibit.words(words)}" for kind, words in nowhere.items())
    else:
        document.text(
            "Remedies were not worked out. This report does not say how much flattening, support or drainage would "
            "make these walls pass.",
            "notice",
        )
    for finding in findings:
        document.heading(f"Finding {finding['number']}. {finding['name']}")
        names = [row["name"] for row in exhibit.members(finding)]
        remedies = [row for name in names for row in exhibit.of(name, "remedies", as_stored=True)]
        _add_advice(document, exhibit, finding, remedies)
        rows = _other_remedies(exhibit, [row for row in remedies if row["kind"] not in nowhere], finding["advice"])
        document.table("", ["Also tried", "At", "Outcome"], rows, (1.2, 1.2, 7))
        if any_worked and (left := [short_name(name) for name in names if name not in worked]):
            document.text(f"Remedies were not worked out for {listed(left)}.", "strong")


def _add_advice(document: Document, exhibit: Exhibit, finding: Row, remedies: list[Row]) -> None:
    """The steps that are all to be taken, and then under the line that leads them the remedies to choose from."""
    steps, lines = _steps(exhibit, finding), finding["advice"].splitlines()
    choices = [place for place, line in enumerate(lines) if any(_is_quoted(row, line) for row in remedies)]
    lead = choices[0] - 1 if choices else -1
    document.items(step for place, step in enumerate(steps) if place not in (lead, *choices))
    if lead >= 0:
        document.text(steps[lead], "strong")
    document.items((steps[place] for place in choices), first=1)


def _is_quoted(remedy: Row, advice: str) -> bool:
    return remedy["value"] is not None and remedy["summary"].lower() in advice.lower()


def _other_remedies(exhibit: Exhibit, remedies: list[Row], advice: str) -> list[list[str]]:
    """The kinds that the advice does not give: where each cannot work, and the most that it takes where it can."""
    rows = []
    for kind in dict.fromkeys(row["kind"] for row in remedies):
        own = [row for row in remedies if row["kind"] == kind]
        working = [row for row in own if row["value"] is not None]
        if any(_is_quoted(row, advice) for row in working):
            continue
        working.sort(key=lambda row: row["value"], reverse=kind not in _LOWER_ASKS_MORE)
        for group in filter(None, ([row for row in own if row["value"] is None], working)):
            names = list(dict.fromkeys(short_name(row["section"]) for row in group))
            place = f"At {names[0]}: " if len({row["summary"] for row in group}) > 1 else ""
            words = place + sentence(exhibit.words(group[0]["summary"]))
            rows.append(
                [REMEDY_NAMES.get(kind, kind), ", ".join(sorted(names, key=lambda name: (len(name), name))), words]
            )
    return rows
