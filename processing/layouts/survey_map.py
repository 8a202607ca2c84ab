"""The highwall survey map, as a print layout made only of standard items."""

from __future__ import annotations

import itertools
import json
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF
from qgis.PyQt.QtXml import QDomDocument

from ...engine import VERSION
from ...engine.files import replacing
from ...engine.report.terrain_sheet import TerrainSheet, round_scale, round_up
from ...engine.units import length_unit_name
from ...engine.whole_files import require_whole
from .exhibit import PAPERS, TITLE_FIELDS, Exhibit
from .fonts import font
from .map_layers import MapLayers, mapped_area


def _text_height(text: str, points: float, bold: bool, width: float) -> float:
    """Millimetres that wrapped text needs, with a little to spare. Qt measures small type badly, so it is enlarged."""
    pixels = 200
    large = font(points, bold)
    large.setPixelSize(pixels)
    millimetres_a_pixel = points * 25.4 / 72 / pixels
    room = QgsRectangle(0, 0, 0.95 * width / millimetres_a_pixel, 1e6).toRectF()
    box = QFontMetricsF(large).boundingRect(room, int(Qt.TextFlag.TextWordWrap), text)
    return float(box.height() * millimetres_a_pixel * 1.06)


class SurveyMap:
    """The map on the left, and its title block, scale and legend down the right. Lengths are millimetres."""

    def __init__(self, exhibit: Exhibit, project: QgsProject, folder: Path, paper: str) -> None:
        self._exhibit = exhibit
        width, height = PAPERS[paper]
        #: Sizes are given for A4 and multiplied by this. Text grows more slowly than the paper.
        self._zoom = zoom = (height / PAPERS["A4"][1]) ** 0.7
        self._panel = 62 * zoom
        margin = 9 * zoom
        self._left = width - margin - self._panel
        self._bottom = height - margin
        frame_width = self._left - margin - 11 * zoom
        frame_height = height - 2 * margin - 6 * zoom

        west, south, east, north = mapped_area(exhibit).bounds
        room = 26 * zoom  # for the labels at the ends of sections
        least = max((east - west) / (frame_width - room), (north - south) / (frame_height - room / 2))
        self.scale, self._scale_text = round_scale(least * exhibit.projection.unit * 1000, exhibit.feet)
        millimetre = self.scale / 1000 / exhibit.projection.unit  # of paper, in the map's units
        x, y = (west + east) / 2, (south + north) / 2
        across = frame_width * millimetre / 2
        down = frame_height * millimetre / 2
        bounds = (x - across, y - down, x + across, y + down)
        self.terrain = TerrainSheet.of(exhibit.grid, exhibit.projection, bounds)
        self.layers = project.addMapLayers(MapLayers(exhibit, self.terrain, folder, zoom, millimetre).layers, False)

        self.layout = QgsPrintLayout(project)
        self.layout.initializeDefaults()
        self.layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
        self.layout.renderContext().setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
        self._map = QgsLayoutItemMap(self.layout)
        self._map.setCrs(QgsCoordinateReferenceSystem.fromWkt(exhibit.projection.wkt or ""))
        self._place(self._map, "Map", margin + 4 * zoom, margin + 3 * zoom, frame_width, frame_height)
        self._map.setLayers(self.layers)
        self._map.setKeepLayerSet(True)
        self._map.setExtent(QgsRectangle(*bounds))
        self._map.setFrameEnabled(True)
        self.layout.setReferenceMap(self._map)
        self._grid(round_up(40 * zoom * millimetre))
        top = self._title_block(margin)
        top = self._scale_and_north(top + 2 * zoom)
        self._legend(top + zoom, self._notes())

    def copy_into(self, project: QgsProject) -> None:
        """Add the layout to a project under a new name, with copies of its layers in an unticked group."""
        first = "Highwall survey map"
        names = itertools.chain([first], (f"{first} {number}" for number in itertools.count(2)))
        name = next(each for each in names if project.layoutManager().layoutByName(each) is None)
        group = project.layerTreeRoot().addGroup(name)
        copies = project.addMapLayers([layer.clone() for layer in self.layers], False)
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        document = QDomDocument()
        document.appendChild(self.layout.writeXml(document, QgsReadWriteContext()))
        text = document.toString()
        for layer, copy in zip(self.layers, copies):
            group.addLayer(copy)
            text = text.replace(layer.id(), copy.id())
        document.setContent(text)
        layout = QgsPrintLayout(project)
        layout.readXml(document.documentElement(), document, QgsReadWriteContext())
        layout.setName(name)
        project.layoutManager().addLayout(layout)

    def save(self, path: str) -> None:
        """As a project of its own."""
        project = QgsProject()
        project.setCrs(self._map.crs())
        self.copy_into(project)
        project.layerTreeRoot().children()[0].setItemVisibilityChecked(True)
        with replacing(path) as scratch:
            # In the project's own folder, since QGIS stores the layers' paths relative to the file that it writes.
            draft = scratch.parent.with_name(f"{scratch.parent.name}.qgz")
            try:
                if not project.write(str(draft)):
                    raise OSError(project.error())
                require_whole(draft)
                draft.replace(scratch)
            finally:
                draft.unlink(missing_ok=True)

    def close(self) -> None:
        """Let go of the layers' files. The layout must go before the project that it reads."""
        project = self.layout.project()
        sip.delete(self.layout)
        project.clear()

    def _place(self, item: QgsLayoutItem, name: str, x: float, y: float, width: float, height: float) -> None:
        self.layout.addLayoutItem(item)
        item.setId(name)
        item.attemptMove(QgsLayoutPoint(x, y))
        item.attemptResize(QgsLayoutSize(width, height))

    def _text_format(self, points: float) -> QgsTextFormat:
        made = QgsTextFormat.fromQFont(font(points))
        made.setSize(points * self._zoom)
        return made

    def _label(
        self,
        name: str,
        text: str,
        top: float,
        points: float,
        *,
        bold: bool = False,
        framed: bool = False,
        upward: bool = False,
    ) -> float:
        """As high as its text needs. Returns its far edge. The text is a layout variable, so that it stays text."""
        variable = f"highwall_{name.lower().replace(' ', '_')}"
        QgsExpressionContextUtils.setLayoutVariable(self.layout, variable, text)
        pad = 1.2 * self._zoom
        size = points * self._zoom
        height = _text_height(text, size, bold, self._panel - 2 * pad) + 2 * pad
        label = QgsLayoutItemLabel(self.layout)
        self._place(label, name, self._left, top - height if upward else top, self._panel, height)
        label.setText(f"[% @{variable} %]")
        if hasattr(label, "setTextFormat"):  # from QGIS 3.24
            label.setTextFormat(QgsTextFormat.fromQFont(font(size, bold)))
        else:
            label.setFont(font(size, bold))
        label.setMargin(pad)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        label.setFrameEnabled(framed)
        label.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        return top - height if upward else top + height

    def _grid(self, interval: float) -> None:
        grid = QgsLayoutItemMapGrid("Grid", self._map)
        self._map.grids().addGrid(grid)
        grid.setIntervalX(interval)
        grid.setIntervalY(interval)
        grid.setStyle(QgsLayoutItemMapGrid.GridStyle.Cross)
        grid.setCrossLength(1.2 * self._zoom)
        grid.setGridLineWidth(0.1)
        grid.setGridLineColor(QColor(90, 90, 90, 110))
        grid.setFrameStyle(QgsLayoutItemMapGrid.FrameStyle.InteriorTicks)
        grid.setFrameWidth(1.5 * self._zoom)
        grid.setAnnotationEnabled(True)
        grid.setAnnotationPrecision(0)
        grid.setAnnotationTextFormat(self._text_format(6))
        for side in (QgsLayoutItemMapGrid.BorderSide.Left, QgsLayoutItemMapGrid.BorderSide.Right):
            grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, side)
        self._map.updateBoundingRect()

    def _title_block(self, top: float) -> float:
        titles = self._exhibit.titles
        top = self._label("Title", "HIGHWALL SURVEY MAP", top + 3 * self._zoom, 11, bold=True, framed=True)
        if self._exhibit.is_design:
            top = self._label(
                "Design",
                "DESIGN: verdicts are for a designed wall, not the ground shown",
                top,
                8,
                bold=True,
                framed=True,
            )
        if titles["site"]:
            top = self._label("Site", titles["site"], top, 10, bold=True, framed=True)
        lines = [
            f"{label}: {titles[name] or 'not given'}"
            for name, label in TITLE_FIELDS.items()
            if name != "site" or not titles[name]
        ]
        top = self._label("Details", "\n".join([*lines, f"Printed: {self._exhibit.date}"]), top, 7, framed=True)
        return self._label("Verdicts", self._exhibit.tally, top, 7, bold=True, framed=True)

    def _scale_and_north(self, top: float) -> float:
        exhibit, zoom = self._exhibit, self._zoom
        arrow = QgsLayoutItemPicture(self.layout)
        self._place(arrow, "North arrow", self._left + self._panel - 10 * zoom, top + 3.5 * zoom, 9 * zoom, 12 * zoom)
        arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
        if exhibit.projection.wkt:
            arrow.setLinkedMap(self._map)
            arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        top = self._label("Scale", f"Scale {self._scale_text}", top, 7, bold=True)
        bar = QgsLayoutItemScaleBar(self.layout)
        bar.setLinkedMap(self._map)
        bar.setStyle("Single Box")
        # In the map's own units, so that a mine grid with no CRS measures rightly too.
        unit = exhibit.unit / exhibit.projection.unit
        bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
        bar.setMapUnitsPerScaleBarUnit(unit)
        bar.setUnitsPerSegment(unit * round_up(8 * zoom * self.scale / 1000 / exhibit.unit, (1, 2, 2.5, 5)))
        bar.setUnitLabel(exhibit.unit_name)
        bar.setNumberOfSegments(2)
        bar.setNumberOfSegmentsLeft(0)
        bar.setHeight(1.6 * zoom)
        bar.setLabelBarSpace(zoom)
        bar.setTextFormat(self._text_format(6.5))
        self._place(bar, "Scale bar", self._left, top, 40 * zoom, 8 * zoom)
        return top + 9 * zoom

    def _notes(self) -> float:
        exhibit = self._exhibit
        criteria = "; near structures: ".join(
            each["name"].replace("_", " ") for each in json.loads(exhibit.run["criteria"])
        )
        text = (
            f"{exhibit.projection.name}; grid in {length_unit_name(exhibit.projection.unit)}. "
            "Bearings are from true north. "
            f"Criteria: {criteria}; kh {exhibit.settings['kh']:g}. "
            f"Uncoloured walls were not checked. Highwall {VERSION}. {exhibit.dem_warning}"
        )
        return self._label("Notes", text.strip(), self._bottom - 3 * self._zoom, 6, framed=True, upward=True)

    def _legend(self, top: float, bottom: float) -> None:
        legend = QgsLayoutItemLegend(self.layout)
        if hasattr(legend, "setSyncMode"):  # from QGIS 4.0
            legend.setSyncMode(Qgis.LegendSyncMode.Manual)
        else:
            legend.setAutoUpdateModel(False)
        root = legend.model().rootGroup()
        root.clear()
        entries = 0
        for layer in self.layers[:-1]:
            rules = layer.renderer().rootRule().children()
            shown = [number for number, rule in enumerate(rules) if rule.label() and rule.active()]
            if shown:
                node = root.addLayer(layer)
                QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
                QgsMapLayerLegendUtils.setLegendNodeOrder(node, shown)
                legend.model().refreshLayerLegend(node)
                entries += len(shown)
        zoom = min(self._zoom, (bottom - top - 3) / (entries * 5.0 + 3))  # it shrinks rather than run into the notes
        legend.setSymbolWidth(7 * zoom)
        legend.setSymbolHeight(3 * zoom)
        legend.setMaximumSymbolSize(3.6 * zoom)
        legend.setBoxSpace(1.2 * zoom)
        label_style = legend.rstyle(QgsLegendStyle.Style.SymbolLabel)
        if hasattr(label_style, "setTextFormat"):  # from QGIS 3.30
            label_style.setTextFormat(QgsTextFormat.fromQFont(font(7 * zoom)))
        else:
            label_style.setFont(font(7 * zoom))
        legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 1.3 * zoom)
        legend.setStyleMargin(QgsLegendStyle.Style.Hidden, 0)
        legend.setBackgroundEnabled(False)
        self._place(legend, "Legend", self._left, top, self._panel, bottom - top)
