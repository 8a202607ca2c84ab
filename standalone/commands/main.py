"""The ``highwall`` command. It exits 0 when the job finished, and 2 with one line when the input is bad."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ...engine import VERSION
from ...engine.errors import InputError
from .summaries import SUMMARIES


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def build_parser(*, with_flags: bool = True) -> argparse.ArgumentParser:
    """Every command. Each leaves the function that does its work in ``job``. Their flags come from the engine."""
    parser = _Parser(prog="highwall", description="Quarry and open-pit wall stability.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"highwall {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    # Abbreviated flags would break as soon as a later release added a longer one.
    parsers = {
        name: commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in SUMMARIES.items()
    }
    if with_flags:
        from . import jobs, pit, solve

        for module in (pit, solve, jobs):
            module.register(parsers.__getitem__)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    words = sys.argv[1:] if arguments is None else list(arguments)
    options = build_parser(with_flags=not SUMMARIES.keys().isdisjoint(words)).parse_args(words)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console that lacks a letter of some name
    try:
        options.job(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"highwall: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(
            "highwall: stopped. The output is unchanged, and a pit run goes on if you give it again.", file=sys.stderr
        )
        return 130
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
