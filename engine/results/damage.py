"""Turn damage to what a results file stores into one line that names the table."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from shapely.errors import ShapelyError

from ..errors import InputError
from ..settings.settings import Settings
from .layer import Row

#: The fields of ``runs`` that hold a list in JSON, and the text that each of its entries must have.
_LISTS = {"inputs": ("input", "source", "fingerprint"), "materials": ("name",), "criteria": ("name", "source")}


@contextmanager
def reading(path: str | Path, table: str) -> Iterator[None]:
    """For a block that does nothing but decode the rows of one table."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError, ShapelyError) as error:
        raise InputError(f"{path}: its table {table} is damaged; run the pit again.") from error


def check_runs(path: str | Path, runs: Sequence[Row]) -> None:
    """Refuse rows of ``runs`` that a map, a report or a resurvey could not read."""
    with reading(path, "runs"):
        if not runs:
            raise ValueError("no rows")
        for run in runs:
            settings = json.loads(run["settings"])
            Settings.of(settings)
            texts = [run["length_unit"], run["height_unit"]]
            for field, keys in _LISTS.items():
                texts += [entry[key] for entry in json.loads(run[field]) for key in keys]
            if not {"crs", "kh", "spacing"} <= settings.keys() or not all(isinstance(each, str) for each in texts):
                raise ValueError("a value is missing")
