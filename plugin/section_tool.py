"""The map tool that draws, opens and moves sections."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from qgis.core import QgsPointLocator
from qgis.gui import QgsMapMouseEvent, QgsSnapIndicator
from qgis.PyQt.QtCore import Qt, pyqtSignal
from shapely.geometry import LineString, Point

from ..engine.arrays import Array
from .keys import SketchTool
from .map_link import MapLink, show_line
from .study import Study

#: Pixels within which a click finds a section. Twice as many find one of its vertices.
_NEAR = 5
#: Pixels that the cursor must move for a drag.
_DRAG = 4
#: Pixels within which a second click is part of a double click.
_DOUBLE_CLICK = 2


class _Grab(NamedTuple):
    """A section under a pressed button, and where the press was, in the canvas's CRS."""

    name: str
    line: Array
    start: Array


class SectionTool(SketchTool):
    """Left clicks add points, a right click ends and Esc cancels.

    A section is opened by a click and moved by a drag.
    """

    #: The line so far, in the DEM's CRS; None when nothing is being drawn.
    sketched = pyqtSignal(object)

    def __init__(self, link: MapLink, study: Study) -> None:
        super().__init__(link.canvas)
        self._link, self._study = link, study
        self._points: list[Array] = []
        self._grabbed: _Grab | None = None
        self._band = link.band("#D55E00", 2)
        self._snap = QgsSnapIndicator(link.canvas)

    def remove(self) -> None:
        """Take the tool and its line off the canvas."""
        super().remove()
        self.canvas().scene().removeItem(self._band)

    def deactivate(self) -> None:
        self._snap.setMatch(QgsPointLocator.Match())
        super().deactivate()

    def reset(self) -> None:
        """Drop the line that is being drawn or dragged."""
        self._points, self._grabbed = [], None
        self._sketch([])

    def take_back(self) -> None:
        self._points, self._grabbed = self._points[:-1], None
        self._sketch(self._points)

    def _sketch(self, points: Array | list[Array]) -> None:
        show_line(self._band, points)
        self.sketched.emit(self._link.to_dem(np.array(points)) if len(points) > 1 else None)

    def _snapped(self, event: QgsMapMouseEvent) -> Array:
        point = event.snapPoint()
        self._snap.setMatch(event.mapPointMatch())
        return np.array([point.x(), point.y()])

    def _dragged(self, event: QgsMapMouseEvent) -> Array | None:
        """The grabbed line with the nearest vertex, or all of it, moved to the cursor; None for a mere click."""
        if self._grabbed is None:
            return None
        _, line, start = self._grabbed
        pixel = self.canvas().mapUnitsPerPixel()
        shift = _place(event) - start
        if np.hypot(*shift) < _DRAG * pixel:
            return None
        gaps = np.hypot(*(line - start).T)
        if gaps.min() < 2 * _NEAR * pixel:
            moved = line.copy()
            moved[gaps.argmin()] = self._snapped(event)
            return moved
        return line + shift

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if (
            event.button() != Qt.MouseButton.LeftButton
            or self._points
            or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            return
        lines = {name: self._link.to_canvas(self._study.points_of(name)) for name in self._study.sections}
        gaps = {name: LineString(line).distance(Point(_place(event))) for name, line in lines.items() if len(line) > 1}
        name = min(gaps, key=gaps.__getitem__, default=None)
        if name is not None and gaps[name] <= _NEAR * self.canvas().mapUnitsPerPixel():
            self._grabbed = _Grab(name, lines[name], _place(event))

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        dragged = self._dragged(event)
        if dragged is not None:
            self._sketch(dragged)
        elif self._grabbed is None:
            point = self._snapped(event)
            if self._points:
                self._sketch([*self._points, point])

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        grabbed, points = self._grabbed, self._points
        dragged = self._dragged(event)
        if event.button() == Qt.MouseButton.LeftButton and grabbed is None:
            point = self._snapped(event)
            if not points or np.hypot(*(point - points[-1])) > _DOUBLE_CLICK * self.canvas().mapUnitsPerPixel():
                points.append(point)
                if len(points) == 1:  # the line is placed while the finger moves to the right button
                    self._study.prepare(self._link.to_dem(point[None])[0])
            return
        if event.button() not in (Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton):
            return
        if grabbed is not None and grabbed.name in self._study.sections and event.button() == Qt.MouseButton.LeftButton:
            self._study.open(grabbed.name)
            if dragged is not None:
                self._study.recompute(grabbed.name, self._link.to_dem(dragged))
        elif points:
            self._study.draw(self._link.to_dem(np.array(points)))
        self.reset()  # last, so that the profile of a line that is now being checked stays on show


def _place(event: QgsMapMouseEvent) -> Array:
    return np.array([event.originalMapPoint().x(), event.originalMapPoint().y()])
