"""A stand-in for a full disk."""

from contextlib import contextmanager

import pytest


@contextmanager
def room_for(size):
    """No file may grow beyond this, so that writes fail in GDAL and SQLite as they do on a full disk."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
