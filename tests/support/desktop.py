"""Start the real QGIS programs on the built zip, in a clean profile that has no rasterio, geopandas or openpyxl."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from walls import ROOT

#: A QGIS from conda-forge lies beside this Python, and finds its own modules by the path that it was started with.
QGIS_FOLDERS = [str(Path(sys.prefix, "bin"))] if Path(sys.prefix, "bin", "qgis").exists() else []
QGIS_MODULES = [os.environ.get("PYTHONPATH", "")] if QGIS_FOLDERS else []


def installed_zip(folder, tree=ROOT):
    """The environment of a QGIS that has the plugin from its zip."""
    subprocess.run(
        [sys.executable, tree / "tools/build_zip.py", folder / "highwall.zip"], check=True, capture_output=True
    )
    with zipfile.ZipFile(folder / "highwall.zip") as archive:
        archive.extractall(folder / "plugins")
    (folder / "absent").mkdir()
    for name in ("rasterio", "geopandas", "fiona", "pyogrio", "openpyxl"):
        (folder / "absent" / f"{name}.py").write_text("raise ImportError('not installed')")
    return {
        **os.environ,
        "PATH": os.pathsep.join([*QGIS_FOLDERS, "/usr/bin", "/bin"]),
        "HOME": str(folder),
        "PYTHONPATH": os.pathsep.join([str(folder / "absent"), *QGIS_MODULES]),
        "QGIS_PLUGINPATH": str(folder / "plugins"),
        "QGIS_CUSTOM_CONFIG_PATH": str(folder / "profile"),
    }


def in_desktop(script, folder, tree=ROOT, **values):
    """Run a script's ``main(iface, values)`` in QGIS under Xvfb, and return what it returns."""
    environment = {**installed_zip(folder, tree), "QT_QPA_PLATFORM": "xcb"}
    given = json.dumps(dict(values, folder=folder), default=str)
    (folder / "start.py").write_text(f"""
import faulthandler, json, os, runpy, sys, traceback
sys.path.append({str(Path(__file__).parent)!r})
import qgis.utils
from qgis.PyQt.QtCore import QTimer

def start():
    faulthandler.enable(file=2)
    faulthandler.dump_traceback_later(int(os.environ.get('HIGHWALL_PATIENCE', 390)), exit=True, file=2)
    errors = []
    qgis.utils.showException = lambda *e, **_: errors.append("".join(traceback.format_exception(*e[:3])))
    try:
        qgis.utils.loadPlugin("highwall") and qgis.utils.startPlugin("highwall")
        found = runpy.run_path({str(script)!r})["main"](qgis.utils.iface, json.loads({given!r}))
    except BaseException:
        found = None
        errors.append(traceback.format_exc())
    with open({str(folder / "found.json")!r}, "w") as file:
        json.dump({{"found": found, "errors": errors}}, file)
    os._exit(0)

QTimer.singleShot(0, start)
""")
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1440x900x24",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--code",
        str(folder / "start.py"),
    ]
    ended = subprocess.run(["timeout", "400", *command], env=environment, cwd=folder, capture_output=True, text=True)
    assert (folder / "found.json").exists(), ended.stderr[:3000]
    outcome = json.loads(Path(folder / "found.json").read_text())
    assert not outcome["errors"], outcome["errors"][0]
    return outcome["found"]
