"""Work packed for a worker that has none of the files.

A raster stays at home, and its copy asks home for each window that it reads. So a worker sees the very cells that one
process would, however far a line is followed or a rock rolls.
"""

from __future__ import annotations

import io
import time
from collections import OrderedDict
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing.reduction import ForkingPickler
from typing import Any

import numpy as np

from ..arrays import Array
from ..section.pit_blocks import PitBlocks, known_blocks, remember_blocks
from ..site.inputs import Inputs
from ..site.site import Site
from ..terrain.grid import Grid, Raster

#: Bytes of the windows last read that are kept, since neighbouring lines go to different workers.
_KEPT_BYTES = 32_000_000

#: Which reader, then its row, column, rows and columns; or only the number of a piece of work.
Question = tuple[int, ...]
Ask = Callable[[Question], bytes]
Reader = Callable[[int, int, int, int], Array]

_ASK: ContextVar[Ask] = ContextVar("ask")


def packed(thing: object) -> bytes:
    return bytes(ForkingPickler.dumps(thing, 4))


def unpacked(parcel: bytes) -> Any:
    """Only for what our own processes have packed, and never for a file."""
    return ForkingPickler.loads(parcel)


class Lender:
    """The home side: it packs work, and answers the workers' questions."""

    def __init__(self) -> None:
        self._readers: list[Reader] = []
        self._windows: OrderedDict[Question, bytes] = OrderedDict()
        self._kept = 0
        #: Packed, by number, for as long as their tasks are in hand.
        self.works: dict[int, bytes] = {}

    def pack(self, thing: object) -> bytes:
        file = io.BytesIO()
        packer: Any = ForkingPickler(file, 4)
        packer.dispatch_table = {Site: _site_parts, Grid: _grid_parts, Raster: self._raster_parts}
        packer.dump(thing)
        return file.getvalue()

    def answer(self, question: Question) -> bytes:
        if len(question) == 1:
            return self.works.get(question[0], b"")
        if question not in self._windows:
            try:
                window = packed(_narrowed(self._readers[question[0]](*question[1:])))
            except OSError as error:  # raised again in the worker, where one process would have met it
                return packed(OSError(str(error)))
            self._windows[question] = window
            self._kept += len(window)
            while self._kept > _KEPT_BYTES and len(self._windows) > 1:
                self._kept -= len(self._windows.popitem(last=False)[1])
        self._windows.move_to_end(question)
        return self._windows[question]

    def _raster_parts(self, raster: Raster) -> tuple[Any, ...]:
        lent = replace(raster, read=self._lent(raster.read), overhang=raster.overhang and self._lent(raster.overhang))
        return partial(Raster, **vars(lent)), ()

    def _lent(self, reader: Reader) -> Reader:
        if reader not in self._readers:
            self._readers.append(reader)
        return partial(_read_at_home, self._readers.index(reader))


def _narrowed(values: Array) -> tuple[Array, Any]:
    """In half the bytes where that loses nothing, with the type to give it back."""
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = values.astype(np.float32)
    return narrow if ((narrow == values) | np.isnan(narrow)).all() else values, values.dtype


def _read_at_home(reader: int, *window: int) -> Array:
    answer = unpacked(_ASK.get()((reader, *map(int, window))))
    if isinstance(answer, OSError):
        raise answer
    return answer[0].astype(answer[1])


def _grid_parts(grid: Grid) -> tuple[Any, ...]:
    return partial(Grid, is_dem=grid.is_dem), (grid.raster, grid.system)


def _site_parts(site: Site) -> tuple[Any, ...]:
    """Without the sheets that it was read from, but with its blocks."""
    return _site_of, ({**vars(site), "inputs": Inputs(site.grid.raster)}, known_blocks(site))


def _site_of(values: dict[str, Any], blocks: PitBlocks | None) -> Site:
    site = Site.__new__(Site)
    vars(site).update(values)
    if blocks is not None:
        remember_blocks(site, blocks)
    return site


@dataclass
class Hand:
    """The worker's side, for one thread. It keeps the last piece of work, with the tiles that its grids have read."""

    _number: int = -1
    _work: Any = None

    def perform(self, number: int, tasks: bytes, ask: Ask) -> bytes:
        """Packs the results, the error that stopped them if any, and the seconds that they took."""
        results, failure, start = [], None, time.monotonic()
        _ASK.set(ask)
        try:
            if number != self._number:
                self._number, self._work = number, None
                self._work = unpacked(ask((number,)))
                start = time.monotonic()
            for task in unpacked(tasks):
                results.append(self._work(task))
        except Exception as error:  # raised again at home, in its turn
            self._number, failure = -1, error
        return packed((results, failure, time.monotonic() - start))
