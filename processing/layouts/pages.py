"""Write a report as a PDF. It is laid out first, so that every page number is known. Lengths are millimetres."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsLayoutExporter, QgsPrintLayout
from qgis.PyQt.QtCore import QMarginsF, QPointF, QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from ...engine.document.parts import (
    CELL_PAD,
    FOOTER_COLOUR,
    MARGIN,
    RULE_COLOUR,
    STYLES,
    Contents,
    Document,
    Heading,
    Items,
    Paragraph,
    Part,
    Picture,
    TableCell,
    Tabulation,
    TextStyle,
)
from .fonts import DOT, DPI, Typeface

#: A heading or a caption starts a new page unless this much can follow it.
_KEPT_WITH = 20.0
#: A table no higher than this is kept on one page.
_SHORT_TABLE = 60.0
#: A paragraph of no more lines than this is kept on one page.
_SHORT_PARAGRAPH = 8
#: Between a tinted paragraph's box and its text.
_BOX_PAD = 1.5
_FOOTER = TextStyle(7, colour=FOOTER_COLOUR)
_BOLD_CELL = TextStyle(STYLES["cell"].points, bold=True)


def _rectangle(x: float, y: float, width: float, height: float) -> QRectF:
    return QRectF(x * DOT, y * DOT, width * DOT, height * DOT)


class Pages:
    """Text is never parsed as markup, so users' text stays as it is. ``numbers`` has the page of each anchor."""

    def __init__(self, path: str, document: Document) -> None:
        self._document = document
        self._writer = QPdfWriter(path)
        self._writer.setResolution(DPI)
        self._writer.setTitle(document.title)
        self._writer.setCreator("Highwall")
        self._painter = QPainter()
        self._faces: dict[TextStyle, Typeface] = {}
        self._floor = document.page[1] - MARGIN
        self._marks: list[Callable[[], None]] = []
        #: What to paint on each page. The map's page has None.
        self._pages: list[list[Callable[[], None]] | None] = [self._marks]
        self._y = MARGIN
        self.numbers: dict[str, int] = {}
        for part, following in zip(document.parts, [*document.parts[1:], None]):
            self._add(part, following)

    def write(self, survey_map: QgsPrintLayout, progress: Callable[[float], None]) -> None:
        """``survey_map`` is on the same paper, turned on its side."""
        size, painter = QPageSize(QSizeF(*self._document.page), QPageSize.Unit.Millimeter), self._painter
        self._writer.setPageLayout(QPageLayout(size, QPageLayout.Orientation.Portrait, QMarginsF()))
        if not painter.begin(self._writer):
            raise OSError("the PDF could not be opened")
        try:
            for number, marks in enumerate(self._pages, 1):
                progress(number / len(self._pages))
                if number > 1:
                    turn = QPageLayout.Orientation.Landscape if marks is None else QPageLayout.Orientation.Portrait
                    self._writer.setPageLayout(QPageLayout(size, turn, QMarginsF()))
                    self._writer.newPage()
                if marks is None:
                    survey_map.renderContext().setDpi(DPI)
                    painter.save()
                    QgsLayoutExporter(survey_map).renderPage(painter, 0)
                    painter.restore()
                for mark in marks or ():
                    mark()
                self._footer(number, is_sideways=marks is None)
        finally:
            painter.end()

    def _face(self, style: TextStyle) -> Typeface:
        if style not in self._faces:
            self._faces[style] = Typeface(style.points, style.bold, self._writer)
        return self._faces[style]

    def _paint(self, text: str, x: float, top: float, style: TextStyle) -> None:
        face = self._face(style)
        self._painter.setFont(face.font)
        self._painter.setPen(QColor(style.colour))
        self._painter.drawText(QPointF(x * DOT, (top + face.ascent) * DOT), text)

    def _paint_page_of(self, anchor: str, x: float, top: float, style: TextStyle, to_left: bool = False) -> None:
        text = str(self.numbers[anchor])
        self._paint(text, x - (self._face(style).width(text) if to_left else 0), top, style)

    def _paint_rule(self, start: float, end: float, y: float, dash: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        self._painter.setPen(QPen(QColor(RULE_COLOUR), 2, dash))
        self._painter.drawLine(QPointF(start * DOT, y * DOT), QPointF(end * DOT, y * DOT))

    def _paint_picture(self, picture: Picture, top: float) -> None:
        image = QImage.fromData(picture.png).convertToFormat(QImage.Format.Format_RGB32)
        self._painter.drawImage(_rectangle(MARGIN, top, picture.width, picture.height), image)

    def _footer(self, number: int, is_sideways: bool) -> None:
        width, height = self._document.page[:: -1 if is_sideways else 1]
        top, text = height - (7 if is_sideways else 15), f"Page {number} of {len(self._pages)}"
        self._paint(self._document.footer, MARGIN, top, _FOOTER)
        self._paint(text, width - MARGIN - self._face(_FOOTER).width(text), top, _FOOTER)

    def _tint(self, colour: str, x: float, width: float, height: float) -> None:
        if colour:
            self._marks.append(partial(self._painter.fillRect, _rectangle(x, self._y, width, height), QColor(colour)))

    def _new_page(self) -> None:
        if self._marks or self._pages[-1] is None:
            self._marks = []
            self._pages.append(self._marks)
        self._y = MARGIN

    def _need(self, height: float) -> bool:
        """Start a new page unless this much room is left. Returns whether it did."""
        is_short = self._y + height > self._floor and self._y > MARGIN
        if is_short:
            self._new_page()
        return is_short

    def _add(self, part: Part, following: Part | None) -> None:
        if isinstance(part, Heading):
            style = STYLES[f"heading{part.level}"]
            if part.new_page:
                self._new_page()
            self._need(style.before + 2 * self._face(style).leading + self._opening(following))
            self.numbers[part.anchor] = len(self._pages)
            self._text(part.text, style)
        elif isinstance(part, Paragraph):
            if part.style == "caption":
                self._need(_KEPT_WITH / 2)
            self._text(part.text, STYLES[part.style])
        elif isinstance(part, Items):
            for place, text in enumerate(part.texts):
                self._text(text, STYLES[part.style], "•" if part.first is None else f"{part.first + place}.")
            self._y += STYLES[part.style].after
        elif isinstance(part, Tabulation):
            self._table(part)
        elif isinstance(part, Picture):
            self._need(self._opening(part))
            self._marks.append(partial(self._paint_picture, part, self._y + 1))
            self._y += part.height + 1
            self._text(part.caption, STYLES["figure_caption"])
        elif isinstance(part, Contents):
            self._contents(part)
        else:
            self._pages.append(None)
            self._y = self._floor

    def _opening(self, part: Part | None) -> float:
        """The room that a part needs to begin on this page."""
        if isinstance(part, Picture):
            return part.height + 9
        if isinstance(part, Tabulation):
            heights = [self._row_height(part, cells) for cells in filter(None, (part.header, *part.rows))]
            return (8 if part.caption else 0) + sum(heights if sum(heights) <= _SHORT_TABLE else heights[:3])
        return _KEPT_WITH * (2 if isinstance(part, Heading) and not part.new_page else 1)

    def _text(self, text: str, style: TextStyle, mark: str = "") -> None:
        """A paragraph of any length. ``mark`` is its bullet or its number."""
        face, pad = self._face(style), _BOX_PAD if style.tint else 0.0
        indent = max(style.indent, face.width(f"{mark} ")) if mark else pad
        lines = face.wrapped(text, self._document.width - indent - pad)
        if self._marks or style is STYLES["title"]:
            self._y += style.before
        self._need(face.leading * (len(lines) if len(lines) <= _SHORT_PARAGRAPH or style.tint else 2) + 2 * pad)
        self._tint(style.tint, MARGIN, self._document.width, face.leading * len(lines) + 2 * pad)
        self._y += pad
        if mark:
            self._marks.append(partial(self._paint, mark, MARGIN, self._y, style))
        for line in lines:
            self._need(face.leading)
            self._marks.append(partial(self._paint, line, MARGIN + indent, self._y, style))
            self._y += face.leading
        self._y += pad + style.after

    def _contents(self, contents: Contents) -> None:
        self._new_page()
        self._text(contents.title, STYLES["heading1"])
        right = MARGIN + self._document.width
        for heading in self._document.listed:
            style = STYLES[f"contents{heading.level}"]
            face, left = self._face(style), MARGIN + style.indent
            self._y += style.before
            for line in face.wrapped(heading.text, right - left - 15):
                self._need(face.leading)
                self._marks.append(partial(self._paint, line, left, self._y, style))
                self._y += face.leading
            top = self._y - face.leading
            dots = (left + face.width(line) + 1.5, right - 8, top + face.ascent, Qt.PenStyle.DotLine)
            self._marks.append(partial(self._paint_rule, *dots))
            self._marks.append(partial(self._paint_page_of, heading.anchor, right, top, style, True))
            self._y += style.after

    def _lines(self, table: Tabulation, cells: tuple[TableCell, ...]) -> list[list[str]]:
        return [
            self._face(_BOLD_CELL if cell.bold else STYLES["cell"]).wrapped(cell.text, width - 2 * CELL_PAD)
            for cell, width in zip(cells, table.widths)
        ]

    def _row_height(self, table: Tabulation, cells: tuple[TableCell, ...]) -> float:
        count = max(map(len, self._lines(table, cells)))
        return max(table.least, count * self._face(STYLES["cell"]).leading + CELL_PAD)

    def _table(self, table: Tabulation) -> None:
        self._need(self._opening(table))
        if table.caption:
            self._text(table.caption, STYLES["caption"])
        if table.header:
            self._row(table, table.header)
        for cells in table.rows:
            if self._need(self._row_height(table, cells)) and table.header:
                self._row(table, table.header)
            self._row(table, cells)
        self._y += 3

    def _row(self, table: Tabulation, cells: tuple[TableCell, ...]) -> None:
        """One that is higher than a page runs on to the next."""
        columns, leading = self._lines(table, cells), self._face(STYLES["cell"]).leading
        while any(columns):
            count = min(max(map(len, columns)), max(int((self._floor - self._y - CELL_PAD) / leading + 1e-6), 1))
            height, x, top = max(table.least, count * leading + CELL_PAD), MARGIN, self._y + CELL_PAD / 2
            for cell, lines, width in zip(cells, columns, table.widths):
                style = _BOLD_CELL if cell.bold else STYLES["cell"]
                self._tint(cell.tint, x, width, height)
                if cell.page_of:
                    self._marks.append(partial(self._paint_page_of, cell.page_of, x + CELL_PAD, top, style))
                for place, line in enumerate(lines[:count]):
                    self._marks.append(partial(self._paint, line, x + CELL_PAD, top + place * leading, style))
                x += width
            self._y += height
            self._marks.append(partial(self._paint_rule, MARGIN, x, self._y))
            columns = [lines[count:] for lines in columns]
            if any(columns):
                self._new_page()
