"""Share tasks between processes of this machine. A task holds all its data, so no worker opens a file."""

from __future__ import annotations

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context, parent_process
from typing import Any

from ..errors import InputError
from .pit_run import Mapper

#: Tasks in hand for each core: enough that one slow section idles none, and few enough that memory does not grow.
_AHEAD = 4


def in_order(
    submit: Callable[..., Any],
    result_of: Callable[[Any], Any],
    cores: Callable[[], int],
    work: Callable[[Any], Any],
    tasks: Iterable[Any],
) -> Iterator[Any]:
    """The results of ``work`` in the order of the tasks, with a few submitted ahead for each core."""
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(submit(work, task))
        room = _AHEAD * max(cores(), 1)
        while pending and (len(pending) >= room or pending[0].done()):
            yield result_of(pending.popleft())
    while pending:
        yield result_of(pending.popleft())


@contextmanager
def in_processes(workers: int) -> Iterator[Mapper]:
    """A mapper over a pool that lasts for the block."""
    count = min(workers, 61) if os.name == "nt" else workers  # the most that Windows can wait for
    pool = ProcessPoolExecutor(count, get_context("spawn"), _start_worker)
    try:
        for _ in range(min(count, os.cpu_count() or 1)):
            pool.submit(int)  # so that they start while the inputs are read
        yield partial(in_order, pool.submit, lambda future: future.result(), lambda: count)
    except BrokenProcessPool as error:
        raise InputError(
            "A worker process ended early, perhaps for lack of memory; run again to go on, with fewer workers. "
            'A script must start the run under if __name__ == "__main__".'
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Ctrl+C is the parent's to report, and a worker whose parent is killed would otherwise wait for ever."""

    def end_with(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with, args=[parent_process()], daemon=True).start()
