"""Stored sentences in an engineer's words and the report's units. Users' own names in them are left as they are."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import fields

from ..results.layer import Row
from ..settings.settings import OPTIONS
from ..site.inputs import SLOTS
from ..tables.material_sheet import MODELS, MaterialRow
from .measures import QUANTITY, Measures
from .parts import TableCell

SCALE_NAMES = {"bench": "Bench", "inter_ramp": "Inter-ramp", "overall": "Whole wall"}
_VERDICTS = {
    "fail": "Fails",
    "incomplete": "Incomplete",
    "pass": "Passes",
    "stale": "Out of date",
    "no_mechanism": "Cannot form",
    "not_assessed": "Not assessed",
    "not_converged": "No solution",
}
#: Pale forms of the map's colours.
TINTS = {"fail": "#F5CDAE", "incomplete": "#FAF5B4", "pass": "#CDE4F1", "stale": "#DDDDDD"}
#: What an engineer calls a property of a material, where that is not its field's name with spaces.
PROPERTIES = {
    "ucs": "UCS",
    "gsi": "GSI",
    "disturbance": "disturbance factor D",
    "blast_depth": "depth of blast damage",
    "ru": "pore pressure ratio",
    "joint_jrc": "joint roughness JRC",
    "joint_jcs": "joint wall strength JCS",
    "rmr76": "RMR (1976)",
    "rmr89": "RMR (1989)",
    "rmr": "RMR",
    "q_prime": "Q'",
    "top": "top elevation",
    "bottom": "bottom elevation",
    "top_depth": "depth to top",
    "bottom_depth": "depth to bottom",
    "equivalent": "equivalent line",
    "equivalent_stress": "upper stress of the equivalent line",
    "residual_ucs": "residual UCS",
    "mass_ucs": "rock mass UCS",
    "mass_tensile_strength": "rock mass tensile strength",
    "modulus": "deformation modulus",
    "transition_sigma3": "σ3 at the transition",
    "weak_plane": "dip of the weak plane",
    "bridge_ratio": "rock bridge ratio",
}
_LABELS = {each.name: each.label for each in OPTIONS} | {each.name: each.label for each in SLOTS}
_NAMES = {
    **{name: label[0].lower() + label[1:].replace(":", "") for name, label in _LABELS.items()},
    **{each.name: PROPERTIES.get(each.name, each.name.replace("_", " ")) for each in fields(MaterialRow)},
    **MODELS,
    **{name: words.lower() for name, words in _VERDICTS.items()},
    "inter_ramp": "inter-ramp",
    "dip_direction": "dip direction",
    "deviator_stress": "deviator stress",
    "sigma_ci": "σci",
}
_PHRASES = {
    **{name: words for name, words in _NAMES.items() if "_" in name},
    "sigma1": "σ1",
    "sigma2": "σ2",
    "sigma3": "σ3",
    "r2": "r²",
    "of draws": "of trials",
    "stale": "out of date",
    "s^a": "× s to the power a",
    "named in the settings": "named in chapter 4",
}
_PHRASE = re.compile(rf"(?<![\w'\"])(?:{'|'.join(map(re.escape, _PHRASES))})\b")
_PLURAL = re.compile(r"(?:\b(\d[\d,]*) ((?:[A-Za-z]+ ){0,3}?))?([a-z]+)\(s\)(?:((?: \w+){0,3}?)( are| were| have)\b)?")
_SINGULAR = {" are": " is", " were": " was", " have": " has", "": ""}


def _in_number(found: re.Match[str]) -> str:
    count, between, noun, after, verb = (each or "" for each in found.groups())
    start = f"{count} {between}" if count else ""
    return f"{start}{noun}{after}{_SINGULAR[verb]}" if count == "1" else f"{start}{noun}s{after}{verb}"


class Editor:
    """Called on a stored sentence. ``names`` are the user's, such as a section called "Bench 10 m".

    >>> Editor(Measures(feet=True), ["Bench 10 m"])("Bench 10 m has 1 face(s) 3 m high; give joint_length")
    'Bench 10 m has 1 face 9.84 ft high; give joint length'
    """

    def __init__(self, measures: Measures, names: Iterable[str]) -> None:
        self._measures = measures
        at_risk = {name for name in names if any(each.search(name) for each in (QUANTITY, _PHRASE, _PLURAL))}
        choices = "|".join(map(re.escape, sorted(at_risk, key=len, reverse=True)))
        self._kept = re.compile(rf"(?<![\w.])({choices})(?!\w)") if at_risk else None

    def __call__(self, text: str | None) -> str:
        pieces = self._kept.split(text or "") if self._kept else [text or ""]
        return "".join(piece if place % 2 else self._edited(piece) for place, piece in enumerate(pieces))

    def _edited(self, text: str) -> str:
        text = _PHRASE.sub(lambda found: _PHRASES[found[0]], text)
        return self._measures.sentence(_PLURAL.sub(_in_number, text) if "(s)" in text else text)


def state_of(row: Row) -> str:
    """The verdict of a section, a finding or a check, or "stale" for one that no longer holds."""
    return "stale" if row.get("stale") else str(row["verdict"])


def verdict_words(row: Row) -> str:
    """Such as "Fails (marginal)"."""
    state = state_of(row)
    return _VERDICTS.get(state, state) + (" (marginal)" if row.get("marginal") and state != "stale" else "")


def verdict_cell(row: Row) -> TableCell:
    return TableCell(verdict_words(row), bold=state_of(row) == "fail", tint=TINTS.get(state_of(row), ""))


def sentence(text: str | None) -> str:
    """With a capital and a full stop. A name that leads it, such as "x1", keeps its case.

    >>> sentence("map more joints"), sentence("It fails."), sentence(None)
    ('Map more joints.', 'It fails.', '')
    """
    text = (text or "").strip()
    if re.match(r"[a-z]+\b(?![-'._])", text):
        text = text[0].upper() + text[1:]
    return text if not text or text[-1] in ".!?" else f"{text}."


def listed(names: Iterable[str]) -> str:
    """Such as "A, B and C"."""
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    """Such as "1 section" or "2 sections"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
