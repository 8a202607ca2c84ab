"""How the stations and faults that were put on the map are drawn."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

FAULT_COLOUR, STATION_COLOUR = "#882255", "#009E73"
_TRACE = "make_line(array_foreach(generate_series(1, num_geometries($geometry)), geometry_n($geometry, @element)))"
_NAME_AND_PLANE = "concat(name, ' ' || round(dip) || '/' || lpad(round(dip_direction), 3, '0'))"


def style_stations(layer: QgsVectorLayer) -> None:
    layer.renderer().setSymbol(QgsMarkerSymbol.createSimple({"color": STATION_COLOUR, "size": "2.8"}))
    _label(layer, "station")


def style_faults(layer: QgsVectorLayer) -> None:
    """The points of a trace are joined by a line."""
    symbol = QgsMarkerSymbol.createSimple({"name": "diamond", "color": FAULT_COLOUR, "size": "2.8"})
    trace = QgsGeometryGeneratorSymbolLayer.create({"geometryModifier": _TRACE, "SymbolType": "Line"})
    trace.setSubSymbol(QgsLineSymbol.createSimple({"line_color": FAULT_COLOUR, "line_width": "0.6"}))
    symbol.insertSymbolLayer(0, trace)
    layer.renderer().setSymbol(symbol)
    _label(layer, _NAME_AND_PLANE)


def _label(layer: QgsVectorLayer, expression: str) -> None:
    """At one fixed place, where only one of the labels of a station's many readings has room."""
    text, settings = QgsTextFormat(), QgsPalLayerSettings()
    text.setSize(9)
    text.buffer().setEnabled(True)
    settings.setFormat(text)
    settings.fieldName, settings.isExpression, settings.yOffset = expression, True, -4
    settings.placement = (getattr(Qgis, "LabelPlacement", None) or QgsPalLayerSettings.Placement).OverPoint
    settings.geometryGenerator, settings.geometryGeneratorEnabled = "start_point($geometry)", True
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
