"""Time a whole pit against one search by pyslope, and rockfall against one of our own."""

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
from highwall.engine.settings.settings import Settings

_QUARRY = ROOT.parent / "shared" / "quarry"


def pyslope_seconds() -> float:
    command = [ROOT / ".venv-bench/bin/python", ROOT / "tools/bench_peers.py", "--yardstick"]
    return float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def whole_pit(folder: Path) -> None:
    """The command, from start to written file. pyslope is timed before and after, since a machine's pace drifts."""
    files, title, spacing = copy_sample(folder), "The sample quarry", 10 / 0.3048
    if _QUARRY.is_dir():
        files = {name: _QUARRY / files[name].name for name in ("boundary", "materials", "joints", "samples")}
        files["dem"] = _QUARRY / "dem.asc"
        title, spacing = "The lidar quarry", 10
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
        whole_pit(Path(scratch))
    rockfall()
