"""The appendices that follow the section sheets: benches and rockfall, the methods, and the record of each analysis."""

from __future__ import annotations

import json
from typing import Any

from ..bibliography import cited_in
from ..checks.check import shown_share
from ..checks.modes import MODES
from ..report.walls import short_name
from ..report.wording import bench_table, calibration_in_words, hazard_in_words, number
from ..results.layer import Row
from ..sample import RESOURCES
from ..settings.options import Option
from ..settings.settings import OPTIONS
from ..slices.model import Method
from .data import INPUT_NAMES, file_name
from .exhibit import Exhibit
from .parts import Document
from .plain import listed, sentence

#: The settings that are stated even at their defaults.
_ALWAYS_STATED = ("method", "search", "kh", "tension_crack", "north", "joint_rule", "seed")
#: Those that another chapter or the map states, or that are no part of the analysis.
_STATED_ELSEWHERE = ("required", "allowed", "criteria", "structure_criteria", "crs", "columns", "remedies", "runout")
_LEVELS = ("water_level", "pond_level", "floor_level")
_CHOICES = {
    **{each.value: each.title for each in Method},
    "noncircular": "non-circular",
    "joseph_barron": "Joseph and Barron",
    "ftUS": "US survey feet",
    "ft": "feet",
    "m": "metres",
}


def add_benches(document: Document, exhibit: Exhibit) -> None:
    document.appendix("Benches and rockfall")
    unit = exhibit.unit_name
    has_rockfall = bool(exhibit.tables["rockfall"])
    calibration = calibration_in_words(exhibit.sections) if has_rockfall else ""
    document.text(f"A narrow bench is under the modified Ritchie width. {calibration}".strip())
    _add_runout(document, exhibit)
    measured = [row for row in exhibit.shown["sections"] if row["status"] == "ok"]
    header = ["Section", "Faces", "Narrow benches", "Faces off design", "Least retention", f"Stand-off ({unit})"]
    rows = [_bench_summary(exhibit, row) for row in measured]
    document.table("Benches and rockfall at each section", *_filled([*header, "Hazard rating"], rows))
    _add_faces(document, exhibit, [row["name"] for row in measured])
    document.table(
        "Rockfall at fences. Heights and energies cover 95% of the rocks",
        [
            "Section",
            "Fence",
            "Rocks that arrive",
            "Fly over",
            "Break through",
            f"Height ({unit})",
            f"Energy ({exhibit.measures.name('energy')})",
        ],
        [
            [
                row["section"],
                row["fence"],
                *(number(row[name], 0) for name in ("arrived", "over", "through")),
                number(row["height"]),
                number(row["energy"], 0),
            ]
            for row in exhibit.shown["fences"]
        ],
    )


def _add_runout(document: Document, exhibit: Exhibit) -> None:
    zones = exhibit.runout_zones
    if not zones:
        if exhibit.tables["runout_zones"]:
            document.text("The zones of rockfall are not shown, since the data have changed since they were mapped.")
        return
    opened = sorted({row["share"] for row in zones if row["is_open"]})
    words = (
        "Rocks were also dropped on the terrain in three dimensions. The survey map shows the ground within which 50, "
        "90 and 99% of them stay. Those are shares of all the rocks, with the many that the benches hold."
    )
    if opened:
        words += f" From the zone of {opened[0]:.0%} outwards they are open: rocks left the survey, and go further."
    document.text(words)
    energy = exhibit.measures.name("energy")
    document.table(
        "What falling rocks reach. Heights and energies cover 95% of those that do",
        ["Name", "Kind", "Share of the rocks", f"Height ({exhibit.unit_name})", f"Energy ({energy})"],
        [
            [
                row["name"],
                row["kind"],
                f"{100 * row['share']:.3g}%{' or more' * bool(row['is_open'])}",
                number(row["height"]),
                number(row["energy"], 0),
            ]
            for row in exhibit.shown["runout_reach"]
        ],
    )


def _add_faces(document: Document, exhibit: Exhibit, names: list[str]) -> None:
    in_unit = dict.fromkeys(("length_unit", "height_unit"), exhibit.unit_name)
    header: list[str] = []
    rows, remarks = [], []
    for name in names:
        header, faces = bench_table(exhibit.of(name, "benches"), exhibit.of(name, "rockfall"), in_unit)
        rows += [[short_name(name), *cells] for *cells, _ in faces]
        for remark in dict.fromkeys(cells[-1] for cells in faces if cells[-1]):
            alike = [cells[0] for cells in reversed(faces) if cells[-1] == remark]
            remarks.append([name, listed(alike), sentence(remark)])
    if not rows:
        return
    energy = f"({exhibit.measures.name('energy')})"
    header = [each.replace("(kJ)", energy).replace("Back-break", "Back break") for each in header[:-1]]
    document.table("Faces that are off design, or have a narrow bench below", ["Section", "Faces", "Remarks"], remarks)
    document.text(
        "The next table has each face, from the top down. Back break is of its crest, and spill is from its toe. "
        "The catch width, retention, reliability, bounce and energy are those of the bench below it."
    )
    document.table("The faces", *_filled(["Section", *header], rows))


