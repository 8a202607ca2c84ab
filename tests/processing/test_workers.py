"""Worker processes inside QGIS."""

import operator
import os
import sys
import time
from functools import partial

import pytest

from highwall.engine.errors import Cancelled, never_stop

psutil = pytest.importorskip("psutil")


@pytest.fixture
def workers(qgis_application):
    from highwall.processing import workers

    if workers.allowed_cores() < 2:
        pytest.skip("one core")
    return workers


def children():
    return [each for each in psutil.Process().children() if "worker_main" in " ".join(each.cmdline())]


def test_a_cancel_ends_busy_workers(workers):
    told, seen = [], []

    def checkpoint():
        if seen:
            raise Cancelled

    with pytest.raises(Cancelled), workers.qgis_mapper(1000, checkpoint, told.append) as mapper:
        assert list(mapper(os.getenv, ["OPENBLAS_NUM_THREADS"] * 3)) == ["1"] * 3
        with pytest.raises(ZeroDivisionError):
            list(mapper(partial(operator.truediv, 1), [1, 0, 2]))
        for _ in mapper(time.sleep, [0, 600, 600, 600]):
            seen += children()
    assert "shared between" in told[0]
    assert not any(each.is_running() for each in seen)


def test_a_small_run_stays_in_one_process(workers):
    with workers.qgis_mapper(5, never_stop) as mapper:
        assert list(mapper(lambda _: os.getpid(), range(2))) == [os.getpid()] * 2


def test_it_keeps_to_the_threads_that_qgis_allows(workers, qgis_application):
    """Later releases of QGIS raise a limit of 1 to 2."""
    qgis_application.setMaxThreads(1)
    try:
        with workers.qgis_mapper(1000, never_stop) as mapper:
            assert list(mapper(abs, [-1, -2])) == [1, 2]
            assert len(children()) == {1: 0, 2: 2}[qgis_application.maxThreads()]
    finally:
        qgis_application.setMaxThreads(-1)


@pytest.mark.parametrize("pythons", [[], ["/bin/false"], ["/no/such/python"]])
def test_with_no_python_that_works_it_stays_in_one_process_and_says_so(workers, pythons, monkeypatch):
    monkeypatch.setattr(workers, "interpreters", lambda *_: pythons)
    told = []
    with workers.qgis_mapper(1000, never_stop, told.append) as mapper:
        assert list(mapper(abs, [-1, -2])) == list(mapper(abs, [1, 2])) == [1, 2]
    assert [line.endswith("stays in one process.") for line in told] == [True]


@pytest.mark.parametrize(
    ("program", "prefix", "python"),
    [
        ("OSGeo4W/bin/qgis-ltr-bin.exe", "OSGeo4W/apps/Python312", "OSGeo4W/apps/Python312/python.exe"),
        ("QGIS.app/Contents/MacOS/QGIS", "QGIS.app/Contents/MacOS", "QGIS.app/Contents/MacOS/bin/python3"),
        ("QGIS.app/Contents/MacOS/QGIS", "QGIS.app/Contents/Frameworks", "QGIS.app/Contents/MacOS/python{}.{}"),
        ("usr/bin/qgis", "usr", "usr/bin/python{}.{}"),
    ],
)
def test_the_python_beside_qgis_is_found_and_never_qgis_itself(workers, program, prefix, python, tmp_path):
    python = python.format(*sys.version_info)
    for name in (program, python):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch(0o755)
    assert workers.interpreters(str(tmp_path / program), str(tmp_path / prefix)) == [str(tmp_path / python)]
