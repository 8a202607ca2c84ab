"""A report's content, which the PDF and the editable document are both written from. Lengths are millimetres.

All its text is plain. No writer reads any of it as markup.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Union

from matplotlib.figure import Figure

MILLIMETRES_AN_INCH = 25.4
MARGIN = 18.0
#: Between a cell's side and its text.
CELL_PAD = 1.0
#: Headings of this level and above are in the contents.
CONTENTS_DEPTH = 2
HEADING_COLOUR, HEADER_TINT, RULE_COLOUR, FOOTER_COLOUR = "#1F3A52", "#E4E8EC", "#AAAAAA", "#555555"
_FIGURE_DPI = 180
_FOOTER_LETTERS = 80
#: The width of a letter of a table in the widest usual typeface, and of a capital or a bold one.
_LETTER, _WIDE_LETTER = 1.62, 1.85
#: A column keeps room for a word of up to this many letters. A longer one, such as a path, is broken.
_LONGEST_WORD = 16


@dataclass(frozen=True)
class TextStyle:
    """``before`` and ``after`` are the gaps round a paragraph. A ``tint`` is the colour of a box behind it."""

    points: float
    before: float = 0.0
    after: float = 2.0
    bold: bool = False
    colour: str = "#000000"
    tint: str = ""
    indent: float = 0.0


STYLES = {
    "title": TextStyle(24, 45, 5, bold=True, colour=HEADING_COLOUR),
    "subtitle": TextStyle(15, 0, 14),
    "heading1": TextStyle(14, 7, 3, bold=True, colour=HEADING_COLOUR),
    "heading2": TextStyle(11, 5, 2, bold=True, colour=HEADING_COLOUR),
    "heading3": TextStyle(9.5, 3.5, 1.5, bold=True),
    "body": TextStyle(9),
    "strong": TextStyle(9, bold=True),
    "item": TextStyle(9, after=1.2, indent=6),
    "notice": TextStyle(9, 1, 3, bold=True, tint="#FBE3D3"),
    "blank": TextStyle(9, 1, 3, colour="#444444", tint="#EFEFEF"),
    "caption": TextStyle(8, 2, 1.5, bold=True),
    "figure_caption": TextStyle(7.5, 0.5, 2.5, bold=True),
    "small": TextStyle(7, 0.6, 1),
    "small_item": TextStyle(7, after=0.4, indent=4),
    "cell": TextStyle(7.5, after=0),
    "contents1": TextStyle(9, 2, 0.6, bold=True),
    "contents2": TextStyle(9, 0, 0.6, indent=6),
}


def printable(text: str) -> str:
    r"""With one kind of line end, and without the characters that XML and PDF cannot hold.

    >>> printable("a\x00b\tc\r\nd\x0b<e>")
    'ab c\nd\n<e>'
    """
    text = re.sub("\r\n?|[\x0b\x0c\x85\u2028\u2029]", "\n", text).replace("\t", " ")
    return re.sub("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]", "", text)


@dataclass(frozen=True)
class Heading:
    """``anchor`` is a name by which its page can be referred to."""

    text: str
    level: int
    anchor: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """``style`` is a key of ``STYLES``."""

    text: str
    style: str = "body"


@dataclass(frozen=True)
class Items:
    """A list, with bullets unless it has a ``first`` number."""

    texts: tuple[str, ...]
    style: str = "item"
    first: int | None = None


@dataclass(frozen=True)
class TableCell:
    """A cell of a table. With ``page_of`` it shows the number of the page that has that anchor."""

    text: str = ""
    bold: bool = False
    tint: str = ""
    page_of: str = ""


@dataclass(frozen=True)
class Tabulation:
    """The header, if it has one, is repeated on each page. Rows are at ``least`` so high."""

    caption: str
    header: tuple[TableCell, ...]
    rows: tuple[tuple[TableCell, ...], ...]
    widths: tuple[float, ...]
    least: float = 0.0


@dataclass(frozen=True)
class Picture:
    """Printed at its own size, so that a stated scale holds on paper."""

    png: bytes = field(repr=False)
    width: float
    height: float
    caption: str


@dataclass(frozen=True)
class Contents:
    """The list of headings, on pages of its own."""

    title: str = "Contents"


@dataclass(frozen=True)
class MapPage:
    """The survey map, on a page turned on its side. Each writer is given it in the form that it needs."""


Part = Union[Heading, Paragraph, Items, Tabulation, Picture, Contents, MapPage]
CellLike = Union[str, TableCell]


class Document:
    """Parts in order, with the headings, tables and figures numbered as they are added."""

    def __init__(self, title: str, author: str, page: tuple[float, float]) -> None:
        self.title, self.author = " ".join(printable(title).split()), printable(author)
        #: Its width and height, upright.
        self.page = page
        self.width = page[0] - 2 * MARGIN
        self.parts: list[Part] = []
        self._chapter = ""
        self._counts = dict.fromkeys(("chapter", "appendix", "topic", "anchor", "Table", "Figure"), 0)

    def _next(self, name: str) -> int:
        self._counts[name] += 1
        return self._counts[name]

    @property
    def footer(self) -> str:
        """The title, cut to leave room for the page's number."""
        return self.title if len(self.title) <= _FOOTER_LETTERS else f"{self.title[: _FOOTER_LETTERS - 1]}…"

    @property
    def listed(self) -> list[Heading]:
        """The headings of the contents."""
        return [each for each in self.parts if isinstance(each, Heading) and each.level <= CONTENTS_DEPTH]

    def chapter(self, title: str, new_page: bool = False) -> None:
        self._chapter, self._counts["topic"] = str(self._next("chapter")), 0
        self.heading(f"{self._chapter}. {title}", 1, new_page=new_page)

    def appendix(self, title: str) -> None:
        self._chapter, self._counts["topic"] = chr(ord("A") - 1 + self._next("appendix")), 0
        self.heading(f"Appendix {self._chapter}. {title}", 1, new_page=True)

    def topic(self, title: str, anchor: str = "", new_page: bool = False) -> None:
        """A numbered part of a chapter."""
        self.heading(f"{self._chapter}.{self._next('topic')} {title}", 2, anchor, new_page)

    def heading(self, text: str, level: int = 3, anchor: str = "", new_page: bool = False) -> None:
        anchor = anchor or f"heading{self._next('anchor')}"
        self.parts.append(Heading(" ".join(printable(text).split()), level, anchor, new_page))

    def text(self, text: str | None, style: str = "body") -> None:
        """Nothing is added for no text."""
        if text:
            self.parts.append(Paragraph(printable(text), style))

    def items(self, texts: Iterable[str], style: str = "item", first: int | None = None) -> None:
        if kept := tuple(printable(text) for text in texts if text):
            self.parts.append(Items(kept, style, first))

    def table(
        self,
        caption: str,
        header: Sequence[str],
        rows: Iterable[Sequence[CellLike]],
        shares: Sequence[float] = (),
        least: float = 0.0,
    ) -> None:
        """Columns are as wide as their ``shares``, or else as their text needs. A table with no rows is left out."""
        body = tuple(tuple(map(_table_cell, row)) for row in rows)
        if not body:
            return
        top = tuple(TableCell(printable(text), bold=True, tint=HEADER_TINT) for text in header)
        shares = shares or _fitted(top, body, self.width)
        widths = tuple(self.width * share / sum(shares) for share in shares)
        self.parts.append(Tabulation(self._numbered("Table", caption), top, body, widths, least))

    def figure(self, figure: Figure, caption: str) -> None:
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=_FIGURE_DPI, pil_kwargs={"compress_level": 1})
        width, height = figure.get_size_inches() * MILLIMETRES_AN_INCH
        self.parts.append(Picture(png.getvalue(), float(width), float(height), self._numbered("Figure", caption)))

    def _numbered(self, kind: str, caption: str) -> str:
        return caption and f"{kind} {self._next(kind)}. {printable(caption)}"


