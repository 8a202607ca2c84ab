"""Keep a run's tables and layers with its results, so that a new survey needs only its DEM."""

from __future__ import annotations

import json
import numbers
from dataclasses import replace
from typing import Any

from shapely import wkb

from ..errors import InputError
from ..settings.settings import Settings
from ..tables.sheet import Sheet
from ..tables.table import cell_text
from ..terrain.raster_source import with_full_path
from .faults import sheet_of_faults
from .inputs import SLOTS
from .site import Site
from .stored_rasters import file_digest

#: The row that holds the digest of each stored raster's file, by its source.
_DIGESTS = "raster_digests"


def stored_inputs(site: Site) -> list[dict[str, Any]]:
    """Sheets whole, and rasters by their source and digest. The DEM and the lines are left out.

    Faults are kept as they were placed, so that one which took its level from the ground stays when that is dug away.
    """
    inputs = site.inputs
    if inputs.faults:
        inputs = replace(inputs, faults=sheet_of_faults(site.faults, inputs.faults.source, site.turn_to_true_north))
    rows = [{"input": "settings", "content": json.dumps(site.settings.content())}]
    digests = {}
    for slot in SLOTS:
        value = getattr(inputs, slot.name)
        if not value or slot.name in ("dem", "sections"):
            continue
        if isinstance(value, Sheet):
            cells = [
                [float(cell) if isinstance(cell, numbers.Real) and cell_text(cell) else cell_text(cell) for cell in row]
                for row in value.cells
            ]
            shapes = value.geometries and [None if each is None else each.wkb_hex for each in value.geometries]
            content: Any = {**vars(value), "cells": cells, "geometries": shapes}
        else:
            sources = [with_full_path(each.source) for each in (value if isinstance(value, tuple) else [value])]
            digests.update({source: file_digest(source) for source in sources})
            content = sources if isinstance(value, tuple) else sources[0]
        rows.append({"input": slot.name, "content": json.dumps(content)})
    if digests:
        rows.append({"input": _DIGESTS, "content": json.dumps(digests)})
    return rows


def stored_digests(rows: list[dict[str, Any]]) -> dict[str, str]:
    """Of each raster's file, by its source. The first release stored none."""
    contents = [json.loads(row["content"]) for row in rows if row["input"] == _DIGESTS]
    return {source: str(digest) for content in contents for source, digest in content.items()}


def restored_inputs(rows: list[dict[str, Any]]) -> tuple[Settings, dict[str, Sheet], dict[str, Any]]:
    """The settings, the sheets, and the sources of the rasters. Open those only through ``found_again``."""
    contents = {row["input"]: json.loads(row["content"]) for row in rows if row["input"] != _DIGESTS}
    if "settings" not in contents:
        raise InputError("The earlier results do not hold their inputs; run the pit again.")
    settings, sheets, rasters = Settings.of(contents.pop("settings")), {}, {}
    kinds = {slot.name: slot.kind for slot in SLOTS}
    for name, content in contents.items():
        if kinds[name] not in ("raster", "rasters"):
            shapes = content["geometries"] and [each and wkb.loads(each, hex=True) for each in content["geometries"]]
            sheets[name] = replace(Sheet(**content), geometries=shapes)
            if not all(isinstance(row, list) for row in content["cells"]) or not isinstance(content["source"], str):
                raise InputError(f"The stored {name} is not a table; run the pit again.")
        else:
            sources = content if kinds[name] == "rasters" else [content]
            if not isinstance(sources, list) or not all(isinstance(each, str) for each in sources):
                raise InputError(f"The stored {name} is not a raster's source; run the pit again.")
            rasters[name] = content
    return settings, sheets, rasters
