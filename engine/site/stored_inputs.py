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
from .faults import sheet_of_faults
from .inputs import SLOTS
from .site import Site


def stored_inputs(site: Site) -> list[dict[str, Any]]:
    """Sheets whole, and rasters by their source. The DEM and the lines are left out.

    Faults are kept as they were placed, so that one which took its level from the ground stays when that is dug away.
    """
    inputs = site.inputs
    if inputs.faults:
        inputs = replace(inputs, faults=sheet_of_faults(site.faults, inputs.faults.source, site.turn_to_true_north))
    rows = [{"input": "settings", "content": json.dumps(site.settings.content())}]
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
            content = [each.source for each in value] if isinstance(value, tuple) else value.source
        rows.append({"input": slot.name, "content": json.dumps(content)})
    return rows


def restored_inputs(rows: list[dict[str, Any]]) -> tuple[Settings, dict[str, Sheet], dict[str, Any]]:
    """The settings, the sheets, and the sources of the rasters for a front end to open."""
    contents = {row["input"]: json.loads(row["content"]) for row in rows}
    if "settings" not in contents:
        raise InputError("The earlier results do not hold their inputs; run the pit again.")
    settings, sheets, rasters = Settings.of(contents.pop("settings")), {}, {}
    for name, content in contents.items():
        if isinstance(content, dict):
            shapes = content["geometries"] and [each and wkb.loads(each, hex=True) for each in content["geometries"]]
            sheets[name] = replace(Sheet(**content), geometries=shapes)
        else:
            rasters[name] = content
    return settings, sheets, rasters
