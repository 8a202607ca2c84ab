"""The unit of stresses whose headings give none: from a column of units, or from a title or a footnote."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..units import is_unit, unit_size
from .rock_names import unit_is_geological
from .sheet import TOP_ROWS
from .table import Table, cell_text

#: A unit that follows a number, or that is a rate, belongs to one value and not to the columns.
_UNIT = re.compile(
    r"(?<![\w/])(?<!\d )([kmg]pa|ps[if]|ks[if]|tsf|[km]n/m\^?2|n/mm\^?2|kgf?/cm\^?2|t/m\^?2)(?![\w/])", re.IGNORECASE
)
_LABEL = re.compile(r"(stress\w* )?(units?|einheit|unidad(es)?|unités?)\W*", re.IGNORECASE)
#: A title has its words, and perhaps a label before them.
_MOST_CELLS = 2


def captions(table: Table) -> list[str]:
    """The titles over the table, and the footnotes under it."""
    cells, found = table.sheet.cells, []
    first = table.lines[0] - 1 if table.lines else 0
    for at in sorted({*range(min(first, TOP_ROWS)), *range(max(len(cells) - TOP_ROWS, first), len(cells))}):
        texts = [text for text in map(cell_text, cells[at]) if text]
        is_heading = all(any(text in heading for heading in table.headings) or is_unit(text) for text in texts)
        labelled = [unit for label, unit in zip(texts, texts[1:]) if _LABEL.fullmatch(label) and is_unit(unit)]
        if at < first and len(labelled) == 1 == sum(map(is_unit, texts)):
            found += labelled
        elif not is_heading and len(texts) <= (_MOST_CELLS if at < first else 1):
            found.append(" ".join(texts)[:500])
    return found


def captioned_units(table: Table) -> list[str]:
    """The different units of stress that titles and footnotes give."""
    found = _UNIT.findall(unicodedata.normalize("NFKC", "\n".join(captions(table))))
    return list({unit_size("stress", unit): unit for unit in found}.values())


class Stresses:
    """Reads a table's columns of stress in kPa. ``notes`` say where a title gave the unit."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._by_row = [] if unit_is_geological(table) else table.texts("unit")
        self._captioned = captioned_units(table)
        self.notes: list[str] = []

    def is_stated(self, name: str) -> bool:
        """Whether anything in the sheet gives the column's unit."""
        return bool(self._table.has_unit(name) or self._by_row or self._captioned)

    def read(self, name: str, partner: str = "", rows: Array | None = None) -> Array:
        """``partner`` is a column that is always in the same unit. Outside ``rows`` the result is NaN."""
        table = self._table
        if name not in table or not any(table.texts(name)):
            return np.full(len(table), np.nan)
        wanted = np.where(True if rows is None else rows, 1.0, np.nan)
        if table.has_unit(name):
            size = unit_size("stress", table.unit(name))
            values = table.numbers(name) * wanted
            for row, unit in enumerate(self._by_row):
                if name in ("ucs", "strength") and values[row] > 0 and unit_size("stress", unit) not in (size, None):
                    raise table.error(row, f"its unit is {unit}, under the heading {table.heading(name)!r}; keep one.")
            return values
        if self._by_row:
            return self._in_own_units(name, table.numbers(name, 1.0) * wanted)
        if len(self._captioned) > 1 and not table.has_unit(partner):
            raise InputError(
                f"{table.source}: its titles name {' and '.join(self._captioned)}; which is the unit of "
                f"{table.heading(name)!r}? Put it in the heading, as in '{name} ({self._captioned[0]})'."
            )
        unit = table.unit(partner) or "".join(self._captioned)
        if unit:
            self.notes.append(f"{table.source}: {table.heading(name)} was read in {unit}, as the sheet says elsewhere.")
        return table.numbers(name, unit_size("stress", unit)) * wanted

    def _in_own_units(self, name: str, typed: Array) -> Array:
        table = self._table
        sizes = np.array([unit_size("stress", unit) or np.nan for unit in self._by_row])
        for row in np.flatnonzero(np.isfinite(typed) & np.isnan(sizes))[:1]:
            raise table.error(
                row, f"{table.heading('unit')} is {self._by_row[row]!r}; write the unit of {name}, such as MPa."
            )
        return typed * sizes
