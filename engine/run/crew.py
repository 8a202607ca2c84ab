"""Hand tasks to workers in batches, answer their questions, and give back the results in order."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from .parcels import Lender, Question, unpacked

#: Batches in hand for each core, finished or not: enough that a slow one idles none, and so few that memory is bounded.
_AHEAD = 6
#: A batch is at most a core's share of the tasks that are left over this, so that the cores end together.
_TAPER = 2
#: About the most bytes of results in a batch.
_BATCH_BYTES = 4_000_000
#: Seconds between looks at the checkpoint.
_TICK = 0.1


class Crew:
    """A ``Mapper``. A subclass carries the parcels, and its threads tell of what comes back through ``post``.

    All else happens on the caller's thread, which is the only one that may read the rasters.
    """

    #: Seconds of work in a batch. Longer ones cost less to hand out; shorter ones show progress sooner.
    BATCH_SECONDS = 0.8

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self._checkpoint, self._lender, self._numbers = checkpoint, Lender(), itertools.count()
        self._inbox: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._finished: dict[int, bytes] = {}

    def cores(self) -> int:
        raise NotImplementedError

    def has_room(self) -> bool:
        """Whether another batch can be handed out now."""
        raise NotImplementedError

    def hand_out(self, ticket: int, work: int, tasks: bytes) -> None:
        """Have a worker's ``Hand`` perform it, and then call ``finish``."""
        raise NotImplementedError

    def on_silence(self) -> None:
        """Nothing has come for a tick."""

    def post(self, action: Callable[..., None], *arguments: Any) -> None:
        """From any thread, have something done on the caller's."""
        self._inbox.put(partial(action, *arguments))

    def answer(self, question: Question) -> bytes:
        return self._lender.answer(question)

    def finish(self, ticket: int, parcel: bytes) -> None:
        self._finished[ticket] = parcel

    def attend(self, *, wait: bool = True) -> None:
        """Do all that has been posted, waiting up to a tick for the first."""
        while True:
            self._checkpoint()
            try:
                action = self._inbox.get(wait, _TICK)
            except Empty:
                if wait:
                    self.on_silence()
                return
            action()
            wait = False

    def __call__(self, work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        waiting, number = deque(tasks), next(self._numbers)
        if not waiting:
            return
        self._lender.works[number] = self._lender.pack(work)
        try:
            yield from self._results(number, waiting)
        finally:
            del self._lender.works[number]

    def _results(self, number: int, waiting: deque[Any]) -> Iterator[Any]:
        tickets: deque[int] = deque()
        results: deque[Any] = deque()
        failure, done, batches = None, 0, 0.0
        while results or failure or tickets or waiting:
            while waiting and self.has_room() and len(tickets) < _AHEAD * self.cores():
                # No more than have been timed, since the first few may be unlike the rest.
                size = min(done / (batches + 1e-9), len(waiting) / _TAPER / self.cores(), done)
                batch = [waiting.popleft() for _ in range(max(int(size), 1))]
                tickets.append(next(self._numbers))
                self.hand_out(tickets[-1], number, self._lender.pack(batch))
            if results:
                yield results.popleft()
                self.attend(wait=False)
            elif failure:
                raise failure
            elif tickets and tickets[0] in self._finished:
                parcel = self._finished.pop(tickets.popleft())
                found, failure, seconds = unpacked(parcel)
                results, done = deque(found), done + len(found)
                batches += max(seconds / self.BATCH_SECONDS, len(parcel) / _BATCH_BYTES)  # that they would fill
            else:
                self.attend()
