"""The tree's rules, and what is shipped."""

import configparser
import doctest
import importlib
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from walls import ROOT

from highwall.engine import VERSION

SOURCES = [
    path.relative_to(ROOT)
    for folder in ("engine", "processing", "plugin", "standalone")
    for path in sorted((ROOT / folder).rglob("*.py"))
]


def test_the_examples_in_docstrings_run():
    modules = [
        ".".join(("highwall", *path.with_suffix("").parts))
        for path in SOURCES
        if ">>>" in (ROOT / path).read_text(encoding="utf-8")
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0


def test_the_zip_is_one_folder_that_qgis_accepts(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/build_zip.py", tmp_path / "highwall.zip"], check=True)
    with zipfile.ZipFile(tmp_path / "highwall.zip") as archive:
        names, metadata = archive.namelist(), configparser.ConfigParser()
        metadata.read_string(archive.read("highwall/metadata.txt").decode())
    assert {name.split("/")[0] for name in names} == {"highwall"}
    assert {
        "highwall/LICENSE",
        f"highwall/{metadata['general']['icon']}",
        "highwall/resources/sample_quarry/dem.tif",
    } < set(names)
    assert not [name for name in names if "__pycache__" in name or "/tests/" in name or "/standalone/" in name]
    general = metadata["general"]
    assert general["version"] == VERSION
    assert all(general[name] for name in ("name", "description", "about", "qgisMinimumVersion", "author", "license"))
    assert {"email", "repository", "tracker"} < set(general)
    assert (tmp_path / "highwall.zip").stat().st_size < 25e6
    kinds = {"", ".py", ".txt", ".md", ".png", ".svg", ".csv", ".las", ".geojson", ".tif"}
    assert {os.path.splitext(name)[1] for name in names} <= kinds
    assert not [name for name in names if "/." in name or not name.isascii()]


def test_the_wheel_gives_the_command_and_the_sample_outside_the_checkout(tmp_path):
    shutil.copytree(
        ROOT,
        tmp_path / "another-name",
        ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__"),
    )
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run(
        [*pip, "--target", tmp_path / "site", tmp_path / "another-name"], check=True, cwd=tmp_path, capture_output=True
    )
    shutil.rmtree(tmp_path / "another-name")
    assert all((tmp_path / "site/highwall" / path).exists() for path in SOURCES)

    def run(*arguments):
        return subprocess.run(
            [sys.executable, *arguments],
            env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
            cwd=tmp_path,
            check=True,
            capture_output=True,
            text=True,
        ).stdout

    assert str(tmp_path / "site") in run("-c", "import highwall; print(highwall.__file__)")
    suggested = run("site/bin/highwall", "sample", "quarry").split()
    assert "fail" in run("site/bin/highwall", *suggested[1:], "--spacing", "900")


@pytest.mark.parametrize("page", ["verification", "reference", "bibliography"])
def test_generated_pages_are_current(page, tmp_path):
    subprocess.run([sys.executable, ROOT / f"tools/write_{page}.py", "--check"], check=True, cwd=tmp_path)


def test_the_list_of_commands_loads_no_library():
    script = "from highwall.standalone.commands.main import *\ntry: main(['--help'])\nfinally: print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd="/").stdout.split()
    assert ("facets" in words, "numpy" in words) == (True, False)
