"""Copy the dock's inputs out of the project, on the main thread, for a worker to use."""

from __future__ import annotations

from dataclasses import asdict
from functools import lru_cache
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer, QgsProject, QgsVectorLayer

from ..engine.errors import InputError
from ..engine.results.layer import Field, Layer
from ..engine.settings.settings import Settings
from ..engine.site.design_sets import sheet_of_design_sets
from ..engine.site.inputs import SLOTS, Inputs
from ..engine.site.meanings import corrected_input
from ..engine.tables.material_sheet import FILLABLE, read_materials, sheet_of_materials
from ..engine.tables.sheet import Sheet
from ..engine.terrain.coordinates import MapSystem
from ..engine.terrain.grid import Grid, Raster
from ..processing.labels import tr
from ..processing.sources import raster_of, sheet_of_layer
from ..processing.writing import qgis_features, qgis_fields
from .state import State

#: The property of a temporary table that names the input whose typed values it holds.
TYPED = "highwall/typed"
#: The property of a layer that the map tools made, which names its input.
PLACED = "highwall/placed"


def layers_for(project: QgsProject, state: State, name: str) -> list[QgsMapLayer]:
    """The layers chosen for an input. One that has gone is an error, never a silent run without it."""
    layers = [project.mapLayer(each) for each in state.layer_ids(name)]
    if not all(layer is not None and layer.isValid() for layer in layers):
        label = next(slot.label for slot in SLOTS if slot.name == name)
        raise InputError(
            tr(
                "The layer chosen for “{}” has been removed or cannot be opened. Choose another, or none, under Inputs."
            ).format(tr(label))
        )
    return layers


def dem_raster(project: QgsProject, state: State) -> Raster:
    """The chosen DEM. Raises InputError if there is none."""
    layers = layers_for(project, state, "dem")
    if not layers:
        raise InputError(tr("Choose a DEM under Inputs."))
    return raster_of(layers[0])


#: For the main thread alone, which asks for the same one each time the dock is refreshed.
_system = lru_cache(maxsize=4)(MapSystem)


def dem_grid(project: QgsProject, state: State) -> Grid:
    """The chosen DEM, for use on the main thread."""
    raster = dem_raster(project, state)
    return Grid(raster, _system(raster.crs, state.settings.get("z_unit"), raster.unit))


def materials_in_force(project: QgsProject, state: State) -> list[dict[str, Any]]:
    """As edited, or else as the chosen table has them."""
    if state.materials is not None:
        return [dict(row) for row in state.materials]
    tables = layers_for(project, state, "materials")
    height = dem_grid(project, state).system.height if tables and state.layers.get("dem") else 1.0
    sheets = [corrected_input("materials", sheet_of_layer(table), state.settings.get("columns")) for table in tables]
    return [asdict(row) for sheet in sheets for row in read_materials(sheet, height, FILLABLE)[0]]


def _typed_sheets(state: State) -> dict[str, Sheet]:
    """What was typed in the dock, by the input whose place it takes."""
    sheets = {}
    if state.materials:
        sheets["materials"] = sheet_of_materials(state.materials, tr("The Materials tab"))
    if state.design_sets:
        sheets["design_sets"] = sheet_of_design_sets(state.design_sets, tr("The typed joint sets"))
    return sheets


def _typed_layer(project: QgsProject, name: str, title: str, sheet: Sheet) -> QgsVectorLayer:
    """A temporary table in the project, in the place of any earlier one for that input."""
    header, *rows = sheet.cells
    table = Layer(name, "", None, "", tuple(Field(heading, "text", "") for heading in header))
    layer = QgsVectorLayer("None", title, "memory")
    layer.dataProvider().addAttributes(qgis_fields(table).toList())
    layer.updateFields()
    if not layer.dataProvider().addFeatures(qgis_features(table, [dict(zip(header, row)) for row in rows]))[0]:
        raise InputError(tr("{} could not be put in a table: {}").format(title, layer.dataProvider().lastError()))
    layer.setCustomProperty(TYPED, name)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)  # nothing is lost with it, so QGIS need not warn
    earlier = [key for key, each in project.mapLayers().items() if each.customProperty(TYPED) == name]
    project.removeMapLayers([key for key in earlier if key not in State.of(project).layer_ids(name)])
    return project.addMapLayer(layer)


def typed_parameters(project: QgsProject, state: State, algorithm: str) -> dict[str, str]:
    """What was typed in the dock, as temporary tables for those parameters that one of our algorithms has."""
    definition = QgsApplication.processingRegistry().algorithmById(f"highwall:{algorithm}")
    titles = {"materials": tr("Materials as edited"), "design_sets": tr("Joint sets as typed")}
    return {
        name.upper(): _typed_layer(project, name, titles[name], sheet).id()
        for name, sheet in _typed_sheets(state).items()
        if definition is not None and definition.parameterDefinition(name.upper()) is not None
    }


def snapshot(project: QgsProject, state: State) -> tuple[Inputs, Settings]:
    """All that a run needs, with no tie left to a layer. Raises InputError without a DEM."""
    found: dict[str, Any] = {"dem": dem_raster(project, state), **_typed_sheets(state)}
    for slot in SLOTS:
        if slot.name in found:
            continue
        layers = layers_for(project, state, slot.name)
        if slot.kind == "rasters":
            found[slot.name] = tuple(raster_of(layer) for layer in layers)
        elif not layers or (layers[0].customProperty(PLACED) and layers[0].featureCount() == 0):
            found[slot.name] = None
        elif slot.kind == "raster":
            found[slot.name] = raster_of(layers[0])
        else:
            found[slot.name] = sheet_of_layer(layers[0], slot.name)
    return Inputs(**found), Settings.of(state.settings)
