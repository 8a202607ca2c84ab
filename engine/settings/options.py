"""How a setting is declared, so that each front end can show it and check it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, require_range

_ABOVE_ZERO = ("spacing", "min_face_height", "max_depth", "block_size")


@dataclass(frozen=True)
class Option:
    """How a setting is shown and checked. ``kind`` is number, length, integer, choice, flag, text or crs."""

    name: str
    default: Any
    label: str
    help: str
    kind: str
    low: float
    high: float
    choices: tuple[str, ...]

    def check(self, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{self.name} is {value!r}; choose from {', '.join(self.choices)}.")
        if self.kind in ("number", "length", "integer"):
            if not isinstance(value, int if self.kind == "integer" else (int, float)):
                raise InputError(f"{self.name} is {value!r}; give a {'whole ' * (self.kind == 'integer')}number.")
            require_range(self.name, value, self.low, self.high, above=self.name in _ABOVE_ZERO)


def declared(
    default: Any,
    label: str,
    text: str,
    kind: str = "number",
    low: float = 0,
    high: float = 1e6,
    choices: tuple[str, ...] = (),
) -> Any:
    return field(
        default=default,
        metadata={
            "label": label,
            "help": text,
            "kind": "choice" if choices else kind,
            "low": low,
            "high": high,
            "choices": choices,
        },
    )
