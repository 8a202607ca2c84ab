"""A worker process's life, and the messages on its pipes.

Each message is a few numbers and a parcel. From home it is a batch with its ticket and work, or an answer. From the
worker it is a ticket with its results, or a question with no parcel.
"""

from __future__ import annotations

import gc
import os
import platform
import struct
import threading
from queue import SimpleQueue
from typing import IO

import numpy as np
import scipy
import shapely

from ..results.journal import engine_digest
from .parcels import Hand, Question

#: Begins a worker's first line. The rest is its ``build``, or why it cannot start.
GREETING = b"Highwall worker: "
_HEAD = struct.Struct("<BQ")
#: Between searches for garbage. The checks make few cycles.
_NEW_OBJECTS = 50_000

Message = tuple[tuple[int, ...], bytes]


def build() -> str:
    """All that a worker must share with home to give the same rows."""
    libraries = f"NumPy {np.__version__}, SciPy {scipy.__version__}, Shapely {shapely.__version__}"
    return f"it has Python {'.'.join(platform.python_version_tuple()[:2])}, {libraries}, engine {engine_digest()[:12]}"


def send(pipe: IO[bytes], numbers: tuple[int, ...], parcel: bytes = b"") -> None:
    pipe.write(_HEAD.pack(len(numbers), len(parcel)) + struct.pack(f"<{len(numbers)}q", *numbers))
    pipe.write(parcel)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Message | None:
    """None once the other end has gone."""
    try:
        count, size = _HEAD.unpack(pipe.read(_HEAD.size))
        numbers, parcel = struct.unpack(f"<{count}q", pipe.read(8 * count)), pipe.read(size)
    except (struct.error, OSError):
        return None
    return (numbers, parcel) if len(parcel) == size else None


def serve(incoming: IO[bytes], outgoing: IO[bytes]) -> None:
    """Work until home closes the pipe, as the system does for it after a crash or a kill."""
    messages: SimpleQueue[Message] = SimpleQueue()

    def listen() -> None:
        while message := receive(incoming):
            messages.put(message)
        os._exit(0)

    def ask(question: Question) -> bytes:
        send(outgoing, question)
        return messages.get()[1]

    hand = Hand()
    gc.freeze()  # the libraries' objects last, so there is no need to search them for garbage
    gc.set_threshold(_NEW_OBJECTS)
    outgoing.write(GREETING + f"{build()}\n".encode())
    outgoing.flush()
    threading.Thread(target=listen, daemon=True).start()
    while True:
        (ticket, work), tasks = messages.get()
        send(outgoing, (ticket,), hand.perform(work, tasks, ask))
