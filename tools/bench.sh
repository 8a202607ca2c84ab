#!/bin/sh
# Time Highwall beside pyslope and xslope on one core, then a whole pit and a click beside the release.
# The peers get a venv of their own, and
# Highwall is installed into it too, so that all three use the same Python and NumPy.
set -eu
cd "$(dirname "$0")/.."
if [ ! -e .venv-bench/ready ]; then
    /usr/bin/python3 -m venv --clear .venv-bench
    .venv-bench/bin/pip install -q pyslope==1.4.0 xslope==1.1.1
    .venv-bench/bin/pip install -q --no-deps -e .
    touch .venv-bench/ready
fi
release="$PWD/build/release"
if [ ! -e "$release/highwall/api.py" ]; then
    mkdir -p "$release/highwall"
    git archive c184d48 | tar -x -C "$release/highwall"
fi
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MPLBACKEND=Agg
taskset -c 0 .venv-bench/bin/python tools/bench_peers.py
.venv/bin/python tools/bench_release.py "$release"
.venv/bin/python tools/bench_pit.py
.venv/bin/python tools/bench_blocks.py
taskset -c 0 .venv/bin/python tools/bench_runout.py
.venv/bin/python tools/bench_click.py "$release"
taskset -c 0 .venv/bin/python tools/bench_scans.py
