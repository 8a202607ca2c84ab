"""Put result layers into a project: once each, the few that matter in a group and the rest in a closed one."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from pathlib import Path

from qgis.core import (
    QgsColorRampShader,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ..engine.results.geopackage import stored_fields
from ..engine.results.layer import Layer
from ..engine.results.schema import KEPT, LAYERS, RUNOUT, RUNOUT_ZONES
from .labels import tr
from .own_layers import source_parts
from .sources import file_of

SHOWN = tuple(layer for layer in LAYERS if layer not in KEPT)
#: What a run shows, from the top of the legend down. On a whole pit the rest would bury the verdicts.
_MAIN = ("findings", "sections", "changes", "blocks", "fault_traces", "setbacks", "stretches", "runout_zones")
_ORDER = (*_MAIN, *(layer.name for layer in SHOWN if layer.name not in _MAIN))
_RESULTS, _REST = "highwall/results", "highwall/rest"


def uri_of(path: str, layer: Layer) -> str:
    """The source by which QGIS opens one layer of a results file."""
    return f"{path}|layername={layer.name}"


def _table_name(layer: QgsMapLayer) -> str:
    return source_parts(layer.providerType(), layer.source())[1]


def loaded_layers(project: QgsProject, path: str) -> dict[str, list[QgsVectorLayer]]:
    """The project's layers that read this file, by table."""
    found: dict[str, list[QgsVectorLayer]] = {}
    real_path = lru_cache(maxsize=None)(os.path.realpath)
    for layer in project.mapLayers().values():
        provider = layer.providerType()
        if provider == "ogr":
            file, table = source_parts(provider, layer.source())
            if real_path(file) == real_path(path):
                found.setdefault(table, []).append(layer)
    return found


def refresh(project: QgsProject, path: str, changed: Collection[str] | None = None) -> list[Layer]:
    """Reload the result layers that are in the project, or only those named. Returns those that are not in it."""
    loaded = loaded_layers(project, path)
    for table in LAYERS:
        for layer in loaded.get(table.name, ()) if changed is None or table.name in changed else ():
            layer.reload()
            layer.updateExtents(True)
            layer.triggerRepaint()
    return [layer for layer in SHOWN if layer.name not in loaded]


def _group_of(project: QgsProject, path: str) -> QgsLayerTreeGroup:
    for group in project.layerTreeRoot().findGroups(True):
        files = (os.path.realpath(file_of(node.layer())) for node in group.findLayers() if node.layer())
        if group.customProperty(_RESULTS) == Path(path).name and os.path.realpath(path) in files:
            return group
    group = project.layerTreeRoot().insertGroup(0, f"Highwall: {Path(path).stem}")
    group.setCustomProperty(_RESULTS, Path(path).name)
    return group


def _rest_of(group: QgsLayerTreeGroup) -> QgsLayerTreeGroup:
    rest = next((each for each in group.findGroups() if each.customProperty(_REST)), None)
    if rest is None:
        rest = group.addGroup(tr("More results"))
        rest.setCustomProperty(_REST, "1")
        rest.setExpanded(False)
    return rest


def _is_main(layer: QgsVectorLayer, path: str) -> bool:
    """Only some runs have changes or zones, and each section's stretch stands in where a file has no findings."""
    name = _table_name(layer)
    if name in ("changes", "runout_zones"):
        return bool(layer.featureCount() > 0)
    if name == "stretches":
        return "findings" not in stored_fields(path)
    return name in _MAIN


def into_group(project: QgsProject, layer: QgsVectorLayer, path: str) -> None:
    """Move a loaded result layer to its place in the file's group."""
    old, name, is_main = project.layerTreeRoot().findLayer(layer.id()), _table_name(layer), _is_main(layer, path)
    group = _group_of(project, path) if is_main else _rest_of(_group_of(project, path))
    earlier = _ORDER[: _ORDER.index(name)]
    beside = [each.layer() for each in group.findLayers() if each.parent() == group and each.layer()]
    node = group.insertLayer(sum(_table_name(each) in earlier for each in beside), layer)
    node.setItemVisibilityChecked(is_main or not layer.isSpatial())
    node.setExpanded(is_main and name in ("findings", "stretches", "runout_zones"))
    if name == _MAIN[0]:  # QGIS folds a group that was made empty
        group.setExpanded(False)
        group.setExpanded(True)
    if old is not None:
        old.parent().removeChildNode(old)


def lacking_layers(project: QgsProject, path: str, leaving: Collection[str] = ()) -> list[Layer]:
    """The file's layers that the project lacks, apart from those named, in the order of the legend."""
    loaded = loaded_layers(project, path)
    wanted = [layer for layer in SHOWN if layer.name not in loaded and layer.name not in leaving]
    stored = stored_fields(path) if wanted else {}
    return sorted((layer for layer in wanted if layer.name in stored), key=lambda layer: _ORDER.index(layer.name))


def load_layer(project: QgsProject, path: str, layer: Layer) -> None:
    """Add one result layer in its place, unless the project has it."""
    if layer.name not in loaded_layers(project, path):
        for added in project.addMapLayers([QgsVectorLayer(uri_of(path, layer), layer.title, "ogr")], False):
            into_group(project, added, path)


def load_results(project: QgsProject, path: str, leaving: Collection[str] = ()) -> None:
    """Add the result layers that the project lacks, apart from those named, and reload the others."""
    refresh(project, path)
    for layer in lacking_layers(project, path, leaving):
        load_layer(project, path, layer)


def show_zones(project: QgsProject, path: str) -> None:
    """Bring the zones of rockfall out among the main layers, once they have been mapped."""
    load_results(project, path, leaving=[layer.name for layer in SHOWN if layer not in RUNOUT])
    for layer in loaded_layers(project, path).get(RUNOUT_ZONES.name, [])[:1]:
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
    """Show the first band, of shares or of counts, by pairs of value and colour. The user may pick another band."""
    greatest = colours[-1][0]
    form = ".0%" if greatest <= 1 else ",g"
    ramp = QgsColorRampShader(0, greatest)
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(share, QColor(colour), format(share, form)) for share, colour in colours]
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
