"""A run on a Dask cluster gives the results of one plain run."""

import os
import signal
import sys
from pathlib import Path

import pytest
from long_run import content, plain_run

from highwall.api import InputError, analyse_pit


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return plain_run(tmp_path_factory.mktemp("pit"))


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as local, distributed.Client(local) as client:
        yield client


def test_a_cluster_that_loses_a_worker_and_cannot_see_the_files(cluster, plain, monkeypatch):
    folder, options = plain[0]["dem"].parent, plain[0]
    monkeypatch.chdir(folder)  # the workers started elsewhere, so these names mean nothing to them
    options = {name: value.name if isinstance(value, Path) else value for name, value in options.items()}
    pids, killed = cluster.run(os.getpid), []

    def kill_a_busy_worker(*_):
        busy = [address for address, tasks in cluster.processing().items() if tasks]
        if busy and not killed:
            killed.append(busy[0])
            os.kill(pids[busy[0]], signal.SIGKILL)

    tables = analyse_pit(**options, scheduler=cluster.scheduler.address, progress=kill_a_busy_worker)
    assert killed
    assert killed[0] not in cluster.nthreads()
    assert content(tables) == plain[1]
    readers = cluster.run(lambda: [name for name in ("rasterio", "fiona", "pyogrio", "osgeo") if name in sys.modules])
    assert not any(readers.values())


def test_workers_with_another_version_are_refused(cluster, plain, monkeypatch):
    monkeypatch.setattr("highwall.standalone.cluster.engine_digest", lambda: "newer")
    with pytest.raises(InputError, match="another version of Highwall"):
        analyse_pit(**plain[0], scheduler=cluster.scheduler.address)


def test_a_scheduler_that_is_not_there(plain, monkeypatch):
    import socket

    pytest.importorskip("distributed")
    monkeypatch.setattr("highwall.standalone.cluster._CONNECTING", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{unanswered.getsockname()[1]}", "nonsense://"):
            with pytest.raises(InputError, match="no Dask scheduler answers"):
                analyse_pit(**plain[0], scheduler=address)
