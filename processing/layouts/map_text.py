"""Labels on the map's sheet, whose text stays text. Lengths are millimetres."""

from __future__ import annotations

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF

from .fonts import font

#: Left, top, width and height.
Box = tuple[float, float, float, float]


def text_height(text: str, points: float, bold: bool, width: float) -> float:
    """What wrapped text needs, with a little to spare. Qt measures small type badly, so it is enlarged."""
    pixels = 200
    large = font(points, bold)
    large.setPixelSize(pixels)
    millimetres_a_pixel = points * 25.4 / 72 / pixels
    room = QRectF(0, 0, 0.95 * width / millimetres_a_pixel, 1e6)
    box = QFontMetricsF(large).boundingRect(room, int(Qt.TextFlag.TextWordWrap), text)
    return float(box.height() * millimetres_a_pixel * 1.06)


def place(layout: QgsPrintLayout, item: QgsLayoutItem, name: str, box: Box) -> None:
    layout.addLayoutItem(item)
    item.setId(name)
    item.attemptMove(QgsLayoutPoint(*box[:2]))
    item.attemptResize(QgsLayoutSize(*box[2:]))


def add_label(
    layout: QgsPrintLayout, name: str, text: str, box: Box, points: float, bold: bool = False, colour: str = "#000000"
) -> QgsLayoutItemLabel:
    """Text that QGIS might read as an expression, or fill in, is given as a variable of the layout."""
    if "[%" in text or "$CURRENT_DATE" in text:
        variable = f"highwall_{name.lower().replace(' ', '_')}"
        QgsExpressionContextUtils.setLayoutVariable(layout, variable, text)
        text = f"[% @{variable} %]"
    label = QgsLayoutItemLabel(layout)
    place(layout, label, name, box)
    label.setText(text)
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        look = QgsTextFormat.fromQFont(font(points, bold))
        look.setColor(QColor(colour))
        label.setTextFormat(look)
    else:
        label.setFont(font(points, bold))
        label.setFontColor(QColor(colour))
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    return label
