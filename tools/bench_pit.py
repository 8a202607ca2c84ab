"""Time a whole pit against one search by pyslope, remedies against the checks, and rockfall against a search."""

from __future__ import annotations

import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
from pages import ROOT

from highwall.api import copy_sample, solve_section
from highwall.engine.rockfall.catchment import Release, catchment
from highwall.engine.rockfall.contact import SURFACES
from highwall.engine.rockfall.course import Course
from highwall.engine.run.pit_run import cut_line, pit_lines
from highwall.engine.run.tasks import run_tasks, tasks_of
from highwall.engine.settings.settings import Settings
from highwall.engine.site.inputs import Inputs
from highwall.engine.site.site import Site
from highwall.standalone.files import open_inputs

_QUARRY = ROOT.parent / "shared" / "quarry"


def pyslope_seconds() -> float:
    command = [ROOT / ".venv-bench/bin/python", ROOT / "tools/bench_peers.py", "--yardstick"]
    return float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def pit(folder: Path) -> tuple[dict[str, Path], str, float]:
    """Its files, its title, and 10 m in its unit."""
    files = copy_sample(folder)
    if not _QUARRY.is_dir():
        return files, "The sample quarry", 10 / 0.3048
    files = {name: _QUARRY / files[name].name for name in ("boundary", "materials", "joints", "samples")}
    return {**files, "dem": _QUARRY / "dem.asc"}, "The lidar quarry", 10


def whole_pit(folder: Path, files: dict[str, Path], title: str, spacing: float) -> None:
    """The command, from start to written file. pyslope is timed before and after, since a machine's pace drifts."""
    output = folder / "results.gpkg"
    flags = [f"--{name}={value}" for name, value in {**files, "spacing": spacing, "output": output}.items()]
    before, start = pyslope_seconds(), time.perf_counter()
    program = Path(sys.executable).with_name("highwall")
    subprocess.run([program, "run", *flags, "--workers=2"], check=True, capture_output=True)
    seconds = time.perf_counter() - start
    peer = (before + pyslope_seconds()) / 2
    with closing(sqlite3.connect(output)) as connection:
        (count,) = connection.execute("SELECT count(*) FROM sections WHERE status = 'ok'").fetchone()
    print(f"\n{title} at 10 m, default settings, two workers: {count} sections in {seconds:.1f} s")
    print(f"Sections in the {peer:.2f} s of one pyslope search: {count * peer / seconds:.1f} (aim: 8)")


def remedies(files: dict[str, Path]) -> None:
    """At the default spacing, on one core. Checking includes cutting each section and gathering its data."""
    checking, mending, count = 0.0, 0.0, 0
    with open_inputs(files) as inputs:
        plain, mended = (Site(Inputs(**inputs), Settings(remedies=each)) for each in (False, True))
        for line in pit_lines(plain):
            start = time.process_time()
            found = run_tasks(tasks_of(plain, cut_line(plain, line, whole=True)))
            checked = time.process_time()
            if any(each.verdict == "fail" for each in found):
                run_tasks(tasks_of(mended, cut_line(mended, line, whole=True)))
                checking, count = checking + checked - start, count + 1
                mending += time.process_time() - checked - (checked - start)
    print(f"Remedies for {count} sections: {mending:.1f} s, {mending / checking:.1f} times their checking (aim: 5)")


def rockfall() -> None:
    """Ten benches of 12 m, with faces at 72 degrees and catches 8 m wide."""
    ground = np.cumsum([(-60, 0), (60, 0), *[(3.9, 12), (8, 0)] * 10, (200, 0)], axis=0)
    crests, settings = ground[2:-2:2, 0], Settings()
    course = Course.of(ground, SURFACES[settings.face_surface], SURFACES[settings.bench_surface])
    release = Release(np.column_stack([crests, 0 * crests]), 10_000, settings.release_speed, 170, 0)
    rock = {"model": "hoek_brown", "unit_weight": 26, "sigma_ci": 80_000, "mb": 1.7, "s": 0.0015, "a": 0.504}
    section = {"units": "m-kN", "ground": ground.tolist(), "bottom": -60, "materials": {"rock": rock}}
    falls, search = (
        statistics.median(timeit.repeat(work, number=1, repeat=7))
        for work in (
            partial(catchment, course, release, 0.0, crests, 0.99, []),
            partial(solve_section, section, search="circular"),
        )
    )
    print(f"\nOn ten benches: 10,000 rocks {falls:.3f} s, one circular search with Spencer's method {search:.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        inputs, name, ten_metres = pit(Path(scratch))
        whole_pit(Path(scratch), inputs, name, ten_metres)
        remedies(inputs)
    rockfall()
