"""How the engine asks for work to be shared out, without knowing where it will be done."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from .errors import never_stop

#: Like the built-in map, perhaps over several processes, keeping the order. The function goes to each worker once, so
#: bind all that the tasks share to it with ``partial``. That may hold a site or a grid, but the results may not.
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def _for_a_worker() -> Callable[[], None]:
    return never_stop


@dataclass(frozen=True)
class AtHome:
    """A checkpoint to bind to shared work. It acts only in this process, since a worker is stopped from outside."""

    checkpoint: Callable[[], None]

    def __call__(self) -> None:
        self.checkpoint()

    def __reduce__(self) -> tuple[Any, ...]:
        return _for_a_worker, ()
