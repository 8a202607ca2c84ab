"""What a row of a joint sheet stands for: its type, its set, its units, and whether it is a plane at all."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..joints.major import names_major_structure
from ..units import unit_size
from .headings import plain
from .joint_columns import JOINT_COLUMNS, name_of, note_use, spare_columns
from .table import Table

#: Every pair of sets is tried as a wedge at every section, so time and memory grow as the square of their number.
MOST_NAMED_SETS = 200
_LINE = re.compile(
    r"lineat|lineac|lineaz|slicken ?(line|fib)|stria|\bstrie|mullion|achse\b|striemung"
    r"|\b(fold ?)?(axis|axes|axe|eje|eixo|asse|hinge)\b"
    r"|^(lines?|linear|linea|ligne|linie|linha|lin|fa|l ?(\d+[a-z]?)?)$"
)
#: Words that only describe a plane, as in "fault with striae".
_ON_A_PLANE = re.compile(
    r"\b(striated|lineated|estriad[ao]s?|striat[aoei]|striees?)\b"
    r"|(?<=\w)\s*(\b(with|without|con|com|mit|avec|and|und|et|y|no)\b|w/|[(,;+&]).*"
)
_BARE_PLANE = re.compile(r"p|planes?|planar|plano|plan|piano|flache")
_PLANE = re.compile(
    rf"({_BARE_PLANE.pattern}|[sj]\d?)$|joint|bed|folia|fract|cleav|vein|fault|fa[il]l|diacl|kluft|schi|estrat"
)
_INDUCED = re.compile(r"induced|mechanical|drill(ing|ers?)? ?break|handling|breakout")
_YES, _NO = {"1", "y", "yes", "true", "x", "si", "oui", "ja", "sim"}, {"0", "n", "no", "false", "non", "nein", "nao"}
_NOT_YET = re.compile(
    r"0*|f|na|nan|null|none|tb[cd]|open|later|maybe|fals[oc]h?|faux|todo|(not|unrev|unch|tobe|torev|toch|pend|await).*"
)
#: Headings of a column of yes and no, and the answers that leave a row out.
_SWITCHES = {
    **dict.fromkeys(("exclude", "excluded", "ignore", "omit", "rejected", "deleted", "disabled", "induced"), _YES),
    **dict.fromkeys(("include", "included", "use", "used", "valid", "enabled", "natural", "isplane"), _NO),
}
_UNIT_WORD = re.compile(r"(unidad(es|e)?|einheit|unit[aes]?|uom)(of|de)?")


def _words(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower())).replace("_", " ").strip()


def _is_line(kind: str) -> bool:
    """
    >>> [_is_line(kind) for kind in ("L2", "Linéation", "fault with striae", "falla estriada", "axial plane")]
    [True, True, False, False, False]
    """
    return _LINE.search(_ON_A_PLANE.sub("", _words(kind)).strip()) is not None


def _tells_lines_from_planes(texts: list[str]) -> bool:
    """Whether a column under any heading holds only the names of planes and of lines, and some of each."""
    kinds = set(texts)
    lines = set(filter(_is_line, kinds))
    return bool(lines) and lines != kinds and all(_PLANE.match(_words(kind)) for kind in kinds - lines)


def kinds_and_reasons(table: Table) -> tuple[list[str], list[str]]:
    """Each row's type, and why it is no joint, or empty text. Stereonet writes two columns of types."""
    columns, reasons = [table.texts("type")], [""] * len(table)
    for _, heading, texts in spare_columns(table):
        answers = [plain(text) for text in texts]
        if name_of(heading) == "type" or _tells_lines_from_planes(texts):
            columns.append(texts)
            note_use(table, heading, "the type")
        elif plain(heading) in _SWITCHES and set(answers) <= {"", *_YES, *_NO}:
            off = _SWITCHES[plain(heading)]
            reasons = [f"the mark in {heading}" if each in off else was for each, was in zip(answers, reasons)]
            note_use(table, heading, "which rows to leave out")
    rows = list(zip(*columns))
    read = {row: _kind_and_reason(row) for row in set(rows)}
    return [read[row][0] for row in rows], [reason or read[row][1] for row, reason in zip(rows, reasons)]


