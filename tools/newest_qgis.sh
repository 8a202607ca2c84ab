#!/bin/sh
# Run the tests on conda-forge's newest QGIS, which micromamba installs. Arguments go to pytest.
# The first run builds an environment of 4 GB in HIGHWALL_ROOTS, by default ~/.cache/highwall. Delete it to move on to
# a newer QGIS. Xvfb and the other programs that the tests call come from tools/setup.sh.
set -eu
cd "$(dirname "$0")/.."
command -v micromamba >/dev/null || { echo "Install micromamba first: https://mamba.readthedocs.io" >&2; exit 1; }

prefix="${HIGHWALL_ROOTS:-$HOME/.cache/highwall}/newest"
stamp="$(pwd) $(cat requirements-dev.txt pyproject.toml | cksum)"
[ -e "$prefix/bin/qgis" ] || micromamba create -q -y -p "$prefix" --override-channels -c conda-forge \
    qgis numpy scipy shapely pyproj matplotlib-base rasterio geopandas pip
if [ "$(cat "$prefix/stamp" 2>/dev/null)" != "$stamp" ]; then
    "$prefix/bin/pip" install -q -r requirements-dev.txt
    "$prefix/bin/pip" install -q --no-deps -e .
    echo "$stamp" > "$prefix/stamp"
fi
exec micromamba run -p "$prefix" pytest "$@"
