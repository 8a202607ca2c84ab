"""The map tools that put joint stations and faults on the map, and open those that are there."""

from __future__ import annotations

from typing import ClassVar

import numpy as np
from qgis.core import QgsGeometry, QgsPointLocator, QgsPointXY
from qgis.gui import QgsMapMouseEvent, QgsSnapIndicator, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from shapely.geometry import LineString, Point

from ..engine.arrays import Array
from ..engine.errors import InputError
from ..engine.results.layer import Layer, Row
from ..processing.labels import tr
from .keys import SketchTool
from .map_link import MapLink, show_line
from .placed_layers import FAULTS, STATIONS, PlacedLayer, site_with
from .placed_styles import FAULT_COLOUR
from .placing_dialogs import DRAW_MORE, FaultDialog, Placing, StationDialog
from .study import Study

#: Pixels within which a click finds what is on the map already, and within which it is part of a double click.
_NEAR, _DOUBLE_CLICK = 7, 2


class _PlacingTool(SketchTool):
    """Its points are in the canvas's CRS. A click with Shift starts a new thing, however near another it is."""

    FORM: ClassVar[Layer]
    NAME_FIELD: ClassVar[str]
    DIALOG: ClassVar[type[StationDialog | FaultDialog]]

    def __init__(self, link: MapLink, study: Study) -> None:
        super().__init__(link.canvas)
        self._link, self._study = link, study
        self._placed = PlacedLayer(study, self.FORM)
        self._points: list[Array] = []
        self._dialog: StationDialog | FaultDialog | None = None
        self._band = link.band(FAULT_COLOUR, 2)
        self._start = QgsVertexMarker(link.canvas)
        self._start.setColor(QColor(FAULT_COLOUR))
        self._start.setPenWidth(2)
        self._start.hide()
        self._snap = QgsSnapIndicator(link.canvas)

    def remove(self) -> None:
        if self._dialog is not None:
            self._dialog.reject()
        super().remove()
        for item in (self._band, self._start):
            self.canvas().scene().removeItem(item)

    def deactivate(self) -> None:
        self._snap.setMatch(QgsPointLocator.Match())
        super().deactivate()

    def reset(self) -> None:
        self._points = []
        self._sketch([])

    def take_back(self) -> None:
        self._points = self._points[:-1]
        self._sketch(self._points)

    def _sketch(self, points: list[Array]) -> None:
        show_line(self._band, points)
        if points:
            self._start.setCenter(QgsPointXY(*points[0]))
        self._start.setVisible(bool(points))

    def _snapped(self, event: QgsMapMouseEvent) -> Array:
        point = event.snapPoint()
        self._snap.setMatch(event.mapPointMatch())
        return np.array([point.x(), point.y()])

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        point = self._snapped(event)
        if self._points and self._dialog is None:
            self._sketch([*self._points, point])

    def _open_what_is_at(self, event: QgsMapMouseEvent) -> bool:
        """Whether there was anything. A station is all the readings at one point."""
        layer, place = self._placed.layer, Point(event.originalMapPoint().x(), event.originalMapPoint().y())
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return False
        things: dict[object, tuple[list[Array], list[Row]]] = {}
        for row in self._placed.rows():
            corners = [self.toMapCoordinates(layer, QgsPointXY(each)) for each in row["geometry"].vertices()]
            if corners:
                key = row["fid"] if self.FORM is FAULTS else (corners[0].x(), corners[0].y(), row.get("station"))
                things.setdefault(key, ([np.array([each.x(), each.y()]) for each in corners], []))[1].append(row)

        def gap(thing: tuple[list[Array], list[Row]]) -> float:
            return float((LineString(thing[0]) if len(thing[0]) > 1 else Point(thing[0][0])).distance(place))

        nearest = min(things.values(), key=gap, default=None)
        if nearest is None or gap(nearest) > _NEAR * self.canvas().mapUnitsPerPixel():
            return False
        self._points = nearest[0]
        self._describe(nearest[1])
        return True

    def _describe(self, rows: list[Row]) -> None:
        """Open the dialog for the points, which are those of these rows or of a new thing."""

        def keep(kept: list[Row]) -> None:
            layer = self._placed.layer or self._placed.create(copy)
            corners = [self.toLayerCoordinates(layer, QgsPointXY(*each)) for each in points]
            place = (
                QgsGeometry.fromMultiPointXY(corners) if self.FORM is FAULTS else QgsGeometry.fromPointXY(corners[0])
            )
            removed = sorted(own - {row.get("fid") for row in kept})
            self._placed.save(layer, kept, removed, rows[0]["geometry"] if rows else place)

        points, own = self._points, {row["fid"] for row in rows}
        self._sketch(points)
        with self._study.reporting():
            on_dem = self._link.to_dem(np.array(points))
            if not site_with(self._study).grid.covers(on_dem).any() and not rows:
                raise InputError(tr("That is off the DEM; click on it."))
            self._placed.refuse_if_edited()
            copy = self._placed.copy_of_theirs()
            others = copy.rows if copy else [row for row in self._placed.rows() if row["fid"] not in own]
            taken = {row.get(self.NAME_FIELD) or "" for row in others}
            self._dialog = self.DIALOG(Placing(self._study, on_dem, rows, taken, copy, keep), self.canvas().window())
            self._dialog.finished.connect(self._described)
            self._dialog.open()
        if self._dialog is None and (rows or len(points) == 1):  # a trace is kept until what stopped it is mended
            self.reset()

    def _described(self, result: int) -> None:
        self._dialog = None
        if result != DRAW_MORE:
            self.reset()
        self.canvas().setFocus()


class StationTool(_PlacingTool):
    """A click adds a station, or opens the one that is there."""

    FORM, NAME_FIELD, DIALOG = STATIONS, "station", StationDialog

    def hint(self) -> str:
        return tr("Click where the joints were measured. Click a station that you added to edit or remove it.")

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._dialog is None and not self._open_what_is_at(event):
            self._points = [self._snapped(event)]
            self._describe([])


class FaultTool(_PlacingTool):
    """Left clicks give a point or a trace, and a right click ends it. A click on a fault opens it."""

    FORM, NAME_FIELD, DIALOG = FAULTS, "name", FaultDialog

    def hint(self) -> str:
        return tr("Click one point of the fault, or each bend of its trace, then right-click.")

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if self._dialog is not None:
            return
        if event.button() == Qt.MouseButton.RightButton and self._points:
            self._describe([])
        elif event.button() == Qt.MouseButton.LeftButton and (self._points or not self._open_what_is_at(event)):
            point, pixel = self._snapped(event), self.canvas().mapUnitsPerPixel()
            if not self._points or np.hypot(*(point - self._points[-1])) > _DOUBLE_CLICK * pixel:
                self._points.append(point)
                self._sketch(self._points)
