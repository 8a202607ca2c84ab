"""Flags made from the engine's inputs and settings, and the terminal's progress bar."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Collection, Iterable

from ...engine.jobs.job import JobOption
from ...engine.settings.options import Option
from ...engine.settings.settings import OPTIONS
from ...engine.site.inputs import ALL_SLOTS, SLOTS

#: Gives the parser of a command that is named in ``summaries.py``.
AddCommand = Callable[[str], argparse.ArgumentParser]


def add_inputs(
    parser: argparse.ArgumentParser, required: Collection[str], optional: Collection[str] | None = None
) -> None:
    """A flag for each input named. With no ``optional``, for every input of a pit run."""
    for slot in SLOTS if optional is None else ALL_SLOTS:
        if optional is None or slot.name in (*required, *optional):
            parser.add_argument(
                "--" + slot.name.replace("_", "-"),
                metavar="FILE",
                required=slot.name in required,
                nargs="+" if slot.kind == "rasters" else None,
                help=f"{slot.label}. {slot.help}",
            )


def add_settings(parser: argparse.ArgumentParser, names: Collection[str] | None = None) -> None:
    """A flag for each setting named, or for them all."""
    add_options(parser, [option for option in OPTIONS if names is None or option.name in names])


def add_options(parser: argparse.ArgumentParser, options: Iterable[Option]) -> None:
    """A flag for each. One that is not given reads as None, so that the engine supplies the default."""
    for option in options:
        flag = "--" + option.name.replace("_", "-")
        text = f"{option.label}. {option.help}".replace("%", "%%")
        if option.kind == "flag":
            parser.add_argument(flag, action="store_true", help=text)
            continue
        kind = {"integer": int, "number": float, "length": float}.get(option.kind, str)
        text += "" if option.default is None else f" Default {option.default}."
        placeholder = option.placeholder if isinstance(option, JobOption) else ""
        parser.add_argument(
            flag,
            type=kind,
            choices=option.choices or None,
            metavar=None if option.choices else placeholder or option.kind.upper(),
            help=text,
        )


def add_sharing(parser: argparse.ArgumentParser) -> None:
    """The flags that say where the work is done."""
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="Processes to share the work between. Default 1."
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="A Dask scheduler, such as tcp://HOST:8786, whose workers do the work in place of local processes.",
    )


def show_progress(done: int, total: int) -> None:
    """A bar on a terminal; in a log, a line at each quarter."""
    filled = 30 * done // total
    bar = f"[{'#' * filled}{'.' * (30 - filled)}] {done}/{total}"
    if sys.stderr.isatty():
        print(f"\r{bar}", end="\n" if done == total else "", file=sys.stderr, flush=True)
    elif 4 * done // total > 4 * (done - 1) // total:
        print(bar, file=sys.stderr)
