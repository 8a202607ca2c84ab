"""Put result layers into a project: in a group, in order, once each."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from qgis.core import (
    QgsColorRampShader,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ..engine.results.geopackage import stored_fields
from ..engine.results.layer import Layer
from ..engine.results.schema import KEPT, LAYERS
from .sources import file_of

SHOWN = tuple(layer for layer in LAYERS if layer not in KEPT)
#: On a whole pit these would bury the verdicts, so they load unticked.
_UNTICKED = ("attachments", "profiles", "benches", "slip_surfaces", "failure_zones")


def uri_of(path: str, layer: Layer) -> str:
    """The source by which QGIS opens one layer of a results file."""
    return f"{path}|layername={layer.name}"


def _table_name(layer: QgsMapLayer) -> str:
    return str(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName") or "")


def loaded_layers(project: QgsProject, path: str) -> dict[str, list[QgsVectorLayer]]:
    """The project's layers that read this file, by table."""
    found: dict[str, list[QgsVectorLayer]] = {}
    for layer in project.mapLayers().values():
        if layer.providerType() == "ogr" and os.path.realpath(file_of(layer)) == os.path.realpath(path):
            found.setdefault(_table_name(layer), []).append(layer)
    return found


def refresh(project: QgsProject, path: str) -> list[Layer]:
    """Reload the result layers that are in the project, and return those that are not."""
    loaded = loaded_layers(project, path)
    for layer in (each for table in LAYERS for each in loaded.get(table.name, ())):
        layer.reload()
        layer.updateExtents(True)
        layer.triggerRepaint()
    return [layer for layer in SHOWN if layer.name not in loaded]


def into_group(project: QgsProject, layer: QgsVectorLayer, path: str) -> None:
    """Move a loaded result layer to its place in the file's group."""

    root, order = project.layerTreeRoot(), [each.name for each in SHOWN]
    group = next(
        (
            each
            for each in root.findGroups(True)
            if each.customProperty("highwall/results") == Path(path).name
            and any(
                os.path.realpath(file_of(node.layer())) == os.path.realpath(path)
                for node in each.findLayers()
                if node.layer()
            )
        ),
        None,
    )
    if group is None:
        group = root.insertGroup(0, f"Highwall: {Path(path).stem}")
        group.setCustomProperty("highwall/results", Path(path).name)
    old, name = root.findLayer(layer.id()), _table_name(layer)
    earlier = order[: order.index(name)]
    node = group.insertLayer(
        sum(_table_name(each.layer()) in earlier for each in group.findLayers() if each.layer()), layer
    )
    node.setItemVisibilityChecked(name not in _UNTICKED)
    node.setExpanded(name in ("sections", "stretches"))
    if old is not None:
        old.parent().removeChildNode(old)


def load_results(project: QgsProject, path: str) -> None:
    """Add the result layers that the project lacks, and reload the others."""
    stored = stored_fields(path)
    lacking = [each for each in refresh(project, path) if each.name in stored]
    layers = [QgsVectorLayer(uri_of(path, each), each.title, "ogr") for each in lacking]
    for layer in project.addMapLayers(layers, False):
        into_group(project, layer, path)


class _AfterLoading(QgsProcessingLayerPostProcessorInterface):
    #: QGIS does not keep the Python side of a post-processor alive, and then silently skips it.
    waiting: set[_AfterLoading] = set()  # noqa: RUF012

    def __init__(self, action: Callable[[QgsMapLayer], None]) -> None:
        super().__init__()
        self._action = action
        self.waiting.add(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._action(layer)


def after_loading(context: QgsProcessingContext, destination: str, action: Callable[[QgsMapLayer], None]) -> None:
    """Act on an output once Processing has loaded it, if it will."""
    if context.willLoadLayerOnCompletion(destination):
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_AfterLoading(action))


def colour_shares(layer: QgsRasterLayer, colours: Sequence[tuple[float, str]]) -> None:
    """Show the first band, of shares from 0 to 1, by pairs of share and colour. The user may pick another band."""
    greatest = colours[-1][0]
    ramp = QgsColorRampShader(0, greatest)
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(share, QColor(colour), f"{share:.0%}") for share, colour in colours]
    )
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(greatest)
    layer.setRenderer(renderer)


def load_on_completion(context: QgsProcessingContext, path: str, layers: list[Layer]) -> None:
    """Have Processing load these result layers, styled and grouped, when the run ends."""
    project = context.project()

    def settle(loaded: QgsVectorLayer) -> None:
        loaded.loadDefaultStyle()  # Processing loads layers without their stored styles
        into_group(project, loaded, path)

    for layer in layers:
        details = QgsProcessingContext.LayerDetails(layer.title, project, layer.name.upper())
        details.forceName = True
        context.addLayerToLoadOnCompletion(uri_of(path, layer), details)
        after_loading(context, uri_of(path, layer), settle)
