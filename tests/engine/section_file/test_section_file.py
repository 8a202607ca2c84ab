import copy
import json

import numpy as np
import pytest
from saved_files import mangled
from slice_cases import CASES
from walls import SHARED, needs_shared

from highwall.api import InputError, solve_section
from highwall.engine.section_file.file import parse_section, read_section_file, section_content

GOOD = {
    **CASES["acads_4"].section,
    "tension_crack": {"depth": 1, "water_depth": 0.5},
    "anchors": [{"head": [55, 33.75], "end": [75, 28], "force": 40, "mode": "passive", "bond_length": 3}],
    "search": {"entry": [68, 84], "max_depth": 14},
}


def test_a_written_file_reads_back_as_the_same_model():
    for content in (GOOD, CASES["red_canyon"].section):
        file = parse_section(content)
        again = json.loads(json.dumps(section_content(file.name, file.model, file.limits, file.units)))
        assert solve_section(again, search="circular")["fos"] == pytest.approx(
            solve_section(content, search="circular")["fos"], rel=1e-6
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"units": "SI"}, "m-kN"),
        ({"format_version": 2}, "newer Highwall"),
        ({"kh": "0.1"}, "kh.*number"),
        ({"kh": float("nan")}, "kh"),
        ({"ground": [[0, 0], [10, 5], [5, 9], [20, 9]]}, "doubles back"),
        (
            {"materials": {"soil": {"model": "mohr_coulomb", "unit_weight": 20, "cohesion": -1, "friction_angle": 30}}},
            "material 'soil'.*cohesion",
        ),
        ({"tension_crack": {"depht": 2}}, "'depht' is not known"),
        ({"regions": GOOD["regions"][1:]}, "stop short of the ground"),
        ({"regions": GOOD["regions"] * 2}, "overlap"),
    ],
)
def test_bad_content_is_named(change, message):
    with pytest.raises(InputError, match=message):
        solve_section({**GOOD, **change}, search="circular")


def test_an_unknown_key_is_reported():
    assert any("'seismic'" in text for text in solve_section({**GOOD, "seismic": 0.2}, circle=(50, 55, 29))["warnings"])


def _places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [path] * bool(path) + [place for key, child in children for place in _places(child, (*path, key))]


def test_a_mangled_file_ends_in_a_result_or_a_user_error():
    rng, places, outcomes = np.random.default_rng(1), _places(GOOD), set()
    for _ in range(500):
        content = node = copy.deepcopy(GOOD)
        *path, last = places[rng.integers(len(places))]
        for key in path:
            node = node[key]
        node[last] = [None, 0, -1, 1e9, 1e400, "x", [], {}, [[1, 2]], True, 45.0][rng.integers(11)]
        try:
            fos = solve_section(content, circle=(50, 55, 29))["fos"]
            assert fos is None or 0 < fos < np.inf
            outcomes.add("result")
        except InputError:
            outcomes.add("error")
    assert outcomes == {"result", "error"}


@needs_shared
def test_the_case_files_read_as_they_are():
    for path in sorted((SHARED / "cases" / "slices").glob("*.json")):
        first = json.loads(path.read_text())["checks"][0]
        assert solve_section(path, method=first["method"], **first["surface"])["fos"] == pytest.approx(
            first["published"], rel=0.03
        )


def test_a_mangled_section_file_ends_in_a_model_or_a_user_error(tmp_path):
    rng, outcomes = np.random.default_rng(9), set()
    texts = [json.dumps(case.section) for case in CASES.values()]
    for _ in range(600):
        (tmp_path / "section.json").write_bytes(mangled(texts[rng.integers(len(texts))], rng))
        try:
            outcomes.add(bool(np.isfinite(read_section_file(tmp_path / "section.json").model.ground).all()))
        except InputError:
            outcomes.add("error")
    assert outcomes == {True, "error"}


def test_a_key_that_is_given_twice_is_refused(tmp_path):
    (tmp_path / "twice.json").write_text(json.dumps({**GOOD, "kh": 0.2})[:-1] + ', "kh": 0}')
    with pytest.raises(InputError, match=r"twice\.json: gives 'kh' twice"):
        read_section_file(tmp_path / "twice.json")
