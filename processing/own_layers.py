"""Which layers Highwall made, and the few inputs that each may serve as."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from qgis.core import QgsMapLayer, QgsProviderRegistry

from ..engine.errors import InputError
from ..engine.results.geopackage import holds_results
from ..engine.results.schema import LAYERS

#: The property that names the table, or the command's raster, that a loaded output is.
_MADE_AS = "highwall/made_as"
_RESULTS = {layer.name: layer for layer in LAYERS}
#: What the survey map draws, in the folder beside it.
_MAP_FILE = re.compile(r"_layers(_\d+)?[/\\](map\.gpkg|hillshade\.tif)$")

_ZONE = ("supports", "loads", "surfaces", "domains")
_LIMIT = ("barriers", "structures", "roads")
_HEIGHTS = ("dem", "water", "contacts")
#: A user's own data in another form.
_IMPORTED = {
    "joints": ("joints", "design_sets", "faults"),
    "samples": ("samples", "lab"),
    "grid": _HEIGHTS,
    "surfaces": ("surfaces",),
    "faults": ("faults",),
}
#: Outputs that are made to be given to another algorithm.
_HANDED_ON = {
    **_IMPORTED,
    "sections": ("sections",),
    "bench_lines": ("bench_lines",),
    "cut": ("dem",),
    "design": ("dem",),
}
#: What a script may still give. Zones and limits serve once the user has added the fields that the input needs.
_USES = {
    **_IMPORTED,
    "sections": ("sections",),
    "run_outs": ("sections",),
    "profiles": ("sections", "survey"),
    "benches": ("survey",),
    "bench_lines": ("bench_lines", "survey"),
    "joint_sets": ("joints", "design_sets"),
    "fault_traces": ("faults",),
    "hazards": ("roads", "releases"),
    **dict.fromkeys(("rock_stops", "observed_stops"), ("observed",)),
    "lab_tests": ("samples", "lab"),
    "used_samples": ("samples", "lab"),
    "used_stations": ("stations",),
    "used_boundary": ("boundary", "domains", "crest", "floor"),
    "pit_floors": ("floor",),
    **dict.fromkeys(("cut", "design"), _HEIGHTS),
    **dict.fromkeys(("stretches", "findings", "blocks", "failure_zones", "changes", "designs"), _ZONE),
    **dict.fromkeys(("setbacks", "standoffs"), _LIMIT),
}


@dataclass(frozen=True)
class Made:
    """``is_output`` is for a layer that a smaller algorithm loaded, as against one of a pit run or its map."""

    name: str
    is_output: bool

    def serves_as(self, role: str) -> bool:
        return role in _USES.get(self.name, ())

    def is_offered_as(self, role: str) -> bool:
        return self.is_output and role in _HANDED_ON.get(self.name, ())

    @property
    def is_imported(self) -> bool:
        return self.is_output and self.name in _IMPORTED


def mark(layer: QgsMapLayer, name: str) -> None:
    """Record, in the project, which output of an algorithm a layer is."""
    layer.setCustomProperty(_MADE_AS, name)


def made_by_highwall(layers: Iterable[QgsMapLayer]) -> dict[str, Made]:
    """By layer id. The user's own layers are left out, even those in a results file."""
    is_results, found = lru_cache(maxsize=None)(_is_results), {}
    for layer in layers:
        path, table_name = source_parts(layer.providerType(), layer.source())
        if layer.customProperty(_MADE_AS):
            found[layer.id()] = Made(str(layer.customProperty(_MADE_AS)), True)
        elif _MAP_FILE.search(path):
            found[layer.id()] = Made("", False)
        elif layer.providerType() == "ogr":
            table = _RESULTS.get(table_name)
            if table is not None and table.matches(layer.fields().names()) and is_results(path):
                found[layer.id()] = Made(table.name, False)
    return found


@lru_cache(maxsize=1024)
def source_parts(provider: str, source: str) -> tuple[str, str]:
    """The file and the table. They are kept, since each of a dialog's twenty pickers asks about every layer."""
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    return str(parts.get("path") or ""), str(parts.get("layerName") or "")


def _is_results(path: str) -> bool:
    try:
        return holds_results(path)
    except InputError:  # another kind of file
        return False


def refuse_result(layer: QgsMapLayer | None, role: str, label: str) -> None:
    """Raise InputError if it is a result that makes no sense as this input. The map's layers have their own errors."""
    made = None if layer is None else made_by_highwall([layer]).get(layer.id())
    if layer is not None and made is not None and made.name and not made.serves_as(role):
        raise InputError(
            f"“{layer.name()}” is one of Highwall's results, and cannot serve as “{label}”; choose a layer of your own."
        )
