"""Read one column's cells as numbers, and say what was taken for those that are not one number."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from ..plausibility import UNIT_WEIGHTS
from ..units import unit_size
from . import numerals
from .headings import Column, cell_text, some_rows
from .inexact import ABOUT, ABOVE, BELOW, ENDLESS, MISSING, RANGE, WITH_UNIT, Inexact, inexact

#: A place or a count is one number.
_EXACT = ("x", "y", "z", "latitude", "longitude", "elevation", "count")
#: Share by which a bound is passed where values are put in classes, so that ">20" is not in the class up to 20.
_JUST_PAST = 1e-9
_TAKEN = {
    RANGE: "the middle of each range was taken",
    ABOVE: "each lower bound was taken as the value, which may be more",
    BELOW: "each upper bound was taken as the value, which may be less",
    ABOUT: "each estimate was taken as the value",
    MISSING: "words for no result were taken as blank",
}
_TAKEN_FOR_JOINT_LENGTH = {
    **_TAKEN,
    RANGE: "the upper end of each range was taken",
    **dict.fromkeys((ABOVE, ENDLESS), "a joint whose end was not seen was taken to have no end"),
}


def marks_of(cells: Iterable[Any]) -> set[str]:
    """The marks that these cells show to be decimal."""
    texts: list[str] = []
    for text in {cell.strip() for cell in cells if isinstance(cell, str)}:
        form = inexact(text)
        texts.extend(form.numbers if form else [text])
    return numerals.decimal_marks(texts)


class ColumnValues:
    """``cells`` gives the column's cells, and ``table_marks`` the decimal marks of the whole table."""

    def __init__(
        self,
        name: str,
        columns: Mapping[str, Column],
        unit: str,
        delimiter: str | None,
        cells: Callable[[], list[Any]],
        table_marks: Callable[[], set[str]],
    ) -> None:
        self._name, self._column, self._delimiter = name, columns[name], delimiter
        self._cells, self._table_marks = cells, table_marks
        self._is_number = self._column.quantity not in ("text", "orientation")
        self._size = (self._is_number and unit_size(self._column.quantity, unit or self._column.unit)) or 1.0
        # What was observed may be a range or a bound. A value for design is one number, which the engineer chooses.
        is_observed = "station" in columns or "sample" in columns
        self._may_be_inexact = is_observed and self._is_number and name not in _EXACT
        self._is_classed = "rqd" in columns
        self.may_be_endless = name == "length" and "jrc" in columns

    @cached_property
    def _decimal_mark(self) -> str | None:
        """As the column's own numbers show, else the table's, else its separator. None where nothing does."""
        marks = marks_of(self._cells()) or self._table_marks()
        if marks:
            return min(marks) if len(marks) == 1 else None
        # Spreadsheets part cells with semicolons where the comma is decimal and the point marks thousands.
        commas = any(isinstance(cell, str) and "," in cell for cell in self._cells())
        return "." if self._delimiter == "," or not (commas or self._delimiter == ";") else None

    def value(self, cell: Any) -> float:
        """In the column's own unit, or NaN for a blank. Raises NumeralError."""
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
            with suppress(OverflowError):  # a whole number may be too large for a float
                if not math.isinf(cell):
                    return float(cell)
        typed = cell_text(cell)
        if typed.isdecimal() and len(typed) < 16:
            return float(typed)
        hemispheres = {"latitude": "ns", "longitude": "ew"}.get(self._name)
        angle = numerals.degrees(typed, hemispheres) if hemispheres else None
        if angle is not None:
            return angle
        try:
            return self._number(typed)
        except numerals.NumeralError:
            form = inexact(typed)
            if form and self._may_be_inexact and (form.kind != ENDLESS or self.may_be_endless):
                return self._taken(form)
            if form and form.kind in (RANGE, ABOVE, BELOW):
                raise numerals.NumeralError("which is not a number; write the one value to be used") from None
            raise

    def _number(self, typed: str) -> float:
        point = self._decimal_mark
        if point == "," and "." in typed and self._delimiter is None:
            point = None  # among a workbook's text, its true numbers come as text too, with a point
        return numerals.number(typed, point or self._possible_mark(typed))

    def _possible_mark(self, typed: str) -> str | None:
        """The decimal mark, if only one of them gives a value that the column can hold."""
        if not self._is_number:
            return None
        column = self._column
        low, high = UNIT_WEIGHTS if column.quantity == "unit_weight" else (column.low, column.high)
        marks = [mark for mark in ".," if low <= numerals.number(typed, mark) * self._size <= high]
        return marks[0] if len(marks) == 1 else None

    def _taken(self, form: Inexact) -> float:
        if form.kind in (MISSING, ENDLESS):
            return math.nan if form.kind == MISSING else math.inf
        size = unit_size(self._column.quantity, form.unit) if form.unit else self._size
        # A unit weight's unit may be told from its values later, so a cell cannot be put into it here.
        if size is None or (form.unit and self._column.quantity == "unit_weight"):
            raise numerals.NumeralError(numerals.NOT_A_NUMBER)
        values = [self._number(each) * (size / self._size) for each in form.numbers]
        if form.kind == RANGE:
            if values[0] > values[1]:
                raise numerals.NumeralError("which is not a number, nor a range from less to more; write one value")
            return values[1] if self.may_be_endless else sum(values) / 2
        if form.kind == ABOVE and self.may_be_endless:
            return math.inf
        if form.kind in (ABOVE, BELOW) and self._is_classed:
            past = values[0] * (1 + _JUST_PAST if form.kind == ABOVE else 1 - _JUST_PAST)
            return past if self._column.low <= past * self._size <= self._column.high else values[0]
        return values[0]

    def notes(self, lines: Sequence[int]) -> list[str]:
        """What is taken for each kind of cell that is not one number. ``lines`` are the cells' rows in the file."""
        if not self._may_be_inexact:
            return []
        texts = [cell_text(cell) if isinstance(cell, str) else "" for cell in self._cells()]
        forms = {text: inexact(text) for text in set(texts) if not numerals.is_blank(text)}
        taken = _TAKEN_FOR_JOINT_LENGTH if self.may_be_endless else _TAKEN
        found: dict[str, dict[int, str]] = {}
        for line, text in zip(lines, texts):
            form = forms.get(text)
            if form and form.kind != WITH_UNIT and form.kind in taken:
                found.setdefault(taken[form.kind], {})[line] = text
        return [
            f"{words}: {', '.join(map(self._example, list(dict.fromkeys(cells.values()))[:5]))} "
            f"({some_rows(list(cells))})"
            for words, cells in found.items()
        ]

    def _example(self, text: str) -> str:
        try:
            value = self.value(text)
        except numerals.NumeralError:  # which is told when the column is read
            return repr(text)
        return f"{value:g} for {text!r}" if math.isfinite(value) else repr(text)
