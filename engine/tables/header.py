"""Find a sheet's header, which may take up several rows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ..units import is_unit, unit_size
from .headings import Column, is_scale, name_and_unit, plain, spellings, starts_as_number

#: A group, a name in two parts, and a unit.
_MOST_ROWS = 4


@dataclass(frozen=True)
class Header:
    """``first`` and ``last`` are its rows in the sheet, counting from 0."""

    headings: list[str]
    first: int
    last: int


class HeaderFinder:
    def __init__(self, columns: Mapping[str, Column]) -> None:
        self._columns, self._names = columns, spellings(columns)
        self._known: dict[str, tuple[str | None, str | None]] = {"": (None, None)}

    def _read(self, text: str) -> tuple[str | None, str | None]:
        if text not in self._known:
            self._known[text] = name_and_unit(text, self._names)
        return self._known[text]

    def _name(self, text: str) -> str | None:
        return self._read(text)[0]

    def _quantity(self, text: str) -> str | None:
        name = self._name(text)
        return self._columns[name].quantity if name else None

    def named(self, texts: Sequence[str]) -> set[str]:
        """The columns that a row names."""
        return set(filter(None, map(self._name, texts)))

    def find(self, top: list[list[str]], *, may_stack: bool) -> Header:
        """The first row, or run of rows, that names the most columns.

        >>> finder = HeaderFinder({"dip": Column("dipangle", "angle"), "dip_direction": Column("", "angle")})
        >>> finder.find([["Dip", ""], ["angle", "direction"], ["64", "118"]], may_stack=True)
        Header(headings=['Dip angle', 'Dip direction'], first=0, last=1)
        """
        found = []
        for first, headings in enumerate(top):
            last = first
            for lower in top[first + 1 : first + _MOST_ROWS] if may_stack else ():
                stacked = self._stacked(headings, lower)
                if stacked is None:
                    break
                headings, last = stacked, last + 1
            found.append(Header(headings, first, last))
        return max(found, key=lambda header: len(self.named(header.headings)))

    def _stacked(self, upper: list[str], lower: list[str]) -> list[str] | None:
        """The two rows as one. None where the upper is a title or units, or the lower is data or units."""
        filled = [text for text in upper if text]
        if (
            not filled
            or (filled == upper[:1] and not self._name(filled[0]))
            or (filled[0].startswith("#") and len(filled[0]) > 1)
        ):
            return None
        if list(map(plain, upper)) == list(map(plain, lower)) or all(map(_is_remark, filled)):
            return None
        if any(text.endswith(":") for text in filled) or any(map(starts_as_number, filled)):
            return None
        if any(starts_as_number(text) and not is_scale(text) for text in lower):
            return None
        upper_leads = len(self.named(upper)) >= len(self.named(lower))
        headings, group, is_header = [], "", False
        in_full: set[str | None] = set()
        grouped: dict[int, str] = {}
        for above, below in zip_longest(upper, lower, fillvalue=""):
            group = above or (group if below else "")  # a merged cell has its text in its first column
            if not plain(below.replace("°", "deg").replace("%", "percent")) or is_scale(below):
                headings.append(f"{above} ({below.strip('()[]')})" if "400" in below else above)
            elif _is_remark(below) and above and not self._name(below.strip("()[]")):
                headings.append(self._with_unit(above, below.strip("()[]")))
            elif (whole := self._joined(group, below)) is not None:
                headings.append(whole)
                in_full.add(self._name(whole))
                is_header = is_header or not _is_remark(below)
            elif self._name(below):
                grouped[len(headings)] = f"{group} {below}"
                headings.append(self._with_group_unit(below, group))
                is_header = is_header or "text" not in (self._quantity(below), self._quantity(above))
            elif above and (upper_leads or self._quantity(above) != "text"):
                # What stands under a known name may be its unit, so it is kept where a unit would be.
                headings.append(f"{above} ({below})" if self._name(above) else f"{above} {below}")
            else:
                headings.append(below)
        for at, whole in grouped.items():  # beside "Joint" over "Dip", "Face" over "Dip" is some other dip
            if self._name(headings[at]) in in_full:
                headings[at] = whole.strip()
        is_better = len(self.named(headings)) >= max(len(self.named(upper)), len(self.named(lower)))
        return headings if is_header and is_better else None

    def _joined(self, group: str, below: str) -> str | None:
        """The two as one name, if they make one."""
        words, unit = _without_unit(group)
        whole = f"{words} {below}"
        if not plain(words) or not self._name(whole):
            return None
        return self._with_unit(whole, unit) if unit else whole

    def _with_unit(self, heading: str, unit: str) -> str:
        return heading if self._read(heading)[1] == unit else f"{heading} ({unit})"

    def _with_group_unit(self, heading: str, group: str) -> str:
        """As "UCS" under "Strength (MPa)"."""
        unit = group.strip("()[]") if _is_remark(group) else _without_unit(group)[1]
        quantity = {"orientation": "angle", "text": "number"}.get(kind := self._quantity(heading) or "text", kind)
        fits = unit and not self._read(heading)[1] and unit_size(quantity, unit)
        return f"{heading} ({unit})" if fits else heading


def _is_remark(text: str) -> bool:
    return is_unit(text) or text == "%" or bool(re.fullmatch(r"[(\[].*[)\]]", text))


def _without_unit(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*)(?:[(\[]|, | in )([^()\[\],]*)[)\]]?", text[:200], re.DOTALL)
    return (found.group(1).strip(), found.group(2).strip()) if found and is_unit(found.group(2)) else (text, "")
