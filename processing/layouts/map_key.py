"""The key to the numbered findings, beside the map. Lengths are millimetres."""

from __future__ import annotations

import re

from qgis.core import QgsLayoutMeasurement, QgsPrintLayout
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...engine.document.exhibit import Exhibit
from ...engine.document.outcome import cause_of
from ...engine.document.plain import counted, state_of, verdict_words
from ...engine.results.layer import Row
from .map_symbols import NUMBER_COLOURS
from .map_text import Box, add_label, text_height

#: On A4: the box of a number, the gap between entries, and the size of their text in points.
_CHIP, _GAP, _POINTS = (4.4, 3.0), 0.7, 6.0


def add_key(layout: QgsPrintLayout, exhibit: Exhibit, box: Box, zoom: float) -> None:
    """The most urgent have their cause, as far as there is room. The rest have their names, in two columns."""
    left, top, width, height = box
    bottom, findings = top + height, exhibit.findings
    indent, gap, points, small = (_CHIP[0] + 1.2) * zoom, _GAP * zoom, _POINTS * zoom, (_POINTS - 0.7) * zoom
    titles = [f"{row['name']}: {verdict_words(row).lower()}" for row in findings]
    causes = [re.split(r"(?<=\.) (?=[A-Z])", cause_of(exhibit, row))[0] for row in findings]
    heads = [max(text_height(text, points, True, width - indent), _CHIP[1] * zoom) for text in titles]
    bodies = [text_height(text, small, False, width - indent) for text in causes]
    briefs = [
        max(text_height(row["name"], small, False, width / 2 - indent), _CHIP[1] * zoom) + gap for row in findings
    ]

    def needed(full: int) -> float:
        pairs = (max(briefs[at : at + 2]) for at in range(full, len(findings), 2))
        return sum(heads[:full]) + sum(bodies[:full]) + 2 * gap * full + sum(pairs)

    full = next((count for count in range(len(findings), 0, -1) if needed(count) <= height), 0)
    for row, title, cause, head, body in zip(findings[:full], titles, causes, heads, bodies):
        _add_entry(layout, row, title, (left, top, width, head), zoom, points, bold=True)
        add_label(layout, f"Cause {row['number']}", cause, (left + indent, top + head, width - indent, body), small)
        top += head + body + 2 * gap
    # The names run down one column and then down the other, and any that are left over are counted.
    rest, is_short = list(zip(findings, briefs))[full:], needed(full) > height
    half = min(sum(briefs[full:]) / 2, bottom - top)
    floor, column, y = bottom - (_CHIP[1] * zoom if is_short else -gap), 0, top
    for done, (row, step) in enumerate(rest):
        if column == 0 and (y - top >= half - 1e-6 or y + step > floor):
            column, y = 1, top
        if y + step > floor:
            words = f"The report lists {counted(len(rest) - done, 'more finding')}."
            add_label(layout, "More findings", words, (left, floor, width, _CHIP[1] * zoom), small, bold=True)
            return
        _add_entry(layout, row, row["name"], (left + column * width / 2, y, width / 2, step - gap), zoom, small)
        y += step


def _add_entry(
    layout: QgsPrintLayout, finding: Row, text: str, box: Box, zoom: float, points: float, bold: bool = False
) -> None:
    (left, top, width, height), number = box, finding["number"]
    tint, ink = NUMBER_COLOURS[state_of(finding)]
    chip_box = (left, top, _CHIP[0] * zoom, _CHIP[1] * zoom)
    chip = add_label(layout, f"Number {number}", str(number), chip_box, _POINTS * zoom, True, ink)
    chip.setHAlign(Qt.AlignmentFlag.AlignHCenter)
    chip.setVAlign(Qt.AlignmentFlag.AlignVCenter)
    chip.setBackgroundEnabled(True)
    chip.setBackgroundColor(QColor(tint))
    chip.setFrameEnabled(True)
    chip.setFrameStrokeWidth(QgsLayoutMeasurement(0.1))
    indent = (_CHIP[0] + 1.2) * zoom
    label = add_label(layout, f"Finding {number}", text, (left + indent, top, width - indent, height), points, bold)
    label.setVAlign(Qt.AlignmentFlag.AlignVCenter)