def _filled(header: list[str], rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """Without the columns that are blank all the way down."""
    kept = [place for place in range(len(header)) if any(row[place] not in ("", "–") for row in rows)]
    return [header[place] for place in kept], [[row[place] for place in kept] for row in rows]


def _bench_summary(exhibit: Exhibit, row: Row) -> list[str]:
    faces, standoff = exhibit.of(row["name"], "benches"), number(row["standoff"])
    judged = [each for each in faces if each["conforms"] is not None]
    return [
        row["name"],
        str(len(faces)),
        str(sum(bool(each["narrow"]) for each in faces)),
        str(sum(not each["conforms"] for each in judged)) if judged else "–",
        "–" if row["retention"] is None else shown_share(row["retention"]),
        f"over {standoff}" if row["standoff_open"] else standoff,
        exhibit.words("; ".join(map(hazard_in_words, exhibit.of(row["name"], "hazards")))) or "–",
    ]


def add_methods(document: Document, exhibit: Exhibit) -> None:
    document.appendix("Methods")
    document.topic("How the checks are made")
    used = {row["mode"] for row in exhibit.tables["checks"]}
    if any(row["reliability"] is not None for row in exhibit.tables["benches"]):
        used.add("reliability")
    if exhibit.tables["rockfall"]:
        used.add("rockfall")
    if exhibit.tables["blocks"]:
        used.add("block")
    of_modes = "\n\n".join(mode.method for mode in MODES.values() if mode.name in used)
    methods = (RESOURCES / "report" / "methods.txt").read_text(encoding="utf-8").format(modes=of_modes)
    for paragraph in methods.split("\n\n"):
        document.text(exhibit.words(" ".join(paragraph.split())))
    document.topic("References")
    sources = {row["source"] for row in exhibit.tables["strengths"]}
    for work in cited_in(" ".join([methods, exhibit.run["criteria"], *sources])):
        document.text(work.reference, "small")


def _setting(exhibit: Exhibit, option: Option, value: Any) -> tuple[str, str]:
    measures, label = exhibit.measures, option.label.removesuffix(" (m/s)")
    if option.name in _LEVELS:
        return label, measures.stated(value, "length", measures.height, 5)
    if option.kind == "length":
        return label, measures.stated(value, "length", measures.length)
    if label != option.label:
        return label, measures.stated(value, "speed")
    if option.kind == "flag":
        return label, "yes" if value else "no"
    return label, _CHOICES.get(value, value.replace("_", " ")) if isinstance(value, str) else f"{value:.10g}"


def add_record(document: Document, exhibit: Exhibit) -> None:
    document.appendix("Record of the analysis")
    document.text("With this record a reviewer can tell that they have the same files, and can repeat the checks.")
    for run in exhibit.runs:
        names = [short_name(row["name"]) for row in exhibit.sections if row["run"] == run["run"]]
        covers = "all the sections" if len(exhibit.runs) == 1 else listed(names)
        document.heading(f"Analysis of {run['date'][:10]}")
        document.text(f"It was made with Highwall {run['product_version']}, and covers {covers}.")
        inputs = json.loads(run["inputs"])
        document.table(
            "Files and their checksums",
            ["Data", "Source", "SHA-256 begins"],
            [
                (INPUT_NAMES.get(each["input"], each["input"]), file_name(each["source"]), each["fingerprint"][:16])
                for each in inputs
            ],
        )
        settings = json.loads(run["settings"])
        stated = [
            _setting(exhibit, option, settings[option.name])
            for option in OPTIONS
            if settings.get(option.name) is not None
            and not option.name.startswith(_STATED_ELSEWHERE)
            and (settings[option.name] != option.default or option.name in _ALWAYS_STATED)
        ]
        document.table("Choices made. The rest are the program's defaults", ["Choice", "Value"], stated, (1, 1))
        if notes := run["notes"] or "":
            for each in sorted(inputs, key=lambda each: -len(each["source"])):
                notes = notes.replace(each["source"], file_name(each["source"]))
            document.text("How the data were read:", "caption")
            document.items((sentence(exhibit.words(note)) for note in notes.splitlines()), "small_item")
