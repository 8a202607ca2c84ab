"""The typeface of the map and the report."""

from __future__ import annotations

from qgis.PyQt.QtGui import QFont


def font(points: float, bold: bool = False) -> QFont:
    """The application's font, set so that every word in a PDF can be searched for."""
    made = QFont()
    made.setPointSizeF(points)
    made.setBold(bold)
    # Any letter spacing switches off ligatures, which would hide words such as "off" from a search.
    made.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, 0.02)
    return made
