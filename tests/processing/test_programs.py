"""The zip in the real desktop program and under qgis_process."""

import shutil
import subprocess
from pathlib import Path

import pytest
from desktop import QGIS_FOLDERS, in_desktop, installed_zip
from walls import Pit, benched, read_rows

from highwall.api import analyse_pit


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
    # Debian 12's wrapper passes a flag that it rejects.
    program = (
        shutil.which("qgis_process.bin") if not QGIS_FOLDERS and shutil.which("qgis_process.bin") else "qgis_process"
    )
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
            [program, *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
        assert ended.returncode == 0, ended.stdout + ended.stderr
    assert all((tmp_path / f"{name}.pdf").stat().st_size > 20_000 for name in ("surveymap", "report"))
    assert read_rows(tmp_path / "out.gpkg", "sections")[0]["fos_rock_mass"] == pytest.approx(
        analyse_pit(**files, method="bishop")["sections"][0]["fos_rock_mass"], rel=1e-6
    )
