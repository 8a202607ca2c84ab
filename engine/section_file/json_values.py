"""Values taken from a section file's JSON, each checked as it is taken."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, require_range

MOST_POINTS = 20_000


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def decoded(data: bytes) -> Any:
    """A key that is given twice is refused, since JSON would keep the last and drop the other unseen."""
    repeated: list[str] = []

    def keep(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        repeated.extend(key for key, value in pairs if content[key] is not value and content[key] != value)
        return content

    try:
        content = json.loads(data, object_pairs_hook=keep)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON ({error}).") from error
    if repeated:
        raise InputError(f"gives {repeated[0]!r} twice in one object; remove or rename one.")
    return content


class Entry:
    """A JSON object whose values are checked as they are taken. A key it does not know is a slip."""

    def __init__(self, content: Any, keys: str) -> None:
        if not isinstance(content, dict):
            raise InputError(f"must be an object with the keys {', '.join(keys.split())}.")
        self.content = {key: value for key, value in content.items() if value is not None}
        self.unknown = [key for key in self.content if key not in keys.split()]
        self._keys = keys

    def strict(self) -> Entry:
        if self.unknown:
            raise InputError(f"{self.unknown[0]!r} is not known here; the keys are {', '.join(self._keys.split())}.")
        return self

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def __getitem__(self, key: str) -> Any:
        if key not in self.content:
            raise InputError(f"{key} is missing.")
        return self.content[key]

    def number(self, key: str, default: float | None = None, low: float = -1e12, high: float = 1e12) -> float:
        return default if key not in self and default is not None else checked_number(key, self[key], low, high)

    def items(self, key: str) -> list[Any]:
        values = self.content.get(key, [])
        if not isinstance(values, list):
            raise InputError(f"{key} must be a list.")
        return values

    def choice(self, key: str, choices: tuple[str, ...]) -> str:
        value = self.content.get(key, choices[0])
        if value not in choices:
            raise InputError(f"{key} is {value!r}; write {' or '.join(choices)}.")
        return str(value)

    def pair(self, key: str) -> Array:
        return checked_points(key, [self[key]], 1)[0]


def checked_number(label: str, value: Any, low: float = -1e12, high: float = 1e12) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise InputError(f"{label} is {value!r}; write a number, without quotes.")
    require_range(label, float(value) if abs(value) < 1e300 else math.inf, low, high)
    return float(value)


def checked_points(label: str, values: Any, least: int) -> Array:
    if not isinstance(values, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in values):
        raise InputError(f"{label} must hold pairs of numbers, such as [0, 25].")
    if not least <= len(values) <= MOST_POINTS:
        raise InputError(f"{label} has {len(values)} points; it needs from {least} to {MOST_POINTS}.")
    return np.array(
        [[checked_number(f"a coordinate of {label}", value, -1e8, 1e8) for value in pair] for pair in values]
    )
