"""Labels that are written once over the rows of their group, as merged cells leave them."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np


def grouping_columns(columns: Collection[str]) -> tuple[str, ...]:
    """Those that name a group of rows in a sheet of joints or of tests."""
    if "set" in columns:
        return "set", "station"
    return ("material", "site") if "sample" in columns else ()


def filled_down(texts: Sequence[str]) -> list[str] | None:
    """Each row's label, where the first row has one, none comes twice, and most have blanks under them.

    In any other column a blank may mean that the row is in no group.

    >>> filled_down(["A", "", "B", ""]), filled_down(["A", "A", "B", ""])
    (['A', 'A', 'B', 'B'], None)
    """
    starts = [row for row, text in enumerate(texts) if text]
    if len(starts) < 2 or starts[0] or len({texts[row] for row in starts}) < len(starts):
        return None
    sizes = np.diff([*starts, len(texts)])
    if 2 * (sizes > 1).sum() <= len(sizes):
        return None
    return [texts[row] for row, size in zip(starts, sizes) for _ in range(size)]
