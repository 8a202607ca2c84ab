"""The workers of a Dask cluster as a crew.

A worker asks for the work and for windows of the rasters by an event, and the answer is run on it as a function.
"""

from __future__ import annotations

import sys
import threading
import time
import uuid
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from ..engine.errors import InputError, never_stop
from ..engine.results.journal import engine_digest
from ..engine.run.crew import Crew
from ..engine.run.parcels import Hand, Question

#: Seconds to wait for a scheduler to answer, and for a cluster that has no workers to gain one.
_CONNECTING, _DESERTED = 10, 120
#: Seconds between counts of the cluster's cores.
_RECOUNT = 2
#: Seconds before a worker asks again, and the times that it asks before it gives the run up for dead.
_ASK_AGAIN, _MOST_ASKINGS = 20, 6
#: Runs for which a worker's thread keeps its work. One that was killed cannot clear its own away.
_MOST_RUNS = 3

#: On a worker: each thread's hand for each run, and the questions that wait for an answer.
_HANDS: dict[int, OrderedDict[str, Hand]] = {}
_WAITING: dict[str, SimpleQueue[bytes | None]] = {}


@contextmanager
def on_cluster(address: str) -> Iterator[Crew]:
    try:
        import distributed
    except ImportError as error:
        raise InputError('A scheduler needs Dask; install the extra with pip install ".[dask]" in a clone.') from error
    try:
        client = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there; give it as tcp://HOST:PORT.") from error
    with client:
        cluster = _Cluster(client, address)
        try:
            yield cluster
        finally:
            cluster.leave()


class _Cluster(Crew):
    BATCH_SECONDS = 4.0

    def __init__(self, client: Any, address: str) -> None:
        super().__init__(never_stop)
        self._client, self._address, self._run = client, address, f"highwall-{uuid.uuid4().hex}"
        self._futures: dict[int, Any] = {}
        self._staffed = time.monotonic()
        self._count()
        if not self._cores:
            print(f"{address} has no workers yet; waiting up to {_DESERTED} seconds for one.", file=sys.stderr)
        self._reported(client.subscribe_topic, self._run, lambda event: self.post(self._reply, *event[1]))

    def cores(self) -> int:
        return max(self._cores, 1)

    def has_room(self) -> bool:
        self.on_silence()
        return len(self._futures) < 2 * self.cores()

    def hand_out(self, ticket: int, work: int, tasks: bytes) -> None:
        batch = partial(self._client.submit, key=f"{self._run}-{ticket}")
        future = self._futures[ticket] = self._reported(batch, _perform, engine_digest(), self._run, work, tasks)
        future.add_done_callback(lambda _: self.post(self._collect, ticket))

    def on_silence(self) -> None:
        if time.monotonic() - self._counted > _RECOUNT:
            self._count()
            if self._counted - self._staffed > _DESERTED:
                raise InputError(
                    f"{self._address}: The cluster has had no workers for {_DESERTED} seconds. Run again to go on."
                )

    def leave(self) -> None:
        with suppress(Exception):  # the cluster may be what failed
            self._client.cancel(list(self._futures.values()))
            self._client.run(_forget, self._run, on_error="ignore", callback_timeout=_CONNECTING)

    def _count(self) -> None:
        self._cores: int = sum(self._reported(self._client.nthreads).values())
        self._counted = time.monotonic()
        self._staffed = self._counted if self._cores else self._staffed

    def _reply(self, worker: str, name: str, question: Question) -> None:
        """With no wait for it to arrive. If the worker has gone, so has its question."""
        answer = self.answer(tuple(question))
        deliver = partial(self._client.run, _deliver, name, answer, workers=[worker], on_error="ignore")

        async def on_its_loop() -> None:
            with suppress(Exception):
                await deliver()

        self._client.loop.add_callback(on_its_loop)

    def _collect(self, ticket: int) -> None:
        from distributed import TimeoutError

        def result() -> bytes | None:
            with suppress(TimeoutError):
                return bytes(self._futures[ticket].result(timeout=1))
            return None

        if (parcel := self._reported(result)) is None:  # lost with its worker, whose successor will need answers
            self.on_silence()
            threading.Timer(0.2, self.post, [self._collect, ticket]).start()
        else:
            del self._futures[ticket]
            self.finish(ticket, parcel)

    def _reported(self, call: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return call(*arguments)
        except Exception as error:  # Dask's errors share no base class
            cause = str(error) if isinstance(error, InputError) else (
                f"The cluster failed ({type(error).__name__}: {str(error)[:200]}). "
                "Its scheduler and workers each need this Highwall installed."
            )  # fmt: skip
            raise InputError(f"{self._address}: {cause} Run again to go on.") from error


class _Unanswered(BaseException):
    """Not an Exception, which the engine would store as one section's failure."""


def _perform(digest: str, run: str, work: int, tasks: bytes) -> bytes:
    if engine_digest() != digest:
        raise InputError("A worker has another version of Highwall; install this one on each.")
    hands = _HANDS.setdefault(threading.get_ident(), OrderedDict())
    hand = hands[run] = hands.pop(run, Hand())
    while len(hands) > _MOST_RUNS:
        hands.popitem(last=False)
    try:
        return hand.perform(work, tasks, partial(_ask, run))
    except _Unanswered:
        hands.pop(run, None)
        raise InputError("A worker had no answer from this command.") from None


def _ask(run: str, question: Question) -> bytes:
    from distributed import get_worker

    worker, name = get_worker(), f"{run}-{uuid.uuid4().hex}"
    answers = _WAITING[name] = SimpleQueue()
    try:
        for _ in range(_MOST_ASKINGS):
            worker.log_event(run, (worker.address, name, question))
            with suppress(Empty):
                if (answer := answers.get(timeout=_ASK_AGAIN)) is None:
                    break
                return answer
        raise _Unanswered
    finally:
        del _WAITING[name]


def _deliver(name: str, answer: bytes | None) -> None:
    if waiting := _WAITING.get(name):
        waiting.put(answer)


def _forget(run: str) -> None:
    for hands in list(_HANDS.values()):
        hands.pop(run, None)
    for name in list(_WAITING):
        if name.startswith(run):
            _deliver(name, None)
