"""How many verdicts on the lidar quarry turn under small changes, and whether each was marked marginal.

Each trial moves every line by a metre, changes the seed, and drops a tenth of the joint readings.
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from pages import ROOT

from highwall.api import analyse_pit

QUARRY = ROOT.parent / "shared" / "quarry"


def sections(**changes: Any) -> dict[str, dict[str, Any]]:
    files = {name: QUARRY / f"{name}.csv" for name in ("materials", "joints", "samples")}
    given = {**files, "dem": QUARRY / "dem.asc", "boundary": QUARRY / "permit.geojson", "rocks": 0, "workers": 2}
    return {row["name"]: row for row in analyse_pit(**{**given, **changes})["sections"]}


def disturbed(folder: Path, rows: dict[str, dict[str, Any]], seed: int) -> dict[str, dict[str, Any]]:
    rng, features = np.random.default_rng(seed), []
    for name, row in rows.items():
        turn = rng.uniform(0, 2 * np.pi)
        points = np.array(row["geometry"].coords) + np.array([np.cos(turn), np.sin(turn)])
        line = {"type": "LineString", "coordinates": points.tolist()}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": line})
    collection = json.loads((QUARRY / "permit.geojson").read_text())
    (folder / "lines.geojson").write_text(json.dumps({**collection, "features": features}))
    header, *readings = (QUARRY / "joints.csv").read_text().splitlines()
    kept = np.sort(rng.permutation(len(readings))[len(readings) // 10 :])
    (folder / "joints.csv").write_text("\n".join([header, *(readings[row] for row in kept)]))
    return sections(sections=folder / "lines.geojson", joints=folder / "joints.csv", seed=seed)


def main(trials: int) -> None:
    first = sections()
    verdicts = [row["verdict"] for row in first.values()]
    counts = ", ".join(f"{verdicts.count(each)} {each}" for each in ("fail", "incomplete", "pass"))
    print(f"{len(first)} sections: {counts}; {sum(row['marginal'] for row in first.values())} marginal")
    for seed in range(1, trials + 1):
        with tempfile.TemporaryDirectory() as folder:
            again = disturbed(Path(folder), first, seed)
        turned = [name for name in first if name in again and again[name]["verdict"] != first[name]["verdict"]]
        unmarked = [name for name in turned if not first[name]["marginal"]]
        print(f"Trial {seed}: {len(turned)} turned, of which {len(unmarked)} had not been marked marginal")
        for name in unmarked:
            print(
                f"  {name}: {first[name]['summary']} -> {again[name]['summary']} (marginal: {again[name]['marginal']})"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 6)
