"""The keys of the tool that draws sections."""

from types import SimpleNamespace

import numpy as np


def test_backspace_takes_back_a_point_and_goes_no_further(qgis_application):
    from qgis.gui import QgsMapCanvas, QgsRubberBand
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtTest import QTest

    from highwall.plugin.section_tool import SectionTool

    canvas, passed_on = QgsMapCanvas(), []
    tool = SectionTool(SimpleNamespace(canvas=canvas, band=lambda *_: QgsRubberBand(canvas), to_dem=np.array), None)
    canvas.setMapTool(tool)
    # QGIS deletes the selected features on this signal, if the event is still accepted.
    canvas.keyPressed.connect(lambda event: passed_on.append(event.isAccepted()))
    tool._points = [np.zeros(2), np.ones(2)]
    for left in (1, 0, 0):
        QTest.keyClick(canvas, Qt.Key.Key_Backspace)
        assert (len(tool._points), any(passed_on)) == (left, False)
    tool.remove()
