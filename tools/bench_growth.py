"""Time and memory as the sections, the joints and the DEM grow, on a constructed round pit of four benches."""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pages import table
from rasterio.windows import Window

from highwall.api import analyse_pit

#: Metres: the DEM's side, and the radius of the pit's floor.
_SIDE, _FLOOR = 4000, 1600
_ROCK = "name,model,unit_weight,ucs,mi,gsi,disturbance,joint_friction_angle\nrock,hoek_brown,26,80,20,55,0.7,35\n"
#: Cells a side, metres between sections, and joints.
_CASES = [
    (2000, 510, 500), (6325, 510, 500), (20_000, 510, 500),
    (6325, 510, 5000), (6325, 510, 50_000),
    (6325, 51, 500), (20_000, 10.2, 500),
]  # fmt: skip


def write_dem(path: Path, cells: int) -> None:
    """In compressed strips, as most programs save one, which is the hardest form to read windows from."""
    cell = _SIDE / cells
    corners = np.cumsum([(_FLOOR, 100), *[(4, 12), (8, 0)] * 4], axis=0)
    transform = rasterio.Affine(cell, 0, 498_000, 0, -cell, 5_002_000)
    x = (np.arange(cells) + 0.5) * cell - _SIDE / 2
    with (
        rasterio.Env(GDAL_CACHEMAX=64),
        rasterio.open(path, "w", "GTiff", cells, cells, 1, "EPSG:32632", transform, "float32", compress="zstd") as file,
    ):
        for row in range(0, cells, 100):
            heights = np.interp(np.sqrt(x**2 + x[row : row + 100, None] ** 2), *corners.T)
            file.write(heights.astype("float32"), 1, window=Window(0, row, cells, len(heights)))


def write_joints(path: Path, count: int) -> None:
    """Three sets with no names and no positions, so that every section takes every joint."""
    rng = np.random.default_rng(0)
    planes = np.array([(45, 120), (75, 210), (65, 330)])[rng.integers(0, 3, count)] + rng.normal(0, 5, (count, 2))
    rows = (f"{min(dip, 90):.2f},{direction % 360:.2f},2" for dip, direction in planes)
    path.write_text("\n".join(["dip,dip_direction,spacing", *rows]))


def measure(options: dict[str, Any]) -> None:
    """The command's own CPU time is split at the first and the last line, which leaves the fixed parts to each side."""
    marks: dict[int, float] = {}
    start, own_start = time.perf_counter(), time.process_time()

    def progress(done: int, _: int) -> None:
        marks[done] = time.process_time()

    sections = analyse_pit(**options, workers=2, progress=progress)["sections"]
    if any(row["status"] != "ok" for row in sections):
        raise RuntimeError({row["status"] for row in sections})
    seconds, lines = time.perf_counter() - start, len(marks)
    own, workers = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    between = (marks[lines] - marks[1]) * lines / (lines - 1)
    share = between / (between + workers.ru_utime + workers.ru_stime)
    fixed = [f"{each:.1f}" for each in (marks[1] - own_start, time.process_time() - marks[lines])]
    most = max(own.ru_maxrss, workers.ru_maxrss) // 1024
    print(json.dumps([f"{len(sections):,}", f"{seconds:.1f}", most, f"{share:.1%}", *fixed]))


def main(folder: Path) -> None:
    (folder / "rock.csv").write_text(_ROCK)
    rows = []
    for cells, spacing, joints in _CASES:
        if not (folder / f"{cells}.tif").exists():
            write_dem(folder / f"{cells}.tif", cells)
        write_joints(folder / "joints.csv", joints)
        files = {"dem": f"{cells}.tif", "materials": "rock.csv", "joints": "joints.csv", "output": "results.gpkg"}
        options = json.dumps({"spacing": spacing, **files})
        found = subprocess.run([sys.executable, __file__, options], cwd=folder, check=True, stdout=subprocess.PIPE)
        rows.append([f"{cells:,}", f"{joints:,}", *json.loads(found.stdout)])
        (folder / "results.gpkg").unlink()
        print(f"{len(rows)} of {len(_CASES)}", file=sys.stderr)
    own = ["Command's share of the sections' CPU", "Its CPU seconds before them", "After them"]
    print(table(["Cells a side", "Joints", "Sections", "Seconds", "Most MB in a process", *own], rows))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(json.loads(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
