"""Choose where sections are checked: in this process, in a pool, or on a Dask cluster."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..engine.errors import InputError, require_range
from ..engine.results.journal import engine_digest
from ..engine.run.pit_run import Mapper
from ..engine.run.pool import in_order, in_processes

#: Seconds to wait for a scheduler to answer, and for a cluster that has no workers to gain one.
_CONNECTING, _DESERTED = 10, 120


@contextmanager
def mapper_of(workers: int, scheduler: str | None) -> Iterator[Mapper]:
    require_range("workers", workers, 1, 256)
    if scheduler:
        with _on_cluster(scheduler) as mapper:
            yield mapper
    elif workers > 1:
        with in_processes(workers) as mapper:
            yield mapper
    else:
        yield map


@contextmanager
def _on_cluster(address: str) -> Iterator[Mapper]:
    try:
        import distributed
    except ImportError as error:
        raise InputError('A scheduler needs Dask; install the extra with pip install ".[dask]" in a clone.') from error
    try:
        client = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there; give it as tcp://HOST:PORT.") from error

    def submit(work: Callable[[Any], Any], task: Any) -> Any:
        # As one object, so that Dask does not look for tasks of its own among the task's lists and tuples.
        return client.submit(partial(_with_same_engine, engine_digest(), work, task), pure=False)

    def result_of(future: Any) -> Any:
        staffed = time.monotonic()
        while True:
            try:
                return future.result(timeout=1)
            except distributed.TimeoutError:
                staffed = time.monotonic() if client.nthreads() else staffed
                if time.monotonic() - staffed > _DESERTED:
                    raise InputError(f"The cluster has had no workers for {_DESERTED} seconds.") from None

    def mapper(work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        cores = partial(reported, lambda: sum(client.nthreads().values()))
        return in_order(partial(reported, submit), partial(reported, result_of), cores, work, tasks)

    def reported(call: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return call(*arguments)
        except Exception as error:  # Dask's errors share no base class
            cause = str(error) if isinstance(error, InputError) else (
                f"The cluster failed ({type(error).__name__}: {str(error)[:200]}). "
                "Its scheduler and workers each need this Highwall installed."
            )  # fmt: skip
            raise InputError(f"{address}: {cause} Run again to go on.") from error

    with client:
        if not reported(client.nthreads):
            print(f"{address} has no workers yet; waiting up to {_DESERTED} seconds for one.", file=sys.stderr)
        yield mapper


def _with_same_engine(digest: str, work: Callable[[Any], Any], task: Any) -> Any:
    if engine_digest() != digest:
        raise InputError("A worker has another version of Highwall; install this one on each.")
    return work(task)
