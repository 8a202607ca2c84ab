"""Where the sample quarry is."""

from __future__ import annotations

import filecmp
import shutil
from pathlib import Path

from .errors import InputError
from .files import replacing

RESOURCES = Path(__file__).resolve().parent.parent / "resources"
SAMPLE_FOLDER = RESOURCES / "sample_quarry"
#: The file for each input.
SAMPLE_FILES = {
    "dem": "dem.tif",
    "boundary": "permit.geojson",
    "materials": "materials.csv",
    "joints": "joints.csv",
    "samples": "samples.csv",
    "stations": "ratings.csv",
    "faults": "faults.csv",
    "domains": "domains.geojson",
    "roads": "haul_road.geojson",
}
#: Those that no pit run takes, by the input of the smaller job that each is for.
JOB_FILES = {
    "lab": "triaxial.csv",
    "floor": "next_floor.geojson",
    "survey": "wall_survey.csv",
    "cloud": "face_scan.las",
}


def copy_sample(folder: str | Path) -> Path:
    """Copy the sample into a folder. No file that differs from it is overwritten."""
    folder, names = Path(folder), [*SAMPLE_FILES.values(), *JOB_FILES.values(), "README.md"]
    for name in names:
        if (folder / name).exists() and not filecmp.cmp(SAMPLE_FOLDER / name, folder / name, shallow=False):
            raise InputError(f"{folder / name}: exists already; choose an empty folder.")
    for name in names:
        with replacing(folder / name) as scratch:
            shutil.copyfile(SAMPLE_FOLDER / name, scratch)
    return folder
