"""Work the plugin as a person does, inside the QGIS desktop program."""

import time

from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QObject, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialog

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class Driver:
    def __init__(self, iface, folder):
        self.iface, self.folder, self.canvas, self.project = iface, folder, iface.mapCanvas(), QgsProject.instance()
        QgsApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        iface.mainWindow().showNormal()
        iface.mainWindow().setGeometry(0, 0, 1366, 768)
        self.find("Browser").hide()
        self.pause(0.2)

    def find(self, name):
        found = self.iface.mainWindow().findChild(QObject, name)
        assert found is not None, name
        return found

    @property
    def study(self):
        return self.find("highwallDock").study

    @property
    def verdict(self):
        return self.find("highwallVerdict").text()

    def pause(self, seconds):
        end = time.time() + seconds
        self.until(lambda: time.time() > end)

    def until(self, condition, patience=90):
        deadline = time.time() + patience
        while not condition():
            assert time.time() < deadline, f"timed out; the dock says: {self.verdict}; the bar says: {self.messages()}"
            loop = QEventLoop()  # idle as QGIS does, leaving Python free for the worker
            QTimer.singleShot(20, loop.quit)
            loop.exec()

    def settle(self):
        """Until the checks, and then the comparison of inputs, are over."""
        self.until(lambda: not self.study.is_busy)
        self.pause(0.45)
        self.until(lambda: not QgsApplication.taskManager().countActiveTasks())
        self.pause(0.05)

    def messages(self):
        return [item.text() for item in self.iface.messageBar().items() if item.title() == "Highwall"]

    def pixel(self, point):
        at = self.canvas.getCoordinateTransform().transform(QgsPointXY(*point))
        return QPoint(round(at.x()), round(at.y()))

    def move(self, widget, pixel, buttons=Qt.MouseButton.NoButton):
        QgsApplication.sendEvent(
            widget,
            QMouseEvent(
                QEvent.Type.MouseMove, QPointF(pixel), Qt.MouseButton.NoButton, buttons, Qt.KeyboardModifier.NoModifier
            ),
        )

    def hover(self, point):
        self.move(self.canvas.viewport(), self.pixel(point))

    def click(self, point, button=LEFT):
        self.hover(point)
        QTest.mouseClick(self.canvas.viewport(), button, pos=self.pixel(point))

    def draw(self, *points):
        for point in points:
            self.click(point)
        self.click(points[-1], RIGHT)

    def drag(self, start, end):
        QTest.mousePress(self.canvas.viewport(), LEFT, pos=self.pixel(start))
        self.move(self.canvas.viewport(), self.pixel(end), LEFT)
        QTest.mouseRelease(self.canvas.viewport(), LEFT, pos=self.pixel(end))

    def press(self, name, answer=None):
        """``answer`` deals with the dialog that the button opens."""

        def reply():
            dialog = next(
                (each for each in QgsApplication.topLevelWidgets() if isinstance(each, QDialog) and each.isVisible()),
                None,
            )
            if dialog is None:
                QTimer.singleShot(100, reply)
                return
            try:
                answer(dialog)
            finally:
                if dialog.isVisible():
                    dialog.close()

        if answer is not None:
            QTimer.singleShot(300, reply)
        QTest.mouseClick(self.find(name), LEFT)

    def tab(self, title, tabs="highwallTabs"):
        """Click the tab with this title, less any count. ``tabs`` may be highwallViews or highwallDetails."""
        bar = self.find(tabs).tabBar()
        number = [bar.tabText(each).split(" (")[0] for each in range(bar.count())].index(title)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(number).center())
        assert bar.currentIndex() == number, f"{title} cannot be reached"
        self.pause(0.02)

    def tab_title(self, tabs="highwallTabs"):
        found = self.find(tabs)
        return found.tabText(found.currentIndex())

    def cells(self, name):
        """A table's rows, as text."""
        table = self.find(name)
        return [[table.item(row, c).text() for c in range(table.columnCount())] for row in range(table.rowCount())]

    def click_row(self, name, row, double=False):
        table = self.find(name)
        assert table.isVisible(), name
        table.scrollToItem(table.item(row, 0))
        middle = table.visualItemRect(table.item(row, 0)).center()
        QTest.mouseClick(table.viewport(), LEFT, pos=middle)
        if double:
            QTest.mouseDClick(table.viewport(), LEFT, pos=middle)

    def click_heading(self, name, title):
        table = self.find(name)
        header = table.horizontalHeader()
        column = [table.horizontalHeaderItem(c).text().split("\n")[0] for c in range(header.count())].index(title)
        table.scrollToItem(table.item(0, column))
        across = header.sectionViewportPosition(column) + header.sectionSize(column) // 2
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(across, header.height() // 2))

    def keys(self, name, key):
        """Ctrl and a key, which go first to QGIS's own shortcuts."""
        self.find(name).setFocus()
        QTest.keyClick(self.find(name), key, Qt.KeyboardModifier.ControlModifier)

    def on_profile(self, point, name="highwallProfile"):
        """The widget that shows a profile, and its pixel at a distance and an elevation."""
        profile = self.find(name)
        x, y = profile.axes.transData.transform(point) / profile.devicePixelRatioF()
        return profile.plot.canvas, QPoint(round(x), profile.plot.canvas.height() - round(y))

    def scroll(self, widget, pixel, notches):
        at, none = QPointF(pixel), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
        event = QWheelEvent(at, at, QPoint(), QPoint(0, 120 * notches), *none, Qt.ScrollPhase.NoScrollPhase, False)
        QgsApplication.sendEvent(widget, event)

    def type(self, name, text):
        field = self.find(name)
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def rows(self, title):
        """As a person sees them in the attribute table."""
        (layer,) = self.project.mapLayersByName(title)
        return list(layer.getFeatures())

    def shot(self, name, widget=None):
        self.pause(0.1)
        self.until(lambda: not self.canvas.isDrawing())
        self.pause(0.1)
        (widget or self.iface.mainWindow()).grab().save(f"{self.folder}/{name}.png")
