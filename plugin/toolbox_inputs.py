"""What each input of a toolbox dialog opens on: the dock's choice, else a guess among the user's own layers."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsMapLayer, QgsMeshLayer, QgsPointCloudLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from ..engine.errors import InputError
from ..engine.tables.table import plain
from ..processing.own_layers import made_by_highwall
from ..processing.parameters import ON_SIGHT
from ..processing.sources import file_of
from .guess import guess_layers, guess_results
from .state import State

_GEOMETRY = QgsWkbTypes.GeometryType
#: Inputs that the dock does not guess: words in the layer's name, a pattern for one of its fields, and its shapes.
_SIGNS = {
    "lab": ("", r"^(sigma3|sig3|confin)", None),
    "survey": ("survey|contour|topo", "", (_GEOMETRY.PointGeometry, _GEOMETRY.LineGeometry)),
    "floor": ("floor", "", (_GEOMETRY.PolygonGeometry,)),
    "roads": ("road|haul", "", (_GEOMETRY.LineGeometry,)),
}


@dataclass(frozen=True)
class _OwnLayers:
    """A project without its results, as far as a guess reads one."""

    layers: dict[str, QgsMapLayer]

    def mapLayers(self) -> dict[str, QgsMapLayer]:
        return self.layers


def _state(project: QgsProject) -> State:
    try:
        return State.of(project)
    except InputError:  # the dock reports it
        return State()


def _fits(layer: QgsMapLayer, role: str) -> bool:
    words, pattern, shapes = _SIGNS[role]
    return (
        isinstance(layer, QgsVectorLayer)
        and bool(re.search(words, layer.name().lower()))
        and (shapes is None or layer.geometryType() in shapes)
        and (not pattern or any(re.search(pattern, plain(name)) for name in layer.fields().names()))
    )


def opening_layer(project: QgsProject, role: str, opens: str) -> str | None:
    """A layer's id. An input is guessed beyond the dock's only where it is ``ON_SIGHT``, so that the user sees it."""
    made = made_by_highwall(project.mapLayers().values())
    own = {
        key: layer
        for key, layer in project.mapLayers().items()
        if layer.isValid() and (key not in made or made[key].is_imported)
    }
    chosen = _state(project).layers
    if role in chosen and (not chosen[role] or str(chosen[role]) in own):
        return chosen[role] or None
    guessed = guess_layers(_OwnLayers(own)).get(role)
    if guessed is None and opens == ON_SIGHT and role in _SIGNS:
        return next((key for key, layer in own.items() if _fits(layer, role)), None)
    return guessed


def opening_scan(project: QgsProject) -> str | None:
    """The id of the user's own point cloud or mesh that is highest in the legend; else the only LAS file by the DEM."""
    scans = [node.layer() for node in project.layerTreeRoot().findLayers()]
    scans = [each for each in scans if isinstance(each, (QgsPointCloudLayer, QgsMeshLayer)) and each.isValid()]
    made = made_by_highwall(scans)
    own = [each.id() for each in scans if each.id() not in made]
    dem = opening_file(project, "dem", "")
    beside = [str(each) for each in Path(dem).parent.glob("*.la[sz]")] if dem else []
    return own[0] if own else beside[0] if len(beside) == 1 else None


def opening_file(project: QgsProject, role: str, opens: str) -> str | None:
    """The results in use, or the file under an input's layer."""
    if role == "results":
        paths = [_state(project).results, guess_results(project)]
    else:
        key = opening_layer(project, role, opens)
        paths = [key and file_of(project.mapLayer(key))]
    return next((path for path in paths if path and os.path.isfile(path)), None)
