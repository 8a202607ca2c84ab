"""Rewrite a sheet's header as the user has corrected it, so that every reader then understands it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..errors import InputError
from ..units import unit_size
from .ags import is_ags
from .corrections import IGNORE, Correction
from .header import HeaderFinder
from .headings import Column, cell_text, is_units_row, joined, name_and_unit, plain, spellings
from .sheet import TOP_ROWS, Sheet

#: The units that are offered for each quantity. Their other spellings are taken too.
_UNITS = {
    "length": ("m", "cm", "mm", "ft", "ftUS", "in"),
    "stress": ("Pa", "kPa", "MPa", "GPa", "bar", "psi", "ksi", "psf", "ksf", "tsf", "t/m2", "kg/cm2"),
    "unit_weight": ("kN/m3", "MN/m3", "kg/m3", "t/m3", "g/cm3", "pcf"),
    "force": ("N", "kN", "MN", "lbf", "kips", "kgf"),
    "angle": ("deg", "gon", "rad"),
    "speed": ("km/h", "mph", "m/s"),
    "energy": ("J", "kJ", "MJ", "ft-tons"),
    "volume": ("m3", "ft3", "yd3"),
    "strain": ("%",),
}
#: Plain numbers whose readers look at the unit themselves.
_OWN_QUANTITIES = {
    **dict.fromkeys(("x", "y", "z", "elevation"), "length"),
    **dict.fromkeys(("peak_strain", "residual_strain"), "strain"),
}
_VALUE = re.compile(r"[-+<>]?[.,]?\d")


def _quantity(name: str, column: Column) -> str:
    return _OWN_QUANTITIES.get(name, "angle" if column.quantity == "orientation" else column.quantity)


def _is_unit_of(quantity: str, unit: str) -> bool:
    return unit == "%" if quantity == "strain" else quantity in _UNITS and unit_size(quantity, unit) is not None


def units_of(name: str, columns: Mapping[str, Column]) -> tuple[str, ...]:
    """The usual units of a meaning, and none where it has no unit."""
    return _UNITS.get(_quantity(name, columns[name]), ()) if name in columns else ()


def named_by(heading: str, names: Mapping[str, str]) -> tuple[str | None, str | None]:
    """The meaning and the unit that a heading gives. A prime is all that parts Q' from Q."""
    return name_and_unit("q_prime" if re.fullmatch("[qQ]['′’]", heading) else heading, names)


@dataclass(frozen=True, eq=False)
class TypedHeader:
    """``row`` counts from 0, and is None where the sheet has no header. There is a heading for every column."""

    row: int | None
    headings: list[str]

    def places(self, column: str | int) -> list[int]:
        """The columns that a number or a heading could mean, by the closest kind of match."""
        if isinstance(column, int):
            return [column - 1] if 1 <= column <= len(self.headings) else []
        for form in (str, str.casefold, plain, lambda text: plain(re.sub(r"[(\[].*", "", text))):
            wanted = form(cell_text(column))
            found = [at for at, heading in enumerate(self.headings) if wanted and form(heading) == wanted]
            if found:
                return found
        return []


def _holds_values(texts: Sequence[str]) -> bool:
    return any(_VALUE.match(text) for text in texts)


def with_one_header_row(sheet: Sheet, columns: Mapping[str, Column]) -> Sheet:
    """A header of several rows is joined as a reader joins it. Blank rows keep the others' numbers."""
    if sheet.geometries is not None or sheet.delimiter == " " or not sheet.cells:
        return sheet
    top = [[cell_text(cell) for cell in row] for row in sheet.cells[:TOP_ROWS]]
    found = HeaderFinder(columns).find(top, may_stack=True)
    if found.first == found.last:
        return sheet
    blanks: list[list[str]] = [[] for _ in range(found.first, found.last)]
    return replace(sheet, cells=[*sheet.cells[: found.first], *blanks, found.headings, *sheet.cells[found.last + 1 :]])


def find_header(sheet: Sheet, columns: Mapping[str, Column], named: Sequence[str] = ()) -> TypedHeader:
    """The top row with most of the ``named`` headings, then with most known ones; else the fullest over the values."""
    top = [[cell_text(cell) for cell in row] for row in sheet.cells[:TOP_ROWS]]
    if not any(map(any, top)):
        raise InputError(f"{sheet.source}: is empty.")
    if sheet.geometries is not None:
        return TypedHeader(0, top[0])
    names = spellings(columns)
    widths = Counter(len(row) for row in top if _holds_values(row)) or Counter(len(row) for row in top if row)
    width = widths.most_common(1)[0][0]
    if sheet.delimiter == " ":
        top = [joined(row, names, width) for row in top]
    filled = [sum(map(bool, row)) for row in top]
    is_wide = [2 * count > max(filled) for count in filled]  # which a title is not
    first_values = next((at for at, row in enumerate(top) if is_wide[at] and _holds_values(row)), len(top))

    def score(at: int) -> tuple[int, int, int]:
        known = len({named_by(text, names)[0] for text in top[at] if text} - {None})
        is_above = at < first_values and is_wide[at]
        return (
            sum(bool(TypedHeader(at, top[at]).places(heading)) for heading in named),
            known if known > 1 or is_above else 0,  # a lone "C" or "plane" among the values is no heading
            filled[at] if is_above and not is_units_row(top[at]) else 0,
        )

    at = max(range(len(top)), key=score)
    if not any(score(at)):
        return TypedHeader(None, [""] * max(map(len, top[first_values:] or top)))
    return TypedHeader(at, top[at] + [""] * (width - len(top[at])))


