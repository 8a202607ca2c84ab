"""The sample quarry as layers of a project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl

from ..engine.sample import JOB_FILES, SAMPLE_FILES


def hillshade(layer: QgsRasterLayer, z_factor: float = 1.0) -> None:
    """Pale, so that lines and verdicts stand out on it."""
    renderer = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 55)
    renderer.setZFactor(z_factor)
    renderer.setOpacity(0.6)
    layer.setRenderer(renderer)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    layer.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())


def add_sample_layers(project: QgsProject, folder: Path) -> dict[str, Any]:
    """Load and style the sample's files from a folder, and return the layer for each input of a pit run."""
    paths = {name: str(folder / file) for name, file in {**SAMPLE_FILES, **JOB_FILES}.items()}
    dem = QgsRasterLayer(paths["dem"], "Quarry DEM")
    hillshade(dem)
    project.setCrs(dem.crs())

    def text_layer(name: str, title: str, options: str) -> QgsVectorLayer:
        return QgsVectorLayer(
            f"{QUrl.fromLocalFile(paths[name]).toEncoded().data().decode()}?type=csv&{options}", title, "delimitedtext"
        )

    points = f"xField=x&yField=y&crs={dem.crs().authid()}"
    layers = {
        "dem": dem,
        "materials": text_layer("materials", "Materials", "geomType=none"),
        "domains": QgsVectorLayer(paths["domains"], "Domains", "ogr"),
        "boundary": QgsVectorLayer(paths["boundary"], "Permit boundary", "ogr"),
        "roads": QgsVectorLayer(paths["roads"], "Haul road", "ogr"),
        "stations": text_layer("stations", "Mapping stations", points),
        "joints": text_layer("joints", "Joints", points),
        "samples": text_layer("samples", "Samples", points),
        "faults": text_layer("faults", "Faults", points),
    }
    symbols = {
        "domains": _outline("#777777", 0.2, "dot"),
        "boundary": _outline("#A03000", 0.6, "dash dot"),
        "roads": QgsLineSymbol.createSimple({"color": "#8C6D31", "width": "0.8", "line_style": "dash"}),
        "stations": _marker("square", "#FFFFFF", 2.8),
        "joints": _marker("circle", "#009E73", 1.8),
        "samples": _marker("triangle", "#F0E442", 2.8),
        "faults": _marker("diamond", "#CC79A7", 2.8),
    }
    for name, symbol in symbols.items():
        layers[name].renderer().setSymbol(symbol)
    for_jobs = [
        QgsVectorLayer(paths["floor"], "Next floor", "ogr"),
        text_layer("survey", "Wall survey", points),
        text_layer("lab", "Triaxial tests", "geomType=none"),
    ]
    for_jobs[0].renderer().setSymbol(_outline("#0072B2", 0.5, "dash"))
    for_jobs[1].renderer().setSymbol(_marker("cross", "#000000", 1.2))
    group = project.layerTreeRoot().insertGroup(0, "For the toolbox")
    for layer in project.addMapLayers(for_jobs, False):
        group.addLayer(layer)
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    for layer in layers.values():
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False)).setExpanded(False)
    return layers


def _outline(colour: str, width: float, style: str) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple(
        {"style": "no", "outline_color": colour, "outline_width": str(width), "outline_style": style}
    )


def _marker(shape: str, colour: str, size: float) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple({"name": shape, "color": colour, "size": str(size)})
