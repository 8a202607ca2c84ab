"""What a survey's columns leave unsaid: the unit of a drawing, and which way is up."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..units import FOOT, US_SURVEY_FOOT
from .sheet import source_parts

#: Metres in each unit of a DXF header. Inches and millimetres prove nothing: they are the defaults of CAD templates
#: and of GDAL, and stay on drawings in metres.
_DRAWING_UNITS = {2: FOOT, 6: 1.0, 21: US_SURVEY_FOOT}
_HEADER_BYTES = 200_000
#: Fewer points may be a few crests and toes, one over the other.
_FEWEST_POINTS = 20
_MOST_POINTS = 5_000
#: Rise over run between neighbours: 72 degrees, which most of a survey never is, and 45, which most of it is under.
_TOO_STEEP, _LIKELY = 3.0, 1.0
#: No height is greater, in metres or feet.
_HIGHEST = 30_000.0
#: A scan has this many points, under these metres apart; and this many that are a metre over another, within these.
_FEWEST_SCANNED, _SCAN_SPACING, _FEWEST_STACKED, _STRAIGHT_OVER = 2_000, 0.5, 30, 0.15


def drawing_unit(source: str) -> float | None:
    """The metres in the unit that a DXF file's header states, if that can be trusted."""
    path = Path(source_parts(source)[0])
    if path.suffix.lower() != ".dxf" or not path.is_file():
        return None
    with path.open("rb") as file:
        found = re.search(rb"\$INSUNITS\s+70\s+(\d{1,3})\s", file.read(_HEADER_BYTES))
    return _DRAWING_UNITS.get(int(found.group(1))) if found else None


def likelier_height(points: Array) -> int | None:
    """The column, 0 or 1, that makes ground of (x, y, z) rows whose z makes none, as where a model has y up."""
    points = np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
    if len(points) < _FEWEST_POINTS:
        return None
    points = points[np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]]
    spans = np.ptp(points, axis=0)
    columns = [at for at in (1, 0) if 0 < spans[at] < spans[2] and np.abs(points[:, at]).max() < _HIGHEST]
    if not columns or _steepness(points, 2) < _TOO_STEEP:
        return None
    return next((at for at in columns if _steepness(points, at) < _LIKELY), None)


def _steepness(points: Array, up: int) -> float:
    """The median slope from a point to its nearest in plan."""
    plan = np.delete(points, up, axis=1)
    runs, nearest = cKDTree(plan).query(plan, 2)
    rises = np.abs(points[nearest[:, 1], up] - points[nearest[:, 0], up])
    return float(np.median(rises / np.maximum(runs[:, 1], 1e-9)))


def is_scanned(points: Array) -> bool:
    """Whether (x, y, z) rows in metres are a scan of steep rock, which no triangles through all of them could show.

    Many of a scan's points then lie almost straight over another. A surveyor's do so only at a sheer step.
    """
    if len(points) < _FEWEST_SCANNED:
        return False
    runs, nearest = cKDTree(points[:, :2]).query(points[:, :2], 2)
    rises = np.abs(points[nearest[:, 1], 2] - points[nearest[:, 0], 2])
    is_dense = np.median(runs[:, 1]) < _SCAN_SPACING
    return bool(is_dense and ((rises > 1) & (runs[:, 1] < _STRAIGHT_OVER)).sum() > _FEWEST_STACKED)
