"""Find the header and the data rows of a sheet, and read its values in engine units."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..units import unit_size
from . import numerals
from .footers import Footers
from .group_labels import filled_down, grouping_columns
from .header import Header, HeaderFinder
from .headings import (
    Column,
    cell_text,
    is_scale,
    is_units_row,
    joined,
    name_and_unit,
    plain,
    some_rows,
    spellings,
    starts_as_number,
)
from .sheet import TOP_ROWS, Sheet
from .values import ColumnValues, marks_of

__all__ = ["Column", "Table", "cell_text", "plain", "some_rows"]

#: Rows left out that get a note each; more would bury the other notes.
_MOST_TOLD = 20


class Table:
    """The data rows of a sheet. ``lines`` gives each one's row in the file, counting from 1.

    ``extras`` are columns that a job can do without. They are sought among the headings left over, and have no say
    in which rows are data or how other numbers are read, so nothing in them can make a sheet unreadable.
    """

    def __init__(self, sheet: Sheet, columns: Mapping[str, Column], extras: Mapping[str, Column] | None = None) -> None:
        self.sheet, self.source = sheet, sheet.source
        self._extras = extras or {}
        self._columns = {**columns, **self._extras}
        self._names = spellings(columns)
        if not sheet.cells:
            raise InputError(f"{self.source}: is empty.")
        if sheet.geometries is not None and len(sheet.geometries or ()) < len(sheet.cells):
            raise InputError(f"{self.source}: is damaged, and has fewer shapes than rows; give the table again.")
        top = [[cell_text(cell) for cell in row] for row in sheet.cells[: 1 if sheet.geometries else TOP_ROWS]]
        self._finder = HeaderFinder(columns)
        header = self._finder.find(top, may_stack=sheet.delimiter != " ")
        at, self.headings = header.first, header.headings
        if sheet.delimiter == " ":
            widths = Counter(len(row) for row in sheet.cells[at + 1 : at + 200] if row).most_common(1)
            self.headings = joined(self.headings, self._names, widths[0][0]) if widths else self.headings
        self._at: dict[str, int] = {}
        self._units: dict[str, str | None] = {}
        self._values: dict[str, ColumnValues] = {}
        self._filled: dict[str, list[Any]] = {}
        self._claim_columns()
        self._claim_extras(header)
        #: What the user should know of how the sheet was read. It is complete once the table is made.
        self.notes = self._first_notes()
        #: The row and the reason, for each row that is no data.
        self.left_out: list[tuple[int, str]] = []
        self.lines: list[int] = []
        for number in range(at):
            if len(self._finder.named(top[number])) > 1 and sum(map(starts_as_number, top[number + 1])) > 1:
                raise self._second_header(at)
        if at and len(top[at - 1]) > 1 and all(is_units_row([text]) for text in top[at - 1] if text):
            self._take_units(top[at - 1])
        self._find_rows(header.last, top[at : header.last + 1])
        self._fill_group_labels()
        for name in self._measured():
            notes = self._values_of(name).notes(self.lines)
            self.notes += [f"{self.source}: in {self.heading(name)}, {note}." for note in notes]

    def _first_notes(self) -> list[str]:
        notes, used = [], set(self._at.values())
        unused = [text for at, text in enumerate(self.headings) if text not in ("", "fid") and at not in used]
        if unused:
            notes.append(f"{self.source}: these columns were not used: {', '.join(unused)[:300]}.")
        if self.sheet.is_legacy:
            notes.append(
                f"{self.source}: is not all UTF-8, and was read as Windows-1252. If names look wrong, "
                "save it as UTF-8 or name its encoding, as in FILE|encoding=cp1250."
            )
        return notes

    def _claims(self, names: Mapping[str, str]) -> list[tuple[int, str, str | None]]:
        """The position, column and unit of each heading that names one. A column's own name comes before an alias."""
        claims = []
        for position, heading in enumerate(self.headings):
            name, unit = name_and_unit(heading, names)
            if name:
                claims.append((position, name, unit))
        return sorted(claims, key=lambda claim: not plain(self.headings[claim[0]]).startswith(plain(claim[1])))

    def _claim_extras(self, header: Header) -> None:
        for position, name, unit in self._claims(spellings(self._extras)):
            if name not in self._at and position not in self._at.values():
                self._at[name] = position
                self._units[name] = unit or self._unit_beside(header, position)

    def _unit_beside(self, header: Header, position: int) -> str | None:
        """A number column's unit, from a row of units over the header or from the first filled row under it."""
        cells = self.sheet.cells
        above = cells[max(header.first - 1, 0) : header.first]
        below = [row for row in cells[header.last + 1 : header.last + TOP_ROWS] if any(map(cell_text, row))][:1]
        for row in (*above, *below):
            texts = [cell_text(cell) for cell in row]
            if is_units_row(texts) and is_units_row(texts[position : position + 1]):
                return texts[position].strip("()[]")
        return None

    def _claim_columns(self) -> None:
        """Two equal claims are for the user to settle."""
        for position, name, unit in self._claims(self._names):
            if name not in self._at:
                self._at[name], self._units[name] = position, unit
            elif plain(self.headings[position]) == plain(self.heading(name)) and name in self._measured():
                raise InputError(f"{self.source}: has two columns headed {self.headings[position]!r}; rename one.")

    def _measured(self) -> dict[str, int]:
        """The position of each column of numbers or orientations, less the extras."""
        return {
            name: at
            for name, at in self._at.items()
            if self._columns[name].quantity != "text" and name not in self._extras
        }

    def _second_header(self, number: int) -> InputError:
        return InputError(
            f"{self.source}, row {number + 1}: starts a second table with other headings; give each its own file."
        )

    def _find_rows(self, at: int, header: list[list[str]]) -> None:
        sheet, measured = self.sheet, list(self._measured().values())
        footers = Footers(self._columns, self._at, measured)
        for number in range(at + 1, len(sheet.cells)):
            texts = [cell_text(cell) for cell in sheet.cells[number]]
            if sheet.geometries is not None and sheet.geometries[number] is not None:
                self.lines.append(number + 1)
                continue
            filled = [text for text in texts if text]
            is_comment = texts and texts[0].startswith("#") and (len(filled) == 1 or sheet.delimiter == " ")
            if not filled:
                footers.gap()
                continue
            if texts in header or (is_comment and not re.match(r"#\d", texts[0])):
                continue
            cells = [texts[at] for at in measured if at < len(texts)]
            if not any(map(starts_as_number, cells)) or (not self.lines and is_units_row(cells)):
                if self._take_units(texts, number):
                    continue
                if not plain("".join(filled)):  # a rule, or a row of dashes
                    footers.gap()
                    continue
                if len(self._finder.named(texts) & self._measured().keys()) > (len(measured) > 1):
                    if list(map(plain, filled)) in [[plain(text) for text in row if text] for row in header]:
                        continue
                    raise self._second_header(number)
            reason = footers.reason(texts, number + 1)
            if reason:
                self.left_out.append((number + 1, reason))
                continue
            if any(texts[len(self.headings) :]):
                raise InputError(
                    f"{self.source}, row {number + 1}: has more cells than the header; "
                    "put quotation marks round any value that holds the separator."
                )
            if sheet.delimiter == " " and len(texts) < len(self.headings):
                raise InputError(
                    f"{self.source}, row {number + 1}: has fewer cells than the header, and spaces do not show "
                    "which is blank; write - for a blank, or save it as CSV."
                )
            self.lines.append(number + 1)
        trailing = dict(footers.trailing())
        self.lines = [line for line in self.lines if line not in trailing]
        self.left_out = sorted([*self.left_out, *trailing.items()])
        for line, reason in self.left_out[:_MOST_TOLD]:
            label = next(filter(None, map(cell_text, sheet.cells[line - 1])))
            self.notes.append(f"{self.source}: row {line} is {reason}, and was left out ({label[:40]!r}).")
        if len(self.left_out) > _MOST_TOLD:
            self.notes.append(f"{self.source}: {len(self.left_out) - _MOST_TOLD} more such rows were left out.")

    def _fill_group_labels(self) -> None:
        for name in grouping_columns(self._columns) if self.sheet.geometries is None else ():
            filled = filled_down(self.texts(name)) if name in self else None
            if filled:
                self._filled[name] = filled
                self.notes.append(
                    f"{self.source}: each {self.heading(name)} is written once, so it was taken for the blank rows "
                    "under it too. If that is wrong, fill them in."
                )

    def _take_units(self, texts: list[str], number: int = 0) -> bool:
        """Whether a row next to the header holds only units; if so, they are noted."""
        cells = {name: texts[at] for name, at in self._measured().items() if at < len(texts)}
        if not is_units_row(list(cells.values())):
            return False
        if self.sheet.delimiter == " " and len(texts) != len(self.headings):
            raise InputError(f"{self.source}: spaces do not show which column each unit is for; put it in the heading.")
        for name, cell in cells.items():
            unit, earlier, column = cell.strip("()[]"), self._units[name], self._columns[name]
            if is_scale(unit):
                if "400" in unit and not earlier:
                    raise InputError(
                        f"{self.source}: {self.heading(name)} runs to 400; put gon in the heading of each angle."
                    )
                continue
            if unit in ("", "-"):
                continue
            kind = column.quantity if column.unit != "-" else None
            size, settled = kind and unit_size(kind, unit), earlier or (column.unit if self.lines else None)
            if kind and size and settled and unit_size(kind, settled) not in (size, None):
                raise InputError(
                    f"{self.source}, row {number + 1}: gives {self.heading(name)} a second unit, {unit}; keep to one."
                )
            if not self.lines and unit != earlier:
                self._units[name] = " ".join(filter(None, (None if kind else earlier, unit)))
        return not self.lines

    def _values_of(self, name: str) -> ColumnValues:
        if name not in self._values:
            self._values[name] = ColumnValues(
                name,
                self._columns,
                self.unit(name),
                self.sheet.delimiter,
                lambda: self.raw(name),
                lambda: marks_of(cell for each in self._measured() for cell in self.raw(each)),
            )
        return self._values[name]

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self._at

    def heading(self, name: str) -> str:
        return self.headings[self._at[name]]

    def has_unit(self, name: str) -> bool:
        return bool(self._units.get(name))

    def unit(self, name: str) -> str:
        """What the sheet gives as a column's unit, or empty text."""
        return self._units.get(name) or ""

    def reading(self) -> str:
        """Which heading was taken as which column, and in which unit."""
        taken = []
        for name in sorted(self._at, key=self._at.__getitem__):
            unit = self.unit(name) or self._columns[name].unit
            taken.append(f"{self.heading(name)!r} as {name}" + f" in {unit}" * (unit != "-"))
        return f"{self.source}: read {', '.join(taken)}."

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self:
                found = ", ".join(filter(None, self.headings))[:200] or "none"
                raise InputError(f"{self.source}: has no {name} column; add or rename one (it has: {found}).")

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.source}, row {self.lines[row]}: {message}")

    def raw(self, name: str) -> list[Any]:
        if name in self._filled:
            return list(self._filled[name])
        at, cells = self._at.get(name), self.sheet.cells
        return [cells[line - 1][at] if at is not None and at < len(cells[line - 1]) else None for line in self.lines]

    def texts(self, name: str) -> list[str]:
        return [cell_text(cell) for cell in self.raw(name)]

    def geometries(self) -> list[Any]:
        found = self.sheet.geometries
        return [
            None if found is None or found[line - 1] is None or found[line - 1].is_empty else found[line - 1]
            for line in self.lines
        ]

    def numbers(self, name: str, default_size: float | None = None) -> Array:
        """A column in engine units, with NaN for blanks. ``default_size`` replaces the column's default unit.

        The length of a joint whose end was not seen is infinite.
        """
        column, unit = self._columns[name], self._units.get(name)
        if name not in self:
            return np.full(len(self), np.nan)
        size = (
            1.0
            if column.quantity == "number"
            else default_size
            if default_size and not unit
            else unit_size(column.quantity, unit or column.unit)
        )
        if size is None:
            raise InputError(
                f"{self.source}: {unit!r} in the heading {self.heading(name)!r} is not "
                f"a known unit of {name}; use one such as {column.unit}."
            )
        values = np.array([self.parse(cell, row, name) for row, cell in enumerate(self.raw(name))], dtype=float)
        for row in np.flatnonzero(np.isfinite(values) & (np.abs(values) > 1e15))[:1]:
            raise self.error(row, f"{self.heading(name)} is {values[row]:g}, which no measurement is; correct it.")
        values *= size
        for row in np.flatnonzero((values < column.low) | (values > column.high))[:1]:
            bounds = (
                f"from {column.low / size:g} to {column.high / size:g}"
                if column.high < math.inf
                else f"at least {column.low / size:g}"
            )
            raise self.error(row, f"{self.heading(name)} is {values[row] / size:g}; it must be {bounds}.")
        return values

    def parse(self, cell: Any, row: int, name: str) -> float:
        """One cell as typed, or NaN for a blank."""
        try:
            return self._values_of(name).value(cell)
        except numerals.NumeralError as reason:
            raise self.error(row, f"{self.heading(name)} is {cell_text(cell)[:60]!r}, {reason}.") from None
