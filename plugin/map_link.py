"""Sections on the map canvas: their coordinates there, and the mark on the one on show."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsPointXY, QgsRectangle, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtGui import QColor

from ..engine.arrays import Array
from .study import Study

#: Stands for a coordinate that cannot be transformed. It is off any DEM and any canvas.
_NOWHERE = 1e30

#: How many times wider than a section or a finding the map is, once zoomed to it.
_SURROUNDINGS = 1.4


class MapLink:
    """Between the canvas's CRS and the DEM's."""

    def __init__(self, canvas: QgsMapCanvas, study: Study) -> None:
        self.canvas, self._study = canvas, study

    def _convert(self, points: Array, to_canvas: bool) -> Array:
        dem = self._study.project.mapLayer(self._study.state.layers.get("dem") or "")
        if dem is None:
            return points
        canvas_crs = self.canvas.mapSettings().destinationCrs()
        source, target = (dem.crs(), canvas_crs) if to_canvas else (canvas_crs, dem.crs())
        transform = QgsCoordinateTransform(source, target, self._study.project)
        try:
            moved = [transform.transform(QgsPointXY(*point)) for point in points]
        except QgsCsException:
            return np.full(points.shape, _NOWHERE)
        return np.array([(point.x(), point.y()) for point in moved]).reshape(-1, 2)

    def to_dem(self, points: Array) -> Array:
        """Rows of x and y, from the canvas's CRS."""
        return self._convert(points, to_canvas=False)

    def to_canvas(self, points: Array) -> Array:
        """Rows of x and y, from the DEM's CRS."""
        return self._convert(points, to_canvas=True)

    def zoom_to(self, points: Array) -> None:
        """Show these points of the DEM's CRS, with some ground round them."""
        shown = self.to_canvas(points)
        if len(shown) and np.abs(shown).max() < _NOWHERE:
            extent = QgsRectangle(*shown.min(axis=0), *shown.max(axis=0))
            self.canvas.setExtent(extent.buffered((_SURROUNDINGS - 1) / 2 * max(extent.width(), extent.height())))
            self.canvas.refresh()

    def band(self, colour: str, width: int) -> QgsRubberBand:
        """A new, empty line over the map, ``width`` pixels wide."""
        band = QgsRubberBand(self.canvas, QgsWkbTypes.GeometryType.LineGeometry)
        band.setColor(QColor(colour))
        band.setWidth(width)
        return band


def show_line(band: QgsRubberBand, points: Array | list[Array]) -> None:
    """Points in the canvas's CRS. Fewer than two clear the band."""
    line = QgsGeometry()
    if len(points) > 1:
        line = QgsGeometry.fromPolylineXY([QgsPointXY(*point) for point in points])
    band.setToGeometry(line, None)


class Highlight:
    """Marks the section on show and the place under the cursor in its plot, and goes to what the user seeks."""

    def __init__(self, link: MapLink, study: Study) -> None:
        self._link, self._study = link, study
        self._band = link.band("#70FFFFFF", 9)
        self.marker = QgsVertexMarker(link.canvas)
        self.marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self.marker.setColor(QColor("black"))
        self.marker.setFillColor(QColor("white"))
        self.marker.setPenWidth(2)
        self.marker.hide()
        study.sought.connect(link.zoom_to)

    def update(self, visible: bool) -> None:
        """Follow the study's current section."""
        name = self._study.current
        show_line(self._band, self._link.to_canvas(self._study.points_of(name)) if name and visible else [])

    def hover(self, point: Array | None) -> None:
        """Mark a point of the DEM's CRS, or with None nothing."""
        if point is not None:
            self.marker.setCenter(QgsPointXY(*self._link.to_canvas(point[None])[0]))
        self.marker.setVisible(point is not None)

    def remove(self) -> None:
        """Take the marks off the canvas."""
        for item in (self._band, self.marker):
            self._link.canvas.scene().removeItem(item)
