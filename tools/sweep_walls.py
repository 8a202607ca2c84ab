"""Check that planted mechanisms fail, or that sound walls do not, on many random walls."""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from pages import ROOT

from highwall.api import analyse_pit

sys.path.append(str(ROOT / "tests" / "support"))
import mapped_walls
import random_walls

#: For each family: what makes a wall of a seed, what judges its results, and the kinds that the seeds run through.
FAMILIES = {
    "planted": (random_walls.planted, random_walls.miss, random_walls.KINDS),
    "sound": (random_walls.sound, random_walls.miss, random_walls.KINDS),
    "mapped": (mapped_walls.mapped_sound, mapped_walls.miss, [f"{count} readings" for count in mapped_walls.COUNTS]),
}


def _miss(family: str, seed: int) -> str:
    """One line on what went wrong with a wall; empty if nothing did."""
    make, judge, _ = FAMILIES[family]
    description = "not generated"
    try:
        wall = make(seed)
        description = wall.describe()
        with tempfile.TemporaryDirectory() as folder:
            fault = judge(wall, analyse_pit(**wall.write(folder)))
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
    return fault and " ".join(f"{seed}: {description}: {fault}".split())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=list(FAMILIES))
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("first", type=int, nargs="?", default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    _, _, kinds = FAMILIES[arguments.family]
    tried: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for seed, line in zip(seeds, pool.map(partial(_miss, arguments.family), seeds)):
            kind = kinds[seed % len(kinds)]
            tried[kind] += 1
            if line:
                missed[kind] += 1
                print(line, flush=True)
    for kind, count in tried.items():
        print(f"{kind}: {missed[kind]} missed of {count}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
