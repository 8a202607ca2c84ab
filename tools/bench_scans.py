"""Time `highwall grid` on a drone's survey of a pit, and `highwall facets` on a blocky face, with their peak memory."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from highwall.engine.arrays import Array
from highwall.engine.scans.las_writer import write_las

#: Points in a square metre of plan, and the share of them that are strays.
DENSITY, STRAYS = 40, 0.002


def pit_points(count: int) -> Iterator[tuple[Array, Array, Array]]:
    """A round pit with benches 10 m high at 70 degrees and 8 m wide, in strips as a drone flies them."""
    random, side, strips = np.random.default_rng(0), (count / DENSITY) ** 0.5, max(count // 200_000, 1)
    for strip in range(strips):
        x, y = random.random((2, count // strips))
        x, y = (x - 0.5) * side, ((y + strip) / strips - 0.5) * side
        bench, across = np.divmod(np.clip(np.hypot(x, y) - side / 5, 0, 8 * 11.64), 11.64)
        z = 10 * (bench + np.minimum(across / 3.64, 1)) + (random.random(len(x)) < STRAYS) * random.normal(
            0, 20, len(x)
        )
        points = np.column_stack([x + 500_000, y + 5_000_000, z + 300]) + random.normal(0, 0.02, (len(x), 3))
        yield points, np.zeros((len(x), 3)), np.zeros(len(x))


def timed(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of one `highwall` command."""
    start, command = time.perf_counter(), Path(sys.executable).with_name("highwall")
    child = subprocess.Popen([command, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"highwall {arguments[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def bench_grid(counts: tuple[int, ...] = (2_000_000, 20_000_000)) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cloud, dem = Path(folder, "pit.las"), Path(folder, "dem.tif")
        for count in counts:
            write_las(str(cloud), pit_points(count), "EPSG:32632")
            seconds, megabytes = timed("grid", cloud, "--output", dem)
            print(f"highwall grid, {count:,} points: {seconds:.1f} s, {megabytes:.0f} MB")


def bench_facets(counts: tuple[int, ...] = (100_000, 1_000_000, 10_000_000)) -> None:
    """Copies of one face side by side, with points 4 cm apart and 5 mm of noise."""
    sys.path.append(str(Path(__file__).resolve().parent.parent / "tests" / "support"))
    from rock_faces import THREE_SETS, blocky_face, face_axes

    face, along = blocky_face(THREE_SETS, size=(12, 8))[:100_000], face_axes((70, 160))[0]
    with tempfile.TemporaryDirectory() as folder:
        cloud = Path(folder, "face.las")
        for count in counts:
            parts = (face + 12 * copy * along + [500_000, 5_000_000, 300] for copy in range(count // len(face)))
            write_las(str(cloud), ((each, 0 * face, 0 * face[:, 0]) for each in parts), "EPSG:32632")
            seconds, megabytes = timed("facets", cloud, "--output", Path(folder, f"{count}.gpkg"))
            print(f"highwall facets, {count:,} points: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    bench_facets()
    bench_grid()
