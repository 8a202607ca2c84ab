"""Each limit in docs/inputs.md is the true one, and passing it gives a message before memory runs out."""

import re
import resource
from pathlib import Path

import numpy as np
import pytest
from walls import ROOT, UTM, Pit, face

from highwall.engine.errors import InputError
from highwall.engine.section_file import file as section_file
from highwall.engine.section_file.json_values import MOST_POINTS
from highwall.engine.settings.settings import Settings
from highwall.engine.site.faults import MOST_FAULTS, read_faults
from highwall.engine.site.inputs import Inputs
from highwall.engine.site.site import Site
from highwall.engine.tables.material_sheet import MOST_MATERIALS, read_materials
from highwall.engine.tables.sheet import MOST_BYTES, MOST_ROWS, Sheet, read_text_sheet
from highwall.engine.terrain import gridding
from highwall.engine.terrain.coordinates import MapSystem
from highwall.engine.terrain.placement import MOST_SECTIONS
from highwall.engine.terrain.profile import MOST_SAMPLES, cut_profile
from highwall.standalone.files import open_inputs

#: Bytes that a test may take beyond what the process already holds.
SPARE_MEMORY = 500_000_000
SOIL = {"model": "mohr_coulomb", "unit_weight": 20, "cohesion": 3, "friction_angle": 20}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with open_inputs(Pit(tmp_path_factory.mktemp("site"), face(20, 60)).files()) as inputs:
        yield Site(Inputs(**inputs), Settings())


@pytest.fixture(autouse=True)
def capped_memory():
    before = resource.getrlimit(resource.RLIMIT_AS)
    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + SPARE_MEMORY, before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, before)


def test_the_manual_gives_the_limits_in_force():
    table = (ROOT / "docs/inputs.md").read_text().split("## Limits")[1].split("\n## ")[0]
    stated = {
        what: [int(number.replace(",", "")) for number in re.findall(r"\d[\d,]*", most)]
        for what, most in re.findall(r"\| (.*) \| (.*\d.*) \|", table)
    }
    expected = {
        "Rows of a table or layer": [MOST_ROWS, MOST_BYTES / 1e6],
        "Materials": [MOST_MATERIALS],
        "Faults": [MOST_FAULTS],
        "Sections": [MOST_SECTIONS, 1],
        "Length of a section": [MOST_SAMPLES / 2],
        "A section file": [section_file.MOST_BYTES / 1e6, 30],
        "Points in a line of a section file": [MOST_POINTS],
        "Slices": [500],
        "Trials": [100_000],
        "A DEM made from a survey": [gridding.MOST_HEIGHTS, gridding.MOST_CELLS],
    }
    assert {what: stated[what] for what in expected} == expected


@pytest.mark.parametrize(("read", "message"), [(read_text_sheet, "200 MB"), (section_file.read_section_file, "20 MB")])
def test_a_file_far_larger_than_memory(tmp_path, read, message):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(10 * SPARE_MEMORY)  # a hole, which takes no room on the disk
    with pytest.raises(InputError, match=message):
        read(tmp_path / "large")


def test_rows():
    assert len(Sheet.of_layer("layer", ["ucs"], [[80]] * 1_000_000, None, None).cells) == 1_000_001
    with pytest.raises(InputError, match="1,000,000 rows"):
        Sheet.of_layer("layer", ["ucs"], [[80]] * 1_000_001, None, None)


def test_materials_and_faults(site):
    x, y = site.grid.outline.mean(axis=0)

    def sheet(values, count):
        return Sheet("sheet", [["name", *values], *([f"N{n}", *values.values()] for n in range(count))])

    def faults(count):
        plane = {"x": x, "y": y, "z": 10, "dip": 50, "dip_direction": 135}
        return read_faults(sheet(plane, count), site.grid, site.centre, None, 0, [])

    for read in (faults, lambda count: read_materials(sheet(SOIL, count))[0]):
        assert len(read(200)) == 200
        with pytest.raises(InputError, match="has 201"):
            read(201)


def test_the_spacing_and_length_of_sections(site):
    with pytest.raises(InputError, match="at least 1"):
        Site(site.inputs, Settings(spacing=0.99))
    start = site.grid.outline.mean(axis=0)
    with pytest.raises(InputError, match="100,000 cells"):
        cut_profile(site.grid, np.array([start, np.add(start, [0, 100_100 * site.grid.cell_size(site.centre)])]), 5)


def test_a_section_file():
    def parse(points, planes):
        ground = [[x, x / 2] for x in range(points)]
        soil = {**SOIL, "weak_planes": [{"model": "joint", "friction_angle": 20, "inclination": 30}] * planes}
        content = {"units": "m-kN", "ground": ground, "bottom": -5, "materials": {"soil": soil}}
        return section_file.parse_section(content)

    assert len(parse(20_000, 30).model.ground) == 20_000
    for points, planes, message in ((20_001, 0, "20001 points"), (2, 31, "30 weak planes")):
        with pytest.raises(InputError, match=message):
            parse(points, planes)


@pytest.mark.parametrize(("name", "most"), [("slices", 500), ("trials", 100_000)])
def test_settings(name, most):
    assert getattr(Settings(**{name: most}), name) == most
    with pytest.raises(InputError, match=name):
        Settings(**{name: most + 1})


@pytest.mark.parametrize(("count", "side", "message"), [(2_000_001, 100, "2,000,000"), (3, 7_100, "50,000,000")])
def test_a_dem_made_from_a_survey(count, side, message):
    points = np.resize(np.array([[0.0, 0, 1], [side, 0, 2], [0, side, 3]]), (count, 3))
    with pytest.raises(InputError, match=message):
        gridding.Gridding(points, np.zeros(count, bool), MapSystem(UTM), cell=1)
