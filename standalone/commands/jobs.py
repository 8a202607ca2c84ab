"""A command for each of the engine's jobs, and ``highwall lookup``."""

from __future__ import annotations

import argparse
import json
from functools import partial
from pathlib import Path

from ...engine.errors import InputError
from ...engine.files import refuse_overwriting, write_csv
from ...engine.jobs.catalogue import JOBS
from ...engine.jobs.job import Job, Request
from ...engine.results.geopackage import check_package, write_package
from ...engine.results.geotiff import check_geotiff
from ...engine.rock.lookups import choices
from ...engine.settings.settings import Settings
from .flags import AddCommand, add_inputs, add_options, add_settings, show_progress


def register(add: AddCommand) -> None:
    for job in JOBS:
        parser = add(job.command, f"{job.title}.")
        parser.description = job.help
        add_inputs(parser, job.required, job.optional)
        add_options(parser, job.options)
        add_settings(parser, job.settings)
        names = ", ".join(layer.name for layer in job.layers)
        parser.add_argument(
            "--output", metavar="FILE", help=f"A .gpkg with the layers {names}; or a .csv of the first."
        )
        if job.raster:
            parser.add_argument("--raster", metavar="FILE.tif", help=f"{job.raster}.")
        if job.figure:
            parser.add_argument("--figure", metavar="FILE", help=f"{job.figure}, as .png, .pdf or .svg.")
        parser.add_argument("--json", action="store_true", help="Print the tables as one JSON object.")
        parser.set_defaults(job=partial(_run, job))

    lookup = add("lookup", "List typical values for a column of the materials table. A range gives its low end.")
    lookup.add_argument("column", choices=list(choices()))
    lookup.set_defaults(job=_lookup)


def _run(job: Job, arguments: argparse.Namespace) -> None:
    from ..files import open_inputs
    from ..writing import write_geotiff, write_layer

    given = vars(arguments)
    sources = {name: given[name] for name in (*job.required, *job.optional) if given[name]}
    paths = [each for source in sources.values() for each in (source if isinstance(source, list) else [source])]
    output, figure = given["output"], given.get("figure")
    for each in filter(None, (output, figure)):
        refuse_overwriting(each, paths)
    is_text = bool(output) and Path(output).suffix.lower() == ".csv"
    if output and not is_text:
        check_package(output, job.layers)
    if given.get("raster"):
        check_geotiff(given["raster"], paths)
    elif job.raster and {"floor", "crest"} & set(sources):
        raise InputError("An outline is cut into a new DEM; name it with --raster.")
    settings = Settings.of({name: given[name] for name in job.settings})
    with open_inputs(sources) as inputs:
        outcome = job.run(Request(inputs, settings, job.values(given), progress=show_progress))
        if outcome.image is not None:
            write_geotiff(given["raster"], outcome.image, show_progress)
    tables = {layer.name: [layer.taken_from(row) for row in outcome.tables[layer.name]] for layer in job.layers}
    if is_text:
        header = [each.name for each in job.layers[0].fields]
        write_csv(output, header, ([row[name] for name in header] for row in tables[job.layers[0].name]))
    elif output:
        write_package(output, job.layers, tables, partial(write_layer, crs=outcome.crs))
    if figure and outcome.figure is not None:
        from ...engine.figures.canvas import save_figure

        save_figure(outcome.figure(), figure)
    flat = {
        name: [{key: row[key] for key in row if key != "geometry"} for row in rows] for name, rows in tables.items()
    }
    print(json.dumps({**flat, "notes": outcome.lines}) if arguments.json else "\n".join(outcome.lines))


def _lookup(arguments: argparse.Namespace) -> None:
    for heading, text, values in choices()[arguments.column]:
        numbers = ", ".join(f"{name} {value / (1e3 if name == 'ucs' else 1):g}" for name, value in values.items())
        print(f"{'; '.join(filter(None, (heading, text)))}: {numbers}")
