"""Find which of the libraries that Highwall needs this QGIS lacks, and say how to get them. It imports none itself."""

from __future__ import annotations

import importlib
import io
import sys
from contextlib import redirect_stderr

from ..processing.labels import tr

#: Each library, and a module of it that loads its compiled parts, so that a broken copy is found too.
_LIBRARIES = {
    "numpy": "numpy",
    "scipy": "scipy.spatial",
    "shapely": "shapely.geometry",
    "pyproj": "pyproj",
    "matplotlib": "matplotlib.path",
}


def missing_libraries() -> list[str]:
    """Those that cannot be imported, but for any that fails only for want of NumPy."""
    missing: list[str] = []
    for name, module in _LIBRARIES.items():
        try:
            with redirect_stderr(io.StringIO()):  # a compiled module prints a traceback of its own
                importlib.import_module(module)
        except Exception as error:  # a copy built for another NumPy or another system may raise anything
            if not ("numpy" in missing and "numpy" in str(error).lower()):
                missing.append(name)
    return missing


def how_to_get(missing: list[str]) -> list[str]:
    """The lines of the message: what is missing, then the mend on each system, this one first."""
    names, packages = " ".join(missing), [f"python3-{name}" for name in missing]
    mends = {
        "win32": tr(
            "Windows: run OSGeo4W Setup from QGIS's folder in the Start menu, choose Advanced Install, and add {}."
        ).format(", ".join(packages)),
        "darwin": tr(
            "macOS: install QGIS from qgis.org, or in Terminal run: "
            "/Applications/QGIS.app/Contents/MacOS/bin/python3 -m pip install {}"
        ).format(names),
        "linux": tr("Linux: run: sudo apt install {} (on Fedora, dnf in place of apt)").format(" ".join(packages)),
        "conda": tr("A QGIS from conda: run: conda install -c conda-forge {}").format(names),
    }
    return [
        tr("Highwall cannot start, because this QGIS's Python lacks {}. Install that, then restart QGIS.").format(
            ", ".join(missing)
        ),
        *(mends[system] for system in sorted(mends, key=lambda system: system != sys.platform)),
    ]
