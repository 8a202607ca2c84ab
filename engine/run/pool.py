"""Worker processes on this machine, each at the end of a pair of pipes.

Python's own pools would run the caller's ``__main__`` again, need the interpreter set for the whole of QGIS, and
leave a helper process until QGIS ends.
"""

from __future__ import annotations

import os
import subprocess  # nosec B404
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

from ..errors import InputError, never_stop
from .crew import Crew
from .worker import GREETING, build, receive, send

#: Seconds for the first worker to import the engine, which a virus scanner can make slow.
_STARTING = 60
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class NoWorkers(InputError):
    """None could be started, and no work has been done."""


class LocalCrew(Crew):
    def __init__(self, checkpoint: Callable[[], None]) -> None:
        super().__init__(checkpoint)
        self._started: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        self._idle: list[IO[bytes]] = []
        self._ready = self._failed = 0
        self._since = time.monotonic()

    def start(self, python: str, environment: Mapping[str, str]) -> None:
        """One more worker, which imports this package by the same name and its libraries from the same folders."""
        script, package = Path(__file__).with_name("worker_main.py"), __name__.rsplit(".", 3)[0]
        folders = [os.path.abspath(each) for each in sys.path if isinstance(each, str)]
        try:
            process = subprocess.Popen(  # nosec B603
                [python, str(script), package, *folders],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if os.name == "nt" else None,  # a windowed program has none to hand on
                env={**os.environ, **environment, **dict.fromkeys(_THREAD_LIMITS, "1")},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise NoWorkers(f"No worker process could be started with {python} ({error}).") from error
        listener = threading.Thread(target=self._listen, args=[process, python], daemon=True)
        self._started.append((process, listener))
        listener.start()

    def wait_for_one(self) -> None:
        """Raises NoWorkers."""
        while not self._ready:
            self.attend()

    def stop(self) -> None:
        for process, _ in self._started:
            process.kill()
        for process, listener in self._started:
            with suppress(OSError):  # which also ends a worker that a launcher started for us
                cast("IO[bytes]", process.stdin).close()
            process.wait()
            listener.join(1)

    def cores(self) -> int:
        return len(self._started) - self._failed

    def has_room(self) -> bool:
        return bool(self._idle)

    def hand_out(self, ticket: int, work: int, tasks: bytes) -> None:
        self._tell(self._idle.pop(), (ticket, work), tasks)

    def on_silence(self) -> None:
        if not self._ready and time.monotonic() - self._since > _STARTING:
            raise NoWorkers(f"No worker process had started after {_STARTING} seconds.")

    def _tell(self, pipe: IO[bytes], numbers: tuple[int, ...], parcel: bytes) -> None:
        with suppress(OSError):  # its listener reports a worker that has gone
            send(pipe, numbers, parcel)

    def _listen(self, process: subprocess.Popen[bytes], python: str) -> None:
        with cast("IO[bytes]", process.stdout) as pipe:
            # Whatever Python printed as it started comes first.
            greeting = next((line.split(GREETING)[1] for line in pipe if GREETING in line), b"it ended at once")
            if (said := greeting.decode(errors="replace").strip()) != build():
                self.post(self._on_failure, f"No worker process could be started with {python} ({said}).")
                return
            self.post(self._on_ready, process.stdin)
            while message := receive(pipe):
                self.post(self._on_message, process.stdin, *message)
        self.post(self._on_loss)

    def _on_failure(self, words: str) -> None:
        self._failed += 1
        if not self.cores():
            raise NoWorkers(words)

    def _on_ready(self, pipe: IO[bytes]) -> None:
        self._ready += 1
        self._idle.append(pipe)

    def _on_message(self, pipe: IO[bytes], numbers: tuple[int, ...], parcel: bytes) -> None:
        if parcel:
            self.finish(numbers[0], parcel)
            self._idle.append(pipe)
        else:
            self._tell(pipe, (), self.answer(numbers))

    def _on_loss(self) -> None:
        raise InputError(
            "A worker process ended early, perhaps for lack of memory; run again to go on, with fewer workers."
        )


@contextmanager
def in_processes(
    workers: int,
    checkpoint: Callable[[], None] = never_stop,
    python: str = sys.executable,
    environment: Mapping[str, Any] | None = None,
) -> Iterator[LocalCrew]:
    """A mapper over workers that last for the block. They start while the caller goes on."""
    pool = LocalCrew(checkpoint)
    try:
        for _ in range(workers):
            pool.start(python, environment or {})
        yield pool
    finally:
        pool.stop()
