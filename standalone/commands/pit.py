"""``highwall run``, ``resurvey``, ``export`` and ``sample``."""

from __future__ import annotations

import argparse
import shlex

from ...engine.jobs.pit import RESURVEY_INPUTS, RESURVEY_SETTINGS, RUN_REQUIRED
from ...engine.results.rows import Tables
from ...engine.sample import SAMPLE_FILES, copy_sample
from ...engine.settings.settings import LOAD_CASES, SCALES, Settings
from .flags import AddCommand, add_inputs, add_settings, add_sharing, show_progress


def register(add: AddCommand) -> None:
    """Add the commands."""
    run = add("run")
    run.epilog = (
        "Lengths are in the DEM's horizontal unit (metres for a DEM in degrees). "
        "Name one layer of a file as 'FILE|layername=NAME'. A run that is stopped goes on when it is given again."
    )
    add_inputs(run, required=RUN_REQUIRED)
    run.add_argument(
        "--output",
        required=True,
        metavar="FILE.gpkg",
        help="Earlier results in it are replaced; your own layers are kept.",
    )
    add_settings(run)
    add_sharing(run)
    run.set_defaults(job=_run)

    again = add("resurvey")
    again.add_argument("results", metavar="EARLIER.gpkg")
    add_inputs(again, required=("dem",), optional=RESURVEY_INPUTS)
    again.add_argument("--output", required=True, metavar="FILE.gpkg", help="Another file than the earlier results.")
    add_settings(again, RESURVEY_SETTINGS)
    add_sharing(again)
    again.set_defaults(job=_resurvey)

    export = add("export")
    export.add_argument("results", metavar="RESULTS.gpkg")
    export.add_argument("section", help="The section's name.")
    export.add_argument(
        "--output", required=True, metavar="FILE", help="Ends in .json, .dxf, .csv, .png, .pdf or .svg."
    )
    export.add_argument(
        "--scale", choices=SCALES, default="overall", help="Whose search limits and surface to take. Default overall."
    )
    export.add_argument("--load-case", choices=LOAD_CASES, default="static", help="Default static.")
    export.set_defaults(job=_export)

    sample = add("sample")
    sample.add_argument("folder")
    sample.set_defaults(job=_sample)


def _run(options: argparse.Namespace) -> None:
    from ..pit import run_files

    tables = run_files(
        vars(options), Settings.of(vars(options)), options.output, options.workers, options.scheduler, show_progress
    )
    _report(tables, options.output)


def _resurvey(options: argparse.Namespace) -> None:
    from ..pit import resurvey_files

    changed = {name: getattr(options, name) for name in RESURVEY_SETTINGS}
    tables = resurvey_files(
        options.results, vars(options), changed, options.output, options.workers, options.scheduler, show_progress
    )
    _report(tables, options.output)
    unit = tables["runs"][0]["length_unit"]
    for row in tables["changes"]:
        change = f"{row['old_verdict']} is now {row['verdict']}" if row["changed"] else "same verdict"
        if row["crest_retreat"] is not None:
            change += f", crest back {row['crest_retreat']:.1f} {unit}"
        print(f"{row['section']}: {change}")


def _report(tables: Tables, output: str) -> None:
    from ...engine.report.wording import findings_in_words, run_in_words

    sections = tables["sections"]
    for note in tables["runs"][0]["notes"].splitlines():
        print(f"Note: {note}")
    width = max(len(row["name"]) for row in sections)
    for row in sections:
        warned = len((row["warnings"] or "").splitlines())
        line = f"{row['name']:{width}}  {row['verdict']:10}  {row['summary']}"
        if warned:
            line += f"  [{warned} {'warning' if warned == 1 else 'warnings'}]"
        print(line)
    print("", *findings_in_words(tables["findings"]), sep="\n")
    print(f"{run_in_words(tables)} Written to {output}")


def _export(options: argparse.Namespace) -> None:
    from ...engine.report.export import export_stored

    print(export_stored(options.results, options.section, options.output, options.scale, options.load_case))


def _sample(options: argparse.Namespace) -> None:
    folder = copy_sample(options.folder)
    flags = " ".join(f"--{name} {shlex.quote(str(folder / file))}" for name, file in SAMPLE_FILES.items())
    print(f"highwall run {flags} --kh 0.15 --output {shlex.quote(str(folder / 'results.gpkg'))}")
