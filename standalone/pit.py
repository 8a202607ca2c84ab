"""A pit run on files, for the command and the Python API."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..engine.jobs.pit import check_results_output
from ..engine.results.geopackage import check_results, plainly_named, write_results
from ..engine.results.layer import Row
from ..engine.results.rows import Tables
from ..engine.run.pit_run import pit_lines, run_pit
from ..engine.run.resurvey import NEEDED, Resurvey
from ..engine.settings.settings import Settings
from ..engine.sharing import Mapper
from ..engine.site.inputs import Inputs
from ..engine.site.lines import Line
from ..engine.site.site import Site
from .files import open_inputs, read_results
from .workers import mapper_of
from .writing import write_layer

Progress = Callable[[int, int], None]


def run_files(
    sources: Mapping[str, Any],
    settings: Settings,
    output: str | os.PathLike[str] | None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Tables:
    """Analyse the pit, write the results if there is an ``output``, and return their tables."""
    path = None if output is None else os.fspath(output)
    stamp = None if path is None else check_results_output(path, [sources["dem"]])
    with mapper_of(workers, scheduler) as mapper, open_inputs(sources) as inputs:
        site = Site(Inputs(**inputs), settings)
        tables = _tables(site, pit_lines(site, mapper=mapper), path, mapper, progress)
    if path is not None:
        write_results(path, tables, partial(write_layer, crs=site.system.wkt), stamp)
    return tables


def resurvey_files(
    results: str,
    sources: Mapping[str, Any],
    settings: Mapping[str, Any],
    output: str,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Tables:
    """Rerun earlier results on ``sources["dem"]``. Other sources and ``settings`` replace the stored ones."""
    check_results(results)
    stamp = check_results_output(output, [sources["dem"], results])
    with plainly_named(results) as readable:
        resurvey = Resurvey(*read_results(readable, NEEDED), results)
    given = {name: source for name, source in sources.items() if source is not None}
    with mapper_of(workers, scheduler) as mapper, open_inputs({**resurvey.rasters(given), **given}) as inputs:
        site = resurvey.site(inputs, {name: value for name, value in settings.items() if value is not None})
        tables = _tables(site, resurvey.lines, output, mapper, progress)
    resurvey.compare(site, tables)
    write_results(output, tables, partial(write_layer, crs=site.system.wkt), stamp)
    return tables


def _tables(site: Site, lines: list[Line], output: str | None, mapper: Mapper, progress: Progress | None) -> Tables:
    def on_line(done: int, _: list[Row]) -> None:
        if progress is not None:
            progress(done, len(lines))

    return run_pit(site, lines, on_line, output=output, mapper=mapper)
