"""Guess which of a project's layers is which input."""

from __future__ import annotations

import re
from collections.abc import Iterable

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ..engine.tables.table import plain
from ..processing.own_layers import made_by_highwall
from ..processing.sources import file_of
from .snapshot import PLACED, TYPED

#: For each input: words in the layer's name, and a pattern that one of its fields must match.
_SIGNS = {
    "materials": ("material", r"^(gsi|model)$"),
    "faults": (r"^(?!.*joint).*(?<!de)fault", r"^dip(dir|azi)|^strike"),
    "joints": ("joint|discontinuit|structur", r"^dip(dir|azi)|^strike"),
    "stations": ("station|rating|rmr|gsi", r"^(rqd|rmr\d\d|jn)$"),
    "samples": ("sample|lab", r"^(ucs|sigmaci)"),
}
_LINE, _POLYGON = QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PolygonGeometry


def guess_layers(project: QgsProject) -> dict[str, str]:
    """Layer ids for the inputs that have a likely layer. Water, loads and support are never guessed."""
    ours = made_by_highwall(project.mapLayers().values())
    layers = [
        layer
        for layer in project.mapLayers().values()
        if layer.isValid() and not layer.customProperty(TYPED) and layer.id() not in ours
    ]
    rasters = [
        each
        for each in layers
        if isinstance(each, QgsRasterLayer)
        and each.providerType() == "gdal"
        and (each.bandCount() == 1 or (each.bandCount() == 2 and "overhang" in each.bandName(2)))
        and not _named(each, "shade|slope|aspect|water|ortho")
    ]
    vectors = [
        each
        for each in layers
        if isinstance(each, QgsVectorLayer)
        and not {"section", "verdict", "set_name", "product_version", "point_z"} & set(each.fields().names())
    ]
    found: dict[str, QgsMapLayer | None] = {
        "dem": max(
            rasters,
            key=lambda each: (_named(each, "dem|dtm|dsm|elev|lidar|survey"), each.width() * each.height()),
            default=None,
        )
    }
    for name, (words, pattern) in _SIGNS.items():
        fitting = [
            each
            for each in vectors
            if each not in found.values() and any(re.search(pattern, plain(field)) for field in each.fields().names())
        ]
        fitting = [each for each in fitting if each.customProperty(PLACED) in (None, name)]
        # Nothing but its name tells a layer of faults from one of joints.
        others = (each for each in fitting if not _named(each, _SIGNS["faults"][0]))
        unnamed = next(others, None) if name != "faults" else None
        found[name] = next((each for each in fitting if _named(each, words)), unnamed)
    for name, words, kinds in (
        ("boundary", "permit|boundary|lease|licen[cs]e", (_POLYGON, _LINE)),
        ("domains", "domain", (_POLYGON,)),
        ("sections", "section", (_LINE,)),
    ):
        found[name] = next((each for each in vectors if each.geometryType() in kinds and _named(each, words)), None)
    return {name: layer.id() for name, layer in found.items() if layer is not None}


def guess_results(project: QgsProject) -> str | None:
    """The file of a loaded layer of sections that Highwall wrote."""
    return results_among(project.mapLayers().values())


def results_among(layers: Iterable[QgsMapLayer]) -> str | None:
    for layer in layers:
        if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
            continue
        if layer.source().endswith("|layername=sections") and "fos_rock_mass" in layer.fields().names():
            return file_of(layer)
    return None


def _named(layer: QgsMapLayer, words: str) -> bool:
    return re.search(words, layer.name().lower()) is not None
