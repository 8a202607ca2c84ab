"""A new measurement of facets never replaces joints that an engineer has reviewed, or mapped."""

from __future__ import annotations

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ..errors import InputError
from ..tables.sheet import read_text_sheet
from .facet_rows import FACET_FAULTS, FACET_JOINTS
from .graft import columns_of

_QUERY = "SELECT count(*) FROM joints WHERE reviewed <> 0"


def refuse_to_replace_joints(path: str) -> None:
    """Of a GeoPackage or a CSV file that the joints are to be written to."""
    suffix, count = Path(path).suffix.lower(), 0
    if not Path(path).is_file() or not Path(path).stat().st_size:
        return
    if suffix == ".csv":
        header, *rows = read_text_sheet(path).cells or [[]]
        is_ours = {"reviewed", "misfit"} <= set(header)
        count = sum(dict(zip(header, row)).get("reviewed", "0") != "0" for row in rows)
    else:
        is_ours = True
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as connection:
            tables = [columns_of(connection, each.name) for each in (FACET_JOINTS, FACET_FAULTS)]
            is_ours = all("misfit" in columns for columns in tables if columns)
            (count,) = connection.execute(_QUERY).fetchone()
    if count or not is_ours:
        held = f"{count:,} joints that have been reviewed" if is_ours else "joints or faults of your own"
        raise InputError(f"{path}: holds {held}, which would be lost; choose another file.")
