"""What a design takes from the site where it is not told: the surveyed benches, and the outline's level."""

from __future__ import annotations

import statistics
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..site.site import Site
from ..tables.table import Column, Table
from ..terrain.benches import as_built
from ..units import length_unit_name
from .job import Request

OUTLINES = ("floor", "crest")
TEMPLATE = ("design_height", "design_angle", "design_width")


def design_site(request: Request, needed: Collection[str], *, needs_strengths: bool = False) -> Site:
    """The site, with a value for each of the ``needed`` sizes of a bench. Its notes say where each came from."""
    site = request.site(needs_strengths=needs_strengths)
    found = {**_outline_level(request), **_as_surveyed(request, site, needed)}
    if not found:
        return site
    settings = replace(request.settings, **{name: value for name, (value, _) in found.items()})  # type: ignore[arg-type]
    site = replace(request, settings=settings).site(needs_strengths=needs_strengths)
    site.notes += [f"{name} is not set, so it is {value:g}{words}." for name, (value, words) in found.items()]
    return site


def _outline_level(request: Request) -> dict[str, tuple[float, str]]:
    sheet = next((request.inputs[name] for name in OUTLINES if name in request.inputs), None)
    if sheet is None or request.settings.floor_level is not None:
        return {}
    # A crest's own level is not the floor's.
    headings = {str(each).lower() for each in sheet.cells[0]} if sheet.cells else set()
    if not headings & ({"floor_level", "level"} if "floor" in request.inputs else {"floor_level"}):
        return {}
    levels = Table(sheet, {"floor_level": Column("level", "number")}).numbers("floor_level")
    levels = np.unique(levels[np.isfinite(levels)])
    if len(levels) > 1:
        raise InputError(f"{sheet.source}: has several levels, and a design has one; set floor_level.")
    return {"floor_level": (float(levels[0]), ", as the outline has it")} if len(levels) else {}


def _as_surveyed(request: Request, site: Site, needed: Collection[str]) -> dict[str, tuple[float, str]]:
    """Medians, to half a metre or a foot and to a degree. A top face is left out, since the ground cuts it short."""
    lacking = [name for name in needed if getattr(request.settings, name) is None]
    if not lacking:
        return {}
    quiet = replace(request, progress=lambda done, total: None)
    try:
        walls = [cut.wall for cut in quiet.cuts(site, lambda words: None) if cut.wall is not None]
    except InputError as error:
        raise InputError(f"Set {', '.join(lacking)}, since no benches could be measured: {error}") from error
    sizes = [(each.height, each.angle, each.width) for wall in walls for each in as_built(wall) if each.width]
    if not sizes:
        raise InputError(f"Set {', '.join(lacking)}, since the DEM shows no benches to copy.")
    height, angle, width = (statistics.median(each) for each in zip(*sizes))
    unit, step = site.system.length, 0.5 if site.system.length == 1 else 1.0
    words = ", the median of the surveyed benches"
    values = {
        "design_height": (step * round(height / unit / step), f" {length_unit_name(unit)}{words}"),
        "design_angle": (float(round(angle)), f" degrees{words}"),
        "design_width": (step * round(width / unit / step), f" {length_unit_name(unit)}{words}"),
    }
    return {name: values[name] for name in lacking}
