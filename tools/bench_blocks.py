"""Time the search for blocks, and measure its memory: faults through the walls of a pit on 4,000 cells a side."""

from __future__ import annotations

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio

from highwall.engine.section.pit_blocks import pit_blocks
from highwall.engine.settings.settings import Settings
from highwall.engine.site.inputs import Inputs
from highwall.engine.site.site import Site
from highwall.standalone.files import open_inputs

CELLS, CELL, FLOOR_RADIUS, BENCHES = 4000, 0.5, 600.0, 8
#: Metres: each face is 15 high at 70 degrees, under a bench of 8.
RUN, PITCH = 5.46, 13.46


def height_at(radius: np.ndarray) -> np.ndarray:
    bench, within = np.divmod(np.clip(radius - FLOOR_RADIUS, 0, BENCHES * PITCH), PITCH)
    return 15 * (bench + np.minimum(within / RUN, 1))


def write_site(folder: Path, count: int) -> dict[str, Path]:
    """Faults of any orientation, with no lengths, so that each crosses the whole pit. There are three sets."""
    steps = (np.arange(CELLS) - CELLS / 2 + 0.5) * CELL
    transform = rasterio.Affine(CELL, 0, 499_000, 0, -CELL, 5_001_000)
    files = {"dem": folder / "dem.tif", **{name: folder / f"{name}.csv" for name in ("materials", "joints", "faults")}}
    with rasterio.open(files["dem"], "w", "GTiff", CELLS, CELLS, 1, "EPSG:32632", transform, "float32") as file:
        for row in range(0, CELLS, 100):
            heights = height_at(np.hypot(steps, steps[row : row + 100, None])).astype("float32")
            file.write(heights, 1, window=((row, row + 100), (0, CELLS)))
    rng, rows = np.random.default_rng(0), ["dip,dip_direction,x,y,friction_angle,cohesion"]
    for dip, direction, bearing, radius in rng.uniform([25, 0, 0, 600], [90, 360, 2 * np.pi, 700], (count, 4)):
        rows.append(f"{dip},{direction},{500_000 + radius * np.sin(bearing)},{5e6 + radius * np.cos(bearing)},22,10")
    files["faults"].write_text("\n".join(rows))
    files["joints"].write_text("dip,dip_direction\n8,0\n80,100\n70,200\n")
    files["materials"].write_text("name,unit_weight,ucs,mi,gsi,joint_friction_angle\nrock,26,100,20,70,35\n")
    return files


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder, open_inputs(write_site(Path(folder), count)) as inputs:
        site = Site(Inputs(**inputs), Settings(kh=0.1))
        before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
        found = pit_blocks(site)
        seconds = time.perf_counter() - started
        megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    print(f"{count} faults, {CELLS} cells a side: {len(found.blocks)} blocks, {seconds:.1f} s, {megabytes:.0f} MB more")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30)