def _kind_and_reason(texts: tuple[str, ...]) -> tuple[str, str]:
    named = [text for text in texts if text and not _BARE_PLANE.fullmatch(_words(text))]
    kind = next(filter(names_major_structure, named), named[0] if named else texts[0])
    if any(_INDUCED.search(_words(text)) for text in named):
        return kind, "a break made by drilling"
    is_called_plane = any(_BARE_PLANE.fullmatch(_words(text)) for text in texts)
    return kind, "a lineation, not a plane" if any(map(_is_line, named)) and not is_called_plane else ""


def unreviewed(table: Table) -> Array:
    """Where there is a column ``reviewed``, the rows in which it is blank or says no. Initials or a date say yes."""
    answers = [plain(text) for text in table.texts("reviewed")]
    return np.array(["reviewed" in table and bool(each in _NO or _NOT_YET.fullmatch(each)) for each in answers], bool)


def _set_key(name: str) -> str:
    """
    >>> {_set_key(name) for name in ("J1", "j 1", "J-01")}, _set_key("J1-1") == _set_key("J11")
    ({'j1'}, False)
    """
    return re.sub(r"(?<=[^\W\d_])[\s_.-]*0*(?=\d)|(?<!\d)[\s_]+|[\s_]+(?!\d)", "", _words(name))


def set_names(table: Table, rows: list[int], is_major: Array) -> Array:
    """The set of each of these rows, in its commonest spelling. Major structures are in none."""
    texts = table.texts("set")
    typed = [
        "" if major or texts[row].lower() in ("-", "–", "?", "n/a") else texts[row]
        for row, major in zip(rows, is_major)
    ]
    spelt: dict[str, str] = {}
    names = {name: spelt.setdefault(_set_key(name), name) for name, _ in Counter(filter(None, typed)).most_common()}
    if len(spelt) > MOST_NAMED_SETS:
        raise InputError(
            f"{table.source}: {table.heading('set')!r} names {len(spelt):,} sets; the limit is {MOST_NAMED_SETS}. "
            "If it numbers the joints, rename or remove that column, and the sets will be found."
        )
    merged = [f"{name} as {usual}" for name, usual in names.items() if name != usual]
    if merged:
        table.notes.append(f"{table.source}: these set names were read alike: {', '.join(merged)[:200]}.")
    return np.array([names.get(name, "") for name in typed], dtype=object)


def _quantity(name: str) -> str:
    return JOINT_COLUMNS[name].quantity.replace("orientation", "angle")


def row_units(table: Table) -> dict[str, Array]:
    """For each column whose unit is in another column, the size of each row's unit, with NaN for a blank."""
    found = {}
    for at, heading, texts in spare_columns(table):
        subject, is_of_units = _UNIT_WORD.subn("", plain(heading))
        named, units = name_of(subject), set(filter(None, texts))
        if not is_of_units or subject in ("rock", "geological", "geologic", "map", "strat"):
            continue
        names = [name for name in JOINT_COLUMNS if name in table and _quantity(name) in ("angle", "length", "stress")]
        fitting = [name for name in names if any(unit_size(_quantity(name), unit) for unit in units)]
        if named in names:
            fitting = [named]
        elif subject not in ("", "angle", "angular", "orientation", "winkel") or not fitting:
            continue
        elif _quantity(fitting[0]) == "angle":
            fitting = [name for name in fitting if JOINT_COLUMNS[name].quantity == "orientation"]
        elif at and name_of(table.headings[at - 1]) in fitting:
            fitting = [name for name in fitting if name == name_of(table.headings[at - 1])]
        elif len(fitting) > 1 or (at and not name_of(table.headings[at - 1])):
            raise InputError(
                f"{table.source}: which column does {heading!r} give the unit of? Head it such as '{fitting[0]} unit'."
            )
        for name in fitting:
            sizes = [unit_size(_quantity(name), text) if plain(text) or text == "°" else np.nan for text in texts]
            stated = unit_size(_quantity(name), table.unit(name))
            for row, size in enumerate(sizes):
                if size is None or (stated and size > 0 and size != stated):
                    why = "an unknown unit" if size is None else "not the unit in the heading"
                    raise table.error(row, f"{heading} is {texts[row]!r}, {why} of {table.heading(name)}; correct it.")
            if not stated:
                found[name] = np.array(sizes, dtype=float)
        note_use(table, heading, f"the unit of {' and '.join(fitting)}")
    return found
