"""The layers that hold the stations and faults that were put on the map. No other layer is ever written to."""

from __future__ import annotations

import itertools
import math
import os
from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsFeatureRequest, QgsGeometry, QgsVectorLayer
from shapely.geometry import MultiPoint

from ..engine.errors import InputError
from ..engine.files import replacing
from ..engine.results.imported import JOINTS, import_joints
from ..engine.results.layer import Layer, Row, layer_of
from ..engine.settings.settings import Settings
from ..engine.site.inputs import Inputs
from ..engine.site.meanings import corrected_input
from ..engine.site.site import Site
from ..engine.tables.sheet import Sheet
from ..processing.labels import tr
from ..processing.loading import uri_of
from ..processing.sources import plain_value, sheet_of_layer
from ..processing.writing import write_layer
from .inputs_panel import choose
from .placed_styles import style_faults, style_stations
from .snapshot import PLACED, dem_raster, layers_for
from .stored_study import data_folder
from .study import Study

_KPA_IN_MPA = 1e3
STATIONS = replace(JOINTS.only(*(each.name for each in JOINTS.fields if each.name != "row")), title="Joint stations")
#: A layer has one kind of shape. So a fault is one point, or the points of its trace in order.
FAULTS = layer_of("faults", "Faults", "MultiPoint", "a fault", """
    name text Its name
    dip real Blank for a trace to which a plane is fitted (degrees)
    dip_direction real From the same north as the joints (degrees)
    friction_angle real (degrees)
    cohesion real (kPa)
    length real (m)
    roughness_angle real (degrees)
    jrc real Joint roughness coefficient
    jcs real (MPa)
    elevation real Of a single point, in z_unit; blank where it lies on the DEM
    z_unit text The unit of elevation
""")  # fmt: skip


class Copy(NamedTuple):
    """The user's own input as it is read: its layer's name, its rows, and how many more could not be read."""

    title: str
    rows: list[Row]
    left_out: int = 0


def site_with(study: Study, name: str = "", sheet: Sheet | None = None, *, is_theirs: bool = False) -> Site:
    """The DEM with this one input, read as a run would read it. Raises InputError."""
    names = ("z_unit", "crs", "north", "declination", "convention", *(("columns",) if is_theirs else ()))
    settings = Settings.of({each: study.state.settings.get(each) for each in names})
    given: dict[str, Any] = {name: sheet} if name else {}
    return Site(Inputs(dem_raster(study.project, study.state), **given), settings, needs_strengths=False)


class PlacedLayer:
    """One input, as the map tools see it. Its rows are those of ``form``, with the feature's id as "fid"."""

    def __init__(self, study: Study, form: Layer) -> None:
        self._study, self._form = study, form

    @property
    def layer(self) -> QgsVectorLayer | None:
        """The chosen input, if the tools made it."""
        layer = self._study.project.mapLayer(self._study.state.layers.get(self._form.name) or "")
        is_ours = layer is not None and layer.isValid() and layer.customProperty(PLACED) == self._form.name
        return layer if is_ours else None

    def rows(self, request: QgsFeatureRequest | None = None) -> list[Row]:
        """With each one's QgsGeometry as "geometry"."""
        layer = self.layer
        return (
            [
                {
                    **dict(zip(layer.fields().names(), map(plain_value, each.attributes()))),
                    "fid": each.id(),
                    "geometry": each.geometry(),
                }
                for each in layer.getFeatures(request or QgsFeatureRequest())
            ]
            if layer is not None
            else []
        )

    def copy_of_theirs(self) -> Copy | None:
        """None unless the input is a layer of the user's own. Raises InputError if that cannot be read."""
        study, name = self._study, self._form.name
        theirs = layers_for(study.project, study.state, name)
        if not theirs or self.layer is not None:
            return None
        sheet = sheet_of_layer(theirs[0], name)
        site = site_with(study, name, sheet, is_theirs=True)
        if self._form is FAULTS:
            return Copy(theirs[0].name(), _fault_rows(site))
        settings = site.settings
        read = import_joints(corrected_input(name, sheet, settings.columns), site.system.wkt, settings.convention)
        return Copy(theirs[0].name(), [self._form.taken_from(row) for row in read.rows], len(read.left_out))

    def refuse_if_edited(self) -> None:
        """Our change could not be saved without saving the user's too."""
        if self.layer is not None and self.layer.isEditable():
            raise InputError(
                tr("The layer “{}” is being edited. Stop editing it, then try again.").format(self.layer.name())
            )

    def create(self, copy: Copy | None) -> QgsVectorLayer:
        """A new layer in a new file, which is not yet in the project."""
        path, crs = self._free_path(), site_with(self._study).system.wkt
        with replacing(path) as scratch:
            write_layer(scratch, self._form, [self._form.complete(row) for row in copy.rows] if copy else [], crs)
        title = tr("{} (Highwall's copy)").format(copy.title) if copy else tr(self._form.title)
        layer = QgsVectorLayer(uri_of(path, self._form), title, "ogr")
        layer.setCustomProperty(PLACED, self._form.name)
        (style_faults if self._form is FAULTS else style_stations)(layer)
        return layer

    def save(self, layer: QgsVectorLayer, rows: list[Row], removed: list[int], place: QgsGeometry | None) -> None:
        """Change the rows that have a "fid", add the others at ``place``, and check the section on show again."""
        self.refuse_if_edited()
        is_done = layer.startEditing() and all(self._put(layer, row, place) for row in rows)
        if not (is_done and all(map(layer.deleteFeature, removed)) and layer.commitChanges()):
            reason = " ".join(layer.commitErrors()[:3]) or tr("it is read-only, or has lost a field")
            layer.rollBack()
            raise InputError(tr("The layer “{}” could not be saved: {}").format(layer.name(), reason))
        if layer is self.layer:
            self._study.change()
            return
        project = self._study.project
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False)).setExpanded(False)
        choose(self._study, self._form.name, layer.id())
        self._study.noted.emit(tr("“{}” is kept in {}").format(layer.name(), layer.source().rpartition("|")[0]))

    def _put(self, layer: QgsVectorLayer, row: Row, place: QgsGeometry | None) -> bool:
        feature = layer.getFeature(row["fid"]) if "fid" in row else QgsFeature(layer.fields())
        for name in (each.name for each in self._form.fields if each.name in row):
            if name in layer.fields().names():
                feature[name] = row[name]
            elif row[name] is not None:
                return False
        if "fid" in row:
            return bool(layer.updateFeature(feature))
        feature.setGeometry(place)
        return bool(layer.addFeature(feature))

    def _free_path(self) -> str:
        beside = self._study.project.absoluteFilePath()
        stem = f"{os.path.splitext(beside)[0]}_" if beside else os.path.join(data_folder(), "")
        endings = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
        paths = (f"{stem}{self._form.name}{ending}.gpkg" for ending in endings)
        return next(each for each in paths if not os.path.lexists(each) and each != self._study.state.results)


def _fault_rows(site: Site) -> list[Row]:
    """Each as the point and plane that it was read as, so that a trace with its own heights stays where it is."""
    rows = []
    for fault in site.faults:
        numbers = {
            **vars(fault.strength),
            "jcs": fault.strength.jcs / _KPA_IN_MPA,
            "dip": fault.dip,
            "dip_direction": (fault.dip_direction - site.turn_to_true_north) % 360,
            "length": fault.length,
            "elevation": fault.point[2],
        }
        known = {name: value for name, value in numbers.items() if math.isfinite(value)}
        rows.append({**known, "name": fault.name, "z_unit": "m", "geometry": MultiPoint([tuple(fault.point[:2])])})
    return rows
