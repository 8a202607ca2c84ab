"""Load a cloud that a job wrote, in its own colours."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsContrastEnhancement,
    QgsPointCloudLayer,
    QgsPointCloudRgbRenderer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProviderRegistry,
)

from .labels import tr
from .loading import after_loading
from .own_layers import mark


def load_cloud(context: QgsProcessingContext, feedback: QgsProcessingFeedback, path: str, title: str) -> None:
    """Have Processing load it when the run ends, or say why it cannot."""
    file = Path(path)
    # QGIS draws a LAS file from an index beside it, and takes any that has the right name.
    indexes = [each for each in (file.with_suffix(".copc.laz"), file.with_name(f"ept_{file.stem}")) if each.exists()]
    if "pdal" not in QgsProviderRegistry.instance().providerList():
        said = tr("{path} was written, but this QGIS has no PDAL to show it. Open it in CloudCompare or a newer QGIS.")
        feedback.pushInfo(said.format(path=path))
    elif indexes:
        said = tr("{path} was written but not loaded, since QGIS would show the older {index}. Rename one of them.")
        feedback.pushInfo(said.format(path=path, index=indexes[0].name))
    elif context.project() is not None:
        hint = QgsProcessingUtils.LayerHint.PointCloud
        details = QgsProcessingContext.LayerDetails(title, context.project(), "COLOURED", hint)
        details.forceName = True
        context.addLayerToLoadOnCompletion(path, details)
        after_loading(context, path, _colour)


def _stretched(symbol: Any) -> Any:
    """Over the 16 bits that LAS gives each colour."""
    for colour in ("Red", "Green", "Blue"):
        stretch = QgsContrastEnhancement(Qgis.DataType.UInt16)
        stretch.setContrastEnhancementAlgorithm(
            QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
        )
        stretch.setMinimumValue(0)
        stretch.setMaximumValue(65535)
        getattr(symbol, f"set{colour}Attribute")(colour)
        getattr(symbol, f"set{colour}ContrastEnhancement")(stretch)
    return symbol


def _colour(layer: QgsPointCloudLayer) -> None:
    mark(layer, "coloured")
    layer.setRenderer(_stretched(QgsPointCloudRgbRenderer()))
    with suppress(ImportError):  # QGIS may be built with no 3D view
        from qgis._3d import QgsPointCloudLayer3DRenderer, QgsRgbPointCloud3DSymbol

        renderer = QgsPointCloudLayer3DRenderer()
        renderer.setSymbol(_stretched(QgsRgbPointCloud3DSymbol()))
        renderer.setLayer(layer)
        layer.setRenderer3D(renderer)
