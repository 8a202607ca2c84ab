"""A new measurement of facets never replaces joints that an engineer has reviewed, or mapped."""

from __future__ import annotations

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ..errors import InputError
from ..tables.sheet import read_text_sheet
from .facet_rows import FACET_FAULTS, FACET_JOINTS
from .geopackage import table_names
from .graft import columns_of, selection


def refuse_to_replace_joints(path: str) -> None:
    """Of a GeoPackage or a CSV file that the joints are to be written to."""
    suffix, count, is_ours = Path(path).suffix.lower(), 0, True
    if not Path(path).is_file() or not Path(path).stat().st_size:
        return
    if suffix == ".csv":
        header, *rows = read_text_sheet(path).cells or [[]]
        is_ours = {"reviewed", "misfit"} <= set(header)
        count = sum(dict(zip(header, row)).get("reviewed", "0") != "0" for row in rows)
    elif suffix == ".gpkg":
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as connection:
            tables = {name: columns_of(connection, name) for name in table_names(path)}
            named = (FACET_JOINTS.name, FACET_FAULTS.name, Path(path).stem)  # QGIS names a lone layer after its file
            is_ours = all("misfit" in tables[name] for name in named if name in tables)
            for name in (name for name, columns in tables.items() if {"reviewed", "misfit"} <= set(columns)):
                count += sum(bool(mark) for (mark,) in connection.execute(selection(name, "reviewed")))
    if count or not is_ours:
        held = f"{count:,} joints that have been reviewed" if is_ours else "joints or faults of your own"
        raise InputError(f"{path}: holds {held}, which would be lost; choose another file.")
