"""Choose where work is done: in this process, in a pool, or on a Dask cluster."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext

from ..engine.errors import require_range
from ..engine.sharing import Mapper


def mapper_of(workers: int, scheduler: str | None) -> AbstractContextManager[Mapper]:
    require_range("workers", workers, 1, 256)
    if scheduler:
        from .cluster import on_cluster

        return on_cluster(scheduler)
    if workers > 1:
        from ..engine.run.pool import in_processes

        return in_processes(workers)
    return nullcontext(map)
