"""Refuse, before the work starts, a destination that cannot be written or would harm an input or other layers."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
)

from ..engine.errors import InputError
from ..engine.files import is_same_file, refuse_overwriting
from ..engine.results.geopackage import table_names
from ..engine.tables.sheet import source_parts

if TYPE_CHECKING:
    from .algorithm import Algorithm


def _destination(value: object, context: QgsProcessingContext) -> tuple[str, str | None]:
    """The file, if it is one, and the table where only that is to be replaced."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink.valueAsString(context.expressionContext())[0]
    text = os.fspath(value) if isinstance(value, (str, Path)) else ""
    table = re.match(r"ogr:dbname='(.*)' table=\"(.*?)\"", text)
    if table:
        return table.group(1), table.group(2)
    return "" if text == "TEMPORARY_OUTPUT" or re.match(r"\w{2,}:|/vsi", text) else text, None


def is_whole_file(value: object, context: QgsProcessingContext) -> bool:
    """Whether a sink's destination is a file to replace, and not a table, a temporary layer or one to append to."""
    path, table = _destination(value, context)
    appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
    return Path(path).suffix.lower() not in ("", ".gdb") and "|" not in path and table is None and not appends


def check_destinations(algorithm: Algorithm, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
    """For an ``Algorithm`` that has read its ``layers``. A GeoPackage of results has checks of its own."""
    inputs = algorithm.layer_sources() + [
        algorithm.parameterAsFile(parameters, each.name(), context)
        for each in algorithm.parameterDefinitions()
        if isinstance(each, QgsProcessingParameterFile)
    ]
    taken: list[tuple[str, str | None]] = []
    for each in algorithm.destinationParameterDefinitions():
        path, table = _destination(parameters.get(each.name()), context)
        is_package = Path(path).suffix.lower() == ".gpkg"
        if not path or (is_package and not isinstance(each, QgsProcessingParameterFeatureSink)):
            continue
        if any(is_same_file(path, other) and (None in (table, name) or table == name) for other, name in taken):
            raise InputError(f"{path}: is given for two outputs; choose another name for one.")
        taken.append((path, table))
        if isinstance(each, QgsProcessingParameterFeatureSink):
            algorithm.check_output(path)
        names = table_names(path) if is_package else []
        # An input that names no layer is the file's only or first one.
        harmed = [
            each for each in inputs if table in (None, source_parts(each)[1].get("layername", "".join(names[:1])))
        ]
        refuse_overwriting(path, harmed)
        others = [name for name in names if name != Path(path).stem]
        if table is None and others:
            raise InputError(
                f"{path}: has the layer {others[0]!r}, which would be lost; "
                "use Save to GeoPackage and name a layer, or choose another file."
            )
