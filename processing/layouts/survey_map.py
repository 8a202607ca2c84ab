"""The highwall survey map, as a print layout made only of standard items."""

from __future__ import annotations

import itertools
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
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
from qgis.PyQt.QtCore import QBuffer, QSize
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...engine import VERSION
from ...engine.document.basis import criteria_of
from ...engine.document.exhibit import PAPERS, TITLE_FIELDS, Exhibit
from ...engine.files import replacing
from ...engine.report.terrain_sheet import TerrainSheet, round_scale, round_up
from ...engine.report.wording import earlier_checks, is_calibrated
from ...engine.units import length_unit_name
from ...engine.whole_files import require_whole
from .fonts import font
from .map_key import add_key
from .map_layers import VERDICTS, MapLayers, mapped_area
from .map_text import add_label, place, text_height


class SurveyMap:
    """The map on the left, and its title, the key to its findings, its legend and its scale down the right.

    Lengths are millimetres.
    """

    def __init__(self, exhibit: Exhibit, project: QgsProject, folder: Path, paper: str) -> None:
        self._exhibit = exhibit
        width, height = PAPERS[paper]
        #: Sizes are given for A4 and multiplied by this. Text grows more slowly than the paper.
        self._zoom = zoom = (height / PAPERS["A4"][1]) ** 0.7
        self._panel = 84 * zoom
        margin = 9 * zoom
        self._left = width - margin - self._panel
        self._bottom = height - margin - 3 * zoom
        frame_width = self._left - margin - 11 * zoom
        frame_height = height - 2 * margin - 6 * zoom

        west, south, east, north = mapped_area(exhibit).bounds
        room = 16 * zoom  # for the numbers and the names round the walls
        least = max((east - west) / (frame_width - room), (north - south) / (frame_height - room))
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
        place(self.layout, self._map, "Map", (margin + 4 * zoom, margin + 3 * zoom, frame_width, frame_height))
        self._map.setLayers(self.layers)
        self._map.setKeepLayerSet(True)
        self._map.setExtent(QgsRectangle(*bounds))
        self._map.setFrameEnabled(True)
        self.layout.setReferenceMap(self._map)
        self._grid(round_up(40 * zoom * millimetre))
        bottom = self._legend(self._scale_and_north(self._title_block() - 15 * zoom))
        top = self._heading(margin + 3 * zoom) + 1.5 * zoom
        add_key(self.layout, exhibit, (self._left, top, self._panel, bottom - top - zoom), zoom)

    def copy_into(self, project: QgsProject) -> None:
        """Add the layout to a project under a new name, with copies of its layers in a closed, unticked group."""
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

    def picture(self, dpi: int) -> bytes:
        """The whole sheet, as a PNG."""
        png = QBuffer()
        if not QgsLayoutExporter(self.layout).renderPageToImage(0, QSize(), dpi).save(png, "PNG"):
            raise OSError("QGIS could not draw the map")
        return bytes(png.data())

    def close(self) -> None:
        """Let go of the layers' files. The layout must go before the project that it reads."""
        project = self.layout.project()
        sip.delete(self.layout)
        project.clear()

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
        """Across the panel, and as high as its text needs. Returns its far edge."""
        pad, size = 1.2 * self._zoom, points * self._zoom
        height = text_height(text, size, bold, self._panel - 2 * pad) + 2 * pad
        box = (self._left, top - height if upward else top, self._panel, height)
        label = add_label(self.layout, name, text, box, size, bold)
        label.setMargin(pad)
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

    def _heading(self, top: float) -> float:
        exhibit = self._exhibit
        top = self._label("Title", "HIGHWALL SURVEY MAP", top, 11, bold=True, framed=True)
        if exhibit.titles["site"]:
            top = self._label("Site", exhibit.titles["site"], top, 9, bold=True, framed=True)
        if exhibit.is_design:
            words = "DESIGN: verdicts are for a designed wall, not the ground shown"
            top = self._label("Design", words, top, 8, bold=True, framed=True)
        return self._label("Verdicts", exhibit.tally, top, 7, bold=True, framed=True)

    def _title_block(self) -> float:
        """With the notes, at the foot of the panel. Returns its top."""
        exhibit = self._exhibit
        usual, *near = (settings.required("overall", "static") for _, settings in criteria_of(exhibit))
        notes = [
            f"{exhibit.projection.name}; grid in {length_unit_name(exhibit.projection.unit).replace('ftUS', 'US ft')}.",
            "Bearings are from true north.",
            f"A whole wall needs a static FS of {usual:.2f}"
            + "".join(f", or {each:.2f} near structures" for each in near)
            + ".",
            f"Seismic case: {exhibit.settings.kh:g} g." if exhibit.settings.kh else "No seismic case.",
            f"Rockfall is {'calibrated' if is_calibrated(exhibit.sections) else 'uncalibrated'}."
            if exhibit.runout_zones or exhibit.tables["standoffs"]
            else "",
            f"Uncoloured walls were not checked. Highwall {VERSION}.",
            exhibit.dem_warning,
            earlier_checks(exhibit.sections),
        ]
        top = self._label("Notes", " ".join(filter(None, notes)), self._bottom, 5.5, framed=True, upward=True)
        titles = {label: exhibit.titles[name] for name, label in TITLE_FIELDS.items() if name != "site"}
        lines = [f"{label}: {text}" for label, text in {**titles, "Printed": exhibit.date}.items() if text]
        return self._label("Details", "\n".join(lines), top, 6.5, framed=True, upward=True)

    def _scale_and_north(self, top: float) -> float:
        exhibit, zoom = self._exhibit, self._zoom
        arrow = QgsLayoutItemPicture(self.layout)
        place(
            self.layout,
            arrow,
            "North arrow",
            (self._left + self._panel - 10 * zoom, top + 2 * zoom, 8 * zoom, 11 * zoom),
        )
        arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
        if exhibit.projection.wkt:
            arrow.setLinkedMap(self._map)
            arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        below = self._label("Scale", f"Scale {self._scale_text}", top, 7, bold=True) - zoom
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
        place(self.layout, bar, "Scale bar", (self._left, below, 40 * zoom, 8 * zoom))
        return top

    def _legend(self, bottom: float) -> float:
        """In two columns, with the verdicts first. Returns its top."""
        legend = QgsLayoutItemLegend(self.layout)
        if hasattr(legend, "setSyncMode"):  # from QGIS 4.0
            legend.setSyncMode(Qgis.LegendSyncMode.Manual)
        else:
            legend.setAutoUpdateModel(False)
        root = legend.model().rootGroup()
        root.clear()
        entries = 0
        for layer in sorted(self.layers[:-1], key=lambda each: each.name() != VERDICTS):
            rules = layer.renderer().rootRule().children()
            shown = [number for number, rule in enumerate(rules) if rule.label() and rule.active()]
            if shown:
                node = root.addLayer(layer)
                QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
                QgsMapLayerLegendUtils.setLegendNodeOrder(node, shown)
                legend.model().refreshLayerLegend(node)
                entries += len(shown)
        zoom = self._zoom
        legend.setColumnCount(2)
        legend.setSplitLayer(True)
        legend.setColumnSpace(3 * zoom)
        legend.setSymbolWidth(5.5 * zoom)
        legend.setSymbolHeight(2.3 * zoom)
        legend.setMaximumSymbolSize(2.6 * zoom)
        legend.setBoxSpace(zoom)
        label_style = legend.rstyle(QgsLegendStyle.Style.SymbolLabel)
        if hasattr(label_style, "setTextFormat"):  # from QGIS 3.30
            label_style.setTextFormat(QgsTextFormat.fromQFont(font(5.5 * zoom)))
        else:
            label_style.setFont(font(5.5 * zoom))
        legend.setStyleMargin(QgsLegendStyle.Style.SymbolLabel, QgsLegendStyle.Side.Left, 1.2 * zoom)
        legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 0.8 * zoom)
        legend.setStyleMargin(QgsLegendStyle.Style.Hidden, 0)
        legend.setBackgroundEnabled(False)
        height = (-(-entries // 2) * 3.5 + 2) * zoom
        place(self.layout, legend, "Legend", (self._left, bottom - height, self._panel, height))
        return bottom - height
