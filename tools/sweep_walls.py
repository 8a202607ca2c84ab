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
import random_walls


def _miss(family: str, seed: int) -> str:
    """One line on what went wrong with a wall; empty if nothing did."""
    description = "not generated"
    try:
        wall = getattr(random_walls, family)(seed)
        description = wall.describe()
        with tempfile.TemporaryDirectory() as folder:
            fault = random_walls.miss(wall, analyse_pit(**wall.write(folder)))
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
    return fault and " ".join(f"{seed}: {description}: {fault}".split())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=["planted", "sound"])
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("first", type=int, nargs="?", default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    tried: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for seed, line in zip(seeds, pool.map(partial(_miss, arguments.family), seeds)):
            kind = random_walls.KINDS[seed % len(random_walls.KINDS)]
            tried[kind] += 1
            if line:
                missed[kind] += 1
                print(line, flush=True)
    for kind, count in tried.items():
        print(f"{kind}: {missed[kind]} missed of {count}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
