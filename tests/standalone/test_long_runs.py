"""However a run is split, stopped and taken up again, it gives the results of one plain run."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from walls import ROCK, Pit, benched, read_rows

from highwall.api import InputError, analyse_pit
from highwall.engine.run import pit_run

LINES = 10


def inputs(folder):
    """Every section differs from the rest, so that rows in the wrong order would show."""
    pit = Pit(folder, benched(2, 10, 70, 6), cell=1)
    return pit.files(
        dem=pit.raster("dem.tif", lambda uphill, along: 100 + (pit.ground(uphill) - 100) * (1 + along / 200)),
        sections=pit.lines(*[((-20, 12 * n - 55), (60, 12 * n - 55)) for n in range(LINES)]),
        joints=pit.joints((40, 0), (60, 50), (55, -60)),
        water=pit.raster("water.tif", lambda uphill, along: 104 + 0 * uphill),
    )


def content(tables):
    return {
        name: [{**row, "geometry": row.get("geometry") and row["geometry"].wkb} for row in rows]
        for name, rows in tables.items()
        if name not in ("runs", "stored_inputs")
    }


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    options = {**inputs(tmp_path_factory.mktemp("pit")), "trials": 50, "rocks": 100}
    tables = content(analyse_pit(**options))
    assert len({row["fos_rock_mass"] for row in tables["sections"]}) == LINES
    return options, tables


@pytest.fixture
def checked(monkeypatch):
    """The names of the sections that this process really checks."""
    names, run_tasks = [], pit_run.run_tasks
    monkeypatch.setattr(
        pit_run, "run_tasks", lambda jobs, **more: names.append(jobs[0][0].name) or run_tasks(jobs, **more)
    )
    return names


def stop_after(count, **options):
    def progress(done, _):
        if done == count:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse_pit(**options, progress=progress)


def test_processes(plain):
    assert content(analyse_pit(**plain[0], workers=3)) == plain[1]


def test_a_stopped_run_does_only_the_rest(plain, checked, tmp_path):
    stop_after(4, **plain[0], output=tmp_path / "out.gpkg")
    assert [path.name for path in tmp_path.iterdir()] == ["out.gpkg.resume"]
    tables = analyse_pit(**plain[0], output=tmp_path / "out.gpkg")
    assert checked == [row["name"] for row in tables["sections"]]
    assert content(tables) == plain[1]
    assert "finished 4 of the 10" in tables["runs"][0]["notes"]
    assert [path.name for path in tmp_path.iterdir()] == ["out.gpkg"]


def test_a_killed_command_leaves_no_worker_and_goes_on(plain, checked, tmp_path):
    psutil = pytest.importorskip("psutil")
    flags = [f"--{name}={value}" for name, value in {**plain[0], "output": tmp_path / "out.gpkg"}.items()]
    program = Path(sys.executable).with_name("highwall")
    with subprocess.Popen([program, "run", *flags, "--workers=2"], stderr=subprocess.PIPE, text=True) as process:
        assert next(line for line in process.stderr if line.startswith("[")).endswith("3/10\n")
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGKILL)
        process.stderr.read()  # which ends only when every worker has let go of it
    assert len(workers) >= 2
    assert content(analyse_pit(**plain[0], output=tmp_path / "out.gpkg")) == plain[1]
    assert 0 < len(checked) <= LINES - 3
    assert len(read_rows(tmp_path / "out.gpkg", "sections")) == LINES


@pytest.mark.parametrize("change", ["setting", "materials", "dem", "water", "damage"])
def test_nothing_is_reused_after_a_change(change, checked, tmp_path):
    import rasterio.shutil

    options = {**inputs(tmp_path), "rocks": 0, "output": tmp_path / "out.gpkg"}
    for name in ("dem", "water"):  # a virtual raster's own file stays the same when its heights change
        rasterio.shutil.copy(options[name], tmp_path / f"{name}.vrt", driver="VRT")
        options[name] = tmp_path / f"{name}.vrt"
    stop_after(1, **options)
    if change == "setting":
        options["required_overall"] = 1.5
    elif change == "materials":
        options["materials"].write_text(ROCK.replace(",26,", ",27,"))
    elif change == "damage":
        os.truncate(tmp_path / "out.gpkg.resume", 5000)
    else:
        with rasterio.open(tmp_path / f"{change}.tif", "r+") as file:
            file.write(file.read() + 1)
    stop_after(1, **options)
    assert checked == ["A-A'", "A-A'"]


def test_a_file_of_the_users_with_the_journals_name_is_left_alone(plain, tmp_path):
    (tmp_path / "out.gpkg.resume").write_text("mine")
    pit = Pit(tmp_path, [])
    lines = pit.lines(((-20, 0), (60, 0)), ((-20, 9), (60, 9)))
    analyse_pit(**{**plain[0], "sections": lines}, output=tmp_path / "out.gpkg")
    assert (tmp_path / "out.gpkg.resume").read_text() == "mine"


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
    monkeypatch.setattr("highwall.standalone.workers.engine_digest", lambda: "newer")
    with pytest.raises(InputError, match="another version of Highwall"):
        analyse_pit(**plain[0], scheduler=cluster.scheduler.address)


def test_a_scheduler_that_is_not_there(plain, monkeypatch):
    import socket

    pytest.importorskip("distributed")
    monkeypatch.setattr("highwall.standalone.workers._CONNECTING", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{unanswered.getsockname()[1]}", "nonsense://"):
            with pytest.raises(InputError, match="no Dask scheduler answers"):
                analyse_pit(**plain[0], scheduler=address)


def test_fifty_thousand_joints_find_the_one_that_matters(tmp_path):
    """All are too flat to slide but one, whose FS is tan(phi) / tan(dip)."""
    pit, rng = Pit(tmp_path, benched(1, 12, 70, 0), cell=1), np.random.default_rng(0)
    planes = np.column_stack(
        [rng.uniform(5, 20, 50_000).round(1), rng.uniform(0, 360, 50_000).round(1), np.zeros(50_000)]
    )
    planes[31_234] = 50, 0, 0
    tables = analyse_pit(**pit.files(joints=pit.joints(*planes, columns="cohesion")))
    assert tables["sections"][0]["fos_planar"] == pytest.approx(np.tan(np.radians(30)) / np.tan(np.radians(50)))
    assert max(row["total"] for row in tables["kinematics"]) <= 50_000