def place_of(correction: Correction, header: TypedHeader, source: str) -> int:
    """The column that a correction is for, counting from 0."""
    places = header.places(correction.column)
    if len(places) > 1:
        numbers = " or ".join(f"#{at + 1}" for at in places)
        raise InputError(f"{source}: has several columns headed {correction.column!r}; name one as {numbers}.")
    if not places:
        listed = ", ".join(f"#{at} {heading}".strip() for at, heading in enumerate(header.headings, 1))[:600]
        raise InputError(f"{source}: has no column for '{correction}' in the setting columns; it has {listed}.")
    return places[0]


def _checked(correction: Correction, columns: Mapping[str, Column], source: str) -> Correction:
    """With its meaning under the column's own name."""
    meaning = IGNORE if correction.meaning == IGNORE else spellings(columns).get(plain(correction.meaning))
    if meaning is None:
        listed = ", ".join([*sorted(columns), IGNORE])
        raise InputError(f"{source}: '{correction}' gives no meaning that this table has; choose from {listed}.")
    units = units_of(meaning, columns)
    if correction.unit and not units:
        raise InputError(f"{source}: '{correction}' gives a unit, but {meaning} has none; leave it out.")
    if correction.unit and not _is_unit_of(_quantity(meaning, columns[meaning]), correction.unit):
        raise InputError(f"{source}: '{correction}' gives no unit of {meaning}; choose from {', '.join(units)}.")
    return replace(correction, meaning=meaning)


def _own_unit(heading: str, name: str, column: Column) -> str:
    """What a heading has in brackets, or the unit that ends it. An unknown unit is kept, for the reader to refuse."""
    if column.quantity == "text":
        return ""
    bracketed = re.search(r"[(\[]([^()\[\]]*)[)\]][\s*:]*$", heading)
    if bracketed:
        return bracketed.group(1).strip()
    ends = (heading[cut.end() :].replace("_", "/") for cut in re.finditer(r"[\s_,/]+", heading))
    return next((end for end in ends if _is_unit_of(_quantity(name, column), end)), "")


def corrected_sheet(
    sheet: Sheet, corrections: Sequence[Correction], columns: Mapping[str, Column]
) -> tuple[Sheet, list[str]]:
    """The sheet with each corrected column under its own name, and notes that say so.

    An ignored column, and one whose meaning was given to another, is headed ``other``, which readers pass over.

    >>> sheet = Sheet("joints.csv", [["Neigung [gon]", "Dip"], [50, 1]])
    >>> corrected_sheet(sheet, [Correction("", "Neigung", "dip")], {"dip": Column("", "angle")})[0].cells[0]
    ['dip (gon)', 'other Dip']
    """
    if not corrections:
        return sheet, []
    if is_ags(sheet):
        raise InputError(f"{sheet.source}: is an AGS file, whose headings are fixed; leave it out of columns.")
    sheet = with_one_header_row(sheet, columns)
    header = find_header(sheet, columns, [each.column for each in corrections if isinstance(each.column, str)])
    chosen: dict[int, Correction] = {}
    for correction in (_checked(each, columns, sheet.source) for each in corrections):
        place = place_of(correction, header, sheet.source)
        for at, earlier in chosen.items():
            if at == place or earlier.meaning == correction.meaning != IGNORE:
                raise InputError(f"{sheet.source}: columns holds both '{earlier}' and '{correction}'; keep one.")
        chosen[place] = correction

    names, taken = spellings(columns), {each.meaning for each in chosen.values()}
    headings, told = list(header.headings), []
    for at, heading in enumerate(header.headings):
        meaning = chosen[at].meaning if at in chosen else IGNORE if named_by(heading, names)[0] in taken else None
        label = heading or f"#{at + 1}"
        if meaning == IGNORE:
            headings[at] = f"other {label}"
            told.append(f"{label!r} is ignored")
        elif meaning:
            unit = chosen[at].unit or _own_unit(heading, meaning, columns[meaning])
            # A known heading keeps its words, whose language tells the reader what its neighbours mean.
            words = re.sub(r"\s*[(\[].*", "", heading)
            words = words if name_and_unit(words, names) == (meaning, None) else meaning
            headings[at] = f"{words} ({unit})" if unit else words
            told.append(f"{label!r} is {meaning} ({unit})" if unit else f"{label!r} is {meaning}")
    notes = [f"{sheet.source}: as set by hand, {', '.join(told)}."]
    if header.row is None:
        notes.append(f"{sheet.source}: had no header, so its rows are counted from one that was put above them.")
        first = next((at for at, row in enumerate(sheet.cells) if _holds_values(list(map(cell_text, row)))), 0)
        return replace(sheet, cells=[*sheet.cells[:first], headings, *sheet.cells[first:]]), notes
    return replace(sheet, cells=_with_header(sheet, header.row, headings, chosen)), notes


def _with_header(sheet: Sheet, row: int, headings: list[str], chosen: dict[int, Correction]) -> list[Sequence[object]]:
    """The cells, with the header replaced wherever it is repeated, and a row of units beside it made to agree."""
    old = list(sheet.cells[row])
    cells: list[Sequence[object]] = [headings if list(each) == old else each for each in sheet.cells]
    cells[row] = headings
    units = {at: each.unit for at, each in chosen.items() if each.unit}
    for beside in (row - 1, row + 1):
        texts = [cell_text(cell) for cell in cells[beside]] if 0 <= beside < len(cells) else []
        if is_units_row(texts):
            cells[beside] = [units.get(at, text) if is_units_row([text]) else text for at, text in enumerate(texts)]
    return cells
