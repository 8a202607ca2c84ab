"""Time a pit run and the command's start beside those of the release, whose folder is the one argument."""

from __future__ import annotations

import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from bench_pit import pit

#: The module of each one's command.
_OURS, _RELEASE = "highwall.standalone.commands.main", "highwall.cli.main"
_ROUNDS = 3


def seconds_of(release: str | None, arguments: list[str], folder: Path) -> float:
    """From start to exit, of the release's command or of this one."""
    script = f"import sys; from {_RELEASE if release else _OURS} import main; sys.exit(main())"
    environment = {**os.environ, **({"PYTHONPATH": release} if release else {})}
    start = time.perf_counter()
    command = [sys.executable, "-c", script, *arguments]
    subprocess.run(command, check=True, capture_output=True, env=environment, cwd=folder)
    return time.perf_counter() - start


def start_up(release: str, folder: Path) -> None:
    pairs = [[seconds_of(each, ["--help"], folder) for each in (release, None)] for _ in range(7)]
    theirs, ours = map(statistics.median, zip(*pairs))
    print(f"\nhighwall --help: {ours:.2f} s, against the release's {theirs:.2f} s: {ours / theirs:.2f} (aim: 0.33)")


def pit_run(release: str, folder: Path, workers: int, rounds: int) -> None:
    """The two take turns, since a machine's pace drifts."""
    files, title, spacing = pit(folder)
    output = folder / "results.gpkg"
    flags = [f"--{name}={value}" for name, value in {**files, "spacing": spacing, "output": output}.items()]

    def pace(which: str | None) -> float:
        seconds = seconds_of(which, ["run", *flags, f"--workers={workers}"], folder)
        with closing(sqlite3.connect(output)) as connection:
            (count,) = connection.execute("SELECT count(*) FROM sections WHERE status = 'ok'").fetchone()
        output.unlink()
        return count / seconds

    theirs, ours = map(statistics.median, zip(*([pace(release), pace(None)] for _ in range(rounds))))
    print(
        f"{title} at 10 m with {workers} worker(s): {ours:.1f} sections a second, "
        f"against the release's {theirs:.1f}: {ours / theirs:.2f} times (aim: 2)"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_up(sys.argv[1], Path(scratch))
        pit_run(sys.argv[1], Path(scratch), 1, 1)
        pit_run(sys.argv[1], Path(scratch), 2, _ROUNDS)
