"""How a layer of results is declared, and how rows are held to it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

_TYPES = {"text": str, "real": float, "integer": int}

#: A row maps field names to values, and "geometry" to a shapely geometry or None.
Row = dict[str, Any]


@dataclass(frozen=True)
class Field:
    """``kind`` is text, real or integer."""

    name: str
    kind: str
    meaning: str


@dataclass(frozen=True)
class Layer:
    """``geometry`` is Point, LineString, LineStringZ or Polygon; None for a plain table."""

    name: str
    title: str
    geometry: str | None
    row_is: str
    fields: tuple[Field, ...]

    @property
    def section_field(self) -> str | None:
        """The field that names a row's section, in layers that have rows for each."""
        return (
            "name"
            if self.name == "sections"
            else next((each.name for each in self.fields if each.name == "section"), None)
        )

    @cached_property
    def _keys(self) -> frozenset[str]:
        names = frozenset(each.name for each in self.fields)
        return names | {"geometry"} if self.geometry else names

    def complete(self, row: Row) -> Row:
        """A row made for this layer, as plain Python values, with None for the fields that it leaves out.

        A field that the layer lacks is a fault in the code, which would otherwise lose a result with no word.
        """
        if unknown := row.keys() - self._keys:
            raise KeyError(f"The layer {self.name} has no field {', '.join(sorted(unknown))}.")
        return self.taken_from(row)

    def taken_from(self, row: Row) -> Row:
        """This layer's fields out of a wider row: another layer's, or one from a file that users may add fields to."""
        values = {
            each.name: None if row.get(each.name) is None else _TYPES[each.kind](row[each.name]) for each in self.fields
        }
        return {**values, "geometry": row.get("geometry")} if self.geometry else values

    def matches(self, columns: Collection[str]) -> bool:
        """Whether a table of this name is ours, perhaps from before some fields were added, and not a user's own."""
        return 2 * sum(each.name in columns for each in self.fields) > len(self.fields)

    def only(self, *names: str) -> Layer:
        """The same layer with fewer fields."""
        return Layer(
            self.name, self.title, self.geometry, self.row_is, tuple(each for each in self.fields if each.name in names)
        )


def layer_of(name: str, title: str, geometry: str | None, row_is: str, fields: str) -> Layer:
    """``fields`` has a line for each: its name, its kind and its meaning."""
    return Layer(
        name, title, geometry, row_is, tuple(Field(*line.split(maxsplit=2)) for line in fields.strip().splitlines())
    )
