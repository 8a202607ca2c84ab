"""The typeface of the map and the report."""

from __future__ import annotations

from qgis.PyQt.QtGui import QFont, QFontMetricsF, QPaintDevice

DPI = 300
#: The report's dots in a millimetre.
DOT = DPI / 25.4


def font(points: float, bold: bool = False) -> QFont:
    """The application's font, set so that every word in a PDF can be searched for."""
    made = QFont()
    made.setPointSizeF(points)
    made.setBold(bold)
    # Any letter spacing switches off ligatures, which would hide words such as "off" from a search.
    made.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, 0.02)
    return made


class Typeface:
    """A font as measured on the report's pages, in millimetres."""

    def __init__(self, points: float, bold: bool, device: QPaintDevice) -> None:
        self.font = font(points, bold)
        self._metrics = QFontMetricsF(self.font, device)
        self._widths: dict[str, float] = {}
        self.ascent = self._metrics.ascent() / DOT
        #: From one line to the next.
        self.leading = 1.25 * points * 25.4 / 72

    def width(self, text: str) -> float:
        if text not in self._widths:
            self._widths[text] = self._metrics.horizontalAdvance(text) / DOT
        return self._widths[text]

    def wrapped(self, text: str, width: float) -> list[str]:
        """Lines that fit. A word too long for one, such as a path, is broken rather than cut off."""
        lines = []
        for given in text.split("\n"):
            line, used = "", 0.0
            for word in given.split(" "):
                is_long = self.width(word) > width
                for place, piece in enumerate(word if is_long else [word]):
                    gap = " " if line and not place else ""
                    if line and used + self.width(gap) + self.width(piece) > width:
                        lines.append(line)
                        line, used, gap = "", 0.0, ""
                    line += gap + piece
                    used += self.width(gap) + self.width(piece)
            lines.append(line)
        return lines
