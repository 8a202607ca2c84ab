"""Find the header and the data rows of a sheet, and read its values in engine units."""

from __future__ import annotations

import math
import numbers
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..plausibility import UNIT_WEIGHTS
from ..units import unit_size
from . import numerals
from .headings import Column, cell_text, is_units_row, joined, name_and_unit, plain, spellings
from .sheet import TOP_ROWS, Sheet

__all__ = ["Column", "Table", "cell_text", "plain", "some_rows"]

_SUMMARY = re.compile(
    r"(overall|sample)?(total|sum|mean|average|avg|ave|median|min(imum)?|max(imum)?|range|count|variance|cov|sd"
    r"|(st|std|standard)(dev(iation)?|error)|std|coef\w*var\w*|promedio|media|mittelwert|moyenne)s?(value)?"
    r"(ucs|strength)?(n\d+|of\w+)?"
)
_LABELS = ("sample", "station", "site")
_DIGIT_FIRST = re.compile(r"[-+]?[.,]?\d")


def some_rows(lines: Sequence[int]) -> str:
    """The first few of a file's rows, for a note.

    >>> some_rows([2, 3, 5, 8, 13, 21])
    'row 2, 3, 5, 8, 13, ...'
    """
    listed = ", ".join(map(str, lines[:5]))
    return f"row {listed}, ..." if len(lines) > 5 else f"row {listed}"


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
        top = [[cell_text(cell) for cell in row] for row in sheet.cells[: 1 if sheet.geometries else TOP_ROWS]]
        scores = [len(self._named(row)) for row in top]
        at = scores.index(max(scores))
        self.headings = top[at]
        if sheet.delimiter == " ":
            widths = Counter(len(row) for row in sheet.cells[at + 1 : at + 200] if row).most_common(1)
            self.headings = joined(self.headings, self._names, widths[0][0]) if widths else self.headings
        self._at: dict[str, int] = {}
        self._units: dict[str, str | None] = {}
        self._points: dict[str, str | None] = {}
        self._claim_columns()
        self._claim_extras(at)
        #: What the user should know of how the sheet was read.
        self.notes = self._first_notes()
        #: The row and the reason, for each row that is no data.
        self.left_out: list[tuple[int, str]] = []
        self.lines: list[int] = []
        for number in range(at):
            if scores[number] > 1 and sum(bool(_DIGIT_FIRST.match(text)) for text in top[number + 1]) > 1:
                raise self._second_header(at)
        if at and len(top[at - 1]) > 1 and all(is_units_row([text]) for text in top[at - 1] if text):
            self._take_units(top[at - 1])
        self._find_rows(at, top[at])

    def _named(self, texts: list[str]) -> set[str]:
        return {name for name, _ in (name_and_unit(text, self._names) for text in texts if text) if name}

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

    def _claim_extras(self, header_row: int) -> None:
        for position, name, unit in self._claims(spellings(self._extras)):
            if name not in self._at and position not in self._at.values():
                self._at[name] = position
                self._units[name] = unit or self._unit_beside(header_row, position)

    def _unit_beside(self, header_row: int, position: int) -> str | None:
        """A number column's unit, from a row of units over the header or from the first filled row under it."""
        cells = self.sheet.cells
        above = cells[max(header_row - 1, 0) : header_row]
        below = [row for row in cells[header_row + 1 : header_row + TOP_ROWS] if any(map(cell_text, row))][:1]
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

    def _find_rows(self, at: int, header: list[str]) -> None:
        sheet, measured = self.sheet, self._measured().values()
        for number in range(at + 1, len(sheet.cells)):
            texts = [cell_text(cell) for cell in sheet.cells[number]]
            if sheet.geometries is not None and sheet.geometries[number] is not None:
                self.lines.append(number + 1)
                continue
            filled = [text for text in texts if text]
            is_comment = texts and texts[0].startswith("#") and (len(filled) == 1 or sheet.delimiter == " ")
            if not filled or texts == header or (is_comment and not re.match(r"#\d", texts[0])):
                continue
            if not any(_DIGIT_FIRST.match(texts[at]) for at in measured if at < len(texts)):
                if self._take_units(texts, number):
                    continue
                if not plain("".join(filled)):  # a rule, or a row of dashes
                    continue
                if len(self._named(texts) & self._measured().keys()) > (len(measured) > 1):
                    if [plain(text) for text in filled] == [plain(text) for text in header if text]:
                        continue
                    raise self._second_header(number)
            if self._is_summary(texts):
                self.notes.append(f"{self.source}: row {number + 1} is a summary, and was left out.")
                self.left_out.append((number + 1, "a summary"))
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

    def _is_summary(self, texts: list[str]) -> bool:
        cells = {name: texts[at] for name, at in self._at.items() if at < len(texts)}
        labels = {plain(text) for text in (next(filter(None, texts)), *(cells.get(name, "") for name in _LABELS))}
        if cells.get("model"):  # a material may well be called "average" or "minimum"
            labels &= {"total", "sum"}
        if (
            "station" in self._columns and not self.left_out
        ):  # these may be stations, unless other statistics came first
            labels -= {"sd", "range", "media", "ave", "cov", "std"}
        return any(map(_SUMMARY.fullmatch, labels))

    def _take_units(self, texts: list[str], number: int = 0) -> bool:
        """Whether a row next to the header holds only units; if so, they are noted."""
        cells = {name: texts[at] for name, at in self._measured().items() if at < len(texts)}
        if not is_units_row(list(cells.values())):
            return False
        if self.sheet.delimiter == " " and len(texts) != len(self.headings):
            raise InputError(f"{self.source}: spaces do not show which column each unit is for; put it in the heading.")
        for name, cell in cells.items():
            unit, earlier, column = cell.strip("()[]"), self._units[name], self._columns[name]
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

    def _decimal_mark(self, name: str) -> str | None:
        """As the column's own numbers show, else the table's, else its separator. None where nothing does."""
        if name not in self._points:
            for names in ([name], self._measured()):
                marks = numerals.decimal_marks(
                    cell.strip() for each in names for cell in self.raw(each) if isinstance(cell, str)
                )
                if marks:
                    break
            self._points[name] = min(marks) if len(marks) == 1 else None if marks else self._usual_mark(name)
        return self._points[name]

    def _usual_mark(self, name: str) -> str | None:
        """Spreadsheets part cells with semicolons where the comma is decimal and the point marks thousands."""
        commas = any(isinstance(cell, str) and "," in cell for cell in self.raw(name))
        return "." if self.sheet.delimiter == "," or not (commas or self.sheet.delimiter == ";") else None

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
        """A column in engine units, with NaN for blanks. ``default_size`` replaces the column's default unit."""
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
        for row in np.flatnonzero(np.abs(values) > 1e15)[:1]:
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
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool) and not math.isinf(cell):
            return float(cell)
        typed = cell_text(cell)
        if typed.isdecimal() and len(typed) < 16:
            return float(typed)
        hemispheres = {"latitude": "ns", "longitude": "ew"}.get(name)
        angle = numerals.degrees(typed, hemispheres) if hemispheres else None
        point = self._decimal_mark(name)
        if point == "," and "." in typed and self.sheet.delimiter is None:
            point = None  # among a workbook's text, its true numbers come as text too, with a point
        try:
            return numerals.number(typed, point or self._possible_mark(typed, name)) if angle is None else angle
        except numerals.NumeralError as reason:
            raise self.error(row, f"{self.heading(name)} is {typed[:60]!r}, {reason}.") from None

    def _possible_mark(self, typed: str, name: str) -> str | None:
        """The decimal mark, if only one of them gives a value that the column can hold."""
        column = self._columns[name]
        if column.quantity in ("text", "orientation"):
            return None
        size = unit_size(column.quantity, self.unit(name) or column.unit) or 1.0
        low, high = UNIT_WEIGHTS if column.quantity == "unit_weight" else (column.low, column.high)
        marks = [mark for mark in ".," if low <= numerals.number(typed, mark) * size <= high]
        return marks[0] if len(marks) == 1 else None
