"""The order of the folders: each imports only those below it."""

import ast
import re
from pathlib import Path

import pytest
from walls import ROOT

#: From the top down. Those on one line may not import each other.
ORDER = """
    plugin
    processing
    standalone/commands
    api
    standalone
    engine/jobs
    engine/run
    engine/document
    engine/report
    engine/results
    engine/design engine/runout
    engine/checks
    engine/section
    engine/site
    engine/settings engine/materials engine/scans
    engine/tables engine/figures
    engine/section_file
    engine/blocks engine/facets
    engine/slices engine/rockfall engine/terrain
    engine/joints engine/rock
    engine
"""
LEVELS = {part: level for level, line in enumerate(ORDER.strip().splitlines()) for part in line.split()}
FOLDERS = ("engine", "processing", "plugin", "standalone")
SOURCES = [Path("api.py"), *(path.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))]

FILE_LIBRARIES, QGIS_LIBRARIES = {"rasterio", "geopandas", "fiona", "pyogrio", "pandas", "openpyxl"}, {"qgis", "osgeo"}
#: What each side may not import, although the order would allow it.
FORBIDDEN = {
    "engine": {*FILE_LIBRARIES, *QGIS_LIBRARIES},
    "processing": {"standalone", "api", *FILE_LIBRARIES},
    "plugin": {"standalone", "api", *FILE_LIBRARIES},
    "standalone": QGIS_LIBRARIES,
    "api": QGIS_LIBRARIES,
}


def imports_of(path):
    """Each import as whether it is ours, and its names: from the root for our own, from the top for a library's."""
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((False, tuple(alias.name.split("."))) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = (*(path.parts[: -node.level] if node.level else ()), *filter(None, (node.module or "").split(".")))
            yield from ((node.level > 0, (*base, alias.name)) for alias in node.names)


def part_of(names):
    return next(part for part in ("/".join(names[:2]), names[0]) if part in LEVELS)


def test_every_folder_of_the_engine_has_its_place():
    folders = {path.parent.as_posix() for path in SOURCES if path.parts[0] == "engine"}
    assert folders == {part for part in LEVELS if part.startswith("engine")}


def test_imports_go_only_downwards():
    edges = {
        (part_of(path.with_suffix("").parts), part_of(names), path.as_posix())
        for path in SOURCES
        for is_ours, names in imports_of(path)
        if is_ours
    }
    assert ("engine/checks", "engine/section", "engine/checks/scenario.py") in edges
    assert [edge for edge in edges if edge[0] != edge[1] and LEVELS[edge[0]] >= LEVELS[edge[1]]] == []


@pytest.mark.parametrize("side", FORBIDDEN)
def test_each_side_keeps_to_the_libraries_that_it_has(side):
    paths = [path for path in SOURCES if path.with_suffix("").parts[0] == side]
    assert paths
    for path in paths:
        for _, names in imports_of(path):
            assert names[0] not in {*FORBIDDEN[side], "PyQt5", "PyQt6", "highwall"}, path
            assert "pyplot" not in names, path


def test_only_the_pool_starts_processes():
    starters = {path.as_posix() for path in SOURCES for _, names in imports_of(path) if names[0] == "subprocess"}
    assert starters == {"engine/run/pool.py"}


def test_no_two_classes_of_the_engine_share_a_name():
    texts = [(ROOT / path).read_text(encoding="utf-8") for path in SOURCES if path.parts[0] == "engine"]
    names = [name for text in texts for name in re.findall(r"^class ([A-Z]\w*)", text, re.MULTILINE)]
    assert len(names) > 100
    assert sorted({name for name in names if names.count(name) > 1}) == []
