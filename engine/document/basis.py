"""The chapters on what the verdicts rest on: the assumptions and the criteria."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import replace

from ..report.walls import short_name
from ..report.wording import calibration_in_words, number
from ..settings.criteria import built_in
from ..settings.settings import SCALES, Settings
from ..slices.model import Method
from .exhibit import Exhibit
from .parts import Document
from .plain import SCALE_NAMES, listed, sentence, verdict_cell

#: The assumptions that a section stores, in full, each with the way in which it errs.
_ASSUMED = {
    "no cohesion on joints": ("Some joints have no cohesion, or none was given.", "The safe side"),
    "dry": ("The wall is dry: it has no water table, and no water in its cracks.", "The unsafe side"),
    "no water table": ("There is no water table behind the wall.", "The unsafe side"),
    "no blast damage": ("Blasting has not weakened the rock mass (D is 0).", "The unsafe side"),
    "persistent joints": ("Joints of unknown length run through the whole wall.", "The safe side"),
    "no shaking": ("No earthquake or blast shakes the wall.", "The unsafe side"),
    "nobody on the benches or within the stand-off": ("Nobody enters the benches or the stand-off.", "The unsafe side"),
    "no faults": ("No fault or other major structure cuts the wall.", "The unsafe side"),
    "faults run through the whole pit": ("Faults of unknown length run through the whole pit.", "The safe side"),
}
_BORROWED_FRICTION = "the joints' friction on "
_RESIDUAL = {"joseph_barron": "on Joseph and Barron's envelope", "disturbed": "as a disturbed mass"}
_MEANINGS = {
    "fail": "A check is below its required factor of safety (FS), or is likelier to fail than is allowed.",
    "incomplete": "No check fails, but one lacked data or a solution, or the data are too few to earn a pass.",
    "pass": "Every check was made, and meets the criteria.",
}


def _water(exhibit: Exhibit) -> str:
    settings, measures = exhibit.settings, exhibit.measures
    words = "No water table was given."
    if settings.water_level is not None:
        level = measures.stated(settings.water_level, "length", measures.height, 5)
        words = f"The water table is at elevation {level}, and seeps where the ground is lower."
    elif settings.water_depth is not None:
        words = (
            f"The water table is {measures.stated(settings.water_depth, 'length', measures.length)} below the ground."
        )
    elif any(each["input"] == "water" for each in json.loads(exhibit.run["inputs"])):
        words = "The water table is the surface listed in chapter 3."
    if settings.pond_level is not None:
        words += f" Water stands in the pit at {measures.stated(settings.pond_level, 'length', measures.height, 5)}."
    return words


def _conditions(exhibit: Exhibit) -> list[str]:
    settings = exhibit.settings
    method = Method(settings.method).title
    shape = "circular" if settings.search == "circular" else "non-circular"
    crack = "with the worst depth of tension crack" if settings.tension_crack == "worst" else "with no tension crack"
    return [
        "Every check is by limit equilibrium. Deformation, progressive failure and weathering are not modelled.",
        "The wall between two sections is like its neighbours, and the joints and samples near a section stand for the "
        "rock behind its face.",
        f"Slip through the rock mass is sought on {shape} surfaces by the {method} method, {crack}.",
        _water(exhibit),
        f"The seismic case is pseudo-static, with a horizontal acceleration of {settings.kh:g} g."
        if settings.kh
        else "No seismic case was checked.",
        f"In the wet case, cracks and joints are {settings.wet_fill:.0%} full of water."
        if settings.wet_fill
        else "No case with storm water in the cracks was checked.",
        f"The residual case takes the rock mass after its peak, {_RESIDUAL[settings.residual]}."
        if settings.residual in _RESIDUAL
        else "",
        calibration_in_words(exhibit.sections) if settings.rocks else "Rockfall was not modelled on the sections.",
    ]


def add_assumptions(document: Document, exhibit: Exhibit) -> None:
    document.chapter("Assumptions")
    checked = [row for row in exhibit.sections if exhibit.of(row["name"], "checks")]
    if not checked:
        document.text("No check has been made, so nothing has been assumed.")
        return
    document.items(_conditions(exhibit), first=1)
    if others := [short_name(row["name"]) for row in checked if row["stale"] and row["run"] != exhibit.run["run"]]:
        document.text(f"Other conditions may apply at {listed(others)}. Appendix D has those of each analysis.")
    leaning = defaultdict(list)
    for row in checked:
        for phrase in filter(None, (row["assumptions"] or "").split("; ")):
            leaning[phrase].append(short_name(row["name"]))
    rows = [
        (*_assumed(exhibit, phrase), "All that were checked" if len(names) == len(checked) else ", ".join(names))
        for phrase, names in leaning.items()
    ]
    document.table(
        "What was assumed for want of data", ["Assumption", "If wrong, it errs on", "Sections"], rows, (4, 1.7, 2.5)
    )


def _assumed(exhibit: Exhibit, phrase: str) -> tuple[str, str]:
    if phrase.startswith(_BORROWED_FRICTION):
        return f"The joints' friction also holds on {phrase.removeprefix(_BORROWED_FRICTION)}.", "The unsafe side"
    return _ASSUMED.get(phrase, (sentence(exhibit.words(phrase)), "–"))


def criteria_of(exhibit: Exhibit) -> list[tuple[str, Settings]]:
    """The source and the values of the usual criteria, and then of any near structures."""
    found = []
    for each in json.loads(exhibit.run["criteria"]):
        source = f"The criteria are from: {each['source']}."
        if each["name"] == "as set":
            source = "These criteria were set for this study. No published table was chosen."
        elif each["name"] not in built_in():
            source = f"The criteria are “{each['name']}”, from: {each['source']}."
        found.append((source, replace(exhibit.settings, **each["values"])))
    return found


def add_criteria(document: Document, exhibit: Exhibit) -> None:
    document.chapter("Criteria")
    for place, (source, settings) in enumerate(criteria_of(exhibit)):
        words = ["Near buildings and other structures, stricter values apply." if place else "", source]
        if settings.allowed_probability is not None:
            words.append(f"No check may have a probability of failure above {100 * settings.allowed_probability:g}%.")
        if settings.required_retention is not None:
            words.append(f"Each bench must hold {settings.required_retention:.0%} of the rocks that land on it.")
        if settings.required_reliability is not None:
            words.append(f"Each bench must have a reliability of {settings.required_reliability:.0%}.")
        document.text(" ".join(filter(None, words)))
        cases = [case.name for case in settings.load_cases]
        document.table(
            "Criteria near structures" if place else "Criteria",
            ["Scale", *(f"Least FS, {case}" for case in cases), "Greatest probability of failure on joint sets"],
            [
                [
                    SCALE_NAMES[scale],
                    *(number(settings.required(scale, case) or None, 2) for case in cases),
                    f"{100 * settings.allowed(scale):g}%" if settings.is_statistical else "–",
                ]
                for scale in SCALES
            ],
        )
    document.table(
        "The verdicts",
        ["Verdict", "Meaning"],
        [
            *((verdict_cell({"verdict": verdict}), words) for verdict, words in _MEANINGS.items()),
            ["Marginal", "An error of survey, or more readings of the joints, could turn the verdict."],
        ],
        (1, 6),
    )
    document.text(
        "The setback is how far behind the top crest any surface that is below its required FS reaches. "
        "The stand-off is the distance from the toe within which falling rocks stop, "
        f"for {100 * exhibit.settings.standoff_share:g}% of those that reach the floor."
    )
