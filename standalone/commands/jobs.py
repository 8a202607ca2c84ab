"""A command for each of the engine's jobs, and ``highwall lookup``."""

from __future__ import annotations

import argparse
import json
import sys
from functools import partial
from pathlib import Path
from typing import Any

from ...engine.errors import InputError
from ...engine.files import refuse_overwriting, write_csv
from ...engine.jobs.catalogue import JOBS
from ...engine.jobs.job import Job, Outcome, Request, Subject
from ...engine.results.geopackage import check_package, write_package
from ...engine.results.geotiff import check_geotiff
from ...engine.results.rows import Tables
from ...engine.rock.lookups import choices
from ...engine.settings.settings import Settings
from .flags import AddCommand, add_inputs, add_options, add_sharing, show_progress


def register(add: AddCommand) -> None:
    """Add the commands."""
    for job in JOBS:
        parser = add(job.command)
        parser.description = job.help
        if job.subject:
            _add_subject(parser, job.subject)
        add_inputs(parser, job.required, job.optional)
        add_options(parser, (*job.options, *job.shown_settings()))
        _add_outputs(parser, job)
        if job.shared_as_lines is not None:
            add_sharing(parser)
        parser.set_defaults(job=partial(_run, job))

    lookup = add("lookup")
    lookup.add_argument("column", choices=list(choices()))
    lookup.set_defaults(job=_lookup)


def _add_subject(parser: argparse.ArgumentParser, subject: Subject) -> None:
    if subject.is_several:
        parser.add_argument(subject.argument, nargs="+", metavar="FILE", help=subject.help)
    else:
        parser.add_argument(subject.argument, help=subject.help)


def _add_outputs(parser: argparse.ArgumentParser, job: Job) -> None:
    if job.layers:
        names = ", ".join(layer.name for layer in job.layers)
        text = f"A .gpkg with the layers {names}; or a .csv of the first."
        parser.add_argument("--output", metavar="FILE", help=text)
    if job.raster:
        text = f"{job.raster.title}. {job.raster.help}"
        parser.add_argument(f"--{job.raster_name}", required=not job.layers, metavar="FILE.tif", help=text)
    if job.figure:
        parser.add_argument("--figure", metavar="FILE", help=f"{job.figure}, as .png, .pdf or .svg.")
    if job.cloud:
        parser.add_argument("--coloured", metavar="FILE.las", help=f"{job.cloud}.")
    if job.layers:
        parser.add_argument("--json", action="store_true", help="Print the results as one JSON object.")


def _run(job: Job, arguments: argparse.Namespace) -> None:
    from ..files import open_inputs
    from ..workers import mapper_of
    from ..writing import write_geotiff

    given = vars(arguments)
    sources = {name: given[name] for name in (*job.required, *job.optional) if given[name]}
    subject_paths = _listed(given[job.subject.argument]) if job.subject else []
    output = given["output"] if job.layers else None
    raster, figure, cloud = given.get(job.raster_name), given.get("figure"), given.get("coloured")

    paths = [*subject_paths, *(path for source in sources.values() for path in _listed(source))]
    for each in filter(None, (output, figure, cloud)):
        refuse_overwriting(each, paths)
    if output:
        job.check_output(output)
    if output and not _is_csv(output):
        check_package(output, job.layers)
    if raster or not job.layers:
        check_geotiff(given[job.raster_name], paths)
    elif job.raster and set(job.raster.needed_by) & set(sources):
        raise InputError(f"{job.raster.needed_since}; name it with --raster.")
    if cloud:
        from ...engine.scans.las_writer import check_las

        check_las(cloud, paths)

    settings = Settings.of({each.name: given[each.name] for each in job.shown_settings()})
    with mapper_of(given.get("workers", 1), given.get("scheduler")) as mapper, open_inputs(sources) as inputs:
        if job.subject:
            inputs[job.subject.name] = _opened(job.subject, subject_paths, given)
        outcome = job.outcome(Request(inputs, settings, job.values(given), progress=show_progress, mapper=mapper))
        if raster and outcome.image is not None:
            write_geotiff(raster, outcome.image, show_progress)
        drawn = outcome.figure() if figure and outcome.figure is not None else None  # it may read the DEM

    tables = {layer.name: [layer.complete(row) for row in outcome.tables[layer.name]] for layer in job.layers}
    if output:
        _write_tables(output, job, tables, outcome.crs)
    if figure and drawn is not None:
        from ...engine.figures.canvas import save_figure

        save_figure(drawn, figure)
    if cloud and outcome.cloud is not None:
        outcome.cloud(cloud)
    if given.get("json"):
        print(json.dumps(_content(outcome, tables)))
    else:
        print("\n".join(outcome.lines if job.layers else [*outcome.lines, f"Written to {raster}"]))


def _listed(source: str | list[str]) -> list[str]:
    return source if isinstance(source, list) else [source]


def _is_csv(path: str) -> bool:
    return Path(path).suffix.lower() == ".csv"


def _opened(subject: Subject, paths: list[str], given: dict[str, Any]) -> object:
    from ..files import read_sheet

    files: tuple[object, ...]
    if subject.kind == "survey":
        from ...engine.scans.opening import names_columns
        from ..scans import read_survey

        files = tuple(read_survey(path, subject.name, names_columns(given, given.get("columns"))) for path in paths)
    else:
        files = tuple(path if subject.kind == "path" else read_sheet(path, subject.name) for path in paths)
    return files if subject.is_several else files[0]


def _write_tables(output: str, job: Job, tables: Tables, crs: str | None) -> None:
    from ..writing import write_layer

    if _is_csv(output):
        first = job.layers[0]
        header = [each.name for each in first.fields]
        write_csv(output, header, ([row[name] for name in header] for row in tables[first.name]))
    else:
        for warning in write_package(output, job.layers, tables, partial(write_layer, crs=crs)):
            print(warning, file=sys.stderr)


def _content(outcome: Outcome, tables: Tables) -> dict[str, Any]:
    if outcome.content is not None:
        return outcome.content
    content: dict[str, Any] = {}
    for name, rows in tables.items():
        content[name] = [{key: value for key, value in row.items() if key != "geometry"} for row in rows]
    return {**content, "notes": outcome.lines}


def _lookup(arguments: argparse.Namespace) -> None:
    for heading, text, values in choices()[arguments.column]:
        numbers = ", ".join(f"{name} {value / (1e3 if name == 'ucs' else 1):g}" for name, value in values.items())
        print(f"{'; '.join(filter(None, (heading, text)))}: {numbers}")
