"""The works that the code, the docs and the report cite, and which of them a text cites.

The entries are in resources/bibliography.txt. A citation is the authors' surnames and the year, as in "Hoek and Bray
1981", "Hoek and Bray (1981)" or "Hoek and Bray's (1981)". For three or more, the first and "et al." will do.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from .sample import RESOURCES

#: The value of ``read`` for a work that was itself opened.
ORIGINAL = "original"
_REQUIRED, _OPTIONAL = {"authors", "year", "title", "published"}, {"read", "cited as"}


@dataclass(frozen=True)
class Work:
    """``read`` is ``ORIGINAL``, or what the work was read in at second hand, or empty if it was not opened."""

    authors: tuple[str, ...]
    year: str
    title: str
    published: str
    read: str = ""
    cited_as: str = ""

    @property
    def names(self) -> list[str]:
        """Each way in which a text may name its authors, the fullest first."""
        surnames = [author.split(",")[0] for author in self.authors]
        names = [_listed(surnames)]
        if len(surnames) > 2:
            names.append(f"{surnames[0]} et al.")
        if self.cited_as:
            names.append(self.cited_as)
        return names

    @property
    def citation(self) -> str:
        """Such as "Hoek and Bray 1981"."""
        return f"{self.names[0]} {self.year}"

    @property
    def reference(self) -> str:
        """Its entry in a list of references, as plain text."""
        entry = f"{_listed(list(self.authors))} ({self.year}). {self.title}. {self.published}."
        if self.read in ("", ORIGINAL):
            return entry
        return f"{entry} As reported by {self.read}."


def _listed(names: list[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _plain(text: str) -> str:
    """On one line, without accents or the marks that begin a comment."""
    letters = unicodedata.normalize("NFKD", text.replace("’", "'"))
    unaccented = re.sub("[\u0300-\u036f]", "", letters)
    return re.sub(r"(?:\s|#:?)+", " ", unaccented).replace(" & ", " and ")


def _work(entry: str) -> Work:
    lines = [line.partition(":") for line in entry.splitlines()]
    fields = {name: value.strip() for name, _, value in lines}
    if len(fields) < len(lines) or not _REQUIRED <= set(fields) <= _REQUIRED | _OPTIONAL:
        raise ValueError(f"An entry needs one each of {sorted(_REQUIRED)}, and may have {sorted(_OPTIONAL)}:\n{entry}")
    return Work(
        authors=tuple(author.strip() for author in fields["authors"].split(";")),
        year=fields["year"],
        title=fields["title"],
        published=fields["published"],
        read=fields.get("read", ""),
        cited_as=fields.get("cited as", ""),
    )


@cache
def works() -> tuple[Work, ...]:
    """All of them, by their authors and then by year."""
    text = (RESOURCES / "bibliography.txt").read_text(encoding="utf-8")
    entries = re.split(r"\n\s*\n", re.sub(r"(?m)^#.*\n", "", text).strip())

    def order(work: Work) -> tuple[list[str], str]:
        return [_plain(author).lower() for author in work.authors], work.year

    return tuple(sorted(map(_work, entries), key=order))


def split_citations(text: str) -> tuple[list[Work], str]:
    """The works that a text cites, in the bibliography's order, and the text with those citations struck out."""
    rest = _plain(text)
    found = set()
    ways = [(_plain(name), work) for work in works() if work.year in rest for name in work.names]
    # The longest first, so that the last author of one work is not taken for the only author of another.
    for name, work in sorted(ways, key=lambda way: -len(way[0])):
        rest, count = re.subn(rf"{re.escape(name)}(?<!\w{re.escape(name)})(?:'s?)?,? \(?{work.year}\b", "[]", rest)
        if count:
            found.add(work)
    return [work for work in works() if work in found], rest


def cited_in(text: str) -> list[Work]:
    """The works that a text cites, in the bibliography's order.

    >>> [work.citation for work in cited_in("Spencer's (1967) method, in weak rock (Hoek et al. 2002).")]
    ['Hoek, Carranza-Torres and Corkum 2002', 'Spencer 1967']
    """
    return split_citations(text)[0]
