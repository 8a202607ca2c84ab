"""The zip in the real desktop program and under qgis_process."""

import itertools
import shutil
import subprocess
from pathlib import Path

import pytest
from desktop import QGIS_FOLDERS, in_desktop, installed_zip
from walls import Pit, benched, read_rows

from highwall.api import analyse_pit

# Debian 12's wrapper passes a flag that it rejects.
PROGRAM = (not QGIS_FOLDERS and shutil.which("qgis_process.bin")) or "qgis_process"


@pytest.fixture
def files(tmp_path):
    pit = Pit(tmp_path, benched(2, 10, 70, 6), 115, cell=1)
    return pit.files(joints=pit.joints((40, 0)))


@pytest.mark.slow
def test_the_dialog_twice_and_then_in_batch(files, tmp_path):
    assert in_desktop(Path(__file__).with_name("desktop_toolbox.py"), tmp_path, files=files) == [8, 16]
    for method in ("bishop", "spencer"):
        assert read_rows(tmp_path / f"batch_{method}.gpkg", "checks")[0]["fos"] == pytest.approx(
            analyse_pit(**files, method=method)["checks"][0]["fos"], rel=1e-6
        )


def test_qgis_process(files, tmp_path):
    environment, flags = installed_zip(tmp_path), [f"--{name.upper()}={path}" for name, path in files.items()]
    for arguments in (
        ["plugins", "enable", "highwall"],
        ["run", "highwall:analysepit", *flags, "--METHOD=bishop", "--Z_UNIT=m", f"--OUTPUT={tmp_path}/out.gpkg"],
        *(
            [
                "run",
                f"highwall:{name}",
                f"--DEM={files['dem']}",
                f"--RESULTS={tmp_path}/out.gpkg",
                f"--OUTPUT={tmp_path}/{name}.pdf",
            ]
            for name in ("surveymap", "report")
        ),
    ):
        ended = subprocess.run(
            [PROGRAM, *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
        assert ended.returncode == 0, ended.stdout + ended.stderr
    assert all((tmp_path / f"{name}.pdf").stat().st_size > 20_000 for name in ("surveymap", "report"))
    assert read_rows(tmp_path / "out.gpkg", "sections")[0]["fos_rock_mass"] == pytest.approx(
        analyse_pit(**files, method="bishop")["sections"][0]["fos_rock_mass"], rel=1e-6
    )


@pytest.mark.slow
def test_workers_of_a_plugin_under_another_name_end_when_qgis_is_killed(tmp_path):
    psutil = pytest.importorskip("psutil")
    pit = Pit(tmp_path, benched(2, 10, 70, 6), cell=1)
    files = pit.files(sections=pit.lines(*[((-20, n / 4 - 50), (60, n / 4 - 50)) for n in range(400)]))
    environment, flags = installed_zip(tmp_path), [f"--{name.upper()}={path}" for name, path in files.items()]
    (tmp_path / "plugins/highwall").rename(tmp_path / "plugins/walls_main")
    subprocess.run([PROGRAM, "plugins", "enable", "walls_main"], env=environment, cwd=tmp_path, check=True)
    arguments = [PROGRAM, "run", "highwall:analysepit", *flags, f"--OUTPUT={tmp_path}/out.gpkg"]
    with subprocess.Popen(arguments, env=environment, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        told = list(itertools.takewhile(lambda line: "C-C'" not in line, process.stdout))
        family = psutil.Process(process.pid).children(recursive=True)
        workers = [each for each in family if "worker_main" in " ".join(each.cmdline())]
        (workers[0].parent() if workers else process).kill()
    assert len(workers) >= 2, told
    psutil.wait_procs(workers, timeout=3)
    assert not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers)
