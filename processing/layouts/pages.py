"""Flow plain text, tables and figures over the pages of a PDF. Lengths are millimetres."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.core import QgsLayoutExporter, QgsPrintLayout
from qgis.PyQt.QtCore import QMarginsF, QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from .fonts import font

MILLIMETRES_AN_INCH = 25.4
_DPI = 300
#: Dots in a millimetre.
_DOT = _DPI / MILLIMETRES_AN_INCH
_MARGIN = 16.0
#: Between a cell's side and its text.
_PAD = 0.8
_WRAP = int(Qt.TextFlag.TextWordWrap)


def _rectangle(x: float, y: float, width: float, height: float) -> QRectF:
    return QRectF(x * _DOT, y * _DOT, width * _DOT, height * _DOT)


class Pages:
    """Text is never parsed as markup, so users' names stay as they are. ``y`` is where the next thing goes."""

    def __init__(self, path: str, size: tuple[float, float], title: str) -> None:
        self._size = size
        self._title = title
        self._number = 1
        self._continued = ""
        self._writer = QPdfWriter(path)
        self._writer.setResolution(_DPI)
        self._writer.setTitle(title)
        self._writer.setCreator("Highwall")
        self._orient(QPageLayout.Orientation.Portrait)
        self._painter = QPainter()
        if not self._painter.begin(self._writer):
            raise OSError("the PDF could not be opened")
        self.width = size[0] - 2 * _MARGIN
        self._floor = size[1] - _MARGIN - 2
        self.y = _MARGIN
        self._footer()

    def close(self) -> None:
        """Finish the file."""
        self._painter.end()

    def _orient(self, orientation: QPageLayout.Orientation) -> None:
        self._writer.setPageLayout(
            QPageLayout(QPageSize(QSizeF(*self._size), QPageSize.Unit.Millimeter), orientation, QMarginsF())
        )

    def _footer(self) -> None:
        self._painter.setFont(font(7))
        self._painter.setPen(QColor("#555555"))
        line = _rectangle(_MARGIN, self._size[1] - _MARGIN + 3, self.width, 5)
        title = self._painter.fontMetrics().elidedText(
            self._title, Qt.TextElideMode.ElideRight, int(0.85 * line.width())
        )
        self._painter.drawText(line, int(Qt.AlignmentFlag.AlignLeft), title)
        self._painter.drawText(line, int(Qt.AlignmentFlag.AlignRight), f"Page {self._number}")

    def new_page(self, continued: str = "") -> None:
        """``continued`` heads any pages that this one runs over onto."""
        self._continued = continued
        self._orient(QPageLayout.Orientation.Portrait)
        self._writer.newPage()
        self._number += 1
        self.y = _MARGIN
        self._footer()

    def need(self, height: float) -> bool:
        """Start a new page unless this much room is left. Returns whether it did."""
        short = self.y + height > self._floor and self.y > _MARGIN
        if short:
            self.new_page(self._continued)
            if self._continued:
                self.text(self._continued, 10, bold=True)
        return short

    def layout_page(self, layout: QgsPrintLayout) -> None:
        """A print layout of the same paper, turned on its side."""
        self._orient(QPageLayout.Orientation.Landscape)
        self._writer.newPage()
        self._number += 1
        self.y = self._floor
        layout.renderContext().setDpi(_DPI)
        self._painter.save()
        QgsLayoutExporter(layout).renderPage(self._painter, 0)
        self._painter.restore()

    def _height(self, text: str, width: float, face: QFont) -> float:
        metrics = QFontMetricsF(face, self._writer)
        box = metrics.boundingRect(_rectangle(0, 0, width, 1e4), self._flags(text, width, face), text or " ")
        return float(box.height() / _DOT)

    def _flags(self, text: str, width: float, face: QFont) -> int:
        """A word too long for its cell, such as a path, is broken rather than cut off."""
        longest = max(text.split(), key=len, default="")
        fits = QFontMetricsF(face, self._writer).horizontalAdvance(longest) <= width * _DOT
        return _WRAP if fits else int(Qt.TextFlag.TextWrapAnywhere)

    def _draw(self, text: str, x: float, width: float, height: float, face: QFont, top: float) -> None:
        self._painter.setFont(face)
        self._painter.setPen(QColor("black"))
        self._painter.drawText(_rectangle(x, top, width, height), self._flags(text, width, face), text)

    def text(self, text: str, points: float = 8.5, bold: bool = False, after: float = 1.6) -> None:
        """A paragraph, kept whole on one page, with a gap ``after`` it."""
        height = self._height(text, self.width, font(points, bold))
        self.need(height)
        self._draw(text, _MARGIN, self.width, height + 1, font(points, bold), self.y)
        self.y += height + after

    def heading(self, text: str, points: float = 12) -> None:
        """Bold text that is never left alone at the foot of a page."""
        self.need(32)
        if self.y > _MARGIN:
            self.y += 3
        self.text(text, points, bold=True)

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        shares: Sequence[float],
        marked: Sequence[bool] = (),
        least: float = 0.0,
    ) -> None:
        """The header, if any, is repeated on each page.

        Columns are as wide as their ``shares``, rows at ``least`` so high, and ``marked`` rows bold.
        """
        widths = [self.width * share / sum(shares) for share in shares]

        def row_height(cells: Sequence[str], face: QFont) -> float:
            return max(
                least,
                *(self._height(cell, width - 2 * _PAD, face) + 2 * _PAD * 0.6 for cell, width in zip(cells, widths)),
            )

        def draw(cells: Sequence[str], face: QFont, shade: str | None) -> None:
            height, x = row_height(cells, face), _MARGIN
            if shade:
                self._painter.fillRect(_rectangle(x, self.y, self.width, height), QColor(shade))
            for cell, width in zip(cells, widths):
                self._draw(cell, x + _PAD, width - 2 * _PAD, height, face, self.y + _PAD * 0.6)
                x += width
            self.y += height
            self._painter.setPen(QPen(QColor("#AAAAAA"), 1))
            rule = _rectangle(_MARGIN, self.y, self.width, 0)
            self._painter.drawLine(rule.topLeft(), rule.topRight())

        for number, cells in enumerate(rows):
            face = font(7, bool(marked and marked[number]))
            is_first = number == 0
            header_room = 9 if is_first else 0
            turned = self.need(row_height(cells, face) + header_room)
            if header and (is_first or turned):
                draw(header, font(7, True), "#E4E4E4")
            draw(cells, face, None)
        self.y += 3

    def figure(self, figure: Figure) -> None:
        """At its own size, so that a stated scale holds on paper."""
        width, height = figure.get_size_inches() * MILLIMETRES_AN_INCH
        self.need(height)
        figure.set_dpi(190)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = bytes(canvas.buffer_rgba())
        image = QImage(pixels, *canvas.get_width_height(), QImage.Format.Format_RGBA8888)
        image = image.convertToFormat(QImage.Format.Format_RGB32)
        self._painter.drawImage(_rectangle(_MARGIN, self.y, width, height), image)
        self.y += height + 2
