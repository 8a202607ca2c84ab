"""The result tables as an Excel workbook, through OGR, whose text cells are never formulas."""

from __future__ import annotations

from dataclasses import replace

from ..engine.files import replacing
from ..engine.results import schema
from ..engine.results.rows import Tables
from .writing import write_layers

SHEETS = (
    schema.SECTIONS,
    schema.FINDINGS,
    schema.REMEDIES,
    schema.CHECKS,
    schema.BLOCKS,
    schema.BENCHES,
    schema.ROCKFALL,
    schema.FENCES,
    schema.HAZARDS,
    schema.KINEMATICS,
    schema.JOINT_SETS,
    schema.SAMPLES,
    schema.STATIONS,
    schema.STRENGTHS,
    schema.DIRECTIONS,
    schema.ATTACHMENTS,
    schema.SETBACKS,
    schema.CHANGES,
    schema.RUNS,
)


def write_spreadsheet(path: str, tables: Tables) -> None:
    sheets = [
        (replace(layer, geometry=None), [{**row, "geometry": None} for row in tables[layer.name]])
        for layer in SHEETS
        if tables[layer.name]
    ]
    with replacing(path) as scratch:
        write_layers(scratch, sheets, None)
