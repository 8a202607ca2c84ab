"""A result in a section file's own units, as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..cautions import words_of
from ..slices.result import Result, SliceRow
from ..units import UnitSystem

_QUANTITIES = {
    "length": "x_lower x_upper base_y base_length thrust_y",
    "stress": "pore_pressure normal_stress cohesion shear_strength shear_stress",
    "line_force": "weight side_normal_force side_shear_force",
}
_QUANTITY_OF = {column: quantity for quantity, columns in _QUANTITIES.items() for column in columns.split()}


def slice_table(rows: Sequence[SliceRow], units: UnitSystem) -> list[dict[str, Any]]:
    def converted(column: str, value: Any) -> Any:
        return value if value is None or column not in _QUANTITY_OF else value / getattr(units, _QUANTITY_OF[column])

    return [{column: converted(column, value) for column, value in vars(row).items()} for row in rows]


def slice_heading(column: str, units: UnitSystem) -> str:
    """A column of the slice table with its unit in brackets."""
    if column in _QUANTITY_OF:
        return f"{column} ({getattr(units, _QUANTITY_OF[column] + '_name')})"
    return f"{column} (deg)" if column.endswith("angle") else column


def result_content(result: Result, units: UnitSystem) -> dict[str, Any]:
    """The object that ``highwall solve --json`` prints."""
    length = units.length
    return {
        "fos": result.fos,
        "status": "ok" if result.fos is not None else "did not converge" if result.can_move else "no mechanism",
        "reason": result.reason or None,
        "method": result.method.value,
        "units": units.name,
        "surface": (result.surface / length).tolist(),
        "circle": result.circle and [value / length for value in vars(result.circle).values()],
        "crack_depth": result.crack_depth / length,
        "area": result.area / length**2,
        "side_force_angle": result.side_force_angle,
        "lambda": result.side_ratio,
        "critical_acceleration": result.critical_acceleration,
        "sides": (result.sides / length).tolist(),
        "surfaces_tried": result.surfaces_tried,
        "rejected": result.rejected,
        "fallback": result.fallback and result_content(result.fallback, units),
        "seconds": result.seconds,
        "warnings": words_of(result.cautions),
        "slices": slice_table(result.slices, units),
    }
