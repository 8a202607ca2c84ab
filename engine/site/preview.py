"""The first rows of an input as they were typed and as its reader understands them, for the user to check."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from ..errors import InputError
from ..settings.settings import Settings
from ..tables.ags import is_ags
from ..tables.corrected_sheet import find_header, named_by, with_one_header_row
from ..tables.corrections import Correction, corrections_text
from ..tables.headings import Column, cell_text, spellings
from ..tables.joint_sheet import joint_table, read_joint_sheet
from ..tables.lab_sheet import read_lab
from ..tables.material_sheet import FILLABLE, read_materials
from ..tables.sample_sheet import read_samples
from ..tables.sheet import Sheet
from ..tables.station_sheet import read_stations
from ..tables.table import Table
from ..terrain.coordinates import MapSystem
from ..terrain.grid import Raster
from ..units import unit_size
from .inputs import Inputs
from .meanings import corrected_input, meanings
from .site import Site

SHOWN_ROWS = 12
#: A preview is made again at each choice, so it reads no more rows than take a moment.
_MOST_ROWS_READ = 5000
#: Values that readers give under a name that is no column's.
_DERIVED = {
    "dip": Column("", "angle", "deg"),
    "dip_direction": Column("", "angle", "deg"),
    "unit_weight": Column("", "unit_weight", "kN/m3"),
}

#: The values of each field, in engine units, and the reader's notes.
_Read = tuple[Mapping[str, Sequence[Any]], list[str]]


@dataclass(frozen=True)
class Typed:
    """A sheet's headings and first rows. ``understood`` has each column's meaning and unit, or empty text for none."""

    headings: list[str]
    rows: list[list[str]]
    understood: list[tuple[str, str]]


@dataclass(frozen=True)
class Preview:
    """What the reader made of the first rows, or else its ``error``."""

    headings: list[str]
    rows: list[list[str]]
    notes: list[str]
    error: str = ""


def as_typed(name: str, sheet: Sheet, corrections: Sequence[Correction]) -> Typed:
    """An AGS file has no columns to set, and gives none."""
    if is_ags(sheet):
        return Typed([], [], [])
    columns = meanings(name)
    sheet = with_one_header_row(_first_rows(sheet), columns)
    header = find_header(sheet, columns, [each.column for each in corrections if isinstance(each.column, str)])
    below = sheet.cells[0 if header.row is None else header.row + 1 :]
    rows = [texts for row in below[: 10 * SHOWN_ROWS] if any(texts := [cell_text(cell) for cell in row])]
    try:
        sheet = corrected_input(name, sheet, corrections_text(corrections))
        table = joint_table(sheet) if name == "joints" else Table(sheet, columns)
        places = {table.headings.index(table.heading(each)): each for each in columns if each in table}
        understood = [
            (places[at], table.unit(places[at])) if at in places else ("", "") for at in range(len(header.headings))
        ]
    except InputError:  # the preview shows it, and each heading is then taken by itself
        names = spellings(columns)
        understood = [
            (meaning or "", unit or "") for meaning, unit in (named_by(each, names) for each in header.headings)
        ]
    return Typed(header.headings, rows[:SHOWN_ROWS], understood)


def preview(name: str, sheet: Sheet, settings: Settings, dem: Raster | None) -> Preview:
    """Read by the reader that a run uses. With no ``dem``, positions are left as they are."""
    try:
        first = corrected_input(name, _first_rows(sheet), settings.columns)
        system = None if dem is None else MapSystem(settings.crs or dem.crs, settings.z_unit, dem.unit)
        if name in _READERS:
            values, notes = _READERS[name](first, system, settings)
        else:
            values, notes = _columns(name, first, settings, dem)
    except InputError as error:
        return Preview([], [], [], str(error))
    if len(first.cells) < len(sheet.cells):
        notes = [*notes, f"Only the first {_MOST_ROWS_READ:,} rows were read here; a run reads them all."]
    shown = dict(_in_usual_unit(field, each, {**meanings(name), **_DERIVED}) for field, each in values.items())
    shown = {heading: texts for heading, texts in shown.items() if any(texts)}
    return Preview(list(shown), [list(row) for row in zip(*shown.values())], notes)


def _first_rows(sheet: Sheet) -> Sheet:
    if is_ags(sheet):  # whose groups refer to each other
        return sheet
    end = _MOST_ROWS_READ + 1
    return replace(sheet, cells=sheet.cells[:end], geometries=sheet.geometries and sheet.geometries[:end])


def _in_usual_unit(field: str, values: Sequence[Any], columns: Mapping[str, Column]) -> tuple[str, list[str]]:
    column = columns.get(field, Column())
    size = None if column.unit == "-" else unit_size(column.quantity, column.unit)

    def text(value: Any) -> str:
        if isinstance(value, (tuple, list)):
            return ", ".join(map(text, value))
        if not isinstance(value, float):
            return cell_text(value)
        return "" if math.isnan(value) else cell_text(float(f"{value / (size or 1):.{4 if size else 9}g}"))

    return f"{field} ({column.unit})" if size else field, [text(value) for value in values[:SHOWN_ROWS]]


def _by_field(read: tuple[Sequence[Any], list[str]]) -> _Read:
    records = [asdict(each) for each in read[0][:SHOWN_ROWS]]
    return {field: [each[field] for each in records] for field in (records[0] if records else ())}, read[1]


def _joints(sheet: Sheet, system: MapSystem | None, settings: Settings) -> _Read:
    read = read_joint_sheet(sheet, system, settings.convention)
    survey, columns = read.survey, meanings("joints")
    values = {"row": read.rows, "dip": survey.dip, "dip_direction": survey.dip_direction}
    values.update({"set": survey.set_name, "type": survey.kind, "x": survey.position[:, 0], "y": survey.position[:, 1]})
    values.update({field: each for field, each in vars(survey).items() if field in columns})
    return {field: list(each[:SHOWN_ROWS]) for field, each in values.items()}, read.notes


def _lab(sheet: Sheet, system: MapSystem | None, settings: Settings) -> _Read:
    lab = read_lab(sheet)
    values = {"sample": lab.sample, "material": lab.material}
    values.update({field: lab.results[field] for field in ("ucs", "tensile_strength", "is50")})
    values.update(zip(("sigma3", "sigma1", "normal_stress", "shear_stress"), (*lab.triaxial.T, *lab.shear.T)))
    values.update(residual_sigma1=lab.residual, tilt_angle=lab.tilt)
    return {field: list(each[:SHOWN_ROWS]) for field, each in values.items()}, lab.notes


def _columns(name: str, sheet: Sheet, settings: Settings, dem: Raster | None) -> _Read:
    """Each column as it stands. The readers of these inputs need the DEM, and refuse here what a run would."""
    columns = meanings(name)
    table = Table(sheet, columns)
    notes = table.notes
    if dem is not None:
        given: dict[str, Any] = {name: sheet}
        notes = Site(Inputs(dem, **given), replace(settings, columns=None), needs_strengths=False).notes
    values = {
        field: table.texts(field) if column.quantity in ("text", "orientation") else table.numbers(field).tolist()
        for field, column in columns.items()
        if field in table
    }
    return values, notes


_READERS: dict[str, Callable[[Sheet, MapSystem | None, Settings], _Read]] = {
    "joints": _joints,
    "lab": _lab,
    "samples": lambda sheet, system, _: _by_field(read_samples(sheet, system)),
    "stations": lambda sheet, system, _: _by_field(read_stations(sheet, system)),
    "materials": lambda sheet, system, _: _by_field(read_materials(sheet, system.height if system else 1.0, FILLABLE)),
}
