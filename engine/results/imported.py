"""Sheets of joints and lab samples as layers, in the units that a pit run takes by default."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import Point

from ..arrays import Array
from ..errors import InputError
from ..tables import places
from ..tables.ags import is_ags
from ..tables.joint_sheet import joint_table, read_joint_sheet
from ..tables.lab_sheet import read_lab
from ..tables.sample_sheet import SAMPLE_COLUMNS, optional, read_sample_table, sample_table
from ..tables.sheet import Sheet
from ..tables.table import Column, Table, cell_text
from ..terrain.coordinates import MapSystem
from .layer import Layer, Row, layer_of

_KPA_IN_MPA = 1e3

JOINTS = layer_of("joints", "Joints", "Point", "a plane", """
    row integer Its row in the sheet
    station text As in the sheet
    set text As in the sheet
    dip real (degrees)
    dip_direction real From the same north as the sheet's bearings (degrees)
    friction_angle real As given, or from Schmidt rebounds (degrees)
    cohesion real (kPa)
    roughness_angle real (degrees)
    jrc real Joint roughness coefficient
    jcs real (MPa)
    spacing real (m)
    length real (m)
    scanline_trend real (degrees)
    scanline_plunge real (degrees)
    elevation real In z_unit
    z_unit text m, or blank where the sheet gives no unit, for which a pit run takes the DEM's height unit
    type text As in the sheet
    count real How many readings the row stands for
    reviewed integer 0 where the sheet says that nobody has reviewed it, and otherwise 1
""")  # fmt: skip

SAMPLES = layer_of("samples", "Samples", "Point", "a sample", """
    row integer Its row in the sheet
    sample text The sample
    material text As in the sheet
    ucs real As reported, or from its load and size (MPa)
    unit_weight real (kN/m3)
    tensile_strength real (MPa)
""")  # fmt: skip

LEFT_OUT = layer_of("left_out", "Rows left out", None, "a row of the sheet that was not used", """
    row integer Its row in the sheet
    reason text Why it was left out
    content text Its cells
""")  # fmt: skip


@dataclass(frozen=True, eq=False)
class Imported:
    """``layer`` has no geometry where no row has a position."""

    layer: Layer
    rows: list[Row]
    crs: str | None
    left_out: list[Row]
    notes: list[str]


def import_joints(sheet: Sheet, crs: str | None = None, convention: str | None = None) -> Imported:
    """``crs`` is that of the layer, and of bare x and y."""
    system = _system(joint_table(sheet), crs)
    read = read_joint_sheet(sheet, system, convention)
    survey = read.survey
    columns = {
        **vars(survey),
        "row": read.rows,
        "set": survey.set_name,
        "type": survey.kind,
        "reviewed": np.where(survey.is_unreviewed, "0", "1"),
        "jcs": survey.jcs / _KPA_IN_MPA,
        # The DEM is not known here, so an elevation with no unit stays as typed.
        "elevation": read.elevations.values,
        "z_unit": ["m" if has_unit else "" for has_unit in read.elevations.has_unit],
    }
    rows = []
    for at, position in enumerate(survey.position):
        row: Row = {"geometry": None if np.isnan(position[0]) else Point(position)}
        for field in JOINTS.fields:
            value = columns[field.name][at]
            row[field.name] = optional(value) if field.kind == "real" else value or None
        rows.append(row)
    return _imported(JOINTS, rows, system, sheet, read.left_out, [read.table.reading(), *read.notes])


def import_samples(sheet: Sheet, crs: str | None = None) -> Imported:
    """A lab's sheet of loads and sizes gives the strengths that ``highwall lab`` works out."""
    table = sample_table(sheet)
    system, notes, worked = _system(table, crs), [table.reading()], None
    if not is_ags(sheet) and "load" in Table(sheet, {**SAMPLE_COLUMNS, "load": Column("failureload peakload force")}):
        worked = _worked_strengths(table, notes)
    read = read_sample_table(table, system, worked)
    rows = [
        {
            "row": row,
            "sample": sample.name,
            "material": sample.material or None,
            "ucs": sample.ucs and sample.ucs / _KPA_IN_MPA,
            "unit_weight": sample.unit_weight,
            "tensile_strength": sample.tensile_strength and sample.tensile_strength / _KPA_IN_MPA,
            "geometry": sample.position and Point(sample.position),
        }
        for row, sample in zip(read.rows, read.samples)
    ]
    notes.append(f"{sheet.source}: {len(rows)} samples read.")
    # The lab's reader has given its own account of the columns.
    notes += read.notes[len(table.notes) :] if worked else read.notes
    return _imported(SAMPLES, rows, system, sheet, read.left_out, notes)


def _worked_strengths(table: Table, notes: list[str]) -> dict[str, Array]:
    lab = read_lab(table.sheet)
    if len(lab.sample) != len(table):
        raise InputError(f"{table.source}: its tests and its samples are not on the same rows; keep to one header.")
    notes += lab.notes
    notes.append(f"{table.source}: blank strengths were worked out from loads and sizes, UCS for a 2:1 core.")
    return lab.results


def _system(table: Table, crs: str | None) -> MapSystem | None:
    crs = crs or places.own_crs(table)
    return MapSystem(crs) if crs else None


def _imported(
    layer: Layer, rows: list[Row], system: MapSystem | None, sheet: Sheet, left: list[tuple[int, str]], notes: list[str]
) -> Imported:
    if all(row["geometry"] is None for row in rows):
        layer = replace(layer, geometry=None)
        rows = [layer.taken_from(row) for row in rows]
        notes.append(f"{sheet.source}: no row has a position, so the result is a table for the whole site.")
    elif system is None:
        notes.append(f"{sheet.source}: its x and y have no CRS, so a pit run will take them to be in the DEM's.")
    left_out = [
        {"row": row, "reason": reason, "content": ", ".join(filter(None, map(cell_text, sheet.cells[row - 1])))[:250]}
        for row, reason in left
    ]
    return Imported(layer, rows, system.wkt if system else None, left_out, notes)
