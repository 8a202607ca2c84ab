"""Highwall's public Python API. It needs no QGIS. Every other module is private and may change."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .engine.errors import InputError

__all__ = ["InputError", "analyse_pit", "copy_sample", "solve_section"]


def analyse_pit(
    *,
    dem: str | os.PathLike[str],
    materials: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> dict[str, list[dict[str, Any]]]:
    """Run a pit as ``highwall run`` does. ``options`` are its other flags, with underscores.

    Returns the rows of each result layer by its name. A row maps field names to values, and
    "geometry" to a shapely geometry in the DEM's CRS. They are also written to ``output``, if given.
    ``progress`` is called with the number of lines done and their total. Raises InputError.
    """
    from .engine.settings.settings import OPTIONS, Settings
    from .engine.site.inputs import SLOTS
    from .standalone.pit import run_files

    unknown = sorted(set(options) - {each.name for each in (*SLOTS, *OPTIONS)})  # type: ignore[attr-defined]
    if unknown:
        raise TypeError(f"analyse_pit() got an unexpected keyword argument {unknown[0]!r}")
    sources = {**options, "dem": dem, "materials": materials}
    return run_files(sources, Settings.of(options), output, workers, scheduler, progress)


def solve_section(
    section: str | os.PathLike[str] | Mapping[str, Any],
    *,
    method: str = "spencer",
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    search: str | None = None,
    slices: int = 50,
    seed: int = 0,
) -> dict[str, Any]:
    """Solve a section file, or its decoded JSON, as ``highwall solve`` does.

    Give one of ``circle`` (x, y, radius), ``polyline`` and ``search``. Returns the object that
    ``--json`` prints. Raises InputError.
    """
    from .engine.section_file.file import parse_section, read_section_file
    from .engine.section_file.problem import SectionProblem

    file = parse_section(dict(section)) if isinstance(section, Mapping) else read_section_file(os.fspath(section))
    problem = SectionProblem(file, method, circle, polyline, search, slices, seed)
    return problem.content(problem.solve())


def copy_sample(folder: str | os.PathLike[str]) -> dict[str, Path]:
    """Copy the sample quarry into a folder. Returns its files, as arguments for ``analyse_pit``."""
    from .engine import sample

    copied = sample.copy_sample(os.fspath(folder))
    return {name: copied / file for name, file in sample.SAMPLE_FILES.items()}
