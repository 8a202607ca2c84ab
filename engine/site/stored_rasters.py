"""Find again the rasters that a run read.

A results file may come from anyone, so a source stored in it is opened only if it is a file on this machine that holds
its own cells and is unchanged since the run.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PureWindowsPath

import numpy as np

from ..errors import InputError
from ..terrain.grid import Raster
from ..terrain.raster_source import at_file, raster_file
from .inputs import Inputs

#: The text round a file's name, which picks a variable or a band. GDAL would read markup there as another source.
_PLAIN = re.compile(r'[\w .,:"|=/+-]*')
#: How the formats begin that hold their own cells: TIFF, netCDF, HDF5, Surfer, ASCII grids and XYZ. Others, such as
#: VRT and WMS, can point GDAL to any address.
_OWN_CELLS = re.compile(
    rb"II[*+]\0|MM\0[*+]|CDF[\1\2\5]|\x89HDF|DS(AA|BB|RB)|\s*(?i:ncols|nrows|north:)"
    rb"|(?i:[xyz\s,;]*)[-+.\deE\s,;]+\Z"
)
#: More than GDAL looks at to choose a driver.
_HEADER_BYTES = 4096
#: Files beside a raster that GDAL opens as rasters too.
_SIDECARS = (".msk", ".ovr")


def file_digest(source: str) -> str:
    """Of every byte of the source's file. Empty where there is none."""
    try:
        file = os.path.abspath(raster_file(source))
        status = os.stat(file)
        return _digest(file, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return ""


@lru_cache(maxsize=32)
def _digest(file: str, *_version: int) -> str:
    """Remembered, since the dock stores its inputs again with each section."""
    digest = hashlib.sha256()
    with open(file, "rb") as opened:
        while block := opened.read(2**20):
            digest.update(block)
    return digest.hexdigest()


def _fingerprint(file: str) -> str:
    """As in ``runs.inputs``, which is all that the first release kept."""
    return Inputs(Raster(file, 0, 0, (), lambda *_: np.empty(0))).fingerprints()[0]["fingerprint"]


def _is_remote(file: str, results: str) -> bool:
    """By its text alone, since Windows connects to a share just to look for a file. The results' own share is safe."""
    if re.match(r"[\\/]+vsi|\w[\w+.-]+:", file) or re.search(r'[<"\0]', file):
        return True
    share, own = (PureWindowsPath(each).drive.lower() for each in (file, results))
    return re.match(r"[\\/][\\/?]", file) is not None and not (share and share == own)


def _holds_own_cells(file: Path) -> bool:
    with file.open("rb") as opened:
        header = opened.read(_HEADER_BYTES)
    # GDAL looks for the tags of its XML formats anywhere before the first zero byte.
    return _OWN_CELLS.match(header) is not None and b"<" not in header.partition(b"\0")[0]


def _is_self_contained(file: Path) -> bool:
    sidecars = {f"{file.name}{ending}".lower() for ending in _SIDECARS}
    return all(
        map(_holds_own_cells, [file, *(each for each in file.parent.iterdir() if each.name.lower() in sidecars)])
    )


def found_again(source: str, digests: Collection[str], results: str, name: str) -> str:
    """The source by which to open the input ``name``, whose file had one of ``digests``.

    It is sought where it was, and then under the folder of ``results``, with which it may have been moved.
    """
    file, whole_path = raster_file(source), os.path.abspath(results)
    problem = "is missing"
    if _is_remote(file, whole_path) or not _PLAIN.fullmatch(at_file(source, "")):
        places, problem = [], "is not a file on this machine"
    else:
        folder, steps = os.path.dirname(whole_path), re.split(r"[\\/]+", file)
        places = [os.path.join(folder, file), file]
        places += [os.path.join(folder, *steps[first:]) for first in range(1, len(steps))]
    for place in filter(os.path.isfile, map(os.path.abspath, places)):
        with suppress(OSError):
            if not _is_self_contained(Path(place)):
                problem = "is of a format that can point to other files or addresses"
            elif file_digest(place) in digests or _fingerprint(place) in digests:
                return at_file(source, place)
            else:
                problem = "has changed since that run"
    raise InputError(
        f"{results}: its {name} raster, {file}, {problem}; give the raster to use as the {name} input (--{name})."
    )
