"""The engineer's own text: reading it from a file, parting it by subject, and adding it to a report.

It is plain text, or Markdown's headings, lists and tables. Nothing else in it has a meaning, and its units are its own.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..tables.sheet import decoded, source_parts
from .parts import Document, printable

_MOST_BYTES = 2_000_000
_MOST_COLUMNS = 20
#: Lines between these lengths were wrapped by an editor. Any other line was ended on purpose.
_WRAPPED = range(55, 133)
_HEADING = re.compile(r" {0,3}(#{1,6}) +(.*?)(?: +#+)? *$")
_ITEM = re.compile(r" *(?:[-*+•]|(\d{1,3})[.)]) +(.*)")
_TABLE_RULE = re.compile(r" *\|? *:?-+:? *(\| *:?-+:? *)+\|? *$")
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3})(?=[^\s*])([^*]*[^\s*])\1(?![\w*])")


@dataclass(frozen=True)
class Theme:
    """A part that only the engineer can write. A heading that has one of its ``words`` begins it in a file."""

    title: str
    covers: str
    words: str


THEMES = {
    "site_text": Theme(
        "Site", "where the pit is, what lies round it, and who could be harmed", "site|location|introduction"
    ),
    "geology_text": Theme("Geology", "the rock types, their weathering, the structure and past failures", r"geolog\w*"),
    "water_text": Theme(
        "Water", "groundwater, seepage, surface water and drainage", r"(?:ground|surface)?water|hydro\w+"
    ),
    "working_text": Theme(
        "Method of working",
        "how the faces are drilled, blasted, dug and inspected, and the final design",
        r"working|mining|mine plan|operations?|excavation",
    ),
    "opinion_text": Theme("Engineer's opinion", "your own conclusions from these findings", r"opinion|conclusions?"),
}


def read_own_text(source: str) -> str:
    """A text file in UTF-8, UTF-16, UTF-32 or Windows-1252, or in the encoding of ``FILE|encoding=NAME``."""
    path, options = source_parts(source)
    try:
        if not Path(path).is_file():
            raise InputError(f"{path}: does not exist, or is not a file; choose the file with your text.")
        with open(path, "rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    text = decoded(data, options.get("encoding"), path)[0]
    if data.startswith((b"PK\x03\x04", b"%PDF", b"{\\rtf", b"\xd0\xcf\x11\xe0")) or "\x00" in text:
        raise InputError(f"{path}: is not plain text; save it as a .txt or .md file.")
    if len(data) > _MOST_BYTES:
        raise InputError(f"{path}: is over {_MOST_BYTES // 10**6} MB, which is the limit for the report's text.")
    return printable(text)


def _lines(text: str) -> list[str]:
    """With each underlined heading written as one that has hashes."""
    text = re.sub(r"(?m)^(\S.*)\n=={2,} *$", r"# \1", printable(text))
    return re.sub(r"(?m)^([^\s|#-][^|\n]*)\n--{2,} *$", r"## \1", text).split("\n")


def _theme_of(title: str) -> str | None:
    """The site comes last, since "Site geology" is geology."""
    names = sorted(THEMES, key=lambda name: name == "site_text")
    return next((name for name in names if re.search(rf"\b(?:{THEMES[name].words})\b", title, re.IGNORECASE)), None)


def _is_only_a_theme(title: str) -> bool:
    """Whether a line says no more than the report's own heading will."""
    bare = re.sub(r"^[\d.\s]*(?:the )?|[:\s]+$", "", title.lower().replace("*", ""))
    return any(bare == each.title.lower() or re.fullmatch(each.words, bare) for each in THEMES.values())


def by_theme(text: str) -> dict[str, str]:
    r"""A file's text under each theme. What comes before any heading is about the site, and nothing is dropped.

    >>> by_theme("A quarry.\n# Geology\nGneiss.\n## Water in faults\nNone.\n# Groundwater\nDry.")
    {'site_text': 'A quarry.', 'geology_text': 'Gneiss.\n## Water in faults\nNone.', 'water_text': 'Dry.'}
    """
    lines = _lines(text)
    levels = [len(found[1]) for found in map(_HEADING.match, lines) if found]
    # A lone heading above all the others is the file's title.
    has_title = len(levels) > 1 and levels[0] < min(levels[1:])
    found: dict[str, list[str]] = {}
    theme, level = "site_text", 6
    for line in lines:
        heading = _HEADING.match(line)
        title = heading[2] if heading else line
        if heading and has_title:
            has_title = False
            if not _is_only_a_theme(title):
                found.setdefault(theme, []).append(line)
                continue
        begins = len(heading[1]) <= level if heading else not levels and _is_only_a_theme(line)
        if begins and (named := _theme_of(title)):
            theme, level = named, len(heading[1]) if heading else level
            if _is_only_a_theme(title):
                continue
        found.setdefault(theme, []).append(line)
    return {name: joined for name, each in found.items() if (joined := "\n".join(each).strip())}


def joined_texts(typed: Mapping[str, str], from_file: str) -> dict[str, str]:
    """For each theme, what was typed and then what the file has."""
    parted = by_theme(from_file)
    return {name: "\n\n".join(filter(None, (typed.get(name), parted.get(name)))) for name in THEMES}


def add_own_text(document: Document, theme: str, text: str) -> None:
    """Or where there is none, a mark that it is still to be written."""
    if not printable(text).strip():
        document.text(f"[For the engineer to write: {THEMES[theme].covers}.]", "blank")
        return
    block: list[str] = []
    for line in [*_lines(text), ""]:
        line = _EMPHASIS.sub(r"\2", line.rstrip())
        heading = _HEADING.match(line)
        if line and not heading:
            block.append(line)
            continue
        _add_block(document, block)
        block = []
        if heading:
            document.heading(heading[2])


def _add_block(document: Document, lines: list[str]) -> None:
    """Lines with no blank one between them."""
    if len(lines) > 2 and _TABLE_RULE.match(lines[1]):
        rows = [[cell.strip() for cell in line.strip().strip("|").split("|")] for line in lines[:1] + lines[2:]]
        if (count := max(map(len, rows))) <= _MOST_COLUMNS:
            header, *body = (row + [""] * (count - len(row)) for row in rows)
            document.table("", header, body)
            return
    joined: list[str] = []
    for before, line in zip(["", *lines], lines):
        runs_on = len(before) in _WRAPPED or line.startswith("  ") or line[0].islower()
        if before and runs_on and not _ITEM.match(line):
            joined[-1] += f" {line.strip()}"
        else:
            joined.append(line.strip())
    for kind, group in itertools.groupby(joined, key=_kind_of):
        if kind == "text":
            for line in group:
                document.text(line)
            continue
        items = list(filter(None, map(_ITEM.match, group)))
        if kind == "bullet":
            document.items(item[2] for item in items)
            continue
        # A list keeps the engineer's numbers, even where they skip.
        for _, run in itertools.groupby(enumerate(items), key=lambda pair: int(pair[1][1]) - pair[0]):
            kept = [item for _, item in run]
            document.items((item[2] for item in kept), first=int(kept[0][1]))


def _kind_of(line: str) -> str:
    item = _ITEM.match(line)
    return "text" if item is None else "bullet" if item[1] is None else "number"
