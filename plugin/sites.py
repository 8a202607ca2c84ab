"""Keep the site, with its tiles and its blocks, from one check to the next while nothing that made it has changed."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from osgeo import gdal
from qgis.core import QgsProject

from ..engine.section.pit_blocks import pit_blocks
from ..engine.site.inputs import SLOTS, Inputs
from ..engine.site.lines import Line, line_at
from ..engine.site.site import Site
from ..engine.tables.sheet import Sheet
from ..engine.terrain.grid import Raster
from ..engine.terrain.raster_source import name_and_band
from ..processing.threads import Outcome
from .snapshot import layers_for, snapshot
from .state import State
from .tasks import Task


class Request:
    """A copy of the inputs as they now are, made on the main thread. Raises InputError without a DEM."""

    def __init__(self, project: QgsProject, state: State, *, remedies: bool = False, runout: bool = False) -> None:
        self._inputs, settings = snapshot(project, state)
        self._settings = replace(settings, remedies=remedies, runout=runout)
        #: The ranges of nodata that the user has added, which a raster applies but does not show.
        self._holes = [
            [[(each.min(), each.max()) for each in layer.dataProvider().userNoDataValues(band + 1)] for band in bands]
            for slot in SLOTS
            if slot.kind in ("raster", "rasters")
            for layer in layers_for(project, state, slot.name)
            for bands in [range(layer.bandCount())]
        ]

    def site(self) -> Site:
        """Read afresh."""
        return Site(self._inputs, self._settings)

    def key(self) -> object:
        """Equal for two requests only if they would make the same site."""
        return self._settings.content(), self._holes, _contents(self._inputs)


def _contents(inputs: Inputs) -> list[object]:
    def content(value: object) -> object:
        if isinstance(value, tuple):
            return [*map(content, value)]
        if isinstance(value, Sheet):
            shapes = value.geometries and [None if each is None else each.wkb for each in value.geometries]
            return repr({**vars(value), "geometries": shapes})
        if isinstance(value, Raster):
            return {**vars(value), "read": _file_stamps(value), "overhang": value.overhang is None}
        return value

    return [content(getattr(inputs, slot.name)) for slot in SLOTS]


def _file_stamps(raster: Raster) -> object:
    """Of its file, its sidecars and the parts of a mosaic. Heights from anywhere else may change unseen."""
    waiting, stamps = [name_and_band(raster.source)[0]], {}
    try:
        while waiting:
            dataset = gdal.Open(waiting.pop())
            files = [each for each in (dataset and dataset.GetFileList()) or () if each not in stamps]
            for file in files:
                found = os.stat(file)
                stamps[file] = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
            waiting += [each for each in files if each.lower().endswith(".vrt")]
    except (OSError, RuntimeError):
        stamps = {}
    return stamps or object()


class _Kept:
    def __init__(self, key: object, site: Site) -> None:
        self.key, self.site = key, site
        #: What was noted in reading it and in cutting its blocks, as against what one run adds.
        self.notes = list(site.notes)
        #: The last point at which a line was placed, and that line.
        self.placed: tuple[tuple[float, float], Line] | None = None


class Sites:
    """Keeps the last site on a thread of its own.

    Its rasters cannot be read by two threads at once, and pyproj sets itself up afresh for each new one.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "highwall")
        self._shelf: list[_Kept] = []

    def forget(self) -> None:
        """Let go of its files and its memory. Work that has it keeps it until it is done."""
        self._shelf = []

    def close(self) -> None:
        """Forget, and end the thread."""
        self.forget()
        self._thread.shutdown()

    def lend(self, request: Request, work: Callable[[Task, Site], Outcome]) -> Callable[[Task], Outcome]:
        """Work for a lane. The site is read only if the one that is kept was made from anything else."""
        shelf = self._shelf

        def with_site(task: Task) -> Outcome:
            task.checkpoint()
            key = request.key()
            if not shelf or shelf[0].key != key:
                shelf.clear()
                shelf.append(_Kept(key, request.site()))
            shelf[0].site.notes[:] = shelf[0].notes
            return work(task, shelf[0].site)

        return lambda task: self._thread.submit(with_site, task).result()

    def line_at(self, site: Site, name: str, x: float, y: float) -> Line:
        """Square to the wall, on a site that is on loan. The last is kept, so that it can be placed ahead of time."""
        kept = next((each for each in self._shelf if each.site is site), None)
        if kept is None:
            return line_at(site, name, x, y)
        if kept.placed is None or kept.placed[0] != (x, y):
            kept.placed = (x, y), line_at(site, name, x, y)
        return replace(kept.placed[1], name=name)

    def cut_blocks(self, site: Site, checkpoint: Callable[[], None]) -> None:
        """Of a site that is on loan. They are cut once, and so what that notes must be kept for later runs."""
        pit_blocks(site, checkpoint)
        for kept in self._shelf:
            if kept.site is site:
                kept.notes = list(site.notes)
