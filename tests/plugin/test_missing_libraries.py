"""A QGIS that lacks the libraries, as the real programs."""

import shutil
import subprocess
import sys
from pathlib import Path

from desktop import QGIS_FOLDERS, in_desktop, installed_zip


def block(folder, names):
    """QGIS puts its folder of plugins before Python's own libraries."""
    (folder / "plugins").mkdir()
    for name in names:
        (folder / "plugins" / f"{name}.py").write_text(f"raise ModuleNotFoundError(\"No module named '{name}'\")")


def assert_names(text, names):
    assert "Traceback" not in text
    assert text.count("Highwall cannot start") == 1
    assert f"lacks {', '.join(names)}. " in text
    packages = [f"python3-{name}" for name in names]
    for words in ("OSGeo4W", f"add {', '.join(packages)}.", "macOS", f"apt install {' '.join(packages)} "):
        assert words in text


def test_the_desktop_program_names_them_all_and_unloads(tmp_path):
    names = ["scipy", "shapely", "pyproj", "matplotlib"]
    block(tmp_path, names)
    assert_names(in_desktop(Path(__file__).with_name("desktop_missing.py"), tmp_path), names)


def test_those_that_only_lack_numpy_are_not_blamed(tmp_path):
    """In plain Python, since some builds of QGIS start no plugin at all without NumPy."""
    block(tmp_path, ["numpy", "pyproj"])
    code = (
        "import qgis.core, sys; sys.path.insert(0, 'plugins'); "
        "[sys.modules.pop(name) for name in list(sys.modules) if name.startswith('numpy')]; "
        "import highwall; plugin = highwall.classFactory(None); plugin.initProcessing(); plugin.unload()"
    )
    ended = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert_names(ended.stderr, ["numpy", "pyproj"])


def test_qgis_process(tmp_path):
    block(tmp_path, ["shapely"])
    environment = installed_zip(tmp_path)
    program = (not QGIS_FOLDERS and shutil.which("qgis_process.bin")) or "qgis_process"
    for arguments in (["plugins", "enable", "highwall"], ["run", "highwall:analysepit"]):
        ended = subprocess.run(
            [program, *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
    assert ended.returncode == 1
    assert_names(ended.stderr, ["shapely"])