def _table_cell(cell: CellLike) -> TableCell:
    if isinstance(cell, str):
        return TableCell(printable(cell))
    return TableCell(printable(cell.text), cell.bold, cell.tint, cell.page_of)


def _room(cell: TableCell, text: str) -> float:
    wide = len(text) if cell.bold else sum(letter.isupper() or letter in "%mw" for letter in text)
    return _LETTER * len(text) + (_WIDE_LETTER - _LETTER) * wide + 2 * CELL_PAD + 1


def _fitted(header: tuple[TableCell, ...], rows: tuple[tuple[TableCell, ...], ...], width: float) -> list[float]:
    """Each column has room for its longest word. Short cells then get a line each, and long ones share the rest."""
    least, wanted = [], []
    for place, cells in enumerate(zip(*rows)):
        worded = (*cells, *header[place : place + 1])
        words = [_room(cell, word[:_LONGEST_WORD]) for cell in worded for word in cell.text.split()]
        least.append(max(words, default=4 * _LETTER))
        wanted.append(max(least[-1], *(_room(cell, line) for cell in cells for line in cell.text.split("\n"))))
    if sum(wanted) <= width:
        return [each + (width - sum(wanted)) / len(wanted) for each in wanted]
    spare = max(width - sum(least), 0.0)
    for done, place in enumerate(sorted(range(len(least)), key=lambda at: wanted[at] - least[at])):
        given = min(wanted[place] - least[place], spare / (len(least) - done))
        least[place] += given
        spare -= given
    return least
