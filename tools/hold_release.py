"""Keep what a release writes, and its public names, in tests/releases/COMMIT, where the tests hold later code to them.

    .venv/bin/python tools/hold_release.py COMMIT

The commit is unpacked into a temporary folder, and this script runs again with that code as ``highwall``.
"""

from __future__ import annotations

import gzip
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = {"kh": 0.15, "trials": 100, "rocks": 50}
#: Kept beside the results. The DEM is too large for that, so the tests take it from the sample.
INPUTS = ("boundary", "materials", "joints", "samples")


def hold(commit: str) -> Path:
    name = _git("rev-parse", "--short=7", f"{commit}^{{commit}}").decode().strip()
    target = ROOT / "tests" / "releases" / name
    if target.exists():
        sys.exit(f"{target.relative_to(ROOT)} exists, and what a release wrote does not change.")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary).resolve()
        for folder in ("highwall", "work"):
            (scratch / folder).mkdir()
        subprocess.run(["tar", "-x", "-C", scratch / "highwall"], input=_git("archive", name), check=True)
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join([str(scratch), str(ROOT / "tests" / "support")]),
            "QGIS_CUSTOM_CONFIG_PATH": str(scratch / "profile"),
            "QT_QPA_PLATFORM": "offscreen",
        }
        script = [sys.executable, str(Path(__file__).resolve()), "--as-release", str(target)]
        subprocess.run(script, cwd=scratch / "work", env=environment, check=True)
    return target


def _git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def _write_as_release(target: Path) -> None:
    """In the working folder, by relative paths, since results record the paths of their inputs."""
    import public_names

    work = Path.cwd()
    if work.parent / "highwall" != public_names.ROOT:
        sys.exit(f"Python imported {public_names.ROOT} in place of the release.")
    if unread := public_names.commands_with_unread_json():
        sys.exit(f"Add a use of {', '.join(unread)} to COMMAND_LINES in tests/support/public_names.py.")

    files = public_names.write_inputs(Path())
    given = {**{name: files[name] for name in ("dem", "sections", *INPUTS)}, **SETTINGS, "output": "results.gpkg"}
    public_names.run_command("run", *(f"--{name}={value}" for name, value in given.items()))
    public_names.run_command("export", "results.gpkg", "West", "--load-case=seismic", "--output=section.json")
    with closing(sqlite3.connect("results.gpkg")) as connection:
        connection.execute("VACUUM")
    kept = [files[name].name for name in ("sections", *INPUTS)]
    contents = {name: Path(name).read_bytes() for name in (*kept, "results.gpkg", "section.json")}

    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(os.path.join(application.pkgDataPath(), "python", "plugins"))
    from processing.core.Processing import Processing

    import highwall

    Processing.initialize()
    plugin = highwall.classFactory(None)
    plugin.initProcessing()
    contents["names.json"] = _one_name_a_line(public_names.public_names(work / "names")).encode()
    contents["project.qgs"] = _project(work).encode()
    _save(contents, target, private=(work.parent, ROOT, Path.home(), Path(sys.prefix)))
    sys.stdout.flush()
    os._exit(0)  # QGIS can crash as Python takes its objects apart


def _project(folder: Path) -> str:
    """The sample's layers and the results, with the dock's layers, settings and edited materials."""
    from qgis.core import QgsProject

    from highwall.plugin.snapshot import materials_in_force
    from highwall.plugin.state import State
    from highwall.processing.loading import load_results
    from highwall.processing.sample_project import add_sample_layers

    project, path = QgsProject.instance(), folder / "project.qgs"
    project.clear()
    project.setFileName(str(path))
    layers = {name: layer.id() for name, layer in add_sample_layers(project, folder).items()}
    state = State(layers=layers, settings=dict(SETTINGS), results=str(folder / "results.gpkg"))
    state.materials = materials_in_force(project, state)
    state.save(project)
    load_results(project, state.results)
    if not project.write():
        sys.exit(project.error())
    text = path.read_text(encoding="utf-8")
    text = re.sub(r'(saveUser|saveUserFull)="[^"]*"', r'\1=""', text)
    return re.sub(r"<author>[^<]*</author>", "<author></author>", text)


def _one_name_a_line(names: dict[str, dict[str, object]]) -> str:
    blocks = []
    for owner, its_names in sorted(names.items()):
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(facts)}" for name, facts in its_names.items())
        blocks.append(f"{json.dumps(owner)}: {{\n{lines}\n}}")
    return "{\n" + ",\n".join(blocks) + "\n}\n"


def _save(contents: dict[str, bytes], target: Path, private: tuple[Path, ...]) -> None:
    for name, content in contents.items():
        for folder in private:
            if f"{folder}{os.sep}".encode() in content:
                sys.exit(f"{name} names {folder}, which exists only on this computer.")
    target.mkdir(parents=True)
    for name, content in contents.items():
        if name.endswith((".gpkg", ".qgs")):
            (target / f"{name}.gz").write_bytes(gzip.compress(content, mtime=0))
        else:
            (target / name).write_bytes(content)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--as-release"]:
        _write_as_release(Path(sys.argv[2]))
    elif len(sys.argv) == 2:
        print(f"Wrote {hold(sys.argv[1]).relative_to(ROOT)}. Commit it.")
    else:
        sys.exit(__doc__)
