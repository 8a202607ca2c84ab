"""However a run is split, stopped and taken up again, it gives the results of one plain run."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from long_run import LINES, content, inputs, plain_run
from walls import ROCK, Pit, read_rows

from highwall.api import analyse_pit
from highwall.engine.run import pit_run


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return plain_run(tmp_path_factory.mktemp("pit"))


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
