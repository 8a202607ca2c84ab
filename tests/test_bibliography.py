"""Every citation has its entry, and every entry is cited."""

import re

import pytest
from walls import ROOT

from highwall.engine.bibliography import cited_in, split_citations, works

FOLDERS = ("engine", "processing", "plugin", "standalone", "resources", "docs", "tools", "tests")
#: These name works without citing them.
LISTS = {"resources/bibliography.txt", "docs/bibliography.md", "engine/bibliography.py", "tests/test_bibliography.py"}
#: Words that stand before a year and are no author.
NOT_AUTHORS = {"The", "In", "Hoek-Brown", "RMR", "Logged", "EPSG"}
#: A name and a year.
CITATION = re.compile(r"\b([A-Z][A-Za-z-]+)(?: et al\.)?(?:'s?)? \(?(?:1[7-9]|20)\d\d[a-z]?\b(?![-.,]\d)")


def unknown_in(text):
    _, rest = split_citations(text)
    return [match[0] for match in CITATION.finditer(rest) if match[1] not in NOT_AUTHORS]


@pytest.fixture(scope="module")
def texts():
    paths = [*ROOT.glob("*"), *(path for folder in FOLDERS for path in (ROOT / folder).rglob("*"))]
    named = {path.relative_to(ROOT).as_posix(): path for path in paths}
    return {
        name: path.read_text(encoding="utf-8")
        for name, path in named.items()
        if path.suffix in (".py", ".md", ".txt", ".template") and name not in LISTS
    }


def test_every_citation_has_an_entry(texts):
    unknown = {f"{name}: {citation}" for name, text in texts.items() for citation in unknown_in(text)}
    assert not unknown, "Add to resources/bibliography.txt, or to NOT_AUTHORS:\n" + "\n".join(sorted(unknown))


def test_every_entry_is_cited(texts):
    cited = {work for text in texts.values() for work in cited_in(text)}
    assert [work.citation for work in works() if work not in cited] == []


def test_no_citation_could_mean_two_works():
    ways = [(name, work.year) for work in works() for name in work.names]
    assert len(ways) == len(set(ways)) > 50


@pytest.mark.parametrize(
    ("text", "citations"),
    [
        ("Hoek and Bray (1981)", ["Hoek and Bray 1981"]),
        ("Hoek & Bray's 1981 chart", ["Hoek and Bray 1981"]),
        ("#: by Morgenstern\n    #: and Price (1965)", ["Morgenstern and Price 1965"]),
        ("(Sjoberg 1997; Abramson et al. 2002)", ["Abramson, Lee, Sharma and Boyce 2002", "Sjöberg 1997"]),
        ("Barton, Lien and Lunde 1974", ["Barton, Lien and Lunde 1974"]),
        ("Bishop's method, in 1955", []),
    ],
)
def test_the_forms_of_a_citation(text, citations):
    assert [work.citation for work in cited_in(text)] == citations
    assert unknown_in(text) == []


@pytest.mark.parametrize("text", ["Nobody (1999)", "(Bishop 1956)", "Nobody et al. 2001", "Hoek and Nobody's (1981)"])
def test_a_work_with_no_entry_is_found(text):
    assert cited_in(text) == []
    assert len(unknown_in(text)) == 1
